"""The section on features: each one's distribution, with the outcome and the prediction along it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from baselcli.reporting import outline
from baselcli.reporting.features.bins import BinnedFeature, bin_feature
from baselcli.reporting.features.model_view import ModelView
from baselcli.reporting.features.summary import ACTUAL, DENOMINATOR, PREDICTED, ROWS, FeatureSummary
from baselcli.reporting.outline import MAX_FEATURES_IN_BODY, ReportPart
from baselcli.reporting.side_by_side import DEVELOPMENT, VALIDATION
from baselcli.results import GREY, LIGHT_BLUE, VERMILION, Chart, Grid, Paragraph, Series, figure

MIN_ROWS_FOR_A_RATE = 20
"""A bin with less weight shows neither its outcome nor its prediction."""


@dataclass(frozen=True)
class FeatureStatistics:
    """The usual statistics of one feature. A categorical feature has only its share of missing values."""

    missing: float = figure("Missing", "percent", "The share of rows with a missing value or a special code.")
    least: float | None = figure("Least", "number", "The lowest value.", default=None)
    median: float | None = figure("Median", "number", "The weighted median.", default=None)
    mean: float | None = figure("Mean", "number", "The weighted mean.", default=None)
    greatest: float | None = figure("Greatest", "number", "The highest value.", default=None)

    @classmethod
    def of(cls, feature: FeatureSummary) -> "FeatureStatistics":
        values = feature.by_value
        if values is None or not feature.has_values:
            return cls(feature.missing_share)
        return cls(
            missing=feature.missing_share,
            least=float(values.low[0]),
            median=float(values.quantiles(np.array([0.5]))[0]),
            mean=float(feature.mean),
            greatest=float(values.high[-1]),
        )


def distribution_part(
    view: ModelView, features: Mapping[str, FeatureSummary], development: Mapping[str, FeatureSummary] | None
) -> ReportPart:
    """Return a chart of each feature, and a table of all.

    `development` has the same features in the same order, though its table may spell their names another way.
    """
    if not features:
        return ReportPart()
    samples = [development.values(), features.values()] if development else [features.values()]
    charts = [
        _feature_chart(view, column, bin_feature(view, column, summaries))
        for column, *summaries in zip(features, *samples, strict=True)
    ]
    text = (
        "Bars show how the rows are spread. Where the model is right, each dot (what was observed) lies in "
        f"its ring (the mean prediction). A bin of fewer than {MIN_ROWS_FOR_A_RATE} rows has neither."
    )
    return ReportPart.of(
        outline.FEATURES,
        [Paragraph(text), *charts[:MAX_FEATURES_IN_BODY], _statistics_grid(features)],
        appendix=charts[MAX_FEATURES_IN_BODY:],
    )


def _statistics_grid(features: Mapping[str, FeatureSummary]) -> Grid:
    statistics = {column: FeatureStatistics.of(feature) for column, feature in features.items()}
    caption = "Missing includes the codes that the model sets apart."
    return Grid.of("Summary of the features", statistics, key_label="Feature", caption=caption, keep_blank=True)


def _feature_chart(view: ModelView, column: str, binned: BinnedFeature) -> Chart:
    """Draw each sample's share of rows in each bin, and the last sample's mean outcome and prediction."""
    bins_with_rows = np.flatnonzero(sum(sums[:, ROWS] for sums in binned.sums_by_sample))
    labels = [binned.labels[place] for place in bins_with_rows]
    sample_names = [DEVELOPMENT, VALIDATION] if len(binned.sums_by_sample) > 1 else ["Share of rows"]
    series = []
    for name, sums in zip(sample_names, binned.sums_by_sample, strict=True):
        shares = sums[bins_with_rows, ROWS] / sums[:, ROWS].sum()
        series.append(Series(name, labels, shares.tolist(), "bars", colour=LIGHT_BLUE))

    sums = binned.sums_by_sample[-1][bins_with_rows]
    has_a_rate = (sums[:, ROWS] >= MIN_ROWS_FOR_A_RATE) & (sums[:, DENOMINATOR] > 0)
    denominators = np.where(has_a_rate, sums[:, DENOMINATOR], np.nan)
    predicted = sums[:, PREDICTED] / denominators
    observed = sums[:, ACTUAL] / denominators
    series.append(Series("Predicted", labels, predicted.tolist(), "rings", colour=VERMILION, on_right=True))
    series.append(Series("Observed", labels, observed.tolist(), "points", colour=GREY, on_right=True))
    return Chart(column, "", "Share of rows", series, y_format="percent", right_label=view.actual_name)

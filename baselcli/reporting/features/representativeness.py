"""Whether the development sample represents the data, feature by feature."""

from collections.abc import Mapping
from dataclasses import dataclass

from baselcli.reporting import outline
from baselcli.reporting.features.summary import ROWS, FeatureSummary
from baselcli.reporting.outline import ReportPart
from baselcli.results import Grid, figure


@dataclass(frozen=True)
class FeatureComparison:
    """One feature in the development sample and in the data."""

    development_mean: float = figure("Mean at development", "number", "The mean in the development sample.")
    mean: float = figure("Mean here", "number", "The mean in the data.")
    development_missing: float = figure(
        "Missing at development", "percent", "The share of missing values in the development sample."
    )
    missing: float = figure("Missing here", "percent", "The share of missing values in the data.")
    unseen: float | None = figure(
        "Not seen at development", "percent", "The share of the data's rows with a value that development lacked."
    )


def representativeness_part(
    development: Mapping[str, FeatureSummary], features: Mapping[str, FeatureSummary]
) -> ReportPart:
    """Return the table that compares the two samples. Both have the same features in the same order."""
    comparisons = {
        column: FeatureComparison(
            development_mean=at_development.mean,
            mean=feature.mean,
            development_missing=at_development.missing_share,
            missing=feature.missing_share,
            unseen=_unseen_share(at_development, feature),
        )
        for at_development, (column, feature) in zip(development.values(), features.items(), strict=True)
    }
    title = "The two samples, feature by feature"
    caption = "The last column counts rows beyond the development sample's range, or in a category that it lacks."
    grid = Grid.of(title, comparisons, key_label="Feature", caption=caption, keep_blank=True)
    return ReportPart.of(outline.STABILITY, [grid])


def _unseen_share(development: FeatureSummary, feature: FeatureSummary) -> float | None:
    """Return the share of rows beyond the development sample's range, or in a level that the model does not know."""
    if development.by_value is None or feature.by_value is None:
        if feature.by_model_bin is None:
            return None
        return float(feature.by_model_bin[-1, ROWS] / feature.weight)  # The last bin is that of unseen levels.
    if not development.has_values:
        return None
    is_below = feature.by_value.high < development.by_value.low[0]
    is_above = feature.by_value.low > development.by_value.high[-1]
    return float(feature.by_value.sums[ROWS, is_below | is_above].sum() / feature.weight)

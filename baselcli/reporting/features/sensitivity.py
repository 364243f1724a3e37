"""The section on sensitivity, after Morrison's Figure 1.

It draws the prediction along each feature with the others held, and its response to a rise of 10% in that feature.
"""

from collections.abc import Mapping
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, BandTerm, BinnedTerm, LevelTerm, StressModel
from baselcli.reporting import outline
from baselcli.reporting.features.bins import MAX_BINS
from baselcli.reporting.features.model_view import ModelView
from baselcli.reporting.features.summary import ROWS, FeatureSummary
from baselcli.reporting.outline import MAX_FEATURES_IN_BODY, ReportPart
from baselcli.results import VERMILION, Chart, Format, Paragraph, Series
from baselcli.stress import from_link, to_link
from baselcli.tables import Chunk, Runtime, open_table

_CURVE_POINTS = 120
_RISE = 1.1
_TAIL_SHARE = 0.001
_OUTLIER_DISTANCE = 3
"""An outlier lies beyond the quantiles at `_TAIL_SHARE` by more than this many times the distance between them."""


def sensitivity_part(view: ModelView, features: Mapping[str, FeatureSummary]) -> ReportPart:
    """Return two curves for each numeric feature, and then a bar chart for each categorical one."""
    held_values, trial_values = _held_and_trial_values(view, features)
    if not trial_values:
        return ReportPart()
    name = view.predicted_name
    curves = []
    bar_charts = []
    for column, predicted in _predict_trials(view, held_values, trial_values).items():
        if isinstance(view.binned_term(column), LevelTerm):
            bars = Series("", trial_values[column], predicted.tolist(), "bars")
            bar_charts.append([Chart(f"{name} by {column}", "", name, [bars], y_format="percent")])
        else:
            x = np.array(trial_values[column][:_CURVE_POINTS])
            curves.append(_curves(column, name, x, predicted[:_CURVE_POINTS], predicted[_CURVE_POINTS:], "percent"))
    text = (
        "Each feature moves alone over its range in the data, with other numbers at their means and other categories "
        "at the most frequent."
    )
    charts_by_feature = curves + bar_charts
    in_body = chain(*charts_by_feature[:MAX_FEATURES_IN_BODY])
    in_appendix = chain(*charts_by_feature[MAX_FEATURES_IN_BODY:])
    return ReportPart.of(outline.SENSITIVITY, [Paragraph(text), *in_body], appendix=in_appendix)


def driver_sensitivity_part(model: StressModel) -> ReportPart:
    """Return the same two curves for each driver of a stress model, other than the target's own lags."""
    at_mean = to_link(np.array([model.target_mean]), model.link, model.whole, model.zero_rate)
    charts = []
    for driver in model.drivers:
        if driver.column == model.target:
            continue
        x = np.linspace(driver.low, driver.high, _CURVE_POINTS)
        predicted = from_link(at_mean + driver.coefficient * (x - driver.mean), model.link, model.whole)
        after_rise = from_link(at_mean + driver.coefficient * (_RISE * x - driver.mean), model.link, model.whole)
        charts += _curves(driver.name, model.target, x, predicted, after_rise, "number")
    if not charts:
        return ReportPart()
    text = "Each driver moves alone over its range at development, for one period, from the mean of the target."
    return ReportPart.of(outline.SENSITIVITY, [Paragraph(text), *charts])


def _curves(feature: str, target: str, x: Floats, predicted: Floats, after_rise: Floats, form: Format) -> list[Chart]:
    """Draw the prediction along a feature, and the relative change in the prediction when the feature rises by 10%."""
    response = after_rise / np.where(predicted > 0, predicted, np.nan) - 1
    response = response.round(12)  # Otherwise a flat response would be drawn as its rounding errors.
    level_line = Series("", x.tolist(), predicted.tolist())
    response_line = Series("", x.tolist(), response.tolist(), colour=VERMILION)
    response_title = f"Response to a 10% rise in {feature}"
    return [
        Chart(f"{target} against {feature}", feature, target, [level_line], y_format=form),
        Chart(response_title, feature, f"Relative change in {target}", [response_line], y_format="percent"),
    ]


def _held_and_trial_values(
    view: ModelView, features: Mapping[str, FeatureSummary]
) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """Return the value at which each feature is held, and the values that it takes when it moves.

    A numeric feature takes the points of its curve, and then each of them raised. One without values does not move.
    """
    held_values: dict[str, Any] = {}
    trial_values: dict[str, list[Any]] = {}
    for column, feature in features.items():
        term = view.binned_term(column)
        if isinstance(term, LevelTerm):
            levels = _levels_by_frequency(term, feature)
            held_values[column] = levels[0]
            trial_values[column] = levels[:MAX_BINS]
        elif feature.has_values:
            x = _curve_points(feature, term)
            held_values[column] = feature.mean
            trial_values[column] = [*x, *_raised(view, column, x)]
        else:
            codes = view.special_codes(column)
            held_values[column] = codes[0] if codes else np.nan
    return held_values, trial_values


def _levels_by_frequency(term: LevelTerm, feature: FeatureSummary) -> list[str]:
    assert feature.by_model_bin is not None
    rows = dict(zip(term.levels, feature.by_model_bin[:, ROWS], strict=False))
    return sorted(rows, key=lambda level: -rows[level])


def _curve_points(feature: FeatureSummary, term: BinnedTerm | None) -> Floats:
    """Return equal steps over all the values of the data but its outliers, and over every band of a scorecard."""
    assert feature.by_value
    values = np.concatenate([feature.by_value.low, feature.by_value.high])
    low_quantile, high_quantile = feature.by_value.quantiles(np.array([_TAIL_SHARE, 1 - _TAIL_SHARE]))
    max_distance = _OUTLIER_DISTANCE * (high_quantile - low_quantile)
    if max_distance:
        values = values[(values >= low_quantile - max_distance) & (values <= high_quantile + max_distance)]
    low = values.min()
    high = values.max()
    if isinstance(term, BandTerm) and term.edges:
        first_edge = term.edges[0]
        last_edge = term.edges[-1]
        padding = 0.05 * (max(high, last_edge) - min(low, first_edge))
        if low >= first_edge:
            low = first_edge - padding
        high = max(high, last_edge + padding)
    return np.linspace(low, high, _CURVE_POINTS)


def _raised(view: ModelView, column: str, x: Floats) -> Floats:
    """Return each point of a curve 10% larger.

    A negative value then falls further, perhaps to where its logarithm is undefined. So a feature under `log1p` stays
    at or above the curve's first point.
    """
    has_logarithm = any(term.column == column and getattr(term, "transform", None) == "log1p" for term in view.terms)
    return np.maximum(_RISE * x, x[0]) if has_logarithm else _RISE * x


def _predict_trials(
    view: ModelView, held_values: Mapping[str, Any], trial_values: Mapping[str, list[Any]]
) -> dict[str, Floats]:
    """Return the predictions as each feature in turn takes its trial values, while the others are held."""
    columns: dict[str, list[Any]] = {column: [] for column in held_values}
    for moving_column, values in trial_values.items():
        for column, held_value in held_values.items():
            columns[column] += values if column == moving_column else [held_value] * len(values)
    with Runtime() as runtime:  # A runtime of its own keeps the notices about these made-up rows out of the report.
        table = open_table(pa.table(view.model_inputs(columns)), runtime)
        predicted = np.concatenate(table.map(partial(_predict_chunk, view), view.needs))
    ends = np.cumsum([len(values) for values in trial_values.values()])
    return dict(zip(trial_values, np.split(predicted, ends[:-1]), strict=True))


def _predict_chunk(view: ModelView, chunk: Chunk) -> Floats:
    return view.predicted(AuditedRows(chunk))

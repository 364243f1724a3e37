"""Morrison's Figure 1: the prediction along each feature with the others held, and its response to a 10% change."""

from collections.abc import Mapping
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats
from baselcli.model import BandTerm, LevelTerm, Rows, StressModel
from baselcli.reporting import outline
from baselcli.reporting.features.model_view import Subject
from baselcli.reporting.features.summary import Feature
from baselcli.reporting.outline import Part
from baselcli.results import VERMILION, Block, Chart, Format, Paragraph, Series
from baselcli.stress import from_link, to_link
from baselcli.tables import Chunk, Runtime, open_table

_POINTS = 120
_MOST_LEVELS = 14
_RISE = 1.1
_TAIL, _STRAY = 0.001, 3
"""A value is a stray if it lies beyond the quantiles at _TAIL by more than _STRAY times the distance between them."""


def _pair(name: str, subject: str, x: Floats, level: Floats, raised: Floats, form: Format) -> list[Block]:
    response = (raised / np.where(level > 0, level, np.nan) - 1).round(12)  # Or a flat one would draw its rounding.
    return [
        Chart(f"{subject} against {name}", name, subject, [Series("", x.tolist(), level.tolist())], y_format=form),
        Chart(
            f"Response to a 10% rise in {name}",
            name,
            f"Relative change in {subject}",
            [Series("", x.tolist(), response.tolist(), colour=VERMILION)],
            y_format="percent",
        ),
    ]


def _range(feature: Feature, term: Any) -> Floats:
    """All the values that the data has, but for strays; and every band of a scorecard."""
    assert feature.values
    values = np.concatenate([feature.values.low, feature.values.high])
    low, high = feature.values.quantiles(np.array([_TAIL, 1 - _TAIL]))
    if reach := _STRAY * (high - low):
        values = values[(values >= low - reach) & (values <= high + reach)]
    low, high = values.min(), values.max()
    if isinstance(term, BandTerm) and term.edges:
        margin = 0.05 * (max(high, term.edges[-1]) - min(low, term.edges[0]))
        low, high = low if low < term.edges[0] else term.edges[0] - margin, max(high, term.edges[-1] + margin)
    return np.linspace(low, high, _POINTS)


def _by_frequency(term: LevelTerm, feature: Feature) -> list[str]:
    assert feature.bins is not None
    rows = dict(zip(term.levels, feature.bins[:, 0], strict=False))
    return sorted(rows, key=lambda level: -rows[level])


def _predicted(subject: Subject, chunk: Chunk) -> Floats:
    return subject.predicted(Rows(chunk))


def _along(subject: Subject, held: Mapping[str, Any], moves: Mapping[str, list[Any]]) -> dict[str, Floats]:
    """The predictions as each feature in turn takes its values."""
    columns = {
        name: [each if moved == name else value for moved, values in moves.items() for each in values]
        for name, value in held.items()
    }
    with Runtime() as runtime:
        table = open_table(pa.table(subject.inputs(columns)), runtime)
        predicted = np.concatenate(table.map(partial(_predicted, subject), subject.needs))
    return dict(zip(moves, np.split(predicted, np.cumsum([len(each) for each in moves.values()])), strict=False))


def sensitivity_part(subject: Subject, features: Mapping[str, Feature]) -> Part:
    held: dict[str, Any] = {}
    moves: dict[str, list[Any]] = {}
    for name, feature in features.items():
        if isinstance(term := subject.binned_by(name), LevelTerm):
            moves[name] = _by_frequency(term, feature)[:_MOST_LEVELS]
            held[name] = moves[name][0]
        elif feature.has_values:
            held[name], x = feature.mean, _range(feature, term)
            # A negative value falls further when it grows by a tenth, perhaps to where its logarithm is undefined.
            has_log = any(each.column == name and getattr(each, "transform", None) == "log1p" for each in subject.terms)
            moves[name] = [*x, *(np.maximum(_RISE * x, x[0]) if has_log else _RISE * x)]
        else:
            held[name] = subject.codes(name)[0] if subject.codes(name) else np.nan
    if not moves:
        return Part()

    pairs: list[list[Block]] = []
    bars: list[list[Block]] = []
    for name, predicted in _along(subject, held, moves).items():
        if isinstance(held[name], str):
            series = [Series("", moves[name], predicted.tolist(), "bars")]
            title = f"{subject.predicted_name} by {name}"
            bars.append([Chart(title, "", subject.predicted_name, series, y_format="percent")])
        else:
            x = np.array(moves[name][:_POINTS])
            pairs.append(_pair(name, subject.predicted_name, x, predicted[:_POINTS], predicted[_POINTS:], "percent"))
    text = (
        "Each feature moves alone over its range in the data, with other numbers at their means and other categories "
        "at the most frequent."
    )
    by_feature = [*pairs, *bars]
    shown, rest = chain(*by_feature[: outline.MOST_FEATURES]), chain(*by_feature[outline.MOST_FEATURES :])
    return Part.of(outline.SENSITIVITY, [Paragraph(text), *shown], appendix=rest)


def driver_part(model: StressModel) -> Part:
    centre = to_link(np.array([model.target_mean]), model.link, model.whole, model.zero_rate)
    blocks: list[Block] = []
    for driver in (each for each in model.drivers if each.column != model.target):
        x = np.linspace(driver.low, driver.high, _POINTS)
        level, raised = (
            from_link(centre + driver.coefficient * (values - driver.mean), model.link, model.whole)
            for values in (x, _RISE * x)
        )
        blocks += _pair(driver.name, model.target, x, level, raised, "number")
    text = "Each driver moves alone over its range at development, for one period, from the mean of the target."
    return Part.of(outline.SENSITIVITY, [Paragraph(text), *blocks]) if blocks else Part()

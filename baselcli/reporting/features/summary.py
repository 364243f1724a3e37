"""Each feature's distribution, with the outcome and the prediction along it."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import Tally
from baselcli.model import BandTerm, LevelTerm, exact
from baselcli.reporting import outline
from baselcli.reporting.features.model_view import Subject
from baselcli.reporting.outline import Part
from baselcli.results import GREY, LIGHT_BLUE, VERMILION, Block, Chart, Format, Grid, Paragraph, Series, formatted
from baselcli.tables import MISSING, Chunk, Table, sums_by

FEWEST_ROWS = 20
"""A bin with less weight shows no rate."""
_BINS, _MOST_BINS, _TAIL = 10, 14, 0.01
_OTHERS = "(others)"
_ROWS, _ACTUAL, _PREDICTED, _WHOLE = range(4)
"""The sums kept for each bin. The last three are over the rows with an outcome."""


class Feature(NamedTuple):
    """Sums over a table's rows."""

    values: Tally | None
    """Of a number, without its codes."""
    total: float
    """Of those values, weighted."""
    apart: Floats
    """(the codes and then missing, sums)."""
    bins: Floats | None
    """(the model's own bins, sums)."""

    @property
    def mean(self) -> float:
        weight = self.values.sums[_ROWS].sum() if self.values else 0
        return self.total / weight if weight else math.nan

    @property
    def weight(self) -> float:
        sums = self.bins if self.bins is not None else self.apart
        return float(sums[:, _ROWS].sum() + (self.values.sums[_ROWS].sum() if self.values and self.bins is None else 0))

    @property
    def has_values(self) -> bool:
        return bool(self.values and len(self.values.low))


def summarise(subject: Subject, table: Table) -> dict[str, Feature]:
    features = table.sum(partial(_sums, subject), subject.needs + subject.outcome_needs, "Describing features")
    return dict(zip(subject.columns, features, strict=True))


class _Column(NamedTuple):
    name: str
    term: BandTerm | LevelTerm | None
    codes: list[float]

    @classmethod
    def of(cls, subject: Subject, name: str) -> "_Column":
        return cls(name, subject.binned_by(name), subject.codes(name))


def _sums(subject: Subject, chunk: Chunk) -> list[Feature]:
    rows = subject.rows(chunk)
    predicted, (actual, weights) = subject.predicted(rows), subject.observed(rows)
    wholes = np.where(np.isnan(actual + predicted), 0, weights * subject.whole(rows))
    measures = [weights, wholes * np.nan_to_num(actual), wholes * np.nan_to_num(predicted), wholes]
    features = []
    for name, term, codes in (_Column.of(subject, each) for each in subject.columns):
        bins = None if term is None else sums_by(term.positions(rows), len(term.outcomes), measures)
        if isinstance(term, LevelTerm):
            assert bins is not None
            features.append(Feature(None, 0.0, bins[-2:-1], bins))
            continue
        x = rows.numbers(name)
        masks = [*(x == code for code in codes), np.isnan(x)]
        apart = np.array([[measure[mask].sum() for measure in measures] for mask in masks])
        kept = measures
        if (is_apart := np.any(masks, axis=0)).any():
            x, kept = x[~is_apart], [measure[~is_apart] for measure in measures]
        features.append(Feature(Tally.of(x, kept), float(x @ kept[_ROWS]), apart, bins))
    return features


def feature_part(subject: Subject, features: Mapping[str, Feature], development: Mapping[str, Feature] | None) -> Part:
    """`development` is in the order of `features`."""
    charts: list[Block] = []
    before: Sequence[Feature | None] = list(development.values()) if development else [None] * len(features)
    for (name, feature), earlier in zip(features.items(), before, strict=True):
        sides = [earlier, feature] if earlier else [feature]
        charts.append(_chart(subject, name, *_binned(_Column.of(subject, name), sides)))
    if not charts:
        return Part()
    text = (
        "Bars show how the rows are spread. Where the model is right, each dot (what was observed) lies in "
        f"its ring (the mean prediction). A bin of fewer than {FEWEST_ROWS} rows has neither."
    )
    shown, rest = charts[: outline.MOST_FEATURES], charts[outline.MOST_FEATURES :]
    return Part.of(outline.FEATURES, [Paragraph(text), *shown, _summary_grid(features)], appendix=rest)


def _summary_grid(features: Mapping[str, Feature]) -> Grid:
    columns: list[tuple[str, Format]] = [("Feature", "text"), ("Missing", "percent")]
    columns += [(name, "number") for name in ("Least", "Median", "Mean", "Greatest")]
    rows = []
    for name, each in features.items():
        figures: list[float | None] = [None] * 4
        if each.values and each.has_values:
            median = each.values.quantiles(np.array([0.5]))[0]
            figures = [float(value) for value in (each.values.low[0], median, each.mean, each.values.high[-1])]
        rows.append([name, _missing_share(each), *figures])
    return Grid("Summary of the features", columns, rows, "Missing includes the codes that the model sets apart.")


def _missing_share(feature: Feature) -> float:
    return float(feature.apart[:, _ROWS].sum() / feature.weight)


def representativeness_grid(development: Mapping[str, Feature], features: Mapping[str, Feature]) -> Grid:
    columns: list[tuple[str, Format]] = [
        ("Feature", "text"),
        ("Mean at development", "number"),
        ("Mean here", "number"),
        ("Missing at development", "percent"),
        ("Missing here", "percent"),
        ("Not seen at development", "percent"),
    ]
    rows = [
        [name, old.mean, new.mean, _missing_share(old), _missing_share(new), _share_not_seen(old, new)]
        for old, (name, new) in zip(development.values(), features.items(), strict=True)
    ]
    caption = "The last column counts rows beyond the development sample's range, or in a category that it lacks."
    return Grid("The two samples, feature by feature", columns, rows, caption)


def _share_not_seen(old: Feature, new: Feature) -> float | None:
    if old.values is None or new.values is None:
        return None if new.bins is None else float(new.bins[-1, _ROWS] / new.weight)
    if not old.has_values:
        return None
    beyond = (new.values.high < old.values.low[0]) | (new.values.low > old.values.high[-1])
    return float(new.values.sums[_ROWS, beyond].sum() / new.weight)


def _binned(column: _Column, sides: Sequence[Feature]) -> tuple[list[str], list[Floats]]:
    """The bins' labels, and each side's sums in them."""
    if isinstance(column.term, LevelTerm):
        labels = [label for label, _ in column.term.outcomes]
        return _most_frequent(labels, [each.bins for each in sides if each.bins is not None])
    apart = [*(f"= {exact(code)}" for code in column.codes), MISSING]
    if column.term:
        labels = [
            *_band_labels(column.term.edges),
            *(label for label, _ in column.term.outcomes[len(column.term.bands) :]),
        ]
        return labels, [each.bins for each in sides if each.bins is not None]
    tallies = [each.values for each in sides if each.values]
    labels, bin_of = _number_bins(sum(tallies[1:], tallies[0]))
    in_bins = [sums_by(bin_of(each.low), len(labels), list(each.sums)) for each in tallies]
    return labels + apart, [np.vstack([sums, each.apart]) for sums, each in zip(in_bins, sides, strict=True)]


def _most_frequent(labels: list[str], sides: list[Floats]) -> tuple[list[str], list[Floats]]:
    order = np.argsort(-sides[-1][:, _ROWS], kind="stable")
    kept, others = order[:_MOST_BINS], order[_MOST_BINS:]
    return [*(labels[at] for at in kept), _OTHERS], [np.vstack([sums[kept], sums[others].sum(0)]) for sums in sides]


def _band_labels(edges: Sequence[float]) -> list[str]:
    names = [formatted(edge) for edge in edges]
    names = names if len(set(names)) == len(names) else [exact(edge) for edge in edges]
    if not names:
        return ["any"]
    return [f"< {names[0]}", *(f"{low} to {high}" for low, high in pairwise(names)), f"≥ {names[-1]}"]


def _number_bins(values: Tally) -> tuple[list[str], Callable[[Floats], Any]]:
    """Each value if they are few; or else round, equal steps, with open tails. A least value that most rows have, as 0
    is for arrears, stands alone."""
    if len(values.low) <= _MOST_BINS:
        return [exact(value) for value in values.low], partial(np.searchsorted, values.low)
    if values.sums[_ROWS, 0] > values.sums[_ROWS].sum() / 2:
        labels, bin_of = _number_bins(Tally(values.low[1:], values.high[1:], values.sums[:, 1:]))
        return [exact(values.low[0]), *labels], lambda x: np.where(x == values.low[0], 0, 1 + bin_of(x))
    low, high = values.quantiles(np.array([_TAIL, 1 - _TAIL]))
    span = high - low or values.high[-1] - values.low[0]
    power = 10.0 ** math.floor(math.log10(span / _BINS))
    step = next(power * each for each in (1, 2, 5, 10) if span / (power * each) <= _MOST_BINS - 2)
    edges = [float(f"{step * at:.12g}") for at in range(math.floor(low / step) + 1, math.floor(high / step) + 1)]
    return _band_labels(edges), partial(np.searchsorted, edges, side="right")


def _chart(subject: Subject, name: str, labels: list[str], sides: list[Floats]) -> Chart:
    used = np.flatnonzero(sum(sums[:, _ROWS] for sums in sides))
    x, sums = [labels[at] for at in used], sides[-1][used]
    names = ["Development", "Validation"] if len(sides) > 1 else ["Share of rows"]
    series = [
        Series(label, x, (side[used, _ROWS] / side[:, _ROWS].sum()).tolist(), "bars", colour=LIGHT_BLUE)
        for label, side in zip(names, sides, strict=True)
    ]
    known = np.where((sums[:, _ROWS] >= FEWEST_ROWS) & (sums[:, _WHOLE] > 0), sums[:, _WHOLE], np.nan)
    series += [
        Series("Predicted", x, (sums[:, _PREDICTED] / known).tolist(), "rings", colour=VERMILION, on_right=True),
        Series("Observed", x, (sums[:, _ACTUAL] / known).tolist(), "points", colour=GREY, on_right=True),
    ]
    return Chart(name, "", "Share of rows", series, y_format="percent", right_label=subject.actual_name)

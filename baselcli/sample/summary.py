"""The development sample: the rows that count, and one pass that summarises each candidate column over them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.formulas.numerics.tally import CELLS, Tally
from baselcli.formulas.ranking import tally_outcomes
from baselcli.sample.codes import Extremes, few, long_numbers, looks_like_categories
from baselcli.sample.outcomes import Outcome
from baselcli.tables import MAX_LEVELS, Chunk, Needs, Table, add_up, hash_text, level_key, merge_spellings


@dataclass(frozen=True)
class NumberSummary:
    """Counts are pairs: the weight of the rows, and the weighted sum of their outcomes.

    `special` has a pair for each declared code. All that follows it describes the other values.
    """

    missing: Floats
    special: Floats
    total: float
    low: float
    high: float
    is_whole: bool
    may_be_counter: bool
    may_be_date: bool
    extremes: Extremes
    long_numbers: set[float] | None
    tally: Tally | None

    def __add__(self, other: "NumberSummary") -> "NumberSummary":
        mine, theirs = self.long_numbers, other.long_numbers
        return NumberSummary(
            missing=self.missing + other.missing,
            special=self.special + other.special,
            total=self.total + other.total,
            low=min(self.low, other.low),
            high=max(self.high, other.high),
            is_whole=self.is_whole and other.is_whole,
            may_be_counter=self.may_be_counter and other.may_be_counter,
            may_be_date=self.may_be_date and other.may_be_date,
            extremes=self.extremes + other.extremes,
            long_numbers=None if mine is None or theirs is None else few(mine | theirs),
            tally=add_up(self.tally, other.tally),
        )

    def may_be_categories(self, column: str, rows: int) -> bool:
        return self.is_whole and self.high - self.low > 1 and looks_like_categories(column, self.long_numbers, rows)


@dataclass(frozen=True)
class LevelSummary:
    """`counts` is by spelling, and None once there are more levels than a model may have."""

    missing: Floats
    counts: dict[str, Floats] | None

    def __add__(self, other: "LevelSummary") -> "LevelSummary":
        counts = None if self.counts is None or other.counts is None else add_up(self.counts, other.counts)
        return LevelSummary(self.missing + other.missing, _within_limit(counts))

    @property
    def levels(self) -> dict[str, Floats]:
        """Counts with spellings merged, in alphabetical order."""
        counts = self.counts or {}
        names = merge_spellings({label: pair[0] for label, pair in counts.items()})
        merged = {names[key]: np.zeros(2) for key in sorted(names)}
        for label in sorted(counts):
            merged[names[level_key(label)]] += counts[label]
        return merged


def _within_limit(counts: dict[str, Floats] | None) -> dict[str, Floats] | None:
    too_many = counts is not None and len(counts) > MAX_LEVELS and len(set(map(level_key, counts))) > MAX_LEVELS
    return None if too_many else counts


@dataclass(frozen=True)
class Observations:
    """Reads a chunk's outcomes and weights. Weights are None where there are none, which saves work."""

    outcome: Outcome
    weight: str | None
    is_sampled: bool = False
    """The weights are inverse chances of being sampled, and not counts of rows."""
    cluster: str | None = None

    @property
    def needs_sandwich(self) -> bool:
        return self.is_sampled or self.cluster is not None

    @property
    def needs(self) -> Needs:
        return self.outcome.needs + Needs([self.weight])

    @property
    def cluster_needs(self) -> Needs:
        return Needs(text=[self.cluster])

    def clusters(self, chunk: Chunk) -> Array | None:
        return None if self.cluster is None else hash_text(chunk.required_identifiers(self.cluster))

    def read(self, chunk: Chunk) -> tuple[Floats, Floats | None]:
        return self.outcome.values(chunk), None if self.weight is None else chunk.weights(self.weight)

    def usable(self, chunk: Chunk) -> Mask:
        y, weights = self.read(chunk)
        return ~np.isnan(y) if weights is None else ~np.isnan(y) & (weights > 0)


@dataclass(frozen=True)
class SampleSummary:
    table: Table
    """A view of the rows that have an outcome and a weight above 0."""
    observations: Observations
    rows: int
    totals: Floats
    typical_weights: tuple[float, float]
    """Of a non-default and of a default, `Σw²/Σw`, if the weights undo sampling; otherwise 1."""
    has_whole_weights: bool
    numbers: dict[str, NumberSummary]
    levels: dict[str, LevelSummary]
    notes: list[str]


def _pair(mask: Mask, y: Floats, weights: Floats | None) -> Floats:
    chosen = np.ones(np.count_nonzero(mask)) if weights is None else weights[mask]
    return np.array([chosen.sum(), chosen @ y[mask]])


def _may_be_date(x: Floats, low: float, high: float) -> bool:
    """For whole numbers, as 202401 or 20240131."""
    if not ((low >= 190001 and high <= 210012) or (low >= 19000101 and high <= 21001231)):
        return False
    months = (x if high <= 210012 else x // 100) % 100
    return bool(((months >= 1) & (months <= 12)).all())


def summarise_numbers(
    x: Floats, y: Floats, weights: Floats | None, codes: Sequence[float] = (), with_tally: bool = False
) -> NumberSummary:
    def only(kept: Mask) -> tuple[Floats, Floats, Floats | None]:
        return x[kept], y[kept], None if weights is None else weights[kept]

    missing, special = np.zeros(2), np.array([_pair(x == code, y, weights) for code in codes]).reshape(-1, 2)
    if codes:
        x, y, weights = only(~np.isin(x, codes))
    if np.isnan(low := float(x.min(initial=np.inf))):
        missing = _pair(np.isnan(x), y, weights)
        x, y, weights = only(~np.isnan(x))
        low = float(x.min(initial=np.inf))
    with np.errstate(over="ignore"):
        total, high = float(x.sum() if weights is None else x @ weights), float(x.max(initial=-np.inf))
    is_whole = all(np.array_equal(part, np.floor(part)) for part in (x[:64], x))
    return NumberSummary(
        missing=missing,
        special=special,
        total=total,
        low=low,
        high=high,
        is_whole=is_whole,
        may_be_counter=not len(x) or bool(is_whole and high - low + 1 >= len(x) and np.diff(np.sort(x)).all()),
        may_be_date=is_whole and _may_be_date(x, low, high),
        extremes=Extremes.of(x, low, high),
        long_numbers=long_numbers(x, low, high) if is_whole else None,
        tally=tally_outcomes(x, y, weights, CELLS // 4) if with_tally else None,
    )


def _summarise_levels(chunk: Chunk, column: str, y: Floats, weights: Floats | None) -> LevelSummary:
    labels = chunk.labels(column)
    measures = (weights, y if weights is None else y * weights)
    sums = np.stack([np.bincount(labels.codes + 1, each, len(labels.values) + 1) for each in measures], 1).astype(float)
    return LevelSummary(sums[0], _within_limit(dict(zip(labels.values, sums[1:], strict=True))))


class _Summaries(NamedTuple):
    rows: int
    without_outcome: int
    without_weight: int
    fractional_weights: int
    totals: Floats
    squared_weights: Floats
    numbers: dict[str, NumberSummary]
    levels: dict[str, LevelSummary]


def _summarise(
    observations: Observations,
    numbers: Mapping[str, Sequence[float] | None],
    levels: Sequence[str],
    for_bins: bool,
    chunk: Chunk,
) -> _Summaries:
    y, weights = observations.read(chunk)
    unknown, read = int(np.isnan(y).sum()), len(chunk)
    if unknown or (weights is not None and not weights.all()):
        chunk = chunk.filter(observations.usable(chunk))
        y, weights = observations.read(chunk)
    return _Summaries(
        rows=len(chunk),
        without_outcome=unknown,
        without_weight=read - unknown - len(chunk),
        fractional_weights=0 if weights is None else int(np.count_nonzero(weights % 1)),
        totals=np.array([len(y), y.sum()] if weights is None else [weights.sum(), weights @ y]),
        squared_weights=np.zeros(2) if weights is None else np.array([weights @ weights, weights**2 @ y.clip(0, 1)]),
        numbers={
            name: summarise_numbers(chunk.numbers(name), y, weights, codes or (), for_bins)
            for name, codes in numbers.items()
        },
        levels={name: _summarise_levels(chunk, name, y, weights) for name in levels},
    )


def _typical_weights(totals: Floats, squares: Floats) -> tuple[float, float]:
    overall = float(squares[0] / totals[0])
    if not (0 < totals[1] < totals[0] and 0 < squares[1] < squares[0]):
        return overall, overall
    return float((squares[0] - squares[1]) / (totals[0] - totals[1])), float(squares[1] / totals[1])


def summarise(
    table: Table,
    observations: Observations,
    numbers: Mapping[str, Sequence[float] | None],
    levels: Sequence[str],
    *,
    for_bins: bool = False,
) -> SampleSummary:
    """`numbers` maps each column of numbers to its special codes. `for_bins` tallies its other values."""
    needs = observations.needs + Needs(list(numbers), levels)
    found = table.sum(partial(_summarise, observations, numbers, levels, for_bins), needs, "Summarising")
    rows, by_number = found.rows, dict(found.numbers)
    notes: list[str] = []
    if found.without_outcome:
        notes.append(observations.outcome.skipped_note(found.without_outcome))
    if found.without_weight:
        notes.append(f"Left out {counted(found.without_weight, 'row')} with a weight of 0.")
    if not rows:
        raise InputError(" ".join([f"{table.name} has no rows to fit on.", *notes]))
    for column, summary in by_number.items():
        # Whole numbers that fill much of their range without a repeat are a counter, not a measurement.
        dense = rows >= 100 and rows <= summary.high - summary.low + 1 <= 4 * rows and not summary.missing[0]
        by_number[column] = replace(summary, may_be_counter=summary.may_be_counter and dense)
    typical = _typical_weights(found.totals, found.squared_weights) if observations.is_sampled else (1.0, 1.0)
    view = table.where(observations.usable, observations.needs) if notes else table
    return SampleSummary(
        view, observations, rows, found.totals, typical, not found.fractional_weights, by_number, found.levels, notes
    )

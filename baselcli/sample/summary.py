"""The development sample: the rows that count, and one pass that summarises each candidate column over them.

Counts here are pairs: the weight of some rows, and the weighted sum of their outcomes. For a default flag, a pair is
the number of rows and the number of defaults.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.formulas.numerics.tally import CELLS, Tally
from baselcli.formulas.ranking import tally_outcomes
from baselcli.notices import Notice, note
from baselcli.sample.codes import (
    ColumnExtremes,
    date_layouts,
    distinct_long_numbers,
    fits_date_format,
    looks_like_categories,
    looks_like_dates,
    unless_too_many,
)
from baselcli.sample.outcomes import Outcome
from baselcli.tables import MAX_LEVELS, Chunk, Needs, Table, add_up, hash_text, level_key, merge_spellings

_MIN_COUNTER_ROWS = 100
_LEAST_FORMATTED_DATE = 101
"""With zeros in front, the numbers 1 to 12 would be the months of the year 2000 under the format %y%m."""


@dataclass(frozen=True)
class Observations:
    """How the rows' outcomes, weights and clusters are read. `weight` and `cluster` name columns."""

    outcome: Outcome
    weight: str | None
    is_sampled: bool = False
    """The weights are inverse chances of being sampled, and not counts of rows."""
    cluster: str | None = None

    @property
    def needs_sandwich(self) -> bool:
        """Whether standard errors must be robust, because the rows are sampled or clustered."""
        return self.is_sampled or self.cluster is not None

    @property
    def needs(self) -> Needs:
        return self.outcome.needs + Needs([self.weight])

    @property
    def cluster_needs(self) -> Needs:
        return Needs(text=[self.cluster])

    def clusters(self, chunk: Chunk) -> Array | None:
        """Return a hash of each row's cluster, or None without clusters."""
        return None if self.cluster is None else hash_text(chunk.required_identifiers(self.cluster))

    def read(self, chunk: Chunk) -> tuple[Floats, Floats | None]:
        """Return the outcomes and the weights. The weights are None where there are none, which saves work."""
        outcomes = self.outcome.values(chunk)
        return outcomes, None if self.weight is None else chunk.weights(self.weight)

    def usable(self, chunk: Chunk) -> Mask:
        """Mark the rows that have an outcome and a weight above 0."""
        outcomes, weights = self.read(chunk)
        has_outcome = ~np.isnan(outcomes)
        return has_outcome if weights is None else has_outcome & (weights > 0)


@dataclass(frozen=True)
class NumberSummary:
    """The summary of a numeric column. The fields after `special` describe the values that are not missing or codes."""

    missing: Floats
    """The pair of counts of the missing values."""
    special: Floats
    """A pair of counts for each declared special code."""
    total: float
    """The weighted sum of the values."""
    low: float
    high: float
    is_whole: bool
    may_be_counter: bool
    """The values are whole numbers without a repeat, as in a row number."""
    date_layouts: frozenset[str]
    """The layouts, such as YYMMDD, in which all the values read as dates."""
    extremes: ColumnExtremes
    long_numbers: set[float] | None
    """The distinct values, if they could be the codes of categories."""
    tally: Tally | None
    """The counts in narrow cells of the values, if they were asked for. Bins are made from these."""

    def __add__(self, other: "NumberSummary") -> "NumberSummary":
        long_numbers = None
        if self.long_numbers is not None and other.long_numbers is not None:
            long_numbers = unless_too_many(self.long_numbers | other.long_numbers)
        return NumberSummary(
            missing=self.missing + other.missing,
            special=self.special + other.special,
            total=self.total + other.total,
            low=min(self.low, other.low),
            high=max(self.high, other.high),
            is_whole=self.is_whole and other.is_whole,
            may_be_counter=self.may_be_counter and other.may_be_counter,
            date_layouts=self.date_layouts & other.date_layouts,
            extremes=self.extremes + other.extremes,
            long_numbers=long_numbers,
            tally=add_up(self.tally, other.tally),
        )

    @property
    def missing_weight(self) -> float:
        return float(self.missing[0])

    @property
    def may_be_date(self) -> bool:
        """Whether the values read as dates, such as 202401, 20240131 or 930705."""
        return looks_like_dates(self.date_layouts, self.high, self.long_numbers)

    def may_be_categories(self, column: str, rows: int) -> bool:
        """Say whether the numbers seem to be the codes of categories. A 0/1 flag works as a number, and does not."""
        return self.is_whole and self.high - self.low > 1 and looks_like_categories(column, self.long_numbers, rows)


@dataclass(frozen=True)
class LevelSummary:
    """The summary of a categorical column."""

    missing: Floats
    """The pair of counts of the missing values."""
    counts: dict[str, Floats] | None
    """A pair of counts for each spelling of a level. It is None once there are more levels than a model may have."""

    def __add__(self, other: "LevelSummary") -> "LevelSummary":
        missing = self.missing + other.missing
        if self.counts is None or other.counts is None:
            return LevelSummary(missing, None)
        return LevelSummary(missing, _unless_too_many_levels(add_up(self.counts, other.counts)))

    @property
    def missing_weight(self) -> float:
        return float(self.missing[0])

    @property
    def as_numbers(self) -> NumberSummary | None:
        """The summary of the distinct levels as numbers, if all are digits. A zero in front makes 050705 a level."""
        if not self.counts or not all(level.isdecimal() for level in self.counts):
            return None
        values = np.array([float(level) for level in self.counts])
        return summarise_numbers(values, np.zeros(len(values)), weights=None)

    @property
    def levels(self) -> dict[str, Floats]:
        """The counts of each level, in alphabetical order. Spellings that differ only in case are merged."""
        counts = self.counts or {}
        names = merge_spellings({spelling: pair[0] for spelling, pair in counts.items()})
        merged = {names[key]: np.zeros(2) for key in sorted(names)}
        for spelling in sorted(counts):
            merged[names[level_key(spelling)]] += counts[spelling]
        return merged


def _unless_too_many_levels(counts: dict[str, Floats]) -> dict[str, Floats] | None:
    has_too_many = len(counts) > MAX_LEVELS and len(set(map(level_key, counts))) > MAX_LEVELS
    return None if has_too_many else counts


class ClassWeights(NamedTuple):
    """The typical weight of a non-default and of a default: `Σw²/Σw` if the weights undo sampling, and otherwise 1."""

    non_default: float = 1.0
    default: float = 1.0


@dataclass(frozen=True)
class SampleSummary:
    """The rows that a fit uses, and a summary of each candidate column over them."""

    table: Table
    """A view of the rows that have an outcome and a weight above 0."""
    observations: Observations
    rows: int
    totals: Floats
    """The pair of counts of all the rows."""
    typical_weights: ClassWeights
    has_whole_weights: bool
    numbers: dict[str, NumberSummary]
    levels: dict[str, LevelSummary]
    notices: list[Notice]
    """The notes on the rows that were left out."""

    @property
    def total_weight(self) -> float:
        return float(self.totals[0])

    @property
    def total_outcome(self) -> float:
        """The weighted sum of the outcomes. For a default flag, it is the number of defaults."""
        return float(self.totals[1])

    @property
    def mean_outcome(self) -> float:
        return self.total_outcome / self.total_weight

    def holds_dates(self, column: str) -> bool:
        """Say whether a column of digits holds dates: in a usual layout, or in that of --date-format."""
        summary = self.numbers.get(column) or self.levels[column].as_numbers
        if not summary or not summary.is_whole or not summary.low < summary.high:
            return False
        if summary.may_be_date:
            return True
        date_format = self.table.reading.date_format
        if not date_format or summary.high < _LEAST_FORMATTED_DATE:
            return False
        if not fits_date_format(column, np.array([summary.low, summary.high]), date_format):
            return False
        return not self.table.sum(partial(_lacks_date_format, column, date_format), Needs([column]), "Reading dates")

    def mean(self, column: str) -> float:
        """Return the mean of a numeric column without its special codes, or 0 if it has no other values."""
        summary = self.numbers[column]
        if summary.low > summary.high:
            return 0.0
        weight = self.totals[0] - summary.missing[0] - summary.special[:, 0].sum()
        return float(np.clip(summary.total / weight, summary.low, summary.high))


def _lacks_date_format(column: str, date_format: str, chunk: Chunk) -> int:
    values = chunk.numbers(column)
    return int(not fits_date_format(column, np.unique(values[~np.isnan(values)]), date_format))


def summarise(
    table: Table,
    observations: Observations,
    numbers: Mapping[str, Sequence[float] | None],
    levels: Sequence[str],
    *,
    for_bins: bool = False,
) -> SampleSummary:
    """Summarise the rows that have an outcome and a weight above 0, in one pass.

    `numbers` maps each numeric column to its special codes, and `levels` names the categorical columns. `for_bins` also
    tallies the numbers.
    """
    needs = observations.needs + Needs(list(numbers), levels)
    summed = table.sum(partial(_summarise_chunk, observations, numbers, levels, for_bins), needs, "Summarising")
    left_out = []
    if summed.without_outcome:
        left_out.append(observations.outcome.skipped_note(summed.without_outcome))
    if summed.without_weight:
        text = f"Left out {counted(summed.without_weight, 'row')} with a weight of 0."
        left_out.append(note("rows_with_zero_weight", text))
    if not summed.rows:
        raise InputError(" ".join([f"{table.name} has no rows to fit on.", *(notice.text for notice in left_out)]))
    typical_weights = ClassWeights()
    if observations.is_sampled:
        typical_weights = _typical_weights(summed.totals, summed.squared_weights)
    return SampleSummary(
        table=table.where(observations.usable, observations.needs) if left_out else table,
        observations=observations,
        rows=summed.rows,
        totals=summed.totals,
        typical_weights=typical_weights,
        has_whole_weights=not summed.fractional_weights,
        numbers={
            column: replace(summary, may_be_counter=_is_counter(summary, summed.rows))
            for column, summary in summed.numbers.items()
        },
        levels=summed.levels,
        notices=left_out,
    )


def _is_counter(summary: NumberSummary, rows: int) -> bool:
    """Say whether whole numbers fill much of their range without a repeat, as a counter does and no measurement."""
    if not summary.may_be_counter or summary.missing_weight or rows < _MIN_COUNTER_ROWS:
        return False
    return rows <= summary.high - summary.low + 1 <= 4 * rows


def _typical_weights(totals: Floats, squared_weights: Floats) -> ClassWeights:
    """Return `Σw²/Σw` for each class, or that of all rows if there is only one class."""
    weight, default_weight = totals.tolist()
    squares, default_squares = squared_weights.tolist()
    if not (0 < default_weight < weight and 0 < default_squares < squares):
        return ClassWeights(squares / weight, squares / weight)
    return ClassWeights((squares - default_squares) / (weight - default_weight), default_squares / default_weight)


class _ChunkSummary(NamedTuple):
    """What one chunk adds to a `SampleSummary`. The first four fields are numbers of rows."""

    rows: int
    without_outcome: int
    without_weight: int
    fractional_weights: int
    totals: Floats
    squared_weights: Floats
    """The pair of counts that the squares of the weights give."""
    numbers: dict[str, NumberSummary]
    levels: dict[str, LevelSummary]


def _summarise_chunk(
    observations: Observations,
    numbers: Mapping[str, Sequence[float] | None],
    levels: Sequence[str],
    for_bins: bool,
    chunk: Chunk,
) -> _ChunkSummary:
    all_rows = len(chunk)
    y, weights = observations.read(chunk)
    without_outcome = int(np.isnan(y).sum())
    if without_outcome or (weights is not None and not weights.all()):
        chunk = chunk.filter(observations.usable(chunk))
        y, weights = observations.read(chunk)
    return _ChunkSummary(
        rows=len(chunk),
        without_outcome=without_outcome,
        without_weight=all_rows - without_outcome - len(chunk),
        fractional_weights=0 if weights is None else int(np.count_nonzero(weights % 1)),
        totals=np.array([len(y), y.sum()] if weights is None else [weights.sum(), weights @ y]),
        squared_weights=np.zeros(2) if weights is None else np.array([weights @ weights, weights**2 @ y.clip(0, 1)]),
        numbers={
            column: summarise_numbers(chunk.numbers(column), y, weights, codes or (), for_bins)
            for column, codes in numbers.items()
        },
        levels={column: _summarise_levels(chunk, column, y, weights) for column in levels},
    )


def summarise_numbers(
    x: Floats, y: Floats, weights: Floats | None, codes: Sequence[float] = (), with_tally: bool = False
) -> NumberSummary:
    """Summarise the values x of one column, whose rows have the outcomes y. `codes` are its special codes."""
    special = np.array([_count_pair(x == code, y, weights) for code in codes]).reshape(-1, 2)
    if codes:
        x, y, weights = _without_rows(np.isin(x, codes), x, y, weights)
    missing = np.zeros(2)
    low = float(x.min(initial=np.inf))
    if np.isnan(low):  # The minimum finds missing values without another pass.
        is_missing = np.isnan(x)
        missing = _count_pair(is_missing, y, weights)
        x, y, weights = _without_rows(is_missing, x, y, weights)
        low = float(x.min(initial=np.inf))
    high = float(x.max(initial=-np.inf))
    with np.errstate(over="ignore"):
        total = float(x.sum() if weights is None else x @ weights)
    is_whole = _are_whole(x[:64]) and _are_whole(x)  # The first values settle most columns.
    return NumberSummary(
        missing=missing,
        special=special,
        total=total,
        low=low,
        high=high,
        is_whole=is_whole,
        may_be_counter=is_whole and _have_no_repeat(x, low, high),
        date_layouts=date_layouts(x, low, high) if is_whole else frozenset(),
        extremes=ColumnExtremes.of(x, low, high),
        long_numbers=distinct_long_numbers(x, low, high) if is_whole else None,
        tally=tally_outcomes(x, y, weights, CELLS // 4) if with_tally else None,
    )


def _summarise_levels(chunk: Chunk, column: str, y: Floats, weights: Floats | None) -> LevelSummary:
    labels = chunk.labels(column)
    places = labels.codes + 1  # Missing values come first.
    size = len(labels.values) + 1
    weighted_y = y if weights is None else y * weights
    pairs = np.stack([np.bincount(places, weights, size), np.bincount(places, weighted_y, size)], 1).astype(float)
    return LevelSummary(pairs[0], _unless_too_many_levels(dict(zip(labels.values, pairs[1:], strict=True))))


def _count_pair(is_counted: Mask, y: Floats, weights: Floats | None) -> Floats:
    """Return the weight of the marked rows, and the weighted sum of their outcomes."""
    counted_weights = np.ones(np.count_nonzero(is_counted)) if weights is None else weights[is_counted]
    return np.array([counted_weights.sum(), counted_weights @ y[is_counted]])


def _without_rows(
    is_left_out: Mask, x: Floats, y: Floats, weights: Floats | None
) -> tuple[Floats, Floats, Floats | None]:
    is_kept = ~is_left_out
    return x[is_kept], y[is_kept], None if weights is None else weights[is_kept]


def _are_whole(x: Floats) -> bool:
    return np.array_equal(x, np.floor(x))


def _have_no_repeat(x: Floats, low: float, high: float) -> bool:
    """Say whether whole numbers all differ. They are sorted only if their range has room for that."""
    if not len(x):
        return True
    return high - low + 1 >= len(x) and bool(np.diff(np.sort(x)).all())

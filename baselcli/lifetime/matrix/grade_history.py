"""Counting the transitions in a history of grades, by the cohort method: only consecutive periods are paired."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.survival import AalenJohansen
from baselcli.history import NO_ROW, Timeline, timeline_keys
from baselcli.ratings import RatingScale
from baselcli.sample import DefaultFlag
from baselcli.tables import Chunk, Duplicate, KeyedTable, Needs, Segments, Table, group_by, months_of

_BYTES_PER_ROW = 160
_MAX_PERIODS = 100_000
_YEARS = range(1900, 2200)


@dataclass(frozen=True)
class PeriodColumn:
    """A column of dates or of whole numbers, whose values lie a whole number of equal steps apart."""

    column: str
    is_dated: bool
    first: int
    """The first time: a month counted from 1970 if the column is dated, and otherwise the number itself."""
    step: int

    @classmethod
    def of(cls, table: Table, column: str) -> Self:
        """Read the column's distinct values, to find what they are and how far apart they lie."""
        is_dated = table.kinds([column])[column] not in ("integer", "number")
        times = _distinct_times(table, column, is_dated)
        if times and not is_dated and _look_like_dates(times):
            is_dated = True
            times = _distinct_times(table, column, is_dated)
        if len(times) < 2:
            raise InputError(f"{table.name} has fewer than two periods in {quoted(column)}, so no grade can move.")
        step = int(np.gcd.reduce(np.diff(times)))
        if (times[-1] - times[0]) // step > _MAX_PERIODS:
            raise InputError(
                f"{table.name}: {quoted(column)} holds neither dates nor numbered periods. Check --period."
            )
        return cls(column, is_dated, times[0], step)

    @property
    def months(self) -> int | None:
        """The length of a period in months, or None if the periods are only numbered."""
        return self.step if self.is_dated else None

    def periods(self, chunk: Chunk) -> Integers:
        """Return each row's period, counted from 0."""
        return (_read_times(self.column, self.is_dated, chunk) - self.first) // self.step


def _look_like_dates(numbers: list[int]) -> bool:
    """Say whether sorted numbers are like 2019 or 201912. As mere numbers, 201912 and 202001 would lie far apart."""
    are_years = numbers[0] in _YEARS and numbers[-1] in _YEARS
    return are_years or numbers[0] > _YEARS[0] * 100


def _distinct_times(table: Table, column: str, is_dated: bool) -> list[int]:
    return sorted(table.sum(partial(_times_in_chunk, column, is_dated), Needs(text=[column]), "Reading periods"))


def _times_in_chunk(column: str, is_dated: bool, chunk: Chunk) -> set[int]:
    return set(np.unique(_read_times(column, is_dated, chunk)).tolist())


def _read_times(column: str, is_dated: bool, chunk: Chunk) -> Integers:
    if is_dated:
        return months_of(chunk.required_dates(column))
    numbers = chunk.required(column, -1e15, 1e15)
    chunk.refuse(numbers % 1 != 0, column, "but a period is a date or a whole number. Fix the cell.")
    return numbers.astype(np.int64)


class TransitionCounts(NamedTuple):
    """Counts by the states of a rating scale. They add up over buckets of accounts."""

    next_period: Integers
    """The pairs of an account's rows that are one period apart, as (opening state, closing state)."""
    at_horizon: Integers
    """The same for the pairs that are a whole horizon apart."""
    followed: Integers
    """The rows that can be followed for exactly so many periods, up to the horizon, as (states, periods)."""
    defaulting: Integers
    """Those of the `followed` rows that end in a default."""
    gaps: int
    """The number of pairs of an account's successive rows that are more than a period apart."""
    cures: int
    """The number of accounts that leave default."""

    def observed_cumulative_pd(self, state: int) -> Floats:
        """Return the Kaplan-Meier PD of a grade for each period up to the horizon, or NaN past the history.

        Every row in the grade is followed until its account defaults or has its last row.
        """
        leaving = self.followed[state, 1:].astype(float)
        defaults = self.defaulting[state, 1:].astype(float)
        at_risk = np.cumsum(leaving[::-1])[::-1]
        cumulative_pd = AalenJohansen(at_risk, defaults, np.zeros(len(defaults))).cumulative(defaults)
        return np.where(at_risk > 0, cumulative_pd, np.nan)


@dataclass(frozen=True)
class GradeHistory:
    """The columns of a table that has an account's grade in each period."""

    id_column: str
    period_column: PeriodColumn
    labels: Segments
    defaulted: DefaultFlag | None
    keep_cures: bool
    """Whether an account is followed out of default. Otherwise it stays in default from its first one."""

    def count_transitions(self, table: Table, scale: RatingScale, horizon: int) -> TransitionCounts:
        needs = self.labels.needs + Needs(text=[self.period_column.column])
        if self.defaulted:
            needs += self.defaulted.needs
        read = partial(self._read, scale)
        history = KeyedTable(table, self.id_column, read, needs, ("id", "period"), _second_row_error)
        accounts = group_by(history, bytes_per_row=_BYTES_PER_ROW)
        return accounts.sum(partial(self._count_bucket, scale, horizon), "Counting moves")

    def _read(self, scale: RatingScale, chunk: Chunk) -> dict[str, Integers]:
        states = scale.states(self.labels.names)[self.labels.codes(chunk)]
        if self.defaulted:
            states = np.where(self.defaulted.values(chunk) == 1, scale.default_state, states)
        return {"period": self.period_column.periods(chunk), "state": states}

    def _count_bucket(self, scale: RatingScale, horizon: int, rows: pa.RecordBatch) -> TransitionCounts:
        """Count the transitions of the accounts in one bucket. The months of their timeline stand for periods."""
        keys = timeline_keys(rows["id"].dictionary_encode().indices.to_numpy(), rows["period"].to_numpy())
        order = np.argsort(keys, kind="stable")
        timeline = Timeline(keys[order])
        states = rows["state"].to_numpy()[order]
        in_default = states == scale.default_state
        has_defaulted = timeline.latest(in_default, np.arange(len(states))) != NO_ROW
        if not self.keep_cures:
            states = np.where(has_defaulted, scale.default_state, states)

        followed, defaulting = _follow_to_default(timeline, states, in_default, scale.state_count, horizon)
        follows_gap = timeline.continues[1:] & (np.diff(timeline.keys) > 1)
        cured_rows = np.flatnonzero(has_defaulted & ~in_default)
        return TransitionCounts(
            next_period=_count_pairs(timeline, states, scale.state_count, periods_apart=1),
            at_horizon=_count_pairs(timeline, states, scale.state_count, periods_apart=horizon),
            followed=followed,
            defaulting=defaulting,
            gaps=int(follows_gap.sum()),
            cures=len(np.unique(timeline.first_row(cured_rows))),
        )


def _second_row_error(duplicate: Duplicate) -> str:
    return f"{duplicate.place}: a second row for the account and period of {duplicate.first_place}. Keep one."


def _count_pairs(timeline: Timeline, states: Integers, state_count: int, periods_apart: int) -> Integers:
    """Count the pairs of an account's rows that are exactly so far apart, as (opening state, closing state)."""
    later = timeline.span(np.arange(len(states)), first=periods_apart, last=periods_apart)
    has_later_row = later.end > later.start
    cells = states[has_later_row] * state_count + states[later.start[has_later_row]]
    return np.bincount(cells, minlength=state_count**2).reshape(state_count, state_count)


def _follow_to_default(
    timeline: Timeline, states: Integers, in_default: Mask, state_count: int, horizon: int
) -> tuple[Integers, Integers]:
    """Follow each row to its account's next default or last row. Return the `followed` and `defaulting` counts."""
    all_rows = np.arange(len(states))
    next_default = timeline.earliest(in_default, all_rows)
    will_default = next_default != NO_ROW
    end_row = np.where(will_default, next_default, timeline.last_row(all_rows))
    periods_to_end = timeline.months[end_row] - timeline.months
    defaults_in_horizon = will_default & (periods_to_end <= horizon)

    cells = states * (horizon + 1) + np.minimum(periods_to_end, horizon)
    cell_count = state_count * (horizon + 1)
    followed = np.bincount(cells, minlength=cell_count)
    defaulting = np.bincount(cells[defaults_in_horizon], minlength=cell_count)
    return followed.reshape(state_count, -1), defaulting.reshape(state_count, -1)

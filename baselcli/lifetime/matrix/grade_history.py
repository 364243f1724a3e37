"""Counting the moves in a history of grades, by the cohort method: only consecutive periods are paired."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.survival import AalenJohansen
from baselcli.history import NO_ROW, Timeline, keys_of
from baselcli.ratings import Scale
from baselcli.sample import DefaultFlag
from baselcli.tables import Chunk, Duplicate, KeyedTable, Needs, Segments, Table, group_by, months_of

_WORKING_BYTES_A_ROW = 160
_MOST_PERIODS = 100_000
_YEARS = range(1900, 2200)


@dataclass(frozen=True)
class Periods:
    """A column of dates or of whole numbers, as steps from the first. `months` is a step's length, if it tells."""

    column: str
    is_dated: bool
    first: int
    step: int
    months: int | None

    @classmethod
    def of(cls, table: Table, column: str) -> "Periods":
        needs = Needs(text=[column])
        is_dated = table.kinds([column])[column] not in ("integer", "number")
        found = sorted(table.sum(partial(_distinct, column, is_dated), needs, "Reading periods"))
        if not is_dated and found and (found[0] > _YEARS[0] * 100 or {found[0], found[-1]} <= set(_YEARS)):
            is_dated = True  # Such as 2019 or 201912, where one number does not follow another at the year's end.
            found = sorted(table.sum(partial(_distinct, column, is_dated), needs, "Reading periods"))
        if len(found) < 2:
            raise InputError(f"{table.name} has fewer than two periods in {quoted(column)}, so no grade can move.")
        step = int(np.gcd.reduce(np.diff(found)))
        if (found[-1] - found[0]) // step > _MOST_PERIODS:
            raise InputError(
                f"{table.name}: {quoted(column)} holds neither dates nor numbered periods. Check --period."
            )
        return cls(column, is_dated, found[0], step, step if is_dated else None)

    def steps(self, chunk: Chunk) -> Integers:
        return (_times(self.column, self.is_dated, chunk) - self.first) // self.step


def _times(column: str, is_dated: bool, chunk: Chunk) -> Integers:
    if is_dated:
        return months_of(chunk.required_dates(column))
    numbers = chunk.required(column, -1e15, 1e15)
    chunk.refuse(numbers % 1 != 0, column, "but a period is a date or a whole number. Fix the cell.")
    return numbers.astype(np.int64)


def _distinct(column: str, is_dated: bool, chunk: Chunk) -> set[int]:
    return set(np.unique(_times(column, is_dated, chunk)).tolist())


class Moves(NamedTuple):
    """Counts between the scale's states, which add up over buckets."""

    next_period: Integers
    at_horizon: Integers
    followed: Integers
    """(states, periods, 2): the rows that are followed for so many periods, and those that then default."""
    gaps: int
    cures: int

    def observed_cumulative_pd(self, state: int) -> Floats:
        """Kaplan-Meier, from every row in the grade to its account's default or last row. NaN past the history."""
        ending, defaults = self.followed[state, 1:].T.astype(float)
        at_risk = np.cumsum(ending[::-1])[::-1]
        curve = AalenJohansen(at_risk, defaults, np.zeros(len(defaults))).cumulative(defaults)
        return np.where(at_risk > 0, curve, np.nan)


def _second_row_error(duplicate: Duplicate) -> str:
    return f"{duplicate.place}: a second row for the account and period of {duplicate.first_place}. Keep one."


@dataclass(frozen=True)
class GradeHistory:
    id: str
    periods: Periods
    labels: Segments
    defaulted: DefaultFlag | None
    keep_cures: bool

    def moves(self, table: Table, scale: Scale, horizon: int) -> Moves:
        needs = self.labels.needs + Needs(text=[self.periods.column])
        needs += self.defaulted.needs if self.defaulted else Needs()
        history = KeyedTable(table, self.id, partial(self._read, scale), needs, ("id", "step"), _second_row_error)
        accounts = group_by(history, bytes_per_row=_WORKING_BYTES_A_ROW)
        return accounts.sum(partial(self._count, scale, horizon), "Counting moves")

    def _read(self, scale: Scale, chunk: Chunk) -> dict[str, Integers]:
        states = scale.states(self.labels.names)[self.labels.codes(chunk)]
        if self.defaulted:
            states = np.where(self.defaulted.values(chunk) == 1, scale.default_state, states)
        return {"step": self.periods.steps(chunk), "state": states}

    def _count(self, scale: Scale, horizon: int, rows: pa.RecordBatch) -> Moves:
        size = scale.default_state + 1
        keys = keys_of(rows["id"].dictionary_encode().indices.to_numpy(), rows["step"].to_numpy())
        order = np.argsort(keys, kind="stable")
        line = Timeline(keys[order])
        states = rows["state"].to_numpy()[order]
        every, in_default = np.arange(len(states)), states == scale.default_state
        has_defaulted = line.latest(in_default, every) != NO_ROW
        if not self.keep_cures:
            states = np.where(has_defaulted, scale.default_state, states)

        def pairs(apart: int) -> Integers:
            later = line.span(every, first=apart, last=apart)
            found = later.end > later.start
            return np.bincount(states[found] * size + states[later.start[found]], minlength=size**2).reshape(size, size)

        next_default = line.earliest(in_default, every)
        waits = line.months[np.where(next_default == NO_ROW, line.last_row(every), next_default)] - line.months
        defaults = (next_default != NO_ROW) & (waits <= horizon)
        cells = states * (horizon + 1) + np.minimum(waits, horizon)
        followed = [np.bincount(each, minlength=size * (horizon + 1)) for each in (cells, cells[defaults])]
        steps = np.diff(line.keys)
        return Moves(
            next_period=pairs(1),
            at_horizon=pairs(horizon),
            followed=np.stack(followed, axis=1).reshape(size, horizon + 1, 2),
            gaps=int((line.continues[1:] & (steps > 1)).sum()),
            cures=len(np.unique(line.first_row(np.flatnonzero(has_defaulted & ~in_default)))),
        )

"""Months in order, for many accounts or obligors at once, and the spells of default in them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.numerics.sorting import stable_order

NO_ROW = -1
_MONTH_BITS = 20
_MONTH_OFFSET = 1 << 18


def keys_of(owners: Integers, months: Integers) -> Integers:
    """Numbers that sort by owner and then month. One owner's differ as its months do, and others' are far away."""
    return (owners.astype(np.int64) << _MONTH_BITS) + months + _MONTH_OFFSET


def order_of(owners: Integers, months: Integers) -> Integers:
    """The rows by owner and then month. Duplicates stay in the order of the table."""
    first, last = (months.min(), months.max()) if len(months) else (0, 0)
    return stable_order(owners.astype(np.int64) * (last - first + 1) + (months - first))


class Span(NamedTuple):
    """Slices of rows, from `start` up to but not including `end`."""

    start: Integers
    end: Integers

    def count_of(self, marks: Mask) -> Integers:
        marked = np.flatnonzero(marks)
        return np.searchsorted(marked, self.end) - np.searchsorted(marked, self.start)


class Episodes(NamedTuple):
    """One entry a default. A default lasts until its probation is over, so a relapse before then is no new one."""

    start: Integers
    """Its first row. If that is also its owner's first row, the default began before the history does."""
    cure: Integers
    """The first row that is not in default again, or NO_ROW."""
    performing_since: Integers
    """The first row of the spell before it: the last cure, or the owner's first row."""
    is_repeat: Mask


class Timeline:
    """Rows by owner and then month. The owner is an account or an obligor."""

    triggered: Mask
    """Rows in which a cause of default holds."""
    on_probation: Mask
    in_default: Mask
    """Either of the two."""

    def __init__(self, keys: Integers) -> None:
        self.keys = keys
        self.months = (keys & ((1 << _MONTH_BITS) - 1)) - _MONTH_OFFSET
        self.continues = np.zeros(len(keys), bool)
        """Rows that follow an earlier row of their owner."""
        self.continues[1:] = (keys[1:] ^ keys[:-1]) < (1 << _MONTH_BITS)
        self.first_rows = np.flatnonzero(~self.continues)
        self.last_rows = np.append(self.first_rows, len(keys))[1:] - 1

    def mark_defaults(self, triggered: Mask, probation: int) -> None:
        self.triggered, self.on_probation = triggered, np.zeros(len(triggered), bool)
        if probation:
            last_trigger = np.maximum.accumulate(np.where(triggered, self.keys, 0))
            self.on_probation = ~triggered & (self.keys - last_trigger <= probation)
        self.in_default = triggered | self.on_probation

    def first_row(self, rows: Integers) -> Integers:
        return self.first_rows[self.keys[rows] >> _MONTH_BITS]

    def last_row(self, rows: Integers) -> Integers:
        return self.last_rows[self.keys[rows] >> _MONTH_BITS]

    def latest(self, marks: Mask, rows: Integers) -> Integers:
        """For each of `rows`, its owner's last marked row up to and including it, or NO_ROW."""
        marked = np.append(NO_ROW, np.flatnonzero(marks))
        found = marked[np.searchsorted(marked, rows, "right") - 1]
        return np.where(found >= self.first_row(rows), found, NO_ROW)

    def earliest(self, marks: Mask, rows: Integers) -> Integers:
        """For each of `rows`, its owner's first marked row from it on, or NO_ROW."""
        marked = np.append(np.flatnonzero(marks), len(marks))
        found = marked[np.searchsorted(marked, rows)]
        return np.where(found <= self.last_row(rows), found, NO_ROW)

    def span(self, rows: Integers, *, first: int, last: int) -> Span:
        """For each of `rows`, its owner's rows from `first` to `last` months later, both included."""
        keys = self.keys[rows]
        return Span(np.searchsorted(self.keys, keys + first), np.searchsorted(self.keys, keys + last, "right"))

    @cached_property
    def episodes(self) -> Episodes:
        was_in_default = self.continues & np.roll(self.in_default, 1)
        start = np.flatnonzero(self.in_default & ~was_in_default)
        last_cure = self.latest(was_in_default & ~self.in_default, start)
        is_repeat = last_cure != NO_ROW
        return Episodes(
            start=start,
            cure=self.earliest(~self.in_default, start),
            performing_since=np.where(is_repeat, last_cure, self.first_row(start)),
            is_repeat=is_repeat,
        )


def as_dates(days: Floats) -> pa.Array:
    """Days since 1970 as a column of dates, blank for NaN."""
    return pa.array(np.nan_to_num(days).astype(np.int32), mask=np.isnan(days)).cast(pa.date32())

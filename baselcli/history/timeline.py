"""The months of many accounts or obligors at once, in order, with ways to look back and ahead from a row."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Integers, Mask
from baselcli.formulas.numerics.sorting import stable_order
from baselcli.history.spells import (
    DefaultSpells,
    earliest_marked_row,
    find_default_spells,
    latest_marked_row,
    probation_rows,
)

_MONTH_BITS = 20
_MONTH_OFFSET = 1 << 18


def timeline_keys(owners: Integers, months: Integers) -> Integers:
    """Return a number for each row that sorts by owner and then month. The owners are numbered from 0, without gaps.

    The keys of one owner differ by the months between them, and those of other owners are far away.
    """
    return (owners.astype(np.int64) << _MONTH_BITS) + months + _MONTH_OFFSET


def timeline_order(owners: Integers, months: Integers) -> Integers:
    """Return the rows sorted by owner and then month. Duplicates stay in the order of the table."""
    first_month, last_month = (months.min(), months.max()) if len(months) else (0, 0)
    month_count = last_month - first_month + 1
    return stable_order(owners.astype(np.int64) * month_count + (months - first_month))


class RowSpans(NamedTuple):
    """Slices of rows, each from `start` up to but not including `end`."""

    start: Integers
    end: Integers

    def count_of(self, marks: Mask) -> Integers:
        """Return the number of marked rows in each slice."""
        marked_rows = np.flatnonzero(marks)
        return np.searchsorted(marked_rows, self.end) - np.searchsorted(marked_rows, self.start)


class Timeline:
    """Rows in order of owner and then month. The owner is an account or an obligor."""

    triggered: Mask
    """Whether a cause of default holds in the row. `mark_defaults` sets this, and the next two."""
    on_probation: Mask
    """Whether the row is in default only because its probation is not over."""
    in_default: Mask
    """Whether the row is triggered or on probation."""

    def __init__(self, keys: Integers) -> None:
        """`keys` are the rows' `timeline_keys`, in rising order."""
        self.keys = keys
        self.months = (keys & ((1 << _MONTH_BITS) - 1)) - _MONTH_OFFSET
        self.continues = np.zeros(len(keys), bool)
        """Whether the row follows an earlier row of the same owner."""
        self.continues[1:] = (keys[1:] ^ keys[:-1]) < (1 << _MONTH_BITS)
        self.first_rows = np.flatnonzero(~self.continues)
        self.last_rows = np.append(self.first_rows, len(keys))[1:] - 1

    def first_row(self, rows: Integers) -> Integers:
        """For each of `rows`, return its owner's first row."""
        return self.first_rows[self.keys[rows] >> _MONTH_BITS]

    def last_row(self, rows: Integers) -> Integers:
        """For each of `rows`, return its owner's last row."""
        return self.last_rows[self.keys[rows] >> _MONTH_BITS]

    def latest(self, marks: Mask, rows: Integers) -> Integers:
        """For each of `rows`, return its owner's last marked row up to and including it, or NO_ROW."""
        return latest_marked_row(marks, rows, self.first_row(rows))

    def earliest(self, marks: Mask, rows: Integers) -> Integers:
        """For each of `rows`, return its owner's first marked row from it on, or NO_ROW."""
        return earliest_marked_row(marks, rows, self.last_row(rows))

    def span(self, rows: Integers, *, first: int, last: int) -> RowSpans:
        """For each of `rows`, return its owner's rows from `first` to `last` months later, both included."""
        keys = self.keys[rows]
        return RowSpans(np.searchsorted(self.keys, keys + first), np.searchsorted(self.keys, keys + last, "right"))

    def rows_before_skipping(self, month: int) -> Integers:
        """Return the last row before this month of each owner that has no row in it, but has one later."""
        skips = self.continues[1:] & (self.months[:-1] < month) & (self.months[1:] > month)
        return np.flatnonzero(skips)

    def mark_defaults(self, triggered: Mask, probation_months: int) -> None:
        """Put in default the rows in which a cause of default holds, and the months of probation after them."""
        self.triggered = triggered
        self.on_probation = probation_rows(triggered, self.keys, probation_months)
        self.in_default = triggered | self.on_probation

    @cached_property
    def default_spells(self) -> DefaultSpells:
        return find_default_spells(self.in_default, self.first_rows)

    def default_numbers(self) -> Integers:
        """For each spell of default, return its number among those of its owner, counted from 1."""
        start = self.default_spells.start
        owners_first_spell = np.searchsorted(start, self.first_row(start))
        return np.arange(len(start)) - owners_first_spell + 1

    def reference_rows(self, horizon: int) -> Integers:
        """For each spell of default, return the last row that is at least `horizon` months before it.

        An owner that has not been performing for so long gives its first performing row.
        """
        spells = self.default_spells
        last_row_before_horizon = self.span(spells.start, first=-horizon, last=-horizon).end - 1
        return np.maximum(last_row_before_horizon, spells.performing_since)

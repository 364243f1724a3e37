"""Dates at the precision that they were written in, and the date up to which a ledger is complete."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array, Integers, Mask
from baselcli.tables import Chunk, add_months, first_days, last_day, months_of

NEVER = np.datetime64("9999-12-31")
_BUSY_LEDGER_ROWS, _STRAY_SHARE = 20, 0.01
_HALF_A_YEAR, _FIVE_YEARS = 183, 1826


class Dates(NamedTuple):
    """The first and last day of what was written: one day, or a month, quarter or year. A blank is NEVER."""

    first: Array
    last: Array

    @classmethod
    def read(cls, chunk: Chunk, column: str | None) -> "Dates":
        if column is None:
            return cls(np.full(len(chunk), NEVER), np.full(len(chunk), NEVER))
        first = chunk.dates(column)
        first = np.where(np.isnat(first), NEVER, first)
        if pa.types.is_temporal(chunk.raw(column).type):
            return cls(first, first)
        codes, moments = chunk.moments(column)
        return cls(first, np.array([*map(last_day, moments), NEVER], "datetime64[D]")[codes])

    @classmethod
    def required(cls, chunk: Chunk, column: str) -> "Dates":
        chunk.required_dates(column)
        return cls.read(chunk, column)

    def take(self, rows: Integers | Mask) -> "Dates":
        return Dates(self.first[rows], self.last[rows])

    @property
    def is_period(self) -> Mask:
        return self.first != self.last

    def comparable_to(self, start: "Dates") -> Array:
        """As days to set against `start.first`. Where either is no day, they lie whole months apart."""
        months = np.maximum(months_of(self.first) - months_of(start.first), 0)
        return np.where(self.is_period | start.is_period, add_months(start.first, months), self.first)

    def months_later(self, months: int) -> Array:
        """The day on which this many months have passed."""
        month_ends = first_days(months_of(self.first) + months + 1) - 1
        return np.where(self.is_period, month_ends, add_months(self.first, months))


class Sightings(NamedTuple):
    """Distinct days, the rows that hold each, and the position of the first of those."""

    days: Array
    rows: Integers
    positions: Integers

    @classmethod
    def of(cls, days: Array, positions: Integers) -> "Sightings":
        return cls(days, np.ones(len(days), np.int64), positions)._merged()

    def _merged(self) -> "Sightings":
        days, places = np.unique(self.days, return_inverse=True)
        positions = np.full(len(days), np.iinfo(np.int64).max)
        np.minimum.at(positions, places, self.positions)
        return Sightings(days, np.bincount(places, self.rows, len(days)).astype(np.int64), positions)

    def plus(self, other: "Sightings") -> "Sightings":
        return Sightings(*map(np.append, self, other))._merged()


def last_credible_day(days: Array, rows: Integers, cutoff: int) -> np.datetime64:
    """The latest day, apart from strays: a few rows that follow a long silence.

    In a busy ledger that is half a year, and three times any recent silence. In a small one, where silences are
    natural, it is five years and the cutoff.
    """
    days, places = np.unique(days, return_inverse=True)
    rows_so_far = np.cumsum(np.bincount(places, rows))
    total, silences = rows_so_far[-1], np.diff(days).astype(int)
    is_busy = total >= _BUSY_LEDGER_ROWS
    most_strays = max(2, _STRAY_SHARE * total) if is_busy else 1
    for step in np.flatnonzero((total - rows_so_far[:-1] <= most_strays) & (rows_so_far[:-1] > 1)):
        recent = silences[max(0, step - _BUSY_LEDGER_ROWS) : step].max(initial=0)
        if silences[step] > max(_FIVE_YEARS, 31 * cutoff):
            return days[step]
        if is_busy and step > 1 and silences[step] > max(_HALF_A_YEAR, 3 * recent):
            return days[step]
    return days[-1]

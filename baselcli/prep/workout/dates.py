"""Dates at the precision in which they were written: a day, a month, a quarter or a year."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array, Integers, Mask
from baselcli.tables import Chunk, add_months, first_days, last_day, months_of

NEVER = np.datetime64("9999-12-31")
"""This stands in for a blank date, such as that of a cure which has not happened."""


class WrittenDates(NamedTuple):
    """The first and the last day of what each cell holds. They are the same if it holds a day, and NEVER if blank."""

    first: Array
    last: Array

    @classmethod
    def read(cls, chunk: Chunk, column: str | None) -> "WrittenDates":
        """Read a column that may have blanks. Without a column, every date is NEVER."""
        if column is None:
            return cls(np.full(len(chunk), NEVER), np.full(len(chunk), NEVER))
        first = chunk.dates(column)
        first = np.where(np.isnat(first), NEVER, first)
        if pa.types.is_temporal(chunk.raw(column).type):
            return cls(first, first)
        codes, parsed_dates = chunk.parsed_dates(column)
        last_days = np.array([*map(last_day, parsed_dates), NEVER], "datetime64[D]")  # A blank has the code −1.
        return cls(first, last_days[codes])

    @classmethod
    def required(cls, chunk: Chunk, column: str) -> "WrittenDates":
        """Read a column, and refuse a blank in it."""
        chunk.required_dates(column)
        return cls.read(chunk, column)

    def take(self, rows: Integers | Mask) -> "WrittenDates":
        return WrittenDates(self.first[rows], self.last[rows])

    @property
    def is_given(self) -> Mask:
        return self.first != NEVER

    @property
    def is_period(self) -> Mask:
        """Whether the cell holds a month, a quarter or a year, and not a day."""
        return self.first != self.last

    def comparable_to(self, start: "WrittenDates") -> Array:
        """Return days that can be set against `start.first`. Where either is a period, they lie whole months apart."""
        months_apart = np.maximum(months_of(self.first) - months_of(start.first), 0)
        return np.where(self.is_period | start.is_period, add_months(start.first, months_apart), self.first)

    def months_later(self, months: int) -> Array:
        """Return the day on which so many months have passed. For a period, that is the end of a month."""
        month_ends = first_days(months_of(self.first) + months + 1) - 1
        return np.where(self.is_period, month_ends, add_months(self.first, months))

"""Splitting by date, so that the development sample cannot see the holdout's outcomes."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.formulas.arrays import Mask
from baselcli.sample import DEFAULT_DATE
from baselcli.tables import Chunk, Needs, Table, date_option, months_of, period_label


class _Overlap(NamedTuple):
    """Of the development rows: defaults after the holdout's first month, and their waits from the as-of month."""

    defaults: int
    waits: set[int]


@dataclass(frozen=True)
class TimeSplit:
    """The holdout is from `start`. Development rows are at least `gap` months before its first month with rows."""

    column: str
    start: np.datetime64
    gap: int
    first_month: int = 0

    @classmethod
    def of(cls, table: Table, column: str, test_from: str, gap: int) -> "TimeSplit":
        split = cls(table.column(column, "--date"), np.datetime64(date_option(test_from, "--test-from").start), gap)
        if not (months := table.sum(split._holdout_months, split.needs, "Reading dates")):
            raise InputError(
                f"The test sample would be empty: --test-from {quoted(test_from)} is outside the dates in {table.name}."
            )
        return replace(split, first_month=min(months))

    @property
    def needs(self) -> Needs:
        return Needs(text=[self.column])

    def is_late(self, chunk: Chunk) -> Mask:
        return chunk.required_dates(self.column) >= self.start

    def is_outside_gap(self, chunk: Chunk) -> Mask:
        return self.is_late(chunk) | (months_of(chunk.dates(self.column)) + self.gap <= self.first_month)

    def _holdout_months(self, chunk: Chunk) -> set[int]:
        return set(np.unique(months_of(chunk.dates(self.column)[self.is_late(chunk)])).tolist())

    def _overlap(self, default_date: str, chunk: Chunk) -> _Overlap:
        ends = chunk.dates(default_date)
        dated = ~self.is_late(chunk) & ~np.isnat(ends)
        starts, months = months_of(chunk.dates(self.column)[dated]), months_of(ends[dated])
        return _Overlap(int((months > self.first_month).sum()), set(np.unique(months - starts).tolist()))

    def warn_of_overlap(self, table: Table) -> None:
        default_date = table.find(DEFAULT_DATE)
        if default_date is None or default_date == self.column:
            return
        overlap = table.sum(partial(self._overlap, default_date), self.needs + Needs(text=[default_date]))
        if overlap.defaults:
            table.runtime.warn(
                f"The development sample sees the future: {counted(overlap.defaults, 'default')} in it came after "
                f"{period_label(self.first_month)}, when the holdout starts. Pass --gap {max(overlap.waits)}."
            )

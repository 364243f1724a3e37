"""Splitting by date, so that the development sample cannot see the holdout's outcomes."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.formulas.arrays import Mask
from baselcli.sample import DEFAULT_DATE
from baselcli.tables import Chunk, Needs, Table, months_of, parse_date_option, period_label


class _DevelopmentDefaults(NamedTuple):
    """When the defaults of the development rows happen. It adds up over chunks."""

    after_holdout_starts: int
    """The number of defaults that come after the holdout's first month."""
    months_to_default: set[int]
    """The distinct numbers of months from a row's date to its default."""


@dataclass(frozen=True)
class OutOfTimeSplit:
    """The holdout has the rows from `start` on. Development rows are at least `gap` months before its first month."""

    date_column: str
    start: np.datetime64
    gap: int
    first_holdout_month: int = 0
    """The first month from `start` on that has rows."""

    @classmethod
    def of(cls, table: Table, date_column: str, test_from: str, gap: int) -> "OutOfTimeSplit":
        """Find the holdout's first month in the table, and refuse a date after all of its rows."""
        column = table.column(date_column, "--date")
        split = cls(column, np.datetime64(parse_date_option(test_from, "--test-from").start), gap)
        holdout_months = table.sum(split._holdout_months, split.needs, "Reading dates")
        if not holdout_months:
            raise InputError(
                f"The test sample would be empty: --test-from {quoted(test_from)} is outside the dates in {table.name}."
            )
        return replace(split, first_holdout_month=min(holdout_months))

    @property
    def needs(self) -> Needs:
        return Needs(text=[self.date_column])

    def is_in_holdout_period(self, chunk: Chunk) -> Mask:
        return chunk.required_dates(self.date_column) >= self.start

    def is_outside_gap(self, chunk: Chunk) -> Mask:
        """Mark the rows of the holdout's period, and those that are at least the gap before it."""
        is_in_holdout_period = self.is_in_holdout_period(chunk)
        is_before_gap = months_of(chunk.dates(self.date_column)) + self.gap <= self.first_holdout_month
        return is_in_holdout_period | is_before_gap

    def warn_of_overlap(self, table: Table) -> None:
        """Warn if the table has dates of default, and a development row defaults after the holdout starts."""
        default_column = table.find(DEFAULT_DATE)
        if default_column is None or default_column == self.date_column:
            return
        task = partial(self._development_defaults, default_column)
        defaults = table.sum(task, self.needs + Needs(text=[default_column]))
        if defaults.after_holdout_starts:
            table.runtime.notices.warn(
                "outcomes_overlap_holdout",
                f"The development sample sees the future: {counted(defaults.after_holdout_starts, 'default')} in it "
                f"came after {period_label(self.first_holdout_month)}, when the holdout starts. "
                f"Pass --gap {max(defaults.months_to_default)}.",
            )

    def _holdout_months(self, chunk: Chunk) -> set[int]:
        dates = chunk.dates(self.date_column)[self.is_in_holdout_period(chunk)]
        return set(np.unique(months_of(dates)).tolist())

    def _development_defaults(self, default_column: str, chunk: Chunk) -> _DevelopmentDefaults:
        default_dates = chunk.dates(default_column)
        is_development_default = ~self.is_in_holdout_period(chunk) & ~np.isnat(default_dates)
        row_months = months_of(chunk.dates(self.date_column)[is_development_default])
        default_months = months_of(default_dates[is_development_default])
        return _DevelopmentDefaults(
            after_holdout_starts=int((default_months > self.first_holdout_month).sum()),
            months_to_default=set(np.unique(default_months - row_months).tolist()),
        )

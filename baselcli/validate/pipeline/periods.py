"""The months, quarters or years of a date column, as segments."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.model import AuditedRows
from baselcli.specs import Spec, Text, option
from baselcli.tables import MONTHS_IN, Chunk, Frequency, Needs, Segments, Table, months_of, period_label

MONTH = "month"
"""The name, among the scored rows, of the months since the first date. Only a dated sample has it."""
_MAX_DEFAULT_PERIODS = 16


class PeriodSpec(Spec):
    """How a sample is cut into periods."""

    date: Text | None = option(None, "Date column. Tests the level over its years, and each of its periods.", "COL")
    frequency: Frequency | None = option(
        None, f"Length of those periods. Default: the shortest that gives at most {_MAX_DEFAULT_PERIODS}.", needs="date"
    )


@dataclass(frozen=True)
class DatePeriods(Segments):
    """The periods of a date column that have rows, in the order of time."""

    numbers: list[int]
    """The number of each period, counted from the start of 1970."""
    months: int
    """The length of a period."""
    first_month: int

    def codes(self, chunk: Chunk) -> Integers:
        assert self.column
        return np.searchsorted(self.numbers, months_of(chunk.required_dates(self.column)) // self.months)


@dataclass(frozen=True)
class MonthsElapsed:
    """The number of months from the sample's first date to each row's."""

    periods: DatePeriods

    @property
    def needs(self) -> Needs:
        return self.periods.needs

    def values(self, rows: AuditedRows) -> Floats:
        assert self.periods.column
        return (months_of(rows.chunk.required_dates(self.periods.column)) - self.periods.first_month).astype(float)


def periods_of(table: Table, spec: PeriodSpec) -> Segments:
    """Return the periods of the spec's date column. Without a date, all rows are one segment."""
    if spec.date is None:
        return Segments.of(table, None)
    column = table.column(spec.date, "--date")
    months = table.sum(partial(distinct_months, column), Needs(text=[column]), "Reading dates")
    frequency = spec.frequency or _default_frequency(months)
    numbers = _period_numbers(months, frequency)
    names = [period_label(number, frequency) for number in numbers]
    return DatePeriods(column, names, numbers, MONTHS_IN[frequency], first_month=min(months, default=0))


def _default_frequency(months: set[int]) -> Frequency:
    """Return the shortest length of period that does not give too many periods."""
    for frequency in ("month", "quarter"):
        if len(_period_numbers(months, frequency)) <= _MAX_DEFAULT_PERIODS:
            return frequency
    return "year"


def _period_numbers(months: set[int], frequency: Frequency) -> list[int]:
    return sorted({month // MONTHS_IN[frequency] for month in months})


def distinct_months(column: str, chunk: Chunk) -> set[int]:
    """Return the months that have rows, counted from the start of 1970."""
    return set(np.unique(months_of(chunk.required_dates(column))).tolist())

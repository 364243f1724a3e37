"""The months, quarters or years of a date column, as segments."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.formulas.arrays import Integers
from baselcli.specs import Spec, Text, option
from baselcli.tables import MONTHS_IN, Chunk, Frequency, Needs, Segments, Table, months_of, period_label

_MOST_PERIODS = 16
_FINEST_FIRST: tuple[Frequency, ...] = ("month", "quarter", "year")


class PeriodSpec(Spec):
    date: Text | None = option(None, "Also go through the periods of this date column.", "COL")
    frequency: Frequency | None = option(
        None, f"Length of those periods. Default: the shortest that gives at most {_MOST_PERIODS}."
    )


@dataclass(frozen=True)
class Periods(Segments):
    """Those that have rows, in the order of time."""

    numbers: list[int]
    months: int

    def codes(self, chunk: Chunk) -> Integers:
        assert self.column
        return np.searchsorted(self.numbers, months_of(chunk.required_dates(self.column)) // self.months)


def periods_of(table: Table, spec: PeriodSpec) -> Segments:
    """Without a date, all rows are one segment."""
    if spec.date is None:
        return Segments.of(table, None)
    column = table.column(spec.date, "--date")
    months = table.sum(partial(_months, column), Needs(text=[column]), "Reading dates")
    for frequency in [spec.frequency] if spec.frequency else _FINEST_FIRST:
        numbers = sorted({month // MONTHS_IN[frequency] for month in months})
        if len(numbers) <= _MOST_PERIODS:
            break
    return Periods(column, [period_label(number, frequency) for number in numbers], numbers, MONTHS_IN[frequency])


def _months(column: str, chunk: Chunk) -> set[int]:
    return set(np.unique(months_of(chunk.required_dates(column))).tolist())

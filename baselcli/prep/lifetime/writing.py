"""The output's rows: the columns of a snapshot, with the loan's vintage, age and event, and the economic series."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats, Integers
from baselcli.history import History
from baselcli.prep.lifetime.at_risk import LoanOnBook, TimeAtRisk
from baselcli.prep.lifetime.spec import LifetimeRowsSpec
from baselcli.scenario import MAX_SECTIONS
from baselcli.tables import (
    CarriedColumns,
    Chunk,
    Needs,
    OutputPart,
    PartWriter,
    RowValues,
    Segments,
    months_of,
    period_label,
    to_arrow,
)


@dataclass(frozen=True)
class MonthlySeries:
    """The macroeconomic series that are joined to the loans, for each section and each month of the history."""

    sections: Segments
    grids: dict[str, Floats]
    """Each series as an array of sections by months."""
    first_month: int

    @classmethod
    def of(cls, history: History, spec: LifetimeRowsSpec) -> "MonthlySeries":
        months = range(history.months[0], history.months[-1] + 1)
        sections = Segments.of(history.table, spec.section, "--section", MAX_SECTIONS)
        grids = []
        if spec.series:
            grids = spec.series_grids(history.table, spec.section, spec.date, sections.names, months, "month")
        names = [name for name, _ in grids]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"Two series are named {quoted(repeated[0])}. Rename one at its source.")
        return cls(sections, dict(grids), months.start)

    def values_at(self, sections: Integers, months: Integers) -> dict[str, Floats]:
        """Return each series for rows in these sections and months."""
        return {name: grid[sections, months - self.first_month] for name, grid in self.grids.items()}


class _OutputRows(NamedTuple):
    """The rows that a chunk of snapshots gives. Each array has an entry for each row of the output."""

    snapshots: Integers
    """The row of the chunk whose columns are carried over."""
    months: Integers
    """The month for which the series are looked up."""
    opened: Integers
    columns: dict[str, Any]


def _book_rows(loans: LoanOnBook, months: Integers) -> _OutputRows:
    """Return a row for each loan on the book, with its age, its arrears and whether it is in default."""
    columns = {"age": months - loans.opened, "dpd": loans.dpd, "defaulted": loans.defaulted}
    return _OutputRows(np.arange(len(months)), months, loans.opened, columns)


def _spell_rows(spells: TimeAtRisk, months: Integers) -> _OutputRows:
    """Return a row for each spell at risk, with the loan's age at its entry and at its exit."""
    entry_age = months - spells.opened
    columns = {"entry": entry_age, "exit": entry_age + spells.months, "event": spells.event}
    return _OutputRows(np.arange(len(months)), months, spells.opened, columns)


def _monthly_rows(at_risk: TimeAtRisk, snapshot_months: Integers) -> _OutputRows:
    """Return a row for each month at risk.

    A snapshot that is followed by a hole stands for each month of that hole, and the event is in the last of them.
    """
    lengths = at_risk.months.astype(np.intp)
    snapshots = np.repeat(np.arange(len(lengths)), lengths)
    months_to_come = np.cumsum(lengths)[snapshots] - 1 - np.arange(len(snapshots))
    months = (snapshot_months + lengths)[snapshots] - months_to_come
    opened = at_risk.opened[snapshots]

    distinct_months, month_indices = np.unique(months, return_inverse=True)
    columns = {
        "period": pa.array([period_label(month) for month in distinct_months], pa.string()).take(month_indices),
        "age": months - opened,
        "event": np.where(months_to_come == 0, at_risk.event[snapshots], 0).astype(np.int8),
    }
    return _OutputRows(snapshots, months, opened, columns)


@dataclass(frozen=True)
class LifetimeRowWriter:
    """The task that turns a chunk of the history into a part of the output."""

    spec: LifetimeRowsSpec
    date_column: str
    row_values: RowValues
    """A `LoanOnBook` for each row of the book, or else a `TimeAtRisk` for each row at risk."""
    series: MonthlySeries
    carrier: CarriedColumns
    write: PartWriter

    @property
    def needs(self) -> Needs:
        return self.carrier.needs + self.series.sections.needs + Needs(text=[self.date_column])

    def __call__(self, chunk: Chunk) -> tuple[list[OutputPart], dict[str, int]]:
        """Return the written part, and the number of its rows in which each series has no value."""
        width = len(LoanOnBook._fields if self.spec.book else TimeAtRisk._fields)
        is_used, values = self.row_values.read(chunk, width)
        chunk = chunk.filter(is_used)
        rows = self._output_rows(values[:, is_used].astype(np.int64), months_of(chunk.dates(self.date_column)))

        sections = self.series.sections.codes(chunk)[rows.snapshots]
        series = self.series.values_at(sections, rows.months)
        added = {"vintage": 1970 + rows.opened // 12, **series, **rows.columns}
        carried = self.carrier(chunk).take(rows.snapshots)
        columns = {name: carried[name] for name in carried.schema.names if name not in added}
        columns |= {name: to_arrow(column) for name, column in added.items()}
        blank_counts = {name: int(np.isnan(column).sum()) for name, column in series.items()}
        return [self.write(pa.record_batch(columns))], blank_counts

    def _output_rows(self, values: Integers, months: Integers) -> _OutputRows:
        if self.spec.book:
            return _book_rows(LoanOnBook(*values), months)
        if self.spec.spells:
            return _spell_rows(TimeAtRisk(*values), months)
        return _monthly_rows(TimeAtRisk(*values), months)

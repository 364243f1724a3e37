"""A panel in memory. Each column is a grid: an array of sections by calendar periods, in which a gap is NaN."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.tables import (
    MISSING_LEVEL,
    MONTHS_IN,
    Chunk,
    Frequency,
    Needs,
    ParsedDate,
    Segments,
    Table,
    first_repeated_row,
    frequency_of,
    months_of,
    period_label,
)

MAX_SECTIONS = 50_000
MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Panel:
    """Columns of numbers by section and period."""

    sections: list[str]
    first_period: int
    frequency: Frequency
    has_row: Mask
    """Whether the table has a row for each section and period."""
    columns: dict[str, Floats]

    @classmethod
    def read(
        cls,
        table: Table,
        section: str | None,
        period: str,
        columns: Sequence[str],
        frequency: Frequency | None = None,
        *,
        frequency_flag: str | None = None,
    ) -> "Panel":
        """Read a table that has one row for each section and period. The columns keep the spelling given here.

        Without `frequency`, the table's periods decide it. One that is longer than the table's must not merge rows.
        A `frequency` is a model's, as the period's column then is, unless it comes from a `frequency_flag`.
        """
        is_of_model = frequency is not None and frequency_flag is None
        period = table.column(period, "" if is_of_model else "--period")
        sections = Segments.of(table, section, "--section", MAX_SECTIONS)
        in_table = table_frequency(table, period)
        frequency = frequency or in_table
        source = frequency_flag or "The model"
        if MONTHS_IN[frequency] < MONTHS_IN[in_table]:
            raise InputError(f"{table.name} has a row a {in_table}. {source} needs a row a {frequency}.")
        table_columns = [table.column(name) for name in columns]
        needs = sections.needs + Needs(table_columns, [period])
        codes, dates, positions, *values = table.gather(partial(dated_rows, sections, period, table_columns), needs)

        periods = months_of(dates) // MONTHS_IN[frequency]
        first_period = int(periods.min())
        length = int(np.ptp(periods)) + 1
        if len(sections.names) * length > MAX_CELLS:
            raise InputError(
                f"{table.name} spans {len(sections.names):,} sections by {length:,} periods, over the limit of "
                f"{MAX_CELLS:,} cells."
            )
        cells = codes * length + periods - first_period
        cell_name = partial(_cell_name, sections, first_period, length, frequency)
        remedy = "Keep one row a section and period." if section else "Keep one row a period, or give --section."
        if frequency != in_table:
            remedy = f"{source} needs a row a {frequency}, and rows are not merged. `prep panel --frequency` does that."
        refuse_repeated_cells(table, cells, positions, cell_name, remedy)

        def as_grid(column: Array) -> Floats:
            grid = np.full((len(sections.names), length), np.nan)
            grid.flat[cells] = column
            return grid

        return cls(
            sections=sections.names,
            first_period=first_period,
            frequency=frequency,
            has_row=~np.isnan(as_grid(cells)),
            columns=dict(zip(columns, map(as_grid, values), strict=True)),
        )

    @property
    def length(self) -> int:
        """The number of periods from the first to the last."""
        return self.has_row.shape[1]

    def labels(self) -> list[str]:
        """Return the label of each period, such as 2024Q1."""
        return [period_label(self.first_period + step, self.frequency) for step in range(self.length)]


def lagged(grid: Floats, lag: int) -> Floats:
    """Return each cell's value `lag` periods earlier in its own section."""
    shifted = np.full(grid.shape, np.nan)
    shifted[:, lag:] = grid[:, : max(grid.shape[1] - lag, 0)]
    return shifted


def nan_mean(grid: Floats, axis: int) -> Floats:
    """Return the mean of the values that are not NaN. Where all are NaN, so is the mean, and numpy does not warn."""
    counts = (~np.isnan(grid)).sum(axis=axis)
    return np.nansum(grid, axis=axis) / np.where(counts > 0, counts, np.nan)


def table_frequency(table: Table, period: str) -> Frequency:
    """Return the frequency of a column of periods or dates, which must all be written one way."""
    dates = sorted(table.sum(partial(_distinct_dates, period), Needs(text=[period])))
    if not dates:
        raise InputError(f"{table.name} has no rows with a period in {quoted(period)}.")
    if len({MONTHS_IN[date.grain] for date in dates}) > 1:
        raise InputError(
            f"{table.name}: column {quoted(period)} mixes periods of different lengths. Write them all one way."
        )
    return frequency_of(dates)


def _distinct_dates(column: str, chunk: Chunk) -> set[ParsedDate]:
    return set(chunk.parsed_dates(column)[1])


def dated_rows(sections: Segments, period: str, columns: Sequence[str], chunk: Chunk) -> list[Array]:
    """Return each row's section, date and position in the table, followed by the values of `columns`."""
    codes = sections.codes(chunk)
    if sections.column and sections.names[-1] == MISSING_LEVEL:
        chunk.refuse(codes == len(sections.names) - 1, sections.column, "but every row needs a section. Fill it in.")
    return [codes, chunk.required_dates(period), chunk.positions, *map(chunk.numbers, columns)]


def refuse_repeated_cells(
    table: Table, cells: Integers, positions: Integers, cell_name: Callable[[int], str], remedy: str
) -> None:
    """Refuse two rows for one section and period. `cells` numbers each row's pair, and `cell_name` names a number."""
    rows = pa.record_batch({"id": cells, "position": positions})
    if repeated := first_repeated_row(rows, ["id"]):
        raise InputError(
            f"{table.locate(repeated.position)}: a duplicate row for {cell_name(int(repeated.key))}; "
            f"the first is at {table.locate(repeated.first_position)}. {remedy}"
        )


def _cell_name(sections: Segments, first_period: int, length: int, frequency: Frequency, cell: int) -> str:
    section, step = divmod(cell, length)
    period = period_label(first_period + step, frequency)
    return f"{quoted(sections.names[section])} in {period}" if sections.column else period

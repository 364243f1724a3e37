"""A panel in memory: each column as a grid of sections by calendar periods, in which a gap is NaN."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.tables import (
    MISSING,
    MONTHS_IN,
    Chunk,
    Frequency,
    Moment,
    Needs,
    Segments,
    Table,
    frequency_of,
    months_of,
    period_label,
)

MAX_SECTIONS = 50_000
MAX_CELLS = 20_000_000


def _moments(column: str, chunk: Chunk) -> set[Moment]:
    return set(chunk.moments(column)[1])


def table_frequency(table: Table, period: str) -> Frequency:
    moments = sorted(table.sum(partial(_moments, period), Needs(text=[period])))
    if not moments:
        raise InputError(f"{table.name} has no rows with a period in {quoted(period)}.")
    if len({MONTHS_IN[moment.grain] for moment in moments}) > 1:
        raise InputError(
            f"{table.name}: column {quoted(period)} mixes periods of different lengths. Write them all one way."
        )
    return frequency_of(moments)


def dated_rows(sections: Segments, period: str, columns: Sequence[str], chunk: Chunk) -> list[Array]:
    """Each row's section, date and position, then its `columns`."""
    codes = sections.codes(chunk)
    if sections.column and sections.names[-1] == MISSING:
        chunk.refuse(codes == len(sections.names) - 1, sections.column, "but every row needs a section. Fill it in.")
    return [codes, chunk.required_dates(period), chunk.positions, *map(chunk.numbers, columns)]


@dataclass(frozen=True)
class Panel:
    sections: list[str]
    first: int
    frequency: Frequency
    present: Mask
    columns: dict[str, Floats]

    @classmethod
    def read(
        cls, table: Table, section: str | None, period: str, columns: Sequence[str], frequency: Frequency | None = None
    ) -> "Panel":
        """`columns` are keyed as given. Without `frequency`, the periods decide it; a coarser one must not merge
        rows."""
        period = table.column(period, "--period")
        sections, own = Segments.of(table, section, "--section", MAX_SECTIONS), table_frequency(table, period)
        if frequency and MONTHS_IN[frequency] < MONTHS_IN[own]:
            raise InputError(f"{table.name} has a row a {own}, but a row a {frequency} is needed.")
        frequency, names = frequency or own, [table.column(name) for name in columns]
        needs = sections.needs + Needs(names, [period])
        codes, dates, positions, *values = table.gather(partial(dated_rows, sections, period, names), needs)
        periods = months_of(dates) // MONTHS_IN[frequency]
        first, shape = int(periods.min()), (len(sections.names), int(np.ptp(periods)) + 1)
        if shape[0] * shape[1] > MAX_CELLS:
            raise InputError(
                f"{table.name} spans {shape[0]:,} sections by {shape[1]:,} periods, over the limit of "
                f"{MAX_CELLS:,} cells."
            )
        cells = codes * shape[1] + periods - first
        remedy = "Keep one row a section and period." if section else "Keep one row a period, or give --section."
        refuse_repeats(table, cells, positions, partial(_cell_name, sections, first, shape[1], frequency), remedy)

        def spread(column: Array) -> Floats:
            grid = np.full(shape, np.nan)
            grid.flat[cells] = column
            return grid

        return cls(
            sections=sections.names,
            first=first,
            frequency=frequency,
            present=~np.isnan(spread(cells)),
            columns=dict(zip(columns, map(spread, values), strict=True)),
        )

    @property
    def length(self) -> int:
        return self.present.shape[1]

    def labels(self, ahead: int = 0) -> list[str]:
        return [period_label(self.first + step, self.frequency) for step in range(self.length + ahead)]


def _cell_name(sections: Segments, first: int, length: int, frequency: Frequency, cell: int) -> str:
    section, step = divmod(cell, length)
    period = period_label(first + step, frequency)
    return f"{quoted(sections.names[section])} in {period}" if sections.column else period


def refuse_repeats(table: Table, cells: Integers, positions: Integers, name: Callable[[int], str], remedy: str) -> None:
    """`cells` numbers each row's section and period, and `name` says which a number stands for."""
    import pandas as pd

    if len(repeats := np.flatnonzero(pd.Index(cells).duplicated())):
        second = repeats[0]
        first = np.argmax(cells == cells[second])
        raise InputError(
            f"{table.locate(positions[second])}: a duplicate row for {name(int(cells[second]))}; "
            f"the first is at {table.locate(positions[first])}. {remedy}"
        )


def lagged(grid: Floats, lag: int) -> Floats:
    """Each cell's value `lag` periods earlier in its own section."""
    shifted = np.full(grid.shape, np.nan)
    shifted[:, lag:] = grid[:, : max(grid.shape[1] - lag, 0)]
    return shifted


def known_mean(grid: Floats, axis: int) -> Floats:
    """The mean of what is not NaN, or NaN."""
    counts = (~np.isnan(grid)).sum(axis=axis)
    return np.nansum(grid, axis=axis) / np.where(counts > 0, counts, np.nan)

"""Reading tables of macroeconomic series, which may be regional or national.

A long table has a row for each period, and a column for each series. A wide table holds one series, and has a column
for each period.
"""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Array, Floats
from baselcli.scenario.alignment import NATIONAL, MacroSeries, PeriodGrid
from baselcli.scenario.panel import MAX_SECTIONS, dated_rows, refuse_repeated_cells, table_frequency
from baselcli.specs import Repeated, Spec, Text, Topic
from baselcli.tables import (
    Chunk,
    Frequency,
    Needs,
    Segments,
    Table,
    TableInput,
    level_key,
    months_of,
    open_beside,
    open_table,
    parse_both_orders,
    to_arrow,
)

JOINS = Topic("Look-ups and economic series")
_PERIOD_NAMES = ("period", "date", "month", "quarter", "year")
# The null character keeps these two names apart from that of any series.
_MELTED_SECTION = "\0section"
_MELTED_PERIOD = "\0period"


class SeriesSpec(Spec):
    """The options that join macroeconomic series to a loan history."""

    series: Annotated[tuple[TableInput, ...], Repeated] = JOINS.option(
        (), "Table of economic series, long or wide; NAME=FILE names a wide one. May repeat.", "TABLE"
    )
    series_section: Text | None = JOINS.option(
        None, "The series' column of regions or segments. Default: found by name or content.", "COL"
    )
    series_period: Text | None = JOINS.option(
        None, "The series' column of periods. Default: found by name or content.", "COL"
    )

    def series_grids(
        self, table: Table, section: str | None, date: str, sections: list[str], periods: range, frequency: Frequency
    ) -> list[tuple[str, Floats]]:
        """Return the name of each series, and its values as sections by periods.

        `section` and `date` are columns of the history `table`. A table of series is likely to use the same names.
        """
        grid = PeriodGrid(sections, periods, frequency)
        section_column = self.series_section or section or "section"
        period_column = self.series_period or date
        grids: list[tuple[str, Floats]] = []
        for argument in self.series:
            name, source = _name_and_source(argument)
            series_table = open_beside(table, source)
            series = read_series(series_table, name, section_column, sections, period_column, has_series_flags=True)
            grids += grid.align(series, series_table).items()
        return grids


def _name_and_source(argument: TableInput) -> tuple[str, TableInput]:
    """Split NAME=FILE. A file that is given no name is named after itself."""
    if isinstance(argument, str) and "=" in argument and not os.path.exists(argument):
        name, _, source = argument.partition("=")
        return name, source
    if isinstance(argument, str | os.PathLike):
        return Path(argument).name.partition(".")[0], argument
    return "series", argument


def period_columns(table: Table) -> list[str]:
    """Return the columns of a wide table that are named as periods. A long table has none."""
    periods = [column for column in table.columns if any(parse_both_orders(column))]
    return periods if len(periods) > 1 else []


def read_series(
    table: Table,
    name: str,
    likely_section: str | None,
    sections: Sequence[str],
    likely_period: str | None,
    columns: Sequence[str] | None = None,
    *,
    has_series_flags: bool = False,
) -> MacroSeries:
    """Read the series of a long or a wide table.

    The one series of a wide table is called `name`. From a long table, `columns` are read, or else every column of
    numbers. `likely_section` and `likely_period` are the first names to try for those two columns. If they are not
    found, the error advises the flags of `SeriesSpec` only if the command `has_series_flags`.
    """
    if periods := period_columns(table):
        remedy = "Name it with --series-section." if has_series_flags else "Add one, or keep only one row."
        return _read_wide(table, name, likely_section, sections, periods, remedy)
    kinds = table.kinds(table.columns)
    period = _period_column(table, likely_period, [column for column in kinds if kinds[column] == "date"])
    if period is None:
        remedy = "Name it with --series-period." if has_series_flags else 'Call that column "period".'
        raise InputError(f"{table.name} has no column of periods, and no columns named as periods. {remedy}")
    others = [column for column in table.columns if column != period]
    section = _section_column(table, likely_section, sections, others)
    if columns is None:
        columns = [column for column in others if kinds[column] in ("integer", "number") and column != section]
    return _read_long(table, section, period, columns)


def _period_column(table: Table, likely_name: str | None, date_columns: Sequence[str]) -> str | None:
    """Find the column of periods by its name or, failing that, as the first column of dates."""
    for name in (likely_name, *_PERIOD_NAMES):
        if name and (column := table.find(name)):
            return column
    return next(iter(date_columns), None)


def _section_column(
    table: Table, likely_name: str | None, sections: Sequence[str], candidates: Sequence[str]
) -> str | None:
    """Find the column of sections by its name or, failing that, as the text column that holds most of them."""
    if likely_name and (named := table.find(likely_name)):
        return named
    keys = set(map(level_key, sections))
    kinds = table.kinds(candidates)
    matches = {}
    for column in candidates:
        if kinds[column] == "text":
            levels = Segments.of(table, column, limit=MAX_SECTIONS).names
            matches[column] = len(keys & set(map(level_key, levels)))
    return max(matches, key=lambda column: matches[column]) if any(matches.values()) else None


def _read_wide(
    table: Table, name: str, likely_section: str | None, sections: Sequence[str], periods: Sequence[str], remedy: str
) -> MacroSeries:
    """Read a wide table, by first melting it into a long one. `remedy` is the advice if it names no sections."""
    others = [column for column in table.columns if column not in periods]
    section = _section_column(table, likely_section, sections, others)
    if section is None and table.count() > 1:
        raise InputError(
            f"{table.name} has several rows, but no column holds the sections ({listed(sections, 4)}). {remedy}"
        )
    row_names, values = table.gather(partial(_wide_rows, section, periods), Needs(periods, [section]))
    melted = {
        _MELTED_SECTION: pa.array(np.repeat(row_names, len(periods))),
        _MELTED_PERIOD: [*periods] * len(row_names),
        name: to_arrow(values.ravel()),
    }
    long_table = open_table(pa.table(melted), table.runtime, table.reading, f"{table.name}, read a period to a row")
    return _read_long(long_table, _MELTED_SECTION if section else None, _MELTED_PERIOD, [name])


def _wide_rows(section: str | None, periods: Sequence[str], chunk: Chunk) -> list[Array]:
    """Return each row's section, and the values as rows by periods."""
    names = np.asarray(chunk.identifiers(section)) if section else np.full(len(chunk), "all", object)
    return [names, np.stack([chunk.numbers(period) for period in periods], 1)]


def _read_long(table: Table, section: str | None, period: str, columns: Sequence[str]) -> MacroSeries:
    """Read a long table, which must have at most one row for each section and date."""
    import pandas as pd

    sections = Segments.of(table, section, "--section", MAX_SECTIONS)
    frequency = table_frequency(table, period)
    needs = sections.needs + Needs(columns, [period])
    codes, dates, positions, *values = table.gather(partial(dated_rows, sections, period, columns), needs)
    days = dates.view(np.int64) - dates.view(np.int64).min()
    cells = codes * (days.max() + 1) + days

    def cell_name(cell: int) -> str:
        row = np.argmax(cells == cell)
        return f"{quoted(sections.names[codes[row]])} on {dates[row]}" if section else str(dates[row])

    refuse_repeated_cells(table, cells, positions, cell_name, "Keep one row a date, and a section if there are any.")
    keys = np.array([level_key(name) if section else NATIONAL for name in sections.names])[codes]
    index = pd.MultiIndex.from_arrays([keys, months_of(dates)], names=["section", "month"])
    frame = pd.DataFrame(dict(zip(columns, values, strict=True)), index)
    return MacroSeries(frame.iloc[np.argsort(cells)], frequency, is_national=section is None)

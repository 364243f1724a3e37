"""Economic series, long or wide, regional or national, brought to a panel's sections and periods."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.scenario.panel import MAX_SECTIONS, dated_rows, refuse_repeats, table_frequency
from baselcli.specs import Repeated, Spec, Text, Topic
from baselcli.tables import (
    MONTHS_IN,
    Chunk,
    Data,
    Frequency,
    Needs,
    Segments,
    Table,
    level_key,
    months_of,
    open_beside,
    open_table,
    readings,
    to_arrow,
)

NATIONAL = ""
_PERIOD_NAMES = ("period", "date", "month", "quarter", "year")
JOINS = Topic("Look-ups and economic series")


class SeriesSpec(Spec):
    series: Annotated[tuple[Data, ...], Repeated] = JOINS.option(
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
        """Each series, as sections by periods. `section` and `date` are the history's columns."""
        grids: list[tuple[str, Floats]] = []
        for source in self.series:
            name = Path(source).name.partition(".")[0] if isinstance(source, str | os.PathLike) else "series"
            if isinstance(source, str) and "=" in source and not os.path.exists(source):
                name, _, source = source.partition("=")
            other = open_beside(table, source)
            series, is_national = read_series(
                other, name, self.series_section or section or "section", sections, self.series_period or date
            )
            grids += aligned(other, series, is_national, sections, periods, frequency).items()
        return grids


@dataclass(frozen=True)
class TimeSeries:
    """`frame` is a pandas frame with a column for each series. Its index is the section's `level_key`, or NATIONAL, and
    the month; a daily or weekly series has several rows a month."""

    frame: Any
    frequency: Frequency


def _section_column(table: Table, name: str | None, sections: Sequence[str], others: Sequence[str]) -> str | None:
    """The column with the panel's name for it or, failing that, the text column that holds most of its sections."""
    if name and (found := table.find(name)):
        return found
    keys, kinds = set(map(level_key, sections)), table.kinds(others)
    texts = [column for column in others if kinds[column] == "text"]
    matches = {
        column: len(keys & set(map(level_key, Segments.of(table, column, limit=MAX_SECTIONS).names)))
        for column in texts
    }
    return max(matches, key=lambda column: matches[column]) if any(matches.values()) else None


def _wide_rows(section: str | None, periods: Sequence[str], chunk: Chunk) -> list[Array]:
    names = np.asarray(chunk.identifiers(section)) if section else np.full(len(chunk), "all", object)
    return [names, np.stack([chunk.numbers(period) for period in periods], 1)]


def _melted(table: Table, name: str, section: str | None, periods: Sequence[str]) -> Table:
    names, values = table.gather(partial(_wide_rows, section, periods), Needs(periods, [section]))
    long = {
        "\0section": pa.array(np.repeat(names, len(periods))),
        "\0period": [*periods] * len(names),
        name: to_arrow(values.ravel()),
    }
    return open_table(pa.table(long), table.runtime, table.reading, f"{table.name}, read a period to a row")


def period_columns(table: Table) -> list[str]:
    """The columns that are named as periods, if the table is wide."""
    periods = [column for column in table.columns if any(readings(column))]
    return periods if len(periods) > 1 else []


def read_series(
    table: Table,
    name: str,
    section: str | None,
    sections: Sequence[str],
    period: str | None,
    only: Sequence[str] | None = None,
) -> tuple[TimeSeries, bool]:
    """A table's series, or `only` those columns, and whether they are national. `name` is for the one series of a wide
    table. `section` and `period` are the likely names of those columns."""
    if periods := period_columns(table):
        column = _section_column(table, section, sections, [each for each in table.columns if each not in periods])
        if column is None and table.count() > 1:
            raise InputError(
                f"No column of {table.name} holds the panel's sections ({listed(sections, 4)}). "
                "Name it with --series-section."
            )
        long = _melted(table, name, column, periods)
        return _read(long, "\0section" if column else None, "\0period", [name]), column is None
    kinds = table.kinds(table.columns)
    named = (table.find(each) for each in (period, *_PERIOD_NAMES) if each)
    found = next(filter(None, named), None) or next((column for column in kinds if kinds[column] == "date"), None)
    if found is None:
        raise InputError(
            f"{table.name} has no column of periods, and no columns named as periods. Name it with --series-period."
        )
    column = _section_column(table, section, sections, [each for each in table.columns if each != found])
    values = [each for each in table.columns if kinds[each] in ("integer", "number") and each not in (found, column)]
    return _read(table, column, found, values if only is None else only), column is None


def _read(table: Table, section: str | None, period: str, columns: Sequence[str]) -> TimeSeries:
    import pandas as pd

    sections, frequency = Segments.of(table, section, "--section", MAX_SECTIONS), table_frequency(table, period)
    needs = sections.needs + Needs(columns, [period])
    codes, dates, positions, *values = table.gather(partial(dated_rows, sections, period, columns), needs)
    days = dates.view(np.int64) - dates.view(np.int64).min()
    cells = codes * (days.max() + 1) + days

    def cell_name(cell: int) -> str:
        row = np.argmax(cells == cell)
        return f"{quoted(sections.names[codes[row]])} on {dates[row]}" if section else str(dates[row])

    refuse_repeats(table, cells, positions, cell_name, "Keep one row a date, and a section if there are any.")
    keys = np.array([level_key(name) if section else NATIONAL for name in sections.names])[codes]
    index = pd.MultiIndex.from_arrays([keys, months_of(dates)], names=["section", "month"])
    frame = pd.DataFrame(dict(zip(columns, values, strict=True)), index)
    return TimeSeries(frame.iloc[np.argsort(cells)], frequency)


def aligned(
    table: Table,
    series: TimeSeries,
    is_national: bool,
    sections: Sequence[str],
    periods: range,
    frequency: Frequency,
    interpolate: bool = False,
) -> dict[str, Floats]:
    """Each series as a grid over `sections` and `periods`. Finer periods are averaged. Coarser ones are held or, with
    `interpolate`, joined by straight lines between their middles."""
    frame, months = series.frame, series.frame.index.get_level_values("month")
    length, own_length = MONTHS_IN[frequency], MONTHS_IN[series.frequency]
    step = max(length, own_length)
    means = frame.groupby(["section", months // step]).mean()
    keys = [NATIONAL if is_national else level_key(name) for name in sections]
    steps = np.array(periods) * length // step

    def grid_of(column: Any, at: Integers) -> Floats:
        return column.unstack().reindex(index=keys, columns=at).to_numpy(float, copy=True)

    grids = {name: grid_of(means[name], steps) for name in frame.columns}
    if own_length > length and interpolate:
        from_middle = (np.array(periods) + 0.5) * length / step - (steps + 0.5)
        for name, held in grids.items():
            neighbour = grid_of(means[name], steps + np.sign(from_middle).astype(int))
            held += np.abs(from_middle) * np.nan_to_num(neighbour - held)
    if own_length > length:
        how = "interpolated between" if interpolate else "held through"
        table.runtime.note(f"{table.name} has a value a {series.frequency}, which is {how} its {frequency}s.")
    if frame.index.has_duplicates:
        table.runtime.note(f"{table.name} has several values a month, which are averaged over each {frequency}.")

    seen = frame.notna().groupby(["section", "month"]).any()
    counts = seen.groupby(["section", seen.index.get_level_values("month") // step]).sum()
    for name in frame.columns:
        known = grid_of(counts[name], steps)
        if in_part := int(((known > 0) & (known < step // own_length)).sum()):
            table.runtime.note(f"{quoted(name)} averages only part of the {frequency} in {counted(in_part, 'cell')}.")
    return grids

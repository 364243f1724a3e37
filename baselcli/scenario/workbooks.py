"""Reading the sheets of a supervisor's workbook as plain tables.

Such a sheet has titles, notes and marker rows such as "Projections". Its periods run down a column, as the Bank of
England's do, or along a row under merged headings that name the scenario, as the EBA's do.
"""

import os
from collections.abc import Collection, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import pyarrow as pa

from baselcli.tables import Table, TableInput, open_beside, open_table, parse_both_orders

VALUE = "value"
"""The name of the column of values, in a table whose rows say which variable they hold."""

Cells = list[list[Any]]
Columns = dict[str, pa.Array]


def open_sheets(beside: Table, source: TableInput) -> dict[str, Table]:
    """Return each sheet that has periods, under its title. Any other table is one sheet with an empty title."""
    sheets = {}
    for title, cells in _workbook_cells(source, beside).items():
        if columns := _read_periods_across(cells) or _read_periods_down(cells):
            name = f"{os.fspath(source)}, sheet {title}"
            sheets[title] = open_table(pa.table(columns), beside.runtime, beside.reading, name)
    if not sheets:
        return {"": open_beside(beside, source)}
    beside.runtime.reads(source)
    return sheets


def _workbook_cells(source: TableInput, beside: Table) -> dict[str, Cells]:
    """Return the cells of each sheet. A source that is no readable workbook has none: the ordinary reader takes it."""
    if not isinstance(source, str | os.PathLike) or not os.fspath(source).lower().endswith((".xlsx", ".xlsm", ".xls")):
        return {}
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with open(source, "rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        titles = [title for title in workbook.sheet_names if beside.reading.sheet in (None, title)]
        return {title: workbook.get_sheet_by_name(title).to_python() for title in titles}
    except (CalamineError, OSError):
        return {}


def _read_periods_across(cells: Cells) -> Columns:
    """Read a sheet whose periods run along a row, into a row for each label and period. Another sheet gives nothing.

    The row above the periods, if it has words there, names their scenarios.
    """
    header_row = next((number for number, row in enumerate(cells) if any(map(_is_period, row))), None)
    if header_row is None or not _is_header_of_periods(cells[header_row]):
        return {}
    header = cells[header_row]
    above = cells[header_row - 1] if header_row else [""] * len(header)
    period_places = [place for place, cell in enumerate(header) if _is_period(cell)]
    rows = [row for row in cells[header_row + 1 :] if any(_is_number(row[place]) for place in period_places)]
    if not rows:
        return {}

    columns = {
        "period": _label_array([header[place] for place in period_places] * len(rows)),
        VALUE: _value_array([row[place] for row in rows for place in period_places]),
    }
    scenarios = _merged_headings(above, period_places)
    if len(set(scenarios)) > 1:
        columns["scenario"] = _label_array(scenarios * len(rows))
    for place in range(period_places[0]):
        name = _unique_name(_text(header[place]) or _text(above[place]), columns, place)
        columns[name] = _label_array([row[place] for row in rows for _ in period_places])
    return columns


def _is_header_of_periods(row: Sequence[Any]) -> bool:
    """Return whether a row has several periods, and no figure.

    An index of 2000 looks like a year, so numbers count as periods only where one year follows another.
    """
    if any(_is_number(cell) and not _is_period(cell) for cell in row):
        return False
    periods = [cell for cell in row if _is_period(cell)]
    years = [cell for cell in periods if _is_number(cell)]
    return len(periods) - len(years) > 1 or any(second == first + 1 for first, second in pairwise(years))


def _merged_headings(row: Sequence[Any], places: Sequence[int]) -> list[str]:
    """Return the heading over each of these places. A merged cell holds its text in its first column."""
    headings = {}
    heading = ""
    for place in range(places[0], len(row)):
        heading = _text(row[place]) or heading
        headings[place] = heading
    return [headings[place] for place in places]


def _read_periods_down(cells: Cells) -> Columns:
    """Read a sheet whose periods run down a column. Another sheet gives nothing.

    The header is the fullest row of words above the first period. Rows without a figure are notes, and are left out.
    """
    first_row = next((number for number, row in enumerate(cells) if _has_period_and_figure(row)), None)
    if not first_row:
        return {}
    header = max(reversed(cells[:first_row]), key=lambda row: sum(map(_is_word, row)))
    rows = [row for row in cells[first_row:] if any(map(_is_number, row))]
    # A region's code or an index can look like a year, so the column that is most like periods is taken.
    candidates = [place for place, cell in enumerate(cells[first_row]) if _is_period(cell)]
    period_place = max(candidates, key=lambda place: _likeness_to_periods([row[place] for row in rows]))

    columns: Columns = {}
    for place, heading in enumerate(header):
        column = [row[place] for row in rows]
        if place == period_place:
            columns[_unique_name("period", columns, place)] = _label_array(column)
        elif any(cell != "" for cell in column):
            columns[_unique_name(_text(heading), columns, place)] = _value_array(column)
    return columns


def _has_period_and_figure(row: Sequence[Any]) -> bool:
    return any(map(_is_period, row)) and any(map(_is_number, row))


def _likeness_to_periods(column: Sequence[Any]) -> tuple[bool, bool, int]:
    """Rank a column: first by being all periods, then by having no plain number, and then by its distinct values."""
    return all(map(_is_period, column)), not any(map(_is_number, column)), len(set(column))


def _unique_name(name: str, taken: Collection[str], place: int) -> str:
    """Return a column's name, with its place added if the name is empty or taken."""
    return name if name and name not in taken else f"{name} column{place + 1}".strip()


def _text(cell: Any) -> str:
    if isinstance(cell, date):
        return cell.isoformat()[: len("2024-12-31")]
    return " ".join(str(cell).removesuffix(".0").split())


def _is_period(cell: Any) -> bool:
    return any(parse_both_orders(_text(cell)))


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float)


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and bool(cell.strip()) and not _is_period(cell)


def _label_array(cells: Sequence[Any]) -> pa.Array:
    return pa.array([_text(cell) or None for cell in cells], pa.string())


def _value_array(cells: Sequence[Any]) -> pa.Array:
    """Return the cells as numbers if each is a number or blank, and otherwise as text."""
    if all(_is_number(cell) or cell == "" for cell in cells):
        return pa.array([None if cell == "" else cell for cell in cells], pa.float64())
    return _label_array(cells)

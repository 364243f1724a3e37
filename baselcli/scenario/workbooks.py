"""A supervisor's workbook as plain tables.

Such a sheet has titles, notes and marker rows such as "Projections". Its periods run down a column, as the Bank of
England's do, or along a row under merged headings that name the scenario, as the EBA's do.
"""

import os
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import pyarrow as pa

from baselcli.tables import Data, Table, open_beside, open_table, readings

Cells = list[list[Any]]
VALUE = "value"


def open_sheets(beside: Table, source: Data) -> dict[str, Table]:
    """Each sheet that has periods, under its title. Any other table is one sheet without a title."""
    sheets = {}
    for title, cells in _workbook_cells(source, beside.reading.sheet).items():
        if columns := _periods_across(cells) or _periods_down(cells):
            name = f"{os.fspath(source)}, sheet {title}"
            sheets[title] = open_table(pa.table(columns), beside.runtime, beside.reading, name)
    if not sheets:
        return {"": open_beside(beside, source)}
    beside.runtime.reads(source)
    return sheets


def _workbook_cells(source: Data, chosen: str | None) -> dict[str, Cells]:
    """Nothing if it is no workbook, or cannot be read: the ordinary reader then says why."""
    if not isinstance(source, str | os.PathLike) or not os.fspath(source).lower().endswith((".xlsx", ".xlsm", ".xls")):
        return {}
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with open(source, "rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names if chosen in (None, name)}
    except (CalamineError, OSError):
        return {}


def _text(cell: Any) -> str:
    if isinstance(cell, date):
        return cell.isoformat()[: len("2024-12-31")]
    return " ".join(str(cell).removesuffix(".0").split())


def _is_period(cell: Any) -> bool:
    return any(readings(_text(cell)))


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float)


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and bool(cell.strip()) and not _is_period(cell)


def _labels(cells: Sequence[Any]) -> pa.Array:
    return pa.array([_text(cell) or None for cell in cells], pa.string())


def _values(cells: Sequence[Any]) -> pa.Array:
    if all(_is_number(cell) or cell == "" for cell in cells):
        return pa.array([None if cell == "" else cell for cell in cells], pa.float64())
    return _labels(cells)


def _distinct(name: str, taken: Sequence[str], place: int) -> str:
    return name if name and name not in taken else f"{name} column{place + 1}".strip()


def _is_run_of_periods(cells: Sequence[Any]) -> bool:
    """An index of 2000 looks like a year, so numbers count only where one year follows another."""
    years = [cell for cell in cells if _is_number(cell)]
    return len(cells) - len(years) > 1 or any(second == first + 1 for first, second in pairwise(years))


def _periods_across(cells: Cells) -> dict[str, pa.Array]:
    """A row for each label and period. The row above the periods, if it has words there, names their scenarios."""
    top = next((at for at, row in enumerate(cells) if any(map(_is_period, row))), None)
    if top is None:
        return {}
    head = cells[top]
    periods = [place for place, cell in enumerate(head) if _is_period(cell)]
    if not _is_run_of_periods([head[place] for place in periods]) or any(
        _is_number(cell) and not _is_period(cell) for cell in head
    ):
        return {}
    above = cells[top - 1] if top else [""] * len(head)
    scenarios, heading = {}, ""
    for place in range(periods[0], len(head)):
        heading = _text(above[place]) or heading  # A merged cell holds its text in its first column.
        scenarios[place] = heading
    rows = [row for row in cells[top + 1 :] if any(_is_number(row[place]) for place in periods)]
    columns = {
        "period": _labels([head[place] for _ in rows for place in periods]),
        VALUE: _values([row[place] for row in rows for place in periods]),
    }
    if len({scenarios[place] for place in periods}) > 1:
        columns["scenario"] = _labels([scenarios[place] for _ in rows for place in periods])
    for label in range(periods[0]):
        name = _distinct(_text(head[label]) or _text(above[label]), list(columns), label)
        columns[name] = _labels([row[label] for row in rows for _ in periods])
    return columns if rows else {}


def _likeness_to_periods(column: Sequence[Any]) -> tuple[bool, bool, int]:
    return all(map(_is_period, column)), not any(map(_is_number, column)), len(set(column))


def _periods_down(cells: Cells) -> dict[str, pa.Array]:
    """The header is the fullest row of words above the first period. Rows without a figure are notes."""
    top = next((at for at, row in enumerate(cells) if any(map(_is_period, row)) and any(map(_is_number, row))), None)
    if not top:
        return {}
    head = max(reversed(cells[:top]), key=lambda row: sum(map(_is_word, row)))
    rows = [row for row in cells[top:] if any(map(_is_number, row))]
    # A region's code or an index can look like a year, so the column most like periods is taken.
    dated = [place for place, cell in enumerate(cells[top]) if _is_period(cell)]
    period = max(dated, key=lambda place: _likeness_to_periods([row[place] for row in rows]))
    columns: dict[str, pa.Array] = {}
    for place, cell in enumerate(head):
        column = [row[place] for row in rows]
        if place == period:
            columns[_distinct("period", list(columns), place)] = _labels(column)
        elif any(each != "" for each in column):
            columns[_distinct(_text(cell), list(columns), place)] = _values(column)
    return columns

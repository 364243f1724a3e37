"""Excel and OpenDocument workbooks. A sheet is copied to a text file, and read as one."""

import csv
import re
import zipfile
import zlib
from contextlib import suppress
from datetime import datetime, time
from pathlib import Path
from typing import IO, Any

from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.tables.reading import find_name

MAX_CELLS = 100_000_000
_DECLARED_CORNER = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+[0-9]+:([A-Z]{1,3})([0-9]{1,7})"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})([0-9]{1,7})"[^>/]*>')


def workbook_to_csv(path: Path, name: str, sheet: str | None, copy: Path) -> Path:
    """Copy a sheet so that its row n is line n. Titles and totals are then found as in any text file."""
    from python_calamine import CalamineError, CalamineWorkbook

    _check_size(path, name)
    try:
        with open(path, "rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        cells = book.get_sheet_by_name(_choose_sheet(book, name, sheet))
        margin = cells.start[1] if cells.start else 0
        rows = cells.to_python(skip_empty_area=False)
    except CalamineError as error:
        raise InputError(
            f"{name} is not a readable workbook: it is corrupt, locked or another kind of file ({error})."
        ) from error
    with open(copy, "w", encoding="utf-8", newline="") as target:
        csv.writer(target, lineterminator="\n").writerows([_cell_text(cell) for cell in row[margin:]] for row in rows)
    return copy


def _choose_sheet(book: Any, name: str, sheet: str | None) -> str:
    """Return the sheet that --sheet gives by name or number or, without that flag, the only one that is filled."""
    titles = book.sheet_names
    if sheet is None:
        filled = [title for title in titles if book.get_sheet_by_name(title).height] or titles
        if len(filled) > 1:
            raise InputError(f"{name} has several sheets: {listed(map(quoted, filled))}. Choose one with --sheet.")
        return filled[0]
    title = find_name(sheet, titles)
    if title is not None:
        return title
    if sheet.isdecimal() and 1 <= int(sheet) <= len(titles):
        return titles[int(sheet) - 1]
    raise InputError(f"{name} has no sheet {quoted(sheet)}. {suggestion(sheet, titles)}")


def _check_size(path: Path, name: str) -> None:
    """Refuse a sheet that spans too many cells.

    A sheet is held in memory as a full rectangle, so one stray cell in its far corner could exhaust any machine.
    """
    with suppress(zipfile.BadZipFile, zlib.error), zipfile.ZipFile(path) as book:
        sheets = [part for part in book.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part)]
        if any(_is_too_large(book, part) for part in sheets):
            raise InputError(
                f"{name} has a sheet that spans more than the limit of {MAX_CELLS:,} cells. "
                "Clear any stray cells far from the table, or save it as CSV."
            )


def _is_too_large(book: zipfile.ZipFile, part: str) -> bool:
    """Say whether the sheet in this part of an .xlsx file spans more than MAX_CELLS."""
    with book.open(part) as sheet:
        declared = _DECLARED_CORNER.search(sheet.read(4096))
    if declared and _area([declared.groups()]) <= MAX_CELLS:
        return False
    with book.open(part) as sheet:  # Formats alone may stretch what is declared, so the filled cells decide.
        return _area(_far_cells(sheet)) > MAX_CELLS


def _far_cells(sheet: IO[bytes]) -> list[tuple[bytes, ...]]:
    """Return the column letters and the row of the last filled cell, and of the one furthest right, in each block."""
    far = []
    while block := sheet.read(1 << 22):
        if cells := _FILLED_CELL.findall(block):
            far += [cells[-1], max(cells, key=lambda cell: (len(cell[0]), cell[0]))]
    return far


def _area(cells: list[tuple[bytes, ...]]) -> int:
    """Return the size of the rectangle from A1 that holds these cells."""

    def column_number(letters: bytes) -> int:
        return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))

    width = max((column_number(letters) for letters, _ in cells), default=0)
    return width * max((int(row) for _, row in cells), default=0)


def _cell_text(cell: Any) -> str:
    """Return a cell as a CSV file would hold it, on one line."""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e18:
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return " ".join(str(cell).splitlines())

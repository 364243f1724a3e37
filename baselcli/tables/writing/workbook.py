"""Writing workbooks in which a user's text is always text."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, BinaryIO

from baselcli.errors import InputError

MAX_ROWS = 1_048_576
MAX_TEXT = 32_767
_MAX_SHEET_NAME = 31
_SIXTEEN_DIGITS = 10**15
_OPTIONS = {"strings_to_formulas": False, "strings_to_urls": False, "remove_timezone": True}


def new_workbook(file: BinaryIO, scratch: Path | None = None) -> Any:
    """Return an xlsxwriter Workbook, which the caller must close.

    It holds no clock time, so equal content gives equal bytes. With a `scratch` folder its rows wait there and not in
    memory, and must be written in order.
    """
    import xlsxwriter

    storage = {"constant_memory": True, "tmpdir": str(scratch)} if scratch else {"in_memory": True}
    book = xlsxwriter.Workbook(file, _OPTIONS | storage | {"default_date_format": "yyyy-mm-dd"})
    book.set_properties({"created": datetime(2000, 1, 1)})
    return book


def _is_long_id(whole: float | Decimal) -> bool:
    """Say whether a whole number must go as text, because Excel keeps only 15 digits.

    A float past 2^53 has lost its digits already, so it stays a number.
    """
    size = abs(int(whole))
    return size >= _SIXTEEN_DIGITS and (isinstance(whole, Decimal) or size <= 2**53)


def write_cell(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Write one value. Unlike xlsxwriter's `write`, this never makes a formula, not even of `{=...}`."""
    if isinstance(value, float | Decimal) and math.isfinite(value) and value == int(value) and _is_long_id(value):
        value = int(value)
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, float | Decimal) or (isinstance(value, int) and abs(value) < _SIXTEEN_DIGITS):
        if math.isfinite(value):
            sheet.write_number(row, column, value, style)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, style)
    elif value is not None:
        text = str(value)
        if len(text) > MAX_TEXT:
            raise InputError(
                f"A cell has more than the {MAX_TEXT:,} characters that Excel holds. Write CSV or Parquet."
            )
        if text.startswith("<r>") and text.endswith("</r>"):  # xlsxwriter would store this as markup.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            sheet.write_string(row, column, text, style)


def _sheet_name(title: str, taken: set[str]) -> str:
    """Return a title as a name that Excel allows, with a number if it is `taken` already."""
    name = allowed = re.sub(r"[\[\]:*?/\\']", " ", title)[:_MAX_SHEET_NAME]
    number = 1
    while name.lower() in taken:
        number += 1
        name = f"{allowed[: _MAX_SHEET_NAME - 4]} {number}"
    return name


def add_sheet(
    book: Any, title: str, names: Sequence[str], rows: Iterable[Sequence[Any]], formats: Sequence[str] = ()
) -> Any:
    """Add a sheet with a frozen header, and return it. `formats` has an Excel number format a column, or is empty."""
    taken = {sheet.name.lower() for sheet in book.worksheets()}
    sheet = book.add_worksheet(_sheet_name(title, taken))
    bold = book.add_format({"bold": True, "bottom": 1})
    styles = [book.add_format({"num_format": pattern}) if pattern else None for pattern in formats or [""] * len(names)]
    for column, name in enumerate(names):
        write_cell(sheet, 0, column, name, bold)
        sheet.set_column(column, column, min(40, max(14, len(name) + 2)))
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values):
            write_cell(sheet, row, column, value, styles[column])
    sheet.freeze_panes(1, 0)
    return sheet


def write_rows(file: BinaryIO, names: Sequence[str], rows: Iterable[Sequence[Any]], scratch: Path) -> None:
    """Write a workbook of one sheet, in memory that does not grow with its rows."""
    from xlsxwriter.exceptions import FileCreateError, FileSizeError

    book = new_workbook(file, scratch)
    try:
        add_sheet(book, "data", names, rows)
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None  # This is the OSError of a full disk, which is explained like any other.
    except FileSizeError as error:
        raise InputError("The table is too large for a workbook. Write CSV or Parquet.") from error
    finally:
        for sheet in book.worksheets():
            with suppress(OSError):
                sheet.row_data_fh.close()  # Windows deletes no open file.

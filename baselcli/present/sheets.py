"""A description as a workbook: a sheet for each table, with figures as numbers."""

from collections.abc import Sequence
from typing import BinaryIO

from baselcli.results import Block, Facts, Grid, plain
from baselcli.tables import add_sheet, new_workbook, write_cell

_NUMBER_FORMATS = {"count": "#,##0", "percent": "0.00%", "money": "#,##0.00"}


def write_sheets(blocks: Sequence[Block], remarks: Sequence[str], file: BinaryIO) -> None:
    """Write a summary sheet, and one for each table. Excel cuts a sheet's name short, so the summary gives it
    whole.
    """
    book = new_workbook(file)
    styles = {form: book.add_format({"num_format": pattern}) for form, pattern in _NUMBER_FORMATS.items()}
    summary = add_sheet(book, "Summary", ["Figure", "Value"], [])
    summary.set_column(0, 1, 36)
    lines = [item for block in blocks if isinstance(block, Facts) for item in block.items]
    lines += [("Remark", text, "text") for text in remarks]
    for grid in (block for block in blocks if isinstance(block, Grid) and block.columns):
        sheet = add_sheet(book, grid.title, [name for name, _ in grid.columns], [])
        for row, values in enumerate(plain(grid.rows)):
            for column, (value, (_, form)) in enumerate(zip(values, grid.columns, strict=True)):
                write_cell(
                    sheet, row + 1, column, value, styles.get(grid.row_formats[row] if grid.row_formats else form)
                )
        if sheet.name != grid.title:
            lines.append((f"Sheet {sheet.name}", grid.title, "text"))
    for row, (label, value, form) in enumerate(lines, 1):
        write_cell(summary, row, 0, label)
        write_cell(summary, row, 1, plain(value), styles.get(form))
    book.close()

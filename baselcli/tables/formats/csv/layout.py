"""Where the table is in a text file: the title above it, its header, and a row of units under that."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from baselcli.errors import InputError, counted, quoted
from baselcli.tables.cells.dates import parse_both_orders
from baselcli.tables.formats.csv.delimiter import detect_delimiter
from baselcli.tables.formats.csv.records import SAMPLE_RECORDS, CsvRecord, is_number, most_common_width, sample_records
from baselcli.tables.reading import MISSING_WORDS, Reading

_UNIT = re.compile(r"(?i)\([^0-9]+\)|\[[^0-9]+\]|-+|[%$€£]|R\$|USD|EUR|GBP|BRL|units?|days|months|years")


@dataclass(frozen=True)
class CsvLayout:
    """What the first lines of a text file show about its table."""

    delimiter: str
    names: list[str]
    width: int
    """A row has this many fields. A trailing separator makes them more than the names."""
    padded: bool
    """This says whether spaces after a separator are padding, and not part of the cell."""
    title_lines: int
    units: str | None
    """This is the row of units under the header, if there is one."""
    body_line: int
    """The data starts at this line, counted from 0."""
    sample: list[list[str]]
    """These are the first rows of data."""
    second_header: CsvRecord | None
    """This is the first row of data, if it looks like column names."""

    def show(self, record: CsvRecord) -> str:
        """Return a record as a message quotes it."""
        return quoted(self.delimiter.join(record.cells))


def detect_layout(head: str, name: str, reading: Reading) -> CsvLayout:
    """Find the layout from `head`, which is the first lines of the file, or those from --header-row on."""
    delimiter = reading.delimiter or detect_delimiter(head)
    sample = sample_records(head, delimiter)
    if not sample:
        raise InputError(f"{name} is empty." if not head.strip(" \t\r\n,;|") else f"{name} is not a readable table.")
    position = 0 if reading.header_row else _first_table_row(sample, reading.is_headerless)
    first = sample[position]
    rows = sample[position:] if reading.is_headerless else sample[position + 1 :]
    body = [record.cells for record in rows]
    names = _column_names(first, body, name, reading)
    body_line = first.line
    units = None
    if not reading.is_headerless:
        if not reading.header_row and _looks_like_data(first.cells[: len(names)], body):
            raise InputError(
                f"{name}, line {first.line + 1}: this looks like data, not column names "
                f"({quoted(delimiter.join(first.cells))}). If the file has no header, pass --names A,B or --no-header; "
                f"if this is the header, --header-row {first.line + 1}."
            )
        body_line = first.next_line
        if _starts_with_units(body):
            body_line = rows.pop(0).next_line
            units = delimiter.join(body.pop(0))
    return CsvLayout(
        delimiter=delimiter,
        names=names,
        width=max(len(names), len(body[0]) if body else 0),
        padded=_is_padded(head, delimiter),
        title_lines=first.line,
        units=units,
        body_line=body_line,
        sample=body,
        second_header=rows[0] if _starts_with_second_header(body, names, reading) else None,
    )


def _is_padded(head: str, delimiter: str) -> bool:
    """Say whether spaces after a separator must be skipped: they are the separator, or a quote follows them."""
    if delimiter == " ":
        return True
    if f'{delimiter} "' not in head:
        return False
    records = sample_records(head, delimiter, padded=False)
    return any(cell.startswith(' "') for record in records for cell in record.cells)


def _first_table_row(sample: Sequence[CsvRecord], is_headerless: bool) -> int:
    """Return the place in the sample of the header or, without one, of the first row.

    A title fills few cells compared with the header, which fills at least as many as a usual row.
    """
    filled_counts = sorted(len(record.filled) for record in sample)
    median_filled = filled_counts[len(filled_counts) // 2]
    width = most_common_width(sample)
    for position, record in enumerate(sample[:-1]):
        if record.filled[0].lower().startswith("sep="):
            continue
        if is_headerless and len(record.cells) == width and any(map(is_number, record.filled)):
            return position
        filled = len(record.filled)
        # A short row of words above a wider row of words is a title; above data it is a header that does not fit.
        words_follow = any(
            len(later.filled) >= max(median_filled, filled + 1) and not any(map(is_number, later.filled))
            for later in sample[position + 1 : position + 9]
        )
        if filled == median_filled - 1 and not record.cells[0] and len(record.cells) == width:
            filled = median_filled  # pandas leaves its index unnamed.
        if filled >= median_filled and (len(record.cells) >= width - 1 or not words_follow):
            return position
        if not words_follow and filled > max(1, median_filled // 2):
            return position
    return len(sample) - 1 if median_filled > 1 and len(sample[0].filled) == 1 else 0


def _column_names(first: CsvRecord, body: Sequence[Sequence[str]], name: str, reading: Reading) -> list[str]:
    """Name each column from --names, or else from the header, or else by its number."""
    fields = len(first.cells)
    if len(reading.names) > fields:
        raise InputError(
            f"{name} has {counted(fields, 'column')}, but --names gives {len(reading.names)}. Check --delimiter. "
            "If the names are another input's, describe that one in a YAML source."
        )
    # A last field that is always empty comes from a trailing separator. But without a header, only the whole file
    # could tell that from a column that is seldom filled.
    used = max(_used_width(cells[:fields]) for cells in (first.cells, *body))
    may_fill_later = len(body) >= SAMPLE_RECORDS and used < fields - 1
    if reading.is_headerless and (reading.names or may_fill_later):
        used = fields
    header = [] if reading.is_headerless else [cell.replace("\n", " ").strip() for cell in first.cells[:used]]
    numbers = range(1, max(used, len(reading.names)) + 1)
    return [
        from_flag or from_header or f"column{number}"
        for number, from_flag, from_header in zip_longest(numbers, reading.names, header)
    ]


def _used_width(cells: Sequence[str]) -> int:
    """Return the number of cells up to the last one that is not blank."""
    return max((number for number, cell in enumerate(cells, 1) if cell.strip()), default=0)


def _looks_like_data(header: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    """Say whether the supposed header has numbers, and has them or blanks wherever the row below it does."""
    cells = [cell.strip() for cell in header]
    if cells == [str(number) for number in range(len(cells))] and len(cells) > 2:
        return False  # pandas numbers its unnamed columns.
    if not any(is_number(cell) and not any(parse_both_orders(cell)) for cell in cells):
        return False
    next_row = [cell.strip() for cell in body[0]] if body else []
    above_numbers = [top for top, below in zip(cells, next_row, strict=False) if is_number(below)]
    return all(top in MISSING_WORDS or is_number(top) for top in above_numbers)


def _starts_with_units(body: Sequence[Sequence[str]]) -> bool:
    """Say whether the first row has nothing but units, such as `(years)`, `%` and `-`, and has one above a number."""
    if len(body) < 2 or len(body[0]) <= 2:
        return False
    cells = [cell.strip() for cell in body[0] if cell.strip()]
    above_numbers = [top.strip() for top, below in zip(body[0], body[1], strict=False) if is_number(below.strip())]
    return all(map(_UNIT.fullmatch, cells)) and any(cell in above_numbers for cell in cells)


def _starts_with_second_header(body: Sequence[Sequence[str]], names: Sequence[str], reading: Reading) -> bool:
    """Say whether the first row has words above all the columns of numbers."""
    if len(body) < 2:
        return False
    first_row = [cell.strip() for cell in body[0]]
    if first_row == names or any(map(is_number, first_row)):
        return False
    is_word = [
        top not in MISSING_WORDS + reading.missing_codes(name)
        for name, top, *below in zip(names, first_row, *body[1:4], strict=False)
        if all(is_number(cell.strip()) for cell in below)
    ]
    return all(is_word) and (len(is_word) > 1 or 2 * len(is_word) >= len(names))

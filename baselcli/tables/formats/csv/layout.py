"""Where the table is in a text file: its separator, the title above it, and its header."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import NamedTuple

from baselcli.errors import InputError, counted, quoted
from baselcli.tables.cells.dates import readings
from baselcli.tables.reading import MAX_LINE_BYTES, MISSING_WORDS, Reading

SAMPLE_RECORDS = 200
_SEPARATORS = ",|;\t"
_NUMBER = re.compile(r"[-+(]?(?:R?\$|€|£)? ?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+)? ?[%)]?")
_UNIT = re.compile(r"(?i)\([^0-9]+\)|\[[^0-9]+\]|-+|[%$€£]|R\$|USD|EUR|GBP|BRL|units?|days|months|years")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


@dataclass(frozen=True)
class Record:
    """`line` counts from 0 in the text given; the record runs up to `next_line`."""

    cells: list[str]
    line: int
    next_line: int

    @property
    def filled(self) -> list[str]:
        return [cell.strip() for cell in self.cells if cell.strip()]


@dataclass(frozen=True)
class Layout:
    delimiter: str
    names: list[str]
    width: int
    """Fields in a row, which a trailing separator makes more than the names."""
    padded: bool
    title_lines: int
    units: str | None
    body_line: int
    sample: list[list[str]]
    second_header: Record | None
    """A first row that looks like column names."""


def records(text: str, delimiter: str, padded: bool = True, strict: bool = False) -> Iterator[Record]:
    """With `padded`, spaces after a separator are not part of the cell, so a quote may follow them."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
    lines = io.StringIO(text, newline="")
    source = (
        (re.sub(r'("[^"]*")|\t', lambda m: m[1] or " ", line.strip()) for line in lines) if delimiter == " " else lines
    )
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=padded, strict=strict)
    line = 0
    for cells in reader:
        yield Record(cells, line, reader.line_num)
        line = reader.line_num


def _sample(text: str, delimiter: str, padded: bool = True) -> list[Record]:
    try:
        return list(islice((record for record in records(text, delimiter, padded) if record.filled), SAMPLE_RECORDS))
    except csv.Error:
        return []


def _usual_width(sample: Sequence[Record]) -> int:
    widths = Counter(len(record.cells) for record in sample)
    return max(widths, key=lambda width: (widths[width], width), default=0)


class _Fit(NamedTuple):
    """How well a separator splits the lines. The greater fit wins."""

    evenness: float
    """The share of lines that have the usual number of fields, plus 1 if the first of them could be a header."""
    rarity: int
    """Decimal commas split rows evenly too, so between even splits the rarer character is the separator."""


def _fit(head: str, delimiter: str) -> _Fit | None:
    """None if most lines lack the separator."""
    sample = _sample(head, delimiter)
    split = [record for record in sample if len(record.cells) > 1]
    if not split or 2 * len(split) < len(sample):
        return None
    width = _usual_width(split)
    even = [record for record in split if len(record.cells) == width]
    evenness = round(len(even) / len(sample), 1)
    if even[0] is sample[0] or not any(_NUMBER.fullmatch(cell) for cell in even[0].filled):
        evenness += 1
    return _Fit(evenness, _SEPARATORS.index(delimiter))


def _detect_delimiter(head: str) -> str:
    if declared := re.match(r'"?sep=(.)"?\r?\n', head):
        return declared[1]
    fits = {delimiter: fit for delimiter in _SEPARATORS if delimiter in head and (fit := _fit(head, delimiter))}
    if fits:
        best = max(fits, key=lambda delimiter: fits[delimiter])
        only_body_splits = len(_sample(head, best)[0].cells) == 1 and fits[best].evenness <= 1
        if not (best == "," and only_body_splits):
            return best
    spaced = _sample(head, " ")
    width = _usual_width(spaced)
    even = [record for record in spaced if len(record.cells) == width]
    if width > 1 and len(even) >= max(2, 0.8 * len(spaced)) and any(map(_NUMBER.fullmatch, even[-1].cells)):
        return " "
    # One column. Its cells may hold decimal commas, which a separator that it lacks leaves whole.
    lone = all(_NUMBER.fullmatch(record.filled[0]) for record in _sample(head, ";")[1:])
    return ";" if lone and "," in head and ";" not in head else ","


def detect_layout(head: str, name: str, reading: Reading) -> Layout:
    """`head` is the first lines of the file."""
    delimiter = reading.delimiter or _detect_delimiter(head)
    sample = _sample(head, delimiter)
    if not sample:
        raise InputError(f"{name} is empty." if not head.strip(" \t\r\n,;|") else f"{name} is not a readable table.")
    position = 0 if reading.header_row else _first_table_row(sample, reading.is_headerless)
    first = sample[position]
    rows = sample[position:] if reading.is_headerless else sample[position + 1 :]
    names = _column_names(first, [record.cells for record in rows], name, reading)
    start, units = first.line, None
    if not reading.is_headerless:
        body = [record.cells for record in rows]
        if not reading.header_row and _looks_like_data(first.cells[: len(names)], body):
            raise InputError(
                f"{name}, line {first.line + 1}: this looks like data, not column names "
                f"({quoted(delimiter.join(first.cells))}). If the file has no header, pass --names A,B or --no-header; "
                f"if this is the header, --header-row {first.line + 1}."
            )
        start = first.next_line
        if _is_units_row(body):
            start, units = rows[0].next_line, delimiter.join(rows.pop(0).cells)
    body = [record.cells for record in rows]
    width = max(len(names), len(body[0]) if body else 0)
    padded = delimiter == " " or (
        f'{delimiter} "' in head
        and any(cell.startswith(' "') for record in _sample(head, delimiter, padded=False) for cell in record.cells)
    )
    return Layout(
        delimiter=delimiter,
        names=names,
        width=width,
        padded=padded,
        title_lines=first.line,
        units=units,
        body_line=start,
        sample=body,
        second_header=rows[0] if _is_second_header(body, names, reading) else None,
    )


def _column_names(first: Record, body: Sequence[Sequence[str]], name: str, reading: Reading) -> list[str]:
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
    written = [] if reading.is_headerless else [" ".join(cell.split("\n")).strip() for cell in first.cells[:used]]
    places = zip_longest(range(1, max(used, len(reading.names)) + 1), reading.names, written)
    return [given or own or f"column{number}" for number, given, own in places]


def _is_second_header(body: Sequence[Sequence[str]], names: Sequence[str], reading: Reading) -> bool:
    """Whether the first row has words above all the columns of numbers."""
    if len(body) < 2 or (top := [cell.strip() for cell in body[0]]) == names or any(map(is_number, top)):
        return False
    above_numbers = [
        cell not in MISSING_WORDS + reading.missing_codes(name)
        for name, cell, *below in zip(names, top, *body[1:4], strict=False)
        if all(is_number(each.strip()) for each in below)
    ]
    return all(above_numbers) and (len(above_numbers) > 1 or 2 * len(above_numbers) >= len(names))


def _is_units_row(body: Sequence[Sequence[str]]) -> bool:
    """Under the header and above numbers, a row that has nothing but units, such as `(years)`, `%` and `-`."""
    cells = [cell.strip() for cell in body[0] if cell.strip()] if len(body) > 1 and len(body[0]) > 2 else []
    above_numbers = (
        [top.strip() for top, cell in zip(*body[:2], strict=False) if _NUMBER.fullmatch(cell.strip())] if cells else []
    )
    return all(map(_UNIT.fullmatch, cells)) and any(cell in above_numbers for cell in cells)


def _used_width(cells: Sequence[str]) -> int:
    return max((number for number, cell in enumerate(cells, 1) if cell.strip()), default=0)


def _first_table_row(sample: Sequence[Record], is_headerless: bool) -> int:
    """A title fills few cells compared with the header, which fills at least as many as a usual row."""
    fills = sorted(len(record.filled) for record in sample)
    usual, width = fills[len(fills) // 2], _usual_width(sample)
    for position, record in enumerate(sample[:-1]):
        filled, following = len(record.filled), sample[position + 1 :]
        if record.filled[0].lower().startswith("sep="):
            continue
        if is_headerless and len(record.cells) == width and any(map(is_number, record.filled)):
            return position
        # A short row of words above a wider row of words is a title; above data it is a header that does not fit.
        words_follow = any(
            len(later.filled) >= max(usual, filled + 1) and not any(map(_NUMBER.fullmatch, later.filled))
            for later in following[:8]
        )
        if filled == usual - 1 and not record.cells[0] and len(record.cells) == width:
            filled = usual  # pandas leaves its index unnamed.
        if filled >= usual and (len(record.cells) >= width - 1 or not words_follow):
            return position
        if not words_follow and filled > max(1, usual // 2):
            return position
    return len(sample) - 1 if usual > 1 and len(sample[0].filled) == 1 else 0


def _looks_like_data(header: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    cells = [cell.strip() for cell in header]
    if cells == [str(number) for number in range(len(cells))] and len(cells) > 2:
        return False  # pandas numbers its unnamed columns
    if not any(_NUMBER.fullmatch(cell) and not any(readings(cell)) for cell in cells):
        return False
    below = [cell.strip() for cell in body[0]] if body else []
    pairs = zip(cells, below, strict=False)
    return all(top in MISSING_WORDS or _NUMBER.fullmatch(top) for top, cell in pairs if _NUMBER.fullmatch(cell))

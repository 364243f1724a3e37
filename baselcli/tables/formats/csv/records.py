"""Splitting text into records with Python's csv module, for samples and for files that Arrow cannot parse."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from baselcli.tables.reading import MAX_LINE_BYTES

SAMPLE_RECORDS = 200
_NUMBER = re.compile(r"[-+(]?(?:R?\$|€|£)? ?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+)? ?[%)]?")


def is_number(cell: str) -> bool:
    """Say whether a cell looks like a number, under any decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


@dataclass(frozen=True)
class CsvRecord:
    """The cells of one row. It runs from `line`, counted from 0 in the text given, up to `next_line`."""

    cells: list[str]
    line: int
    next_line: int

    @property
    def filled(self) -> list[str]:
        """The cells that are not blank, without outer spaces."""
        return [cell.strip() for cell in self.cells if cell.strip()]


def parse_records(text: str, delimiter: str, padded: bool = True, strict: bool = False) -> Iterator[CsvRecord]:
    """Yield the records. With `padded`, spaces after a separator are not part of the cell, so a quote may follow."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
    lines: Iterable[str] = io.StringIO(text, newline="")
    if delimiter == " ":
        lines = map(_tabs_as_spaces, lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=padded, strict=strict)
    line = 0
    for cells in reader:
        yield CsvRecord(cells, line, reader.line_num)
        line = reader.line_num


def _tabs_as_spaces(line: str) -> str:
    """Trim a line, and replace each tab outside quotes by a space."""
    return re.sub(r'("[^"]*")|\t', lambda match: match[1] or " ", line.strip())


def whole_record(line: bytes, delimiter: str) -> CsvRecord | None:
    """Parse one line, or return None if it is only a part of a record."""
    try:
        record = next(parse_records(line.decode(errors="replace"), delimiter, strict=True))
    except csv.Error:
        return None
    return None if line.count(b'"') % 2 else record


def sample_records(text: str, delimiter: str, padded: bool = True) -> list[CsvRecord]:
    """Return the first records that are not blank, or none if the text cannot be split by this separator."""
    filled = (record for record in parse_records(text, delimiter, padded) if record.filled)
    try:
        return list(islice(filled, SAMPLE_RECORDS))
    except csv.Error:
        return []


def most_common_width(records: Sequence[CsvRecord]) -> int:
    """Return the number of fields that most records have. In a tie, the larger number wins."""
    widths = Counter(len(record.cells) for record in records)
    return max(widths, key=lambda width: (widths[width], width), default=0)

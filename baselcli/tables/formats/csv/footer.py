"""The lines under the table in a text file: totals and footnotes."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.tables.formats.csv.column_sums import CsvColumnSums, summands
from baselcli.tables.formats.csv.layout import CsvLayout
from baselcli.tables.formats.csv.partition import CsvPartition
from baselcli.tables.formats.csv.records import CsvRecord, is_number, whole_record

_FOOTER_BYTES = 1 << 15
_MAX_FOOTER_LINES = 50
_TOTAL_WORD = r"(?:grand |sub-?)?(?:totals?|totais|totale|totaux|sum|soma|summe|gesamt|gesamtergebnis)"
TOTAL = rf"(?i){_TOTAL_WORD}(?: geral| general| loans| accounts| portfolio)?[: ]*(?:\(.*\)|[0-9][0-9,.]* \w+)?"
TOTAL_IN_PROSE = rf"(?i){_TOTAL_WORD}\b[^:=]*[:=] *(?:[-(]?(?:R?\$|€|£)? ?[0-9].*)?"
_FOOTNOTE = (
    r"(?i)#.*|\(?[0-9][0-9,.]* (?:rows?|records?)\b.*|(?:source|fonte|notes?|generated|exported|end of)\b.*|\x1a"
)


class FooterLine(NamedTuple):
    """A line near the end of the file, and the byte at which it starts."""

    record: CsvRecord
    offset: int
    is_total: bool = False


class CsvFooter(NamedTuple):
    """The end of a text file."""

    end: int
    """The rows end at this byte."""
    skipped: list[FooterLine]
    """These are the totals and footnotes below the rows, from the last upwards."""
    last_row: FooterLine | None


def find_footer(path: Path, start: int, layout: CsvLayout) -> CsvFooter:
    """Walk up from the end of the file to its last row of data. The rows start at byte `start`."""
    end = path.stat().st_size
    lines = list(_last_lines(path, start, end, layout.delimiter))
    skipped = []
    for position, line in enumerate(lines):
        record = line.record
        if not record.filled:
            if len(layout.names) == 1 and record.cells:
                break  # In a lone column, this is a missing value.
        elif _is_labelled_total(record, layout):
            skipped.append(line._replace(is_total=True))
        elif _is_footnote([above.record for above in lines[position:]], layout):
            skipped.append(line)
        else:
            return CsvFooter(end, skipped, line)
        end = line.offset
    return CsvFooter(end, skipped, None)


def _last_lines(path: Path, start: int, end: int, delimiter: str) -> Iterator[FooterLine]:
    """Yield the lines from the last one upwards, as long as each is a whole record."""
    begin = max(start, end - _FOOTER_BYTES)
    with open(path, "rb") as file:
        file.seek(begin)
        lines = file.read().splitlines(keepends=True)
    if begin > start:
        del lines[0]  # It may be part of a line.
    for line in reversed(lines[-_MAX_FOOTER_LINES:]):
        record = whole_record(line, delimiter)
        if record is None:
            return
        end -= len(line)
        yield FooterLine(record, end)


def _is_labelled_total(record: CsvRecord, layout: CsvLayout) -> bool:
    """Say whether the record's first text is a word for a total, and is no ordinary value of its column."""
    cells = [cell.strip() for cell in record.cells]
    texts = ((column, cell) for column, cell in enumerate(cells) if cell and not is_number(cell))
    column, label = next(texts, (0, ""))
    others = [row for row in layout.sample if row != record.cells and column < len(row)]
    is_total = re.fullmatch(TOTAL, label) or (column == 0 and re.fullmatch(TOTAL_IN_PROSE, label))
    return bool(is_total) and not any(row[column].strip() == label for row in others)


def _is_footnote(upwards: Sequence[CsvRecord], layout: CsvLayout) -> bool:
    """Say whether the first of these lines, which run upwards, is prose.

    A short row of data is not: it means that the file is truncated.
    """

    def is_prose(record: CsvRecord) -> bool:
        is_short = len(record.filled) == 1 or len(record.cells) < len(layout.names)
        return bool(record.filled) and is_short and not is_number(record.filled[0])

    block = list(takewhile(is_prose, upwards))
    if len(layout.names) == 1 or not block:
        return False
    is_after_blank = len(block) < len(upwards) and not upwards[len(block)].filled
    return bool(re.fullmatch(_FOOTNOTE, block[0].filled[0])) or (is_after_blank and " " in block[0].filled[0])


def is_unlabelled_total(record: CsvRecord, layout: CsvLayout, partitions: Sequence[CsvPartition]) -> bool:
    """Say whether the last row lacks what other rows have, and at least half its numbers are their columns' sums."""
    others = [row for row in layout.sample if row != record.cells and len(row) == len(record.cells)]
    has_total_word = re.search(rf"(?i)\b{_TOTAL_WORD}\b", record.filled[0])
    if len(others) < 2 or not (has_total_word or has_gap(record.cells[: len(layout.names)], others)):
        return False
    cells = dict(zip(layout.names, record.cells, strict=False))
    return any(_are_column_sums(cells, partitions, mark) for mark in ".,")


def _are_column_sums(cells: dict[str, str], partitions: Sequence[CsvPartition], mark: str) -> bool:
    """Say whether, under this decimal mark, at least half of a row's numbers are the sums of the other rows."""
    values = summands(pa.array(cells.values(), pa.string()), mark)
    stated = {name: value for name, value in zip(cells, values, strict=True) if value}
    if not stated:
        return False
    columns = CsvColumnSums.zero(len(stated))
    for partition in partitions:
        columns += CsvColumnSums.of_partition(partition, list(stated), mark)
    # The partitions include the row itself, so a column that it totals sums to twice its number.
    is_sum = np.isclose(columns.sums, 2 * np.array(list(stated.values())), rtol=1e-5, atol=0)
    return bool(2 * np.sum(is_sum & (columns.terms > 2)) >= len(stated))


def has_gap(cells: Sequence[str], others: Sequence[Sequence[str]]) -> bool:
    """Say whether a row has a blank in a column that all the other rows fill."""
    return any(not cell.strip() and all(row[column].strip() for row in others) for column, cell in enumerate(cells))

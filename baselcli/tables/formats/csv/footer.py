"""The lines under the table in a text file: totals and footnotes."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats
from baselcli.tables.cells.labels import trimmed
from baselcli.tables.cells.numbers import WrittenNumbers, plain_numbers
from baselcli.tables.formats.csv.layout import Layout, Record, is_number, records
from baselcli.tables.formats.csv.partition import CsvPartition

_FOOT_BYTES = 1 << 15
_FOOT_LINES = 50
_TOTAL_WORD = r"(?:grand |sub-?)?(?:totals?|totais|totale|totaux|sum|soma|summe|gesamt|gesamtergebnis)"
TOTAL = rf"(?i){_TOTAL_WORD}(?: geral| general| loans| accounts| portfolio)?[: ]*(?:\(.*\)|[0-9][0-9,.]* \w+)?"
TOTAL_IN_PROSE = rf"(?i){_TOTAL_WORD}\b[^:=]*[:=] *(?:[-(]?(?:R?\$|€|£)? ?[0-9].*)?"
_FOOTNOTE = (
    r"(?i)#.*|\(?[0-9][0-9,.]* (?:rows?|records?)\b.*|(?:source|fonte|notes?|generated|exported|end of)\b.*|\x1a"
)


class Line(NamedTuple):
    record: Record
    offset: int


class Foot(NamedTuple):
    end: int
    """Where the rows end."""
    skipped: list[tuple[Line, str]]
    """Each line below them that is not blank, and what it is."""
    last_row: Line | None


def find_foot(path: Path, start: int, layout: Layout) -> Foot:
    end, skipped = path.stat().st_size, []
    lines = list(_last_lines(path, start, end, layout.delimiter))
    for position, line in enumerate(lines):
        record = line.record
        if not record.filled:
            if len(layout.names) == 1 and record.cells:
                break  # In a lone column, this is a missing value.
        elif _is_labelled_total(record, layout):
            skipped.append((line, "a totals line"))
        elif _is_footnote([each.record for each in lines[position:]], layout):
            skipped.append((line, "a footnote"))
        else:
            return Foot(end, skipped, line)
        end = line.offset
    return Foot(end, skipped, None)


def _last_lines(path: Path, start: int, end: int, delimiter: str) -> Iterator[Line]:
    """From the last one upwards, as long as each is a whole record."""
    with open(path, "rb") as file:
        file.seek(begin := max(start, end - _FOOT_BYTES))
        lines = file.read().splitlines(keepends=True)
    if begin > start:
        del lines[0]  # It may be part of a line.
    for line in reversed(lines[-_FOOT_LINES:]):
        if (record := whole_record(line, delimiter)) is None:
            return
        end -= len(line)
        yield Line(record, end)


def whole_record(line: bytes, delimiter: str) -> Record | None:
    try:
        record = next(records(line.decode(errors="replace"), delimiter, strict=True))
    except csv.Error:
        return None
    return None if line.count(b'"') % 2 else record


def _is_labelled_total(record: Record, layout: Layout) -> bool:
    """Its first text is a word for a total, and that word is no ordinary value of its column."""
    cells = [cell.strip() for cell in record.cells]
    column, label = next(((at, cell) for at, cell in enumerate(cells) if cell and not is_number(cell)), (0, ""))
    others = [row for row in layout.sample if row != record.cells and column < len(row)]
    is_total = re.fullmatch(TOTAL, label) or (column == 0 and re.fullmatch(TOTAL_IN_PROSE, label))
    return bool(is_total) and not any(row[column].strip() == label for row in others)


def _is_footnote(upwards: Sequence[Record], layout: Layout) -> bool:
    """Whether the first of these lines is prose. A short row of data is not: it means that the file is truncated."""

    def is_prose(record: Record) -> bool:
        is_short = len(record.filled) == 1 or len(record.cells) < len(layout.names)
        return bool(record.filled) and is_short and not is_number(record.filled[0])

    block = list(takewhile(is_prose, upwards))
    if len(layout.names) == 1 or not block:
        return False
    is_after_blank = len(block) < len(upwards) and not upwards[len(block)].filled
    return bool(re.fullmatch(_FOOTNOTE, block[0].filled[0])) or (is_after_blank and " " in block[0].filled[0])


def is_unlabelled_total(record: Record, layout: Layout, partitions: Sequence[CsvPartition]) -> bool:
    """The last row lacks what other rows have, and most of its numbers are the sums of the columns above them."""
    others = [row for row in layout.sample if row != record.cells and len(row) == len(record.cells)]
    has_word = re.search(rf"(?i)\b{_TOTAL_WORD}\b", record.filled[0])
    if len(others) < 2 or not (has_word or has_gap(record.cells[: len(layout.names)], others)):
        return False
    cells = dict(zip(layout.names, record.cells, strict=False))
    for mark in ".,":
        stated = summands(pa.array(cells.values(), pa.string()), mark)
        totals = {name: value for name, value in zip(cells, stated, strict=True) if value}
        if totals:
            found = sum((Sums.of_partition(each, list(totals), mark) for each in partitions), Sums.zero(len(totals)))
            is_sum = np.isclose(found.sums, 2 * np.array(list(totals.values())), rtol=1e-5, atol=0)
            if 2 * np.sum(is_sum & (found.terms > 2)) >= len(totals):
                return True
    return False


def has_gap(cells: Sequence[str], others: Sequence[Sequence[str]]) -> bool:
    return any(not cell.strip() and all(row[at].strip() for row in others) for at, cell in enumerate(cells))


def summands(cells: pa.Array, mark: str) -> Floats:
    """0 for anything that is no finite number."""
    text = trimmed(cells, [""])
    values = plain_numbers(text) if mark == "." else None
    values = WrittenNumbers(text).read(mark) if values is None else values
    return np.where(np.abs(values) < 1e300, values, 0)


@dataclass(frozen=True)
class Sums:
    """By column: the sum, and how many of its terms are not zero."""

    sums: Floats
    terms: Floats

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(self.sums + other.sums, self.terms + other.terms)

    @classmethod
    def zero(cls, width: int) -> "Sums":
        return cls(np.zeros(width), np.zeros(width))

    @classmethod
    def of(cls, values: Floats) -> "Sums":
        """`values` is (rows, columns)."""
        return cls(values.sum(0), np.count_nonzero(values, 0))

    @classmethod
    def of_partition(cls, partition: CsvPartition, names: Sequence[str], mark: str) -> "Sums":
        [batch] = partition.read((), names)
        return cls.of(np.stack([summands(column, mark) for column in batch.columns], 1))

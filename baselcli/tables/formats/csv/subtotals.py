"""Subtotals among the rows of a text file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats
from baselcli.tables.formats.csv.column_sums import CsvColumnSums, summands
from baselcli.tables.formats.csv.footer import TOTAL, TOTAL_IN_PROSE, has_gap
from baselcli.tables.formats.csv.layout import CsvLayout
from baselcli.tables.formats.csv.partition import CsvPartition
from baselcli.tables.formats.csv.records import CsvRecord, is_number, whole_record

_SUBTOTAL = r"(?i)(?:grand |sub[- ]?)?totals?\b.*|.*\b(?:sub-?)?totals?:?"
_MIN_TELLING_SUM = 20
"""Smaller sums, as of flags and row numbers, agree by chance."""
_MAX_MISSES = 20
"""The search ends after this many labelled rows in a row that do not add up."""
_MAX_GROUPS = 200
_MAX_LINES_TRIED = 500


class Subtotal(NamedTuple):
    """A row whose label suggests a subtotal, with the number of its partition."""

    partition: int
    record: CsvRecord
    label: str
    stands_out: bool
    """A row stands out if it has a gap where others have none, or if its label is in a column of numbers."""
    adds_up: bool


def find_subtotals(
    partitions: Sequence[CsvPartition], layout: CsvLayout, mark: str
) -> tuple[list[Subtotal], list[Subtotal]]:
    """Return the subtotals to skip, and the rows that look like subtotals but do not add up.

    A subtotal has a label such as `Total North`, and its numbers are the sums of the rows since an earlier subtotal.
    `Total` may also be an ordinary value, so a row that does not stand out counts only if all with its label add up.
    """
    if len(layout.names) == 1:
        return [], []
    rows = []
    misses = 0
    for row in _labelled_rows(partitions, layout, mark):
        rows.append(row)
        misses = 0 if row.adds_up else misses + 1
        if misses == _MAX_MISSES:
            break
    missed_labels = {row.label for row in rows if not row.adds_up}
    ordinary_labels = {row.label for row in rows if not row.stands_out} & missed_labels
    rows = [row for row in rows if row.label not in ordinary_labels]
    unconfirmed = [row for row in rows if not row.adds_up and re.fullmatch(TOTAL, row.label)]
    return [row for row in rows if row.adds_up], unconfirmed


def _label(record: CsvRecord) -> str | None:
    return next((cell for cell in record.filled if re.fullmatch(_SUBTOTAL, cell)), None)


def _has_labels(partition: CsvPartition) -> bool:
    """Say, without parsing all of a partition, whether a row in it has the label of a subtotal."""
    if not partition.mentions_total:
        return False
    lines = (line for line in partition.content().to_pybytes().splitlines() if b"otal" in line or b"OTAL" in line)
    records = (whole_record(line, partition.delimiter) for line in islice(lines, _MAX_LINES_TRIED))
    return any(record and _label(record) for record in records)


def _labelled_rows(partitions: Sequence[CsvPartition], layout: CsvLayout, mark: str) -> Iterator[Subtotal]:
    """Yield each row with the label of a subtotal, checked against the running sums of the rows above it."""
    width = len(layout.names)
    ordinary_rows = [row for row in layout.sample if len(row) >= width and not _label(CsvRecord(row, 0, 0))]
    running = CsvColumnSums.zero(width)
    group_starts = [running]
    next_partition = 0  # The running sums cover the partitions before this one.
    for number, partition in enumerate(partitions):
        if not _has_labels(partition):
            continue
        for earlier in partitions[next_partition:number]:
            running += CsvColumnSums.of_partition(earlier, layout.names, mark)
        next_partition = number + 1
        records = [record for record in partition.records() if record.filled]
        cells = [[*record.cells, *[""] * width][:width] for record in records]
        values = np.stack([summands(pa.array(column, pa.string()), mark) for column in zip(*cells, strict=True)], 1)
        next_row = 0  # The running sums cover the rows before this one, apart from subtotals.
        for row, record in enumerate(records):
            label = _label(record)
            if label is None or tuple(cells[row]) == partition.names:
                continue
            running += CsvColumnSums.of(values[next_row:row])
            stands_out = _stands_out(cells[row], label, ordinary_rows)
            adds_up = _is_declared(record, label) or _adds_up(values[row], running, group_starts, stands_out)
            if adds_up:
                group_starts = [group_starts[0], *group_starts[1:][-_MAX_GROUPS:], running]
            next_row = row + 1 if adds_up else row
            yield Subtotal(number, record, label, stands_out, adds_up)
        running += CsvColumnSums.of(values[next_row:])


def _is_declared(record: CsvRecord, label: str) -> bool:
    """Say whether a row needs no check: it says "subtotal", or it is one cell such as `Total for March: 1,200`."""
    if re.match("(?i)sub[- ]?total", label):
        return True
    return len(record.filled) == 1 and re.fullmatch(TOTAL_IN_PROSE, label) is not None


def _stands_out(cells: Sequence[str], label: str, ordinary_rows: Sequence[Sequence[str]]) -> bool:
    if not ordinary_rows:
        return False
    trimmed_cells = [cell.strip() for cell in cells]
    column = trimmed_cells.index(label) if label in trimmed_cells else 0
    return has_gap(cells, ordinary_rows) or all(is_number(row[column].strip()) for row in ordinary_rows)


def _adds_up(stated: Floats, running: CsvColumnSums, starts: Sequence[CsvColumnSums], stands_out: bool) -> bool:
    """Say whether the stated numbers are the sums of the rows since one of the `starts`."""
    sums = running.sums - np.array([start.sums for start in starts])
    terms = running.terms - np.array([start.terms for start in starts])
    agree = np.isclose(sums, stated, rtol=1e-5, atol=0) & (stated != 0)
    most_agree = agree.any(1) & (2 * agree.sum(1) >= np.count_nonzero(stated))
    is_no_chance = (agree & (terms >= 2) & (np.abs(stated) >= _MIN_TELLING_SUM)).any(1)
    return bool(np.any(most_agree | is_no_chance if stands_out else most_agree & is_no_chance))


def skip_subtotals(partitions: Sequence[CsvPartition], subtotals: Sequence[Subtotal]) -> list[CsvPartition]:
    """Return the partitions with the lines of these subtotals marked to be skipped."""
    by_partition: list[list[int]] = [[] for _ in partitions]
    for subtotal in subtotals:
        by_partition[subtotal.partition] += range(subtotal.record.line, subtotal.record.next_line)
    return [
        replace(partition, skipped_lines=tuple(lines))
        for partition, lines in zip(partitions, by_partition, strict=True)
    ]


def mentions_total(block: bytes) -> bool:
    """Say whether "otal" occurs in the bytes, in any case.

    Two quick tests rule out most blocks: files of numbers lack the letter o, and wherever the word starts, "ot" or "ta"
    falls on an even place.
    """
    if b"o" not in block and b"O" not in block:
        return False
    pairs = np.frombuffer(block, "<u2", len(block) // 2) | 0x2020
    if not any((pairs == int.from_bytes(pair, "little")).any() for pair in (b"ot", b"ta")):
        return False
    lower = np.frombuffer(block, np.uint8) | 0x20
    starts_word = lower[:-3] == ord("o")
    for place, letter in enumerate(b"tal", 1):  # This is several times faster than Python's search for a word.
        starts_word &= lower[place : len(starts_word) + place] == letter
    return bool(starts_word.any())

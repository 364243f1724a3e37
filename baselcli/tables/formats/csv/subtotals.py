"""Subtotals among the rows of a text file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats
from baselcli.tables.formats.csv.footer import TOTAL, TOTAL_IN_PROSE, Sums, has_gap, summands, whole_record
from baselcli.tables.formats.csv.layout import Layout, Record, is_number
from baselcli.tables.formats.csv.partition import CsvPartition

_SUBTOTAL = r"(?i)(?:grand |sub[- ]?)?totals?\b.*|.*\b(?:sub-?)?totals?:?"
_LEAST_TELLING_SUM = 20
"""Smaller sums, as of flags and row numbers, agree by chance."""
_MOST_MISSES = 20
_MOST_GROUPS = 200
_LINES_TRIED = 500


class Subtotal(NamedTuple):
    partition: int
    record: Record
    label: str
    stands_out: bool
    """It has a gap where rows have none, or its label is in a column of numbers."""
    adds_up: bool


def find_subtotals(
    partitions: Sequence[CsvPartition], layout: Layout, mark: str
) -> tuple[list[Subtotal], list[Subtotal]]:
    """Those to skip, and rows that look like subtotals but do not add up.

    A subtotal has a label such as `Total North`, and its numbers are the sums of the rows since an earlier subtotal.
    `Total` may also be an ordinary value, so a row that does not stand out counts only if all with its label add up.
    """
    if len(layout.names) == 1:
        return [], []
    found, misses = [], 0
    for candidate in _candidates(partitions, layout, mark):
        found.append(candidate)
        misses = 0 if candidate.adds_up else misses + 1
        if misses == _MOST_MISSES:
            break
    missed = {each.label for each in found if not each.adds_up}
    ordinary = {each.label for each in found if not each.stands_out} & missed
    found = [each for each in found if each.label not in ordinary]
    doubtful = [each for each in found if not each.adds_up and re.fullmatch(TOTAL, each.label)]
    return [each for each in found if each.adds_up], doubtful


def _label(record: Record) -> str | None:
    return next((cell for cell in record.filled if re.fullmatch(_SUBTOTAL, cell)), None)


def _has_labels(partition: CsvPartition) -> bool:
    if not partition.says_total:
        return False
    lines = (line for line in partition.content().to_pybytes().splitlines() if b"otal" in line or b"OTAL" in line)
    return any(
        (record := whole_record(line, partition.delimiter)) and _label(record) for line in islice(lines, _LINES_TRIED)
    )


def _candidates(partitions: Sequence[CsvPartition], layout: Layout, mark: str) -> Iterator[Subtotal]:
    width = len(layout.names)
    usual = [row for row in layout.sample if len(row) >= width and not _label(Record(row, 0, 0))]
    running, summed = Sums.zero(width), 0
    starts = [running]
    for number, partition in enumerate(partitions):
        if not _has_labels(partition):
            continue
        running = sum((Sums.of_partition(each, layout.names, mark) for each in partitions[summed:number]), running)
        rows = [each for each in partition.records() if each.filled]
        cells = [[*each.cells, *[""] * width][:width] for each in rows]
        values = np.stack([summands(pa.array(column, pa.string()), mark) for column in zip(*cells, strict=True)], 1)
        first, summed = 0, number + 1
        for at, record in enumerate(rows):
            if (label := _label(record)) is None or tuple(cells[at]) == partition.names:
                continue
            running, first = running + Sums.of(values[first:at]), at
            stands_out = _stands_out(cells[at], label, usual)
            is_declared = re.match("(?i)sub[- ]?total", label) or (
                len(record.filled) == 1 and re.fullmatch(TOTAL_IN_PROSE, label)
            )
            adds_up = bool(is_declared) or _adds_up(values[at], running, starts, stands_out)
            if adds_up:
                starts, first = [starts[0], *starts[1:][-_MOST_GROUPS:], running], at + 1
            yield Subtotal(number, record, label, stands_out, adds_up)
        running += Sums.of(values[first:])


def _stands_out(cells: Sequence[str], label: str, usual: Sequence[Sequence[str]]) -> bool:
    column = [cell.strip() for cell in cells].index(label) if label in map(str.strip, cells) else 0
    return bool(usual) and (has_gap(cells, usual) or all(is_number(row[column].strip()) for row in usual))


def _adds_up(stated: Floats, running: Sums, starts: Sequence[Sums], stands_out: bool) -> bool:
    """Whether, for the rows since one of the `starts`, the stated numbers are sums."""
    sums = running.sums - np.array([start.sums for start in starts])
    terms = running.terms - np.array([start.terms for start in starts])
    agree = np.isclose(sums, stated, rtol=1e-5, atol=0) & (stated != 0)
    most_agree = agree.any(1) & (2 * agree.sum(1) >= np.count_nonzero(stated))
    is_no_chance = (agree & (terms >= 2) & (np.abs(stated) >= _LEAST_TELLING_SUM)).any(1)
    return bool(np.any(most_agree | is_no_chance if stands_out else most_agree & is_no_chance))


def without(partitions: Sequence[CsvPartition], subtotals: Sequence[Subtotal]) -> list[CsvPartition]:
    lines: list[list[int]] = [[] for _ in partitions]
    for each in subtotals:
        lines[each.partition] += range(each.record.line, each.record.next_line)
    return [replace(partition, skipped_lines=tuple(own)) for partition, own in zip(partitions, lines, strict=True)]

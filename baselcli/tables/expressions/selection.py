"""The rows that meet some conditions, as a table of their own.

Unlike in a view from `Table.where`, the other rows have no say in what kind a column is. So a condition can drop a row
of stray text, and the column is then one of numbers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from baselcli.errors import counted, quoted
from baselcli.formulas.arrays import Mask
from baselcli.notices import Notice, warning
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.expressions.conditions import Condition
from baselcli.tables.expressions.sql_columns import SqlColumn
from baselcli.tables.formats.subset import FilteredPartition
from baselcli.tables.table import Table


@dataclass(frozen=True)
class RowSelection:
    """The table of the chosen rows, and how many rows they were chosen from."""

    table: Table
    rows_read: int
    unknown: int
    """This many rows are left out because a value is missing."""


class _StrayText(NamedTuple):
    """How many rows of a chunk were dropped with stray text in a column, and where and what the first was."""

    column: str
    rows: int
    first_position: int
    first_text: str


class _ChunkSelection(NamedTuple):
    """What the conditions say of one chunk."""

    partition: int
    is_kept: Mask
    unknown: int
    stray_text: list[_StrayText]


def select_rows(table: Table, conditions: Sequence[Condition]) -> RowSelection:
    """Select the rows that meet all the conditions. `table` must be as it was opened, and not a view.

    Stray text in a column of numbers or dates counts as missing while the conditions are tested. Unless a condition
    allows for it, a row with such text is then refused if it is kept, and warned of if it is dropped.
    """
    scans = table.scan_untyped_columns(column for condition in conditions for column in condition.expression.columns)
    with_stray_text = {column for column, scan in scans.items() if scan.has_stray_text}
    unguarded = _unguarded_columns(conditions, with_stray_text)
    conditions = [_hiding_stray_text(condition, with_stray_text) for condition in conditions]
    needs = sum((condition.needs for condition in conditions), Needs())
    task = partial(_select_in_chunk, conditions, unguarded)
    return table.consume(task, needs, partial(_collect, table), "Selecting rows")


def _unguarded_columns(conditions: Sequence[Condition], with_stray_text: set[str]) -> list[SqlColumn]:
    """Return the columns whose stray text no condition allows for, by reading them as text or with try_cast."""
    uses = [use for condition in conditions for use in condition.sql_columns.values() if use.column in with_stray_text]
    guarded = {use.column for use in uses if use.hides_stray_text or use.form == "text"}
    return list({use.column: use for use in uses if use.column not in guarded}.values())


def _hiding_stray_text(condition: Condition, with_stray_text: set[str]) -> Condition:
    sql_columns = {
        alias: replace(use, hides_stray_text=use.column in with_stray_text and use.form != "text")
        for alias, use in condition.sql_columns.items()
    }
    return replace(condition, sql_columns=sql_columns)


def _select_in_chunk(conditions: Sequence[Condition], unguarded: Sequence[SqlColumn], chunk: Chunk) -> _ChunkSelection:
    """Test the conditions on one chunk, and count the stray text in the rows that they drop."""
    is_kept = np.ones(len(chunk), bool)
    unknown = 0
    for condition in conditions:  # They are tested in turn, so that one can guard the next.
        holds, is_unknown = condition.test(chunk.filter(is_kept))
        is_kept[is_kept] = holds
        unknown += int(is_unknown.sum())
    stray_text = []
    for sql_column in unguarded:
        sql_column.read(chunk.filter(is_kept))  # This refuses stray text in a row that is kept.
        rows = np.flatnonzero(sql_column.is_stray_text(chunk))
        if len(rows):
            first_text = chunk.text(sql_column.column)[rows[0]].as_py()
            stray_text.append(_StrayText(sql_column.column, len(rows), chunk.positions[rows[0]], first_text))
    return _ChunkSelection(chunk.partition_number, is_kept, unknown, stray_text)


def _collect(table: Table, outcomes: Iterator[_ChunkSelection]) -> RowSelection:
    """Build the table of the kept rows from the chunks' outcomes, which come in row order."""
    by_partition = groupby(outcomes, lambda outcome: outcome.partition)
    sources = []
    stray_text = []
    rows_read = unknown = 0
    for source in table.sources:
        partitions = []
        rows_kept = 0
        for partition, (_, group) in zip(source.partitions, by_partition, strict=False):
            chunks = list(group)
            is_kept = np.concatenate([chunk.is_kept for chunk in chunks])
            partitions.append(FilteredPartition(partition, np.packbits(is_kept), table.columns[0]))
            rows_kept += int(is_kept.sum())
            rows_read += len(is_kept)
            unknown += sum(chunk.unknown for chunk in chunks)
            stray_text += [stray for chunk in chunks for stray in chunk.stray_text]
        sources.append(replace(source, partitions=partitions, rows=rows_kept))
    table.runtime.notices.extend(_stray_text_warnings(table, stray_text))
    return RowSelection(table.with_sources(sources), rows_read, unknown)


def _stray_text_warnings(table: Table, stray_text: Sequence[_StrayText]) -> list[Notice]:
    """Return one warning for each column whose stray text was in rows that are left out."""
    by_column: dict[str, list[_StrayText]] = {}
    for stray in stray_text:
        by_column.setdefault(stray.column, []).append(stray)
    notices = []
    for column, strays in by_column.items():
        rows = sum(stray.rows for stray in strays)
        first = strays[0]
        text = (
            f"Left out {counted(rows, 'row')} in which {quoted(column)} holds stray text, the first at "
            f"{table.locate(first.first_position)}: {quoted(first.first_text)}. If that is meant, pass it to --na."
        )
        notices.append(warning("stray_text_rows_left_out", text))
    return notices

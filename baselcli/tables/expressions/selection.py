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
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.expressions.conditions import Condition
from baselcli.tables.expressions.sql_columns import View
from baselcli.tables.formats.subset import SomeRows
from baselcli.tables.table import Table


class _Marks(NamedTuple):
    """What the conditions say of one chunk."""

    partition: int
    kept: Mask
    unknown: int
    strays: dict[str, tuple[int, int, str]]
    """By column, of the rows dropped with stray text: their number, and the position and the text of the first."""


@dataclass(frozen=True)
class Selection:
    table: Table
    rows_read: int
    unknown: int
    """Rows that are left out because a value is missing."""


def _mark(conditions: Sequence[Condition], unguarded: Sequence[View], chunk: Chunk) -> _Marks:
    kept, unknown = np.ones(len(chunk), bool), 0
    for condition in conditions:  # In turn, so that one can guard the next.
        holds, is_unknown = condition.test(chunk.filter(kept))
        kept[kept] = holds
        unknown += int(is_unknown.sum())
    strays = {}
    for view in unguarded:
        view.read(chunk.filter(kept))  # Refuses stray text that was taken for a missing value, and kept.
        if len(rows := np.flatnonzero(view.strays(chunk))):
            strays[view.column] = (len(rows), chunk.positions[rows[0]], chunk.text(view.column)[rows[0]].as_py())
    return _Marks(chunk.partition_number, kept, unknown, strays)


def select(table: Table, conditions: Sequence[Condition]) -> Selection:
    """`table` is as it was opened, and not a view."""
    surveys = table.written(column for condition in conditions for column in condition.expression.columns)
    with_strays = {column for column, survey in surveys.items() if survey.has_strays}
    views = [view for condition in conditions for view in condition.views.values() if view.column in with_strays]
    guarded = {view.column for view in views if view.hides_strays or view.form == "text"}
    unguarded = list({view.column: view for view in views if view.column not in guarded}.values())

    def lenient(view: View) -> View:
        return replace(view, hides_strays=view.column in with_strays and view.form != "text")

    conditions = [replace(each, views={a: lenient(view) for a, view in each.views.items()}) for each in conditions]
    needs = sum((condition.needs for condition in conditions), Needs())
    return table.consume(partial(_mark, conditions, unguarded), needs, partial(_selection, table), "Selecting rows")


def _selection(table: Table, outcomes: Iterator[_Marks]) -> Selection:
    by_partition = groupby(outcomes, lambda marks: marks.partition)
    sources, strays = [], []
    rows_read = unknown = 0
    for source in table.sources:
        partitions, rows = [], 0
        for whole, (_, group) in zip(source.partitions, by_partition, strict=False):
            chunks = list(group)
            kept = np.concatenate([marks.kept for marks in chunks])
            partitions.append(SomeRows(whole, np.packbits(kept), table.columns[0]))
            rows, rows_read = rows + int(kept.sum()), rows_read + len(kept)
            unknown += sum(marks.unknown for marks in chunks)
            strays += [marks.strays for marks in chunks if marks.strays]
        sources.append(replace(source, partitions=partitions, rows=rows))
    for column in dict.fromkeys(column for found in strays for column in found):
        counts, positions, texts = zip(*(found[column] for found in strays if column in found), strict=True)
        table.runtime.warn(
            f"Left out {counted(sum(counts), 'row')} in which {quoted(column)} holds stray text, the first at "
            f"{table.locate(positions[0])}: {quoted(texts[0])}. If that is meant, pass it to --na."
        )
    return Selection(table.with_sources(sources), rows_read, unknown)

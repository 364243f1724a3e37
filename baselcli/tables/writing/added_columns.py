"""Writing a table with the columns that a job adds."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from baselcli.errors import listed
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.table import Table
from baselcli.tables.writing.carried_columns import CarriedColumns
from baselcli.tables.writing.one_pass import write_carried
from baselcli.tables.writing.sink import OutputPart, PartWriter, Sink

Summary = TypeVar("Summary")
Compute = Callable[[Chunk], tuple[Mapping[str, Any], Summary]]
"""This gives a chunk's new columns, as NumPy or Arrow arrays, and a summary that `add_up` can merge."""


def _extend(
    compute: Compute[Summary], write: PartWriter, carried: CarriedColumns, chunk: Chunk
) -> tuple[list[OutputPart], tuple[set[str], Summary]]:
    added, summary = compute(chunk)
    return [write(carried(chunk, added))], (set(added), summary)


def _summary(compute: Compute[Summary], chunk: Chunk) -> Summary:
    return compute(chunk)[1]


def write_with_added_columns(
    table: Table,
    sink: Sink | None,
    compute: Compute[Summary],
    needs: Needs,
    keep: Sequence[str] | None = None,
    label: str = "",
) -> Summary:
    """Write the table, or its `keep` columns, with the columns that `compute` adds. Return the sum of its summaries.

    Without a sink, only the summaries are computed.
    """
    if sink is None:
        return table.sum(partial(_summary, compute), needs, label)
    columns = table.columns if keep is None else list(dict.fromkeys(table.column(name, "--keep") for name in keep))
    task = partial(_extend, compute, sink.part_writer)
    added, summary = write_carried(table, sink, columns, task, needs, label=label)
    if replaced := [name for name in columns if name in added]:
        table.runtime.notices.note(
            "columns_replaced", f"{table.name} already has {listed(replaced)}; the output holds the new values."
        )
    return summary

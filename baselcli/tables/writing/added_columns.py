"""Writing a table with the columns that a job adds."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from baselcli.errors import listed
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.table import Table
from baselcli.tables.writing.carried_columns import Carrier
from baselcli.tables.writing.one_pass import write_carried
from baselcli.tables.writing.sink import Part, PartWriter, Sink

Summary = TypeVar("Summary")
Compute = Callable[[Chunk], tuple[Mapping[str, Any], Summary]]
"""Gives a chunk's new columns, as NumPy or Arrow arrays, and a summary that `add_up` can merge."""


def _extend(
    compute: Compute[Summary], write: PartWriter, carrier: Carrier, chunk: Chunk
) -> tuple[list[Part], tuple[set[str], Summary]]:
    added, summary = compute(chunk)
    return [write(carrier(chunk, added))], (set(added), summary)


def _summary(compute: Compute[Summary], chunk: Chunk) -> Summary:
    return compute(chunk)[1]


def write_extended(
    table: Table,
    sink: Sink | None,
    compute: Compute[Summary],
    needs: Needs,
    keep: Sequence[str] | None = None,
    label: str = "",
) -> Summary:
    """Stream the table, or its `keep` columns, to the sink with new columns; return the summed summaries."""
    if sink is None:
        return table.sum(partial(_summary, compute), needs, label)
    columns = table.columns if keep is None else list(dict.fromkeys(table.column(name, "--keep") for name in keep))
    task = partial(_extend, compute, sink.part_writer)
    added, summary = write_carried(table, sink, columns, task, needs, label=label)
    if replaced := [name for name in columns if name in added]:
        table.runtime.note(f"{table.name} already has {listed(replaced)}; the output holds the new values.")
    return summary

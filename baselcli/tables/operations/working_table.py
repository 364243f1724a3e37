"""Computing a few columns once, as a table of their own, for a job that passes over them many times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce

import pyarrow as pa

from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.execution.passes import add_up
from baselcli.tables.formats.partition import MemoryPartition, PartitionedSource, single_batch
from baselcli.tables.reading import Reading
from baselcli.tables.table import Table
from baselcli.tables.writing.added_columns import Compute, Summary
from baselcli.tables.writing.sink import OutputPart, PartWriter

_BYTES_PER_CELL = 32
"""This allows for a number, and for the copies of it that a pass makes."""


@dataclass(frozen=True)
class _ScratchPartition:
    """Computed rows that wait in the spill store. They know no lines of the original file."""

    name: str
    part: OutputPart

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        yield single_batch(self.part.read()).select([*numbers, *text])

    def locate(self, row: int) -> str:
        return self.name


def _computed(
    compute: Compute[Summary], write: PartWriter | None, chunk: Chunk
) -> tuple[pa.RecordBatch | OutputPart, Summary]:
    columns, summary = compute(chunk)
    batch = pa.record_batch({name: pa.array(values) for name, values in columns.items()})
    return write(batch) if write else batch, summary


def working_table(
    table: Table, compute: Compute[Summary], needs: Needs, *, width: int, label: str = ""
) -> tuple[Table, Summary]:
    """Return a table of the `width` columns that `compute` gives, and the sum of its summaries.

    `compute` may give fewer rows than its chunk has. The table stays in memory if it fits, and otherwise goes to disk.
    """
    runtime = table.runtime
    fits_in_memory = runtime.holds(_BYTES_PER_CELL * width * table.estimated_rows)
    write = None if fits_in_memory else PartWriter(runtime.spill_store, as_csv=False, excel_safe=False)
    parts, summaries = zip(*table.map(partial(_computed, compute, write), needs, label), strict=True)
    partitions = [
        _ScratchPartition(table.name, part) if write else MemoryPartition(table.name, part, 0) for part in parts
    ]
    source = PartitionedSource(
        table.name, parts[0].schema, partitions, sum(part.rows if write else len(part) for part in parts)
    )
    computed = Table(table.name, [source], table.files, Reading(), runtime)
    computed.chosen_by = table.chosen_by
    return computed, reduce(add_up, summaries)

"""Computing a few columns once, as a table of their own, for a job that passes over them many times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce

import pyarrow as pa

from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.formats.partition import MemoryPartition, Source, single_batch
from baselcli.tables.reading import Reading
from baselcli.tables.table import Table, add_up
from baselcli.tables.writing.added_columns import Compute, Summary
from baselcli.tables.writing.sink import Part, PartWriter

_BYTES_PER_CELL = 32
"""A number, with room for the copies that a pass makes."""


@dataclass(frozen=True)
class _ScratchPartition:
    name: str
    part: Part

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        yield single_batch(self.part.read()).select([*numbers, *text])

    def locate(self, row: int) -> str:
        return self.name


def _computed(
    compute: Compute[Summary], write: PartWriter | None, chunk: Chunk
) -> tuple[pa.RecordBatch | Part, Summary]:
    columns, summary = compute(chunk)
    batch = pa.record_batch({name: pa.array(values) for name, values in columns.items()})
    return write(batch) if write else batch, summary


def working_table(
    table: Table, compute: Compute[Summary], needs: Needs, *, width: int, label: str = ""
) -> tuple[Table, Summary]:
    """A table of the `width` columns that `compute` gives, which may have fewer rows than its chunk; and the
    summary."""
    runtime = table.runtime
    write = (
        None
        if runtime.holds(_BYTES_PER_CELL * width * table.estimated_rows)
        else PartWriter(runtime.shelf, as_csv=False, excel_safe=False)
    )
    parts, summaries = zip(*table.map(partial(_computed, compute, write), needs, label), strict=True)
    partitions = [
        _ScratchPartition(table.name, part) if write else MemoryPartition(table.name, part, 0) for part in parts
    ]
    source = Source(table.name, parts[0].schema, partitions, sum(part.rows if write else len(part) for part in parts))
    computed = Table(table.name, [source], table.files, Reading(), runtime)
    computed.chosen_by = table.chosen_by
    return computed, reduce(add_up, summaries)

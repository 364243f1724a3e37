"""Columns of a text file that have been parsed once, and wait in a scratch file for later passes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from baselcli.tables.cells.distinct import compacted
from baselcli.tables.execution.spill_store import write_scratch_batch
from baselcli.tables.formats.partition import Partition, columns_by_name


@dataclass(frozen=True)
class CachedPartition:
    """A partition of a text file whose `columns` come from the cache at `path`, and the others from the original."""

    original: Partition
    """This must give its rows in one batch, as the partitions of text files do."""
    path: str
    columns: Sequence[str]

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        indices = {name: index for index, name in enumerate(self.columns)}
        cached = [indices[name] for name in (*numbers, *text) if name in indices]
        other_numbers = [name for name in numbers if name not in indices]
        other_text = [name for name in text if name not in indices]
        needs_original = bool(other_numbers or other_text)
        columns: dict[str, pa.Array] = {}
        if cached or not needs_original:
            with pa.OSFile(self.path) as file:
                # If no column is asked for, the first one serves to count the rows.
                options = pa.ipc.IpcReadOptions(use_threads=False, included_fields=cached or [0])
                columns |= columns_by_name(pa.ipc.open_file(file, options=options).get_batch(0))
        if needs_original:
            [batch] = self.original.read(other_numbers, other_text)
            columns |= columns_by_name(batch)
        yield pa.record_batch(columns)

    def locate(self, row: int) -> str:
        return self.original.locate(row)


def write_column_cache(columns: Sequence[str], folder: Path, partition: Partition) -> str:
    """Write these columns of a partition to a scratch file, and return its path."""
    [batch] = partition.read((), columns)
    return write_scratch_batch(pa.record_batch({name: compacted(batch[name]) for name in columns}), folder)

"""Columns of a text file that have been parsed once, and wait in a scratch file for the passes to come."""

import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from baselcli.tables.cells.distinct import compacted
from baselcli.tables.formats.partition import Partition


@dataclass(frozen=True)
class Stashed:
    """Gives the same cells as `whole`, a partition of a text file, which comes in one batch."""

    whole: Partition
    path: str
    columns: Sequence[str]

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        places = {name: place for place, name in enumerate(self.columns)}
        held = [places[name] for name in (*numbers, *text) if name in places]
        numbers, text = ([name for name in names if name not in places] for names in (numbers, text))
        columns: dict[str, pa.Array] = {}
        if held or not (numbers or text):
            with pa.OSFile(self.path) as file:
                options = pa.ipc.IpcReadOptions(use_threads=False, included_fields=held or [0])
                columns |= _by_name(pa.ipc.open_file(file, options=options).get_batch(0))
        if numbers or text:
            [batch] = self.whole.read(numbers, text)
            columns |= _by_name(batch)
        yield pa.record_batch(columns)

    def locate(self, row: int) -> str:
        return self.whole.locate(row)


def _by_name(batch: pa.RecordBatch) -> dict[str, pa.Array]:
    return dict(zip(batch.schema.names, batch.columns, strict=True))


def write_stash(columns: Sequence[str], folder: Path, partition: Partition) -> str:
    [batch] = partition.read((), columns)
    batch = pa.record_batch({name: compacted(batch[name]) for name in columns})
    path = str(folder / uuid.uuid4().hex)
    with open(path, "wb") as file, pa.ipc.new_file(file, batch.schema) as writer:
        writer.write(batch)
    return path

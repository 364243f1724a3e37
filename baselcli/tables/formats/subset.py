"""Some of a file's columns, perhaps under other names, and some of its rows. Nothing is copied."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array
from baselcli.tables.formats.partition import Partition, PartitionedSource


@dataclass(frozen=True)
class _RenamedPartition:
    """A partition whose columns go by new names. `stored_names` maps each to its name in the file."""

    original: Partition
    stored_names: Mapping[str, str]

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        if not (numbers or text):
            text = list(self.stored_names)[:1]  # Rows are counted by a column.
        stored_numbers = [self.stored_names[name] for name in numbers]
        stored_text = [self.stored_names[name] for name in text]
        for batch in self.original.read(stored_numbers, stored_text):
            yield batch.select([*stored_numbers, *stored_text]).rename_columns([*numbers, *text])

    def locate(self, row: int) -> str:
        return self.original.locate(row)


def with_columns(source: PartitionedSource, stored_names: Mapping[str, str]) -> PartitionedSource:
    """Return the source with only the columns of `stored_names`, which maps each to its name in the file."""
    schema = pa.schema((name, source.schema.field(stored).type) for name, stored in stored_names.items())
    partitions = [_RenamedPartition(partition, stored_names) for partition in source.partitions]
    return replace(source, schema=schema, partitions=partitions)


@dataclass(frozen=True)
class FilteredPartition:
    """Some rows of a partition. Errors name their lines in the original."""

    original: Partition
    kept: Array
    """This has a bit for each of the original's rows, from numpy.packbits."""
    any_column: str
    """If no column is asked for, this one is read to count the rows."""

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        is_kept = np.unpackbits(self.kept).view(bool)
        first_row = 0
        for batch in self.original.read(numbers, text if numbers or text else [self.any_column]):
            yield batch.filter(is_kept[first_row : first_row + len(batch)])
            first_row += len(batch)

    def locate(self, row: int) -> str:
        return self.original.locate(int(np.flatnonzero(np.unpackbits(self.kept))[row]))

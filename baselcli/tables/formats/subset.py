"""Some of a file's columns, perhaps under other names, and some of its rows. Nothing is copied."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array
from baselcli.tables.formats.partition import Partition, Source


@dataclass(frozen=True)
class _Renamed:
    whole: Partition
    stored_names: Mapping[str, str]

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        text = text if numbers or text else list(self.stored_names)[:1]  # Rows are counted by a column.
        stored_numbers, stored_text = ([self.stored_names[name] for name in names] for names in (numbers, text))
        for batch in self.whole.read(stored_numbers, stored_text):
            yield batch.select([*stored_numbers, *stored_text]).rename_columns([*numbers, *text])

    def locate(self, row: int) -> str:
        return self.whole.locate(row)


def with_columns(source: Source, stored_names: Mapping[str, str]) -> Source:
    """`stored_names` has each column that remains, with its name in the file."""
    schema = pa.schema((name, source.schema.field(stored).type) for name, stored in stored_names.items())
    return replace(source, schema=schema, partitions=[_Renamed(each, stored_names) for each in source.partitions])


@dataclass(frozen=True)
class SomeRows:
    whole: Partition
    kept: Array
    """A bit for each row, from numpy.packbits."""
    any_column: str

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        kept, first = np.unpackbits(self.kept).view(bool), 0
        for batch in self.whole.read(numbers, text if numbers or text else [self.any_column]):
            yield batch.filter(kept[first : first + len(batch)])
            first += len(batch)

    def locate(self, row: int) -> str:
        return self.whole.locate(int(np.flatnonzero(np.unpackbits(self.kept))[row]))

"""What every file format provides: sources that are cut into partitions."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import pyarrow as pa

from baselcli.errors import InputError, listed, quoted
from baselcli.notices import Notice
from baselcli.tables.reading import MAX_COLUMNS


class Partition(Protocol):
    """A picklable pointer to some rows, which any worker can read."""

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        """Yield at least one batch with these columns.

        Those in `numbers` may come parsed. Those in `text` come as stored, perhaps as a dictionary of distinct cells.
        """

    def locate(self, row: int) -> str:
        """Return where the partition's row is, as a person would look for it: `loans.csv, line 812`."""


@dataclass(frozen=True)
class PartitionedSource:
    """One file or frame. In a text file every column is a string, and its type has yet to be decided."""

    name: str
    schema: pa.Schema
    partitions: Sequence[Partition]
    rows: int
    """The number of rows is exact for a typed source, and an estimate for a text file."""
    is_text: bool = False
    decimal_mark: str | None = "."
    """The file as a whole suggests this mark, for a column whose own cells do not tell."""
    notices: Sequence[Notice] = ()
    """These say what was done to read the file, such as skipping a title."""
    suspicions: Sequence[Notice] = ()
    """These warn that the file may be misread. They go to `Runtime.suspect`."""


@dataclass(frozen=True)
class MemoryPartition:
    """Some rows of a frame. `first_row` is where they start in it."""

    name: str
    batch: pa.RecordBatch
    first_row: int

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        yield self.batch.select([*numbers, *text])

    def locate(self, row: int) -> str:
        return f"{self.name}, row {self.first_row + row + 1}"


def empty_batch(schema: pa.Schema) -> pa.RecordBatch:
    return pa.RecordBatch.from_arrays([pa.nulls(0, field.type) for field in schema], schema=schema)


def single_batch(table: pa.Table) -> pa.RecordBatch:
    """Return a table as one batch, even if it has no rows."""
    return table.combine_chunks().to_batches()[0] if table.num_rows else empty_batch(table.schema)


def columns_by_name(batch: pa.RecordBatch) -> dict[str, pa.Array]:
    return dict(zip(batch.schema.names, batch.columns, strict=True))


def with_constants(batch: pa.RecordBatch, names: Sequence[str], constants: Mapping[str, str | None]) -> pa.RecordBatch:
    """Append those of the named columns that the file's path gives, as in `region=North/`."""
    for name in names:
        if name in constants:
            batch = batch.append_column(name, pa.repeat(pa.scalar(constants[name], pa.string()), len(batch)))
    return batch


def rows_per_batch(columns: int, batch_bytes: int) -> int:
    """Return how many rows of 8-byte cells fill a batch, within fixed bounds."""
    return max(256, min(1 << 17, batch_bytes // (8 * max(columns, 1))))


def memory_source(table: pa.Table, name: str, batch_bytes: int) -> PartitionedSource:
    """Cut an Arrow table into partitions."""
    size = rows_per_batch(table.num_columns, batch_bytes)
    partitions = [
        MemoryPartition(name, single_batch(table.slice(start, size)), start)
        for start in range(0, max(table.num_rows, 1), size)
    ]
    return PartitionedSource(name, table.schema, partitions, table.num_rows)


def check_names(names: Sequence[str], source: str) -> None:
    """Refuse too many columns, or two of one name."""
    if len(names) > MAX_COLUMNS:
        raise InputError(f"{source} has {len(names):,} columns, over the limit of {MAX_COLUMNS:,}.")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(
            f"{source} has a duplicate column name: {listed(map(quoted, repeated))}. Name the columns afresh with "
            "--names and --header-row, or pass --no-header if the first line is data."
        )

"""Parquet files: a partition is a run of row groups."""

import os
import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from baselcli.errors import InputError
from baselcli.tables.formats.partition import PartitionedSource, empty_batch, rows_per_batch, with_constants

_INT96 = {"coerce_int96_timestamp_unit": "us"}
"""In nanoseconds, the 9999-12-31 of Hive and Spark would overflow into 1816."""
_MAX_BYTES_PER_CODE = 6
_PANDAS_INDEX = "__index_level_"


def _failure(name: str, error: Exception) -> Exception:
    """Return the error to raise. Arrow reports want of memory, and a failing disk, as it does a damaged file."""
    if isinstance(error, MemoryError) or re.search("bad_alloc|alloc of size|[Oo]ut of memory", str(error)):
        return MemoryError(str(error))
    if isinstance(error, OSError) and error.errno:
        return InputError(f"Cannot read {name}: {os.strerror(error.errno)}.")
    reason = str(error).splitlines()[0].rstrip(". ")
    return InputError(f"{name} is not a whole Parquet file: it is corrupt or truncated ({reason}). Copy it again.")


@lru_cache(maxsize=4)
def _footer(path: str, opening_id: str) -> pq.FileMetaData:
    """Return a file's metadata. It is cached, as parsing it can take longer than reading a partition's column."""
    return pq.read_metadata(path)


@dataclass(frozen=True)
class ParquetPartition:
    """A run of row groups of one file."""

    name: str
    path: str
    opening_id: str
    """This is new each time that the file is opened as a table, so a replaced file never gets a cached footer."""
    row_groups: tuple[int, ...]
    first_row: int
    stored_names: Mapping[str, str]
    constants: Mapping[str, str | None]
    """The file's path gives these columns, as in `region=North/`."""
    batch_bytes: int
    repetitive: Sequence[str]
    """These columns of text are read as the dictionaries in which they are stored."""
    has_spare_cores: bool = False

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        names = [name for name in (*numbers, *text) if name not in self.constants] or list(self.stored_names)[:1]
        stored = [self.stored_names[name] for name in names]
        size = rows_per_batch(len(names), self.batch_bytes)
        try:
            with (
                pa.OSFile(self.path) as source,
                pq.ParquetFile(
                    source,
                    metadata=_footer(self.path, self.opening_id),
                    buffer_size=1 << 16,
                    pre_buffer=False,
                    page_checksum_verification=True,
                    read_dictionary=self.repetitive,
                    **_INT96,
                ) as file,
            ):
                batches = (
                    file.iter_batches(size, self.row_groups, stored, use_threads=self.has_spare_cores)
                    if self.row_groups
                    else [empty_batch(file.schema_arrow)]
                )
                for batch in batches:
                    batch = batch.select(stored).rename_columns(names)
                    yield with_constants(batch, (*numbers, *text), self.constants)
        except (pa.ArrowException, OSError) as error:
            raise _failure(self.name, error) from error

    def locate(self, row: int) -> str:
        return f"{self.name}, row {self.first_row + row + 1}"


def _repetitive_text(metadata: pq.FileMetaData, schema: pa.Schema) -> list[str]:
    """Return the text columns whose first row group is so small that it must be codes into a short dictionary."""
    text = {field.name for field in schema if pa.types.is_string(field.type) or pa.types.is_large_string(field.type)}
    if not text or not metadata.num_row_groups:
        return []
    columns = map(metadata.row_group(0).column, range(metadata.num_columns))
    return [
        column.path_in_schema
        for column in columns
        if column.path_in_schema in text
        and {"RLE_DICTIONARY", "PLAIN_DICTIONARY"} & set(column.encodings)
        and not any(encoding.startswith("DELTA") for encoding in column.encodings)
        and column.total_uncompressed_size < _MAX_BYTES_PER_CODE * column.num_values
    ]


def _row_group_runs(metadata: pq.FileMetaData, batch_rows: int) -> list[tuple[tuple[int, ...], int]]:
    """Join row groups into runs of at least half a batch, and return each run with its rows. There is always one."""
    runs = []
    groups: list[int] = []
    rows = 0
    for group in range(metadata.num_row_groups):
        if size := metadata.row_group(group).num_rows:
            groups.append(group)
            rows += size
        if 2 * rows >= batch_rows:
            runs.append((tuple(groups), rows))
            groups = []
            rows = 0
    if groups or not runs:
        runs.append((tuple(groups), rows))
    return runs


def parquet_source(
    path: Path, name: str, constants: Mapping[str, str | None], batch_bytes: int, cores: int = 1
) -> PartitionedSource:
    """Open a Parquet file. If its last partitions are too few for the `cores`, they decode columns side by side."""
    try:
        with pq.ParquetFile(path, **_INT96) as file:
            metadata = file.metadata
            schema = file.schema_arrow
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise _failure(name, error) from error
    fields = [field for field in schema if not field.name.startswith(_PANDAS_INDEX)]
    stored_names = {field.name.strip(): field.name for field in fields}
    constants = {key: value for key, value in constants.items() if key not in stored_names}
    template = ParquetPartition(
        name=name,
        path=str(path.resolve()),
        opening_id=uuid.uuid4().hex,
        row_groups=(),
        first_row=0,
        stored_names=stored_names,
        constants=constants,
        batch_bytes=batch_bytes,
        repetitive=_repetitive_text(metadata, schema),
    )
    runs = _row_group_runs(metadata, rows_per_batch(len(fields), batch_bytes))
    last_round = len(runs) - len(runs) % cores
    partitions = []
    rows = 0
    for number, (groups, run_rows) in enumerate(runs):
        partitions.append(replace(template, row_groups=groups, first_row=rows, has_spare_cores=number >= last_round))
        rows += run_rows
    columns = [(field.name.strip(), field.type) for field in fields] + [(key, pa.string()) for key in constants]
    return PartitionedSource(name, pa.schema(columns), partitions, rows)

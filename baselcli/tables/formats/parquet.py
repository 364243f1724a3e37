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
from baselcli.tables.formats.partition import Source, empty_batch, rows_per_batch

_INT96 = {"coerce_int96_timestamp_unit": "us"}
"""In nanoseconds, the 9999-12-31 of Hive and Spark would overflow into 1816."""
_BYTES_A_CODE = 6


def _failure(name: str, error: Exception) -> Exception:
    """Arrow reports want of memory, and a failing disk, in the same way as a damaged file."""
    if isinstance(error, MemoryError) or re.search("bad_alloc|alloc of size|[Oo]ut of memory", str(error)):
        return MemoryError(str(error))
    if isinstance(error, OSError) and error.errno:
        return InputError(f"Cannot read {name}: {os.strerror(error.errno)}.")
    reason = str(error).splitlines()[0].rstrip(". ")
    return InputError(f"{name} is not a whole Parquet file: it is corrupt or truncated ({reason}). Copy it again.")


@lru_cache(maxsize=4)
def _footer(path: str, opening: str) -> pq.FileMetaData:
    """Parsing it can take longer than reading a partition's column."""
    return pq.read_metadata(path)


@dataclass(frozen=True)
class ParquetPartition:
    name: str
    path: str
    opening: str
    """New each time that the file is opened as a table, as it may have been replaced since."""
    row_groups: tuple[int, ...]
    first_row: int
    stored_names: Mapping[str, str]
    constants: Mapping[str, str | None]
    """Columns that the path gives, as in `region=North/`."""
    batch_bytes: int
    repetitive: Sequence[str]
    """Columns of text that are read as the dictionaries that they are stored as."""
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
                    metadata=_footer(self.path, self.opening),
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
                    for name in (name for name in (*numbers, *text) if name in self.constants):
                        batch = batch.append_column(
                            name, pa.repeat(pa.scalar(self.constants[name], pa.string()), len(batch))
                        )
                    yield batch
        except (pa.ArrowException, OSError) as error:
            raise _failure(self.name, error) from error

    def locate(self, row: int) -> str:
        return f"{self.name}, row {self.first_row + row + 1}"


def _repetitive_text(metadata: pq.FileMetaData, schema: pa.Schema) -> list[str]:
    """The columns of text whose first row group takes so little room that it must be codes into a short dictionary."""
    if not metadata.num_row_groups:
        return []
    text = {each.name for each in schema if pa.types.is_string(each.type) or pa.types.is_large_string(each.type)}
    stored = map(metadata.row_group(0).column, range(metadata.num_columns if text else 0))
    return [
        each.path_in_schema
        for each in stored
        if each.path_in_schema in text
        and {"RLE_DICTIONARY", "PLAIN_DICTIONARY"} & set(each.encodings)
        and not any(encoding.startswith("DELTA") for encoding in each.encodings)
        and each.total_uncompressed_size < _BYTES_A_CODE * each.num_values
    ]


def parquet_source(
    path: Path, name: str, constants: Mapping[str, str | None], batch_bytes: int, cores: int = 1
) -> Source:
    """If the last partitions are too few for the `cores` that this process has, they decode columns side by side."""
    try:
        with pq.ParquetFile(path, **_INT96) as file:
            metadata, schema = file.metadata, file.schema_arrow
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise _failure(name, error) from error
    fields = [each for each in schema if not each.name.startswith("__index_level_")]  # pandas' row labels
    stored_names = {each.name.strip(): each.name for each in fields}
    constants = {key: value for key, value in constants.items() if key not in stored_names}
    partitions: list[ParquetPartition] = []
    groups: list[int] = []
    first_row = rows = 0
    where, opening, repetitive = str(path.resolve()), uuid.uuid4().hex, _repetitive_text(metadata, schema)

    def cut() -> None:
        partitions.append(
            ParquetPartition(
                name, where, opening, tuple(groups), first_row, stored_names, constants, batch_bytes, repetitive
            )
        )

    for group in range(metadata.num_row_groups):
        if size := metadata.row_group(group).num_rows:
            groups.append(group)
            rows += size
        if 2 * (rows - first_row) >= rows_per_batch(len(fields), batch_bytes):
            cut()
            groups, first_row = [], rows
    if groups or not partitions:
        cut()
    for last in range(len(partitions) - len(partitions) % cores, len(partitions)):
        partitions[last] = replace(partitions[last], has_spare_cores=True)
    columns = [(each.name.strip(), each.type) for each in fields] + [(key, pa.string()) for key in constants]
    return Source(name, pa.schema(columns), partitions, rows)

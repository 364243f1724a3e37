"""Where a job's table goes: a CSV, Parquet or Excel file, standard output, or memory."""

import os
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa

from baselcli.errors import InputError
from baselcli.tables.execution.passes import add_up
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.execution.spill_store import SpillStore
from baselcli.tables.writing import workbook
from baselcli.tables.writing.csv_text import csv_header, csv_rows
from baselcli.tables.writing.staging import is_standard_output

Summary = TypeVar("Summary")
_FORMATS = {
    ".csv": "csv",
    ".txt": "csv",
    "": "csv",
    ".gz": "csv",
    ".parquet": "parquet",
    ".pq": "parquet",
    ".xlsx": "xlsx",
}
_ROW_GROUP_ROWS = 1 << 17
_SHEET_BATCH_ROWS = 1 << 10
_GZIP_FRAME = 16 + zlib.MAX_WBITS


@dataclass(frozen=True)
class OutputPart:
    """Rows that a worker has left in the spill store, for a Sink to add."""

    content: str | pa.Table | pa.Buffer
    """This is the path of a scratch file, or else the rows themselves, or their lines of CSV."""
    schema: pa.Schema
    rows: int

    def read(self) -> pa.Table:
        """Return the rows of a part that is not CSV."""
        if not isinstance(self.content, str):
            return self.content
        with pa.OSFile(self.content) as file:
            return pa.ipc.open_stream(file).read_all()

    def text(self) -> Iterator[bytes | pa.Buffer]:
        """Yield the bytes of a part that is CSV."""
        if not isinstance(self.content, str):
            yield self.content
            return
        with open(self.content, "rb") as file:
            while block := file.read(1 << 20):
                yield block

    def discard(self) -> None:
        if isinstance(self.content, str):
            os.unlink(self.content)


@dataclass(frozen=True)
class PartWriter:
    """The half of a Sink that a task can take to a worker. It turns rows into an OutputPart."""

    spill_store: SpillStore
    as_csv: bool
    excel_safe: bool

    def __call__(self, rows: pa.RecordBatch | pa.Table) -> OutputPart:
        table = pa.table(rows)
        content = self._lines(table) if self.as_csv else self._columns(table)
        return OutputPart(content, rows.schema, rows.num_rows)

    def _lines(self, table: pa.Table) -> str | pa.Buffer:
        """Return the rows as CSV in memory if they are one block that fits, and otherwise as a scratch file's path."""
        blocks = (csv_rows(batch, self.excel_safe) for batch in table.to_batches(_ROW_GROUP_ROWS))
        first = pa.py_buffer(next(blocks, b""))
        second = next(blocks, None)
        if second is None and self.spill_store.holds(first):
            return first
        path = self.spill_store.new_path()
        with open(path, "wb") as file:
            file.writelines(chain([first, second or b""], blocks))
        return path

    def _columns(self, table: pa.Table) -> str | pa.Table:
        """Return the table itself if it may stay in memory, and otherwise a scratch file's path."""
        if self.spill_store.holds(table):
            return table
        path = self.spill_store.new_path()
        with open(path, "wb") as file, pa.ipc.new_stream(file, table.schema) as stream:
            stream.write(table)
        return path


def _check_suffix(path: str | Path | None) -> str:
    """Return the ending of an output's name, and refuse one that shows no format which can be written."""
    name = Path(path or "")
    suffix = name.suffix.lower()
    is_other_gzip = suffix == ".gz" and Path(name.stem).suffix.lower() not in (".csv", ".txt", "")
    if suffix not in _FORMATS or is_other_gzip:
        raise InputError(f"Cannot tell the format of {path} from its name. End it in .csv, .csv.gz, .parquet or .xlsx.")
    return suffix


class Sink:
    """An output table. Feed it with `write`, or with `add` for parts from workers.

    The first rows fix the schema, and may be none. With no path the rows stay in memory. Whoever makes a Sink calls
    `close`; jobs do not.
    """

    def __init__(self, runtime: Runtime, path: str | Path | None = None) -> None:
        self._runtime = runtime
        self._excel_safe = runtime.excel_safe
        self.name = "standard output" if is_standard_output(path) else str(path or "memory")
        suffix = _check_suffix(path)
        self.format = "memory" if path is None else _FORMATS[suffix]
        runtime.has_written_csv |= self.format == "csv"
        self._zipped = suffix == ".gz"
        self._file: Any = None if path is None else runtime.create(path)
        self._parquet: Any = None
        runtime.on_exit(self._abandon)
        self.restart()

    def restart(self) -> None:
        """Forget all rows so far."""
        self._abandon()
        self.rows = 0
        self._schema: pa.Schema | None = None
        self._held: list[pa.Table] = []
        self._held_rows = self._held_bytes = 0
        self._sheet_parts: list[OutputPart] = []
        self._gzip = zlib.compressobj(level=3, wbits=_GZIP_FRAME) if self._zipped else None
        if self._file is not None:
            self._file.seek(0)
            self._file.truncate()

    def _abandon(self) -> None:
        """Drop the Parquet writer, so that it does not try to finish a discarded file when it is collected."""
        if self._parquet is not None:
            with suppress(OSError, ValueError):
                self._parquet.close()
            self._parquet.is_open = False
            self._parquet = None

    @property
    def part_writer(self) -> PartWriter:
        return PartWriter(self._runtime.spill_store, self.format == "csv", self._excel_safe)

    def add(self, part: OutputPart) -> None:
        """Append the rows of a worker's part, and remove its scratch file."""
        if self.format == "csv":
            self._begin(part.schema, part.rows)
            for block in part.text():
                self._emit(block)
        else:
            self.write(part.read())
        part.discard()

    def write(self, rows: pa.RecordBatch | pa.Table) -> None:
        """Append rows. CSV is written at once, Parquet when a row group is full, and a workbook on `close`."""
        table = pa.table(rows)
        self._begin(table.schema, table.num_rows)
        if self.format == "csv":
            for batch in table.to_batches(_ROW_GROUP_ROWS):
                self._emit(csv_rows(batch, self._excel_safe))
            return
        table = table if table.schema == self._schema else table.cast(self._schema)
        if self.format == "xlsx":
            if self.rows >= workbook.MAX_ROWS:
                raise InputError(
                    f"{self.name}: a sheet holds {workbook.MAX_ROWS - 1:,} rows at most. Write CSV or Parquet."
                )
            self._sheet_parts.append(self.part_writer(table))
            return
        self._held.append(table)
        if self.format == "parquet":
            self._held_rows += len(table)
            self._held_bytes += table.get_total_buffer_size()
            if 2 * self._held_rows >= _ROW_GROUP_ROWS or self._held_bytes > self._runtime.task_memory // 8:
                self._flush_parquet()

    def _begin(self, schema: pa.Schema, rows: int) -> None:
        """Count new rows. The first ones fix the schema, and give a CSV file its header."""
        if self._schema is None:
            self._schema = schema.remove_metadata()
            if self.format == "csv":
                self._emit(csv_header(schema.names, self._excel_safe))
        self.rows += rows

    def _emit(self, data: bytes | memoryview) -> None:
        self._file.write(self._gzip.compress(data) if self._gzip else data)

    def _flush_parquet(self) -> None:
        """Write the rows that are held in memory to the Parquet file."""
        import pyarrow.parquet as pq

        table = self.table
        self._held = []
        self._held_rows = self._held_bytes = 0
        if self._parquet is None:
            # Dictionaries pay for levels; on amounts, identifiers and scores they only cost time.
            levels = [
                field.name
                for field in table.schema
                if not (pa.types.is_floating(field.type) or pa.types.is_integer(field.type))
            ]
            self._parquet = pq.ParquetWriter(self._file, table.schema, use_dictionary=levels, write_page_checksum=True)
        self._parquet.write_table(table, 2 * _ROW_GROUP_ROWS)

    def _sheet_rows(self) -> Iterator[tuple[Any, ...]]:
        for part in self._sheet_parts:
            for batch in part.read().to_batches(_SHEET_BATCH_ROWS):
                yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)

    @property
    def table(self) -> pa.Table:
        """The rows that are held in memory, which are all of them for a Sink without a path."""
        return pa.concat_tables(self._held)

    def close(self) -> Any:
        """Finish the file. Without one, return the rows as a pandas frame."""
        if self.format == "memory":
            return self.table.to_pandas()
        if self.format == "parquet":
            if self._held:
                self._flush_parquet()
            self._parquet.close()
        elif self.format == "xlsx":
            names = self._sheet_parts[0].schema.names
            workbook.write_rows(self._file, names, self._sheet_rows(), self._runtime.scratch)
        elif self._gzip:
            self._file.write(self._gzip.flush())
        return None


def write_parts(sinks: Sequence[Sink], outcomes: Iterator[tuple[Sequence[OutputPart], Summary]]) -> Summary:
    """Give each sink its part of each outcome, and return the sum of the summaries. This is for `Table.consume`."""

    def summaries() -> Iterator[Summary]:
        for parts, summary in outcomes:
            for sink, part in zip(sinks, parts, strict=True):
                sink.add(part)
            yield summary

    for sink in sinks:
        sink.restart()
    return reduce(add_up, summaries())

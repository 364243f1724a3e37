"""The types in which a table's columns go into an output."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.column_types import ColumnScan
from baselcli.tables.cells.labels import as_text, with_nulls
from baselcli.tables.cells.stored_types import as_floats, is_number_type
from baselcli.tables.table import Table
from baselcli.tables.writing.sink import Sink


def to_arrow(values: Any) -> pa.Array:
    """Return NumPy or Python values as an Arrow array, in which NaN becomes null."""
    if isinstance(values, np.ndarray) and values.dtype == np.float64 and values.ndim == 1:
        # This avoids pa.array, whose import of numpy.ma costs a short command more than its arithmetic.
        present = ~np.isnan(values)
        validity = None if present.all() else pa.py_buffer(np.packbits(present, bitorder="little"))
        return pa.Array.from_buffers(pa.float64(), len(values), [validity, pa.py_buffer(np.ascontiguousarray(values))])
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return pa.array(values, from_pandas=True)
    return values if isinstance(values, pa.Array) else pa.array(values)


def _as_type(stored: pa.Array, kind: pa.DataType) -> pa.Array:
    """Cast cells to the output's type. Files that are read together may store a column in different types."""
    if stored.type == kind:
        return stored
    if pa.types.is_string(kind):
        return as_text(stored)
    return to_arrow(as_floats(stored)) if pa.types.is_float64(kind) else stored.cast(kind)


def _is_parsed(scan: ColumnScan, mark: str, is_typed_output: bool) -> bool:
    """Say whether a column goes out as numbers, and not as it was written."""
    if scan.is_declared_numeric and scan.kind != "empty":
        return True
    evidence = scan.numbers
    has_codes = (evidence.codes or evidence.overlong) and not evidence.proven_mark
    if scan.kind not in ("integer", "number") or evidence.numbers < evidence.filled or has_codes:
        return False
    has_both_marks = evidence.point_only and evidence.comma_only
    if has_both_marks or mark not in (".", ",") or evidence.infinite:
        return evidence.ambiguous_point > 0  # An ambiguous 1.234 is refused here; further on it would be misread.
    is_plain = mark == "." or not evidence.not_integers
    return is_typed_output or not is_plain


def parsed_type(scan: ColumnScan, mark: str, is_typed_output: bool) -> pa.DataType | None:
    """Return the type of number in which a column goes out, or None if it goes out as it was written."""
    if not _is_parsed(scan, mark, is_typed_output):
        return None
    return pa.int64() if scan.kind == "integer" else pa.float64()


def wants_types(sink: Sink, normalise: bool) -> bool:
    """Say whether every column of numbers must go out as numbers."""
    return normalise or sink.format != "csv"


def columns_to_scan(table: Table, sink: Sink, columns: Sequence[str], normalise: bool = False) -> list[str]:
    """Return the columns that are stored as text but may go out as numbers. All their cells must be seen first."""
    mark = table.reading.decimal or table.conventions.file_decimal_mark
    if table.is_text and (wants_types(sink, normalise) or mark != "."):
        return list(columns)
    declared_numeric = [column for column in columns if table.reading.is_numeric(column)]
    return [column for column in declared_numeric if not is_number_type(table.stored_type(column))]


@dataclass(frozen=True)
class CarriedColumns:
    """Columns on their way from a table to a sink, with one type each whichever chunk they come from."""

    types: Mapping[str, pa.DataType]
    parsed: frozenset[str]
    """These columns are stored as text, and go out as numbers."""
    blanked: frozenset[str]
    """These columns have their missing-value codes written as blanks, as the next command will not know the codes."""

    @classmethod
    def plan(cls, table: Table, sink: Sink, columns: Sequence[str], normalise: bool = False) -> "CarriedColumns":
        """Decide the type of each column. From CSV to CSV, cells go out as they came in.

        Columns of numbers are parsed where the sink has types, where `normalise` asks, and where the file may have
        decimal commas: 1.234 must not turn from thousands into units on its way into a comma-separated file.
        Codes such as 00123, and columns with any cell that is not a number, stay text.
        """
        types = {column: table.stored_type(column) for column in columns}
        scans = table.scan_columns(columns_to_scan(table, sink, columns, normalise))
        marks = table.conventions.marks
        parsed = set()
        for column, scan in scans.items():
            number_type = parsed_type(scan, marks[column], wants_types(sink, normalise))
            if number_type is not None:
                types[column] = number_type
                parsed.add(column)
        blanked = frozenset(
            column
            for column in columns
            if table.reading.column_missing_codes(column)
            or (normalise and is_number_type(types[column]) and table.reading.missing_codes(column))
        )
        return cls(types, frozenset(parsed), blanked)

    @property
    def needs(self) -> Needs:
        return Needs(text=list(self.types))

    def _column(self, chunk: Chunk, name: str) -> pa.Array:
        """Return one column of a chunk in its planned type."""
        kind = self.types[name]
        if name in self.parsed:
            values = chunk.integers(name) if pa.types.is_integer(kind) else to_arrow(chunk.numbers(name))
        else:
            values = _as_type(chunk.raw(name), kind)
        if name in self.blanked:
            is_missing = np.isnan(chunk.numbers(name)) if is_number_type(kind) else chunk.text(name).is_null()
            return with_nulls(values, is_missing)
        return values

    def __call__(self, chunk: Chunk, added: Mapping[str, Any] | None = None) -> pa.RecordBatch:
        """Return the carried columns and then the added ones. An added column replaces a carried one of its name."""
        added = added or {}
        columns = {name: self._column(chunk, name) for name in self.types if name not in added}
        return pa.record_batch(columns | {name: to_arrow(values) for name, values in added.items()})

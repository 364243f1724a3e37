"""The types in which a table's columns go into an output."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.column_types import Survey
from baselcli.tables.cells.labels import as_text, with_nulls
from baselcli.tables.cells.stored_types import as_floats, is_number_type
from baselcli.tables.table import Table
from baselcli.tables.writing.sink import Sink


def to_arrow(values: Any) -> pa.Array:
    """NaN becomes null."""
    if isinstance(values, np.ndarray) and values.dtype == np.float64 and values.ndim == 1:
        # From buffers, because pa.array imports numpy.ma, which costs a short command more than its arithmetic.
        present = ~np.isnan(values)
        validity = None if present.all() else pa.py_buffer(np.packbits(present, bitorder="little"))
        return pa.Array.from_buffers(pa.float64(), len(values), [validity, pa.py_buffer(np.ascontiguousarray(values))])
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return pa.array(values, from_pandas=True)
    return values if isinstance(values, pa.Array) else pa.array(values)


def _as_type(stored: pa.Array, kind: pa.DataType) -> pa.Array:
    """For files that are read together, and store a column in different types."""
    if stored.type == kind:
        return stored
    if pa.types.is_string(kind):
        return as_text(stored)
    return to_arrow(as_floats(stored)) if pa.types.is_float64(kind) else stored.cast(kind)


def _is_parsed(survey: Survey, mark: str, always: bool) -> bool:
    """Whether a column goes out as numbers, and not as it was written."""
    if survey.is_declared_numeric and survey.kind != "empty":
        return True
    found = survey.numbers
    has_codes = (found.codes or found.overlong) and not found.own_mark
    if survey.kind not in ("integer", "number") or found.numbers < found.filled or has_codes:
        return False
    if (found.point_only and found.comma_only) or mark not in (".", ",") or found.infinite:
        return found.unsure_point > 0  # An ambiguous 1.234 is refused here; further on it would be misread.
    is_plain = mark == "." or not found.not_integers
    return always or not is_plain


def parsed_type(survey: Survey, mark: str, always: bool) -> pa.DataType | None:
    """None for a column that goes out as it was written."""
    if not _is_parsed(survey, mark, always):
        return None
    return pa.int64() if survey.kind == "integer" else pa.float64()


def wants_types(sink: Sink, normalise: bool) -> bool:
    return normalise or sink.format != "csv"


def surveyed_columns(table: Table, sink: Sink, columns: Sequence[str], normalise: bool = False) -> list[str]:
    """Those that may go out as numbers though they are stored as text, so that all their cells must be seen first."""
    mark = table.reading.decimal or table.conventions.file_mark
    if table.is_text and (wants_types(sink, normalise) or mark != "."):
        return list(columns)
    return [each for each in columns if table.reading.is_numeric(each) and not is_number_type(table.stored_type(each))]


@dataclass(frozen=True)
class Carrier:
    """Columns on their way from a table to a sink, with one type each whichever chunk they come from."""

    types: Mapping[str, pa.DataType]
    parsed: frozenset[str]
    blanked: frozenset[str]
    """Columns whose missing-value codes are written as blanks, as the next command will not know them."""

    @classmethod
    def plan(cls, table: Table, sink: Sink, columns: Sequence[str], normalise: bool = False) -> "Carrier":
        """From CSV to CSV, cells go out as they came in.

        Columns of numbers are parsed where the sink has types, where `normalise` asks, and where the file may have
        decimal commas: 1.234 must not turn from thousands into units on its way into a comma-separated file.
        Codes such as 00123, and columns with any cell that is not a number, stay text.
        """
        types = {column: table.stored_type(column) for column in columns}
        reading, always = table.reading, wants_types(sink, normalise)
        surveys = table.survey(surveyed_columns(table, sink, columns, normalise))
        marks = table.conventions.marks
        found = {column: parsed_type(survey, marks[column], always) for column, survey in surveys.items()}
        parsed = {column: kind for column, kind in found.items() if kind is not None}
        types |= parsed
        blanked = frozenset(
            column
            for column in columns
            if reading.own_codes(column)
            or (normalise and is_number_type(types[column]) and reading.missing_codes(column))
        )
        return cls(types, frozenset(parsed), blanked)

    @property
    def needs(self) -> Needs:
        return Needs(text=list(self.types))

    def _column(self, chunk: Chunk, name: str) -> pa.Array:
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
        """The carried columns, then the added ones. An added column takes the place of a carried one of its name."""
        added = added or {}
        columns = {name: self._column(chunk, name) for name in self.types if name not in added}
        return pa.record_batch(columns | {name: to_arrow(values) for name, values in added.items()})

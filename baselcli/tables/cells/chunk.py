"""Some rows in memory, and the one place where cells become numbers, labels, dates and defaults."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.formulas.numerics.hashing import hash_floats, mix
from baselcli.tables.cells.conventions import Conventions
from baselcli.tables.cells.dates import ParsedDate
from baselcli.tables.cells.distinct import CountedNumbers, DistinctCells, compacted
from baselcli.tables.cells.events import is_event
from baselcli.tables.cells.labels import Labels, hash_text, identifiers, to_labels, trimmed
from baselcli.tables.cells.numbers import WrittenNumbers, plain_numbers
from baselcli.tables.cells.parsing import ColumnContext, iso_days, parse_dates, parse_numbers
from baselcli.tables.cells.stored_types import as_floats, is_bytes_type, is_number_type, is_string_type, wall_clock
from baselcli.tables.formats.partition import MemoryPartition, Partition

POSITION_BITS = 36
"""A row's position is its partition's number, shifted left by this many bits, plus its row in the partition."""


@dataclass(frozen=True)
class Needs:
    """The columns that a task reads: under `numbers` if only as numbers, and under `text` for any other use.

    A None among them is passed over, so an optional column needs no test.
    """

    numbers: Sequence[str | None] = ()
    text: Sequence[str | None] = ()

    def __add__(self, other: "Needs") -> "Needs":
        return Needs((*self.numbers, *other.numbers), (*self.text, *other.text))


@dataclass(frozen=True)
class Chunk:
    """Some rows of a table, as a task receives them.

    Columns go by the table's own names, as `Table.column` returns them. The arrays may be read-only views.
    """

    batch: pa.RecordBatch
    conventions: Conventions
    partition: Partition
    index: tuple[int, int]
    """This is the partition's number in the table, and the chunk's first row in the partition. It orders chunks."""
    kept: Integers | None = None
    """After a filter, these are the numbers that the remaining rows had in the unfiltered chunk."""

    def __len__(self) -> int:
        return self.batch.num_rows

    def filter(self, mask: Mask) -> "Chunk":
        return self if mask.all() else self.take(np.flatnonzero(mask))

    def take(self, rows: Integers) -> "Chunk":
        """Return these rows, in this order. Errors still name their lines."""
        return replace(self, batch=self.batch.take(rows), kept=rows if self.kept is None else self.kept[rows])

    def slice(self, start: int, size: int) -> "Chunk":
        """Return at most `size` rows from `start`, without copying them."""
        if size >= len(self) and not start:
            return self
        rows = np.arange(start, min(start + size, len(self)))
        return replace(self, batch=self.batch.slice(start, size), kept=rows if self.kept is None else self.kept[rows])

    @property
    def partition_number(self) -> int:
        return self.index[0]

    @property
    def positions(self) -> Integers:
        """A number for each row that rises through the table, and is the same in every pass."""
        if self.kept is None:
            return np.arange(self.first_position, self.first_position + len(self), dtype=np.int64)
        return self.first_position + self.kept.astype(np.int64)

    @property
    def first_position(self) -> int:
        """The position of the chunk's first row, before any filter."""
        partition_number, first_row = self.index
        return (partition_number << POSITION_BITS) + first_row

    def locate(self, row: int) -> str:
        """Return the file and line of a row of this chunk."""
        _, first_row = self.index
        return self.partition.locate(first_row + int(row if self.kept is None else self.kept[row]))

    def refuse(self, mask: Mask, column: str, problem: str) -> None:
        """Refuse the first marked row, if any, as in: `loans.csv, line 8: column "ead" holds "-5", <problem>`."""
        if mask.any():
            self._fail(int(np.argmax(mask)), column, problem)

    def _fail(self, row: int, column: str, problem: str) -> NoReturn:
        cell = self.batch[column][row].as_py()
        if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
            cell = int(cell)
        is_blank = cell is None or cell != cell  # Only NaN differs from itself.
        content = "is blank" if is_blank else f"holds {quoted(cell)}"
        raise InputError(f"{self.locate(row)}: column {quoted(column)} {content}, {problem}")

    def raw(self, column: str) -> pa.Array:
        """Return the cells as they are stored. The column must have been asked for as `text`."""
        values = self.batch[column]
        return values.dictionary_decode() if pa.types.is_dictionary(values.type) else values

    def distinct(self, column: str) -> "tuple[DistinctCells, Chunk] | None":
        """Return the distinct cells of a dictionary column, and a chunk with a row for each. Others give None.

        That chunk knows no lines. If it refuses a cell, the caller reads the real rows, to find the first bad one.
        """
        stored = self.batch[column]
        if not pa.types.is_dictionary(stored.type) or not len(stored):
            return None
        distinct = DistinctCells.of(stored)
        batch = pa.record_batch([distinct.cells], [column])
        return distinct, Chunk(batch, self.conventions, MemoryPartition("", batch, 0), (0, 0))

    def _once_per_distinct_cell(self, read: Callable[["Chunk", str], Any], column: str) -> Any:
        """Apply `read` to a dictionary column's distinct cells and spread the result, or else apply it to all rows."""
        if encoded := self.distinct(column):
            distinct, cells = encoded
            with suppress(InputError):
                return distinct.spread(read(cells, column))
        return read(self, column)

    def _scalars(self, column: str) -> pa.Array:
        """Return the stored cells as single values. Under --numeric, text loses its leading zeros."""
        values = self.raw(column)
        if pa.types.is_nested(values.type):
            raise InputError(f"Column {quoted(column)} holds lists or records, not single values. Leave it out.")
        if is_bytes_type(values.type):
            try:
                values = values.cast(pa.binary()).cast(pa.string())  # Some databases write text to Parquet unmarked.
            except pa.ArrowInvalid as error:
                raise InputError(f"Column {quoted(column)} holds bytes that are not text. Leave it out.") from error
        if is_string_type(values.type) and self.conventions.reading.is_numeric(column):
            return pc.replace_substring_regex(values.cast(pa.string()), r"^\s*(-?)0+([0-9])", r"\1\2")
        return values

    def _context(self, column: str) -> ColumnContext:
        return ColumnContext(column, self.conventions, lambda row, problem: self._fail(row, column, problem))

    def text(self, column: str) -> pa.Array:
        """Return the cells as trimmed strings, with null where they are missing."""
        return self._once_per_distinct_cell(Chunk._text, column)

    def _text(self, column: str) -> pa.Array:
        return trimmed(self._scalars(column), self.conventions.missing_words(column))

    def identifiers(self, column: str) -> pa.Array:
        """Return the cells as strings that match across files and formats, with null where they are missing."""
        return self._once_per_distinct_cell(Chunk._identifiers, column)

    def _identifiers(self, column: str) -> pa.Array:
        return identifiers(self._scalars(column), self.conventions.missing_words(column))

    def labels(self, column: str) -> Labels:
        """Return the column's distinct labels, and the code of each row's label."""
        if encoded := self.distinct(column):
            distinct, cells = encoded
            codes, values = cells.labels(column)
            return Labels(distinct.spread(codes), values)
        return to_labels(self._scalars(column), self.conventions.missing_words(column))

    def label_counts(self, column: str) -> tuple[int, dict[str, int]]:
        """Return the number of rows without a label, and the number of rows with each label."""
        if encoded := self.distinct(column):
            distinct, cells = encoded
            labels = cells.labels(column)
            counts = distinct.counts
        else:
            labels = self.labels(column)
            counts = None
        missing, *rows = np.bincount(labels.codes + 1, counts, len(labels.values) + 1).astype(int).tolist()
        return missing, dict(zip(labels.values, rows, strict=True))

    def events(self, column: str, event: str) -> Floats:
        """Return 1 for a default, 0 for a non-default, and NaN where missing. `event` comes from `Table.event`."""
        labels = self.labels(column)
        return labels.lookup((float(is_event(value, event)) for value in labels.values), np.nan)

    def numbers(self, column: str) -> Floats:
        """Return the cells as numbers, with NaN where missing. Text and infinities are refused with their line."""
        return self._once_per_distinct_cell(Chunk._numbers, column)

    def counted_numbers(self, column: str) -> CountedNumbers:
        """Return the numbers with their counts, for a statistic that does not care which row holds which."""
        if encoded := self.distinct(column):
            distinct, cells = encoded
            with suppress(InputError):
                return CountedNumbers(cells._numbers(column), distinct.counts.astype(float))
        return CountedNumbers(self._numbers(column), None)

    def _numbers(self, column: str) -> Floats:
        """Read every row as a number, and blank the values that --na names."""
        stored = self._scalars(column)
        if is_number_type(stored.type) or pa.types.is_boolean(stored.type):
            values = as_floats(stored)
        else:
            values = self._parse_numbers(column, stored)
        if missing_codes := self.conventions.missing_codes(column):
            codes = WrittenNumbers(pa.array(missing_codes)).read(self.conventions.reading.decimal or ".")
            values = np.where(np.isin(values, codes), np.nan, values)
        self.refuse(
            np.isinf(values), column, "which is infinite. Fix the cell, or pass --na with it to read it as missing."
        )
        return values

    def _parse_numbers(self, column: str, stored: pa.Array) -> Floats:
        if pa.types.is_string(stored.type) and not self.conventions.must_read_as_text(column):
            values = plain_numbers(stored)  # Clean cells need no trimming.
            if values is not None:
                return values
        return parse_numbers(self._text(column), self._context(column))

    def required(self, column: str, low: float = -np.inf, high: float = np.inf) -> Floats:
        """Return numbers that must be present, and must lie from `low` to `high`."""
        values = self.numbers(column)
        self.refuse(
            np.isnan(values),
            column,
            "but a number is needed. Fill it in, or leave the row out with `prep convert --where`.",
        )
        too_low = "negative" if low == 0 else f"below {low:g}"
        bounds = f"outside {low:g} to {high:g}" if high < np.inf else too_low
        self.refuse(
            (values < low) | (values > high), column, f"which is {bounds}. Fix the cell, or check the column's unit."
        )
        return values

    def weights(self, column: str | None) -> Floats:
        """Return the rows' weights, which are all 1 without a column."""
        return np.ones(len(self)) if column is None else self.required(column, low=0)

    def hashes(self, needs: Needs) -> Array:
        """Return a uint64 for each row that depends on its values in these columns, and not on the file's format."""
        hashes = np.zeros(len(self), np.uint64)
        for column in filter(None, needs.numbers):
            hashes = mix(hashes ^ hash_floats(self.numbers(column)))
        for column in filter(None, needs.text):
            hashes = mix(hashes ^ hash_text(self.identifiers(column)))
        return hashes

    def parsed_dates(self, column: str) -> tuple[Integers, list[ParsedDate]]:
        """Return codes and distinct dates or periods. Row i has `dates[codes[i]]`, or is missing if its code is -1."""
        stored = self._scalars(column)
        if pa.types.is_timestamp(stored.type):
            stored = wall_clock(stored).cast(pa.date32(), safe=False)
        labels = to_labels(stored, self.conventions.missing_words(column))
        return labels.codes, parse_dates(labels, self._context(column))

    def required_dates(self, column: str) -> Array:
        """Return `dates`, and refuse a missing one."""
        dates = self.dates(column)
        self.refuse(
            np.isnat(dates),
            column,
            "but a date is needed. Fill it in, or leave the row out with `prep convert --where`.",
        )
        return dates

    def required_days(self, column: str) -> Array:
        """Return `required_dates` as days since 1970, in 32 bits, which is how Parquet stores them."""
        stored = self.batch[column]
        if self._holds_typed_dates(column, stored) and not stored.null_count:
            return stored.view(pa.int32()).to_numpy()
        return self.required_dates(column).view(np.int64).astype(np.int32)

    def _holds_typed_dates(self, column: str, stored: pa.Array) -> bool:
        """Say whether the stored cells are dates already, none of which --na could make missing."""
        return pa.types.is_date32(stored.type) and not self.conventions.missing_codes(column)

    def required_identifiers(self, column: str) -> pa.Array:
        """Return `identifiers`, and refuse a missing one."""
        values = self.identifiers(column)
        self.refuse(values.is_null().to_numpy(zero_copy_only=False), column, "but every row needs one. Fill it in.")
        return values

    def required_keys(self, column: str) -> tuple[pa.Array, Integers]:
        """Return `required_identifiers` without the repeats, where that is quick. Row i has `keys[codes[i]]`."""
        compact = replace(self, batch=pa.record_batch([compacted(self.batch[column])], [column]))
        if encoded := compact.distinct(column):
            distinct, cells = encoded
            keys = cells.identifiers(column)
            if not keys.null_count:
                return keys, distinct.codes
        return self.required_identifiers(column), np.arange(len(self))

    def integers(self, column: str) -> pa.Array:
        """Return a column whose scan found only whole numbers. They stay exact beyond the 53 bits of a float."""
        return self._once_per_distinct_cell(lambda cells, name: cells._text(name).cast(pa.int64()), column)

    def dates(self, column: str) -> Array:
        """Return the cells as datetime64[D], with NaT where missing. A month, quarter or year gives its first day."""
        return self._once_per_distinct_cell(Chunk._dates, column)

    def _dates(self, column: str) -> Array:
        """Read every row as a date, by the fastest way that works: as stored, as ISO text, or cell by cell."""
        stored = self.raw(column)
        if self._holds_typed_dates(column, stored):
            return stored.to_numpy(zero_copy_only=False)
        if not self.conventions.missing_codes(column) and not self.conventions.reading.date_format:
            days = iso_days(stored)
            if days is not None:
                return days
        codes, dates = self.parsed_dates(column)
        return np.array([*(parsed.start for parsed in dates), None], "datetime64[D]")[codes]

"""Deciding a column's kind and convention from all of its cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Integers
from baselcli.tables.cells.chunk import Chunk
from baselcli.tables.cells.conventions import AMBIGUOUS, MIXED_PERCENT, TRUE_OR_FALSE, Conventions
from baselcli.tables.cells.dates import UnknownDayOrder, parse_both_orders, parse_date
from baselcli.tables.cells.distinct import merged_counts
from baselcli.tables.cells.numbers import NumberEvidence, matches
from baselcli.tables.cells.parsing import iso_days
from baselcli.tables.cells.stored_types import is_bytes_type, is_number_type, is_string_type

ColumnKind = Literal["integer", "number", "date", "text", "empty"]
"""The kind `text` covers levels, booleans, and codes such as 00123 that only look like numbers."""

_MIN_DATE_SHARE = 0.8
_DATE_SHAPE = r"(?i)^(?:[0-9]{1,4}[-/. :]?[a-z0-9]|[a-zç]{3,9}\.?[-/ ,]*[0-9]{2}|[qt][1-4])"


@dataclass(frozen=True)
class ColumnScan:
    """Counts of what a column's cells look like. The scans of chunks add up to that of the whole column."""

    numbers: NumberEvidence = field(default_factory=NumberEvidence)
    dates: int = 0
    day_first: int = 0
    """This many cells are dates only if the day comes first, as in 31/01/2019."""
    month_first: int = 0
    """This many cells are dates only if the month comes first, as in 01/31/2019."""
    booleans: int = 0
    is_declared_numeric: bool = False
    """This says whether --numeric names the column."""

    def __add__(self, other: "ColumnScan") -> "ColumnScan":
        return ColumnScan(
            self.numbers + other.numbers,
            self.dates + other.dates,
            self.day_first + other.day_first,
            self.month_first + other.month_first,
            self.booleans + other.booleans,
            self.is_declared_numeric,
        )

    @property
    def kind(self) -> ColumnKind:
        """The kind that most cells show. A few typos do not turn numbers or dates into text."""
        evidence = self.numbers
        if not evidence.filled:
            return "empty"
        if self.is_declared_numeric or (evidence.mostly_numbers and not evidence.is_code):
            return "number" if evidence.not_integers or evidence.overlong else "integer"
        if self.dates >= _MIN_DATE_SHARE * evidence.filled and not evidence.mostly_numbers:
            return "date"
        return "text"

    @property
    def is_boolean(self) -> bool:
        return self.booleans == self.numbers.filled > 0

    @property
    def has_stray_text(self) -> bool:
        """Whether some cells of a column of numbers, or of dates, are other text."""
        if self.kind == "date":
            return self.dates < self.numbers.filled
        return self.kind == "number" and self.numbers.numbers < self.numbers.filled

    def mark(self, conventions: Conventions) -> str:
        """Return the decimal mark to read the column with, or else TRUE_OR_FALSE, MIXED_PERCENT or AMBIGUOUS."""
        if self.is_boolean:
            return TRUE_OR_FALSE
        if self.numbers.percents and self.numbers.bare_above_one:
            return MIXED_PERCENT
        if conventions.reading.decimal:
            return conventions.reading.decimal
        return self.numbers.decimal_mark(conventions.file_decimal_mark) or AMBIGUOUS

    @property
    def day_order(self) -> str:
        """The order of day and month that most cells show: `dmy`, `mdy`, or AMBIGUOUS if no cell shows one."""
        if not (self.day_first or self.month_first):
            return AMBIGUOUS
        return "dmy" if self.day_first >= self.month_first else "mdy"


def stored_kind(stored: pa.DataType) -> ColumnKind | None:
    """Return the kind that a Parquet or frame type settles, or None if the cells must be scanned.

    A scan is needed for text, for decimals that may be whole, and for unsigned numbers that may be codes.
    """
    if pa.types.is_dictionary(stored):
        return stored_kind(stored.value_type) if is_number_type(stored.value_type) else "text"
    if is_string_type(stored) or is_bytes_type(stored) or pa.types.is_decimal(stored) or pa.types.is_uint64(stored):
        return None
    if is_number_type(stored):
        return "integer" if pa.types.is_integer(stored) else "number"
    if pa.types.is_date(stored) or pa.types.is_timestamp(stored):
        return "date"
    return "empty" if pa.types.is_null(stored) else "text"


def scan_chunk(columns: Sequence[str], chunk: Chunk) -> list[ColumnScan]:
    """Return the scan of each of these columns in one chunk."""
    reading = chunk.conventions.reading
    return [replace(_scan_column(chunk, column), is_declared_numeric=reading.is_numeric(column)) for column in columns]


def _scan_column(chunk: Chunk, column: str) -> ColumnScan:
    """Scan one column of a chunk. Plain numbers are counted without being trimmed, which is faster."""
    conventions = chunk.conventions
    counts: Integers = np.ones(len(chunk), np.int64)
    if encoded := chunk.distinct(column):
        distinct, chunk = encoded
        counts = distinct.counts
    stored = chunk.raw(column)
    is_bare_text = pa.types.is_string(stored.type) and not conventions.missing_codes(column)
    if is_bare_text and not conventions.reading.is_numeric(column):
        numbers = NumberEvidence.if_plain(*_without_nulls(stored, counts))
        if numbers is not None:
            return ColumnScan(numbers)
    return _scan_text(*_without_nulls(chunk.text(column), counts), conventions.reading.date_format)


def _without_nulls(text: pa.Array, counts: Integers) -> tuple[pa.Array, Integers]:
    if not text.null_count:
        return text, counts
    return text.drop_null(), counts[np.asarray(text.is_valid())]


def _scan_text(text: pa.Array, counts: Integers, date_format: str | None) -> ColumnScan:
    """Count the numbers, dates and booleans among trimmed cells, each of which occurs `counts` times."""
    numbers = NumberEvidence.of(text, counts)
    if numbers.numbers == numbers.filled:
        return ColumnScan(numbers)
    if iso_days(text) is not None:
        return ColumnScan(numbers, dates=numbers.filled)
    booleans = int(counts @ matches(text, "(?i)^(true|false)$"))
    may_be_date = matches(text, _DATE_SHAPE)
    text, counts = merged_counts(text.filter(may_be_date), counts[may_be_date])
    dates = day_first = month_first = 0
    for value, count in zip(text.to_pylist(), counts.tolist(), strict=True):
        by_day, by_month = parse_both_orders(value)
        if by_day or by_month or fits_format(value, date_format):
            dates += count
        if by_day and not by_month:
            day_first += count
        if by_month and not by_day:
            month_first += count
    return ColumnScan(numbers, dates, day_first, month_first, booleans)


def fits_format(value: str, date_format: str | None) -> bool:
    """Say whether a cell is a date under --date-format. Without that flag, no cell is."""
    try:
        return bool(date_format and parse_date(value, date_format))
    except UnknownDayOrder:
        return False


def is_date_text(value: str, date_format: str | None) -> bool:
    """Say whether a cell is a date under either order of day and month, or under --date-format."""
    return any(parse_both_orders(value)) or fits_format(value, date_format)

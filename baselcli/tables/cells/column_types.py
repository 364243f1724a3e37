"""Deciding a column's kind and convention from all of its cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Integers
from baselcli.tables.cells.chunk import Chunk
from baselcli.tables.cells.conventions import AMBIGUOUS, MIXED_PERCENT, TRUE_OR_FALSE, Conventions
from baselcli.tables.cells.dates import UnknownDayOrder, parse_date, readings
from baselcli.tables.cells.distinct import merged_counts
from baselcli.tables.cells.numbers import NumberEvidence, matches
from baselcli.tables.cells.parsing import iso_days
from baselcli.tables.cells.stored_types import is_bytes_type, is_number_type, is_string_type

Kind = Literal["integer", "number", "date", "text", "empty"]
"""`text` covers levels, booleans, and codes such as 00123 that only look like numbers."""

_DATE_SHAPE = r"(?i)^(?:[0-9]{1,4}[-/. :]?[a-z0-9]|[a-zç]{3,9}\.?[-/ ,]*[0-9]{2}|[qt][1-4])"


@dataclass(frozen=True)
class Survey:
    numbers: NumberEvidence = field(default_factory=NumberEvidence)
    dates: int = 0
    day_first: int = 0
    month_first: int = 0
    booleans: int = 0
    is_declared_numeric: bool = False

    def __add__(self, other: "Survey") -> "Survey":
        return Survey(
            self.numbers + other.numbers,
            self.dates + other.dates,
            self.day_first + other.day_first,
            self.month_first + other.month_first,
            self.booleans + other.booleans,
            self.is_declared_numeric,
        )

    @property
    def kind(self) -> Kind:
        found = self.numbers
        if not found.filled:
            return "empty"
        if self.is_declared_numeric or (found.mostly_numbers and not found.is_code):
            return "number" if found.not_integers or found.overlong else "integer"
        return "date" if self.dates >= 0.8 * found.filled and not found.mostly_numbers else "text"

    @property
    def is_boolean(self) -> bool:
        return self.booleans == self.numbers.filled > 0

    @property
    def has_strays(self) -> bool:
        """Whether some cells of a column of numbers, or of dates, are other text."""
        if self.kind == "date":
            return self.dates < self.numbers.filled
        return self.kind == "number" and self.numbers.numbers < self.numbers.filled

    def mark(self, conventions: Conventions) -> str:
        if self.is_boolean:
            return TRUE_OR_FALSE
        if self.numbers.percents and self.numbers.bare_above_one:
            return MIXED_PERCENT
        return conventions.reading.decimal or self.numbers.decimal_mark(conventions.file_mark) or AMBIGUOUS

    @property
    def day_order(self) -> str:
        if not (self.day_first or self.month_first):
            return AMBIGUOUS
        return "dmy" if self.day_first >= self.month_first else "mdy"


def stored_kind(kind: pa.DataType) -> Kind | None:
    """The kind that a Parquet or frame type settles; None where the cells must be seen: text, decimals that may be
    whole, and unsigned numbers that may be codes."""
    if pa.types.is_dictionary(kind):
        return stored_kind(kind.value_type) if is_number_type(kind.value_type) else "text"
    if is_string_type(kind) or is_bytes_type(kind) or pa.types.is_decimal(kind) or pa.types.is_uint64(kind):
        return None
    if is_number_type(kind):
        return "integer" if pa.types.is_integer(kind) else "number"
    if pa.types.is_date(kind) or pa.types.is_timestamp(kind):
        return "date"
    return "empty" if pa.types.is_null(kind) else "text"


def survey_chunk(columns: Sequence[str], chunk: Chunk) -> list[Survey]:
    reading = chunk.conventions.reading
    return [replace(_survey_column(chunk, each), is_declared_numeric=reading.is_numeric(each)) for each in columns]


def _survey_column(chunk: Chunk, column: str) -> Survey:
    conventions = chunk.conventions
    counts: Integers = np.ones(len(chunk), np.int64)
    if found := chunk.distinct(column):
        distinct, chunk = found
        counts = distinct.counts
    stored = chunk.raw(column)
    is_bare_text = pa.types.is_string(stored.type) and not conventions.missing_codes(column)
    may_be_plain = is_bare_text and not conventions.reading.is_numeric(column)
    if may_be_plain and (numbers := NumberEvidence.if_plain(*_filled(stored, counts))) is not None:
        return Survey(numbers)
    return _survey(*_filled(chunk.text(column), counts), conventions.reading.date_format)


def _filled(text: pa.Array, counts: Integers) -> tuple[pa.Array, Integers]:
    return (text.drop_null(), counts[np.asarray(text.is_valid())]) if text.null_count else (text, counts)


def _survey(text: pa.Array, counts: Integers, date_format: str | None) -> Survey:
    """Each of the cells occurs `counts` times."""
    numbers = NumberEvidence.of(text, counts)
    if numbers.numbers == numbers.filled:
        return Survey(numbers)
    if iso_days(text) is not None:
        return Survey(numbers, dates=numbers.filled)
    booleans = int(counts @ matches(text, "(?i)^(true|false)$"))
    may_be_date = matches(text, _DATE_SHAPE)
    text, counts = merged_counts(text.filter(may_be_date), counts[may_be_date])
    dates = day_first = month_first = 0
    for value, count in zip(text.to_pylist(), counts.tolist(), strict=True):
        by_day, by_month = readings(value)
        if by_day or by_month or fits_format(value, date_format):
            dates += count
        if by_day and not by_month:
            day_first += count
        if by_month and not by_day:
            month_first += count
    return Survey(numbers, dates, day_first, month_first, booleans)


def fits_format(value: str, date_format: str | None) -> bool:
    try:
        return bool(date_format and parse_date(value, date_format))
    except UnknownDayOrder:
        return False

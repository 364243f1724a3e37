"""Parsing a column of text as numbers or dates under its table's conventions, and refusing the first bad cell."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.errors import quoted
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.notices import warning
from baselcli.tables.cells.conventions import (
    AMBIGUOUS,
    MIXED_PERCENT,
    TRUE_OR_FALSE,
    ColumnWarning,
    Conventions,
    NeedsColumnScan,
)
from baselcli.tables.cells.dates import LATEST_YEAR, ParsedDate, UnknownDayOrder, format_advice, parse_date
from baselcli.tables.cells.labels import Labels
from baselcli.tables.cells.numbers import WrittenNumbers, matches, plain_numbers

_LIKELY_YEARS_AHEAD = 20
_TRIAL_CELLS = 16
_ISO_DATE = r"^(?:1[89]|2[012])[0-9]{2}-[0-9]{2}-[0-9]{2}(?:[ T][0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,9})?)?Z?)?$"


@dataclass(frozen=True)
class ColumnContext:
    """What a parser needs beside the cells: the column's name, the conventions, and a way to refuse a cell."""

    column: str
    conventions: Conventions
    fail: Callable[[int, str], NoReturn]
    """This refuses a row's cell, with a clause that says what is wrong."""

    def refuse(self, mask: Mask, problem: str) -> None:
        """Refuse the first cell that the mask marks, if there is one."""
        if mask.any():
            self.fail(int(np.argmax(mask)), problem)


def parse_numbers(text: pa.Array, context: ColumnContext) -> Floats:
    """Return the cells as numbers, with NaN where they are missing. `text` is trimmed, and null where missing."""
    if context.conventions.may_be_plain(context.column):
        plain = plain_numbers(text)
        if plain is not None:
            return plain
    mark = context.conventions.marks.get(context.column)
    if mark is None:
        raise NeedsColumnScan(context.column)
    if mark == TRUE_OR_FALSE:
        return pc.equal(pc.ascii_lower(text), "true").cast(pa.float64()).to_numpy(zero_copy_only=False)
    written = WrittenNumbers(text)
    values = written.read("," if mark == "," else ".")
    if mark == AMBIGUOUS:
        advice = "Pass --decimal . if a point is the decimal mark, or --decimal , if a comma is."
        is_ambiguous = ~np.isnan(values) & (values != written.read(","))
        context.refuse(is_ambiguous, f"which is ambiguous: its separator may mark thousands or decimals. {advice}")
    if mark == MIXED_PERCENT:
        with_comma = written.read(",")
        lacks_percent_sign = ~written.percent & (np.fmin(np.abs(values), np.abs(with_comma)) > 1)
        context.refuse(lacks_percent_sign, "but other cells of the column have a % sign. Write them all one way.")
        return np.where(np.isnan(values), with_comma, values)
    is_unread = np.isnan(values) & text.is_valid().to_numpy(zero_copy_only=False)
    if is_unread.any():
        row = int(np.argmax(is_unread))
        context.fail(row, _why_not_a_number(text[row : row + 1], mark))
    return values


def _why_not_a_number(cell: pa.Array, mark: str) -> str:
    """Return the clause that explains why this one cell cannot be read under the decimal mark."""
    other_mark = "." if mark == "," else ","
    if not np.isnan(WrittenNumbers(cell).read(other_mark)[0]):
        return f'but the column is read with "{mark}" as its decimal mark. Fix the cell, or check --decimal.'
    problem = "infinite" if matches(cell, "(?i)^[-+]?inf")[0] else "not a number"
    return f"which is {problem}. Fix the cell, or pass --na {quoted(cell[0])} to read it as missing."


def iso_days(text: pa.Array) -> Array | None:
    """Return the dates quickly if every cell is null or an ISO date, with or without a time. Otherwise return None."""
    if not pa.types.is_string(text.type):
        return None
    for cells in (text[:_TRIAL_CELLS], text):
        if pc.match_substring_regex(cells, _ISO_DATE).false_count:
            return None
    try:
        days = pc.utf8_slice_codeunits(text, 0, len("2019-12-31")).cast(pa.date32())
    except pa.ArrowInvalid:
        return None
    return days.to_numpy(zero_copy_only=False)


def parse_cell_date(
    cell: str, column: str, conventions: Conventions, latest_year: int | None = None
) -> ParsedDate | None:
    """Parse one cell of a column, or return None if it is no date.

    Raise UnknownDayOrder if not even the whole column tells the day from the month.
    """
    date_format = conventions.date_format(column)
    latest_year = latest_year or conventions.reading.latest_year or LATEST_YEAR
    try:
        return parse_date(cell, date_format, latest_year)
    except UnknownDayOrder:
        if date_format is None:
            raise NeedsColumnScan(column) from None
        day_first = parse_date(cell, "dmy", latest_year)
        month_first = parse_date(cell, "mdy", latest_year)
        if day_first is None and month_first is None:
            return None
        if day_first == month_first and date_format == AMBIGUOUS:
            return day_first
        raise


def parse_dates(labels: Labels, context: ColumnContext) -> list[ParsedDate]:
    """Return the date or period of each of the labels' distinct values."""
    column = context.column
    conventions = context.conventions
    dates = []
    for code, cell in enumerate(labels.values):
        try:
            parsed = parse_cell_date(cell, column, conventions)
        except UnknownDayOrder:
            advice = "Pass --date-format %d/%m/%Y or --date-format %m/%d/%Y."
            context.fail(int(np.argmax(labels.codes == code)), f"and day and month cannot be told apart. {advice}")
        if parsed is None:
            date_format = conventions.date_format(column) or ""
            order = {"dmy": " with the day first", "mdy": " with the month first"}.get(date_format, "")
            advice = f"Fix the cell, or pass {format_advice(cell, labels.values)}."
            context.fail(int(np.argmax(labels.codes == code)), f"which is not a date{order}. {advice}")
        dates.append(parsed)
    if not conventions.reading.latest_year and column not in conventions.warned_columns:
        _check_century(labels.values, dates, context)
    return dates


def _check_century(cells: list[str], dates: list[ParsedDate], context: ColumnContext) -> None:
    """Warn of a two-digit year that lies decades ahead: `18-May-66` is more likely a birth in 1966 than in 2066."""
    horizon = date.today().year + _LIKELY_YEARS_AHEAD
    for cell, parsed in zip(cells, dates, strict=True):
        year = parsed.start.year
        if year > horizon and parse_cell_date(cell, context.column, context.conventions, horizon) != parsed:
            notice = warning(
                "two_digit_year_in_future",
                f"column {quoted(context.column)} holds {quoted(cell)}, which is read as {year}, decades ahead. "
                f"Pass --latest-year {year - 1} or less to read it as {year - 100}, "
                f"or --latest-year {LATEST_YEAR} if it is right.",
            )
            raise ColumnWarning(context.column, notice)

"""A column of text as numbers or dates, under the conventions of its table; or the first cell that is neither."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.errors import quoted
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.tables.cells.conventions import AMBIGUOUS, MIXED_PERCENT, TRUE_OR_FALSE, Conventions, Doubt, NeedsSurvey
from baselcli.tables.cells.dates import LATEST_YEAR, Moment, UnknownDayOrder, format_advice, parse_date
from baselcli.tables.cells.labels import Labels
from baselcli.tables.cells.numbers import WrittenNumbers, matches, plain_numbers

_LIKELY_YEARS_AHEAD = 20
_TRIAL_CELLS = 16
_ISO_DATE = r"^(?:1[89]|2[012])[0-9]{2}-[0-9]{2}-[0-9]{2}(?:[ T][0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,9})?)?Z?)?$"


@dataclass(frozen=True)
class Cells:
    column: str
    conventions: Conventions
    fail: Callable[[int, str], NoReturn]
    """Refuses a row's cell with a clause that says what is wrong."""

    def refuse(self, mask: Mask, problem: str) -> None:
        if mask.any():
            self.fail(int(np.argmax(mask)), problem)


def parse_numbers(text: pa.Array, cells: Cells) -> Floats:
    """`text` is trimmed, and null where missing."""
    if cells.conventions.may_be_plain(cells.column) and (values := plain_numbers(text)) is not None:
        return values
    mark = cells.conventions.marks.get(cells.column)
    if mark is None:
        raise NeedsSurvey(cells.column)
    if mark == TRUE_OR_FALSE:
        return pc.equal(pc.ascii_lower(text), "true").cast(pa.float64()).to_numpy(zero_copy_only=False)
    written = WrittenNumbers(text)
    values = written.read("," if mark == "," else ".")
    if mark == AMBIGUOUS:
        advice = "Pass --decimal . if a point is the decimal mark, or --decimal , if a comma is."
        unsure = ~np.isnan(values) & (values != written.read(","))
        cells.refuse(unsure, f"which is ambiguous: its separator may mark thousands or decimals. {advice}")
    if mark == MIXED_PERCENT:
        problem = "but other cells of the column have a % sign. Write them all one way."
        cells.refuse(~written.percent & (np.fmin(np.abs(values), np.abs(written.read(","))) > 1), problem)
        return np.where(np.isnan(values), written.read(","), values)
    unread = np.isnan(values) & text.is_valid().to_numpy(zero_copy_only=False)
    if unread.any():
        row = int(np.argmax(unread))
        if not np.isnan(written.read("." if mark == "," else ",")[row]):
            cells.fail(
                row, f'but the column is read with "{mark}" as its decimal mark. Fix the cell, or check --decimal.'
            )
        what = "infinite" if matches(text[row : row + 1], "(?i)^[-+]?inf")[0] else "not a number"
        cells.fail(row, f"which is {what}. Fix the cell, or pass --na {quoted(text[row])} to read it as missing.")
    return values


def iso_days(text: pa.Array) -> Array | None:
    """The fast path: every cell is null or a date as a program writes it, with or without a time. Otherwise None."""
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


def moment_of(value: str, column: str, conventions: Conventions, latest_year: int | None = None) -> Moment | None:
    """None if the cell is no date. Raises UnknownDayOrder if not even its whole column tells day from month."""
    date_format = conventions.reading.date_format or conventions.day_orders.get(column)
    latest_year = latest_year or conventions.reading.latest_year or LATEST_YEAR
    try:
        return parse_date(value, date_format, latest_year)
    except UnknownDayOrder:
        if date_format is None:
            raise NeedsSurvey(column) from None
        day_first, month_first = (parse_date(value, order, latest_year) for order in ("dmy", "mdy"))
        if (day_first or month_first) and (day_first != month_first or date_format != AMBIGUOUS):
            raise
        return day_first


def parse_moments(labels: Labels, cells: Cells) -> list[Moment]:
    """One for each of the labels' values."""
    column, conventions = cells.column, cells.conventions
    moments = []
    for code, value in enumerate(labels.values):
        try:
            moment = moment_of(value, column, conventions)
        except UnknownDayOrder:
            advice = "Pass --date-format %d/%m/%Y or --date-format %m/%d/%Y."
            cells.fail(int(np.argmax(labels.codes == code)), f"and day and month cannot be told apart. {advice}")
        if moment is None:
            date_format = conventions.reading.date_format or conventions.day_orders.get(column, "")
            order = {"dmy": " with the day first", "mdy": " with the month first"}.get(date_format, "")
            advice = f"Fix the cell, or pass {format_advice(value, labels.values)}."
            cells.fail(int(np.argmax(labels.codes == code)), f"which is not a date{order}. {advice}")
        moments.append(moment)
    if not conventions.reading.latest_year and column not in conventions.doubted:
        _doubt_the_century(labels.values, moments, cells)
    return moments


def _doubt_the_century(values: list[str], moments: list[Moment], cells: Cells) -> None:
    """`18-May-66` is more likely a birth in 1966 than anything in 2066."""
    this_year = date.today().year
    horizon = this_year + _LIKELY_YEARS_AHEAD
    for value, moment in zip(values, moments, strict=True):
        year = moment.start.year
        if year > horizon and moment_of(value, cells.column, cells.conventions, horizon) != moment:
            raise Doubt(
                cells.column,
                f"column {quoted(cells.column)} holds {quoted(value)}, which is read as {year}, decades ahead. "
                f"Pass --latest-year {year - 1} or less to read it as {year - 100}, "
                f"or --latest-year {LATEST_YEAR} if it is right.",
            )

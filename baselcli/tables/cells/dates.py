"""Dates and periods as people write them."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from baselcli.errors import InputError, quoted

Grain = Literal["day", "month", "quarter", "year"]

LATEST_YEAR = 2068
"""Without --latest-year, a year of two digits lies in the century that ends with this one."""
_DAY_ZERO = {"excel": date(1899, 12, 30), "sas": date(1960, 1, 1)}
_MONTH_NAMES = (
    "january janeiro|february fevereiro|march março|april abril|may maio|june junho|july julho|august agosto|"
    "september setembro|october outubro|november novembro|december dezembro"
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES.split("|"), 1)
    for name in names.split()
    for length in (3, 4, None)
}
_TIME = re.compile(
    r"(?:t|:|,? +)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:\.[0-9]+)?))?"
    r" *(?:(?P<half>[ap]m)|z|utc|[-+][0-9:]{2,5})?$"
)
_MAX_DATE_LENGTH = 60

# These are the parts of a date: a year of four digits, or of four or two; a month's name or number; a day; a quarter.
_Y = r"(?P<y>[0-9]{4})"
_YY = r"(?P<y>[0-9]{4}|[0-9]{2})"
_NAME = r"(?P<name>[a-zç]{3,9})\.?"
_M = r"(?P<m>[0-9]{1,2})"
_D = r"(?P<d>[0-9]{1,2})"
_Q = r"(?P<q>[1-4])"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_Y}[-/.]{_M}[-/.]{_D}",
        rf"{_Y}[-/m]{_M}",
        r"(?P<m>0[1-9]|1[0-2])(?P<y>19[7-9][0-9]|20[0-9]{2})",  # As YYYYMM, it would lie before the year 1300.
        rf"{_Y}(?P<m>[0-9]{{2}})(?P<d>[0-9]{{2}})?",
        rf"{_M}[-/]{_Y}",
        rf"(?P<first>[0-9]{{1,2}})[-/.](?P<second>[0-9]{{1,2}})[-/.]{_YY}",
        rf"{_D}(?:st|nd|rd|th)?[-/ ]?{_NAME}[-/, ]*{_YY}",
        rf"{_NAME}[-/ ]{_D}(?:st|nd|rd|th)?[-/, ]+{_YY}",
        rf"{_NAME}[-/, ]*{_YY}",
        rf"{_Y}[-/ ]?{_NAME}(?:[-/ ]{_D})?",
        rf"{_Y}[-/: ]?[qt]{_Q}",
        rf"[qt]{_Q}[-/ ]?{_Y}",
        rf"{_Q}[qt][-/ ]?{_YY}",
        _Y,
    )
]


class ParsedDate(NamedTuple):
    """A date or a period, as it was written: its first day, and whether it is a day, month, quarter or year."""

    start: date
    grain: Grain


class UnknownDayOrder(Exception):
    """The text has day and month as bare numbers, so the rest of its column must settle their order."""


@lru_cache(maxsize=1 << 16)
def parse_date(text: str, date_format: str | None = None, latest_year: int = LATEST_YEAR) -> ParsedDate | None:
    """Parse a date or a period, or return None if `text` is neither.

    `date_format` is a strptime pattern, `dmy`, `mdy`, `excel` or `sas`. Text that does not fit it is tried in the usual
    forms. A year of two digits lies in the century that ends with `latest_year`.
    """
    text = text.strip()
    parsed = _by_format(text, date_format, latest_year) if date_format else None
    if parsed:
        return parsed
    parts = _date_parts(text)
    if parts is None:
        return None
    if "first" in parts:
        is_day_first = _day_order(date_format) == "dmy"
        parts["d"] = parts["first" if is_day_first else "second"]
        parts["m"] = parts["second" if is_day_first else "first"]
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year = _in_century(year, latest_year)
    if not _is_credible(year):
        return None
    try:
        return _from_parts(year, parts)
    except ValueError:
        return None


def _date_parts(text: str) -> dict[str, str] | None:
    """Return the named parts of the first form that fits the text without its time of day."""
    if len(text) > _MAX_DATE_LENGTH:
        return None
    without_time = _TIME.sub("", text.lower())
    for form in _FORMS:
        if match := form.fullmatch(without_time):
            return {name: part for name, part in match.groupdict().items() if part}
    return None


def _in_century(year: int, latest_year: int) -> int:
    return latest_year - (latest_year - year) % 100


def _is_credible(year: int) -> bool:
    return 1800 <= year <= 2300 or year == 9999


def _from_parts(year: int, parts: dict[str, str]) -> ParsedDate:
    """Build the day, month, quarter or year that the parts name. Raise ValueError if there is no such date."""
    if "q" in parts:
        return ParsedDate(date(year, 3 * int(parts["q"]) - 2, 1), "quarter")
    if "m" not in parts and "name" not in parts:
        return ParsedDate(date(year, 1, 1), "year")
    month = int(parts["m"]) if "m" in parts else _MONTHS.get(parts["name"], 0)
    if "d" in parts:
        return ParsedDate(date(year, month, int(parts["d"])), "day")
    return ParsedDate(date(year, month, 1), "month")


def _day_order(date_format: str | None) -> str:
    """Return `dmy` or `mdy`, as the format implies, or raise UnknownDayOrder."""
    if date_format in ("dmy", "mdy"):
        return date_format
    if date_format and "%d" in date_format and "%m" in date_format and not date_format.lower().startswith("%y"):
        return "dmy" if date_format.index("%d") < date_format.index("%m") else "mdy"
    raise UnknownDayOrder


def _by_format(text: str, date_format: str, latest_year: int) -> ParsedDate | None:
    """Parse text under a strptime pattern, or as a count of days in Excel or SAS. Return None if it does not fit."""
    try:
        if first_day := _DAY_ZERO.get(date_format):
            day = first_day + timedelta(days=math.floor(float(text)))
            return ParsedDate(day, "day") if _is_credible(day.year) else None
        day = datetime.strptime(text, date_format).date()
        if "%y" in date_format:
            day = day.replace(year=_in_century(day.year, latest_year))
    except (ValueError, OverflowError, re.error):
        return None
    if re.search("%[dj]", date_format):
        return ParsedDate(day, "day")
    return ParsedDate(day, "month" if re.search("%[mbB]", date_format) else "year")


def parse_both_orders(text: str) -> tuple[ParsedDate | None, ParsedDate | None]:
    """Return the text parsed with the day first, and with the month first. Each is None if it gives no date."""
    return parse_date(text, "dmy"), parse_date(text, "mdy")


def time_of_day(text: str) -> timedelta:
    """Return the time that follows a date, as it is written. A zone after it shifts nothing."""
    match = _TIME.search(text.strip().lower())
    if not match:
        return timedelta()
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    return timedelta(hours=hour, minutes=int(match["minute"]), seconds=float(match["second"] or 0))


def format_advice(cell: str, column: Sequence[str]) -> str:
    """Return the end of a sentence that names the --date-format which would make a likely date of `cell`.

    `column` is the cells around it.
    """
    if all(re.fullmatch(r"(0?[1-9]|1[0-2])(19|20)[0-9]{2}", other) for other in column):
        formats = ["%m%Y"]
    else:
        formats = list(_DAY_ZERO)
    options = []
    for date_format in formats:
        parsed = _by_format(cell, date_format, LATEST_YEAR)
        if parsed and 1965 <= parsed.start.year <= 2070:
            options.append(f"--date-format {date_format} to read it as {parsed.start}")
    return " or ".join(options) or "--date-format"


def parse_date_option(text: str, flag: str) -> ParsedDate:
    """Parse a date that was typed in a flag or a spec. One whose day and month could be swapped is refused."""
    candidates = {parsed for parsed in parse_both_orders(str(text)) if parsed}
    if len(candidates) != 1:
        problem = "could have the day or the month first" if candidates else "is not a date"
        raise InputError(f"{flag} {quoted(text)} {problem}. Write it as 2019-12-31, 2019-12 or 2019Q4.")
    return candidates.pop()

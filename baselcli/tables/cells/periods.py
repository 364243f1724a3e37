"""Calendar months, quarters and years as whole numbers counted from 1970, so that a lag is a subtraction."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

import numpy as np

from baselcli.formulas.arrays import Array, Integers
from baselcli.tables.cells.dates import Grain, ParsedDate

Frequency = Literal["month", "quarter", "year"]
MONTHS_IN: dict[Grain, int] = {"day": 1, "month": 1, "quarter": 3, "year": 12}


def month_of(day: date) -> int:
    """Return the number of a day's month, counted from January 1970."""
    return 12 * (day.year - 1970) + day.month - 1


def months_of(dates: Array) -> Integers:
    """Return the number of each date's month. The dates are datetime64[D], without NaT."""
    return months_of_days(dates.view(np.int64))


def months_of_days(days: Integers) -> Integers:
    """Return the number of each day's month, for days that are counted from 1970.

    A look-up table over their range is several times faster than converting each, unless it is longer than they are.
    """
    if not len(days):
        return _convert_to_months(days)
    first = int(days.min())
    last = int(days.max())
    if last - first > len(days):
        return _convert_to_months(days)
    return _convert_to_months(np.arange(first, last + 1)).take(days - first)


def _convert_to_months(days: Integers) -> Integers:
    return days.astype("datetime64[D]").astype("datetime64[M]").view(np.int64)


def first_days(months: Integers) -> Array:
    """Return the first day of each month, as datetime64[D]."""
    return np.asarray(months, np.int64).view("datetime64[M]").astype("datetime64[D]")


def last_day(parsed: ParsedDate) -> np.datetime64:
    """Return the day itself, or the last day of the month, quarter or year."""
    if parsed.grain == "day":
        return np.datetime64(parsed.start)
    return first_days(np.array([month_of(parsed.start) + MONTHS_IN[parsed.grain]]))[0] - 1


def add_months(dates: Array, count: int) -> Array:
    """Return the same day `count` months later, or that month's last day if it is shorter."""
    months = months_of(dates)
    same_day = first_days(months + count) + (dates - first_days(months))
    month_end = first_days(months + count + 1) - 1
    return np.minimum(same_day, month_end)


def period_label(period: int, frequency: Frequency = "month") -> str:
    """Return a period's number as text, such as 2019-12, 2019Q4 or 2019."""
    years, month = divmod(int(period) * MONTHS_IN[frequency], 12)
    suffix = {"month": f"-{month + 1:02}", "quarter": f"Q{month // 3 + 1}", "year": ""}[frequency]
    return f"{1970 + years}{suffix}"


def frequency_of(dates: Sequence[ParsedDate]) -> Frequency:
    """Return the frequency in which the periods are written or, for days and months, at which they all lie apart."""
    step = min(MONTHS_IN[parsed.grain] for parsed in dates)
    if step == 1:
        step = int(np.gcd.reduce([month_of(parsed.start) - month_of(dates[0].start) for parsed in dates]))
    if step == 0 or step % 3:
        return "month"
    return "quarter" if step % 12 else "year"

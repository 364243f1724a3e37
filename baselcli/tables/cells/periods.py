"""Calendar months, quarters and years as whole numbers counted from 1970, so that a lag is a subtraction."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

import numpy as np

from baselcli.formulas.arrays import Array, Integers
from baselcli.tables.cells.dates import Grain, Moment

Frequency = Literal["month", "quarter", "year"]
MONTHS_IN: dict[Grain, int] = {"day": 1, "month": 1, "quarter": 3, "year": 12}


def month_of(day: date) -> int:
    return 12 * (day.year - 1970) + day.month - 1


def months_of(dates: Array) -> Integers:
    """For datetime64[D] without NaT."""
    return months_of_days(dates.view(np.int64))


def months_of_days(days: Integers) -> Integers:
    """For days since 1970. A table over their range is several times faster than converting each."""
    if not len(days) or (first := int(days.min())) + len(days) < (last := int(days.max())):
        return days.astype("datetime64[D]").astype("datetime64[M]").view(np.int64)
    months = np.arange(first, last + 1).astype("datetime64[D]").astype("datetime64[M]").view(np.int64)
    return months.take(days - first)


def first_days(months: Integers) -> Array:
    return np.asarray(months, np.int64).view("datetime64[M]").astype("datetime64[D]")


def last_day(moment: Moment) -> np.datetime64:
    """The day itself, or the last of the month, quarter or year."""
    if moment.grain == "day":
        return np.datetime64(moment.start)
    return first_days(np.array([month_of(moment.start) + MONTHS_IN[moment.grain]]))[0] - 1


def add_months(dates: Array, count: int) -> Array:
    """The same day of a later month, or that month's last day if it is shorter."""
    months = months_of(dates)
    return np.minimum(first_days(months + count) + (dates - first_days(months)), first_days(months + count + 1) - 1)


def period_label(period: int, frequency: Frequency = "month") -> str:
    year, month = divmod(int(period) * MONTHS_IN[frequency], 12)
    return f"{1970 + year}" + {"month": f"-{month + 1:02}", "quarter": f"Q{month // 3 + 1}", "year": ""}[frequency]


def frequency_of(moments: Sequence[Moment]) -> Frequency:
    """As the periods are written or, for dates and months, as far apart as they all lie."""
    step = min(MONTHS_IN[moment.grain] for moment in moments)
    if step == 1:
        step = int(np.gcd.reduce([month_of(moment.start) - month_of(moments[0].start) for moment in moments]))
    if step == 0 or step % 3:
        return "month"
    return "quarter" if step % 12 else "year"

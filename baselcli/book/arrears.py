"""Delinquency: the unit of a column of arrears, and the guard against reading it in the wrong one.

Every command that has `--dpd` and `--dpd-unit` reads the column and its limits by these rules:

    days_past_due = arrears_in_days(chunk.numbers(column), unit)
    in_default = days_past_due >= limit_in_days(spec.default_days, unit)
    counts = ArrearsCounts.of(days_past_due, unit)              # for each chunk; `Table.sum` adds them up
    notices.extend(arrears_warnings(counts, column, unit))      # once, with the total

`unit` is None where the user did not state one. The column is then read as days, and may draw a warning about months.
"""

from typing import Literal, NamedTuple

import numpy as np

from baselcli.errors import counted, quoted
from baselcli.formulas.arrays import Floats, Mask
from baselcli.notices import Notice, warning

ArrearsUnit = Literal["days", "months"]

DAYS_IN_MONTH = 30
"""Where delinquency is counted in months, each month stands for this many days past due."""
_MAX_USUAL_MONTHS = 3
"""Most late loans have missed no more than this many payments."""
_MIN_USUAL_NEGATIVE = {"days": -31, "months": -2}
"""Servicers count down the days to the next payment, or write -1 and -2 for an account that is paid up or unused."""


def arrears_in_days(arrears: Floats, unit: ArrearsUnit | None) -> Floats:
    """Return the days past due for arrears as they are written."""
    return arrears * DAYS_IN_MONTH if unit == "months" else arrears


def limit_in_days(limit: float, unit: ArrearsUnit | None) -> float:
    """Return a limit in days past due. Where arrears are counted in months, a limit below 30 is in months too.

    Nobody sets a limit of 30 months, nor one of under 30 days on arrears that are counted in months.
    """
    is_in_months = unit == "months" and limit < DAYS_IN_MONTH
    return limit * DAYS_IN_MONTH if is_in_months else limit


class ArrearsCounts(NamedTuple):
    """Numbers of rows by their arrears as written. They add up over chunks, and `ArrearsCounts()` is their zero."""

    late: int = 0
    """The number of rows with arrears above 0."""
    one_to_three: int = 0
    """The number of late rows with arrears of at most 3."""
    thirty_or_more: int = 0
    negative: int = 0
    far_negative: int = 0
    """The number of negative rows that no usual convention for a paid-up account explains."""

    @classmethod
    def of(cls, days_past_due: Floats, unit: ArrearsUnit | None, ignored: Mask | None = None) -> "ArrearsCounts":
        """Count the rows of one chunk. The days come from `arrears_in_days`, and a blank is NaN.

        `ignored` marks the rows that are in default for another cause, such as a flag or a foreclosure. Their arrears
        run on for years, and so say nothing about the unit.
        """
        is_counted = days_past_due != 0 if ignored is None else (days_past_due != 0) & ~ignored
        written = days_past_due[is_counted] / (DAYS_IN_MONTH if unit == "months" else 1)
        late = written[written > 0]
        return cls(
            late=len(late),
            one_to_three=int(np.count_nonzero(late <= _MAX_USUAL_MONTHS)),
            thirty_or_more=int(np.count_nonzero(late >= DAYS_IN_MONTH)),
            negative=int(np.count_nonzero(written < 0)),
            far_negative=int(np.count_nonzero(written < _MIN_USUAL_NEGATIVE[unit or "days"])),
        )


def arrears_warnings(
    counts: ArrearsCounts, column: str, unit: ArrearsUnit | None, unreached_limit: float | None = None
) -> list[Notice]:
    """Return the warnings that a column of arrears has the wrong sign, or seems to be in the other unit.

    A history should reach its limit of default at some time. If it does not, pass that limit in days as
    `unreached_limit`. One date's book need not reach it.
    """
    name = quoted(column)
    warnings = []
    if counts.far_negative or (counts.negative and not counts.late):
        text = (
            f"{name} is negative in {counted(counts.negative, 'row')}, which is read as not in arrears. If late "
            "payments are written as negative numbers, turn the sign with `prep convert --derive`. If the number is a "
            "code for unknown, name it with --na."
        )
        warnings.append(warning("negative_arrears", text))
    if unit == "months" and _look_like_days(counts):
        text = (
            f"{name} is read as months, but is 30 or more in {counts.thirty_or_more:,} of "
            f"{counted(counts.late, 'late row')}. If it counts days, pass --dpd-unit days."
        )
        warnings.append(warning("arrears_look_like_days", text))
    if unit is None and (evidence := _evidence_of_months(counts, unreached_limit)):
        text = (
            f"{name} is read as days past due, but {evidence}. "
            "If it counts months, pass --dpd-unit months; if days, --dpd-unit days."
        )
        warnings.append(warning("arrears_look_like_months", text))
    return warnings


def _look_like_days(counts: ArrearsCounts) -> bool:
    """Return whether arrears of 30 or more are too common for months, as every late loan starts at 1, 2 and 3."""
    return counts.thirty_or_more > counts.one_to_three


def _evidence_of_months(counts: ArrearsCounts, unreached_limit: float | None) -> str | None:
    """Return a clause that says why the arrears look like months, or None if they do not."""
    if not counts.one_to_three:
        return None
    if unreached_limit:
        return f"never reaches the limit of {unreached_limit:g} days"
    if counts.one_to_three > counts.late / 2:
        return f"is 1, 2 or 3 in {counts.one_to_three:,} of {counted(counts.late, 'late row')}"
    if not counts.thirty_or_more:
        return f"is below 30 in all {counts.late:,} late rows"
    return None

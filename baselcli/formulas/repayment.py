"""What a borrower owes in each month of a loan's life, and yearly rates brought to months.

Each argument may be one number, or a list or an array with an entry for each loan.
"""

from collections.abc import Iterator
from enum import IntEnum
from itertools import count, islice
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from baselcli.errors import InputError
from baselcli.formulas.arguments import NumberOrArray, checked_choice, checked_codes, checked_numbers, number_or_array
from baselcli.formulas.arrays import Floats, Integers

InterestBasis = Literal["nominal", "effective"]
ExposureTiming = Literal["opening", "with-interest", "closing"]

MIN_RATE = -0.1
MAX_RATE = 5.0
"""A yearly interest rate outside these bounds is taken to be a mistake."""
MAX_LIFE_MONTHS = 1200
_NEGLIGIBLE_INTEREST = 1e-7
"""With less interest than this over its life, an annuity is repaid in equal parts, as its formula would lose digits."""


class Repayment(IntEnum):
    """How the principal of a loan is repaid."""

    ANNUITY = 0
    """Interest and principal together are the same in each month."""
    LINEAR = 1
    """The same amount of principal is repaid in each month."""
    BULLET = 2
    """All the principal is repaid at maturity."""
    REVOLVING = 3
    """The balance of a credit line is taken to stay as it is, like that of a bullet loan."""


REPAYMENT_NAMES = [repayment.name.lower() for repayment in Repayment]


def monthly_rate(rate: ArrayLike, rate_basis: InterestBasis = "nominal") -> NumberOrArray:
    """Return a month's interest rate: `r / 12` for a nominal yearly rate, `(1 + r)^(1/12) − 1` for an effective one.

    >>> monthly_rate(0.06)
    0.005
    >>> round(monthly_rate(0.06, "effective"), 6)
    0.004868
    """
    checked_choice("rate_basis", rate_basis, get_args(InterestBasis))
    yearly = checked_numbers("rate", rate, MIN_RATE, MAX_RATE)
    return number_or_array(yearly / 12 if rate_basis == "nominal" else np.expm1(np.log1p(yearly) / 12))


def monthly_prepayment_rate(cpr: ArrayLike) -> NumberOrArray:
    """Return the chance of prepayment in a month, `1 − (1 − CPR)^(1/12)`, from the yearly prepayment rate (CPR).

    >>> round(monthly_prepayment_rate(0.1), 6)
    0.008742
    """
    return number_or_array(1 - (1 - checked_numbers("cpr", cpr, high=1)) ** (1 / 12))


def checked_months(months: ArrayLike) -> Integers:
    """Return a number of months as whole numbers, in which a part of a month counts as a month."""
    whole_months = np.ceil(checked_numbers("months", months, -np.inf, MAX_LIFE_MONTHS))
    if not (whole_months >= 1).all():
        raise InputError("months must be a number above 0.")
    return whole_months.astype(np.intp)


def scheduled_balances(
    balance: ArrayLike,
    rate: ArrayLike,
    months: ArrayLike,
    repayment: str | ArrayLike = "annuity",
    *,
    exposure: ExposureTiming = "opening",
    rate_basis: InterestBasis = "nominal",
) -> Floats:
    """Return the balance in each month up to maturity. For several loans, each has a row, with 0 past its maturity.

    With a balance B today, n months to run and a monthly rate i, the balance after k payments is:

        annuity             B·((1 + i)^n − (1 + i)^k) / ((1 + i)^n − 1)
        linear              B·(1 − k/n)
        bullet, revolving   B, until it is repaid at k = n

    `rate` is the yearly rate of the contract. `exposure` says which balance of the month is meant: the `opening` one,
    that one `with-interest` for the month, or the `closing` one. The horizon of an expected credit loss is at most the
    contract's (IFRS 9, 5.5.19).

    >>> scheduled_balances(1000, 0.12, 3, "annuity").round(2).tolist()
    [1000.0, 669.98, 336.66]
    >>> scheduled_balances([900, 500], 0.12, [3, 2], ["linear", "bullet"]).tolist()
    [[900.0, 600.0, 300.0], [500.0, 500.0, 0.0]]
    """
    checked_choice("exposure", exposure, get_args(ExposureTiming))
    balances, rates, terms, repayments = np.broadcast_arrays(
        checked_numbers("balance", balance),
        monthly_rate(rate, rate_basis),
        checked_months(months),
        checked_codes("repayment", repayment, REPAYMENT_NAMES),
    )
    longest = int(terms.max(initial=1))
    by_month = islice(exposures_by_month(balances, rates, terms, repayments, exposure), longest)
    is_running = np.arange(longest) < terms[..., None]
    return np.where(is_running, np.stack(list(by_month), axis=-1), 0)


def exposures_by_month(
    balance: Floats,
    rate: Floats,
    months: Integers,
    repayment: Integers,
    timing: ExposureTiming,
    drawing: Floats | float = 0.0,
) -> Iterator[Floats]:
    """Yield each loan's exposure at a default in month 1, 2 and so on. Past a loan's maturity it has no meaning.

    This is the formula of `scheduled_balances`, one month at a time and with no checks. `rate` is the monthly rate,
    and `drawing` is what the borrower draws on top of the balance before a default.

    So that no month needs a power, the balance after k payments is written as `level − repaid(k)`, where
    `repaid(k + 1) = repaid(k)·growth + instalment`. An annuity has `repaid(k) = B·(1 + i)^k / ((1 + i)^n − 1)`, and a
    linear loan has `repaid(k) = k·B/n`.
    """
    is_annuity = (repayment == Repayment.ANNUITY) & ~(np.abs(rate * months) <= _NEGLIGIBLE_INTEREST)
    is_linear = (repayment <= Repayment.LINEAR) & ~is_annuity
    lifetime_interest = np.expm1(months * np.log1p(rate))
    repaid = np.divide(balance, lifetime_interest, out=np.zeros(balance.shape), where=is_annuity)
    growth = np.where(is_annuity, 1 + rate, 1)
    instalment = np.where(is_linear, balance / months, 0)
    level = balance + repaid
    level_with_drawing = level + drawing
    for month in count(1):
        if timing == "opening":
            yield level_with_drawing - repaid
        elif timing == "with-interest":
            yield (level - repaid) * (1 + rate) + drawing
        repaid *= growth
        repaid += instalment
        if timing == "closing":
            yield np.where(month < months, level - repaid, 0) + drawing

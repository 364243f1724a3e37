"""Expected credit loss (ECL): `Σ marginal PD(t) · LGD(t) · EAD(t) · discount factor(t)`, summed over the periods t.

The last axis of an array is the period, so several loans or scenarios have a row each. Paragraphs are those of IFRS 9.

A loan of 10,000 is repaid as an annuity over two years at 6%. It has a PD of 0.2% a month, and an LGD of 40%:

>>> from baselcli.formulas.repayment import scheduled_balances
>>> pds = marginal_pds([0.002] * 24)
>>> ead = scheduled_balances(10_000, 0.06, 24, "annuity")
>>> discount = discount_factors(0.06, 24)
>>> round(expected_credit_loss(pds, 0.4, ead, discount), 2)
96.14
>>> round(expected_credit_loss(pds, 0.4, ead, discount, horizon=12), 2)
72.04
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from baselcli.errors import InputError
from baselcli.formulas.arguments import NumberOrArray, checked_choice, checked_numbers, number_or_array
from baselcli.formulas.arrays import Floats
from baselcli.formulas.irb_parameters import MAX_LGD
from baselcli.formulas.repayment import MAX_RATE, MIN_RATE, InterestBasis, checked_months, monthly_rate
from baselcli.formulas.survival import alive_at_start

DiscountTiming = Literal["end", "mid", "none"]
_ROUNDING = 1e-6


def marginal_pds(conditional_pd: ArrayLike, conditional_prepayment: ArrayLike = 0.0) -> NumberOrArray:
    """Return the chance of default in each period as seen from today, from the chances for a loan alive at its start.

    With h the conditional PD and q the conditional chance of prepayment, which an ECL allows for (B5.5.51):

        marginal PD(t) = S(t − 1)·h(t),    where S(t) = S(t − 1)·(1 − h(t) − q(t)) and S(0) = 1

    The marginal PDs add up to the cumulative PD.

    >>> marginal_pds([0.1, 0.1, 0.2]).round(4).tolist()
    [0.1, 0.09, 0.162]
    """
    default = checked_numbers("conditional_pd", conditional_pd, high=1, tolerance=_ROUNDING)
    prepayment = checked_numbers("conditional_prepayment", conditional_prepayment, high=1, tolerance=_ROUNDING)
    exits = default + prepayment
    if (exits > 1 + _ROUNDING).any():
        raise InputError("conditional_pd and conditional_prepayment add up to more than 1.")
    if exits.ndim == 0:
        return number_or_array(default)
    return unchecked_marginal_pds(default, prepayment)


def unchecked_marginal_pds(conditional_pd: Floats, conditional_prepayment: Floats) -> Floats:
    """Compute the formula of `marginal_pds` on arrays that are known to be sound."""
    return conditional_pd * alive_at_start(conditional_pd + conditional_prepayment)


def discount_factors(
    eir: ArrayLike, months: int, *, timing: DiscountTiming = "end", rate_basis: InterestBasis = "nominal"
) -> Floats:
    """Return what a loss in each of so many months is worth today, at the yearly effective interest rate (EIR).

    With i the monthly rate, the factor of month t is `(1 + i)^−t` (B5.5.44). With a `timing` of `mid` it is
    `(1 + i)^−(t − ½)`, and with `none` it is 1. See `monthly_rate` for `rate_basis`. Several rates have a row each.

    >>> discount_factors(0.12, 3).round(4).tolist()
    [0.9901, 0.9803, 0.9706]
    """
    checked_choice("timing", timing, get_args(DiscountTiming))
    rate = monthly_rate(checked_numbers("eir", eir, MIN_RATE, MAX_RATE), rate_basis)
    by_month = islice(discount_factors_by_month(np.asarray(rate), timing), int(checked_months(months).max()))
    return np.stack(list(by_month), axis=-1)


def discount_factors_by_month(monthly_eir: Floats, timing: DiscountTiming) -> Iterator[Floats]:
    """Yield the factors of `discount_factors` for month 1, 2 and so on, with no checks."""
    one_month = np.ones(monthly_eir.shape) if timing == "none" else 1 / (1 + monthly_eir)
    factor = np.sqrt(one_month) if timing == "mid" else one_month
    while True:
        yield factor
        factor = factor * one_month


def expected_credit_loss(
    marginal_pd: ArrayLike,
    lgd: ArrayLike,
    ead: ArrayLike,
    discount_factor: ArrayLike = 1.0,
    *,
    horizon: int | None = None,
) -> NumberOrArray:
    """Return `Σ marginal PD(t) · LGD(t) · EAD(t) · discount factor(t)` over the periods t (5.5.17).

    A list has an entry for each period, and a single number holds in every period. For several loans, give a row for
    each: a figure that differs by loan but not by period is then a column, such as `[[0.4], [0.6]]`. An LGD
    may exceed 1, as the costs of a workout add to the loss, but not 2.

    The sum over all periods is the lifetime ECL. With a `horizon`, only defaults in so many periods count: for monthly
    figures, 12 gives the 12-month ECL of stage 1 (B5.5.43). Weight the losses of several scenarios, and not their PDs.

    >>> expected_credit_loss(0.005, 0.25, 1_000_000)  # IFRS 9, Illustrative Example 8
    1250.0
    >>> expected_credit_loss([0.02, 0.03], 0.5, [1000, 600])
    19.0
    """
    if horizon is not None and (horizon < 1 or horizon % 1):
        raise InputError(f"horizon is {horizon}, but it must be a whole number of periods from 1.")
    arguments = [
        np.atleast_1d(checked_numbers("marginal_pd", marginal_pd, high=1, tolerance=_ROUNDING)),
        checked_numbers("lgd", lgd, high=MAX_LGD),
        checked_numbers("ead", ead),
        checked_numbers("discount_factor", discount_factor),
    ]
    try:
        terms = np.stack(np.broadcast_arrays(*arguments))
    except ValueError:
        shapes = ", ".join(str(argument.shape) for argument in arguments)
        raise InputError(f"The arguments must agree in their loans and periods, but have shapes {shapes}.") from None
    if (terms[0].sum(axis=-1) > 1 + _ROUNDING).any():
        raise InputError("marginal_pd adds up to more than 1 over the periods. For conditional PDs, use marginal_pds.")

    # The copy that np.stack made may be overwritten. The added axis keeps the figures of a single loan in arrays.
    periods = (LossTerms(*terms[..., period, None]) for period in range(terms.shape[-1]))
    losses = sum_losses(periods, (*terms.shape[1:-1], 1), horizon or terms.shape[-1])
    return number_or_array(losses.ecl_12m[..., 0])


class LossTerms(NamedTuple):
    """The four terms of the expected loss from a default in one period."""

    marginal_pd: Floats
    lgd: Floats
    ead: Floats
    discount_factor: Floats

    @property
    def expected_loss(self) -> Floats:
        return self.marginal_pd * self.lgd * self.ead * self.discount_factor


class ExpectedLosses(NamedTuple):
    """The cumulative PD and the ECL, over the first 12 months and over the whole life."""

    pd_12m: Floats
    pd_lifetime: Floats
    ecl_12m: Floats
    ecl_lifetime: Floats


def sum_losses(periods: Iterable[LossTerms], shape: tuple[int, ...], periods_in_12m: int = 12) -> ExpectedLosses:
    """Compute the sum of `expected_credit_loss` one period at a time, with no checks.

    Each period's `marginal_pd` has this `shape`, and is overwritten. For as long as the periods bring the very same
    array as their LGD, the defaulting amounts are added up first, and are multiplied by that LGD only once.
    """
    cumulative_pd = np.zeros(shape)
    loss = np.zeros(shape)
    defaulting = np.zeros(shape)
    lgd = np.zeros(shape)
    first_12m = None
    for number, period in enumerate(periods, 1):
        if period.lgd is not lgd:
            loss += defaulting * lgd
            defaulting = np.zeros(shape)
            lgd = period.lgd
        cumulative_pd += period.marginal_pd
        defaulting += np.multiply(period.marginal_pd, period.ead * period.discount_factor, out=period.marginal_pd)
        if number == periods_in_12m:
            first_12m = cumulative_pd.copy(), loss + defaulting * lgd
    loss += defaulting * lgd
    pd_12m, ecl_12m = first_12m or (cumulative_pd, loss)
    return ExpectedLosses(pd_12m, cumulative_pd, ecl_12m, loss)

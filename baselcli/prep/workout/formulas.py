"""The formulas of workout LGD, on plain arrays.

    LGD = (EAD − NPV(recoveries − costs − drawings)) / EAD

Every cash flow is discounted to the date of its default.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers

DAYS_IN_YEAR = 365
LGD_ROUNDING_ERROR = 1e-12
"""An LGD that is within this of 0 or of 1 differs from it only by rounding."""


def discount_factor(rate: Floats, days: Floats | float) -> Floats:
    """Return `(1 + rate)^(−days/365)`: the value at default of one unit that is paid so many days later."""
    return (1 + rate) ** (-days / DAYS_IN_YEAR)


def present_values(amounts: Floats, discount_factors: Floats, workouts: Integers, workout_count: int) -> Floats:
    """Return `Σ amount · discount factor` for each workout. `workouts` has the number of each flow's workout."""
    return np.bincount(workouts, amounts * discount_factors, workout_count).astype(float)


def realised_lgd(ead: Floats, net_recovery: Floats, added_exposure: Floats | float = 0.0) -> Floats:
    """Return `(EAD − net recovery) / (EAD + added exposure)`, which may lie outside 0 to 1.

    `net_recovery` is the present value of recoveries less costs and drawings. Where drawings after default count as
    exposure, `added_exposure` is their present value. That leaves the loss as it is, and divides it by more.
    """
    return 1 - (net_recovery + added_exposure) / (ead + added_exposure)


def bounded_lgd(lgd: Floats, *, floor_at_zero: bool, clip: bool) -> Floats:
    """Return the LGDs, held to 0 or more by `floor_at_zero` and to 0..1 by `clip`. A full recovery gives exactly 0."""
    lgd = np.where(np.abs(lgd) < LGD_ROUNDING_ERROR, 0, lgd)
    if clip:
        return np.clip(lgd, 0, 1)
    return np.maximum(lgd, 0) if floor_at_zero else lgd


class MonthlyRecovery(NamedTuple):
    """What the workouts that were open at one age did in that month, for each unit that they owed at its start."""

    net_recovery: float
    still_owed: float
    """What is owed at the month's end by the workouts that stayed open."""
    days: float
    """The mean number of days from the default to the month's flows."""


def future_recovery_rate(
    months: Sequence[MonthlyRecovery], current_age: Floats, rate: Floats, share_of_month_left: float
) -> Floats:
    """Return, for each open workout, the value at default of what it will still recover for each unit that it owes.

    `months` has an entry for each age from 0. From the last age backwards, the value at the start of an age is

        value(age) = net_recovery(age) · discount factor + still_owed(age) · value(age + 1)

    at the workout's own discount `rate`. Only a share of the current month is left, so the result lies between
    value(current age) and value(current age + 1).
    """
    value = np.zeros(len(rate))
    value_now = np.zeros(len(rate))
    for age, month in reversed(list(enumerate(months))):
        value_a_month_later = value
        value = month.net_recovery * discount_factor(rate, month.days) + month.still_owed * value_a_month_later
        within_month = share_of_month_left * value + (1 - share_of_month_left) * value_a_month_later
        value_now = np.where(current_age == age, within_month, value_now)
    return value_now

"""Matching each cash flow to its default, discounting it to that date, and deciding whether it counts."""

from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.prep.workout.dates import WrittenDates
from baselcli.prep.workout.defaults import Workouts
from baselcli.prep.workout.formulas import discount_factor, present_values
from baselcli.prep.workout.ledger import Ledger
from baselcli.tables import Totals, add_months, months_of, sum_all

_DAY_BITS = 32


class CashFlowStatus(IntEnum):
    """Whether a cash flow counts towards the LGD, or why it does not."""

    USED = 0
    UNKNOWN_LOAN = 1
    BEFORE_DEFAULT = 2
    PAST_CUTOFF = 3
    AFTER_AS_OF = 4
    AFTER_CURE = 5


@dataclass(frozen=True)
class RecoveryWindow:
    """The time in which cash flows count: up to `cutoff` months after the default, and not after the as-of date."""

    cutoff: int
    as_of: np.datetime64

    @property
    def current_month(self) -> int:
        """The first month that has not been seen to its end."""
        return int(months_of(np.array([self.as_of + 1]))[0])

    def last_whole_ages(self, workouts: Workouts) -> Integers:
        """Return each workout's last month in default that was seen to its end and is within the cutoff."""
        return np.minimum(self.current_month - 1 - months_of(workouts.start.first), self.cutoff)


@dataclass(frozen=True)
class CashFlows:
    """Cash flows with their workouts. Each array has an entry for each flow."""

    workout: Integers
    """The number of the flow's workout. A flow before every default of its loan is listed under the first."""
    status: Integers
    """The flow's `CashFlowStatus`."""
    is_known_by_as_of: Mask
    age: Integers
    """The calendar months since the default."""
    days: Floats
    """The days since the default."""
    discount_factor: Floats
    recovery: Floats
    cost: Floats
    drawing: Floats

    def __add__(self, other: "CashFlows") -> "CashFlows":
        names = [field.name for field in fields(self)]
        return CashFlows(**{name: np.append(getattr(self, name), getattr(other, name)) for name in names})

    def where(self, marks: Mask) -> "CashFlows":
        return CashFlows(**{field.name: getattr(self, field.name)[marks] for field in fields(self)})

    def used(self) -> "CashFlows":
        """Return the flows that count towards the LGD."""
        return self.where(self.status == CashFlowStatus.USED)

    @property
    def net_recovery(self) -> Floats:
        return self.recovery - self.cost - self.drawing

    def present_values(self, amounts: Floats, workouts: Workouts) -> Floats:
        """Return the value at default of each workout's flows, given an amount for each flow."""
        return present_values(amounts, self.discount_factor, self.workout, len(workouts))

    def repayments(self, workouts: Workouts) -> Floats:
        """Return the amount by which these flows reduce each workout's debt: recoveries less drawings, undiscounted."""
        return np.bincount(self.workout, self.recovery - self.drawing, len(workouts)).astype(float, copy=False)


def sum_amounts(flows: CashFlows | Ledger, marks: Mask) -> Totals:
    """Return the number of the marked flows, and their undiscounted `recovery`, `cost` and `drawing`."""
    return sum_all(
        int(marks.sum()), recovery=flows.recovery[marks], cost=flows.cost[marks], drawing=flows.drawing[marks]
    )


def ledger_flows(ledger: Ledger, workouts: Workouts, window: RecoveryWindow) -> CashFlows:
    """Give each flow of the ledger to its loan's latest default that is not after it. Every loan must be known."""
    default_keys = _loan_and_day_keys(workouts.loan, workouts.start.first)
    flow_keys = _loan_and_day_keys(ledger.loan, ledger.dates.last)
    latest_default = np.searchsorted(default_keys, flow_keys, "right") - 1
    loans_first_default = np.searchsorted(workouts.loan, ledger.loan)
    workout = np.maximum(latest_default, loans_first_default)
    return _dated_flows(
        workouts, workout, ledger.dates, window, recovery=ledger.recovery, cost=ledger.cost, drawing=ledger.drawing
    )


def cure_flows(cash: CashFlows, workouts: Workouts, window: RecoveryWindow) -> CashFlows:
    """Return a flow for each cure, whose balance counts as recovered on that day (EBA/GL/2017/16, 135).

    Where the balance is not given, it is the exposure less what the ledger's flows, `cash`, repaid while in default.
    """
    is_in_default = ~np.isin(cash.status, [CashFlowStatus.BEFORE_DEFAULT, CashFlowStatus.AFTER_CURE])
    repaid = np.bincount(cash.workout, (cash.recovery - cash.drawing) * is_in_default, len(workouts))
    balance = np.where(np.isnan(workouts.cure_balance), np.maximum(workouts.ead - repaid, 0), workouts.cure_balance)
    cured = np.flatnonzero(workouts.cure.is_given)
    nothing = np.zeros(len(cured))
    return _dated_flows(
        workouts, cured, workouts.cure.take(cured), window, recovery=balance[cured], cost=nothing, drawing=nothing
    )


def _dated_flows(
    workouts: Workouts,
    workout: Integers,
    dates: WrittenDates,
    window: RecoveryWindow,
    *,
    recovery: Floats,
    cost: Floats,
    drawing: Floats,
) -> CashFlows:
    """Return flows with their status, age and discount factor. `workout` has the number of each flow's workout."""
    start = workouts.start.take(workout)
    day = dates.comparable_to(start)
    days = (day - start.first).astype(float)
    is_known = dates.first <= window.as_of
    # A flow gets the first of these that applies.
    reasons_not_to_count = {
        CashFlowStatus.BEFORE_DEFAULT: dates.last < start.first,
        CashFlowStatus.AFTER_CURE: dates.first > workouts.cure.last[workout],
        CashFlowStatus.PAST_CUTOFF: day > add_months(start.first, window.cutoff),
        CashFlowStatus.AFTER_AS_OF: ~is_known,
    }
    return CashFlows(
        workout=workout,
        status=np.select(list(reasons_not_to_count.values()), list(reasons_not_to_count), CashFlowStatus.USED),
        is_known_by_as_of=is_known,
        age=months_of(day) - months_of(start.first),
        days=days,
        discount_factor=discount_factor(workouts.rate[workout], np.where(is_known, np.maximum(days, 0), 0)),
        recovery=recovery,
        cost=cost,
        drawing=drawing,
    )


def _loan_and_day_keys(loans: Integers, days: Array) -> Integers:
    """Return numbers that sort by loan and then day."""
    return (loans << _DAY_BITS) + days.view(np.int64)

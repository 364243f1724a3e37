"""What open workouts will still recover, going by what other workouts did from the same age.

Ages are calendar months since the default. Each default has weight 1, so amounts are shares of its exposure.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.prep.workout.cash_flows import CashFlows, RecoveryWindow
from baselcli.prep.workout.defaults import Workouts
from baselcli.prep.workout.formulas import MonthlyRecovery, future_recovery_rate
from baselcli.tables import first_days, months_of

_NOTHING_OWED = 1e-9


class RecoveryExperience(NamedTuple):
    """The sums over the workouts that were open at one age, and were seen for that month. They add up over buckets."""

    owed_before: float
    owed_after: float
    """What is owed at the month's end by the workouts that stayed open."""
    net_recovery: float
    absolute_flows: float
    """The sum of the month's net flows, whatever their sign. It weights their mean date."""
    absolute_flows_times_days: float

    def per_unit_owed(self) -> MonthlyRecovery:
        if self.owed_before < _NOTHING_OWED:
            return MonthlyRecovery(net_recovery=0, still_owed=0, days=0)
        return MonthlyRecovery(
            net_recovery=self.net_recovery / self.owed_before,
            still_owed=self.owed_after / self.owed_before,
            days=self.absolute_flows_times_days / self.absolute_flows if self.absolute_flows else 0,
        )


def experience_by_age(workouts: Workouts, used: CashFlows, window: RecoveryWindow) -> dict[int, RecoveryExperience]:
    """Sum one bucket's counted flows by age, for as long as any of its workouts has been seen open."""
    last_open_ages = _last_open_ages(workouts, used, window)
    last_observed_ages = np.minimum(last_open_ages, window.last_whole_ages(workouts))
    unpaid_shares = np.ones(len(workouts))
    experience = {}
    for age in range(last_observed_ages.max(initial=-1) + 1):
        is_observed = last_observed_ages >= age
        flows = used.where((used.age == age) & is_observed[used.workout])
        shares = flows.net_recovery / workouts.ead[flows.workout]
        owed_before = np.maximum(unpaid_shares[is_observed], 0).sum()
        unpaid_shares -= flows.repayments(workouts) / workouts.ead
        experience[age] = RecoveryExperience(
            owed_before=owed_before,
            owed_after=np.maximum(unpaid_shares[is_observed & (last_open_ages > age)], 0).sum(),
            net_recovery=shares.sum(),
            absolute_flows=np.abs(shares).sum(),
            absolute_flows_times_days=float(np.abs(shares) @ flows.days),
        )
    return experience


def _last_open_ages(workouts: Workouts, used: CashFlows, window: RecoveryWindow) -> Integers:
    """Return the age at which each workout ended, or the cutoff if it has not.

    A workout with a flow after its closing was open until that flow.
    """
    end = workouts.end
    ages = np.where(end <= window.as_of, months_of(end) - months_of(workouts.start.first), window.cutoff)
    np.maximum.at(ages, used.workout, used.age)
    return ages


@dataclass(frozen=True)
class RecoveryProjection:
    """The recoveries for each unit owed at each age, from which those of the open workouts are projected."""

    months: list[MonthlyRecovery]
    window: RecoveryWindow

    @classmethod
    def of(cls, experience: dict[int, RecoveryExperience], window: RecoveryWindow) -> "RecoveryProjection":
        return cls([experience[age].per_unit_owed() for age in sorted(experience)], window)

    def future_recoveries(self, owed: Floats, current_age: Floats, rate: Floats) -> Floats:
        """Return the value at default of what each open workout will still recover, at its own discount rate."""
        month_start, next_month_start = first_days(self.window.current_month + np.arange(2))
        share_of_month_left = (next_month_start - self.window.as_of - 1) / (next_month_start - month_start)
        return owed * future_recovery_rate(self.months, current_age, rate, share_of_month_left)

    @property
    def early_end(self) -> int | None:
        """The age at which the projection stops short of the cutoff, as no open workout has been seen for longer."""
        if len(self.months) > self.window.cutoff:
            return None
        if self.months and self.months[-1].still_owed <= 0:
            return None
        return max(len(self.months) - 1, 0)

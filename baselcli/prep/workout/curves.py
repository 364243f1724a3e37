"""Recoveries by months in default: what each vintage has brought in so far, and what open workouts still will.

Ages are calendar months since the default. Each default has weight 1, so amounts are shares of its exposure.
"""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.prep.workout.defaults import Cases
from baselcli.prep.workout.ledger import Flows, discount_factor
from baselcli.tables import add_up, first_days, months_of

ALL_VINTAGES = "all"


@dataclass(frozen=True)
class RecoveryCurve:
    vintage: str
    """The year of default, or `all`."""
    n: int
    recovered: list[float]
    """By months in default, from 0: the mean share recovered so far, discounted and net of costs and drawings."""


class Vintage(NamedTuple):
    """Sums over the defaults of a year, by age."""

    n: int
    old_enough: Integers
    """How many have been seen for the whole of that month."""
    recovered: Floats

    def curve(self, name: str, *, least_share: float) -> RecoveryCurve:
        """Each month adds its mean over the defaults that are old enough, so young ones do not pull the curve down.
        It ends where less than `least_share` of them are."""
        shown = (self.old_enough > 0) & (self.old_enough >= least_share * self.n)
        return RecoveryCurve(name, self.n, np.cumsum(self.recovered[shown] / self.old_enough[shown]).tolist())


def recovery_curves(vintages: dict[int, Vintage]) -> list[RecoveryCurve]:
    by_year = [vintages[year].curve(str(year), least_share=0.5) for year in sorted(vintages)]
    return [*by_year, reduce(add_up, vintages.values()).curve(ALL_VINTAGES, least_share=0)]


class Month(NamedTuple):
    """What the workouts that were open at one age did in that month, for each unit that they still owed."""

    net_recovery: float
    still_owed: float
    """By those that stayed open."""
    days: float
    """From the default to the month's flows, on average."""


class MonthSums(NamedTuple):
    """Over the workouts that were open at one age."""

    owed_before: float
    owed_after: float
    net_recovery: float
    flows: float
    """Whatever their sign."""
    flows_times_days: float

    @property
    def month(self) -> Month:
        if self.owed_before < 1e-9:
            return Month(net_recovery=0, still_owed=0, days=0)
        days = self.flows_times_days / self.flows if self.flows else 0
        return Month(self.net_recovery / self.owed_before, self.owed_after / self.owed_before, days)


class Experience:
    """The counted flows of some cases, as far as whole months of them have been seen."""

    def __init__(self, cases: Cases, flows: Flows, cutoff: int, as_of: np.datetime64) -> None:
        self._cases, self._flows, self._cutoff, self._as_of = cases, flows, cutoff, as_of
        self._start = months_of(cases.start.first)
        self._seen_to = np.minimum(_running_month(as_of) - 1 - self._start, cutoff)

    @property
    def next_age(self) -> Integers:
        return np.maximum(self._seen_to + 1, 0)

    @property
    def owed(self) -> Floats:
        cases, flows = self._cases, self._flows
        return np.maximum(cases.ead - np.bincount(flows.case, flows.recovery - flows.drawing, len(cases)), 0)

    def vintages(self, exposure: Floats) -> dict[int, Vintage]:
        flows, years, size = self._flows, 1970 + self._start // 12, self._cutoff + 1
        shares, is_seen = flows.net * flows.discount / exposure[flows.case], flows.age <= self._seen_to[flows.case]
        vintages = {}
        for year in np.unique(years).tolist():
            ages, counts = self._seen_to[years == year], is_seen & (years[flows.case] == year)
            old_enough = np.cumsum(np.bincount(ages[ages >= 0], minlength=size)[::-1])[::-1]
            recovered = np.bincount(flows.age[counts], shares[counts], size).astype(float)
            vintages[year] = Vintage(len(ages), old_enough, recovered)
        return vintages

    def _last_open_age(self) -> Integers:
        """A workout with a flow after its closing was open until that flow."""
        end = self._cases.end
        ages = np.where(end <= self._as_of, months_of(end) - self._start, self._cutoff)
        np.maximum.at(ages, self._flows.case, self._flows.age)
        return ages

    def months(self) -> dict[int, MonthSums]:
        """By age, for as long as any of these workouts has been seen open."""
        cases, last_open_age = self._cases, self._last_open_age()
        unpaid, months = np.ones(len(cases)), {}
        for age in range(np.minimum(last_open_age, self._seen_to).max(initial=-1) + 1):
            peers = (last_open_age >= age) & (self._seen_to >= age)
            flows = self._flows.where((self._flows.age == age) & peers[self._flows.case])
            shares = flows.net / cases.ead[flows.case]
            owed_before = np.maximum(unpaid[peers], 0).sum()
            unpaid -= np.bincount(flows.case, flows.recovery - flows.drawing, len(cases)) / cases.ead
            months[age] = MonthSums(
                owed_before=owed_before,
                owed_after=np.maximum(unpaid[peers & (last_open_age > age)], 0).sum(),
                net_recovery=shares.sum(),
                flows=np.abs(shares).sum(),
                flows_times_days=float(np.abs(shares) @ flows.days),
            )
        return months


def _running_month(as_of: np.datetime64) -> int:
    return int(months_of(np.array([as_of + 1]))[0])


@dataclass(frozen=True)
class Projection:
    """What open workouts will still recover, going by what others did from the same age."""

    months: list[Month]
    as_of: np.datetime64

    @classmethod
    def of(cls, sums: dict[int, MonthSums], as_of: np.datetime64) -> "Projection":
        return cls([sums[age].month for age in sorted(sums)], as_of)

    def worth(self, next_age: Floats, rate: Floats) -> Floats:
        """The present value of a unit owed by each workout, at its own discount rate.

        From the last age backwards, it is `net_recovery·discount + still_owed·(its worth a month later)`.
        """
        month_start, month_end = first_days(_running_month(self.as_of) + np.arange(2))
        share_to_come = (month_end - self.as_of - 1) / (month_end - month_start)
        worth, worth_now = np.zeros(len(rate)), np.zeros(len(rate))
        for age, month in reversed(list(enumerate(self.months))):
            later = worth
            worth = month.net_recovery * discount_factor(rate, month.days) + month.still_owed * later
            worth_now = np.where(next_age == age, share_to_come * worth + (1 - share_to_come) * later, worth_now)
        return worth_now

    def stops_at_age(self, cutoff: int) -> int | None:
        """Where it ends before the cutoff, because no open workout has been seen for longer."""
        is_cut_short = len(self.months) <= cutoff and (not self.months or self.months[-1].still_owed > 0)
        return max(len(self.months) - 1, 0) if is_cut_short else None

"""Recovery curves: what the defaults of each year, their vintage, have brought in by months in default.

Ages are calendar months since the default. Each default has weight 1, so amounts are shares of its exposure.
"""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.prep.workout.cash_flows import CashFlows, RecoveryWindow
from baselcli.prep.workout.defaults import Workouts
from baselcli.results import figure
from baselcli.tables import add_up, months_of

ALL_VINTAGES = "all"
_MIN_SHARE_OLD_ENOUGH = 0.5
"""A year's curve ends at the age that less than this share of its defaults has reached."""


@dataclass(frozen=True, kw_only=True)
class RecoveryCurve:
    """The cumulative recovery rate of one vintage."""

    vintage: str = figure("Year", "text", "The year of default, or `all`.")
    n: int = figure("Defaults", "count", "The number of defaults in the vintage.")
    recovered: list[float]
    """The mean share recovered by each month in default from 0, discounted and net of costs and drawings."""


class VintageRecoveries(NamedTuple):
    """The sums over the defaults of one year, with an entry for each age. They add up over buckets."""

    n: int
    old_enough: Integers
    """The number of defaults that have been seen for the whole of that month."""
    recovered: Floats
    """The sum of the shares of their exposures that those defaults recovered in that month."""

    def curve(self, name: str, *, min_share: float) -> RecoveryCurve:
        """Return the cumulative curve, which ends where less than `min_share` of the defaults are old enough.

        Each month adds its mean over the defaults that are old enough, so young ones do not pull the curve down.
        """
        is_shown = (self.old_enough > 0) & (self.old_enough >= min_share * self.n)
        monthly_means = self.recovered[is_shown] / self.old_enough[is_shown]
        return RecoveryCurve(vintage=name, n=self.n, recovered=np.cumsum(monthly_means).tolist())


def recoveries_by_vintage(
    workouts: Workouts, used: CashFlows, exposure: Floats, window: RecoveryWindow
) -> dict[int, VintageRecoveries]:
    """Sum one bucket's counted flows by year of default and by age, as far as whole months have been seen."""
    years = 1970 + months_of(workouts.start.first) // 12
    last_whole_ages = window.last_whole_ages(workouts)
    age_count = window.cutoff + 1
    shares = used.net_recovery * used.discount_factor / exposure[used.workout]
    is_in_whole_month = used.age <= last_whole_ages[used.workout]

    vintages = {}
    for year in np.unique(years).tolist():
        last_ages = last_whole_ages[years == year]
        defaults_by_last_age = np.bincount(last_ages[last_ages >= 0], minlength=age_count)
        is_counted = is_in_whole_month & (years[used.workout] == year)
        vintages[year] = VintageRecoveries(
            n=len(last_ages),
            old_enough=np.cumsum(defaults_by_last_age[::-1])[::-1],
            recovered=np.bincount(used.age[is_counted], shares[is_counted], age_count).astype(float),
        )
    return vintages


def recovery_curves(vintages: dict[int, VintageRecoveries]) -> list[RecoveryCurve]:
    """Return the curve of each year in order, and then that of all years together."""
    by_year = [vintages[year].curve(str(year), min_share=_MIN_SHARE_OLD_ENOUGH) for year in sorted(vintages)]
    all_years: VintageRecoveries = reduce(add_up, vintages.values())
    return [*by_year, all_years.curve(ALL_VINTAGES, min_share=0)]

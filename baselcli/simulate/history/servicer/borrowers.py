"""The truth behind the realistic book: who borrows, who defaults when, and how each default ends.

Everything happens to an obligor, who has a mortgage and perhaps a second loan on the same house. Arrays over time are
obligors by months.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.links import expit
from baselcli.simulate.history.economy import Economy
from baselcli.simulate.history.mortgages import (
    MONTHS_TO_DEFAULT,
    PREPAYMENT,
    RISK,
    ZIP_CODES_PER_REGION,
    annuity_balance,
    cure_chance,
    risk_of,
)

YEARLY_LOG_ODDS, WEIGHT_OF_RISK = -4.2, 1.4
"""The log-odds of a default within a year in which nothing changes: the first, plus the second times the risk."""
PROBATION = 3
SOLD, WRITTEN_OFF = 0.06, 0.06
LONGEST_WORKOUT = 48
WINDOW = 12
_LEAD_UP = MONTHS_TO_DEFAULT - 1


class Ending(IntEnum):
    CURE = 0
    FORECLOSURE = 1
    SOLD = 2
    WRITTEN_OFF = 3


class Defaults(NamedTuple):
    """In the order of their months. `end` is the month of the cure, after its probation, or of the sale."""

    obligor: Integers
    month: Integers
    ending: Integers
    end: Integers


def true_coefficients() -> dict[str, float]:
    intercept = YEARLY_LOG_ODDS - WEIGHT_OF_RISK * sum(slope * centre for slope, centre in RISK.values())
    return {"intercept": intercept} | {name: WEIGHT_OF_RISK * slope for name, (slope, _) in RISK.items()}


class Borrowers:
    def __init__(self, size: int, economy: Economy, rng: np.random.Generator) -> None:
        regions, self.months = economy.unemployment.shape
        self.zip_code = rng.integers(0, regions * ZIP_CODES_PER_REGION, size)
        self.region = self.zip_code // ZIP_CODES_PER_REGION
        is_old = rng.random(size) < 1 / (1 + 0.008 * self.months)
        self.opened = np.where(is_old, -rng.integers(0, 72, size), rng.integers(0, self.months, size))
        self.fico = np.clip(rng.normal(715 + 25 * np.sin(self.opened / 18 + self.region), 50), 450, 850).round()
        self.dti, self.investor = np.clip(rng.normal(0.33, 0.08, size), 0.05, 0.65).round(2), rng.random(size) < 0.15
        self.debt = rng.lognormal(12.1, 0.45, size).round(-2)
        self.first_ltv = np.clip(rng.normal(0.8, 0.12, size), 0.3, 1.05)

        # Past the end of the history the economy stands still.
        time = np.arange(self.months + WINDOW)
        local = {name: grid[:, np.minimum(time, self.months - 1)][self.region] for name, grid in vars(economy).items()}
        first_prices = economy.house_prices[self.region, np.maximum(self.opened, 0)]
        self.value = (self.debt / self.first_ltv / first_prices)[:, None] * local["house_prices"]
        self.age = time - self.opened[:, None]
        self.ltv = (annuity_balance(self.debt[:, None], np.maximum(self.age, 0)) / self.value).round(3)
        self.unemployment = local["unemployment"]
        features = local | {name: getattr(self, name)[:, None] for name in ("fico", "dti", "investor")}
        features["ltv"] = self.ltv
        self.risk = risk_of(features)
        yearly = expit(YEARLY_LOG_ODDS + WEIGHT_OF_RISK * self.risk)
        self.hazard = np.where(self.age >= MONTHS_TO_DEFAULT, 1 - (1 - yearly) ** (1 / 12), 0)
        self.last_month, self.defaults = self._live(rng)

    def _live(self, rng: np.random.Generator) -> tuple[Integers, Defaults]:
        """It runs on past the end, as the arrears that lead up to those defaults show in the history."""
        size = len(self.opened)
        last_month, performing_from = np.full(size, self.months + LONGEST_WORKOUT), np.maximum(self.opened, 0)
        found = []
        for month in range(self.months + _LEAD_UP):
            default_draw, prepayment_draw = rng.random((2, size))
            was_performing = (performing_from < month) & (month <= last_month)
            obligors = np.flatnonzero(was_performing & (default_draw < self.hazard[:, month]))
            found.append(new := self._defaults(obligors, month, rng))
            cures = new.ending == Ending.CURE
            performing_from[obligors] = np.where(cures, new.end, np.iinfo(int).max)
            last_month[obligors[~cures]] = new.end[~cures]
            last_month[(performing_from <= month) & (month <= last_month) & (prepayment_draw < PREPAYMENT)] = month
        return last_month, Defaults(*map(np.concatenate, zip(*found, strict=True)))

    def _defaults(self, obligors: Integers, month: int, rng: np.random.Generator) -> Defaults:
        size = len(obligors)
        exit_draw, cure_draw = rng.random((2, size))
        ending = np.select(
            [exit_draw < SOLD, exit_draw < SOLD + WRITTEN_OFF, cure_draw < cure_chance(self.ltv[obligors, month])],
            [Ending.SOLD, Ending.WRITTEN_OFF, Ending.CURE],
            Ending.FORECLOSURE,
        )
        if month == self.months - 1:
            ending[ending == Ending.SOLD] = Ending.WRITTEN_OFF  # No loan can be seen to vanish in the last month.
        months_to_cure = rng.integers(1, 7, size) + PROBATION
        months_to_sale = np.minimum(8 + rng.gamma(2, 7, size).astype(int), LONGEST_WORKOUT)
        months = np.select([ending == Ending.CURE, ending == Ending.FORECLOSURE], [months_to_cure, months_to_sale], 0)
        return Defaults(obligors, np.full(size, month), ending, month + months)

    def true_pd(self) -> Floats:
        """For a performing obligor, the chance of a default in the next WINDOW months, before it prepays. It knows the
        economy's path, but not the obligor's arrears."""
        pd, alive = np.zeros((len(self.opened), self.months)), np.ones((len(self.opened), self.months))
        for ahead in range(1, WINDOW + 1):
            hazard = self.hazard[:, ahead : ahead + self.months]
            alive *= 1 - PREPAYMENT
            pd += alive * hazard
            alive *= 1 - hazard
        return pd

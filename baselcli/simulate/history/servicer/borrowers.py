"""The truth behind the realistic book: who borrows, who defaults when, and how each default ends.

Everything happens to an obligor, who has a mortgage and perhaps a second loan on the same house. Arrays over time have
the shape (obligors, months).
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.links import expit
from baselcli.simulate.history.accounts import MONTHS_TO_DEFAULT, linear_score, score_coefficients
from baselcli.simulate.history.economy import Economy
from baselcli.simulate.history.mortgage_model import (
    MONTHLY_PREPAYMENT_RATE,
    RISK_SLOPES,
    MortgageOriginations,
    annuity_balance,
    cure_probability,
)

# The log-odds of a default within a year in which no driver changes are the base plus the weight times the risk score.
BASE_YEARLY_LOG_ODDS = -4.2
RISK_SCORE_WEIGHT = 1.4

PD_HORIZON = 12
"""The true PD looks so many months ahead."""
PROBATION_MONTHS = 3
SOLD_SHARE = 0.06
WRITTEN_OFF_SHARE = 0.06
MAX_WORKOUT_MONTHS = 48
_DELINQUENT_MONTHS_BEFORE_DEFAULT = MONTHS_TO_DEFAULT - 1


class DefaultEnding(IntEnum):
    """How a default ends. A loan that is sold or written off leaves the book in the month of its default."""

    CURE = 0
    FORECLOSURE = 1
    SOLD = 2
    WRITTEN_OFF = 3


class ObligorDefaults(NamedTuple):
    """The obligors' defaults, in the order of their months."""

    obligor: Integers
    month: Integers
    ending: Integers
    end_month: Integers
    """This is the month of the sale, or of the cure after its probation."""


def true_pd_coefficients() -> dict[str, float]:
    """Return the intercept and the slopes of the log-odds of a default within a year."""
    return score_coefficients(RISK_SLOPES, BASE_YEARLY_LOG_ODDS, RISK_SCORE_WEIGHT)


class SimulatedBorrowers:
    """Each obligor's drivers, monthly hazard of default, defaults and last month on the book.

    The arrays over time run PD_HORIZON months past the end of the history, where the economy stands still.
    """

    def __init__(self, size: int, economy: Economy, rng: np.random.Generator) -> None:
        self.size = size
        self.months = economy.months
        self.originations = MortgageOriginations.drawn(size, economy, rng)
        self.openings = self.originations.openings

        time = np.arange(self.months + PD_HORIZON)
        economy_month = np.minimum(time, self.months - 1)
        local_economy = {name: series[:, economy_month][self.openings.region] for name, series in vars(economy).items()}
        self.unemployment = local_economy["unemployment"]
        self.house_value = self.originations.value_per_index_point[:, None] * local_economy["house_prices"]
        self.age = time - self.openings.month[:, None]
        debt = annuity_balance(self.originations.amount[:, None], np.maximum(self.age, 0))
        self.ltv = (debt / self.house_value).round(3)

        drivers = {
            **local_economy,
            "fico": self.originations.fico[:, None],
            "dti": self.originations.dti[:, None],
            "investor": self.originations.is_investor[:, None],
            "ltv": self.ltv,
        }
        self.risk_score = linear_score(RISK_SLOPES, drivers)
        yearly_pd = expit(BASE_YEARLY_LOG_ODDS + RISK_SCORE_WEIGHT * self.risk_score)
        self.hazard = np.where(self.age >= MONTHS_TO_DEFAULT, 1 - (1 - yearly_pd) ** (1 / 12), 0)
        self.last_month, self.defaults = self._draw_lifetimes(rng)

    def _draw_lifetimes(self, rng: np.random.Generator) -> tuple[Integers, ObligorDefaults]:
        """Draw the defaults and prepayments, and return each obligor's last month on the book and all defaults.

        The draws go on past the end of the history, because the arrears that lead up to those defaults show in it.
        """
        last_month = np.full(self.size, self.months + MAX_WORKOUT_MONTHS)
        performing_from = np.maximum(self.openings.month, 0)
        defaults_by_month = []
        for month in range(self.months + _DELINQUENT_MONTHS_BEFORE_DEFAULT):
            default_draw, prepayment_draw = rng.random((2, self.size))
            was_performing = (performing_from < month) & (month <= last_month)
            defaulters = np.flatnonzero(was_performing & (default_draw < self.hazard[:, month]))
            defaults = self._draw_endings(defaulters, month, rng)
            defaults_by_month.append(defaults)

            cures = defaults.ending == DefaultEnding.CURE
            performing_from[defaulters] = np.where(cures, defaults.end_month, np.iinfo(int).max)
            last_month[defaulters[~cures]] = defaults.end_month[~cures]
            is_performing = (performing_from <= month) & (month <= last_month)
            last_month[is_performing & (prepayment_draw < MONTHLY_PREPAYMENT_RATE)] = month
        return last_month, ObligorDefaults(*map(np.concatenate, zip(*defaults_by_month, strict=True)))

    def _draw_endings(self, defaulters: Integers, month: int, rng: np.random.Generator) -> ObligorDefaults:
        """Draw how and when each of this month's defaults ends."""
        size = len(defaulters)
        exit_draw, cure_draw = rng.random((2, size))
        conditions = {
            DefaultEnding.SOLD: exit_draw < SOLD_SHARE,
            DefaultEnding.WRITTEN_OFF: exit_draw < SOLD_SHARE + WRITTEN_OFF_SHARE,
            DefaultEnding.CURE: cure_draw < cure_probability(self.ltv[defaulters, month]),
        }
        ending = np.select(list(conditions.values()), list(conditions), DefaultEnding.FORECLOSURE)
        if month == self.months - 1:
            # A sold loan vanishes from the history, which cannot be seen in its last month.
            ending[ending == DefaultEnding.SOLD] = DefaultEnding.WRITTEN_OFF

        months_to_cure = rng.integers(1, 7, size) + PROBATION_MONTHS
        months_to_sale = np.minimum(8 + rng.gamma(2, 7, size).astype(int), MAX_WORKOUT_MONTHS)
        duration = np.select(
            [ending == DefaultEnding.CURE, ending == DefaultEnding.FORECLOSURE], [months_to_cure, months_to_sale], 0
        )
        return ObligorDefaults(defaulters, np.full(size, month), ending, month + duration)

    def true_pd(self) -> Floats:
        """Return the probability that a performing obligor defaults within PD_HORIZON months, before it prepays.

        This PD knows the path of the economy, but not the obligor's arrears.
        """
        pd = np.zeros((self.size, self.months))
        survival = np.ones((self.size, self.months))
        for months_ahead in range(1, PD_HORIZON + 1):
            hazard = self.hazard[:, months_ahead : months_ahead + self.months]
            survival *= 1 - MONTHLY_PREPAYMENT_RATE
            pd += survival * hazard
            survival *= 1 - hazard
        return pd

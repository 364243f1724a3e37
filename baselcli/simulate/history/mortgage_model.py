"""The true model of a simulated mortgage: its origination, risk, repayment, cure and forced sale.

The plain book and the realistic book both follow it.
"""

from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.links import expit
from baselcli.simulate.history.accounts import AccountOpenings, Slopes
from baselcli.simulate.history.economy import Economy

RISK_SLOPES: Slopes = {
    "fico": (-0.011, 715),
    "ltv": (2.0, 0.7),
    "dti": (2.5, 0.33),
    "investor": (0.45, 0),
    "unemployment": (0.13, 5.5),
    "income": (-0.02, 100),
    "prime_rate": (0.1, 5),
}
"""A mortgage's risk score is `Σ slope × (value − centre)` over these drivers."""
MISSED_PAYMENT_LOG_ODDS = -5.6
"""The log-odds that a current loan misses a payment are this plus its risk score."""
MONTHLY_PREPAYMENT_RATE = 0.006
MISSING_SHARES = {"fico": 0.03, "dti": 0.08}
"""These shares of the borrowers have no recorded value."""

CURE_LOG_ODDS = -0.9
CURE_LTV_SLOPE = -3.0
FORCED_SALE_SHARE = 0.62
"""A forced sale brings about this share of the house's value, less the two discounts below."""
INVESTOR_DISCOUNT = 0.08
DISTRESS_DISCOUNT = 0.03
"""This discount applies once for each point of unemployment above 5.5."""
SALE_PRICE_LOG_STD = 0.25
WORKOUT_COST_SHARE = 0.04
"""A foreclosure costs this share of the EAD on average."""

_INTEREST_RATE = 0.05
_TERM_MONTHS = 480
_MAX_AGE_AT_START = 72


@dataclass(frozen=True)
class MortgageOriginations:
    """What is known of each mortgage when it is granted."""

    openings: AccountOpenings
    fico: Floats
    dti: Floats
    is_investor: Mask
    amount: Floats
    ltv: Floats
    value_per_index_point: Floats
    """The house's value in any month is this times the region's house price index."""

    @classmethod
    def drawn(cls, size: int, economy: Economy, rng: np.random.Generator) -> "MortgageOriginations":
        """Draw the mortgages. Credit scores move in a cycle, so some vintages are better than others."""
        openings = AccountOpenings.drawn(size, economy, _MAX_AGE_AT_START, rng)
        vintage_effect = 25 * np.sin(openings.month / 18 + openings.region)
        fico = np.clip(rng.normal(715 + vintage_effect, 50), 450, 850).round()
        dti = np.clip(rng.normal(0.33, 0.08, size), 0.05, 0.65).round(2)
        is_investor = rng.random(size) < 0.15
        amount = rng.lognormal(12.1, 0.45, size).round(-2)
        ltv = np.clip(rng.normal(0.8, 0.12, size), 0.3, 1.05)
        price_index = economy.house_prices[openings.region, np.maximum(openings.month, 0)]
        return cls(openings, fico, dti, is_investor, amount, ltv, amount / ltv / price_index)


def annuity_balance(amount: Floats, payments: Integers) -> Floats:
    """Return what is owed after k of n monthly payments: `amount × (gⁿ − gᵏ) / (gⁿ − 1)`, with g = 1 + rate / 12."""
    growth = 1 + _INTEREST_RATE / 12
    growth_to_term = growth**_TERM_MONTHS
    growth_so_far = growth ** np.minimum(payments, _TERM_MONTHS - 1)
    return (amount * (growth_to_term - growth_so_far) / (growth_to_term - 1)).round(2)


def cure_probability(ltv: Floats) -> Floats:
    """Return the probability that a default cures, which falls as the loan-to-value ratio rises."""
    return expit(CURE_LOG_ODDS + CURE_LTV_SLOPE * (ltv - 0.7))


def draw_sale_prices(value: Floats, is_investor: Mask, unemployment: Floats, rng: np.random.Generator) -> Floats:
    """Draw what a forced sale brings for houses of these values."""
    discount = INVESTOR_DISCOUNT * is_investor + DISTRESS_DISCOUNT * (unemployment - 5.5)
    noise = rng.lognormal(0, SALE_PRICE_LOG_STD, len(value))
    return (value * (FORCED_SALE_SHARE - discount) * noise).round(2)


def draw_workout_costs(ead: Floats, rng: np.random.Generator) -> Floats:
    """Draw what a foreclosure costs for each of these exposures."""
    return WORKOUT_COST_SHARE * ead * rng.uniform(0.5, 1.5, len(ead))

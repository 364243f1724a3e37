"""Simulated credit cards, month by month, with a known drawdown in the year before a default.

Each month a card may start to slide towards a default that comes a year later. Its balance then moves to

    ead = (drawn + share × undrawn) × noise

where the share has the mean `true_ccf` of that month's drivers, and the noise has mean 1. So the expected exposure is
`drawn + true_ccf × undrawn` exactly, while realised CCFs have outliers near the limit, as they do in a real book.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.formulas.links import expit
from baselcli.simulate.history.accounts import (
    MONTHS_TO_DEFAULT,
    AccountBatch,
    AccountOpenings,
    Columns,
    Slopes,
    combined_tables,
    linear_score,
    score_coefficients,
)

SLIDE_MONTHS = 12

# Each of the next three quantities is a base value plus a score `Σ slope × (value − centre)`.
BASE_CCF = 0.4
CCF_SLOPES: Slopes = {"fico": (-0.001, 680), "cash_user": (0.15, 0), "unemployment": (0.03, 5.5)}
BASE_SLIDE_LOG_ODDS = -6.0
SLIDE_SLOPES: Slopes = {
    "fico": (-0.012, 680),
    "cash_user": (0.4, 0),
    "utilisation": (1.2, 0.5),
    "unemployment": (0.13, 5.5),
}
BASE_RECOVERY_LOG_ODDS = -1.0
RECOVERY_SLOPES: Slopes = {"fico": (0.004, 680), "unemployment": (-0.1, 5.5)}

BETA_PRECISION = 4
"""The shares that are drawn down and recovered follow Beta distributions with this α + β."""
EAD_NOISE_LOG_STD = 0.06
MONTHLY_CLOSURE_RATE = 0.006
MONTHLY_MISSED_PAYMENT_RATE = 0.01
MONTHLY_LIMIT_RAISE_RATE = 0.01
MONTHLY_LIMIT_CUT_RATE = 0.002
_MIN_LIMIT = 500
_MAX_AGE_AT_START = 96
_MONTHS_TO_CHARGE_OFF = 3
_NEVER = 10**6


def true_ccf_coefficients() -> dict[str, float]:
    """Return the intercept and the slopes of the expected credit conversion factor (CCF)."""
    return score_coefficients(CCF_SLOPES, BASE_CCF)


def _draw_habitual_utilisation(size: int, rng: np.random.Generator) -> Floats:
    """Draw each holder's habit. Some pay in full, most revolve a part of the limit, and some live at the limit."""
    paying_in_full = rng.beta(1, 9, size)
    revolving = rng.beta(2, 2, size)
    at_limit = rng.normal(0.97, 0.03, size)
    habit = rng.choice(3, size, p=[0.35, 0.53, 0.12])
    return np.choose(habit, [paying_in_full, revolving, at_limit])


def _draw_shares(means: Floats, rng: np.random.Generator) -> Floats:
    """Draw a share from the Beta distribution around each mean."""
    return rng.beta(BETA_PRECISION * means, BETA_PRECISION * (1 - means))


class CardSimulation:
    """The state of a batch of cards, which `tables` moves through the history one month at a time."""

    def __init__(self, batch: AccountBatch) -> None:
        size = batch.size
        self.batch = batch
        self.economy = batch.economy
        self.rng = batch.rng
        self.openings = AccountOpenings.drawn(size, self.economy, _MAX_AGE_AT_START, self.rng)
        self.fico = np.clip(self.rng.normal(690, 55, size), 480, 850).round()
        self.is_cash_user = self.rng.random(size) < 0.25
        self.limit = np.maximum(self.rng.lognormal(8.4 + 0.005 * (self.fico - 690), 0.5).round(-2), _MIN_LIMIT)
        self.habitual_utilisation = _draw_habitual_utilisation(size, self.rng)

        self.balance = (self.habitual_utilisation * self.limit).round(2)
        self.months_past_due = np.zeros(size, int)
        self.first_month_closed = np.full(size, self.economy.months)
        self.default_month = np.full(size, _NEVER)
        self.ead = np.zeros(size)
        self.true_ead = np.zeros(size)
        self.defaults: list[pa.RecordBatch] = []
        self.cash_flows: list[pa.RecordBatch] = []

    def tables(self) -> dict[str, pa.Table]:
        """Run the whole history, and return it with the tables of defaults and of cash flows.

        The cards run for a year before the history starts, so that its first months have defaults too.
        """
        history = []
        for month in range(-SLIDE_MONTHS, self.economy.months):
            rows = np.flatnonzero((self.openings.month <= month) & (month < self.first_month_closed))
            is_sound = self.default_month[rows] == _NEVER
            self._slide(rows[~is_sound], month)
            self._spend(rows[is_sound])
            self._draw_exits(rows[is_sound], month)
            if month >= 0:
                self._work_out(rows[self.default_month[rows] == month], month)
                history.append(self._snapshot(rows, month))
        return combined_tables(history=history, defaults=self.defaults, cashflows=self.cash_flows)

    def _drivers(self, rows: Integers, month: int) -> dict[str, Array]:
        """Return the cards' drivers of default, drawdown and recovery in this month."""
        return {
            "fico": self.fico[rows],
            "cash_user": self.is_cash_user[rows].astype(np.int8),
            "utilisation": np.maximum(self.balance[rows], 0) / self.limit[rows],
            "unemployment": self.economy.unemployment[self.openings.region[rows], max(month, 0)],
        }

    def _spend(self, rows: Integers) -> None:
        """Draw a month's limits, balances and missed payments of sound cards.

        Utilisation wanders about the holder's habit, and sometimes goes into credit or over the limit.
        """
        limit_draw, payment_draw = self.rng.random((2, len(rows)))
        is_raised = limit_draw < MONTHLY_LIMIT_RAISE_RATE
        is_cut = limit_draw > 1 - MONTHLY_LIMIT_CUT_RATE
        limit_change = np.select([is_raised, is_cut], [1.25, 0.8], 1)
        limit = np.maximum((self.limit[rows] * limit_change).round(-2), _MIN_LIMIT)
        self.limit[rows] = limit

        habit = self.habitual_utilisation[rows]
        std = 0.015 + 0.2 * np.maximum(habit * (1 - habit), 0)
        utilisation = habit + 0.8 * (self.balance[rows] / limit - habit) + self.rng.normal(0, std)
        self.balance[rows] = (np.clip(utilisation, -0.02, 1.08) * limit).round(2)
        self.months_past_due[rows] = (payment_draw < MONTHLY_MISSED_PAYMENT_RATE) & (self.balance[rows] > 0)

    def _draw_exits(self, rows: Integers, month: int) -> None:
        """Draw which sound cards close in this month, and which start to slide towards a default."""
        slide_draw, closure_draw = self.rng.random((2, len(rows)))
        slides = slide_draw < expit(BASE_SLIDE_LOG_ODDS + linear_score(SLIDE_SLOPES, self._drivers(rows, month)))
        closes = ~slides & (closure_draw < MONTHLY_CLOSURE_RATE) & (self.months_past_due[rows] == 0)
        self.first_month_closed[rows[closes]] = month + 1
        self._start_slide(rows[slides], month)

    def _start_slide(self, rows: Integers, month: int) -> None:
        """Fix the month of each card's default, and draw its EAD by the formula at the top of this module."""
        drawn = np.maximum(self.balance[rows], 0)
        undrawn = np.maximum(self.limit[rows] - drawn, 0)
        true_ccf = np.clip(BASE_CCF + linear_score(CCF_SLOPES, self._drivers(rows, month)), 0.01, 0.99)
        noise = self.rng.lognormal(-(EAD_NOISE_LOG_STD**2) / 2, EAD_NOISE_LOG_STD, len(rows))
        share = _draw_shares(true_ccf, self.rng)
        self.ead[rows] = np.maximum((drawn + share * undrawn) * noise, 0.01).round(2)
        self.true_ead[rows] = (drawn + true_ccf * undrawn).round(2)
        self.default_month[rows] = month + SLIDE_MONTHS
        self.first_month_closed[rows] = month + SLIDE_MONTHS + _MONTHS_TO_CHARGE_OFF + 1

    def _slide(self, rows: Integers, month: int) -> None:
        """Move each balance one equal step towards its EAD. The last payments before the default are missed."""
        months_left = self.default_month[rows] - month
        step = (self.ead[rows] - self.balance[rows]) / np.maximum(months_left + 1, 1)
        self.balance[rows] = (self.balance[rows] + step).round(2)
        self.months_past_due[rows] = np.maximum(MONTHS_TO_DEFAULT - months_left, 0)

    def _work_out(self, rows: Integers, month: int) -> None:
        """Record this month's defaults. None cures: one payment, from collections or a sale of the debt, ends each."""
        default_ids = pc.binary_join_element_wise(self.batch.ids.take(rows), "1", "-")
        keys = self.batch.default_keys(default_ids, rows, month, self.ead[rows])
        truth = {"true_ead": self.true_ead[rows]}
        self.defaults.append(pa.record_batch(keys | self._feature_columns(rows, month) | truth))

        mean_recovery_rate = expit(BASE_RECOVERY_LOG_ODDS + linear_score(RECOVERY_SLOPES, self._drivers(rows, month)))
        recovery = (_draw_shares(mean_recovery_rate, self.rng) * self.ead[rows]).round(2)
        end_month = month + self.rng.integers(6, 13, len(rows))
        recoveries = self.batch.cash_flows(default_ids, end_month, recovery=recovery, cost=np.zeros(len(rows)))
        self.cash_flows.append(recoveries.filter(end_month < self.economy.months))

    def _feature_columns(self, rows: Integers, month: int) -> Columns:
        """Return the columns that both the history and the table of defaults have."""
        drivers = self._drivers(rows, month)
        return {
            **self.openings.location_columns(rows),
            "age": month - self.openings.month[rows],
            **{name: drivers[name] for name in CCF_SLOPES},
        }

    def _snapshot(self, rows: Integers, month: int) -> pa.RecordBatch:
        """Return this month's rows of the history."""
        months_past_due = self.months_past_due[rows]
        is_charged_off = months_past_due == MONTHS_TO_DEFAULT + _MONTHS_TO_CHARGE_OFF
        payment_status = pc.if_else(months_past_due > 0, "delinquent", "current")
        return pa.record_batch(
            {
                **self.batch.history_keys(rows, month),
                **self._feature_columns(rows, month),
                "limit": self.limit[rows],
                "balance": np.where(is_charged_off, 0, self.balance[rows]),
                "dpd": 30 * months_past_due,
                "status": pc.if_else(is_charged_off, "charged off", payment_status),
            }
        )

"""Simulated mortgages, month by month: delinquencies that roll and cure, prepayments, defaults and workouts."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Integers, Mask
from baselcli.formulas.links import expit
from baselcli.simulate.history.accounts import MONTHS_TO_DEFAULT, AccountBatch, Columns, combined_tables, linear_score
from baselcli.simulate.history.mortgage_model import (
    MISSED_PAYMENT_LOG_ODDS,
    MISSING_SHARES,
    MONTHLY_PREPAYMENT_RATE,
    RISK_SLOPES,
    MortgageOriginations,
    annuity_balance,
    cure_probability,
    draw_sale_prices,
    draw_workout_costs,
)
from baselcli.tables import to_arrow

ROLL_LOG_ODDS = (-0.3, 0.6)
"""These are the log-odds of rolling on from one and from two months past due. A quarter of the risk score is added."""
DELINQUENCY_CURE_RATE = 0.6
"""A delinquent loan that does not roll on becomes current with this probability."""
_MONTHS_IN_FORECLOSURE = 4
_NO_CURE = -1


class MortgageSimulation:
    """The state of a batch of mortgages, which `tables` moves through the history one month at a time."""

    def __init__(self, batch: AccountBatch) -> None:
        self.batch = batch
        self.economy = batch.economy
        self.rng = batch.rng
        self.loans = MortgageOriginations.drawn(batch.size, self.economy, self.rng)
        self.openings = self.loans.openings
        self.is_missing = {name: self.rng.random(batch.size) < share for name, share in MISSING_SHARES.items()}

        self.months_past_due = np.zeros(batch.size, int)
        self.payments_made = np.maximum(-self.openings.month, 0)
        self.first_month_closed = np.full(batch.size, self.economy.months)
        self.cure_month = np.full(batch.size, _NO_CURE)
        self.default_count = np.zeros(batch.size, int)
        self.defaults: list[pa.RecordBatch] = []
        self.cash_flows: list[pa.RecordBatch] = []

    def tables(self) -> dict[str, pa.Table]:
        """Run the whole history, and return it with the tables of defaults and of cash flows."""
        history = []
        for month in range(self.economy.months):
            rows = np.flatnonzero((self.openings.month <= month) & (month < self.first_month_closed))
            self._draw_payments(rows, month)
            self._work_out(rows[self.months_past_due[rows] == MONTHS_TO_DEFAULT], month)
            history.append(self._snapshot(rows, month))
        return combined_tables(history=history, defaults=self.defaults, cashflows=self.cash_flows)

    def _drivers(self, rows: Integers, month: int) -> dict[str, Array]:
        """Return the loans' balances and their drivers of risk in this month."""
        region = self.openings.region[rows]
        balance = annuity_balance(self.loans.amount[rows], self.payments_made[rows])
        house_value = self.loans.value_per_index_point[rows] * self.economy.house_prices[region, month]
        return {
            "balance": balance,
            "ltv": (balance / house_value).round(3),
            "fico": self.loans.fico[rows],
            "dti": self.loans.dti[rows],
            "investor": self.loans.is_investor[rows],
            "unemployment": self.economy.unemployment[region, month],
            "income": self.economy.income[region, month],
            "prime_rate": self.economy.prime_rate[region, month],
        }

    def _draw_payments(self, rows: Integers, month: int) -> None:
        """Draw which loans pay, fall a month further behind, cure or prepay in this month."""
        risk = linear_score(RISK_SLOPES, self._drivers(rows, month))
        months_past_due = self.months_past_due[rows]
        is_current = months_past_due == 0
        in_default = months_past_due >= MONTHS_TO_DEFAULT
        worsening_draw, leaving_draw = self.rng.random((2, len(rows)))

        roll_log_odds = np.take(ROLL_LOG_ODDS, months_past_due - 1, mode="clip") + risk / 4
        worsening_log_odds = np.where(is_current, MISSED_PAYMENT_LOG_ODDS + risk, roll_log_odds)
        worsens = in_default | (worsening_draw < expit(worsening_log_odds))
        catches_up = ~worsens & (leaving_draw < DELINQUENCY_CURE_RATE)
        cures = np.where(in_default, self.cure_month[rows] == month, catches_up)
        self.months_past_due[rows] = np.where(cures, 0, months_past_due + worsens)
        self.payments_made[rows] += self.months_past_due[rows] == 0

        prepays = is_current & ~worsens & (leaving_draw > 1 - MONTHLY_PREPAYMENT_RATE)
        self.first_month_closed[rows[prepays]] = month + 1

    def _work_out(self, rows: Integers, month: int) -> None:
        """Record this month's new defaults, and draw how and when each one ends."""
        drivers = self._drivers(rows, month)
        cures = self.rng.random(len(rows)) < cure_probability(drivers["ltv"])
        months_to_cure = self.rng.integers(1, 4, len(rows))
        months_to_sale = self.rng.integers(8, 23, len(rows))
        end_month = month + np.where(cures, months_to_cure, months_to_sale)
        self.cure_month[rows] = np.where(cures, end_month, _NO_CURE)
        self.first_month_closed[rows] = np.where(cures, self.economy.months, month + _MONTHS_IN_FORECLOSURE)

        self.default_count[rows] += 1
        default_numbers = pa.array(self.default_count[rows]).cast(pa.string())
        default_ids = pc.binary_join_element_wise(self.batch.ids.take(rows), default_numbers, "-")
        keys = self.batch.default_keys(default_ids, rows, month, ead=drivers["balance"])
        self.defaults.append(pa.record_batch(keys | self._feature_columns(rows, month, drivers)))
        self._record_cash_flows(default_ids, rows, drivers, cures, month, end_month)

    def _record_cash_flows(
        self,
        default_ids: pa.Array,
        rows: Integers,
        drivers: dict[str, Array],
        cures: Mask,
        month: int,
        end_month: Integers,
    ) -> None:
        """Record the costs and recoveries that fall within the history.

        A cure repays in effect the whole exposure. Otherwise the house is sold at a discount, after some costs.
        """
        months = self.economy.months
        ead = drivers["balance"]
        price_index = self.economy.house_prices[self.openings.region[rows], np.minimum(end_month, months - 1)]
        house_value = self.loans.value_per_index_point[rows] * price_index
        sale_price = draw_sale_prices(house_value, drivers["investor"], drivers["unemployment"], self.rng)
        cost = draw_workout_costs(ead, self.rng).round(2)
        zeros = np.zeros(len(rows))

        halfway = (month + end_month) // 2
        costs = self.batch.cash_flows(default_ids, halfway, recovery=zeros, cost=cost)
        self.cash_flows.append(costs.filter((halfway < months) & ~cures))

        recovery = np.where(cures, ead, np.minimum(ead, sale_price))
        recoveries = self.batch.cash_flows(default_ids, end_month, recovery=recovery, cost=zeros)
        self.cash_flows.append(recoveries.filter(end_month < months))

    def _feature_columns(self, rows: Integers, month: int, drivers: dict[str, Array]) -> Columns:
        """Return the columns that both the history and the table of defaults have."""
        with_blanks = {
            name: to_arrow(np.where(is_missing[rows], np.nan, drivers[name]))
            for name, is_missing in self.is_missing.items()
        }
        return {
            **self.openings.location_columns(rows),
            "occupancy": pc.if_else(drivers["investor"], "investor", "owner"),
            "age": month - self.openings.month[rows],
            "ltv": drivers["ltv"],
            **with_blanks,
            "unemployment": drivers["unemployment"],
        }

    def _snapshot(self, rows: Integers, month: int) -> pa.RecordBatch:
        """Return this month's rows of the history."""
        drivers = self._drivers(rows, month)
        months_past_due = self.months_past_due[rows]
        in_foreclosure = (months_past_due > MONTHS_TO_DEFAULT) & (self.cure_month[rows] == _NO_CURE)
        payment_status = pc.if_else(months_past_due > 0, "delinquent", "current")
        return pa.record_batch(
            {
                **self.batch.history_keys(rows, month),
                **self._feature_columns(rows, month, drivers),
                "balance": drivers["balance"],
                "dpd": 30 * months_past_due,
                "status": pc.if_else(in_foreclosure, "foreclosure", payment_status),
            }
        )

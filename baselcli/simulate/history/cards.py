"""Simulated credit cards, month by month, with a known drawdown in the year before a default.

Each month a card may start to slide towards a default that comes a year later. Its balance then moves to

    ead = (drawn + share × undrawn) × noise

where the share has the mean `true_ccf` of that month's drivers, and the noise has mean 1. So the expected exposure is
`drawn + true_ccf × undrawn` exactly, while realised factors are wild near the limit, as they are in a real book.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.formulas.links import expit
from baselcli.simulate.history.economy import Economy
from baselcli.simulate.history.mortgages import MONTHS_TO_DEFAULT, ZIP_CODES_PER_REGION, region_names, zip_codes
from baselcli.tables import first_days

Slopes = dict[str, tuple[float, float]]
"""A sum `Σ slope × (value − centre)`."""

HORIZON = 12
USUAL_CCF = 0.4
DRAWDOWN: Slopes = {"fico": (-0.001, 680), "cash_user": (0.15, 0), "unemployment": (0.03, 5.5)}
SLIDE_LOG_ODDS = -6.0
RISK: Slopes = {
    "fico": (-0.012, 680),
    "cash_user": (0.4, 0),
    "utilisation": (1.2, 0.5),
    "unemployment": (0.13, 5.5),
}
RECOVERY_LOG_ODDS = -1.0
RECOVERY: Slopes = {"fico": (0.004, 680), "unemployment": (-0.1, 5.5)}
BETA_PRECISION, BALANCE_NOISE = 4, 0.06
CLOSURE, MISSED_PAYMENT, LIMIT_RAISE, LIMIT_CUT = 0.006, 0.01, 0.01, 0.002
"""Chances a month."""
_MONTHS_TO_CHARGE_OFF = 3
_NEVER = 10**6


def true_ccf_coefficients() -> dict[str, float]:
    intercept = USUAL_CCF - sum(slope * centre for slope, centre in DRAWDOWN.values())
    return {"intercept": intercept} | {name: slope for name, (slope, _) in DRAWDOWN.items()}


def _sum(slopes: Slopes, drivers: dict[str, Array]) -> Floats:
    return np.asarray(sum(slope * (drivers[name] - centre) for name, (slope, centre) in slopes.items()))


@dataclass
class Cards:
    """A batch of accounts. They run for a year before the history starts, so its first months have defaults too."""

    first_account: int
    size: int
    first_month: int
    economy: Economy
    rng: np.random.Generator
    defaults: list[pa.RecordBatch] = field(default_factory=list)
    cash_flows: list[pa.RecordBatch] = field(default_factory=list)

    def __post_init__(self) -> None:
        rng, size, (regions, self.months) = self.rng, self.size, self.economy.unemployment.shape
        self.accounts = pc.utf8_lpad(pa.array(self.first_account + np.arange(size)).cast(pa.string()), 8, "0")
        self.zip_code = rng.integers(0, regions * ZIP_CODES_PER_REGION, size)
        self.region = self.zip_code // ZIP_CODES_PER_REGION
        self.zip_names, self.region_names = pa.array(zip_codes(regions)), pa.array(region_names(regions))
        is_on_book = rng.random(size) < 1 / (1 + 0.008 * self.months)
        self.opened = np.where(is_on_book, -rng.integers(0, 96, size), rng.integers(0, self.months, size))
        self.fico, self.cash_user = np.clip(rng.normal(690, 55, size), 480, 850).round(), rng.random(size) < 0.25
        self.limit = np.maximum(rng.lognormal(8.4 + 0.005 * (self.fico - 690), 0.5).round(-2), 500)
        # Some holders pay in full, most revolve a part of the limit, and some live at it.
        habits = [rng.beta(1, 9, size), rng.beta(2, 2, size), rng.normal(0.97, 0.03, size)]
        self.usual_utilisation = np.choose(rng.choice(3, size, p=[0.35, 0.53, 0.12]), habits)
        self.balance, self.late = (self.usual_utilisation * self.limit).round(2), np.zeros(size, int)
        self.closed, self.defaults_at = np.full(size, self.months), np.full(size, _NEVER)
        self.ead, self.true_ead = np.zeros(size), np.zeros(size)

    def tables(self) -> dict[str, pa.Table]:
        batches = {"history": list(self._snapshots()), "defaults": self.defaults, "cashflows": self.cash_flows}
        return {name: pa.Table.from_batches(each).combine_chunks() for name, each in batches.items()}

    def _snapshots(self) -> Iterator[pa.RecordBatch]:
        for month in range(-HORIZON, self.months):
            rows = np.flatnonzero((self.opened <= month) & (month < self.closed))
            is_sound = self.defaults_at[rows] == _NEVER
            self._slide(rows[~is_sound], month)
            self._spend(rows[is_sound])
            self._decide_fates(rows[is_sound], month)
            if month >= 0:
                self._work_out(rows[self.defaults_at[rows] == month], month)
                yield self._snapshot(rows, month)

    def _drivers(self, rows: Integers, month: int) -> dict[str, Array]:
        return {
            "fico": self.fico[rows],
            "cash_user": self.cash_user[rows].astype(np.int8),
            "utilisation": np.maximum(self.balance[rows], 0) / self.limit[rows],
            "unemployment": self.economy.unemployment[self.region[rows], max(month, 0)],
        }

    def _spend(self, rows: Integers) -> None:
        """Utilisation wanders about the holder's habit, and now and then into credit or over the limit."""
        limit_draw, payment_draw = self.rng.random((2, len(rows)))
        change = np.select([limit_draw < LIMIT_RAISE, limit_draw > 1 - LIMIT_CUT], [1.25, 0.8], 1)
        limit = self.limit[rows] = np.maximum((self.limit[rows] * change).round(-2), 500)
        usual = self.usual_utilisation[rows]
        spread = 0.015 + 0.2 * np.maximum(usual * (1 - usual), 0)
        utilisation = usual + 0.8 * (self.balance[rows] / limit - usual) + self.rng.normal(0, spread)
        self.balance[rows] = (np.clip(utilisation, -0.02, 1.08) * limit).round(2)
        self.late[rows] = (payment_draw < MISSED_PAYMENT) & (self.balance[rows] > 0)

    def _decide_fates(self, rows: Integers, month: int) -> None:
        slide_draw, closure_draw = self.rng.random((2, len(rows)))
        slides = slide_draw < expit(SLIDE_LOG_ODDS + _sum(RISK, self._drivers(rows, month)))
        self.closed[rows[~slides & (closure_draw < CLOSURE) & (self.late[rows] == 0)]] = month + 1

        rows = rows[slides]
        drawn = np.maximum(self.balance[rows], 0)
        undrawn = np.maximum(self.limit[rows] - drawn, 0)
        true_ccf = np.clip(USUAL_CCF + _sum(DRAWDOWN, self._drivers(rows, month)), 0.01, 0.99)
        noise = self.rng.lognormal(-(BALANCE_NOISE**2) / 2, BALANCE_NOISE, len(rows))
        self.ead[rows] = np.maximum((drawn + self._shares(true_ccf) * undrawn) * noise, 0.01).round(2)
        self.true_ead[rows] = (drawn + true_ccf * undrawn).round(2)
        self.defaults_at[rows] = month + HORIZON
        self.closed[rows] = month + HORIZON + _MONTHS_TO_CHARGE_OFF + 1

    def _shares(self, means: Floats) -> Floats:
        return self.rng.beta(BETA_PRECISION * means, BETA_PRECISION * (1 - means))

    def _slide(self, rows: Integers, month: int) -> None:
        """The balance moves to the exposure in equal steps, and the last payments are missed."""
        months_left = self.defaults_at[rows] - month
        step = (self.ead[rows] - self.balance[rows]) / np.maximum(months_left + 1, 1)
        self.balance[rows] = (self.balance[rows] + step).round(2)
        self.late[rows] = np.maximum(MONTHS_TO_DEFAULT - months_left, 0)

    def _work_out(self, rows: Integers, month: int) -> None:
        """Nothing cures. One payment, from collections or a sale of the debt, ends the case."""
        cases = pc.binary_join_element_wise(self.accounts.take(rows), "1", "-")
        keys = {
            "default_id": cases,
            "account": self.accounts.take(rows),
            "default_date": self._month_end(np.full(len(rows), month)),
            "ead": self.ead[rows],
        }
        self.defaults.append(pa.record_batch(keys | self._columns(rows, month) | {"true_ead": self.true_ead[rows]}))
        share = self._shares(expit(RECOVERY_LOG_ODDS + _sum(RECOVERY, self._drivers(rows, month))))
        end = month + self.rng.integers(6, 13, len(rows))
        flows = {
            "default_id": cases,
            "date": self._month_end(end),
            "recovery": (share * self.ead[rows]).round(2),
            "cost": np.zeros(len(rows)),
        }
        self.cash_flows.append(pa.record_batch(flows).filter(end < self.months))

    def _month_end(self, months: Integers) -> Array:
        return first_days(self.first_month + months + 1) - 1

    def _columns(self, rows: Integers, month: int) -> dict[str, Array | pa.Array]:
        drivers = self._drivers(rows, month)
        return {
            "zip": self.zip_names.take(self.zip_code[rows]),
            "region": self.region_names.take(self.region[rows]),
            "age": month - self.opened[rows],
            **{name: drivers[name] for name in DRAWDOWN},
        }

    def _snapshot(self, rows: Integers, month: int) -> pa.RecordBatch:
        late = self.late[rows]
        is_charged_off = late == MONTHS_TO_DEFAULT + _MONTHS_TO_CHARGE_OFF
        keys = {"account": self.accounts.take(rows), "month": self._month_end(np.array([month])).repeat(len(rows))}
        state = {
            "limit": self.limit[rows],
            "balance": np.where(is_charged_off, 0, self.balance[rows]),
            "dpd": 30 * late,
            "status": pc.if_else(is_charged_off, "charged off", pc.if_else(late > 0, "delinquent", "current")),
        }
        return pa.record_batch(keys | self._columns(rows, month) | state)

"""Simulated mortgages, month by month: arrears that roll and cure, prepayments, defaults and workouts."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.formulas.links import expit
from baselcli.simulate.history.economy import Economy
from baselcli.tables import first_days, to_arrow

RISK = {
    "fico": (-0.011, 715),
    "ltv": (2.0, 0.7),
    "dti": (2.5, 0.33),
    "investor": (0.45, 0),
    "unemployment": (0.13, 5.5),
    "income": (-0.02, 100),
    "prime_rate": (0.1, 5),
}
"""Risk is `Σ slope × (value − centre)`. It adds to the log-odds of missing a payment, and a quarter of it to rolling
on."""
MISS_LOG_ODDS, ROLL_LOG_ODDS = -5.6, (-0.3, 0.6)
CURE_OF_ARREARS, PREPAYMENT = 0.6, 0.006
CURE_LOG_ODDS, CURE_LTV_SLOPE = -0.9, -3.0
FORCED_SALE, INVESTOR_DISCOUNT, SALE_SPREAD, COSTS = 0.62, 0.08, 0.25, 0.04
DISTRESS_DISCOUNT = 0.03
"""Taken off the forced sale's share of the value for each point of unemployment above 5.5."""
MISSING = {"fico": 0.03, "dti": 0.08}
ZIP_CODES_PER_REGION = 5
_MONTHS_IN_FORECLOSURE = 4
MONTHS_TO_DEFAULT = 3
_INTEREST, _TERM_MONTHS = 0.05, 480


def zip_codes(regions: int) -> list[str]:
    return [f"{1001 + 700 * region + offset:05}" for region in range(regions) for offset in range(ZIP_CODES_PER_REGION)]


def region_names(regions: int) -> list[str]:
    return [f"R{number:02}" for number in range(1, regions + 1)]


def annuity_balance(amount: Floats, payments: Integers) -> Floats:
    """What is owed after this many monthly payments."""
    growth = 1 + _INTEREST / 12
    at_term = growth**_TERM_MONTHS
    return (amount * (at_term - growth ** np.minimum(payments, _TERM_MONTHS - 1)) / (at_term - 1)).round(2)


def risk_of(features: dict[str, Array]) -> Floats:
    return np.asarray(sum(slope * (features[name] - centre) for name, (slope, centre) in RISK.items()))


def cure_chance(ltv: Floats) -> Floats:
    return expit(CURE_LOG_ODDS + CURE_LTV_SLOPE * (ltv - 0.7))


def sale_price(value: Floats, investor: Mask, unemployment: Floats, rng: np.random.Generator) -> Floats:
    """What a forced sale brings for a house of this value."""
    discount = INVESTOR_DISCOUNT * investor + DISTRESS_DISCOUNT * (unemployment - 5.5)
    return (value * (FORCED_SALE - discount) * rng.lognormal(0, SALE_SPREAD, len(value))).round(2)


@dataclass
class Mortgages:
    """A batch of accounts. Running the history fills `defaults` and `cash_flows` as it goes."""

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
        # New loans replace those that leave, so the book keeps about its size.
        self.opened = np.where(
            rng.random(size) < 1 / (1 + 0.008 * self.months),
            -rng.integers(0, 72, size),
            rng.integers(0, self.months, size),
        )
        vintage = 25 * np.sin(self.opened / 18 + self.region)
        self.fico = np.clip(rng.normal(715 + vintage, 50), 450, 850).round()
        self.dti, self.investor = np.clip(rng.normal(0.33, 0.08, size), 0.05, 0.65).round(2), rng.random(size) < 0.15
        self.amount = rng.lognormal(12.1, 0.45, size).round(-2)
        index = self.economy.house_prices[self.region, np.maximum(self.opened, 0)]
        self.value_per_point = self.amount / np.clip(rng.normal(0.8, 0.12, size), 0.3, 1.05) / index
        self.blank = {name: rng.random(size) < share for name, share in MISSING.items()}
        self.late, self.paid = np.zeros(size, int), np.maximum(-self.opened, 0)
        self.closed, self.cures_at, self.episodes = np.full(size, self.months), np.full(size, -1), np.zeros(size, int)

    def _balance(self, rows: Integers) -> Floats:
        return annuity_balance(self.amount[rows], self.paid[rows])

    def _features(self, rows: Integers, month: int) -> dict[str, Array]:
        region, balance = self.region[rows], self._balance(rows)
        local = {name: getattr(self.economy, name)[region, month] for name in ("unemployment", "income", "prime_rate")}
        ltv = (balance / (self.value_per_point[rows] * self.economy.house_prices[region, month])).round(3)
        return {
            "balance": balance,
            "ltv": ltv,
            "fico": self.fico[rows],
            "dti": self.dti[rows],
            "investor": self.investor[rows],
            **local,
        }

    def _columns(self, rows: Integers, month: int, features: dict[str, Array]) -> dict[str, Array | pa.Array]:
        return {
            "zip": self.zip_names.take(self.zip_code[rows]),
            "region": self.region_names.take(self.region[rows]),
            "occupancy": pc.if_else(self.investor[rows], "investor", "owner"),
            "age": month - self.opened[rows],
            "ltv": features["ltv"],
            **{name: to_arrow(np.where(blank[rows], np.nan, features[name])) for name, blank in self.blank.items()},
            "unemployment": features["unemployment"],
        }

    def _month_end(self, months: Integers) -> Array:
        return first_days(self.first_month + months + 1) - 1

    def _step(self, rows: Integers, month: int, features: dict[str, Array]) -> None:
        risk = risk_of(features)
        late = self.late[rows]
        worsening_draw, leaving_draw = self.rng.random((2, len(rows)))
        is_current, in_default = late == 0, late >= MONTHS_TO_DEFAULT
        rolling_on = np.take(ROLL_LOG_ODDS, late - 1, mode="clip") + risk / 4
        worsens = in_default | (worsening_draw < expit(np.where(is_current, MISS_LOG_ODDS + risk, rolling_on)))
        cures = np.where(in_default, self.cures_at[rows] == month, ~worsens & (leaving_draw < CURE_OF_ARREARS))
        self.late[rows] = np.where(cures, 0, late + worsens)
        self.paid[rows] += self.late[rows] == 0
        prepays = is_current & ~worsens & (leaving_draw > 1 - PREPAYMENT)
        self.closed[rows[prepays]] = month + 1

    def _work_out(self, rows: Integers, month: int) -> None:
        """A cure repays in effect the whole exposure. Otherwise the house is sold at a discount, after some costs."""
        rng, features = self.rng, self._features(rows, month)
        ead = features["balance"]
        cures = rng.random(len(rows)) < cure_chance(features["ltv"])
        end = month + np.where(cures, rng.integers(1, 4, len(rows)), rng.integers(8, 23, len(rows)))
        self.cures_at[rows] = np.where(cures, end, -1)
        self.closed[rows] = np.where(cures, self.months, month + _MONTHS_IN_FORECLOSURE)
        self.episodes[rows] += 1
        cases = pc.binary_join_element_wise(
            self.accounts.take(rows), pa.array(self.episodes[rows]).cast(pa.string()), "-"
        )
        keys = {
            "default_id": cases,
            "account": self.accounts.take(rows),
            "default_date": self._month_end(np.full(len(rows), month)),
            "ead": ead,
        }
        self.defaults.append(pa.record_batch(keys | self._columns(rows, month, features)))
        value = (
            self.value_per_point[rows] * self.economy.house_prices[self.region[rows], np.minimum(end, self.months - 1)]
        )
        price = sale_price(value, features["investor"], features["unemployment"], rng)
        costs, nothing = (COSTS * ead * rng.uniform(0.5, 1.5, len(rows))).round(2), np.zeros(len(rows))

        def book(when: Integers, *, recovery: Floats, cost: Floats, happens: Mask) -> None:
            flows = {"default_id": cases, "date": self._month_end(when), "recovery": recovery, "cost": cost}
            self.cash_flows.append(pa.record_batch(flows).filter((when < self.months) & happens))

        book((month + end) // 2, recovery=nothing, cost=costs, happens=~cures)
        recovery = np.where(cures, ead, np.minimum(ead, price))
        book(end, recovery=recovery, cost=nothing, happens=np.ones(len(rows), bool))

    def tables(self) -> dict[str, pa.Table]:
        batches = {"history": list(self._snapshots()), "defaults": self.defaults, "cashflows": self.cash_flows}
        return {name: pa.Table.from_batches(each).combine_chunks() for name, each in batches.items()}

    def _snapshots(self) -> Iterator[pa.RecordBatch]:
        for month in range(self.months):
            rows = np.flatnonzero((self.opened <= month) & (month < self.closed))
            features = self._features(rows, month)
            self._step(rows, month, features)
            late = self.late[rows]
            self._work_out(rows[late == MONTHS_TO_DEFAULT], month)
            features = self._features(rows, month)
            in_foreclosure = (late > MONTHS_TO_DEFAULT) & (self.cures_at[rows] < 0)
            status = pc.if_else(in_foreclosure, "foreclosure", pc.if_else(late > 0, "delinquent", "current"))
            keys = {"account": self.accounts.take(rows), "month": self._month_end(np.array([month])).repeat(len(rows))}
            state = {"balance": features["balance"], "dpd": 30 * late, "status": status}
            yield pa.record_batch(keys | self._columns(rows, month, features) | state)

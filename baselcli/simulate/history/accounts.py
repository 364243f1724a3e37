"""What all simulated books share: ids, dates, where and when accounts open, and scores that are linear in drivers.

Months are counted from 0, the first month of the history. `rows` are the positions of some accounts in their batch.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.simulate.history.economy import ZIP_CODES_PER_REGION, Economy, region_names, zip_codes
from baselcli.tables import first_days

MONTHS_TO_DEFAULT = 3
"""An account is in default once it is so many months past due."""

Slopes = dict[str, tuple[float, float]]
"""The slope and the centre of each driver in a score `Σ slope × (value − centre)`."""
Columns = dict[str, Array | pa.Array]


def linear_score(slopes: Slopes, drivers: Mapping[str, Array]) -> Floats:
    """Return `Σ slope × (value − centre)` over the drivers that have a slope."""
    return np.asarray(sum(slope * (drivers[name] - centre) for name, (slope, centre) in slopes.items()))


def score_coefficients(slopes: Slopes, at_centre: float, weight: float = 1) -> dict[str, float]:
    """Return `at_centre + weight × score` as a regression would state it: an intercept, and each driver's slope."""
    intercept = at_centre - weight * sum(slope * centre for slope, centre in slopes.values())
    return {"intercept": intercept} | {name: weight * slope for name, (slope, _) in slopes.items()}


def combined_tables(**batches: list[pa.RecordBatch]) -> dict[str, pa.Table]:
    """Join each list of record batches into one table."""
    return {name: pa.Table.from_batches(parts).combine_chunks() for name, parts in batches.items()}


@dataclass(frozen=True)
class AccountBatch:
    """Some accounts that are simulated together, with their economy and their own stream of random numbers."""

    ids: pa.Array
    first_month: int
    """This is the calendar month in which the history starts, as `month_of` numbers it."""
    economy: Economy
    rng: np.random.Generator

    @classmethod
    def of(cls, accounts: range, first_month: int, economy: Economy, seed: int) -> "AccountBatch":
        """Return the batch of the accounts at these positions in the book. Their ids count from 00000001."""
        first_number = accounts.start + 1
        numbers = pa.array(first_number + np.arange(len(accounts)))
        ids = pc.utf8_lpad(numbers.cast(pa.string()), 8, "0")
        return cls(ids, first_month, economy, np.random.default_rng([seed, first_number]))

    @property
    def size(self) -> int:
        return len(self.ids)

    def month_ends(self, months: Integers) -> Array:
        """Return the date of the last day of each of these months."""
        return first_days(self.first_month + months + 1) - 1

    def history_keys(self, rows: Integers, month: int) -> Columns:
        """Return the first columns of a month's rows in the history."""
        return {"account": self.ids.take(rows), "month": self.month_ends(np.array([month])).repeat(len(rows))}

    def default_keys(self, default_ids: pa.Array, rows: Integers, month: int, ead: Floats) -> Columns:
        """Return the first columns of a month's rows in the table of defaults."""
        return {
            "default_id": default_ids,
            "account": self.ids.take(rows),
            "default_date": self.month_ends(np.full(len(rows), month)),
            "ead": ead,
        }

    def cash_flows(self, default_ids: pa.Array, months: Integers, *, recovery: Floats, cost: Floats) -> pa.RecordBatch:
        """Return one row of the table of cash flows for each default."""
        dates = self.month_ends(months)
        return pa.record_batch({"default_id": default_ids, "date": dates, "recovery": recovery, "cost": cost})


@dataclass(frozen=True)
class AccountOpenings:
    """Where and when each account was opened. `zip_code` and `region` are positions in the two lists of names."""

    zip_code: Integers
    region: Integers
    month: Integers
    """The month is negative for an account that is older than the history."""
    zip_names: pa.Array
    region_names: pa.Array

    @classmethod
    def drawn(cls, size: int, economy: Economy, max_age: int, rng: np.random.Generator) -> "AccountOpenings":
        """Draw the openings. When the history starts, no account has reached `max_age` months."""
        zip_code = rng.integers(0, economy.regions * ZIP_CODES_PER_REGION, size)
        # New accounts replace those that leave, so the book keeps about its size.
        is_open_at_start = rng.random(size) < 1 / (1 + 0.008 * economy.months)
        age_at_start = rng.integers(0, max_age, size)
        later_month = rng.integers(0, economy.months, size)
        return cls(
            zip_code=zip_code,
            region=zip_code // ZIP_CODES_PER_REGION,
            month=np.where(is_open_at_start, -age_at_start, later_month),
            zip_names=pa.array(zip_codes(economy.regions)),
            region_names=pa.array(region_names(economy.regions)),
        )

    def location_columns(self, rows: Integers) -> Columns:
        return {"zip": self.zip_names.take(self.zip_code[rows]), "region": self.region_names.take(self.region[rows])}

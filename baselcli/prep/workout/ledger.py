"""Cash flows: read, matched to the default that they belong to, and discounted to its date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.prep.workout.dates import NEVER, Dates, Sightings
from baselcli.prep.workout.defaults import Cases
from baselcli.tables import Bucket, Chunk, Needs, Table, add_months, buckets_of, first_places, months_of, shuffle

DAYS_IN_YEAR = 365
_DAY_BITS = 32


class Fate(IntEnum):
    USED = 0
    UNKNOWN_LOAN = 1
    BEFORE_DEFAULT = 2
    PAST_CUTOFF = 3
    AFTER_AS_OF = 4
    AFTER_CURE = 5


class Total(NamedTuple):
    """Of some flows."""

    n: int
    recovery: float
    cost: float
    drawing: float

    @classmethod
    def of(cls, flows: "Flows | Ledger", marks: Mask) -> "Total":
        return cls(
            int(marks.sum()), *(float(each[marks].sum()) for each in (flows.recovery, flows.cost, flows.drawing))
        )


@dataclass(frozen=True)
class LedgerTable:
    """`amounts` has the columns that add up to each of recovery, cost and drawing."""

    table: Table
    id: str
    date: str
    amounts: Mapping[str, Sequence[str]]

    @property
    def columns(self) -> list[str]:
        return [self.id, self.date, *(column for columns in self.amounts.values() for column in columns)]

    def by_loan(self, count: int) -> list[Bucket]:
        route = partial(_route, self.id, self.date, self.amounts, count)
        return shuffle(self.table, route, Needs(text=self.columns), count, "Reading cash flows")

    def sightings(self) -> Sightings:
        return self.table.sum(partial(_sightings, self.date), Needs(text=[self.date]), "Reading dates", Sightings.plus)


def _sightings(date: str, chunk: Chunk) -> Sightings:
    return Sightings.of(Dates.required(chunk, date).last, chunk.positions)


def _route(
    key: str, date: str, amounts: Mapping[str, Sequence[str]], count: int, chunk: Chunk
) -> tuple[pa.RecordBatch, Integers]:
    ids, dates = chunk.identifiers(key).fill_null(""), Dates.required(chunk, date)
    totals = {
        name: sum((np.nan_to_num(chunk.numbers(column)) for column in columns), np.zeros(len(chunk)))
        for name, columns in amounts.items()
    }
    rows = pa.record_batch({"id": ids, "position": chunk.positions, **dates._asdict(), **totals})
    return rows, buckets_of(ids, count)


@dataclass(frozen=True)
class Ledger:
    """The flows of one bucket of loans. `loan` is NO_MATCH for one that is not among the defaults."""

    position: Integers
    loan: Integers
    dates: Dates
    recovery: Floats
    cost: Floats
    drawing: Floats

    @classmethod
    def of(cls, bucket: Bucket, loans: pa.Array) -> "Ledger":
        rows = bucket.read()
        return cls(
            loan=first_places(rows["id"].combine_chunks(), loans),
            dates=Dates(rows["first"].to_numpy(), rows["last"].to_numpy()),
            **{name: rows[name].to_numpy() for name in ("position", "recovery", "cost", "drawing")},
        )

    def take(self, rows: Integers) -> "Ledger":
        return Ledger(**{each.name: getattr(self, each.name).take(rows) for each in fields(self)})


@dataclass(frozen=True)
class Flows:
    """Flows with their default. One before any default of its loan is listed under the first."""

    case: Integers
    fate: Integers
    is_known_by_as_of: Mask
    age: Integers
    """In calendar months since the default."""
    days: Floats
    discount: Floats
    recovery: Floats
    cost: Floats
    drawing: Floats

    @classmethod
    def of_ledger(cls, ledger: Ledger, cases: Cases, cutoff: int, as_of: np.datetime64) -> "Flows":
        """A flow belongs to its loan's latest default that is not after it."""
        case = np.searchsorted(_keys(cases.loan, cases.start.first), _keys(ledger.loan, ledger.dates.last), "right") - 1
        case = np.maximum(case, np.searchsorted(cases.loan, ledger.loan))
        amounts = {"recovery": ledger.recovery, "cost": ledger.cost, "drawing": ledger.drawing}
        return cls._placed(cases, case, ledger.dates, cutoff, as_of, amounts)

    def cures(self, cases: Cases, cutoff: int, as_of: np.datetime64) -> "Flows":
        """The balance at a cure counts as recovered on that day (EBA/GL/2017/16, 135)."""
        in_default = ~np.isin(self.fate, [Fate.BEFORE_DEFAULT, Fate.AFTER_CURE])
        repaid = np.bincount(self.case, (self.recovery - self.drawing) * in_default, len(cases))
        balance = np.where(np.isnan(cases.cure_balance), np.maximum(cases.ead - repaid, 0), cases.cure_balance)
        cured = np.flatnonzero(cases.cure.first != NEVER)
        amounts = {"recovery": balance[cured], "cost": np.zeros(len(cured)), "drawing": np.zeros(len(cured))}
        return self._placed(cases, cured, cases.cure.take(cured), cutoff, as_of, amounts)

    @classmethod
    def _placed(
        cls, cases: Cases, case: Integers, dates: Dates, cutoff: int, as_of: np.datetime64, amounts: dict[str, Floats]
    ) -> "Flows":
        start = cases.start.take(case)
        day = dates.comparable_to(start)
        reasons = {
            Fate.BEFORE_DEFAULT: dates.last < start.first,
            Fate.AFTER_CURE: dates.first > cases.cure.last[case],
            Fate.PAST_CUTOFF: day > add_months(start.first, cutoff),
            Fate.AFTER_AS_OF: dates.first > as_of,
        }
        days, is_known = (day - start.first).astype(float), dates.first <= as_of
        return cls(
            case=case,
            fate=np.select(list(reasons.values()), list(reasons), Fate.USED),
            is_known_by_as_of=is_known,
            age=months_of(day) - months_of(start.first),
            days=days,
            discount=discount_factor(cases.rate[case], np.where(is_known, np.maximum(days, 0), 0)),
            **amounts,
        )

    def __add__(self, other: "Flows") -> "Flows":
        names = [each.name for each in fields(self)]
        return Flows(**{name: np.append(getattr(self, name), getattr(other, name)) for name in names})

    def where(self, marks: Mask) -> "Flows":
        return Flows(**{each.name: getattr(self, each.name)[marks] for each in fields(self)})

    def with_fate(self, fate: Fate) -> "Flows":
        return self.where(self.fate == fate)

    @property
    def net(self) -> Floats:
        return self.recovery - self.cost - self.drawing

    def present_value(self, amounts: Floats, cases: Cases) -> Floats:
        """Of each case."""
        return np.bincount(self.case, amounts * self.discount, len(cases)).astype(float)


def discount_factor(rate: Floats, days: Floats | float) -> Floats:
    return (1 + rate) ** (-days / DAYS_IN_YEAR)


def _keys(loans: Integers, days: Array) -> Integers:
    return (loans << _DAY_BITS) + days.view(np.int64)

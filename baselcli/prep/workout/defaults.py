"""The defaults that are worked out: read, put in order, checked, and merged where one soon follows another."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.prep.workout.dates import NEVER, Dates, Sightings
from baselcli.tables import Bucket, Chunk, Needs, Table, add_months, buckets_of, shuffle

LOWEST_RATE, HIGHEST_RATE = -0.1, 1
_LINES_SHOWN = 2


@dataclass(frozen=True)
class Cases:
    """One entry a default, by loan and then date."""

    position: Integers
    loan: Integers
    start: Dates
    last_start: Array
    """Of the last default that was merged into this one, or NEVER."""
    cure: Dates
    closed: Dates
    ead: Floats
    cure_balance: Floats
    rate: Floats

    def __len__(self) -> int:
        return len(self.loan)

    def take(self, rows: Integers) -> "Cases":
        return Cases(**{each.name: getattr(self, each.name).take(rows) for each in fields(self)})

    @property
    def has_next(self) -> Mask:
        """The loan defaults again."""
        return np.diff(self.loan, append=-1) == 0

    @property
    def end(self) -> Array:
        """The day on which the workout is known to be over: its cure, its closing, or the loan's next default."""
        next_start = np.where(self.has_next, np.roll(self.start.first, -1), NEVER)
        return np.minimum(np.minimum(self.cure.first, self.closed.first), next_start)

    def merged(self, within_months: int) -> "Cases":
        """A default less than so many months after the loan's last cure is part of the earlier one (EBA/GL/2017/16,
        101). Without a cure, the months run from the closing, or else from the default."""
        returned = np.where(self.cure.first != NEVER, self.cure.first, self.closed.first)
        returned = np.where(returned != NEVER, returned, self.start.first)
        goes_on = self.has_next & (np.roll(self.start.last, -1) < add_months(returned, within_months))
        firsts, lasts = np.flatnonzero(~np.roll(goes_on, 1)), np.flatnonzero(~goes_on)
        last = self.take(lasts)
        return replace(
            self.take(firsts),
            last_start=np.where(lasts > firsts, last.start.first, NEVER),
            cure=last.cure,
            closed=last.closed,
            cure_balance=last.cure_balance,
        )

    def marked(self, marks: Mask) -> "Marked":
        return Marked.of(self.position[marks])


class Marked(NamedTuple):
    """How many rows of a table have some fault, and the positions of the first few. It adds up over buckets."""

    n: int
    positions: set[int]

    @classmethod
    def of(cls, positions: Integers) -> "Marked":
        return cls(len(positions), set(np.sort(positions)[:_LINES_SHOWN].tolist()))

    def first_line(self, table: Table) -> str:
        return table.locate(min(self.positions))

    def first_lines(self, table: Table) -> str:
        lines = listed([table.locate(each) for each in sorted(self.positions)[:_LINES_SHOWN]])
        return f"{lines}, ..." if self.n > _LINES_SHOWN else lines


@dataclass(frozen=True)
class DefaultsTable:
    """`columns` has the table's name for each option given."""

    table: Table
    columns: Mapping[str, str]
    fixed_rate: float

    def by_loan(self, count: int) -> list[Bucket]:
        route, needs = partial(_route, self.columns, self.fixed_rate, count), Needs(text=list(self.columns.values()))
        buckets = shuffle(self.table, route, needs, count, "Reading defaults")
        if all(bucket.is_empty for bucket in buckets):
            raise InputError(f"{self.table.name} has no rows.")
        return buckets

    def sightings(self) -> Sightings:
        """Of the dates of default and of cure."""
        dates = self.columns["default_date"], self.columns.get("cured")
        return self.table.sum(partial(_sightings, *dates), Needs(text=dates), "Reading dates", Sightings.plus)


def _sightings(default_date: str, cure_date: str | None, chunk: Chunk) -> Sightings:
    cure = Dates.read(chunk, cure_date)
    is_cured = cure.first < NEVER - 366  # 9999 stands for never.
    starts = Sightings.of(Dates.required(chunk, default_date).last, chunk.positions)
    return starts.plus(Sightings.of(cure.last[is_cured], chunk.positions[is_cured]))


def cases_in(bucket: Bucket) -> tuple[Cases, pa.Array]:
    """With the loans' identifiers, which `Cases.loan` numbers."""
    rows = bucket.read()
    rows = rows.take(pc.sort_indices(rows, [("id", "ascending"), ("start", "ascending")]))
    loans = rows["id"].combine_chunks().dictionary_encode()

    def dates(name: str) -> Dates:
        return Dates(rows[name].to_numpy(), rows[f"{name}_last"].to_numpy())

    cases = Cases(
        loan=loans.indices.to_numpy().astype(np.int64),
        start=dates("start"),
        last_start=np.full(len(rows), NEVER),
        cure=dates("cure"),
        closed=dates("closed"),
        **{name: rows[name].to_numpy() for name in ("position", "ead", "cure_balance", "rate")},
    )
    return cases, loans.dictionary


def _route(columns: Mapping[str, str], fixed_rate: float, count: int, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
    ids, ead = chunk.required_identifiers(columns["id"]), chunk.required(columns["ead"], low=0)
    chunk.refuse(ead == 0, columns["ead"], "so the LGD is undefined. Leave the row out with `prep convert --where`.")
    start = Dates.required(chunk, columns["default_date"])
    cure, closed = Dates.read(chunk, columns.get("cured")), Dates.read(chunk, columns.get("closed"))
    rate, cure_balance = np.full(len(chunk), fixed_rate), np.full(len(chunk), np.nan)
    if "rate" in columns:
        rate = chunk.required(columns["rate"], low=LOWEST_RATE, high=HIGHEST_RATE)
    if "cured" in columns:
        problem = "which is before the default. --cured names the date of the return to performing; fix the cell."
        chunk.refuse(cure.last < start.first, columns["cured"], problem)
    if "cure_balance" in columns:
        cure_balance = chunk.numbers(columns["cure_balance"])
        chunk.refuse(cure_balance < 0, columns["cure_balance"], "which is negative. Fix the cell.")
    content = {"id": ids, "position": chunk.positions, "ead": ead, "rate": rate, "cure_balance": cure_balance}
    for name, dates in {"start": start, "cure": cure, "closed": closed}.items():
        content |= {name: dates.first, f"{name}_last": dates.last}
    return pa.record_batch(content), buckets_of(ids, count)


class Clash(NamedTuple):
    """Two defaults of a loan that cannot both be right. Duplicates sort first, and then the earliest lines."""

    is_before_cure: bool
    position: int
    earlier_position: int
    loan: str

    @classmethod
    def first_in(cls, cases: Cases, ids: pa.Array) -> "set[Clash]":
        earlier = np.flatnonzero(cases.has_next)
        this, following = cases.take(earlier), cases.take(earlier + 1)
        is_duplicate = following.start.first <= this.start.last
        is_before_cure = (this.cure.first != NEVER) & (following.start.last < this.cure.first)
        for kind, marks in ((False, is_duplicate), (True, is_before_cure)):
            if marks.any():
                pair = np.flatnonzero(marks)[np.argmin(following.position[marks])]
                return {
                    cls(kind, int(following.position[pair]), int(this.position[pair]), ids[this.loan[pair]].as_py())
                }
        return set()

    def error(self, table: Table) -> InputError:
        problem, remedy = "is a duplicate of", "Keep one row a loan and default date."
        if self.is_before_cure:
            problem, remedy = "comes before the cure of its earlier one at", "Fix the dates, or keep one of the rows."
        return InputError(
            f"{table.locate(self.position)}: the default of {quoted(self.loan)} {problem} "
            f"{table.locate(self.earlier_position)}. {remedy}"
        )

"""A portfolio in parts that fit in memory. Given a scenario, the parts' losses are independent and add up.

A loan's part depends on its values, or on its obligor, and on the size of the book. So neither the order of the rows
nor the memory budget changes a draw.
"""

import math
import pickle
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError
from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.formulas.numerics.hashing import hash_floats, mix
from baselcli.formulas.one_factor import default_rate_quantile
from baselcli.simulate.loss.defaults import Book, Dependence, Loans
from baselcli.simulate.loss.obligors import Borrowers, numbered
from baselcli.tables import (
    MAX_BUCKETS,
    Bucket,
    Chunk,
    Needs,
    Segments,
    Table,
    add_up,
    buckets_of,
    first_places,
    shuffle,
    sums_by,
)

MAX_RHO = 0.999
LOANS_A_PART = 200_000
_VALUES = ("pd", "lgd", "ead", "rho", "segment", "factor")


@dataclass(frozen=True)
class LoanColumns:
    amounts: Mapping[str, str]
    """The columns of pd, lgd and ead."""
    rho: float | str
    by: Segments
    factors: Segments
    obligor: str | None

    @property
    def needs(self) -> Needs:
        numbers = [*self.amounts.values(), self.rho if isinstance(self.rho, str) else None]
        return Needs(numbers, [self.obligor]) + self.by.needs + self.factors.needs

    def _values(self, chunk: Chunk) -> dict[str, Array]:
        rho = self.rho
        return {
            "rho": chunk.required(rho, low=0, high=MAX_RHO) if isinstance(rho, str) else np.full(len(chunk), rho),
            "pd": chunk.required(self.amounts["pd"], low=0, high=1),
            "lgd": chunk.required(self.amounts["lgd"], low=0, high=1),
            "ead": chunk.required(self.amounts["ead"], low=0),
            "segment": self.by.codes(chunk),
            "factor": self.factors.codes(chunk),
        }

    def route(self, count: int, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
        """Equal loans go as one row with their number, or a uniform book would overfill its one bucket."""
        values = self._values(chunk)
        if self.obligor:
            names = chunk.required_identifiers(self.obligor)
            return pa.record_batch(values | {"obligor": names}), buckets_of(names, count)
        hashes = np.zeros(len(chunk), np.uint64)
        for column in values.values():
            hashes = mix(hashes ^ hash_floats(column))
        hashes, rows, copies = np.unique(hashes, return_index=True, return_counts=True)
        merged = {name: column[rows] for name, column in values.items()} | {"hash": hashes, "copies": copies}
        return pa.record_batch(merged), hashes % np.uint64(count)


class Totals(NamedTuple):
    n: int
    ead: Floats
    expected_loss: Floats
    """Both by segment."""
    vasicek_var: float


@dataclass(frozen=True)
class Portfolio:
    """`files` each hold a part, as a Book."""

    files: Sequence[str]
    totals: Totals
    borrowers: Borrowers | None
    dependence: Dependence

    @classmethod
    def read(
        cls, table: Table, columns: LoanColumns, dependence: Dependence, *, largest: int, confidence: float
    ) -> "Portfolio":
        runtime = table.runtime
        if not (rows := table.count()):
            raise InputError(f"{table.name} has no rows.")
        count = min(math.ceil(rows / LOANS_A_PART), MAX_BUCKETS)
        buckets = shuffle(table, partial(columns.route, count), columns.needs, count, "Reading loans")
        buckets = [bucket for bucket in buckets if not bucket.is_empty]
        borrowers = None
        if columns.obligor:
            by_bucket = runtime.map(partial(_borrowers, largest), buckets, "Finding borrowers")
            borrowers = reduce(lambda first, second: first.plus(second, largest), by_bucket)
            borrowers.check()
        watched = [each.name for each in borrowers.largest] if borrowers else []
        store = partial(_store, len(columns.by.names), watched, dependence, confidence, runtime.scratch)
        parts = [part for of_bucket in runtime.map(store, buckets, "Pooling loans") for part in of_bucket]
        return cls([file for file, _ in parts], reduce(add_up, (totals for _, totals in parts)), borrowers, dependence)

    def losses(self, scenarios: int, rng: np.random.Generator) -> Floats:
        """(scenarios, segments and then watched obligors)."""
        shared = self.dependence.draw(scenarios, rng)
        return reduce(np.add, (pickle.loads(Path(file).read_bytes()).losses(shared, rng) for file in self.files))


def _with_obligors(rows: pa.Table) -> tuple[Loans, pa.Array]:
    obligor, names = numbered(rows["obligor"].combine_chunks())
    return Loans(**{name: rows[name].to_numpy() for name in _VALUES}, obligor=obligor), names


def _borrowers(largest: int, bucket: Bucket) -> Borrowers:
    return Borrowers.of(*_with_obligors(bucket.read()), largest)


def _parts(rows: pa.Table, watched: Sequence[str]) -> Iterator[Loans]:
    if watched:
        loans, names = _with_obligors(rows)
        yield loans._replace(watched=first_places(names, pa.array(watched))[loans.obligor])
        return
    rows = rows.sort_by("hash")
    ends = np.cumsum(rows["copies"].to_numpy())
    for start in range(0, ends[-1], size := LOANS_A_PART * 5 // 4):
        chosen = np.searchsorted(ends, np.arange(start, min(start + size, ends[-1])), "right")
        yield Loans(**{name: rows[name].to_numpy()[chosen] for name in _VALUES})


def _store(
    segments: int, watched: Sequence[str], dependence: Dependence, confidence: float, folder: Path, bucket: Bucket
) -> list[tuple[str, Totals]]:
    stored = []
    for loans in _parts(bucket.read(), watched):
        path = folder / uuid.uuid4().hex
        path.write_bytes(pickle.dumps(Book.of(loans, segments, len(watched), dependence)))
        ead, expected_loss = sums_by(loans.segment, segments, [loans.ead, loans.pd * loans.lgd * loans.ead]).T
        vasicek_var = float(loans.ead * loans.lgd @ default_rate_quantile(loans.pd, loans.rho, confidence))
        stored.append((str(path), Totals(len(loans.pd), ead, expected_loss, vasicek_var)))
    return stored

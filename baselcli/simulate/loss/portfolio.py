"""A portfolio in parts that fit in memory. Given a scenario, the parts' losses are independent and add up.

A loan's part depends on its values, or on its obligor, and on the size of the book. So neither the order of the rows
nor the memory budget changes a draw.
"""

import math
import pickle
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from pathlib import Path

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError
from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.formulas.irb_parameters import MAX_LGD
from baselcli.formulas.numerics.hashing import hash_floats, mix
from baselcli.formulas.one_factor import default_rate_quantile
from baselcli.sample import DefaultFlag
from baselcli.simulate.loss.defaults import PooledLoans
from baselcli.simulate.loss.factor_model import FactorModel, FactorModelLoans
from baselcli.simulate.loss.obligors import ObligorSummary, number_obligors
from baselcli.tables import (
    MAX_BUCKETS,
    Bucket,
    Chunk,
    GroupTotals,
    Needs,
    Runtime,
    Segments,
    Table,
    add_up,
    buckets_of,
    first_indices,
    shuffle,
    sum_by,
)

MAX_RHO = 0.999
LOANS_PER_PART = 200_000
_LOAN_VALUES = ("pd", "lgd", "ead", "rho", "segment", "factor")


@dataclass(frozen=True)
class SimulatedLossColumns:
    """The columns from which the loans are read. The asset correlation `rho` is a column or a number."""

    pd: str
    lgd: str
    ead: str
    rho: float | str
    segments: Segments
    factors: Segments
    obligor: str | None
    default_flag: DefaultFlag | None

    @property
    def needs(self) -> Needs:
        rho_column = self.rho if isinstance(self.rho, str) else None
        numbers = [self.pd, self.lgd, self.ead, rho_column]
        flag_column = self.default_flag.column if self.default_flag else None
        return Needs(numbers, [self.obligor, flag_column]) + self.segments.needs + self.factors.needs

    def route_to_buckets(self, bucket_count: int, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
        """Return a chunk's loans, and the bucket of each. All the loans of an obligor go to one bucket.

        Without obligors, equal loans go as one row with their number, or a uniform book would overfill its one bucket.
        """
        values = self._read(chunk)
        if self.obligor:
            names = chunk.required_identifiers(self.obligor)
            return pa.record_batch(values | {"obligor": names}), buckets_of(names, bucket_count)
        hashes = np.zeros(len(chunk), np.uint64)
        for column in values.values():
            hashes = mix(hashes ^ hash_floats(column))
        hashes, first_rows, copies = np.unique(hashes, return_index=True, return_counts=True)
        distinct_loans = {name: column[first_rows] for name, column in values.items()}
        return pa.record_batch(distinct_loans | {"hash": hashes, "copies": copies}), hashes % np.uint64(bucket_count)

    def _read(self, chunk: Chunk) -> dict[str, Array]:
        if isinstance(self.rho, str):
            rho = chunk.required(self.rho, low=0, high=MAX_RHO)
        else:
            rho = np.full(len(chunk), self.rho)
        return {
            "rho": rho,
            "pd": self._pds(chunk),
            "lgd": chunk.required(self.lgd, low=0, high=MAX_LGD),
            "ead": chunk.required(self.ead, low=0),
            "segment": self.segments.codes(chunk),
            "factor": self.factors.codes(chunk),
        }

    def _pds(self, chunk: Chunk) -> Floats:
        """Read the PDs. A loan that is flagged as in default has a PD of 1, so its cell may be blank."""
        if self.default_flag is None:
            return chunk.required(self.pd, low=0, high=1)
        is_performing = self.default_flag.values(chunk) != 1
        pds = np.ones(len(chunk))
        pds[is_performing] = chunk.filter(is_performing).required(self.pd, low=0, high=1)
        return pds


@dataclass(frozen=True)
class _StoredPart:
    """A file that holds one part of the portfolio as PooledLoans, and the figures of that part that are exact."""

    file: str
    totals: GroupTotals
    vasicek_var: float


@dataclass(frozen=True)
class PooledPortfolio:
    """A portfolio that is ready to be simulated, with the figures that need no simulation."""

    files: Sequence[str]
    """Each file holds one part, as PooledLoans."""
    segment_count: int
    totals: GroupTotals
    """These are the sums of `ead` and `expected_loss`, and the count `lgd_above_one`, by segment."""
    vasicek_var: float
    obligors: ObligorSummary | None
    model: FactorModel

    @classmethod
    def read(
        cls, table: Table, columns: SimulatedLossColumns, model: FactorModel, *, largest_count: int, confidence: float
    ) -> "PooledPortfolio":
        """Read the loans, divide them into parts, and store each part in the scratch folder."""
        runtime = table.runtime
        buckets = _read_into_buckets(table, columns)
        obligors = _summarise_obligors(runtime, buckets, largest_count) if columns.obligor else None
        largest_names = [obligor.name for obligor in obligors.largest] if obligors else []
        segment_count = len(columns.segments.names)
        store = partial(_store_parts, segment_count, largest_names, model, confidence, runtime.scratch)
        parts = [part for bucket_parts in runtime.map(store, buckets, "Pooling loans") for part in bucket_parts]
        return cls(
            files=[part.file for part in parts],
            segment_count=segment_count,
            totals=reduce(add_up, (part.totals for part in parts)),
            vasicek_var=reduce(add_up, (part.vasicek_var for part in parts)),
            obligors=obligors,
            model=model,
        )

    def draw_losses(self, scenario_count: int, rng: np.random.Generator) -> Floats:
        """Draw the losses, with a row for each scenario and a column for each segment and then each large obligor."""
        scenarios = self.model.draw_scenarios(scenario_count, rng)
        return reduce(np.add, (_load_part(file).draw_losses(scenarios, rng) for file in self.files))


def _read_into_buckets(table: Table, columns: SimulatedLossColumns) -> list[Bucket]:
    """Spread the loans over buckets of about one part each, and return the buckets that are not empty."""
    rows = table.count()
    if not rows:
        raise InputError(f"{table.name} has no rows.")
    count = min(math.ceil(rows / LOANS_PER_PART), MAX_BUCKETS)
    buckets = shuffle(table, partial(columns.route_to_buckets, count), columns.needs, count, "Reading loans")
    return [bucket for bucket in buckets if not bucket.is_empty]


def _summarise_obligors(runtime: Runtime, buckets: list[Bucket], largest_count: int) -> ObligorSummary:
    """Count the obligors, find the largest, and check that each follows one factor."""
    summaries = runtime.map(partial(_summarise_bucket, largest_count), buckets, "Finding borrowers")
    summary = reduce(partial(ObligorSummary.merged_with, largest_count=largest_count), summaries)
    summary.check_one_factor_each()
    return summary


def _summarise_bucket(largest_count: int, bucket: Bucket) -> ObligorSummary:
    loans, names = _loans_with_obligors(bucket.read())
    return ObligorSummary.of(loans, names, largest_count)


def _loans_with_obligors(rows: pa.Table) -> tuple[FactorModelLoans, pa.Array]:
    """Return a bucket's loans, and the names of their obligors."""
    obligor, names = number_obligors(rows["obligor"].combine_chunks())
    return FactorModelLoans(**{name: rows[name].to_numpy() for name in _LOAN_VALUES}, obligor=obligor), names


def _parts_of_bucket(rows: pa.Table, largest_names: Sequence[str]) -> Iterator[FactorModelLoans]:
    """Yield a bucket's loans in parts.

    With obligors, the bucket is one part. Without, each row is repeated for its copies, which may fill several parts.
    """
    if largest_names:
        loans, names = _loans_with_obligors(rows)
        rank_of_obligor = first_indices(names, pa.array(largest_names))
        yield loans._replace(obligor_rank=rank_of_obligor[loans.obligor])
        return
    rows = rows.sort_by("hash")
    loans_up_to_row = np.cumsum(rows["copies"].to_numpy())
    loan_count = loans_up_to_row[-1]
    max_part_size = LOANS_PER_PART * 5 // 4
    for start in range(0, loan_count, max_part_size):
        loan_numbers = np.arange(start, min(start + max_part_size, loan_count))
        row_of_loan = np.searchsorted(loans_up_to_row, loan_numbers, "right")
        yield FactorModelLoans(**{name: rows[name].to_numpy()[row_of_loan] for name in _LOAN_VALUES})


def _store_parts(
    segment_count: int,
    largest_names: Sequence[str],
    model: FactorModel,
    confidence: float,
    folder: Path,
    bucket: Bucket,
) -> list[_StoredPart]:
    """Pool each part of a bucket, and write it to a file of its own."""
    parts = []
    for loans in _parts_of_bucket(bucket.read(), largest_names):
        path = folder / uuid.uuid4().hex
        path.write_bytes(pickle.dumps(PooledLoans.of(loans, segment_count, len(largest_names), model)))
        totals = sum_by(
            loans.segment, ead=loans.ead, expected_loss=loans.expected_loss, lgd_above_one=1.0 * (loans.lgd > 1)
        )
        stressed_pd = default_rate_quantile(loans.pd, loans.rho, confidence)
        parts.append(_StoredPart(str(path), totals, vasicek_var=float((loans.ead * loans.lgd) @ stressed_pd)))
    return parts


def _load_part(file: str) -> PooledLoans:
    return pickle.loads(Path(file).read_bytes())

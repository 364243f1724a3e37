"""The table of defaults: read into buckets of loans, put in order, and merged where one soon follows another."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.book import Concept, warn_of_unused_columns
from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.notices import Notice, note
from baselcli.prep.workout.dates import NEVER, WrittenDates
from baselcli.prep.workout.spec import WorkoutSpec
from baselcli.specs import flag_name
from baselcli.tables import Bucket, Chunk, Needs, Table, add_months, buckets_of, shuffle

MIN_DISCOUNT_RATE = -0.1
MAX_DISCOUNT_RATE = 1

_CURE_DATE = Concept("the date of the cure", ("cure_date", "cured_date", "date_cured"))
_CLOSING_DATE = Concept(
    "the end of the workout", ("closed_date", "close_date", "closing_date", "date_closed", "resolution_date")
)
_DISCOUNT_RATE = Concept(
    "a discount rate", ("discount_rate", "eir", "effective_interest_rate", "interest_rate", "rate")
)


@dataclass(frozen=True)
class DefaultsTable:
    """The table with a row for each default, and the columns that are read from it."""

    table: Table
    columns: Mapping[str, str]
    """The table's name for each column that is read, under the key of its option."""
    fixed_rate: float
    """The discount rate of every default, unless `columns` has one for the rate."""

    @classmethod
    def of(cls, table: Table, spec: WorkoutSpec) -> "DefaultsTable":
        cure_date, cure_balance = _cure_columns(table, spec)
        names = {
            "id": spec.id,
            "default_date": spec.default_date,
            "ead": spec.ead,
            "closed": spec.closed,
            "cured": cure_date,
            "cure_balance": cure_balance,
            "rate": spec.rate if isinstance(spec.rate, str) else None,
        }
        columns = {key: table.column(name, flag_name(key)) for key, name in names.items() if name}
        warn_of_unused_columns(table, _remedies(spec, columns), used=columns.values())
        return cls(table, columns, 0.0 if isinstance(spec.rate, str) else spec.rate)

    def cure_notices(self, spec: WorkoutSpec, cures: int) -> list[Notice]:
        """Say what these cures have recovered, where the user did not name both of their columns."""
        if cures and not spec.cured:
            text = (
                f"At {self.columns['cured']}, {self.columns['cure_balance']} counts as recovered: "
                f"{counted(cures, 'cure')}."
            )
            return [note("cure_balance_recovered", text)]
        unused_balance = None if spec.cure_balance else self.table.find("cure_balance")
        if cures and unused_balance:
            text = (
                f"The exposure less recoveries counts as recovered at {counted(cures, 'cure')}. "
                f"--cure-balance would use {unused_balance}."
            )
            return [note("cure_balance_not_used", text)]
        return []

    def buckets_by_loan(self, bucket_count: int) -> list[Bucket]:
        """Deal the defaults into buckets, each of which has the same loans as that bucket of the ledger."""
        route = partial(_route_defaults, self.columns, self.fixed_rate, bucket_count)
        buckets = shuffle(self.table, route, Needs(text=list(self.columns.values())), bucket_count, "Reading defaults")
        if all(bucket.is_empty for bucket in buckets):
            raise InputError(f"{self.table.name} has no rows.")
        return buckets


def _cure_columns(table: Table, spec: WorkoutSpec) -> tuple[str | None, str | None]:
    """Return the columns of the cure's date and balance: those of the options, or else those of `prep defaults`."""
    if spec.cured:
        return spec.cured, spec.cure_balance
    standard_date = table.find("cure_date")
    standard_balance = table.find("cure_balance")
    if standard_date and standard_balance:
        return standard_date, spec.cure_balance or standard_balance
    if spec.cure_balance:
        raise InputError("--cure-balance needs --cured COL, the date of the cure.")
    return None, None


def _remedies(spec: WorkoutSpec, columns: Mapping[str, str]) -> dict[Concept, str]:
    """Return the advice for each kind of column that the options leave out."""
    remedies = {}
    if "cured" not in columns:
        remedies[_CURE_DATE] = "What is owed at a cure counts as lost. Pass --cured {column}."
    if "closed" not in columns:
        remedies[_CLOSING_DATE] = "A workout is open until the cutoff. Pass --closed {column}."
    if "rate" not in spec.model_fields_set:
        remedies[_DISCOUNT_RATE] = "Nothing is discounted. Pass --rate {column}, or --rate 0."
    return remedies


def _route_defaults(
    columns: Mapping[str, str], fixed_rate: float, bucket_count: int, chunk: Chunk
) -> tuple[pa.RecordBatch, Integers]:
    """Read and check a chunk of the defaults. Return the rows that `Workouts.read` takes, and the bucket of each."""
    ids = chunk.required_identifiers(columns["id"])
    ead = chunk.required(columns["ead"], low=0)
    chunk.refuse(ead == 0, columns["ead"], "so the LGD is undefined. Leave the row out with `prep convert --where`.")
    start = WrittenDates.required(chunk, columns["default_date"])
    cure = WrittenDates.read(chunk, columns.get("cured"))
    closed = WrittenDates.read(chunk, columns.get("closed"))

    rate = np.full(len(chunk), fixed_rate)
    if "rate" in columns:
        rate = chunk.required(columns["rate"], low=MIN_DISCOUNT_RATE, high=MAX_DISCOUNT_RATE)
    if "cured" in columns:
        problem = "which is before the default. --cured names the date of the return to performing; fix the cell."
        chunk.refuse(cure.last < start.first, columns["cured"], problem)
    cure_balance = np.full(len(chunk), np.nan)
    if "cure_balance" in columns:
        cure_balance = chunk.numbers(columns["cure_balance"])
        chunk.refuse(cure_balance < 0, columns["cure_balance"], "which is negative. Fix the cell.")

    rows = {"id": ids, "position": chunk.positions, "ead": ead, "rate": rate, "cure_balance": cure_balance}
    for name, dates in {"start": start, "cure": cure, "closed": closed}.items():
        rows[f"{name}_first"] = dates.first
        rows[f"{name}_last"] = dates.last
    return pa.record_batch(rows), buckets_of(ids, bucket_count)


def _written_dates(rows: pa.Table, name: str) -> WrittenDates:
    return WrittenDates(rows[f"{name}_first"].to_numpy(), rows[f"{name}_last"].to_numpy())


@dataclass(frozen=True)
class Workouts:
    """The defaults of one bucket. Each array has an entry for each default, in order of loan and then date."""

    position: Integers
    """The position of the default's row in its table."""
    loan: Integers
    """The number of its loan within the bucket."""
    start: WrittenDates
    """The date of the default."""
    last_merged_start: Array
    """The date of the last default that was merged into this one, or NEVER."""
    cure: WrittenDates
    closed: WrittenDates
    ead: Floats
    cure_balance: Floats
    """The balance at the cure, or NaN if it is not given."""
    rate: Floats
    """The yearly discount rate."""

    @classmethod
    def read(cls, bucket: Bucket) -> tuple["Workouts", pa.Array]:
        """Return a bucket's defaults, and the identifiers of the loans that `loan` numbers."""
        rows = bucket.read()
        rows = rows.take(pc.sort_indices(rows, [("id", "ascending"), ("start_first", "ascending")]))
        loans = rows["id"].combine_chunks().dictionary_encode()
        workouts = cls(
            position=rows["position"].to_numpy(),
            loan=loans.indices.to_numpy().astype(np.int64),
            start=_written_dates(rows, "start"),
            last_merged_start=np.full(len(rows), NEVER),
            cure=_written_dates(rows, "cure"),
            closed=_written_dates(rows, "closed"),
            ead=rows["ead"].to_numpy(),
            cure_balance=rows["cure_balance"].to_numpy(),
            rate=rows["rate"].to_numpy(),
        )
        return workouts, loans.dictionary

    def __len__(self) -> int:
        return len(self.loan)

    def take(self, rows: Integers) -> "Workouts":
        return Workouts(**{field.name: getattr(self, field.name).take(rows) for field in fields(self)})

    @property
    def defaults_again(self) -> Mask:
        """Whether the same loan has a later default."""
        return np.diff(self.loan, append=-1) == 0

    @property
    def end(self) -> Array:
        """The day on which the workout is known to be over: its cure, its closing, or the loan's next default."""
        next_start = np.where(self.defaults_again, np.roll(self.start.first, -1), NEVER)
        return np.minimum(np.minimum(self.cure.first, self.closed.first), next_start)

    def merge_repeats(self, within_months: int) -> "Workouts":
        """Make a default less than so many months after the loan's last cure part of the earlier default.

        That follows EBA/GL/2017/16, 101. Without a cure, the months run from the closing, or else from the default.
        """
        counted_from = np.where(self.closed.is_given, self.closed.first, self.start.first)
        counted_from = np.where(self.cure.is_given, self.cure.first, counted_from)
        next_start = np.roll(self.start.last, -1)
        absorbs_next = self.defaults_again & (next_start < add_months(counted_from, within_months))

        first_rows = np.flatnonzero(~np.roll(absorbs_next, 1))
        last_rows = np.flatnonzero(~absorbs_next)
        last = self.take(last_rows)
        return replace(
            self.take(first_rows),
            last_merged_start=np.where(last_rows > first_rows, last.start.first, NEVER),
            cure=last.cure,
            closed=last.closed,
            cure_balance=last.cure_balance,
        )

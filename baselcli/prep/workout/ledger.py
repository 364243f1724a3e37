"""The ledger of dated recoveries, costs and drawings, read into buckets of loans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial

import numpy as np
import pyarrow as pa

from baselcli.book import DRAWING, Concept, warn_of_unused_columns
from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.formulas.numerics.hashing import hash_floats, mix
from baselcli.prep.workout.dates import WrittenDates
from baselcli.prep.workout.spec import WorkoutSpec
from baselcli.specs import flag_name
from baselcli.tables import Bucket, Chunk, Needs, Table, buckets_of, first_indices, shuffle

_TRANSACTION_ID = Concept(
    "the transaction's identifier",
    ("transaction_id", "transaction_no", "transaction_ref", "txn_id", "payment_id", "entry_id", "reference"),
)


@dataclass(frozen=True)
class LedgerTable:
    """The table with a row for each cash flow, and the columns that are read from it."""

    table: Table
    id_column: str
    date_column: str
    amount_columns: Mapping[str, Sequence[str]]
    """The columns that add up to each of `recovery`, `cost` and `drawing`."""
    transaction_column: str | None
    """The column that tells equal payments on one date apart, if there is one."""

    @classmethod
    def of(cls, table: Table, spec: WorkoutSpec) -> "LedgerTable":
        id_column = table.column(spec.id, "--id")
        date_column = table.column(spec.date, "--date")
        ledger = cls(table, id_column, date_column, _amount_columns(table, spec), _TRANSACTION_ID.find(table))
        remedy = "Money that is lent after a default adds to its loss. Name it in --drawing."
        warn_of_unused_columns(table, {DRAWING: remedy}, used=ledger.columns)
        return ledger

    @property
    def columns(self) -> list[str]:
        amount_columns = [column for columns in self.amount_columns.values() for column in columns]
        return [self.id_column, self.date_column, *amount_columns, *filter(None, [self.transaction_column])]

    def buckets_by_loan(self, bucket_count: int) -> list[Bucket]:
        """Deal the flows into buckets by loan.

        A flow with a blank loan is kept, to be reported among those for unknown loans. `group_by` would refuse it.
        """
        route = partial(
            _route_flows, self.id_column, self.date_column, self.amount_columns, self.transaction_column, bucket_count
        )
        return shuffle(self.table, route, Needs(text=self.columns), bucket_count, "Reading cash flows")


def _amount_columns(table: Table, spec: WorkoutSpec) -> dict[str, list[str]]:
    """Return the columns of each kind of amount. None may be named twice, and the column `cost` may be absent."""
    names_by_key = {"recovery": spec.recovery, "cost": spec.cost, "drawing": spec.drawing}
    if "cost" not in spec.model_fields_set and not table.find("cost"):
        table.runtime.notices.warn(
            "no_cost_column",
            f'{table.name} has no column "cost", so costs are 0. '
            'Name it with --cost, or pass --cost "" if there are none.',
        )
        names_by_key["cost"] = ()
    columns_by_key = {key: _named_columns(table, names, flag_name(key)) for key, names in names_by_key.items()}

    all_columns = [column for columns in columns_by_key.values() for column in columns]
    if repeated := [column for column in all_columns if all_columns.count(column) > 1]:
        raise InputError(
            f"Column {quoted(repeated[0])} is named twice in --recovery, --cost and --drawing. Name it once."
        )
    return columns_by_key


def _named_columns(table: Table, names: Sequence[str], flag: str) -> list[str]:
    """Return the columns that an option lists. What looks like a list may be one name with a comma in it."""
    if len(names) > 1:
        column_with_comma = table.find(",".join(names)) or table.find(", ".join(names))
        if column_with_comma:
            return [column_with_comma]
    return [table.column(name, flag) for name in names]


def _route_flows(
    id_column: str,
    date_column: str,
    amount_columns: Mapping[str, Sequence[str]],
    transaction_column: str | None,
    bucket_count: int,
    chunk: Chunk,
) -> tuple[pa.RecordBatch, Integers]:
    """Return the rows that `Ledger.read` takes, and the bucket of each. A blank amount is 0."""
    ids = chunk.identifiers(id_column).fill_null("")
    dates = WrittenDates.required(chunk, date_column)
    rows = {"id": ids, "position": chunk.positions, "date_first": dates.first, "date_last": dates.last}
    content = mix(chunk.hashes(Needs(text=[transaction_column])) ^ hash_floats(dates.last.astype(float)))
    for name, columns in amount_columns.items():
        amounts = [np.nan_to_num(chunk.numbers(column)) for column in columns]
        rows[name] = sum(amounts, np.zeros(len(chunk)))
        for amount in amounts:
            content = mix(content ^ hash_floats(amount))
    rows["content"] = content
    return pa.record_batch(rows), buckets_of(ids, bucket_count)


@dataclass(frozen=True)
class Ledger:
    """The cash flows of one bucket of loans, in the order of their table. Each array has an entry for each flow."""

    position: Integers
    """The position of the flow's row in its table."""
    loan: Integers
    """The number of its loan within the bucket, or NO_MATCH if the loan is not among the defaults."""
    dates: WrittenDates
    recovery: Floats
    cost: Floats
    drawing: Floats
    content: Array
    """A hash of the flow's date, its amounts and its transaction's identifier."""

    @classmethod
    def read(cls, bucket: Bucket, loan_ids: pa.Array) -> "Ledger":
        """Read a bucket's flows. `loan_ids` has the identifiers of the loans in the same bucket of the defaults."""
        rows = bucket.read()
        return cls(
            position=rows["position"].to_numpy(),
            loan=first_indices(rows["id"].combine_chunks(), loan_ids),
            dates=WrittenDates(rows["date_first"].to_numpy(), rows["date_last"].to_numpy()),
            recovery=rows["recovery"].to_numpy(),
            cost=rows["cost"].to_numpy(),
            drawing=rows["drawing"].to_numpy(),
            content=rows["content"].to_numpy(),
        )

    def repeats_earlier_row(self) -> Mask:
        """Mark the flows that have the loan and the content of an earlier one."""
        _, first_rows = np.unique(mix(self.content) ^ self.loan.astype(np.uint64), return_index=True)
        is_repeat = np.ones(len(self.loan), bool)
        is_repeat[first_rows] = False
        return is_repeat

    def take(self, rows: Integers) -> "Ledger":
        return Ledger(**{field.name: getattr(self, field.name).take(rows) for field in fields(self)})

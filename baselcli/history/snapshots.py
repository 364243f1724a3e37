"""Running a job over every account's months, a bucket of accounts at a time."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from pathlib import Path
from typing import TypeVar

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Array, Integers
from baselcli.formulas.numerics.hashing import mix
from baselcli.history.accounts import Accounts, Rules
from baselcli.history.checks import Findings
from baselcli.history.definition import DefaultDefinition, HistorySpec, Signal
from baselcli.history.obligors import Materiality, Obligors
from baselcli.tables import (
    Bucket,
    Chunk,
    Keyed,
    KeyedBucket,
    Needs,
    RowValues,
    Table,
    add_up,
    bucket_count,
    hash_text,
    months_of_days,
    shuffle,
    shuffle_by_key,
)

Outcome = TypeVar("Outcome")
_WORKING_BYTES_A_ROW = 200


class History:
    """A table of monthly snapshots. Only what defines default is shuffled, however wide the table is."""

    def __init__(self, table: Table, spec: HistorySpec, read_later: Iterable[str | None] = ()) -> None:
        """`read_later` are columns that the job will read after this, which a text file then yields in one parsing."""
        self.table, self.spec = table, spec
        self.id, self.date = table.column(spec.id, "--id"), table.column(spec.date, "--date")
        self._obligor = table.optional_column(spec.obligor, "--obligor")
        self._materiality, self._materiality_columns = None, {}
        if spec.past_due:
            self._materiality = Materiality(spec.min_past_due, spec.min_past_due_share)
            self._materiality_columns["past_due"] = table.column(spec.past_due, "--past-due")
            if spec.min_past_due_share:
                self._materiality_columns["balance"] = table.column(spec.balance, "--balance")
        defining = [table.optional_column(spec.dpd, "--dpd"), table.optional_column(spec.status, "--status")]
        table.stash([self.id, self.date, self._obligor, *defining, *self._materiality_columns.values(), *read_later])
        self._router = _Router(
            id=self.id,
            date=self.date,
            definition=DefaultDefinition.of(table, spec),
            has_integer_ids=pa.types.is_signed_integer(table.stored_type(self.id)),
            buckets=bucket_count(table.runtime, _WORKING_BYTES_A_ROW * table.estimated_rows),
            amounts={},
        )
        self.rows_by_month = table.sum(partial(_rows_by_month, self.date), Needs(text=[self.date]), "Reading dates")
        if not self.rows_by_month:
            raise InputError(f"{table.name} has no rows.")
        self.months = sorted(self.rows_by_month)
        self._rules = Rules(
            limit=spec.in_days(spec.dpd_limit),
            exit_limit=spec.in_days(spec.default_on_exit) if spec.default_on_exit else None,
            probation=spec.probation,
            last_month=self.months[-1],
        )

    def follow(
        self, task: Callable[[Accounts], Outcome], amounts: Mapping[str, str] | None = None, dates: Collection[str] = ()
    ) -> tuple[list[Outcome], Findings]:
        """Each bucket's outcome, once the history has passed its checks. The task must pickle.

        `amounts` gives further columns of numbers, under the names by which the task asks `Accounts.column` for them.
        Those named in `dates` hold dates, which come as months since 1970.
        """
        router, rules = replace(self._router, amounts=amounts or {}, dates=dates), self._rules
        if self._obligor or self._materiality:
            router = replace(router, obligors_defaults=self._obligors_defaults())
            rules = replace(rules, exit_limit=None, probation=0)  # Both have been applied to the obligors.
        buckets = shuffle_by_key(self.table, router.by_account, router.needs, router.buckets, "Grouping by account")
        results = list(self.table.runtime.map(partial(_follow, task, rules, self.spec), buckets, "Following accounts"))
        findings: Findings = reduce(add_up, (found for _, found in results))
        findings.report(self.table, self.spec)
        return [outcome for outcome, _ in results], findings

    def follow_obligors(self, task: Callable[[Obligors], Outcome]) -> list[Outcome]:
        work = partial(_follow_obligors, task, self._rules, self._materiality)
        return list(self.table.runtime.map(work, self._obligor_buckets, "Following obligors"))

    @cached_property
    def _obligor_buckets(self) -> list[Bucket]:
        """A shuffle of its own, as an account may pass from one obligor to another."""
        router, obligor = replace(self._router, amounts=self._materiality_columns), self._obligor or self.id
        needs = router.needs + Needs(text=[obligor])
        return shuffle(self.table, partial(router.by_obligor, obligor), needs, router.buckets, "Grouping by obligor")

    def _obligors_defaults(self) -> RowValues:
        results = self.follow_obligors(partial(_write_defaults, self.table.runtime.scratch))
        if immaterial := sum(count for _, count in results):
            self.table.runtime.note(
                f"Arrears at the limit are no default in {counted(immaterial, 'row')}, as the amount is not material "
                "or has not been for that long."
            )
        return RowValues([file for file, _ in results])


@dataclass(frozen=True)
class _Router:
    """Sends what is needed of each row to its bucket."""

    id: str
    date: str
    definition: DefaultDefinition
    has_integer_ids: bool
    buckets: int
    amounts: Mapping[str, str]
    dates: Collection[str] = ()
    obligors_defaults: RowValues | None = None

    @property
    def needs(self) -> Needs:
        numbers = [column for name, column in self.amounts.items() if name not in self.dates]
        dates = [column for name, column in self.amounts.items() if name in self.dates]
        return self.definition.needs + Needs(numbers, [self.id, self.date, *dates])

    def _amount(self, chunk: Chunk, name: str) -> Array:
        if name not in self.dates:
            return chunk.numbers(self.amounts[name])
        months = chunk.dates(self.amounts[name]).astype("datetime64[M]")
        return np.where(np.isnat(months), np.nan, months.view(np.int64))

    def _columns(self, chunk: Chunk) -> dict[str, Array]:
        signals, days_past_due = self.definition.read(chunk)
        if self.obligors_defaults:
            signals[signals == Signal.LATE] = Signal.CLEAR
            in_default, (obligors_signals,) = self.obligors_defaults.read(chunk, 1)
            signals[in_default] = obligors_signals[in_default]
        return {
            "day": chunk.required_days(self.date),
            "signal": signals,
            "arrears": days_past_due.astype(np.float32),
            "position": chunk.positions,
            **{name: self._amount(chunk, name) for name in self.amounts},
        }

    def by_account(self, chunk: Chunk) -> Keyed:
        if self.has_integer_ids and not chunk.raw(self.id).null_count:
            ids = chunk.raw(self.id).cast(pa.int64())
            return Keyed(ids, np.arange(len(chunk)), pa.record_batch(self._columns(chunk)))
        return Keyed(*chunk.required_keys(self.id), pa.record_batch(self._columns(chunk)))

    def by_obligor(self, obligor: str, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
        obligors, accounts = (hash_text(chunk.required_identifiers(column)) for column in (obligor, self.id))
        columns = {"id": mix(obligors) ^ accounts, "obligor": obligors, **self._columns(chunk)}
        return pa.record_batch(columns), obligors % np.uint64(self.buckets)


def _rows_by_month(date: str, chunk: Chunk) -> dict[int, int]:
    months = months_of_days(chunk.required_days(date))
    first = int(months.min()) if len(months) else 0
    return {first + step: rows for step, rows in enumerate(np.bincount(months - first).tolist()) if rows}


def _follow(
    task: Callable[[Accounts], Outcome], rules: Rules, spec: HistorySpec, bucket: KeyedBucket
) -> tuple[Outcome, Findings]:
    accounts = Accounts(bucket.read(), rules)
    accounts.find_defaults()
    return task(accounts), Findings.of(accounts, spec)


def _follow_obligors(
    task: Callable[[Obligors], Outcome], rules: Rules, materiality: Materiality | None, bucket: Bucket
) -> Outcome:
    return task(Obligors(bucket.read(), rules, materiality))


def _write_defaults(folder: Path, obligors: Obligors) -> tuple[str, int]:
    """The signal of each account's row whose obligor is in default, and the count of immaterial rows."""
    rows = np.flatnonzero(obligors.in_default[obligors.row_of])
    signals = np.where(obligors.triggered[obligors.row_of[rows]], Signal.EVENT, Signal.PROBATION)
    return RowValues.write(folder, obligors.accounts.column("position", rows), [signals]), obligors.immaterial_rows

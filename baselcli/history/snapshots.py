"""A table of monthly snapshots, over whose accounts a job runs its task, one bucket of accounts at a time."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial, reduce
from pathlib import Path
from typing import TypeVar

import numpy as np
import pyarrow as pa

from baselcli.book import CURRENCY, check_one_currency
from baselcli.errors import InputError, counted
from baselcli.history.accounts import Accounts, DefaultRules
from baselcli.history.checks import HistoryCounts, check_rows
from baselcli.history.definition import DefaultDefinition, DefaultSignal, HistorySpec
from baselcli.history.obligors import MaterialityThreshold, Obligors
from baselcli.history.routing import SnapshotRouter
from baselcli.history.unused_columns import CHECKED_CONCEPTS, UnusedDefaultColumn, warn_of_unused_history_columns
from baselcli.tables import (
    Bucket,
    Chunk,
    KeyedBucket,
    Needs,
    RowValues,
    Table,
    add_up,
    bucket_count,
    months_of_days,
    period_label,
    shuffle,
    shuffle_by_key,
)

Outcome = TypeVar("Outcome")
_WORKING_BYTES_PER_ROW = 200


class History:
    """A table with a row for each account and month. Only what defines default is shuffled, however wide it is."""

    def __init__(self, table: Table, spec: HistorySpec, read_later: Iterable[str | None] = ()) -> None:
        """`read_later` names the columns that the job will read afterwards, so that a text file is parsed only once."""
        self.table = table
        self.spec = spec
        self.allows_gaps = spec.allow_gaps
        """This is read at once, so that the option is not called unused on a history that happens to have no gaps."""
        self.id_column = table.column(spec.id, "--id")
        self.date_column = table.column(spec.date, "--date")
        self._obligor_column = table.optional_column(spec.obligor, "--obligor")
        self._threshold = MaterialityThreshold(spec.min_past_due, spec.min_past_due_share) if spec.past_due else None
        self._materiality_columns = _materiality_columns(table, spec)
        defining_columns = [
            self._obligor_column,
            table.optional_column(spec.dpd, "--dpd"),
            table.optional_column(spec.status, "--status"),
            *self._materiality_columns.values(),
        ]
        checked_columns = [concept.find(table) for concept in CHECKED_CONCEPTS]
        table.cache_columns([self.id_column, self.date_column, *defining_columns, *checked_columns, *read_later])
        self._router = SnapshotRouter(
            id_column=self.id_column,
            date_column=self.date_column,
            definition=DefaultDefinition.of(table, spec),
            has_integer_ids=pa.types.is_signed_integer(table.stored_type(self.id_column)),
            bucket_count=bucket_count(table.runtime, _WORKING_BYTES_PER_ROW * table.estimated_rows),
            further_columns={},
        )

        count_rows = partial(_rows_by_month, self.date_column)
        self.rows_by_month = table.sum(count_rows, Needs(text=[self.date_column]), "Reading dates")
        """The number of rows in each month that has any. Months are counted from January 1970."""
        if not self.rows_by_month:
            raise InputError(f"{table.name} has no rows.")
        self.months = sorted(self.rows_by_month)
        self._rules = DefaultRules(
            dpd_limit=spec.dpd_limit_in_days,
            exit_dpd_limit=spec.exit_limit_in_days,
            probation_months=spec.probation,
            last_month=self.months[-1],
        )

    @property
    def extent(self) -> str:
        """A clause for messages, such as "history.csv runs from 2018-01 to 2020-06"."""
        return f"{self.table.name} runs from {period_label(self.months[0])} to {period_label(self.months[-1])}"

    def map_accounts(
        self, task: Callable[[Accounts], Outcome], columns: Mapping[str, str] | None = None, dates: Collection[str] = ()
    ) -> tuple[list[Outcome], HistoryCounts]:
        """Run a task on each bucket of accounts, check the history's rows, and return the outcomes with its counts.

        The task must pickle. `columns` gives further columns of numbers, under the names by which the task asks
        `Accounts.column` for them. Those that `dates` names hold dates, which come as months since 1970.
        """
        definition = self._router.definition
        unused_columns = UnusedDefaultColumn.all_in(self.table, definition)
        router = replace(
            self._router, further_columns=columns or {}, further_dates=dates, unused_columns=unused_columns
        )
        rules = self._rules
        if self._obligor_column or self._threshold:
            router = replace(router, obligor_signals=self._obligor_signals())
            # The rules on exits and on probation have been applied to the obligors already.
            rules = replace(rules, exit_dpd_limit=None, probation_months=0)

        buckets = shuffle_by_key(
            self.table, router.by_account, router.needs, router.bucket_count, "Grouping by account"
        )
        work = partial(_run_on_accounts, task, rules, self.spec, unused_columns)
        outcomes, bucket_counts = zip(*self.table.runtime.map(work, buckets, "Following accounts"), strict=True)
        counts: HistoryCounts = reduce(add_up, bucket_counts)
        check_rows(self.table, definition, counts)
        warn_of_unused_history_columns(self.table, self.spec, counts.missed_defaults)
        return list(outcomes), counts

    def check_currency(self, grouped_by: str | None = None) -> None:
        """Warn of several currencies, for a job that adds up balances, unless it adds them up by that very column."""
        column = CURRENCY.find(self.table)
        if column and column != grouped_by:
            check_one_currency(self.table, column)

    def map_obligors(self, task: Callable[[Obligors], Outcome]) -> list[Outcome]:
        """Run a task on each bucket of obligors, and return the outcomes. The task must pickle."""
        work = partial(_run_on_obligors, task, self._rules, self._threshold)
        return list(self.table.runtime.map(work, self._obligor_buckets, "Following obligors"))

    @cached_property
    def _obligor_buckets(self) -> list[Bucket]:
        """The rows by obligor. They need a shuffle of their own, as an account may pass from one obligor to another."""
        router = replace(self._router, further_columns=self._materiality_columns)
        obligor_column = self._obligor_column or self.id_column
        route = partial(router.by_obligor, obligor_column)
        needs = router.needs + Needs(text=[obligor_column])
        return shuffle(self.table, route, needs, router.bucket_count, "Grouping by obligor")

    def _obligor_signals(self) -> RowValues:
        """Return the signal of each row whose obligor is in default, and report arrears that are not material."""
        runtime = self.table.runtime
        files, immaterial_counts = zip(
            *self.map_obligors(partial(_write_obligor_signals, runtime.scratch)), strict=True
        )
        if immaterial_rows := sum(immaterial_counts):
            runtime.notices.note(
                "immaterial_arrears",
                f"Arrears at the limit are no default in {counted(immaterial_rows, 'row')}, as the amount is not "
                "material or has not been for that long.",
            )
        return RowValues(files)


def _materiality_columns(table: Table, spec: HistorySpec) -> dict[str, str]:
    """Return the table's names for the columns that the test of materiality reads."""
    columns = {}
    if spec.past_due:
        columns["past_due"] = table.column(spec.past_due, "--past-due")
        if spec.min_past_due_share:
            columns["balance"] = table.column(spec.balance, "--balance")
    return columns


def _rows_by_month(date_column: str, chunk: Chunk) -> dict[int, int]:
    months = months_of_days(chunk.required_days(date_column))
    first_month = int(months.min()) if len(months) else 0
    row_counts = np.bincount(months - first_month).tolist()
    return {month: rows for month, rows in enumerate(row_counts, first_month) if rows}


def _run_on_accounts(
    task: Callable[[Accounts], Outcome],
    rules: DefaultRules,
    spec: HistorySpec,
    unused_columns: Iterable[UnusedDefaultColumn],
    bucket: KeyedBucket,
) -> tuple[Outcome, HistoryCounts]:
    accounts = Accounts(bucket.read(), rules)
    accounts.find_defaults()
    return task(accounts), HistoryCounts.of(accounts, spec, unused_columns)


def _run_on_obligors(
    task: Callable[[Obligors], Outcome], rules: DefaultRules, threshold: MaterialityThreshold | None, bucket: Bucket
) -> Outcome:
    return task(Obligors(bucket.read(), rules, threshold))


def _write_obligor_signals(folder: Path, obligors: Obligors) -> tuple[str, int]:
    """Write the signal of each account's row whose obligor is in default. Return the file and the immaterial rows."""
    rows = np.flatnonzero(obligors.in_default[obligors.obligor_rows])
    is_triggered = obligors.triggered[obligors.obligor_rows[rows]]
    signals = np.where(is_triggered, DefaultSignal.EVENT, DefaultSignal.PROBATION)
    file = RowValues.write(folder, obligors.accounts.column("position", rows), [signals])
    return file, obligors.immaterial_rows

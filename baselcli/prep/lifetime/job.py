"""Following every loan through the history, writing its rows, and reporting what was assumed."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from baselcli.errors import InputError, counted, listed
from baselcli.history import Accounts, History, check_whole_history
from baselcli.prep.lifetime.ages import AgeConsistency, check_ages
from baselcli.prep.lifetime.at_risk import LoanLives, SpellCounts
from baselcli.prep.lifetime.result import LifetimeRowsResult
from baselcli.prep.lifetime.spec import LifetimeRowsSpec
from baselcli.prep.lifetime.writing import LifetimeRowWriter, MonthlySeries
from baselcli.tables import (
    CarriedColumns,
    RowValues,
    Sink,
    Table,
    add_up,
    last_day,
    month_of,
    parse_date_option,
    period_label,
    write_parts,
)

_MAX_SHARE_ENDING_AT_ZERO = 0.01
"""A warning is given if more than this share of the accounts is still at risk at the end, with a balance of 0."""


def build_lifetime_rows(table: Table, spec: LifetimeRowsSpec, sink: Sink) -> LifetimeRowsResult:
    """Write a row for each loan and month at risk, for each spell at risk, or for each loan on one month's book."""
    history = History(table, spec)
    columns = _life_columns(table, spec)
    lives = LoanLives(frozenset(columns), spec.repeat_defaults, spec.zero_is_repaid, table.runtime.scratch)
    series = MonthlySeries.of(history, spec)

    task: Callable[[Accounts], tuple[str, AgeConsistency, Any]]
    if spec.book:
        task = partial(lives.write_status, _book_month(history, spec.book))
    else:
        task = partial(lives.write_time_at_risk, spec.spells)
    outcomes, history_counts = history.map_accounts(task, columns, dates={"opened"})
    files, bucket_age_counts, bucket_counts = zip(*outcomes, strict=True)
    check_ages(history, columns, reduce(add_up, bucket_age_counts))

    _write_rows(history, spec, RowValues(files), series, sink)

    if spec.book:
        return LifetimeRowsResult(n=sink.rows, accounts=history_counts.accounts, defaults=sum(bucket_counts))
    counts: SpellCounts = reduce(add_up, bucket_counts)
    _report_on_spells(history, spec, counts, history_counts.accounts)
    return LifetimeRowsResult(
        n=sink.rows,
        accounts=history_counts.accounts,
        defaults=counts.defaults,
        spells=counts.spells,
        months_at_risk=counts.months_at_risk,
        prepaid=counts.prepaid,
        matured=counts.matured if spec.months_left else None,
        late_entries=counts.late_entries,
        never_at_risk=counts.never_at_risk,
        later_defaults=counts.later_defaults,
    )


def _life_columns(table: Table, spec: LifetimeRowsSpec) -> dict[str, str]:
    """Return the table's names for those of `opened`, `age`, `months_left` and `balance` that are to be read."""
    age_column = table.optional_column(spec.age, "--age") or table.find("age")
    if spec.opened and age_column == "age":
        raise InputError(f'The loan\'s age would replace the column "age" of {table.name}. Pass --rename age=NAME.')
    columns = {
        "opened": table.optional_column(spec.opened, "--opened"),
        "age": None if spec.opened else age_column,
        "months_left": table.optional_column(spec.months_left, "--months-left"),
        "balance": table.column(spec.balance, "--balance") if spec.zero_is_repaid else table.find(spec.balance),
    }
    return {name: column for name, column in columns.items() if column}


def _book_month(history: History, text: str) -> int:
    """Return the month that `--book` names, which must have rows."""
    month = month_of(last_day(parse_date_option(text, "--book")).astype(object))
    if month not in history.rows_by_month:
        raise InputError(f"There are no rows for --book {period_label(month)}: {history.extent}.")
    return month


def _write_rows(
    history: History, spec: LifetimeRowsSpec, row_values: RowValues, series: MonthlySeries, sink: Sink
) -> None:
    """Write the output, and report series that have gaps and input columns that were replaced."""
    table = history.table
    notices = table.runtime.notices
    kept_columns = list(table.columns)
    if spec.keep is not None:
        kept_columns = [history.id_column, *(table.column(name, "--keep") for name in spec.keep)]
    carrier = CarriedColumns.plan(table, sink, list(dict.fromkeys(kept_columns)))
    writer = LifetimeRowWriter(spec, history.date_column, row_values, series, carrier, sink.part_writer)
    blank_counts = table.consume(writer, writer.needs, partial(write_parts, [sink]), "Writing")

    for name, blank_rows in blank_counts.items():
        if blank_rows:
            notices.warn(
                "series_without_value",
                f"{name} has no value in {counted(blank_rows, 'row')}. Check the series' periods and sections.",
            )
    time_columns = ("entry", "exit") if spec.spells else ("period",)
    added_columns = {"vintage", "event", *time_columns, *series.grids}
    if replaced := [name for name in kept_columns if name in added_columns]:
        notices.note(
            "columns_replaced", f"{table.name} already has {listed(replaced)}; the output holds the new values."
        )


def _report_on_spells(history: History, spec: LifetimeRowsSpec, counts: SpellCounts, accounts: int) -> None:
    """Report what was assumed about exits, holes and balances of 0."""
    uncertain_defaults = counts.uncertain_defaults
    if not spec.repeat_defaults:
        uncertain_defaults = uncertain_defaults._replace(quick_repeats=0)
    check_whole_history(history, uncertain_defaults, counts.defaults)

    notices = history.table.runtime.notices
    if not counts.months_at_risk:
        notices.warn(
            "no_time_at_risk", "No account is performing in one month and seen in a later one, so none is at risk."
        )
    if counts.prepaid and not spec.months_left:
        notices.note(
            "exits_counted_as_prepaid",
            "A loan that leaves up to date counts as prepaid. If some reach maturity, pass --months-left COL.",
        )
    if counts.months_in_holes:
        notices.note(
            "months_at_risk_in_holes",
            f"Missing from the history but at risk: {counted(counts.months_in_holes, 'month')}. Each has the columns "
            "of the snapshot before it.",
        )
    if not spec.zero_is_repaid and counts.ending_at_zero > _MAX_SHARE_ENDING_AT_ZERO * accounts:
        notices.warn(
            "at_risk_without_balance",
            f"Still at risk, with no balance at the end: {counted(counts.ending_at_zero, 'account')}. "
            "If such loans are repaid, and not idle credit lines, pass --zero-is-repaid.",
        )

"""Following every loan through the history, writing its rows, and reporting what was assumed."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from baselcli.book import DAYS_PAST_DUE, MONTHS_LEFT, Concept, warn_of_unused_columns
from baselcli.errors import InputError, counted, listed, quoted
from baselcli.history import Accounts, History, check_coverage, check_whole_history
from baselcli.prep.lifetime.ages import AgeConsistency, check_ages
from baselcli.prep.lifetime.at_risk import BookCounts, LoanLives, SpellCounts
from baselcli.prep.lifetime.result import LifetimeRowsResult
from baselcli.prep.lifetime.spec import LifetimeRowsSpec
from baselcli.prep.lifetime.writing import LifetimeRowWriter, MonthlySeries
from baselcli.specs import unused_option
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
_MATURITY_DATE = Concept("the date of maturity", ("maturity_date", "maturity", "final_maturity"))


def build_lifetime_rows(table: Table, spec: LifetimeRowsSpec, sink: Sink) -> LifetimeRowsResult:
    """Write a row for each loan and month at risk, for each spell at risk, or for each loan on one month's book."""
    history = History(table, spec)
    columns = _life_columns(table, spec)
    lives = LoanLives(
        frozenset(columns), spec.repeat_defaults, spec.zero_is_repaid, history.months, table.runtime.scratch
    )
    series = MonthlySeries.of(history, spec)

    task: Callable[[Accounts], tuple[str, AgeConsistency, Any]]
    book_month = _book_month(history, spec.book) if spec.book else None
    if book_month is not None:
        task = partial(lives.write_status, book_month)
    else:
        task = partial(lives.write_time_at_risk, spec.spells)
    outcomes, history_counts = history.map_accounts(task, columns, dates={"opened"})
    files, bucket_age_counts, bucket_counts = zip(*outcomes, strict=True)
    check_ages(history, columns, reduce(add_up, bucket_age_counts))

    _write_rows(history, spec, RowValues(files), series, sink)

    if book_month is not None:
        book: BookCounts = reduce(add_up, bucket_counts)
        _report_on_book(history, book_month, book, has_balances="balance" in columns)
        return LifetimeRowsResult(n=sink.rows, accounts=history_counts.accounts, defaults=book.defaults)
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
        raise InputError(
            f'The age from --opened would replace the column "age" of {table.name}. Pass --rename age=NAME.'
        )
    columns = {
        "opened": table.optional_column(spec.opened, "--opened"),
        "age": None if spec.opened else age_column,
        "months_left": table.optional_column(spec.months_left, "--months-left"),
        "balance": table.column(spec.balance, "--balance") if spec.zero_is_repaid else table.find(spec.balance),
    }
    if not columns["balance"] and "balance" in spec.model_fields_set:
        table.runtime.notices.add(unused_option("balance", f"as {table.name} has no column {quoted(spec.balance)}"))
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

    if blanks := [f"{name} has no value in {counted(rows, 'row')}" for name, rows in blank_counts.items() if rows]:
        notices.warn("series_without_value", f"{listed(blanks)}. Check the series' periods and sections.")
    # The columns `age` and `dpd` are replaced too, but as a rule by their own values.
    added_columns = {"vintage", *series.grids}
    if spec.book:
        added_columns |= {"defaulted"}
    else:
        added_columns |= {"event", "entry", "exit"} if spec.spells else {"event", "period"}
    if replaced := [name for name in kept_columns if name in added_columns]:
        notices.note(
            "columns_replaced", f"{table.name} already has {listed(replaced)}; the output holds the new values."
        )


def _report_on_book(history: History, month: int, counts: BookCounts, *, has_balances: bool) -> None:
    """Warn of the loans that the book lacks, and of arrears that it would show as 0."""
    table = history.table
    check_coverage(history, [month])
    if counts.skipping:
        balance = f", with a last balance of {counts.skipping_balance:,.2f}" if has_balances else ""
        table.runtime.notices.warn(
            "loans_skip_book_month",
            f"The book lacks {counted(counts.skipping, 'loan')}{balance}: {table.name} has rows before and after "
            f"{period_label(month)}, but none in it. Such a loan gets no allowance. Add the missing rows.",
        )
    if history.spec.default_when and not history.spec.dpd:
        warn_of_unused_columns(table, {DAYS_PAST_DUE: "The book's dpd is 0 for every loan. Pass --dpd {column}."})


def _report_on_prepayments(table: Table, prepaid: int) -> None:
    """Say that no loan could be seen to mature. It is a warning if the table has a column that would show it."""
    effect = f"All that leave up to date count as prepaid: {counted(prepaid, 'loan')}."
    if MONTHS_LEFT.find(table):
        warn_of_unused_columns(table, {MONTHS_LEFT: f"{effect} Pass --months-left {{column}}."})
    elif _MATURITY_DATE.find(table):
        advice = "Turn it into months with `prep convert --derive`, and pass those as --months-left."
        warn_of_unused_columns(table, {_MATURITY_DATE: f"{effect} {advice}"})
    else:
        table.runtime.notices.note("exits_counted_as_prepaid", f"{effect} If some matured, pass --months-left COL.")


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
        _report_on_prepayments(history.table, counts.prepaid)
    if counts.months_in_holes:
        notices.note(
            "months_at_risk_in_holes",
            f"Missing from the history but at risk: {counted(counts.months_in_holes, 'month')}. Each has the columns "
            "of the snapshot before it.",
        )
    if not spec.zero_is_repaid and counts.ending_at_zero > _MAX_SHARE_ENDING_AT_ZERO * accounts:
        notices.warn(
            "at_risk_without_balance",
            f"Still at risk, with a --balance of 0 at the end: {counted(counts.ending_at_zero, 'account')}. "
            "If such loans are repaid, and not idle credit lines, pass --zero-is-repaid.",
        )

"""Writing the cohorts of a history, once it is known to cover their performance windows."""

from functools import partial, reduce

from baselcli.errors import InputError, counted, listed
from baselcli.history import History, check_coverage, report_unseen_defaults
from baselcli.prep.cohort.members import CohortCounts, count_obligors, find_members, member_columns
from baselcli.prep.cohort.result import CohortResult, CohortWaterfall
from baselcli.prep.cohort.spec import CohortSpec
from baselcli.specs import unused_option
from baselcli.tables import (
    Needs,
    RowValues,
    Sink,
    Table,
    add_up,
    columns_to_scan,
    last_day,
    month_of,
    parse_date_option,
    period_label,
    write_with_added_columns,
)


def build_cohorts(table: Table, spec: CohortSpec, sink: Sink) -> CohortResult:
    """Write the accounts that are not in default at each as-of month, with a flag for a default in the window."""
    if spec.lookback and not spec.dpd:
        raise InputError("--lookback counts arrears, so it needs --dpd COL.")
    history = History(table, spec, read_later=columns_to_scan(table, sink, table.columns))
    as_of_months = _as_of_months(spec, history.months[-1])
    _check_history_covers_cohorts(history, spec, as_of_months)

    outcomes, history_counts = history.map_accounts(partial(find_members, spec, as_of_months, table.runtime.scratch))
    files, bucket_counts, bucket_skipping = zip(*outcomes, strict=True)
    counts: CohortCounts = reduce(add_up, bucket_counts)
    if spec.obligor:
        counts |= reduce(add_up, history.map_obligors(partial(count_obligors, spec, as_of_months)))

    row_values = RowValues(files)
    add_columns = partial(member_columns, row_values, spec.lookback > 0)
    write_with_added_columns(row_values.rows_of(table), sink, add_columns, Needs(), label="Writing")

    waterfall = [
        CohortWaterfall(
            as_of=period_label(month),
            accounts_read=history_counts.accounts,
            not_on_book=history_counts.accounts - history.rows_by_month[month],
            **{name: int(by_cohort[cohort]) for name, by_cohort in counts.items()},
        )
        for cohort, month in enumerate(as_of_months)
    ]
    result = CohortResult.of(waterfall)
    _report_on_sample(history, result, sum(bucket_skipping))
    if spec.every and len(as_of_months) == 1:
        table.runtime.notices.add(unused_option("every", f"as no later cohort has a whole window: {history.extent}"))
    return result


def _as_of_months(spec: CohortSpec, last_month: int) -> list[int]:
    """Return the cohorts' months in order: those that were named, or one every so many months while the file lasts."""
    months = sorted({month_of(last_day(parse_date_option(text, "--as-of")).astype(object)) for text in spec.as_of})
    if not spec.every:
        return months
    if len(months) > 1:
        raise InputError("--every needs one --as-of month to start from.")
    return list(range(months[0], last_month - spec.window + 1, spec.every)) or months


def _check_history_covers_cohorts(history: History, spec: CohortSpec, as_of_months: list[int]) -> None:
    """Refuse a cohort whose window or look-back has a month without rows, and warn of months that lack accounts."""
    first_month = history.months[0]
    months_back = max(spec.lookback - 1, spec.probation)
    months_used: set[int] = set()
    for month in as_of_months:
        as_of = f"--as-of {period_label(month)}"
        if month not in history.rows_by_month:
            raise InputError(f"There are no rows for {as_of}: {history.extent}.")
        if month + spec.window > history.months[-1]:
            raise InputError(
                f"The file does not cover the window of {as_of}, which ends in "
                f"{period_label(month + spec.window)}: {history.extent}. Choose an earlier month or a shorter --window."
            )
        window = range(month, month + spec.window + 1)
        months_before = range(max(first_month, month - months_back), month)
        if not history.allows_gaps:
            _refuse_missing_months(history, window, f"the window of {as_of}")
            _refuse_missing_months(history, months_before, f"the look-back or probation of {as_of}")
        months_used.update(window, months_before)

    if as_of_months[0] - months_back < first_month:
        history.table.runtime.notices.warn(
            "lookback_cut_short",
            f"The look-back or probation of {period_label(as_of_months[0])} is cut short: {history.extent}.",
        )
    check_coverage(history, months_used)


def _refuse_missing_months(history: History, months: range, purpose: str) -> None:
    missing_months = [month for month in months if month not in history.rows_by_month]
    if missing_months:
        raise InputError(
            f"The file does not cover {purpose}: it has no rows for "
            f"{listed(map(period_label, missing_months), limit=6)}, so defaults could be missed. "
            "Add them, or pass --allow-gaps."
        )


def _report_on_sample(history: History, result: CohortResult, skipping_as_of: int) -> None:
    """Account for the non-defaults that were not seen for the whole window, and say if rows depend on each other."""
    notices = history.table.runtime.notices
    cohorts = result.waterfall
    if not result.n:
        notices.warn("empty_cohort", "No account was kept.")
    if skipping_as_of:
        notices.note(
            "accounts_skip_as_of_month",
            f"Left out {counted(skipping_as_of, 'account')} with rows before and after an as-of month, but none in it.",
        )
    if left_up_to_date := sum(cohort.left_up_to_date for cohort in cohorts):
        notices.note(
            "exits_in_window",
            f"Counted as non-defaults: {counted(left_up_to_date, 'account')} that left the book "
            "before the window ended.",
        )
    report_unseen_defaults(
        history,
        left_in_arrears=sum(cohort.left_in_arrears for cohort in cohorts),
        long_holes=sum(cohort.with_long_holes for cohort in cohorts),
        defaults=result.defaults,
    )
    obligors = sum(cohort.obligors or 0 for cohort in cohorts)
    if history.spec.obligor and (len(cohorts) > 1 or result.n > obligors):
        notices.note(
            "several_rows_per_obligor",
            f"An obligor can have several rows. Keep them together with `prep split --group {history.spec.obligor}`.",
        )
    elif len(cohorts) > 1:
        notices.note(
            "several_cohorts_per_account",
            "An account can be in several cohorts. Keep its rows together with "
            f"`prep split --group {history.id_column}`, or split by date.",
        )

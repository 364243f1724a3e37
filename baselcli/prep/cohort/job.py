"""`prep cohort`: the accounts not in default at a date, with a flag for a default in the window that follows."""

from functools import partial, reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from baselcli.book import DAYS_IN_MONTH
from baselcli.errors import InputError, counted, listed
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.history import NO_ROW, Accounts, History, HistorySpec, Timeline, as_dates, check_coverage, report_unseen
from baselcli.prep.cohort.result import CohortResult, Waterfall
from baselcli.specs import Names, option
from baselcli.tables import (
    Chunk,
    Needs,
    RowValues,
    Sink,
    Table,
    add_up,
    date_option,
    last_day,
    month_of,
    period_label,
    surveyed_columns,
    write_extended,
)

_LOOKBACK_COLUMNS = ("times_30", "times_60", "worst_dpd")
_DATE_COLUMNS = ("default_date", "exit_date")
Counts = dict[str, Integers]
"""Under the name of a field of `Waterfall`, its count in each cohort."""


class CohortSpec(HistorySpec):
    as_of: Names = option(..., "Month of the cohort, or several.", "2019-12", min_length=1)
    every: int | None = option(None, "Repeat every N months from --as-of, while the file covers the window.", "N", ge=1)
    window: int = option(12, "Months after the as-of month in which a default counts.", "MONTHS", ge=1, le=1200)
    lookback: int = option(
        0, "Add times_30, times_60 and worst_dpd over this many months, up to the as-of month.", "MONTHS", ge=0, le=1200
    )


def cohort(table: Table, spec: CohortSpec, sink: Sink) -> CohortResult:
    if spec.lookback and not spec.dpd:
        raise InputError("--lookback counts arrears, so it needs --dpd COL.")
    history = History(table, spec, read_later=surveyed_columns(table, sink, table.columns))
    months = _as_of_months(spec, history.months[-1])
    _check_covered(history, spec, months)

    outcomes, findings = history.follow(partial(_follow, spec, months, table.runtime.scratch))
    counts: Counts = reduce(add_up, (counts for _, counts in outcomes))
    if spec.obligor:
        counts |= reduce(add_up, history.follow_obligors(partial(_count_obligors, spec, months)))

    names = (*_DATE_COLUMNS, *_LOOKBACK_COLUMNS) if spec.lookback else _DATE_COLUMNS
    verdicts = RowValues([file for file, _ in outcomes])
    members = verdicts.rows_of(table)
    write_extended(members, sink, partial(_added_columns, verdicts, names), Needs(), label="Writing")

    _remark(history, counts, cohorts=len(months))
    return CohortResult.of(
        [
            Waterfall(
                as_of=period_label(month),
                accounts_read=findings.accounts,
                not_on_book=findings.accounts - history.rows_by_month[month],
                **{name: int(by_cohort[place]) for name, by_cohort in counts.items()},
            )
            for place, month in enumerate(months)
        ]
    )


def _as_of_months(spec: CohortSpec, last_month: int) -> list[int]:
    months = sorted({month_of(last_day(date_option(text, "--as-of")).astype(object)) for text in spec.as_of})
    if not spec.every:
        return months
    if len(months) > 1:
        raise InputError("--every needs one --as-of month to start from.")
    return list(range(months[0], last_month - spec.window + 1, spec.every)) or months


def _check_covered(history: History, spec: CohortSpec, months: list[int]) -> None:
    table, present = history.table, history.rows_by_month
    first, last = history.months[0], history.months[-1]
    covered = f"{table.name} runs from {period_label(first)} to {period_label(last)}"
    months_back = max(spec.lookback - 1, spec.probation)
    used: set[int] = set()
    for month in months:
        as_of = f"--as-of {period_label(month)}"
        if month not in present:
            raise InputError(f"There are no rows for {as_of}: {covered}.")
        if month + spec.window > last:
            raise InputError(
                f"The file does not cover the window of {as_of}, which ends in "
                f"{period_label(month + spec.window)}: {covered}. Choose an earlier month or a shorter --window."
            )
        parts = {
            "window": range(month, month + spec.window + 1),
            "look-back or probation": range(max(first, month - months_back), month),
        }
        for part, needed in parts.items():
            used.update(needed)
            if (gaps := [each for each in needed if each not in present]) and not spec.allow_gaps:
                raise InputError(
                    f"The file does not cover the {part} of {as_of}: it has no rows for "
                    f"{listed(map(period_label, gaps), limit=6)}, so defaults could be missed. "
                    "Add them, or pass --allow-gaps."
                )
    if months[0] - months_back < first:
        table.runtime.warn(f"The look-back or probation of {period_label(months[0])} is cut short: {covered}.")
    check_coverage(table, spec, present, used)


class _Members(NamedTuple):
    """The rows of the as-of months that are not in default, each with its first default in the window, or NO_ROW."""

    rows: Integers
    default_rows: Integers

    @classmethod
    def of(cls, timeline: Timeline, candidates: Integers, window: int) -> "_Members":
        rows = candidates[~timeline.in_default[candidates]]
        next_default = timeline.earliest(timeline.triggered, rows)
        in_window = timeline.months[next_default] <= timeline.months[rows] + window
        return cls(rows, np.where(in_window, next_default, NO_ROW))

    @property
    def defaults(self) -> Mask:
        return self.default_rows != NO_ROW


def _by_cohort(timeline: Timeline, months: list[int], **rows: Integers) -> Counts:
    return {
        name: np.bincount(np.searchsorted(months, timeline.months[each]), minlength=len(months))
        for name, each in rows.items()
    }


def _follow(spec: CohortSpec, months: list[int], folder: Path, accounts: Accounts) -> tuple[str, Counts]:
    """Writes the values of the added columns. An account that leaves or has a hole stays in, as a non-default."""
    on_book = np.flatnonzero(np.isin(accounts.months, months))
    members = _Members.of(accounts, on_book, spec.window)
    rows, defaults = members.rows, members.defaults
    last_rows = accounts.last_row(rows)
    leaves = ~defaults & (accounts.months[last_rows] < accounts.months[rows] + spec.window)

    values = [
        np.where(defaults, accounts.column("day", members.default_rows), np.nan),
        np.where(leaves, accounts.column("day", last_rows), np.nan),
    ]
    if spec.lookback:
        values += _past_arrears(accounts, rows, spec.lookback)
    survivors = rows[~defaults]
    keys = accounts.keys[survivors]
    counts = _by_cohort(
        accounts,
        months,
        in_default=on_book[accounts.triggered[on_book]],
        on_probation=on_book[accounts.on_probation[on_book]],
        kept=rows,
        defaults=rows[defaults],
        closed=rows[leaves],
        left_in_arrears=rows[leaves][accounts.last_known_arrears(last_rows[leaves]) >= DAYS_IN_MONTH],
        with_holes=survivors[accounts.holes().fall_within(keys, spec.window)],
        with_long_holes=survivors[accounts.holes(could_hide_default=True).fall_within(keys, spec.window)],
    )
    return RowValues.write(folder, accounts.column("position", rows), values), counts


def _past_arrears(accounts: Accounts, rows: Integers, lookback: int) -> list[Floats]:
    past = accounts.span(rows, first=1 - lookback, last=0)
    worst = accounts.arrears[rows]
    for back in range(1, lookback):
        worst = np.fmax(worst, accounts.arrears[np.maximum(rows - back, past.start)])
    return [past.count_of(accounts.arrears >= 30), past.count_of(accounts.arrears >= 60), worst]


def _count_obligors(spec: CohortSpec, months: list[int], obligors: Timeline) -> Counts:
    members = _Members.of(obligors, np.flatnonzero(np.isin(obligors.months, months)), spec.window)
    return _by_cohort(obligors, months, obligors=members.rows, obligor_defaults=members.rows[members.defaults])


def _added_columns(verdicts: RowValues, names: tuple[str, ...], chunk: Chunk) -> tuple[dict[str, Any], int]:
    _, values = verdicts.read(chunk, len(names))
    found = dict(zip(names, values, strict=True))
    added: dict[str, Any] = {name: found[name] for name in _LOOKBACK_COLUMNS if name in found}
    added["default"] = (~np.isnan(found["default_date"])).astype(np.int8)
    return added | {name: as_dates(found[name]) for name in _DATE_COLUMNS}, len(chunk)


def _remark(history: History, counts: Counts, cohorts: int) -> None:
    total, runtime = {name: int(by_cohort.sum()) for name, by_cohort in counts.items()}, history.table.runtime
    if not total["kept"]:
        runtime.warn("No account was kept.")
    if repaid := total["closed"] - total["left_in_arrears"]:
        runtime.note(
            f"Counted as non-defaults: {counted(repaid, 'account')} that left the book before the window ended."
        )
    report_unseen(
        history.table,
        history.spec,
        left_in_arrears=total["left_in_arrears"],
        long_holes=total["with_long_holes"],
        defaults=total["defaults"],
    )
    if history.spec.obligor:
        runtime.note(f"An obligor can have several rows. Split with --group {history.spec.obligor}.")
    elif cohorts > 1:
        runtime.note(f"An account can be in several cohorts. Split with --group {history.id}, or by date.")

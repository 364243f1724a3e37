"""Faults in the rows of a history: duplicates, blank or unknown months, and arrears that seem to be in another unit."""

from typing import NamedTuple

import numpy as np

from baselcli.book import DAYS_IN_MONTH
from baselcli.errors import InputError, counted, quoted
from baselcli.history.accounts import Accounts
from baselcli.history.definition import DefaultSignal, HistorySpec
from baselcli.notices import Notice, note, warning
from baselcli.tables import Table, period_label

_MAX_UNKNOWN_SHARE = 0.05
"""Unknown arrears draw a warning, and not only a note, in more than this share of the rows."""


class DuplicateSnapshot(NamedTuple):
    """A second row for the same account and month. The one that comes first in the table sorts first."""

    position: int
    first_position: int
    account_and_month: str


class HistoryCounts(NamedTuple):
    """The counts by which a history is checked. They add up over the buckets of accounts."""

    accounts: int
    rows: int
    blank_rows: int
    unknown_rows: int
    triggered_rows: int
    late_rows: int
    """The number of rows with any arrears."""
    late_without_event: int
    """The number of late rows without an event such as a foreclosure, after which arrears run on for years."""
    written_one_to_three: int
    """The number of late rows without an event whose arrears, as written, are at most 3."""
    written_thirty_or_more: int
    """The number of late rows whose arrears, as written, are 30 or more."""
    at_limit: int
    """The number of rows whose arrears have reached the limit, apart from codes for default."""
    duplicates: set[DuplicateSnapshot]
    """The first duplicate of each bucket that has any."""

    @classmethod
    def of(cls, accounts: Accounts, spec: HistorySpec) -> "HistoryCounts":
        limit = accounts.rules.dpd_limit
        is_late = accounts.arrears > 0
        days_past_due = accounts.arrears[is_late]
        is_event = accounts.signals[is_late] == DefaultSignal.EVENT
        as_written = days_past_due / DAYS_IN_MONTH if spec.dpd_unit == "months" else days_past_due
        may_be_code = is_event & (days_past_due == limit)
        return cls(
            accounts=len(accounts.first_rows),
            rows=len(accounts.keys),
            blank_rows=int(np.count_nonzero(accounts.signals == DefaultSignal.BLANK)),
            unknown_rows=int(np.count_nonzero(accounts.signals == DefaultSignal.UNKNOWN)),
            triggered_rows=int(np.count_nonzero(accounts.triggered)),
            late_rows=len(as_written),
            late_without_event=int((~is_event).sum()),
            written_one_to_three=int(((as_written <= 3) & ~is_event).sum()),
            written_thirty_or_more=int((as_written >= DAYS_IN_MONTH).sum()),
            at_limit=int(((days_past_due >= limit) & ~may_be_code).sum()),
            duplicates=_first_duplicate(accounts),
        )


def _first_duplicate(accounts: Accounts) -> set[DuplicateSnapshot]:
    """Return the bucket's first duplicate, if it has one. The rows are sorted, so it is next to its original."""
    repeated_rows = np.flatnonzero(accounts.keys[1:] == accounts.keys[:-1]) + 1
    if not len(repeated_rows):
        return set()
    positions = accounts.column("position")
    row = repeated_rows[np.argmin(positions[repeated_rows])]
    account = accounts.ids(np.array([row]))[0].as_py()
    account_and_month = f"account {quoted(account)} in {period_label(accounts.months[row])}"
    return {DuplicateSnapshot(int(positions[row]), int(positions[row - 1]), account_and_month)}


def check_rows(table: Table, spec: HistorySpec, counts: HistoryCounts) -> None:
    """Refuse a history with a duplicate row, and report missing values and arrears in a doubtful unit."""
    if counts.duplicates:
        duplicate = min(counts.duplicates)
        raise InputError(
            f"{table.locate(duplicate.position)}: a duplicate row for {duplicate.account_and_month}; "
            f"the first is at {table.locate(duplicate.first_position)}. Keep one row an account and month."
        )
    table.runtime.notices.extend(_missing_value_notices(spec, counts))
    if spec.dpd:
        table.runtime.notices.extend(_arrears_unit_notices(spec, counts))


def _missing_value_notices(spec: HistorySpec, counts: HistoryCounts) -> list[Notice]:
    notices = []
    if counts.blank_rows:
        text = (
            f"Default is unknown in {counted(counts.blank_rows, 'row')}, as a value is missing; "
            "taken as not in default."
        )
        notices.append(warning("default_status_unknown", text))
    if counts.unknown_rows:
        text = f"Arrears are unknown in {counted(counts.unknown_rows, 'row')}; there an account stays as it was before."
        if counts.unknown_rows > _MAX_UNKNOWN_SHARE * counts.rows and not spec.allow_gaps:
            notices.append(warning("many_unknown_arrears", text))
        else:
            notices.append(note("unknown_arrears", text))
    return notices


def _arrears_unit_notices(spec: HistorySpec, counts: HistoryCounts) -> list[Notice]:
    """Return at most one warning: that the arrears seem to be in the other unit, or never reach the limit."""
    column = quoted(spec.dpd)
    if spec.dpd_unit == "months" and counts.late_rows and counts.written_thirty_or_more == counts.late_rows:
        text = f"No arrears in {column} are below 30, so they look like days. Check --dpd-unit months."
        return [warning("arrears_look_like_days", text)]
    if spec.default_when:
        return []

    never_reached = f"{column} never reaches the limit of {spec.in_days(spec.dpd_limit):g} days"
    if spec.dpd_unit is None:
        advice = "If it counts months, pass --dpd-unit months; if days, --dpd-unit days."
        if counts.written_one_to_three and not counts.at_limit:
            return [warning("arrears_look_like_months", f"{never_reached}. {advice}")]
        if counts.written_one_to_three > counts.late_without_event / 2:
            text = f"{column} is read as days past due, but most of its arrears are 1, 2 or 3. {advice}"
            return [warning("arrears_look_like_months", text)]
    if not counts.at_limit and not counts.triggered_rows:
        text = f"{never_reached}, so there is no default. Check --dpd, --dpd-unit and --dpd-limit."
        return [warning("dpd_limit_never_reached", text)]
    return []

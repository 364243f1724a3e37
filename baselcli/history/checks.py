"""Faults in the rows of a history: duplicates, blank or unknown months, and arrears that seem to be in another unit."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from baselcli.book import ArrearsCounts, arrears_warnings
from baselcli.errors import InputError, counted, listed, quoted
from baselcli.history.accounts import Accounts
from baselcli.history.definition import DefaultDefinition, DefaultSignal, HistorySpec
from baselcli.history.unused_columns import UnusedDefaultColumn
from baselcli.notices import Notice, note, warning
from baselcli.specs import unused_option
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
    arrears: ArrearsCounts
    at_limit: int
    """The number of rows whose arrears have reached the limit, apart from codes for default."""
    coded_rows: int
    """The number of rows whose arrears may be a code for default."""
    missed_defaults: dict[UnusedDefaultColumn, int]
    """The number of performing rows in which each unused column shows a default."""
    duplicates: set[DuplicateSnapshot]
    """The first duplicate of each bucket that has any."""

    @classmethod
    def of(
        cls, accounts: Accounts, spec: HistorySpec, unused_columns: Iterable[UnusedDefaultColumn]
    ) -> "HistoryCounts":
        limit = accounts.rules.dpd_limit
        is_event = accounts.signals == DefaultSignal.EVENT
        may_be_code = is_event & (accounts.arrears == limit)
        # A condition or an obligor's default is an event whatever its cause, which may be these very arrears.
        events_are_statuses = not (spec.default_when or spec.obligor or spec.past_due)
        ignored = is_event if events_are_statuses else may_be_code
        return cls(
            accounts=len(accounts.first_rows),
            rows=len(accounts.keys),
            blank_rows=int(np.count_nonzero(accounts.signals == DefaultSignal.BLANK)),
            unknown_rows=int(np.count_nonzero(accounts.signals == DefaultSignal.UNKNOWN)),
            triggered_rows=int(np.count_nonzero(accounts.triggered)),
            arrears=ArrearsCounts.of(accounts.arrears, spec.dpd_unit, ignored),
            at_limit=int(np.count_nonzero((accounts.arrears >= limit) & ~may_be_code)),
            coded_rows=int(np.count_nonzero(may_be_code)),
            missed_defaults={
                unused: int(np.count_nonzero(accounts.column(unused.key) & ~accounts.in_default))
                for unused in unused_columns
            },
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


def check_rows(table: Table, definition: DefaultDefinition, counts: HistoryCounts) -> None:
    """Refuse a duplicate row. Report missing values, arrears in a doubtful unit, and rules that apply to no row."""
    spec = definition.spec
    if counts.duplicates:
        duplicate = min(counts.duplicates)
        raise InputError(
            f"{table.locate(duplicate.position)}: a duplicate row for {duplicate.account_and_month}; "
            f"the first is at {table.locate(duplicate.first_position)}. Keep one row an account and month."
        )
    table.runtime.notices.extend(_missing_value_notices(spec, counts))
    if spec.dpd:
        table.runtime.notices.extend(_arrears_notices(spec.dpd, spec, counts))
    table.runtime.notices.extend(_unused_rule_warnings(definition, counts))


def _unused_rule_warnings(definition: DefaultDefinition, counts: HistoryCounts) -> list[Notice]:
    spec = definition.spec
    warnings = []
    if "dpd_limit" in spec.model_fields_set and (spec.default_when or not spec.dpd):
        cause = "as --default-when decides that" if spec.default_when else "without --dpd"
        warnings.append(unused_option("dpd_limit", f"on which rows are in default, {cause}"))
    if spec.default_status and not definition.has_own_status and not counts.coded_rows:
        warnings.append(unused_option("default_status", f"as no row holds {listed(spec.default_status)}"))
    return warnings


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


def _arrears_notices(column: str, spec: HistorySpec, counts: HistoryCounts) -> list[Notice]:
    """Return the warnings about the unit of the arrears or, failing those, that they never reach the limit."""
    unreached_limit = None if counts.at_limit or spec.default_when else spec.dpd_limit_in_days
    warnings = arrears_warnings(counts.arrears, column, spec.dpd_unit, unreached_limit)
    if unreached_limit and not warnings and not counts.triggered_rows:
        text = (
            f"{quoted(column)} never reaches the limit of {unreached_limit:g} days, so there is no default. "
            "Check --dpd, --dpd-unit and --dpd-limit."
        )
        return [warning("dpd_limit_never_reached", text)]
    return warnings

"""What looks wrong in a history: duplicates, unknown months, arrears in another unit, and a file that is cut short."""

from typing import NamedTuple

import numpy as np

from baselcli.book import DAYS_IN_MONTH
from baselcli.errors import InputError, counted, listed, quoted
from baselcli.history.accounts import Accounts
from baselcli.history.definition import HistorySpec, Signal
from baselcli.tables import Table, period_label

MATERIAL_SHARE_OF_DEFAULTS = 0.01
"""Accounts whose fate is unseen draw a warning if, had they all defaulted, they would add this much to the defaults."""
_MANY_UNKNOWN = 0.05
_USUAL_PROBATION = 3
_SUDDEN_FALL, _TIMES_THE_USUAL_FALL, _FEWEST_LOST = 0.2, 3, 10


class Duplicate(NamedTuple):
    position: int
    first_position: int
    what: str


class Findings(NamedTuple):
    """Counts that add up over buckets. `one_to_three` and `thirty_or_more` go by the arrears as written."""

    accounts: int
    rows: int
    blank: int
    unknown: int
    late: int
    late_without_event: int
    one_to_three: int
    """Of those without an event, such as a foreclosure, after which arrears run on for years."""
    thirty_or_more: int
    at_limit: int
    triggered: int
    duplicates: set[Duplicate]

    @classmethod
    def of(cls, accounts: Accounts, spec: HistorySpec) -> "Findings":
        is_late = accounts.arrears > 0
        days, is_event = accounts.arrears[is_late], accounts.signals[is_late] == Signal.EVENT
        written = days / DAYS_IN_MONTH if spec.dpd_unit == "months" else days
        may_be_code = is_event & (days == accounts.rules.limit)
        return cls(
            accounts=len(accounts.first_rows),
            rows=len(accounts.keys),
            blank=int(np.count_nonzero(accounts.signals == Signal.BLANK)),
            unknown=int(np.count_nonzero(accounts.signals == Signal.UNKNOWN)),
            late=len(written),
            late_without_event=int((~is_event).sum()),
            one_to_three=int(((written <= 3) & ~is_event).sum()),
            thirty_or_more=int((written >= DAYS_IN_MONTH).sum()),
            at_limit=int(((days >= accounts.rules.limit) & ~may_be_code).sum()),
            triggered=int(np.count_nonzero(accounts.triggered)),
            duplicates=_first_duplicate(accounts),
        )

    def report(self, table: Table, spec: HistorySpec) -> None:
        runtime = table.runtime
        if self.duplicates:
            found = min(self.duplicates)
            raise InputError(
                f"{table.locate(found.position)}: a duplicate row for {found.what}; "
                f"the first is at {table.locate(found.first_position)}. Keep one row an account and month."
            )
        if self.blank:
            runtime.warn(
                f"Default is unknown in {counted(self.blank, 'row')}, as a value is missing; taken as not in default."
            )
        if self.unknown:
            remark = runtime.warn if self.unknown > _MANY_UNKNOWN * self.rows and not spec.allow_gaps else runtime.note
            remark(f"Arrears are unknown in {counted(self.unknown, 'row')}; there an account stays as it was before.")
        if spec.dpd and (doubt := self._doubt_about_unit(spec)):
            runtime.warn(doubt)

    def _doubt_about_unit(self, spec: HistorySpec) -> str | None:
        column = quoted(spec.dpd)
        if spec.dpd_unit == "months" and self.thirty_or_more == self.late > 0:
            return f"No arrears in {column} are below 30, so they look like days. Check --dpd-unit months."
        if spec.default_when:
            return None
        never_reached = f"{column} never reaches the limit of {spec.in_days(spec.dpd_limit):g} days"
        if spec.dpd_unit is None:
            advice = "If it counts months, pass --dpd-unit months; if days, --dpd-unit days."
            if self.one_to_three and not self.at_limit:
                return f"{never_reached}. {advice}"
            if self.one_to_three > self.late_without_event / 2:
                return f"{column} is read as days past due, but most of its arrears are 1, 2 or 3. {advice}"
        if not self.at_limit and not self.triggered:
            return f"{never_reached}, so there is no default. Check --dpd, --dpd-unit and --dpd-limit."
        return None


def _first_duplicate(accounts: Accounts) -> set[Duplicate]:
    repeats = np.flatnonzero(accounts.keys[1:] == accounts.keys[:-1]) + 1
    if not len(repeats):
        return set()
    positions = accounts.column("position")
    row = repeats[np.argmin(positions[repeats])]
    what = f"account {quoted(accounts.ids(np.array([row]))[0].as_py())} in {period_label(accounts.months[row])}"
    return {Duplicate(int(positions[row]), int(positions[row - 1]), what)}


def check_coverage(table: Table, spec: HistorySpec, rows_by_month: dict[int, int], used: set[int]) -> None:
    """Warn of a month among those `used` in which far more accounts vanish than a book loses by itself."""
    months = sorted(rows_by_month)
    rows = np.array([rows_by_month[month] for month in months])
    lost = rows[:-1] - rows[1:]
    falls = lost / rows[:-1]
    sudden = []
    for step in np.flatnonzero((falls > _SUDDEN_FALL) & (lost >= _FEWEST_LOST)):
        usual = np.median(np.delete(falls, step)) if len(falls) > 1 else 0
        if months[step + 1] in used and falls[step] > _TIMES_THE_USUAL_FALL * usual:
            sudden.append(f"from {rows[step]:,} to {rows[step + 1]:,} in {period_label(months[step + 1])}")
    if sudden:
        fall = f"The accounts in {table.name} fall {listed(sudden, limit=3)}"
        if spec.allow_gaps:
            table.runtime.note(f"{fall}; defaults among those that are missing cannot be seen.")
        else:
            table.runtime.warn(
                f"{fall}. If the file is cut short, defaults are missed: add the rows, or stop before that month. "
                "If the accounts did leave, pass --allow-gaps."
            )


def report_unseen(table: Table, spec: HistorySpec, *, left_in_arrears: int, long_holes: int, defaults: int) -> None:
    """Accounts that are counted as performing, though they may have defaulted out of sight."""
    runtime, material = table.runtime, MATERIAL_SHARE_OF_DEFAULTS * defaults
    if left_in_arrears:
        text = f"Not counted as defaults: {counted(left_in_arrears, 'account')} that left the book in arrears."
        if spec.default_on_exit is None and left_in_arrears >= material:
            runtime.warn(f"{text} If such loans were sold or written off, pass --default-on-exit DAYS.")
        else:
            runtime.note(text)
    if long_holes:
        text = f"Not counted as defaults: {counted(long_holes, 'account')} with a hole long enough to hide one."
        if not spec.allow_gaps and long_holes >= material:
            runtime.warn(f"{text} Add the missing months, or pass --allow-gaps.")
        else:
            runtime.note(text)


class Doubts(NamedTuple):
    """What could make a count of defaults over the whole history too low or too high."""

    left_in_arrears: int
    long_holes: int
    quick_repeats: int

    @classmethod
    def of(cls, accounts: Accounts) -> "Doubts":
        last, episodes = accounts.last_rows, accounts.episodes
        exits = last[accounts.has_left(last) & ~accounts.in_default[last]]
        rows_after_holes = np.searchsorted(accounts.keys, accounts.holes(could_hide_default=True).first)
        rows_after_holes = rows_after_holes[~accounts.in_default[rows_after_holes]]  # Those defaults were seen.
        months_performing = accounts.months[episodes.start] - accounts.months[episodes.performing_since]
        return cls(
            left_in_arrears=int((accounts.last_known_arrears(exits) >= DAYS_IN_MONTH).sum()),
            long_holes=len(np.unique(accounts.first_row(rows_after_holes))),
            quick_repeats=int((episodes.is_repeat & (months_performing < _USUAL_PROBATION)).sum()),
        )


def check_whole_history(
    table: Table, spec: HistorySpec, rows_by_month: dict[int, int], doubts: Doubts, defaults: int
) -> None:
    """For a job that counts the new defaults of every month."""
    check_coverage(table, spec, rows_by_month, used=set(rows_by_month))
    report_unseen(table, spec, left_in_arrears=doubts.left_in_arrears, long_holes=doubts.long_holes, defaults=defaults)
    if doubts.quick_repeats > MATERIAL_SHARE_OF_DEFAULTS * defaults and "probation" not in spec.model_fields_set:
        table.runtime.warn(
            f"Counted again: {counted(doubts.quick_repeats, 'repeat default')} less than {_USUAL_PROBATION} months "
            f"after a cure. Pass --probation {_USUAL_PROBATION} to count such a loan once, or --probation 0."
        )

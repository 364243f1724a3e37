"""Defaults that a history may hide or count twice: in a file that is cut short, in exits and holes, and in relapses."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from baselcli.book import DAYS_IN_MONTH
from baselcli.errors import counted, listed
from baselcli.history.accounts import Accounts
from baselcli.history.snapshots import History
from baselcli.tables import period_label

MATERIAL_SHARE_OF_DEFAULTS = 0.01
"""Accounts with an unseen outcome draw a warning if, had they all defaulted, they would add this share of defaults."""
_TYPICAL_PROBATION_MONTHS = 3

# A fall in the number of accounts from one month to the next is sudden if it passes all three of these.
_SUDDEN_FALL_SHARE = 0.2
_SUDDEN_FALL_TIMES_MEDIAN = 3
_SUDDEN_FALL_MIN_ACCOUNTS = 10


class UncertainDefaults(NamedTuple):
    """What could make the count of defaults in the whole history too low or too high. It adds up over buckets."""

    left_in_arrears: int
    """The number of accounts that left the book 30 days or more past due, without a default."""
    long_holes: int
    """The number of accounts with a hole that is long enough to hide a default."""
    quick_repeats: int
    """The number of repeat defaults that came sooner after a cure than a typical probation lasts."""

    @classmethod
    def of(cls, accounts: Accounts) -> "UncertainDefaults":
        last_rows = accounts.last_rows
        exits = last_rows[accounts.has_left(last_rows) & ~accounts.in_default[last_rows]]

        rows_after_holes = np.searchsorted(accounts.keys, accounts.holes(could_hide_default=True).first)
        # A default that shows right after the hole was not hidden by it.
        rows_after_holes = rows_after_holes[~accounts.in_default[rows_after_holes]]

        spells = accounts.default_spells
        months_performing = accounts.months[spells.start] - accounts.months[spells.performing_since]
        return cls(
            left_in_arrears=int((accounts.last_known_arrears(exits) >= DAYS_IN_MONTH).sum()),
            long_holes=len(np.unique(accounts.first_row(rows_after_holes))),
            quick_repeats=int((spells.is_repeat & (months_performing < _TYPICAL_PROBATION_MONTHS)).sum()),
        )


def check_whole_history(history: History, uncertain: UncertainDefaults, defaults: int) -> None:
    """Run all the checks of this module, for a job that counts the new defaults of every month."""
    check_coverage(history, history.months)
    report_unseen_defaults(
        history, left_in_arrears=uncertain.left_in_arrears, long_holes=uncertain.long_holes, defaults=defaults
    )
    has_chosen_probation = "probation" in history.spec.model_fields_set
    if uncertain.quick_repeats > MATERIAL_SHARE_OF_DEFAULTS * defaults and not has_chosen_probation:
        history.table.runtime.notices.warn(
            "repeat_defaults_soon_after_cure",
            f"Counted again: {counted(uncertain.quick_repeats, 'repeat default')} less than "
            f"{_TYPICAL_PROBATION_MONTHS} months after a cure. "
            f"Pass --probation {_TYPICAL_PROBATION_MONTHS} to count such a loan once, or --probation 0.",
        )


def check_coverage(history: History, months_used: Collection[int]) -> None:
    """Warn of a month, among those used, in which far more accounts vanish than a book loses by itself."""
    falls = _sudden_falls(history, months_used)
    if not falls:
        return
    notices = history.table.runtime.notices
    text = f"The accounts in {history.table.name} fall {listed(falls, limit=3)}"
    if history.allows_gaps:
        notices.note("accounts_missing", f"{text}; defaults among those that are missing cannot be seen.")
    else:
        notices.warn(
            "history_cut_short",
            f"{text}. If the file is cut short, defaults are missed: add the rows, or stop before that month. "
            "If the accounts did leave, pass --allow-gaps.",
        )


def _sudden_falls(history: History, months_used: Collection[int]) -> list[str]:
    """Return a phrase such as "from 900 to 300 in 2020-04" for each sudden fall in the number of accounts."""
    accounts = np.array([history.rows_by_month[month] for month in history.months])
    lost = accounts[:-1] - accounts[1:]
    lost_shares = lost / accounts[:-1]
    phrases = []
    for step in np.flatnonzero((lost_shares > _SUDDEN_FALL_SHARE) & (lost >= _SUDDEN_FALL_MIN_ACCOUNTS)):
        month = history.months[step + 1]
        median_share = np.median(np.delete(lost_shares, step)) if len(lost_shares) > 1 else 0
        if month in months_used and lost_shares[step] > _SUDDEN_FALL_TIMES_MEDIAN * median_share:
            phrases.append(f"from {accounts[step]:,} to {accounts[step + 1]:,} in {period_label(month)}")
    return phrases


def report_unseen_defaults(history: History, *, left_in_arrears: int, long_holes: int, defaults: int) -> None:
    """Report the accounts that are counted as performing, though they may have defaulted out of sight."""
    notices = history.table.runtime.notices
    material_count = MATERIAL_SHARE_OF_DEFAULTS * defaults
    if left_in_arrears:
        text = f"Not counted as defaults: {counted(left_in_arrears, 'account')} that left the book in arrears."
        if history.spec.default_on_exit is None and left_in_arrears >= material_count:
            advice = "If such loans were sold or written off, pass --default-on-exit DAYS."
            notices.warn("many_exits_in_arrears", f"{text} {advice}")
        else:
            notices.note("exits_in_arrears", text)
    if long_holes:
        text = f"Not counted as defaults: {counted(long_holes, 'account')} with a hole long enough to hide one."
        if not history.allows_gaps and long_holes >= material_count:
            notices.warn("many_long_holes", f"{text} Add the missing months, or pass --allow-gaps.")
        else:
            notices.note("long_holes", f"{text} --allow-gaps accepts that." if history.allows_gaps else text)

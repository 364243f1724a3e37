"""Each account's time at risk and how it ended, or its state in one month.

A loan that is performing at one snapshot is at risk in the month after it. So a row never holds what was known only at
the default, and no month counts in which a default could not have been seen.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baselcli.book import DAYS_IN_MONTH
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.history import NO_ROW, Accounts, UncertainDefaults
from baselcli.prep.lifetime.ages import AgeConsistency, origination_months
from baselcli.sample import Exit
from baselcli.tables import RowValues


class TimeAtRisk(NamedTuple):
    """The values that are written for each snapshot at risk, or for the first snapshot of each spell."""

    opened: Array
    """The month in which the account's age was 0."""
    months: Array
    """The number of months at risk that follow the snapshot."""
    event: Array
    """The `Exit` in the last of those months."""


class LoanOnBook(NamedTuple):
    """The values that are written for each loan on the book at the reporting date."""

    opened: Array
    """The month in which the account's age was 0."""
    dpd: Array
    defaulted: Array


class BookCounts(NamedTuple):
    """The counts behind the book of one month. They add up over buckets."""

    defaults: int
    skipping: int
    """The number of loans that are not in the book, as they have rows before and after its month but none in it."""
    skipping_balance: float
    """The sum of their last balances before that month, or 0 if there is no column of balances."""


class SpellCounts(NamedTuple):
    """The counts behind a `LifetimeRowsResult` and its notices. They add up over buckets."""

    spells: int
    months_at_risk: int
    defaults: int
    prepaid: int
    matured: int
    late_entries: int
    never_at_risk: int
    later_defaults: int
    months_in_holes: int
    """The number of months at risk for which the account has no snapshot of the month before."""
    ending_at_zero: int
    """The number of performing accounts whose balance is 0 when the file ends."""
    uncertain_defaults: UncertainDefaults


class _Intervals(NamedTuple):
    """The snapshots that are followed by time at risk, each with the length of that time and its ending."""

    rows: Integers
    months: Integers
    event: Integers
    matured: int
    """The number of loans that were repaid at maturity, which is no event."""


@dataclass(frozen=True)
class LoanLives:
    """The rules by which a loan's life is read from its snapshots. Each public method is a task for one bucket."""

    columns: frozenset[str]
    """The names, among `age`, `opened`, `months_left` and `balance`, of the columns that the accounts carry."""
    repeat_defaults: bool
    zero_is_repaid: bool
    snapshot_months: list[int]
    """The months in which the file has rows, in rising order."""
    folder: Path

    def write_time_at_risk(self, as_spells: bool, accounts: Accounts) -> tuple[str, AgeConsistency, SpellCounts]:
        """Write a `TimeAtRisk` for each snapshot at risk or, `as_spells`, for each unbroken run of such snapshots."""
        opened, age_counts = origination_months(accounts, self.columns)
        is_at_zero = self._is_at_zero_for_good(accounts)
        rows, months, event, matured = self._intervals(accounts, is_repaid=is_at_zero & self.zero_is_repaid)

        spell_starts = np.flatnonzero((np.diff(rows, prepend=-2) > 1) | ~accounts.continues[rows])
        entry_rows = rows[spell_starts]
        defaults = int((event == Exit.DEFAULT).sum())
        all_new_defaults = int(accounts.continues[accounts.default_spells.start].sum())
        counts = SpellCounts(
            spells=len(spell_starts),
            months_at_risk=int(months.sum()),
            defaults=defaults,
            prepaid=int((event == Exit.PREPAID).sum()),
            matured=matured,
            late_entries=int((accounts.months[entry_rows] > opened[entry_rows]).sum()),
            never_at_risk=len(accounts.first_rows) - len(np.unique(accounts.first_row(entry_rows))),
            later_defaults=all_new_defaults - defaults,
            months_in_holes=int((months - 1).sum()),
            ending_at_zero=int((is_at_zero[accounts.last_rows] & ~accounts.has_left(accounts.last_rows)).sum()),
            uncertain_defaults=UncertainDefaults.of(accounts),
        )

        if as_spells and len(rows):
            rows = entry_rows
            months = np.add.reduceat(months, spell_starts)
            event = np.add.reduceat(event, spell_starts)  # Only a spell's last interval can have an event other than 0.
        file = RowValues.write(self.folder, accounts.column("position", rows), TimeAtRisk(opened[rows], months, event))
        return file, age_counts, counts

    def write_status(self, month: int, accounts: Accounts) -> tuple[str, AgeConsistency, BookCounts]:
        """Write the `LoanOnBook` of each account that is on the book in the month."""
        opened, age_counts = origination_months(accounts, self.columns)
        is_repaid = self._is_at_zero_for_good(accounts) & self.zero_is_repaid
        rows = np.flatnonzero((accounts.months == month) & ~is_repaid)
        status = LoanOnBook(opened[rows], accounts.last_known_arrears(rows), accounts.in_default[rows])
        file = RowValues.write(self.folder, accounts.column("position", rows), status)

        skipping = accounts.rows_before_skipping(month)
        skipping = skipping[~is_repaid[skipping]]
        balance = 0.0
        if "balance" in self.columns:
            balance = float(accounts.last_known(accounts.column("balance"), skipping, otherwise=0).sum())
        return file, age_counts, BookCounts(int(status.defaulted.sum()), len(skipping), balance)

    def _is_at_zero_for_good(self, accounts: Accounts) -> Mask:
        """Mark the performing rows from which an account never has a balance again."""
        if "balance" not in self.columns:
            return np.zeros(len(accounts.keys), bool)
        owes = accounts.fill_blanks(accounts.column("balance")) != 0
        next_row_owing = accounts.earliest(owes, np.arange(len(owes)))
        return (next_row_owing == NO_ROW) & ~accounts.in_default

    def _intervals(self, accounts: Accounts, is_repaid: Mask) -> _Intervals:
        """Follow each performing snapshot to the next one.

        A loan that leaves up to date has matured if it was due by the file's next snapshot. Otherwise it has prepaid,
        a month after its last row.
        """
        rows = np.flatnonzero(~accounts.in_default & ~is_repaid)
        if not self.repeat_defaults:
            rows = rows[accounts.latest(accounts.in_default, rows) == NO_ROW]

        is_last = rows == accounts.last_row(rows)
        next_rows = np.where(is_last, rows, rows + 1)
        leaves = is_last & accounts.has_left(rows)
        leaves_up_to_date = leaves.copy()
        leaves_up_to_date[leaves] = accounts.last_known_arrears(rows[leaves]) < DAYS_IN_MONTH
        months = np.where(leaves_up_to_date, 1, accounts.months[next_rows] - accounts.months[rows])

        repays = leaves_up_to_date | is_repaid[next_rows]
        matures = np.zeros(len(rows), bool)
        if "months_left" in self.columns:
            months_left = _months_left(accounts, rows)
            months_unseen = np.where(leaves, self._months_to_next_snapshot(accounts.months[rows]), months)
            matures = repays & (months_left <= months_unseen)
            leaves_at_maturity = matures & leaves
            months[leaves_at_maturity] = np.ceil(months_left[leaves_at_maturity]).clip(1)
        event = np.select([accounts.in_default[next_rows], repays & ~matures], [Exit.DEFAULT, Exit.PREPAID], Exit.OPEN)

        is_at_risk = months > 0
        return _Intervals(rows[is_at_risk], months[is_at_risk], event[is_at_risk], int(matures.sum()))

    def _months_to_next_snapshot(self, months: Integers) -> Integers:
        """Return the time from each of the file's months to its next one, such as 3 in a quarterly file."""
        steps = np.diff(self.snapshot_months, append=self.snapshot_months[-1] + 1)
        return steps[np.searchsorted(self.snapshot_months, months)]


def _months_left(accounts: Accounts, rows: Integers) -> Floats:
    """Return the months to maturity in these rows. A blank counts down from the account's last known value."""
    maturity_months = accounts.months + accounts.column("months_left")
    return accounts.last_known(maturity_months, rows) - accounts.months[rows]

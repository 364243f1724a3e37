"""Each account's time at risk, and how it ended.

A loan that is performing at one snapshot is at risk in the month after it. So a row never holds what was known only at
the default, and no month counts in which a default could not have been seen.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baselcli.book import DAYS_IN_MONTH
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.history import NO_ROW, Accounts, Doubts
from baselcli.sample import Exit
from baselcli.tables import RowValues


class Stretch(NamedTuple):
    """The months at risk that follow a snapshot, as the table's last pass reads them."""

    opened: Floats
    """The month in which the account's age was 0."""
    months: Floats
    event: Floats


class Standing(NamedTuple):
    """An account at the reporting date."""

    opened: Floats
    dpd: Floats
    defaulted: Floats


class AgeCounts(NamedTuple):
    steps: int
    out_of_step: int
    """Pairs of rows between which the age does not rise with the calendar."""
    unknown: int
    """Accounts that never have an age, or whose age is negative."""


class SpellCounts(NamedTuple):
    spells: int
    months: int
    defaults: int
    prepaid: int
    matured: int
    late_entries: int
    months_in_holes: int
    never_at_risk: int
    later_defaults: int
    ending_at_zero: int
    doubts: Doubts


@dataclass(frozen=True)
class Follower:
    """`amounts` names those of `age`, `opened`, `months_left` and `balance` that the accounts carry."""

    amounts: frozenset[str]
    repeat_defaults: bool
    zero_is_repaid: bool
    folder: Path

    def _opened(self, accounts: Accounts) -> tuple[Integers, AgeCounts]:
        """For each row, its account's month of origination, by the first row that tells it."""
        first_rows = accounts.first_row(np.arange(len(accounts.keys)))
        if not self.amounts & {"age", "opened"}:
            return accounts.months[first_rows], AgeCounts(0, 0, 0)
        told = accounts.column("opened") if "opened" in self.amounts else accounts.months - accounts.column("age")
        told = accounts.filled(told)
        steps = np.diff(told, prepend=0)[accounts.continues]
        is_unknown = ~(told[first_rows] <= accounts.months[first_rows])
        counts = AgeCounts(len(steps), int((np.abs(steps) > 0.5).sum()), int(is_unknown[accounts.first_rows].sum()))
        return np.where(is_unknown, 0, np.rint(told[first_rows])).astype(np.int64), counts

    def _final_zeros(self, accounts: Accounts) -> Mask:
        """The rows from which an account never has a balance again."""
        if "balance" not in self.amounts:
            return np.zeros(len(accounts.keys), bool)
        owes = accounts.filled(accounts.column("balance")) != 0
        return accounts.earliest(owes, np.arange(len(owes))) == NO_ROW

    def spells(self, as_spells: bool, accounts: Accounts) -> tuple[str, AgeCounts, SpellCounts]:
        """Writes a `Stretch` for each snapshot at risk or, `as_spells`, one for each run of them."""
        opened, ages = self._opened(accounts)
        final_zeros = self._final_zeros(accounts) & ~accounts.in_default
        is_repaid = final_zeros & self.zero_is_repaid
        rows = np.flatnonzero(~accounts.in_default & ~is_repaid)
        if not self.repeat_defaults:
            rows = rows[accounts.latest(accounts.in_default, rows) == NO_ROW]

        is_last = rows == accounts.last_row(rows)
        following = np.where(is_last, rows, rows + 1)
        leaves = is_last & accounts.has_left(rows)
        leaves[leaves] = accounts.last_known_arrears(rows[leaves]) < DAYS_IN_MONTH
        repays = leaves | is_repaid[following]
        months = np.where(leaves, 1, accounts.months[following] - accounts.months[rows])
        matures = np.zeros(len(rows), bool)
        if "months_left" in self.amounts:
            matures = repays & (accounts.column("months_left", rows) <= months)
        event = np.select([accounts.in_default[following], repays & ~matures], [Exit.DEFAULT, Exit.PREPAID], Exit.OPEN)
        rows, months, event = rows[months > 0], months[months > 0], event[months > 0]

        starts = np.flatnonzero((np.diff(rows, prepend=-2) > 1) | ~accounts.continues[rows])
        defaults = int((event == Exit.DEFAULT).sum())
        counts = SpellCounts(
            spells=len(starts),
            months=int(months.sum()),
            defaults=defaults,
            prepaid=int((event == Exit.PREPAID).sum()),
            matured=int(matures.sum()),
            late_entries=int((accounts.months > opened)[rows[starts]].sum()),
            months_in_holes=int((months - 1).sum()),
            never_at_risk=len(accounts.first_rows) - len(np.unique(accounts.first_row(rows[starts]))),
            later_defaults=int(accounts.continues[accounts.episodes.start].sum()) - defaults,
            ending_at_zero=int((final_zeros[accounts.last_rows] & ~accounts.has_left(accounts.last_rows)).sum()),
            doubts=Doubts.of(accounts),
        )
        if as_spells and len(rows):
            rows, months, event = rows[starts], np.add.reduceat(months, starts), np.add.reduceat(event, starts)
        return (
            RowValues.write(self.folder, accounts.column("position", rows), [opened[rows], months, event]),
            ages,
            counts,
        )

    def standing(self, month: int, accounts: Accounts) -> tuple[str, AgeCounts, int]:
        """Writes the `Standing` of each account that is on the book in the month, and counts those in default."""
        opened, ages = self._opened(accounts)
        is_repaid = self._final_zeros(accounts) & ~accounts.in_default & self.zero_is_repaid
        rows = np.flatnonzero((accounts.months == month) & ~is_repaid)
        values = [opened[rows], accounts.last_known_arrears(rows), accounts.in_default[rows]]
        file = RowValues.write(self.folder, accounts.column("position", rows), values)
        return file, ages, int(accounts.in_default[rows].sum())

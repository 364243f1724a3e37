"""Default at the level of the obligor: materiality, and all of its accounts defaulting together.

Without `--obligor`, each account is an obligor of its own here.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from baselcli.book import DAYS_IN_MONTH
from baselcli.formulas.arrays import Mask
from baselcli.history.accounts import Accounts, Rules
from baselcli.history.definition import Signal
from baselcli.history.timeline import NO_ROW, Timeline, keys_of


@dataclass(frozen=True)
class Materiality:
    amount: float
    share: float


class Obligors(Timeline):
    """A row for each obligor and month in one bucket, which holds every month of its obligors."""

    def __init__(self, rows: pa.Table, rules: Rules, materiality: Materiality | None) -> None:
        self.accounts = accounts = Accounts(rows, rules)
        obligors = pa.array(accounts.column("obligor")).dictionary_encode().indices.to_numpy()
        keys, self.row_of = np.unique(keys_of(obligors, accounts.months), return_inverse=True)
        """`row_of` gives the row here of each row of `accounts`."""
        super().__init__(keys)
        is_material = self._is_material(materiality, rules)[self.row_of] if materiality else None
        own_triggers = accounts.triggers(is_material)
        self.immaterial_rows = int(((accounts.signals == Signal.LATE) & ~own_triggers).sum())
        self.mark_defaults(self._any_account(own_triggers), rules.probation)

    def _is_material(self, threshold: Materiality, rules: Rules) -> Mask:
        """The obligor's arrears are above both thresholds, and have been for as long as the limit.

        The blank amount of a late account is taken as material.
        """
        accounts = self.accounts
        is_late, amounts = accounts.arrears > 0, accounts.column("past_due")
        past_due = np.bincount(self.row_of, np.where(is_late, amounts, np.nan_to_num(amounts)))
        is_small = past_due <= threshold.amount
        if threshold.share:
            is_small |= past_due <= threshold.share * np.bincount(self.row_of, accounts.column("balance"))
        is_small &= np.bincount(self.row_of, is_late) > 0
        last_small = self.latest(is_small, np.arange(len(self.keys)))
        months_needed = max(1, rules.limit // DAYS_IN_MONTH)
        return (last_small == NO_ROW) | (self.months - self.months[last_small] >= months_needed)

    def _any_account(self, own_triggers: Mask) -> Mask:
        """An account's trigger holds until its next row, so a hole in its history does not cure its obligor."""
        rows = np.flatnonzero(own_triggers)
        is_last = rows == self.accounts.last_row(rows)
        next_rows = np.where(is_last, rows, rows + 1)
        start, size = self.row_of[rows], len(self.keys) + 1
        end = np.where(is_last, start + 1, self.row_of[next_rows])
        return np.cumsum(np.bincount(start, minlength=size) - np.bincount(end, minlength=size))[:-1] > 0

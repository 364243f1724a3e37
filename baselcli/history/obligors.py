"""Default at the level of the obligor: the materiality of arrears, and all of its accounts defaulting together.

Without `--obligor`, each account is an obligor of its own here.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from baselcli.book import DAYS_IN_MONTH
from baselcli.formulas.arrays import Mask
from baselcli.history.accounts import Accounts, DefaultRules
from baselcli.history.definition import DefaultSignal
from baselcli.history.spells import NO_ROW
from baselcli.history.timeline import Timeline, timeline_keys


@dataclass(frozen=True)
class MaterialityThreshold:
    """Arrears are material while they are above both an amount and a share of the obligor's balance."""

    amount: float
    share: float


class Obligors(Timeline):
    """A row for each obligor and month in one bucket, which holds every month of its obligors."""

    def __init__(self, rows: pa.Table, rules: DefaultRules, threshold: MaterialityThreshold | None) -> None:
        accounts = Accounts(rows, rules)
        obligors = pa.array(accounts.column("obligor")).dictionary_encode().indices.to_numpy()
        keys, obligor_rows = np.unique(timeline_keys(obligors, accounts.months), return_inverse=True)
        super().__init__(keys)
        self.accounts = accounts
        self.obligor_rows = obligor_rows
        """For each row of `accounts`, the row of its obligor in the same month."""

        is_material = self._is_material(threshold, rules)[obligor_rows] if threshold else None
        account_triggers = accounts.own_triggers(is_material)
        self.immaterial_rows = int(((accounts.signals == DefaultSignal.LATE) & ~account_triggers).sum())
        """The number of accounts' rows whose arrears have reached the limit, but are not material."""
        self.mark_defaults(self._any_account_triggered(account_triggers), rules.probation_months)

    def _is_material(self, threshold: MaterialityThreshold, rules: DefaultRules) -> Mask:
        """Mark the rows in which the obligor's arrears are above both thresholds, and have been as long as the limit.

        The blank amount of a late account is taken as material.
        """
        is_late = self.accounts.arrears > 0
        amounts = self.accounts.column("past_due")
        past_due = np.bincount(self.obligor_rows, np.where(is_late, amounts, np.nan_to_num(amounts)))
        is_small = past_due <= threshold.amount
        if threshold.share:
            balance = np.bincount(self.obligor_rows, self.accounts.column("balance"))
            is_small |= past_due <= threshold.share * balance
        is_small &= np.bincount(self.obligor_rows, is_late) > 0

        last_small = self.latest(is_small, np.arange(len(self.keys)))
        months_needed = max(1, rules.dpd_limit // DAYS_IN_MONTH)
        return (last_small == NO_ROW) | (self.months - self.months[last_small] >= months_needed)

    def _any_account_triggered(self, account_triggers: Mask) -> Mask:
        """Mark the obligors' rows in which any of their accounts gives a cause of default.

        An account's trigger holds until its next row, so a hole in its history does not cure its obligor.
        """
        triggered_rows = np.flatnonzero(account_triggers)
        is_last = triggered_rows == self.accounts.last_row(triggered_rows)
        next_rows = np.where(is_last, triggered_rows, triggered_rows + 1)
        start = self.obligor_rows[triggered_rows]
        end = np.where(is_last, start + 1, self.obligor_rows[next_rows])

        size = len(self.keys) + 1
        triggers_in_force = np.cumsum(np.bincount(start, minlength=size) - np.bincount(end, minlength=size))
        return triggers_in_force[:-1] > 0

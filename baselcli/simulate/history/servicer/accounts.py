"""The accounts of the realistic book's borrowers, with their balances and defaults.

Arrays over time are accounts by months.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Integers, Mask
from baselcli.simulate.history.economy import Economy
from baselcli.simulate.history.mortgages import (
    annuity_balance,
)
from baselcli.simulate.history.servicer.borrowers import Borrowers, Ending
from baselcli.tables import first_days

SECOND_LOANS, SECOND_LOANS_SHARE_OF_DEBT = 0.2, 0.2


class Cases(NamedTuple):
    """A default of an obligor is one for each of its accounts. These are by account and then month."""

    account: Integers
    default: Integers
    """Its place in `Borrowers.defaults`."""
    month: Integers
    ending: Integers
    end: Integers


class ServicerBook:
    """A batch of accounts."""

    def __init__(
        self, first_account: int, size: int, first_month: int, economy: Economy, rng: np.random.Generator
    ) -> None:
        self.rng, self.first_month = rng, first_month
        self.regions, self.months = economy.unemployment.shape
        self.time = np.arange(self.months)
        loans_of_each = 1 + (rng.random(size) < SECOND_LOANS)
        self.obligor = np.repeat(np.arange(size), loans_of_each)[:size]
        self.is_second = np.diff(self.obligor, prepend=-1) == 0
        self.has_second = np.roll(self.is_second, -1)
        self.borrowers = borrowers = Borrowers(self.obligor[-1] + 1, economy, rng)
        self.ids = pc.utf8_lpad(pa.array(first_account + np.arange(size)).cast(pa.string()), 8, "0")
        self.cases = cases = self._cases()

        self.is_on_book = (borrowers.age[self.obligor, : self.months] >= 0) & (
            self.time <= borrowers.last_month[self.obligor, None]
        )
        cures = cases.ending == Ending.CURE
        self.in_default = self.during(cases.account, cases.month, np.where(cures, cases.end - 1, cases.end))
        payments = borrowers.age[self.obligor, : self.months] - np.cumsum(
            self.during(cases.account, cases.month, cases.end), axis=1
        )
        shares = [SECOND_LOANS_SHARE_OF_DEBT, 1 - SECOND_LOANS_SHARE_OF_DEBT]
        amount = borrowers.debt[self.obligor] * np.select([self.is_second, self.has_second], shares, 1)
        self.balance = annuity_balance(amount[:, None], np.maximum(payments, 0))

    def _cases(self) -> Cases:
        defaults = self.borrowers.defaults
        mortgage = np.searchsorted(self.obligor, defaults.obligor)
        with_second = np.flatnonzero(self.has_second[mortgage])
        account, default = (
            np.append(mortgage, mortgage[with_second] + 1),
            np.append(np.arange(len(mortgage)), with_second),
        )
        order = np.lexsort((default, account))
        account, default = account[order], default[order]
        return Cases(account, default, defaults.month[default], defaults.ending[default], defaults.end[default])

    def during(self, accounts: Integers, first: Integers, last: Integers) -> Mask:
        marks = np.zeros((len(self.obligor), self.months), bool)
        np.logical_or.at(marks, accounts, (first[:, None] <= self.time) & (self.time <= last[:, None]))
        return marks

    def month_ends(self, months: Integers) -> Array:
        return first_days(self.first_month + months + 1) - 1

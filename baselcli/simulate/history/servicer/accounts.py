"""The accounts of the realistic book's borrowers, with their balances and defaults.

Arrays over time have the shape (accounts, months). A second lien comes directly after its obligor's first lien.
"""

from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.simulate.history.accounts import AccountBatch
from baselcli.simulate.history.mortgage_model import annuity_balance
from baselcli.simulate.history.servicer.borrowers import DefaultEnding, SimulatedBorrowers

SECOND_LIEN_PROBABILITY = 0.2
SECOND_LIEN_SHARE_OF_DEBT = 0.2


class AccountDefaults(NamedTuple):
    """The defaults by account and then by month. An obligor's default is a default of each of its accounts."""

    account: Integers
    obligor_default: Integers
    """This is the default's position in `SimulatedBorrowers.defaults`."""
    month: Integers
    ending: Integers
    end_month: Integers

    def where(self, is_kept: Mask) -> "AccountDefaults":
        return AccountDefaults(*(column[is_kept] for column in self))


class ServicerBook:
    """The true state of a batch of accounts in each month, before the servicer records it."""

    def __init__(self, batch: AccountBatch) -> None:
        self.batch = batch
        self.rng = batch.rng
        self.months = batch.economy.months
        self.time = np.arange(self.months)

        loans_per_obligor = 1 + (self.rng.random(batch.size) < SECOND_LIEN_PROBABILITY)
        self.obligor = np.repeat(np.arange(batch.size), loans_per_obligor)[: batch.size]
        self.is_second_lien = np.diff(self.obligor, prepend=-1) == 0
        self.has_second_lien = np.roll(self.is_second_lien, -1)
        self.borrowers = SimulatedBorrowers(self.obligor[-1] + 1, batch.economy, self.rng)
        self.defaults = self._account_defaults()

        age = self.borrowers.age[self.obligor, : self.months]
        self.last_month = self.borrowers.last_month[self.obligor]
        self.is_on_book = (age >= 0) & (self.time <= self.last_month[:, None])
        self.in_default = self._months_in_default()
        self.balance = self._balances(age)

    def mark_months(self, accounts: Integers, first: Integers, last: Integers) -> Mask:
        """Mark the months from `first` to `last` of each of these accounts. An account may be given several times."""
        marks = np.zeros((self.batch.size, self.months), bool)
        np.logical_or.at(marks, accounts, (first[:, None] <= self.time) & (self.time <= last[:, None]))
        return marks

    def _account_defaults(self) -> AccountDefaults:
        """Give each obligor's defaults to its first lien, and to its second lien if it has one."""
        defaults = self.borrowers.defaults
        first_lien = np.searchsorted(self.obligor, defaults.obligor)
        with_second_lien = np.flatnonzero(self.has_second_lien[first_lien])
        account = np.append(first_lien, first_lien[with_second_lien] + 1)
        position = np.append(np.arange(len(first_lien)), with_second_lien)
        order = np.lexsort((position, account))
        position = position[order]
        return AccountDefaults(
            account=account[order],
            obligor_default=position,
            month=defaults.month[position],
            ending=defaults.ending[position],
            end_month=defaults.end_month[position],
        )

    def _months_in_default(self) -> Mask:
        """Mark the months in default. An account that cures is performing again in the month of the cure."""
        defaults = self.defaults
        last_month = np.where(defaults.ending == DefaultEnding.CURE, defaults.end_month - 1, defaults.end_month)
        return self.mark_months(defaults.account, defaults.month, last_month)

    def _balances(self, age: Integers) -> Floats:
        """Return the balances. A loan is repaid as an annuity, but nothing is repaid during a workout."""
        in_workout = self.mark_months(self.defaults.account, self.defaults.month, self.defaults.end_month)
        payments = age - np.cumsum(in_workout, axis=1)
        share_of_debt = np.select(
            [self.is_second_lien, self.has_second_lien], [SECOND_LIEN_SHARE_OF_DEBT, 1 - SECOND_LIEN_SHARE_OF_DEBT], 1
        )
        amount = self.borrowers.originations.amount[self.obligor] * share_of_debt
        return annuity_balance(amount[:, None], np.maximum(payments, 0))

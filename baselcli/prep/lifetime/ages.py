"""Each loan's month of origination, from which its age is counted, and the check that the column for it is right."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.formulas.arrays import Integers
from baselcli.history import Accounts, History

_MAX_SHARE_OUT_OF_STEP = 0.2
"""A column is refused as a loan's age if it disagrees with the calendar in more than this share of the steps."""


class AgeConsistency(NamedTuple):
    """How well the column of age or origination agrees with the calendar. The counts add up over buckets."""

    steps: int = 0
    """The number of steps from one row of an account to its next."""
    out_of_step: int = 0
    """The number of steps in which the age does not rise with the calendar."""
    unknown: int = 0
    """The number of accounts that never have an age, or whose age is negative."""


def origination_months(accounts: Accounts, columns: Collection[str]) -> tuple[Integers, AgeConsistency]:
    """For each row, return its account's month of origination, according to the first row that tells it.

    `columns` names the further columns that the accounts carry. Without `opened` or `age` among them, an account is
    taken to open in its first row.
    """
    first_rows = accounts.first_row(np.arange(len(accounts.keys)))
    if "opened" in columns:
        stated = accounts.column("opened")
    elif "age" in columns:
        stated = accounts.months - accounts.column("age")
    else:
        return accounts.months[first_rows], AgeConsistency()

    stated = accounts.fill_blanks(stated)
    changes = np.diff(stated, prepend=0)[accounts.continues]
    is_unknown = ~(stated[first_rows] <= accounts.months[first_rows])  # A NaN fails the comparison too.
    counts = AgeConsistency(
        steps=len(changes),
        out_of_step=int((np.abs(changes) > 0.5).sum()),
        unknown=int(is_unknown[accounts.first_rows].sum()),
    )
    return np.where(is_unknown, 0, np.rint(stated[first_rows])).astype(np.int64), counts


def check_ages(history: History, columns: Mapping[str, str], counts: AgeConsistency) -> None:
    """Refuse a column that cannot be the loans' age or origination, and warn if there is no such column."""
    table = history.table
    column = columns.get("age") or columns.get("opened")
    if column is None:
        first_month_accounts = history.rows_by_month[history.months[0]]
        table.runtime.notices.warn(
            "age_from_first_row",
            "Age is counted from each account's first row, which makes the "
            f"{counted(first_month_accounts, 'account')} of the first month look new. "
            "If they are older, pass --age COL or --opened COL.",
        )
        return
    if counts.out_of_step > _MAX_SHARE_OUT_OF_STEP * counts.steps:
        fault = "age in months, as it does not rise by 1 a month" if "age" in columns else "origination, as it changes"
        raise InputError(
            f"{table.name}: column {quoted(column)} is no loan's {fault}. "
            "Name the right column with --age or --opened; give a borrower's age another name with --rename."
        )
    if counts.unknown:
        raise InputError(
            f"{table.name}: for {counted(counts.unknown, 'account')}, column {quoted(column)} is always blank, or puts "
            "the origination after the first row. Fill it in, or leave them out with `prep convert --where`."
        )
    if counts.out_of_step:
        table.runtime.notices.note(
            "age_out_of_step",
            f"{column} is out of step with the calendar in {counted(counts.out_of_step, 'row')}; "
            "age runs on from each account's first row.",
        )

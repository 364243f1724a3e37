"""Which rows of a history enter the panel, which of them count as defaults, and with what balance.

Most rows are performing and have a balance, and enter as they are. Only the others are written down here.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Array, Floats
from baselcli.history import Accounts, UncertainDefaults
from baselcli.tables import RowValues


class RowTreatment(NamedTuple):
    """The values that are written for each row that is in default or has a blank balance."""

    is_used: Array
    counts_as_default: Array
    balance: Floats


class PanelCounts(NamedTuple):
    """Counts over the whole history, whichever periods the panel keeps. They add up over buckets."""

    new_defaults: int
    repeat_defaults: int
    written_down: int
    """The number of new defaults whose balance is already 0, so that the balance before is taken."""
    blank_balances: int
    """The number of rows with a blank balance."""
    never_a_balance: int
    """The number of rows of accounts whose balance is always blank."""
    uncertain_defaults: UncertainDefaults


def treat_special_rows(is_stock: bool, folder: Path, accounts: Accounts) -> tuple[str, PanelCounts]:
    """Write the `RowTreatment` of one bucket's rows that are in default or have a blank balance.

    For a stock, every row in default counts as a default. For a flow, only the first row of a new default does, and
    the later rows of that default are not used.
    """
    reported_balances = accounts.column("balance")
    is_blank = np.isnan(reported_balances)
    balances = accounts.fill_blanks(reported_balances).copy()
    spells = accounts.default_spells
    new_default_rows = spells.start[accounts.continues[spells.start]]

    if is_stock:
        counts_as_default = accounts.in_default
        written_down = 0
    else:
        counts_as_default = np.zeros(len(balances), bool)
        counts_as_default[new_default_rows] = True
        exposures = accounts.exposure_at_default(new_default_rows, balances)
        written_down = int((exposures > balances[new_default_rows]).sum())
        balances[new_default_rows] = exposures

    has_no_balance = np.isnan(balances)
    is_used = (counts_as_default | ~accounts.in_default) & ~has_no_balance
    rows = np.flatnonzero(accounts.in_default | is_blank)
    treatment = RowTreatment(is_used[rows], counts_as_default[rows], balances[rows])
    counts = PanelCounts(
        new_defaults=len(new_default_rows),
        repeat_defaults=int(spells.is_repeat.sum()),
        written_down=written_down,
        blank_balances=int(is_blank.sum()),
        never_a_balance=int(has_no_balance.sum()),
        uncertain_defaults=UncertainDefaults.of(accounts),
    )
    return RowValues.write(folder, accounts.column("position", rows), treatment), counts

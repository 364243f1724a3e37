"""Spells of default, and the probation that prolongs them, as functions on plain arrays.

Every array has one entry for each row, and the rows are in order of owner and then month. An owner is an account or
an obligor. A row is given by its index.
"""

from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Integers, Mask

NO_ROW = -1
"""This stands in for the index of a row that does not exist."""


class DefaultSpells(NamedTuple):
    """One entry for each default. A default lasts until its probation is over, so an earlier relapse is no new one."""

    start: Integers
    """The first row in default. If it is also the owner's first row, the default began before the history does."""
    cure: Integers
    """The first later row that is not in default, or NO_ROW if the owner never cures."""
    performing_since: Integers
    """The first row of the performing spell before the default: the owner's last cure, or else its first row."""
    is_repeat: Mask
    """Whether the owner has cured from an earlier default."""


def probation_rows(triggered: Mask, keys: Integers, probation_months: int) -> Mask:
    """Mark the rows in which no cause of default holds, but one held at most `probation_months` months before.

    `keys` are those of `timeline_keys`: one owner's differ by the months between them, and other owners' are far away.
    """
    if not probation_months:
        return np.zeros(len(triggered), bool)
    last_trigger = np.maximum.accumulate(np.where(triggered, keys, 0))
    return ~triggered & (keys - last_trigger <= probation_months)


def find_default_spells(in_default: Mask, first_rows: Integers) -> DefaultSpells:
    """Return each unbroken run of rows in default. `first_rows` has the first row of each owner."""
    was_in_default = np.roll(in_default, 1)
    was_in_default[first_rows] = False
    start = np.flatnonzero(in_default & ~was_in_default)

    owners = np.searchsorted(first_rows, start, "right") - 1
    owners_first_row = first_rows[owners]
    owners_last_row = np.append(first_rows, len(in_default))[owners + 1] - 1

    previous_cure = latest_marked_row(was_in_default & ~in_default, start, owners_first_row)
    is_repeat = previous_cure != NO_ROW
    return DefaultSpells(
        start=start,
        cure=earliest_marked_row(~in_default, start, owners_last_row),
        performing_since=np.where(is_repeat, previous_cure, owners_first_row),
        is_repeat=is_repeat,
    )


def latest_marked_row(marks: Mask, rows: Integers, not_before: Integers) -> Integers:
    """For each of `rows`, return the last marked row from `not_before` up to and including it, or NO_ROW."""
    marked_rows = np.append(NO_ROW, np.flatnonzero(marks))
    latest = marked_rows[np.searchsorted(marked_rows, rows, "right") - 1]
    return np.where(latest >= not_before, latest, NO_ROW)


def earliest_marked_row(marks: Mask, rows: Integers, not_after: Integers) -> Integers:
    """For each of `rows`, return the first marked row from it up to and including `not_after`, or NO_ROW."""
    marked_rows = np.append(np.flatnonzero(marks), len(marks))
    earliest = marked_rows[np.searchsorted(marked_rows, rows)]
    return np.where(earliest <= not_after, earliest, NO_ROW)

"""Each account's months in order, with its defaults, its exit, its holes and its balances."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.book import DAYS_IN_MONTH
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.history.definition import DefaultSignal
from baselcli.history.spells import NO_ROW
from baselcli.history.timeline import Timeline, timeline_keys, timeline_order
from baselcli.tables import months_of_days


@dataclass(frozen=True)
class DefaultRules:
    """The part of the definition of default that looks at more than one row."""

    dpd_limit: float
    """The days past due from which an account is in default."""
    exit_dpd_limit: float | None
    """The days past due from which an account that leaves the file defaults as it leaves."""
    probation_months: int
    last_month: int
    """The last month of the file. An account whose rows end before it has left the book."""


class Holes(NamedTuple):
    """Runs of months, between two rows of an account, that are absent or whose arrears are unknown.

    Each run is given by the timeline keys of its first and last month.
    """

    first: Integers
    last: Integers

    def fall_within(self, keys: Integers, months: int) -> Mask:
        """For each key, return whether any of the `months` months after it is in a hole."""
        return np.searchsorted(self.first, keys + months, "right") > np.searchsorted(self.last, keys, "right")


class Accounts(Timeline):
    """The rows of one bucket, which holds every month of its accounts."""

    def __init__(self, rows: pa.Table, rules: DefaultRules) -> None:
        self.rules = rules
        self._rows = rows.combine_chunks()
        self._ids = self._rows["id"].combine_chunks().dictionary_encode()
        owners = self._ids.indices.to_numpy()
        months = months_of_days(self._rows["day"].to_numpy())
        self._order = timeline_order(owners, months)
        super().__init__(timeline_keys(owners, months).take(self._order))
        self.signals = self.column("signal")
        """The `DefaultSignal` of each row."""
        self.arrears = self.column("arrears")
        """The days past due in each row, or NaN where they are unknown."""

    def column(self, name: str, rows: Integers | None = None) -> Array:
        """Return a column in the timeline's order, for all rows or for these.

        The name is `position`, `day` (in days since 1970), or that of a further column which the job asked for.
        """
        return self._rows[name].to_numpy().take(self._order if rows is None else self._order[rows])

    def ids(self, rows: Integers) -> pa.Array:
        """Return the account's identifier for each of these rows."""
        return self._ids.take(self._order[rows]).dictionary_decode()

    def own_triggers(self, is_material: Mask | None = None) -> Mask:
        """Mark the rows in which the account itself gives a cause of default.

        Arrears count only where `is_material`, if that is given. Where they are unknown, the account stays as it was.
        """
        is_late = self.signals == DefaultSignal.LATE
        if is_material is not None:
            is_late &= is_material
        triggered = (self.signals == DefaultSignal.EVENT) | is_late

        is_unknown = self.signals == DefaultSignal.UNKNOWN
        unknown_rows = np.flatnonzero(is_unknown)
        if len(unknown_rows):
            last_known = self.latest(~is_unknown, unknown_rows)
            triggered[unknown_rows] = (last_known != NO_ROW) & triggered[last_known]

        if self.rules.exit_dpd_limit:
            exits = self.last_rows[self.months[self.last_rows] < self.rules.last_month]
            triggered[exits[self.last_known_arrears(exits) >= self.rules.exit_dpd_limit]] = True
        return triggered

    def find_defaults(self) -> None:
        """Mark the rows in default, by the account's own triggers and probation, and by its obligor's probation."""
        self.mark_defaults(self.own_triggers(), self.rules.probation_months)
        self.on_probation |= self.signals == DefaultSignal.PROBATION
        self.in_default |= self.on_probation

    def has_left(self, rows: Integers) -> Mask:
        """For each of `rows`, return whether its account's rows end before the file does."""
        return self.months[self.last_row(rows)] < self.rules.last_month

    def last_known(self, values: Floats, rows: Integers, otherwise: float = np.nan) -> Floats:
        """Return the values in these rows. A blank takes the account's last value before it, or else `otherwise`.

        It never takes a later value, which would look ahead.
        """
        in_rows = values[rows]
        is_blank = np.isnan(in_rows)
        if is_blank.any():
            source_rows = self.latest(~np.isnan(values), rows[is_blank])
            in_rows[is_blank] = np.where(source_rows == NO_ROW, otherwise, values[source_rows])
        return in_rows

    def last_known_arrears(self, rows: Integers) -> Floats:
        """Return the days past due as last known in each of `rows`, or 0 if they have never been known."""
        return self.last_known(self.arrears, rows, otherwise=0)

    def fill_blanks(self, amounts: Floats) -> Floats:
        """Give each blank the account's last amount before it or, failing that, its first amount after it."""
        is_known = ~np.isnan(amounts)
        if is_known.all():
            return amounts
        blank_rows = np.flatnonzero(~is_known)
        source_rows = self.latest(is_known, blank_rows)
        source_rows = np.where(source_rows == NO_ROW, self.earliest(is_known, blank_rows), source_rows)
        filled = amounts.copy()
        filled[blank_rows] = np.where(source_rows == NO_ROW, np.nan, amounts[source_rows])
        return filled

    def exposure_at_default(self, starts: Integers, balances: Floats) -> Floats:
        """Return the balance in the first row of each default. `balances` come from `fill_blanks`.

        Servicers show a charge-off with the balance already written down to 0, so there it is that of the row before.
        """
        is_written_off = (balances[starts] == 0) & self.continues[starts]
        return balances[np.where(is_written_off, starts - 1, starts)]

    def holes(self, *, could_hide_default: bool = False) -> Holes:
        """Return all holes, or only those that are long enough for the arrears before them to reach the limit."""
        before, after = self._rows_around_holes
        if could_hide_default:
            missing_months = self.keys[after] - self.keys[before] - 1
            worst_possible_dpd = np.fmax(self.arrears[before], 0) + DAYS_IN_MONTH * missing_months
            could_hide = (worst_possible_dpd >= self.rules.dpd_limit) & ~self.in_default[before]
            before = before[could_hide]
            after = after[could_hide]
        return Holes(self.keys[before] + 1, self.keys[after] - 1)

    @cached_property
    def _rows_around_holes(self) -> tuple[Integers, Integers]:
        """The last known row before each hole, and the first known row after it."""
        is_unknown = self.signals == DefaultSignal.UNKNOWN
        if not is_unknown.any():
            before = np.flatnonzero(self.continues[1:] & (np.diff(self.keys) > 1))
            return before, before + 1
        known_rows = np.flatnonzero(~is_unknown)
        jumps = np.flatnonzero(np.diff(self.keys[known_rows]) > 1)
        before = known_rows[jumps]
        after = known_rows[jumps + 1]
        is_same_account = after <= self.last_row(before)
        return before[is_same_account], after[is_same_account]

"""Each account's months in order, with its defaults, its exit, its holes and its balances."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.book import DAYS_IN_MONTH
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.history.definition import Signal
from baselcli.history.timeline import NO_ROW, Timeline, keys_of, order_of
from baselcli.tables import months_of_days


@dataclass(frozen=True)
class Rules:
    """The part of the definition of default that looks at more than one row. Limits are in days past due."""

    limit: float
    exit_limit: float | None
    probation: int
    last_month: int
    """Of the file. An account whose rows end before it has left."""


class Holes(NamedTuple):
    """Runs of months, between two rows of an account, that are absent or unknown. They are given by their keys."""

    first: Integers
    last: Integers

    def fall_within(self, keys: Integers, months: int) -> Mask:
        """Whether any of the `months` months after each key is in a hole."""
        return np.searchsorted(self.first, keys + months, "right") > np.searchsorted(self.last, keys, "right")


class Accounts(Timeline):
    """One bucket's rows, which hold every month of its accounts."""

    def __init__(self, rows: pa.Table, rules: Rules) -> None:
        self.rules, self._rows = rules, rows.combine_chunks()
        self._ids = self._rows["id"].combine_chunks().dictionary_encode()
        owners, months = self._ids.indices.to_numpy(), months_of_days(self._rows["day"].to_numpy())
        self._order = order_of(owners, months)
        super().__init__(keys_of(owners, months).take(self._order))
        self.signals, self.arrears = self.column("signal"), self.column("arrears")

    def column(self, name: str, rows: Integers | None = None) -> Array:
        """A shuffled column in this order: `position`, `day` (since 1970), or an amount that the job asked for."""
        return self._rows[name].to_numpy().take(self._order if rows is None else self._order[rows])

    def ids(self, rows: Integers) -> pa.Array:
        return self._ids.take(self._order[rows]).dictionary_decode()

    def triggers(self, is_material: Mask | None = None) -> Mask:
        """The rows in which the account itself gives a cause of default."""
        is_late = self.signals == Signal.LATE
        triggered = (self.signals == Signal.EVENT) | (is_late if is_material is None else is_late & is_material)
        is_unknown = self.signals == Signal.UNKNOWN
        if len(unknown := np.flatnonzero(is_unknown)):
            last_known = self.latest(~is_unknown, unknown)
            triggered[unknown] = (last_known != NO_ROW) & triggered[last_known]
        if self.rules.exit_limit:
            exits = self.last_rows[self.months[self.last_rows] < self.rules.last_month]
            triggered[exits[self.last_known_arrears(exits) >= self.rules.exit_limit]] = True
        return triggered

    def find_defaults(self) -> None:
        self.mark_defaults(self.triggers(), self.rules.probation)
        self.on_probation |= self.signals == Signal.PROBATION
        self.in_default |= self.on_probation

    def last_known_arrears(self, rows: Integers) -> Floats:
        arrears = self.arrears[rows]
        if (is_unknown := np.isnan(arrears)).any():
            known = self.latest(~np.isnan(self.arrears), rows[is_unknown])
            arrears[is_unknown] = np.where(known == NO_ROW, 0, self.arrears[known])
        return arrears

    def has_left(self, rows: Integers) -> Mask:
        """Whether the account's rows end before the file does."""
        return self.months[self.last_row(rows)] < self.rules.last_month

    @cached_property
    def _rows_around_holes(self) -> tuple[Integers, Integers]:
        if not (is_unknown := self.signals == Signal.UNKNOWN).any():
            before = np.flatnonzero(self.continues[1:] & (np.diff(self.keys) > 1))
            return before, before + 1
        known = np.flatnonzero(~is_unknown)
        steps = np.flatnonzero(np.diff(self.keys[known]) > 1)
        before, after = known[steps], known[steps + 1]
        is_one_account = after <= self.last_row(before)
        return before[is_one_account], after[is_one_account]

    def holes(self, *, could_hide_default: bool = False) -> Holes:
        """A hole could hide a default if it is long enough for the arrears before it to reach the limit."""
        before, after = self._rows_around_holes
        if could_hide_default:
            missing_months = self.keys[after] - self.keys[before] - 1
            reach = np.fmax(self.arrears[before], 0) + DAYS_IN_MONTH * missing_months
            could_hide = (reach >= self.rules.limit) & ~self.in_default[before]
            before, after = before[could_hide], after[could_hide]
        return Holes(self.keys[before] + 1, self.keys[after] - 1)

    def filled(self, amounts: Floats) -> Floats:
        """A blank takes the account's last amount before it or, failing that, its first after it."""
        is_known = ~np.isnan(amounts)
        if is_known.all():
            return amounts
        blank = np.flatnonzero(~is_known)
        source = self.latest(is_known, blank)
        source = np.where(source == NO_ROW, self.earliest(is_known, blank), source)
        amounts = amounts.copy()
        amounts[blank] = np.where(source == NO_ROW, np.nan, amounts[source])
        return amounts

    def exposure_at(self, starts: Integers, balances: Floats) -> Floats:
        """The balance in the first row of a default. Servicers show a charge-off with the balance already written down
        to 0, so there it is that of the row before. `balances` have been `filled`."""
        is_written_off = (balances[starts] == 0) & self.continues[starts]
        return balances[np.where(is_written_off, starts - 1, starts)]

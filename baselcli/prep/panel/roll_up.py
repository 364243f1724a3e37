"""The sums behind a panel: which rows are at risk or default, with what balance, added up by section and period."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.history import Accounts, Doubts
from baselcli.tables import MISSING, Chunk, Condition, Join, Needs, RowValues, Segments, months_of

NO_SECTION = -1


class Marks(NamedTuple):
    """What following the accounts found, over the whole history."""

    defaults: int
    repeat_defaults: int
    written_down: int
    blank_balances: int
    never_a_balance: int
    doubts: Doubts


def mark_rows(counts_stock: bool, folder: Path, accounts: Accounts) -> tuple[str, Marks]:
    """Writes, for each row that is in default or has a blank balance, whether it is used, whether it counts as a
    default, and its balance."""
    reported, episodes = accounts.column("balance"), accounts.episodes
    is_blank, balances = np.isnan(reported), accounts.filled(reported).copy()
    entries = episodes.start[accounts.continues[episodes.start]]
    counts_as_default, written_down = accounts.in_default, 0
    if not counts_stock:
        exposures = accounts.exposure_at(entries, balances)
        written_down = int((exposures > balances[entries]).sum())
        balances[entries] = exposures
        counts_as_default = np.zeros(len(balances), bool)
        counts_as_default[entries] = True
    has_no_balance = np.isnan(balances)
    is_used = (counts_as_default | ~accounts.in_default) & ~has_no_balance
    rows = np.flatnonzero(accounts.in_default | is_blank)
    values = [each[rows] for each in (is_used, counts_as_default, balances)]
    return RowValues.write(folder, accounts.column("position", rows), values), Marks(
        defaults=len(entries),
        repeat_defaults=int(episodes.is_repeat.sum()),
        written_down=written_down,
        blank_balances=int(is_blank.sum()),
        never_a_balance=int(has_no_balance.sum()),
        doubts=Doubts.of(accounts),
    )


class Average(NamedTuple):
    total: Floats
    rows: Floats


class Sums(NamedTuple):
    """Each array has a cell for every section and period, summed over account-months."""

    rows: Floats
    balance: Floats
    defaults: Floats
    defaulted_balance: Floats
    averages: list[Average]
    """One for each mean, and then for each share."""
    without_section: int


def section_codes(sections: Segments, chunk: Chunk) -> pa.RecordBatch:
    return pa.record_batch({"code": sections.codes(chunk)})


@dataclass(frozen=True)
class RollUp:
    sections: Segments
    lookup: Join | None
    date: str
    balance: str
    means: list[str]
    shares: Mapping[str, Condition]
    periods: range
    months_in_period: int

    @property
    def needs(self) -> Needs:
        section = self.lookup.needs if self.lookup else self.sections.needs
        own = Needs([self.balance, *self.means], [self.date]) + section
        return sum((each.needs for each in self.shares.values()), own)

    def _sections(self, chunk: Chunk) -> Integers:
        if self.lookup:
            codes = self.lookup.matches(chunk).content["code"].fill_null(NO_SECTION).to_numpy()
        else:
            codes = self.sections.codes(chunk)
        if MISSING in self.sections.names:
            return np.where(codes == self.sections.names.index(MISSING), NO_SECTION, codes)
        return codes

    def __call__(self, marked_rows: RowValues, chunk: Chunk) -> Sums:
        is_marked, (is_used, counts_as_default, marked_balance) = marked_rows.read(chunk, 3)
        sections = self._sections(chunk)
        used = (sections != NO_SECTION) & (~is_marked | (is_used == 1))
        steps = months_of(chunk.dates(self.date)) // self.months_in_period - self.periods.start
        cells = (sections * len(self.periods) + steps)[used]
        chunk, defaults = chunk.filter(used), counts_as_default[used] == 1
        balance = np.where(is_marked[used], marked_balance[used], chunk.numbers(self.balance))

        def by_cell(values: Array) -> Floats:
            return np.bincount(cells, values, len(self.sections.names) * len(self.periods)).astype(float)

        averages = [
            Average(by_cell(np.nan_to_num(values)), by_cell(~np.isnan(values)))
            for values in map(chunk.numbers, self.means)
        ]
        for condition in self.shares.values():
            holds, is_unknown = condition.test(chunk)
            averages.append(Average(by_cell(holds), by_cell(~is_unknown)))
        return Sums(
            rows=by_cell(np.ones(len(chunk))),
            balance=by_cell(balance),
            defaults=by_cell(defaults),
            defaulted_balance=by_cell(defaults * balance),
            averages=averages,
            without_section=int((sections == NO_SECTION).sum()),
        )

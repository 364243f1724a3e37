"""Adding up the account-months of a history by cell. A cell is one section in one period."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.history import History
from baselcli.prep.panel.at_risk import RowTreatment
from baselcli.prep.panel.spec import PanelSpec
from baselcli.scenario import MAX_SECTIONS
from baselcli.tables import (
    MISSING_LEVEL,
    MONTHS_IN,
    Chunk,
    Condition,
    Join,
    Needs,
    RowValues,
    Segments,
    join,
    months_of,
    open_beside,
)

_NO_SECTION = -1


class CellAverage(NamedTuple):
    """The sums behind one mean or share in each cell, over the rows in which it is known."""

    total: Floats
    known_rows: Floats


class PanelSums(NamedTuple):
    """The sums over the account-months that enter the panel. They add up over chunks.

    Each array has an entry for every cell, by section and then period. A panel can have too many cells for `sum_by`
    to count them without sorting.
    """

    account_months: Floats
    balance: Floats
    defaults: Floats
    defaulted_balance: Floats
    averages: list[CellAverage]
    """The sums for each mean, and then for each share."""
    rows_without_section: int


@dataclass(frozen=True)
class RollUp:
    """The plan of a panel: how a row finds its cell, and what is added up there."""

    sections: Segments
    section_lookup: Join | None
    """The look-up table that gives each row's section, unless the history has that column itself."""
    date_column: str
    balance_column: str
    mean_columns: list[str]
    shares: Mapping[str, Condition]
    periods: range
    months_in_period: int

    @classmethod
    def of(cls, history: History, spec: PanelSpec, periods: range) -> "RollUp":
        table = history.table
        section_table = table if spec.join is None else open_beside(table, spec.join)
        sections = Segments.of(section_table, spec.section, "--section", MAX_SECTIONS)
        section_lookup = None
        if spec.on:
            section_lookup = join(table, section_table, spec.on, partial(_section_codes, sections), sections.needs)
        return cls(
            sections=sections,
            section_lookup=section_lookup,
            date_column=history.date_column,
            balance_column=table.column(spec.balance, "--balance"),
            mean_columns=[table.column(name, "--mean") for name in spec.mean],
            shares={name: Condition.on(table, text, f"--share {name}") for name, text in spec.share.items()},
            periods=periods,
            months_in_period=MONTHS_IN[spec.frequency],
        )

    @property
    def needs(self) -> Needs:
        needs = Needs([self.balance_column, *self.mean_columns], [self.date_column])
        needs += self.section_lookup.needs if self.section_lookup else self.sections.needs
        return sum((condition.needs for condition in self.shares.values()), needs)

    def sum_chunk(self, special_rows: RowValues, chunk: Chunk) -> PanelSums:
        """Add up one chunk. `special_rows` has the `RowTreatment` of the rows that do not enter as they are."""
        is_special, values = special_rows.read(chunk, len(RowTreatment._fields))
        treatment = RowTreatment(*values)
        sections = self._sections_of(chunk)
        is_used = (sections != _NO_SECTION) & (~is_special | (treatment.is_used == 1))
        period_places = months_of(chunk.dates(self.date_column)) // self.months_in_period - self.periods.start
        cells = (sections * len(self.periods) + period_places)[is_used]

        chunk = chunk.filter(is_used)
        is_default = treatment.counts_as_default[is_used] == 1
        balance = np.where(is_special[is_used], treatment.balance[is_used], chunk.numbers(self.balance_column))
        return PanelSums(
            account_months=self._sum_by_cell(cells, np.ones(len(chunk))),
            balance=self._sum_by_cell(cells, balance),
            defaults=self._sum_by_cell(cells, is_default),
            defaulted_balance=self._sum_by_cell(cells, is_default * balance),
            averages=self._averages(cells, chunk),
            rows_without_section=int((sections == _NO_SECTION).sum()),
        )

    def _sum_by_cell(self, cells: Integers, values: Array) -> Floats:
        return np.bincount(cells, values, len(self.sections.names) * len(self.periods)).astype(float)

    def _averages(self, cells: Integers, chunk: Chunk) -> list[CellAverage]:
        """Return the sums for each mean, and then for each share."""
        averages = []
        for column in self.mean_columns:
            values = chunk.numbers(column)
            total = self._sum_by_cell(cells, np.nan_to_num(values))
            averages.append(CellAverage(total, self._sum_by_cell(cells, ~np.isnan(values))))
        for condition in self.shares.values():
            holds, is_unknown = condition.test(chunk)
            averages.append(CellAverage(self._sum_by_cell(cells, holds), self._sum_by_cell(cells, ~is_unknown)))
        return averages

    def _sections_of(self, chunk: Chunk) -> Integers:
        """Return each row's section, or `_NO_SECTION` where that is blank or the look-up has no match."""
        if self.section_lookup:
            codes = self.section_lookup.matches(chunk).content["code"].fill_null(_NO_SECTION).to_numpy()
        else:
            codes = self.sections.codes(chunk)
        if MISSING_LEVEL in self.sections.names:
            return np.where(codes == self.sections.names.index(MISSING_LEVEL), _NO_SECTION, codes)
        return codes


def _section_codes(sections: Segments, chunk: Chunk) -> pa.RecordBatch:
    return pa.record_batch({"code": sections.codes(chunk)})

"""What is computed for each loan-period: its predicted hazards, and its segment, band of ages and calendar year."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, HazardModel
from baselcli.notices import note
from baselcli.sample import MAX_AGE, ROUND_MONTHS, Exit, read_exits
from baselcli.tables import MONTHS_IN, Chunk, Needs, Segments, Table, months_of
from baselcli.validate.pipeline.periods import MONTH

AGE = "age"
CONDITIONAL_PD = "pd"
PREPAYMENT_HAZARD = "prepayment"
PREPAID = "prepaid"
SEGMENT = "segment"
AGE_BAND = "age_band"
YEAR = "year"
COLUMN_COUNT = 8

BEYOND_AGES = note("ages_beyond_model", "at an age that the model was not fitted on, given the nearest that it was")
_MAX_SEGMENTS = 400
_FIRST_YEAR_OF_MONTHS = 1970
"""`months_of` counts from the start of this year."""


@dataclass(frozen=True)
class LoanPeriodColumns:
    """Computes the columns that `validate lifetime` sums."""

    model: HazardModel
    event: str
    """The column that says how each period ended."""
    segments: Segments
    date: str | None
    years: range
    """The calendar years from the first in the date column to the last."""

    @classmethod
    def of(cls, table: Table, model: HazardModel, event: str, by: str | None, date: str | None) -> "LoanPeriodColumns":
        """By default the segments are in the column `vintage` and the dates in `period`, as `prep lifetime` writes."""
        date = table.optional_column(date, "--date") or _default_date_column(table)
        years = table.sum(partial(_distinct_years, date), Needs(text=[date]), "Reading dates") if date else set()
        segments = Segments.of(table, by or table.find("vintage"), limit=_MAX_SEGMENTS)
        return cls(model, event, segments, date, range(min(years, default=0), max(years, default=0) + 1))

    @property
    def needs(self) -> Needs:
        return self.model.needs + self.segments.needs + Needs([self.event], [self.date])

    @property
    def age_edges(self) -> list[int]:
        """Return the first age of each band but the first, in the model's periods. Bands end at whole years."""
        months_per_period = MONTHS_IN[self.model.frequency]
        return sorted({months // months_per_period + 1 for months in ROUND_MONTHS if months % 12 == 0})

    @property
    def age_band_names(self) -> list[str]:
        """Return the name of each band of ages, such as "13 to 24"."""
        names = []
        first = 1
        for edge in self.age_edges:
            last = edge - 1
            names.append(f"{first} to {last}" if last > first else str(first))
            first = edge
        return [*names, f"{first} and over"]

    def __call__(self, rows: AuditedRows) -> dict[str, Floats]:
        chunk = rows.chunk
        ages = chunk.required(self.model.age, 0, MAX_AGE)
        rows.count(self.model.age, BEYOND_AGES, self.model.within_fitted_ages(ages) != ages)
        hazards = self.model.hazards(rows)
        columns = {
            AGE: ages,
            CONDITIONAL_PD: hazards.default,
            PREPAYMENT_HAZARD: hazards.prepayment,
            PREPAID: (read_exits(chunk, self.event) == Exit.PREPAID).astype(float),
            SEGMENT: self.segments.codes(chunk).astype(float),
            AGE_BAND: np.searchsorted(self.age_edges, ages, "right").astype(float),
        }
        if self.date:
            months = months_of(chunk.required_dates(self.date)) - 12 * (self.years.start - _FIRST_YEAR_OF_MONTHS)
            columns |= {MONTH: months.astype(float), YEAR: (months // 12).astype(float)}
        return columns


def _default_date_column(table: Table) -> str | None:
    """Return the column `period`, if the table has one and it holds dates."""
    period = table.find("period")
    return period if period and table.kinds([period])[period] == "date" else None


def _distinct_years(date: str, chunk: Chunk) -> set[int]:
    return set(np.unique(_FIRST_YEAR_OF_MONTHS + months_of(chunk.required_dates(date)) // 12).tolist())

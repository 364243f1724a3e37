"""The long-run default rate: the simple mean of the cohorts' rates (EBA/GL/2017/16, paragraphs 81 and 84)."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy import special

from baselcli.calibration.pd.result import CohortDefaultRate, YearDefaultRate
from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.results import whole
from baselcli.sample import ACTUAL, GroupsOfRows, SampleRows, codes_of, one_group
from baselcli.tables import MONTHS_IN, Chunk, Frequency, period_label

MIN_YEARS = 5
"""A long-run default rate needs a history of this many years (CRE36.79 and 36.82)."""
COHORT_MONTH = "month"
"""The column of a calibration's rows that holds the month of the cohort's date."""


@dataclass(frozen=True)
class CohortCounts:
    """The numbers of loans and of defaults, with a row for each cohort in order of time and a column for each grade."""

    periods: list[int]
    frequency: Frequency
    loans: Floats
    defaults: Floats

    @classmethod
    def of(
        cls, rows: SampleRows, frequency: Frequency, grade_of: GroupsOfRows = one_group, grade_count: int = 1
    ) -> Self:
        """Count rows that all have outcomes. `grade_of` gives each row's grade, as a number from 0."""
        totals = rows.totals_by(partial(_cell_of, MONTHS_IN[frequency], grade_of, grade_count), defaults=ACTUAL)
        if not len(totals.groups):
            raise InputError(f"--long-run needs outcomes, and no row of {rows.table.name} has one.")
        periods = np.unique(totals.groups // grade_count)
        cells = (periods[:, None] * grade_count + np.arange(grade_count)).ravel()
        loans = totals.at("n", cells).reshape(-1, grade_count)
        defaults = totals.at("defaults", cells).reshape(-1, grade_count)
        return cls(periods.tolist(), frequency, loans, defaults)

    @property
    def rates(self) -> Floats:
        """The default rate of each cohort, over all grades."""
        return self.defaults.sum(axis=1) / self.loans.sum(axis=1)

    @property
    def long_run_rate(self) -> float:
        return float(self.rates.mean())

    def grade_rates(self, cohorts: Mask | slice = slice(None)) -> list[float | None]:
        """Return each grade's mean default rate over all cohorts, or over the chosen ones."""
        by_grade = zip(self.loans[cohorts].T, self.defaults[cohorts].T, strict=True)
        return [_mean_rate(loans, defaults) for loans, defaults in by_grade]

    def years_covered(self, window_months: int) -> float:
        """Return the years from the first cohort to the end of the last cohort's performance window."""
        return ((self.periods[-1] - self.periods[0]) * MONTHS_IN[self.frequency] + window_months) / 12

    def upper_bound(self, confidence: float, window_months: int) -> float | None:
        """Return Student's upper confidence bound of the long-run rate, from the spread between the cohorts.

        Cohorts whose windows overlap are not independent, so they count as the number of whole windows that they span.
        With fewer than two of those, there is no bound.
        """
        independent_cohorts = min(len(self.periods), 12 * self.years_covered(window_months) / window_months)
        if independent_cohorts < 2:
            return None
        degrees_of_freedom = independent_cohorts - 1
        std_error = float(self.rates.std()) / math.sqrt(degrees_of_freedom)
        return self.long_run_rate + float(special.stdtrit(degrees_of_freedom, confidence)) * std_error

    def cohort_rates(self) -> list[CohortDefaultRate]:
        return [
            CohortDefaultRate(
                period=period_label(period, self.frequency),
                n=whole(loans.sum()),
                defaults=whole(defaults.sum()),
                default_rate=float(rate),
            )
            for period, loans, defaults, rate in zip(self.periods, self.loans, self.defaults, self.rates, strict=True)
        ]

    def year_rates(self, grade_names: list[str]) -> list[YearDefaultRate]:
        """Return each year's default rate, which is the mean of the rates of the cohorts that start in it."""
        year_of_cohort = np.array(self.periods) * MONTHS_IN[self.frequency] // 12
        years = []
        for year in np.unique(year_of_cohort).tolist():
            in_year = year_of_cohort == year
            years.append(
                YearDefaultRate(
                    period=period_label(year, "year"),
                    cohorts=int(in_year.sum()),
                    n=whole(self.loans[in_year].sum()),
                    defaults=whole(self.defaults[in_year].sum()),
                    default_rate=float(self.rates[in_year].mean()),
                    by_grade=dict(zip(grade_names, self.grade_rates(in_year), strict=True)) if grade_names else None,
                )
            )
        return years


def _cell_of(months_in_period: int, grade_of: GroupsOfRows, grade_count: int, chunk: Chunk) -> Integers:
    """Return one number for each row that stands for both its cohort and its grade."""
    periods = codes_of(chunk, COHORT_MONTH) // months_in_period
    return periods * grade_count + grade_of(chunk)


def _mean_rate(loans: Floats, defaults: Floats) -> float | None:
    """Return the simple mean of the default rates of the cohorts that have loans, or None if none has."""
    has_loans = loans > 0
    return float((defaults[has_loans] / loans[has_loans]).mean()) if has_loans.any() else None

"""The long-run default rate: the simple mean of the cohorts' rates (EBA/GL/2017/16, paragraphs 81 and 84)."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from baselcli.calibration.means import MONTH
from baselcli.calibration.result import CohortRate, YearRate
from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Mask
from baselcli.results import whole
from baselcli.sample import ACTUAL, Codes, SampleRows, codes_of, column_of, one_group, weights_of
from baselcli.tables import MONTHS_IN, Chunk, Frequency, period_label, sums_by

LEAST_YEARS = 5
"""CRE36.79 and 36.82."""


@dataclass(frozen=True)
class Cohorts:
    """`rows` and `defaults` are (cohorts, grades), in the order of time."""

    periods: list[int]
    frequency: Frequency
    rows: Floats
    defaults: Floats

    @classmethod
    def of(cls, known: SampleRows, frequency: Frequency, grade_of: Codes = one_group, grades: int = 1) -> "Cohorts":
        by_period = known.sum(partial(_sums, MONTHS_IN[frequency], grade_of, grades), "Counting cohorts")
        if not by_period:
            raise InputError(f"--long-run needs outcomes, and no row of {known.table.name} has one.")
        sums = np.stack([by_period[period] for period in sorted(by_period)])
        return cls(sorted(by_period), frequency, sums[..., 0], sums[..., 1])

    @property
    def rates(self) -> Floats:
        return self.defaults.sum(axis=1) / self.rows.sum(axis=1)

    @property
    def long_run_rate(self) -> float:
        return float(self.rates.mean())

    def grade_rates(self, among: Mask | slice = slice(None)) -> list[float | None]:
        """Each grade's mean rate over the cohorts in which it has rows."""
        rows, defaults = self.rows[among].T, self.defaults[among].T
        return [float((d[n > 0] / n[n > 0]).mean()) if n.any() else None for n, d in zip(rows, defaults, strict=True)]

    def years_covered(self, window: int) -> float:
        """From the first cohort to the end of the last one's window."""
        return ((self.periods[-1] - self.periods[0]) * MONTHS_IN[self.frequency] + window) / 12

    def upper_bound(self, confidence: float, window: int) -> float | None:
        """Of the long-run rate, from the spread between the cohorts. Windows that overlap count as the number of
        whole windows that they span. None with fewer than two of those."""
        independent = min(len(self.periods), 12 * self.years_covered(window) / window)
        if independent < 2:
            return None
        std_error = float(self.rates.std()) / math.sqrt(independent - 1)
        return self.long_run_rate + float(special.stdtrit(independent - 1, confidence)) * std_error

    def cohort_rates(self) -> list[CohortRate]:
        return [
            CohortRate(period_label(period, self.frequency), whole(rows.sum()), whole(defaults.sum()), float(rate))
            for period, rows, defaults, rate in zip(self.periods, self.rows, self.defaults, self.rates, strict=True)
        ]

    def year_rates(self, grades: list[str]) -> list[YearRate]:
        """A year's rate is the mean of those of the cohorts that start in it."""
        years, found = np.array(self.periods) * MONTHS_IN[self.frequency] // 12, []
        for year in np.unique(years).tolist():
            within = years == year
            found.append(
                YearRate(
                    period=period_label(year, "year"),
                    cohorts=int(within.sum()),
                    n=whole(self.rows[within].sum()),
                    defaults=whole(self.defaults[within].sum()),
                    default_rate=float(self.rates[within].mean()),
                    by_grade=dict(zip(grades, self.grade_rates(within), strict=True)) if grades else None,
                )
            )
        return found


def _sums(length: int, grade_of: Codes, grades: int, chunk: Chunk) -> dict[int, Floats]:
    periods, places = np.unique(codes_of(chunk, MONTH) // length, return_inverse=True)
    weights = weights_of(chunk)
    sums = sums_by(
        places * grades + grade_of(chunk), len(periods) * grades, [weights, weights * column_of(chunk, ACTUAL)]
    )
    return dict(zip(periods.tolist(), sums.reshape(len(periods), grades, 2), strict=True))

"""The years of a dated sample. Each is one draw of the economy, so their mean varies less than any one of them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.lgd_tests import MeanDifference
from baselcli.sample import MeanComparison

MIN_LONG_RUN_YEARS = 5
"""A long-run average takes at least five years (CRE36.79). Fewer may well be all good, or all bad."""
_MIN_EFFECTIVE_YEARS = 3
"""Five years are no long run if nearly all of the rows are in one or two of them."""
_DEFAULTS_FOR_FULL_WEIGHT = 20
"""The default rate of a year that expects fewer defaults is mostly noise, so that year counts for less."""


@dataclass(frozen=True)
class YearlyMeans:
    """The mean prediction and the mean outcome of a group of loans, in each year in which it has rows.

    A year is twelve months, counted from the group's first month.
    """

    rows: Floats
    predicted: Floats
    observed: Floats
    weights: Floats
    """Each year's share in the long-run mean."""
    downturn_uplift: float = 0.0
    """The mean downturn estimate less the mean prediction. It is 0 if there is no downturn estimate."""

    @classmethod
    def of(cls, months: Integers, rows: Floats, predicted: Floats, observed: Floats, *, is_pd: bool) -> "YearlyMeans":
        """Gather the totals of the months into years.

        A long-run PD is the simple mean of the years' default rates (EBA/GL/2017/16, 81). A long-run LGD or CCF is the
        mean over all defaults, so that a year counts by its rows (EBA/GL/2017/16, 150; CRE36.90).
        """
        _, year_of_month, months_in_year = np.unique(
            (months - months.min()) // 12, return_inverse=True, return_counts=True
        )
        yearly_rows = np.bincount(year_of_month, rows).astype(float)
        weights = yearly_rows
        if is_pd:
            weights = _weights_of_default_rates(yearly_rows, months_in_year, predicted.sum() / rows.sum())
        return cls(
            rows=yearly_rows,
            predicted=np.bincount(year_of_month, predicted) / yearly_rows,
            observed=np.bincount(year_of_month, observed) / yearly_rows,
            weights=weights / weights.sum(),
        )

    @property
    def count(self) -> int:
        return len(self.rows)

    @property
    def effective_count(self) -> float:
        """Return the number of years of equal weight whose mean would vary as much."""
        return 1 / float(self.weights @ self.weights)

    @property
    def is_long_run(self) -> bool:
        return self.count >= MIN_LONG_RUN_YEARS and self.effective_count >= _MIN_EFFECTIVE_YEARS

    def mean_gap(self) -> MeanDifference:
        """Return the mean of outcome less prediction, with the standard error that the years themselves show.

        For years of equal weight this is the normal test of BCBS Working Paper 14, with Student's t.
        """
        gaps = self.observed - self.predicted
        mean = float(self.weights @ gaps)
        df = self.effective_count - 1
        variance = float(self.weights**2 @ (gaps - mean) ** 2) * self.effective_count / df
        return MeanDifference(mean, math.sqrt(variance), df)

    def long_run_level(self, pooled: MeanComparison) -> MeanComparison:
        """Return the sums of a single pool that has the long-run means, and as much sampling error as they have."""
        n = 1 / float(self.weights**2 @ (1 / self.rows))
        predicted = float(self.weights @ self.predicted)
        distribution = pooled.pd_distribution
        if distribution and pooled.predicted:
            distribution = distribution._replace(pds=np.minimum(distribution.pds * predicted / pooled.predicted, 1))
        observed = float(self.weights @ self.observed)
        return replace(
            pooled, n=n, total_predicted=n * predicted, total_observed=n * observed, pd_distribution=distribution
        )


def _weights_of_default_rates(rows: Floats, months_in_year: Integers, mean_pd: float) -> Floats:
    """Weight the years equally, but for those that expect few defaults and a last one that is incomplete."""
    rows_for_full_weight = _DEFAULTS_FOR_FULL_WEIGHT / mean_pd if mean_pd > 0 else math.inf
    weights = np.minimum(rows, rows_for_full_weight)
    if len(rows) > 1:
        completeness = months_in_year[-1] / months_in_year[-2]
        weights[-1] = min(weights[-1], completeness * rows_for_full_weight)
    return weights


@dataclass(frozen=True, kw_only=True)
class DatedComparison(MeanComparison):
    """The predicted and the observed mean of a group of rows that have dates."""

    years: YearlyMeans


def years_of(level: MeanComparison) -> YearlyMeans | None:
    """Return the years behind a comparison, or None if its rows have no dates."""
    return level.years if isinstance(level, DatedComparison) else None

"""Predicted against observed means, by group: the evidence on which a calibration is set and judged."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.pd_tests import jeffreys_quantile
from baselcli.sample.columns import ACTUAL, WEIGHT, GroupsOfRows, ValuesOfRows, column_of, one_group, optional_column_of
from baselcli.sample.rows import SampleRows
from baselcli.tables import Chunk, GroupTotals, sum_by

_SUMS = ("n", "predicted", "observed", "squared_error")

# A PD's band is the leading bits of its floating-point number, which give four bands to each doubling from 2^−20 up.
_DROPPED_BITS = 50
_LOWEST_BAND = 4 * (1023 - 20)
_HIGHEST_BAND = 4 * 1023


class PdDistribution(NamedTuple):
    """How the PDs of a group are spread over narrow bands."""

    pds: Floats
    """The mean PD in each band."""
    shares: Floats
    """Each band's share of the rows."""


@dataclass(frozen=True)
class MeanComparison:
    """The predicted and the observed mean of one group of rows. All sums are weighted."""

    n: float
    total_predicted: float
    total_observed: float
    squared_gaps: float
    """The sum of the squared differences between outcome and prediction."""
    design_effect: float
    """The factor by which sampling and clusters raise the variance of the difference between the two means."""
    pd_distribution: PdDistribution | None = None
    """The spread of the predictions, which only `compare_means` gives, and only for PDs."""

    @property
    def predicted(self) -> float:
        return self.total_predicted / self.n

    @property
    def observed(self) -> float:
        return self.total_observed / self.n

    @property
    def effective_n(self) -> float:
        """The number of independent rows that would hold as much information."""
        return self.n / self.design_effect

    @property
    def effective_defaults(self) -> float:
        """The number of defaults among the `effective_n` rows."""
        return min(max(self.total_observed, 0), self.n) / self.design_effect


def compare_means(rows: SampleRows, predicted: ValuesOfRows, *, is_pd: bool) -> MeanComparison:
    """Compare the mean prediction with the mean outcome over all the rows."""
    if not is_pd:
        return compare_means_by(rows, predicted, one_group, groups=1, is_pd=False)[0]
    by_band = _totals_by(rows, predicted, partial(_pd_band, predicted))
    overall = np.array([[by_band.overall.sums[name] for name in _SUMS]])
    [comparison] = compare_summed_means(overall, rows, predicted, one_group, is_pd=True)
    band_sizes = by_band.sums["n"]
    mean_pds = np.minimum(by_band.sums["predicted"] / band_sizes, 1)
    return replace(comparison, pd_distribution=PdDistribution(mean_pds, band_sizes / comparison.n))


def compare_means_by(
    rows: SampleRows, predicted: ValuesOfRows, codes: GroupsOfRows, groups: int, *, is_pd: bool
) -> list[MeanComparison]:
    """Compare the means in each of the groups that `codes` numbers. A group may have no rows."""
    totals = _totals_by(rows, predicted, codes)
    sums = np.column_stack([totals.column(name, groups) for name in _SUMS])
    return compare_summed_means(sums, rows, predicted, codes, is_pd=is_pd)


def compare_summed_means(
    sums: Floats, rows: SampleRows, predicted: ValuesOfRows, codes: GroupsOfRows, *, is_pd: bool
) -> list[MeanComparison]:
    """Compare the means of groups whose sums are known already, and find their design effects.

    `sums` has a row for each group, with its weight, predictions, outcomes and squared errors.
    """
    groups = len(sums)
    n, total_predicted, total_observed, _ = sums.T
    # The predictions are moved to each group's observed mean, or a wrong mean would pass for dependence and so hide
    # itself. PDs are moved by a factor, and other predictions by an amount.
    scale = np.ones(groups)
    offset = np.zeros(groups)
    if is_pd:
        has_both_outcomes = (total_observed > 0) & (total_observed < n)
        np.divide(total_observed, total_predicted, out=scale, where=has_both_outcomes & (total_predicted > 0))
    else:
        np.divide(total_observed - total_predicted, n, out=offset, where=n > 0)
    design_effects = rows.design_effects(partial(_centred_residuals, predicted, codes, scale, offset), groups)
    return [MeanComparison(*fields) for fields in np.column_stack([sums, design_effects]).tolist()]


def default_rate_interval(level: MeanComparison, confidence: float = 0.9) -> tuple[float, float]:
    """Return the Jeffreys interval of the observed default rate. A PD below the 90% interval gets an amber light."""
    low = jeffreys_quantile(level.effective_n, level.effective_defaults, (1 - confidence) / 2)
    high = jeffreys_quantile(level.effective_n, level.effective_defaults, (1 + confidence) / 2)
    return low, high


def looks_undersampled(level: MeanComparison, non_default_share: float) -> bool:
    """Return whether the sample seems to have kept only this share of its non-defaults.

    Undersampling divides the odds of default by the share. The test is whether the observed odds are nearer, on a log
    scale, to the predicted odds so divided than to the predicted odds themselves.
    """
    observed = level.observed
    predicted = level.predicted
    return non_default_share < 1 and observed * (1 - predicted) * non_default_share**0.5 > predicted * (1 - observed)


def _totals_by(rows: SampleRows, predicted: ValuesOfRows, codes: GroupsOfRows) -> GroupTotals:
    return rows.sum(partial(_sum_chunk, predicted, codes), "Validating")


def _sum_chunk(predicted: ValuesOfRows, codes: GroupsOfRows, chunk: Chunk) -> GroupTotals:
    predictions = predicted(chunk)
    outcomes = column_of(chunk, ACTUAL)
    weights = optional_column_of(chunk, WEIGHT)
    squared_errors = (outcomes - predictions) ** 2
    return sum_by(codes(chunk), weights, predicted=predictions, observed=outcomes, squared_error=squared_errors)


def _pd_band(predicted: ValuesOfRows, chunk: Chunk) -> Integers:
    leading_bits = predicted(chunk).view(np.int64) >> _DROPPED_BITS
    return np.clip(leading_bits, _LOWEST_BAND, _HIGHEST_BAND) - _LOWEST_BAND


def _centred_residuals(
    predicted: ValuesOfRows, codes: GroupsOfRows, scale: Floats, offset: Floats, chunk: Chunk
) -> tuple[Integers, Floats]:
    group = codes(chunk)
    return group, column_of(chunk, ACTUAL) - scale[group] * predicted(chunk) - offset[group]

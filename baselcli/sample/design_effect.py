"""The design effect: the variance of a sum over a sample, divided by what it would be for independent rows.

Rows that are sampled, or that belong to one account, hold less information than their number suggests. A test is
therefore made on the effective numbers of rows and defaults, which are the real numbers over the design effect.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats, Integers

_QUANTILE = 0.975
"""Few clusters give a noisy variance. It is widened so that at this quantile a normal test is Student's t-test."""


class SquaredContributions(NamedTuple):
    """Three estimates of the variance of `Σ w·e` in each group, where a row has the weight w and the residual e."""

    of_repeated_rows: Floats
    """The sum `Σ w·e²`, which is the variance if a row of weight w is w independent rows."""
    of_sampled_rows: Floats
    """The sum `Σ (w·e)²`, which is the variance if each row is one observation that was sampled."""
    of_clusters: Floats
    """The sum of the square of each cluster's `Σ w·e`, which is the variance if only clusters are independent."""
    clusters: Floats
    """The number of clusters."""


def squared_contributions(
    residuals: Floats, weights: Floats, group_of_row: Integers, groups: int, cluster_of_row: Integers | None
) -> SquaredContributions:
    """Return the sums of squares of some rows. They add up over chunks, as long as no cluster is split between two."""

    def by_group(group_numbers: Integers, values: Floats | None) -> Floats:
        return np.bincount(group_numbers, values, groups).astype(float)

    weighted = weights * residuals
    of_repeated_rows = by_group(group_of_row, weighted * residuals)
    of_sampled_rows = by_group(group_of_row, weighted**2)
    if cluster_of_row is None:
        return SquaredContributions(of_repeated_rows, of_sampled_rows, np.zeros(groups), np.zeros(groups))
    # A cell holds the rows of one cluster that are in one group.
    cells, cell_of_row = np.unique(cluster_of_row * groups + group_of_row, return_inverse=True)
    cell_totals = np.bincount(cell_of_row, weighted, len(cells)).astype(float)
    group_of_cell = cells % groups
    of_clusters = by_group(group_of_cell, cell_totals**2)
    return SquaredContributions(of_repeated_rows, of_sampled_rows, of_clusters, by_group(group_of_cell, None))


def design_effects_from(squares: SquaredContributions, *, is_sampled: bool, is_clustered: bool) -> Floats:
    """Return the design effect of each group. Clustering can only raise it.

    With G clusters, their variance is multiplied by `G / (G − 1) × (t / z)²`, where t is the quantile of Student's
    distribution with G − 1 degrees of freedom and z that of the normal distribution.
    """
    if_independent = squares.of_repeated_rows
    variance = squares.of_sampled_rows if is_sampled else if_independent
    if is_clustered:
        freedom = np.maximum(squares.clusters - 1, 1)
        quantile_ratio = special.stdtrit(freedom, _QUANTILE) / special.ndtri(_QUANTILE)
        widening = (freedom + 1) / freedom * quantile_ratio**2
        variance = np.maximum(variance, widening * squares.of_clusters)
    return np.divide(variance, if_independent, out=np.ones(len(variance)), where=if_independent > 0)

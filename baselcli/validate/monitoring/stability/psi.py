"""The population stability index (PSI), and the test of whether chance explains a shift."""

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats


def psi_by_bin(base_shares: Floats, current_shares: Floats, empty_share: float) -> Floats:
    """Return each bin's term of the PSI, which is `(current − base) · ln(current / base)`. The PSI is their sum.

    `empty_share` stands in for a share of 0, whose logarithm does not exist.
    """
    base = np.where(base_shares == 0, empty_share, base_shares)
    current = np.where(current_shares == 0, empty_share, current_shares)
    return (current - base) * np.log(current / base)


def homogeneity_p_value(base_counts: Floats, current_counts: Floats) -> float:
    """Return the p-value of Pearson's chi-squared test that two samples come from one population.

    Each argument has a sample's number of rows in each bin.
    """
    counts = np.stack([base_counts, current_counts])
    counts = counts[:, counts.any(axis=0)]
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    statistic = ((counts - expected) ** 2 / expected).sum()
    degrees_of_freedom = max(counts.shape[1] - 1, 1)
    return float(special.chdtrc(degrees_of_freedom, statistic))

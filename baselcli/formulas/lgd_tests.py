"""Tests and ranking measures for LGD models."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats
from baselcli.results import HypothesisTest

SEGMENT_EDGES = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0])
"""The edges of the ECB's twelve LGD segments. A segment includes its lower edge. A negative LGD joins the lowest."""
MAX_POOLS = 20
ROUNDING = 1e-9
"""A difference below this is taken for a rounding error."""


@dataclass(frozen=True)
class MeanDifference:
    """The mean of some differences, such as realised less predicted LGD, with its standard error.

    If there is no standard error, `reason` says why.
    """

    mean: float
    std_error: float | None
    df: float
    reason: str | None = None

    @classmethod
    def of(cls, n: float, total: float, squares: float, design_effect: float = 1) -> "MeanDifference":
        """Build it from the number of differences, their sum and their sum of squares."""
        effective = n / design_effect
        if effective <= 1:
            return cls(total / n, None, 0, "there is only one row")
        variance = (squares / n - (total / n) ** 2) * effective / (effective - 1)
        # An exact model leaves only rounding errors, and a t-test on those would be a matter of luck.
        if variance <= max(1e-14 * squares / n, ROUNDING**2):
            return cls(total / n, None, effective - 1, "the differences do not vary")
        return cls(total / n, math.sqrt(variance / effective), effective - 1)

    def upper_tail(self, shared_spread: float = 0) -> float | None:
        """Return the probability of a mean this high if the true mean is 0.

        `shared_spread` is the standard deviation of a shock that all rows have in common, such as a bad year.
        """
        if self.df <= 0:
            return None
        if error := math.hypot(self.std_error or 0, shared_spread):
            return float(special.stdtr(self.df, -self.mean / error))
        return 0.0 if self.mean > ROUNDING else 1.0

    def __neg__(self) -> "MeanDifference":
        return replace(self, mean=-self.mean)

    def __abs__(self) -> "MeanDifference":
        return replace(self, mean=abs(self.mean))

    def test(self, name: str, null: str, *, two_sided: bool = False) -> HypothesisTest:
        """Run Student's t-test that the true mean is at most 0, or with `two_sided` that it is 0."""
        if self.std_error is None:
            return HypothesisTest(name, null, reason=self.reason)
        t = self.mean / self.std_error
        p_value = 2 * special.stdtr(self.df, -abs(t)) if two_sided else special.stdtr(self.df, -t)
        return HypothesisTest(name, null, t, float(p_value), self.df)


class GeneralisedAuc(NamedTuple):
    value: float
    std_error: float
    influence: Floats
    """The influence on the value of one row in each cell, up to a common factor."""


def generalised_auc(counts: Floats) -> GeneralisedAuc | None:
    """Return the generalised AUC, `(Somers' D + 1)/2`, and its standard error.

    `counts` has a row for each estimated segment and a column for each realised one, both in rising order. The result
    is None if all estimates are in one segment. See ECB validation reporting, Annex 3.2.
    """
    rows, columns = (np.sign(np.arange(size)[:, None] - np.arange(size)) for size in counts.shape)
    net = rows @ counts @ columns.T  # The concordant less the discordant partners of each cell.
    total = counts.sum()
    row_totals = counts.sum(axis=1, keepdims=True)
    pairs = total**2 - (row_totals**2).sum()  # The pairs of loans with different estimates.
    surplus = (counts * net).sum()
    if pairs <= 1e-12 * total**2:
        return None
    influence = (pairs * net - surplus * (total - row_totals)) / pairs**2
    return GeneralisedAuc(float((surplus / pairs + 1) / 2), math.sqrt((counts * influence**2).sum()), influence)


def clar(counts: Floats) -> float:
    """Return Ozdemir and Miu's cumulative LGD accuracy ratio (CLAR), from a square table of counts on one scale."""
    tails = np.cumsum(np.cumsum(counts[::-1, ::-1], axis=0), axis=1) / counts.sum()
    return float(2 * np.trapezoid(np.append(0, np.diag(tails)), np.append(0, tails[:, -1])))


def capture_area(sizes: Floats, losses: Floats) -> float:
    """Return the area between the loss capture curve and the diagonal. The cells come in rising order of rank."""
    captured = np.append(0, np.cumsum(losses[::-1])) / losses.sum()
    passed = np.append(0, np.cumsum(sizes[::-1])) / sizes.sum()
    return float(np.trapezoid(captured, passed) - 0.5)

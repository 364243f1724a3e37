"""Tests and ranking measures for LGD models."""

import math

import numpy as np
from scipy import special

from baselcli.stats.arrays import Floats, Integers
from baselcli.stats.hypothesis_test import HypothesisTest

SEGMENT_EDGES = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0])
MOST_POOLS = 20


def segment_of(lgd: Floats) -> Integers:
    """The ECB's twelve segments, closed on the left. A negative LGD joins the lowest."""
    return np.searchsorted(SEGMENT_EDGES, lgd + 1e-12, "right")  # 1 − 0.9 is a shade under 0.1.


def mean_test(name: str, null: str, n: float, total: float, squares: float, two_sided: bool) -> HypothesisTest:
    """Student's test that differences with this sum and sum of squares have a mean of 0, or of at most 0."""
    if n <= 1:
        return HypothesisTest(name, null, reason="there is only one row")
    variance = (squares - total * total / n) / (n - 1)
    if variance <= 1e-14 * squares / n:
        return HypothesisTest(name, null, reason="the differences do not vary")
    t = total / math.sqrt(n * variance)
    return HypothesisTest(
        name, null, t, float(2 * special.stdtr(n - 1, -abs(t)) if two_sided else special.stdtr(n - 1, -t)), n - 1
    )


def back_test(n: float, total: float, squares: float) -> HypothesisTest:
    """On realised less estimated LGD (ECB validation reporting, 2.6.2.1)."""
    return mean_test("Back-test t", "the estimated LGD is at least the true LGD", n, total, squares, two_sided=False)


def generalised_auc(counts: Floats) -> tuple[float | None, float | None]:
    """`(Somers' D + 1)/2` and its standard error (ECB Annex 3.2). Rows are estimated, columns realised, both rising."""
    rows, columns = (np.sign(np.arange(size)[:, None] - np.arange(size)) for size in counts.shape)
    net = rows @ counts @ columns.T  # A − D: concordant less discordant partners of each cell
    total, row_totals = counts.sum(), counts.sum(axis=1, keepdims=True)
    w, surplus = total**2 - (row_totals**2).sum(), (counts * net).sum()
    if w <= 1e-12 * total**2:
        return None, None
    return float((surplus / w + 1) / 2), math.sqrt(
        (counts * (w * net - surplus * (total - row_totals)) ** 2).sum()
    ) / w**2


def clar(counts: Floats) -> float:
    """Ozdemir and Miu's cumulative LGD accuracy ratio, from a square table on one grade scale."""
    tails = np.cumsum(np.cumsum(counts[::-1, ::-1], axis=0), axis=1) / counts.sum()
    return float(2 * np.trapezoid(np.append(0, np.diag(tails)), np.append(0, tails[:, -1])))


def capture_area(sizes: Floats, losses: Floats) -> float:
    """The area between the loss capture curve and the diagonal, for cells in rising order of a ranking."""
    return float(
        np.trapezoid(
            np.append(0, np.cumsum(losses[::-1])) / losses.sum(), np.append(0, np.cumsum(sizes[::-1])) / sizes.sum()
        )
        - 0.5
    )

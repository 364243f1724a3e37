"""Supervisory tests of a PD model. A small p-value is the adverse result."""

import math

import numpy as np
from scipy import special

from baselcli.stats.arrays import Floats
from baselcli.stats.hypothesis_test import HypothesisTest
from baselcli.stats.one_factor import at_least

_NOT_TOO_LOW = "the PD is at least the true default rate"


def binomial_test(obligors: float, defaults: float, pd: float, rho: float | None = None) -> HypothesisTest:
    """BCBS Working Paper 14, pp. 47-51."""
    name = "Binomial" if rho is None else "One-factor binomial"
    null = _NOT_TOO_LOW + (", with independent defaults" if rho is None else f", with asset correlation {rho:g}")
    return HypothesisTest(name, null, defaults, at_least(defaults, obligors, pd, rho or 0))


def jeffreys_test(obligors: float, defaults: float, pd: float) -> HypothesisTest:
    """ECB validation reporting, 2.5.3.1."""
    return HypothesisTest(
        "Jeffreys", _NOT_TOO_LOW, defaults, float(special.betainc(defaults + 0.5, obligors - defaults + 0.5, pd))
    )


def hosmer_lemeshow_test(obligors: Floats, defaults: Floats, pds: Floats, fitted_here: bool) -> HypothesisTest:
    """With g degrees of freedom for PDs fixed in advance, and g − 2 on the sample that they were fitted on."""
    name, null = (
        "Hosmer-Lemeshow",
        f"every grade's PD is its true default rate (df = {'g - 2' if fitted_here else 'g'})",
    )
    variances, gaps = obligors * pds * (1 - pds), obligors * pds - defaults
    if (np.abs(gaps[variances <= 0]) > 1e-9).any():
        return HypothesisTest(name, null, math.inf, 0.0)  # An impossible outcome happened.
    if (df := int((variances > 0).sum()) - 2 * fitted_here) < 1:
        return HypothesisTest(name, null, reason="there are too few grades with a PD between 0 and 1")
    statistic = float((gaps[variances > 0] ** 2 / variances[variances > 0]).sum())
    return HypothesisTest(name, null, statistic, float(special.chdtrc(df, statistic)), df)


def spiegelhalter_test(excess: float, variance: float) -> HypothesisTest:
    """From `Σ (y − p)(1 − 2p)`, the Brier sum less its expectation, and `Σ p(1 − p)(1 − 2p)²`. Two-sided."""
    name, null = "Spiegelhalter", "every obligor's PD is its true default probability"
    if variance <= 0:
        return HypothesisTest(name, null, reason="every PD is 0, 0.5 or 1, so the Brier score cannot vary")
    z = excess / math.sqrt(variance)
    return HypothesisTest(name, null, z, float(2 * special.ndtr(-abs(z))))


def decline_test(measure: str, initial: float | None, current: float | None, std_error: float | None) -> HypothesisTest:
    """Current against initial AUC, or generalised AUC (ECB validation reporting, 2.5.4.1 and 2.6.3.1)."""
    name, null = f"{measure} decline", f"the {measure} is at least the development {measure}"
    if initial is None:
        return HypothesisTest(
            name, null, reason=f"the development figure is not known; pass --initial-{measure.lower()}"
        )
    if current is None or not std_error:
        return HypothesisTest(name, null, reason=f"the current {measure} has no standard error")
    z = (initial - current) / std_error
    return HypothesisTest(name, f"{null} of {initial:.4f}", z, float(special.ndtr(-z)))


def concentration(obligors: Floats) -> tuple[float, float | None]:
    """The ECB's coefficient of variation and Herfindahl index over grades (2.5.5.3)."""
    shares, grades = obligors / obligors.sum(), len(obligors)
    index = 1 + math.log(shares @ shares) / math.log(grades) if grades > 1 else None
    return math.sqrt(grades * ((shares - 1 / grades) ** 2).sum()), index


def concentration_test(grades: int, initial: float | None, current: float) -> HypothesisTest:
    name, null = "Concentration", "the grades are no more concentrated than at development"
    if initial is None or current < 1e-12:
        reason = (
            "the development figure is not known; pass --initial-cv"
            if initial is None
            else "the grades are of equal size"
        )
        return HypothesisTest(name, null, reason=reason)
    z = math.sqrt(grades - 1) * (current - initial) / math.sqrt(current**2 * (0.5 + current**2))
    return HypothesisTest(name, null, z, float(special.ndtr(-z)))


def placements(scores: Floats, outcomes: Floats, weights: Floats) -> Floats:
    """DeLong's V10 for each default and V01 for each non-default: the share of the other class ranked correctly."""
    _, cells = np.unique(scores, return_inverse=True)
    bad, good = np.bincount(cells, weights * outcomes), np.bincount(cells, weights * (1 - outcomes))
    safer, riskier = (np.cumsum(good) - good / 2) / good.sum(), 1 - (np.cumsum(bad) - bad / 2) / bad.sum()
    return np.where(outcomes == 1, safer[cells], riskier[cells])


def paired_delong_test(first: Floats, second: Floats, outcomes: Floats, weights: Floats) -> HypothesisTest:
    """Positive when `second` has the higher AUC."""
    name, null = "Paired DeLong", "the two models have the same AUC"
    gaps = placements(second, outcomes, weights) - placements(first, outcomes, weights)
    classes = [(gaps[outcomes == value], weights[outcomes == value]) for value in (1, 0)]
    if min(counts.sum() for _, counts in classes) <= 1:
        return HypothesisTest(name, null, reason="a class has only one row")
    mean = float(np.average(classes[0][0], weights=classes[0][1]))
    variance = sum(counts @ (values - mean) ** 2 / (counts.sum() - 1) / counts.sum() for values, counts in classes)
    z = mean / math.sqrt(variance) if variance > 1e-30 else 0.0 if abs(mean) < 1e-14 else math.copysign(math.inf, mean)
    return HypothesisTest(name, null, z, float(2 * special.ndtr(-abs(z))))


def bandwidths(moves: Floats) -> tuple[float | None, float | None]:
    """The ECB's upper and lower matrix weighted bandwidth (2.5.5.1), for a square matrix of counts."""
    grades = np.arange(len(moves))
    steps, farthest = grades - grades[:, None], np.maximum(grades, grades[::-1])[:, None]
    upper, lower = (
        (np.abs(steps) * moves)[side].sum() / scale if (scale := (farthest * moves)[side].sum()) else None
        for side in (steps > 0, steps < 0)
    )
    return upper, lower


def migration_z(moves: Floats, opening: Floats) -> Floats:
    """For each move, a test that it is no more frequent than its neighbour nearer the diagonal (2.5.5.2); p = N(z)."""
    rows, columns = np.indices(moves.shape)
    with np.errstate(invalid="ignore", divide="ignore"):
        p = moves / opening[:, None]
        q = p[rows, columns + np.sign(rows - columns)]
        z = (q - p) / np.sqrt((p * (1 - p) + q * (1 - q) + 2 * p * q) / opening[:, None])
    return np.where((rows == columns) | np.isinf(z), np.nan, z)

"""Supervisory tests of a PD model. A small p-value is the adverse result."""

import math

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.formulas.one_factor import at_least

_NOT_TOO_LOW = "the PD is at least the true default rate"
_LEAST_EXPECTED_DEFAULTS = 2
"""As a harmonic mean over the groups. At this, a Hosmer-Lemeshow test at 5% rejects about 7% of true PDs."""


def binomial_test(obligors: float, defaults: float, pd: float, rho: float | None = None) -> HypothesisTest:
    """BCBS Working Paper 14, pp. 47-51."""
    name = "Binomial" if rho is None else "One-factor binomial"
    null = _NOT_TOO_LOW + (", with independent defaults" if rho is None else f", with asset correlation {rho:g}")
    return HypothesisTest(name, null, defaults, at_least(defaults, obligors, pd, rho or 0))


def jeffreys_p(obligors: float, defaults: float, pd: float) -> float:
    """ECB validation reporting, 2.5.3.1."""
    return float(special.betainc(defaults + 0.5, obligors - defaults + 0.5, pd))


def jeffreys_test(obligors: float, defaults: float, pd: float) -> HypothesisTest:
    return HypothesisTest("Jeffreys", _NOT_TOO_LOW, defaults, jeffreys_p(obligors, defaults, pd))


def jeffreys_quantile(obligors: float, defaults: float, confidence: float) -> float:
    """The PD at which the Jeffreys test has this p-value: a confidence bound of the true default rate."""
    return float(special.betaincinv(defaults + 0.5, obligors - defaults + 0.5, confidence))


def hosmer_lemeshow_test(obligors: Floats, defaults: Floats, pds: Floats, fitted_here: bool) -> HypothesisTest:
    """With g degrees of freedom for PDs fixed in advance, and g − 2 on the sample that they were fitted on.

    The statistic's variance is `2g + Σ 1/variance`, so groups that expect next to no defaults spoil the chi-square.
    """
    name = "Hosmer-Lemeshow"
    null = f"every grade's PD is its true default rate (df = {'g - 2' if fitted_here else 'g'})"
    variances, gaps = obligors * pds * (1 - pds), obligors * pds - defaults
    if (np.abs(gaps[variances <= 0]) > 1e-9).any():
        return HypothesisTest(name, null, math.inf, 0.0)  # An impossible outcome happened.
    gaps, variances = gaps[variances > 0], variances[variances > 0]
    df = len(gaps) - 2 if fitted_here else len(gaps)
    if df < 1:
        return HypothesisTest(name, null, reason="there are too few grades with a PD between 0 and 1")
    if 1 / np.mean(1 / variances) < _LEAST_EXPECTED_DEFAULTS:
        return HypothesisTest(name, null, reason="the grades or buckets expect too few defaults; try fewer --buckets")
    statistic = float((gaps**2 / variances).sum())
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

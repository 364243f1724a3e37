"""Supervisory tests of a PD model. A small p-value is the adverse result."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.formulas.one_factor import default_tail_probability
from baselcli.results import HypothesisTest

_ONE_WITH_ROUNDING = 1 + 1e-9
_NOT_TOO_LOW = "the PD is at least the true default rate"
_MIN_EXPECTED_DEFAULTS = 2
"""The least harmonic mean of the grades' expected defaults. With it, a Hosmer-Lemeshow test at 5% rejects about 7% of
true PDs."""


def _check_counts(obligors: ArrayLike, defaults: ArrayLike, pd: ArrayLike) -> None:
    if not np.all(np.greater_equal(pd, 0) & np.less_equal(pd, _ONE_WITH_ROUNDING)):
        raise InputError("A PD must be from 0 to 1. Write 2% as 0.02.")
    if not np.all(np.greater_equal(defaults, 0) & np.less_equal(defaults, np.multiply(obligors, _ONE_WITH_ROUNDING))):
        raise InputError("The defaults must be from 0 to the number of obligors.")


def binomial_test(obligors: float, defaults: float, pd: float, rho: float | None = None) -> HypothesisTest:
    """Test that a PD is not too low for the number of defaults (BCBS Working Paper 14, pp. 47-51).

    Defaults are independent, unless an asset correlation `rho` is given.

    >>> round(binomial_test(obligors=1000, defaults=19, pd=0.01).p_value, 4)
    0.0069
    """
    _check_counts(obligors, defaults, pd)
    name = "Binomial" if rho is None else "One-factor binomial"
    null = _NOT_TOO_LOW + (", with independent defaults" if rho is None else f", with asset correlation {rho:g}")
    return HypothesisTest(name, null, defaults, default_tail_probability(defaults, obligors, pd, rho or 0))


def jeffreys_p(obligors: float, defaults: float, pd: float) -> float:
    """Return the p-value of the Jeffreys test: the distribution function of Beta(D + ½, N − D + ½) at the PD."""
    return float(special.betainc(defaults + 0.5, obligors - defaults + 0.5, pd))


def jeffreys_test(obligors: float, defaults: float, pd: float) -> HypothesisTest:
    """Test that a PD is not too low, as the ECB does (ECB validation reporting, 2.5.3.1).

    >>> round(jeffreys_test(obligors=1000, defaults=19, pd=0.01).p_value, 4)
    0.0048
    """
    _check_counts(obligors, defaults, pd)
    return HypothesisTest("Jeffreys", _NOT_TOO_LOW, defaults, jeffreys_p(obligors, defaults, pd))


def jeffreys_quantile(obligors: float, defaults: float, confidence: float) -> float:
    """Return a confidence bound of the true default rate: the PD at which the Jeffreys test has this p-value."""
    return float(special.betaincinv(defaults + 0.5, obligors - defaults + 0.5, confidence))


def hosmer_lemeshow_test(
    obligors: ArrayLike, defaults: ArrayLike, pds: ArrayLike, fitted_here: bool = False
) -> HypothesisTest:
    """Test that the PDs of all grades are right together. The statistic is `Σ (N·PD − D)² / (N·PD·(1 − PD))`.

    With g grades it has g degrees of freedom for PDs that were fixed in advance, and g − 2 on the sample that they were
    fitted on. Its variance is `2g + Σ 1/(N·PD·(1 − PD))`, so grades that expect almost no defaults spoil the test.

    >>> round(hosmer_lemeshow_test(obligors=[1000, 200], defaults=[15, 18], pds=[0.01, 0.1]).p_value, 4)
    0.2532
    """
    _check_counts(obligors, defaults, pds)
    name = "Hosmer-Lemeshow"
    null = f"every grade's PD is its true default rate (df = {'g - 2' if fitted_here else 'g'})"
    expected = np.multiply(obligors, pds)
    variances = expected * np.subtract(1, pds)
    gaps = expected - defaults
    if (np.abs(gaps[variances <= 0]) > 1e-9).any():
        return HypothesisTest(name, null, math.inf, 0.0)  # An impossible outcome happened.
    gaps, variances = gaps[variances > 0], variances[variances > 0]
    df = len(gaps) - 2 if fitted_here else len(gaps)
    if df < 1:
        return HypothesisTest(name, null, reason="there are too few grades with a PD between 0 and 1")
    if 1 / np.mean(1 / variances) < _MIN_EXPECTED_DEFAULTS:
        return HypothesisTest(name, null, reason="some grades or buckets expect too few defaults")
    statistic = float((gaps**2 / variances).sum())
    return HypothesisTest(name, null, statistic, float(special.chdtrc(df, statistic)), df)


def fewer_groups_would_help(obligors: Floats, pds: Floats) -> bool:
    """Say whether these groups expect too few defaults for the Hosmer-Lemeshow test, while all together do not."""
    variances = obligors * pds * (1 - pds)
    variances = variances[variances > 0]
    return bool(len(variances) and 1 / np.mean(1 / variances) < _MIN_EXPECTED_DEFAULTS <= variances.sum())


def spiegelhalter_test(excess: float, variance: float) -> HypothesisTest:
    """Test on both sides that every obligor's PD is right, by the Brier score.

    `excess` is `Σ (y − p)(1 − 2p)`, the sum of squared errors less its expectation. `variance` is `Σ p(1 − p)(1 −
    2p)²`.
    """
    name = "Spiegelhalter"
    null = "every obligor's PD is its true default probability"
    if variance <= 0:
        return HypothesisTest(name, null, reason="every PD is 0, 0.5 or 1, so the Brier score cannot vary")
    z = excess / math.sqrt(variance)
    return HypothesisTest(name, null, z, float(2 * special.ndtr(-abs(z))))


def decline_test(measure: str, initial: float | None, current: float | None, std_error: float | None) -> HypothesisTest:
    """Test that the AUC or generalised AUC has not fallen since development.

    See ECB validation reporting, 2.5.4.1 and 2.6.3.1.
    """
    name = f"{measure} decline"
    null = f"the {measure} is at least the development {measure}"
    if initial is None:
        flag = "`validate pd --initial-auc`" if measure == "AUC" else "--initial-gauc"
        return HypothesisTest(name, null, reason=f"the development figure is not known; give it with {flag}")
    if current is None or not std_error:
        return HypothesisTest(name, null, reason=f"the current {measure} has no standard error")
    z = (initial - current) / std_error
    return HypothesisTest(name, f"{null} of {initial:.4f}", z, float(special.ndtr(-z)))


def concentration(obligors: Floats) -> tuple[float, float | None]:
    """Return the coefficient of variation and the Herfindahl index of the grades' sizes.

    See ECB validation reporting, 2.5.5.3.
    """
    shares = obligors / obligors.sum()
    grades = len(obligors)
    index = 1 + math.log(shares @ shares) / math.log(grades) if grades > 1 else None
    return math.sqrt(grades * ((shares - 1 / grades) ** 2).sum()), index


def concentration_test(grades: int, initial: float | None, current: float) -> HypothesisTest:
    """Test that the coefficient of variation has not risen since development (ECB validation reporting, 2.5.5.3)."""
    name = "Concentration"
    null = "the grades are no more concentrated than at development"
    if initial is None:
        return HypothesisTest(
            name, null, reason="the development figure is not known; give it with `validate pd --initial-cv`"
        )
    if current < 1e-12:
        return HypothesisTest(name, null, reason="the grades are of equal size")
    z = math.sqrt(grades - 1) * (current - initial) / math.sqrt(current**2 * (0.5 + current**2))
    return HypothesisTest(name, null, z, float(special.ndtr(-z)))

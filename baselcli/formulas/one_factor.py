"""Vasicek's one-factor model of defaults: behind IRB capital, the correlated binomial test and Pluto-Tasche."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from baselcli.formulas.arrays import Floats

Numbers = Floats | float
_FACTOR_RANGE = (-12, 9)
_GAUSS_LEGENDRE = np.polynomial.legendre.leggauss(12)
_GAUSS_HERMITE = np.polynomial.hermite_e.hermegauss(48)


def default_rate_quantile(pd: Numbers, rho: Numbers, confidence: float) -> Floats:
    """Return the default rate of a very large pool that is exceeded with probability `1 − confidence`.

    This is Vasicek's formula, `N((G(PD) + sqrt(ρ)·G(confidence)) / sqrt(1 − ρ))`. N is the standard normal distribution
    function, G is its inverse, and ρ is the asset correlation.

    >>> print(f"{default_rate_quantile(0.01, rho=0.15, confidence=0.999):.4f}")
    0.1103
    """
    return special.ndtr((special.ndtri(pd) + np.sqrt(rho) * special.ndtri(confidence)) / np.sqrt(1 - rho))


def frye_jacobs_lgd(default_rate: Numbers, pd: Numbers, expected_lgd: Numbers, rho: Numbers) -> Floats:
    """Return Frye and Jacobs's LGD in a period with this default rate.

    It is `N(G(rate) − k) / rate`, where `k = (G(PD) − G(PD·expected LGD)) / sqrt(1 − ρ)`.
    """
    k = (special.ndtri(pd) - special.ndtri(pd * expected_lgd)) / np.sqrt(1 - rho)
    return special.ndtr(special.ndtri(default_rate) - k) / default_rate


def default_tail_probability(defaults: float, obligors: float, pd: float, rho: float = 0) -> float:
    """Return the probability of at least this many defaults, with asset correlation `rho`.

    It is the binomial tail, averaged over the common factor (BCBS Working Paper 14, pp. 47-51).
    """
    return mixed_pool_tail_probability(defaults, obligors, np.array([pd]), np.ones(1), rho)


def mixed_pool_tail_probability(defaults: float, obligors: float, pds: Floats, shares: Floats, rho: float) -> float:
    """Return the probability of at least this many defaults in a pool that has these shares of these PDs.

    The default rate of such a pool moves less with the factor than that of a pool at its mean PD would, because a bad
    year multiplies a high PD by less than a low one.
    """
    if defaults <= 0:
        return 1.0
    a, b = defaults, obligors - defaults + 1  # The binomial tail is the Beta distribution function with these.
    mean = min(float(shares @ pds), 1)
    if rho == 0 or mean in (0, 1):
        return float(special.betainc(a, b, mean))

    def rate_at(factor: Floats) -> Floats:
        conditional = special.ndtr((special.ndtri(pds) - np.sqrt(rho) * factor[..., None]) / np.sqrt(1 - rho))
        return np.minimum(conditional @ shares, 1)

    # In a large pool the tail falls from 1 to 0 over a narrow range of the factor, so panels are crowded there.
    even = np.linspace(*_FACTOR_RANGE, 43)
    fine = np.linspace(*_FACTOR_RANGE[::-1], 421)
    steep_rates = special.betaincinv(a, b, special.ndtr(np.linspace(-8, 8, 33)))
    steep = np.interp(special.ndtri(steep_rates), special.ndtri(rate_at(fine)).clip(-40, 40), fine)
    bounds = np.unique(np.concatenate([even, steep]))
    nodes, weights = _GAUSS_LEGENDRE
    half = np.diff(bounds)[:, None] / 2
    y = bounds[:-1, None] + half * (1 + nodes)
    density = np.exp(-y * y / 2) / np.sqrt(2 * np.pi)
    return min(1.0, float((half * weights * special.betainc(a, b, rate_at(y)) * density).sum()))


def correlation_over_years(pds: Floats, shares: Floats, rho: float, years: float) -> float:
    """Return the asset correlation at which one year varies as much as the mean of so many independent years.

    The pool has these shares of these PDs. The variance of its default rate in one year, at the correlation `rho`, is
    divided by `years`. That variance is convex in the correlation, so the result lies from `rho / years` to `rho`.
    """
    if rho == 0 or years <= 1:
        return rho
    correlations = np.geomspace(rho / years, rho, 25)
    factor, weights = _GAUSS_HERMITE
    grid = correlations[:, None, None]
    rates = special.ndtr((special.ndtri(pds) - np.sqrt(grid) * factor[:, None]) / np.sqrt(1 - grid)) @ shares
    variances = (rates - shares @ pds) ** 2 @ weights / weights.sum()
    return float(np.interp(variances[-1] / years, variances, correlations))


def most_prudent_pds(obligors: ArrayLike, defaults: ArrayLike, confidence: float, rho: float = 0) -> list[float]:
    """Return Pluto and Tasche's most prudent PD for each grade of a low-default portfolio, best grade first.

    Each grade is pooled with all worse grades. Its PD is the one at which `P(no more defaults than seen) = 1 −
    confidence`.

    >>> [round(pd, 4) for pd in most_prudent_pds([100, 400, 300], [0, 2, 1], confidence=0.9)]
    [0.0083, 0.0095, 0.0129]
    """
    from scipy.optimize import brentq

    obligors, defaults = np.asarray(obligors, float), np.asarray(defaults, float)

    def bound(n: float, d: float) -> float:
        if d >= n:
            return 1.0
        if rho == 0:
            return float(special.betaincinv(d + 1, n - d, confidence))
        return float(brentq(lambda pd: default_tail_probability(d + 1, n, pd, rho) - confidence, 0, 1, xtol=1e-14))

    return [bound(obligors[grade:].sum(), defaults[grade:].sum()) for grade in range(len(obligors))]

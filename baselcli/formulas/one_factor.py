"""The one-factor Gaussian model of defaults, behind IRB capital, the correlated binomial test and Pluto-Tasche."""

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats

Numbers = Floats | float
_FACTOR_RANGE = (-12, 9)
_GAUSS_LEGENDRE = np.polynomial.legendre.leggauss(12)


def default_rate_quantile(pd: Numbers, rho: Numbers, confidence: float) -> Floats:
    """Vasicek's `N((G(PD) + sqrt(ρ)·G(q)) / sqrt(1 − ρ))`, for an infinitely granular pool."""
    return special.ndtr((special.ndtri(pd) + np.sqrt(rho) * special.ndtri(confidence)) / np.sqrt(1 - rho))


def frye_jacobs_lgd(default_rate: Numbers, pd: Numbers, expected_lgd: Numbers, rho: Numbers) -> Floats:
    """`N(G(cDR) − k) / cDR` with `k = (G(PD) − G(PD·ELGD)) / sqrt(1 − ρ)`."""
    k = (special.ndtri(pd) - special.ndtri(pd * expected_lgd)) / np.sqrt(1 - rho)
    return special.ndtr(special.ndtri(default_rate) - k) / default_rate


def at_least(defaults: float, obligors: float, pd: float, rho: float = 0) -> float:
    """`P(X ≥ defaults)`: the binomial tail, averaged over the factor (BCBS Working Paper 14, pp. 47-51)."""
    return at_least_in_mix(defaults, obligors, np.array([pd]), np.ones(1), rho)


def at_least_in_mix(defaults: float, obligors: float, pds: Floats, shares: Floats, rho: float) -> float:
    """The same for a pool with these shares of these PDs. Its rate moves less with the factor than that of a pool at
    its mean PD would, as a bad year multiplies a high PD by less than a low one."""
    if defaults <= 0:
        return 1.0
    a, b, mean = defaults, obligors - defaults + 1, min(float(shares @ pds), 1)
    if rho == 0 or mean in (0, 1):
        return float(special.betainc(a, b, mean))

    def rate_at(factor: Floats) -> Floats:
        conditional = special.ndtr((special.ndtri(pds) - np.sqrt(rho) * factor[..., None]) / np.sqrt(1 - rho))
        return np.minimum(conditional @ shares, 1)

    # In a large pool the tail falls from 1 to 0 over a narrow range of the factor, so panels are crowded there.
    even, fine = np.linspace(*_FACTOR_RANGE, 43), np.linspace(*_FACTOR_RANGE[::-1], 421)
    steep_rates = special.betaincinv(a, b, special.ndtr(np.linspace(-8, 8, 33)))
    steep = np.interp(special.ndtri(steep_rates), special.ndtri(rate_at(fine)).clip(-40, 40), fine)
    bounds, (nodes, weights) = np.unique(np.concatenate([even, steep])), _GAUSS_LEGENDRE
    half = np.diff(bounds)[:, None] / 2
    y = bounds[:-1, None] + half * (1 + nodes)
    density = np.exp(-y * y / 2) / np.sqrt(2 * np.pi)
    return min(1.0, float((half * weights * special.betainc(a, b, rate_at(y)) * density).sum()))


def most_prudent_pds(obligors: Floats, defaults: Floats, confidence: float, rho: float = 0) -> list[float]:
    """Pluto and Tasche, best grade first: pool each with all worse grades, and solve `P(X ≤ D) = 1 − confidence`."""
    from scipy.optimize import brentq

    def bound(n: float, d: float) -> float:
        if d >= n:
            return 1.0
        if rho == 0:
            return float(special.betaincinv(d + 1, n - d, confidence))
        return float(brentq(lambda pd: at_least(d + 1, n, pd, rho) - confidence, 0, 1, xtol=1e-14))

    return [bound(obligors[grade:].sum(), defaults[grade:].sum()) for grade in range(len(obligors))]

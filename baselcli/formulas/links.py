"""Link functions, which map between a linear predictor and a rate.

SciPy is imported only inside the functions that need it, because scoring must start quickly.
"""

from typing import Literal

import numpy as np

from baselcli.formulas.arrays import Floats

Link = Literal["logit", "cloglog", "probit"]


def expit(x: Floats) -> Floats:
    """Return the probability for these log-odds: `1 / (1 + exp(−x))`."""
    with np.errstate(over="ignore"):
        return 1 / (1 + np.exp(-x))


def logit(p: Floats) -> Floats:
    """Return the log-odds of a probability: `log(p / (1 − p))`."""
    with np.errstate(divide="ignore"):
        return np.log(p) - np.log1p(-p)


def inverse_link(eta: Floats, link: Link) -> Floats:
    """Return the probability for a linear predictor η. Under the complementary log-log link it is `1 −
    exp(−exp(η))`.
    """
    if link == "logit":
        return expit(eta)
    if link == "cloglog":
        return -np.expm1(-np.exp(np.minimum(eta, 700)))
    from scipy.special import ndtr

    return ndtr(eta)


def normal_density(z: Floats) -> Floats:
    return np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)


def censored_mean(mean: Floats, sigma: float, lower: float, upper: float) -> Floats:
    """Return the mean of a normal variable that is held between two limits, which is a tobit model's prediction.

    It is `L·N(a) + U·N(−u) + mean·(N(u) − N(a)) + σ·(φ(a) − φ(u))`, where a and u are the limits L and U, standardised.
    """
    from scipy.special import ndtr

    a, u = (lower - mean) / sigma, (upper - mean) / sigma
    value = mean * (ndtr(u) - ndtr(a)) + sigma * (normal_density(a) - normal_density(u))
    if np.isfinite(lower):
        value = value + lower * ndtr(a)
    if np.isfinite(upper):
        value = value + upper * ndtr(-u)
    return np.clip(value, lower, upper)  # Rounding can overstep a limit.


def beta_shape(mean: float, variance: float) -> tuple[float, float]:
    """Return the parameters α and β of the Beta distribution with this mean and variance."""
    size = mean * (1 - mean) / variance - 1
    return mean * size, (1 - mean) * size


def beta_transform(y: Floats, alpha: float, beta: float) -> Floats:
    """Return Gupton and Stein's transform of an LGD to the normal scale, `N⁻¹(B(y; α, β))`.

    It is computed from the nearer tail, so that neither end rounds to infinity.
    """
    from scipy.special import betainc, ndtri

    upper = y > alpha / (alpha + beta)
    tail = betainc(np.where(upper, beta, alpha), np.where(upper, alpha, beta), np.where(upper, 1 - y, y))
    return np.where(upper, -1, 1) * ndtri(np.maximum(tail, np.finfo(float).tiny))


def inverse_beta_transform(z: Floats, alpha: float, beta: float) -> Floats:
    """Return the LGD for a value on the normal scale."""
    from scipy.special import betaincinv, ndtr

    return betaincinv(alpha, beta, ndtr(z))

"""The log-likelihood of one row, with its derivatives in the linear predictor η and in at most one extra parameter."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.links import expit


class Derivatives(NamedTuple):
    """The derivatives for each row. A curvature is minus a second derivative, or the expectation of that."""

    log_likelihood: Floats | None
    slope: Floats
    extra_slope: Floats | None = None
    curvature: Floats | None = None
    cross_curvature: Floats | None = None
    extra_curvature: Floats | None = None


class Family:
    """A distribution of the outcome. This is all that Newton's method needs to know about a model."""

    has_extra = False
    bounds = (-np.inf, np.inf)
    """Outcomes at or beyond these are fitted ever better as η runs off to infinity, which is how separation arises."""

    def derivatives(self, eta: Floats, y: Floats, extra: float, curved: bool = True) -> Derivatives:
        """Return the derivatives for each row. Unless `curved` is set, only the slopes are needed."""
        raise NotImplementedError

    def start(self, mean: float, variance: float) -> list[float]:
        """Return the intercept, and any extra parameter, of a model without features."""
        raise NotImplementedError

    def admits(self, extra: float) -> bool:
        """Say whether the extra parameter may take this value."""
        return True

    def reported(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return the parameters in the form in which they are reported, and the Jacobian of that change."""
        return parameters, np.eye(len(parameters))


class Bernoulli(Family):
    """The logit, whose log-likelihood is `y·η − log(1 + exp(η))`.

    For y between 0 and 1, this is the quasi-likelihood of the fractional logit.
    """

    bounds = (0.0, 1.0)

    def derivatives(self, eta: Floats, y: Floats, extra: float, curved: bool = True) -> Derivatives:
        if not curved:
            return Derivatives(None, y - expit(eta))
        tail = np.exp(-np.abs(eta))
        larger = 1 / (1 + tail)
        smaller = tail * larger
        # y − p, arranged so that it keeps its digits when p is near 0 or 1.
        excess = y - ~np.signbit(eta)
        return Derivatives(
            log_likelihood=excess * eta + np.log(larger),
            slope=excess + np.copysign(smaller, eta),
            curvature=smaller * larger,
        )

    def start(self, mean: float, variance: float) -> list[float]:
        return [float(np.log(mean / (1 - mean)))]


class Cloglog(Family):
    """The complementary log-log model, `p = 1 − exp(−exp(η))`: proportional hazards that are observed once a
    period.

    The curvature is the expected one, as in R.
    """

    bounds = (0.0, 1.0)

    def derivatives(self, eta: Floats, y: Floats, extra: float, curved: bool = True) -> Derivatives:
        rate = np.exp(np.clip(eta, -700, 6.5))
        chance = -np.expm1(-rate)
        ratio = rate / chance
        slope = (y - chance) * ratio
        if not curved:
            return Derivatives(None, slope)
        return Derivatives(y * np.log(chance) - (1 - y) * rate, slope, curvature=rate * ratio * np.exp(-rate))

    def start(self, mean: float, variance: float) -> list[float]:
        return [float(np.log(-np.log1p(-mean)))]


class Probit(Family):
    """The probit, `p = N(η)`. The curvature is the expected one, as in R."""

    bounds = (0.0, 1.0)

    def derivatives(self, eta: Floats, y: Floats, extra: float, curved: bool = True) -> Derivatives:
        from scipy.special import log_ndtr

        log_chance, log_rest = log_ndtr(eta), log_ndtr(-eta)
        log_density = -0.5 * (eta * eta + np.log(2 * np.pi))
        rising, falling = np.exp(log_density - log_chance), np.exp(log_density - log_rest)
        slope = y * rising - (1 - y) * falling
        return Derivatives(y * log_chance + (1 - y) * log_rest, slope, curvature=rising * falling)

    def start(self, mean: float, variance: float) -> list[float]:
        from scipy.special import ndtri

        return [float(ndtri(mean))]


@dataclass(frozen=True)
class CensoredNormal(Family):
    """The tobit in Olsen's form, with η = x·b/σ and θ = 1/σ, in which the log-likelihood is concave."""

    bounds: tuple[float, float]
    has_extra = True

    def derivatives(self, eta: Floats, y: Floats, extra: float, curved: bool = True) -> Derivatives:
        from scipy.special import log_ndtr, ndtr

        lower, upper = self.bounds
        y = np.clip(y, lower, upper)
        is_censored = (y == lower) | (y == upper)
        censored = np.flatnonzero(is_censored)
        slope = extra * y - eta
        value = np.log(extra / np.sqrt(2 * np.pi)) - 0.5 * slope * slope
        side = np.where(y.take(censored) == lower, 1.0, -1.0)
        z = side * slope.take(censored)
        # The first form is faster, until it underflows.
        log_chance = np.log(ndtr(z)) if z.min(initial=0) > -30 else log_ndtr(z)
        mills = np.exp(-0.5 * z * z - log_chance) / np.sqrt(2 * np.pi)
        value[censored] = log_chance
        slope[censored] = -side * mills
        by_scale = ~is_censored * (1 / extra)
        if not curved:
            return Derivatives(value, slope, by_scale - slope * y)
        curvature = np.ones(len(y))
        curvature[censored] = np.maximum(mills * (mills + z), 0)
        cross = -curvature * y
        return Derivatives(value, slope, by_scale - slope * y, curvature, cross, by_scale / extra - cross * y)

    def start(self, mean: float, variance: float) -> list[float]:
        return [mean / variance**0.5, 1 / variance**0.5]

    def admits(self, extra: float) -> bool:
        return extra > 0

    def reported(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return the coefficients b and σ."""
        sigma = 1 / parameters[-1]
        values = np.append(parameters[:-1] * sigma, sigma)
        jacobian = np.diag(np.full(len(values), sigma))
        jacobian[:, -1] = -values * sigma
        return values, jacobian


class BetaMean(Family):
    """Ferrari and Cribari-Neto's beta regression, in which y is Beta(μφ, (1 − μ)φ) and μ = expit(η).

    The extra parameter is the logarithm of the precision φ. The curvatures are the expected ones.
    """

    has_extra = True

    def derivatives(self, eta: Floats, y: Floats, extra: float, curved: bool = True) -> Derivatives:
        from scipy.special import digamma, gammaln

        phi = np.exp(extra)
        eta = np.clip(eta, -100, 100)
        a, b = phi * expit(eta), phi * expit(-eta)
        log_y, log_rest = np.log(y), np.log1p(-y)
        by_a, by_b = log_y - digamma(a), log_rest - digamma(b)
        value = gammaln(phi) - gammaln(a) - gammaln(b) + (a - 1) * log_y + (b - 1) * log_rest
        speed = a * b / phi
        slopes = speed * (by_a - by_b), a * by_a + b * by_b + phi * digamma(phi)
        if not curved:
            return Derivatives(value, *slopes)
        bend_a, bend_b = trigamma(a), trigamma(b)
        by_precision = a * a * bend_a + b * b * bend_b - phi**2 * trigamma(np.array(phi))
        return Derivatives(
            value, *slopes, speed**2 * (bend_a + bend_b), speed * (a * bend_a - b * bend_b), by_precision
        )

    def start(self, mean: float, variance: float) -> list[float]:
        return [float(np.log(mean / (1 - mean))), float(np.log(max(mean * (1 - mean) / variance - 1, 0.1)))]

    def admits(self, extra: float) -> bool:
        return abs(extra) < 30

    def reported(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return the coefficients b and the precision φ."""
        phi = np.exp(parameters[-1])
        return np.append(parameters[:-1], phi), np.diag([*np.ones(len(parameters) - 1), phi])


def trigamma(x: Floats) -> Floats:
    """Return the trigamma function to 1e-13, by its recurrence and its asymptotic series.

    SciPy's version goes through the zeta function, and is far slower.
    """
    r = 1 / (x + 10)
    s = r * r
    series = r + s / 2 + r * s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s * (1 / 30 - s * (5 / 66 - s * 691 / 2730)))))
    return series + sum(1 / (x + k) ** 2 for k in range(10))

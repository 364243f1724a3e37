"""Log-likelihoods of one row, with their derivatives in the linear predictor η and in at most one extra parameter."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselcli.stats.arrays import Floats
from baselcli.stats.links import expit


class Derivatives(NamedTuple):
    """All of shape (rows,). A curvature is minus a second derivative, or its expectation."""

    log_likelihood: Floats
    slope: Floats
    curvature: Floats
    extra_slope: Floats | None = None
    cross_curvature: Floats | None = None
    extra_curvature: Floats | None = None


class Family:
    has_extra = False
    bounds = (-np.inf, np.inf)
    """Outcomes at or beyond these are fitted ever better as η runs off to infinity, which is how separation arises."""

    def derivatives(self, eta: Floats, y: Floats, extra: float) -> Derivatives:
        raise NotImplementedError

    def start(self, mean: float, variance: float) -> list[float]:
        """The intercept, and the extra parameter, of a model without features."""
        raise NotImplementedError

    def admits(self, extra: float) -> bool:
        return True

    def reported(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The parameters as they are reported, and the Jacobian of that map."""
        return parameters, np.eye(len(parameters))


class Bernoulli(Family):
    """`y·η − log(1 + exp(η))`: the logit, and for y between 0 and 1 the fractional logit's quasi-likelihood."""

    bounds = (0.0, 1.0)

    def derivatives(self, eta: Floats, y: Floats, extra: float) -> Derivatives:
        tail = np.exp(-np.abs(eta))
        larger = 1 / (1 + tail)
        smaller = tail * larger
        # y − p, arranged so that it keeps its digits when p is near 0 or 1.
        excess = y - ~np.signbit(eta)
        return Derivatives(excess * eta + np.log(larger), excess + np.copysign(smaller, eta), smaller * larger)

    def start(self, mean: float, variance: float) -> list[float]:
        return [float(np.log(mean / (1 - mean)))]


@dataclass(frozen=True)
class CensoredNormal(Family):
    """The tobit in Olsen's form, η = x·b/σ and θ = 1/σ, in which the log-likelihood is concave."""

    bounds: tuple[float, float]
    has_extra = True

    def derivatives(self, eta: Floats, y: Floats, extra: float) -> Derivatives:
        from scipy.special import erfcx

        lower, upper = self.bounds
        y = np.clip(y, lower, upper)
        slope = extra * y - eta
        value = np.log(extra / np.sqrt(2 * np.pi)) - 0.5 * slope * slope
        curvature, observed = np.ones(len(y)), np.ones(len(y))
        censored = np.flatnonzero((y == lower) | (y == upper))
        side = np.where(y[censored] == lower, 1.0, -1.0)
        z = side * slope[censored]
        # N(−|z|) = exp(−z²/2)·scaled, which gives log N(z) and φ(z)/N(z) for one special function and no underflow.
        scaled, bell = 0.5 * erfcx(np.abs(z) / np.sqrt(2)), np.exp(-0.5 * z * z)
        value[censored] = np.where(z < 0, np.log(scaled) - 0.5 * z * z, np.log1p(-scaled * bell))
        mills = np.where(z < 0, 1 / scaled, bell / (1 - scaled * bell)) / np.sqrt(2 * np.pi)
        slope[censored], curvature[censored], observed[censored] = -side * mills, np.maximum(mills * (mills + z), 0), 0
        cross = -curvature * y
        return Derivatives(
            value, slope, curvature, observed / extra - slope * y, cross, observed / extra**2 - cross * y
        )

    def start(self, mean: float, variance: float) -> list[float]:
        return [mean / variance**0.5, 1 / variance**0.5]

    def admits(self, extra: float) -> bool:
        return extra > 0

    def reported(self, parameters: Floats) -> tuple[Floats, Floats]:
        """b and σ."""
        sigma = 1 / parameters[-1]
        values = np.append(parameters[:-1] * sigma, sigma)
        jacobian = np.diag(np.full(len(values), sigma))
        jacobian[:, -1] = -values * sigma
        return values, jacobian


class BetaMean(Family):
    """Ferrari and Cribari-Neto's Beta(μφ, (1 − μ)φ) with μ = expit(η). The extra is log φ; curvatures are expected."""

    has_extra = True

    def derivatives(self, eta: Floats, y: Floats, extra: float) -> Derivatives:
        from scipy.special import digamma, gammaln

        phi, eta = np.exp(extra), np.clip(eta, -100, 100)
        a, b = phi * expit(eta), phi * expit(-eta)
        log_y, log_rest = np.log(y), np.log1p(-y)
        by_a, by_b = log_y - digamma(a), log_rest - digamma(b)
        bend_a, bend_b, speed = trigamma(a), trigamma(b), a * b / phi
        return Derivatives(
            gammaln(phi) - gammaln(a) - gammaln(b) + (a - 1) * log_y + (b - 1) * log_rest,
            speed * (by_a - by_b),
            speed**2 * (bend_a + bend_b),
            a * by_a + b * by_b + phi * digamma(phi),
            speed * (a * bend_a - b * bend_b),
            a * a * bend_a + b * b * bend_b - phi**2 * trigamma(np.array(phi)),
        )

    def start(self, mean: float, variance: float) -> list[float]:
        return [float(np.log(mean / (1 - mean))), float(np.log(max(mean * (1 - mean) / variance - 1, 0.1)))]

    def admits(self, extra: float) -> bool:
        return abs(extra) < 30

    def reported(self, parameters: Floats) -> tuple[Floats, Floats]:
        """b and φ."""
        phi = np.exp(parameters[-1])
        return np.append(parameters[:-1], phi), np.diag([*np.ones(len(parameters) - 1), phi])


def trigamma(x: Floats) -> Floats:
    """By recurrence and the asymptotic series, to 1e-13; SciPy's goes through the zeta function, and is far slower."""
    r = 1 / (x + 10)
    s = r * r
    series = r + s / 2 + r * s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s * (1 / 30 - s * (5 / 66 - s * 691 / 2730)))))
    return series + sum(1 / (x + k) ** 2 for k in range(10))

"""Kimura and Rezende's LGD distribution, a mixture of two Betas, and its fit to realised LGDs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.links import beta_shape
from baselcli.results import figure

MIN_DRAWN_VARIANCE = 0.003
BOUNDARY_MARGIN = 1e-5
"""A fit holds each LGD at least this far inside (0, 1), where the Beta density is finite."""
_MIN_SHAPE = 1e-3
_MAX_SHAPE = 1e4
"""A fit bounds α and β, or a pile of equal LGDs would draw a component into a spike of infinite likelihood."""
_MIN_DISTINCT_LGDS = 10
_MAX_NEWTON_STEPS = 30
_MAX_EM_STEPS = 2000


@dataclass(frozen=True)
class BetaMixture:
    """A distribution that follows the first of two Betas with the probability `weight`, and otherwise the second."""

    weight: float = figure("Weight", "number", "The probability of the first Beta distribution.")
    mean_1: float = figure("Mean", "number", "The mean of the first Beta distribution.")
    variance_1: float = figure("Variance", "number", "The variance of the first Beta distribution.")
    mean_2: float = figure("Mean", "number", "The mean of the second Beta distribution.")
    variance_2: float = figure("Variance", "number", "The variance of the second Beta distribution.")

    def __post_init__(self) -> None:
        moments = ((self.mean_1, self.variance_1), (self.mean_2, self.variance_2))
        are_betas = all(0 < variance < mean * (1 - mean) for mean, variance in moments)
        if not (0 <= self.weight <= 1 and are_betas):
            raise InputError(
                "--mixture needs a weight from 0 to 1, and for each Beta a mean m inside 0..1 and a variance "
                "between 0 and m(1 - m)."
            )

    @classmethod
    def drawn(cls, rng: np.random.Generator) -> "BetaMixture":
        """Draw the five parameters within the paper's ranges."""
        weight = rng.uniform(0.5, 1)
        mean_1, variance_1 = _draw_moments(0.059, 0.3, rng)
        mean_2, variance_2 = _draw_moments(0.7, 0.941, rng)
        return cls(weight, mean_1, variance_1, mean_2, variance_2)

    def sample(self, rng: np.random.Generator, rows: int) -> Floats:
        """Draw so many LGDs, and return them in rising order."""
        rows_of_first = rng.binomial(rows, self.weight)
        first = rng.beta(*beta_shape(self.mean_1, self.variance_1), rows_of_first)
        second = rng.beta(*beta_shape(self.mean_2, self.variance_2), rows - rows_of_first)
        return np.sort(np.concatenate([first, second]))


def _draw_moments(min_mean: float, max_mean: float, rng: np.random.Generator) -> tuple[float, float]:
    """Draw a Beta's mean and variance. The paper gives no highest variance; this one keeps the mode inside (0, 1)."""
    mean = rng.uniform(min_mean, max_mean)
    max_variance = min(mean * mean * (1 - mean) / (1 + mean), mean * (1 - mean) ** 2 / (2 - mean))
    return mean, rng.uniform(MIN_DRAWN_VARIANCE, max_variance)


class _MixtureFit(NamedTuple):
    log_likelihood: float
    weights: Floats
    shapes: Floats
    """Each row holds the α and β of one component."""


def fit_mixture(lgd: Floats) -> BetaMixture:
    """Fit a mixture by expectation maximisation (EM), keeping the best of several starts. The lower Beta is first."""
    values, counts = np.unique(np.clip(lgd, BOUNDARY_MARGIN, 1 - BOUNDARY_MARGIN), return_counts=True)
    if len(values) < _MIN_DISTINCT_LGDS:
        raise InputError(f"A mixture has five parameters, and the data only {len(values)} distinct LGDs.")
    logs = np.stack([np.log(values), np.log1p(-values)])
    cuts = np.quantile(values, [0.2, 0.5, 0.8, 0.95])
    fits = [_expectation_maximisation(logs, counts, np.where(values < cut, 0.999, 0.001)) for cut in cuts]
    best = max(fits, key=lambda fit: fit.log_likelihood)

    precisions = best.shapes.sum(axis=1)
    means = best.shapes[:, 0] / precisions
    variances = means * (1 - means) / (precisions + 1)
    lower, upper = np.argsort(means)
    return BetaMixture(
        weight=float(best.weights[lower]),
        mean_1=float(means[lower]),
        variance_1=float(variances[lower]),
        mean_2=float(means[upper]),
        variance_2=float(variances[upper]),
    )


def _expectation_maximisation(logs: Floats, counts: Integers, first_membership: Floats) -> _MixtureFit:
    """Run EM from a first guess at the probability that each distinct value y belongs to the first component.

    The two rows of `logs` are `ln y` and `ln(1 − y)`, and `counts` says how often each value occurs.
    """
    n = counts.sum()
    memberships = np.stack([first_membership, 1 - first_membership])
    shapes = np.ones((2, 2))
    previous_log_likelihood = -np.inf
    for _ in range(_MAX_EM_STEPS):
        # The M step fits each component to the values, weighted by their memberships.
        sizes = np.maximum(memberships @ counts, 1e-300)
        weights = sizes / n
        mean_logs = (memberships * counts) @ logs.T / sizes[:, None]
        shapes = np.array([_fit_beta(mean_logs[component], shapes[component]) for component in range(2)])

        # The E step gives each value its probability of belonging to each component.
        log_joint = (shapes - 1) @ logs + (np.log(weights) - special.betaln(*shapes.T))[:, None]
        log_density = np.logaddexp(*log_joint)
        memberships = np.exp(log_joint - log_density)
        log_likelihood = float(log_density @ counts)
        if log_likelihood - previous_log_likelihood < 1e-9 * n:
            break
        previous_log_likelihood = log_likelihood
    return _MixtureFit(log_likelihood, weights, shapes)


def _fit_beta(mean_logs: Floats, shape: Floats) -> Floats:
    """Return a Beta's α and β of maximum likelihood, by Newton steps from `shape`.

    `mean_logs` holds the means of `ln y` and `ln(1 − y)`.
    """
    for _ in range(_MAX_NEWTON_STEPS):
        gradient = mean_logs - special.digamma(shape) + special.digamma(shape.sum())
        information = np.diag(special.polygamma(1, shape)) - special.polygamma(1, shape.sum())
        step = np.linalg.solve(information, gradient)
        # The step is shortened so that no parameter falls by more than half, or rises above its bound.
        step /= max(1, (-2 * step / shape).max())
        step *= min(1, ((_MAX_SHAPE - shape) / np.maximum(step, 1e-300)).min())
        shape = np.maximum(shape + step, _MIN_SHAPE)
        if (np.abs(step) < 1e-9 * shape).all():
            break
    return shape

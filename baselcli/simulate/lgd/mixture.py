"""Kimura and Rezende's LGD distribution: a mixture of two Betas."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.links import beta_shape

LEAST_VARIANCE = 0.003
EPSILON = 1e-5
_SHAPE_RANGE = (1e-3, 1e4)
"""Bounds on α and β in a fit: a pile of equal LGDs would otherwise draw a component into a spike of infinite
likelihood."""


@dataclass(frozen=True)
class Mixture:
    weight: float
    mean_1: float
    variance_1: float
    mean_2: float
    variance_2: float

    def __post_init__(self) -> None:
        pairs = ((self.mean_1, self.variance_1), (self.mean_2, self.variance_2))
        if not (0 <= self.weight <= 1 and all(0 < variance < mean * (1 - mean) for mean, variance in pairs)):
            raise InputError(
                "--mixture needs a weight from 0 to 1, and for each Beta a mean m inside 0..1 and a variance "
                "between 0 and m(1 - m)."
            )

    @classmethod
    def drawn(cls, rng: np.random.Generator) -> "Mixture":
        """Within the paper's ranges. It gives no upper variance; this one keeps each mode inside (0, 1)."""

        def component(low: float, high: float) -> tuple[float, float]:
            m = rng.uniform(low, high)
            return m, rng.uniform(LEAST_VARIANCE, min(m * m * (1 - m) / (1 + m), m * (1 - m) ** 2 / (2 - m)))

        return cls(rng.uniform(0.5, 1), *component(0.059, 0.3), *component(0.7, 0.941))

    def sample(self, rng: np.random.Generator, rows: int) -> Floats:
        """In rising order."""
        first = rng.binomial(rows, self.weight)
        parts = (
            rng.beta(*beta_shape(self.mean_1, self.variance_1), first),
            rng.beta(*beta_shape(self.mean_2, self.variance_2), rows - first),
        )
        return np.sort(np.concatenate(parts))


TABLE_2_MIXTURE = Mixture(0.9745, 0.1094, 0.0044, 0.8486, 0.003)
"""The paper does not print its mixture. This one has the moments of its Table 2."""


def _likeliest_shape(mean_logs: Floats, shape: Floats) -> Floats:
    """Newton steps for a Beta's α and β, from the means of `ln y` and `ln(1 − y)`."""
    for _ in range(30):
        gradient = mean_logs - special.digamma(shape) + special.digamma(shape.sum())
        step = np.linalg.solve(np.diag(special.polygamma(1, shape)) - special.polygamma(1, shape.sum()), gradient)
        step /= max(1, (-2 * step / shape).max())
        step *= min(1, ((_SHAPE_RANGE[1] - shape) / np.maximum(step, 1e-300)).min())
        shape = np.maximum(shape + step, _SHAPE_RANGE[0])
        if (np.abs(step) < 1e-9 * shape).all():
            break
    return shape


def _expectation_maximisation(logs: Floats, counts: Integers, first: Floats) -> tuple[float, Floats, Floats]:
    shares, shapes, last = np.stack([first, 1 - first]), np.ones((2, 2)), -np.inf
    for _ in range(2000):
        sizes = np.maximum(shares @ counts, 1e-300)
        shapes = np.array(
            [_likeliest_shape(*each) for each in zip((shares * counts) @ logs.T / sizes[:, None], shapes, strict=True)]
        )
        joint = (shapes - 1) @ logs + (np.log(sizes / counts.sum()) - special.betaln(*shapes.T))[:, None]
        density = np.logaddexp(*joint)
        shares, likelihood = np.exp(joint - density), float(density @ counts)
        if likelihood - last < 1e-9 * counts.sum():
            break
        last = likelihood
    return likelihood, sizes / counts.sum(), shapes


def fit_mixture(lgd: Floats) -> Mixture:
    """By EM from several splits of the data, with values held just inside (0, 1). The lower Beta comes first."""
    values, counts = np.unique(np.clip(lgd, EPSILON, 1 - EPSILON), return_counts=True)
    if len(values) < 10:
        raise InputError(f"A mixture has five parameters, and the data only {len(values)} distinct LGDs.")
    logs = np.stack([np.log(values), np.log1p(-values)])
    splits = np.quantile(values, [0.2, 0.5, 0.8, 0.95])
    _, weights, shapes = max(
        (_expectation_maximisation(logs, counts, np.where(values < cut, 0.999, 0.001)) for cut in splits),
        key=lambda found: found[0],
    )
    means = shapes[:, 0] / shapes.sum(axis=1)
    variances = means * (1 - means) / (shapes.sum(axis=1) + 1)
    low, high = np.argsort(means)
    return Mixture(*map(float, (weights[low], means[low], variances[low], means[high], variances[high])))

"""An explanatory variable of a simulated LGD portfolio: its distribution, and its tie to the LGD."""

from collections.abc import Callable
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from baselcli.formulas.arrays import Floats
from baselcli.specs import Spec, Text

Matrix = tuple[tuple[float, ...], ...]
_PARAMETER_NAMES = {
    "beta": "alpha, beta",
    "normal": "mean, sd",
    "lognormal": "mean and sd of the logarithm",
    "gamma": "shape, scale",
    "uniform": "low, high",
    "bernoulli": "p",
}
_SUM_TOLERANCE = 0.0015
"""The paper's Figure 3 sums to 1 only within 0.001."""
_GRID_POINTS = 8193
_GRID_LIMIT = 7


class Variable(Spec):
    """An explanatory variable.

    `matrix[i][j]` is the probability that an LGD of quantile i is joined to quantile j of the variable.
    `lgd_correlation` is the variable's rank correlation with LGD, for the join by copula.
    """

    name: Text
    distribution: Literal["beta", "normal", "lognormal", "gamma", "uniform", "bernoulli"]
    parameters: tuple[float, ...]
    matrix: Matrix | None = None
    lgd_correlation: float | None = Field(None, ge=-1, le=1)

    @model_validator(mode="after")
    def _check_parameters(self) -> Self:
        if not _are_valid_parameters(self.distribution, self.parameters):
            raise ValueError(
                f"a {self.distribution} distribution needs valid `parameters`: {_PARAMETER_NAMES[self.distribution]}"
            )
        return self

    @model_validator(mode="after")
    def _check_doubly_stochastic(self) -> Self:
        """Check that the matrix is square, has no negative entry, and sums to 1 in each row and column."""
        if self.matrix is None:
            return self
        if not self.matrix or any(len(row) != len(self.matrix) for row in self.matrix):
            raise ValueError(f"the matrix of {self.name} is not square")
        matrix = np.array(self.matrix)
        if matrix.min() < 0:
            raise ValueError(f"the matrix of {self.name} has a negative entry")
        for line, sums in (("row", matrix.sum(axis=1)), ("column", matrix.sum(axis=0))):
            worst = int(np.argmax(np.abs(sums - 1)))
            if abs(sums[worst] - 1) > _SUM_TOLERANCE:
                raise ValueError(
                    f"the matrix of {self.name} is not doubly stochastic: "
                    f"{line} {worst + 1} sums to {sums[worst]:.4g}, not 1"
                )
        return self

    def from_normal(self, z: Floats) -> Floats:
        """Return the variable's values at the same quantiles as these standard normals."""
        if self.distribution == "bernoulli":
            (probability,) = self.parameters
            return (z > -special.ndtri(probability)).astype(np.int8)
        if self.distribution == "uniform":
            low, high = self.parameters
            return low + (high - low) * special.ndtr(z)
        if self.distribution == "beta":
            alpha, beta = self.parameters
            return _interpolated_quantiles(lambda level: special.betaincinv(alpha, beta, level), z)
        if self.distribution == "gamma":
            shape, scale = self.parameters
            return _interpolated_quantiles(lambda level: scale * special.gammaincinv(shape, level), z)
        mean, sd = self.parameters
        normal = mean + sd * z
        return np.exp(normal) if self.distribution == "lognormal" else normal


def _are_valid_parameters(distribution: str, parameters: tuple[float, ...]) -> bool:
    if distribution == "bernoulli":
        return len(parameters) == 1 and 0 <= parameters[0] <= 1
    if len(parameters) != 2:
        return False
    first, second = parameters
    if distribution == "uniform":
        return first < second
    if distribution in ("beta", "gamma"):
        return min(first, second) > 0
    return second > 0


def _interpolated_quantiles(quantile_function: Callable[[Floats], Floats], z: Floats) -> Floats:
    """Return `quantile_function(N(z))`, interpolated in a table if there are many values.

    The Beta and Gamma quantiles are slow, and smooth in z: a fine table gives about six digits at a fiftieth of the
    cost.
    """
    if len(z) < _GRID_POINTS:
        return quantile_function(special.ndtr(z))
    grid, step = np.linspace(-_GRID_LIMIT, _GRID_LIMIT, _GRID_POINTS, retstep=True)
    table = quantile_function(special.ndtr(grid))
    position = np.clip((z + _GRID_LIMIT) / step, 0, _GRID_POINTS - 1.000001)
    below = position.astype(np.intp)
    return table.take(below) + (position - below) * np.diff(table).take(below)

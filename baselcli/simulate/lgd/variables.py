"""The explanatory variables of a simulated LGD portfolio: the paper's, or one's own."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from baselcli.formulas.arrays import Floats
from baselcli.specs import Spec, Text

Quality = Literal["good", "bad"]
Matrix = tuple[tuple[float, ...], ...]
_PARAMETERS = {
    "beta": "alpha, beta",
    "normal": "mean, sd",
    "lognormal": "mean and sd of the logarithm",
    "gamma": "shape, scale",
    "uniform": "low, high",
    "bernoulli": "p",
}
_SUM_TOLERANCE = 0.0015
"""The paper's Figure 3 sums to 1 only within 0.001."""


class Variable(Spec):
    """`matrix[i][j]` is the chance that an LGD of quantile i is joined to quantile j of the variable.
    `lgd_correlation` is its rank correlation with LGD, for the join by copula."""

    name: Text
    distribution: Literal["beta", "normal", "lognormal", "gamma", "uniform", "bernoulli"]
    parameters: tuple[float, ...]
    matrix: Matrix | None = None
    lgd_correlation: float | None = Field(None, ge=-1, le=1)

    @model_validator(mode="after")
    def _parameters_fit(self) -> Self:
        first, last = (self.parameters or (0,))[0], (self.parameters or (0,))[-1]
        valid = {
            "beta": min(first, last) > 0,
            "gamma": min(first, last) > 0,
            "uniform": first < last,
            "bernoulli": 0 <= first <= 1,
        }
        expected = 1 if self.distribution == "bernoulli" else 2
        if len(self.parameters) != expected or not valid.get(self.distribution, last > 0):
            raise ValueError(
                f"a {self.distribution} distribution needs valid `parameters`: {_PARAMETERS[self.distribution]}"
            )
        return self

    @model_validator(mode="after")
    def _doubly_stochastic(self) -> Self:
        if self.matrix is None:
            return self
        if not self.matrix or any(len(row) != len(self.matrix) for row in self.matrix):
            raise ValueError(f"the matrix of {self.name} is not square")
        if (matrix := np.array(self.matrix)).min() < 0:
            raise ValueError(f"the matrix of {self.name} has a negative entry")
        for axis, line in ((1, "row"), (0, "column")):
            if (gaps := np.abs(matrix.sum(axis=axis) - 1)).max() > _SUM_TOLERANCE:
                at = int(np.argmax(gaps))
                raise ValueError(
                    f"the matrix of {self.name} is not doubly stochastic: "
                    f"{line} {at + 1} sums to {matrix.sum(axis=axis)[at]:.4g}, not 1"
                )
        return self

    def from_normal(self, z: Floats) -> Floats:
        """The values with the same quantiles as these standard normals."""
        first, last = self.parameters[0], self.parameters[-1]
        if self.distribution in ("normal", "lognormal"):
            return first + last * z if self.distribution == "normal" else np.exp(first + last * z)
        if self.distribution in ("uniform", "bernoulli"):
            return (
                first + (last - first) * special.ndtr(z)
                if self.distribution == "uniform"
                else (z > -special.ndtri(first)).astype(np.int8)
            )
        # These inverses are slow, and smooth in z: a fine table gives about six digits at a fiftieth of the cost.
        grid, step = np.linspace(-7, 7, 8193, retstep=True)
        u = special.ndtr(z if len(z) < len(grid) else grid)
        table = (
            special.betaincinv(first, last, u) if self.distribution == "beta" else last * special.gammaincinv(first, u)
        )
        if len(z) < len(grid):
            return table
        position = np.clip((z + 7) / step, 0, len(grid) - 1.000001)
        cell = position.astype(np.intp)
        return table.take(cell) + (position - cell) * np.diff(table).take(cell)


# Figures 2 to 5, in percent: for A, and for B, C and D.
_MATRICES = {
    "good": (
        [[85, 5, 5, 3, 2], [5, 85, 6, 3, 1], [5, 6, 86, 2, 1], [3, 3, 2, 85, 7], [2, 1, 1, 7, 89]],
        [
            [2.1, 2.4, 2.6, 2.9, 90],
            [1.3, 1.5, 3.6, 90, 3.6],
            [3, 3.3, 87.5, 3.3, 3],
            [3.6, 90, 3.6, 1.5, 1.3],
            [90, 2.9, 2.6, 2.4, 2.1],
        ],
    ),
    "bad": (
        [[55, 15, 10, 12, 8], [15, 45, 25, 10, 5], [10, 25, 40, 15, 10], [12, 10, 15, 43, 20], [8, 5, 10, 20, 57]],
        [
            [2.5, 5, 10, 20, 62.5],
            [5, 10, 20, 45, 20],
            [10, 20, 40, 20, 10],
            [20, 45, 20, 10, 5],
            [62.5, 20, 10, 5, 2.5],
        ],
    ),
}
# Table 1: BC, BD and CD.
_CORRELATIONS = {1: (0.75, 0.5, 0.75), 2: (0.25, 0.0, 0.25), 3: (-0.25, 0.0, -0.25), 4: (-0.75, -0.25, -0.75)}
# Not in the paper, which has no such join: rank correlations with LGD that are possible beside types 1 to 3.
_LGD_CORRELATIONS = {"good": (0.5, -0.35), "bad": (0.3, -0.2)}
_MARGINALS = {"A": ("beta", (5, 5)), "B": ("normal", (0.05, 0.2)), "C": ("bernoulli", (0.3,)), "D": ("beta", (2, 10))}


def paper_variables(quality: Quality) -> list[Variable]:
    """A rises with LGD, and the others fall."""
    rising, falling = _MATRICES[quality]
    positive, negative = _LGD_CORRELATIONS[quality]
    return [
        Variable.of(
            name=name,
            distribution=distribution,
            parameters=parameters,
            matrix=(np.array(rising if name == "A" else falling) / 100).tolist(),
            lgd_correlation=positive if name == "A" else negative,
        )
        for name, (distribution, parameters) in _MARGINALS.items()
    ]


def paper_correlations(kind: int) -> Floats:
    bc, bd, cd = _CORRELATIONS[kind]
    return np.array([[1, 0, 0, 0], [0, 1, bc, bd], [0, bc, 1, cd], [0, bd, cd, 1]], float)

"""The settings of Kimura and Rezende's paper: its four variables, their matrices and their correlations."""

from typing import Literal

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.simulate.lgd.mixture import BetaMixture
from baselcli.simulate.lgd.variables import Variable

Quality = Literal["good", "bad"]
QUALITIES = ("good", "bad")

TABLE_2_MIXTURE = BetaMixture(0.9745, 0.1094, 0.0044, 0.8486, 0.003)
"""The paper does not print its mixture. This one has the moments of its Table 2."""
CORRELATION_TYPES = {1: (0.75, 0.5, 0.75), 2: (0.25, 0.0, 0.25), 3: (-0.25, 0.0, -0.25), 4: (-0.75, -0.25, -0.75)}
"""Table 1 gives these correlations of B with C, B with D, and C with D."""
_MARGINALS = {"A": ("beta", (5, 5)), "B": ("normal", (0.05, 0.2)), "C": ("bernoulli", (0.3,)), "D": ("beta", (2, 10))}

# These are the matching matrices of Figures 2 to 5, in percent. The rising ones are for A, and the falling ones are
# for B, C and D.
_RISING_MATRICES = {
    "good": [
        [85, 5, 5, 3, 2],
        [5, 85, 6, 3, 1],
        [5, 6, 86, 2, 1],
        [3, 3, 2, 85, 7],
        [2, 1, 1, 7, 89],
    ],
    "bad": [
        [55, 15, 10, 12, 8],
        [15, 45, 25, 10, 5],
        [10, 25, 40, 15, 10],
        [12, 10, 15, 43, 20],
        [8, 5, 10, 20, 57],
    ],
}
_FALLING_MATRICES = {
    "good": [
        [2.1, 2.4, 2.6, 2.9, 90],
        [1.3, 1.5, 3.6, 90, 3.6],
        [3, 3.3, 87.5, 3.3, 3],
        [3.6, 90, 3.6, 1.5, 1.3],
        [90, 2.9, 2.6, 2.4, 2.1],
    ],
    "bad": [
        [2.5, 5, 10, 20, 62.5],
        [5, 10, 20, 45, 20],
        [10, 20, 40, 20, 10],
        [20, 45, 20, 10, 5],
        [62.5, 20, 10, 5, 2.5],
    ],
}

# The paper has no join by copula. These rank correlations with LGD are possible beside its types 1 to 3.
_RISING_LGD_CORRELATIONS = {"good": 0.5, "bad": 0.3}
_FALLING_LGD_CORRELATIONS = {"good": -0.35, "bad": -0.2}


def paper_variables(quality: Quality) -> list[Variable]:
    """Return the variables A to D. A rises with LGD, and the others fall."""
    variables = []
    for name, (distribution, parameters) in _MARGINALS.items():
        matrices = _RISING_MATRICES if name == "A" else _FALLING_MATRICES
        lgd_correlations = _RISING_LGD_CORRELATIONS if name == "A" else _FALLING_LGD_CORRELATIONS
        variable = Variable.of(
            name=name,
            distribution=distribution,
            parameters=parameters,
            matrix=(np.array(matrices[quality]) / 100).tolist(),
            lgd_correlation=lgd_correlations[quality],
        )
        variables.append(variable)
    return variables


def paper_correlations(correlation_type: int) -> Floats:
    """Return the correlation matrix of A, B, C and D. A is independent of the others."""
    bc, bd, cd = CORRELATION_TYPES[correlation_type]
    return np.array([[1, 0, 0, 0], [0, 1, bc, bd], [0, bc, 1, cd], [0, bd, cd, 1]], float)

"""The factor model of a portfolio's losses: its loans, its assumptions, and the scenarios that all loans share."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers

LgdMode = Literal["fixed", "beta", "frye-jacobs"]


class FactorModelLoans(NamedTuple):
    """Some loans, as arrays. Segments and factors are numbered from 0, and obligors in the order of their names."""

    pd: Floats
    lgd: Floats
    ead: Floats
    rho: Floats
    """This is the asset correlation."""
    segment: Integers
    factor: Integers
    obligor: Integers | None = None
    obligor_rank: Integers | None = None
    """This numbers the largest obligors, whose own losses are wanted. It is -1 for the loans of all others."""

    @property
    def expected_loss(self) -> Floats:
        return self.pd * self.lgd * self.ead


class FactorScenarios(NamedTuple):
    """The draws that all loans share."""

    factors: Floats
    """The systematic factors have the shape (scenarios, factors)."""
    scales: Floats
    """The t copula multiplies every default threshold of a scenario by its scale. The Gaussian copula's is 1."""


@dataclass(frozen=True)
class FactorModel:
    """How defaults depend on each other, and how the LGD of a default is drawn."""

    correlation_root: Floats
    """This is the square root of the factors' correlation matrix."""
    df: float | None
    """These are the degrees of freedom of a t copula. None stands for the Gaussian copula."""
    lgd_mode: LgdMode
    lgd_precision: float

    def draw_scenarios(self, count: int, rng: np.random.Generator) -> FactorScenarios:
        """Draw correlated normal factors and, for a t copula, the scale `√(χ² / df)` of each scenario."""
        factors = rng.standard_normal((count, len(self.correlation_root))) @ self.correlation_root
        if self.df is None:
            return FactorScenarios(factors, np.ones(count))
        return FactorScenarios(factors, np.sqrt(rng.chisquare(self.df, count) / self.df))

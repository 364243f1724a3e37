"""What the residuals of a least-squares fit say about its assumptions: constant variance, and normality."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import special

from baselcli.fit.estimation.estimator import RegressionFit
from baselcli.fit.estimation.least_squares import EXACT_FIT, LeastSquares
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import select_columns
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.linear_algebra import quadratic_form, weighted_sums
from baselcli.formulas.numerics.tally import Tally
from baselcli.results import HypothesisTest

SMEARING_GROUPS = 100
_MAX_QQ_POINTS = 120
_HYPOTHESES = {
    "breusch_pagan": ("Breusch-Pagan", "the residuals' variance does not depend on the features"),
    "jarque_bera": ("Jarque-Bera", "the residuals have a normal distribution's skew and kurtosis"),
    "kolmogorov_smirnov": (
        "Kolmogorov-Smirnov",
        "the residuals are normal (conservative, as their scale is estimated)",
    ),
}
"""The name and the null hypothesis of each test, by its key in the result."""


class _ResidualMoments(NamedTuple):
    """Weighted sums of the residuals' second, third and fourth powers, and more. They add up over blocks."""

    squares: float
    cubes: float
    fourth_powers: float
    squares_by_column: Floats
    """The sum of the squared residuals times each column."""
    tally: Tally
    """The residuals in narrow cells, each with its weight and its sum."""


def _residual_moments(fit: RegressionFit, block: MatrixBlock) -> _ResidualMoments:
    z = select_columns(block.z, fit.columns)
    residuals = block.y - fit.estimates @ z
    weights = block.weights_or_ones()
    squares = weights * residuals**2
    return _ResidualMoments(
        squares=float(squares.sum()),
        cubes=float(squares @ residuals),
        fourth_powers=float(squares @ residuals**2),
        squares_by_column=weighted_sums(z, squares),
        tally=Tally.of(residuals, [weights, weights * residuals]),
    )


def _breusch_pagan(n: float, sums: _ResidualMoments, gram: Floats) -> HypothesisTest:
    """Test for heteroscedasticity in Koenker's form: n·R² of the squared residuals on the model's columns."""
    hypothesis = _HYPOTHESES["breusch_pagan"]
    df = len(gram) - 1
    total = sums.fourth_powers - sums.squares**2 / n
    if not (df and total > 1e-12 * sums.fourth_powers):
        return HypothesisTest(*hypothesis, reason="the model has no features, or all residuals are of one size")
    explained = quadratic_form(sums.squares_by_column, gram) - sums.squares**2 / n
    statistic = max(0.0, n * explained / total)
    return HypothesisTest(*hypothesis, statistic, float(special.chdtrc(df, statistic)), df)


def _jarque_bera(n: float, sums: _ResidualMoments) -> HypothesisTest:
    """Test for normality by `n/6 · (skewness² + (kurtosis − 3)²/4)`."""
    squared_skewness = n * sums.cubes**2 / sums.squares**3
    kurtosis = n * sums.fourth_powers / sums.squares**2
    statistic = n / 6 * (squared_skewness + (kurtosis - 3) ** 2 / 4)
    return HypothesisTest(*_HYPOTHESES["jarque_bera"], statistic, float(special.chdtrc(2, statistic)), 2)


def _kolmogorov_smirnov(n: float, sums: _ResidualMoments) -> HypothesisTest:
    """Test for normality by the largest gap between the residuals' distribution function and the normal one."""
    tally = sums.tally
    sigma = math.sqrt(sums.squares / n)
    cumulative = np.cumsum(tally.sums[0]) / n
    above_normal = cumulative - special.ndtr(tally.high / sigma)
    below_normal = special.ndtr(tally.low / sigma) - cumulative + tally.sums[0] / n
    gap = max(above_normal.max(), below_normal.max())
    return HypothesisTest(*_HYPOTHESES["kolmogorov_smirnov"], gap, float(special.kolmogorov(gap * math.sqrt(n))))


def _not_tested(reason: str) -> dict[str, HypothesisTest]:
    return {key: HypothesisTest(*hypothesis, reason=reason) for key, hypothesis in _HYPOTHESES.items()}


@dataclass(frozen=True)
class Residuals:
    """The residuals of a least-squares fit. The pass over the rows is made only if something is asked for."""

    estimator: LeastSquares
    fit: RegressionFit

    @cached_property
    def _sums(self) -> _ResidualMoments:
        return self.estimator.design.sum(partial(_residual_moments, self.fit), label="Checking residuals")

    def tests(self) -> dict[str, HypothesisTest]:
        """Return the tests of constant variance and of normality, by their keys in the result."""
        if self.estimator.design.observations.needs_sandwich:
            return _not_tested("it assumes independent rows, each as likely to be sampled")
        moments = self.estimator.moments
        if self._sums.squares <= EXACT_FIT * moments.total_squares:
            return _not_tested("the fit is exact")
        gram = moments.gram[np.ix_(self.fit.columns, self.fit.columns)]
        return {
            "breusch_pagan": _breusch_pagan(moments.weight, self._sums, gram),
            "jarque_bera": _jarque_bera(moments.weight, self._sums),
            "kolmogorov_smirnov": _kolmogorov_smirnov(moments.weight, self._sums),
        }

    def normal_quantiles(self) -> tuple[Floats, Floats]:
        """Return the points of a Q-Q chart: normal quantiles, and those of the standardised residuals."""
        moments = self.estimator.moments
        n = max(moments.count, 2)
        furthest = -special.ndtri(0.5 / n)
        normal = np.linspace(-furthest, furthest, int(min(n, _MAX_QQ_POINTS)))
        sigma = max(math.sqrt(self._sums.squares / moments.weight), 1e-300)
        return normal, self._sums.tally.quantiles(special.ndtr(normal)) / sigma

    def smearing(self) -> tuple[float, ...]:
        """Return the means of equal slices of the sorted residuals.

        Duan's smearing estimate averages a transform's inverse over all residuals. These means stand in for them.
        """
        weights, totals = np.cumsum(np.pad(self._sums.tally.sums, ((0, 0), (1, 0))), axis=1)
        cuts = np.linspace(0, weights[-1], SMEARING_GROUPS + 1)
        return tuple((np.diff(np.interp(cuts, weights, totals)) / np.diff(cuts)).tolist())

"""What the residuals of a least-squares fit say about its assumptions."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import special

from baselcli.fit.estimation.estimator import RegressionFit
from baselcli.fit.estimation.least_squares import LeastSquares
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import select_columns
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.linear_algebra import quadratic_form
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.formulas.numerics.tally import Tally

SMEARING_GROUPS = 100


class _ResidualSums(NamedTuple):
    """Weighted sums of the residuals' powers, of their squares times each column, and their tally."""

    second: float
    third: float
    fourth: float
    cross: Floats
    tally: Tally


def _residual_sums(fit: RegressionFit, block: MatrixBlock) -> _ResidualSums:
    z = select_columns(block.z, fit.columns)
    residuals = block.y - fit.estimates @ z
    weights = np.ones(len(residuals)) if block.weights is None else block.weights
    squares = weights * residuals**2
    return _ResidualSums(
        second=float(squares.sum()),
        third=float(squares @ residuals),
        fourth=float(squares @ residuals**2),
        cross=z @ squares,
        tally=Tally.of(residuals, [weights, weights * residuals]),
    )


@dataclass(frozen=True)
class Residuals:
    """The pass over the design is made only if something is asked for."""

    estimator: LeastSquares
    fit: RegressionFit

    @cached_property
    def _sums(self) -> _ResidualSums:
        return self.estimator.design.sum(partial(_residual_sums, self.fit), label="Checking residuals")

    def tests(self) -> dict[str, HypothesisTest]:
        second, third, fourth, cross, tally = self._sums
        moments, columns = self.estimator.moments, self.fit.columns
        n = moments.weight
        names = {
            "breusch_pagan": ("Breusch-Pagan", "the residuals' variance does not depend on the features"),
            "jarque_bera": ("Jarque-Bera", "the residuals have a normal distribution's skew and kurtosis"),
            "kolmogorov_smirnov": (
                "Kolmogorov-Smirnov",
                "the residuals are normal (conservative, as their scale is estimated)",
            ),
        }
        if self.estimator.design.observations.needs_sandwich:
            reason = "it assumes independent rows, each as likely to be sampled"
            return {key: HypothesisTest(*name, reason=reason) for key, name in names.items()}
        if second <= 1e-13 * moments.total_squares:
            return {key: HypothesisTest(*name, reason="the fit is exact") for key, name in names.items()}
        shape = n / 6 * (n * third**2 / second**3 + (n * fourth / second**2 - 3) ** 2 / 4)
        reached, sigma = np.cumsum(tally.sums[0]) / n, math.sqrt(second / n)
        gap = max(
            (reached - special.ndtr(tally.high / sigma)).max(),
            (special.ndtr(tally.low / sigma) - reached + tally.sums[0] / n).max(),
        )
        tests = {
            "breusch_pagan": HypothesisTest(
                *names["breusch_pagan"], reason="the model has no features, or all residuals are of one size"
            ),
            "jarque_bera": HypothesisTest(*names["jarque_bera"], shape, float(special.chdtrc(2, shape)), 2),
            "kolmogorov_smirnov": HypothesisTest(
                *names["kolmogorov_smirnov"], gap, float(special.kolmogorov(gap * math.sqrt(n)))
            ),
        }
        if len(columns) > 1 and fourth - second**2 / n > 1e-12 * fourth:
            # Koenker's form: n·R² of the squared residuals.
            explained = quadratic_form(cross, moments.gram[np.ix_(columns, columns)]) - second**2 / n
            statistic, df = max(0.0, n * explained / (fourth - second**2 / n)), len(columns) - 1
            tests["breusch_pagan"] = HypothesisTest(
                *names["breusch_pagan"], statistic, float(special.chdtrc(df, statistic)), df
            )
        return tests

    def normal_quantiles(self) -> tuple[Floats, Floats]:
        """For a Q-Q chart: normal quantiles, and those of the standardised residuals."""
        second, tally = self._sums.second, self._sums.tally
        n, weight = self.estimator.moments.count, self.estimator.moments.weight
        reach = -special.ndtri(0.5 / max(n, 2))
        normal = np.linspace(-reach, reach, int(min(max(n, 2), 120)))
        return normal, tally.quantiles(special.ndtr(normal)) / max(math.sqrt(second / weight), 1e-300)

    def smearing(self) -> tuple[float, ...]:
        """Duan's estimate averages the inverse over all residuals. The means of equal slices of them stand in."""
        weights, totals = np.cumsum(np.pad(self._sums.tally.sums, ((0, 0), (1, 0))), axis=1)
        cuts = np.linspace(0, weights[-1], SMEARING_GROUPS + 1)
        return tuple((np.diff(np.interp(cuts, weights, totals)) / np.diff(cuts)).tolist())

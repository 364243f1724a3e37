"""Least squares from one pass of sums. Its tests are the partial F tests of SAS's PROC REG, or robust ones."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.fit.estimation.estimator import RegressionFit, Significance
from baselcli.fit.estimation.sandwich import sandwich_meat, score_tests, wald_test
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix, select_columns
from baselcli.fit.matrix.moments import DesignMoments
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.linear_algebra import inverse, quadratic_form


def _row_scores(columns: Sequence[int], estimates: Floats, block: MatrixBlock) -> Floats:
    z = select_columns(block.z, columns)
    return z * (block.y - estimates @ z)


class LeastSquares:
    def __init__(self, design: DesignMatrix, moments: DesignMoments) -> None:
        self.design, self.moments = design, moments

    def residual_squares(self, columns: list[int]) -> float:
        """Never quite 0, so that an exact fit still has tests."""
        return self.moments.total_squares * max(1 - self.moments.explained(columns)[1], 1e-15)

    def variance(self, columns: list[int]) -> float:
        """Of the residuals, with a degree of freedom taken off for each coefficient."""
        n = self.moments.count
        return self.residual_squares(columns) / self.moments.weight * n / (n - len(columns))

    def fit(self, columns: list[int], near: RegressionFit | None = None) -> RegressionFit:
        n, weight = self.moments.count, self.moments.weight
        if n <= len(columns):
            raise InputError(
                f"{counted(n, 'row')} cannot fit {counted(len(columns), 'coefficient')}. Name fewer --features."
            )
        bread = inverse(self.moments.gram[np.ix_(columns, columns)])
        estimates, covariance = bread @ self.moments.cross[columns], bread * self.variance(columns)
        log_likelihood = -weight / 2 * (math.log(2 * math.pi * self.residual_squares(columns) / weight) + 1)
        if not self.design.observations.needs_sandwich:
            return RegressionFit(
                columns, estimates, covariance, log_likelihood, estimates, residual_df=n - len(columns)
            )
        products, clusters = sandwich_meat(self.design, partial(_row_scores, columns, estimates), len(columns))
        robust = bread @ products @ bread
        return RegressionFit(
            columns, estimates, robust, log_likelihood, estimates, modelled=covariance, clusters=clusters
        )

    def stay_test(self, fit: RegressionFit, columns: list[int]) -> Significance:
        return wald_test(fit, columns)

    def entry_tests(self, fit: RegressionFit, groups: Sequence[list[int]]) -> list[Significance]:
        if not self.design.observations.needs_sandwich:
            return self._partial_f_tests(fit, groups)
        gram, moments = self.moments.gram, self.moments
        if moments.count <= len(fit.columns) + 1 or self.residual_squares(fit.columns) <= 1e-13 * moments.total_squares:
            return [Significance(0.0, len(group), 0.0) for group in groups]
        estimates = np.zeros(len(gram))
        estimates[fit.columns] = fit.estimates
        products = sandwich_meat(self.design, partial(_row_scores, range(len(gram)), estimates), len(gram)).matrix
        return score_tests(moments.cross - gram @ estimates, gram, fit.columns, groups, robust=products)

    def _partial_f_tests(self, fit: RegressionFit, groups: Sequence[list[int]]) -> list[Significance]:
        gram, squares = self.moments.gram, self.residual_squares(fit.columns)
        projection = gram[:, fit.columns] @ inverse(gram[np.ix_(fit.columns, fit.columns)])
        cross = self.moments.cross - gram[:, fit.columns] @ fit.estimates
        tests = []
        for group in groups:
            df = self.moments.weight - len(fit.columns) - len(group)
            if df <= 0 or squares <= 1e-13 * self.moments.total_squares:
                tests.append(Significance(0.0, len(group), 0.0))
                continue
            gain = quadratic_form(
                cross[group], gram[np.ix_(group, group)] - projection[group] @ gram[np.ix_(fit.columns, group)]
            )
            tests.append(Significance.of(gain * df / max(squares - gain, 1e-15 * squares), len(group), df))
        return tests

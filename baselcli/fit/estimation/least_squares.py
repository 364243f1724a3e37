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

EXACT_FIT = 1e-13
"""A fit is exact if its residuals hold no more than this share of the total sum of squares."""


def _row_scores(columns: Sequence[int], estimates: Floats, block: MatrixBlock) -> Floats:
    """Return each row's score, which is its columns times its residual."""
    z = select_columns(block.z, columns)
    return z * (block.y - estimates @ z)


class LeastSquares:
    """Weighted least squares: `b = (Z Z')⁻¹ Z y`. Only robust standard errors need a further pass over the rows."""

    def __init__(self, design: DesignMatrix, moments: DesignMoments) -> None:
        self.design = design
        self.moments = moments

    def residual_squares(self, columns: list[int]) -> float:
        """Return the residual sum of squares. It is never quite 0, so that an exact fit still has tests."""
        return self.moments.total_squares * max(1 - self.moments.r2(columns), 1e-15)

    def residual_variance(self, columns: list[int]) -> float:
        """Return the variance of the residuals, with a degree of freedom taken off for each coefficient."""
        n = self.moments.count
        return self.residual_squares(columns) / self.moments.weight * n / (n - len(columns))

    def fit(self, columns: list[int], near: RegressionFit | None = None) -> RegressionFit:
        n = self.moments.count
        if n <= len(columns):
            raise InputError(
                f"{counted(n, 'row')} cannot fit {counted(len(columns), 'coefficient')}. Name fewer --features."
            )
        bread = inverse(self.moments.gram[np.ix_(columns, columns)])
        estimates = bread @ self.moments.cross[columns]
        covariance = bread * self.residual_variance(columns)
        weight = self.moments.weight
        log_likelihood = -weight / 2 * (math.log(2 * math.pi * self.residual_squares(columns) / weight) + 1)
        if not self.design.observations.needs_sandwich:
            residual_df = n - len(columns)
            return RegressionFit(columns, estimates, covariance, log_likelihood, estimates, residual_df=residual_df)
        meat = sandwich_meat(self.design, partial(_row_scores, columns, estimates), len(columns))
        return RegressionFit(
            columns,
            estimates,
            covariance=bread @ meat.matrix @ bread,
            log_likelihood=log_likelihood,
            parameters=estimates,
            model_covariance=covariance,
            clusters=meat.clusters,
        )

    def stay_test(self, fit: RegressionFit, columns: list[int]) -> Significance:
        return wald_test(fit, columns)

    def entry_tests(self, fit: RegressionFit, groups: Sequence[list[int]]) -> list[Significance]:
        if self.design.observations.needs_sandwich:
            return self._robust_score_tests(fit, groups)
        return self._partial_f_tests(fit, groups)

    def _is_exact(self, residual_squares: float) -> bool:
        return residual_squares <= EXACT_FIT * self.moments.total_squares

    def _robust_score_tests(self, fit: RegressionFit, groups: Sequence[list[int]]) -> list[Significance]:
        if self.moments.count <= len(fit.columns) + 1 or self._is_exact(self.residual_squares(fit.columns)):
            return [Significance.no_evidence(len(group)) for group in groups]
        gram = self.moments.gram
        estimates = np.zeros(len(gram))
        estimates[fit.columns] = fit.estimates
        meat = sandwich_meat(self.design, partial(_row_scores, range(len(gram)), estimates), len(gram))
        return score_tests(self.moments.cross - gram @ estimates, gram, fit.columns, groups, robust=meat.matrix)

    def _partial_f_tests(self, fit: RegressionFit, groups: Sequence[list[int]]) -> list[Significance]:
        """Test each group by how much it lowers the residual sum of squares, against the squares that remain."""
        gram = self.moments.gram
        residual_squares = self.residual_squares(fit.columns)
        projection = gram[:, fit.columns] @ inverse(gram[np.ix_(fit.columns, fit.columns)])
        residual_cross = self.moments.cross - gram[:, fit.columns] @ fit.estimates
        tests = []
        for group in groups:
            residual_df = self.moments.weight - len(fit.columns) - len(group)
            if residual_df <= 0 or self._is_exact(residual_squares):
                tests.append(Significance.no_evidence(len(group)))
                continue
            net_gram = gram[np.ix_(group, group)] - projection[group] @ gram[np.ix_(fit.columns, group)]
            gain = quadratic_form(residual_cross[group], net_gram)
            remaining = max(residual_squares - gain, 1e-15 * residual_squares)
            tests.append(Significance.of(gain * residual_df / remaining, len(group), residual_df))
        return tests

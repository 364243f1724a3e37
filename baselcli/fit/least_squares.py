"""Least squares from one pass of sums. Its tests are the partial F tests of SAS's PROC REG."""

import math
from collections.abc import Sequence

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.fit.design import Design
from baselcli.fit.estimator import Fit, Significance
from baselcli.fit.moments import Moments
from baselcli.stats.linear_algebra import inverse, quadratic_form


class LeastSquares:
    def __init__(self, design: Design, moments: Moments) -> None:
        self.design, self.moments = design, moments

    def residual_squares(self, columns: list[int]) -> float:
        """Never quite 0, so that an exact fit still has tests."""
        return self.moments.total_squares * max(1 - self.moments.explained(columns)[1], 1e-15)

    def fit(self, columns: list[int], near: Fit | None = None) -> Fit:
        n, squares = self.moments.weight, self.residual_squares(columns)
        if n <= len(columns):
            raise InputError(
                f"{counted(n, 'row')} cannot fit {counted(len(columns), 'coefficient')}. Name fewer --features."
            )
        unscaled = inverse(self.moments.gram[np.ix_(columns, columns)])
        estimates = unscaled @ self.moments.cross[columns]
        log_likelihood = -n / 2 * (math.log(2 * math.pi * squares / n) + 1)
        return Fit(
            columns, estimates, unscaled * squares / (n - len(columns)), log_likelihood, estimates, n - len(columns)
        )

    def entry_tests(self, fit: Fit, groups: Sequence[list[int]]) -> list[Significance]:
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

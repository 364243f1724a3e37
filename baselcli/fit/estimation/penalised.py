"""Logits whose likelihood has a penalty, so that an estimate always exists."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.fit.estimation.estimator import RegressionFit, Significance
from baselcli.fit.estimation.maximum_likelihood import LikelihoodSums, MaximumLikelihood, likelihood_sums
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix, select_columns
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.likelihoods import Bernoulli
from baselcli.formulas.estimation.linear_algebra import inverse, weighted_gram, weighted_sums
from baselcli.formulas.links import expit

_MAX_ITERATIONS = 500
_TOLERANCE = 1e-9
_LONGEST_STEP = 5.0
"""In log-odds for each standard deviation of a column."""
_BEYOND_DOUBT = math.log(1e-8)


class Penalised(MaximumLikelihood):
    """`_sums` are those of the penalised likelihood. A fit's errors and log-likelihood are without the penalty."""

    def __init__(self, design: DesignMatrix) -> None:
        super().__init__(design, Bernoulli())

    def _plain_sums(self, columns: Sequence[int], parameters: Floats) -> LikelihoodSums:
        return self.design.sum(partial(likelihood_sums, self.family, columns, parameters), len(columns))

    def _first_guess(self, columns: list[int]) -> Floats:
        return np.array([*self.family.start(self.moments.mean, 0), *np.zeros(len(columns) - 1)])

    def _climb(self, columns: list[int], parameters: Floats, held: Sequence[int] = ()) -> tuple[Floats, LikelihoodSums]:
        """Newton's method over all the columns but those that are `held`."""
        free, scale = [at for at, column in enumerate(columns) if column not in held], self._scale(columns)
        sums, step = self._sums(self.design, columns, parameters), np.zeros(len(columns))
        for _ in range(_MAX_ITERATIONS if np.isfinite(sums.log_likelihood) else 0):
            step[free] = inverse(sums.hessian[np.ix_(free, free)]) @ sums.gradient[free]
            size = float(np.abs(step * scale).max())
            if size < _TOLERANCE or step @ sums.gradient < 1e-20 * self.moments.weight:
                return parameters + step, sums
            found = self._line_search(self.design, columns, parameters, step * min(1, _LONGEST_STEP / size), sums)
            if found is None:
                break
            parameters, sums = found
        raise InputError(
            f"The penalised fit did not converge with {listed(self.design.labels[column] for column in columns)}. "
            "Look for extreme values (--cap them), or nearly collinear features."
        )

    def fit(self, columns: list[int], near: RegressionFit | None = None) -> RegressionFit:
        is_larger = near is not None and set(near.columns) <= set(columns)
        parameters, _ = self._climb(
            columns, self._widened(near, columns) if near and is_larger else self._first_guess(columns)
        )
        return self._with_errors(columns, parameters, self._plain_sums(columns, parameters))


def _leverage_sums(
    columns: Sequence[int], parameters: Floats, covariance: Floats, block: MatrixBlock
) -> tuple[Floats, Floats]:
    """With h the hat values: `Σ h(½ − p)z`, and `Σ h·p(1 − p)·z z'`."""
    z = select_columns(block.z, columns)
    eta = parameters @ z
    p, variance = expit(eta), expit(eta) * expit(-eta)
    hat = np.maximum(np.einsum("ji,ji->i", z, covariance @ z), 0) * variance
    if block.weights is not None:
        hat *= block.weights
    return weighted_sums(z, hat * (0.5 - p)), weighted_gram(z, hat * variance)


class FirthLogit(Penalised):
    """Firth (1993): the log-likelihood plus half the log-determinant of the information.

    `strength` multiplies the penalty. It is the weight of a typical default, so that the scale of sampling weights does
    not matter.
    """

    def __init__(self, design: DesignMatrix, strength: float = 1.0) -> None:
        super().__init__(design)
        self.strength = strength

    def _sums(
        self, design: DesignMatrix, columns: Sequence[int], parameters: Floats, curved: bool = True
    ) -> LikelihoodSums:
        plain = self._plain_sums(columns, parameters)
        try:
            covariance = inverse(plain.hessian)
        except np.linalg.LinAlgError:
            return plain._replace(log_likelihood=-np.inf)
        slope, curvature = design.sum(partial(_leverage_sums, columns, parameters, covariance), len(columns))
        penalty = float(np.linalg.slogdet(plain.hessian).logabsdet) / 2
        return LikelihoodSums(
            plain.log_likelihood + self.strength * penalty,
            plain.gradient + self.strength * slope,
            plain.hessian + self.strength * curvature,
        )

    def penalised_log_likelihood(self, fit: RegressionFit) -> float:
        return self._sums(self.design, fit.columns, fit.internal).log_likelihood

    def stay_test(self, fit: RegressionFit, columns: list[int]) -> Significance:
        """The penalised likelihood ratio (Heinze and Schemper, 2002), as Wald's test has no power under separation.
        It is spared where Wald's leaves no doubt, and has no robust form."""
        wald = super().stay_test(fit, columns)
        if self.is_robust or wald.log_p < _BEYOND_DOUBT:
            return wald
        _, restricted = self._climb(fit.columns, self._first_guess(fit.columns), held=columns)
        return Significance.of(
            max(0, 2 * (self.penalised_log_likelihood(fit) - restricted.log_likelihood)), len(columns)
        )


class AnchoredLogit(Penalised):
    """Each coefficient b but the intercept costs `precision·(b − anchor)²/2`."""

    def __init__(self, design: DesignMatrix, anchor: float, precisions: Sequence[float]) -> None:
        super().__init__(design)
        self.anchor, self.precisions = anchor, np.array([0.0, *precisions])

    def _first_guess(self, columns: list[int]) -> Floats:
        return super()._first_guess(columns) + np.where(np.array(columns) > 0, self.anchor, 0)

    def _sums(
        self, design: DesignMatrix, columns: Sequence[int], parameters: Floats, curved: bool = True
    ) -> LikelihoodSums:
        plain, precisions, gaps = (
            self._plain_sums(columns, parameters),
            self.precisions[list(columns)],
            parameters - self.anchor,
        )
        return LikelihoodSums(
            plain.log_likelihood - float(precisions @ gaps**2) / 2,
            plain.gradient - precisions * gaps,
            plain.hessian + np.diag(precisions),
        )

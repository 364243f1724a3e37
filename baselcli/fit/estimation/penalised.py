"""Logits whose likelihood has a penalty, so that an estimate always exists."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.fit.estimation.estimator import RegressionFit, Significance
from baselcli.fit.estimation.maximum_likelihood import LikelihoodSums, MaximumLikelihood
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import INTERCEPT, DesignMatrix, select_columns
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.likelihoods import Bernoulli
from baselcli.formulas.estimation.linear_algebra import inverse, weighted_gram, weighted_sums
from baselcli.formulas.links import expit

_MAX_ITERATIONS = 500
_TOLERANCE = 1e-9
_MAX_STEP = 5.0
"""No step moves the log-odds by more than this for each standard deviation of a column."""
_CONCLUSIVE_LOG_P = math.log(1e-8)


class PenalisedLogit(MaximumLikelihood):
    """A logit whose `_objective` has a penalty. A fit's standard errors and log-likelihood are without the penalty."""

    def __init__(self, design: DesignMatrix) -> None:
        super().__init__(design, Bernoulli())

    def fit(self, columns: list[int], near: RegressionFit | None = None) -> RegressionFit:
        if near is not None and set(near.columns) <= set(columns):
            start = self._parameters_from(near, columns)
        else:
            start = self._starting_values(columns)
        parameters, _ = self._maximise_penalised(columns, start)
        return self._with_covariance(columns, parameters, self._likelihood(self.design, columns, parameters))

    def _starting_values(self, columns: list[int]) -> Floats:
        return np.array([*self.family.start(self.moments.mean, 0), *np.zeros(len(columns) - 1)])

    def _maximise_penalised(
        self, columns: list[int], parameters: Floats, fixed: Sequence[int] = ()
    ) -> tuple[Floats, LikelihoodSums]:
        """Take Newton steps to the maximum. The coefficients of the `fixed` columns keep their starting values."""
        free = [place for place, column in enumerate(columns) if column not in fixed]
        scale = self._scale(columns)
        sums = self._objective(self.design, columns, parameters)
        step = np.zeros(len(columns))
        iterations = _MAX_ITERATIONS if np.isfinite(sums.log_likelihood) else 0
        for _ in range(iterations):
            step[free] = inverse(sums.hessian[np.ix_(free, free)]) @ sums.gradient[free]
            size = float(np.abs(step * scale).max())
            if size < _TOLERANCE or step @ sums.gradient < 1e-20 * self.moments.weight:
                return parameters + step, sums
            improved = self._line_search(self.design, columns, parameters, step * min(1, _MAX_STEP / size), sums)
            if improved is None:
                break
            parameters, sums = improved
        raise InputError(
            f"The penalised fit did not converge with {listed(self.design.labels[column] for column in columns)}. "
            "Look for extreme values (--cap them), or nearly collinear features."
        )


def _leverage_sums(
    columns: Sequence[int], parameters: Floats, covariance: Floats, block: MatrixBlock
) -> tuple[Floats, Floats]:
    """Return `Σ h(½ − p)z` and `Σ h·p(1 − p)·z z'`, where h is a row's hat value and p its PD."""
    z = select_columns(block.z, columns)
    log_odds = parameters @ z
    p = expit(log_odds)
    variance = p * expit(-log_odds)
    hat = np.maximum(np.einsum("ji,ji->i", z, covariance @ z), 0) * variance
    if block.weights is not None:
        hat *= block.weights
    return weighted_sums(z, hat * (0.5 - p)), weighted_gram(z, hat * variance)


class FirthLogit(PenalisedLogit):
    """Firth's (1993) logit, which maximises the log-likelihood plus half the log-determinant of the information.

    `strength` multiplies the penalty. It is the weight of a typical default, so that the scale of sampling weights does
    not matter.
    """

    def __init__(self, design: DesignMatrix, strength: float = 1.0) -> None:
        super().__init__(design)
        self.strength = strength

    def _objective(self, design: DesignMatrix, columns: Sequence[int], parameters: Floats) -> LikelihoodSums:
        likelihood = self._likelihood(design, columns, parameters)
        try:
            covariance = inverse(likelihood.hessian)
        except np.linalg.LinAlgError:
            return likelihood._replace(log_likelihood=-np.inf)
        slope, curvature = design.sum(partial(_leverage_sums, columns, parameters, covariance), len(columns))
        penalty = float(np.linalg.slogdet(likelihood.hessian).logabsdet) / 2
        return LikelihoodSums(
            likelihood.log_likelihood + self.strength * penalty,
            likelihood.gradient + self.strength * slope,
            likelihood.hessian + self.strength * curvature,
        )

    def penalised_log_likelihood(self, fit: RegressionFit) -> float:
        return self._objective(self.design, fit.columns, fit.parameters).log_likelihood

    def stay_test(self, fit: RegressionFit, columns: list[int]) -> Significance:
        """Return the penalised likelihood-ratio test (Heinze and Schemper, 2002).

        Wald's test has no power under separation. It is still used where it leaves no doubt, to save a fit, and where
        the test must be robust, as the likelihood ratio has no robust form.
        """
        wald = super().stay_test(fit, columns)
        if self.is_robust or wald.log_p < _CONCLUSIVE_LOG_P:
            return wald
        _, restricted = self._maximise_penalised(fit.columns, self._starting_values(fit.columns), fixed=columns)
        likelihood_ratio = 2 * (self.penalised_log_likelihood(fit) - restricted.log_likelihood)
        return Significance.of(max(0, likelihood_ratio), len(columns))


class AnchoredLogit(PenalisedLogit):
    """A ridge logit, in which each coefficient b but the intercept costs `precision·(b − anchor)²/2`."""

    def __init__(self, design: DesignMatrix, anchor: float, precisions: Sequence[float]) -> None:
        super().__init__(design)
        self.anchor = anchor
        self.precisions = np.array([0.0, *precisions])

    def _starting_values(self, columns: list[int]) -> Floats:
        return super()._starting_values(columns) + np.where(np.array(columns) == INTERCEPT, 0, self.anchor)

    def _objective(self, design: DesignMatrix, columns: Sequence[int], parameters: Floats) -> LikelihoodSums:
        likelihood = self._likelihood(design, columns, parameters)
        precisions = self.precisions[list(columns)]
        gaps = parameters - self.anchor
        return LikelihoodSums(
            likelihood.log_likelihood - float(precisions @ gaps**2) / 2,
            likelihood.gradient - precisions * gaps,
            likelihood.hessian + np.diag(precisions),
        )

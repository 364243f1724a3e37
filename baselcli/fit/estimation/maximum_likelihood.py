"""Maximum likelihood by Newton's method, with the gradient and the Hessian summed over blocks of the design matrix."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.fit.estimation.estimator import RegressionFit, SeparationError, Significance
from baselcli.fit.estimation.sandwich import SandwichMeat, sandwich_meat, score_tests, wald_test
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix, select_columns
from baselcli.fit.matrix.moments import DesignMoments
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.likelihoods import Family
from baselcli.formulas.estimation.linear_algebra import inverse, unit_diagonal, weighted_gram, weighted_sums

MAX_ITERATIONS = 200
TOLERANCE = 5e-8
"""The fit stops at a step of this size, in standard deviations of each column.

That step is still taken, so the estimates are far closer to the optimum.
"""
MIN_WARM_START_ROWS = 200_000
"""With this many rows, a rough fit on a sample gives the starting values."""
_MAX_ROUGH_ITERATIONS = 12
_ROUGH_TOLERANCE = 0.02
_MAX_BFGS_STEPS = 12
_MAX_HALVINGS = 40
_FLAT_GAIN = 1e-9
"""A step is flat if it gains less than this share of the sum of its squared moves of the linear predictor."""
_MAX_FLAT_STEPS = 40
_MAX_CONDITION_NUMBER = 1e13


class LikelihoodSums(NamedTuple):
    """The log-likelihood and its derivatives at some parameters. They add up over blocks."""

    log_likelihood: float
    gradient: Floats
    hessian: Floats
    """The Hessian of the negative log-likelihood, which is the information. It is empty unless it was asked for."""


def _row_scores(family: Family, columns: Sequence[int], parameters: Floats, block: MatrixBlock) -> Floats:
    """Return each row's slope of the log-likelihood in each parameter."""
    z = select_columns(block.z, columns)
    derivatives = family.derivatives(parameters[: len(z)] @ z, block.y, parameters[-1], curved=False)
    scores = z * derivatives.slope
    return scores if derivatives.extra_slope is None else np.vstack([scores, derivatives.extra_slope])


def likelihood_sums(
    family: Family, columns: Sequence[int], parameters: Floats, block: MatrixBlock, with_hessian: bool = True
) -> LikelihoodSums:
    """Return one block's weighted log-likelihood, gradient and Hessian."""
    z = select_columns(block.z, columns)
    derivatives = family.derivatives(parameters[: len(z)] @ z, block.y, parameters[-1], with_hessian)
    empty = np.zeros(0)

    def weighted(values: Floats | None) -> Floats:
        if values is None:
            return empty
        return values if block.weights is None else values * block.weights

    log_likelihood, slope, extra_slope, curvature, cross, extra_curvature = map(weighted, derivatives)
    gradient = weighted_sums(z, slope)
    hessian = weighted_gram(z, curvature) if with_hessian else empty
    if family.has_extra:
        gradient = np.append(gradient, extra_slope.sum())
        if with_hessian:
            hessian = np.pad(hessian, (0, 1))
            hessian[-1] = hessian[:, -1] = np.append(weighted_sums(z, cross), extra_curvature.sum())
    return LikelihoodSums(float(log_likelihood.sum()), gradient, hessian)


def _column_extremes(bounds: tuple[float, float], block: MatrixBlock) -> Floats:
    """Return each column's maximum and minus its minimum, so that both merge by `np.maximum`.

    They are given first for the rows whose outcome is above the lower bound, and then for those below the upper bound.
    """
    has_weight = block.weights_or_ones() > 0
    sides = [block.z[:, has_weight & side] for side in (block.y > bounds[0], block.y < bounds[1])]
    return np.array([[side.max(axis=1, initial=-np.inf), -side.min(axis=1, initial=np.inf)] for side in sides])


def _relative_size(step: Floats, parameters: Floats, scale: Floats) -> float:
    """Return the largest move of a step, in standard deviations of its column, and relative to a large parameter."""
    return float(np.max(np.abs(step) * scale / (1 + np.abs(parameters) * scale)))


def _bfgs_update(covariance: Floats, step: Floats, gradient_change: Floats) -> Floats:
    """Return the inverse Hessian, corrected by the BFGS formula for the fall in the gradient along a step."""
    curvature = step @ gradient_change
    correction = np.eye(len(step)) - np.outer(step, gradient_change) / curvature
    return correction @ covariance @ correction.T + np.outer(step, step) / curvature


class MaximumLikelihood:
    """The maximum-likelihood estimator of a family, such as the logit, the tobit or the beta regression."""

    def __init__(
        self, design: DesignMatrix, family: Family, moments: DesignMoments | None = None, is_quasi: bool = False
    ) -> None:
        """A quasi-likelihood has the right mean but not the right variance, so its covariance is always a sandwich."""
        self.design = design
        self.family = family
        self.is_robust = is_quasi or design.observations.needs_sandwich
        self.moments = moments or DesignMoments.of(design)
        self._separating_columns: set[int] | None = None

    def fit(self, columns: list[int], near: RegressionFit | None = None) -> RegressionFit:
        try:
            start = self._parameters_from(near, columns) if near else self._starting_values(columns)
            parameters, sums = self._maximise(self.design, columns, start)
        except InputError:
            if near is None or set(near.columns) <= set(columns):
                raise
            return self.fit(columns)  # Taking out one of two correlated columns can leave a hopeless start.
        return self._with_covariance(columns, parameters, sums)

    def entry_tests(self, fit: RegressionFit, groups: Sequence[list[int]]) -> list[Significance]:
        """Return Rao's score test, `U' I⁻¹ U`, for every group from one pass over the whole design matrix."""
        all_columns = range(len(self.design.labels))
        parameters = self._parameters_from(fit, all_columns)
        sums = self._likelihood(self.design, all_columns, parameters)
        in_model = [*fit.columns, len(all_columns)] if self.family.has_extra else fit.columns
        if not self.is_robust:
            return score_tests(sums.gradient, sums.hessian, in_model, groups)
        meat = self._meat(all_columns, parameters)
        if self.design.observations.needs_sandwich:
            return score_tests(sums.gradient, sums.hessian, in_model, groups, robust=meat.matrix)
        return score_tests(sums.gradient, sums.hessian, in_model, groups, variance=meat.matrix)

    def stay_test(self, fit: RegressionFit, columns: list[int]) -> Significance:
        return wald_test(fit, columns)

    def _likelihood(
        self, design: DesignMatrix, columns: Sequence[int], parameters: Floats, with_hessian: bool = True
    ) -> LikelihoodSums:
        """Sum the log-likelihood and its derivatives in one pass."""
        task = partial(likelihood_sums, self.family, columns, parameters, with_hessian=with_hessian)
        return design.sum(task, len(columns))

    def _objective(self, design: DesignMatrix, columns: Sequence[int], parameters: Floats) -> LikelihoodSums:
        """Return what the fit maximises, with its derivatives. A penalised estimator adds its penalty here."""
        return self._likelihood(design, columns, parameters)

    def _meat(self, columns: Sequence[int], parameters: Floats) -> SandwichMeat:
        return sandwich_meat(self.design, partial(_row_scores, self.family, columns, parameters), len(columns))

    def _scale(self, columns: list[int]) -> Floats:
        """Return the root mean square of each column, and 1 for any extra parameter."""
        scale = np.sqrt(np.diag(self.moments.gram)[columns] / self.moments.weight)
        return np.append(scale, 1.0) if self.family.has_extra else scale

    def _parameters_from(self, fit: RegressionFit, columns: Sequence[int]) -> Floats:
        """Return another fit's parameters for these columns, with 0 for a column that it lacks."""
        by_column = dict(zip(fit.columns, fit.parameters, strict=False))
        extra = fit.parameters[len(fit.columns) :]
        return np.array([*(by_column.get(column, 0.0) for column in columns), *extra])

    def _starting_values(self, columns: list[int]) -> Floats:
        """Return the parameters of a model without features or, for many rows, a warm start from a sample of them."""
        intercept, *extra = self.family.start(self.moments.mean, self.moments.total_squares / self.moments.weight)
        cold_start = np.array([intercept, *np.zeros(len(columns) - 1), *extra])
        if self.design.rows < MIN_WARM_START_ROWS or len(columns) == 1:
            return cold_start
        try:
            sample = self.design.thinned()
            parameters, sums = self._maximise(sample, columns, cold_start, rough=True)
        except InputError:
            return cold_start  # A sample can be separated where the whole is not.
        return self._bfgs_steps(columns, parameters, inverse(sums.hessian) * sample.rows / self.design.rows)

    def _bfgs_steps(self, columns: list[int], parameters: Floats, covariance: Floats) -> Floats:
        """Approach the optimum by BFGS steps over all rows, from a sample's estimates and covariance.

        A pass without the Hessian costs a third of one with it. These steps usually leave Newton's method a single
        pass, to confirm the optimum and give the standard errors.
        """
        scale = self._scale(columns)
        gradient = self._likelihood(self.design, columns, parameters, with_hessian=False).gradient
        for _ in range(_MAX_BFGS_STEPS):
            step = covariance @ gradient
            trial = parameters + step
            if _relative_size(step, parameters, scale) < 5 * TOLERANCE:
                return trial
            if not self.family.admits(trial[-1]):
                break
            new_gradient = self._likelihood(self.design, columns, trial, with_hessian=False).gradient
            change = gradient - new_gradient
            is_closer = new_gradient @ covariance @ new_gradient < step @ gradient
            if not (is_closer and step @ change > 0):
                break
            covariance = _bfgs_update(covariance, step, change)
            parameters = trial
            gradient = new_gradient
        return parameters

    def _maximise(
        self, design: DesignMatrix, columns: list[int], parameters: Floats, rough: bool = False
    ) -> tuple[Floats, LikelihoodSums]:
        """Take Newton steps to the maximum, and return it with the last sums. A `rough` fit is for a warm start."""
        tolerance = _ROUGH_TOLERANCE if rough else TOLERANCE
        scale = self._scale(columns)
        sums = self._objective(design, columns, parameters)
        flat_steps: list[Floats] = []
        last_size = np.inf
        for _ in range(_MAX_ROUGH_ITERATIONS if rough else MAX_ITERATIONS):
            try:
                step = inverse(sums.hessian) @ sums.gradient
            except np.linalg.LinAlgError:
                break
            size = _relative_size(step, parameters, scale)
            gain = float(step @ sums.gradient)
            # Nearly collinear columns leave rounding noise in the step, which then stops shrinking.
            is_noise = last_size / 2 < size < 1e-5 and gain < 1e-16 * self.moments.weight
            if size < tolerance or is_noise:
                if flat_steps and np.linalg.cond(unit_diagonal(sums.hessian)[0]) > _MAX_CONDITION_NUMBER:
                    break
                return parameters + step, sums
            if not rough and self._is_flat(columns, step, gain):
                self._refuse_separating_column(columns)
                flat_steps.append(step * scale)
            if len(flat_steps) >= _MAX_FLAT_STEPS:
                break
            improved = self._line_search(design, columns, parameters, step, sums)
            if improved is None:
                break
            parameters, sums = improved
            last_size = size
        if not rough:
            self._refuse_separating_column(columns)
        raise self._convergence_error(columns, flat_steps)

    def _is_flat(self, columns: list[int], step: Floats, gain: float) -> bool:
        """Say whether a step moves only rows that are already fitted almost perfectly.

        Separation gives such steps for ever, and a far outlier gives them for a while.
        """
        move = step[: len(columns)]
        return bool(gain < _FLAT_GAIN * (move @ self.moments.gram[np.ix_(columns, columns)] @ move))

    def _convergence_error(self, columns: list[int], flat_steps: list[Floats]) -> InputError:
        """Return the error for a fit that failed. After a flat step, the columns that it moved separate the classes."""
        labels = self.design.labels
        if flat_steps and len(columns) > 1:
            moves = np.abs(flat_steps[0])[1 : len(columns)]
            moved = [column for column, move in zip(columns[1:], moves, strict=True) if move > 0.05 * moves.max()]
            return SeparationError(moved, labels)
        return InputError(
            f"The fit did not converge with {listed(labels[column] for column in columns)}. "
            "Look for extreme values that need a cap, nearly collinear features, or too few rows for the features."
        )

    def _line_search(
        self, design: DesignMatrix, columns: list[int], parameters: Floats, step: Floats, sums: LikelihoodSums
    ) -> tuple[Floats, LikelihoodSums] | None:
        """Halve a step until it does no worse. Return the new parameters and their sums, or None if none will do."""
        min_log_likelihood = sums.log_likelihood - 1e-11 * (1 + abs(sums.log_likelihood))
        for halvings in range(_MAX_HALVINGS):
            trial = parameters + step / 2**halvings
            if self.family.admits(trial[-1]):
                trial_sums = self._objective(design, columns, trial)
                if trial_sums.log_likelihood >= min_log_likelihood and np.isfinite(trial_sums.hessian).all():
                    return trial, trial_sums
        return None

    def _refuse_separating_column(self, columns: list[int]) -> None:
        """Raise an error if one of these columns separates the outcomes by itself.

        The test is exact: in such a column, the rows whose outcome could be higher and those whose outcome could be
        lower do not overlap, beyond a tie.
        """
        if self._separating_columns is None:
            extremes = self.design.sum(partial(_column_extremes, self.family.bounds), merge=np.maximum)
            (high_above, low_above), (high_below, low_below) = extremes * [[1], [-1]]
            has_no_overlap = (high_below <= low_above) | (high_above <= low_below)
            self._separating_columns = set(np.flatnonzero(has_no_overlap).tolist())
        for column in columns[1:]:
            if column in self._separating_columns:
                raise SeparationError([column], self.design.labels)

    def _with_covariance(self, columns: list[int], parameters: Floats, sums: LikelihoodSums) -> RegressionFit:
        """Return the fit on the scale that is reported, with a covariance by the delta method."""
        estimates, jacobian = self.family.reported(parameters)
        bread = jacobian @ inverse(sums.hessian)
        fit = RegressionFit(columns, estimates, bread @ jacobian.T, sums.log_likelihood, parameters)
        if not self.is_robust:
            return fit
        meat = self._meat(columns, parameters)
        return replace(
            fit,
            covariance=bread @ meat.matrix @ bread.T,
            model_covariance=fit.covariance if self.design.observations.needs_sandwich else None,
            clusters=meat.clusters,
        )

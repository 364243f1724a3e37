"""Maximum likelihood by Newton's method, with gradient and Hessian summed over blocks of the design."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.fit.estimation.estimator import RegressionFit, SeparationError, Significance
from baselcli.fit.estimation.sandwich import Meat, sandwich_meat, score_tests, wald_test
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix, select_columns
from baselcli.fit.matrix.moments import DesignMoments
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.likelihoods import Family
from baselcli.formulas.estimation.linear_algebra import inverse, unit_diagonal, weighted_gram, weighted_sums

MAX_ITERATIONS = 200
TOLERANCE = 5e-8
"""On the last step, in standard deviations of each column. That step is still taken, so estimates are far closer."""
WARM_START_ROWS = 200_000
_APPROACH_STEPS = 12
_ROUGH_ITERATIONS, _ROUGH_TOLERANCE = 12, 0.02
_HALVINGS = 40
_FLAT = 1e-9
_PATIENCE = 40


class LikelihoodSums(NamedTuple):
    log_likelihood: float
    gradient: Floats
    hessian: Floats
    """Of the negative log-likelihood. It is empty unless it was asked for."""


def row_scores(family: Family, columns: Sequence[int], parameters: Floats, block: MatrixBlock) -> Floats:
    z = select_columns(block.z, columns)
    parts = family.derivatives(parameters[: len(z)] @ z, block.y, parameters[-1], curved=False)
    return z * parts.slope if parts.extra_slope is None else np.vstack([z * parts.slope, parts.extra_slope])


def likelihood_sums(
    family: Family, columns: Sequence[int], parameters: Floats, block: MatrixBlock, curved: bool = True
) -> LikelihoodSums:
    z, weights, nothing = select_columns(block.z, columns), block.weights, np.zeros(0)
    parts = family.derivatives(parameters[: len(z)] @ z, block.y, parameters[-1], curved)

    def weighted(part: Floats | None) -> Floats:
        if part is None:
            return nothing
        return part if weights is None else part * weights

    value, slope, extra_slope, curvature, cross, extra_curvature = map(weighted, parts)
    gradient, hessian = weighted_sums(z, slope), weighted_gram(z, curvature) if curved else nothing
    if family.has_extra:
        gradient = np.append(gradient, extra_slope.sum())
        if curved:
            hessian = np.pad(hessian, (0, 1))
            hessian[-1] = hessian[:, -1] = np.append(weighted_sums(z, cross), extra_curvature.sum())
    return LikelihoodSums(float(value.sum()), gradient, hessian)


def _extremes(bounds: tuple[float, float], block: MatrixBlock) -> Floats:
    """Each column's maximum and minus its minimum, over rows above the lower bound and over rows below the upper."""
    counted = np.ones(len(block.y), bool) if block.weights is None else block.weights > 0
    sides = [block.z[:, counted & side] for side in (block.y > bounds[0], block.y < bounds[1])]
    return np.array([[side.max(axis=1, initial=-np.inf), -side.min(axis=1, initial=np.inf)] for side in sides])


def _relative_size(step: Floats, parameters: Floats, scale: Floats) -> float:
    return float(np.max(np.abs(step) * scale / (1 + np.abs(parameters) * scale)))


class MaximumLikelihood:
    def __init__(
        self, design: DesignMatrix, family: Family, moments: DesignMoments | None = None, is_quasi: bool = False
    ) -> None:
        """A quasi-likelihood has the right mean but not the right variance, so its errors are always a sandwich."""
        self.design, self.family = design, family
        self.is_robust = is_quasi or design.observations.needs_sandwich
        self.moments = moments or DesignMoments.of(design)
        self._separating: set[int] | None = None

    def _sums(
        self, design: DesignMatrix, columns: Sequence[int], parameters: Floats, curved: bool = True
    ) -> LikelihoodSums:
        return design.sum(partial(likelihood_sums, self.family, columns, parameters, curved=curved), len(columns))

    def _meat(self, columns: Sequence[int], parameters: Floats) -> Meat:
        return sandwich_meat(self.design, partial(row_scores, self.family, columns, parameters), len(columns))

    def _widened(self, fit: RegressionFit, columns: Sequence[int]) -> Floats:
        known = dict(zip(fit.columns, fit.internal, strict=False))
        return np.array([*(known.get(column, 0.0) for column in columns), *fit.internal[len(fit.columns) :]])

    def _start(self, columns: list[int]) -> Floats:
        intercept, *extra = self.family.start(self.moments.mean, self.moments.total_squares / self.moments.weight)
        cold = np.array([intercept, *np.zeros(len(columns) - 1), *extra])
        if self.design.rows < WARM_START_ROWS or len(columns) == 1:
            return cold
        try:
            sample = self.design.thinned()
            parameters, sums = self._maximise(sample, columns, cold, rough=True)
        except InputError:
            return cold  # A sample can be separated where the whole is not.
        return self._approach(columns, parameters, inverse(sums.hessian) * sample.rows / self.design.rows)

    def _scale(self, columns: list[int]) -> Floats:
        scale = np.sqrt(np.diag(self.moments.gram)[columns] / self.moments.weight)
        return np.append(scale, 1.0) if self.family.has_extra else scale

    def _approach(self, columns: list[int], parameters: Floats, covariance: Floats) -> Floats:
        """BFGS steps from a sample's estimates and covariance. A pass without the Hessian costs a third of one with
        it, and these usually leave Newton's method a single pass, to confirm the optimum and give the errors."""
        scale, sums = self._scale(columns), self._sums(self.design, columns, parameters, curved=False)
        for _ in range(_APPROACH_STEPS):
            step = covariance @ sums.gradient
            if _relative_size(step, parameters, scale) < 5 * TOLERANCE:
                return parameters + step
            if not self.family.admits((parameters + step)[-1]):
                break
            found = self._sums(self.design, columns, parameters + step, curved=False)
            change = sums.gradient - found.gradient
            if not (found.gradient @ covariance @ found.gradient < step @ sums.gradient and step @ change > 0):
                break
            turn = np.eye(len(step)) - np.outer(step, change) / (step @ change)
            covariance = turn @ covariance @ turn.T + np.outer(step, step) / (step @ change)
            parameters, sums = parameters + step, found
        return parameters

    def fit(self, columns: list[int], near: RegressionFit | None = None) -> RegressionFit:
        try:
            parameters, sums = self._maximise(
                self.design, columns, self._widened(near, columns) if near else self._start(columns)
            )
        except InputError:
            if near is None or set(near.columns) <= set(columns):
                raise
            return self.fit(columns)  # Taking out one of two correlated columns can leave a hopeless start.
        return self._with_errors(columns, parameters, sums)

    def _with_errors(self, columns: list[int], parameters: Floats, sums: LikelihoodSums) -> RegressionFit:
        estimates, jacobian = self.family.reported(parameters)
        bread = jacobian @ inverse(sums.hessian)
        fit = RegressionFit(columns, estimates, bread @ jacobian.T, sums.log_likelihood, parameters)
        if not self.is_robust:
            return fit
        products, clusters = self._meat(columns, parameters)
        modelled = fit.covariance if self.design.observations.needs_sandwich else None
        return replace(fit, covariance=bread @ products @ bread.T, modelled=modelled, clusters=clusters)

    def _maximise(
        self, design: DesignMatrix, columns: list[int], parameters: Floats, rough: bool = False
    ) -> tuple[Floats, LikelihoodSums]:
        width, gram = len(columns), self.moments.gram[np.ix_(columns, columns)]
        scale = self._scale(columns)
        sums, drift, flat_steps, last_size = self._sums(design, columns, parameters), None, 0, np.inf
        for _ in range(_ROUGH_ITERATIONS if rough else MAX_ITERATIONS):
            try:
                step = inverse(sums.hessian) @ sums.gradient
            except np.linalg.LinAlgError:
                break
            size, gain = _relative_size(step, parameters, scale), step @ sums.gradient
            # Nearly collinear columns leave rounding noise in the step, which then stops shrinking.
            at_noise = last_size / 2 < size < 1e-5 and gain < 1e-16 * self.moments.weight
            if size < (_ROUGH_TOLERANCE if rough else TOLERANCE) or at_noise:
                if flat_steps and np.linalg.cond(unit_diagonal(sums.hessian)[0]) > 1e13:
                    break
                return parameters + step, sums
            # The likelihood is flat along a step that moves only rows which are already fitted almost perfectly.
            # Separation does that for ever; a far outlier does it for a while.
            if gain < _FLAT * (step[:width] @ gram @ step[:width]) and not rough:
                self._refuse_single_separation(columns)
                drift, flat_steps = np.abs(step * scale)[1:width] if drift is None else drift, flat_steps + 1
            found = self._line_search(design, columns, parameters, step, sums) if flat_steps < _PATIENCE else None
            if found is None:
                break
            (parameters, sums), last_size = found, size
        if not rough:
            self._refuse_single_separation(columns)
        if drift is not None and len(drift):
            raise SeparationError(
                [c for c, moved in zip(columns[1:], drift, strict=True) if moved > 0.05 * drift.max()], design.labels
            )
        raise InputError(
            f"The fit did not converge with {listed(design.labels[column] for column in columns)}. "
            "Look for extreme values (--cap them), nearly collinear features, or too few rows for the features."
        )

    def _line_search(
        self, design: DesignMatrix, columns: list[int], parameters: Floats, step: Floats, sums: LikelihoodSums
    ) -> tuple[Floats, LikelihoodSums] | None:
        for halvings in range(_HALVINGS):
            trial = parameters + step / 2**halvings
            if self.family.admits(trial[-1]):
                found = self._sums(design, columns, trial)
                is_no_worse = found.log_likelihood >= sums.log_likelihood - 1e-11 * (1 + abs(sums.log_likelihood))
                if is_no_worse and np.isfinite(found.hessian).all():
                    return trial, found
        return None

    def _refuse_single_separation(self, columns: list[int]) -> None:
        """The exact test for one column: no overlap, beyond a tie, between rows that could rise and rows that could
        fall."""
        if self._separating is None:
            extremes = self.design.sum(partial(_extremes, self.family.bounds), merge=np.maximum)
            (high_above, low_above), (high_below, low_below) = extremes * [[1], [-1]]
            self._separating = set(np.flatnonzero((high_below <= low_above) | (high_above <= low_below)).tolist())
        if found := [column for column in columns[1:] if column in self._separating]:
            raise SeparationError(found[:1], self.design.labels)

    def entry_tests(self, fit: RegressionFit, groups: Sequence[list[int]]) -> list[Significance]:
        """Rao's score test, `U' I⁻¹ U`, for every group from one pass over the whole design."""
        everything = range(len(self.design.labels))
        parameters = self._widened(fit, everything)
        sums = self.design.sum(partial(likelihood_sums, self.family, everything, parameters), len(everything))
        inside = [*fit.columns, len(everything)] if self.family.has_extra else fit.columns
        if not self.is_robust:
            return score_tests(sums.gradient, sums.hessian, inside, groups)
        products = self._meat(everything, parameters).matrix
        if self.design.observations.needs_sandwich:
            return score_tests(sums.gradient, sums.hessian, inside, groups, robust=products)
        return score_tests(sums.gradient, sums.hessian, inside, groups, variance=products)

    def stay_test(self, fit: RegressionFit, columns: list[int]) -> Significance:
        return wald_test(fit, columns)

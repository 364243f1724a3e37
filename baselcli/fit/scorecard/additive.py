"""An additive logit: one logit over the cells of all features at once, with penalties whose strength the data choose.

A feature's curve is a sum of components: a trend, the steps between neighbouring cells, and so on. A component's
coefficients d cost `λ·Σd²/2`, which is a normal prior. Newton steps for the coefficients alternate with the update of
Fellner and Schall, `λ = (edf + 1)/(Σd² + 1/λ₀)`, where edf is the component's effective degrees of freedom and λ₀ a
first guess.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg, sparse

from baselcli.fit.estimation.estimator import Significance
from baselcli.fit.estimation.maximum_likelihood import LikelihoodSums
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.estimation.likelihoods import Bernoulli
from baselcli.formulas.estimation.linear_algebra import inverse
from baselcli.formulas.estimation.tails import log_quadratic_form_tail
from baselcli.formulas.links import logit

PENALTY_UPDATES = 5
_MAX_STEPS = 40
_MAX_HALVINGS = 20
_ROUGH_TOLERANCE = 0.01
_TOLERANCE = 1e-4
"""The fit stops when a step gains less than this share of the log-likelihood."""


@dataclass(frozen=True)
class CurveComponent:
    """Some coefficients of a curve that share one penalty."""

    basis: Floats
    """The effect of each coefficient on each cell's log-odds, as (cells, coefficients)."""
    initial_penalty: float
    adapts: bool = True
    """Whether the data may change the penalty."""

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return self.basis.shape[1]


@dataclass(frozen=True)
class PenalisedCurve:
    """The form of one feature's log-odds over its cells."""

    components: Sequence[CurveComponent]
    design_effect: float
    """The factor by which the likelihood overstates the evidence on this feature."""

    @property
    def basis(self) -> Floats:
        return np.hstack([component.basis for component in self.components])


@dataclass(frozen=True)
class CurveTest:
    """A test that a curve is flat.

    If it is, `statistic` is a sum of chi-squares, weighted by the eigenvalues of `shrinkage`.
    """

    statistic: float
    shrinkage: Floats

    def significance(self, share_kept: float = 1.0) -> Significance:
        """Return the test's outcome, for a curve that keeps this share of the fitted curve's sum of squares."""
        statistic = share_kept * self.statistic
        df = max(1, round(float(np.trace(self.shrinkage))))
        return Significance(statistic, df, log_quadratic_form_tail(statistic, self.shrinkage))


@dataclass(frozen=True)
class FittedCurve:
    """One feature's fitted curve."""

    log_odds: Floats
    """The curve's value in each cell."""
    information: Floats
    """The Fisher information on each of those values."""
    effective_df: float
    test: CurveTest


def _cell_sums(first_cells: Integers, log_odds: Floats, block: MatrixBlock) -> LikelihoodSums:
    """Return a block's likelihood with a coefficient for each cell. Only the Hessian's upper triangle is filled in.

    Each column of the block holds a feature's cell, counted from 1, and the intercept is a feature with one cell.
    `first_cells` has the place of each feature's first cell among all cells, and then the number of all cells.
    """
    all_cells = int(first_cells[-1])
    cells_in_feature = block.z.astype(np.intp) - 1
    cells = cells_in_feature + first_cells[:-1, None]
    derivatives = Bernoulli().derivatives(log_odds.take(cells).sum(axis=0), block.y, extra=0)
    assert derivatives.log_likelihood is not None and derivatives.curvature is not None
    weights = block.weights_or_ones()
    gradient = np.bincount(cells.ravel(), np.tile(weights * derivatives.slope, len(cells)), all_cells).astype(float)
    curvatures = np.tile(weights * derivatives.curvature, len(cells))
    hessian = np.zeros((all_cells, all_cells))
    for feature, size in enumerate(np.diff(first_cells)):
        # A pair is a row's cell of this feature with its cell of this or a later feature.
        pairs = (cells[feature:] + cells_in_feature[feature] * all_cells).ravel()
        sums = np.bincount(pairs, curvatures[: len(pairs)], size * all_cells)
        hessian[first_cells[feature] : first_cells[feature + 1]] = sums.reshape(size, all_cells)
    return LikelihoodSums(float(weights @ derivatives.log_likelihood), gradient, hessian)


class AdditiveLogit:
    """The fit of all curves together. `design` has a column for each curve, which holds a row's cell, counted from 1.

    Call `fit`, then `eliminate` if features are to be selected, and then `fitted_curves`.
    """

    def __init__(self, design: DesignMatrix, curves: Sequence[PenalisedCurve], default_rate: float) -> None:
        self.design = design
        self.curves = curves
        bases = [np.ones((1, 1)), *(curve.basis for curve in curves)]
        self.basis = sparse.block_diag(bases, format="csr")
        self.first_cells = np.append(0, np.cumsum([len(basis) for basis in bases]))
        self.components = [(component, curve.design_effect) for curve in curves for component in curve.components]

        # The next arrays have an entry for each coefficient. The intercept is in component 0 and in curve −1.
        sizes = [1, *(component.size for component, _ in self.components)]
        self.component_of = np.repeat(np.arange(len(sizes)), sizes)
        self.curve_of = np.repeat(np.arange(-1, len(curves)), [basis.shape[1] for basis in bases])
        penalties = [0, *(component.initial_penalty * design_effect for component, design_effect in self.components)]
        self.initial_penalties = np.array(penalties)[self.component_of]
        self.penalties = self.initial_penalties.copy()
        self.is_active = np.ones(len(self.component_of), bool)
        self.coefficients = np.zeros(len(self.component_of))
        self.coefficients[0] = logit(np.array(default_rate))
        self.sums, self.cell_information = self._likelihood(self.coefficients)

    def fit(self) -> None:
        """Fit the coefficients roughly, then update them and the penalties by turns, and then fit them exactly."""
        self._converge(_ROUGH_TOLERANCE)
        for _ in range(PENALTY_UPDATES):
            self._update_penalties()
            self._newton_step()
        self._converge(_TOLERANCE)

    def eliminate(self, removable: Sequence[int], level: float) -> dict[int, Significance]:
        """Take out the weakest curve while it is not significant at this level. Return their tests, in that order."""
        mean, covariance = self._posterior()
        remaining = list(removable)
        removed = {}
        while remaining:
            tests = {curve: self._test(curve, mean, covariance).significance() for curve in remaining}
            weakest = max(reversed(tests), key=lambda curve: round(tests[curve].log_p, 6))
            if tests[weakest].p_value < level:
                break
            removed[weakest] = tests[weakest]
            remaining.remove(weakest)
            # This is the posterior of the other coefficients, given that the curve's are 0.
            places = np.flatnonzero(self.curve_of == weakest)
            regression = np.linalg.solve(covariance[np.ix_(places, places)], covariance[places]).T
            mean = mean - regression @ mean[places]
            covariance = covariance - regression @ covariance[places]
            self.is_active[places] = False
        if removed:
            self.coefficients = np.where(self.is_active, mean, 0)
            self.sums, self.cell_information = self._likelihood(self.coefficients)
            self._update_penalties()
            self._converge(_TOLERANCE)
        return removed

    def fitted_curves(self) -> dict[int, FittedCurve]:
        """Return the curves that were not eliminated, by their numbers."""
        mean, covariance = self._posterior()
        log_odds = self.basis @ mean
        effective_df = self._effective_df(covariance)
        fitted = {}
        for curve in np.unique(self.curve_of[self.is_active])[1:].tolist():
            cells = slice(self.first_cells[curve + 1], self.first_cells[curve + 2])
            fitted[curve] = FittedCurve(
                log_odds=log_odds[cells],
                information=self.cell_information[cells],
                effective_df=float(effective_df[self.curve_of == curve].sum()),
                test=self._test(curve, mean, covariance),
            )
        return fitted

    def _likelihood(self, coefficients: Floats) -> tuple[LikelihoodSums, Floats]:
        """Return the likelihood with its derivatives in the coefficients, and the information on each cell."""
        task = partial(_cell_sums, self.first_cells, self.basis @ coefficients)
        log_likelihood, cell_gradient, upper_triangle = self.design.sum(task, len(self.first_cells))
        cell_hessian = upper_triangle + np.triu(upper_triangle, 1).T
        hessian = self.basis.T @ (self.basis.T @ cell_hessian).T
        return LikelihoodSums(log_likelihood, self.basis.T @ cell_gradient, hessian), np.diag(cell_hessian)

    def _cholesky_factor(self) -> Floats:
        """Return the lower Cholesky factor of the penalised information on the active coefficients."""
        precision = self.sums.hessian[self.is_active][:, self.is_active]
        precision[np.diag_indices_from(precision)] += self.penalties[self.is_active]
        return linalg.cholesky(precision, lower=True, overwrite_a=True, check_finite=False)

    def _working_score(self) -> Floats:
        """Return the gradient that the quadratic approximation of the likelihood has where all coefficients are 0."""
        return self.sums.gradient + self.sums.hessian @ self.coefficients

    def _posterior(self) -> tuple[Floats, Floats]:
        """Return the mean and covariance of the coefficients, by the quadratic approximation at the present ones."""
        lower_triangle = linalg.lapack.dpotri(self._cholesky_factor(), lower=True)[0]
        covariance = np.zeros_like(self.sums.hessian)
        covariance[np.ix_(self.is_active, self.is_active)] = lower_triangle + np.tril(lower_triangle, -1).T
        return covariance @ self._working_score(), covariance

    def _posterior_mean(self) -> Floats:
        """Return the mean that `_posterior` gives, for a third of the work."""
        mean = np.zeros(len(self.is_active))
        mean[self.is_active] = linalg.cho_solve((self._cholesky_factor(), True), self._working_score()[self.is_active])
        return mean

    def _effective_df(self, covariance: Floats) -> Floats:
        """Return the effective degrees of freedom of each coefficient, which its penalty lowers from 1 towards 0."""
        return np.where(self.is_active, 1 - self.penalties * np.diag(covariance), 0)

    def _update_penalties(self) -> None:
        """Apply the update of Fellner and Schall to each component that adapts."""
        mean, covariance = self._posterior()
        effective_df = np.bincount(self.component_of, self._effective_df(covariance))
        squares = np.bincount(self.component_of, mean**2)
        for number, (component, design_effect) in enumerate(self.components, 1):
            if component.adapts:
                penalty = (effective_df[number] + 1) / (squares[number] + 1 / component.initial_penalty)
                self.penalties[self.component_of == number] = penalty * design_effect

    def _penalised_likelihood(self, sums: LikelihoodSums, coefficients: Floats) -> float:
        return sums.log_likelihood - float(self.penalties @ coefficients**2) / 2

    def _newton_step(self) -> float:
        """Take one Newton step, halved until it does no worse. Return the gain in the penalised log-likelihood."""
        step = self._posterior_mean() - self.coefficients
        before = self._penalised_likelihood(self.sums, self.coefficients)
        for halvings in range(_MAX_HALVINGS):
            trial = self.coefficients + step / 2**halvings
            sums, cell_information = self._likelihood(trial)
            gain = self._penalised_likelihood(sums, trial) - before
            if gain >= -1e-9 * abs(before):
                self.coefficients = trial
                self.sums = sums
                self.cell_information = cell_information
                return gain
        return 0.0

    def _converge(self, tolerance: float) -> None:
        for _ in range(_MAX_STEPS):
            if self._newton_step() < tolerance * abs(self.sums.log_likelihood):
                return

    def _test(self, curve: int, mean: Floats, covariance: Floats) -> CurveTest:
        """Test whether a curve adds anything to the others, by `u'(S + P)⁻¹u`.

        Here u is its score and S its information, both net of the other curves. P has the first guesses of the
        penalties, as the fitted ones were chosen to suit u.
        """
        places = np.flatnonzero(self.curve_of == curve)
        precision = inverse(covariance[np.ix_(places, places)])
        score = precision @ mean[places]
        information = precision - np.diag(self.penalties[places])
        kernel = inverse(information + np.diag(self.initial_penalties[places]))
        return CurveTest(float(score @ kernel @ score) / self.curves[curve].design_effect, kernel @ information)

"""One logit over the cells of all features at once, with a penalty whose strength the data choose.

A feature's curve is a sum of parts: a trend, the steps between neighbouring cells, and so on. A part's coefficients d
cost `λ·Σd²/2`, which is a normal prior. Newton steps for the coefficients alternate with the update of Fellner and
Schall, `λ = (edf + 1)/(Σd² + 1/λ₀)`, where edf is the part's effective degrees of freedom and λ₀ a first guess.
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

UPDATES = 5
_MAX_STEPS = 40
_TOLERANCE = 1e-4
"""On the gain in log-likelihood that the next step promises."""


@dataclass(frozen=True)
class Part:
    """`basis` is (cells, coefficients)."""

    basis: Floats
    first_penalty: float
    adapts: bool = True


@dataclass(frozen=True)
class Curve:
    """`design_effect` is the factor by which the likelihood overstates the evidence on this feature."""

    parts: Sequence[Part]
    design_effect: float

    @property
    def basis(self) -> Floats:
        return np.hstack([part.basis for part in self.parts])


@dataclass(frozen=True)
class CurveTest:
    """If the curve is flat, `statistic` is a sum of chi-squares weighted by the eigenvalues of `shares`."""

    statistic: float
    shares: Floats

    @property
    def df(self) -> float:
        return float(np.trace(self.shares))

    def significance(self, kept: float = 1.0) -> Significance:
        """Of a curve that keeps this share of the fitted one's squares."""
        statistic = kept * self.statistic
        return Significance(statistic, max(1, round(self.df)), log_quadratic_form_tail(statistic, self.shares))


@dataclass(frozen=True)
class FittedCurve:
    """For each cell, its log-odds and its information."""

    log_odds: Floats
    information: Floats
    edf: float
    test: CurveTest


def _cell_sums(firsts: Integers, log_odds: Floats, block: MatrixBlock) -> LikelihoodSums:
    """The likelihood with a coefficient for each cell. A row of `block.z` holds a feature's cell, from 1 for the
    intercept; `firsts` has the place of each feature's first cell, and then the number of all cells."""
    own = block.z.astype(np.intp) - 1
    cells, width = own + firsts[:-1, None], int(firsts[-1])
    parts = Bernoulli().derivatives(log_odds.take(cells).sum(axis=0), block.y, extra=0)
    assert parts.log_likelihood is not None and parts.curvature is not None
    weights = np.ones(len(block.y)) if block.weights is None else block.weights
    gradient = np.bincount(cells.ravel(), np.tile(weights * parts.slope, len(cells)), width).astype(float)
    hessian, curvatures = np.zeros((width, width)), np.tile(weights * parts.curvature, len(cells))
    for feature, size in enumerate(np.diff(firsts)):
        pairs = (cells[feature:] + own[feature] * width).ravel()
        sums = np.bincount(pairs, curvatures[: len(pairs)], size * width)
        hessian[firsts[feature] : firsts[feature + 1]] = sums.reshape(size, width)
    return LikelihoodSums(float(weights @ parts.log_likelihood), gradient, hessian)


class AdditiveLogit:
    """`design` has a column for each curve, which holds a row's cell, counted from 1."""

    def __init__(self, design: DesignMatrix, curves: Sequence[Curve], default_rate: float) -> None:
        self.design, self.curves = design, curves
        bases = [np.ones((1, 1)), *(curve.basis for curve in curves)]
        self.basis = sparse.block_diag(bases, format="csr")
        self.firsts = np.append(0, np.cumsum([len(basis) for basis in bases]))
        self.parts = [(part, curve.design_effect) for curve in curves for part in curve.parts]
        self.part_of = np.repeat(np.arange(len(self.parts) + 1), [1, *(part.basis.shape[1] for part, _ in self.parts)])
        self.curve_of = np.repeat(np.arange(-1, len(curves)), [basis.shape[1] for basis in bases])
        self.penalties = np.array([0, *(part.first_penalty * effect for part, effect in self.parts)])[self.part_of]
        self.first_penalties = self.penalties.copy()
        self.active = np.ones(len(self.part_of), bool)
        self.coefficients = np.zeros(len(self.part_of))
        self.coefficients[0] = logit(np.array(default_rate))
        self.sums, self.information = self._sums(self.coefficients)

    def _sums(self, coefficients: Floats) -> tuple[LikelihoodSums, Floats]:
        task = partial(_cell_sums, self.firsts, self.basis @ coefficients)
        likelihood, gradient, upper = self.design.sum(task, len(self.firsts))
        hessian = upper + np.triu(upper, 1).T
        return LikelihoodSums(likelihood, self.basis.T @ gradient, self.basis.T @ (self.basis.T @ hessian).T), np.diag(
            hessian
        )

    def _factor(self) -> Floats:
        """Cholesky's, of the penalised information."""
        precision = self.sums.hessian[self.active][:, self.active]
        precision[np.diag_indices_from(precision)] += self.penalties[self.active]
        return linalg.cholesky(precision, lower=True, overwrite_a=True, check_finite=False)

    def _working_score(self) -> Floats:
        return self.sums.gradient + self.sums.hessian @ self.coefficients

    def _posterior(self) -> tuple[Floats, Floats]:
        """The mean and covariance of the coefficients, by the quadratic approximation at the present ones."""
        lower = linalg.lapack.dpotri(self._factor(), lower=True)[0]
        covariance = np.zeros_like(self.sums.hessian)
        covariance[np.ix_(self.active, self.active)] = lower + np.tril(lower, -1).T
        return covariance @ self._working_score(), covariance

    def _mean(self) -> Floats:
        """The first half of `_posterior`, for a third of the work."""
        mean = np.zeros(len(self.active))
        mean[self.active] = linalg.cho_solve((self._factor(), True), self._working_score()[self.active])
        return mean

    def _edf(self, covariance: Floats) -> Floats:
        return np.where(self.active, 1 - self.penalties * np.diag(covariance), 0)

    def _update_penalties(self, mean: Floats, covariance: Floats) -> None:
        edf, squares = np.bincount(self.part_of, self._edf(covariance)), np.bincount(self.part_of, mean**2)
        for number, (part, effect) in enumerate(self.parts, 1):
            if part.adapts:
                penalty = (edf[number] + 1) / (squares[number] + 1 / part.first_penalty)
                self.penalties[self.part_of == number] = penalty * effect

    def _move_towards(self, target: Floats) -> float:
        """One Newton step, halved until it gains. Returns the gain."""

        def objective(sums: LikelihoodSums, coefficients: Floats) -> float:
            return sums.log_likelihood - float(self.penalties @ coefficients**2) / 2

        before = objective(self.sums, self.coefficients)
        for halvings in range(20):
            trial = self.coefficients + (target - self.coefficients) / 2**halvings
            sums, information = self._sums(trial)
            if (gain := objective(sums, trial) - before) >= -1e-9 * abs(before):
                self.coefficients, self.sums, self.information = trial, sums, information
                return gain
        return 0.0

    def _converge(self, tolerance: float) -> None:
        for _ in range(_MAX_STEPS):
            if self._move_towards(self._mean()) < tolerance * abs(self.sums.log_likelihood):
                return

    def fit(self) -> None:
        self._converge(tolerance=0.01)
        for _ in range(UPDATES):
            self._update_penalties(*self._posterior())
            self._move_towards(self._mean())
        self._converge(_TOLERANCE)

    def _test(self, curve: int, mean: Floats, covariance: Floats) -> CurveTest:
        """Whether a curve adds anything to the others: `u'(S + P)⁻¹u`, for its score u and its information S net of
        theirs. P has the first guesses of the penalties, as the fitted ones were chosen to suit u."""
        own = np.flatnonzero(self.curve_of == curve)
        precision = inverse(covariance[np.ix_(own, own)])
        score, information = precision @ mean[own], precision - np.diag(self.penalties[own])
        kernel = inverse(information + np.diag(self.first_penalties[own]))
        return CurveTest(float(score @ kernel @ score) / self.curves[curve].design_effect, kernel @ information)

    def eliminate(self, removable: Sequence[int], level: float) -> dict[int, Significance]:
        """Take out the weakest curve while it is not significant at this level. Returns their tests, in that order."""
        (mean, covariance), removed = self._posterior(), dict[int, Significance]()
        while tests := {c: self._test(c, mean, covariance).significance() for c in removable if c not in removed}:
            weakest = max(reversed(tests), key=lambda curve: round(tests[curve].log_p, 6))
            if tests[weakest].p_value < level:
                break
            removed[weakest], own = tests[weakest], np.flatnonzero(self.curve_of == weakest)
            # The posterior of the other coefficients, given that these are 0.
            regression = np.linalg.solve(covariance[np.ix_(own, own)], covariance[own]).T
            mean, covariance = mean - regression @ mean[own], covariance - regression @ covariance[own]
            self.active[own] = False
        if removed:
            self.coefficients = np.where(self.active, mean, 0)
            self.sums, self.information = self._sums(self.coefficients)
            self._update_penalties(*self._posterior())
            self._converge(_TOLERANCE)
        return removed

    def fitted_curves(self) -> dict[int, FittedCurve]:
        """Of those that were not eliminated."""
        mean, covariance = self._posterior()
        log_odds, edf, found = self.basis @ mean, self._edf(covariance), {}
        for curve in np.unique(self.curve_of[self.active])[1:].tolist():
            cells = slice(self.firsts[curve + 1], self.firsts[curve + 2])
            own_edf, test = float(edf[self.curve_of == curve].sum()), self._test(curve, mean, covariance)
            found[curve] = FittedCurve(log_odds[cells], self.information[cells], own_edf, test)
        return found

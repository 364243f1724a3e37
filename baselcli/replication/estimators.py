"""Regressions by statsmodels and SciPy, on rows that are held in memory."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import optimize, special, stats
from statsmodels.genmod.families import Binomial, links
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.othermod.betareg import BetaModel
from statsmodels.regression.linear_model import WLS
from statsmodels.stats.sandwich_covariance import cov_cluster, cov_white_simple
from statsmodels.tools.numdiff import approx_fprime

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers, Mask

_COLLINEAR = 1e-7
_SETTLED = 1e-6
"""The Newton step that may be left, in the standard errors of one row."""


@dataclass(frozen=True)
class Observed:
    """`x` is (rows, columns), and its first column is the intercept's."""

    x: Floats
    y: Floats
    weights: Floats
    is_sampled: bool = False
    """The weights undo sampling. Otherwise they count rows."""
    clusters: Integers | None = None
    units: Floats | float = 1.0
    """What each column has been divided by."""

    @property
    def count(self) -> float:
        return len(self.y) if self.is_sampled else float(self.weights.sum())

    def only(self, kept: Mask) -> "Observed":
        clusters = None if self.clusters is None else self.clusters[kept]
        return Observed(self.x[kept], self.y[kept], self.weights[kept], self.is_sampled, clusters)


@dataclass(frozen=True)
class Solution:
    """The coefficients, and then any further parameter."""

    parameters: Floats
    bread: Floats
    """The inverse of the weighted information."""
    scores: Floats
    """(rows, parameters): each row's weighted score."""
    dispersion: float = 1.0
    is_quasi: bool = False
    """Only the mean is modelled, so the errors are always a sandwich."""
    basis: Floats | None = None
    """Where the parameters belong to combinations of the columns: the combination of each, as a column."""


Estimator = Callable[[Observed], Solution]


@dataclass(frozen=True)
class Estimates:
    """A solution on standardised columns, and the map back to the columns' own scale. A column that the others
    explain has no estimate, and gets NaN."""

    rows: Observed
    solution: Solution
    back: Floats

    @property
    def values(self) -> Floats:
        return self.back @ self.solution.parameters

    def errors_from(self, covariance: Floats) -> Floats:
        return np.sqrt(np.maximum((self.back @ covariance * self.back).sum(axis=1), 0))

    def errors(self) -> Floats:
        """By cluster, times G/(G − 1); or White's; or those that the model implies."""
        rows, solution = self.rows, self.solution
        if rows.clusters is not None:
            groups, numbers = np.unique(rows.clusters, return_inverse=True)
            covariance = cov_cluster((solution.scores, solution.bread), numbers, use_correction=False)
            return self.errors_from(covariance * np.divide(len(groups), len(groups) - 1))
        if rows.is_sampled or solution.is_quasi:
            scores = solution.scores if rows.is_sampled else solution.scores / np.sqrt(rows.weights)[:, None]
            return self.errors_from(cov_white_simple((scores, solution.bread), use_correction=False))
        return self.errors_from(solution.dispersion * solution.bread)


def estimate(estimator: Estimator, rows: Observed) -> Estimates:
    size, width = rows.x.shape
    if size < width or not np.ptp(rows.y):
        raise InputError("The data has too few rows, or an outcome that does not vary. Give the development data.")
    centres, spreads = rows.x.mean(axis=0), np.where(np.ptp(rows.x, axis=0) > 0, rows.x.std(axis=0), 1)
    centres[0] = 0
    standard = (rows.x - centres) / spreads
    kept = np.abs(np.diag(np.linalg.qr(standard, mode="r"))) > _COLLINEAR * np.sqrt(size)
    solution = estimator(replace(rows, x=standard[:, kept], units=spreads[kept]))

    further = len(solution.parameters) - int(kept.sum())
    back = np.diag(np.append(1 / spreads, np.ones(further)))
    back[0, :width] -= centres / spreads
    kept = np.append(kept, np.ones(further, bool))
    back[~kept] = np.nan
    back = back[:, kept]
    return Estimates(rows, solution, back if solution.basis is None else back @ solution.basis)


def least_squares(rows: Observed) -> Solution:
    fit = WLS(rows.y, rows.x, rows.weights).fit(method="qr")
    variance = fit.ssr / rows.weights.sum() * np.divide(rows.count, rows.count - rows.x.shape[1])
    return Solution(fit.params, fit.normalized_cov_params, rows.x * (rows.weights * fit.resid)[:, None], variance)


def _binary(link: Callable[[], links.Link], rows: Observed) -> Solution:
    """The information is the expected one, which for the logit is also the observed."""
    model = GLM(rows.y, rows.x, Binomial(link()), var_weights=rows.weights)
    return _glm_solution(model, _glm_parameters(model))


def _glm_parameters(model: GLM) -> Floats:
    fit = model.fit(tol_criterion="params", atol=1e-9, rtol=1e-9, wls_method="qr")
    if not fit.converged:
        raise _not_settled()
    return fit.params


def _glm_solution(model: GLM, parameters: Floats) -> Solution:
    information = -model.hessian(parameters, scale=1, observed=False)
    return Solution(parameters, np.linalg.inv(information), model.score_obs(parameters, scale=1))


logit = partial(_binary, links.Logit)
HAZARD_ESTIMATORS = {
    "logit": logit,
    "cloglog": partial(_binary, links.CLogLog),
    "probit": partial(_binary, links.Probit),
}


def fractional_logit(rows: Observed) -> Solution:
    return replace(logit(rows), is_quasi=True)


def logit_in_two_steps(is_negligible: Mask, rows: Observed) -> Solution:
    """Fit a logit in which some rows have almost no weight, such as those of a section without defaults.

    A coefficient that only those rows determine is lost in rounding when all rows are fitted together, and the
    iterations never settle. So the other rows first fix all that they can, and the negligible rows then fix the rest.
    """
    if not is_negligible.any():
        return logit(rows)
    main, rest = rows.only(~is_negligible), rows.only(is_negligible)
    _, sizes, directions = np.linalg.svd(np.linalg.qr(main.x, mode="r"))
    rank = np.count_nonzero(sizes > _COLLINEAR * np.sqrt(len(main.y)))
    of_main, of_rest = directions[:rank].T, directions[rank:].T

    first = _glm_parameters(GLM(main.y, main.x @ of_main, Binomial(), var_weights=main.weights))
    weights, offset = rest.weights / rest.weights.mean(), rest.x @ of_main @ first
    second = _glm_parameters(GLM(rest.y, rest.x @ of_rest, Binomial(), var_weights=weights, offset=offset))

    rotated = rows.x @ directions.T
    rotated[~is_negligible, rank:] = 0  # These are rounding errors, which would outweigh the negligible rows.
    model = GLM(rows.y, rotated, Binomial(), var_weights=rows.weights)
    return replace(_glm_solution(model, np.append(first, second)), basis=directions.T)


def firth_logit(rows: Observed) -> Solution:
    """The penalty is half the log-determinant of the information. Under sampling weights it is multiplied by a
    default's typical weight, so that it counts for as much as in the unweighted rows."""
    of_defaults = rows.weights * rows.y
    strength = of_defaults @ rows.weights / of_defaults.sum() if rows.is_sampled else 1.0

    def penalty(parameters: Floats) -> tuple[float, Floats]:
        pd = special.expit(rows.x @ parameters)
        weighted = rows.x * (rows.weights * pd * (1 - pd))[:, None]
        information = weighted.T @ rows.x
        leverage = (rows.x @ np.linalg.pinv(information) * weighted).sum(axis=1)
        return -strength * np.linalg.slogdet(information)[1] / 2, strength * (leverage * (pd - 0.5)) @ rows.x

    return _penalised_logit(rows, penalty)


def anchored_logit(precisions: Floats, rows: Observed) -> Solution:
    """A ridge that pulls each slope towards −1. The intercept's precision is 0."""

    def penalty(parameters: Floats) -> tuple[float, Floats]:
        gaps = parameters / rows.units + 1
        return float(precisions @ gaps**2) / 2, precisions * gaps / rows.units

    if len(precisions) > rows.x.shape[1]:
        raise InputError("In this data a term is constant, or follows from the others. Give the development data.")
    return _penalised_logit(rows, penalty)


def _penalised_logit(rows: Observed, penalty: Callable[[Floats], tuple[float, Floats]]) -> Solution:
    """`penalty` gives its value and its gradient. The errors are those of the likelihood alone."""
    model, total = GLM(rows.y, rows.x, Binomial(), var_weights=rows.weights), rows.weights.sum()

    def log_likelihoods(parameters: Floats) -> Floats:
        log_odds = rows.x @ parameters
        return rows.y * log_odds - np.logaddexp(0, log_odds) - penalty(parameters)[0] / total

    def scores(parameters: Floats) -> Floats:
        return rows.x * (rows.y - special.expit(rows.x @ parameters))[:, None] - penalty(parameters)[1] / total

    parameters = _maximum(log_likelihoods, scores, rows.weights, np.zeros(rows.x.shape[1]))
    information = -model.hessian(parameters, scale=1)
    return Solution(parameters, np.linalg.inv(information), model.score_obs(parameters, scale=1))


def beta_regression(rows: Observed) -> Solution:
    """The further parameter is the logarithm of the precision. BetaModel takes no weights, so its rows are weighted
    here. The information is the expected one."""
    model = BetaModel(rows.y, rows.x)
    start = np.zeros(rows.x.shape[1] + 1)
    start[0] = special.logit(rows.y.mean())
    parameters = _maximum(model.loglikeobs, model.score_obs, rows.weights, start)
    of_mean, cross, of_precision = (rows.weights * each for each in model.hessian_factor(parameters, observed=False))
    border = (cross @ rows.x)[:, None]
    hessian = np.block([[rows.x.T * of_mean @ rows.x, border], [border.T, of_precision.sum()]])
    return Solution(parameters, np.linalg.inv(-hessian), model.score_obs(parameters) * rows.weights[:, None])


def tobit(lower: float, upper: float, rows: Observed) -> Solution:
    """The further parameter is the logarithm of sigma."""
    y = np.clip(rows.y, lower, upper)
    side = (y == lower).astype(float) - (y == upper)

    def residuals(parameters: Floats) -> Floats:
        return (y - rows.x @ parameters[:-1]) / np.exp(parameters[-1])

    def log_likelihoods(parameters: Floats) -> Floats:
        z = residuals(parameters)
        return np.where(side == 0, stats.norm.logpdf(z) - parameters[-1], special.log_ndtr(side * z))

    def scores(parameters: Floats) -> Floats:
        z = residuals(parameters)
        pull = np.where(side == 0, z, -side * np.exp(stats.norm.logpdf(z) - special.log_ndtr(side * z)))
        return np.column_stack([rows.x * (pull / np.exp(parameters[-1]))[:, None], pull * z - (side == 0)])

    start = np.append(np.linalg.lstsq(rows.x, y)[0], np.log(y.std()))
    parameters = _maximum(log_likelihoods, scores, rows.weights, start)
    hessian = approx_fprime(parameters, lambda trial: rows.weights @ scores(trial), centered=True)
    return Solution(parameters, np.linalg.inv(-hessian), scores(parameters) * rows.weights[:, None])


def _maximum(
    log_likelihoods: Callable[[Floats], Floats], scores: Callable[[Floats], Floats], weights: Floats, start: Floats
) -> Floats:
    """BFGS comes near, and the root of the score gives the last digits, where the likelihood is too flat to tell."""
    shares = weights / weights.sum()
    near = optimize.minimize(lambda x: -shares @ log_likelihoods(x), start, jac=lambda x: -shares @ scores(x)).x
    parameters = optimize.root(lambda x: shares @ scores(x), near, tol=1e-12).x
    slopes = scores(parameters)
    if not (np.abs(shares @ slopes) <= _SETTLED * np.sqrt(shares @ slopes**2)).all():
        raise _not_settled()
    return parameters


def _not_settled() -> InputError:
    return InputError(
        "The second estimation does not converge: in this data some term may predict the outcome perfectly. "
        "Check that it is the development data."
    )

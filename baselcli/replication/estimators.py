"""The estimators, which rest on statsmodels and SciPy. Each takes the rows of a regression and gives a solution."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import optimize, special, stats
from statsmodels.genmod.families import Binomial, links
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.othermod.betareg import BetaModel
from statsmodels.regression.linear_model import WLS
from statsmodels.tools.numdiff import approx_fprime

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Mask
from baselcli.replication.regression import COLLINEARITY_TOLERANCE, RegressionRows, ReplicaSolution

# These names tell the user which software gave the replica.
BY_WLS = "statsmodels WLS"
BY_GLM = "statsmodels GLM"
BY_BETA_MODEL = "statsmodels BetaModel"
BY_OPTIMISER = "SciPy's optimiser"

MAX_STEP_LEFT = 1e-6
"""An optimum is reached once the next Newton step is below this, measured in the standard errors of one row."""

Penalty = Callable[[Floats], tuple[float, Floats]]
"""A function that gives a penalty's value and its gradient at some parameters."""


def least_squares(rows: RegressionRows) -> ReplicaSolution:
    fit = WLS(rows.y, rows.x, rows.weights).fit(method="qr")
    degrees_of_freedom = rows.count - rows.x.shape[1]
    variance = fit.ssr / rows.weights.sum() * np.divide(rows.count, degrees_of_freedom)
    scores = rows.x * (rows.weights * fit.resid)[:, None]
    return ReplicaSolution(fit.params, fit.normalized_cov_params, scores, variance)


def _binary_regression(link: Callable[[], links.Link], rows: RegressionRows) -> ReplicaSolution:
    model = GLM(rows.y, rows.x, Binomial(link()), var_weights=rows.weights)
    return _glm_solution(model, _glm_parameters(model))


logit = partial(_binary_regression, links.Logit)
HAZARD_ESTIMATORS = {
    "logit": logit,
    "cloglog": partial(_binary_regression, links.CLogLog),
    "probit": partial(_binary_regression, links.Probit),
}


def fractional_logit(rows: RegressionRows) -> ReplicaSolution:
    """Fit a logit to outcomes from 0 to 1, by quasi-likelihood."""
    return replace(logit(rows), is_quasi=True)


def logit_in_two_steps(is_negligible: Mask, rows: RegressionRows) -> ReplicaSolution:
    """Fit a logit in which some rows have almost no weight, such as those of a section without defaults.

    A coefficient that only those rows determine is lost in rounding when all rows are fitted together, and the
    iterations never settle. So the other rows first fix all that they can, and the negligible rows then fix the rest.
    """
    if not is_negligible.any():
        return logit(rows)
    main = rows.only(~is_negligible)
    rest = rows.only(is_negligible)
    _, singular_values, directions = np.linalg.svd(np.linalg.qr(main.x, mode="r"))
    rank = np.count_nonzero(singular_values > COLLINEARITY_TOLERANCE * np.sqrt(len(main.y)))
    fixed_by_main = directions[:rank].T
    fixed_by_rest = directions[rank:].T

    first = _glm_parameters(GLM(main.y, main.x @ fixed_by_main, Binomial(), var_weights=main.weights))
    weights = rest.weights / rest.weights.mean()
    offset = rest.x @ fixed_by_main @ first
    second = _glm_parameters(GLM(rest.y, rest.x @ fixed_by_rest, Binomial(), var_weights=weights, offset=offset))

    rotated = rows.x @ directions.T
    rotated[~is_negligible, rank:] = 0  # These are rounding errors, which would outweigh the negligible rows.
    model = GLM(rows.y, rotated, Binomial(), var_weights=rows.weights)
    return replace(_glm_solution(model, np.append(first, second)), basis=directions.T)


def firth_logit(rows: RegressionRows) -> ReplicaSolution:
    """Fit a logit with Firth's penalty, which adds half the log-determinant of the information to the log-likelihood.

    Under sampling weights, the penalty is multiplied by a default's typical weight, so that it counts for as much as
    in the unweighted rows.
    """
    default_weights = rows.weights * rows.y
    strength = default_weights @ rows.weights / default_weights.sum() if rows.is_sampled else 1.0

    def penalty(parameters: Floats) -> tuple[float, Floats]:
        pd = special.expit(rows.x @ parameters)
        weighted_x = rows.x * (rows.weights * pd * (1 - pd))[:, None]
        information = weighted_x.T @ rows.x
        leverage = (rows.x @ np.linalg.pinv(information) * weighted_x).sum(axis=1)
        value = -strength * np.linalg.slogdet(information)[1] / 2
        gradient = strength * (leverage * (pd - 0.5)) @ rows.x
        return value, gradient

    return _penalised_logit(rows, penalty)


def anchored_logit(precisions: Floats, rows: RegressionRows) -> ReplicaSolution:
    """Fit a logit with the ridge penalty `Σ precision × (slope + 1)² / 2`. The intercept's precision is 0."""
    if len(precisions) > rows.x.shape[1]:
        raise InputError("In this data a term is constant, or follows from the others. Give the development data.")

    def penalty(parameters: Floats) -> tuple[float, Floats]:
        gaps = parameters / rows.column_scales + 1
        return float(precisions @ gaps**2) / 2, precisions * gaps / rows.column_scales

    return _penalised_logit(rows, penalty)


def _penalised_logit(rows: RegressionRows, penalty: Penalty) -> ReplicaSolution:
    """Maximise the log-likelihood less a penalty. The standard errors are those of the likelihood alone."""
    total_weight = rows.weights.sum()

    def log_likelihoods(parameters: Floats) -> Floats:
        log_odds = rows.x @ parameters
        value, _ = penalty(parameters)
        return rows.y * log_odds - np.logaddexp(0, log_odds) - value / total_weight

    def scores(parameters: Floats) -> Floats:
        residuals = rows.y - special.expit(rows.x @ parameters)
        _, gradient = penalty(parameters)
        return rows.x * residuals[:, None] - gradient / total_weight

    parameters = _maximise(log_likelihoods, scores, rows.weights, start=np.zeros(rows.x.shape[1]))
    return _glm_solution(GLM(rows.y, rows.x, Binomial(), var_weights=rows.weights), parameters)


def beta_regression(rows: RegressionRows) -> ReplicaSolution:
    """Fit a beta regression, whose further parameter is the logarithm of the precision.

    BetaModel takes no weights, so its rows are weighted here. The information matrix is the expected one.
    """
    model = BetaModel(rows.y, rows.x)
    start = np.zeros(rows.x.shape[1] + 1)
    start[0] = special.logit(rows.y.mean())
    parameters = _maximise(model.loglikeobs, model.score_obs, rows.weights, start)

    curvatures = model.hessian_factor(parameters, observed=False)
    of_mean, of_both, of_precision = (rows.weights * curvature for curvature in curvatures)
    border = (of_both @ rows.x)[:, None]
    hessian = np.block([[rows.x.T * of_mean @ rows.x, border], [border.T, of_precision.sum()]])
    return ReplicaSolution(parameters, np.linalg.inv(-hessian), model.score_obs(parameters) * rows.weights[:, None])


def tobit(lower: float, upper: float, rows: RegressionRows) -> ReplicaSolution:
    """Fit a normal regression that is censored at two limits. Its further parameter is the logarithm of sigma.

    With `z = (y − x·b) / σ`, a row's likelihood is φ(z) / σ between the limits, Φ(z) at the lower and Φ(−z) at the
    upper.
    """
    y = np.clip(rows.y, lower, upper)
    side = (y == lower).astype(float) - (y == upper)
    is_uncensored = side == 0

    def z_scores(parameters: Floats) -> Floats:
        return (y - rows.x @ parameters[:-1]) / np.exp(parameters[-1])

    def log_likelihoods(parameters: Floats) -> Floats:
        z = z_scores(parameters)
        return np.where(is_uncensored, stats.norm.logpdf(z) - parameters[-1], special.log_ndtr(side * z))

    def scores(parameters: Floats) -> Floats:
        z = z_scores(parameters)
        inverse_mills_ratio = np.exp(stats.norm.logpdf(z) - special.log_ndtr(side * z))
        generalised_residuals = np.where(is_uncensored, z, -side * inverse_mills_ratio)
        of_coefficients = rows.x * (generalised_residuals / np.exp(parameters[-1]))[:, None]
        of_log_sigma = generalised_residuals * z - is_uncensored
        return np.column_stack([of_coefficients, of_log_sigma])

    start = np.append(np.linalg.lstsq(rows.x, y)[0], np.log(y.std()))
    parameters = _maximise(log_likelihoods, scores, rows.weights, start)
    hessian = approx_fprime(parameters, lambda trial: rows.weights @ scores(trial), centered=True)
    return ReplicaSolution(parameters, np.linalg.inv(-hessian), scores(parameters) * rows.weights[:, None])


def _glm_parameters(model: GLM) -> Floats:
    fit = model.fit(tol_criterion="params", atol=1e-9, rtol=1e-9, wls_method="qr")
    if not fit.converged:
        raise _no_convergence()
    return fit.params


def _glm_solution(model: GLM, parameters: Floats) -> ReplicaSolution:
    """Return the solution with the expected information matrix, which for a logit is also the observed one."""
    information = -model.hessian(parameters, scale=1, observed=False)
    return ReplicaSolution(parameters, np.linalg.inv(information), model.score_obs(parameters, scale=1))


def _maximise(
    log_likelihoods: Callable[[Floats], Floats], scores: Callable[[Floats], Floats], weights: Floats, start: Floats
) -> Floats:
    """Return the parameters that maximise the weighted sum of the rows' log-likelihoods.

    BFGS comes near. The likelihood is then too flat to tell more, so the root of the score gives the last digits.
    """
    shares = weights / weights.sum()
    near = optimize.minimize(lambda x: -shares @ log_likelihoods(x), start, jac=lambda x: -shares @ scores(x)).x
    parameters = optimize.root(lambda x: shares @ scores(x), near, tol=1e-12).x
    final_scores = scores(parameters)
    if not (np.abs(shares @ final_scores) <= MAX_STEP_LEFT * np.sqrt(shares @ final_scores**2)).all():
        raise _no_convergence()
    return parameters


def _no_convergence() -> InputError:
    return InputError(
        "The second estimation does not converge: in this data some term may predict the outcome perfectly. "
        "Check that it is the development data."
    )

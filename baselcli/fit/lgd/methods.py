"""The methods of fitting an LGD, or a conversion factor of EAD.

Each method is one function from a `FractionProblem` to a `MethodFit`, with one entry in `LGD_METHODS` at the end of
this file. The options, the cross-validation and both commands follow from that registry.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.fit.estimation.least_squares import LeastSquares
from baselcli.fit.estimation.maximum_likelihood import MaximumLikelihood
from baselcli.fit.lgd.problem import FractionProblem, MethodFigures, MethodFit
from baselcli.fit.matrix.design import DesignMatrix, Response
from baselcli.fit.regression.procedure import Regression
from baselcli.fit.regression.residuals import Residuals
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.likelihoods import Bernoulli, BetaMean, CensoredNormal
from baselcli.formulas.links import beta_shape, beta_transform, logit
from baselcli.model import LgdMethod
from baselcli.notices import Notice, note, warning

PILE_UP_DISTANCE = 0.002
PILE_UP_SHARE = 0.03
"""Values pile up at a tobit's limit if this share of them lies within `PILE_UP_DISTANCE` of it."""
MATERIAL_BIAS = 0.1
"""A transform draws a warning if its mean prediction differs from the mean LGD by more than this share."""


def fit_linear(problem: FractionProblem) -> MethodFit:
    """Fit least squares on the target as it is."""
    return _least_squares("linear", problem, problem.design)


def _least_squares(method: LgdMethod, problem: FractionProblem, design: DesignMatrix) -> MethodFit:
    moments = problem.moments(design)
    estimator = LeastSquares(design, moments)
    regression = problem.regress(estimator)
    fit = regression.fit
    r2 = moments.r2(fit.columns)
    figures = MethodFigures(
        log_likelihood=fit.log_likelihood,
        r2=r2,
        adj_r2=1 - (1 - r2) * (moments.count - 1) / (moments.count - len(fit.columns)),
        sigma=math.sqrt(estimator.residual_variance(fit.columns)),
    )
    return MethodFit(method=method, regression=regression, figures=figures, residuals=Residuals(estimator, fit))


def fit_tobit(problem: FractionProblem) -> MethodFit:
    """Fit a tobit: a normal regression whose outcome is censored at a lower and an upper limit."""
    lower, upper = problem.spec.limits or (0.0, 1.0)
    rows = problem.design.rows
    at_lower, at_upper, near_lower, near_upper = problem.count_rows(
        (-np.inf, lower), (upper, np.inf), (lower, lower + PILE_UP_DISTANCE), (upper - PILE_UP_DISTANCE, upper)
    )
    if at_lower + at_upper == rows:
        raise InputError(
            f"Every value of {quoted(problem.target_name)} is at or beyond a limit, so a tobit has no scale. "
            "Check --limits."
        )
    notices = []
    if at_lower or at_upper:
        text = f"Censored {counted(at_lower, 'row')} at {lower:g} and {at_upper:,} at {upper:g}."
        notices.append(note("censored_rows", text))
    for limit, censored, near in ((lower, at_lower, near_lower), (upper, at_upper, near_upper)):
        if not censored and near >= max(3, PILE_UP_SHARE * rows):
            text = (
                f"No value is on the limit {limit:g}, but {near:,} lie just inside it, so none is censored there. "
                "Were they clipped? Set --limits to where they pile up."
            )
            notices.append(warning("values_just_inside_tobit_limit", text))

    design = problem.clipped(lower, upper)
    regression = problem.regress(MaximumLikelihood(design, CensoredNormal((lower, upper)), problem.moments(design)))
    sigma, std_error = _extra_parameter(regression)
    return MethodFit(
        method="tobit",
        regression=regression,
        figures=MethodFigures(log_likelihood=regression.fit.log_likelihood, sigma=sigma, sigma_std_error=std_error),
        parameters={"sigma": sigma, "limits": (lower, upper)},
        notices=notices,
    )


def _extra_parameter(regression: Regression) -> tuple[float, float]:
    """Return the parameter that follows the coefficients, and its standard error."""
    return float(regression.fit.estimates[-1]), math.sqrt(regression.fit.covariance[-1, -1])


def fit_logit_transform(problem: FractionProblem) -> MethodFit:
    """Fit least squares on the log-odds of the target, `log(y / (1 − y))`."""
    return _least_squares_on_transform("logit-transform", problem, shape=None)


def fit_beta_transform(problem: FractionProblem) -> MethodFit:
    """Fit least squares on `N⁻¹(B(y))`, where B is the Beta distribution with the target's mean and variance."""
    epsilon = problem.spec.epsilon
    moments = problem.moments(problem.clipped(epsilon, 1 - epsilon))
    shape = beta_shape(moments.mean, moments.variance)
    if min(shape) <= 0:
        raise InputError(
            f"The values of {problem.target_name} vary more than any Beta distribution does, as nearly all "
            "are 0 or 1. Use --method fractional."
        )
    return _least_squares_on_transform("beta-transform", problem, shape)


def _least_squares_on_transform(
    method: LgdMethod, problem: FractionProblem, shape: tuple[float, float] | None
) -> MethodFit:
    """Fit the Beta transform with this shape or, without one, the logit transform. Neither is finite at 0 or 1."""
    epsilon = problem.spec.epsilon
    fit = _least_squares(method, problem, problem.design.with_response(partial(_transform_target, epsilon, shape)))
    assert fit.residuals
    smearing = fit.residuals.smearing() if problem.spec.smearing else None
    return replace(
        fit,
        parameters={"shape": shape, "smearing": smearing},
        predicts_median=smearing is None,
        notices=problem.clipping_notes(epsilon, 1 - epsilon),
    )


def _transform_target(epsilon: float, shape: tuple[float, float] | None, y: Floats, weights: Floats | None) -> Response:
    y = np.clip(y, epsilon, 1 - epsilon)
    transformed = beta_transform(y, *shape) if shape else logit(y)
    return transformed, weights


def transform_bias_warnings(fit: MethodFit, mean_actual: float, mean_predicted: float) -> list[Notice]:
    """Warn of a biased transform. Its inverse gives a median, far from the mean where LGDs pile up at 0 or 1."""
    is_biased = abs(mean_predicted - mean_actual) > MATERIAL_BIAS * abs(mean_actual)
    if not (fit.predicts_median and is_biased):
        return []
    text = (
        f"The mean prediction is {mean_predicted:.1%}, and the mean LGD {mean_actual:.1%}: the inverse of a transform "
        "is biased. Pass --smearing, or use --method fractional."
    )
    return [warning("retransformation_bias", text)]


def fit_fractional(problem: FractionProblem) -> MethodFit:
    """Fit a fractional logit: a logit for the mean of a target from 0 to 1, with robust standard errors."""
    regression = _fractional_logit(problem, problem.clipped(0, 1))
    return MethodFit(
        method="fractional",
        regression=regression,
        figures=MethodFigures(log_likelihood=regression.fit.log_likelihood),
        notices=problem.clipping_notes(0, 1),
    )


def _fractional_logit(problem: FractionProblem, design: DesignMatrix, direction: int = 1) -> Regression:
    estimator = MaximumLikelihood(design, Bernoulli(), problem.moments(design), is_quasi=True)
    return problem.regress(estimator, direction=direction)


def fit_beta(problem: FractionProblem) -> MethodFit:
    """Fit a beta regression: a Beta distribution with a logit for its mean, and one precision for all rows."""
    epsilon = problem.spec.epsilon
    design = problem.clipped(epsilon, 1 - epsilon)
    regression = problem.regress(MaximumLikelihood(design, BetaMean(), problem.moments(design)))
    precision, std_error = _extra_parameter(regression)
    log_likelihood = regression.fit.log_likelihood
    return MethodFit(
        method="beta",
        regression=regression,
        figures=MethodFigures(log_likelihood=log_likelihood, precision=precision, precision_std_error=std_error),
        parameters={"precision": precision},
        notices=problem.clipping_notes(epsilon, 1 - epsilon),
    )


def fit_two_stage(problem: FractionProblem) -> MethodFit:
    """Fit `(1 − P(no loss)) × E[LGD | loss]`: a logit, and a fractional logit on the rows that have a loss."""
    is_recovery = problem.is_recovery
    [without_loss] = problem.count_rows((1, np.inf) if is_recovery else (-np.inf, 0))
    if not without_loss:
        fractional = fit_fractional(problem)
        text = "Every row has a loss, so there is no first stage to fit, and the model is a fractional logit."
        return replace(fractional, notices=[*fractional.notices, warning("no_rows_without_loss", text)])

    # The severity rises with an LGD and falls with a recovery rate, and the chance of no loss does the opposite.
    direction = -1 if is_recovery else 1
    severity_design = problem.design.with_response(partial(_severity_target, is_recovery))
    severity = _fractional_logit(problem, severity_design, direction)
    no_loss_design = problem.design.with_response(partial(_no_loss_target, is_recovery))
    no_loss = problem.regress(MaximumLikelihood(no_loss_design, Bernoulli()), is_binary=True, direction=-direction)
    return MethodFit(
        method="two-stage",
        regression=severity,
        figures=MethodFigures(log_likelihood=severity.fit.log_likelihood),
        no_loss=no_loss,
        always_predicts_lgd=True,
        notices=[*problem.clipping_notes(0, 1), *(notice.about("No-loss stage") for notice in no_loss.warnings)],
    )


def _no_loss_target(is_recovery: bool, y: Floats, weights: Floats | None) -> Response:
    has_no_loss = y >= 1 if is_recovery else y <= 0
    return has_no_loss.astype(float), weights


def _severity_target(is_recovery: bool, y: Floats, weights: Floats | None) -> Response:
    """Return the LGD, with a weight of 0 for the rows that have no loss."""
    lgd = np.clip(1 - y if is_recovery else y, 0, 1)
    return lgd, np.where(lgd > 0, 1.0 if weights is None else weights, 0.0)


@dataclass(frozen=True)
class RegisteredMethod:
    """How a method is fitted, and which `options` it takes among those that only some methods take."""

    fit: Callable[[FractionProblem], MethodFit]
    options: tuple[str, ...] = ()


LGD_METHODS: dict[LgdMethod, RegisteredMethod] = {
    "linear": RegisteredMethod(fit_linear),
    "tobit": RegisteredMethod(fit_tobit, options=("limits",)),
    "logit-transform": RegisteredMethod(fit_logit_transform, options=("smearing",)),
    "beta-transform": RegisteredMethod(fit_beta_transform, options=("smearing",)),
    "fractional": RegisteredMethod(fit_fractional),
    "beta": RegisteredMethod(fit_beta),
    "two-stage": RegisteredMethod(fit_two_stage),
}
"""Every method by its name. In a cross-validation, the earlier of two that tie is chosen."""

DEFAULT_METHOD: LgdMethod = "linear"
UNCLIPPED_METHOD: LgdMethod = "linear"
"""The method that fits the target as it is, however far it lies outside 0 to 1."""

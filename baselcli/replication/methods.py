"""Replicating each regression method of LGD and EAD models. A new method needs one entry in `METHODS`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special, stats
from statsmodels.stats.weightstats import DescrStatsW

from baselcli.formulas.arrays import Floats
from baselcli.model import FractionModel, recorded_figure
from baselcli.replication import estimators
from baselcli.replication.comparison import TOLERANCE, EstimatePair, Replica, with_prefix
from baselcli.replication.development_data import StatedRegression
from baselcli.replication.regression import RegressionRows, ReplicaEstimates, estimate

DEFAULT_EPSILON = 1e-5
_SMEARING_TOLERANCE = 1e-3
"""This is wider than TOLERANCE, because the fit groups the residuals of a large sample before it slices them."""


def _linear(model: FractionModel, regression: StatedRegression) -> Replica:
    estimates = estimate(estimators.least_squares, regression.rows)
    figures = _compare_smearing(model.smearing, estimates) if model.smearing else {}
    return Replica(estimators.BY_WLS, len(regression.y), regression.design.compare(estimates), figures)


def _tobit(model: FractionModel, regression: StatedRegression) -> Replica:
    assert model.limits
    estimates = estimate(partial(estimators.tobit, *model.limits), regression.rows)
    figures = {"sigma": _compare_further_parameter(model, "sigma", estimates)}
    return Replica(estimators.BY_OPTIMISER, len(regression.y), regression.design.compare(estimates), figures)


def _logit_transform(model: FractionModel, regression: StatedRegression) -> Replica:
    y = _inside_unit_interval(model, regression).y
    return _linear(model, regression.with_target(special.logit(y)))


def _beta_transform(model: FractionModel, regression: StatedRegression) -> Replica:
    assert model.shape
    inside = _inside_unit_interval(model, regression)
    alpha, beta = _beta_shape(inside.rows)
    replica = _linear(model, regression.with_target(_normal_scores(inside.y, alpha, beta)))
    stated_alpha, stated_beta = model.shape
    shape = {"alpha": EstimatePair(stated_alpha, alpha), "beta": EstimatePair(stated_beta, beta)}
    return replace(replica, figures=shape | replica.figures)


def _fractional(model: FractionModel, regression: StatedRegression) -> Replica:
    bounded = regression.with_target(np.clip(regression.y, 0, 1))
    return Replica(estimators.BY_GLM, len(regression.y), bounded.replicate(estimators.fractional_logit))


def _beta(model: FractionModel, regression: StatedRegression) -> Replica:
    estimates = estimate(estimators.beta_regression, _inside_unit_interval(model, regression).rows)
    figures = {"precision": _compare_further_parameter(model, "precision", estimates)}
    return Replica(estimators.BY_BETA_MODEL, len(regression.y), regression.design.compare(estimates), figures)


def _two_stage(model: FractionModel, severity: StatedRegression, no_loss: StatedRegression) -> Replica:
    """Replicate a logit of whether nothing is lost, and a fractional logit of the loss where there is one."""
    has_loss = severity.y > 0
    first_stage = no_loss.with_target((~has_loss).astype(float)).replicate(estimators.logit)
    capped = severity.with_target(np.minimum(severity.y, 1))
    second_stage = replace(capped, rows=capped.rows.only(has_loss)).replicate(estimators.fractional_logit)
    return Replica(estimators.BY_GLM, len(has_loss), second_stage | with_prefix("no loss", first_stage))


METHODS: dict[str, Callable[..., Replica]] = {
    "rules": _linear,  # Only a fitted file that was edited into rules has a record to replicate.
    "linear": _linear,
    "tobit": _tobit,
    "logit-transform": _logit_transform,
    "beta-transform": _beta_transform,
    "fractional": _fractional,
    "beta": _beta,
    "two-stage": _two_stage,
}
"""Each function takes the model, its main regression, and then one for each further predictor that the method has."""


def _inside_unit_interval(model: FractionModel, regression: StatedRegression) -> StatedRegression:
    """Return the regression with outcomes of 0 and 1 moved inward, by the epsilon of the fit."""
    epsilon = recorded_figure(model, "spec", "epsilon") or DEFAULT_EPSILON
    return regression.with_target(np.clip(regression.y, epsilon, 1 - epsilon))


def _compare_further_parameter(model: FractionModel, key: str, estimates: ReplicaEstimates) -> EstimatePair:
    """Compare the parameter after the coefficients. The estimator gives its logarithm."""
    value = float(np.exp(estimates.values[-1]))
    return EstimatePair(
        estimate=getattr(model, key),
        replicated=value,
        std_error=recorded_figure(model, "result", f"{key}_std_error"),
        replicated_std_error=value * float(estimates.std_errors()[-1]),
        recorded=recorded_figure(model, "result", key),
    )


def _beta_shape(rows: RegressionRows) -> tuple[float, float]:
    """Return the alpha and beta of the outcomes' beta distribution, by the method of moments."""
    moments = DescrStatsW(rows.y, rows.weights * rows.count / rows.weights.sum(), ddof=1)
    alpha_plus_beta = moments.mean * (1 - moments.mean) / moments.var - 1
    return float(moments.mean * alpha_plus_beta), float((1 - moments.mean) * alpha_plus_beta)


def _normal_scores(y: Floats, alpha: float, beta: float) -> Floats:
    """Return `Φ⁻¹(F(y))`, where F is a beta distribution. Each value is worked out from its smaller tail."""
    tiny = np.finfo(float).tiny
    lower_tail = np.maximum(stats.beta.cdf(y, alpha, beta), tiny)
    upper_tail = np.maximum(stats.beta.sf(y, alpha, beta), tiny)
    return np.where(lower_tail < upper_tail, stats.norm.ppf(lower_tail), stats.norm.isf(upper_tail))


def _compare_smearing(stated: tuple[float, ...], estimates: ReplicaEstimates) -> dict[str, EstimatePair]:
    """Compare the mean and the spread of the file's smearing values with those of the replica."""
    rows = estimates.rows
    replicated = _slice_means(rows.y - estimates.linear_predictor, rows.weights, len(stated))
    spread = float(replicated.std())
    return {
        "smearing: mean": EstimatePair(float(np.mean(stated)), float(replicated.mean()), scale=spread),
        "smearing: spread": EstimatePair(float(np.std(stated)), spread, scale=_SMEARING_TOLERANCE / TOLERANCE * spread),
    }


def _slice_means(values: Floats, weights: Floats, slices: int) -> Floats:
    """Sort the values, cut them into slices of equal weight, and return the mean of each slice."""
    order = np.argsort(values)
    cumulative_weight = np.append(0, np.cumsum(weights[order]))
    cumulative_value = np.append(0, np.cumsum((weights * values)[order]))
    cuts = np.linspace(0, cumulative_weight[-1], slices + 1)
    return np.diff(np.interp(cuts, cumulative_weight, cumulative_value)) / np.diff(cuts)

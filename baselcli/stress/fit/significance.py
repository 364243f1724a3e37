"""The table of coefficients: standard errors, t-values and elasticities, and the marks of weak or wrong drivers."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import special

from baselcli.model import StressDriver, StressModel
from baselcli.stress.fit.drivers import SlopeColumn
from baselcli.stress.fit.inference import MIN_T, PanelInference
from baselcli.stress.fit.result import PooledCoefficient
from baselcli.stress.links import elasticity
from baselcli.stress.projection import long_run_factor, own_lags_of

WEAK = "weak"
WRONG_SIGN = "wrong sign"


def coefficient_table(inference: PanelInference, expected_signs: Mapping[str, str]) -> dict[str, PooledCoefficient]:
    """Return the intercept, the slopes and the section dummies, by their labels."""
    table = _with_standard_errors(inference)
    for column in inference.regression.columns:
        coefficient = _with_driver_figures(table[column.label], column, inference)
        table[column.label] = replace(coefficient, mark=_mark(coefficient, expected_signs.get(column.driver.name)))
    return table


def weakness_reason(coefficient: PooledCoefficient) -> str | None:
    """Return why a driver cannot be told from noise, or None if it is significant.

    A robust standard error can fall below the classical one by chance, so the driver must pass by both.
    """
    robust_t = coefficient.driscoll_kraay_statistic
    if robust_t is not None and coefficient.critical_t is not None:
        if abs(robust_t) < coefficient.critical_t:
            return f"its Driscoll-Kraay |t| is {abs(robust_t):.2f}, and {coefficient.critical_t:.2f} is needed"
    elif coefficient.cluster_statistic is not None and abs(coefficient.cluster_statistic) < MIN_T:
        return f"its clustered |t| is under {MIN_T}"
    return f"its classical |t| is under {MIN_T}" if abs(coefficient.statistic) < MIN_T else None


def _with_standard_errors(inference: PanelInference) -> dict[str, PooledCoefficient]:
    """Return every term's estimate, with its classical, clustered and Driscoll-Kraay standard errors."""
    regression = inference.regression
    model = regression.model
    fit = regression.fit
    dummies = [f"{model.section}={name}" for name in list(model.sections)[1:]]
    labels = ["intercept", *(column.label for column in regression.columns), *dummies]

    estimates = fit.estimates
    classical = fit.classical_errors()
    clustered = fit.cluster_errors()
    driscoll_kraay = fit.driscoll_kraay_errors(inference.lags) if inference.has_enough_periods else None
    t_values = estimates / np.maximum(classical, 1e-300)
    p_values = 2 * special.stdtr(fit.residual_df, -np.abs(t_values))
    return {
        label: PooledCoefficient(
            estimate=float(estimates[place]),
            std_error=float(classical[place]),
            statistic=float(t_values[place]),
            p_value=float(p_values[place]),
            cluster_std_error=float(clustered[place]) if dummies else None,
            driscoll_kraay_std_error=None if driscoll_kraay is None else float(driscoll_kraay[place]),
        )
        for place, label in enumerate(labels)
    }


def _with_driver_figures(
    coefficient: PooledCoefficient, column: SlopeColumn, inference: PanelInference
) -> PooledCoefficient:
    """Add what only a driver's coefficient has: its robust t-values and its elasticities."""
    model = inference.model
    driver = next(driver for driver in model.drivers if driver.name == column.driver.name)
    # A slope that lives in one section has no spread between clusters to measure.
    clustered = coefficient.cluster_std_error if column.in_section.sum() > 1 else None
    driscoll_kraay = coefficient.driscoll_kraay_std_error
    short_run = _elasticity_of(model, driver, coefficient.estimate)
    has_long_run = driver.column != model.target and bool(own_lags_of(model))
    return replace(
        coefficient,
        cluster_std_error=clustered,
        cluster_statistic=coefficient.estimate / clustered if clustered else None,
        driscoll_kraay_statistic=coefficient.estimate / driscoll_kraay if driscoll_kraay else None,
        critical_t=inference.critical_values[driver.name] if driscoll_kraay else None,
        elasticity=short_run,
        long_run_elasticity=short_run * long_run_factor(model) if has_long_run else None,
    )


def _elasticity_of(model: StressModel, driver: StressDriver, slope: float) -> float:
    if driver.column == model.target and model.link != "identity":
        return slope  # The target and its own lag are both on the link's scale.
    return elasticity(slope, driver.mean, model.target_mean, model.link, model.whole)


def _mark(coefficient: PooledCoefficient, expected_sign: str | None) -> str | None:
    sign = "+" if coefficient.estimate > 0 else "-"
    if expected_sign and sign != expected_sign:
        return WRONG_SIGN
    return WEAK if weakness_reason(coefficient) else None

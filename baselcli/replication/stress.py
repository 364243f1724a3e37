"""Replicating a stress model, with a dummy for each section where the fit absorbs the sections' effects."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.stats.sandwich_covariance import cov_cluster, cov_nw_groupsum

from baselcli.formulas.arrays import Floats, Integers
from baselcli.model import StressDriver, StressModel, recorded_figure, recorded_section
from baselcli.replication import estimators
from baselcli.replication.comparison import EstimatePair, Replica, number_in, pair_coefficients
from baselcli.replication.panel import EstimationPanel
from baselcli.replication.regression import RegressionRows, ReplicaEstimates, check_memory, estimate
from baselcli.tables import Table, level_key

_NEGLIGIBLE_WEIGHT = 1e-9

Regressors = dict[str, tuple[float, Floats]]
"""The file's coefficient, and the column of the design matrix, for each label."""


def replicate_stress(model: StressModel, table: Table) -> Replica:
    panel = EstimationPanel.of(model, table)
    record = recorded_section(model, "result", "coefficients")
    slope_count = sum(panel.slope_groups.nunique() if driver.slopes else 1 for driver in model.drivers)
    check_memory(table, len(panel.target), len(model.sections) + slope_count)

    slopes = _slope_regressors(model, panel, record)
    regressors = {"intercept": _intercept(model, panel)} | slopes | _section_dummies(model, panel)
    stated = {label: coefficient for label, (coefficient, _) in regressors.items()}
    x = np.column_stack([column for _, column in regressors.values()])

    if model.link == "fractional":
        software = estimators.BY_GLM
        estimates, sum_of_squares = _fit_fractional(model, panel, x)
    else:
        software = estimators.BY_WLS
        estimates, sum_of_squares = _fit_least_squares(panel, x)
    degrees_of_freedom = len(x) - len(estimates.solution.parameters)
    std_errors = estimates.std_errors_from(estimates.solution.bread * sum_of_squares / degrees_of_freedom)

    coefficients = pair_coefficients(stated, estimates.values.tolist(), std_errors.tolist(), record)
    figures = _compare_robust_std_errors(model, panel, estimates, list(slopes)) | _compare_means(model, panel)
    return Replica(software, len(x), coefficients, figures)


# The design matrix


def _intercept(model: StressModel, panel: EstimationPanel) -> tuple[float, Floats]:
    """Return the intercept of the first section, which is the reference."""
    first_effect = next(iter(model.sections.values()))
    return model.intercept + first_effect, np.ones(len(panel.target))


def _section_dummies(model: StressModel, panel: EstimationPanel) -> Regressors:
    (_, first_effect), *other_sections = model.sections.items()
    section_keys = panel.sections.map(level_key)
    return {
        f"{model.section}={name}": (effect - first_effect, np.asarray(section_keys == level_key(name), float))
        for name, effect in other_sections
    }


def _slope_regressors(model: StressModel, panel: EstimationPanel, record: Mapping[str, Any]) -> Regressors:
    """Return a column for each driver. A driver whose slope varies has one for each group of sections."""
    regressors: Regressors = {}
    for driver in model.drivers:
        values = panel.drivers[driver.name].to_numpy()
        if not driver.slopes:
            regressors[driver.name] = (driver.coefficient, values)
            continue
        slope_of_row = _slope_of_each_row(driver, panel)
        for group in panel.slope_groups.unique():
            label = f"{driver.name}*{group}"
            is_member = (panel.slope_groups == group).to_numpy()
            fitted = number_in(record.get(label), "estimate")
            # The sections of a group share a slope. If that of one section was edited, it is the one to show.
            slopes = slope_of_row[is_member]
            slope = float(slopes[np.argmax(np.abs(slopes - (fitted or 0)))])
            if fitted is not None or slope:
                regressors[label] = (slope, values * is_member)
    return regressors


def _slope_of_each_row(driver: StressDriver, panel: EstimationPanel) -> Floats:
    """Return the slope of each row's section, which is NaN for a section that the model lacks."""
    assert driver.slopes
    slopes = {level_key(section): slope for section, slope in driver.slopes.items()}
    return panel.sections.map(lambda section: slopes.get(level_key(section), np.nan)).to_numpy(float)


# Estimation


def _fit_least_squares(panel: EstimationPanel, x: Floats) -> tuple[ReplicaEstimates, float]:
    """Return the estimates, and the weighted sum of squared residuals."""
    rows = RegressionRows(x, panel.linked_target.to_numpy(), panel.weights.to_numpy())
    estimates = estimate(estimators.least_squares, rows)
    return estimates, float(rows.weights @ (rows.y - estimates.linear_predictor) ** 2)


def _fit_fractional(model: StressModel, panel: EstimationPanel, x: Floats) -> tuple[ReplicaEstimates, float]:
    """Return the estimates of a fractional logit, and the weighted sum of squared Pearson residuals.

    A section that stays at 0 or at 100% has no finite effect. It is given the mean that it would have with one period
    at the model's `zero_rate`, and no say in the slopes.
    """
    rates = panel.target.to_numpy() / model.whole
    by_section = pd.Series(rates).groupby(panel.sections.to_numpy())
    is_at_edge = ((by_section.transform("max") <= 0) | (by_section.transform("min") >= 1)).to_numpy()
    inward = (model.zero_rate or 0) / model.whole / by_section.transform("size").to_numpy()
    y = np.where(is_at_edge, np.clip(rates, inward, 1 - inward), rates)
    weights = panel.weights.to_numpy() * np.where(is_at_edge, _NEGLIGIBLE_WEIGHT, 1)

    estimates = estimate(partial(estimators.logit_in_two_steps, is_at_edge), RegressionRows(x, y, weights))
    mean = special.expit(estimates.linear_predictor)
    return estimates, float(weights @ ((y - mean) ** 2 / (mean * (1 - mean))))


# The figures beside the coefficients


def _compare_robust_std_errors(
    model: StressModel, panel: EstimationPanel, estimates: ReplicaEstimates, slope_labels: list[str]
) -> dict[str, EstimatePair]:
    """Compare the slopes' standard errors when clustered by section, and by the method of Driscoll and Kraay."""
    sandwich = (estimates.solution.scores, estimates.solution.bread)
    sections, _ = pd.factorize(panel.sections)
    periods = panel.periods.to_numpy()
    lags = int(recorded_figure(model, "result", "error_lags") or 0)
    clustered = _corrected_std_errors(estimates, cov_cluster(sandwich, sections, use_correction=False), sections)
    driscoll_kraay = _corrected_std_errors(estimates, cov_nw_groupsum(sandwich, lags, periods - periods.min()), periods)

    figures = {}
    for name, key, std_errors in (
        ("clustered error", "cluster_std_error", clustered),
        ("Driscoll-Kraay error", "driscoll_kraay_std_error", driscoll_kraay),
    ):
        for column, label in enumerate(slope_labels, 1):  # The slopes come after the intercept.
            fitted = recorded_figure(model, "result", "coefficients", label, key)
            if fitted is not None:
                figures[f"{label}: {name}"] = EstimatePair(fitted, float(std_errors[column]))
    return figures


def _corrected_std_errors(estimates: ReplicaEstimates, covariance: Floats, group_of_row: Integers) -> Floats:
    """Return standard errors with the factor `G / (G − 1) × (N − 1) / (N − K)` on the covariance.

    G is the number of sections or periods, N that of rows, and K that of parameters.
    """
    rows, parameters = estimates.solution.scores.shape
    groups = len(np.unique(group_of_row))
    return estimates.std_errors_from(covariance * np.divide(groups * (rows - 1), (groups - 1) * (rows - parameters)))


def _compare_means(model: StressModel, panel: EstimationPanel) -> dict[str, EstimatePair]:
    """Compare the mean of the target, of each driver, and of each slope that varies by section."""
    figures = {f"{model.target}: mean": EstimatePair(model.target_mean, panel.mean(panel.target))}
    for driver in model.drivers:
        values = panel.unlinked_drivers[driver.name]
        figures[f"{driver.name}: mean"] = EstimatePair(driver.mean, panel.mean(values), scale=values.std())
        if driver.slopes:
            mean_slope = panel.mean(_slope_of_each_row(driver, panel))
            figures[f"{driver.name}: mean slope"] = EstimatePair(driver.coefficient, mean_slope)
    return figures

"""What `stress fit` finds, and how it is shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.model import StressModel
from baselcli.results import (
    IF_SET,
    NOT_IN_JSON,
    Block,
    Chart,
    Facts,
    Grid,
    HypothesisTest,
    Result,
    Series,
    figure,
    tests_grid,
)
from baselcli.scenario import nan_mean


@dataclass(frozen=True)
class PooledCoefficient:
    """One term of a pooled regression. Only a driver has robust t-values, elasticities and a mark."""

    estimate: float = figure("Estimate", "number", "The coefficient, on the link's scale.")
    std_error: float = figure("Std error", "number", "The classical standard error.")
    statistic: float = figure("t", "fixed", "The estimate over its classical standard error.")
    p_value: float = figure("p-value", "p_value", "The two-sided p-value of the classical t-value.", is_fraction=True)
    cluster_std_error: float | None = figure(
        "Clustered error", "number", "The standard error with a cluster for each section.", default=None
    )
    cluster_statistic: float | None = figure(
        "Clustered t", "fixed", "The estimate over its clustered standard error.", default=None
    )
    driscoll_kraay_std_error: float | None = figure(
        "DK error", "number", "The Driscoll-Kraay standard error, which allows for shared shocks.", default=None
    )
    driscoll_kraay_statistic: float | None = figure(
        "DK t", "fixed", "The estimate over its Driscoll-Kraay standard error.", optional=True
    )
    critical_t: float | None = figure(
        "Needs", "fixed", "The Driscoll-Kraay |t| that the driver needs to be significant.", optional=True
    )
    elasticity: float | None = figure(
        "Elasticity", "ratio", "The target's relative change over the driver's, at the means of both.", default=None
    )
    long_run_elasticity: float | None = figure(
        "Long run", "ratio", "The elasticity once a lasting change has worked through the target's lags.", optional=True
    )
    mark: str | None = figure(
        "Mark",
        "text",
        "This is `wrong sign` if the sign is not the expected one. Otherwise it is `weak` if the Driscoll-Kraay |t| is "
        "under `critical_t`, or the classical |t| is under 2.",
        optional=True,
    )


@dataclass(frozen=True)
class StressBackTest:
    """The errors in the last periods, as forecast from their actual drivers by a model fitted without them."""

    periods: int = figure("Back-test periods", "count", "The number of last periods that were left out of the fit.")
    n: int = figure("Back-test rows", "count", "The number of forecasts that could be compared with an actual value.")
    rmse: float = figure("Back-test RMSE", "number", "The root mean squared error of the forecasts.")
    bias: float = figure("Back-test bias", "number", "The mean of the forecast less the actual value.")
    naive_rmse: float = figure(
        "RMSE of repeating the last value", "number", "The root mean squared error of repeating the last known value."
    )


@dataclass(frozen=True)
class EstimationError:
    """The uncertainty of a model's coefficients, from which a forecast gets its confidence bands."""

    centres: dict[str, float]
    """The mean of each driver in the regression."""
    covariance: list[list[float]]
    """The covariance of the fit at those means and of the drivers' slopes, on the link's scale. It is Driscoll and
    Kraay's, widened as the critical t-values are."""


@dataclass(frozen=True, kw_only=True)
class StressFitResult(Result):
    """A stress model, with its coefficients, its goodness of fit and its tests."""

    model: StressModel = field(metadata=NOT_IN_JSON, repr=False)
    n: int = figure("Rows", "count", "The number of rows that have the target and every driver.")
    sections: int = figure("Sections", "count", "The number of regions or segments in the fit.")
    coefficients: dict[str, PooledCoefficient]
    steps: list[str] = field(default_factory=list)
    """This is always empty, because Morrison advises against automatic selection of the drivers."""
    dropped: dict[str, str]
    """The reason why each dropped driver is not in the model."""
    r2: float = figure("R²", "ratio", "The share of the variance that the drivers and the section dummies explain.")
    adj_r2: float = figure("Adjusted R²", "ratio", "The R², adjusted for the number of coefficients.")
    within_r2: float = figure(
        "R² within sections", "ratio", "The share of the variance about the sections' means that the drivers explain."
    )
    sigma: float = figure("Sigma", "number", "The standard error of the regression.")
    residual_autocorrelation: float | None = figure(
        "Residual autocorrelation", "ratio", "The correlation of a residual with the one before it in its section."
    )
    mean_ratio: float | None = figure(
        "Mean fitted / mean actual", "ratio", "The mean of the fitted values over that of the target."
    )
    error_lags: int = figure("Error lags", "count", "The number of lags in the Driscoll-Kraay standard errors.")
    tests: dict[str, HypothesisTest]
    persistent: list[str]
    """The drivers whose t-values are too large, because both they and the residuals follow their own past."""
    estimation_error: EstimationError | None
    back_test: StressBackTest | None = field(default=None, metadata=IF_SET)
    chart: Chart | None = field(default=None, metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        summary = Facts.of(
            f"Pooled regression of {self.model.target}, {self.model.link} link",
            self,
            "n",
            "sections",
            "r2",
            "adj_r2",
            "within_r2",
            "sigma",
            "mean_ratio",
            "residual_autocorrelation",
            "back_test.periods",
            "back_test.rmse",
            "back_test.bias",
            "back_test.naive_rmse",
        )
        blocks: list[Block] = [
            coefficient_grid(self.coefficients, self.model.section),
            Grid("Dropped", [("Feature", "text"), ("Reason", "text")], list(self.dropped.items())),
            tests_grid("Tests on the mean of the sections", list(self.tests.values())),
            summary,
        ]
        return [*blocks, self.chart] if self.chart else blocks


def coefficient_grid(coefficients: Mapping[str, PooledCoefficient], section: str | None) -> Grid:
    """Show the intercept and the drivers. The dummies of the column `section` are only counted."""
    shown = {label: coefficient for label, coefficient in coefficients.items() if not label.startswith(f"{section}=")}
    caption = "The first error is classical."
    if any(coefficient.critical_t for coefficient in shown.values()):
        caption += (
            " Driscoll-Kraay (DK) allows for shocks that all sections share; a driver is weak unless its DK |t| "
            "reaches what it needs, given the length and persistence of the series."
        )
    if dummies := len(coefficients) - len(shown):
        caption += f" The {dummies} section dummies are in the model file."
    return Grid.of(
        "Coefficients",
        shown,
        "estimate",
        "std_error",
        "statistic",
        "cluster_statistic",
        "driscoll_kraay_std_error",
        "driscoll_kraay_statistic",
        "critical_t",
        "elasticity",
        "long_run_elasticity",
        "mark",
        key_label="Term",
        caption=caption,
    )


def fit_chart(model: StressModel, periods: list[str], actual: Floats, fitted: Floats, *other_lines: Series) -> Chart:
    """Draw the actual and the fitted target over time, as means over the sections that have both."""
    has_both = ~np.isnan(actual + fitted)
    lines = [
        Series(label, periods, nan_mean(np.where(has_both, grid, np.nan), axis=0).tolist())
        for label, grid in (("Actual", actual), ("Fitted", fitted))
    ]
    title = f"{model.target}, mean of the sections" if model.section else model.target
    return Chart(title, "", model.target, [*lines, *other_lines])

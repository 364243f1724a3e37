"""What `stress fit` finds, and how it is shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.model import StressModel
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Format, Grid, Result, Series, grid_of, tests_grid
from baselcli.scenario import nan_mean


@dataclass(frozen=True)
class PooledCoefficient:
    """`p_value` goes with the classical error. `mark` is `weak` where the Driscoll-Kraay |t| is under
    `critical_t`, or the classical one under 2."""

    estimate: float
    std_error: float
    statistic: float
    p_value: float
    cluster_std_error: float | None = None
    cluster_statistic: float | None = None
    driscoll_kraay_std_error: float | None = None
    driscoll_kraay_statistic: float | None = field(default=None, metadata=IF_SET)
    critical_t: float | None = field(default=None, metadata=IF_SET)
    elasticity: float | None = None
    long_run_elasticity: float | None = field(default=None, metadata=IF_SET)
    mark: str | None = field(default=None, metadata=IF_SET)


@dataclass(frozen=True)
class BackTest:
    """The last periods, forecast from their actual drivers by a model fitted without them."""

    periods: int
    n: int
    rmse: float
    bias: float
    naive_rmse: float
    """Of repeating the last value known."""


@dataclass(frozen=True)
class EstimationError:
    """The covariance of the fit at the drivers' `centres`, and of their slopes, on the link's scale. It is Driscoll and
    Kraay's, widened as the critical t-values are."""

    centres: dict[str, float]
    covariance: list[list[float]]


def coefficient_grid(coefficients: Mapping[str, PooledCoefficient], section: str | None) -> Grid:
    shown = {name: each for name, each in coefficients.items() if not name.startswith(f"{section}=")}
    errors: dict[str, tuple[str, Format]] = {
        "std_error": ("Std error", "number"),
        "statistic": ("t", "fixed"),
        "cluster_statistic": ("Clustered t", "fixed"),
        "driscoll_kraay_std_error": ("DK error", "number"),
        "driscoll_kraay_statistic": ("DK t", "fixed"),
        "critical_t": ("Needs", "fixed"),
    }
    caption = "The first error is classical."
    if any(each.critical_t for each in shown.values()):
        caption += (
            " Driscoll-Kraay (DK) allows for shocks that all sections share; a driver is weak unless its DK |t| "
            "reaches what it needs, given the length and persistence of the series."
        )
    if dummies := len(coefficients) - len(shown):
        caption += f" The {dummies} section dummies are in the model file."
    return grid_of(
        "Coefficients",
        list(shown.values()),
        {
            "estimate": ("Estimate", "number"),
            **errors,
            "elasticity": ("Elasticity", "ratio"),
            "long_run_elasticity": ("Long run", "ratio"),
            "mark": ("Mark", "text"),
        },
        caption,
        ("Term", list(shown)),
    )


def fit_chart(model: StressModel, periods: list[str], actual: Floats, fitted: Floats, *others: Series) -> Chart:
    both = np.where(np.isnan(actual + fitted), np.nan, [actual, fitted])
    lines = [
        Series(label, periods, nan_mean(grid, axis=0).tolist())
        for label, grid in zip(("Actual", "Fitted"), both, strict=True)
    ]
    return Chart(
        f"{model.target}, mean of the sections" if model.section else model.target, "", model.target, [*lines, *others]
    )


@dataclass(frozen=True, kw_only=True)
class StressFitResult(Result):
    model: StressModel = field(metadata=NOT_IN_JSON, repr=False)
    n: int
    sections: int
    coefficients: dict[str, PooledCoefficient]
    steps: list[str] = field(default_factory=list)
    """Always empty: the paper advises against automatic selection here."""
    dropped: dict[str, str]
    r2: float
    adj_r2: float
    within_r2: float
    sigma: float
    residual_autocorrelation: float | None
    mean_ratio: float | None
    """The mean of the fitted values over that of the target."""
    error_lags: int
    tests: dict[str, HypothesisTest]
    persistent: list[str]
    """Drivers whose t-values are too large, because both they and the residuals follow their own past."""
    estimation_error: EstimationError | None
    back_test: BackTest | None = field(default=None, metadata=IF_SET)
    chart: Chart | None = field(default=None, metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        test = self.back_test
        summary = Facts.of_known(
            f"Pooled regression of {self.model.target}, {self.model.link} link",
            [
                ("Rows", self.n, "count"),
                ("Sections", self.sections, "count"),
                ("R²", self.r2, "ratio"),
                ("Adjusted R²", self.adj_r2, "ratio"),
                ("R² within sections", self.within_r2, "ratio"),
                ("Sigma", self.sigma, "number"),
                ("Mean fitted / mean actual", self.mean_ratio, "ratio"),
                ("Residual autocorrelation", self.residual_autocorrelation, "ratio"),
                ("Back-test periods", test and test.periods, "count"),
                ("Back-test RMSE", test and test.rmse, "number"),
                ("Back-test bias", test and test.bias, "number"),
                ("RMSE of repeating the last value", test and test.naive_rmse, "number"),
            ],
        )
        dropped = Grid("Dropped", [("Feature", "text"), ("Reason", "text")], list(self.dropped.items()))
        tests = tests_grid("Tests on the mean of the sections", list(self.tests.values()))
        return [
            coefficient_grid(self.coefficients, self.model.section),
            dropped,
            tests,
            summary,
            *filter(None, [self.chart]),
        ]

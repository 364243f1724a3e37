"""Inference for a pooled regression whose sections share their shocks.

A panel of 50 regions and 40 quarters knows about as much of a national driver as 40 observations do. Driscoll and
Kraay's standard error allows for that. It is still too small in short or persistent series, so each driver's t-value
is held against a critical value that is simulated for its case.
"""

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.persistence import (
    critical_t,
    ljung_box_test,
    newey_west_lags,
    persistence,
    unit_root_test,
)
from baselcli.notices import Notice, warning
from baselcli.results import HypothesisTest
from baselcli.scenario import nan_mean
from baselcli.stress.fit.estimation import PanelRegression
from baselcli.stress.fit.result import EstimationError
from baselcli.stress.projection import macro_drivers_of, own_lags_of

MIN_T = 2
"""A driver whose |t| is under this is weak, whatever its critical value."""
MIN_PERIODS = 6
"""With fewer periods, there are no Driscoll-Kraay standard errors."""
MAX_JOINT_PERSISTENCE = 0.25
"""Above this product of a driver's and the residuals' persistence, a classical standard error is a fifth too small."""
Z_95 = 1.96
_SIGNIFICANCE_LEVEL = 0.05
_ROUNDING = 1e-12


class PanelInference:
    """The persistence of a regression's drivers and residuals, and the critical t-values that follow from it."""

    def __init__(self, regression: PanelRegression, lags: int | None) -> None:
        periods = regression.period_count
        self.regression = regression
        self.model = regression.model
        self.has_enough_periods = periods >= max(MIN_PERIODS, len(self.model.drivers) + 3)
        self.lags = newey_west_lags(periods) if lags is None else lags
        if self.lags >= periods:
            raise InputError(f"--error-lags {lags} must be fewer than the {periods} periods of the fit.")

        weights = regression.as_grid(regression.fit.rows.weights)
        residuals = _residual_grid(regression)
        self._shared_residuals = nan_mean(weights * residuals, axis=0) / np.sqrt(nan_mean(weights, axis=0))
        self._residual_persistence = max(
            persistence(self._shared_residuals, periods), persistence(np.sqrt(weights) * residuals, periods)
        )
        self._columns_of_driver: dict[str, list[int]] = {driver.name: [] for driver in self.model.drivers}
        for place, column in enumerate(regression.columns):
            self._columns_of_driver[column.driver.name].append(place)
        names = list(self._columns_of_driver)
        self._driver_persistence = {name: persistence(self._within_sections(name), periods) for name in names}
        self.critical_values = {name: self._critical_value(name) for name in names}

    def tests(self) -> dict[str, HypothesisTest]:
        """Test the target and the drivers for a unit root, and the residuals for autocorrelation.

        Each test is made on the mean over the sections in each period, which is the part that they share.
        """
        regression = self.regression
        grids = {self.model.target: regression.as_grid(regression.rows.within(regression.rows.y))}
        for driver in macro_drivers_of(self.model):
            grids[driver.name] = self._within_sections(driver.name)
        has_rows = regression.is_used.any(axis=0)
        tests = {
            f"unit_root_{name}": unit_root_test(name, nan_mean(grid, axis=0)[has_rows]) for name, grid in grids.items()
        }
        return tests | {"ljung_box": ljung_box_test(self._shared_residuals[has_rows])}

    def persistent_drivers(self, ljung_box: HypothesisTest) -> list[str]:
        """Return the drivers that, like the residuals, follow their own past. The two then agree by chance for long."""
        if ljung_box.p_value is None or ljung_box.p_value >= _SIGNIFICANCE_LEVEL:
            return []
        return [
            driver.name
            for driver in macro_drivers_of(self.model)
            if self._driver_persistence[driver.name] * self._residual_persistence > MAX_JOINT_PERSISTENCE
        ]

    def warnings(self, persistent_drivers: list[str]) -> list[Notice]:
        """Warn if the t-values are too large, because the history is short or the drivers are persistent."""
        if not self.has_enough_periods:
            text = (
                f"With {self.regression.period_count} periods there are no errors that allow for shocks shared by all "
                "sections, so the t-values may be far too large. Fit on a longer history."
            )
            return [warning("too_few_periods_for_driscoll_kraay", text)]
        if not persistent_drivers:
            return []
        next_lag = max((driver.lag for driver in own_lags_of(self.model)), default=0) + 1
        needed = max(self.critical_values[name] for name in persistent_drivers)
        text = (
            "The residuals are autocorrelated and these drivers are persistent, which makes any t-value too large: "
            f"{listed(persistent_drivers)}. The |t| needed is raised to as much as {needed:.1f}. "
            f"Add {self.model.target}_lag{next_lag} to --features, or use changes of the drivers."
        )
        return [warning("persistent_drivers", text)]

    def estimation_error(self) -> EstimationError | None:
        """Return the covariance for a forecast's confidence bands, or None if there are too few periods or no driver.

        Each standard error is widened by its critical value over 1.96. Slopes that vary by section move together, as
        their mean does.
        """
        if not self.has_enough_periods or not self._columns_of_driver:
            return None
        fit = self.regression.fit
        section_shares = fit.sizes / fit.sizes.sum()
        is_used_section = self.regression.is_used.any(axis=1)
        # This matrix turns the level and the columns' slopes into the level and each driver's mean slope.
        combination = np.zeros((1 + len(self._columns_of_driver), 1 + len(fit.slopes)))
        combination[0, 0] = max(self.critical_values.values()) / Z_95
        centres = {}
        for row, (name, places) in enumerate(self._columns_of_driver.items(), 1):
            centres[name] = float(section_shares @ fit.x_means[:, places].sum(axis=1))
            for place in places:
                share = section_shares @ self.regression.columns[place].in_section[is_used_section]
                combination[row, 1 + place] = share * self.critical_values[name] / Z_95
        covariance = combination @ fit.driscoll_kraay_covariance(self.lags) @ combination.T
        return EstimationError(centres, covariance.tolist())

    def _within_sections(self, driver: str) -> Floats:
        """Return a driver less its sections' means, as sections by periods."""
        regression = self.regression
        return regression.as_grid(regression.fit.x[:, self._columns_of_driver[driver]].sum(axis=1))

    def _critical_value(self, driver: str) -> float:
        """Return the Driscoll-Kraay |t| that a driver needs to be significant."""
        if not self.has_enough_periods:
            return np.nan
        periods = self.regression.period_count
        driver_persistence = round(self._driver_persistence[driver], 2)
        as_only_driver = critical_t(periods, self.lags, driver_persistence, round(self._residual_persistence, 2))
        # Each further driver uses up one of the periods.
        widening = float(np.sqrt((periods - 2) / (periods - 1 - len(self._columns_of_driver))))
        return max(MIN_T, as_only_driver * widening)


def _residual_grid(regression: PanelRegression) -> Floats:
    """Return the residuals as sections by periods. A perfect fit leaves only rounding, which is taken as 0."""
    fit = regression.fit
    residuals = regression.as_grid(fit.residuals)
    is_perfect = np.abs(fit.residuals).max() <= _ROUNDING * np.abs(fit.rows.y).max()
    return 0 * residuals if is_perfect else residuals

"""How far a pooled regression's coefficients can be trusted.

Sections share their shocks, so a panel of 50 regions and 40 quarters knows about as much of a national driver as 40
observations do. Driscoll and Kraay's error allows for that. It is still too small in short or persistent series, so
each driver's t-value is held against a critical value that is simulated for its case.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.persistence import critical_t, ljung_box_test, persistence, unit_root_test, usual_lags
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.scenario import nan_mean
from baselcli.stress.fit.estimation import Estimate
from baselcli.stress.fit.result import EstimationError, PooledCoefficient
from baselcli.stress.fit.spec import Slope
from baselcli.stress.projection import elasticity, long_run_factor

WEAK_T = 2
FEWEST_PERIODS = 6
_Z_95 = 1.96
_ROUNDING = 1e-12
_PERSISTENT_PAIR = 0.25
"""The product of a driver's and the residuals' persistence, above which the plain error is a fifth too small."""


class Inference:
    def __init__(self, found: Estimate, lags: int | None) -> None:
        self.found, self.model = found, found.model
        self.has_enough_periods = found.periods >= max(FEWEST_PERIODS, len(self.model.drivers) + 3)
        self.lags = usual_lags(found.periods) if lags is None else lags
        if self.lags >= found.periods:
            raise InputError(f"--error-lags {lags} must be fewer than the {found.periods} periods of the fit.")
        fit = found.fit
        weights, residuals = found.as_grid(fit.rows.weights), found.as_grid(fit.residuals)
        if np.abs(fit.residuals).max() <= _ROUNDING * np.abs(fit.rows.y).max():
            residuals = 0 * residuals  # A perfect fit leaves only rounding, whose pattern means nothing.
        self.shared_residuals = nan_mean(weights * residuals, axis=0) / np.sqrt(nan_mean(weights, axis=0))
        self.error_persistence = max(
            persistence(self.shared_residuals, found.periods), persistence(np.sqrt(weights) * residuals, found.periods)
        )
        self.columns: dict[str, list[int]] = {driver.name: [] for driver in self.model.drivers}
        for column, slope in enumerate(found.slopes):
            self.columns[slope.driver.name].append(column)
        self.persistence = {name: self._persistence_of(name) for name in self.columns}
        self.critical = {name: self._critical_t(name) for name in self.columns}

    def _within(self, name: str) -> Floats:
        """A driver less its sections' means, as a grid."""
        return self.found.as_grid(self.found.fit.x[:, self.columns[name]].sum(axis=1))

    def _persistence_of(self, name: str) -> float:
        return persistence(self._within(name), self.found.periods)

    def _critical_t(self, name: str) -> float:
        if not self.has_enough_periods:
            return np.nan
        periods = self.found.periods
        alone = critical_t(periods, self.lags, round(self.persistence[name], 2), round(self.error_persistence, 2))
        # Each further driver uses up one of the periods.
        return max(WEAK_T, alone * float(np.sqrt((periods - 2) / (periods - 1 - len(self.columns)))))

    def coefficients(self, signs: dict[str, str]) -> dict[str, PooledCoefficient]:
        model, fit, slopes = self.model, self.found.fit, self.found.slopes
        dummies = [f"{model.section}={name}" for name in list(model.sections)[1:]]
        estimates, classical, clustered = fit.estimates, fit.classical_errors(), fit.cluster_errors()
        shared = fit.driscoll_kraay_errors(self.lags) if self.has_enough_periods else None
        t_values = estimates / np.maximum(classical, 1e-300)
        p_values = 2 * special.stdtr(fit.residual_df, -np.abs(t_values))
        table = {
            label: PooledCoefficient(
                estimate=float(estimates[at]),
                std_error=float(classical[at]),
                statistic=float(t_values[at]),
                p_value=float(p_values[at]),
                cluster_std_error=float(clustered[at]) if dummies else None,
                driscoll_kraay_std_error=None if shared is None else float(shared[at]),
            )
            for at, label in enumerate(["intercept", *(slope.label for slope in slopes), *dummies])
        }
        for slope in slopes:
            sign = signs.get(slope.driver.name, signs.get(slope.driver.series, signs.get(slope.driver.column)))
            table[slope.label] = self._judged(table[slope.label], slope, sign)
        return table

    def _judged(self, term: PooledCoefficient, slope: Slope, sign: str | None) -> PooledCoefficient:
        """A driver's coefficient, with its t-values, elasticities and mark."""
        model = self.model
        driver = next(each for each in model.drivers if each.name == slope.driver.name)
        # A slope that lives in one section has no spread between clusters to measure.
        clustered = term.cluster_std_error if slope.members.sum() > 1 else None
        shared = term.driscoll_kraay_std_error
        short_run = elasticity(model, driver, term.estimate)
        has_long_run = driver.column != model.target and any(other.column == model.target for other in model.drivers)
        term = replace(
            term,
            cluster_std_error=clustered,
            cluster_statistic=term.estimate / clustered if clustered else None,
            driscoll_kraay_statistic=term.estimate / shared if shared else None,
            critical_t=self.critical[driver.name] if shared else None,
            elasticity=short_run,
            long_run_elasticity=short_run * long_run_factor(model) if has_long_run else None,
        )
        if sign and (term.estimate > 0) != (sign == "+"):
            return replace(term, mark="wrong sign")
        return replace(term, mark="weak") if weakness(term) else term

    def tests(self) -> dict[str, HypothesisTest]:
        """On each period's mean over the sections, which is the part that they share."""
        found = self.found
        series = {self.model.target: found.as_grid(found.rows.within(found.rows.y))}
        series |= {
            each.name: self._within(each.name) for each in self.model.drivers if each.column != self.model.target
        }
        has_rows = found.used.any(axis=0)
        tests = {
            f"unit_root_{name}": unit_root_test(name, nan_mean(grid, axis=0)[has_rows]) for name, grid in series.items()
        }
        return tests | {"ljung_box": ljung_box_test(self.shared_residuals[has_rows])}

    def persistent_drivers(self, ljung_box: HypothesisTest) -> list[str]:
        """Those that, like the residuals, follow their own past: the two then agree by chance for long spells."""
        if ljung_box.p_value is None or ljung_box.p_value >= 0.05:
            return []
        outside = [driver.name for driver in self.model.drivers if driver.column != self.model.target]
        return [name for name in outside if self.persistence[name] * self.error_persistence > _PERSISTENT_PAIR]

    def warnings(self, persistent: list[str]) -> list[str]:
        if not self.has_enough_periods:
            return [
                f"With {self.found.periods} periods there are no errors that allow for shocks shared by all sections, "
                "so the t-values may be far too large. Fit on a longer history."
            ]
        if not persistent:
            return []
        own_lags = [driver.lag for driver in self.model.drivers if driver.column == self.model.target]
        needed = max(self.critical[name] for name in persistent)
        return [
            "The residuals are autocorrelated and these drivers are persistent, which makes any t-value too large: "
            f"{listed(persistent)}. The |t| needed is raised to as much as {needed:.1f}. "
            f"Add {self.model.target}_lag{max(own_lags, default=0) + 1} to --features, or use changes of the drivers."
        ]

    def estimation_error(self) -> EstimationError | None:
        """For a forecast's bands. Slopes that vary by section move together, as their mean does."""
        if not self.has_enough_periods or not self.columns:
            return None
        fit = self.found.fit
        shares = fit.sizes / fit.sizes.sum()
        present = self.found.used.any(axis=1)
        combination = np.zeros((1 + len(self.columns), 1 + len(fit.slopes)))
        combination[0, 0] = max(self.critical.values()) / _Z_95
        for row, (name, columns) in enumerate(self.columns.items(), 1):
            for column in columns:
                share = shares @ self.found.slopes[column].members[present]
                combination[row, 1 + column] = share * self.critical[name] / _Z_95
        return EstimationError(
            centres={name: float(shares @ fit.x_means[:, at].sum(axis=1)) for name, at in self.columns.items()},
            covariance=(combination @ fit.driscoll_kraay_covariance(self.lags) @ combination.T).tolist(),
        )


def weakness(term: PooledCoefficient) -> str | None:
    """Why a driver cannot be told from noise, if so. A robust error can fall below the classical one by chance, so the
    driver must pass by both."""
    shared_t = term.driscoll_kraay_statistic
    if shared_t is not None and term.critical_t is not None:
        if abs(shared_t) < term.critical_t:
            return f"its Driscoll-Kraay |t| is {abs(shared_t):.2f}, and {term.critical_t:.2f} is needed"
    elif term.cluster_statistic is not None and abs(term.cluster_statistic) < WEAK_T:
        return f"its clustered |t| is under {WEAK_T}"
    return f"its classical |t| is under {WEAK_T}" if abs(term.statistic) < WEAK_T else None

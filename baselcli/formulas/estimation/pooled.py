"""Regression with an intercept for each section, by statsmodels.

The sections are absorbed: the slopes come from the data less each section's means, and each intercept follows from
those means. No dummy is ever built, so tens of thousands of sections fit in memory.
"""

from dataclasses import dataclass, replace

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.estimation.linear_algebra import independent_columns
from baselcli.formulas.estimation.persistence import long_run_variances
from baselcli.formulas.links import expit, logit

_MAX_ITERATIONS = 100
_MAX_STEP = 4.0
"""The longest step in log-odds. Newton's method can overshoot from a poor start."""


@dataclass(frozen=True)
class PooledRows:
    """The rows of a panel regression. `x` has the shape (rows, drivers).

    `sections` numbers each row's section from 0, without gaps. `periods` numbers its period from 0, by the calendar.
    """

    x: Floats
    y: Floats
    weights: Floats
    sections: Integers
    periods: Integers

    def section_means(self, values: Floats) -> Floats:
        return np.bincount(self.sections, self.weights * values) / np.bincount(self.sections, self.weights)

    def within(self, values: Floats) -> Floats:
        """Return the values less the mean of each row's section."""
        return values - self.section_means(values)[self.sections]

    def mean(self, values: Floats) -> float:
        return float(np.average(values, weights=self.weights))

    def independent_drivers(self) -> list[int]:
        """Return the columns of `x` that neither the sections nor earlier columns explain."""
        within = np.column_stack([self.within(column) for column in self.x.T])
        gram = within.T @ within
        # A driver that the sections absorb leaves only the rounding error of its means.
        reference = np.maximum(np.diag(gram), 1e-9 * (self.x**2).sum(axis=0))
        return independent_columns(gram, range(self.x.shape[1]), reference)


class PooledFit:
    """A fixed-effects regression: weighted least squares about the sections' means.

    Estimates and standard errors come in this order: the intercept, the slopes, and the dummy of every section but the
    first.
    """

    def __init__(self, rows: PooledRows) -> None:
        from statsmodels.regression.linear_model import WLS

        self.rows = rows
        self.sizes = np.bincount(rows.sections, rows.weights)
        self.x_means = np.zeros((len(self.sizes), rows.x.shape[1]))
        for place, column in enumerate(rows.x.T):
            self.x_means[:, place] = rows.section_means(column)
        self.x = rows.x - self.x_means[rows.sections]
        self.residuals = rows.within(rows.y)
        self.slopes, self.bread = np.zeros(0), np.zeros((0, 0))
        if self.x.size:
            fit = WLS(self.residuals, self.x, rows.weights, hasconst=False).fit(method="qr")
            self.slopes, self.bread, self.residuals = fit.params, fit.normalized_cov_params, fit.resid
        self.intercepts = rows.section_means(rows.y) - self.x_means @ self.slopes
        self.residual_df = len(rows.y) - len(self.slopes) - len(self.sizes)
        self.scores = self.x * (rows.weights * self.residuals)[:, None]

    @property
    def fitted(self) -> Floats:
        return self.intercepts[self.rows.sections] + self.rows.x @ self.slopes

    @property
    def estimates(self) -> Floats:
        first, others = self.intercepts[:1], self.intercepts[1:]
        return np.concatenate([first, self.slopes, others - first])

    def _variances_from(self, slope_covariance: Floats) -> Floats:
        """Return what the error of the slopes adds to the variance of each estimate."""
        first, others = self.x_means[:1], self.x_means[1:]
        through = np.vstack([-first, np.eye(len(self.slopes)), first - others])
        return np.maximum((through @ slope_covariance * through).sum(axis=1), 0)

    def _small_sample_factor(self, groups: int) -> float:
        """Return `G/(G − 1) · (N − 1)/(N − K)`, where K counts the absorbed intercepts too."""
        return groups / (groups - 1) * (len(self.residuals) - 1) / self.residual_df if groups > 1 else np.nan

    def classical_errors(self) -> Floats:
        """Return the standard errors for independent rows."""
        first, others = 1 / self.sizes[:1], 1 / self.sizes[1:]
        of_section_means = np.concatenate([first, np.zeros(len(self.slopes)), others + first])
        scale = self.rows.weights @ self.residuals**2 / self.residual_df
        return np.sqrt(scale * (of_section_means + self._variances_from(self.bread)))

    def cluster_errors(self) -> Floats:
        """Return standard errors clustered by section (CR1). A section's residuals sum to 0, so its own mean adds
        nothing.
        """
        from statsmodels.stats.sandwich_covariance import cov_cluster

        covariance = self.bread
        if self.x.size:
            covariance = cov_cluster((self.scores, self.bread), self.rows.sections, use_correction=False)
        return np.sqrt(self._variances_from(covariance) * self._small_sample_factor(len(self.sizes)))

    def driscoll_kraay_covariance(self, lags: int) -> Floats:
        """Return the Driscoll-Kraay covariance of the overall level and the slopes. The level is the fit at the
        drivers' means.

        The rows of a period may depend on each other, and on those of the `lags` periods before it.
        """
        from scipy.linalg import block_diag
        from statsmodels.stats.sandwich_covariance import cov_nw_groupsum

        rows = self.rows
        scores = np.column_stack([rows.weights * self.residuals, self.scores])
        bread = block_diag(1 / self.sizes.sum(), self.bread)
        covariance = cov_nw_groupsum((scores, bread), lags, rows.periods)
        return covariance * self._small_sample_factor(len(np.unique(rows.periods)))

    def driscoll_kraay_errors(self, lags: int) -> Floats:
        """Return Driscoll-Kraay standard errors. Those of the absorbed intercepts come from each period's effect on
        them.
        """
        rows = self.rows
        length = self.rows.periods.max() + 1
        on_means = np.zeros((length, len(self.sizes)))
        on_means[rows.periods, rows.sections] = rows.weights * self.residuals / self.sizes[rows.sections]
        period_scores = np.zeros((length, len(self.slopes)))
        np.add.at(period_scores, rows.periods, self.scores)
        on_intercepts = on_means - period_scores @ self.bread @ self.x_means.T
        on_intercepts[:, 1:] -= on_intercepts[:, :1]
        variances = long_run_variances(on_intercepts, lags) * self._small_sample_factor(len(np.unique(rows.periods)))
        of_slopes = np.diag(self.driscoll_kraay_covariance(lags))[1:]
        return np.sqrt(np.concatenate([variances[:1], np.maximum(of_slopes, 0), variances[1:]]))


def fractional_fit(rows: PooledRows) -> PooledFit:
    """Fit Papke and Wooldridge's fractional logit, `E[y] = expit(linear)`, by iteratively reweighted least squares.

    The standard errors of the last step are those of the quasi-likelihood. Each section's mean of y must lie between 0
    and 1.
    """
    linear = logit(rows.section_means(rows.y))[rows.sections]
    for _ in range(_MAX_ITERATIONS):
        mean = expit(linear)
        variance = np.maximum(mean * (1 - mean), 1e-100)
        fit = PooledFit(replace(rows, y=linear + (rows.y - mean) / variance, weights=rows.weights * variance))
        step = fit.fitted - linear
        if (longest := np.abs(step).max()) < 1e-9:
            return fit
        linear += step * min(1, _MAX_STEP / longest)
    raise InputError(
        "The fractional logit does not settle: some driver, or slope of --vary, parts the rates of zero from the rest. "
        "Leave it out, or merge thin regions or segments."
    )

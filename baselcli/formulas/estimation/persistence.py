"""Autocorrelation in time series: how to measure it, how to test for it, and what it does to a t-value."""

import warnings
from functools import lru_cache

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.results import HypothesisTest

MIN_PERIODS_FOR_TESTS = 12
_MAX_PERSISTENCE = 0.98
_DRAWS = 4000
_MAX_SIMULATED_PERIODS = 400


def autocorrelation(grid: Floats) -> float | None:
    """Return the correlation of each cell with the one before it in its row, over the pairs that are known."""
    pairs = np.stack([grid[..., 1:].ravel(), grid[..., :-1].ravel()])
    pairs = pairs[:, ~np.isnan(pairs).any(axis=0)]
    return float(np.asarray(np.corrcoef(pairs))[0, 1]) if pairs.shape[1] > 2 and pairs.std(axis=1).min() > 0 else None


def persistence(grid: Floats, periods: int) -> float:
    """Return the autocorrelation ρ, plus its bias in a short series, `(1 + 3ρ)/T`, and held between 0 and 0.98."""
    rho = autocorrelation(grid) or 0.0
    return float(np.clip(rho + (1 + 3 * rho) / periods, 0, _MAX_PERSISTENCE))


def newey_west_lags(periods: int) -> int:
    """Return the number of lags for a robust standard error, by Newey and West's rule, which statsmodels also
    follows.
    """
    return int(4 * (periods / 100) ** (2 / 9))


def long_run_variances(scores: Floats, lags: int) -> Floats:
    """Return the variance of the sum of each column of (periods, series), with Bartlett's weights on the lags."""
    total = (scores**2).sum(axis=0)
    for lag in range(1, lags + 1):
        total += 2 * (1 - lag / (lags + 1)) * (scores[lag:] * scores[:-lag]).sum(axis=0)
    return np.maximum(total, 0)


@lru_cache(maxsize=256)
def critical_t(periods: int, lags: int, driver_persistence: float, error_persistence: float) -> float:
    """Return the |t| that an irrelevant driver exceeds one time in twenty, with a Driscoll-Kraay or Newey-West
    standard error.

    It is near 2 only in long series without autocorrelation. It is found by regressing independent AR(1) series of this
    length and persistence on each other, with a fixed seed.
    """
    periods = min(periods, max(_MAX_SIMULATED_PERIODS, 2 * lags))
    rng = np.random.default_rng(0)

    def drawn(rho: float) -> Floats:
        series = rng.standard_normal((periods, _DRAWS))
        series[0] /= np.sqrt(1 - rho**2)
        for period in range(1, periods):
            series[period] += rho * series[period - 1]
        return series - series.mean(axis=0)

    x, y = drawn(driver_persistence), drawn(error_persistence)
    squares = (x * x).sum(axis=0)
    slopes = (x * y).sum(axis=0) / squares
    errors = np.sqrt(long_run_variances(x * (y - slopes * x), lags) * periods / (periods - 1)) / squares
    return float(np.quantile(np.abs(slopes / errors), 0.95))


def _why_untestable(series: Floats) -> str | None:
    if len(series) < MIN_PERIODS_FOR_TESTS:
        return f"it needs {MIN_PERIODS_FOR_TESTS} periods"
    return "the series does not vary" if np.ptp(series) <= 1e-12 * np.abs(series).max() else None


def unit_root_test(name: str, series: Floats) -> HypothesisTest:
    """Run the augmented Dickey-Fuller test with a constant. Its lags are chosen by AIC."""
    from statsmodels.tsa.stattools import adfuller

    name = f"Unit root: {name}"
    null = "it wanders without a mean"
    if reason := _why_untestable(series):
        return HypothesisTest(name, null, reason=reason)
    with warnings.catch_warnings(action="ignore"):  # An exact trend fits perfectly, which statsmodels remarks on.
        outcome = adfuller(series, maxlag=newey_west_lags(len(series)))
    return HypothesisTest(name, null, statistic=float(outcome[0]), p_value=float(outcome[1]))


def ljung_box_test(residuals: Floats) -> HypothesisTest:
    """Run the Ljung-Box test that the residuals have no autocorrelation."""
    from statsmodels.stats.diagnostic import acorr_ljungbox

    name = "Ljung-Box: residuals"
    null = "no autocorrelation"
    if reason := _why_untestable(residuals):
        return HypothesisTest(name, null, reason=reason)
    lags = newey_west_lags(len(residuals))
    outcome = acorr_ljungbox(residuals, lags=[lags]).iloc[0]
    return HypothesisTest(name, null, float(outcome.lb_stat), float(outcome.lb_pvalue), df=lags)

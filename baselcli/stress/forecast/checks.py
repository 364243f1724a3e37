"""Warnings about a forecast: about its inputs, and about paths that leave the range of the data."""

from collections.abc import Mapping

import numpy as np

from baselcli.errors import counted, listed
from baselcli.formulas.arrays import Floats
from baselcli.model import StressDriver, audit_notices
from baselcli.notices import Notice, warning
from baselcli.results import formatted
from baselcli.scenario import ADVERSE, BASELINE, reversed_shock_warnings
from baselcli.stress.forecast.forecaster import Forecaster, Paths
from baselcli.stress.forecast.lgd import audit_at_averages
from baselcli.stress.projection import driver_values
from baselcli.stress.rate_checks import mean_bias_warnings, mean_ratio, unit_warnings

MAX_JUMP = 1.25
"""The first forecast may be this many times the last actual rate, or the other way round, without a warning."""
MAX_MISS = 2.5
"""The model's miss in the last period counts as noise up to this many standard deviations."""
_NORMAL_MAD = 0.6745
"""The median absolute deviation of a standard normal variable."""


def input_warnings(forecaster: Forecaster) -> list[Notice]:
    """Return the warnings about the rate, its model and the scenario that hold whichever case is run."""
    model = forecaster.models.rate
    start = forecaster.start
    fitted = forecaster.rate_projection.fitted(start.actual) / forecaster.whole
    warnings = []
    if not forecaster.spec.anchor:
        warnings += _jump_warnings(forecaster, fitted)
        weights = np.broadcast_to(start.exposure[:, None], fitted.shape)
        warnings += mean_bias_warnings(model, mean_ratio(forecaster.past_rates, fitted, weights))
    if forecaster.spec.unit is None and model.unit == "fraction":
        warnings += unit_warnings(model.target, forecaster.past_rates, model.frequency, forecaster.basis)
    return warnings + reversed_shock_warnings(forecaster.reversed_shocks) + _lgd_input_notices(forecaster)


def _lgd_input_notices(forecaster: Forecaster) -> list[Notice]:
    """Return what a model of loans says of the averages that it is given in the adverse scenario."""
    lgd = forecaster.models.loan_lgd
    if lgd is None:
        return []
    paths = forecaster.paths[ADVERSE]
    audit = audit_at_averages(lgd, forecaster.start.sections, paths, forecaster.horizon, forecaster.table.runtime)
    unreported = {
        (column, what): rows for (column, what), rows in audit.items() if column not in forecaster.scenario.misfits
    }
    return [notice.about("The LGD model, on each section and period") for notice in audit_notices(unreported)]


def _jump_warnings(forecaster: Forecaster, fitted: Floats) -> list[Notice]:
    """Warn if the first forecast is far from the last actual rate, because the model missed that by more than noise."""
    start = forecaster.start
    has_both = ~np.isnan(forecaster.past_rates + fitted)
    actual_means = start.portfolio_mean(np.where(has_both, forecaster.past_rates, np.nan))
    fitted_means = start.portfolio_mean(np.where(has_both, fitted, np.nan))
    if not _last_miss_exceeds_noise(actual_means, fitted_means):
        return []
    last_actual = start.portfolio_mean(forecaster.past_rates)[-1]
    first_forecast = start.portfolio_mean(forecaster.run(forecaster.paths[BASELINE]).rate)[0]
    if max(last_actual, first_forecast) <= MAX_JUMP * min(last_actual, first_forecast):
        return []
    text = (
        f"The base case starts at {formatted(first_forecast, 'percent')}, but the last actual rate is "
        f"{formatted(last_actual, 'percent')}, which the model does not explain. Pass --anchor to start from it."
    )
    return [warning("forecast_jumps_from_last_rate", text)]


def _last_miss_exceeds_noise(actual: Floats, fitted: Floats) -> bool:
    """Return whether a series of rates ends further from its fitted values than noise would take it.

    Misses are taken between square roots, where the noise of a count of defaults does not depend on the rate. Their
    standard deviation is estimated robustly, from the median step between one miss and the next.
    """
    misses = np.sqrt(np.maximum(actual, 0)) - np.sqrt(np.maximum(fitted, 0))
    if np.isnan(misses[-1]):
        return False
    steps = np.abs(np.diff(misses[~np.isnan(misses)]))
    noise = np.median(steps) / _NORMAL_MAD / np.sqrt(2) if len(steps) else 0
    return bool(abs(misses[-1]) > MAX_MISS * noise)


def range_warnings(
    forecaster: Forecaster, cases: Mapping[str, Paths], checked_paths: Paths | None = None
) -> list[Notice]:
    """Warn where the cases leave the range of the data, or give an impossible rate or balance.

    Each case builds on the one before it, and the first on `checked_paths`. A path that is the same there is not
    warned of again.
    """
    extrapolations = []
    impossible_rates = []
    negative_balances = []
    for case, paths in cases.items():
        extrapolations += _extrapolations(forecaster, case, paths, checked_paths)
        checked_paths = paths
        forecast = forecaster.run(paths)
        if outside := int(((forecast.rate < 0) | (forecast.rate > 1)).sum()):
            impossible_rates.append(f"{counted(outside, 'section-period')} of the {case} case")
        if (forecast.balance < 0).any():
            negative_balances.append(f"the {case} case")

    warnings = []
    if extrapolations:
        warnings.append(warning("path_outside_fitted_range", " ".join(extrapolations)))
    if impossible_rates:
        text = (
            f"The rate leaves 0..1, and is left so, in {listed(impossible_rates)}. "
            "`stress fit --link fractional` would keep it in range."
        )
        warnings.append(warning("forecast_rate_out_of_range", text))
    if negative_balances:
        text = f"A balance falls below 0 in {listed(negative_balances)}. `stress fit --link log` would keep it above."
        warnings.append(warning("forecast_balance_negative", text))
    return warnings


def _extrapolations(forecaster: Forecaster, case: str, paths: Paths, checked_paths: Paths | None) -> list[str]:
    """Describe each series whose path leaves the range that the models were fitted on, at any of its lags."""
    lags_of_series: dict[str, list[StressDriver]] = {}
    for model in forecaster.models.stress_models:
        for driver in model.drivers:
            if driver.column in paths and driver.column not in forecaster.scenario.misfits:
                lags_of_series.setdefault(driver.series, []).append(driver)

    grids = forecaster.history_then_paths(paths)
    sentences = []
    for series, lags in lags_of_series.items():
        unlagged = lags[0].model_copy(update={"lag": 0})
        column = unlagged.column
        path = driver_values(unlagged, grids[column])[:, forecaster.start.look_back :]
        low = min(driver.low for driver in lags)
        high = max(driver.high for driver in lags)
        is_checked = checked_paths is not None and np.array_equal(paths[column], checked_paths[column])
        if not is_checked and (path.min() < low or path.max() > high):
            extreme = path.max() if path.max() > high else path.min()
            text = (
                f"In the {case} case {series} reaches {extreme:.4g}, outside the range of the data "
                f"({low:.4g} to {high:.4g})."
            )
            sentences.append(text)
    return sentences

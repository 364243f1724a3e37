"""A forecast held against today, against the history, and against its own estimation error."""

from collections.abc import Callable

import numpy as np
from pydantic import TypeAdapter, ValidationError

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.linear_algebra import square_root, unit_diagonal
from baselcli.model import StressModel, recorded
from baselcli.results import formatted
from baselcli.scenario import reversed_shock_warnings
from baselcli.stress.fit.result import EstimationError
from baselcli.stress.forecast.forecaster import Forecast, Forecaster, Paths
from baselcli.stress.forecast.result import DriverRange, WorstStretch
from baselcli.stress.projection import driver_values
from baselcli.stress.rate_checks import mean_ratio, mean_warning, unit_warning

LARGE_JUMP = 1.25
_NOISES = 2.5
_NORMAL_MAD = 0.6745
_Z_95 = 1.96
_SMALL_STEP = 1e-4


def input_warnings(forecaster: Forecaster) -> list[str]:
    """About the rate, its model and the scenario, whichever case is run."""
    model, start = forecaster.rate_model, forecaster.start
    fitted = forecaster.rate_projection.fitted(start.actual) / forecaster.whole
    warnings = [_jump_warning(forecaster, fitted)]
    if not forecaster.spec.anchor:
        weights = np.broadcast_to(start.exposure[:, None], fitted.shape)
        warnings.append(mean_warning(model, mean_ratio(forecaster.past_rates, fitted, weights)))
    if forecaster.spec.unit is None and model.unit == "fraction":
        warnings.append(unit_warning(model.target, forecaster.past_rates, model.frequency, forecaster.basis))
    return [*filter(None, warnings), *reversed_shock_warnings(forecaster.reversed_shocks)]


def _jump_warning(forecaster: Forecaster, fitted: Floats) -> str | None:
    """The first forecast is far from the last actual rate, because the model missed that by more than noise."""
    start = forecaster.start
    both = np.where(np.isnan(fitted), np.nan, forecaster.past_rates)
    # On the scale of square roots, the noise of a count of defaults does not depend on the rate.
    misses = np.sqrt(np.maximum(start.mean(both), 0)) - np.sqrt(np.maximum(start.mean(fitted + 0 * both), 0))
    if forecaster.spec.anchor or np.isnan(misses[-1]):
        return None
    steps = np.abs(np.diff(misses[~np.isnan(misses)]))
    noise = np.median(steps) / _NORMAL_MAD / np.sqrt(2) if len(steps) else 0
    last, first = start.mean(forecaster.past_rates)[-1], start.mean(forecaster.run(forecaster.paths["base"]).rate)[0]
    if abs(misses[-1]) <= _NOISES * noise or max(last, first) <= LARGE_JUMP * min(last, first):
        return None
    return (
        f"The base case starts at {formatted(first, 'percent')}, but the last actual rate is "
        f"{formatted(last, 'percent')}, which the model does not explain. Pass --anchor to start from it."
    )


def range_warnings(forecaster: Forecaster, case: str, paths: Paths, before: Paths | None) -> list[str]:
    """Where a case leaves the range of the data, or of what a rate or a balance can be. `before` is the case that it
    builds on, whose paths have been looked at already."""
    found, grids = [], forecaster.grids(paths)
    drivers = [driver for model in forecaster.models for driver in model.drivers if driver.column in paths]
    for series in dict.fromkeys(driver.series for driver in drivers):
        lags = [driver for driver in drivers if driver.series == series]
        low, high, column = min(each.low for each in lags), max(each.high for each in lags), lags[0].column
        path = driver_values(lags[0].model_copy(update={"lag": 0}), grids[column])[:, forecaster.start.reach :]
        is_new = before is None or not np.array_equal(paths[column], before[column])
        if is_new and (path.min() < low or path.max() > high):
            extreme = path.max() if path.max() > high else path.min()
            found.append(
                f"In the {case} case {series} reaches {extreme:.4g}, outside the range of the data "
                f"({low:.4g} to {high:.4g})."
            )
    forecast = forecaster.run(paths)
    if outside := int(((forecast.rate < 0) | (forecast.rate > 1)).sum()):
        found.append(
            f"In the {case} case the rate leaves 0..1 in {counted(outside, 'section-period')}, and is left "
            "so. A fractional link would keep it in range."
        )
    if (forecast.balance < 0).any():
        found.append(f"In the {case} case a balance falls below 0.")
    return found


def worst_stretch(forecaster: Forecaster, stressed: Forecast) -> WorstStretch | None:
    """The run of periods, as long as the forecast, in which today's mix of sections had the highest mean rate."""
    import pandas as pd

    start = forecaster.start
    rates = pd.Series(start.mean(forecaster.past_rates))
    length = min(len(forecaster.labels), len(rates))
    means = rates.rolling(length).mean()
    if not means.max() > 0:
        return None
    stretch = slice(means.idxmax() + 1 - length, means.idxmax() + 1)
    labels, worst = start.panel.labels()[stretch], rates.to_numpy()[stretch]
    return WorstStretch(
        first_period=labels[0],
        last_period=labels[-1],
        rates=worst.tolist(),
        mean_rate=float(worst.mean()),
        peak_rate=float(worst.max()),
        loss=forecaster.total(worst * start.exposure.sum()),
        severity=float(start.mean(stressed.rate).mean() / worst.mean()),
    )


def driver_ranges(forecaster: Forecaster) -> list[DriverRange]:
    """Of the drivers that the stress moves, as means of the portfolio."""
    start, ranges = forecaster.start, []
    for name, path in forecaster.paths["stressed"].items():
        if not np.array_equal(path, forecaster.paths["base"][name]):
            past, ahead = start.mean(start.history[name]), start.mean(path)
            furthest = ahead[np.argmax(np.abs(ahead - past[-1]))]
            ranges.append(
                DriverRange(
                    driver=name,
                    today=float(past[-1]),
                    stressed=float(furthest),
                    history_low=float(np.nanmin(past)),
                    history_high=float(np.nanmax(past)),
                )
            )
    return ranges


def recorded_error(model: StressModel) -> EstimationError | None:
    """None for a model that was typed, comes from an older release, or has had drivers added or taken away."""
    try:
        error = TypeAdapter(EstimationError).validate_python(recorded(model, "result").get("estimation_error"))
    except ValidationError:
        return None
    size = 1 + len(model.drivers)
    is_square = [len(row) for row in error.covariance] == [size] * size
    return error if is_square and list(error.centres) == [driver.name for driver in model.drivers] else None


def band(
    forecaster: Forecaster, error: EstimationError, paths: Paths, measure: Callable[[Forecast], Floats]
) -> tuple[Floats, Floats]:
    """The 95% limits of a forecast's `measure` for the error in the rate model's coefficients, by the delta method.
    Under a link that keeps the rate above 0, they are symmetric in its logarithm."""
    correlation, scale = unit_diagonal(np.array(error.covariance))
    centre, centres = measure(forecaster.run(paths)), list(error.centres.values())
    variance = np.zeros(len(centre))
    for direction in square_root(correlation) * scale:
        moved = forecaster.rate_projection.moved(_SMALL_STEP * direction, centres)
        variance += ((measure(forecaster.run(paths, moved)) - centre) / _SMALL_STEP) ** 2
    reach = _Z_95 * np.sqrt(variance)
    if forecaster.rate_model.link == "identity" or (centre <= 0).any():
        return centre - reach, centre + reach
    factor = np.exp(np.minimum(reach / centre, 50))
    return centre / factor, centre * factor

"""95% confidence bands of a forecast, for the estimation error of the rate model, by the delta method."""

import numpy as np
from pydantic import TypeAdapter, ValidationError

from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.linear_algebra import square_root, unit_diagonal
from baselcli.model import StressModel, recorded_section
from baselcli.scenario import ADVERSE, BASELINE
from baselcli.stress.fit.result import EstimationError
from baselcli.stress.forecast.forecaster import Forecaster, Paths, SectionForecast
from baselcli.stress.forecast.result import ForecastBand

_Z_95 = 1.96
_STEP = 1e-4
"""The step of a numerical derivative, in standard errors."""
MAX_LOG_MARGIN = 50


def confidence_bands(forecaster: Forecaster) -> dict[str, ForecastBand] | None:
    """Return the bands of the baseline and of the adverse scenario, or None if the model records no covariance."""
    error = _recorded_error(forecaster.models.rate)
    if error is None:
        text = "The rate model records no estimation error, so there are no bands."
        forecaster.table.runtime.notices.note("no_confidence_bands", text)
        return None
    return {case: _band(forecaster, error, forecaster.paths[case]) for case in (BASELINE, ADVERSE)}


def confidence_limits(estimates: Floats, standard_errors: Floats, in_logs: bool) -> tuple[Floats, Floats]:
    """Return the 95% limits `estimate ± 1.96 × SE`, or in logs `estimate × exp(±1.96 × SE / estimate)`."""
    margin = _Z_95 * standard_errors
    if not in_logs:
        return estimates - margin, estimates + margin
    factor = np.exp(np.minimum(margin / estimates, MAX_LOG_MARGIN))
    return estimates / factor, estimates * factor


def _recorded_error(model: StressModel) -> EstimationError | None:
    """Return the model's covariance. It has none if it was typed, is of an older release, or had its drivers edited."""
    try:
        error = TypeAdapter(EstimationError).validate_python(recorded_section(model, "result").get("estimation_error"))
    except ValidationError:
        return None
    size = 1 + len(model.drivers)
    is_square = [len(row) for row in error.covariance] == [size] * size
    has_same_drivers = list(error.centres) == [driver.name for driver in model.drivers]
    return error if is_square and has_same_drivers else None


def _band(forecaster: Forecaster, error: EstimationError, paths: Paths) -> ForecastBand:
    """Return one case's band. Under a link that keeps the rate above 0, it is symmetric in logs.

    The covariance is split into independent directions of one standard error each. The variance of a figure is the sum
    of its squared derivatives along them.
    """
    correlation, standard_errors = unit_diagonal(np.array(error.covariance))
    centres = list(error.centres.values())
    figures = _rates_then_total(forecaster, forecaster.run(paths))
    variance = np.zeros(len(figures))
    for direction in square_root(correlation) * standard_errors:
        projection = forecaster.rate_projection.perturbed(_STEP * direction, centres)
        perturbed_figures = _rates_then_total(forecaster, forecaster.run(paths, projection))
        variance += ((perturbed_figures - figures) / _STEP) ** 2
    in_logs = forecaster.models.rate.link != "identity" and not (figures <= 0).any()
    low, high = confidence_limits(figures, np.sqrt(variance), in_logs)
    return ForecastBand(
        low=low[-1].item(), high=high[-1].item(), rate_low=low[:-1].tolist(), rate_high=high[:-1].tolist()
    )


def _rates_then_total(forecaster: Forecaster, forecast: SectionForecast) -> Floats:
    """Return the figures that get limits: the portfolio's rate in each period, and then its defaulted balance."""
    return np.append(forecaster.start.portfolio_mean(forecast.rate), forecaster.total(forecast.defaulted_balance))

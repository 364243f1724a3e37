"""The out-of-time back-test: the last periods are forecast by a model that was fitted without them."""

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.results import Series
from baselcli.scenario import Panel, nan_mean
from baselcli.stress.fit.drivers import SlopeColumn
from baselcli.stress.fit.estimation import estimate
from baselcli.stress.fit.result import StressBackTest
from baselcli.stress.fit.spec import StressFitSpec
from baselcli.stress.projection import StressProjection

MIN_TRAINING_PERIODS = 3


def run_back_test(
    panel: Panel, spec: StressFitSpec, columns: list[SlopeColumn], zero_rate: float | None
) -> tuple[StressBackTest, Series]:
    """Forecast the last periods from their actual drivers. Return the errors, and the mean forecast for a chart."""
    start = panel.length - spec.back_test
    if start < MIN_TRAINING_PERIODS:
        raise InputError(f"--back-test {spec.back_test} leaves too few of the {panel.length} periods to fit on.")
    model = estimate(panel, spec, columns, zero_rate, start).model
    is_modelled = [name in model.sections for name in panel.sections]
    grids = {name: grid[is_modelled] for name, grid in panel.columns.items()}
    forecast = StressProjection(model, list(model.sections)).forecast(grids, start)

    target = grids[model.target]
    errors = forecast - target[:, start:]
    naive_errors = target[:, start - 1, None] - target[:, start:]
    has_both = ~np.isnan(errors + naive_errors)
    if not has_both.any():
        raise InputError("No section has the values that --back-test needs in its last periods.")
    back_test = StressBackTest(
        periods=spec.back_test,
        n=int(has_both.sum()),
        rmse=_root_mean_square(errors[has_both]),
        bias=float(errors[has_both].mean()),
        naive_rmse=_root_mean_square(naive_errors[has_both]),
    )
    line = Series("Back-test forecast", panel.labels()[start:], nan_mean(forecast, axis=0).tolist(), "dashed")
    return back_test, line


def _root_mean_square(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))

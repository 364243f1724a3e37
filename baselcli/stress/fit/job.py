"""`stress fit`: Steps 2 to 5, a pooled cross-sectional time-series regression."""

from dataclasses import replace

import numpy as np

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.persistence import autocorrelation
from baselcli.model import Driver, StressModel
from baselcli.results import Series
from baselcli.sample import with_provenance
from baselcli.scenario import Panel, nan_mean
from baselcli.stress.fit.estimation import estimate, zero_rate_of
from baselcli.stress.fit.inference import Inference
from baselcli.stress.fit.result import BackTest, PooledCoefficient, StressFitResult, fit_chart
from baselcli.stress.fit.spec import StressFitSpec, named_driver, slopes_of
from baselcli.stress.projection import Projection, long_run_factor
from baselcli.stress.rate_checks import mean_ratio, mean_warning, unit_warning
from baselcli.tables import Table

FEW_CLUSTERS = 10
FEWEST_PERIODS = 3


def stress_fit(table: Table, given: StressFitSpec) -> StressFitResult:
    spec = given.settled(table)
    named = (named_driver(table, name, spec.target) for name in spec.features)
    drivers = list({driver.name: driver for driver in named}.values())
    panel = _read_panel(table, spec, drivers)
    slopes = slopes_of(table, spec, drivers, len(panel.sections))
    notes: list[str] = []
    target = panel.columns[spec.target]
    zero_rate = zero_rate_of(target, spec, any(driver.column == spec.target for driver in drivers), notes)

    found = estimate(panel, spec, slopes, zero_rate, panel.length)
    model, rows, n = found.model, found.rows, int(found.used.sum())
    inference = Inference(found, spec.error_lags)
    signs: dict[str, str] = {named_driver(table, name, "").name: sign for name, sign in spec.sign.items()}
    coefficients, tests = inference.coefficients(signs), inference.tests()
    persistent = inference.persistent_drivers(tests["ljung_box"])
    ratio = mean_ratio(target[found.used], found.predictions, rows.weights)
    collinear = [slope.label for slope in slopes if slope.label not in coefficients]

    back_test, lines = None, []
    if spec.back_test:
        if (start := panel.length - spec.back_test) < FEWEST_PERIODS:
            raise InputError(f"--back-test {spec.back_test} leaves too few of the {panel.length} periods to fit on.")
        back_test, line = _back_test(panel, estimate(panel, spec, slopes, zero_rate, start).model, start)
        lines.append(line)

    if lost := int(panel.has_row.sum()) - n:
        lacking = "a driver, a lag or a weight" if spec.weight else "a driver or a lag"
        notes.append(f"Left out {counted(lost, 'row')} that lack the target, {lacking}.")
    if 1 < len(model.sections) < FEW_CLUSTERS:
        notes.append(f"With {counted(len(model.sections), 'section')}, clustered errors are unreliable.")
    warnings = [*_warnings(panel, model, coefficients, collinear), *inference.warnings(persistent)]
    warnings += filter(None, [mean_warning(model, ratio)])
    if "unit" not in given.model_fields_set and "lgd" not in spec.target.lower():
        warnings += filter(None, [unit_warning(spec.target, target, panel.frequency, model.basis)])

    unexplained = rows.mean(found.residuals**2)
    r2 = 1 - unexplained / rows.mean((rows.y - rows.mean(rows.y)) ** 2)
    result = StressFitResult(
        model=model,
        n=n,
        sections=len(model.sections),
        coefficients=coefficients,
        dropped=dict.fromkeys(collinear, "collinear with the section dummies or other drivers"),
        r2=r2,
        adj_r2=1 - (1 - r2) * (n - 1) / found.fit.residual_df,
        within_r2=1 - unexplained / rows.mean(rows.within(rows.y) ** 2),
        sigma=float(np.sqrt(n * unexplained / found.fit.residual_df)),
        residual_autocorrelation=autocorrelation(found.as_grid(found.residuals)),
        mean_ratio=ratio,
        error_lags=inference.lags,
        tests=tests,
        persistent=persistent,
        estimation_error=inference.estimation_error(),
        back_test=back_test,
        chart=fit_chart(model, panel.labels(), target, found.as_grid(found.predictions), *lines),
        notes=tuple(notes),
        warnings=tuple(warnings),
    )
    return replace(result, model=with_provenance(model, table, given, result))


def _own_rows(panel: Panel, model: StressModel) -> dict[str, Floats]:
    rows = [name in model.sections for name in panel.sections]
    return {name: grid[rows] for name, grid in panel.columns.items()}


def _back_test(panel: Panel, model: StressModel, start: int) -> tuple[BackTest, Series]:
    grids = _own_rows(panel, model)
    actual, forecast = grids[model.target], Projection(model, list(model.sections)).forecast(grids, start)
    errors, naive_errors = forecast - actual[:, start:], actual[:, start - 1, None] - actual[:, start:]
    if not (known := ~np.isnan(errors + naive_errors)).any():
        raise InputError("No section has the values that --back-test needs in its last periods.")
    test = BackTest(
        periods=panel.length - start,
        n=int(known.sum()),
        rmse=float(np.sqrt(np.mean(errors[known] ** 2))),
        bias=float(errors[known].mean()),
        naive_rmse=float(np.sqrt(np.mean(naive_errors[known] ** 2))),
    )
    return test, Series("Back-test forecast", panel.labels()[start:], nan_mean(forecast, axis=0).tolist(), "dashed")


def _read_panel(table: Table, spec: StressFitSpec, drivers: list[Driver]) -> Panel:
    columns = [spec.target, *(driver.column for driver in drivers), *filter(None, [spec.weight])]
    panel = Panel.read(table, spec.section, spec.period, list(dict.fromkeys(columns)), spec.frequency)
    if spec.weight and (panel.columns[spec.weight] < 0).any():
        raise InputError(f"--weight: {quoted(spec.weight)} is negative in some row of {table.name}. Fix the cell.")
    return panel


def _warnings(
    panel: Panel, model: StressModel, coefficients: dict[str, PooledCoefficient], collinear: list[str]
) -> list[str]:
    warnings = []
    if wrong := [name for name, each in coefficients.items() if each.mark == "wrong sign"]:
        warnings.append(f"Wrong sign: {listed(wrong)}.")
    if collinear:
        warnings.append(f"Dropped as collinear: {listed(collinear)}.")
    if unfitted := [name for name in panel.sections if name not in model.sections]:
        warnings.append(f"Sections without a usable row, which the model cannot forecast: {listed(unfitted)}.")
    if model.link == "fractional":
        means = nan_mean(panel.columns[model.target], axis=1)
        if without := [name for name, mean in zip(panel.sections, means, strict=True) if mean == 0]:
            warnings.append(
                "Sections that never had a default, which get the mean of one period at --zero-rate: "
                f"{listed(without)}. Merge them with others."
            )
    if np.isnan(long_run_factor(model)):
        warnings.append(f"Own-lag coefficients add up to 1 or more, so forecasts will not settle: {model.target}.")
    return warnings

"""`stress fit`: a pooled cross-sectional time-series regression, which is Steps 2 to 5 of Morrison's Part 4."""

from dataclasses import replace

import numpy as np

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.formulas.estimation.persistence import autocorrelation
from baselcli.model import StressDriver, StressModel
from baselcli.notices import Notice, note, warning
from baselcli.sample import with_provenance
from baselcli.scenario import Panel, nan_mean
from baselcli.stress.fit.back_test import run_back_test
from baselcli.stress.fit.drivers import expected_signs, read_drivers, slope_columns
from baselcli.stress.fit.estimation import PanelRegression, choose_zero_rate, estimate, zero_rate_notes
from baselcli.stress.fit.inference import PanelInference
from baselcli.stress.fit.result import PooledCoefficient, StressFitResult, fit_chart
from baselcli.stress.fit.significance import WRONG_SIGN, coefficient_table
from baselcli.stress.fit.spec import StressFitSpec
from baselcli.stress.projection import long_run_factor
from baselcli.stress.rate_checks import mean_bias_warnings, mean_ratio, unit_warnings
from baselcli.tables import Table

MIN_CLUSTERS = 10
"""With fewer sections, standard errors that are clustered by section are unreliable."""


def stress_fit(table: Table, options: StressFitSpec) -> StressFitResult:
    """Fit a stress model to a panel, and test its drivers."""
    spec = options.resolved(table)
    drivers = read_drivers(table, spec)
    panel = _read_panel(table, spec, drivers)
    columns = slope_columns(table, spec, drivers, len(panel.sections))
    target = panel.columns[spec.target]
    zero_rate = choose_zero_rate(target, spec)

    regression = estimate(panel, spec, columns, zero_rate, panel.length)
    model = regression.model
    inference = PanelInference(regression, spec.error_lags)
    coefficients = coefficient_table(inference, expected_signs(table, spec, drivers))
    tests = inference.tests()
    persistent = inference.persistent_drivers(tests["ljung_box"])
    fitted_over_actual = mean_ratio(target[regression.is_used], regression.predictions, regression.rows.weights)
    collinear = [column.label for column in columns if column.label not in coefficients]

    back_test = None
    back_test_lines = []
    if spec.back_test:
        back_test, line = run_back_test(panel, spec, columns, zero_rate)
        back_test_lines.append(line)

    has_own_lag = any(driver.column == spec.target for driver in drivers)
    notices = [
        *zero_rate_notes(target, spec, zero_rate, has_own_lag),
        *_sample_notes(panel, spec, regression),
        *_coefficient_warnings(coefficients, collinear),
        *_model_warnings(panel, model),
        *inference.warnings(persistent),
        *mean_bias_warnings(model, fitted_over_actual),
    ]
    # An LGD is rightly far higher than any default rate.
    if "unit" not in options.model_fields_set and "lgd" not in spec.target.lower():
        notices += unit_warnings(spec.target, target, panel.frequency, model.basis)

    result = StressFitResult(
        model=model,
        n=regression.row_count,
        sections=len(model.sections),
        coefficients=coefficients,
        dropped=dict.fromkeys(collinear, "collinear with the section dummies or other drivers"),
        r2=regression.r2,
        adj_r2=regression.adjusted_r2,
        within_r2=regression.within_r2,
        sigma=regression.sigma,
        residual_autocorrelation=autocorrelation(regression.as_grid(regression.residuals)),
        mean_ratio=fitted_over_actual,
        error_lags=inference.lags,
        tests=tests,
        persistent=persistent,
        estimation_error=inference.estimation_error(),
        back_test=back_test,
        chart=fit_chart(model, panel.labels(), target, regression.as_grid(regression.predictions), *back_test_lines),
        notices=tuple(notices),
    )
    return replace(result, model=with_provenance(model, table, options, result))


def _read_panel(table: Table, spec: StressFitSpec, drivers: list[StressDriver]) -> Panel:
    columns = [spec.target, *(driver.column for driver in drivers)]
    if spec.weight:
        columns.append(spec.weight)
    panel = Panel.read(
        table, spec.section, spec.period, list(dict.fromkeys(columns)), spec.frequency, frequency_flag="--frequency"
    )
    if spec.weight and (panel.columns[spec.weight] < 0).any():
        raise InputError(f"--weight: {quoted(spec.weight)} is negative in some row of {table.name}. Fix the cell.")
    return panel


def _sample_notes(panel: Panel, spec: StressFitSpec, regression: PanelRegression) -> list[Notice]:
    """Say how many rows were left out, and whether the sections are few."""
    notes = []
    if left_out := int(panel.has_row.sum()) - regression.row_count:
        lacking = "a driver, a lag or a weight" if spec.weight else "a driver or a lag"
        text = f"Left out {counted(left_out, 'row')} that lack the target, {lacking}."
        notes.append(note("incomplete_panel_rows", text))
    section_count = len(regression.model.sections)
    if 1 < section_count < MIN_CLUSTERS:
        notes.append(
            note("few_sections", f"With {counted(section_count, 'section')}, clustered errors are unreliable.")
        )
    return notes


def _coefficient_warnings(coefficients: dict[str, PooledCoefficient], collinear: list[str]) -> list[Notice]:
    warnings = []
    if wrong := [label for label, coefficient in coefficients.items() if coefficient.mark == WRONG_SIGN]:
        warnings.append(warning("wrong_sign", f"Wrong sign: {listed(wrong)}."))
    if collinear:
        warnings.append(warning("collinear_drivers", f"Dropped as collinear: {listed(collinear)}."))
    return warnings


def _model_warnings(panel: Panel, model: StressModel) -> list[Notice]:
    """Warn of sections that the model cannot forecast well, and of forecasts that would never settle."""
    warnings = []
    if unfitted := [name for name in panel.sections if name not in model.sections]:
        text = f"Sections without a usable row, which the model cannot forecast: {listed(unfitted)}."
        warnings.append(warning("sections_not_fitted", text))
    if model.link == "fractional":
        means = nan_mean(panel.columns[model.target], axis=1)
        if without_defaults := [name for name, mean in zip(panel.sections, means, strict=True) if mean == 0]:
            text = (
                "Sections that never had a default, which get the mean of one period at --zero-rate: "
                f"{listed(without_defaults)}. Merge them with others."
            )
            warnings.append(warning("sections_without_defaults", text))
    if np.isnan(long_run_factor(model)):
        text = f"Own-lag coefficients add up to 1 or more, so forecasts will not settle: {model.target}."
        warnings.append(warning("non_stationary_model", text))
    return warnings

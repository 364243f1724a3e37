"""A stress model tested on one panel."""

import math
from dataclasses import replace

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Floats
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.model import StressModel, recorded
from baselcli.reporting import outline
from baselcli.reporting.assessment import Assessment
from baselcli.reporting.sections.development import recorded_as, recorded_coefficients
from baselcli.results import Block, Chart, Facts, Paragraph, Series, tests_grid
from baselcli.scenario import Panel, lag_correlations, trend_charts
from baselcli.stress import (
    PooledCoefficient,
    Projection,
    fit_chart,
    long_run_factor,
    mean_ratio,
    mean_warning,
    weakness,
)
from baselcli.tables import Table
from baselcli.validate import Finding

_LAGS, _MOST_POINTS = 4, 1500


def assess_stress(model: StressModel, table: Table) -> Assessment:
    weight = table.find(str(recorded(model, "spec").get("weight", "")))
    columns = list(dict.fromkeys([model.target, *model.driver_columns, *filter(None, [weight])]))
    panel = Panel.read(table, model.section, model.period, columns, model.frequency)
    actual, fitted = panel.columns[model.target], Projection(model, panel.sections).fitted(panel.columns)
    if not (known := ~np.isnan(actual + fitted)).any():
        raise InputError(f"No row of {table.name} has the target and every driver with its lag.")
    errors, spread = (fitted - actual)[known], actual[known].var()
    ratio = mean_ratio(actual, fitted, panel.columns[weight] if weight else np.ones(actual.shape))
    headline = Facts.of_known(
        "",
        [
            ("Rows", int(known.sum()), "count"),
            ("Sections", len(panel.sections), "count"),
            ("RMSE", float(np.sqrt((errors**2).mean())), "number"),
            ("Mean error", round(float(errors.mean()), 10), "number"),
            ("R² on this data", float(1 - (errors**2).mean() / spread) if spread else None, "ratio"),
        ],
    )
    back_test = recorded_as(dict[str, float], model, "result", "back_test") or {}
    tests = recorded_as(dict[str, HypothesisTest], model, "result", "tests") or {}
    validation: list[Block] = [
        Paragraph("Each period is predicted from its actual drivers, and from the actual past."),
        chart := fit_chart(model, panel.labels(), actual, fitted),
        _scatter(model, actual[known], fitted[known]),
        Facts.of_known(
            "Back-test at development, on periods left out of the fit",
            [
                ("Periods", back_test.get("periods"), "count"),
                ("RMSE", back_test.get("rmse"), "number"),
                ("RMSE of repeating the last value", back_test.get("naive_rmse"), "number"),
            ],
        ),
        tests_grid("Tests at development, on the mean of the sections", list(tests.values())),
    ]
    shown = replace(panel, columns={name: panel.columns[name] for name in (model.target, *model.driver_columns)})
    trends = trend_charts(shown, lag_correlations(shown, model.target, _LAGS))
    text = "The target and its drivers over time. A scenario beyond these ranges is an extrapolation."
    sections: dict[str, list[Block]] = {outline.VALIDATION: validation, outline.FEATURES: [Paragraph(text), *trends]}
    return Assessment(headline, chart, _findings(model, back_test, ratio), sections)


def _scatter(model: StressModel, actual: Floats, fitted: Floats) -> Chart:
    step, ends = math.ceil(len(actual) / _MOST_POINTS), [float(fitted.min()), float(fitted.max())]
    points = Series("Section and period", fitted[::step].tolist(), actual[::step].tolist(), "points")
    return Chart("Actual against fitted", "Fitted", model.target, [points, Series("Exact", ends, ends, "reference")])


def _findings(model: StressModel, back_test: dict[str, float], ratio: float | None) -> list[Finding]:
    """Morrison's criteria, signs that make sense and significant drivers, by errors that allow for shared shocks.

    A model that records no such errors can be red or amber, but never green: the others pass most noise.
    """
    coefficients: dict[str, PooledCoefficient] = recorded_coefficients(model)
    findings = []
    for name, each in coefficients.items():
        if each.mark == "wrong sign":
            findings.append(Finding("red", f"{name} has the wrong sign.", outline.DEVELOPMENT))
        elif each.mark == "weak":
            weak = f"{name} is weak: {weakness(each) or 'so its fit found'}."
            findings.append(Finding("amber", weak, outline.DEVELOPMENT))
    if np.isnan(long_run_factor(model)):
        findings.append(Finding("red", "The target's own lags add up to 1 or more.", outline.DEVELOPMENT))
    if back_test.get("rmse", 0) > back_test.get("naive_rmse", 0):
        findings.append(Finding("amber", "In the back-test, repeating the last value did better than the model."))
    elif back_test:
        findings.append(Finding("green", "In the back-test, the model did better than repeating the last value."))
    if persistent := recorded_as(list[str], model, "result", "persistent"):
        text = f"The residuals are autocorrelated and these drivers are persistent: {listed(persistent)}."
        findings.append(Finding("amber", text))
    if warning := mean_warning(model, ratio):
        findings.append(Finding("amber", warning))
    if not any(each.critical_t for each in coefficients.values()):
        text = (
            "The model records no errors that allow for shocks shared by all sections, so its drivers' significance "
            "is not assessed. Fit it again, on enough periods, to get them."
        )
        findings.append(Finding(None, text, outline.DEVELOPMENT))
    elif not any(each.mark for each in coefficients.values()):
        text = "Every driver is significant by its Driscoll-Kraay error, and none has a wrong sign."
        findings.append(Finding("green", text, outline.DEVELOPMENT))
    return findings

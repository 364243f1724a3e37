"""How a stress model is described in its report, and tested on a panel."""

import math
from dataclasses import dataclass, replace

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Floats
from baselcli.model import StressModel, recorded_section
from baselcli.reporting import outline
from baselcli.reporting.assessment import Assessment
from baselcli.reporting.features.sensitivity import driver_sensitivity_part
from baselcli.reporting.inner_jobs import InnerJob
from baselcli.reporting.kinds.reporter import MAX_NAMES_IN_DESCRIPTION, ModelReporter
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.sections.definitions import definitions_part, recorded_definitions
from baselcli.reporting.sections.development import development_part, no_fit_part
from baselcli.reporting.sections.model_record import recorded_as
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Chart, Fact, Facts, Grid, HypothesisTest, Paragraph, Series, figure, tests_grid
from baselcli.scenario import Panel, lag_correlations, trend_charts
from baselcli.specs import Spec
from baselcli.stress import (
    PooledCoefficient,
    StressProjection,
    coefficient_grid,
    fit_chart,
    long_run_factor,
    mean_bias_warnings,
    mean_ratio,
    weakness_reason,
)
from baselcli.tables import Table
from baselcli.validate import Finding

_MAX_LAG = 4
"""The charts of the drivers give their correlations with the target up to this lag."""
_MAX_SCATTER_POINTS = 1500


@dataclass(frozen=True)
class PanelAccuracy:
    """How well a stress model predicts each period of a panel from the actual drivers and the actual past."""

    n: int = figure("Rows", "count", "The number of rows that have both the target and a prediction.")
    sections: int = figure("Sections", "count", "The number of sections in the panel.")
    rmse: float = figure("RMSE", "number", "The root of the mean squared error.")
    mean_error: float = figure("Mean error", "number", "The mean of the fitted less the actual values.")
    r2: float | None = figure("R² on this data", "ratio", "The share of the target's variance that is explained.")

    @classmethod
    def of(cls, actual: Floats, fitted: Floats, sections: int) -> "PanelAccuracy":
        errors = fitted - actual
        mse = (errors**2).mean()
        variance = actual.var()
        return cls(
            n=len(actual),
            sections=sections,
            rmse=float(np.sqrt(mse)),
            mean_error=round(float(errors.mean()), 10),
            r2=float(1 - mse / variance) if variance else None,
        )


class StressReporter(ModelReporter):
    """Reports a pooled regression of a rate or a balance on macroeconomic drivers."""

    model: StressModel
    kind_name = "Stress"
    fit_command = "stress fit"
    validation_job = InnerJob("stress fit")
    validation_spec = Spec  # A stress model is judged by the tests of its fit, so no option bears on them.
    refused_options = ("date", "walk_forward", "recoveries")

    def description(self) -> str:
        model = self.model
        drivers = listed((driver.name for driver in model.drivers), MAX_NAMES_IN_DESCRIPTION)
        grain = f"{model.section} and {model.frequency}" if model.section else model.frequency
        return f"The model predicts {model.target} by {grain}, with the {model.link} link, from {drivers}."

    def assess(
        self, table: Table, spec: ReportSpec, *, is_development_sample: bool, development: Assessment | None = None
    ) -> Assessment:
        model = self.model
        panel, weights = self._read_panel(table)
        actual = panel.columns[model.target]
        fitted = StressProjection(model, panel.sections).fitted(panel.columns)
        is_known = ~np.isnan(actual + fitted)
        if not is_known.any():
            raise InputError(f"No row of {table.name} has the target and every driver with its lag.")

        chart = fit_chart(model, panel.labels(), actual, fitted)
        validation_blocks: list[Block] = [
            Paragraph("Each period is predicted from its actual drivers, and from the actual past."),
            chart,
            _scatter_chart(model.target, actual[is_known], fitted[is_known]),
            *self._recorded_test_blocks(),
        ]
        return Assessment(
            table=table,
            headline=Facts.of("", PanelAccuracy.of(actual[is_known], fitted[is_known], len(panel.sections))),
            first_page_chart=chart,
            findings=self._findings(mean_ratio(actual, fitted, weights)),
            sections={outline.VALIDATION: validation_blocks, outline.FEATURES: self._trend_blocks(panel)},
        )

    def _read_panel(self, table: Table) -> tuple[Panel, Floats]:
        """Return the panel and its weights. All weights are 1 unless the table has the column that the fit used."""
        model = self.model
        weight_column = table.find(str(recorded_section(model, "spec").get("weight", "")))
        columns = [model.target, *model.driver_columns]
        if weight_column and weight_column not in columns:
            columns.append(weight_column)
        panel = Panel.read(table, model.section, model.period, columns, model.frequency)
        weights = panel.columns[weight_column] if weight_column else np.ones(panel.columns[model.target].shape)
        return panel, weights

    def _recorded_back_test(self) -> dict[str, float]:
        return recorded_as(dict[str, float], self.model, "result", "back_test") or {}

    def _recorded_coefficients(self) -> dict[str, PooledCoefficient]:
        return recorded_as(dict[str, PooledCoefficient], self.model, "result", "coefficients") or {}

    def _recorded_test_blocks(self) -> list[Block]:
        """Return the back-test and the tests that the fit recorded."""
        back_test = self._recorded_back_test()
        items: list[Fact] = [
            ("Periods", back_test.get("periods"), "count"),
            ("RMSE", back_test.get("rmse"), "number"),
            ("RMSE of repeating the last value", back_test.get("naive_rmse"), "number"),
        ]
        tests = recorded_as(dict[str, HypothesisTest], self.model, "result", "tests") or {}
        return [
            Facts.of("Back-test at development, on periods left out of the fit", None, *items),
            tests_grid("Tests at development, on the mean of the sections", list(tests.values())),
        ]

    def _trend_blocks(self, panel: Panel) -> list[Block]:
        """Return the charts of the target and of each driver over time."""
        target = self.model.target
        shown = replace(panel, columns={name: panel.columns[name] for name in (target, *self.model.driver_columns)})
        text = "The target and its drivers over time. A scenario beyond these ranges is an extrapolation."
        return [Paragraph(text), *trend_charts(shown, lag_correlations(shown, target, _MAX_LAG))]

    def _findings(self, ratio_of_means: float | None) -> list[Finding]:
        """Judge the model by Morrison's criteria: signs that make sense, and drivers that are significant."""
        coefficients = self._recorded_coefficients()
        findings = _driver_findings(coefficients)
        if np.isnan(long_run_factor(self.model)):
            text = "The target's own lags add up to 1 or more."
            findings.append(Finding("red", text, outline.DEVELOPMENT, code="explosive_lags"))
        findings += _back_test_findings(self._recorded_back_test())
        if persistent := recorded_as(list[str], self.model, "result", "persistent"):
            text = f"The residuals are autocorrelated and these drivers are persistent: {listed(persistent)}."
            findings.append(Finding("amber", text, code="persistent_drivers"))
        for notice in mean_bias_warnings(self.model, ratio_of_means):
            findings.append(Finding("amber", notice.text, code=notice.code))
        return findings + _significance_findings(coefficients)

    def record_part(self) -> ReportPart:
        definitions = definitions_part(list(recorded_definitions(self.model).values()))
        coefficients = self._recorded_coefficients()
        if not coefficients:
            return definitions + no_fit_part([])
        dropped = recorded_as(dict[str, str], self.model, "result", "dropped") or {}
        blocks = [
            coefficient_grid(coefficients, self.model.section),
            Grid("Dropped", [("Feature", "text"), ("Reason", "text")], list(dropped.items())),
        ]
        # A wrong sign is among the findings of `assess` already.
        return definitions + development_part(self.model, self.fit_command, blocks, wrong_signs=[])

    def behaviour_part(self, validation: Assessment, development: Assessment | None, spec: ReportSpec) -> ReportPart:
        return driver_sensitivity_part(self.model)

    def recorded_estimates(self) -> list[float]:
        return [coefficient.estimate for coefficient in self._recorded_coefficients().values()]

    def applied_coefficients(self) -> list[float]:
        coefficients = [self.model.intercept, *self.model.sections.values()]
        for driver in self.model.drivers:
            coefficients += driver.slopes.values() if driver.slopes else [driver.coefficient]
        return coefficients


def _scatter_chart(target: str, actual: Floats, fitted: Floats) -> Chart:
    """Draw the actual against the fitted values. Of a large panel, only every so many rows are drawn."""
    step = math.ceil(len(actual) / _MAX_SCATTER_POINTS)
    points = Series("Section and period", fitted[::step].tolist(), actual[::step].tolist(), "points")
    ends = [float(fitted.min()), float(fitted.max())]
    return Chart("Actual against fitted", "Fitted", target, [points, Series("Exact", ends, ends, "reference")])


def _driver_findings(coefficients: dict[str, PooledCoefficient]) -> list[Finding]:
    """Return a finding for each driver that has the wrong sign or is weak."""
    findings = []
    for name, coefficient in coefficients.items():
        if coefficient.mark == "wrong sign":
            findings.append(Finding("red", f"{name} has the wrong sign.", outline.DEVELOPMENT, code="wrong_sign"))
        elif coefficient.mark == "weak":
            text = f"{name} is weak: {weakness_reason(coefficient) or 'so its fit found'}."
            findings.append(Finding("amber", text, outline.DEVELOPMENT, code="weak_driver"))
    return findings


def _back_test_findings(back_test: dict[str, float]) -> list[Finding]:
    """Say whether the model did better in its back-test than repeating the last value."""
    if not back_test:
        return []
    if back_test.get("rmse", 0) > back_test.get("naive_rmse", 0):
        text = "In the back-test, repeating the last value did better than the model."
        return [Finding("amber", text, code="back_test")]
    text = "In the back-test, the model did better than repeating the last value."
    return [Finding("green", text, code="back_test")]


def _significance_findings(coefficients: dict[str, PooledCoefficient]) -> list[Finding]:
    """Say that every driver is significant, by standard errors that allow for shocks shared by all sections.

    A model that records no such standard errors can be red or amber, but never green: ordinary ones pass most noise.
    """
    if not any(coefficient.critical_t for coefficient in coefficients.values()):
        text = (
            "The model records no errors that allow for shocks shared by all sections, so its drivers' significance "
            "is not assessed. Fit it again, on enough periods, to get them."
        )
        return [Finding(None, text, outline.DEVELOPMENT, code="driver_significance")]
    if any(coefficient.mark for coefficient in coefficients.values()):
        return []
    text = "Every driver is significant by its Driscoll-Kraay error, and none has a wrong sign."
    return [Finding("green", text, outline.DEVELOPMENT, code="driver_significance")]

"""What the reports of PD, LGD and EAD models share. These are the models that give one figure for each loan."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from baselcli.calibration import CalibrationFigures
from baselcli.errors import counted, listed
from baselcli.formulas.pd_tests import decline_test
from baselcli.model import FractionModel, Model, Predictor, recorded_figure
from baselcli.notices import Notice, warning
from baselcli.reporting import outline
from baselcli.reporting.assessment import Assessment
from baselcli.reporting.features.model_view import ModelView
from baselcli.reporting.kinds.regression import RegressionReporter
from baselcli.reporting.kinds.reporter import MAX_NAMES_IN_DESCRIPTION
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.sections.calibration import calibration_part
from baselcli.reporting.sections.further_evidence import walk_forward_part
from baselcli.reporting.sections.stability import stability_part
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Facts, HypothesisTest, Paragraph, figures_of, tests_grid
from baselcli.sample import Sample
from baselcli.tables import Table
from baselcli.validate import (
    Finding,
    ValidateEadResult,
    ValidateLgdResult,
    ValidatePdResult,
    capped_lights_text,
    findings_if_rejected,
)

LoanValidation = ValidatePdResult | ValidateLgdResult | ValidateEadResult

_OVER_TIME_TEXT = (
    "Loans of one period share an economy, so a single period can be off without a fault. The mean of several years "
    "varies less, so the same gap counts for more if it lasts."
)
_SEGMENTS_TEXT = "A model that is right on the whole can be too low in one segment and too high in another."
_TESTS_CAPTION = "The tests that set the verdict are among the findings on the first page."


@dataclass(frozen=True, kw_only=True)
class ValidationEvidence:
    """The result of a kind's `validate` command, with what that kind chooses to show of it."""

    result: LoanValidation
    blocks: list[Block]
    """The text, charts and tables that open the section on validation."""
    appendix: list[Block] = field(default_factory=list)
    segment_lights: list[tuple[str, str | None]]


class LoanModelReporter(RegressionReporter):
    """Reports a PD, an LGD or an EAD model."""

    model: Model
    measures_impact_of_changes = True
    predicts: ClassVar[str]
    """What such a model predicts, as its description says it."""
    result_type: ClassVar[type[LoanValidation]]
    headline_figures: ClassVar[tuple[str, ...]]
    """The names of the figures of `result_type` that stand on the first page."""
    short_labels: ClassVar[Mapping[str, str]] = {}
    """The labels on the first page that are shorter than those that the figures declare."""
    calibration_figures_type: ClassVar[type[CalibrationFigures]] = CalibrationFigures

    def unused_option_warnings(self, spec: ReportSpec) -> list[Notice]:
        """Also name the thresholds of --light that belong to a figure which this report lacks."""
        warnings = super().unused_option_warnings(spec)
        judged = ["p", "auc" if self.model.kind == "pd" else "gauc"]
        if spec.development is not None or spec.date:
            judged.append("psi")
        if unused := [name for name in spec.light if name not in judged]:
            text = f"--light {listed(unused)} has no effect here, as only {listed(judged)} have lights."
            warnings.append(warning("unused_option", text))
        return warnings

    def description(self) -> str:
        text = f"The model predicts {self.predicts}"
        if window := recorded_figure(self.model, "data", "window"):
            text += f" within {window:g} months"
        features = list(dict.fromkeys(term.column for term in self.model.all_terms))
        text += f" by {self.method_name()} on {counted(len(features), 'feature')}"
        if features:
            text += f": {listed(features, MAX_NAMES_IN_DESCRIPTION)}"
        return f"{text}."

    def method_name(self) -> str:
        return "a table of rules" if self.model.method == "rules" else f"{self.model.method} regression"

    @abstractmethod
    def validate(self, table: Table, spec: ReportSpec, *, is_development_sample: bool) -> ValidationEvidence:
        """Run the kind's `validate` command."""

    @abstractmethod
    def view(self, table: Table, sample: Sample) -> ModelView:
        """Return the model as it reads this table, for the charts of the features."""

    def test_against_development(
        self, result: LoanValidation, development: Assessment, spec: ReportSpec
    ) -> tuple[dict[str, HypothesisTest], list[Finding]]:
        """Return the tests that need both samples, to be shown in place of the result's own, and their findings."""
        return {}, []

    def assess(
        self, table: Table, spec: ReportSpec, *, is_development_sample: bool, development: Assessment | None = None
    ) -> Assessment:
        evidence = self.validate(table, spec, is_development_sample=is_development_sample)
        result = evidence.result
        tests, findings = self.test_against_development(result, development, spec) if development else ({}, [])
        shown_tests = list({**result.tests, **tests}.values())
        caption = f"{_TESTS_CAPTION} {capped_lights_text(shown_tests)}".strip()
        all_tests = tests_grid("Tests on the whole sample", shown_tests, caption)
        sections = {outline.VALIDATION: [*evidence.blocks, all_tests, _all_figures(result)]}
        if result.periods:
            sections[outline.OVER_TIME] = [Paragraph(_OVER_TIME_TEXT), *result.period_charts(), result.period_grid()]
        if result.segments:
            sections[outline.SEGMENTS] = [Paragraph(_SEGMENTS_TEXT), *result.segment_charts(), result.segment_grid()]
        return Assessment(
            table=table,
            headline=Facts.of("", result, *self.headline_figures, labels=self.short_labels),
            first_page_chart=next(iter(result.calibration_charts()), None),
            findings=[*result.findings, *findings],
            sections=sections,
            appendix=evidence.appendix,
            result=result,
            view=self.view(table, Sample.of(table, spec.as_spec(self.validation_spec), [self.model])),
            segment_lights=evidence.segment_lights,
        )

    def recorded_headline(self) -> Facts:
        figures = figures_of(self.result_type)
        rows = self.recorded_fit_figure("weight") or self.recorded_fit_figure("n")
        values = {"n": rows, **self.recorded_headline_values(rows)}
        items = [
            (self.short_labels.get(name, figures[name].label), value, figures[name].form)
            for name, value in values.items()
            if value is not None
        ]
        return Facts("", items)

    @abstractmethod
    def recorded_headline_values(self, rows: float | None) -> dict[str, float | None]:
        """Return the fit's values of some `headline_figures`. They are those of the model before any calibration."""

    def recorded_fit_figure(self, key: str) -> float | None:
        return recorded_figure(self.model, "result", key)

    def record_part(self) -> ReportPart:
        return super().record_part() + self.calibration_part()

    def calibration_part(self) -> ReportPart:
        return calibration_part(self.model, self.calibration_figures_type, master_scale=())

    def stability_part(self, validation: Assessment, development: Assessment | None, spec: ReportSpec) -> ReportPart:
        if not (development or spec.date):
            return ReportPart()
        return stability_part(self.model, validation.table, development.table if development else None, spec)

    def walk_forward_part(self, table: Table, spec: ReportSpec) -> ReportPart:
        return walk_forward_part(self.uncalibrated_model(), table, spec)

    def uncalibrated_model(self) -> Model:
        """Return the model as it was fitted, without what `calibrate` added."""
        return self.model.changed(calibration=None)


def _all_figures(result: LoanValidation) -> Facts:
    """Return the result's summary without its verdict, since the report's own verdict rests on more evidence."""
    verdict_label = figures_of(type(result))["shown_verdict"].label
    return Facts("All figures", [item for item in result.summary().items if item[0] != verdict_label])


class FractionModelReporter(LoanModelReporter):
    """Reports an LGD or an EAD model. Either may have two stages, and is ranked by the generalised AUC."""

    model: FractionModel

    def test_against_development(
        self, result: LoanValidation, development: Assessment, spec: ReportSpec
    ) -> tuple[dict[str, HypothesisTest], list[Finding]]:
        """Test that the generalised AUC has not fallen, allowing for the standard errors of both samples.

        A PD model needs no such test here, since its file gives `validate pd` the AUC of development.
        """
        initial = development.result
        assert isinstance(initial, ValidateLgdResult | ValidateEadResult)
        assert isinstance(result, ValidateLgdResult | ValidateEadResult)
        if not (initial.gauc_std_error and result.gauc_std_error):
            return {}, []
        std_error = math.hypot(initial.gauc_std_error, result.gauc_std_error)
        test = spec.with_light(decline_test("gAUC", initial.gauc, result.gauc, std_error))
        sentence = f"The generalised AUC has fallen since development, from {initial.gauc:.3f} to {result.gauc:.3f}"
        tests = {"gauc_decline": test} if spec.initial_gauc is None else {}
        return tests, findings_if_rejected(test, sentence, "ranking_decline")

    def recorded_stages(self, fit: dict[str, Any]) -> dict[str, dict[str, Any]]:
        if isinstance(fit.get("no_loss"), dict):
            return {": chance of 0": fit["no_loss"], ": the size above 0": fit}
        return {"": fit}

    def further_predictors(self) -> dict[str, Predictor | None]:
        return {"The chance of 0 as applied": self.model.no_loss}

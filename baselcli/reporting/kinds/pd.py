"""How a PD model is described and tested in its report."""

from typing import ClassVar

from baselcli.errors import counted
from baselcli.fit import selection_tests
from baselcli.model import ModelSource, PdModel, Predictor, bind_to_table
from baselcli.reporting.features.model_view import RateView
from baselcli.reporting.inner_jobs import InnerJob
from baselcli.reporting.kinds.loan_models import LoanModelReporter, ValidationEvidence
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.sections.applied_model import applied_grid
from baselcli.reporting.sections.calibration import calibration_part
from baselcli.reporting.sections.further_evidence import tested_challenger_part
from baselcli.reporting.sections.model_record import recorded_as
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Grid, Paragraph
from baselcli.sample import Sample
from baselcli.tables import Table
from baselcli.validate import ValidatePdResult, ValidatePdSpec, validate_pd


class PdReporter(LoanModelReporter):
    """Reports a PD model, which may be a scorecard and may have a master scale."""

    model: PdModel
    kind_name = "PD"
    fit_command = "fit-pd"
    validation_job = InnerJob("validate pd")
    validation_spec = ValidatePdSpec
    refused_options = ("recoveries",)
    predicts = "the probability of default (PD)"
    result_type = ValidatePdResult
    headline_figures = ("n", "defaults", "default_rate", "mean_pd", "auc", "ks")
    short_labels: ClassVar = {"ks": "K-S"}

    def description(self) -> str:
        text = super().description()
        if self.model.master_scale:
            text += f" Its master scale has {counted(len(self.model.master_scale), 'grade')}."
        return text

    def method_name(self) -> str:
        return "a scorecard" if self.model.scorecard else super().method_name()

    def validate(self, table: Table, spec: ReportSpec, *, is_development_sample: bool) -> ValidationEvidence:
        # The Hosmer-Lemeshow test loses two degrees of freedom on the sample that the model was fitted on.
        hl_df = "g-2" if is_development_sample else "g"
        result = validate_pd(table, spec.as_spec(ValidatePdSpec, model=self.model, hl_df=hl_df))
        question = "Do the loans that default have the higher PDs, and are the PDs high enough?"
        return ValidationEvidence(
            result=result,
            blocks=[Paragraph(question), *result.ranking_charts(), *result.calibration_charts(), result.grade_grid()],
            appendix=[result.bucket_grid()],
            segment_lights=[(segment.segment, segment.verdict) for segment in result.segments or ()],
        )

    def view(self, table: Table, sample: Sample) -> RateView:
        return RateView(bind_to_table(self.model, table), sample, "PD", "Default rate")

    def recorded_headline_values(self, rows: float | None) -> dict[str, float | None]:
        defaults = self.recorded_fit_figure("defaults")
        return {
            "defaults": defaults,
            "default_rate": defaults / rows if defaults and rows else None,
            "auc": self.recorded_fit_figure("auc"),
            "ks": self.recorded_fit_figure("ks"),
        }

    def selection_tests(self) -> str:
        penalty = recorded_as(str, self.model, "result", "penalty")
        return selection_tests(penalty, is_binned=self.model.scorecard is not None)

    def applied_grid(self, title: str, predictor: Predictor) -> Grid:
        return applied_grid(title, predictor, scorecard_model=self.model if self.model.scorecard else None)

    def calibration_part(self) -> ReportPart:
        return calibration_part(self.model, self.calibration_figures_type, self.model.master_scale or ())

    def uncalibrated_model(self) -> PdModel:
        return self.model.changed(calibration=None, master_scale=None)

    def challenger_part(self, source: ModelSource, table: Table, spec: ReportSpec) -> ReportPart:
        return tested_challenger_part(source, table, spec)

"""How an LGD model is described and tested in its report."""

from typing import ClassVar

from baselcli.fit import RankedLgd, lgd_ranking_grid
from baselcli.model import LgdModel, ModelSource, bind_to_table
from baselcli.reporting.features.model_view import RateView
from baselcli.reporting.inner_jobs import InnerJob
from baselcli.reporting.kinds.loan_models import FractionModelReporter, ValidationEvidence
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.sections.further_evidence import tested_challenger_part
from baselcli.reporting.sections.model_record import recorded_as
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Paragraph
from baselcli.sample import Sample
from baselcli.tables import Table
from baselcli.validate import ValidateLgdResult, ValidateLgdSpec, validate_lgd


class LgdReporter(FractionModelReporter):
    """Reports an LGD model."""

    model: LgdModel
    kind_name = "LGD"
    fit_command = "fit-lgd"
    validation_job = InnerJob("validate lgd")
    validation_spec = ValidateLgdSpec
    predicts = "the loss given default (LGD)"
    result_type = ValidateLgdResult
    headline_figures = ("n", "mean_actual", "mean_predicted", "mean_downturn", "rmse", "gauc")
    short_labels: ClassVar = {"mean_actual": "Mean actual", "mean_predicted": "Mean predicted"}

    def validate(self, table: Table, spec: ReportSpec, *, is_development_sample: bool) -> ValidationEvidence:
        result = validate_lgd(table, spec.as_spec(ValidateLgdSpec, model=self.model))
        question = "Do the defaults that lost most have the higher predictions, and are the predictions high enough?"
        return ValidationEvidence(
            result=result,
            blocks=[Paragraph(question), *result.calibration_charts(), result.bucket_grid()],
            segment_lights=[(segment.segment, segment.light) for segment in result.segments or ()],
        )

    def view(self, table: Table, sample: Sample) -> RateView:
        return RateView(bind_to_table(self.model, table), sample, "LGD", "Realised LGD")

    def recorded_headline_values(self, rows: float | None) -> dict[str, float | None]:
        mse = self.recorded_fit_figure("mse")
        return {
            "mean_actual": self.recorded_fit_figure("mean_actual"),
            "mean_predicted": None if self.model.calibration else self.recorded_fit_figure("mean_predicted"),
            "rmse": mse**0.5 if mse else None,
        }

    def method_ranking_grids(self) -> list[Block]:
        ranking = recorded_as(list[RankedLgd], self.model, "result", "ranking") or []
        return [lgd_ranking_grid("Methods tried, by cross-validated MSE", ranking)]

    def challenger_part(self, source: ModelSource, table: Table, spec: ReportSpec) -> ReportPart:
        return tested_challenger_part(source, table, spec)

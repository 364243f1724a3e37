"""How an EAD model is described and tested in its report."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from baselcli.calibration import EadCalibrationFigures
from baselcli.fit import RankedEad, ead_ranking_grid
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, EadModel, Predictor, bind_to_table
from baselcli.reporting.features.model_view import RateView
from baselcli.reporting.inner_jobs import InnerJob
from baselcli.reporting.kinds.loan_models import FractionModelReporter, ValidationEvidence
from baselcli.reporting.sections.model_record import recorded_as
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Paragraph
from baselcli.sample import Sample
from baselcli.tables import Chunk, Table
from baselcli.validate import ValidateEadResult, ValidateEadSpec, validate_ead

_FACTOR_DESCRIPTIONS = {
    "ccf": "the share of the undrawn amount that is drawn by default (the conversion factor)",
    "limit": "the exposure as a share of the limit",
    "switch": "the conversion factor below a utilisation of {:.0%}, and the exposure over the limit from there on",
}


@dataclass(frozen=True)
class ExposureView(RateView):
    """An EAD model in shares of the limit. Among its features, the utilisation stands for the drawn amount."""

    model: EadModel

    @property
    def _utilisation_name(self) -> str:
        return self.model.utilisation or "drawn / limit"

    @property
    def columns(self) -> list[str]:
        features = [column for column in super().columns if column != self.model.line.drawn]
        return list(dict.fromkeys([self._utilisation_name, *features, self.model.line.limit]))

    def denominators(self, rows: AuditedRows) -> Floats:
        limits = rows.numbers(self.model.line.limit)
        return np.where(limits > 0, limits, np.nan)

    def rows(self, chunk: Chunk) -> AuditedRows:
        rows = AuditedRows(chunk)
        return rows.with_numbers(self._utilisation_name, self.model.line.amounts(rows).utilisation)

    def model_inputs(self, features: dict[str, list[Any]]) -> dict[str, list[Any]]:
        line = self.model.line
        drawn = np.multiply(features[self._utilisation_name], features[line.limit])
        return features | {line.drawn: drawn.tolist()}


class EadReporter(FractionModelReporter):
    """Reports an EAD model, which may switch to a second regression near the limit."""

    model: EadModel
    kind_name = "EAD"
    fit_command = "fit-ead"
    validation_job = InnerJob("validate ead")
    validation_spec = ValidateEadSpec
    refused_options = ("walk_forward", "recoveries")
    predicts = "the exposure at default (EAD) of a credit line"
    result_type = ValidateEadResult
    headline_figures = ("n", "total_actual", "total_predicted", "bias", "rmse", "gauc")
    calibration_figures_type = EadCalibrationFigures

    def description(self) -> str:
        factor = _FACTOR_DESCRIPTIONS[self.model.factor].format(self.model.switch_at)
        return f"{super().description()} It estimates {factor}."

    def validate(self, table: Table, spec: ReportSpec, *, is_development_sample: bool) -> ValidationEvidence:
        result = validate_ead(table, spec.as_spec(ValidateEadSpec, model=self.model))
        question = (
            "Is the predicted exposure high enough? Factors are tested where they are stable, and amounts everywhere."
        )
        return ValidationEvidence(
            result=result,
            blocks=[Paragraph(question), *result.calibration_charts(), result.bucket_grid(), result.utilisation_grid()],
            segment_lights=[(segment.segment, segment.light) for segment in result.segments or ()],
        )

    def view(self, table: Table, sample: Sample) -> ExposureView:
        model = bind_to_table(self.model, table)
        return ExposureView(model, sample, "EAD / limit", "EAD / limit")

    def recorded_headline_values(self, rows: float | None) -> dict[str, float | None]:
        return {name: self.recorded_fit_figure(name) for name in ("rmse", "total_actual")}

    def method_ranking_grids(self) -> list[Block]:
        return [ead_ranking_grid(recorded_as(list[RankedEad], self.model, "result", "ranking") or [])]

    def recorded_stages(self, fit: dict[str, Any]) -> dict[str, dict[str, Any]]:
        stages = super().recorded_stages(fit)
        if isinstance(fit.get("near_limit"), dict):
            stages[": near the limit"] = fit["near_limit"]
        return stages

    def further_predictors(self) -> dict[str, Predictor | None]:
        return super().further_predictors() | {"The model near the limit as applied": self.model.near_limit}

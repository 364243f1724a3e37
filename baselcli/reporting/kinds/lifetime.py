"""How a lifetime model is described in its report, and tested on a sample of loan-periods."""

from dataclasses import dataclass, replace
from typing import Any

from baselcli.errors import listed
from baselcli.fit import Coefficient
from baselcli.formulas.arrays import Floats
from baselcli.model import AnyTerm, AuditedRows, HazardModel, Predictor, term_needs
from baselcli.notices import Notice
from baselcli.reporting import outline
from baselcli.reporting.assessment import Assessment
from baselcli.reporting.features.model_view import ModelView
from baselcli.reporting.inner_jobs import InnerJob
from baselcli.reporting.kinds.regression import RegressionReporter, coefficients_of
from baselcli.reporting.kinds.reporter import MAX_NAMES_IN_DESCRIPTION
from baselcli.reporting.sections.definitions import recorded_definitions
from baselcli.reporting.sections.model_record import recorded_as
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Fact, Paragraph
from baselcli.sample import Sample, bind_hazards_to_table, hazard_sample
from baselcli.specs import unused_option
from baselcli.tables import Needs, Table
from baselcli.validate import ValidateLifetimeSpec, validate_lifetime


@dataclass(frozen=True)
class HazardView(ModelView):
    """A lifetime model's conditional PD of one period."""

    model: HazardModel
    sample: Sample
    predicted_name = "Conditional PD"
    actual_name = "Default rate a period"

    @property
    def terms(self) -> tuple[AnyTerm, ...]:
        return self.model.terms

    @property
    def needs(self) -> Needs:
        return term_needs(self.terms)

    def predicted(self, rows: AuditedRows) -> Floats:
        model = self.model
        if model.age in self.columns:
            rows = rows.with_numbers(model.age, model.within_fitted_ages(rows.numbers(model.age)))
        return model.from_sums(model.predictor.sum(rows), None).default


class LifetimeReporter(RegressionReporter):
    """Reports a model of the chance of default, and perhaps of prepayment, in each period of a loan's life."""

    model: HazardModel
    kind_name = "Lifetime PD"
    fit_command = "lifetime fit"
    validation_job = InnerJob("validate lifetime")
    validation_spec = ValidateLifetimeSpec
    refused_options = ("target", "walk_forward", "recoveries")

    def unused_option_warnings(self, spec: ReportSpec) -> list[Notice]:
        warnings = super().unused_option_warnings(spec)
        if spec.two_sided:
            warnings.append(unused_option("two_sided", "for a lifetime model, which is tested on both sides anyway"))
        return warnings

    def description(self) -> str:
        model = self.model
        exits = "default and of prepayment" if model.prepayment else "default"
        text = (
            f"The model predicts the chance of {exits} in each {model.frequency} of a loan's life, by {model.method} "
            f"regression on {listed(model.columns, MAX_NAMES_IN_DESCRIPTION)}."
        )
        if model.drivers:
            text += f" A forecast needs a path for {listed(model.drivers)}."
        return text

    def assess(
        self, table: Table, spec: ReportSpec, *, is_development_sample: bool, development: Assessment | None = None
    ) -> Assessment:
        options = spec.as_spec(ValidateLifetimeSpec, model=self.model)
        result = validate_lifetime(table, options, warns_of_development=False)
        by_segment, by_age, by_year = result.grids()
        curves = result.curve_charts()
        question = (
            "Do the cumulative curves follow the observed ones, once prepayment and late entry are allowed for? A "
            "provision must be unbiased, so a PD that is too high counts against the model too."
        )
        sections: dict[str, list[Block]] = {outline.VALIDATION: [Paragraph(question), *curves, by_age]}
        if result.years:
            sections[outline.OVER_TIME] = [*result.year_charts(), by_year]
        if result.segments:
            sections[outline.SEGMENTS] = [by_segment, *result.segment_charts()]
        return Assessment(
            table=table,
            headline=replace(result.summary(), title=""),
            first_page_chart=curves[0],
            findings=result.findings,
            sections=sections,
            result=result,
            view=HazardView(
                bind_hazards_to_table(self.model, table), hazard_sample(table, options, self.model, options.event)
            ),
        )

    def definitions(self) -> list[Fact]:
        recorded = recorded_definitions(self.model)
        recorded.pop("event", None)  # For `lifetime fit` this option names a column, and not a value.
        return [
            ("A row is a loan's", self.model.frequency, "text"),
            ("Its age is in", self.model.age, "text"),
            *recorded.values(),
        ]

    def recorded_stages(self, fit: dict[str, Any]) -> dict[str, dict[str, Any]]:
        if isinstance(fit.get("prepayment"), dict):
            return {": default": fit, ": prepayment": fit["prepayment"]}
        return {"": fit}

    def further_predictors(self) -> dict[str, Predictor | None]:
        return {"Prepayment as applied": self.model.prepayment}

    def recorded_estimates(self) -> list[float]:
        estimates = super().recorded_estimates()
        if self.model.prepayment:
            recorded = recorded_as(dict[str, Coefficient], self.model, "result", "prepayment", "coefficients") or {}
            estimates += [coefficient.estimate for coefficient in recorded.values()]
        return estimates

    def applied_coefficients(self) -> list[float]:
        of_prepayment = coefficients_of(self.model.prepayment) if self.model.prepayment else []
        return super().applied_coefficients() + of_prepayment

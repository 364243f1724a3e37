"""What the reports of all models with loan-level terms share: PD, LGD, EAD and lifetime models."""

from typing import Any

from baselcli.fit import Coefficient, SelectionStep, regression_grids
from baselcli.model import HazardModel, Model, NumericTerm, Predictor, recorded_section
from baselcli.reporting.assessment import Assessment
from baselcli.reporting.features.distribution import distribution_part
from baselcli.reporting.features.representativeness import representativeness_part
from baselcli.reporting.features.sensitivity import sensitivity_part
from baselcli.reporting.features.summary import FeatureSummary, summarise_features
from baselcli.reporting.kinds.reporter import ModelReporter
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.sections.applied_model import applied_grid
from baselcli.reporting.sections.definitions import definitions_part, recorded_definitions
from baselcli.reporting.sections.development import development_part, no_fit_part
from baselcli.reporting.sections.model_record import parsed, recorded_as
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Fact, Grid


class RegressionReporter(ModelReporter):
    """Reports a model that is made of one or more linear predictors over a loan's features."""

    model: Model | HazardModel

    def record_part(self) -> ReportPart:
        return definitions_part(self.definitions()) + self._development_part()

    def definitions(self) -> list[Fact]:
        """Return what the model file records of its outcome and its sample."""
        return list(recorded_definitions(self.model).values())

    def _development_part(self) -> ReportPart:
        coefficients = self.recorded_coefficients()
        if not coefficients:
            return no_fit_part(self.applied_grids())
        blocks: list[Block] = [*self.method_ranking_grids()]
        fit = recorded_section(self.model, "result")
        for title_suffix, stage in self.recorded_stages(fit).items():
            blocks += regression_grids(
                parsed(dict[str, Coefficient], stage.get("coefficients")) or {},
                parsed(list[SelectionStep], stage.get("steps")) or [],
                parsed(dict[str, str], stage.get("dropped")) or {},
                "r2" in fit,
                title_suffix,
                self.selection_tests(),
            )
        wrong_signs = [term for term, coefficient in coefficients.items() if coefficient.sign == "wrong sign"]
        return development_part(self.model, self.fit_command, blocks, wrong_signs, appendix=self.applied_grids())

    def recorded_coefficients(self) -> dict[str, Coefficient]:
        return recorded_as(dict[str, Coefficient], self.model, "result", "coefficients") or {}

    def method_ranking_grids(self) -> list[Block]:
        """Return the table of the methods that the fit tried, for a kind that has several."""
        return []

    def recorded_stages(self, fit: dict[str, Any]) -> dict[str, dict[str, Any]]:
        """Return the record of each regression within the fit's, by the words that end the titles of its tables."""
        return {"": fit}

    def selection_tests(self) -> str:
        """Return the sentence that says by which tests the features were selected, where that needs saying."""
        return ""

    def further_predictors(self) -> dict[str, Predictor | None]:
        """Return the linear predictors that such a model may have beside its main one, by their tables' titles."""
        return {}

    def applied_grids(self) -> list[Grid]:
        """Return the model as `score` or `ecl` applies it, with a table for each linear predictor."""
        predictors = {"The model as applied": self.model.predictor, **self.further_predictors()}
        return [self.applied_grid(title, predictor) for title, predictor in predictors.items() if predictor]

    def applied_grid(self, title: str, predictor: Predictor) -> Grid:
        return applied_grid(title, predictor)

    def recorded_estimates(self) -> list[float]:
        return [coefficient.estimate for coefficient in self.recorded_coefficients().values()]

    def applied_coefficients(self) -> list[float]:
        # A scorecard with whole points rounds the terms of its predictor, so the terms are taken as they are written.
        predictor = self.model.predictor
        return coefficients_of(predictor.model_copy(update={"terms": self.model.terms or predictor.terms}))

    def behaviour_part(self, validation: Assessment, development: Assessment | None, spec: ReportSpec) -> ReportPart:
        assert validation.view
        features = _summarise(validation)
        development_features = _summarise(development) if development else None
        part = distribution_part(validation.view, features, development_features)
        part += self.stability_part(validation, development, spec)
        if development_features:
            part += representativeness_part(development_features, features)
        return part + sensitivity_part(validation.view, features)

    def stability_part(self, validation: Assessment, development: Assessment | None, spec: ReportSpec) -> ReportPart:
        """Return the population stability indices, for a kind that `validate stability` takes."""
        return ReportPart()


def _summarise(assessment: Assessment) -> dict[str, FeatureSummary]:
    assert assessment.view
    return summarise_features(assessment.view, assessment.table)


def coefficients_of(predictor: Predictor) -> list[float]:
    """Return the numbers that a fit estimated. For a term with bins and a coefficient of 1, they are its values."""
    coefficients = [predictor.intercept]
    for term in predictor.terms:
        if isinstance(term, NumericTerm) or term.coefficient != 1:
            coefficients.append(term.coefficient)
        else:
            coefficients += [value or 0 for _, value in term.outcomes]
    return coefficients

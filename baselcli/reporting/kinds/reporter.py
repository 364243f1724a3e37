"""What each kind of model supplies to its report."""

from abc import ABC, abstractmethod
from typing import ClassVar

from baselcli.errors import InputError
from baselcli.model import ModelSource, StoredModel, open_model_file, source_name
from baselcli.notices import Notice
from baselcli.reporting import outline
from baselcli.reporting.assessment import Assessment
from baselcli.reporting.inner_jobs import InnerJob
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.side_by_side import comparison_grid
from baselcli.reporting.spec import FurtherEvidenceSpec, ReportSpec
from baselcli.results import Facts
from baselcli.specs import Spec, flag_name, unused_option
from baselcli.tables import Table

MAX_NAMES_IN_DESCRIPTION = 8
_OPTIONS_OF_EVERY_KIND = {"title", "notes", *FurtherEvidenceSpec.model_fields}


class ModelReporter(ABC):
    """Describes and tests one model for its report."""

    kind_name: ClassVar[str]
    """The kind of model as the report's title names it."""
    fit_command: ClassVar[str]
    """The command that fits such a model."""
    validation_job: ClassVar[InnerJob]
    """The command that tests such a model."""
    validation_spec: ClassVar[type[Spec]]
    """The options of those tests. The report passes on the ones that it has too."""
    refused_options: ClassVar[tuple[str, ...]] = ()
    """The options of `report` that do not apply to this kind."""
    measures_impact_of_changes: ClassVar[bool] = False
    """Whether `validate diff` can score the data with two versions of such a model."""

    def __init__(self, model: StoredModel) -> None:
        self.model = model

    def check_options(self, spec: ReportSpec) -> None:
        """Refuse an option that asks for evidence which this kind of model cannot give."""
        for option in self.refused_options:
            if getattr(spec, option):
                raise InputError(f"{flag_name(option)} does not apply to a model of `kind: {self.model.kind}`.")

    def unused_option_warnings(self, spec: ReportSpec) -> list[Notice]:
        """Name each option that was set, and that only the tests of another kind of model have."""
        reason = f"for a model of `kind: {self.model.kind}`"
        used = {*_OPTIONS_OF_EVERY_KIND, *self.validation_spec.model_fields}
        return [unused_option(key, reason) for key in spec.stated_settings() if key not in used]

    @abstractmethod
    def description(self) -> str:
        """Say what the model is, in a sentence or two."""

    @abstractmethod
    def assess(
        self, table: Table, spec: ReportSpec, *, is_development_sample: bool, development: Assessment | None = None
    ) -> Assessment:
        """Test the model on a table. `development` is its assessment on the development sample, if that is another."""

    def recorded_headline(self) -> Facts:
        """Return the headline figures of development, as far as the fit recorded them."""
        return Facts("", [])

    @abstractmethod
    def record_part(self) -> ReportPart:
        """Return the sections that come from the model file alone: how the model was defined and made."""

    @abstractmethod
    def behaviour_part(self, validation: Assessment, development: Assessment | None, spec: ReportSpec) -> ReportPart:
        """Return the sections that show how the model behaves along each of its features."""

    @abstractmethod
    def applied_coefficients(self) -> list[float]:
        """Return every coefficient with which the model predicts."""

    @abstractmethod
    def recorded_estimates(self) -> list[float]:
        """Return every coefficient that the model's fit recorded."""

    def was_edited(self) -> bool:
        """Say whether the coefficients that are applied differ from those that the fit recorded."""
        estimates = set(self.recorded_estimates())
        # A reference level has the value 0, and no estimate.
        return bool(estimates) and set(self.applied_coefficients()) - {0} != estimates - {0}

    def challenger_part(self, source: ModelSource, table: Table, spec: ReportSpec) -> ReportPart:
        """Set the challengers' headline figures beside the model's. A kind that `validate compare` takes does more."""
        headlines: dict[str, Facts] = {}
        for number, contender in enumerate((source, *spec.challenger), start=1):
            name = source_name(contender)
            model = open_model_file(contender, table.runtime)
            if model.kind != self.model.kind:
                raise InputError(f"{name} has `kind: {model.kind}`, but a challenger needs `kind: {self.model.kind}`.")
            with self.validation_job.as_further_check(name, table.runtime):
                assessment = type(self)(model).assess(table, spec, is_development_sample=False)
            headlines[f"{number}. {name}"] = assessment.headline
        caption = "The differences are not tested, so a small one may be chance."
        grid = comparison_grid("The champion first, on the same data", headlines, caption)
        return ReportPart.of(outline.CHALLENGERS, [grid])

    def walk_forward_part(self, table: Table, spec: ReportSpec) -> ReportPart:
        """Fit the model again year by year. A kind that cannot has `walk_forward` among its `refused_options`."""
        raise NotImplementedError

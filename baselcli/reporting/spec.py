"""The options of `report`."""

from typing import Annotated, Any, Self

from pydantic import model_validator

from baselcli.model import ModelSource
from baselcli.sample import AnySampleSpec
from baselcli.specs import Repeated, Share, Spec, Text, Topic, option
from baselcli.tables import TableInput
from baselcli.validate import TESTS, LgdLevelSpec, PdLevelSpec, PeriodSpec

FURTHER_EVIDENCE = Topic("Further evidence")


class FurtherEvidenceSpec(Spec):
    """The options that each add a section of further evidence."""

    challenger: Annotated[tuple[ModelSource, ...], Repeated] = FURTHER_EVIDENCE.option(
        (), "A model to set against this one. May repeat.", "MODEL"
    )
    walk_forward: bool = FURTHER_EVIDENCE.option(
        False, "Refit year by year through the development sample. Needs --date."
    )
    replicate: bool = FURTHER_EVIDENCE.option(
        False, "Estimate the model again on the development sample, with statsmodels."
    )
    previous: ModelSource = FURTHER_EVIDENCE.option(
        None, "The version before, to list what changed and its effect.", "MODEL"
    )
    recoveries: Text | None = FURTHER_EVIDENCE.option(
        None, "For LGD: what `prep workout --json` printed, for the recovery curves.", "FILE"
    )


class DocumentSpec(Spec):
    """The options that give the report its title, its author's text, its second sample and its segments."""

    title: Text | None = option(None, "The report's title.", "TEXT")
    notes: Text | None = option(
        None, "Your own text in Markdown, under headings such as Purpose, Definitions, Judgement and Limits.", "FILE"
    )
    development: TableInput = option(None, "The sample that the model was fitted on, to set beside DATA.", "TABLE")
    by: Text | None = option(None, "Also test each segment in this column.", "COL")


class ReportSpec(FurtherEvidenceSpec, PdLevelSpec, LgdLevelSpec, PeriodSpec, DocumentSpec, AnySampleSpec):
    """All the options of `report`."""

    initial_gauc: Share | None = TESTS.option(None, "A development generalised AUC to test against.", "GAUC")

    @model_validator(mode="after")
    def _has_date_to_walk_through(self) -> Self:
        if self.walk_forward and not self.date:
            raise ValueError("--walk-forward needs --date COL")
        return self

    def stated_settings(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, apart from those that hold a table or a model."""
        return self.model_copy(update={"development": None, "challenger": (), "previous": None}).stated()

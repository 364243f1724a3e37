"""The flags that say what the rows of a sample mean."""

from typing import Literal, Self

from pydantic import model_validator

from baselcli.specs import Spec, Text, Topic

SAMPLE = Topic("The sample")
LOSS = Topic("An LGD target")
NO_COLUMN = "none"
"""The value of --weight or --cluster that turns off the model's own setting."""


class LossSpec(Spec):
    """The options that say how a target of realised LGDs or recovery rates is read."""

    predicts: Literal["lgd", "recovery"] | None = LOSS.option(
        None, "What an LGD target holds. Default: lgd, unless its name says recovery."
    )
    unit: Literal["fraction", "percent"] | None = LOSS.option(
        None, "An LGD target's unit. Default: fraction, if it looks like one."
    )
    resolved: Text | None = LOSS.option(
        None, "Column that marks finished workouts. Default: resolved, if there is one.", "COL", not_with="include_open"
    )
    include_open: bool = LOSS.option(False, "Keep workouts that are still open, with the loss so far.")
    projected: bool = LOSS.option(
        False, "Keep workouts that are still open, with their projected_lgd from `prep workout --project-open`."
    )

    @model_validator(mode="after")
    def _one_rule_for_open_workouts(self) -> Self:
        if self.include_open and self.projected:
            raise ValueError("Give --include-open or --projected, not both")
        return self


class WeightSpec(Spec):
    """The option of a command that weights its rows, but needs no outcomes."""

    weight: Text | None = SAMPLE.option(
        None, "Column of weights, or none; 2 counts a row twice. Default: the model's, if the data has it.", "COL"
    )


class SampleSpec(WeightSpec):
    """The options of every command that sets a model against outcomes."""

    target: Text | None = SAMPLE.option(None, "Column of the outcome. Default: the model's.", "COL")
    sampling_weights: bool = SAMPLE.option(
        False, "The weights undo sampling, so a row is one observation whatever it weighs. Default: as the model's."
    )
    cluster: Text | None = SAMPLE.option(
        None,
        "Column of the account or other group whose rows depend on each other, or none. Default: the model's.",
        "COL",
    )


class PdSampleSpec(SampleSpec):
    """The options of a command whose outcome is a default flag."""

    event: Text | None = SAMPLE.option(
        None, "The target's value for a default. Default: the model's, or else 1, true or yes.", "VALUE"
    )


class AnySampleSpec(LossSpec, PdSampleSpec):
    """The options of a command that takes PD and LGD models alike."""

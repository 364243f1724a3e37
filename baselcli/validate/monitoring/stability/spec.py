"""The options of `validate stability`."""

from baselcli.model import ModelSource
from baselcli.sample import WeightSpec
from baselcli.specs import Names, Probability, Text, option
from baselcli.validate.pipeline.periods import PeriodSpec
from baselcli.validate.verdicts.lights import LightsSpec


class StabilitySpec(LightsSpec, PeriodSpec, WeightSpec):
    """What is compared between two tables, and in which bins."""

    model: ModelSource = option(None, "Compare this model's prediction and its features.", "MODEL")
    features: Names | None = option(
        None, "Columns to compare. Default: the model's, or all that the tables share.", "A,B"
    )
    categorical: Names = option((), "Read these columns of numbers as categories.", "A,B")
    by: Text | None = option(None, "Also compare each month or segment in this column of CURRENT with the base.", "COL")
    buckets: int = option(
        10, "Bins for a number that the model does not bin, at the base's quantiles.", "N", ge=2, le=1000
    )
    empty_share: Probability = option(0.0001, "The share that stands in for an empty bin.", "SHARE")

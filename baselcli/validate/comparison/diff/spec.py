"""The options of `validate diff`."""

from typing import Annotated

from baselcli.model import ModelSource
from baselcli.sample import WeightSpec
from baselcli.scoring import ExposureSpec
from baselcli.specs import Repeated, option


class DiffSpec(ExposureSpec, WeightSpec):
    """The weights, and the other factors of expected loss, with which the impact of a change is measured."""

    model: Annotated[tuple[ModelSource, ...], Repeated] = option(
        (), "For expected loss, a model of another kind, such as the LGD model for two PD models. May repeat.", "MODEL"
    )

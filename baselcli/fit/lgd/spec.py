"""The options of `fit-lgd`, most of which `fit-ead` shares."""

from typing import Annotated, Literal

from pydantic import field_validator

from baselcli.fit.spec import RegressionSpec
from baselcli.model import LgdMethod, Limit
from baselcli.sample import LossSpec
from baselcli.specs import DEFAULT_SEED, Commas, Seed, Topic

METHOD = Topic("Method")


class MethodSpec(RegressionSpec):
    """For a target that is a share, or nearly so."""

    method: Literal[LgdMethod, "best"] = METHOD.option(
        "linear",
        "linear, tobit, logit-transform, beta-transform, fractional, beta, two-stage, or best by cross-validation.",
        "M",
    )
    limits: Annotated[tuple[Limit, ...], Commas] | None = METHOD.option(
        None, "The tobit's limits; inf is allowed. Default: 0,1.", "L,U"
    )
    epsilon: float = METHOD.option(
        0.00001, "How far 0 and 1 move inward for the transforms and beta.", "X", ge=1e-15, lt=0.5
    )
    smearing: bool = METHOD.option(False, "Correct a transform's inverse with Duan's smearing.")
    folds: int = METHOD.option(5, "Folds for --method best.", "N", ge=2, le=50)
    seed: Seed = METHOD.option(DEFAULT_SEED, "Seed for the folds.", "N")

    @field_validator("limits")
    @classmethod
    def _two_limits(cls, limits: tuple[float, ...]) -> tuple[float, ...]:
        if len(limits) != 2 or not limits[0] < limits[1]:
            raise ValueError("give a lower and a higher limit, such as 0,1 or 0,inf")
        return limits


class FitLgdSpec(LossSpec, MethodSpec):
    pass

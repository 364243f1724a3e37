"""The options of `fit-lgd`, most of which `fit-ead` shares."""

from typing import Annotated, Literal

from pydantic import field_validator

from baselcli.errors import InputError
from baselcli.fit.lgd.methods import DEFAULT_METHOD, LGD_METHODS
from baselcli.fit.spec import RegressionSpec
from baselcli.model import CensoringLimit, LgdMethod
from baselcli.sample import LossSpec
from baselcli.specs import DEFAULT_SEED, Commas, Seed, Topic, flag_name

METHOD = Topic("Method")


class MethodSpec(RegressionSpec):
    """The options of a fit whose target is a fraction, or nearly so: the method and its settings."""

    method: Literal[LgdMethod, "best"] = METHOD.option(
        DEFAULT_METHOD, f"{', '.join(LGD_METHODS)}, or best by cross-validation.", "M"
    )
    limits: Annotated[tuple[CensoringLimit, ...], Commas] | None = METHOD.option(
        None, "The tobit's limits; inf is allowed. Default: 0,1.", "L,U"
    )
    epsilon: float = METHOD.option(
        0.00001,
        "How far 0 and 1 move inward for the transforms and beta.",
        "X",
        ge=1e-15,
        lt=0.5,
        needs="method=logit-transform method=beta-transform method=beta method=best",
    )
    smearing: bool = METHOD.option(False, "Correct a transform's inverse with Duan's smearing.")
    folds: int = METHOD.option(5, "Folds for --method best.", "N", ge=2, le=50, needs="method=best")
    seed: Seed = METHOD.option(DEFAULT_SEED, "Seed for the folds.", "N", needs="method=best")

    @field_validator("limits")
    @classmethod
    def _two_limits(cls, limits: tuple[float, ...]) -> tuple[float, ...]:
        if len(limits) != 2 or not limits[0] < limits[1]:
            raise ValueError("give a lower and a higher limit, such as 0,1 or 0,inf")
        return limits


class FitLgdSpec(LossSpec, MethodSpec):
    """The options of an LGD model: how its target is read, and the method."""


def check_method_options(spec: MethodSpec) -> None:
    """Refuse an option that only other methods take. --method best tries every method, so it takes them all."""
    if spec.method == "best":
        return
    for key in dict.fromkeys(key for method in LGD_METHODS.values() for key in method.options):
        methods = [name for name, method in LGD_METHODS.items() if key in method.options]
        if getattr(spec, key) and spec.method not in methods:
            raise InputError(f"{flag_name(key)} applies to --method {' and '.join(methods)}.")

"""The options of `fit-ead`."""

from typing import Self

from pydantic import model_validator

from baselcli.fit.lgd.spec import MethodSpec
from baselcli.formulas.conversion import DEFAULT_SWITCH_POINT
from baselcli.model import LINE, CreditLineSpec, EadFactor
from baselcli.specs import Rate, Text, option


class FitEadSpec(CreditLineSpec, MethodSpec):
    """The options of an EAD model: the columns of the credit line, the factor, and the method."""

    target: Text = option("ead", "Column of the realised exposure at default.", "COL")
    factor: EadFactor | None = LINE.option(
        None, "What is fitted. Default: switch, or with --method best whichever does best on amounts."
    )
    switch_at: Rate = LINE.option(
        DEFAULT_SWITCH_POINT, "The utilisation from which a switch uses the limit factor.", "U", gt=0, le=1
    )

    @model_validator(mode="after")
    def _switch_at_needs_a_switch(self) -> Self:
        if "switch_at" in self.model_fields_set and self.factor in ("ccf", "limit"):
            raise ValueError("--switch-at applies to --factor switch")
        return self

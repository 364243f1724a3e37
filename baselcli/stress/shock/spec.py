"""The options of `stress shock`."""

from typing import Annotated, Self

from pydantic import model_validator

from baselcli.model import ModelSource
from baselcli.specs import CommaPairs, Text, option
from baselcli.stress.portfolio import SectionPortfolioSpec


class ShockSpec(SectionPortfolioSpec):
    shock: Annotated[dict[str, Text], CommaPairs] = option(
        ..., "+25% is relative, +2 adds, 9 sets the value. May repeat.", "COL=+25%", min_length=1
    )
    rate_model: ModelSource = option(None, "Stress model of the default rate.", "MODEL")
    balance_model: ModelSource = option(None, "Stress model of the average balance.", "MODEL")
    rate_elasticity: float | None = option(None, "Typed elasticity of the default rate, instead of a model.", "E")
    balance_elasticity: float | None = option(None, "Typed elasticity of the average balance.", "E")
    long_run: bool = option(False, "Use long-run elasticities, for models with a lagged target.")
    default_rate: Text = option("default_rate", "Column of the default rate, as a fraction.", "COL")

    @property
    def has_typed_elasticity(self) -> bool:
        return self.rate_elasticity is not None or self.balance_elasticity is not None

    @model_validator(mode="after")
    def _one_source_each(self) -> Self:
        has_one_for_rate = (self.rate_model is None) != (self.rate_elasticity is None)
        has_two_for_balance = self.balance_model is not None and self.balance_elasticity is not None
        if not has_one_for_rate or has_two_for_balance:
            raise ValueError(
                "Give --rate-model or --rate-elasticity, and at most one of --balance-model and --balance-elasticity"
            )
        if len(self.shock) > 1 and self.has_typed_elasticity:
            raise ValueError("A typed elasticity belongs to one driver, so give one --shock")
        return self

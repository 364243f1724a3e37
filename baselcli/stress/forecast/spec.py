"""The options of `stress forecast` and `stress reverse`."""

from typing import Literal, Self

from pydantic import model_validator

from baselcli.formulas.irb_parameters import MAX_LGD
from baselcli.model import ModelSource, RateBasis
from baselcli.scenario import MAX_HORIZON
from baselcli.specs import Rate, Spec, Text, Topic, option
from baselcli.stress.portfolio import SectionPortfolioSpec
from baselcli.stress.scenario_spec import ScenarioSpec
from baselcli.tables import TableInput

LOSS = Topic("From defaults to losses")
START = Topic("Where the forecast starts")


class ForecastLgdSpec(Spec):
    """The options that turn defaulted balances into credit losses."""

    lgd: Rate | ModelSource = LOSS.option(
        None,
        "Add credit losses at this LGD, or that of a model from `fit-lgd` or `stress fit`.",
        "X|MODEL",
        union_mode="left_to_right",
    )
    lgd_mode: Literal["fixed", "frye-jacobs"] = LOSS.option(
        "fixed", "Under frye-jacobs the number is the long-run LGD, and the LGD rises with the default rate."
    )
    rho: Rate = LOSS.option(0.15, "Asset correlation, for frye-jacobs.", "R", ge=0, lt=1, needs="lgd_mode=frye-jacobs")

    @model_validator(mode="after")
    def _lgd_is_usable(self) -> Self:
        if isinstance(self.lgd, float) and not 0 <= self.lgd <= MAX_LGD:
            raise ValueError("--lgd is a fraction such as 0.45, or 45%")
        if self.lgd_mode == "frye-jacobs" and not isinstance(self.lgd, float):
            raise ValueError("--lgd-mode frye-jacobs needs the long-run LGD as a number, such as --lgd 45%")
        return self


class ForecasterSpec(SectionPortfolioSpec, ForecastLgdSpec, ScenarioSpec):
    """The options that the two commands share."""

    rate_model: ModelSource = option(..., "Stress model of the default rate.", "MODEL")
    balance_model: ModelSource = option(
        None, "Stress model of the average balance. Default: balances stay as they are.", "MODEL"
    )
    unit: Literal["fraction", "percent"] | None = option(None, "The unit of the default rate. Default: the model's.")
    basis: RateBasis | None = option(
        None, "Whether the rate counts new defaults or all that are in default. Default: the panel's or the model's."
    )
    portfolio: TableInput = START.option(
        None, "Accounts and average balance by region or segment. Default: the panel's last period.", "TABLE"
    )
    anchor: bool = START.option(False, "Shift the rate model so that it meets the portfolio's last actual rate.")
    anchor_periods: int = START.option(1, "Anchor on the mean of this many last periods.", "N", ge=1)
    anchor_fade: int | None = START.option(
        None, "Periods over which that shift fades. Default: it stays.", "N", ge=1, le=MAX_HORIZON
    )


class ForecastSpec(ForecasterSpec):
    chart_section: Text | None = option(
        None, "Chart this region's or segment's rate instead of the portfolio's.", "NAME"
    )


class ReverseSpec(ForecasterSpec):
    loss: float | None = option(
        None, "Defaulted balance over the horizon to reach; with --lgd, the credit loss.", "AMOUNT", gt=0
    )
    increase: Rate | None = option(None, "Or the rise over the base case to reach, such as 50%.", "X", gt=0)
    max_multiple: float = option(10.0, "The largest multiple to try.", "X", gt=0, le=1000)

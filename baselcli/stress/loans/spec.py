"""The options of `stress loans`."""

from typing import Annotated, Self

from pydantic import model_validator

from baselcli.errors import InputError
from baselcli.model import ModelSource
from baselcli.regulatory_capital import IrbSpec
from baselcli.scoring import ExposureSpec
from baselcli.specs import CommaPairs, Names, Rate, Repeated, Share, Spec, Text, Topic, flag_name, option
from baselcli.stress.scenario_spec import ScenarioSpec
from baselcli.tables import Frequency

CAPITAL = Topic("The capital ratio, along a scenario")
TIME = Topic("The loans along a scenario")


class CapitalPathSpec(Spec):
    """The options that turn losses and RWA into a capital ratio."""

    capital: float | None = CAPITAL.option(None, "Today's capital. Needs --asset-class.", "AMOUNT", gt=0)
    capital_ratio: Share | None = CAPITAL.option(None, "Or today's capital as a share of RWA, such as 13%.", "X")
    income: float | None = CAPITAL.option(None, "Yearly income that is retained, before credit losses.", "AMOUNT")
    margin: Rate | None = CAPITAL.option(
        None, "Or that income as a share of the performing exposure, such as 1.5%.", "X", ge=-1, le=1
    )
    income_fall: Rate = CAPITAL.option(0.0, "The share of that income that is lost under stress.", "X", ge=0, le=10)
    other_rwa: float = CAPITAL.option(0.0, "RWA of all other risks, held as it is.", "AMOUNT", ge=0)
    minimum_ratio: Share = CAPITAL.option(0.045, "The ratio below which capital falls short.", "X")

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        has_capital_twice = self.capital is not None and self.capital_ratio is not None
        has_income_twice = self.income is not None and self.margin is not None
        if has_capital_twice or has_income_twice:
            raise ValueError("Give one of --capital and --capital-ratio, and at most one of --income and --margin")
        given = [key for key in CapitalPathSpec.model_fields if key in self.model_fields_set]
        if given and not self.has_capital:
            raise ValueError(f"{flag_name(given[0])} needs today's capital: --capital AMOUNT or --capital-ratio 13%")
        return self

    @property
    def has_capital(self) -> bool:
        return self.capital is not None or self.capital_ratio is not None


class StressLoansSpec(IrbSpec, CapitalPathSpec, ScenarioSpec, ExposureSpec):
    model: Annotated[tuple[ModelSource, ...], Repeated] = option(
        ..., "The PD model, the LGD model and, for credit lines, an EAD model. Repeat it.", "MODEL"
    )
    shock: Annotated[dict[str, Text], CommaPairs] = option(
        {}, "+25% is relative, +2 adds, 9 sets the value. Alone, or on top of a scenario. May repeat.", "COL=+25%"
    )
    by: Text | None = option(None, "Column of the segment.", "COL")
    keep: Names | None = option(None, "Input columns to carry into the output. Default: all.", "A,B")
    as_of: Text | None = TIME.option(
        None, "Date of the loans. Default: their own, or just before the paths begin.", "DATE"
    )
    frequency: Frequency = TIME.option("quarter", "Length of a period.")
    section: Text | None = TIME.option(None, "Column of the region, if paths or changes differ by region.", "COL")
    pd_window: int = TIME.option(12, "Months within which the PD model predicts default.", "N", ge=1, le=600)


def check_options(spec: StressLoansSpec) -> None:
    """Refuse a run without a stress, and options that would do nothing."""
    if not (spec.shock or spec.has_scenario):
        raise InputError(
            "Give the stress: --shock COL=+25%, --scenario FILE.yaml, or a supervisor's table with --paths."
        )
    if not spec.has_scenario:
        need_a_scenario = {*ScenarioSpec.model_fields, *CapitalPathSpec.model_fields}
        need_a_scenario |= {"as_of", "frequency", "section", "pd_window"}
        if unused := sorted(need_a_scenario & spec.model_fields_set):
            raise InputError(f"{flag_name(unused[0])} needs a path through time: --scenario or --paths.")
    if spec.has_capital and not spec.asset_class:
        raise InputError(f"{'--capital' if spec.capital else '--capital-ratio'} needs RWA. Pass --asset-class.")

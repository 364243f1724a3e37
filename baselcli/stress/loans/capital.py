"""From a path of losses and RWA to the capital ratio."""

from typing import Self

import numpy as np
from pydantic import model_validator

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.specs import Rate, Share, Spec, Topic

CAPITAL = Topic("The capital ratio, along a scenario")


class CapitalPathSpec(Spec):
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
        if None not in (self.capital, self.capital_ratio) or None not in (self.income, self.margin):
            raise ValueError("Give one of --capital and --capital-ratio, and at most one of --income and --margin")
        if not self.has_capital and self.model_fields_set & set(CapitalPathSpec.model_fields):
            raise ValueError("A capital ratio needs today's capital: --capital AMOUNT or --capital-ratio 13%")
        return self

    @property
    def has_capital(self) -> bool:
        return self.capital is not None or self.capital_ratio is not None


def opening_capital(spec: CapitalPathSpec, rwa: float) -> float:
    if not rwa + spec.other_rwa > 0:
        raise InputError(
            "The loans have no RWA, so there is no capital ratio. Check the exposure, or pass --other-rwa."
        )
    return spec.capital or (spec.capital_ratio or 0) * (rwa + spec.other_rwa)


def capital_path(
    spec: CapitalPathSpec, opening: float, losses: Floats, exposure: Floats, years: float, case: str
) -> Floats:
    """Capital at the end of each period, which lasts `years`: the one before, plus income, less losses."""
    income = years * (spec.margin * exposure if spec.margin else np.full(len(losses), spec.income or 0.0))
    if case != "base":
        income -= spec.income_fall * np.abs(income)
    return opening + np.cumsum(income - losses)

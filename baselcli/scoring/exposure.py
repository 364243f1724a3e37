"""Exposure at default: a column, the drawn balance plus a share of the undrawn limit, or what an EAD model says."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.model import Model, Rows, predict
from baselcli.notices import note
from baselcli.specs import Rate, Spec, Text, Topic
from baselcli.tables import Needs, Table

EXPOSURE = Topic("Exposure")
OVER_LIMIT = note("over_limit", "drawn beyond the limit, given no undrawn amount")
_ONE_DEFINITION = "Give the exposure either as --ead, or as all of --drawn, --limit and --ccf, or by an EAD model"


class ExposureSpec(Spec):
    ead: Text | None = EXPOSURE.option(None, "Column of the exposure at default.", "COL")
    drawn: Text | None = EXPOSURE.option(
        None, "Instead of --ead: column of the drawn balance, for --ccf or an EAD model.", "COL"
    )
    limit: Text | None = EXPOSURE.option(None, "With --drawn: column of the credit limit.", "COL")
    ccf: Rate | Text | None = EXPOSURE.option(
        None,
        "With --drawn: conversion factor on the undrawn limit, a number or a column.",
        "X|COL",
        union_mode="left_to_right",
    )

    @model_validator(mode="after")
    def _one_definition(self) -> Self:
        if self.ead and (self.drawn or self.limit or self.ccf is not None):
            raise ValueError(_ONE_DEFINITION)
        if isinstance(self.ccf, float) and not 0 <= self.ccf <= 2:
            raise ValueError("--ccf is a fraction such as 0.75, or 75%")
        return self


@dataclass(frozen=True)
class Exposure:
    column: str
    limit: str | None = None
    ccf: float | str = 0.0
    model: Model | None = None

    @classmethod
    def of(
        cls, spec: ExposureSpec, table: Table, by_default: bool = False, model: Model | None = None
    ) -> "Exposure | None":
        """With `by_default`, a column named `ead` serves when no flag is given. `model` is a bound EAD model."""
        if model:
            if spec.ead or spec.ccf is not None:
                raise InputError(f"The EAD model gives the exposure, so leave out {'--ead' if spec.ead else '--ccf'}.")
            return cls(model.output, model=model)
        if spec.drawn and spec.limit and spec.ccf is not None:
            ccf = table.column(spec.ccf, "--ccf") if isinstance(spec.ccf, str) else spec.ccf
            return cls(table.column(spec.drawn, "--drawn"), table.column(spec.limit, "--limit"), ccf)
        if spec.drawn or spec.limit or spec.ccf is not None:
            raise InputError(f"{_ONE_DEFINITION}.")
        column = table.column(spec.ead, "--ead") if spec.ead else table.find("ead") if by_default else None
        return cls(column) if column else None

    @property
    def needs(self) -> Needs:
        if self.model:
            return self.model.needs
        return Needs([self.column, self.limit, self.ccf if isinstance(self.ccf, str) else None])

    def values(self, rows: Rows) -> Floats:
        def amounts(column: str, high: float = np.inf) -> Floats:
            rows.chunk.required(column, 0, high)
            return rows.numbers(column)

        if self.model:
            return predict(self.model, rows)
        drawn = amounts(self.column)
        if self.limit is None:
            return drawn
        undrawn = amounts(self.limit) - drawn
        rows.count(self.column, OVER_LIMIT, undrawn < 0)
        return drawn + (amounts(self.ccf, 2) if isinstance(self.ccf, str) else self.ccf) * np.maximum(undrawn, 0)

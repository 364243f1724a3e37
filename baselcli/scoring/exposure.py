"""Exposure at default: a column, the drawn balance plus a share of the undrawn limit, or what an EAD model says."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, EadModel, Model
from baselcli.notices import note
from baselcli.specs import Rate, Spec, Text, Topic
from baselcli.tables import Needs, Table

MAX_CCF = 2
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
        if isinstance(self.ccf, float) and not 0 <= self.ccf <= MAX_CCF:
            raise ValueError("--ccf is a fraction such as 0.75, or 75%")
        return self


@dataclass(frozen=True)
class Exposure:
    """The source of each loan's exposure at default (EAD)."""

    column: str
    """The column of the EAD. If there is a `limit`, it is the column of the drawn amount."""
    limit: str | None = None
    ccf: float | str = 0.0
    """The credit conversion factor that applies to the undrawn limit, as a number or a column."""
    model: EadModel | None = None
    """The EAD model, which takes the place of all the other fields."""

    @classmethod
    def of(
        cls, spec: ExposureSpec, table: Table, by_default: bool = False, model: Model | None = None
    ) -> "Exposure | None":
        """Return the exposure that the flags or an EAD model define, or None if neither does.

        The model must be bound to the table. With `by_default`, a column named `ead` serves when no flag is given.
        """
        if isinstance(model, EadModel):
            if spec.ead or spec.ccf is not None:
                raise InputError(f"The EAD model gives the exposure, so leave out {'--ead' if spec.ead else '--ccf'}.")
            return cls(model.output, model=model)
        if spec.drawn and spec.limit and spec.ccf is not None:
            ccf = table.column(spec.ccf, "--ccf") if isinstance(spec.ccf, str) else spec.ccf
            return cls(table.column(spec.drawn, "--drawn"), table.column(spec.limit, "--limit"), ccf)
        if spec.drawn or spec.limit or spec.ccf is not None:
            raise InputError(f"{_ONE_DEFINITION}.")
        if spec.ead:
            return cls(table.column(spec.ead, "--ead"))
        column = table.find("ead") if by_default else None
        return cls(column) if column else None

    @property
    def needs(self) -> Needs:
        if self.model:
            return self.model.needs
        return Needs([self.column, self.limit, self.ccf if isinstance(self.ccf, str) else None])

    def values(self, rows: AuditedRows) -> Floats:
        """Return each loan's EAD. With a limit, it is `drawn + CCF × max(limit − drawn, 0)`."""
        if self.model:
            return self.model.predict(rows)
        if self.limit is None:
            return _non_negative(rows, self.column)
        drawn = _non_negative(rows, self.column)
        undrawn = _non_negative(rows, self.limit) - drawn
        rows.count(self.column, OVER_LIMIT, undrawn < 0)
        ccf = _non_negative(rows, self.ccf, MAX_CCF) if isinstance(self.ccf, str) else self.ccf
        return drawn + ccf * np.maximum(undrawn, 0)


def _non_negative(rows: AuditedRows, column: str, high: float = np.inf) -> Floats:
    """Return a column's numbers. Its cells must be from 0 to `high`, even where a stress has replaced their values."""
    rows.chunk.required(column, 0, high)
    return rows.numbers(column)

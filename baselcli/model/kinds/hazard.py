"""The lifetime model: the hazards of default and of prepayment in each period of a loan's life."""

from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from baselcli.formulas.arrays import Floats
from baselcli.formulas.links import Link, inverse_link
from baselcli.model.audit import AuditedRows
from baselcli.model.model_file import ModelFile
from baselcli.model.terms import AnyTerm, Predictor, Rename, Term, renamed_terms, term_needs
from baselcli.specs import Text
from baselcli.tables import Frequency, Needs


class Hazards(NamedTuple):
    """The probabilities that a loan which is alive at the start of a period defaults in it, and prepays in it."""

    default: Floats
    prepayment: Floats


class HazardModel(ModelFile):
    """A discrete-time hazard model, in which prepayment may compete with default.

    `intercept` and `terms` give the conditional PD of one period, through the link that `method` names.
    """

    kind: Literal["lifetime"]
    method: Link
    frequency: Frequency = "month"
    age: Text
    """The column that numbers a loan's periods, from 1 for the first after origination."""
    ages: tuple[float, float] | None = None
    """The youngest and the oldest age that were fitted. An age beyond them is held at the nearer one."""
    drivers: dict[Text, float | None] = Field(default_factory=dict)
    """The development mean of each column that changes during a loan's life, and so needs a path."""
    intercept: float
    terms: tuple[Term, ...]
    prepayment: Predictor | None = None
    """The predictor of prepayment for a loan that does not default, so the two hazards never add up to more than 1."""
    ranges: dict[Text, tuple[float, float]] | None = None
    """The least and the greatest value of each numeric column in the development sample."""

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        ranges = [*(self.ranges or {}).values(), self.ages or (0, 0)]
        if any(low > high for low, high in ranges):
            raise ValueError("`ages` and each of the `ranges` must have the lower end first")
        return self

    @model_validator(mode="after")
    def _check_drivers(self) -> Self:
        for driver in self.drivers:
            if driver == self.age or driver not in self.columns:
                raise ValueError(f"`drivers` names {driver}, which is the age or is in no term")
        return self

    @cached_property
    def predictor(self) -> Predictor:
        """The linear predictor of default."""
        return Predictor(intercept=self.intercept, terms=self.terms)

    @property
    def all_terms(self) -> tuple[AnyTerm, ...]:
        """The terms of default, and then those of prepayment."""
        return self.terms + (self.prepayment.terms if self.prepayment else ())

    @property
    def needs(self) -> Needs:
        return Needs([self.age]) + term_needs(self.all_terms)

    @property
    def columns(self) -> list[str]:
        """The columns that the data must have."""
        return list(dict.fromkeys(filter(None, (*self.needs.numbers, *self.needs.text))))

    def within_fitted_ages(self, ages: Floats) -> Floats:
        return np.clip(ages, *self.ages) if self.ages else ages

    def hazards(self, rows: AuditedRows) -> Hazards:
        """Return the hazards of each row, at the row's own age."""
        rows = rows.with_numbers(self.age, self.within_fitted_ages(rows.numbers(self.age)))
        of_default = self.predictor.sum(rows)
        of_prepayment = self.prepayment.sum(rows) if self.prepayment else None
        return self.from_sums(of_default, of_prepayment)

    def from_sums(self, of_default: Floats, of_prepayment: Floats | None) -> Hazards:
        """Return the hazards at these values of the two linear predictors."""
        default = inverse_link(of_default, self.method)
        if of_prepayment is None:
            return Hazards(default, np.zeros_like(default))
        return Hazards(default, (1 - default) * inverse_link(of_prepayment, self.method))

    def renamed(self, rename: Rename) -> "HazardModel":
        """Return the same model over columns that are spelt another way."""
        keys = {key: getattr(self, key) for key in HazardModel.model_fields}
        keys["age"] = rename(self.age)
        keys["drivers"] = {rename(column): mean for column, mean in self.drivers.items()}
        keys["terms"] = renamed_terms(self.terms, rename)
        keys["prepayment"] = self.prepayment.renamed(rename) if self.prepayment else None
        ranges = self.ranges or {}
        keys["ranges"] = {rename(column): ends for column, ends in ranges.items() if column in self.columns}
        return HazardModel.of(**keys)

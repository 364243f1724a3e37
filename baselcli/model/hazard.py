"""What the file of a lifetime model holds, and the one path from its rows to hazards."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from baselcli.formulas.arrays import Floats
from baselcli.formulas.links import Link, chance_of
from baselcli.model.schema import ModelFile
from baselcli.model.terms import AnyTerm, Predictor, Rows, Term, renamed_term, term_needs
from baselcli.specs import Text
from baselcli.tables import Frequency, Needs


class Hazards(NamedTuple):
    """The chances that a loan which is alive at the start of a period defaults in it, and prepays in it."""

    default: Floats
    prepayment: Floats


class HazardModel(ModelFile):
    """`intercept` and `terms` give the conditional PD of one period, through the link `method`. `prepayment` gives the
    chance of prepaying for a loan that does not default in it, so the two can never add up to more than 1."""

    kind: Literal["lifetime"]
    method: Link
    frequency: Frequency = "month"
    age: Text
    """The column that numbers a loan's periods, from 1 for the first after origination."""
    ages: tuple[float, float] | None = None
    """The youngest and the oldest that were fitted. Beyond them, age is held at the nearer."""
    drivers: dict[Text, float | None] = Field(default_factory=dict)
    """The columns that change during a loan's life, and so need a path; each with its development mean."""
    intercept: float
    terms: tuple[Term, ...]
    prepayment: Predictor | None = None
    ranges: dict[Text, tuple[float, float]] | None = None

    @model_validator(mode="after")
    def _values_make_sense(self) -> Self:
        if any(low > high for low, high in (*(self.ranges or {}).values(), self.ages or (0, 0))):
            raise ValueError("`ages` and each of the `ranges` must have the lower end first")
        if idle := [name for name in self.drivers if name == self.age or name not in self.columns]:
            raise ValueError(f"`drivers` names {idle[0]}, which is the age or is in no term")
        return self

    @cached_property
    def predictor(self) -> Predictor:
        return Predictor(intercept=self.intercept, terms=self.terms)

    @property
    def all_terms(self) -> tuple[AnyTerm, ...]:
        return self.terms + (self.prepayment.terms if self.prepayment else ())

    @property
    def needs(self) -> Needs:
        return Needs([self.age]) + term_needs(self.all_terms)

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (*self.needs.numbers, *self.needs.text))))

    def held(self, ages: Floats) -> Floats:
        return np.clip(ages, *self.ages) if self.ages else ages

    def hazards(self, rows: Rows) -> Hazards:
        rows = rows.with_numbers(self.age, self.held(rows.numbers(self.age)))
        return self.from_sums(self.predictor.sum(rows), self.prepayment.sum(rows) if self.prepayment else None)

    def from_sums(self, of_default: Floats, of_prepayment: Floats | None) -> Hazards:
        """From the values of the two linear predictors."""
        default = chance_of(of_default, self.method)
        if of_prepayment is None:
            return Hazards(default, np.zeros_like(default))
        return Hazards(default, (1 - default) * chance_of(of_prepayment, self.method))

    def renamed(self, rename: Callable[[str], str]) -> "HazardModel":
        """The same model over columns that are spelt another way."""

        def spelt(terms: tuple[AnyTerm, ...]) -> tuple[AnyTerm, ...]:
            return tuple(renamed_term(term, rename) for term in terms)

        changes = {
            "age": rename(self.age),
            "drivers": {rename(name): mean for name, mean in self.drivers.items()},
            "terms": spelt(self.terms),
            "prepayment": self.prepayment
            and Predictor(intercept=self.prepayment.intercept, terms=spelt(self.prepayment.terms)),
            "ranges": {rename(name): ends for name, ends in (self.ranges or {}).items() if name in self.columns},
        }
        return HazardModel.of(**({key: getattr(self, key) for key in HazardModel.model_fields} | changes))

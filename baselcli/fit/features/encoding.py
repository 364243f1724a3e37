"""A feature is what enters and leaves a model whole. It has a term, and one or more columns of the design matrix."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.bin_search import BinSearch
from baselcli.model import AnyTerm, AuditedRows, LevelTerm

REFERENCE = -1
"""The slot of the reference category, which has no column."""


@dataclass(frozen=True)
class Feature:
    """A feature with one column in the design matrix, which holds the term's value less `centre`."""

    term: AnyTerm
    centre: float = 0.0
    """A typical value. Subtracting it keeps sums of squares from cancelling."""
    search: BinSearch | None = None
    """How the feature's bins were searched for, if the search looked at the outcome."""
    contradicted_shape: str | None = None
    """The shape that was asked for, such as `rising`, if bins that were set by hand run against it."""

    @property
    def name(self) -> str:
        return self.term.name

    @property
    def labels(self) -> list[str]:
        """The names of the feature's columns."""
        return [self.name]

    def encode(self, rows: AuditedRows, out: Floats) -> None:
        """Write the feature's columns for these rows into `out`, which has the shape (columns, rows)."""
        np.subtract(self.term.values(rows), self.centre, out=out[0])

    def fitted_term(self, coefficients: Sequence[float]) -> AnyTerm:
        """Return the term as a model file holds it, given a coefficient for each column."""
        return self.term.model_copy(update={"coefficient": coefficients[0]})


@dataclass(frozen=True, kw_only=True)
class Dummies(Feature):
    """A categorical feature, with a 0/1 column for each group of categories but the reference."""

    term: LevelTerm
    reference: str
    groups: list[str]
    """The name of the category, or of the pool of categories, that each column marks."""
    slots: list[int]
    """The column, among this feature's, of each of the term's levels, then of missing values and of unseen levels."""

    @property
    def labels(self) -> list[str]:
        interaction = self.name.removeprefix(self.term.column)
        return [f"{self.term.column}={group}{interaction}" for group in self.groups]

    def encode(self, rows: AuditedRows, out: Floats) -> None:
        slot_of_row = np.array(self.slots)[self.term.positions(rows)]
        np.equal(slot_of_row, np.arange(len(out))[:, None], out=out)
        if self.term.times:
            out *= self.term.times.numbers(rows)

    def fitted_term(self, coefficients: Sequence[float]) -> AnyTerm:
        *level_values, missing, unseen = (0.0 if slot == REFERENCE else coefficients[slot] for slot in self.slots)
        levels = dict(zip(self.term.levels, level_values, strict=True))
        return LevelTerm(column=self.term.column, levels=levels, missing=missing, unseen=unseen, times=self.term.times)

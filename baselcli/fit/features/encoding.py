"""A feature is what enters and leaves a model whole: its term, and its columns of the design matrix."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.bin_search import Search
from baselcli.model import AnyTerm, LevelTerm, Rows

REFERENCE = -1
"""The slot of the reference category, which has no column."""


@dataclass(frozen=True)
class Feature:
    """One column of the design: the term's value less `centre`, which keeps sums of squares from cancelling."""

    term: AnyTerm
    centre: float = 0.0
    search: Search | None = None
    """How its bins were found, if by looking at the outcome."""

    @property
    def name(self) -> str:
        return self.term.name

    @property
    def labels(self) -> list[str]:
        return [self.name]

    def encode(self, rows: Rows, out: Floats) -> None:
        np.subtract(self.term.values(rows), self.centre, out=out[0])

    def fitted(self, coefficients: Sequence[float]) -> AnyTerm:
        return self.term.model_copy(update={"coefficient": coefficients[0]})


@dataclass(frozen=True, kw_only=True)
class Dummies(Feature):
    """`slots` gives the design column of each of the term's outcomes."""

    term: LevelTerm
    reference: str
    groups: list[str]
    slots: list[int]

    @property
    def labels(self) -> list[str]:
        return [f"{self.term.column}={group}{self.name.removeprefix(self.term.column)}" for group in self.groups]

    def encode(self, rows: Rows, out: Floats) -> None:
        np.equal(np.array(self.slots)[self.term.positions(rows)], np.arange(len(out))[:, None], out=out)
        if self.term.times:
            out *= self.term.times.numbers(rows)

    def fitted(self, coefficients: Sequence[float]) -> AnyTerm:
        *levels, missing, unseen = ([*coefficients, 0.0][slot] for slot in self.slots)
        values = dict(zip(self.term.levels, levels, strict=True))
        return LevelTerm(column=self.term.column, levels=values, missing=missing, unseen=unseen, times=self.term.times)

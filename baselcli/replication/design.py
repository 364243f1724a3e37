"""A model's terms as the columns of a regression."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats
from baselcli.model import BandTerm, LevelTerm, Predictor, Rows
from baselcli.replication.comparison import Pair, number_in, paired
from baselcli.replication.estimators import Estimates
from baselcli.tables import Table

_COPIES = 8
"""Of the design matrix, that statsmodels and its callers hold at once."""


def check_memory(table: Table, rows: int, columns: int) -> None:
    if (needed := 8 * _COPIES * rows * columns) > table.runtime.memory:
        raise InputError(
            f"statsmodels holds the whole regression in memory, and {counted(rows, 'row')} by "
            f"{counted(columns, 'column')} need about {needed / 1e9:.2g} GB. Raise --memory."
        )


def _indicator(term: LevelTerm | BandTerm, positions: Sequence[int], rows: Rows) -> Floats:
    is_member = np.isin(term.positions(rows), positions).astype(float)
    return is_member * term.times.numbers(rows) if term.times else is_member


@dataclass
class Design:
    """The coefficient that the file states for each column, and how a chunk gives that column."""

    record: Mapping[str, Any]
    """The table of coefficients that the fit wrote down."""
    stated: dict[str, float] = field(default_factory=dict)
    encoders: list[Callable[[Rows], Floats]] = field(default_factory=list)
    strays: dict[str, Pair] = field(default_factory=dict)
    """Levels that shared a coefficient in the fit, and no longer do."""

    @classmethod
    def of(
        cls, predictor: Predictor, spelt: Predictor, record: Mapping[str, Any], *, is_binned: bool = False
    ) -> "Design":
        """`spelt` is the same predictor with its columns spelt as the table spells them."""
        design = cls(record, {"intercept": predictor.intercept})
        for term, reader in zip(predictor.terms, spelt.terms, strict=True):
            if isinstance(term, LevelTerm) and isinstance(reader, LevelTerm) and not is_binned:
                design._add_dummies(term, reader)
            elif isinstance(term, BandTerm) and isinstance(reader, BandTerm) and not is_binned:
                design._add_bands(term, reader)
            else:
                design._add(term.name, term.coefficient, reader.values)
        return design

    def _add(self, label: str, coefficient: float, encoder: Callable[[Rows], Floats]) -> None:
        if label not in self.stated:
            self.encoders.append(encoder)
        self.stated[label] = self.stated.get(label, 0.0) + coefficient

    def _add_bands(self, term: BandTerm, reader: BandTerm) -> None:
        """A dummy for each band but the first, which is the reference."""
        (first, value), *others = term.outcomes[: len(term.bands)]
        if value:
            self.strays[f"{term.column}={first}"] = Pair(term.coefficient * value, 0.0, recorded=0.0)
        for position, (name, value) in enumerate(others, 1):
            self._add(f"{term.column}={name}", term.coefficient * (value or 0), partial(_indicator, reader, [position]))

    def _add_dummies(self, term: LevelTerm, reader: LevelTerm) -> None:
        """The record names the levels that had a dummy. Of the rest, those at 0 are the reference, and the others the
        pool of rare levels."""

        def label(level: str) -> str:
            return f"{term.column}={level}{term.name.removeprefix(term.column)}"

        names = [name for name, _ in term.outcomes]
        if "missing" not in term.keys:
            names[-2] = "Missing"
        values = [term.coefficient * (value or 0.0) for _, value in term.outcomes]
        shared = []
        for position, (name, value) in enumerate(zip(names, values, strict=True)):
            if label(name) in self.record:
                self._add(label(name), value, partial(_indicator, reader, [position]))
            elif value:
                shared.append(position)

        of_pool = number_in(self.record.get(label("(rare)")), "estimate")
        expected = 0.0
        if of_pool is not None and shared:
            expected = min((values[position] for position in shared), key=lambda value: abs(value - of_pool))
            self._add(label("(rare)"), expected, partial(_indicator, reader, shared))
        for position in shared:
            if values[position] != expected:
                self.strays[label(names[position])] = Pair(values[position], expected, recorded=expected)

    def matrix(self, rows: Rows) -> Floats:
        return np.column_stack([np.ones(len(rows.chunk)), *(encode(rows) for encode in self.encoders)])

    def pairs(self, found: Estimates) -> dict[str, Pair]:
        return paired(self.stated, found.values.tolist(), found.errors().tolist(), self.record) | self.strays

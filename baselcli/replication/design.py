"""A model's terms as the columns of a design matrix."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, BandTerm, BinnedTerm, HazardModel, LevelTerm, Model, recorded_section
from baselcli.replication.comparison import EstimatePair, number_in, pair_coefficients
from baselcli.replication.regression import ReplicaEstimates

MAIN_PREDICTOR = "predictor"
"""The attribute of a model that holds its main predictor. Any other predictor is under its key in the file."""

Encoder = Callable[[AuditedRows], Floats]
"""A function that gives one or more columns of a design matrix."""


@dataclass
class StatedDesign:
    """The columns of one regression in a model file, each with the coefficient that the file states for it."""

    record: Mapping[str, Any]
    """The table of coefficients that the fit wrote down."""
    stated: dict[str, float]
    """The file's coefficient for each column, by its label. The first is the intercept."""
    encoders: list[Encoder] = field(default_factory=list)
    """The function that gives each column but the intercept's."""
    stray_levels: dict[str, EstimatePair] = field(default_factory=dict)
    """The levels that were the reference in the fit, or shared a coefficient, and that have since been edited."""

    @classmethod
    def of(
        cls,
        model: Model | HazardModel,
        bound_model: Model | HazardModel,
        key: str = MAIN_PREDICTOR,
        *,
        is_binned: bool = False,
    ) -> "StatedDesign":
        """Return the design of the main predictor, or of the one under another key of the file, such as `no_loss`.

        The labels come from `model`. The columns are read by `bound_model`, which is the same model bound to the table.
        In a model that `is_binned`, each term is one column of weights of evidence, and has no dummies.
        """
        predictor = getattr(model, key)
        bound_predictor = getattr(bound_model, key)
        path = ("result", "coefficients") if key == MAIN_PREDICTOR else ("result", key, "coefficients")
        design = cls(recorded_section(model, *path), {"intercept": predictor.intercept})
        for term, bound_term in zip(predictor.terms, bound_predictor.terms, strict=True):
            if isinstance(term, LevelTerm) and not is_binned:
                design._add_level_dummies(term, bound_term)
            elif isinstance(term, BandTerm) and not is_binned:
                design._add_band_dummies(term, bound_term)
            else:
                design._add_column(term.name, term.coefficient, bound_term.values)
        return design

    @property
    def width(self) -> int:
        return len(self.stated)

    def matrix(self, rows: AuditedRows) -> Floats:
        return np.column_stack([np.ones(len(rows.chunk)), *(encode(rows) for encode in self.encoders)])

    def compare(self, estimates: ReplicaEstimates) -> dict[str, EstimatePair]:
        """Set each coefficient of the file beside the replica's."""
        pairs = pair_coefficients(self.stated, estimates.values.tolist(), estimates.std_errors().tolist(), self.record)
        return pairs | self.stray_levels

    def _add_column(self, label: str, coefficient: float, encoder: Encoder) -> None:
        """Add a column. A term that the file has twice is one column, with the sum of the two coefficients."""
        if label not in self.stated:
            self.encoders.append(encoder)
        self.stated[label] = self.stated.get(label, 0.0) + coefficient

    def _add_band_dummies(self, term: BandTerm, bound_term: BandTerm) -> None:
        """Add a dummy for each band but the first, which is the reference."""
        for position, (name, value) in enumerate(term.outcomes[: len(term.bands)]):
            label = f"{term.column}={name}"
            coefficient = term.coefficient * (value or 0)
            if position > 0:
                self._add_column(label, coefficient, partial(_dummy, bound_term, [position]))
            elif value:
                self.stray_levels[label] = EstimatePair(coefficient, 0.0, recorded=0.0)

    def _add_level_dummies(self, term: LevelTerm, bound_term: LevelTerm) -> None:
        """Add a dummy for each level that the fit's record names, and one for the pool of rare levels.

        Of the levels that the record does not name, those at 0 are the reference and the others are the pool.
        """
        names = [name for name, _ in term.outcomes]
        if "missing" not in term.keys:
            names[len(term.levels)] = "Missing"
        labels = [_level_label(term, name) for name in names]
        coefficients = [term.coefficient * (value or 0.0) for _, value in term.outcomes]
        pooled = []
        for position, (label, coefficient) in enumerate(zip(labels, coefficients, strict=True)):
            if label in self.record:
                self._add_column(label, coefficient, partial(_dummy, bound_term, [position]))
            elif coefficient:
                pooled.append(position)

        pool_label = _level_label(term, "(rare)")
        fitted = number_in(self.record.get(pool_label), "estimate")
        of_pool = 0.0
        if fitted is not None and pooled:
            of_pool = min((coefficients[position] for position in pooled), key=lambda value: abs(value - fitted))
            self._add_column(pool_label, of_pool, partial(_dummy, bound_term, pooled))
        for position in pooled:
            if coefficients[position] != of_pool:
                self.stray_levels[labels[position]] = EstimatePair(coefficients[position], of_pool, recorded=of_pool)


def _level_label(term: LevelTerm, level: str) -> str:
    """Return the label of a level's dummy, such as `job=clerk`, or `job=clerk*ltv` in an interaction."""
    return f"{term.column}={level}{term.name.removeprefix(term.column)}"


def _dummy(term: BinnedTerm, positions: Sequence[int], rows: AuditedRows) -> Floats:
    """Return 1 for the rows in these bins and 0 for the others, times the other input of an interaction."""
    is_member = np.isin(term.positions(rows), positions).astype(float)
    return is_member * term.times.numbers(rows) if term.times else is_member

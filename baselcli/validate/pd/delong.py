"""DeLong's placements, row by row: for the AUC's error on dependent rows, and to compare two AUCs.

A default's placement is the share of non-defaults that it is ranked riskier than; a non-default's is the share of
defaults that it is ranked safer than. The AUC is the mean of either.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.formulas.numerics.tally import CELLS, Tally
from baselcli.formulas.ranking import tally_outcomes
from baselcli.sample import ACTUAL, WEIGHT, SampleRows, column_of, optional_column_of, weights_of
from baselcli.tables import Chunk

_EXACT_ROWS = 1 << 20
"""Beyond this many rows, scores that agree in their leading digits tie. That barely moves a standard error."""


def _tally(score: str, limit: int | None, chunk: Chunk) -> Tally:
    return tally_outcomes(column_of(chunk, score), column_of(chunk, ACTUAL), optional_column_of(chunk, WEIGHT), limit)


@dataclass(frozen=True)
class Placements:
    """For each distinct score, less the AUC. Both classes must occur."""

    score: str
    values: Floats
    of_defaults: Floats
    of_survivors: Floats
    auc: float
    defaults: float
    survivors: float

    @classmethod
    def of(cls, rows: SampleRows, score: str) -> "Placements":
        limit = None if rows.table.estimated_rows <= _EXACT_ROWS else 4 * CELLS
        tally = rows.sum(partial(_tally, score, limit), "Ranking")
        bad, good = tally.sums[1], tally.sums[0] - tally.sums[1]
        safer, riskier = (np.cumsum(good) - good / 2) / good.sum(), 1 - (np.cumsum(bad) - bad / 2) / bad.sum()
        auc = float(bad @ safer / bad.sum())
        return cls(score, tally.low, safer - auc, riskier - auc, auc, float(bad.sum()), float(good.sum()))

    def influence(self, chunk: Chunk) -> Floats:
        """Each row's term in the error of the AUC."""
        cells = np.searchsorted(self.values, column_of(chunk, self.score), "right") - 1
        is_default = column_of(chunk, ACTUAL) == 1
        return np.where(is_default, self.of_defaults[cells] / self.defaults, self.of_survivors[cells] / self.survivors)


def auc_design_effect(rows: SampleRows, score: str) -> float:
    return 1.0 if rows.is_independent else rows.design_effect(Placements.of(rows, score).influence)


def _influence_on_gap(first: Placements, second: Placements, chunk: Chunk) -> Floats:
    return second.influence(chunk) - first.influence(chunk)


def _squares_by_class(first: Placements, second: Placements, chunk: Chunk) -> Floats:
    squares = weights_of(chunk) * _influence_on_gap(first, second, chunk) ** 2
    return np.bincount(column_of(chunk, ACTUAL).astype(int), squares, 2).astype(float)


def paired_delong_test(rows: SampleRows, first_score: str, second_score: str) -> HypothesisTest:
    """Positive when the second score has the higher AUC."""
    name, null = "Paired DeLong", "the two models have the same AUC"
    first, second = Placements.of(rows, first_score), Placements.of(rows, second_score)
    sizes = np.array([first.survivors, first.defaults])
    if sizes.min() <= 1:
        return HypothesisTest(name, null, reason="a class has only one row")
    variance = float(rows.sum(partial(_squares_by_class, first, second)) @ (sizes / (sizes - 1)))
    variance *= rows.design_effect(partial(_influence_on_gap, first, second))
    gap = second.auc - first.auc
    z = 0.0 if abs(gap) < 1e-14 else math.copysign(math.inf, gap)
    if variance > 1e-30:
        z = gap / math.sqrt(variance)
    return HypothesisTest(name, null, z, float(2 * special.ndtr(-abs(z))))

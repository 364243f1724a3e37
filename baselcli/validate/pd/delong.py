"""DeLong's placements, row by row. They give the AUC's standard error on dependent rows, and a test of two AUCs.

A default's placement is the share of non-defaults that it is ranked riskier than. A non-default's placement is the
share of defaults that it is ranked safer than. The AUC is the mean placement of either class.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import CELLS
from baselcli.results import HypothesisTest
from baselcli.sample import ACTUAL, SampleRows, column_of
from baselcli.tables import Chunk
from baselcli.validate.pd.score_ranges import tally_chunk

_MAX_EXACT_ROWS = 1 << 20
"""Beyond this many rows, scores that agree in their leading digits tie. That barely moves a standard error."""


def placements(defaults: Floats, non_defaults: Floats) -> tuple[Floats, Floats]:
    """Return the placement of a default, and that of a non-default, at each distinct score.

    The arguments count each class at each distinct score, in rising order of risk. A tie counts as a half.
    """
    of_default = (np.cumsum(non_defaults) - non_defaults / 2) / non_defaults.sum()
    of_non_default = 1 - (np.cumsum(defaults) - defaults / 2) / defaults.sum()
    return of_default, of_non_default


@dataclass(frozen=True)
class Placements:
    """The placements at each distinct value of the column `score`. Both classes must occur in the sample."""

    score: str
    distinct_scores: Floats
    default_deviations: Floats
    """The placement of a default at each distinct score, less the AUC."""
    non_default_deviations: Floats
    """The placement of a non-default at each distinct score, less the AUC."""
    auc: float
    defaults: float
    non_defaults: float

    @classmethod
    def of(cls, rows: SampleRows, score: str) -> "Placements":
        limit = None if rows.table.estimated_rows <= _MAX_EXACT_ROWS else 4 * CELLS
        tally = rows.sum(partial(tally_chunk, score, limit), "Ranking")
        row_counts, defaults = tally.sums
        non_defaults = row_counts - defaults
        of_default, of_non_default = placements(defaults, non_defaults)
        auc = float(defaults @ of_default / defaults.sum())
        return cls(
            score=score,
            distinct_scores=tally.low,
            default_deviations=of_default - auc,
            non_default_deviations=of_non_default - auc,
            auc=auc,
            defaults=float(defaults.sum()),
            non_defaults=float(non_defaults.sum()),
        )

    def influence(self, chunk: Chunk) -> Floats:
        """Return each row's term in the sampling error of the AUC: its deviation over the size of its class."""
        cells = np.searchsorted(self.distinct_scores, column_of(chunk, self.score), "right") - 1
        return np.where(
            column_of(chunk, ACTUAL) == 1,
            self.default_deviations[cells] / self.defaults,
            self.non_default_deviations[cells] / self.non_defaults,
        )


def auc_design_effect(rows: SampleRows, score: str) -> float:
    """Return the factor by which clusters or sampling weights raise the variance of the AUC."""
    return 1.0 if rows.is_independent else rows.design_effect(Placements.of(rows, score).influence)


def paired_delong_test(rows: SampleRows, first_score: str, second_score: str) -> HypothesisTest:
    """Test that two scores have the same AUC on the same rows. The statistic is positive if the second is better."""
    name = "Paired DeLong"
    null = "the two models have the same AUC"
    first = Placements.of(rows, first_score)
    second = Placements.of(rows, second_score)
    class_sizes = np.array([first.non_defaults, first.defaults])
    if class_sizes.min() <= 1:
        return HypothesisTest(name, null, reason="a class has only one row")

    by_class = rows.totals_by(ACTUAL, squares=partial(_squared_influence_on_difference, first, second))
    variance = float(by_class.column("squares", 2) @ (class_sizes / (class_sizes - 1)))
    variance *= rows.design_effect(partial(_influence_on_difference, first, second))
    z = _z_statistic(second.auc - first.auc, variance)
    return HypothesisTest(name, null, z, float(2 * special.ndtr(-abs(z))))


def _z_statistic(difference: float, variance: float) -> float:
    """Return the difference over its standard error. Without any variance, a difference is either none or certain."""
    if variance > 1e-30:
        return difference / math.sqrt(variance)
    return 0.0 if abs(difference) < 1e-14 else math.copysign(math.inf, difference)


def _influence_on_difference(first: Placements, second: Placements, chunk: Chunk) -> Floats:
    return second.influence(chunk) - first.influence(chunk)


def _squared_influence_on_difference(first: Placements, second: Placements, chunk: Chunk) -> Floats:
    return _influence_on_difference(first, second, chunk) ** 2

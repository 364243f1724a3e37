"""Whether the outcomes of a small group of rows set it apart from the rest, so that it is not pooled with them.

The group is a rare category, or the end of a bin. The tests count effective rows, as weights that undo sampling, and
rows that share a cluster, prove less than their number suggests. "Good" rows are non-defaults, and "bad" rows defaults.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from baselcli.fit.estimation.sandwich import sandwich_meat
from baselcli.fit.features.encoding import Feature
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import INTERCEPT, DesignMatrix
from baselcli.fit.matrix.moments import DesignMoments
from baselcli.formulas.arrays import Floats, Mask
from baselcli.formulas.estimation.binning import is_ordinary, log_likelihoods, prebin_starts
from baselcli.model import AnyTerm, Band, BandTerm, LevelTerm
from baselcli.sample import SampleSummary

LEVEL_SIGNIFICANCE = 0.01
"""A rare category stands apart only if noise would do as much in this share of features."""
LEVEL_ODDS_RATIO = 2.0
"""Its odds must also be this many times higher or lower than those of the other rows."""
MAX_LEVELS_APART = 20
CUT_SIGNIFICANCE = 0.001
CUT_ODDS_RATIO = 3.0
"""The end of a bin has a higher bar in both respects, as the end of any trend differs somewhat from the rest."""

CellRun = tuple[int, int]
"""Neighbouring cells of a feature: the number of the first, and of the one after the last."""


@dataclass(frozen=True)
class EffectiveWeights:
    """The weight of non-defaults, and that of defaults, which is worth one independent row."""

    non_default: float
    default: float
    default_rate: float
    """The default rate of the whole sample."""

    @property
    def design_effect(self) -> float:
        """The factor by which a chi-square that takes the weights as independent rows is too large."""
        return self.default_rate * self.non_default + (1 - self.default_rate) * self.default

    def effective_rows(self, good: Floats, bad: Floats) -> tuple[Floats, Floats]:
        """Return the numbers of independent rows that these weights of non-defaults and of defaults are worth."""
        return np.maximum(good, 0) / self.non_default, np.maximum(bad, 0) / self.default


def effective_weights(sample: SampleSummary, columns: Sequence[str]) -> dict[str, EffectiveWeights]:
    """Return the effective weights for each column. Numeric columns must have been tallied."""
    if sample.observations.cluster and columns:
        cluster_effects = _cluster_effects(sample, columns)
    else:
        cluster_effects = [1.0] * len(columns)
    typical = sample.typical_weights
    default_rate = float(np.clip(sample.mean_outcome, 0, 1))
    return {
        column: EffectiveWeights(typical.non_default * effect, typical.default * effect, default_rate)
        for column, effect in zip(columns, cluster_effects, strict=True)
    }


def _cluster_effects(sample: SampleSummary, columns: Sequence[str]) -> list[float]:
    """Return each column's design effect: the clustered variance of its slope over the unclustered, and at least 1."""
    clustered = DesignMatrix.build(sample, [Feature(_neutral_coding(column, sample)) for column in columns])
    unclustered = replace(clustered, observations=replace(clustered.observations, cluster=None))
    moments = DesignMoments.of(clustered)
    means = moments.column_means
    squares = np.where(moments.varies, np.diag(moments.centred), np.inf)
    slopes = (moments.cross - means * moments.cross[INTERCEPT]) / squares
    scores = partial(_slope_scores, means, slopes, moments.mean)
    clustered_variance = np.diag(sandwich_meat(clustered, scores, len(means)).matrix)
    unclustered_variance = np.diag(sandwich_meat(unclustered, scores, len(means)).matrix)
    has_effect = moments.varies & (unclustered_variance > 0)
    effects = clustered_variance / np.where(has_effect, unclustered_variance, np.inf)
    return np.maximum(effects, 1)[1:].tolist()


def _neutral_coding(column: str, sample: SampleSummary) -> AnyTerm:
    """Return a coding of the column that ignores the outcome: a number's decile, or 0 and 1 by turns for categories."""
    if column in sample.levels:
        values = {level: float(place % 2) for place, level in enumerate(sample.levels[column].levels)}
        return LevelTerm(column=column, levels=values, missing=0.5, unseen=0.5)
    tally = sample.numbers[column].tally
    assert tally is not None
    decile_starts = prebin_starts(tally.sums[0], 10)
    edges = [*tally.low[decile_starts[1:]].tolist(), None]
    bands = tuple(Band(below=edge, value=decile) for decile, edge in enumerate(edges))
    return BandTerm(column=column, bands=bands, missing=-1)


def _slope_scores(means: Floats, slopes: Floats, mean_outcome: float, block: MatrixBlock) -> Floats:
    """Return each row's score in a separate least-squares regression of the outcome on each column."""
    centred = block.z - means[:, None]
    return centred * (block.y - mean_outcome - slopes[:, None] * centred)


def is_one_class(weight: float, total_outcome: float) -> bool:
    """Say whether the rows of a group, which have this weight and this sum of outcomes, are all 0 or all 1."""
    return min(abs(total_outcome), abs(weight - total_outcome)) <= 1e-12 * weight


def _odds_differ(good: Floats, bad: Floats, other_good: Floats, other_bad: Floats, ratio: float) -> Mask:
    """Say whether each odds ratio is above `ratio`, or below its inverse. Nothing is divided, as a count may be 0."""
    numerator = bad * other_good
    denominator = good * other_bad
    return (numerator > ratio * denominator) | (denominator > ratio * numerator)


def levels_apart(counts: Floats, totals: Floats, weights: EffectiveWeights, tests: int) -> Mask:
    """Say which groups differ from all other rows, by an exact binomial test with Bonferroni's correction for `tests`.

    `counts` has the rows and the defaults of each group, as (groups, 2), and `totals` those of the whole sample. An LGD
    lies from 0 to 1, so it varies less than a default flag of the same mean, and the test is safe for it too.
    """
    rows, defaults = counts.T
    all_rows, all_defaults = totals
    good, bad = weights.effective_rows(rows - defaults, defaults)
    other_good, other_bad = weights.effective_rows(all_rows - all_defaults - rows + defaults, all_defaults - defaults)
    other_rate = (other_bad + 0.5) / (other_good + other_bad + 1)
    upper_tail = special.betainc(np.maximum(bad, 1e-9), good + 1, other_rate)
    lower_tail = special.betainc(np.maximum(good, 1e-9), bad + 1, 1 - other_rate)
    is_material = _odds_differ(good, bad, other_good, other_bad, LEVEL_ODDS_RATIO)
    p_values = np.where(is_material, 2 * np.fmin(upper_tail, lower_tail), 1)
    ranks = np.argsort(np.argsort(p_values, kind="stable"))
    return (ranks < MAX_LEVELS_APART) & (p_values < LEVEL_SIGNIFICANCE / max(tests, 1))


def runs_apart(
    counts: Floats, starts: Sequence[int], may_cut: Mask, min_rows: float, weights: EffectiveWeights
) -> list[CellRun]:
    """Return the runs of cells that differ clearly from the rest of their bin, but are too small or have one class.

    `counts` has the rows and the defaults of each cell, and `starts` the first cell of each bin. `may_cut` marks the
    cells with which a run may start.
    """
    good = counts[:, 0] - counts[:, 1]
    bad = counts[:, 1]
    bins = list(zip(starts, [*starts[1:], len(counts)], strict=True))
    pending = list(bins)
    runs = []
    while pending:
        first, end = pending.pop()
        cells = slice(first, end)
        if cut := _clearest_cut(good[cells], bad[cells], may_cut[cells], min_rows, weights):
            pending += [(first, first + cut), (first + cut, end)]
        elif (first, end) not in bins and not is_ordinary(good[cells].sum(), bad[cells].sum(), min_rows):
            runs.append((first, end))
    return sorted(runs)


def _clearest_cut(good: Floats, bad: Floats, may_cut: Mask, min_rows: float, weights: EffectiveWeights) -> int | None:
    """Within one bin, return the cut that best sets apart an end which is too small, or has one class.

    Cuts are compared by their likelihood ratio. The result is None if the best of them is not significant.
    """
    left_good = np.cumsum(good)[:-1]
    left_bad = np.cumsum(bad)[:-1]
    right_good = np.cumsum(good[::-1])[-2::-1]
    right_bad = np.cumsum(bad[::-1])[-2::-1]
    both_are_ordinary = is_ordinary(left_good, left_bad, min_rows) & is_ordinary(right_good, right_bad, min_rows)
    is_tried = may_cut[1:] & ~both_are_ordinary
    cuts = np.flatnonzero(is_tried & _odds_differ(left_good, left_bad, right_good, right_bad, CUT_ODDS_RATIO))
    if not len(cuts):
        return None
    left_good, left_bad = weights.effective_rows(left_good[cuts], left_bad[cuts])
    right_good, right_bad = weights.effective_rows(right_good[cuts], right_bad[cuts])
    with_cut = log_likelihoods(left_good, left_bad) + log_likelihoods(right_good, right_bad)
    without_cut = log_likelihoods(left_good[:1] + right_good[:1], left_bad[:1] + right_bad[:1])
    ratios = np.round(2 * (with_cut - without_cut), 6)
    is_significant = special.chdtrc(1, ratios.max()) < CUT_SIGNIFICANCE / np.count_nonzero(is_tried)
    return int(cuts[np.argmax(ratios)]) + 1 if is_significant else None

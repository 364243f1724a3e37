"""How much a count proves, where rows are sampled or clustered; and whether a small group's outcomes set it apart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from baselcli.fit.estimation.sandwich import sandwich_meat
from baselcli.fit.features.encoding import Feature
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.fit.matrix.moments import DesignMoments
from baselcli.formulas.arrays import Floats, Mask
from baselcli.formulas.estimation.binning import is_ordinary, log_likelihoods, prebin_starts
from baselcli.model import AnyTerm, Band, BandTerm, LevelTerm
from baselcli.sample import SampleSummary

LEVEL_CHANCE, LEVEL_ODDS_RATIO, MOST_LEVELS_APART = 0.01, 2.0, 20
"""A rare category stands apart if noise does as much in 1% of features, and its odds are twice or half the rest's."""
CUT_CHANCE, CUT_ODDS_RATIO = 0.001, 3.0
"""The same for the end of a bin. The bar is higher, as the end of any trend differs somewhat from the rest."""


@dataclass(frozen=True)
class EffectiveWeights:
    """The weight of non-defaults, and of defaults, that is worth one independent row; and the overall default rate."""

    good: float
    bad: float
    rate: float

    @property
    def design_effect(self) -> float:
        """The factor by which a chi-square that takes the weights as independent rows is too large."""
        return self.rate * self.good + (1 - self.rate) * self.bad

    def rows(self, good: Floats, bad: Floats) -> tuple[Floats, Floats]:
        return np.maximum(good, 0) / self.good, np.maximum(bad, 0) / self.bad


def _probe(column: str, sample: SampleSummary) -> AnyTerm:
    """A coding of the column that ignores the outcome: a number's decile, or 0 and 1 by turns for categories."""
    if column in sample.levels:
        values = {level: float(place % 2) for place, level in enumerate(sample.levels[column].levels)}
        return LevelTerm(column=column, levels=values, missing=0.5, unseen=0.5)
    tally = sample.numbers[column].tally
    assert tally is not None
    edges = [*tally.low[prebin_starts(tally.sums[0], 10)[1:]].tolist(), None]
    bands = tuple(Band(below=edge, value=place) for place, edge in enumerate(edges))
    return BandTerm(column=column, bands=bands, missing=-1)


def _slope_scores(means: Floats, slopes: Floats, mean: float, block: MatrixBlock) -> Floats:
    centred = block.z - means[:, None]
    return centred * (block.y - mean - slopes[:, None] * centred)


def _cluster_effects(sample: SampleSummary, columns: Sequence[str]) -> list[float]:
    """For each column, the clustered variance of its slope over the unclustered one, and at least 1."""
    design = DesignMatrix.build(sample, [Feature(_probe(column, sample)) for column in columns])
    moments = DesignMoments.of(design)
    means, squares = moments.gram[0] / moments.weight, np.where(moments.varies, np.diag(moments.centred), np.inf)
    scores = partial(_slope_scores, means, (moments.cross - means * moments.cross[0]) / squares, moments.mean)
    by_row = replace(design, observations=replace(design.observations, cluster=None))
    clustered, independent = (np.diag(sandwich_meat(each, scores, len(means)).matrix) for each in (design, by_row))
    return np.maximum(clustered / np.where(moments.varies & (independent > 0), independent, np.inf), 1)[1:].tolist()


def effective_weights(sample: SampleSummary, columns: Sequence[str]) -> dict[str, EffectiveWeights]:
    """Columns of numbers must have been tallied."""
    effects = _cluster_effects(sample, columns) if sample.observations.cluster and columns else [1.0] * len(columns)
    (good, bad), rate = sample.typical_weights, float(np.clip(sample.totals[1] / sample.totals[0], 0, 1))
    return {column: EffectiveWeights(good * k, bad * k, rate) for column, k in zip(columns, effects, strict=True)}


def _odds_apart(good: Floats, bad: Floats, other_good: Floats, other_bad: Floats, ratio: float) -> Mask:
    ours, theirs = bad * other_good, good * other_bad
    return (ours > ratio * theirs) | (theirs > ratio * ours)


def levels_apart(counts: Floats, totals: Floats, evidence: EffectiveWeights, tries: int) -> Mask:
    """Which of these groups differ from all other rows, by an exact binomial test. `counts` is (groups, 2).

    An LGD lies from 0 to 1, so it varies less than a default flag of the same mean, and the test is safe for it too.
    """
    good, bad = evidence.rows(counts[:, 0] - counts[:, 1], counts[:, 1])
    other_good, other_bad = evidence.rows(totals[0] - totals[1] - counts[:, 0] + counts[:, 1], totals[1] - counts[:, 1])
    rate = (other_bad + 0.5) / (other_good + other_bad + 1)
    as_many = special.betainc(np.maximum(bad, 1e-9), good + 1, rate)
    as_few = special.betainc(np.maximum(good, 1e-9), bad + 1, 1 - rate)
    p_values = np.where(
        _odds_apart(good, bad, other_good, other_bad, LEVEL_ODDS_RATIO), 2 * np.fmin(as_many, as_few), 1
    )
    strongest = np.argsort(np.argsort(p_values, kind="stable")) < MOST_LEVELS_APART
    return strongest & (p_values < LEVEL_CHANCE / max(tries, 1))


def _clearest_cut(good: Floats, bad: Floats, may_cut: Mask, min_rows: float, evidence: EffectiveWeights) -> int | None:
    """Within one bin, the cut that best sets apart an end which is too small, or has one class."""
    left_good, left_bad = np.cumsum(good)[:-1], np.cumsum(bad)[:-1]
    right_good, right_bad = np.cumsum(good[::-1])[-2::-1], np.cumsum(bad[::-1])[-2::-1]
    are_ordinary = is_ordinary(left_good, left_bad, min_rows) & is_ordinary(right_good, right_bad, min_rows)
    tried = may_cut[1:] & ~are_ordinary
    if not len(cuts := np.flatnonzero(tried & _odds_apart(left_good, left_bad, right_good, right_bad, CUT_ODDS_RATIO))):
        return None
    left, right = evidence.rows(left_good[cuts], left_bad[cuts]), evidence.rows(right_good[cuts], right_bad[cuts])
    whole = log_likelihoods(left[0][:1] + right[0][:1], left[1][:1] + right[1][:1])
    ratios = np.round(2 * (log_likelihoods(*left) + log_likelihoods(*right) - whole), 6)
    is_clear = special.chdtrc(1, ratios.max()) < CUT_CHANCE / np.count_nonzero(tried)
    return int(cuts[np.argmax(ratios)]) + 1 if is_clear else None


def runs_apart(
    counts: Floats, starts: Sequence[int], may_cut: Mask, min_rows: float, evidence: EffectiveWeights
) -> list[tuple[int, int]]:
    """Runs of cells that are no ordinary bin, but whose defaults differ clearly from those of the rest of their bin."""
    good, bad = counts[:, 0] - counts[:, 1], counts[:, 1]
    bins = list(zip(starts, [*starts[1:], len(counts)], strict=True))
    pending, runs = list(bins), []
    while pending:
        first, end = pending.pop()
        if cut := _clearest_cut(good[first:end], bad[first:end], may_cut[first:end], min_rows, evidence):
            pending += [(first, first + cut), (first + cut, end)]
        elif (first, end) not in bins and not is_ordinary(good[first:end].sum(), bad[first:end].sum(), min_rows):
            runs.append((first, end))
    return sorted(runs)

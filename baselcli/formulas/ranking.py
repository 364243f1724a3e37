"""Discriminatory power: how well scores rank defaults above non-defaults.

A default and a non-default with equal scores count as half a correct pair, and a curve crosses equal scores in one
step.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import Tally


@dataclass(frozen=True)
class RankSums:
    """The sums over a range of scores from which the AUC, DeLong's variance of it, and the K-S statistic follow."""

    defaults: float
    survivors: float
    placement: float
    default_squares: float
    survivor_squares: float
    ks: float
    ks_score: float

    @classmethod
    def of(
        cls, tally: Tally, before: tuple[float, float] = (0, 0), totals: tuple[float, float] | None = None
    ) -> "RankSums":
        """Take the sums from a tally of rows and defaults by score.

        If the tally is one range of many, `before` gives the defaults and survivors with higher scores, and `totals`
        those of the whole sample. The whole sample must have both.
        """
        bad = tally.sums[1, ::-1]
        good = tally.sums[0, ::-1] - bad
        all_bad, all_good = totals or (bad.sum(), good.sum())
        bad_share = (before[0] + np.cumsum(bad)) / all_bad
        good_share = (before[1] + np.cumsum(good)) / all_good
        gaps = np.abs(bad_share - good_share)
        widest = int(np.argmax(gaps))
        # DeLong's placements, less a half: the share of the other class that each row is ranked correctly against.
        by_default = 0.5 - good_share + good / (2 * all_good)
        by_survivor = bad_share - bad / (2 * all_bad) - 0.5
        weighted = bad * by_default
        return cls(
            float(bad.sum()),
            float(good.sum()),
            float(weighted.sum()),
            float(weighted @ by_default),
            float(good * by_survivor @ by_survivor),
            float(gaps[widest]),
            float(tally.low[::-1][widest]),
        )

    def __add__(self, other: "RankSums") -> "RankSums":
        wider = self if self.ks >= other.ks else other
        return RankSums(
            self.defaults + other.defaults,
            self.survivors + other.survivors,
            self.placement + other.placement,
            self.default_squares + other.default_squares,
            self.survivor_squares + other.survivor_squares,
            wider.ks,
            wider.ks_score,
        )

    @property
    def auc(self) -> float:
        return 0.5 + self.placement / self.defaults

    @property
    def auc_std_error(self) -> float | None:
        """Return DeLong's standard error, or None if there is only one default or one survivor.

        It is `sqrt(var(V10)/defaults + var(V01)/survivors)` (ECB validation reporting, Annex 3.1).
        """
        if min(self.defaults, self.survivors) <= 1:
            return None
        classes = ((self.default_squares, self.defaults), (self.survivor_squares, self.survivors))
        return math.sqrt(max(0.0, sum((squares / n - (self.auc - 0.5) ** 2) / (n - 1) for squares, n in classes)))


def tally_outcomes(scores: Floats, outcomes: Floats, weights: Floats | None, limit: int | None) -> Tally:
    """Count the rows and the defaults at each score."""
    if weights is None:
        return Tally.of_counts(scores, outcomes == 1, limit)
    return Tally.of(scores, [weights, weights * outcomes], limit)


def auc(scores: ArrayLike, defaulted: ArrayLike) -> float:
    """Return the area under the ROC curve: the chance that a default has a higher score than a non-default.

    A higher score means more risk, as a PD does. The Gini coefficient, or accuracy ratio, is `2·AUC − 1`.

    >>> auc([0.01, 0.02, 0.05, 0.10], [0, 1, 0, 1])
    0.75
    """
    return _rank_sums(scores, defaulted).auc


def ks_statistic(scores: ArrayLike, defaulted: ArrayLike) -> float:
    """Return the Kolmogorov-Smirnov statistic: the widest gap between the score distributions of the two outcomes.

    >>> ks_statistic([0.01, 0.02, 0.05, 0.10], [0, 1, 0, 1])
    0.5
    """
    return _rank_sums(scores, defaulted).ks


def _rank_sums(scores: ArrayLike, defaulted: ArrayLike) -> RankSums:
    scores, defaulted = np.asarray(scores, float), np.asarray(defaulted, float)
    if scores.ndim != 1 or scores.shape != defaulted.shape or np.isnan(scores).any():
        raise InputError("Give one score for each outcome, with none missing.")
    if set(np.unique(defaulted)) != {0, 1}:
        raise InputError("The outcomes must be 1 for a default and 0 for none, and both must occur.")
    return RankSums.of(tally_outcomes(scores, defaulted, weights=None, limit=None))


def entropy_ratio(rows: Floats, defaults: Floats) -> float | None:
    """Return Sobehart, Keenan and Stein's conditional information entropy ratio (CIER).

    It is `1 − Σ (n_i/n)·H(r_i) / H(r)`, where H is the entropy of a default rate.
    """

    def entropy(rate: Floats) -> Floats:
        both = np.stack([rate, 1 - rate])
        return -(both * np.log(np.where(both > 0, both, 1))).sum(axis=0)

    overall = float(entropy(np.array(defaults.sum() / rows.sum())))
    return 1 - float(rows @ entropy(defaults / rows)) / rows.sum() / overall if overall else None

"""How well scores rank defaults. Equal scores count a half, and are crossed in one step."""

import math
from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import Tally


@dataclass(frozen=True)
class RankSums:
    """Sums over a range of scores, riskiest first, from which AUC, its DeLong variance and K-S follow."""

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
        """`tally` sums rows and defaults. If it is one range of many, `before` gives the defaults and survivors with
        higher scores, and `totals` those of the whole sample. Both classes must occur in the whole."""
        bad = tally.sums[1, ::-1]
        good = tally.sums[0, ::-1] - bad
        all_bad, all_good = totals or (bad.sum(), good.sum())
        bad_share, good_share = (before[0] + np.cumsum(bad)) / all_bad, (before[1] + np.cumsum(good)) / all_good
        gaps = np.abs(bad_share - good_share)
        widest = int(np.argmax(gaps))
        # DeLong's placements, less a half: the share of the other class that each row is ranked correctly against.
        by_default, by_survivor = 0.5 - good_share + good / (2 * all_good), bad_share - bad / (2 * all_bad) - 0.5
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
        """`sqrt(var(V10)/n_def + var(V01)/n_surv)` (ECB validation reporting, Annex 3.1); None with one of a class."""
        if min(self.defaults, self.survivors) <= 1:
            return None
        classes = ((self.default_squares, self.defaults), (self.survivor_squares, self.survivors))
        return math.sqrt(max(0.0, sum((squares / n - (self.auc - 0.5) ** 2) / (n - 1) for squares, n in classes)))


def tally_outcomes(scores: Floats, outcomes: Floats, weights: Floats | None, limit: int | None) -> Tally:
    """Rows and defaults by score."""
    if weights is None:
        return Tally.of_counts(scores, outcomes == 1, limit)
    return Tally.of(scores, [weights, weights * outcomes], limit)


def entropy_ratio(rows: Floats, defaults: Floats) -> float | None:
    """Sobehart, Keenan and Stein's CIER over buckets: `1 − Σ (n_i/n)·H(r_i) / H(r)`."""

    def entropy(rate: Floats) -> Floats:
        both = np.stack([rate, 1 - rate])
        return -(both * np.log(np.where(both > 0, both, 1))).sum(axis=0)

    overall = float(entropy(np.array(defaults.sum() / rows.sum())))
    return 1 - float(rows @ entropy(defaults / rows)) / rows.sum() / overall if overall else None

"""How well scores rank defaults: Morrison's buckets, AUC, K-S and the power curve."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.ranking import RankSums, entropy_ratio
from baselcli.results import whole
from baselcli.sample import ACTUAL, Level, SampleRows, column_of, levels_from, values_in, weights_of
from baselcli.tables import Chunk
from baselcli.validate.pd.delong import auc_design_effect
from baselcli.validate.pd.discrimination import Cuts, discrimination
from baselcli.validate.verdicts.findings import Finding, Ranking
from baselcli.validate.verdicts.lights import LightsSpec

LEAST_DEFAULTS = 5
"""With fewer of either class, an AUC is reported but not judged."""
_CURVE_POINTS = 400


@dataclass(frozen=True)
class ScoreBucket:
    """The cumulative figures are shares of all defaults, and of all non-defaults."""

    bucket: int
    min_pd: float
    max_pd: float
    defaults: float
    non_defaults: float
    cum_defaults: float | None
    cum_non_defaults: float | None
    difference: float | None


class PowerCurve(NamedTuple):
    """Cumulated from the riskiest."""

    rows: Floats
    defaults: Floats


class _Counts(NamedTuple):
    n: float
    defaults: float
    fractional_weights: int


@dataclass(frozen=True)
class PdRanking:
    """What needs both classes is None with only one."""

    n: float
    defaults: float
    ranks: RankSums | None
    auc_std_error: float | None
    buckets: list[ScoreBucket]
    bucket_score_sums: Floats
    top_rows: float
    top_defaults: float
    curve: PowerCurve

    @property
    def auc(self) -> float | None:
        return self.ranks.auc if self.ranks else None

    @property
    def ks(self) -> float | None:
        return self.ranks.ks if self.ranks else None

    @property
    def top_capture(self) -> float | None:
        return self.top_defaults / self.defaults if self.ranks else None

    @property
    def top_non_defaults(self) -> float | None:
        return (self.top_rows - self.top_defaults) / (self.n - self.defaults) if self.ranks else None

    @property
    def bucket_ks(self) -> float | None:
        return max(abs(each.difference or 0.0) for each in self.buckets) if self.ranks else None

    @property
    def cier(self) -> float | None:
        bad, good = np.array([(each.defaults, each.non_defaults) for each in self.buckets], float).T
        return entropy_ratio(bad + good, bad) if self.ranks else None

    @property
    def to_judge(self) -> Ranking | None:
        if (
            self.auc is None
            or self.auc_std_error is None
            or min(self.defaults, self.n - self.defaults) < LEAST_DEFAULTS
        ):
            return None
        return Ranking("auc", self.auc, self.auc_std_error)

    def finding(self, spec: LightsSpec) -> Finding:
        if self.to_judge is None:
            has = f"{counted(self.defaults, 'default')} among {counted(self.n, 'row')}"
            return Finding(None, f"The ranking is not assessed: the sample has {has}.", code="ranking")
        return self.to_judge.finding(spec)


def rank_pds(rows: SampleRows, score: str, buckets: int = 20, sign: int = 1) -> PdRanking | None:
    """None if there are no rows. A `sign` of −1 says that the column holds a score negated."""
    counts: _Counts = rows.sum(_count)
    n = counts.n
    if not n:
        return None
    # Bucket k ends at row floor(n·k/20), extended so that equal scores stay together.
    ends, top = n * np.arange(1, buckets + 1) / buckets, n / 10
    if not counts.fractional_weights:
        ends, top = np.floor(ends + 1e-9), n // 10 or top
    ends, along_curve = ends[ends > 0], np.linspace(0, n, _CURVE_POINTS + 1)[1:]
    found = discrimination(rows, score, np.concatenate([ends, [top], along_curve]))
    parts = np.split(np.stack(found.cuts), [len(ends), len(ends) + 1], axis=1)
    at_ends, at_top, on_curve = (Cuts(*part) for part in parts)
    error = found.ranks.auc_std_error if found.ranks else None
    return PdRanking(
        n=n,
        defaults=counts.defaults,
        ranks=found.ranks,
        auc_std_error=None if error is None else error * math.sqrt(auc_design_effect(rows, score)),
        buckets=_buckets(at_ends, found.highest, sign),
        bucket_score_sums=np.diff(at_ends.score_sum[np.diff(at_ends.rows, prepend=0) > 0], prepend=0),
        top_rows=top,
        top_defaults=float(at_top.exact_defaults[0]),
        curve=PowerCurve(np.append(0, along_curve), np.append(0, on_curve.exact_defaults)),
    )


def _count(chunk: Chunk) -> _Counts:
    weights = weights_of(chunk)
    return _Counts(
        float(weights.sum()),
        float(weights @ column_of(chunk, ACTUAL)),
        int(np.count_nonzero(weights != np.floor(weights))),
    )


def _buckets(cuts: Cuts, highest: float, sign: float) -> list[ScoreBucket]:
    """Those that are not empty."""
    kept = np.flatnonzero(np.diff(cuts.rows, prepend=0) > 0)
    bad_so_far, good_so_far = cuts.defaults[kept], (cuts.rows - cuts.defaults)[kept]
    bad, good = np.diff(bad_so_far, prepend=0), np.diff(good_so_far, prepend=0)
    tops, bottoms = np.append(highest, cuts.next_score[kept][:-1]), cuts.score[kept]
    buckets = []
    for at in range(len(kept)):
        of_bad = float(bad_so_far[at] / bad_so_far[-1]) if bad_so_far[-1] else None
        of_good = float(good_so_far[at] / good_so_far[-1]) if good_so_far[-1] else None
        low, high = sorted((float(sign * tops[at]), float(sign * bottoms[at])))
        difference = None if of_bad is None or of_good is None else of_bad - of_good
        buckets.append(ScoreBucket(at + 1, low, high, whole(bad[at]), whole(good[at]), of_bad, of_good, difference))
    return buckets


def bucket_levels(rows: SampleRows, score: str, ranking: PdRanking) -> list[Level]:
    bad, good = np.array([(each.defaults, each.non_defaults) for each in ranking.buckets], float).T
    sums = np.column_stack([bad + good, ranking.bucket_score_sums, bad, np.full(len(bad), np.nan)])
    bucket_of = partial(_bucket_of, score, np.array([each.min_pd for each in reversed(ranking.buckets)]))
    return levels_from(sums, rows, values_in(score), bucket_of, is_pd=True)


def _bucket_of(score: str, lows: Floats, chunk: Chunk) -> Integers:
    return len(lows) - np.searchsorted(lows, column_of(chunk, score), "right")

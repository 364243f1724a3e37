"""How well scores rank defaults: Morrison's buckets, the AUC, K-S and the power curve (CAP)."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.ranking import RankSums, entropy_ratio
from baselcli.results import whole
from baselcli.sample import (
    ACTUAL,
    WEIGHT,
    MeanComparison,
    SampleRows,
    column_of,
    compare_summed_means,
    optional_column_of,
    values_in,
)
from baselcli.tables import Chunk, Totals, sum_all
from baselcli.validate.pd.delong import auc_design_effect
from baselcli.validate.pd.discrimination import CurvePoints, measure_discrimination
from baselcli.validate.pd.records import PowerCurve, ScoreBucket
from baselcli.validate.pipeline.years import with_years
from baselcli.validate.verdicts.findings import Finding
from baselcli.validate.verdicts.lights import LightsSpec
from baselcli.validate.verdicts.ranking import AucEstimate, ranking_not_assessed

MIN_CLASS_SIZE = 5
"""With fewer defaults, or fewer non-defaults, an AUC is reported but not judged."""
_POWER_CURVE_POINTS = 400


@dataclass(frozen=True)
class PdRanking:
    """The measures of how well a score ranks defaults. Those that need both classes are None if there is only one."""

    n: float
    defaults: float
    ranks: RankSums | None
    auc_std_error: float | None
    buckets: list[ScoreBucket]
    """The buckets that have rows, riskiest first."""
    bucket_score_sums: Floats
    top_rows: float
    """The number of rows in the riskiest tenth."""
    top_defaults: float
    curve: PowerCurve

    @property
    def non_defaults(self) -> float:
        return self.n - self.defaults

    @property
    def default_rate(self) -> float:
        return self.defaults / self.n

    @property
    def auc(self) -> float | None:
        return self.ranks.auc if self.ranks else None

    @property
    def ks(self) -> float | None:
        return self.ranks.ks if self.ranks else None

    @property
    def top_capture(self) -> float | None:
        """Return the share of all defaults that is in the riskiest tenth of the rows."""
        return self.top_defaults / self.defaults if self.ranks else None

    @property
    def top_non_defaults(self) -> float | None:
        """Return the share of all non-defaults that is in the riskiest tenth of the rows."""
        return (self.top_rows - self.top_defaults) / self.non_defaults if self.ranks else None

    @property
    def bucket_ks(self) -> float | None:
        """Return the K-S statistic when the two distributions are compared at the ends of the buckets only."""
        return max(abs(bucket.difference or 0.0) for bucket in self.buckets) if self.ranks else None

    @property
    def bucket_rows(self) -> Floats:
        return np.array([bucket.defaults + bucket.non_defaults for bucket in self.buckets], float)

    @property
    def bucket_defaults(self) -> Floats:
        return np.array([bucket.defaults for bucket in self.buckets], float)

    @property
    def cier(self) -> float | None:
        """Return the conditional information entropy ratio (CIER) over the buckets."""
        return entropy_ratio(self.bucket_rows, self.bucket_defaults) if self.ranks else None

    @property
    def auc_to_judge(self) -> AucEstimate | None:
        """Return the AUC if each class has enough rows for it to count in the verdict."""
        if self.auc is None or self.auc_std_error is None:
            return None
        if min(self.defaults, self.non_defaults) < MIN_CLASS_SIZE:
            return None
        return AucEstimate("auc", self.auc, self.auc_std_error)

    def judge(self, spec: LightsSpec) -> Finding:
        """Return the finding on the ranking of the whole sample."""
        if self.auc_to_judge:
            return self.auc_to_judge.judge(spec)
        size = f"{counted(self.defaults, 'default')} among {counted(self.n, 'row')}"
        return ranking_not_assessed(f"the sample has {size}")


class _SampleSize(NamedTuple):
    totals: Totals
    fractional_weights: int
    """The number of rows whose weight is not a whole number."""


def rank_pds(rows: SampleRows, score: str, buckets: int = 1, sign: int = 1) -> PdRanking | None:
    """Measure how well the column `score` ranks the defaults. Return None if there are no rows.

    A higher value in the column is riskier. A `sign` of −1 says that the column holds the user's score negated.
    """
    size: _SampleSize = rows.sum(_count_rows)
    n = size.totals.n
    if not n:
        return None
    bucket_ends, top_rows = _bucket_ends_and_top_tenth(n, buckets, whole_rows=not size.fractional_weights)
    curve_rows = np.linspace(0, n, _POWER_CURVE_POINTS + 1)[1:]
    discrimination = measure_discrimination(rows, score, np.concatenate([bucket_ends, [top_rows], curve_rows]))

    top = len(bucket_ends)
    at_bucket_ends = _without_empty_buckets(discrimination.points.take(slice(top)))
    defaults_reached = discrimination.points.interpolated_defaults
    std_error = discrimination.ranks.auc_std_error if discrimination.ranks else None
    if std_error is not None:
        std_error *= math.sqrt(auc_design_effect(rows, score))
    return PdRanking(
        n=n,
        defaults=size.totals.defaults,
        ranks=discrimination.ranks,
        auc_std_error=std_error,
        buckets=_bucket_table(at_bucket_ends, discrimination.highest_score, sign),
        bucket_score_sums=np.diff(at_bucket_ends.score_sum, prepend=0),
        top_rows=top_rows,
        top_defaults=float(defaults_reached[top]),
        curve=PowerCurve(np.append(0, curve_rows), np.append(0, defaults_reached[top + 1 :])),
    )


def _count_rows(chunk: Chunk) -> _SampleSize:
    weights = optional_column_of(chunk, WEIGHT)
    fractional_weights = 0 if weights is None else int(np.count_nonzero(weights != np.floor(weights)))
    return _SampleSize(sum_all(len(chunk), weights, defaults=column_of(chunk, ACTUAL)), fractional_weights)


def _bucket_ends_and_top_tenth(n: float, buckets: int, *, whole_rows: bool) -> tuple[Floats, float]:
    """Return the number of rows up to the end of each bucket, and the number in the riskiest tenth.

    Bucket k ends at row `floor(n·k / buckets)`. It is later extended, so that equal scores stay together.
    """
    ends = n * np.arange(1, buckets + 1) / buckets
    top_rows = n / 10
    if whole_rows:
        ends = np.floor(ends + 1e-9)
        if n >= 10:
            top_rows = n // 10
    return ends[ends > 0], top_rows


def _without_empty_buckets(at_ends: CurvePoints) -> CurvePoints:
    """Drop the buckets whose rows have all gone to an earlier bucket, because they tie with its last score."""
    return at_ends.take(np.flatnonzero(np.diff(at_ends.rows, prepend=0) > 0))


def _bucket_table(at_ends: CurvePoints, highest_score: float, sign: float) -> list[ScoreBucket]:
    """Make the bucket table from the cumulative sums at the end of each bucket."""
    cumulative_non_defaults = at_ends.rows - at_ends.defaults
    defaults = np.diff(at_ends.defaults, prepend=0)
    non_defaults = np.diff(cumulative_non_defaults, prepend=0)
    default_shares = _shares_of_last(at_ends.defaults)
    non_default_shares = _shares_of_last(cumulative_non_defaults)
    first_scores = sign * np.append(highest_score, at_ends.next_score[:-1])
    last_scores = sign * at_ends.last_score

    buckets = []
    for index, (of_defaults, of_non_defaults) in enumerate(zip(default_shares, non_default_shares, strict=True)):
        bucket = ScoreBucket(
            bucket=index + 1,
            min_pd=float(min(first_scores[index], last_scores[index])),
            max_pd=float(max(first_scores[index], last_scores[index])),
            defaults=whole(defaults[index]),
            non_defaults=whole(non_defaults[index]),
            cum_defaults=of_defaults,
            cum_non_defaults=of_non_defaults,
            difference=None if of_defaults is None or of_non_defaults is None else of_defaults - of_non_defaults,
        )
        buckets.append(bucket)
    return buckets


def _shares_of_last(cumulative: Floats) -> list[float | None]:
    """Return cumulative counts as shares of their total. They are all None if the total is 0."""
    total = cumulative[-1]
    return (cumulative / total).tolist() if total else [None] * len(cumulative)


def levels_by_bucket(rows: SampleRows, score: str, ranking: PdRanking) -> list[MeanComparison]:
    """Return the predicted and observed defaults in each bucket, from the sums that the ranking already has."""
    unknown_squared_gaps = np.full(len(ranking.buckets), np.nan)
    sums = [ranking.bucket_rows, ranking.bucket_score_sums, ranking.bucket_defaults, unknown_squared_gaps]
    lowest_scores = np.array([bucket.min_pd for bucket in reversed(ranking.buckets)])
    bucket_of = partial(_bucket_of, score, lowest_scores)
    levels = compare_summed_means(np.column_stack(sums), rows, values_in(score), bucket_of, is_pd=True)
    return with_years(levels, rows, score, bucket_of, is_pd=True)


def _bucket_of(score: str, lowest_scores: Floats, chunk: Chunk) -> Integers:
    """Return each row's bucket, counted from the riskiest. `lowest_scores` has each bucket's, in rising order."""
    return len(lowest_scores) - np.searchsorted(lowest_scores, column_of(chunk, score), "right")

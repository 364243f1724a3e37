"""The exact AUC, K-S and cumulative default curve of a table of any size.

The scores are cut into ranges, and each range is sorted alone. A range needs only the totals of the riskier ranges to
give its share of every statistic.
"""

from dataclasses import dataclass
from functools import partial, reduce
from operator import add
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.numerics.tally import Tally
from baselcli.formulas.ranking import RankSums
from baselcli.sample import SampleRows
from baselcli.validate.pd.score_ranges import ScoreRange, score_ranges

_ROUNDING = 1e-11
"""A cumulative sum of weights may fall short of its true value by this share of the total."""


class CurvePoints(NamedTuple):
    """Points of the cumulative curve, which runs from the riskiest score to the safest.

    Each point is asked for as a number of rows. Rows with equal scores cannot be put in order, so the sums run on to
    the end of the group of equal scores that reaches that number.
    """

    rows: Floats
    defaults: Floats
    score_sum: Floats
    last_score: Floats
    """The score of the last rows that are included."""
    next_score: Floats
    """The score of the first rows that are not included. It is NaN at the end of the sample."""
    interpolated_defaults: Floats
    """The defaults in exactly the rows asked for, if a group of equal scores is crossed in a straight line."""

    def take(self, positions: slice | Integers) -> "CurvePoints":
        return CurvePoints(*(values[positions] for values in self))


@dataclass(frozen=True)
class Discrimination:
    """How well a score separates defaults from non-defaults."""

    ranks: RankSums | None
    """The sums behind the AUC and K-S. They are None if the sample has only one class."""
    highest_score: float
    points: CurvePoints


class _RowsAndDefaults(NamedTuple):
    rows: float
    defaults: float

    @property
    def by_class(self) -> tuple[float, float]:
        """Return the defaults and the non-defaults."""
        return self.defaults, self.rows - self.defaults


class _RangeTask(NamedTuple):
    """One range, with the totals of all riskier ranges and the points of the curve that lie within it."""

    score_range: ScoreRange
    riskier: _RowsAndDefaults
    wanted_rows: Floats


class _RangeShare(NamedTuple):
    """What one range adds to the statistics. The `score_sum` of its points starts from 0."""

    ranks: RankSums | None
    highest_score: float
    score_sum: float
    points: CurvePoints


def measure_discrimination(rows: SampleRows, score: str, wanted_rows: Floats) -> Discrimination:
    """Rank the rows by the column `score`, and find a point of the curve for each of `wanted_rows`.

    `wanted_rows` holds numbers of rows above 0, in any order. The points come in the same order.
    """
    rising = score_ranges(rows, score)
    ranges = rising.ranges[::-1]
    range_rows = rising.rows[::-1]
    range_defaults = rising.defaults[::-1]
    cumulative_rows = np.cumsum(range_rows)
    cumulative_defaults = np.cumsum(range_defaults)
    total = _RowsAndDefaults(cumulative_rows[-1], cumulative_defaults[-1])

    range_of_point = _first_to_reach(cumulative_rows, wanted_rows, total.rows)
    riskier_rows = cumulative_rows - range_rows
    riskier_defaults = cumulative_defaults - range_defaults
    tasks = []
    for number, score_range in enumerate(ranges):
        riskier = _RowsAndDefaults(riskier_rows[number], riskier_defaults[number])
        tasks.append(_RangeTask(score_range, riskier, wanted_rows[range_of_point == number]))
    shares = list(rows.table.runtime.map(partial(_scan_range, total), tasks, "Ranking"))

    rank_sums = [share.ranks for share in shares if share.ranks is not None]
    return Discrimination(
        ranks=reduce(add, rank_sums) if rank_sums else None,
        highest_score=shares[0].highest_score,
        points=_join_points(shares, range_of_point),
    )


def _first_to_reach(cumulative_rows: Floats, wanted_rows: Floats, total_rows: float) -> Integers:
    """Return the first position at which the cumulative rows reach each wanted number."""
    positions = np.searchsorted(cumulative_rows, wanted_rows - _ROUNDING * total_rows)
    return np.minimum(positions, len(cumulative_rows) - 1)


def _scan_range(total: _RowsAndDefaults, task: _RangeTask) -> _RangeShare:
    """Sort one range, and return its share of the statistics."""
    tally = task.score_range.tally()
    has_both_classes = min(total.by_class) > 1e-12 * total.rows
    return _RangeShare(
        ranks=RankSums.of(tally, task.riskier.by_class, total.by_class) if has_both_classes else None,
        highest_score=float(tally.low[-1]),
        score_sum=float(tally.sums[0] @ tally.low),
        points=_points_in_range(tally, task.riskier, task.wanted_rows, total.rows),
    )


def _points_in_range(tally: Tally, riskier: _RowsAndDefaults, wanted_rows: Floats, total_rows: float) -> CurvePoints:
    if not len(wanted_rows):
        return CurvePoints(*np.zeros((len(CurvePoints._fields), 0)))
    scores = tally.low[::-1]
    rows, defaults = tally.sums[:, ::-1]
    cumulative_rows = riskier.rows + np.cumsum(rows)
    cumulative_defaults = riskier.defaults + np.cumsum(defaults)
    last = _first_to_reach(cumulative_rows, wanted_rows, total_rows)
    extra_rows = cumulative_rows[last] - wanted_rows
    return CurvePoints(
        rows=cumulative_rows[last],
        defaults=cumulative_defaults[last],
        score_sum=np.cumsum(rows * scores)[last],
        last_score=scores[last],
        next_score=np.append(scores, np.nan)[last + 1],
        interpolated_defaults=cumulative_defaults[last] - extra_rows * defaults[last] / rows[last],
    )


def _join_points(shares: list[_RangeShare], range_of_point: Integers) -> CurvePoints:
    """Put the ranges' points back in the order asked for, and fill in what a range cannot know of the others."""
    in_range_order = CurvePoints(*np.concatenate([share.points for share in shares], axis=1))
    points = in_range_order.take(np.argsort(np.argsort(range_of_point, kind="stable")))
    riskier_score_sums = np.append(0, np.cumsum([share.score_sum for share in shares]))
    first_scores = np.array([*(share.highest_score for share in shares), np.nan])
    ends_its_range = np.isnan(points.next_score)
    return points._replace(
        score_sum=points.score_sum + riskier_score_sums[range_of_point],
        next_score=np.where(ends_its_range, first_scores[range_of_point + 1], points.next_score),
    )

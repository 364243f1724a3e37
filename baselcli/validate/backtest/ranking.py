"""How well predicted LGDs or conversion factors rank the realised ones.

The generalised AUC and CLAR come from a table of counts, whose rows are classes of the prediction and whose columns are
classes of the outcome. Spearman's correlation and the loss capture ratio come from the ranks themselves.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas import lgd_tests
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.numerics.tally import CELLS, Tally
from baselcli.sample import ACTUAL, SampleRows, column_of, optional_column_of, weights_of
from baselcli.tables import Chunk
from baselcli.validate.verdicts.lights import DEFAULT_THRESHOLDS
from baselcli.validate.verdicts.ranking import AucEstimate

EXPOSURE = "exposure"
"""The name of the exposure among the scored rows, if they have one."""
MIN_ROWS_TO_JUDGE = 10
"""With fewer rows, a generalised AUC is reported but not judged."""
_MAX_EXACT_VALUES = 4 * CELLS
"""Ranks are exact up to this many distinct values. Beyond it, values that agree in their leading digits tie."""
_CROWDED_SHARE = 0.8
"""If one of the ECB's segments has this share of the predictions, the ECB's gAUC says little about their order."""
_DECILES = 10
_ROUNDING = 1e-12

_ROWS, _LOSS_RATE, _EXPOSURE, _LOSS = range(4)
"""The position of each sum in a tally."""


class RankTallies(NamedTuple):
    """The rows, LGD, exposure and money lost, summed for each distinct prediction and for each distinct outcome."""

    by_prediction: Tally
    by_outcome: Tally


def exposures_of(chunk: Chunk) -> Floats:
    """Return each row's exposure, which is 1 if the rows have none."""
    exposures = optional_column_of(chunk, EXPOSURE)
    return np.ones(len(chunk)) if exposures is None else exposures


def weighted_exposures(chunk: Chunk) -> Floats:
    """Return each row's exposure times its weight."""
    return weights_of(chunk) * exposures_of(chunk)


def tally_ranks(score: str, chunk: Chunk) -> RankTallies:
    """Tally one chunk by the prediction in the column `score`, and by the outcome."""
    actual = column_of(chunk, ACTUAL)
    weights = weights_of(chunk)
    exposures = weights * exposures_of(chunk)
    sums = [weights, weights * actual, exposures, exposures * actual]
    return RankTallies(
        by_prediction=Tally.of(column_of(chunk, score), sums, _MAX_EXACT_VALUES),
        by_outcome=Tally.of(actual, sums, _MAX_EXACT_VALUES),
    )


@dataclass(frozen=True)
class _Classes:
    """The classes of a table of counts: the edges that cut the predictions, and those that cut the outcomes."""

    predicted_edges: Floats
    actual_edges: Floats
    closed_on_the_left: bool

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.predicted_edges) + 1, len(self.actual_edges) + 1

    def cells(self, predicted: Floats, actual: Floats) -> Integers:
        """Return the cell of each pair, as a position in the flattened table."""
        row = self._class_of(predicted, self.predicted_edges)
        column = self._class_of(actual, self.actual_edges)
        return row * self.shape[1] + column

    def _class_of(self, values: Floats, edges: Floats) -> Integers:
        if self.closed_on_the_left:
            return np.searchsorted(edges, values + _ROUNDING, "right")  # In floating point, 1 − 0.9 is just under 0.1.
        return np.searchsorted(edges, values, "left")


_ECB_SEGMENTS = _Classes(lgd_tests.SEGMENT_EDGES, lgd_tests.SEGMENT_EDGES, closed_on_the_left=True)


class _CentredRanks(NamedTuple):
    """The mid-rank of each distinct value, as a share of all rows, less a half."""

    values: Floats
    ranks: Floats
    sum_of_squares: float

    @classmethod
    def of(cls, tally: Tally) -> "_CentredRanks":
        rows = tally.sums[_ROWS]
        ranks = (np.cumsum(rows) - rows / 2) / rows.sum() - 0.5
        return cls(tally.low, ranks, float(rows @ ranks**2))

    def at(self, values: Floats) -> Floats:
        return self.ranks[np.searchsorted(self.values, values, "right") - 1]


@dataclass(frozen=True)
class _RegressionLine:
    """A straight line through the mean prediction and the mean outcome."""

    score: str
    mean_predicted: float
    mean_actual: float
    slope: float

    def squared_deviations(self, chunk: Chunk) -> Floats:
        return (column_of(chunk, self.score) - self.mean_predicted) ** 2

    def influence(self, chunk: Chunk) -> Floats:
        """Return each row's residual, times the deviation of its prediction from the mean."""
        deviations = column_of(chunk, self.score) - self.mean_predicted
        return deviations * (column_of(chunk, ACTUAL) - self.mean_actual - self.slope * deviations)

    def squared_influence(self, chunk: Chunk) -> Floats:
        return self.influence(chunk) ** 2


@dataclass(frozen=True)
class RankMeasures:
    """The measures of how well the column `score` ranks the outcomes. One that is undefined on these rows is None."""

    rows: SampleRows
    score: str
    tallies: RankTallies

    @classmethod
    def of(cls, rows: SampleRows, score: str) -> "RankMeasures":
        return cls(rows, score, rows.sum(partial(tally_ranks, score), "Validating"))

    @cached_property
    def n(self) -> float:
        """Return the number of rows, or their total weight."""
        return float(self.tallies.by_prediction.sums[_ROWS].sum())

    @property
    def outcomes_vary(self) -> bool:
        return len(self.tallies.by_outcome.low) > 1

    @property
    def has_few_pools(self) -> bool:
        """Say whether the predictions take so few values that each is a pool."""
        return len(self.tallies.by_prediction.low) <= lgd_tests.MAX_POOLS

    @cached_property
    def gauc(self) -> AucEstimate | None:
        """Return the ECB's generalised AUC: over the pools if there are few, and otherwise over its twelve segments."""
        if not self.n:
            return None
        if self.has_few_pools:
            pools = self.tallies.by_prediction.low
            return self._gauc_over(_Classes(pools[:-1], pools, closed_on_the_left=False))
        return self._gauc_over(_ECB_SEGMENTS)

    @cached_property
    def gauc_by_decile(self) -> AucEstimate | None:
        """Return the generalised AUC over deciles, if the predictions crowd into one of the ECB's segments."""
        if self.has_few_pools:
            return None
        tally = self.tallies.by_prediction
        segments = np.searchsorted(lgd_tests.SEGMENT_EDGES, tally.low, "right")
        if np.bincount(segments, tally.sums[_ROWS]).max() < _CROWDED_SHARE * self.n:
            return None
        return self._gauc_over(_Classes(self.bucket_edges(_DECILES), lgd_tests.SEGMENT_EDGES, closed_on_the_left=True))

    @cached_property
    def auc_to_judge(self) -> AucEstimate | None:
        """Return the generalised AUC that counts in the verdict. It needs enough rows, and outcomes that vary."""
        if self.n < MIN_ROWS_TO_JUDGE or not self.outcomes_vary:
            return None
        gauc = self.gauc_by_decile or self.gauc
        amber, _ = DEFAULT_THRESHOLDS["gauc"]
        return replace(gauc, slope_p_value=self._slope_p_value()) if gauc and gauc.value < amber else gauc

    def _slope_p_value(self) -> float:
        """Test that the slope of the outcomes on the predictions is at least 1, with White's standard error."""
        means = self.rows.totals(predicted=self.score, actual=ACTUAL)
        flat = _RegressionLine(self.score, means.mean("predicted"), means.mean("actual"), slope=0.0)
        moments = self.rows.totals(products=flat.influence, squares=flat.squared_deviations)
        fitted = replace(flat, slope=moments.products / moments.squares)
        variance = self.rows.totals(squares=fitted.squared_influence).squares * self.rows.design_effect(
            fitted.influence
        )
        shortfall = lgd_tests.MeanDifference(1 - fitted.slope, math.sqrt(variance) / moments.squares, df=self.n - 2)
        return shortfall.upper_tail() or 0.0

    def spearman(self) -> float | None:
        """Return Spearman's correlation, which is the correlation between the ranks of predictions and outcomes."""
        if not self.n:
            return None
        predicted = _CentredRanks.of(self.tallies.by_prediction)
        actual = _CentredRanks.of(self.tallies.by_outcome)
        spread = math.sqrt(predicted.sum_of_squares * actual.sum_of_squares)
        if spread <= _ROUNDING * self.n:
            return None
        return self.rows.sum(partial(_sum_rank_products, self.score, predicted, actual), "Ranking") / spread

    def clar(self) -> float:
        """Return the cumulative LGD accuracy ratio (CLAR) over the ECB's segments."""
        return lgd_tests.clar(self._table_of_counts(_ECB_SEGMENTS))

    def loss_capture(self, *, by_exposure: bool) -> float | None:
        """Return the loss capture ratio: the area of the model's capture curve over that of a perfect ranking."""
        size = _EXPOSURE if by_exposure else _ROWS
        loss = _LOSS if by_exposure else _LOSS_RATE
        by_prediction = self.tallies.by_prediction.sums
        by_outcome = self.tallies.by_outcome.sums
        if by_outcome[loss].sum() <= 0:
            return None
        perfect_area = lgd_tests.capture_area(by_outcome[size], by_outcome[loss])
        if perfect_area > _ROUNDING:
            return lgd_tests.capture_area(by_prediction[size], by_prediction[loss]) / perfect_area
        return None

    def bucket_edges(self, buckets: int) -> Floats:
        """Return the lowest prediction of each bucket but the first. Equal predictions stay in one bucket."""
        tally = self.tallies.by_prediction
        highest_of_buckets = tally.quantiles(np.arange(1, buckets) / buckets - _ROUNDING)
        starts = np.searchsorted(tally.low, highest_of_buckets) + 1
        return tally.low[np.unique(starts[starts < len(tally.low)])]

    def _table_of_counts(self, classes: _Classes) -> Floats:
        return self.rows.sum(partial(_count_cells, classes, self.score), "Ranking")

    def _gauc_over(self, classes: _Classes) -> AucEstimate | None:
        """Return the generalised AUC over these classes, with a standard error that allows for dependent rows."""
        gauc = lgd_tests.generalised_auc(self._table_of_counts(classes))
        if gauc is None:
            return None
        design_effect = self.rows.design_effect(partial(_influence_on_gauc, classes, self.score, gauc.influence))
        return AucEstimate("gauc", gauc.value, gauc.std_error * math.sqrt(design_effect))


def _sum_rank_products(score: str, predicted: _CentredRanks, actual: _CentredRanks, chunk: Chunk) -> float:
    return float(weights_of(chunk) * predicted.at(column_of(chunk, score)) @ actual.at(column_of(chunk, ACTUAL)))


def _cells_of(classes: _Classes, score: str, chunk: Chunk) -> Integers:
    return classes.cells(column_of(chunk, score), column_of(chunk, ACTUAL))


def _count_cells(classes: _Classes, score: str, chunk: Chunk) -> Floats:
    counts = np.bincount(_cells_of(classes, score, chunk), weights_of(chunk), math.prod(classes.shape))
    return counts.reshape(classes.shape).astype(float)


def _influence_on_gauc(classes: _Classes, score: str, influence_by_cell: Floats, chunk: Chunk) -> Floats:
    return influence_by_cell.ravel()[_cells_of(classes, score, chunk)]

"""Errors and ranking of predicted LGDs."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from baselcli.formulas import lgd_tests
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.lgd_tests import MeanGap
from baselcli.formulas.numerics.tally import CELLS, Tally
from baselcli.sample import ACTUAL, SampleRows, column_of, optional_column_of, weights_of
from baselcli.tables import Chunk
from baselcli.validate.verdicts.findings import Ranking

EXPOSURE = "exposure"
RANKED_VALUES = 4 * CELLS
"""Ranks are exact up to this many distinct values; beyond it, values that agree in their leading digits tie."""
_CROWDED = 0.8
"""With this share of the predictions in one of the ECB's segments, its gAUC says little about their order."""
_DECILES = 10


class ErrorSums(NamedTuple):
    """Each row counts by its weight, or by its weight and exposure."""

    n: float
    actual: float
    predicted: float
    squared: float
    absolute: float
    relative: float
    zeros: float

    @property
    def bias(self) -> float:
        return (self.predicted - self.actual) / self.n

    @property
    def mse(self) -> float | None:
        return self.squared / (self.n - 1) if self.n > 1 else None

    @property
    def mape(self) -> float | None:
        return self.relative / (self.n - self.zeros) if self.n - self.zeros > 1e-12 * self.n else None


class _FirstPass(NamedTuple):
    """The tallies sum rows, LGD, exposure and money lost."""

    by_row: ErrorSums
    by_exposure: ErrorSums
    by_prediction: Tally
    by_outcome: Tally


@dataclass(frozen=True)
class _Classes:
    """The rows and the columns of a table of counts: predictions and outcomes, each cut at its edges."""

    predicted_edges: Floats
    actual_edges: Floats
    closed_on_the_left: bool

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.predicted_edges) + 1, len(self.actual_edges) + 1

    def cells(self, score: str, chunk: Chunk) -> Integers:
        p, y = column_of(chunk, score), column_of(chunk, ACTUAL)
        if self.closed_on_the_left:
            p, y = p + 1e-12, y + 1e-12  # 1 − 0.9 is a shade under 0.1.
        side: Literal["left", "right"] = "right" if self.closed_on_the_left else "left"
        return np.searchsorted(self.predicted_edges, p, side) * self.shape[1] + np.searchsorted(
            self.actual_edges, y, side
        )


_ECB_SEGMENTS = _Classes(lgd_tests.SEGMENT_EDGES, lgd_tests.SEGMENT_EDGES, closed_on_the_left=True)


@dataclass(frozen=True)
class LgdMeasures:
    rows: SampleRows
    score: str
    sums: _FirstPass

    @classmethod
    def of(cls, rows: SampleRows, score: str) -> "LgdMeasures | None":
        """None if there are no rows."""
        sums: _FirstPass = rows.sum(partial(_first_pass, score), "Validating")
        return cls(rows, score, sums) if sums.by_row.n else None

    @property
    def errors(self) -> ErrorSums:
        return self.sums.by_row

    @property
    def has_exposure(self) -> bool:
        return EXPOSURE in self.rows.table.columns and self.sums.by_exposure.n > 0

    def weighted_figures(self) -> dict[str, float | None]:
        money = self.sums.by_exposure
        return {
            "mean_actual": money.actual / money.n,
            "mean_predicted": money.predicted / money.n,
            "bias": money.bias,
            "mse": money.squared / money.n,
            "rmse": math.sqrt(money.squared / money.n),
            "mad": money.absolute / money.n,
            "loss_capture": self.loss_capture(by_exposure=True),
        }

    def weighted_gap(self) -> MeanGap:
        """Realised less predicted, weighted by exposure. A few large loans leave few degrees of freedom."""
        money, mean = self.sums.by_exposure, -self.sums.by_exposure.bias
        squares: _ExposureSquares = self.rows.sum(partial(_exposure_squares, self.score, mean))
        effect = self.rows.design_effect(partial(_weighted_residuals, self.score, mean))
        effective_n = money.n**2 / squares.of_exposures / effect
        if effective_n <= 1:
            return MeanGap(mean, None, 0, "one loan holds nearly all of the exposure")
        # A large loan pulls the mean towards itself, so its own residual understates its variance.
        pooled = squares.of_exposures * (self.errors.squared / self.errors.n - self.errors.bias**2)
        variance = max(squares.of_residuals, pooled) * effect * effective_n / (effective_n - 1)
        if variance <= 1e-14 * money.squared * money.n:
            return MeanGap(mean, None, effective_n - 1, "the differences do not vary")
        return MeanGap(mean, math.sqrt(variance) / money.n, effective_n - 1)

    def loss_capture(self, *, by_exposure: bool) -> float | None:
        pair = slice(2, 4) if by_exposure else slice(0, 2)
        by_prediction, by_outcome = self.sums.by_prediction.sums[pair], self.sums.by_outcome.sums[pair]
        ideal = lgd_tests.capture_area(*by_outcome) if by_outcome[1].sum() > 0 else 0
        return lgd_tests.capture_area(*by_prediction) / ideal if ideal > 1e-12 else None

    def spearman(self) -> float | None:
        tallies = (self.sums.by_prediction, self.sums.by_outcome)
        ranks = [
            _Ranks(tally.low, (np.cumsum(tally.sums[0]) - tally.sums[0] / 2) / self.errors.n - 0.5) for tally in tallies
        ]
        spread = math.sqrt(
            math.prod(tally.sums[0] @ each.centred**2 for tally, each in zip(tallies, ranks, strict=True))
        )
        if spread <= 1e-12 * self.errors.n:
            return None
        return self.rows.sum(partial(_rank_products, self.score, ranks[0], ranks[1]), "Ranking") / spread

    def clar(self) -> float:
        return lgd_tests.clar(self._counts(_ECB_SEGMENTS))

    def gauc(self) -> Ranking | None:
        """The ECB's: over the pools if there are few, and otherwise over its twelve segments."""
        pools = self.sums.by_prediction.low
        if len(pools) <= lgd_tests.MOST_POOLS:
            return self._gauc(_Classes(pools[:-1], pools, closed_on_the_left=False))
        return self._gauc(_ECB_SEGMENTS)

    def gauc_by_decile(self) -> Ranking | None:
        """For predictions that crowd into one of the ECB's segments; None for others."""
        tally = self.sums.by_prediction
        by_segment = np.bincount(np.searchsorted(lgd_tests.SEGMENT_EDGES, tally.low, "right"), tally.sums[0])
        if len(tally.low) <= lgd_tests.MOST_POOLS or by_segment.max() < _CROWDED * self.errors.n:
            return None
        return self._gauc(_Classes(self.bucket_edges(_DECILES), lgd_tests.SEGMENT_EDGES, closed_on_the_left=True))

    def bucket_edges(self, buckets: int) -> Floats:
        """The lowest prediction of each bucket but the first. Equal predictions stay together."""
        tally = self.sums.by_prediction
        starts = np.searchsorted(tally.low, tally.quantiles(np.arange(1, buckets) / buckets - 1e-12)) + 1
        return tally.low[np.unique(starts[starts < len(tally.low)])]

    def _counts(self, classes: _Classes) -> Floats:
        return self.rows.sum(partial(_count_cells, classes, self.score), "Ranking")

    def _gauc(self, classes: _Classes) -> Ranking | None:
        if (found := lgd_tests.generalised_auc(self._counts(classes))) is None:
            return None
        effect = self.rows.design_effect(partial(_influence, classes, self.score, found.influence))
        return Ranking("gauc", found.value, found.std_error * math.sqrt(effect))


def _exposures(chunk: Chunk) -> Floats:
    return np.ones(len(chunk)) if (exposure := optional_column_of(chunk, EXPOSURE)) is None else exposure


def _first_pass(score: str, chunk: Chunk) -> _FirstPass:
    p, y, weights = column_of(chunk, score), column_of(chunk, ACTUAL), weights_of(chunk)
    money, error = weights * _exposures(chunk), np.abs(y - p)
    measures = np.stack([np.ones(len(y)), y, p, error**2, error, error / np.where(y != 0, np.abs(y), np.inf), y == 0])
    amounts = [weights, weights * y, money, money * y]
    return _FirstPass(
        ErrorSums(*(measures @ weights).tolist()),
        ErrorSums(*(measures @ money).tolist()),
        Tally.of(p, amounts, RANKED_VALUES),
        Tally.of(y, amounts, RANKED_VALUES),
    )


class _ExposureSquares(NamedTuple):
    of_exposures: float
    of_residuals: float


def _weighted_residuals(score: str, mean: float, chunk: Chunk) -> Floats:
    return _exposures(chunk) * (column_of(chunk, ACTUAL) - column_of(chunk, score) - mean)


def _exposure_squares(score: str, mean: float, chunk: Chunk) -> _ExposureSquares:
    weights = weights_of(chunk)
    return _ExposureSquares(
        float(weights @ _exposures(chunk) ** 2), float(weights @ _weighted_residuals(score, mean, chunk) ** 2)
    )


class _Ranks(NamedTuple):
    values: Floats
    centred: Floats

    def of(self, values: Floats) -> Floats:
        return self.centred[np.searchsorted(self.values, values, "right") - 1]


def _rank_products(score: str, predicted: _Ranks, actual: _Ranks, chunk: Chunk) -> float:
    return float(weights_of(chunk) * predicted.of(column_of(chunk, score)) @ actual.of(column_of(chunk, ACTUAL)))


def _count_cells(classes: _Classes, score: str, chunk: Chunk) -> Floats:
    counts = np.bincount(classes.cells(score, chunk), weights_of(chunk), math.prod(classes.shape))
    return counts.reshape(classes.shape).astype(float)


def _influence(classes: _Classes, score: str, of_cells: Floats, chunk: Chunk) -> Floats:
    return of_cells.ravel()[classes.cells(score, chunk)]

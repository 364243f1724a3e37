"""The errors of predicted LGDs, with each loan counted once and with each loan counted by its exposure."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.lgd_tests import ROUNDING, MeanDifference
from baselcli.sample import ACTUAL, SampleRows, column_of, weights_of
from baselcli.tables import Chunk, Totals, sum_all
from baselcli.validate.backtest.ranking import EXPOSURE, RankMeasures, RankTallies, exposures_of, tally_ranks
from baselcli.validate.pipeline.columns import PREDICTED


def error_measures(predicted: Floats, actual: Floats) -> dict[str, Floats]:
    """Return the terms of each loan in the sums behind the bias, MSE, MAD and MAPE.

    The relative error is `|actual − predicted| / |actual|`. It is 0 for an actual LGD of 0, which MAPE leaves out.
    """
    error = np.abs(actual - predicted)
    is_zero = actual == 0
    return {
        "actual": actual,
        "predicted": predicted,
        "squared_error": error**2,
        "absolute_error": error,
        "relative_error": error / np.where(is_zero, np.inf, np.abs(actual)),
        "zero_lgds": is_zero.astype(float),
    }


def bias_of(errors: Totals) -> float:
    """Return the mean predicted LGD less the mean actual LGD."""
    return (errors.predicted - errors.actual) / errors.n


class _LgdSums(NamedTuple):
    by_row: Totals
    by_exposure: Totals
    tallies: RankTallies


@dataclass(frozen=True)
class LgdAccuracy:
    """The sums of `error_measures` over a sample, and its measures of ranking."""

    rows: SampleRows
    by_row: Totals
    by_exposure: Totals
    """Each row counts by its weight times its exposure, so `n` is the total exposure."""
    ranks: RankMeasures

    @classmethod
    def of(cls, rows: SampleRows) -> "LgdAccuracy":
        """Sum the errors and tally the ranks in one pass."""
        sums: _LgdSums = rows.sum(_sum_errors_and_ranks, "Validating")
        return cls(rows, sums.by_row, sums.by_exposure, RankMeasures(rows, PREDICTED, sums.tallies))

    @property
    def has_exposure(self) -> bool:
        return EXPOSURE in self.rows.table.columns and self.by_exposure.n > 0

    @property
    def mape(self) -> float | None:
        """Return the mean absolute percentage error over the loans whose actual LGD is not 0."""
        non_zero = self.by_row.n - self.by_row.zero_lgds
        return self.by_row.relative_error / non_zero if non_zero > 1e-12 * self.by_row.n else None

    def weighted_figures(self) -> dict[str, float | None]:
        """Return the figures in which each loan counts by its exposure."""
        errors = self.by_exposure
        return {
            "mean_actual": errors.mean("actual"),
            "mean_predicted": errors.mean("predicted"),
            "bias": bias_of(errors),
            "mse": errors.mean("squared_error"),
            "rmse": math.sqrt(errors.mean("squared_error")),
            "mad": errors.mean("absolute_error"),
            "loss_capture": self.ranks.loss_capture(by_exposure=True),
        }

    def weighted_gap(self) -> MeanDifference:
        """Return the exposure-weighted mean of realised less predicted LGDs, with its standard error.

        The effective number of loans is `(Σ exposure)² / Σ exposure²`, over the design effect. A few large loans
        therefore leave few degrees of freedom.
        """
        total_exposure = self.by_exposure.n
        mean = -bias_of(self.by_exposure)
        residuals = partial(_weighted_residuals, mean)
        squares = self.rows.totals(exposures=_squared_exposures, residuals=partial(_squared_weighted_residuals, mean))
        design_effect = self.rows.design_effect(residuals)
        effective_n = total_exposure**2 / squares.exposures / design_effect
        if effective_n <= 1:
            return MeanDifference(mean, None, 0, "one loan holds nearly all of the exposure")

        # A large loan pulls the mean towards itself, so its own residual understates its variance. The variance that
        # is pooled over all loans is therefore a floor.
        pooled_variance = self.by_row.mean("squared_error") - bias_of(self.by_row) ** 2
        sum_of_squares = max(squares.residuals, squares.exposures * pooled_variance)
        variance = sum_of_squares * design_effect * effective_n / (effective_n - 1)
        is_exact = self.by_row.mean("squared_error") <= ROUNDING**2
        if is_exact or variance <= 1e-14 * self.by_exposure.squared_error * total_exposure:
            return MeanDifference(mean, None, effective_n - 1, "the differences do not vary")
        return MeanDifference(mean, math.sqrt(variance) / total_exposure, effective_n - 1)


def _sum_errors_and_ranks(chunk: Chunk) -> _LgdSums:
    measures = error_measures(column_of(chunk, PREDICTED), column_of(chunk, ACTUAL))
    weights = weights_of(chunk)
    return _LgdSums(
        by_row=sum_all(len(chunk), weights, **measures),
        by_exposure=sum_all(len(chunk), weights * exposures_of(chunk), **measures),
        tallies=tally_ranks(PREDICTED, chunk),
    )


def _weighted_residuals(mean: float, chunk: Chunk) -> Floats:
    return exposures_of(chunk) * (column_of(chunk, ACTUAL) - column_of(chunk, PREDICTED) - mean)


def _squared_weighted_residuals(mean: float, chunk: Chunk) -> Floats:
    return _weighted_residuals(mean, chunk) ** 2


def _squared_exposures(chunk: Chunk) -> Floats:
    return exposures_of(chunk) ** 2

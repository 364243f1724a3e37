"""One feature of a smooth scorecard: the form of its curve, and how the fitted curve is merged into a few bins.

The penalties here are first guesses. Each is one over a variance in log-odds.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from baselcli.fit.estimation.estimator import Significance
from baselcli.fit.pd.spec import FitPdSpec
from baselcli.fit.scorecard.additive import CurveComponent, FittedCurve, PenalisedCurve
from baselcli.fit.scorecard.binning import PREBINS, TURNING_SHAPES, allowed_shapes
from baselcli.fit.scorecard.bins import FeatureBinning, bin_woes
from baselcli.fit.scorecard.cells import FeatureCells, LevelCells, Starts
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.binning import BinMerges, Shape, run_sums
from baselcli.sample import SampleSummary

TREND_PENALTY = 25.0
WALK_PENALTY = 10.0
"""The penalty on all the steps of a number together, which are a random walk over its cells."""
LEVEL_PENALTY = 10.0
FIXED_BIN_PENALTY = 2.0
APART_PENALTY = 0.25
"""The penalty on a step to a cell that stands apart. It does not adapt, so one leap does not roughen the rest."""
TURN_SQUARES = 4.0
"""A peak or a valley must save this much in the sum of squares, weighted by information, between curve and bins."""
BIN_SQUARES = 0.02
"""Each further bin must save this much in the same sum of squares."""


def curve_cells(binning: FeatureBinning, count: int) -> FeatureCells:
    """Return the cells over which a feature's curve is fitted. A number gets about `count` of them."""
    fine = binning.fine_cells.with_runs_apart(binning.runs_apart)
    if fine.is_by_hand or isinstance(fine, LevelCells):
        return fine
    return fine.merged(fine.prebin_starts(count, binning.runs_apart))


def penalised_curve(cells: FeatureCells, design_effect: float) -> PenalisedCurve:
    """Return the form of a feature's curve: components over its cells, and an effect for each fixed bin with rows."""
    components = _level_components(cells) if isinstance(cells, LevelCells) else _number_components(cells)
    fixed_bins = np.eye(cells.size_with_fixed)[:, cells.size :]
    components.append(CurveComponent(fixed_bins[:, cells.fixed[:, 0] > 0], FIXED_BIN_PENALTY))
    return PenalisedCurve([component for component in components if component.size], design_effect)


def _level_components(cells: FeatureCells) -> list[CurveComponent]:
    """Return an effect for each category."""
    effects = _centred(np.eye(cells.size), cells)
    return [
        CurveComponent(effects[:, ~cells.stands_apart], LEVEL_PENALTY),
        CurveComponent(effects[:, cells.stands_apart], APART_PENALTY, adapts=False),
    ]


def _number_components(cells: FeatureCells) -> list[CurveComponent]:
    """Return a step between each two neighbouring cells, and a trend in the normal scores of the cells' ranks."""
    steps = _centred(np.tri(cells.size, cells.size - 1, -1), cells)
    is_leap = cells.stands_apart[:-1] | cells.stands_apart[1:]
    components = [
        CurveComponent(steps[:, ~is_leap], WALK_PENALTY * (cells.size - 1)),
        CurveComponent(steps[:, is_leap], APART_PENALTY, adapts=False),
    ]
    if cells.size > 2:
        shares = _shares(cells)
        normal_scores = special.ndtri(np.clip(np.cumsum(shares) - shares / 2, 1e-3, 1 - 1e-3))
        components.append(CurveComponent(_centred(normal_scores[:, None], cells), TREND_PENALTY))
    return components


def _shares(cells: FeatureCells) -> Floats:
    return cells.rows / max(cells.rows.sum(), 1e-300)


def _centred(basis: Floats, cells: FeatureCells) -> Floats:
    """Return a basis over the cells with a mean of 0 over their rows, and with zeros for the fixed bins."""
    return np.vstack([basis - _shares(cells) @ basis, np.zeros((len(cells.fixed), basis.shape[1]))])


class _CurveOverCells(NamedTuple):
    """A fitted curve's log-odds in some cells, and the information on each. The fixed bins are left out."""

    cells: FeatureCells
    log_odds: Floats
    information: Floats

    def merged(self, starts: Starts) -> "_CurveOverCells":
        """Merge neighbouring cells. A merged cell gets the mean of their log-odds, weighted by information."""
        information = np.add.reduceat(self.information, starts)
        log_odds = np.add.reduceat(self.information * self.log_odds, starts) / np.maximum(information, 1e-300)
        return _CurveOverCells(self.cells.merged(starts), log_odds, information)


def merge_curve(
    binning: FeatureBinning, cells: FeatureCells, fitted: FittedCurve, sample: SampleSummary, spec: FitPdSpec
) -> FeatureBinning:
    """Return a feature's binning with the bins that stay nearest to its fitted curve.

    A bin's joint WoE is minus its log-odds, less the mean of those over the sample, as a weight of evidence is.
    """
    information = fitted.information[: cells.size] / binning.weights.design_effect
    curve = _CurveOverCells(cells, fitted.log_odds[: cells.size], information)
    shape = binning.shape
    if isinstance(cells, LevelCells):
        curve = _levels_in_order(cells, curve.log_odds, curve.information)
    if not cells.is_by_hand:
        starts, best_shape = _nearest_bins(curve, spec.least_share * sample.total_weight, spec)
        curve = curve.merged(starts)
        if not isinstance(cells, LevelCells):
            shape = best_shape
    rows = curve.cells.counts_with_fixed[:, 0]
    log_odds = np.append(curve.log_odds, fitted.log_odds[cells.size :])
    joint_woes = np.where(rows > 0, np.average(log_odds, weights=rows) - log_odds, 0.0)
    woes = bin_woes(curve.cells, spec.smoothing)
    return replace(binning, cells=curve.cells, woes=woes, joint_woes=joint_woes.tolist(), shape=shape)


def _levels_in_order(cells: LevelCells, log_odds: Floats, information: Floats) -> _CurveOverCells:
    """Sort categories by their fitted log-odds, and merge them into pre-bins. One that stands apart stays alone."""
    order = np.argsort(np.round(log_odds, 9), kind="stable")
    cells = cells.reordered(order)
    runs = [(cell, cell + 1) for cell in np.flatnonzero(cells.stands_apart).tolist()]
    return _CurveOverCells(cells, log_odds[order], information[order]).merged(cells.prebin_starts(PREBINS, runs))


def _nearest_bins(curve: _CurveOverCells, min_rows: float, spec: FitPdSpec) -> tuple[list[int], Shape]:
    """Return the first cell of each bin, and the bins' shape, that stay nearest to the curve in weighted squares.

    Each matrix here has an entry for every run of cells that could be a bin.
    """
    cells = curve.cells
    information = run_sums(curve.information)
    weighted_log_odds = run_sums(curve.information * curve.log_odds)
    is_large = run_sums(cells.rows) >= min_rows * (1 - 1e-12)
    stands_apart = run_sums(cells.stands_apart.astype(float)) > 0
    is_allowed = (information > 0) & (is_large | stands_apart)
    means = weighted_log_odds / np.where(is_allowed, information, 1)
    gain = np.where(is_allowed, weighted_log_odds * means - BIN_SQUARES, -np.inf)
    merges = BinMerges(gain, means, spec.max_bins)
    starts = {shape: merges.starts(shape) for shape in allowed_shapes(cells, spec)}

    def merit(shape: Shape) -> float:
        ends = [*starts[shape][1:], cells.size]
        cost = TURN_SQUARES if shape in TURNING_SHAPES else 0
        return round(float(gain[starts[shape], ends].sum()) - cost, 6)

    best_shape = max(starts, key=merit)
    return starts[best_shape], best_shape


def significance_as_merged(
    fitted: FittedCurve, cells: FeatureCells, merged: FeatureBinning, spec: FitPdSpec
) -> Significance:
    """Test a feature as its bins stand. A shape that was asked for can flatten a curve, and only the rest counts."""
    if isinstance(cells, LevelCells) or cells.is_by_hand or len(allowed_shapes(cells, spec)) > 1:
        return fitted.test.significance()
    of_bins = _sum_of_squares(merged.cells, np.array(merged.joint_woes))
    of_curve = _sum_of_squares(cells, fitted.log_odds)
    return fitted.test.significance(share_kept=of_bins / of_curve if of_bins < of_curve else 1.0)


def _sum_of_squares(cells: FeatureCells, values: Floats) -> float:
    """Return the sum over rows of the squared gap between their cell's value and the mean."""
    rows = cells.counts_with_fixed[:, 0]
    return float(rows @ (values - np.average(values, weights=rows)) ** 2)

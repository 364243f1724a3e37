"""Optimal binning: the bins of an allowed shape and size that give a feature its highest information value."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.fit.features.column_names import EVERY_COLUMN
from baselcli.fit.features.small_groups import CellRun, EffectiveWeights, effective_weights, runs_apart
from baselcli.fit.pd.spec import SHAPE_OF_SIGN, FitPdSpec
from baselcli.fit.scorecard.bins import FeatureBinning, bin_woes
from baselcli.fit.scorecard.cells import FeatureCells, LevelCells, level_cells, number_cells
from baselcli.formulas.arrays import Integers, Mask
from baselcli.formulas.estimation.bin_search import BinSearch
from baselcli.formulas.estimation.binning import Shape, information_merges, log_likelihood
from baselcli.sample import DefaultFlag, Observations, SampleSummary, summarise
from baselcli.tables import Table

PREBINS = 50
TURNING_SHAPES = ("peak", "valley")
TURN_CHI_SQUARE = 20
"""A peak or valley must beat the better monotone binning by this likelihood-ratio statistic.

The bar is high because the turn and the edges are all searched for, and noise alone often gains 10.
"""
_SHAPES: tuple[Shape, ...] = ("rising", "falling", "peak", "valley")


class _BestBins(NamedTuple):
    """The outcome of one search for bins."""

    starts: Integers
    """The first fine cell of each bin."""
    shape: Shape
    prebins: int
    """The number of pre-bins among which the edges were chosen."""
    allows_a_cut: bool
    """Whether the least size of a bin allows any cut at all."""


def bin_columns(columns: Sequence[str], sample: SampleSummary, spec: FitPdSpec) -> dict[str, FeatureBinning]:
    """Return the best bins of each column. The sample must have been summarised for bins."""
    for column in columns:
        if column in sample.levels and (column in spec.shape or column in spec.sign):
            raise InputError(f"{quoted(column)} has categories, which have no order for --shape or --sign to follow.")
    weights = effective_weights(sample, columns)
    return {column: bin_column(column, sample, spec, weights[column]) for column in columns}


def information_values(
    table: Table, outcome: DefaultFlag, numbers: Sequence[str], levels: Sequence[str]
) -> dict[str, float]:
    """Return each column's information value, from the bins that a scorecard would give it, without smoothing.

    `numbers` and `levels` name the numeric and the categorical columns. A column with too many levels is left out, and
    the result is empty if the outcome has only one class.
    """
    sample = summarise(table, Observations(outcome, None), dict.fromkeys(numbers), levels, for_bins=True)
    if not 0 < sample.total_outcome < sample.total_weight:
        return {}
    columns = [*numbers, *(column for column in levels if sample.levels[column].counts)]
    binnings = bin_columns(columns, sample, FitPdSpec.of(target=outcome.column, smoothing=0))
    return {column: binning.information_value for column, binning in binnings.items()}


def bin_column(column: str, sample: SampleSummary, spec: FitPdSpec, weights: EffectiveWeights) -> FeatureBinning:
    """Return the best bins of one column.

    The first search keeps to the least size of a bin. If the ends of some of its bins stand apart, a second search lets
    those be bins of their own, unless the user has set the least size.
    """
    is_number = column in sample.numbers
    fine = number_cells(column, sample, spec) if is_number else level_cells(column, sample, spec, weights)
    if fine.is_by_hand:
        return _binning_by_hand(fine, spec, weights)

    best = _best_bins(fine, [], sample, spec, weights)
    runs: list[CellRun] = []
    if spec.min_bin_share is None:
        min_rows = spec.least_share * sample.total_weight
        runs = runs_apart(fine.counts, best.starts.tolist(), _may_cut(fine), min_rows, weights)
    if runs:
        best = _best_bins(fine, runs, sample, spec, weights)

    shapes = allowed_shapes(fine, spec)
    if is_number:
        turns = best.shape in TURNING_SHAPES
        search = BinSearch(best.prebins, fine.filled_fixed_bins, shapes=min(len(shapes), 2), turns=turns)
    else:
        search = BinSearch(fine.size, fine.filled_fixed_bins)
    cells = fine.merged(best.starts)
    return FeatureBinning(
        cells=cells,
        woes=bin_woes(cells, spec.smoothing),
        shape=best.shape if is_number else "grouped",
        search=search,
        weights=weights,
        fine_cells=fine,
        runs_apart=runs,
        reason_if_uncut=_reason_if_uncut(fine, shapes, best.allows_a_cut, spec),
    )


def _binning_by_hand(cells: FeatureCells, spec: FitPdSpec, weights: EffectiveWeights) -> FeatureBinning:
    return FeatureBinning(
        cells=cells,
        woes=bin_woes(cells, spec.smoothing),
        shape="by hand",
        search=BinSearch(cells.filled_cells, cells.filled_fixed_bins),
        weights=weights,
        fine_cells=cells,
        reason_if_uncut="all rows are in one bin",
    )


def allowed_shapes(cells: FeatureCells, spec: FitPdSpec) -> list[Shape]:
    """Return the shapes that a feature's default rates may have, by its --shape, its --sign, or the --shape of all."""
    if isinstance(cells, LevelCells):
        return ["rising"]  # Categories are put in order of their default rates.
    wanted: str
    if cells.column in spec.shape:
        wanted = spec.shape[cells.column]
    elif cells.column in spec.sign:
        wanted = SHAPE_OF_SIGN[spec.sign[cells.column]]
    else:
        wanted = spec.shape.get(EVERY_COLUMN, "auto")
    return [shape for shape in _SHAPES if wanted in (shape, "auto")]


def _may_cut(cells: FeatureCells) -> Mask:
    """Mark the cells with which a small bin may start.

    Categories were put in order by their outcomes, so only one that differs by itself can be cut off.
    """
    if isinstance(cells, LevelCells):
        follows_one_apart = np.append(False, cells.stands_apart[:-1])
        return cells.stands_apart | follows_one_apart
    return np.ones(cells.size, bool)


def _best_bins(
    fine: FeatureCells, runs: Sequence[CellRun], sample: SampleSummary, spec: FitPdSpec, weights: EffectiveWeights
) -> _BestBins:
    """Merge the cells into pre-bins, find the best bins of each allowed shape, and choose a shape by likelihood."""
    prebin_starts = fine.prebin_starts(PREBINS, runs)
    prebins = fine.with_runs_apart(runs).merged(prebin_starts)
    bad = prebins.counts[:, 1]
    good = prebins.rows - bad
    totals = (sample.total_weight - sample.total_outcome, sample.total_outcome)
    min_rows = spec.least_share * sample.total_weight
    merges = information_merges(good, bad, totals, min_rows, spec.max_bins, prebins.stands_apart)
    starts = {shape: merges.starts(shape) for shape in allowed_shapes(prebins, spec)}

    def merit(shape: Shape) -> float:
        fit = 2 * log_likelihood(np.add.reduceat(good, starts[shape]), np.add.reduceat(bad, starts[shape]))
        cost = TURN_CHI_SQUARE if shape in TURNING_SHAPES else 0
        return round(fit / weights.design_effect - cost, 6)

    best_shape = max(starts, key=merit)
    return _BestBins(prebin_starts[starts[best_shape]], best_shape, len(prebin_starts), merges.allows_a_cut)


def _reason_if_uncut(fine: FeatureCells, shapes: list[Shape], allows_a_cut: bool, spec: FitPdSpec) -> str:
    """Return the reason to give if the search leaves all of a feature's rows in one bin."""
    if fine.size == 1:
        is_pooled = isinstance(fine, LevelCells) and len(fine.groups[0]) > 1
        return "every category is rarer than --rare, so all are pooled" if is_pooled else "constant"
    if not allows_a_cut:
        return f"any cut leaves a bin with under {spec.least_share * 100:g}% of the rows, or with one class"
    if len(shapes) == 1 and not isinstance(fine, LevelCells):
        return f"no cut gives default rates of the shape asked for ({shapes[0]})"
    return "no cut gives different default rates"

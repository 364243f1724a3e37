"""A feature's values in cells, each with its rows and defaults. Bins are made by merging neighbouring cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Self

import numpy as np

from baselcli.errors import listed
from baselcli.fit.features.small_groups import CellRun, EffectiveWeights, levels_apart
from baselcli.fit.pd.spec import FitPdSpec
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.estimation.binning import prebin_starts, readable_edge
from baselcli.model import AuditedRows, Band, BandTerm, LevelTerm
from baselcli.sample import Observations, SampleSummary
from baselcli.tables import Chunk, GroupTotals, Needs, sum_by

Starts = Sequence[int] | Integers
"""The number of the first cell of each merged cell."""


@dataclass(frozen=True, kw_only=True)
class FeatureCells:
    """The cells of one feature, in order, and its fixed bins, which never merge."""

    column: str
    counts: Floats
    """The rows and the defaults of each cell, as (cells, 2)."""
    fixed: Floats
    """The same for each fixed bin, such as that of missing values."""
    stands_apart: Mask
    """The cells that may be a bin though they are small, or have one class."""

    @property
    def size(self) -> int:
        """The number of cells, without the fixed bins."""
        return len(self.counts)

    @property
    def size_with_fixed(self) -> int:
        return len(self.counts) + len(self.fixed)

    @property
    def rows(self) -> Floats:
        """The weight of the rows in each cell."""
        return self.counts[:, 0]

    @property
    def counts_with_fixed(self) -> Floats:
        """The rows and the defaults of each cell, and then of each fixed bin."""
        return np.vstack([self.counts, self.fixed])

    @property
    def filled_cells(self) -> int:
        """The number of cells that have rows."""
        return int(np.count_nonzero(self.rows))

    @property
    def filled_fixed_bins(self) -> int:
        """The number of fixed bins that have rows."""
        return int(np.count_nonzero(self.fixed[:, 0]))

    @property
    def is_by_hand(self) -> bool:
        """Whether the user set the edges, so that the cells are the bins."""
        return False

    @property
    def names(self) -> list[str]:
        """The name of each cell, and then of each fixed bin."""
        raise NotImplementedError

    def term(self, values: Sequence[float]) -> BandTerm | LevelTerm:
        """Return a model's term that gives these values: one for each cell, and then one for each fixed bin."""
        raise NotImplementedError

    def merged(self, starts: Starts) -> Self:
        """Merge neighbouring cells. A merged cell stands apart if any of its cells does."""
        counts = np.add.reduceat(self.counts, starts)
        return replace(self, counts=counts, stands_apart=np.logical_or.reduceat(self.stands_apart, starts))

    def prebin_starts(self, count: int, runs: Sequence[CellRun] = ()) -> Integers:
        """Return the starts of about `count` pre-bins of equal weight. Each of `runs` is a pre-bin by itself."""
        starts = prebin_starts(self.rows, count)
        for first, end in runs:
            starts = np.union1d(starts[(starts < first) | (starts > end)], [first, end])
        return starts[starts < self.size]

    def with_runs_apart(self, runs: Sequence[CellRun]) -> Self:
        """Return the cells with those in these runs, and no others, standing apart."""
        stands_apart = np.zeros(self.size, bool)
        for first, end in runs:
            stands_apart[first:end] = True
        return replace(self, stands_apart=stands_apart)


@dataclass(frozen=True, kw_only=True)
class NumberCells(FeatureCells):
    """The cells of a number. Cell i holds the values from `low[i]` to `high[i]`, unless the edges were set by hand.

    The fixed bins are those of the special `codes`, and then that of missing values.
    """

    low: Floats
    high: Floats
    codes: list[float]
    edges_by_hand: list[float] | None = None

    @property
    def is_by_hand(self) -> bool:
        return self.edges_by_hand is not None

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.term([0.0] * self.size_with_fixed).outcomes]

    def term(self, values: Sequence[float]) -> BandTerm:
        edges = self.edges_by_hand or list(map(readable_edge, self.high[:-1].tolist(), self.low[1:].tolist()))
        bands = tuple(Band(below=edge, value=value) for edge, value in zip([*edges, None], values, strict=False))
        special = dict(zip(self.codes, values[len(bands) : -1], strict=True))
        return BandTerm(column=self.column, bands=bands, special=special, missing=values[-1])

    def merged(self, starts: Starts) -> Self:
        return replace(super().merged(starts), low=self.low[starts], high=np.maximum.reduceat(self.high, starts))


@dataclass(frozen=True, kw_only=True)
class LevelCells(FeatureCells):
    """The cells of a categorical column. The fixed bins are those of missing values and of unseen categories."""

    groups: list[list[str]]
    """The categories in each cell."""

    @property
    def names(self) -> list[str]:
        return [*(listed(group, 6) for group in self.groups), "(missing)", "(unseen)"]

    def term(self, values: Sequence[float]) -> LevelTerm:
        levels = {level: value for group, value in zip(self.groups, values, strict=False) for level in group}
        return LevelTerm(column=self.column, levels=levels, missing=values[-2], unseen=values[-1])

    def merged(self, starts: Starts) -> Self:
        runs = np.split(np.arange(self.size), starts[1:])
        groups = [sorted(level for cell in run for level in self.groups[cell]) for run in runs]
        return replace(super().merged(starts), groups=groups)

    def reordered(self, order: Integers) -> Self:
        groups = [self.groups[cell] for cell in order]
        return replace(self, counts=self.counts[order], stands_apart=self.stands_apart[order], groups=groups)


def number_cells(column: str, sample: SampleSummary, spec: FitPdSpec) -> NumberCells:
    """Return the cells of a numeric column: those of its tally, or those between the edges that were set by hand."""
    summary = sample.numbers[column]
    tally = summary.tally
    assert tally is not None
    cells = NumberCells(
        column=column,
        counts=tally.sums.T,
        fixed=np.vstack([summary.special, summary.missing]),
        stands_apart=np.zeros(len(tally.low), bool),
        low=tally.low,
        high=tally.high,
        codes=spec.special_codes(column),
    )
    if column in spec.edges or not cells.size:
        return _with_edges_by_hand(cells, sorted(set(spec.edges.get(column, ()))), sample)
    return cells


def _with_edges_by_hand(cells: NumberCells, edges: list[float], sample: SampleSummary) -> NumberCells:
    """Return a cell between each two edges. An edge may fall inside a cell of the tally, so rows are counted again."""
    size = len(edges) + 1
    uncounted = replace(
        cells,
        counts=np.zeros((size, 2)),
        stands_apart=np.zeros(size, bool),
        low=np.zeros(0),
        high=np.zeros(0),
        edges_by_hand=edges,
    )
    task = partial(_count_bands, uncounted.term([0.0] * uncounted.size_with_fixed), sample.observations)
    bands = sample.table.sum(task, sample.observations.needs + Needs([cells.column]))
    return replace(uncounted, counts=np.stack([bands.column("n", size), bands.column("defaults", size)], 1))


def _count_bands(term: BandTerm, observations: Observations, chunk: Chunk) -> GroupTotals:
    defaults, weights = observations.read(chunk)
    return sum_by(term.positions(AuditedRows(chunk)), weights, defaults=defaults)


def level_cells(column: str, sample: SampleSummary, spec: FitPdSpec, weights: EffectiveWeights) -> LevelCells:
    """Return the cells of a categorical column, in order of default rate.

    Rare categories share a cell, as their default rates are noise, unless they stand apart.
    """
    summary = sample.levels[column]
    levels = summary.levels
    differs = levels_apart(np.array(list(levels.values())), sample.totals, weights, tests=len(levels))
    differing = set(compress(levels, differs))
    min_rows = spec.rare * sample.total_weight
    pooled = [level for level, (rows, _) in levels.items() if rows < min_rows and level not in differing]
    groups = [[level] for level in levels if level not in pooled]
    if pooled:
        groups.append(pooled)
    counts = np.array([sum(levels[level] for level in group) for group in groups])
    cells = LevelCells(
        column=column,
        counts=counts,
        fixed=np.array([summary.missing, [0, 0]]),
        stands_apart=levels_apart(counts, sample.totals, weights, tests=len(levels)),
        groups=groups,
    )
    default_rates = counts[:, 1] / counts[:, 0]
    return cells.reordered(np.argsort(np.round(default_rates, 12), kind="stable"))

"""A feature's values in cells, each with its rows and defaults. Bins are made by merging cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Self

import numpy as np

from baselcli.errors import listed
from baselcli.fit.features.small_groups import EffectiveWeights, levels_apart
from baselcli.fit.pd.spec import FitPdSpec
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.estimation.binning import prebin_starts, readable_edge
from baselcli.model import Band, BandTerm, LevelTerm, Rows
from baselcli.sample import Observations, SampleSummary
from baselcli.tables import Chunk, Needs

Starts = Sequence[int] | Integers


@dataclass(frozen=True, kw_only=True)
class FeatureCells:
    """`counts` is (cells, 2): rows and defaults. `fixed` has the same for the bins that never merge, such as that of
    missing values. A cell that is set `apart` may be a bin though it is small, or has one class."""

    column: str
    counts: Floats
    fixed: Floats
    apart: Mask

    @property
    def is_by_hand(self) -> bool:
        return False

    @property
    def names(self) -> list[str]:
        raise NotImplementedError

    def term(self, values: Sequence[float]) -> BandTerm | LevelTerm:
        """With a value for each cell, and then for each fixed bin."""
        raise NotImplementedError

    def merged(self, starts: Starts) -> Self:
        return replace(
            self, counts=np.add.reduceat(self.counts, starts), apart=np.logical_or.reduceat(self.apart, starts)
        )

    def coarse_starts(self, count: int, runs: Sequence[tuple[int, int]] = ()) -> Integers:
        """Of about `count` runs of equal weight, among which each of `runs` is one."""
        starts = prebin_starts(self.counts[:, 0], count)
        for first, end in runs:
            starts = np.union1d(starts[(starts < first) | (starts > end)], [first, end])
        return starts[starts < len(self.counts)]

    def with_apart(self, runs: Sequence[tuple[int, int]]) -> Self:
        apart = np.zeros(len(self.counts), bool)
        for first, end in runs:
            apart[first:end] = True
        return replace(self, apart=apart)


@dataclass(frozen=True, kw_only=True)
class NumberCells(FeatureCells):
    """Cell i holds the values from `low[i]` to `high[i]`, unless the edges were set by hand."""

    low: Floats
    high: Floats
    codes: list[float]
    edges_by_hand: list[float] | None = None

    @property
    def is_by_hand(self) -> bool:
        return self.edges_by_hand is not None

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.term([0.0] * (len(self.counts) + len(self.fixed))).outcomes]

    def term(self, values: Sequence[float]) -> BandTerm:
        edges = self.edges_by_hand or list(map(readable_edge, self.high[:-1].tolist(), self.low[1:].tolist()))
        bands = tuple(Band(below=edge, value=value) for edge, value in zip([*edges, None], values, strict=False))
        special = dict(zip(self.codes, values[len(bands) : -1], strict=True))
        return BandTerm(column=self.column, bands=bands, special=special, missing=values[-1])

    def merged(self, starts: Starts) -> Self:
        return replace(super().merged(starts), low=self.low[starts], high=np.maximum.reduceat(self.high, starts))


@dataclass(frozen=True, kw_only=True)
class LevelCells(FeatureCells):
    """The fixed bins are those of missing values and of unseen categories."""

    groups: list[list[str]]

    @property
    def names(self) -> list[str]:
        return [*(listed(group, 6) for group in self.groups), "(missing)", "(unseen)"]

    def term(self, values: Sequence[float]) -> LevelTerm:
        levels = {level: value for group, value in zip(self.groups, values, strict=False) for level in group}
        return LevelTerm(column=self.column, levels=levels, missing=values[-2], unseen=values[-1])

    def merged(self, starts: Starts) -> Self:
        parts = np.split(np.arange(len(self.groups)), starts[1:])
        groups = [sorted(level for cell in part for level in self.groups[cell]) for part in parts]
        return replace(super().merged(starts), groups=groups)

    def ordered(self, order: Integers) -> Self:
        groups = [self.groups[cell] for cell in order]
        return replace(self, counts=self.counts[order], apart=self.apart[order], groups=groups)


def _count_bands(term: BandTerm, observations: Observations, chunk: Chunk) -> Floats:
    y, weights = observations.read(chunk)
    positions, weights = term.positions(Rows(chunk)), np.ones(len(y)) if weights is None else weights
    return np.stack([np.bincount(positions, each, len(term.outcomes)) for each in (weights, weights * y)], 1)


def number_cells(column: str, sample: SampleSummary, spec: FitPdSpec) -> NumberCells:
    summary, codes = sample.numbers[column], spec.special_codes(column)
    tally, fixed = summary.tally, np.vstack([summary.special, summary.missing])
    assert tally is not None
    if column not in spec.edges and len(tally.low):
        counts, none = tally.sums.T, np.zeros(len(tally.low), bool)
        return NumberCells(
            column=column, counts=counts, fixed=fixed, apart=none, low=tally.low, high=tally.high, codes=codes
        )
    edges = sorted(set(spec.edges.get(column, ())))
    size, unknown = len(edges) + 1, np.zeros(0)
    cells = NumberCells(
        column=column,
        counts=np.zeros((size, 2)),
        fixed=fixed,
        apart=np.zeros(size, bool),
        low=unknown,
        high=unknown,
        codes=codes,
        edges_by_hand=edges,
    )
    # An edge set by hand may fall inside a cell of the tally, so the rows are counted again.
    task = partial(_count_bands, cells.term([0.0] * (size + len(fixed))), sample.observations)
    return replace(cells, counts=sample.table.sum(task, sample.observations.needs + Needs([column]))[:size])


def level_cells(column: str, sample: SampleSummary, spec: FitPdSpec, evidence: EffectiveWeights) -> LevelCells:
    """In order of default rate. Rare categories move together, as their rates are noise, unless they stand apart."""
    summary = sample.levels[column]
    levels = summary.levels
    differ = set(compress(levels, levels_apart(np.array(list(levels.values())), sample.totals, evidence, len(levels))))
    rare = [level for level, pair in levels.items() if pair[0] < spec.rare * sample.totals[0] and level not in differ]
    groups = [[level] for level in levels if level not in rare]
    if rare:
        groups.append(rare)
    counts = np.array([sum(levels[level] for level in group) for group in groups])
    apart = levels_apart(counts, sample.totals, evidence, tries=len(levels))
    cells = LevelCells(
        column=column, counts=counts, fixed=np.array([summary.missing, [0, 0]]), apart=apart, groups=groups
    )
    return cells.ordered(np.argsort(np.round(counts[:, 1] / counts[:, 0], 12), kind="stable"))

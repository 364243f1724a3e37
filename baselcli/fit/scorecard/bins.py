"""A feature's bins, with their weights of evidence (WoE) and its information value (IV)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baselcli.fit.features.small_groups import CellRun, EffectiveWeights
from baselcli.fit.scorecard.cells import FeatureCells
from baselcli.formulas.estimation.bin_search import BinSearch
from baselcli.formulas.estimation.binning import weights_of_evidence
from baselcli.model import BandTerm, LevelTerm
from baselcli.results import figure, shown_as

SIGNIFICANCE_LEVEL = 0.05


@dataclass(frozen=True)
class ScorecardBin:
    """One bin of a feature. "Good" rows are non-defaults, and "bad" rows defaults."""

    bin: str = figure("Bin", "text", "The range of values, or the categories, that the bin holds.")
    n: float = figure("Rows", "count", "The number of rows in the bin, or their total weight.")
    defaults: float = figure("Defaults", "count", "The number of defaults in the bin, or their total weight.")
    woe: float = figure(
        "WoE", "ratio", "The weight of evidence: the log of the bin's share of goods over its share of bads, smoothed."
    )
    information_value: float = figure(
        "Information value", "ratio", "The bin's share of goods less its share of bads, times its own WoE."
    )
    points: float | None = figure(
        "Points", "fixed", "The points that the bin scores, if its feature is in the model.", default=None
    )

    @property
    @shown_as("Rate", "percent")
    def observed_rate(self) -> float | None:
        """The default rate in the bin, if it has any rows."""
        return self.defaults / self.n if self.n else None


def bin_woes(cells: FeatureCells, smoothing: float) -> list[float]:
    """Return the WoE of each cell and fixed bin. An empty one gets 0, which stands for the odds of the whole sample."""
    rows, defaults = cells.counts_with_fixed.T
    return np.where(rows > 0, weights_of_evidence(rows - defaults, defaults, smoothing), 0.0).tolist()


@dataclass(frozen=True)
class FeatureBinning:
    """The bins of one feature, and how they were found."""

    cells: FeatureCells
    """The merged cells, which are the bins."""
    woes: list[float]
    """The weight of evidence of each bin, from this feature alone."""
    shape: str
    """The shape of the default rates over the bins, such as `rising`; or `grouped`, or `by hand`."""
    search: BinSearch
    weights: EffectiveWeights
    fine_cells: FeatureCells
    """The cells from which the bins were merged."""
    runs_apart: Sequence[CellRun] = ()
    """The runs of fine cells that may be a bin though they are small, or have one class."""
    reason_if_uncut: str = "constant"
    """The reason for dropping the feature, should all its rows be in one bin."""
    joint_woes: list[float] | None = None
    """The weights of evidence as they are fitted beside the other features, with --penalty smooth."""

    @property
    def card_woes(self) -> list[float]:
        """The weights of evidence that the scorecard uses."""
        return self.joint_woes or self.woes

    @cached_property
    def term(self) -> BandTerm | LevelTerm:
        return self.cells.term(self.card_woes)

    @cached_property
    def bins(self) -> list[ScorecardBin]:
        rows, bad = self.cells.counts_with_fixed.T
        good = rows - bad
        information = (good / good.sum() - bad / bad.sum()) * np.array(self.woes)
        fields = zip(self.cells.names, rows.tolist(), bad.tolist(), self.card_woes, information.tolist(), strict=True)
        return [ScorecardBin(*values) for values in fields]

    @property
    def filled_bins(self) -> list[ScorecardBin]:
        """The bins that have rows."""
        return [bin_ for bin_ in self.bins if bin_.n]

    @property
    def is_cut(self) -> bool:
        """Whether more than one bin has rows."""
        return len(self.filled_bins) > 1

    @cached_property
    def chi_square(self) -> float:
        """Pearson's chi-square of the bins against the default flag, divided by the design effect."""
        rate = self.weights.default_rate
        squares = sum((bin_.defaults - rate * bin_.n) ** 2 / bin_.n for bin_ in self.filled_bins)
        return squares / (rate * (1 - rate)) / self.weights.design_effect

    @property
    def p_value(self) -> float:
        """The p-value of the chi-square. It is adjusted, because the bin edges were chosen on the same data."""
        return math.exp(self.search.log_p(self.chi_square))

    @property
    def raw_information_value(self) -> float:
        return sum(bin_.information_value for bin_ in self.bins)

    @property
    def information_value(self) -> float:
        """The IV, less the share that the search for bins would find in noise. It is 0 if that might be all of it."""
        if self.cells.size == self.fine_cells.size:  # Nothing was merged, so nothing was chosen.
            return self.raw_information_value
        if self.p_value >= SIGNIFICANCE_LEVEL:
            return 0.0
        return self.raw_information_value * max(0.0, 1 - self.search.mean_df / self.chi_square)

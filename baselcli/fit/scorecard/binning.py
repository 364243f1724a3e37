"""Binning features into weights of evidence."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.fit.features.building import Remarks, is_one_class, spelling_notes
from baselcli.fit.features.candidates import EVERY_COLUMN, Candidates
from baselcli.fit.features.encoding import Feature
from baselcli.fit.features.small_groups import EffectiveWeights, effective_weights, runs_apart
from baselcli.fit.pd.spec import FitPdSpec
from baselcli.fit.scorecard.cells import FeatureCells, LevelCells, level_cells, number_cells
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.bin_search import Search
from baselcli.formulas.estimation.binning import Shape, information_merges, log_likelihood, weights_of_evidence
from baselcli.model import BandTerm, LevelTerm
from baselcli.sample import DefaultFlag, Observations, SampleSummary, summarise
from baselcli.tables import Table

PREBINS = 50
TURNS = ("peak", "valley")
TURN_CHI_SQUARE = 20
"""A peak or valley must beat the better monotone binning by this likelihood-ratio statistic. The bar is high because
the turn and the edges are all searched for, and noise alone often gains 10."""
WEAK_INFORMATION, MEDIUM_INFORMATION = 0.02, 0.1
"""The information values from which a feature is by convention weak, and of medium strength."""
SIGNIFICANT = 0.05


@dataclass(frozen=True)
class ScorecardBin:
    bin: str
    n: float
    defaults: float
    woe: float
    information_value: float
    points: float | None = None


def _bins(cells: FeatureCells, values: Sequence[float], own_weights: Sequence[float]) -> list[ScorecardBin]:
    rows, bad = np.vstack([cells.counts, cells.fixed]).T
    information = ((rows - bad) / (rows - bad).sum() - bad / bad.sum()) * np.array(own_weights)
    return [
        ScorecardBin(*row)
        for row in zip(cells.names, rows.tolist(), bad.tolist(), values, information.tolist(), strict=True)
    ]


@dataclass(frozen=True)
class Binning:
    """`cells` are the bins, and `weights` their weights of evidence. `fine` has the cells that they were merged from,
    and `runs` those of these that stand apart."""

    cells: FeatureCells
    weights: list[float]
    shape: str
    search: Search
    evidence: EffectiveWeights
    fine: FeatureCells
    runs: Sequence[tuple[int, int]] = ()
    why_not_cut: str = "constant"
    joint_weights: list[float] | None = None
    """Fitted beside the other features. Where there are any, the card has these."""

    @cached_property
    def term(self) -> BandTerm | LevelTerm:
        return self.cells.term(self.joint_weights or self.weights)

    @cached_property
    def bins(self) -> list[ScorecardBin]:
        return _bins(self.cells, self.joint_weights or self.weights, self.weights)

    @property
    def is_cut(self) -> bool:
        return sum(each.n > 0 for each in self.bins) > 1

    @cached_property
    def chi_square(self) -> float:
        """Pearson's, of the feature alone."""
        rate, filled = self.evidence.rate, [each for each in self.bins if each.n]
        squares = sum((each.defaults - rate * each.n) ** 2 / each.n for each in filled)
        return squares / (rate * (1 - rate)) / self.evidence.design_effect

    @property
    def p_value(self) -> float:
        return math.exp(self.search.log_p(self.chi_square))

    @property
    def raw_information_value(self) -> float:
        return sum(each.information_value for each in self.bins)

    @property
    def information_value(self) -> float:
        """Less the share that the search for the bins would find in noise, and 0 if it might have found it all."""
        if len(self.cells.counts) == len(self.fine.counts):  # Nothing was merged, so nothing was chosen.
            return self.raw_information_value
        if self.p_value >= SIGNIFICANT:
            return 0.0
        return self.raw_information_value * max(0.0, 1 - self.search.mean_df / self.chi_square)


def allowed_shapes(cells: FeatureCells, spec: FitPdSpec) -> list[Shape]:
    if isinstance(cells, LevelCells):
        return ["rising"]
    by_sign = {"+": "rising", "-": "falling"}.get(spec.sign.get(cells.column, ""))
    wanted = spec.shape.get(cells.column) or by_sign or spec.shape.get(EVERY_COLUMN, "auto")
    return [shape for shape in ("rising", "falling", "peak", "valley") if wanted in (shape, "auto")]


def _best_starts(
    cells: FeatureCells, sample: SampleSummary, spec: FitPdSpec, evidence: EffectiveWeights
) -> tuple[list[int], Shape, bool]:
    """The first cell of each bin, their shape, and whether the least size allows any cut at all."""
    good, bad = cells.counts[:, 0] - cells.counts[:, 1], cells.counts[:, 1]
    totals = (sample.totals[0] - sample.totals[1], sample.totals[1])
    merges = information_merges(good, bad, totals, spec.least_share * sample.totals[0], spec.max_bins, cells.apart)
    options = {shape: merges.starts(shape) for shape in allowed_shapes(cells, spec)}

    def merit(shape: Shape) -> float:
        fit = 2 * log_likelihood(np.add.reduceat(good, options[shape]), np.add.reduceat(bad, options[shape]))
        fit /= evidence.design_effect
        return round(fit - TURN_CHI_SQUARE if shape in TURNS else fit, 6)

    shape = max(options, key=merit)
    return options[shape], shape, merges.allows_a_cut


def bin_weights(cells: FeatureCells, smoothing: float) -> list[float]:
    """An empty bin gets a weight of 0, the portfolio's odds."""
    rows, bad = np.vstack([cells.counts, cells.fixed]).T
    return np.where(rows > 0, weights_of_evidence(rows - bad, bad, smoothing), 0.0).tolist()


def _filled(counts: Floats) -> int:
    return int(np.count_nonzero(counts[:, 0]))


def _why_not_cut(fine: FeatureCells, shapes: list[Shape], allows_a_cut: bool, spec: FitPdSpec) -> str:
    if len(fine.counts) == 1:
        is_pooled = isinstance(fine, LevelCells) and len(fine.groups[0]) > 1
        return "every category is rarer than --rare, so all are pooled" if is_pooled else "constant"
    if not allows_a_cut:
        return f"any cut leaves a bin with under {spec.least_share * 100:g}% of the rows, or with one class"
    if len(shapes) == 1 and not isinstance(fine, LevelCells):
        return f"no cut gives default rates of the shape asked for ({shapes[0]})"
    return "no cut gives different default rates"


def bin_column(column: str, sample: SampleSummary, spec: FitPdSpec, evidence: EffectiveWeights) -> Binning:
    """Cut with the least size; look for ends of those bins that stand apart; and if there are any, cut again."""
    is_number = column in sample.numbers
    fine = number_cells(column, sample, spec) if is_number else level_cells(column, sample, spec, evidence)
    if fine.is_by_hand:
        search = Search(_filled(fine.counts), _filled(fine.fixed))
        why = "all rows are in one bin"
        return Binning(fine, bin_weights(fine, spec.smoothing), "by hand", search, evidence, fine, why_not_cut=why)

    # Categories were put in order by their outcomes, so only one that differs by itself can be cut off.
    may_cut = np.ones(len(fine.counts), bool) if is_number else fine.apart | np.append(False, fine.apart[:-1])
    coarse = fine.coarse_starts(PREBINS)
    starts, shape, allows_a_cut = _best_starts(fine.with_apart([]).merged(coarse), sample, spec, evidence)
    runs = []
    if spec.min_bin_share is None:
        runs = runs_apart(fine.counts, coarse[starts].tolist(), may_cut, spec.least_share * sample.totals[0], evidence)
    if runs:
        coarse = fine.coarse_starts(PREBINS, runs)
        starts, shape, allows_a_cut = _best_starts(fine.with_apart(runs).merged(coarse), sample, spec, evidence)

    cells, shapes = fine.merged(coarse[starts]), allowed_shapes(fine, spec)
    if is_number:
        search = Search(len(coarse), _filled(fine.fixed), shapes=min(len(shapes), 2), turns=shape in TURNS)
    else:
        search = Search(len(fine.counts), _filled(fine.fixed))
    why = _why_not_cut(fine, shapes, allows_a_cut, spec)
    return Binning(
        cells, bin_weights(cells, spec.smoothing), shape if is_number else "grouped", search, evidence, fine, runs, why
    )


def bin_columns(columns: Sequence[str], sample: SampleSummary, spec: FitPdSpec) -> dict[str, Binning]:
    for column in columns:
        if column in sample.levels and (column in spec.shape or column in spec.sign):
            raise InputError(f"{quoted(column)} has categories, which have no order for --shape or --sign to follow.")
    return {
        column: bin_column(column, sample, spec, each) for column, each in effective_weights(sample, columns).items()
    }


def information_values(
    table: Table, outcome: DefaultFlag, numbers: Sequence[str], levels: Sequence[str]
) -> dict[str, float]:
    """Return each column's information value, from the bins that a scorecard would give it, without smoothing.

    `numbers` and `levels` name the numeric and the categorical columns. A column with too many levels is left out, and
    the result is empty if the outcome has only one class.
    """
    sample = summarise(table, Observations(outcome, None), dict.fromkeys(numbers), levels, for_bins=True)
    if not 0 < sample.totals[1] < sample.totals[0]:
        return {}
    columns = [*numbers, *(column for column in levels if sample.levels[column].counts)]
    binnings = bin_columns(columns, sample, FitPdSpec.of(target=outcome.column, smoothing=0))
    return {column: binning.information_value for column, binning in binnings.items()}


def binned_features(binnings: dict[str, Binning], candidates: Candidates) -> list[Feature]:
    candidates.dropped |= {column: each.why_not_cut for column, each in binnings.items() if not each.is_cut}
    return [Feature(each.term, search=each.search) for each in binnings.values() if each.is_cut]


def remark_on_bins(binnings: dict[str, Binning], sample: SampleSummary, spec: FitPdSpec, remarks: Remarks) -> None:
    if spec.smoothing and spec.penalty != "smooth":
        remarks.notes.append(
            f"Each weight of evidence is pulled towards 0 by {spec.smoothing:g} defaults at the overall "
            "odds (--smoothing)."
        )
    least = spec.least_share * 100
    for column, binning in binnings.items():
        if column in sample.levels:
            remarks.notes += spelling_notes(sample, column)
        if pure := [each for each in binning.bins if each.n and is_one_class(each.n, each.defaults)]:
            names = listed(each.bin for each in pure)
            remarks.notes.append(f"{column}: smoothed the weight of {names}, where only one class occurs.")
        remarks.warnings += [
            f"{column}: all {counted(each.n, 'row')} in the bin {each.bin} default. "
            "Check for leakage: was it known before the outcome?"
            for each in pure
            if _is_no_chance(each, binning.evidence)
        ]
        ordinary = binning.bins[: len(binning.cells.counts)]
        if binning.runs and (small := [each.bin for each in ordinary if each.n < spec.least_share * sample.totals[0]]):
            remarks.notes.append(
                f"{column}: kept {listed(small)} apart, under {least:g}% of the rows, as the defaults there differ."
            )
        if spec.min_bin_share is not None:
            free = bin_column(column, sample, spec.model_copy(update={"min_bin_share": None}), binning.evidence)
            if free.information_value >= binning.information_value + MEDIUM_INFORMATION:
                remarks.warnings.append(
                    f"{column} is not cut where a bin would hold under {least:g}% of the rows; smaller bins would "
                    f"give it an information value of {free.information_value:.2f}. Leave out --min-bin-share."
                )


def _is_no_chance(pure: ScorecardBin, evidence: EffectiveWeights) -> bool:
    """Whether at least ten rows all default, which chance would not do once in a million."""
    rows = pure.defaults / evidence.bad
    return rows >= 10 and evidence.rate**rows < 1e-6


def sparse_feature_warnings(candidates: Candidates, sample: SampleSummary, spec: FitPdSpec) -> list[str]:
    """Missing values have a bin, so a feature that --max-missing drops may be worth keeping."""
    return [
        f"{column} is dropped as {candidates.dropped[column]}, but binned it has an information value of "
        f"{binning.information_value:.2f}. To keep it, pass --max-missing 1 or --force {column}."
        for column, binning in bin_columns(candidates.sparse, sample, spec).items()
        if binning.information_value >= WEAK_INFORMATION and binning.p_value < SIGNIFICANT / 10
    ]

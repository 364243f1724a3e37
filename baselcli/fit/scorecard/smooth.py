"""`--penalty smooth`: fit all the features' cells together under a penalty, and merge each curve into a few bins."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from baselcli.fit.estimation.estimator import Significance
from baselcli.fit.estimation.penalised import AnchoredLogit
from baselcli.fit.features.encoding import Feature
from baselcli.fit.matrix.design import MAX_WIDTH, DesignMatrix
from baselcli.fit.pd.spec import FitPdSpec
from baselcli.fit.regression.procedure import Regression, regress
from baselcli.fit.regression.selection import Step
from baselcli.fit.scorecard.additive import AdditiveLogit, Curve, FittedCurve, Part
from baselcli.fit.scorecard.binning import PREBINS, TURNS, Binning, allowed_shapes, bin_weights
from baselcli.fit.scorecard.cells import FeatureCells, LevelCells
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.binning import Merges, Shape, run_sums
from baselcli.results import formatted
from baselcli.sample import SampleSummary

# First guesses of the penalties, as one over a variance in log-odds.
TREND_PENALTY = 25.0
WALK_PENALTY = 10.0
"""Of all of a number's steps together."""
LEVEL_PENALTY = 10.0
FIXED_BIN_PENALTY = 2.0
APART_PENALTY = 0.25
"""Of a step to a cell that stands apart. It does not adapt, so that one leap does not roughen the whole curve."""
TURN_SQUARES = 4.0
BIN_SQUARES = 0.02
"""What a turn, and a further bin, must save in squares weighted by information."""
ANCHOR_PRECISION = 400.0
"""At the end each feature's coefficient is fitted again, held near −1, to make up for the merging."""
_FEWEST_CELLS, _USUAL_WIDTH = 12, 1200
"""The cells of one number, and of all features together. The work grows with the cube of the second."""
_MANY_FEATURES, _SCREEN_LEVEL = 100, 0.2
_CHOICE_DF = 1.0
"""What it costs to let the data choose a curve's penalties."""


@dataclass(frozen=True)
class SmoothCard:
    """`precisions` hold each coefficient near −1. `edf` has the effective degrees of freedom of each feature in the
    card, and `df` those that each candidate costs."""

    regression: Regression
    binnings: dict[str, Binning]
    precisions: dict[str, float]
    edf: dict[str, float]
    df: dict[str, float]


def _cells(binning: Binning, count: int) -> FeatureCells:
    fine = binning.fine.with_apart(binning.runs)
    if fine.is_by_hand or isinstance(fine, LevelCells):
        return fine
    return fine.merged(fine.coarse_starts(count, binning.runs))


def _curve(cells: FeatureCells, design_effect: float) -> Curve:
    size, rows = len(cells.counts), cells.counts[:, 0]
    shares = rows / max(rows.sum(), 1e-300)

    def centred(basis: Floats) -> Floats:
        return np.vstack([basis - shares @ basis, np.zeros((len(cells.fixed), basis.shape[1]))])

    if isinstance(cells, LevelCells):
        levels = centred(np.eye(size))
        parts = [
            Part(levels[:, ~cells.apart], LEVEL_PENALTY),
            Part(levels[:, cells.apart], APART_PENALTY, adapts=False),
        ]
    else:
        steps, leaps = centred(np.tri(size, size - 1, -1)), cells.apart[:-1] | cells.apart[1:]
        normal_scores = special.ndtri(np.clip(np.cumsum(shares) - shares / 2, 1e-3, 1 - 1e-3))
        parts = [Part(steps[:, ~leaps], WALK_PENALTY * (size - 1)), Part(steps[:, leaps], APART_PENALTY, adapts=False)]
        if size > 2:
            parts.append(Part(centred(normal_scores[:, None]), TREND_PENALTY))
    fixed = np.eye(size + len(cells.fixed))[:, size:]
    parts.append(Part(fixed[:, cells.fixed[:, 0] > 0], FIXED_BIN_PENALTY))
    return Curve([part for part in parts if part.basis.shape[1]], design_effect)


def _merged(
    cells: FeatureCells, log_odds: Floats, information: Floats, min_rows: float, spec: FitPdSpec
) -> tuple[list[int], Shape]:
    """The bins of an allowed shape that stay nearest to the curve, in squares weighted by information."""
    weights, totals = run_sums(information), run_sums(information * log_odds)
    is_large = run_sums(cells.counts[:, 0]) >= min_rows * (1 - 1e-12)
    allowed = (weights > 0) & (is_large | (run_sums(cells.apart.astype(float)) > 0))
    means = totals / np.where(allowed, weights, 1)
    gain = np.where(allowed, totals * means - BIN_SQUARES, -np.inf)
    merges = Merges(gain, means, spec.max_bins)
    options = {shape: merges.starts(shape) for shape in allowed_shapes(cells, spec)}

    def merit(shape: Shape) -> float:
        saved = float(gain[options[shape], [*options[shape][1:], len(log_odds)]].sum())
        return round(saved - TURN_SQUARES if shape in TURNS else saved, 6)

    shape = max(options, key=merit)
    return options[shape], shape


def _binned(
    binning: Binning, cells: FeatureCells, curve: FittedCurve, sample: SampleSummary, spec: FitPdSpec
) -> Binning:
    """A bin's value is minus its log-odds, less the mean of those over the sample, as a weight of evidence is."""
    size, shape = len(cells.counts), binning.shape
    log_odds, information = curve.log_odds[:size], curve.information[:size] / binning.evidence.design_effect

    def merge(starts: list[int]) -> tuple[FeatureCells, Floats, Floats]:
        weights = np.add.reduceat(information, starts)
        return (
            cells.merged(starts),
            np.add.reduceat(information * log_odds, starts) / np.maximum(weights, 1e-300),
            weights,
        )

    if isinstance(cells, LevelCells):
        order = np.argsort(np.round(log_odds, 9), kind="stable")
        cells, log_odds, information = cells.ordered(order), log_odds[order], information[order]
        runs = [(cell, cell + 1) for cell in np.flatnonzero(cells.apart).tolist()]
        cells, log_odds, information = merge(cells.coarse_starts(PREBINS, runs).tolist())
    if not cells.is_by_hand:
        starts, found = _merged(cells, log_odds, information, spec.least_share * sample.totals[0], spec)
        shape = shape if isinstance(cells, LevelCells) else found
        cells, log_odds, information = merge(starts)
    rows = np.append(cells.counts[:, 0], cells.fixed[:, 0])
    values = np.append(log_odds, curve.log_odds[size:])
    values = np.where(rows > 0, np.average(values, weights=rows) - values, 0.0)
    weights = bin_weights(cells, spec.smoothing)
    return replace(binning, cells=cells, weights=weights, joint_weights=values.tolist(), shape=shape)


def _test_as_merged(curve: FittedCurve, cells: FeatureCells, merged: Binning, spec: FitPdSpec) -> Significance:
    """A shape that was asked for can flatten most of a curve. Only what is left of it counts as evidence."""
    if isinstance(cells, LevelCells) or cells.is_by_hand or len(allowed_shapes(cells, spec)) > 1:
        return curve.test.significance()

    def squares(of: FeatureCells, values: Floats) -> float:
        rows = np.append(of.counts[:, 0], of.fixed[:, 0])
        return float(rows @ (values - np.average(values, weights=rows)) ** 2)

    left, whole = squares(merged.cells, np.array(merged.joint_weights)), squares(cells, curve.log_odds)
    return curve.test.significance(kept=left / whole if left < whole else 1.0)


def _within_width(binnings: dict[str, Binning], spec: FitPdSpec, dropped: dict[str, str]) -> dict[str, FeatureCells]:
    """Fewer cells for each number where there are many; and if that is not enough, the strongest features alone."""
    if len(binnings) > _MANY_FEATURES and spec.select != "none":
        for column, binning in binnings.items():
            if binning.p_value >= max(_SCREEN_LEVEL, spec.stay) and column not in spec.force:
                p_value = formatted(binning.p_value, "p_value")
                dropped[column] = f"one of over {_MANY_FEATURES} candidates, and weak by itself (p = {p_value})"
        binnings = {column: each for column, each in binnings.items() if column not in dropped}
    count = max(_FEWEST_CELLS, min(PREBINS, _USUAL_WIDTH // max(len(binnings), 1)))
    cells, width = {column: _cells(binning, count) for column, binning in binnings.items()}, 0
    for column in sorted(binnings, key=lambda name: (name not in spec.force, binnings[name].p_value)):
        width += len(cells[column].counts) + len(cells[column].fixed)
        if width > MAX_WIDTH and column not in spec.force:
            dropped[column] = f"the features that are stronger alone fill the limit of {MAX_WIDTH:,} cells"
    return {column: each for column, each in cells.items() if column not in dropped}


def _fit_curves(
    cells: dict[str, FeatureCells],
    binnings: dict[str, Binning],
    sample: SampleSummary,
    spec: FitPdSpec,
    dropped: dict[str, str],
) -> tuple[dict[str, FittedCurve], list[Step]]:
    names = list(cells)
    numbered = [each.term(range(1, len(each.counts) + len(each.fixed) + 1)) for each in cells.values()]
    curves = [_curve(cells[name], binnings[name].evidence.design_effect) for name in names]
    model = AdditiveLogit(
        DesignMatrix.build(sample, list(map(Feature, numbered))), curves, sample.totals[1] / sample.totals[0]
    )
    model.fit()
    steps = []
    if spec.select != "none":
        removable = [place for place, name in enumerate(names) if name not in spec.force]
        for place, test in model.eliminate(removable, spec.stay).items():
            steps.append(Step("remove", names[place], test.statistic, test.df, test.p_value, model.sums.log_likelihood))
            dropped[names[place]] = f"removed: adds nothing to the others (p = {formatted(test.p_value, 'p_value')})"
    return {names[place]: curve for place, curve in model.fitted_curves().items()}, steps


def smooth_card(
    binnings: dict[str, Binning], sample: SampleSummary, spec: FitPdSpec, gone: dict[str, str]
) -> SmoothCard:
    """`binnings` are the ordinary ones, which supply the cells. If the merged card loses a feature, the others are
    fitted again without it, as they shared their signal with it."""
    dropped, steps = dict(gone), []
    for column, binning in binnings.items():
        if np.count_nonzero(binning.fine.counts[:, 0]) + np.count_nonzero(binning.fine.fixed[:, 0]) < 2:
            dropped[column] = binning.why_not_cut
    while True:
        cells = _within_width({name: each for name, each in binnings.items() if name not in dropped}, spec, dropped)
        curves, removals = _fit_curves(cells, binnings, sample, spec, dropped)
        steps += removals
        merged = {name: _binned(binnings[name], cells[name], curve, sample, spec) for name, curve in curves.items()}
        tests = {name: _test_as_merged(curves[name], cells[name], each, spec) for name, each in merged.items()}
        for name, test in tests.items():
            if not merged[name].is_cut:
                dropped[name] = "beside the others, no bins of its least size and shape differ in risk"
            elif spec.select != "none" and name not in spec.force and test.p_value >= spec.stay:
                p_value = formatted(test.p_value, "p_value")
                dropped[name] = f"removed: as bins of its shape, it adds nothing to the others (p = {p_value})"
        kept = {name: each for name, each in merged.items() if name not in dropped}
        precisions = {name: ANCHOR_PRECISION * each.evidence.design_effect for name, each in kept.items()}
        design = DesignMatrix.build(sample, [Feature(each.term) for each in kept.values()])
        estimator = AnchoredLogit(design, anchor=-1, precisions=list(precisions.values()))
        regression = regress(estimator, spec.model_copy(update={"select": "none"}), dropped, is_binary=True)
        dropped = regression.dropped
        if len(regression.predictor.terms) == len(curves):
            break
    coefficients = regression.coefficients | {
        name: replace(regression.coefficients[name], p_value=test.p_value) for name, test in tests.items()
    }
    edf = {name: curve.edf for name, curve in curves.items()}
    passed_over = [name for name in binnings if name not in kept and binnings[name].is_cut]
    tested = {step.feature: float(step.df) for step in steps}
    df = {name: tested.get(name, binnings[name].search.mean_df) for name in passed_over}
    df |= {name: each + _CHOICE_DF for name, each in edf.items()}
    regression = replace(regression, coefficients=coefficients, steps=steps, passed_over=passed_over)
    return SmoothCard(regression, binnings | kept, precisions, edf, df)

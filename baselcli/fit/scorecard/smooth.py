"""`--penalty smooth`: fit all the features' cells together under a penalty, and merge each curve into a few bins."""

from dataclasses import dataclass, replace

from baselcli.fit.estimation.estimator import Significance
from baselcli.fit.estimation.penalised import AnchoredLogit
from baselcli.fit.features.encoding import Feature
from baselcli.fit.matrix.design import MAX_WIDTH, DesignMatrix
from baselcli.fit.pd.spec import FitPdSpec
from baselcli.fit.regression.procedure import Regression, regress
from baselcli.fit.regression.selection import SelectionStep
from baselcli.fit.scorecard.additive import AdditiveLogit, FittedCurve
from baselcli.fit.scorecard.binning import PREBINS
from baselcli.fit.scorecard.bins import FeatureBinning
from baselcli.fit.scorecard.cells import FeatureCells
from baselcli.fit.scorecard.curves import curve_cells, merge_curve, penalised_curve, significance_as_merged
from baselcli.fit.scorecard.hand_edges import contradicted_shape
from baselcli.results import formatted
from baselcli.sample import SampleSummary

ANCHOR_PRECISION = 400.0
"""At the end each feature's coefficient is fitted again to make up for the merging, held near −1 by this precision."""
_MIN_CELLS_OF_A_NUMBER = 12
_TARGET_TOTAL_CELLS = 1200
"""The work grows with the cube of the number of cells of all features together."""
_MAX_UNSCREENED_FEATURES = 100
_SCREENING_LEVEL = 0.2
_PENALTY_CHOICE_DF = 1.0
"""The degrees of freedom that it costs to let the data choose a curve's penalties."""


@dataclass(frozen=True)
class SmoothScorecard:
    """A scorecard whose bins were fitted together. Each dict is by the feature's name."""

    regression: Regression
    binnings: dict[str, FeatureBinning]
    anchor_precisions: dict[str, float]
    """The precision that holds each coefficient near −1."""
    effective_df: dict[str, float]
    """The effective degrees of freedom of each feature in the card."""
    spent_df: dict[str, float]
    """The degrees of freedom that each candidate costs, whether or not it is in the card."""


def smooth_scorecard(
    binnings: dict[str, FeatureBinning], sample: SampleSummary, spec: FitPdSpec, already_dropped: dict[str, str]
) -> SmoothScorecard:
    """Fit the smooth scorecard. `binnings` are the ordinary ones, which supply the cells.

    If the merged card loses a feature, the others are fitted again without it, as they shared their signal with it.
    """
    dropped = dict(already_dropped)
    for name, binning in binnings.items():
        if binning.fine_cells.filled_cells + binning.fine_cells.filled_fixed_bins < 2:
            dropped[name] = binning.reason_if_uncut
    steps: list[SelectionStep] = []
    while True:
        dropped |= _weak_among_many(_without(binnings, dropped), spec)
        cells = _cells_within_width(_without(binnings, dropped), spec, dropped)
        curves, removals = _fit_curves(cells, binnings, sample, spec)
        steps += removals
        for step in removals:
            dropped[step.feature] = f"removed: adds nothing to the others (p = {formatted(step.p_value, 'p_value')})"

        merged = {name: merge_curve(binnings[name], cells[name], curves[name], sample, spec) for name in curves}
        tests = {name: significance_as_merged(curves[name], cells[name], merged[name], spec) for name in curves}
        dropped |= _lost_in_merging(merged, tests, spec)
        kept = _without(merged, dropped)
        precisions = {name: ANCHOR_PRECISION * binning.weights.design_effect for name, binning in kept.items()}
        regression = _fit_coefficients(kept, precisions, sample, spec, dropped)
        dropped = regression.dropped
        if len(regression.predictor.terms) == len(curves):
            break

    # A coefficient is held near −1, so its own test says nothing. The test of its curve takes the place of that.
    retested = {name: replace(regression.coefficients[name], p_value=test.p_value) for name, test in tests.items()}
    passed_over = [name for name, binning in binnings.items() if name not in kept and binning.is_cut]
    effective_df = {name: curve.effective_df for name, curve in curves.items()}
    tested_df = {step.feature: float(step.df) for step in steps}
    spent_df = {name: tested_df.get(name, binnings[name].search.mean_df) for name in passed_over}
    spent_df |= {name: df + _PENALTY_CHOICE_DF for name, df in effective_df.items()}
    coefficients = regression.coefficients | retested
    regression = replace(regression, coefficients=coefficients, steps=steps, passed_over=passed_over)
    return SmoothScorecard(regression, binnings | kept, precisions, effective_df, spent_df)


def _without(binnings: dict[str, FeatureBinning], dropped: dict[str, str]) -> dict[str, FeatureBinning]:
    return {name: binning for name, binning in binnings.items() if name not in dropped}


def _weak_among_many(binnings: dict[str, FeatureBinning], spec: FitPdSpec) -> dict[str, str]:
    """Where there are very many candidates, return those that are weak alone, each with the reason to drop it."""
    if len(binnings) <= _MAX_UNSCREENED_FEATURES or spec.select == "none":
        return {}
    reasons = {}
    for name, binning in binnings.items():
        if binning.p_value >= max(_SCREENING_LEVEL, spec.stay) and name not in spec.force:
            p_value = formatted(binning.p_value, "p_value")
            reasons[name] = f"one of over {_MAX_UNSCREENED_FEATURES} candidates, and weak by itself (p = {p_value})"
    return reasons


def _cells_within_width(
    binnings: dict[str, FeatureBinning], spec: FitPdSpec, dropped: dict[str, str]
) -> dict[str, FeatureCells]:
    """Return each feature's cells, with fewer for a number where there are many features.

    If there are still too many cells, the features that are weakest alone are added to `dropped`.
    """
    even_share = _TARGET_TOTAL_CELLS // max(len(binnings), 1)
    count = max(_MIN_CELLS_OF_A_NUMBER, min(PREBINS, even_share))
    cells = {name: curve_cells(binning, count) for name, binning in binnings.items()}
    width = 0
    for name in sorted(binnings, key=lambda name: (name not in spec.force, binnings[name].p_value)):
        width += cells[name].size_with_fixed
        if width > MAX_WIDTH and name not in spec.force:
            dropped[name] = f"the features that are stronger alone fill the limit of {MAX_WIDTH:,} cells"
            del cells[name]
    return cells


def _fit_curves(
    cells: dict[str, FeatureCells], binnings: dict[str, FeatureBinning], sample: SampleSummary, spec: FitPdSpec
) -> tuple[dict[str, FittedCurve], list[SelectionStep]]:
    """Fit all the curves together, with backward elimination. Return those that stay, and the steps of the others."""
    names = list(cells)
    cell_numbers = [Feature(cells[name].term(range(1, cells[name].size_with_fixed + 1))) for name in names]
    curves = [penalised_curve(cells[name], binnings[name].weights.design_effect) for name in names]
    logit = AdditiveLogit(DesignMatrix.build(sample, cell_numbers), curves, sample.mean_outcome)
    logit.fit()
    removed: dict[int, Significance] = {}
    if spec.select != "none":
        removable = [number for number, name in enumerate(names) if name not in spec.force]
        removed = logit.eliminate(removable, spec.stay)
    steps = [
        SelectionStep("remove", names[number], test.statistic, test.df, test.p_value, logit.sums.log_likelihood)
        for number, test in removed.items()
    ]
    return {names[number]: curve for number, curve in logit.fitted_curves().items()}, steps


def _lost_in_merging(
    merged: dict[str, FeatureBinning], tests: dict[str, Significance], spec: FitPdSpec
) -> dict[str, str]:
    """Return the features that are of no use as bins, each with the reason to drop it."""
    reasons = {}
    for name, test in tests.items():
        if not merged[name].is_cut:
            reasons[name] = "beside the others, no bins of its least size and shape differ in risk"
        elif spec.select != "none" and name not in spec.force and test.p_value >= spec.stay:
            p_value = formatted(test.p_value, "p_value")
            reasons[name] = f"removed: as bins of its shape, it adds nothing to the others (p = {p_value})"
    return reasons


def _fit_coefficients(
    binnings: dict[str, FeatureBinning],
    precisions: dict[str, float],
    sample: SampleSummary,
    spec: FitPdSpec,
    dropped: dict[str, str],
) -> Regression:
    """Fit a coefficient for each feature's joint weights of evidence, held near −1, without selection."""
    features = [
        Feature(binning.term, contradicted_shape=contradicted_shape(binning, spec)) for binning in binnings.values()
    ]
    design = DesignMatrix.build(sample, features)
    estimator = AnchoredLogit(design, anchor=-1, precisions=list(precisions.values()))
    return regress(estimator, spec.model_copy(update={"select": "none"}), dropped, is_binary=True)

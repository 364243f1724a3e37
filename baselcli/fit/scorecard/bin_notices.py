"""Notes and warnings about a scorecard's bins, and about features that binning could have used."""

from baselcli.errors import counted, listed
from baselcli.fit.features.candidates import Candidates
from baselcli.fit.features.categorical import note_spellings
from baselcli.fit.features.feature_notices import FeatureNotices
from baselcli.fit.features.small_groups import EffectiveWeights, is_one_class
from baselcli.fit.pd.spec import FitPdSpec
from baselcli.fit.scorecard.binning import bin_column, bin_columns
from baselcli.fit.scorecard.bins import SIGNIFICANCE_LEVEL, FeatureBinning, ScorecardBin
from baselcli.fit.scorecard.hand_edges import check_shape, contradicted_shape
from baselcli.notices import Notice, note, warning
from baselcli.sample import SampleSummary

WEAK_INFORMATION_VALUE = 0.02
MEDIUM_INFORMATION_VALUE = 0.1
"""By convention, a feature is weak from the first of these information values, and of medium strength from this one."""

_ONE_CLASS = note("bin_with_one_class", "Smoothed the weight of evidence of bins that hold one class only: {}.")
_ALL_DEFAULT = warning(
    "possible_leakage", "Every row defaults in these bins: {}. Check for leakage: was it known before the outcome?"
)
_SMALL_BINS = note("small_bins_kept_apart", "Kept small bins apart, as their default rates differ from the rest: {}.")
_EMPTY_BINS = warning(
    "empty_bins",
    "--edges leaves these bins without rows, so a loan in one will score as the average loan: {}. Take an edge out.",
)
_REVERSALS = warning(
    "bin_reversals",
    "The risk reverses between bins of --edges: {}. Take an edge out or, if a turn is meant, set the column's --shape.",
)
_COSTLY_MIN_SHARE = warning(
    "min_bin_share_loses_information",
    "Smaller bins would give far more information value: {}. Leave out --min-bin-share.",
)
_INFORMATIVE_BUT_SPARSE = warning(
    "informative_sparse_feature",
    "Dropped for missing values, though bins could use them: {}. Pass --max-missing 1, or --force a feature.",
)


def smoothing_notes(spec: FitPdSpec) -> list[Notice]:
    """Note that the weights of evidence are not the textbook's, which a reader who works them out must know."""
    if not spec.smoothing:
        return []
    pull = f"{spec.smoothing:g} defaults at the overall odds"
    return [note("woe_smoothing", f"Each weight of evidence is pulled towards 0 by {pull} (--smoothing).")]


def note_bins(
    binnings: dict[str, FeatureBinning],
    sample: SampleSummary,
    spec: FitPdSpec,
    notices: FeatureNotices,
) -> None:
    """Add the notes and warnings about every feature's bins."""
    for column, binning in binnings.items():
        if column in sample.levels:
            note_spellings(sample, column, notices)
        _note_one_class_bins(column, binning, notices)
        _note_small_bins(column, binning, sample, spec, notices)
        _note_costly_min_share(column, binning, sample, spec, notices)
        if column in spec.edges:
            _note_hand_edges(column, binning, spec, notices)


def _note_one_class_bins(column: str, binning: FeatureBinning, notices: FeatureNotices) -> None:
    """Warn of leakage where too many rows all default, and note the other bins that hold one class only."""
    one_class = [bin_ for bin_ in binning.filled_bins if is_one_class(bin_.n, bin_.defaults)]
    for bin_ in one_class:
        kind = _ALL_DEFAULT if _is_beyond_chance(bin_, binning.weights) else _ONE_CLASS
        notices.add(kind, column, f"{column} {bin_.bin}, {counted(bin_.n, 'row')}")


def _is_beyond_chance(one_class: ScorecardBin, weights: EffectiveWeights) -> bool:
    """Say whether a bin of one class has at least ten defaults, which chance would not give once in a million."""
    defaults = one_class.defaults / weights.default
    return defaults >= 10 and weights.default_rate**defaults < 1e-6


def _note_small_bins(
    column: str, binning: FeatureBinning, sample: SampleSummary, spec: FitPdSpec, notices: FeatureNotices
) -> None:
    """Note the bins that were kept although they are under the least size."""
    min_rows = spec.least_share * sample.total_weight
    small = [bin_.bin for bin_ in binning.bins[: binning.cells.size] if bin_.n < min_rows]
    if binning.runs_apart and small:
        notices.add(_SMALL_BINS, column, f"{column} {listed(small)}")


def _note_costly_min_share(
    column: str, binning: FeatureBinning, sample: SampleSummary, spec: FitPdSpec, notices: FeatureNotices
) -> None:
    """Warn if the user's --min-bin-share costs a feature much of its information value."""
    if spec.min_bin_share is None:
        return
    unrestricted = bin_column(column, sample, spec.model_copy(update={"min_bin_share": None}), binning.weights)
    if unrestricted.information_value >= binning.information_value + MEDIUM_INFORMATION_VALUE:
        clause = f"{column} would have {unrestricted.information_value:.2f} for {binning.information_value:.2f}"
        notices.add(_COSTLY_MIN_SHARE, column, clause, explains_absence=True)


def _note_hand_edges(column: str, binning: FeatureBinning, spec: FitPdSpec, notices: FeatureNotices) -> None:
    """Warn of empty bins and of reversals, unless the warning of a wrong sign already covers them."""
    if empty := [bin_.bin for bin_ in binning.bins[: binning.cells.size] if not bin_.n]:
        notices.add(_EMPTY_BINS, column, f"{column} {listed(empty)}")
    if contradicted_shape(binning, spec):
        return
    checked = check_shape(binning, spec)
    if checked and checked.reversals:
        runs = " and over ".join(map(listed, checked.reversals))
        notices.add(_REVERSALS, column, f"{column} breaks its {checked.shape} shape over {runs}")


def note_sparse_features(
    candidates: Candidates, sample: SampleSummary, spec: FitPdSpec, notices: FeatureNotices
) -> None:
    """Warn of informative features that --max-missing dropped. Missing values have a bin, so these could be kept."""
    for column, binning in bin_columns(candidates.sparse, sample, spec).items():
        if binning.information_value >= WEAK_INFORMATION_VALUE and binning.p_value < SIGNIFICANCE_LEVEL / 10:
            clause = f"{column}, with an information value of {binning.information_value:.2f}"
            notices.add(_INFORMATIVE_BUT_SPARSE, column, clause, explains_absence=True)

"""Notes and warnings about a scorecard's bins, and about features that binning could have used."""

from baselcli.errors import counted, listed
from baselcli.fit.features.candidates import Candidates
from baselcli.fit.features.categorical import spelling_notes
from baselcli.fit.features.small_groups import EffectiveWeights, is_one_class
from baselcli.fit.pd.spec import FitPdSpec
from baselcli.fit.scorecard.binning import bin_column, bin_columns
from baselcli.fit.scorecard.bins import SIGNIFICANCE_LEVEL, FeatureBinning, ScorecardBin
from baselcli.notices import Notice, note, warning
from baselcli.sample import SampleSummary

WEAK_INFORMATION_VALUE = 0.02
MEDIUM_INFORMATION_VALUE = 0.1
"""By convention, a feature is weak from the first of these information values, and of medium strength from this one."""


def bin_notices(binnings: dict[str, FeatureBinning], sample: SampleSummary, spec: FitPdSpec) -> list[Notice]:
    """Return the notes and warnings about every feature's bins."""
    notices = []
    if spec.smoothing and spec.penalty != "smooth":
        text = (
            f"Each weight of evidence is pulled towards 0 by {spec.smoothing:g} defaults at the overall "
            "odds (--smoothing)."
        )
        notices.append(note("woe_smoothing", text))
    for column, binning in binnings.items():
        if column in sample.levels:
            notices += spelling_notes(sample, column)
        notices += _one_class_notices(column, binning)
        notices += _small_bin_notes(column, binning, sample, spec)
        notices += _min_bin_share_warnings(column, binning, sample, spec)
    return notices


def _one_class_notices(column: str, binning: FeatureBinning) -> list[Notice]:
    """Note the bins that hold one class only, and warn of leakage where too many rows all default."""
    one_class = [bin_ for bin_ in binning.filled_bins if is_one_class(bin_.n, bin_.defaults)]
    if not one_class:
        return []
    names = listed(bin_.bin for bin_ in one_class)
    notices = [note("bin_with_one_class", f"{column}: smoothed the weight of {names}, where only one class occurs.")]
    for bin_ in one_class:
        if _is_beyond_chance(bin_, binning.weights):
            text = (
                f"{column}: all {counted(bin_.n, 'row')} in the bin {bin_.bin} default. "
                "Check for leakage: was it known before the outcome?"
            )
            notices.append(warning("possible_leakage", text))
    return notices


def _is_beyond_chance(one_class: ScorecardBin, weights: EffectiveWeights) -> bool:
    """Say whether a bin of one class has at least ten defaults, which chance would not give once in a million."""
    defaults = one_class.defaults / weights.default
    return defaults >= 10 and weights.default_rate**defaults < 1e-6


def _small_bin_notes(column: str, binning: FeatureBinning, sample: SampleSummary, spec: FitPdSpec) -> list[Notice]:
    """Note the bins that were kept although they are under the least size."""
    min_rows = spec.least_share * sample.total_weight
    small = [bin_.bin for bin_ in binning.bins[: binning.cells.size] if bin_.n < min_rows]
    if not (binning.runs_apart and small):
        return []
    share = f"{spec.least_share * 100:g}%"
    text = f"{column}: kept {listed(small)} apart, under {share} of the rows, as the defaults there differ."
    return [note("small_bins_kept_apart", text)]


def _min_bin_share_warnings(
    column: str, binning: FeatureBinning, sample: SampleSummary, spec: FitPdSpec
) -> list[Notice]:
    """Warn if the user's --min-bin-share costs a feature much of its information value."""
    if spec.min_bin_share is None:
        return []
    unrestricted = bin_column(column, sample, spec.model_copy(update={"min_bin_share": None}), binning.weights)
    if unrestricted.information_value < binning.information_value + MEDIUM_INFORMATION_VALUE:
        return []
    text = (
        f"{column} is not cut where a bin would hold under {spec.least_share * 100:g}% of the rows; smaller bins would "
        f"give it an information value of {unrestricted.information_value:.2f}. Leave out --min-bin-share."
    )
    return [warning("min_bin_share_loses_information", text)]


def sparse_feature_warnings(candidates: Candidates, sample: SampleSummary, spec: FitPdSpec) -> list[Notice]:
    """Warn of informative features that --max-missing dropped. Missing values have a bin, so these could be kept."""
    warnings = []
    for column, binning in bin_columns(candidates.sparse, sample, spec).items():
        if binning.information_value >= WEAK_INFORMATION_VALUE and binning.p_value < SIGNIFICANCE_LEVEL / 10:
            text = (
                f"{column} is dropped as {candidates.dropped[column]}, but binned it has an information value of "
                f"{binning.information_value:.2f}. To keep it, pass --max-missing 1 or --force {column}."
            )
            warnings.append(warning("informative_sparse_feature", text))
    return warnings

"""The features of a regression without bins: numbers, dummies for categories, squares, indicators and interactions."""

from baselcli.errors import InputError
from baselcli.fit.features.candidates import Candidates
from baselcli.fit.features.categorical import CategoricalColumn
from baselcli.fit.features.column_names import EVERY_COLUMN, interaction_pairs
from baselcli.fit.features.encoding import Dummies, Feature
from baselcli.fit.features.feature_notices import FeatureNotices
from baselcli.fit.features.numeric import NumericColumn, indicator_features, numeric_columns, reason_made_constant
from baselcli.fit.features.small_groups import effective_weights
from baselcli.fit.spec import RegressionSpec
from baselcli.sample import SampleSummary
from baselcli.specs import unused_option


def regression_features(
    candidates: Candidates, sample: SampleSummary, spec: RegressionSpec, notices: FeatureNotices
) -> list[Feature]:
    """Return the features of the candidates. One that gives no feature is added to `candidates.dropped`."""
    numbers = numeric_columns(candidates.numbers, sample, spec)
    categories = {
        column: CategoricalColumn(column, sample, spec, weights)
        for column, weights in effective_weights(sample, candidates.levels).items()
    }
    features: list[Feature] = []
    for column in candidates.columns:
        if column in numbers:
            feature = numbers[column].feature()
            reason = reason_made_constant(numbers[column].rules, sample.numbers[column])
        else:
            feature = categories[column].dummies(notices)
            reason = _reason_without_dummies(feature, sample)
        if reason:
            candidates.dropped[column] = reason
        else:
            features.append(feature)

    for column, number in numbers.items():
        if column in spec.square:
            features.append(number.squared().feature())
        features += indicator_features(column, sample, spec, notices)

    _note_indicators_without_gaps(candidates, sample, spec, notices)

    for pair in interaction_pairs(spec, sample.table):
        if lost := [column for column in pair if column not in numbers and column not in categories]:
            candidates.dropped["*".join(pair)] = f"{lost[0]} is dropped"
        else:
            features.append(_interaction(pair, numbers, categories, notices))
    return features


def _note_indicators_without_gaps(
    candidates: Candidates, sample: SampleSummary, spec: RegressionSpec, notices: FeatureNotices
) -> None:
    """Warn where --missing-indicator names a column without missing numbers. A category has a level for them."""
    with_gaps = [column for column in candidates.numbers if sample.numbers[column].missing_weight]
    kind = unused_option("missing_indicator", "on {}, where no number is missing")
    for column in spec.missing_indicator:
        if column == EVERY_COLUMN and not with_gaps:
            notices.add(kind, column, "these features", explains_absence=True)
        elif column in candidates.columns and column not in with_gaps:
            notices.add(kind, column, column, explains_absence=True)


def _reason_without_dummies(dummies: Dummies, sample: SampleSummary) -> str | None:
    """Return the reason why a categorical column has no dummy at all, if it has none."""
    if dummies.groups:
        return None
    summary = sample.levels[dummies.term.column]
    if len(summary.levels) == 1 and not summary.missing_weight:
        return "constant"
    return f"all but {dummies.reference} is rarer than --rare, and is pooled with it"


def _interaction(
    pair: tuple[str, str],
    numbers: dict[str, NumericColumn],
    categories: dict[str, CategoricalColumn],
    notices: FeatureNotices,
) -> Feature:
    """Return the product of two numbers, or a categorical column's dummies times a number."""
    first, second = sorted(pair, key=lambda column: column in numbers)  # A categorical column comes first.
    if second not in numbers:
        raise InputError(
            f"--interact {first}*{second}: both have levels. Join them into one column with `prep convert --derive`."
        )
    if first in numbers:
        return numbers[first].interaction(numbers[second])
    return categories[first].dummies(notices, times=numbers[second].rules)

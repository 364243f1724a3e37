"""Features of numeric columns: imputed, floored, capped and transformed as the spec says, with their 0/1 indicators."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.fit.features.column_names import EVERY_COLUMN
from baselcli.fit.features.encoding import Feature
from baselcli.fit.features.feature_notices import FeatureNotices
from baselcli.fit.features.small_groups import is_one_class
from baselcli.fit.spec import RegressionSpec
from baselcli.formulas.arrays import Floats
from baselcli.model import NumericInput, NumericTerm
from baselcli.notices import note
from baselcli.sample import NumberSummary, SampleSummary
from baselcli.tables import Chunk, Needs, quantiles

_CODE_WITHOUT_FEATURE = note(
    "special_code_without_feature",
    "These --special codes count as missing values, and have no feature of their own: {}.",
)


@dataclass(frozen=True)
class NumericColumn:
    """A numeric column of the development sample, from which features can be made."""

    rules: NumericInput
    """How the column is imputed, floored, capped and transformed."""
    mean: float
    """The column's mean before any transform, held between its floor and its cap."""

    @property
    def centre(self) -> float:
        """A typical value of the column after its transform."""
        if self.rules.transform == "log":
            return float(np.log(max(self.mean, 1e-300)))
        if self.rules.transform == "log1p":
            return float(np.log(max(self.mean + 1, 1e-300)))
        if self.rules.transform == "square":
            return self.mean * self.mean
        return self.mean

    def squared(self) -> "NumericColumn":
        return replace(self, rules=self.rules.model_copy(update={"transform": "square"}))

    def feature(self) -> Feature:
        return Feature(NumericTerm.of(**self.rules.model_dump(), coefficient=0.0, times=None), self.centre)

    def interaction(self, other: "NumericColumn") -> Feature:
        """Return the product of this column and another as a feature."""
        times = NumericInput.of(**other.rules.model_dump())
        term = NumericTerm.of(**self.rules.model_dump(), coefficient=0.0, times=times)
        return Feature(term, self.centre * other.centre)


def numeric_columns(columns: Sequence[str], sample: SampleSummary, spec: RegressionSpec) -> dict[str, NumericColumn]:
    """Return each of these columns with the rules that the spec gives it."""
    imputed_values = _imputed_values(columns, sample, spec)
    prepared = {}
    for column, imputed in zip(columns, imputed_values, strict=True):
        floor = spec.floor.get(column)
        cap = spec.cap.get(column)
        if floor is not None and cap is not None and floor > cap:
            raise InputError(f"The --floor of {quoted(column)} is above its --cap.")
        rules = NumericInput.of(
            column=column,
            transform=_transform(column, spec),
            missing=spec.impute_value.get(column, imputed),
            floor=floor,
            cap=cap,
            special=spec.special_codes(column),
        )
        prepared[column] = NumericColumn(rules, _clip(sample.mean(column), rules))
    return prepared


def _clip(value: float, rules: NumericInput) -> float:
    """Hold a value between the floor and the cap, where there are any."""
    if rules.floor is not None:
        value = max(value, rules.floor)
    if rules.cap is not None:
        value = min(value, rules.cap)
    return value


def _transform(column: str, spec: RegressionSpec) -> str | None:
    if column in spec.log and column in spec.log1p:
        raise InputError(f"{quoted(column)} is in both --log and --log1p. Choose one.")
    if column in spec.log:
        return "log"
    return "log1p" if column in spec.log1p else None


def _imputed_values(columns: Sequence[str], sample: SampleSummary, spec: RegressionSpec) -> list[float]:
    """Return the value that --impute gives to each column's missing numbers: its mean, its median, or a constant."""
    if spec.impute == "mean":
        return [sample.mean(column) for column in columns]
    if spec.impute == "median":
        readers = [partial(_without_codes, column, spec.special_codes(column)) for column in columns]
        medians = quantiles(sample.table, readers, Needs(columns), [0.5], spec.weight)[:, 0]
        return np.nan_to_num(medians).tolist()
    return [float(spec.impute)] * len(columns)


def _without_codes(column: str, codes: Sequence[float], chunk: Chunk) -> Floats:
    values = chunk.numbers(column)
    return np.where(np.isin(values, codes), np.nan, values) if codes else values


def reason_made_constant(rules: NumericInput, summary: NumberSummary) -> str | None:
    """Return the reason why imputing, or a floor or cap, leaves one value in a column that has several, if it does."""
    has_codes = bool(summary.special[:, 0].any())
    is_imputed = has_codes or bool(summary.missing_weight)
    values = {summary.low, summary.high} if summary.low <= summary.high else set()
    if is_imputed:
        values.add(rules.missing or 0.0)
    if len(values) > 1:
        leaves_one_value = len({_clip(value, rules) for value in values}) == 1
        return "its --floor or --cap leaves one value" if leaves_one_value else None
    if has_codes:
        return "at most one value besides its special codes"
    if is_imputed:
        return f"one value besides missing ones, which --missing-indicator {rules.column} can tell apart"
    return None


def indicator_features(
    column: str, sample: SampleSummary, spec: RegressionSpec, notices: FeatureNotices
) -> list[Feature]:
    """Return a 0/1 feature for the column's missing values, if it is asked for, and one for each special code.

    A code whose rows all have one outcome has no finite estimate, so it gets a feature only under Firth's penalty.
    """
    summary = sample.numbers[column]
    features = []
    if summary.missing_weight and {column, EVERY_COLUMN} & set(spec.missing_indicator):
        features.append(Feature(NumericTerm(column=column, transform="is_missing", coefficient=0)))
    for code, (weight, total_outcome) in zip(spec.special_codes(column), summary.special, strict=True):
        term = NumericTerm(column=column, transform="is_special", special=(code,), coefficient=0)
        if weight and (spec.uses_firth or not is_one_class(weight, total_outcome)):
            features.append(Feature(term))
        else:
            reason = "all its rows have one outcome" if weight else "no row holds it"
            notices.add(_CODE_WITHOUT_FEATURE, column, f"{term.name}, as {reason}")
    return features

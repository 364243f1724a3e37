"""The features of a regression without bins: numbers as the spec shapes them, and dummies for categories."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress

import numpy as np

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.fit.features.candidates import EVERY_COLUMN, Candidates, interaction_pairs
from baselcli.fit.features.encoding import REFERENCE, Dummies, Feature
from baselcli.fit.features.small_groups import EffectiveWeights, effective_weights, levels_apart
from baselcli.fit.pd.spec import FitPdSpec
from baselcli.fit.spec import RegressionSpec
from baselcli.formulas.arrays import Floats
from baselcli.model import Factor, LevelTerm, NumericTerm
from baselcli.sample import NumberSummary, SampleSummary
from baselcli.tables import Chunk, Needs, level_key, quantiles


def spelling_notes(sample: SampleSummary, column: str) -> list[str]:
    summary = sample.levels[column]
    merged = sorted(set(summary.counts or ()) - set(summary.levels))
    return (
        [f"{column}: levels that differ only in case are one level: {listed(map(quoted, merged), 6)}."]
        if merged
        else []
    )


@dataclass
class Remarks:
    notes: list[str]
    warnings: list[str]


def _allows_one_class(spec: RegressionSpec) -> bool:
    return isinstance(spec, FitPdSpec) and spec.penalty == "firth"


def _rare_levels(counts: dict[str, Floats], sample: SampleSummary, spec: RegressionSpec) -> list[str]:
    return [level for level, (weight, _) in counts.items() if 0 < weight < spec.rare * sample.totals[0]]


def _stand_apart(
    column: str,
    groups: dict[str, Floats],
    sample: SampleSummary,
    spec: RegressionSpec,
    evidence: EffectiveWeights,
    remarks: Remarks,
) -> list[str]:
    """Those of some rare groups that keep a dummy of their own, as their outcomes show that they differ."""
    counts = np.array(list(groups.values())).reshape(-1, 2)
    apart = list(compress(groups, levels_apart(counts, sample.totals, evidence, tries=len(groups))))
    if not _allows_one_class(spec) and (pure := [name for name in apart if is_one_class(*groups[name])]):
        remedy = "--bin or --penalty firth can fit it" if isinstance(spec, FitPdSpec) else "model those rows apart"
        remarks.warnings.append(
            f"{column}: the rare {listed(map(quoted, pure))} differs from the rest, but is pooled, as all its rows "
            f"have one outcome. Check for leakage; if there is none, {remedy}."
        )
        return [name for name in apart if name not in pure]
    return apart


def _dummies(
    column: str,
    sample: SampleSummary,
    spec: RegressionSpec,
    evidence: EffectiveWeights,
    remarks: Remarks,
    times: Factor | None = None,
) -> Dummies:
    """Rare categories share a dummy, or the reference if even together they are rare, unless their outcomes set them
    apart. Unseen ones join them."""
    summary = sample.levels[column]
    levels = summary.levels
    missing_name = "(missing)" if "missing" in map(level_key, levels) else "Missing"
    counts = levels | {missing_name: summary.missing}
    rows = {level: weight for level, (weight, _) in counts.items()}
    reference = max(rows, key=lambda level: round(rows[level], 6))
    if (wanted := spec.reference.get(column)) is not None:
        reference = next((level for level in rows if level_key(level) == level_key(wanted) and rows[level]), "")
        if not reference:
            raise InputError(f"--reference: {quoted(column)} has no level {quoted(wanted)}. It has {listed(levels)}.")
    small = {level: counts[level] for level in _rare_levels(counts, sample, spec) if level != reference}
    if apart := _stand_apart(column, small, sample, spec, evidence, remarks):
        remarks.notes.append(f"{column}: kept the rare {listed(apart, 8)} apart, as the outcomes there differ.")
    rare = [level for level in small if level not in apart]
    groups = [level for level, count in rows.items() if count and level != reference and level not in rare]
    pooled = sum((counts[level] for level in rare), np.zeros(2))
    has_pool = bool(rare) and pooled[0] >= spec.rare * sample.totals[0]
    if len(rare) > 1 and not has_pool:
        has_pool = bool(_stand_apart(column, {"(rare)": pooled}, sample, spec, evidence, remarks))
    pool = len(groups) if has_pool else REFERENCE
    slot_of = {level: slot for slot, level in enumerate(groups)} | {reference: REFERENCE}
    slots = [slot_of.get(level, pool) for level in rows]
    if rare:
        where = "as (rare)" if has_pool else f"with the reference, {reference}"
        remarks.notes.append(f"{column}: pooled {counted(len(rare), 'rare level')} {where}: {listed(rare, 8)}.")
    remarks.notes += spelling_notes(sample, column)
    term = LevelTerm(column=column, levels=dict.fromkeys(levels, 0.0), missing=0, unseen=0, times=times)
    if has_pool:
        groups.append("(rare)")
    return Dummies(term=term, reference=reference, groups=groups, slots=[*slots, pool])


def _without_codes(column: str, codes: Sequence[float], chunk: Chunk) -> Floats:
    x = chunk.numbers(column)
    return np.where(np.isin(x, codes), np.nan, x) if codes else x


def _medians(columns: Sequence[str], sample: SampleSummary, spec: RegressionSpec) -> Floats:
    sources = [partial(_without_codes, column, spec.special_codes(column)) for column in columns]
    return np.nan_to_num(quantiles(sample.table, sources, Needs(columns), [0.5], spec.weight)[:, 0])


def mean_of(summary: NumberSummary, sample: SampleSummary) -> float:
    if summary.low > summary.high:  # Every value is a special code.
        return 0.0
    weight = sample.totals[0] - summary.missing[0] - summary.special[:, 0].sum()
    return float(np.clip(summary.total / weight, summary.low, summary.high))


def _factors(columns: Sequence[str], sample: SampleSummary, spec: RegressionSpec) -> dict[str, tuple[Factor, float]]:
    """Each column of numbers as the spec shapes it, with its mean held to its floor and cap."""
    medians = _medians(columns, sample, spec) if spec.impute == "median" else None
    factors = {}
    for position, column in enumerate(columns):
        mean, floor, cap = mean_of(sample.numbers[column], sample), spec.floor.get(column), spec.cap.get(column)
        if medians is not None:
            usual = float(medians[position])
        else:
            usual = mean if spec.impute == "mean" else float(spec.impute)
        if floor is not None and cap is not None and floor > cap:
            raise InputError(f"The --floor of {quoted(column)} is above its --cap.")
        if column in spec.log and column in spec.log1p:
            raise InputError(f"{quoted(column)} is in both --log and --log1p. Choose one.")
        transform = (dict.fromkeys(spec.log, "log") | dict.fromkeys(spec.log1p, "log1p")).get(column)
        factor = Factor.of(
            column=column,
            transform=transform,
            missing=spec.impute_value.get(column, usual),
            floor=floor,
            cap=cap,
            special=spec.special_codes(column),
        )
        factors[column] = factor, min(max(mean, -np.inf if floor is None else floor), np.inf if cap is None else cap)
    return factors


def _why_flat(factor: Factor, summary: NumberSummary) -> str | None:
    """Why a column that is not constant becomes so as the spec shapes it, if it does."""
    has_missing, has_codes = bool(summary.missing[0]), bool(summary.special[:, 0].any())
    values = {summary.low, summary.high} if summary.low <= summary.high else set()
    if len(values) < 2 and not (has_missing or has_codes):
        return None
    if has_missing or has_codes:
        values.add(factor.missing or 0.0)
    if len(values) > 1:
        is_flat = np.ptp(np.clip(list(values), -np.inf if factor.floor is None else factor.floor, factor.cap)) == 0
        return "its --floor or --cap leaves one value" if is_flat else None
    if has_codes:
        return "at most one value besides its special codes"
    return f"one value besides missing ones, which --missing-indicator {factor.column} can tell apart"


def _numeric(factor: Factor, typical: float, times: Feature | None = None) -> Feature:
    if factor.transform in ("log", "log1p"):
        argument = typical + 1 if factor.transform == "log1p" else typical
        typical = float(np.log(max(argument, 1e-300)))
    centre = typical * typical if factor.transform == "square" else typical
    other = Factor.of(**times.term.model_dump(exclude={"coefficient", "times"})) if times else None
    return Feature(
        NumericTerm.of(**factor.model_dump(), coefficient=0.0, times=other), centre * (times.centre if times else 1)
    )


def _code_indicators(column: str, sample: SampleSummary, spec: RegressionSpec, remarks: Remarks) -> list[Feature]:
    """A 0/1 feature for each special code, unless its rows are all at one end, where no estimate exists."""
    features = []
    for code, (weight, outcomes) in zip(spec.special_codes(column), sample.numbers[column].special, strict=True):
        term = NumericTerm(column=column, transform="is_special", special=(code,), coefficient=0)
        if weight and (_allows_one_class(spec) or not is_one_class(weight, outcomes)):
            features.append(Feature(term))
        else:
            why = "all its rows have one outcome" if weight else "no row holds it"
            remarks.notes.append(f"{term.name} counts as a missing value, and has no feature of its own: {why}.")
    return features


def is_one_class(weight: float, outcomes: float) -> bool:
    return min(abs(outcomes), abs(weight - outcomes)) <= 1e-12 * weight


def regression_features(
    candidates: Candidates, sample: SampleSummary, spec: RegressionSpec, remarks: Remarks
) -> list[Feature]:
    factors, evidence = _factors(candidates.numbers, sample, spec), effective_weights(sample, candidates.levels)
    features: list[Feature] = []
    for column in candidates.columns:
        if column in factors:
            if reason := _why_flat(factors[column][0], sample.numbers[column]):
                candidates.dropped[column] = reason
            else:
                features.append(_numeric(*factors[column]))
        elif (dummies := _dummies(column, sample, spec, evidence[column], remarks)).groups:
            features.append(dummies)
        elif len(sample.levels[column].levels) == 1 and not sample.levels[column].missing[0]:
            candidates.dropped[column] = "constant"
        else:
            candidates.dropped[column] = f"all but {dummies.reference} is rarer than --rare, and is pooled with it"
    for column, (factor, typical) in factors.items():
        if column in spec.square:
            features.append(_numeric(factor.model_copy(update={"transform": "square"}), typical))
        if sample.numbers[column].missing[0] and {column, EVERY_COLUMN} & set(spec.missing_indicator):
            features.append(Feature(NumericTerm(column=column, transform="is_missing", coefficient=0)))
        features += _code_indicators(column, sample, spec, remarks)
    for pair in interaction_pairs(spec, sample.table):
        first, second = sorted(pair, key=lambda column: column in factors)
        if lost := [column for column in pair if column not in factors and column not in evidence]:
            candidates.dropped["*".join(pair)] = f"{lost[0]} is dropped"
        elif second not in factors:
            raise InputError(
                f"--interact {first}*{second}: both have levels. "
                "Join them into one column with `prep convert --derive`."
            )
        elif first in factors:
            features.append(_numeric(*factors[first], times=_numeric(*factors[second])))
        else:
            features.append(_dummies(first, sample, spec, evidence[first], remarks, times=factors[second][0]))
    return features

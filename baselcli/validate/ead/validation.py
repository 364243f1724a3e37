"""`validate ead`: back-tests of factors and of amounts (ECB validation reporting, 2.9.3), and the factors' ranking."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import counted
from baselcli.formulas import conversion
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.formulas.pd_tests import decline_test
from baselcli.model import Amounts, CreditLine, CreditLineSpec, EadModel, Model, Rows, bound, open_model
from baselcli.results import whole
from baselcli.sample import ACTUAL, Level, Sample, SampleRows, column_of, level_of, levels_by, values_in, weights_of
from baselcli.specs import Rate, Share, Text, option
from baselcli.tables import Chunk, Needs, Segments, Table, working_table
from baselcli.validate.backtest.measures import LgdMeasures
from baselcli.validate.ead.result import EadGroup, ValidateEadResult
from baselcli.validate.lgd.validation import LEAST_ROWS, ranking_to_judge
from baselcli.validate.pipeline.columns import (
    PERIOD,
    PREDICTED,
    SEGMENT,
    Column,
    Group,
    Predicted,
    Stored,
    ValidationSpec,
    group_name,
    groupings,
    scored_rows,
    stored_prediction,
)
from baselcli.validate.verdicts.findings import Finding, Ranking, Verdict, adverse, rejected
from baselcli.validate.verdicts.level import Gap, SidesSpec, back_test, group_findings, lgd_gap
from baselcli.validate.verdicts.lights import TESTS, worst
from baselcli.validate.verdicts.segments import SegmentCheck, segment_findings

DRAWN, LIMIT, DOWNTURN = "drawn", "limit", "downturn_ead"
_CENT = 0.01


class ValidateEadSpec(SidesSpec, CreditLineSpec, ValidationSpec):
    switch_at: Rate | None = option(
        None,
        "From this utilisation on, test amounts and not factors. Default: the model's switch; else 1, or 0.95 for a "
        "model of the limit factor.",
        "U",
        gt=0,
        le=1,
    )
    downturn: Text | None = option(
        None, "Column of the downturn EAD. Default: the model's, or downturn_ead as `score` adds it.", "COL"
    )
    buckets: int = option(10, "Number of buckets of the predicted factor.", "N", ge=1, le=1000)
    year_effect: Rate = TESTS.option(
        0.02, "Standard deviation of the total EAD from year to year, as a share. Red allows for it.", "X", ge=0, le=1
    )
    initial_gauc: Share | None = TESTS.option(None, "Development generalised AUC to test against.", "GAUC")


def validate_ead(table: Table, spec: ValidateEadSpec) -> ValidateEadResult:
    model = None
    if spec.model is not None:
        model = bound(open_model(spec.model, table.runtime, EadModel), table, spec.drawn, spec.limit)
    sample, groups = Sample.of(table, spec, [model] if model else [], "ead"), groupings(table, spec)
    rows = scored_rows(table, sample, _columns(table, model, spec) | {key: Group(each) for key, each in groups.items()})
    switch_at = spec.switch_at or _switch_of(model)
    sums: _Sums = rows.sum(partial(_sums, switch_at), "Validating")
    factor_rows, direct_rows = _as_factors(rows, switch_at), rows.where(partial(_is_direct, switch_at))
    factors = LgdMeasures.of(factor_rows, PREDICTED)
    # A year that raises the total EAD by the year effect raises the factor by this much.
    factor_spread = spec.year_effect * sums.predicted_by_ccf / sums.undrawn if sums.undrawn else 0.0

    level, direct = _level(rows), _level(direct_rows)
    factor_level = _level(factor_rows)
    tests, findings = _tests_of_level(level, factor_level, direct, factor_spread, spec)
    downturn = level_of(rows, values_in(DOWNTURN), is_pd=False) if DOWNTURN in rows.table.columns else None
    if downturn:
        tests["downturn_back_test"] = spec.lit(back_test_of(downturn, "Back-test t, downturn", "downturn EAD"))
        findings += rejected(
            tests["downturn_back_test"], "The downturn EAD is below the realised EAD", "downturn_level"
        )

    by_band = levels_by(rows, values_in(PREDICTED), _band, len(conversion.BAND_NAMES), is_pd=False)
    bands = {name: each for name, each in zip(conversion.BAND_NAMES, by_band, strict=True) if each.n}
    buckets = _buckets(factors, spec.buckets) if factors else {}
    gaps = {f"At a utilisation of {name}": _amount_gap(each, spec) for name, each in bands.items()}
    codes = dict.fromkeys(gaps, "utilisation_level")
    gaps |= {f"In bucket {name}": _factor_gap(each, factor_spread) for name, each in buckets.items()}
    findings += group_findings(gaps, spec, dict.fromkeys(gaps, "bucket_level") | codes)

    gauc, by_decile = (factors.gauc(), factors.gauc_by_decile()) if factors else (None, None)
    ranking = ranking_to_judge(factors, by_decile or gauc) if factors else None
    findings.append(ranking.finding(spec) if ranking else _no_ranking(factors))
    value, error = (gauc.value, gauc.std_error) if gauc else (None, None)
    tests["gauc_decline"] = spec.lit(decline_test("gAUC", spec.initial_gauc, value, error))
    findings += rejected(tests["gauc_decline"], "The generalised AUC has fallen since development", "ranking_decline")

    parts = {key: _segments(rows, factor_rows, key, each, spec) for key, each in groups.items()}
    for key, part in parts.items():
        findings += [replace(each, about=key) for each in segment_findings([check for _, check in part], spec)]
    verdict = Verdict.of(findings)
    notes = ["The factors crowd into one of the ECB's segments, so their ranking is judged by deciles."]
    return ValidateEadResult(
        verdict=verdict.light,
        reasons=verdict.reasons,
        findings=findings,
        direction=_amount_gap(level, spec).judged(spec).direction,
        n=whole(level.n),
        design_effect=None if rows.is_independent else level.design_effect,
        total_drawn=sums.drawn,
        total_actual=level.total_observed,
        total_predicted=level.total_predicted,
        total_downturn=downturn.total_predicted if downturn else None,
        bias=level.total_predicted / level.total_observed - 1 if level.total_observed else None,
        rmse=math.sqrt(level.squared_gaps / level.n),
        mad=sums.absolute / level.n,
        switch_at=switch_at,
        n_ccf=whole(factor_level.n),
        mean_actual_ccf=factor_level.observed if factors else None,
        mean_predicted_ccf=factor_level.predicted if factors else None,
        spearman=factors.spearman() if factors else None,
        gauc=value,
        gauc_std_error=error,
        gauc_by_decile=by_decile.value if by_decile else None,
        tests=tests,
        buckets=[_group(name, each, _factor_gap(each, factor_spread), spec) for name, each in buckets.items()],
        by_utilisation=[_group(name, each, _amount_gap(each, spec), spec) for name, each in bands.items()],
        segments=[row for row, _ in parts.get(SEGMENT, ())] or None,
        periods=[row for row, _ in parts.get(PERIOD, ())] or None,
        notes=tuple(notes if by_decile else ()),
        warnings=tuple(_warnings(sums)),
    )


@dataclass(frozen=True)
class _LineAmount:
    line: CreditLine
    name: str

    @property
    def needs(self) -> Needs:
        return self.line.needs

    def values(self, rows: Rows) -> Floats:
        return getattr(self.line.amounts(rows), self.name)


def _columns(table: Table, model: Model | None, spec: ValidateEadSpec) -> dict[str, Column]:
    line = model.line if model else CreditLine.of(table, spec.drawn, spec.limit)
    columns: dict[str, Column] = {
        PREDICTED: Predicted(model, model.output) if model else stored_prediction(table, "ead", spec.score),
        DRAWN: _LineAmount(line, DRAWN),
        LIMIT: _LineAmount(line, LIMIT),
    }
    if spec.downturn:
        columns[DOWNTURN] = Stored(table.column(spec.downturn, "--downturn"))
    elif model and model.calibration and model.calibration.downturn_scale:
        columns[DOWNTURN] = Predicted(model, DOWNTURN)
    elif model is None and spec.score in (None, "predicted_ead") and (stored := table.find(DOWNTURN)):
        columns[DOWNTURN] = Stored(stored)
    return columns


def _switch_of(model: Model | None) -> float:
    """A model of the limit factor implies a conversion factor too, which is tested where it is stable."""
    if model is None:
        return 1.0
    return conversion.USUAL_SWITCH if model.factor == "limit" else model.switch_point


def _amounts(chunk: Chunk) -> Amounts:
    return Amounts(column_of(chunk, DRAWN), column_of(chunk, LIMIT))


def _band(chunk: Chunk) -> Integers:
    return conversion.utilisation_bands(*_amounts(chunk))


def _is_direct(switch_at: float, chunk: Chunk) -> Mask:
    return ~_amounts(chunk).by_ccf(switch_at)


def _factor_columns(switch_at: float, chunk: Chunk) -> tuple[dict[str, Floats], int]:
    chunk = chunk.filter(_amounts(chunk).by_ccf(switch_at))
    columns = {name: column_of(chunk, name) for name in chunk.batch.schema.names}
    realised, predicted = (
        conversion.conversion_factor(columns[name], *_amounts(chunk)) for name in (ACTUAL, PREDICTED)
    )
    return columns | {ACTUAL: realised, PREDICTED: predicted.round(10)}, len(chunk)  # Rounded, so that a pool is one.


def _as_factors(rows: SampleRows, switch_at: float) -> SampleRows:
    """The rows below the switch, with conversion factors in place of the realised and the predicted amount."""
    factors, _ = working_table(
        rows.table, partial(_factor_columns, switch_at), rows.needs, width=len(rows.table.columns)
    )
    return replace(rows, table=factors)


class _Sums(NamedTuple):
    """`predicted_by_ccf`, `undrawn` and `wildness` are of the rows below the switch."""

    drawn: float
    absolute: float
    below_drawn: int
    predicted_by_ccf: float
    undrawn: float
    wildness: conversion.Wildness


def _sums(switch_at: float, chunk: Chunk) -> _Sums:
    amounts, weights = _amounts(chunk), weights_of(chunk)
    actual, predicted, by_ccf = column_of(chunk, ACTUAL), column_of(chunk, PREDICTED), amounts.by_ccf(switch_at)
    return _Sums(
        drawn=float(weights @ amounts.drawn),
        absolute=float(weights @ np.abs(actual - predicted)),
        below_drawn=int(np.count_nonzero(predicted < amounts.drawn - _CENT)),
        predicted_by_ccf=float(weights @ (predicted * by_ccf)),
        undrawn=float(weights @ (amounts.undrawn * by_ccf)),
        wildness=conversion.Wildness.of(conversion.conversion_factor(actual, *amounts)[by_ccf], weights[by_ccf]),
    )


def _level(rows: SampleRows) -> Level:
    return level_of(rows, values_in(PREDICTED), is_pd=False)


def _amount_gap(level: Level, spec: ValidateEadSpec) -> Gap:
    gap = Gap.of_lgd(lgd_gap(level), level.predicted, spec.year_effect * level.predicted, "mean EAD")
    return replace(gap, outcome="realised mean", form="money")


def _factor_gap(level: Level, year_spread: float) -> Gap:
    return replace(Gap.of_lgd(lgd_gap(level), level.predicted, year_spread, "mean CCF"), outcome="realised CCF")


def back_test_of(level: Level, name: str, measure: str) -> HypothesisTest:
    null = f"the {measure} is at least the true one"
    return lgd_gap(level).test(name, null) if level.n else HypothesisTest(name, null, reason="there are no such rows")


def _tests_of_level(
    amounts: Level, factors: Level, direct: Level, factor_spread: float, spec: ValidateEadSpec
) -> tuple[dict[str, HypothesisTest], list[Finding]]:
    """On all amounts, and the ECB's two. They share the significance level."""
    tests = {
        "back_test": back_test_of(amounts, "Back-test t, all amounts", "estimated EAD"),
        "ccf_back_test": back_test_of(factors, "Back-test t, factors", "estimated CCF"),
        "direct_back_test": back_test_of(direct, "Back-test t, amounts near the limit", "estimated EAD"),
    }
    parts = {}
    if factors.n:
        parts["On factors", "ccf_level"] = _factor_gap(factors, factor_spread)
    if direct.n and factors.n:
        parts["Near the limit", "near_limit_level"] = _amount_gap(direct, spec)
    findings: list[Finding] = [_amount_gap(amounts, spec).judged(spec, tests=1 + len(parts))]
    findings += adverse(gap.judged(spec, subject, 1 + len(parts), code=code) for (subject, code), gap in parts.items())
    at_most = "red" if worst(each.light for each in findings) == "red" else "amber"
    return {key: spec.lit(test, at_most) for key, test in tests.items()}, findings


def _bucket(edges: Floats, chunk: Chunk) -> Integers:
    return np.searchsorted(edges, column_of(chunk, PREDICTED), "right")


def _buckets(factors: LgdMeasures, count: int) -> dict[str, Level]:
    edges = factors.bucket_edges(count)
    levels = levels_by(factors.rows, values_in(PREDICTED), partial(_bucket, edges), len(edges) + 1, is_pd=False)
    return {str(number): level for number, level in enumerate(levels, 1)}


def _no_ranking(factors: LgdMeasures | None) -> Finding:
    rows = factors.errors.n if factors else 0
    if factors is None or rows < LEAST_ROWS:
        return Finding(
            None, f"The ranking is not assessed: the sample has {counted(rows, 'conversion factor')}.", code="ranking"
        )
    alike = "predicted" if len(factors.sums.by_outcome.low) > 1 else "realised"
    return Finding(None, f"The ranking is not assessed: the {alike} factors do not vary.", code="ranking")


def _group(name: str, level: Level, gap: Gap, spec: SidesSpec, gauc: Ranking | None = None) -> EadGroup:
    judged = gap.judged(spec)
    return EadGroup(
        segment=name,
        n=whole(level.n),
        mean_predicted=level.predicted,
        mean_actual=level.observed,
        std_error=lgd_gap(level).std_error,
        back_test_p=back_test(lgd_gap(level)).p_value,
        light=judged.light,
        direction=judged.direction,
        gauc=gauc.value if gauc else None,
        gauc_std_error=gauc.std_error if gauc else None,
    )


def _segments(
    rows: SampleRows, factor_rows: SampleRows, key: str, groups: Segments, spec: ValidateEadSpec
) -> list[tuple[EadGroup, SegmentCheck]]:
    segments = []
    for code, name in enumerate(groups.names):
        if (level := _level(rows.group(key, code))).n:
            factors, gap = LgdMeasures.of(factor_rows.group(key, code), PREDICTED), _amount_gap(level, spec)
            gauc = factors.gauc() if factors else None
            ranking = ranking_to_judge(factors, factors.gauc_by_decile() or gauc) if factors else None
            check = SegmentCheck(group_name(key, groups, name), gap, ranking)
            segments.append((_group(name, level, gap, spec, gauc), check))
    return segments


def _warnings(sums: _Sums) -> list[str]:
    warnings = []
    if wild := sums.wildness.doubt():
        warnings.append(f"{wild} They leave the test of factors no power; a lower --switch-at tests their amounts.")
    if sums.below_drawn:
        warnings.append(
            f"The predicted EAD is below the drawn amount in {counted(sums.below_drawn, 'row')}, which the Basel "
            "Framework does not allow (CRE36.89). Check that the prediction is an amount, and not a factor."
        )
    return warnings

"""`validate lgd`: errors, bias and ranking of predicted LGDs."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.formulas.pd_tests import decline_test
from baselcli.model import Model
from baselcli.results import whole
from baselcli.sample import Level, LossSpec, Sample, SampleRows, column_of, level_of, levels_by, values_in
from baselcli.specs import Share, Text, option
from baselcli.tables import Chunk, Segments, Table
from baselcli.validate.backtest.measures import EXPOSURE, LgdMeasures
from baselcli.validate.lgd.result import LgdGroup, ValidateLgdResult
from baselcli.validate.pipeline.columns import (
    PERIOD,
    PREDICTED,
    SEGMENT,
    Amount,
    Column,
    Group,
    Predicted,
    Stored,
    ValidationSpec,
    group_name,
    groupings,
    opened_models,
    prediction_of,
    scored_rows,
)
from baselcli.validate.verdicts.findings import Finding, Ranking, Verdict, adverse, rejected
from baselcli.validate.verdicts.level import Gap, LgdLevelSpec, back_test, group_findings, lgd_gap
from baselcli.validate.verdicts.lights import TESTS, worst
from baselcli.validate.verdicts.segments import SegmentCheck, segment_findings

DOWNTURN = "downturn_lgd"
LEAST_ROWS = 10
"""With fewer, a generalised AUC is reported but not judged."""


class ValidateLgdSpec(LgdLevelSpec, LossSpec, ValidationSpec):
    ead: Text | None = option(
        None, "Column of the exposure, for the weighted figures. Default: ead, if there is one.", "COL"
    )
    downturn: Text | None = option(
        None, "Column of the downturn LGD. Default: the model's, or downturn_lgd as `score` adds it.", "COL"
    )
    buckets: int = option(10, "Number of buckets.", "N", ge=1, le=1000)
    initial_gauc: Share | None = TESTS.option(None, "Development generalised AUC to test against.", "GAUC")


def validate_lgd(table: Table, spec: ValidateLgdSpec) -> ValidateLgdResult:
    models = opened_models(table, [spec.model], "lgd")
    sample, groups = Sample.of(table, spec, models, "lgd"), groupings(table, spec)
    columns = _columns(table, sample, models[0] if models else None, spec)
    rows = scored_rows(table, sample, columns | {key: Group(each) for key, each in groups.items()})
    measures = LgdMeasures.of(rows, PREDICTED)
    assert measures

    level = level_of(rows, values_in(PREDICTED), is_pd=False)
    tests, findings = _tests_of_level(measures, level, spec)
    downturn = level_of(rows, values_in(DOWNTURN), is_pd=False) if DOWNTURN in rows.table.columns else None
    if downturn:
        tests["downturn_back_test"] = spec.lit(back_test(lgd_gap(downturn), "Back-test t, downturn", "downturn LGD"))
        shortfall = f"The downturn LGD of {downturn.predicted:.2%} is below the realised LGD of {downturn.observed:.2%}"
        findings += rejected(tests["downturn_back_test"], shortfall, "downturn_level")

    edges = measures.bucket_edges(spec.buckets)
    buckets = levels_by(rows, values_in(PREDICTED), partial(_bucket, edges), len(edges) + 1, is_pd=False)
    findings += group_findings(
        {f"In bucket {at}": _gap(each, spec) for at, each in enumerate(buckets, 1)}, spec, "bucket_level"
    )

    gauc, by_decile = measures.gauc(), measures.gauc_by_decile()
    ranking = ranking_to_judge(measures, by_decile or gauc)
    findings.append(ranking.finding(spec) if ranking else _no_ranking(measures))
    value, error = (gauc.value, gauc.std_error) if gauc else (None, None)
    tests["gauc_decline"] = spec.lit(decline_test("gAUC", spec.initial_gauc, value, error))
    findings += rejected(tests["gauc_decline"], "The generalised AUC has fallen since development", "ranking_decline")

    parts = {key: _segments(rows, key, each, spec) for key, each in groups.items()}
    for key, part in parts.items():
        findings += [replace(each, about=key) for each in segment_findings([check for _, check in part], spec)]
    verdict = Verdict.of(findings)
    errors, notes = measures.errors, []
    if errors.zeros:
        notes.append(f"MAPE leaves out {counted(errors.zeros, 'row')} with an actual LGD of 0.")
    if by_decile:
        notes.append("The predictions crowd into one of the ECB's segments, so their ranking is judged by deciles.")
    return ValidateLgdResult(
        verdict=verdict.light,
        reasons=verdict.reasons,
        findings=findings,
        direction=_gap(level, spec).judged(spec).direction,
        n=whole(errors.n),
        design_effect=None if rows.is_independent else level.design_effect,
        mean_actual=level.observed,
        mean_predicted=level.predicted,
        mean_downturn=downturn.predicted if downturn else None,
        bias=errors.bias,
        mse=errors.mse,
        rmse=None if errors.mse is None else math.sqrt(errors.mse),
        mad=errors.absolute / errors.n,
        mape=errors.mape,
        zero_lgds=whole(errors.zeros),
        spearman=measures.spearman(),
        gauc=value,
        gauc_std_error=error,
        gauc_by_decile=by_decile.value if by_decile else None,
        clar=measures.clar(),
        loss_capture=measures.loss_capture(by_exposure=False),
        weighted=measures.weighted_figures() if measures.has_exposure else None,
        tests=tests,
        buckets=[_group(str(at), each, spec) for at, each in enumerate(buckets, 1)],
        segments=[row for row, _ in parts.get(SEGMENT, ())] or None,
        periods=[row for row, _ in parts.get(PERIOD, ())] or None,
        notes=tuple(notes),
    )


def _columns(table: Table, sample: Sample, model: Model | None, spec: ValidateLgdSpec) -> dict[str, Column]:
    columns: dict[str, Column] = {PREDICTED: prediction_of(table, sample, model or spec.score)}
    if exposure := table.optional_column(spec.ead, "--ead") or table.find("ead"):
        columns[EXPOSURE] = Amount(exposure)
    if spec.downturn:
        columns[DOWNTURN] = prediction_of(table, sample, table.column(spec.downturn, "--downturn"))
    elif model and model.calibration and model.calibration.downturn_scale:
        columns[DOWNTURN] = Predicted(model, DOWNTURN)
    elif model is None and spec.score in (None, "predicted_lgd") and (stored := table.find(DOWNTURN)):
        columns[DOWNTURN] = Stored(stored)
    return columns


def _gap(level: Level, spec: LgdLevelSpec) -> Gap:
    return Gap.of_lgd(lgd_gap(level), level.predicted, spec.year_effect)


def _tests_of_level(
    measures: LgdMeasures, level: Level, spec: ValidateLgdSpec
) -> tuple[dict[str, HypothesisTest], list[Finding]]:
    """By number and, where there are exposures, by money. The two share the significance level."""
    tests, count = {"back_test": back_test(lgd_gap(level))}, 2 if measures.has_exposure else 1
    findings: list[Finding] = [_gap(level, spec).judged(spec, tests=count)]
    if measures.has_exposure:
        gap, money = measures.weighted_gap(), measures.sums.by_exposure
        tests["weighted_back_test"] = back_test(gap, "Back-test t, by exposure", "exposure-weighted estimate")
        weighted = Gap.of_lgd(gap, money.predicted / money.n, spec.year_effect)
        findings += adverse([weighted.judged(spec, "Weighted by exposure", count, code="exposure_weighted_level")])
    at_most = "red" if worst(each.light for each in findings) == "red" else "amber"
    return {key: spec.lit(test, at_most) for key, test in tests.items()}, findings


def ranking_to_judge(measures: LgdMeasures, ranking: Ranking | None) -> Ranking | None:
    """Outcomes that are all alike cannot be ranked."""
    return ranking if measures.errors.n >= LEAST_ROWS and len(measures.sums.by_outcome.low) > 1 else None


def _no_ranking(measures: LgdMeasures) -> Finding:
    if measures.errors.n < LEAST_ROWS:
        return Finding(
            None, f"The ranking is not assessed: the sample has {counted(measures.errors.n, 'row')}.", code="ranking"
        )
    alike = "predictions" if len(measures.sums.by_outcome.low) > 1 else "realised LGDs"
    return Finding(None, f"The ranking is not assessed: the {alike} do not vary.", code="ranking")


def _bucket(edges: Floats, chunk: Chunk) -> Integers:
    return np.searchsorted(edges, column_of(chunk, PREDICTED), "right")


def _group(name: str, level: Level, spec: LgdLevelSpec) -> LgdGroup:
    gap, judged = lgd_gap(level), _gap(level, spec).judged(spec)
    return LgdGroup(
        segment=name,
        n=whole(level.n),
        mean_predicted=level.predicted,
        mean_actual=level.observed,
        std_error=gap.std_error,
        back_test_p=back_test(gap).p_value,
        light=judged.light,
        direction=judged.direction,
    )


def _segments(
    rows: SampleRows, key: str, groups: Segments, spec: ValidateLgdSpec
) -> list[tuple[LgdGroup, SegmentCheck]]:
    segments = []
    for code, name in enumerate(groups.names):
        part = rows.group(key, code)
        if measures := LgdMeasures.of(part, PREDICTED):
            level, gauc = level_of(part, values_in(PREDICTED), is_pd=False), measures.gauc()
            ranking = ranking_to_judge(measures, measures.gauc_by_decile() or gauc)
            row = replace(_group(name, level, spec), mse=measures.errors.mse)
            if gauc:
                row = replace(row, gauc=gauc.value, gauc_std_error=gauc.std_error)
            segments.append((row, SegmentCheck(group_name(key, groups, name), _gap(level, spec), ranking)))
    return segments

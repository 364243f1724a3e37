"""`validate pd`: how well PDs rank defaults, and whether they are high enough."""

import math
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from baselcli.errors import InputError, counted
from baselcli.formulas import pd_tests
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.model import Model, non_default_share, recorded_figure
from baselcli.results import whole
from baselcli.sample import (
    ACTUAL,
    PdSampleSpec,
    Sample,
    SampleRows,
    column_of,
    level_of,
    looks_undersampled,
    rate_interval,
    values_in,
    weights_of,
)
from baselcli.specs import Share, Text, option
from baselcli.tables import Chunk, Segments, Table
from baselcli.validate.pd.calibration import PdCalibration
from baselcli.validate.pd.cutoffs import pd_cutoffs
from baselcli.validate.pd.grading import GRADE_PD, Grading
from baselcli.validate.pd.ranking import PdRanking, rank_pds
from baselcli.validate.pd.result import PdSegment, ValidatePdResult
from baselcli.validate.pipeline.columns import (
    PERIOD,
    PREDICTED,
    SEGMENT,
    Column,
    Group,
    Stored,
    ValidationSpec,
    group_name,
    groupings,
    opened_models,
    prediction_of,
    scored_rows,
    warn_of_repeated_accounts,
)
from baselcli.validate.verdicts.findings import Verdict, rejected
from baselcli.validate.verdicts.level import PRUDENT, Gap, PdLevelSpec
from baselcli.validate.verdicts.lights import TESTS
from baselcli.validate.verdicts.segments import SegmentCheck, segment_findings

ENOUGH_DEFAULTS = 100
_IMPLAUSIBLY_PRUDENT = 3


class ValidatePdSpec(PdLevelSpec, ValidationSpec, PdSampleSpec):
    grade: Text | None = option(
        None, "Column of the rating grade. Default: the model's grades, or else the buckets.", "COL"
    )
    grade_pd: Text | None = option(
        None, "Column of the PD that the grade carries. Default: the model's, or grade_pd as `score` adds it.", "COL"
    )
    higher_is: Literal["safer", "riskier"] | None = option(None, "The score is not a PD: measure its ranking only.")
    buckets: int = option(20, "Number of buckets.", "N", ge=1, le=1000)
    cutoff_table: bool = option(False, "Show the bad rate at each approval rate, with a chart.")
    pd_cutoff: Share = TESTS.option(0.5, "A PD from this up predicts a default.", "PD")
    hl_df: Literal["g", "g-2"] = TESTS.option("g", "Hosmer-Lemeshow degrees of freedom; g-2 on the fitting sample.")
    initial_auc: Share | None = TESTS.option(None, "Development AUC to test against. Default: the model's.", "AUC")
    initial_cv: float | None = TESTS.option(
        None, "Development concentration (CV) to test against. Default: the model's.", "CV", ge=0
    )


def validate_pd(table: Table, spec: ValidatePdSpec) -> ValidatePdResult:
    models = opened_models(table, [spec.model], "pd")
    model = models[0] if models else None
    sample = Sample.of(table, spec, models, "pd")
    grading, groups = _grading(table, model, spec), groupings(table, spec)
    columns: dict[str, Column] = {PREDICTED: _prediction(table, sample, model, spec), **grading.columns}
    rows = scored_rows(table, sample, columns | {key: Group(each) for key, each in groups.items()})
    warn_of_repeated_accounts(table, sample, spec)

    sign = -1 if spec.higher_is == "safer" else 1
    ranking = rank_pds(rows, PREDICTED, spec.buckets, sign)
    assert ranking
    calibration = None if spec.higher_is else PdCalibration.of(rows, grading, ranking, spec)
    tests = calibration.tests(fitted_here=spec.hl_df == "g-2") if calibration else {}
    findings = [*(calibration.findings() if calibration else []), ranking.finding(spec)]

    declines = _decline_tests(ranking, model, spec)
    tests |= declines
    if ranking.to_judge:
        findings += rejected(list(declines.values())[-1], "The AUC has fallen since development", "ranking_decline")
    cv = herfindahl = None
    if grading.names:
        cv, herfindahl = pd_tests.concentration(grading.sizes(rows))
        tests["concentration"] = spec.lit(pd_tests.concentration_test(len(grading.names), _initial_cv(model, spec), cv))
        findings += rejected(
            tests["concentration"], "The grades are more concentrated than at development", "grade_concentration"
        )
    parts = {key: _segments(rows, key, each, grading, spec) for key, each in groups.items()}
    for key, part in parts.items():
        findings += [replace(each, about=key) for each in segment_findings([check for _, check in part], spec)]
    verdict = Verdict.of(findings)

    errors = _classification_errors(rows, ranking, spec.pd_cutoff) if calibration else _Errors()
    return ValidatePdResult(
        verdict=verdict.light,
        reasons=verdict.reasons,
        findings=findings,
        direction=calibration.overall.direction if calibration else None,
        n=whole(ranking.n),
        defaults=whole(ranking.defaults),
        default_rate=ranking.defaults / ranking.n,
        mean_pd=calibration.scores.predicted if calibration else None,
        mean_grade_pd=calibration.carried.predicted if calibration and calibration.carried else None,
        design_effect=calibration.scores.design_effect if calibration and not rows.is_independent else None,
        auc=ranking.auc,
        auc_std_error=ranking.auc_std_error,
        auc_light=spec.colour("auc", ranking.auc),
        gini=None if ranking.auc is None else 2 * ranking.auc - 1,
        ks=ranking.ks,
        ks_at_pd=sign * ranking.ranks.ks_score if ranking.ranks else None,
        bucket_ks=ranking.bucket_ks,
        top_capture=ranking.top_capture,
        top_non_defaults=ranking.top_non_defaults,
        cier=ranking.cier,
        brier=calibration.scores.squared_gaps / ranking.n if calibration else None,
        cutoff=spec.pd_cutoff,
        **errors._asdict(),
        concentration_cv=cv,
        herfindahl=herfindahl,
        tests=tests,
        buckets=ranking.buckets,
        grades=calibration.grade_tests() if calibration else [],
        segments=[row for row, _ in parts.get(SEGMENT, ())] or None,
        periods=[row for row, _ in parts.get(PERIOD, ())] or None,
        cutoffs=pd_cutoffs(ranking, model, spec.higher_is) if spec.cutoff_table else None,
        curve=ranking.curve,
        warnings=_warnings(ranking, calibration, model),
    )


def _prediction(table: Table, sample: Sample, model: Model | None, spec: ValidatePdSpec) -> Column:
    if not spec.higher_is:
        return prediction_of(table, sample, model or spec.score)
    if model:
        raise InputError("--higher-is describes a --score column; a model's prediction is a PD.")
    return Stored(table.column(spec.score or "predicted_pd", "--score"), whole=-1 if spec.higher_is == "safer" else 1)


def _grading(table: Table, model: Model | None, spec: ValidatePdSpec) -> Grading:
    """A table from `score` brings its grades' PDs, unless another score or other grades are tested."""
    is_as_scored = model is None and not spec.higher_is and spec.score in (None, "predicted_pd", GRADE_PD)
    grade_pd = spec.grade_pd or (table.find(GRADE_PD) if is_as_scored and spec.grade in (None, "grade") else None)
    return Grading.of(table, model, spec.grade, grade_pd)


def _decline_tests(ranking: PdRanking, model: Model | None, spec: ValidatePdSpec) -> dict[str, HypothesisTest]:
    """The ECB's takes the development AUC as exact. Where that sample's size is known, the last test allows for its
    error too, which is taken to go with the root of the number of defaults."""
    initial, developed_on = spec.initial_auc, None
    if initial is None and model:
        initial = recorded_figure(model, "result", "auc_corrected") or recorded_figure(model, "result", "auc")
        developed_on = recorded_figure(model, "result", "defaults")
    tests = {"auc_decline": spec.lit(pd_tests.decline_test("AUC", initial, ranking.auc, ranking.auc_std_error))}
    if initial and developed_on and ranking.auc_std_error:
        error = ranking.auc_std_error * math.sqrt(1 + ranking.defaults / developed_on)
        both = spec.lit(pd_tests.decline_test("AUC", initial, ranking.auc, error))
        tests["auc_decline"] = spec.lit(tests["auc_decline"], at_most="red" if both.light == "red" else "amber")
        tests["auc_difference"] = replace(both, name="AUC decline, with both errors")
    return tests


def _initial_cv(model: Model | None, spec: ValidatePdSpec) -> float | None:
    if spec.initial_cv is None and model and model.master_scale and not spec.grade:
        return recorded_figure(model, "calibration", "result", "concentration_cv")
    return spec.initial_cv


def _segments(
    rows: SampleRows, key: str, groups: Segments, grading: Grading, spec: ValidatePdSpec
) -> list[tuple[PdSegment, SegmentCheck]]:
    segments = []
    for code, name in enumerate(groups.names):
        part = rows.group(key, code)
        if (ranking := rank_pds(part, PREDICTED, buckets=1)) is None:
            continue
        scores = used = gap = None
        if not spec.higher_is:
            scores = used = level_of(part, values_in(PREDICTED), is_pd=True)
            if grading.carries_pds:
                used = level_of(part, values_in(GRADE_PD), is_pd=True)
            gap = Gap.of_pd(used, spec.rho, "grades' PD" if grading.carries_pds else "PD")
        check = SegmentCheck(group_name(key, groups, name), gap, ranking.to_judge)
        verdict = check.verdict(spec)
        row = PdSegment(
            segment=name,
            n=whole(ranking.n),
            defaults=whole(ranking.defaults),
            default_rate=ranking.defaults / ranking.n,
            mean_pd=scores.predicted if scores else None,
            mean_grade_pd=used.predicted if used and grading.carries_pds else None,
            auc=ranking.auc,
            auc_std_error=ranking.auc_std_error,
            ks=ranking.ks,
            jeffreys_p=pd_tests.jeffreys_p(used.effective_n, used.effective_defaults, used.predicted) if used else None,
            verdict=verdict.light,
            direction=check.direction(spec),
            reasons=verdict.reasons,
            rate_interval=rate_interval(used) if used else None,
        )
        segments.append((row, check))
    return segments


class _Errors(NamedTuple):
    type_1_error: float | None = None
    type_2_error: float | None = None
    error_rate: float | None = None


class _Flagged(NamedTuple):
    defaults: float
    survivors: float


def _flagged(cutoff: float, chunk: Chunk) -> _Flagged:
    weights, actual = weights_of(chunk) * (column_of(chunk, PREDICTED) >= cutoff), column_of(chunk, ACTUAL)
    return _Flagged(float(weights @ actual), float(weights @ (1 - actual)))


def _classification_errors(rows: SampleRows, ranking: PdRanking, cutoff: float) -> _Errors:
    flagged: _Flagged = rows.sum(partial(_flagged, cutoff))
    missed, survivors = ranking.defaults - flagged.defaults, ranking.n - ranking.defaults
    return _Errors(
        flagged.survivors / survivors if survivors else None,
        missed / ranking.defaults if ranking.defaults else None,
        (flagged.survivors + missed) / ranking.n,
    )


def _warnings(ranking: PdRanking, calibration: PdCalibration | None, model: Model | None) -> tuple[str, ...]:
    warnings = []
    if ranking.auc is None:
        which = "only" if ranking.defaults else "no"
        warnings.append(f"The sample has only one class ({which} defaults), so AUC, Gini, K-S and CIER are undefined.")
    elif ranking.defaults < ENOUGH_DEFAULTS:
        few = counted(ranking.defaults, "default")
        warnings.append(f"Only {few}: too few for firm conclusions, which take hundreds.")
    if ranking.auc is not None and ranking.auc + 2 * (ranking.auc_std_error or 0) < 0.5:
        warnings.append(
            "The AUC is below 0.5, so the ranking is the wrong way round. Check --event, or pass --higher-is safer."
        )
    if calibration and calibration.overall.direction == PRUDENT:
        used = calibration.carried or calibration.scores
        if used.predicted > _IMPLAUSIBLY_PRUDENT * rate_interval(used)[1]:
            warnings.append(
                f"The PD of {used.predicted:.2%} is far above the default rate of {used.observed:.2%}. That counts as "
                "prudent, but check that the outcomes are complete and the model is calibrated."
            )
    share = non_default_share(model) if model else None
    if share and calibration and looks_undersampled(calibration.scores, share):
        warnings.append(
            f"The default rate is as if this table too kept only {share:g} of the non-defaults. If it did, weigh them "
            "with --weight COL --sampling-weights."
        )
    return tuple(warnings)

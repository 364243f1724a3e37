"""`validate walk-forward`: Morrison's fourth design, a step through time with refitting."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from baselcli.documents import Document
from baselcli.errors import InputError, counted, listed
from baselcli.fit import FitResult
from baselcli.formulas.arrays import Mask
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.model import Model, ModelSource, model_types, open_model, recorded_figure, source_name
from baselcli.results import whole
from baselcli.sample import AnySampleSpec, DefaultFlag, Sample, SampleRows, level_of, values_in, waits_to_default
from baselcli.specs import Text, option
from baselcli.tables import MONTHS_IN, Chunk, Frequency, Needs, Table, add_months, month_of, months_of, period_label
from baselcli.validate.backtest.measures import LgdMeasures
from baselcli.validate.lgd.validation import ranking_to_judge
from baselcli.validate.monitoring.walk_forward import refitting
from baselcli.validate.monitoring.walk_forward.coefficient_stability import coefficient_stability
from baselcli.validate.monitoring.walk_forward.result import WalkForwardResult, WalkStep
from baselcli.validate.pd.ranking import rank_pds
from baselcli.validate.pipeline.columns import Predicted, scored_rows, warn_of_repeated_accounts
from baselcli.validate.verdicts.findings import Finding, Ranking, Verdict, allowing_for, p_text
from baselcli.validate.verdicts.level import Gap, LgdLevelSpec, PdLevelSpec, lgd_gap
from baselcli.validate.verdicts.segments import SegmentCheck, segment_findings

USUAL_WINDOW = {"pd": 12, "lgd": 24}
_CLEARLY_SHORTER = 0.8
_REFITTED, _FROZEN = "refitted", "frozen"


class WalkForwardSpec(PdLevelSpec, LgdLevelSpec, AnySampleSpec):
    date: Text = option(..., "Column of the as-of date, or for LGD of the default date.", "COL")
    model: ModelSource = option(None, "Refit the spec that this model was fitted with.", "MODEL")
    fit_spec: Text | None = option(
        None, "Refit this spec file of fit-pd or fit-lgd instead. --target alone refits with the defaults.", "FILE"
    )
    kind: Literal["pd", "lgd"] | None = option(None, "What is predicted. Default: by the model, or by the target.")
    window: int | None = option(
        None,
        "Months until an outcome is known. Default: as default_date shows, or the model's, or 12; for LGD, 24.",
        "MONTHS",
        ge=0,
        le=1200,
    )
    frequency: Frequency = option("year", "Length of a step.")


@dataclass(frozen=True)
class _Step:
    fit: FitResult
    row: WalkStep
    check: SegmentCheck


def validate_walk_forward(table: Table, spec: WalkForwardSpec) -> WalkForwardResult:
    date = table.column(spec.date, "--date")
    model, document, sample = _what_to_refit(table, spec)
    kind = "pd" if isinstance(sample.outcome, DefaultFlag) else "lgd"
    fit_spec, window = refitting.fit_spec_of(document, sample, date), _window(table, sample, model, date, spec)
    if kind == "pd":
        warn_of_repeated_accounts(table, sample, spec)
    sample = replace(sample, non_default_share=1.0, sampling_weights=fit_spec.sampling_weights)  # As the refits see it.

    needs, length = Needs(text=[date]), MONTHS_IN[spec.frequency]
    days = sorted(table.sum(partial(_dates, date), needs), reverse=True)
    first_day = {month_of(day) // length: np.datetime64(day) for day in days}
    periods = {period: table.where(partial(_in_period, date, length, period), needs) for period in sorted(first_day)}
    steps: list[_Step] = []
    skipped: dict[str, list[str]] = {}
    for period, holdout in periods.items():
        label = period_label(period, spec.frequency)
        development = table.where(partial(_known_by, date, window, first_day[period]), needs)
        if not development.count():
            continue
        with table.runtime.holding_back_notices() as notices:
            try:
                fit = refitting.refit(development, fit_spec)
                steps.append(_test(label, holdout, sample, fit, steps[0].fit if steps else fit, spec))
            except InputError as error:
                skipped.setdefault(str(error), []).append(label)
        table.runtime.notices.extend(notice if notice.is_warning else notice.about(label) for notice in notices)
    if not steps:
        too_short = f"No period of {table.name} starts {window} months after an earlier row. Check --date and --window."
        raise InputError(next(reversed(skipped), too_short))

    terms = dict.fromkeys(term for step in steps for term in step.fit.coefficients)
    found = {term: [step.fit.coefficients.get(term) for step in steps] for term in terms}
    paths = {term: [each.estimate if each else None for each in path] for term, path in found.items()}
    flipped = [term for term, path in paths.items() if term != "intercept" and len({b > 0 for b in path if b}) > 1]
    stability = coefficient_stability(list(periods.values()), steps[-1].fit.model, sample)
    findings = _findings([step.check for step in steps], stability, spec)
    verdict = Verdict.of(findings)
    warnings = [f"Skipped {listed(labels)}: {reason}" for reason, labels in skipped.items()]
    if flipped:
        warnings.append(f"The sign changes between refits for {listed(flipped)}.")
    return WalkForwardResult(
        verdict=verdict.light,
        reasons=verdict.reasons,
        findings=findings,
        kind=kind,
        window=window,
        steps=[step.row for step in steps],
        coefficients=paths,
        std_errors={term: [each.std_error if each else None for each in path] for term, path in found.items()},
        sign_changes=flipped,
        stability={term: spec.lit(test) for term, test in stability.items()},
        warnings=tuple(warnings),
    )


def _what_to_refit(table: Table, spec: WalkForwardSpec) -> tuple[Model | None, Document, Sample]:
    if spec.model is not None and spec.fit_spec:
        raise InputError("Give --model or --fit-spec, not both.")
    if spec.model is not None:
        model = open_model(spec.model, table.runtime, *model_types(spec.kind))
        return model, refitting.recorded_fit(model, source_name(spec.model), table), Sample.of(table, spec, [model])
    document = refitting.fit_file(spec.fit_spec, table) if spec.fit_spec else Document("the options", {})
    flags = spec.model_dump(include=spec.model_fields_set & AnySampleSpec.model_fields.keys())
    options = Document(document.name, refitting.sample_options(document) | flags, document.lines).parse(AnySampleSpec)
    if options.target is None:
        raise InputError("Say what to refit: --model MODEL, --fit-spec FILE or --target COL.")
    return None, document, Sample.of(table, options, [], "lgd" if "method" in document.content else spec.kind)


def _window(table: Table, sample: Sample, model: Model | None, date: str, spec: WalkForwardSpec) -> int:
    if not isinstance(sample.outcome, DefaultFlag):
        return USUAL_WINDOW["lgd"] if spec.window is None else spec.window
    waits = waits_to_default(table, sample.outcome, date)
    if spec.window is not None:
        if waits and (late := waits.beyond(spec.window)):
            table.runtime.warn(
                f"--window {spec.window} lets the refits see the future: {counted(late, 'default')} came later than "
                f"that, after up to {waits.longest} months. Leave it out."
            )
        return spec.window
    fitted = recorded_figure(model, "data", "window") if model else None
    window = int(fitted or USUAL_WINDOW["pd"])
    if waits and (waits.longest > window or (waits.window and waits.longest < _CLEARLY_SHORTER * window)):
        table.runtime.note(f"Outcomes are known after {waits.longest} months, as default_date shows.")
        return max(waits.longest, 0)
    return window


def _dates(column: str, chunk: Chunk) -> set[Any]:
    return set(np.unique(chunk.required_dates(column)).tolist())


def _in_period(column: str, length: int, period: int, chunk: Chunk) -> Mask:
    return months_of(chunk.dates(column)) // length == period


def _known_by(column: str, window: int, day: np.datetime64, chunk: Chunk) -> Mask:
    dates = chunk.dates(column)
    return (add_months(dates, window) <= day) & (dates < day)


def _figures(rows: SampleRows, score: str, is_pd: bool) -> tuple[dict[str, float | None], Ranking | None]:
    if is_pd:
        ranking, level = rank_pds(rows, score, buckets=1), level_of(rows, values_in(score), is_pd=True)
        assert ranking
        return {"auc": ranking.auc, "ks": ranking.ks, "mean_pd": level.predicted}, ranking.to_judge
    measures = LgdMeasures.of(rows, score)
    assert measures
    figures = {"mse": measures.errors.mse, "mean_predicted": measures.errors.predicted / measures.errors.n}
    return figures, ranking_to_judge(measures, measures.gauc_by_decile() or measures.gauc())


def _test(label: str, holdout: Table, sample: Sample, fit: FitResult, first: FitResult, spec: WalkForwardSpec) -> _Step:
    output, is_pd = fit.model.output, fit.model.kind == "pd"
    rows = scored_rows(
        holdout, sample, {_REFITTED: Predicted(fit.model, output), _FROZEN: Predicted(first.model, output)}
    )
    level = level_of(rows, values_in(_REFITTED), is_pd=is_pd)
    # The refit's own level is an estimate, whose error adds to that of the period.
    level = replace(level, design_effect=level.design_effect * (1 + rows.table.estimated_rows / fit.n))
    gap = Gap.of_pd(level, spec.rho) if is_pd else Gap.of_lgd(lgd_gap(level), level.predicted, spec.year_effect)
    refitted, ranking = _figures(rows, _REFITTED, is_pd)
    check = SegmentCheck(label, gap, ranking)
    row = WalkStep(
        period=label,
        fitted_on=fit.n,
        n=whole(level.n),
        actual=level.observed,
        refitted=refitted,
        frozen=_figures(rows, _FROZEN, is_pd)[0],
        light=check.verdict(spec).light,
        direction=check.direction(spec),
    )
    return _Step(fit, row, check)


def _findings(
    checks: list[SegmentCheck], stability: Mapping[str, HypothesisTest], spec: WalkForwardSpec
) -> list[Finding]:
    findings = segment_findings(checks, spec)
    if not findings:
        findings.append(Finding("green", "No period's level counts against the model.", code="segment_level"))
    if rankings := [each.ranking for each in checks if each.ranking]:
        precisions = np.array([max(each.std_error, 1e-9) ** -2 for each in rankings])
        mean = float(np.average([each.value for each in rankings], weights=precisions))
        pooled = Ranking(rankings[0].figure, mean, 1 / math.sqrt(precisions.sum())).finding(spec)
        findings.append(replace(pooled, sentence=f"Over all periods, t{pooled.sentence[1:]}"))
    else:
        findings.append(Finding(None, "The ranking is not assessed: no period has enough outcomes.", code="ranking"))
    tested = {term: test.p_value for term, test in stability.items() if test.p_value is not None}
    for term, p_value in tested.items():
        if spec.colour("p", allowed := allowing_for(p_value, len(tested))) != "green":
            findings.append(
                Finding(
                    "amber",
                    f"The effect of {term} differs between periods ({p_text(allowed, len(tested))}).",
                    code="coefficient_stability",
                )
            )
    return findings

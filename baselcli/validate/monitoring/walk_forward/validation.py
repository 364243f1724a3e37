"""`validate walk-forward`: Morrison's fourth design, which steps through time and refits the model at each step."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.fit import FitResult
from baselcli.notices import Notice, warning
from baselcli.results import HypothesisTest
from baselcli.sample import Sample
from baselcli.tables import Runtime, Table
from baselcli.validate.lgd.open_workouts import OpenWorkouts, resolved_flag
from baselcli.validate.monitoring.walk_forward.coefficient_stability import coefficient_stability
from baselcli.validate.monitoring.walk_forward.levels import WalkLevels
from baselcli.validate.monitoring.walk_forward.refit_messages import naming_fit_command, refit_notices
from baselcli.validate.monitoring.walk_forward.refitting import RefitPlan, refit
from baselcli.validate.monitoring.walk_forward.result import INTERCEPT, WalkForwardResult
from baselcli.validate.monitoring.walk_forward.spec import WalkForwardSpec
from baselcli.validate.monitoring.walk_forward.steps import RefitOutcome
from baselcli.validate.monitoring.walk_forward.timing import WalkPeriod, outcome_window, walk_periods
from baselcli.validate.pipeline.scoring import check_defaults, warn_of_repeated_accounts
from baselcli.validate.pipeline.unused_inputs import warn_of_unused_lights
from baselcli.validate.verdicts.findings import Finding, bonferroni, p_value_text
from baselcli.validate.verdicts.lights import LightsSpec
from baselcli.validate.verdicts.ranking import AucEstimate, ranking_not_assessed
from baselcli.validate.verdicts.result import verdict_fields
from baselcli.validate.verdicts.segments import SegmentCheck, segment_findings

_MIN_STD_ERROR = 1e-9
"""This keeps an AUC whose standard error is 0 from having an infinite weight."""


def validate_walk_forward(table: Table, spec: WalkForwardSpec) -> WalkForwardResult:
    """Refit a model at the start of each period, on the outcomes known by then, and test it on that period."""
    date = table.column(spec.date, "--date")
    plan = RefitPlan.of(table, date, spec)
    window = outcome_window(table, plan.sample, plan.model, date, spec.window)
    _check_sample(table, plan, spec)
    # The refits know nothing of a model's undersampling, so they are tested on the rows as they see them.
    sample = replace(plan.sample, non_default_share=1.0, sampling_weights=plan.fit_spec.sampling_weights)

    periods = walk_periods(table, date, spec.frequency, window)
    steps, skipped = _walk(periods, plan, sample, table.runtime)
    if not steps:
        too_short = f"No period of {table.name} starts {window} months after an earlier row. Check --date and --window."
        raise InputError(list(skipped)[-1] if skipped else too_short)

    paths = _CoefficientPaths.of([step.fit for step in steps])
    stability = coefficient_stability([period.holdout for period in periods], steps[-1].fit.model, sample)
    levels = WalkLevels.of([step.level for step in steps], spec, is_pd=plan.is_pd)
    checks = [SegmentCheck(step.period, gap, step.auc) for step, gap in zip(steps, levels.by_period, strict=True)]
    findings = [
        *_level_findings(levels, checks, spec),
        _pooled_ranking(checks, spec),
        *_stability_findings(stability, spec),
    ]
    return WalkForwardResult(
        **verdict_fields(findings),
        kind="pd" if plan.is_pd else "lgd",
        window=window,
        steps=[step.record(check, spec) for step, check in zip(steps, checks, strict=True)],
        coefficients=paths.estimates,
        std_errors=paths.std_errors,
        sign_changes=paths.sign_changes(),
        stability={term: spec.with_light(test) for term, test in stability.items()},
        notices=tuple(_warnings(skipped, steps, paths.sign_changes())),
    )


def _check_sample(table: Table, plan: RefitPlan, spec: WalkForwardSpec) -> None:
    """Give the warnings about the sample and the options that `validate pd` or `validate lgd` would give."""
    warn_of_unused_lights(table, spec, ("p", "auc" if plan.is_pd else "gauc"))
    if plan.is_pd:
        warn_of_repeated_accounts(table, plan.sample, spec)
        return
    check_defaults(table, plan.sample, adds_amounts=False)
    resolved = resolved_flag(table, spec.resolved) if spec.include_open else None
    table.runtime.notices.extend(OpenWorkouts.of(table, plan.sample, resolved).warnings())


def _walk(
    periods: Sequence[WalkPeriod], plan: RefitPlan, sample: Sample, runtime: Runtime
) -> tuple[list[RefitOutcome], dict[str, list[str]]]:
    """Refit and test each period that has earlier rows. Also return the periods that failed, under their errors."""
    steps: list[RefitOutcome] = []
    skipped: dict[str, list[str]] = {}
    notices_by_period = {}
    for period in periods:
        if not period.development.count():
            continue
        with runtime.holding_back_notices() as notices:
            try:
                fit = refit(period.development, plan.fit_spec)
                runtime.notices.extend(notice for notice in fit.notices if notice.code == "wrong_sign")
                first_fit = steps[0].fit if steps else fit
                steps.append(RefitOutcome.of(fit, first_fit.model, period, sample))
            except InputError as error:
                skipped.setdefault(naming_fit_command(str(error), plan.fit_command), []).append(period.label)
        notices_by_period[period.label] = notices
    runtime.notices.extend(refit_notices(notices_by_period, plan.fit_command))
    return steps, skipped


class _CoefficientPaths(NamedTuple):
    """Each term's coefficient in each refit. An entry is None where that refit did not select the term."""

    estimates: dict[str, list[float | None]]
    std_errors: dict[str, list[float | None]]

    @classmethod
    def of(cls, fits: Sequence[FitResult]) -> "_CoefficientPaths":
        paths = cls({}, {})
        for term in dict.fromkeys(term for fit in fits for term in fit.coefficients):
            coefficients = [fit.coefficients.get(term) for fit in fits]
            paths.estimates[term] = [coefficient.estimate if coefficient else None for coefficient in coefficients]
            paths.std_errors[term] = [coefficient.std_error if coefficient else None for coefficient in coefficients]
        return paths

    def sign_changes(self) -> list[str]:
        """Return the features whose coefficient is positive in one refit and negative in another."""
        features = []
        for term, path in self.estimates.items():
            signs = {estimate > 0 for estimate in path if estimate}
            if term != INTERCEPT and len(signs) > 1:
                features.append(term)
        return features


def _level_findings(levels: WalkLevels, checks: Sequence[SegmentCheck], spec: WalkForwardSpec) -> list[Finding]:
    """Judge the level over all the periods, and then each period. A single period is judged once."""
    on_periods = segment_findings(checks, spec)
    if levels.overall is None:
        sentence = "The level is not assessed: in every period, most of the workouts are open."
        return [Finding(None, sentence, code="overall_level"), *on_periods]
    if len(checks) == 1:
        on_periods = [finding for finding in on_periods if finding.code != "segment_level"]
    subject = f"In {checks[0].description}" if len(checks) == 1 else "Overall"
    return [levels.overall.labelled(subject, "overall_level").judge(spec), *on_periods]


def _pooled_ranking(checks: Sequence[SegmentCheck], spec: LightsSpec) -> Finding:
    """Judge the mean of the periods' AUCs, in which each is weighted by 1 over its variance."""
    aucs = [check.auc for check in checks if check.auc]
    if not aucs:
        return ranking_not_assessed("no period has enough outcomes")
    precisions = np.array([max(auc.std_error, _MIN_STD_ERROR) ** -2 for auc in aucs])
    mean = float(np.average([auc.value for auc in aucs], weights=precisions))
    pooled = AucEstimate(aucs[0].figure, mean, std_error=1 / math.sqrt(precisions.sum()))
    return pooled.judge(spec, opening="Over all periods, the")


def _stability_findings(tests: Mapping[str, HypothesisTest], spec: LightsSpec) -> list[Finding]:
    """Return an amber finding for each term whose effect changes, after adjusting for the number of terms."""
    p_values = {term: test.p_value for term, test in tests.items() if test.p_value is not None}
    findings = []
    for term, p_value in p_values.items():
        adjusted = bonferroni(p_value, len(p_values))
        if spec.is_significant(adjusted):
            sentence = f"The effect of {term} differs between periods ({p_value_text(adjusted, len(p_values))})."
            findings.append(Finding("amber", sentence, code="coefficient_stability"))
    return findings


def _warnings(
    skipped: Mapping[str, list[str]], steps: Sequence[RefitOutcome], sign_changes: Sequence[str]
) -> list[Notice]:
    warnings = [warning("periods_skipped", f"Skipped {listed(labels)}: {error}") for error, labels in skipped.items()]
    if mostly_open := [step.period for step in steps if step.level.is_mostly_open]:
        text = (
            f"Most workouts of {listed(mostly_open)} are open, so the level there counts only if it is too low. "
            "`prep workout --project-open` and then --projected bring them in."
        )
        warnings.append(warning("periods_with_open_workouts", text))
    if sign_changes:
        text = f"The sign changes between refits for {listed(sign_changes)}."
        warnings.append(warning("coefficient_changes_sign", text))
    return warnings

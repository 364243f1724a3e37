"""`lifetime fit`: discrete-time hazards of default and of prepayment, as binary models of a row a loan and period."""

import re
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from baselcli.errors import InputError, counted, listed
from baselcli.fit.estimation.maximum_likelihood import MaximumLikelihood
from baselcli.fit.features.building import Remarks, mean_of, regression_features
from baselcli.fit.features.candidates import Candidates, code_warnings, find_candidates, resolved_names, screen
from baselcli.fit.lifetime.age_terms import AgeCounts, age_features
from baselcli.fit.lifetime.loan_checks import LoanRows
from baselcli.fit.lifetime.result import ExitFit, LifetimeFitResult
from baselcli.fit.lifetime.spec import FitHazardSpec
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.fit.regression.discrimination import tally_scores
from baselcli.fit.regression.procedure import regress
from baselcli.fit.result import preparation_notes, weight_notes
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.binning import log_likelihood
from baselcli.formulas.estimation.likelihoods import Bernoulli, Cloglog, Probit
from baselcli.formulas.ranking import RankSums
from baselcli.model import FORMAT, HazardModel, Predictor, Rows, term_needs
from baselcli.results import whole
from baselcli.sample import (
    NO_COLUMN,
    OLDEST_PERIOD,
    ComparedCurve,
    Exit,
    ExitFlag,
    Observations,
    SampleSummary,
    read_exits,
    summarise,
    sums_by_age,
    with_provenance,
)
from baselcli.tables import Chunk, Needs, Table, name_key

EVENTS_PER_TERM = 10
_FAMILIES = {"logit": Bernoulli, "cloglog": Cloglog, "probit": Probit}
_ARREARS = re.compile(r"(.*_)?(dpd|arrears|past_due|delinq\w*|status|defaulted)(_.*)?")
_VINTAGE = re.compile(r"(.*_)?(vintage|cohort)|(orig\w*|start|open\w*)_(year|quarter|month|date)")
_CALENDAR = re.compile(r"(calendar_|report\w*_)?(period|year|quarter|month|date)")
_NO_CANDIDATES = {
    _ARREARS: "today's arrears, which have no path into the future",
    _VINTAGE: "the vintage, which new loans will not share",
    _CALENDAR: "the calendar, which the future will not repeat",
}


@dataclass(frozen=True)
class _Fitted:
    predictor: Predictor
    figures: ExitFit
    sample: SampleSummary


def fit_hazards(table: Table, given: FitHazardSpec) -> LifetimeFitResult:
    spec, remarks = _resolved(table, given), Remarks([], [])
    needs = Needs([spec.age, spec.event, spec.weight])
    by_age = table.sum(partial(_counts, spec), needs, "Counting")
    ages = np.array(sorted(age for age in by_age if by_age[age][0, 0] > 0), float)
    at_risk, defaults, prepaid = np.array([by_age[int(age)][0] for age in ages]).reshape(-1, 3).T
    if not 0 < defaults.sum() < at_risk.sum():
        raise InputError(f"{table.name} has no defaults, or nothing else. A default is 1 in {spec.event}.")

    default = _fit(table, spec, ExitFlag.of_default(spec.event), AgeCounts(ages, at_risk, defaults), remarks)
    prepayment = None
    if prepaid.any() and not spec.censor_prepayment:
        counts = AgeCounts(ages, at_risk - defaults, prepaid)
        prepayment = _fit_prepayment(table, _for_prepayment(table, spec), counts, remarks)
    elif prepaid.any():
        remarks.notes.append("Without a model of prepayment, a lifetime PD is too high unless `ecl` is given cpr.")

    model = _model(table, spec, default, prepayment, ages)
    _remark(spec, model, remarks)
    compared = table.sum(partial(_compared, spec, model), needs + model.needs, "Comparing curves")
    figures = default.figures
    result = LifetimeFitResult(
        model=model,
        method=spec.link,
        n=figures.n,
        weight=float(at_risk.sum()) if spec.weight else None,
        clusters=figures.clusters,
        defaults=figures.events,
        prepaid=whole(prepaid.sum()),
        coefficients=figures.coefficients,
        steps=figures.steps,
        dropped=figures.dropped,
        log_likelihood=figures.log_likelihood,
        null_log_likelihood=figures.null_log_likelihood,
        aic=figures.aic,
        auc=figures.auc,
        ks=figures.ks,
        prepayment=prepayment.figures if prepayment else None,
        drivers=list(model.drivers),
        curve=ComparedCurve.of(compared, 0, has_prepayment=prepayment is not None),
        notes=tuple(dict.fromkeys(remarks.notes)),
        warnings=tuple(dict.fromkeys(remarks.warnings)),
    )
    return replace(result, model=with_provenance(model, table, given, result))


def _resolved(table: Table, spec: FitHazardSpec) -> FitHazardSpec:
    loan, age, event = (table.column(getattr(spec, key), f"--{key}") for key in ("id", "age", "event"))
    is_unclustered = spec.cluster == NO_COLUMN and not table.find(NO_COLUMN)
    changes = {
        "id": loan,
        "age": age,
        "event": event,
        "target": event,
        "cluster": None if is_unclustered else spec.cluster or loan,
        "features": _columns_or_none(table, spec.features),
        "select": spec.select or ("stepwise" if spec.features is None else "none"),
    }
    return resolved_names(spec.model_copy(update=changes), table)


def _columns_or_none(table: Table, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
    return () if names == (NO_COLUMN,) and not table.find(NO_COLUMN) else names


def _for_prepayment(table: Table, spec: FitHazardSpec) -> FitHazardSpec:
    """Expected signs and forced features are those of default."""
    changes: dict[str, Any] = {"sign": {}, "force": ()}
    if (names := _columns_or_none(table, spec.prepayment_features)) is not None:
        features = tuple(table.column(name, "--prepayment-features") for name in names)
        if spec.age in (spec.features or ()):
            features += (spec.age,)
        squares = tuple(name for name in spec.square if name in (*features, spec.age))
        changes |= {"features": features, "square": squares, "interact": ()}
    return spec.model_copy(update=changes)


def _counts(spec: FitHazardSpec, chunk: Chunk) -> dict[int, Floats]:
    ages, events, weights = (
        chunk.required(spec.age, 0, OLDEST_PERIOD),
        read_exits(chunk, spec.event),
        chunk.weights(spec.weight),
    )
    chunk.refuse(ages % 1 != 0, spec.age, "but an age counts whole periods. Check --age.")
    measures = [weights, weights * (events == Exit.DEFAULT), weights * (events == Exit.PREPAID)]
    return sums_by_age(ages, np.zeros(len(chunk), np.intp), 1, measures)


def _compared(spec: FitHazardSpec, model: HazardModel, chunk: Chunk) -> dict[int, Floats]:
    chunk = chunk.filter(chunk.weights(spec.weight) > 0)
    rows, events, weights = Rows(chunk), read_exits(chunk, spec.event), chunk.weights(spec.weight)
    shares = [np.ones(len(chunk)), events == Exit.DEFAULT, events == Exit.PREPAID, *model.hazards(rows)]
    return sums_by_age(rows.numbers(spec.age), np.zeros(len(chunk), np.intp), 1, [weights * each for each in shares])


def _matches(pattern: re.Pattern[str], column: str) -> bool:
    return bool(pattern.fullmatch("_".join(name_key(column))))


def _candidates(table: Table, spec: FitHazardSpec, observations: Observations) -> Candidates:
    """The age has terms of its own."""
    apart = {"exclude": (*spec.exclude, spec.id, spec.age), "square": tuple(set(spec.square) - {spec.age})}
    candidates = find_candidates(table, spec.model_copy(update=apart), observations)
    for column in [column for column in candidates.columns if column not in candidates.named]:
        if reason := next((reason for pattern, reason in _NO_CANDIDATES.items() if _matches(pattern, column)), None):
            candidates.drop(column, reason)
    return candidates


def _fit(table: Table, spec: FitHazardSpec, flag: ExitFlag, counts: AgeCounts, remarks: Remarks) -> _Fitted:
    noun = "default" if flag.exit == Exit.DEFAULT else "prepayment"
    observations = spec.observations(flag)
    candidates = _candidates(table, spec, observations)
    sample = summarise(
        table, observations, {name: spec.special_codes(name) for name in candidates.numbers}, candidates.levels
    )
    screen(candidates, sample, spec)
    if flag.exit == Exit.DEFAULT or spec.prepayment_features:
        remarks.warnings += code_warnings(candidates, sample, spec)

    of_age = age_features(spec, counts, noun)
    without_age = spec.model_copy(update={"square": tuple(name for name in spec.square if name != spec.age)})
    design = DesignMatrix.build(sample, [*of_age, *regression_features(candidates, sample, without_age, remarks)])
    forced = (*(feature.name for feature in of_age if len(counts.ages) > 1), *(n for n in spec.force if n != spec.age))
    estimator = MaximumLikelihood(design, _FAMILIES[spec.link]())
    regression = regress(estimator, spec.model_copy(update={"force": forced}), candidates.dropped, is_binary=True)
    remarks.warnings += regression.warnings

    fit, (weight, events) = regression.fit, sample.totals.tolist()
    if events / sample.typical_weights[1] < EVENTS_PER_TERM * (terms := len(fit.columns) - 1):
        remarks.warnings.append(
            f"Only {counted(events, noun)} for {counted(terms, 'term')}; {EVENTS_PER_TERM} a term is the usual least."
        )
    ranking = RankSums.of(tally_scores(design, fit.columns, fit.estimates))
    has_odds = spec.link == "logit"
    figures = ExitFit(
        n=sample.rows,
        clusters=fit.clusters,
        events=whole(events),
        coefficients={k: c if has_odds else replace(c, odds_ratio=None) for k, c in regression.coefficients.items()},
        steps=regression.steps,
        dropped=regression.dropped,
        log_likelihood=fit.log_likelihood,
        null_log_likelihood=log_likelihood(np.array(weight - events), np.array(events)),
        aic=2 * (len(fit.columns) - fit.log_likelihood),
        auc=ranking.auc,
        ks=ranking.ks,
    )
    others = [term for term in regression.predictor.terms if spec.age not in term_needs([term]).numbers]
    if flag.exit == Exit.DEFAULT:
        remarks.notes += sample.notes + weight_notes(sample)
        remarks.notes += preparation_notes(others, sample, design.features[len(of_age) :])
    return _Fitted(regression.predictor, figures, sample)


def _fit_prepayment(table: Table, spec: FitHazardSpec, counts: AgeCounts, remarks: Remarks) -> _Fitted:
    """What is said of it says so."""
    own = Remarks([], [])
    try:
        fitted = _fit(table, spec, ExitFlag.of_prepayment(spec.event), counts, own)
    except InputError as error:
        raise InputError(
            f"In the model of prepayment: {error} --prepayment-features gives it other columns, and "
            "--censor-prepayment leaves it out."
        ) from error
    remarks.notes += [f"Prepayment: {text}" for text in own.notes if text not in remarks.notes]
    remarks.warnings += [f"Prepayment: {text}" for text in own.warnings if text not in remarks.warnings]
    return fitted


def _model(
    table: Table, spec: FitHazardSpec, default: _Fitted, prepayment: _Fitted | None, ages: Floats
) -> HazardModel:
    content = {
        "format": FORMAT,
        "kind": "lifetime",
        "method": spec.link,
        "frequency": spec.frequency,
        "age": spec.age,
        "ages": (ages[0], ages[-1]),
        "intercept": default.predictor.intercept,
        "terms": default.predictor.terms,
        "prepayment": prepayment.predictor if prepayment else None,
    }
    columns = [column for column in HazardModel.of(**content).columns if column != spec.age]
    samples = [each.sample for each in (prepayment, default) if each]
    numbers = {name: (sample, sample.numbers[name]) for sample in samples for name in columns if name in sample.numbers}
    levels = [name for name in columns if name not in numbers]
    changing = LoanRows(spec.id, spec.age, spec.event).changing_columns(table, list(numbers), levels)
    means = {name: mean_of(summary, sample) for name, (sample, summary) in numbers.items()}
    ranges = {name: (summary.low, summary.high) for name, (_, summary) in numbers.items() if summary.low < summary.high}
    return HazardModel.of(**content, drivers={name: means.get(name) for name in changing}, ranges=ranges or None)


def _remark(spec: FitHazardSpec, model: HazardModel, remarks: Remarks) -> None:
    columns = [column for column in model.columns if column != model.age]
    if model.drivers:
        remarks.notes.append(
            f"These change during a loan's life, so `ecl` needs a path for each: {listed(model.drivers)}."
        )
    if arrears := [name for name in model.drivers if _matches(_ARREARS, name)]:
        remarks.warnings.append(
            f"{listed(arrears)} looks like current arrears. They foretell next month's default but have no path, and "
            "held at today's value they put a current loan's lifetime PD near 0. Leave them to the staging."
        )
    vintages, dates = ([name for name in columns if _matches(pattern, name)] for pattern in (_VINTAGE, _CALENDAR))
    if vintages and dates and any(term.column == model.age for term in model.all_terms):
        remarks.warnings.append(
            f"{model.age}, {vintages[0]} and {dates[0]} cannot be told apart, as a date is the vintage plus the age. "
            "Replace the date by economic series."
        )

"""The hazard of one kind of exit, default or prepayment, as a binary regression on rows of one loan in one period."""

import re
from dataclasses import dataclass, replace

from baselcli.book import DAYS_PAST_DUE
from baselcli.errors import counted
from baselcli.fit.development import MIN_EVENTS_PER_TERM, preparation_notes, weight_notes
from baselcli.fit.estimation.maximum_likelihood import MaximumLikelihood
from baselcli.fit.features.building import regression_features
from baselcli.fit.features.candidates import (
    Candidates,
    find_candidates,
    screen_candidates,
    summarise_candidates,
)
from baselcli.fit.features.feature_notices import FeatureNotices
from baselcli.fit.features.suspect_numbers import note_suspect_numbers
from baselcli.fit.lifetime.age_terms import ExitsByAge, age_features
from baselcli.fit.lifetime.result import ExitFit
from baselcli.fit.lifetime.spec import FitHazardSpec
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.fit.regression.discrimination import null_log_likelihood, tally_scores
from baselcli.fit.regression.procedure import Regression, regress
from baselcli.formulas.estimation.likelihoods import Bernoulli, Cloglog, Probit
from baselcli.formulas.ranking import RankSums
from baselcli.model import Predictor, term_needs
from baselcli.notices import Notice, NoticeLog, warning
from baselcli.results import whole
from baselcli.sample import Exit, ExitFlag, Observations, SampleSummary
from baselcli.tables import Table, name_key

_FAMILY_OF_LINK = {"logit": Bernoulli, "cloglog": Cloglog, "probit": Probit}

_ARREARS_WORDS = "|".join((*DAYS_PAST_DUE.names, "arrears", "past_due", r"delinq\w*", "status", "defaulted"))
ARREARS_NAME = re.compile(rf"(.*_)?({_ARREARS_WORDS})(_.*)?")
VINTAGE_NAME = re.compile(r"(.*_)?(vintage|cohort)|(orig\w*|start|open\w*)_(year|quarter|month|date)")
CALENDAR_NAME = re.compile(r"(calendar_|report\w*_)?(period|year|quarter|month|date)")
_REASONS_TO_DROP = {
    ARREARS_NAME: "today's arrears, which have no path into the future",
    VINTAGE_NAME: "the vintage, which new loans will not share",
    CALENDAR_NAME: "the calendar, which the future will not repeat",
}


@dataclass(frozen=True)
class FittedExit:
    """The fitted hazard of one kind of exit, and the sample that it was fitted on."""

    predictor: Predictor
    figures: ExitFit
    sample: SampleSummary
    notices: list[Notice]


def is_named_like(pattern: re.Pattern[str], column: str) -> bool:
    """Say whether a column's name matches the pattern, whatever its case and separators."""
    return bool(pattern.fullmatch("_".join(name_key(column))))


def fit_exit(table: Table, spec: FitHazardSpec, flag: ExitFlag, counts: ExitsByAge) -> FittedExit:
    """Fit the hazard of the exit that `flag` marks. The terms for age are always in the model."""
    is_default = flag.exit == Exit.DEFAULT
    exit_name = "default" if is_default else "prepayment"
    observations = spec.observations(flag)
    # The age has terms of its own, so it is kept out of the other features.
    without_age = spec.model_copy(update={"square": tuple(name for name in spec.square if name != spec.age)})
    candidates = _candidates(table, without_age, observations)
    sample = summarise_candidates(candidates, table, spec, observations)
    screen_candidates(candidates, sample, spec)
    feature_notices = FeatureNotices()
    if is_default or spec.prepayment_features:
        note_suspect_numbers(candidates, sample, spec, feature_notices)

    of_age = age_features(spec, counts, exit_name)
    others = regression_features(candidates, sample, without_age, feature_notices)
    forced = [name for name in spec.force if name != spec.age]
    if len(counts.ages) > 1:
        forced = [*(feature.name for feature in of_age), *forced]
    estimator = MaximumLikelihood(DesignMatrix.build(sample, [*of_age, *others]), _FAMILY_OF_LINK[spec.link]())
    regression = regress(
        estimator, spec.model_copy(update={"force": tuple(forced)}), candidates.dropped, is_binary=True
    )

    notices = NoticeLog([*feature_notices.about(regression.predictor.terms), *regression.warnings])
    notices.extend(_sample_size_warnings(regression, sample, exit_name))
    if is_default:
        terms = [term for term in regression.predictor.terms if spec.age not in term_needs([term]).numbers]
        notices.extend([*sample.notices, *weight_notes(sample), *preparation_notes(terms, sample, others)])
    return FittedExit(regression.predictor, _figures(regression, sample, spec), sample, list(notices))


def _candidates(table: Table, spec: FitHazardSpec, observations: Observations) -> Candidates:
    """Return the candidate columns, without the loan, its age, and those that a forecast cannot know."""
    without_keys = spec.model_copy(update={"exclude": (*spec.exclude, spec.id, spec.age)})
    candidates = find_candidates(table, without_keys, observations)
    for column in candidates.unnamed:
        for pattern, reason in _REASONS_TO_DROP.items():
            if is_named_like(pattern, column):
                candidates.drop(column, reason)
                break
    return candidates


def _sample_size_warnings(regression: Regression, sample: SampleSummary, exit_name: str) -> list[Notice]:
    events = sample.total_outcome
    terms = len(regression.fit.columns) - 1
    if events / sample.typical_weights.default >= MIN_EVENTS_PER_TERM * terms:
        return []
    text = (
        f"Only {counted(events, exit_name)} for {counted(terms, 'term')}; "
        f"{MIN_EVENTS_PER_TERM} a term is the usual least. Use fewer features, or fewer terms for age with --age-form."
    )
    return [warning("few_events_per_term", text)]


def _figures(regression: Regression, sample: SampleSummary, spec: FitHazardSpec) -> ExitFit:
    fit = regression.fit
    ranking = RankSums.of(tally_scores(regression.estimator.design, fit.columns, fit.estimates))
    coefficients = regression.coefficients
    if spec.link != "logit":  # Only a logit's coefficients are log odds ratios.
        coefficients = {term: replace(coefficient, odds_ratio=None) for term, coefficient in coefficients.items()}
    return ExitFit(
        n=sample.rows,
        clusters=fit.clusters,
        events=whole(sample.total_outcome),
        coefficients=coefficients,
        steps=regression.steps,
        dropped=regression.dropped,
        log_likelihood=fit.log_likelihood,
        null_log_likelihood=null_log_likelihood(sample.total_weight, sample.total_outcome),
        aic=regression.aic,
        auc=ranking.auc,
        ks=ranking.ks,
    )

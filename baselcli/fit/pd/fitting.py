"""`fit-pd`: logistic regression, on the features themselves or on their weights of evidence."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.fit.estimation.estimator import SeparationError
from baselcli.fit.estimation.maximum_likelihood import MaximumLikelihood
from baselcli.fit.estimation.penalised import FirthLogit
from baselcli.fit.features.building import Remarks, is_one_class, regression_features
from baselcli.fit.features.candidates import (
    Candidates,
    code_warnings,
    development_ranges,
    find_candidates,
    repeat_warnings,
    resolved_names,
    screen,
)
from baselcli.fit.features.encoding import Feature
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.fit.pd.result import FitPdResult
from baselcli.fit.pd.spec import DEFAULT_MIN_BIN_SHARE, FitPdSpec
from baselcli.fit.regression.discrimination import corrected_auc, selection_df, tally_model, tally_scores
from baselcli.fit.regression.procedure import Regression, regress
from baselcli.fit.regression.selection import SEPARATION_REASON
from baselcli.fit.result import preparation_notes, weight_notes
from baselcli.fit.scorecard.binning import (
    Binning,
    ScorecardBin,
    bin_columns,
    binned_features,
    remark_on_bins,
    sparse_feature_warnings,
)
from baselcli.fit.scorecard.smooth import smooth_card
from baselcli.formulas.cutoffs import cutoff_table
from baselcli.formulas.estimation.binning import log_likelihood
from baselcli.formulas.estimation.likelihoods import Bernoulli
from baselcli.formulas.links import expit
from baselcli.formulas.numerics.tally import Tally
from baselcli.formulas.ranking import RankSums
from baselcli.model import (
    FORMAT,
    BandTerm,
    LevelTerm,
    Model,
    PdCutoff,
    PdModel,
    Predictor,
    Scorecard,
    bin_points,
    points_at,
)
from baselcli.results import whole
from baselcli.sample import DefaultFlag, SampleSummary, summarise, with_provenance
from baselcli.specs import flag_name
from baselcli.tables import Table

MATERIAL_BIAS = 0.05
DEFAULTS_PER_TERM = 10
_ONLY_WITH_BINS = ("min_bin_share", "max_bins", "shape", "edges", "smoothing", "whole_points")
_NOT_WITH_BINS = (
    "log",
    "log1p",
    "square",
    "floor",
    "cap",
    "interact",
    "impute",
    "impute_value",
    "missing_indicator",
    "reference",
)
_SCALE = ("base_score", "base_odds", "pdo")


def _check_flags(spec: FitPdSpec) -> None:
    stated = spec.stated()
    if spec.min_bin_share == DEFAULT_MIN_BIN_SHARE:  # A spec may spell out the usual value, with or without bins.
        del stated["min_bin_share"]
    for key in _NOT_WITH_BINS if spec.bin else _ONLY_WITH_BINS:
        if key in stated:
            raise InputError(f"{flag_name(key)} {'has no effect with' if spec.bin else 'needs'} --bin.")
    if spec.penalty == "smooth" and not spec.bin:
        raise InputError("--penalty smooth needs --bin.")
    for key in ("smoothing", "enter"):
        if spec.penalty == "smooth" and key in stated:
            raise InputError(f"{flag_name(key)} has no effect with --penalty smooth.")


@dataclass(frozen=True)
class _Fitted:
    """`df` has the degrees of freedom that each candidate costs; `figures` are those of the penalty, by JSON key."""

    regression: Regression
    df: dict[str, float]
    binnings: dict[str, Binning] = field(default_factory=dict)
    figures: dict[str, Any] = field(default_factory=dict)


def _regress(
    features: list[Feature], sample: SampleSummary, spec: FitPdSpec, gone: dict[str, str], remarks: Remarks
) -> _Fitted:
    """By maximum likelihood or with Firth's penalty. A scorecard takes that penalty of itself where its bins separate
    the classes: their weights were smoothed, and no coefficient should undo that."""
    design = DesignMatrix.build(sample, features)
    df = {each.name: each.search.mean_df if each.search else len(each.labels) for each in features}
    if spec.penalty is None:
        try:
            regression = regress(MaximumLikelihood(design, Bernoulli()), spec, gone, is_binary=True)
            if not spec.bin or SEPARATION_REASON not in regression.dropped.values():
                return _Fitted(regression, df)
        except SeparationError:
            if not spec.bin:
                raise
        remarks.notes.append(
            "Some bins, alone or together, hold rows of one class only, so the coefficients have Firth's penalty."
        )
    firth = FirthLogit(design, strength=sample.typical_weights[1])
    regression = regress(firth, spec, gone, is_binary=True)
    figures = {"penalty": "firth", "penalised_log_likelihood": firth.penalised_log_likelihood(regression.fit)}
    return _Fitted(regression, df, figures=figures)


def _scorecard(candidates: Candidates, sample: SampleSummary, spec: FitPdSpec, remarks: Remarks) -> _Fitted:
    binnings = bin_columns(candidates.columns, sample, spec)
    remarks.warnings += sparse_feature_warnings(candidates, sample, spec)
    if spec.penalty == "smooth":
        card = smooth_card(binnings, sample, spec, candidates.dropped)
        figures = {"penalty": "smooth", "effective_df": card.edf, "anchor_precisions": card.precisions}
        fitted = _Fitted(card.regression, card.df, card.binnings, figures)
    else:
        features = binned_features(binnings, candidates)
        fitted = replace(_regress(features, sample, spec, candidates.dropped, remarks), binnings=binnings)
    remark_on_bins(fitted.binnings, sample, spec, remarks)
    return fitted


def _model(predictor: Predictor, sample: SampleSummary, spec: FitPdSpec) -> PdModel:
    scale = None
    if spec.bin or any(key in spec.model_fields_set for key in _SCALE):
        whole_points = spec.whole_points and bool(predictor.terms)
        scale = Scorecard.of(**{key: getattr(spec, key) for key in _SCALE}, whole_points=whole_points)
    model = PdModel.of(
        format=FORMAT, kind="pd", method="logit", intercept=predictor.intercept, terms=predictor.terms, scorecard=scale
    )
    return model.changed(ranges=development_ranges(model, sample))


def _bins_with_points(model: Model, binnings: dict[str, Binning]) -> dict[str, list[ScorecardBin]]:
    bins = {name: binning.bins for name, binning in binnings.items()}
    for term in model.predictor.terms if binnings else ():
        if isinstance(term, BandTerm | LevelTerm):
            bins[term.name] = [replace(each, points=bin_points(model, term, each.woe)) for each in bins[term.name]]
    return bins


def _spent_df(fitted: _Fitted, sample: SampleSummary, spec: FitPdSpec) -> float:
    """The likelihood ratio that this model's making would find in noise: its features' degrees of freedom, times their
    design effects, and something for each candidate that they were picked over."""
    regression, fit = fitted.regression, fitted.regression.fit
    own_columns, spent, effects = regression.estimator.design.columns, 0.0, []
    places = {column: place for place, column in enumerate(fit.columns)}
    for term in regression.predictor.terms:
        at = [places[column] for column in own_columns[term.name] if column in places]
        effects.append(
            1.0
            if fit.model_covariance is None
            else float(np.mean(fit.covariance[at, at] / fit.model_covariance[at, at]))
        )
        spent += fitted.df[term.name] * effects[-1]
    level = spec.stay if spec.select == "backward" or spec.penalty == "smooth" else spec.enter
    if effects and spec.select != "none":
        spent += float(np.median(effects)) * sum(
            selection_df(fitted.df[name], level) for name in regression.passed_over
        )
    return spent


def _residual_chi_square(regression: Regression) -> float | None:
    """SAS's score test of adding all the other candidates at once."""
    estimator, fit = regression.estimator, regression.fit
    outside = [column for column in range(len(estimator.design.labels)) if column not in fit.columns]
    outside = estimator.moments.independent(fit.columns + outside)[len(fit.columns) :]
    return estimator.entry_tests(fit, [outside])[0].statistic if outside else None


def _size_warnings(fitted: _Fitted, sample: SampleSummary, mean_pd: float) -> list[str]:
    weight, defaults = sample.totals
    good, bad = sample.typical_weights
    fewer, terms = min(defaults / bad, (weight - defaults) / good), len(fitted.regression.fit.columns) - 1
    warnings = []
    if fewer < DEFAULTS_PER_TERM * terms:
        warnings.append(
            f"Only {counted(fewer, 'row')} in the smaller class for {counted(terms, 'term')}; "
            f"{DEFAULTS_PER_TERM} a term is the usual least."
        )
    if abs(mean_pd * weight / defaults - 1) > MATERIAL_BIAS:
        cause = (
            "Firth's penalty pulls PDs towards a half"
            if fitted.figures.get("penalty") == "firth"
            else "Points are rounded"
        )
        warnings.append(
            f"{cause}: the mean PD is {mean_pd:.2%}, and the default rate {defaults / weight:.2%}. "
            "`calibrate --mean-pd` can set it."
        )
    return warnings


def _cutoffs(tally: Tally, model: Model) -> list[PdCutoff]:
    table = []
    for row in cutoff_table(tally):
        total = np.array(row.score)
        table.append(PdCutoff.of(row, float(expit(total)), float(points_at(model, total)) if model.scorecard else None))
    return table


def _sample(table: Table, spec: FitPdSpec) -> tuple[Candidates, SampleSummary]:
    observations = spec.observations(DefaultFlag.of(table, spec.target, spec.event))
    candidates = find_candidates(table, spec, observations)
    codes = {column: spec.special_codes(column) for column in candidates.numbers}
    sample = summarise(table, observations, codes, candidates.levels, for_bins=spec.bin)
    weight, defaults = sample.totals
    if is_one_class(weight, defaults):
        which = "no defaults" if defaults < weight / 2 else "only defaults"
        raise InputError(
            f"{table.name}: the target {quoted(spec.target)} has only one class ({which}). Check --target and --event."
        )
    screen(candidates, sample, spec)
    return candidates, sample


def estimate_pd(table: Table, spec: FitPdSpec) -> FitPdResult:
    """The fit without its provenance, which costs a pass over the file."""
    _check_flags(spec)
    spec = resolved_names(spec, table)
    candidates, sample = _sample(table, spec)
    remarks = Remarks(sample.notes + weight_notes(sample), code_warnings(candidates, sample, spec))
    if spec.bin:
        fitted = _scorecard(candidates, sample, spec, remarks)
    else:
        features = regression_features(candidates, sample, spec, remarks)
        fitted = _regress(features, sample, spec, candidates.dropped, remarks)

    regression, binnings, fit = fitted.regression, fitted.binnings, fitted.regression.fit
    design, model = regression.estimator.design, _model(regression.predictor, sample, spec)
    tally = tally_model(model, sample) if model.has_whole_points else tally_scores(design, fit.columns, fit.estimates)
    ranking, (weight, defaults) = RankSums.of(tally), sample.totals.tolist()
    null_log_likelihood = log_likelihood(np.array(weight - defaults), np.array(defaults))
    likelihood_ratio = 2 * (fit.log_likelihood - null_log_likelihood)
    is_biased = model.has_whole_points or fitted.figures.get("penalty") == "firth"
    mean_pd = float(tally.sums[0] @ expit((tally.low + tally.high) / 2) if is_biased else defaults) / weight
    return FitPdResult(
        model=model,
        method="logit",
        n=sample.rows,
        weight=weight if spec.weight else None,
        clusters=fit.clusters,
        defaults=whole(defaults),
        coefficients=regression.coefficients,
        steps=regression.steps,
        dropped=regression.dropped,
        **fitted.figures,
        log_likelihood=fit.log_likelihood,
        null_log_likelihood=null_log_likelihood,
        aic=2 * (len(fit.columns) - fit.log_likelihood),
        residual_chi_square=_residual_chi_square(regression),
        mean_pd=mean_pd if is_biased else None,
        auc=ranking.auc,
        auc_corrected=corrected_auc(ranking.auc, likelihood_ratio, _spent_df(fitted, sample, spec)),
        ks=ranking.ks,
        information_value={name: each.information_value for name, each in binnings.items()} or None,
        raw_information_value={name: each.raw_information_value for name, each in binnings.items()} or None,
        shapes={name: each.shape for name, each in binnings.items()} or None,
        bins=_bins_with_points(model, binnings) or None,
        cutoffs=_cutoffs(tally, model),
        notes=(*remarks.notes, *preparation_notes(model.all_terms, sample, design.features)),
        warnings=(*remarks.warnings, *regression.warnings, *_size_warnings(fitted, sample, mean_pd)),
    )


def fit_pd(table: Table, spec: FitPdSpec) -> FitPdResult:
    result = estimate_pd(table, spec)
    result = replace(result, warnings=(*repeat_warnings(table, spec), *result.warnings))
    return replace(result, model=with_provenance(result.model, table, spec, result))

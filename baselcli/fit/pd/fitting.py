"""`fit-pd`: logistic regression, on the features themselves or on their weights of evidence."""

from dataclasses import dataclass, field, replace

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.fit.development import (
    MIN_EVENTS_PER_TERM,
    development_ranges,
    finish_fit,
    preparation_notes,
    weight_notes,
)
from baselcli.fit.estimation.estimator import SeparationError
from baselcli.fit.estimation.maximum_likelihood import MaximumLikelihood
from baselcli.fit.estimation.penalised import FirthLogit
from baselcli.fit.features.building import regression_features
from baselcli.fit.features.candidates import (
    Candidates,
    find_candidates,
    screen_candidates,
    summarise_candidates,
)
from baselcli.fit.features.column_names import resolve_column_names
from baselcli.fit.features.encoding import Feature
from baselcli.fit.features.feature_notices import FeatureNotices
from baselcli.fit.features.small_groups import is_one_class
from baselcli.fit.features.suspect_numbers import note_suspect_numbers
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.fit.pd.result import FitPdResult
from baselcli.fit.pd.spec import POINTS_SCALE_KEYS, FitPdSpec, check_bin_options, unused_bin_options
from baselcli.fit.regression.discrimination import (
    corrected_auc,
    null_log_likelihood,
    selection_df,
    tally_model,
    tally_scores,
)
from baselcli.fit.regression.procedure import Regression, regress
from baselcli.fit.regression.selection import SEPARATION_REASON
from baselcli.fit.result import regression_fields
from baselcli.fit.scorecard.bin_notices import note_bins, note_sparse_features, smoothing_notes
from baselcli.fit.scorecard.binning import bin_columns
from baselcli.fit.scorecard.bins import FeatureBinning, ScorecardBin
from baselcli.fit.scorecard.hand_edges import contradicted_shape
from baselcli.fit.scorecard.smooth import smooth_scorecard
from baselcli.formulas.cutoffs import cutoff_table
from baselcli.formulas.estimation.likelihoods import Bernoulli
from baselcli.formulas.links import expit
from baselcli.formulas.numerics.tally import Tally
from baselcli.formulas.ranking import RankSums
from baselcli.model import FORMAT, BandTerm, LevelTerm, PdCutoff, PdModel, Predictor, Scorecard, bin_points, points_at
from baselcli.notices import Notice, NoticeLog, warning
from baselcli.results import whole
from baselcli.sample import DefaultFlag, SampleSummary
from baselcli.tables import Table

MATERIAL_BIAS = 0.05
"""A mean PD draws a warning if it differs from the default rate by more than this share."""


@dataclass(frozen=True, kw_only=True)
class _LogitFit:
    """A fitted logit. The fields from `penalty` on are those of the same names in the result."""

    regression: Regression
    spent_df: dict[str, float]
    """The degrees of freedom that each candidate feature costs."""
    binnings: dict[str, FeatureBinning] = field(default_factory=dict)
    penalty: str | None = None
    penalised_log_likelihood: float | None = None
    effective_df: dict[str, float] | None = None
    anchor_precisions: dict[str, float] | None = None


def fit_pd(table: Table, spec: FitPdSpec) -> FitPdResult:
    """Fit a PD model, and record in it how it was made."""
    result = estimate_pd(table, spec)
    table.runtime.notices.extend(unused_bin_options(resolve_column_names(spec, table)))
    return finish_fit(result, table, spec)


def estimate_pd(table: Table, spec: FitPdSpec) -> FitPdResult:
    """Fit a PD model without its provenance, which costs a pass over the file."""
    check_bin_options(spec)
    spec = resolve_column_names(spec, table)
    observations = spec.observations(DefaultFlag.of(table, spec.target, spec.event))
    candidates = find_candidates(table, spec, observations)
    sample = summarise_candidates(candidates, table, spec, observations, for_bins=spec.bin)
    _refuse_one_class(table, sample, spec)
    screen_candidates(candidates, sample, spec)

    notices = NoticeLog([*sample.notices, *weight_notes(sample)])
    feature_notices = FeatureNotices()
    note_suspect_numbers(candidates, sample, spec, feature_notices)
    if spec.bin:
        logit = _fit_scorecard(candidates, sample, spec, notices)
        note_bins(logit.binnings, sample, spec, feature_notices)
        note_sparse_features(candidates, sample, spec, feature_notices)
    else:
        features = regression_features(candidates, sample, spec, feature_notices)
        logit = _fit_logit(features, sample, spec, candidates.dropped, notices)
    notices.extend(feature_notices.about(logit.regression.predictor.terms))
    return _result(logit, sample, spec, notices)


def _refuse_one_class(table: Table, sample: SampleSummary, spec: FitPdSpec) -> None:
    if is_one_class(sample.total_weight, sample.total_outcome):
        which = "no defaults" if sample.mean_outcome < 0.5 else "only defaults"
        raise InputError(
            f"{table.name}: the target {quoted(spec.target)} has only one class ({which}). Check --target and --event."
        )


def _fit_scorecard(candidates: Candidates, sample: SampleSummary, spec: FitPdSpec, notices: NoticeLog) -> _LogitFit:
    """Bin the candidates, and fit a logit on their weights of evidence."""
    binnings = bin_columns(candidates.columns, sample, spec)
    if spec.penalty == "smooth":
        card = smooth_scorecard(binnings, sample, spec, candidates.dropped)
        return _LogitFit(
            regression=card.regression,
            spent_df=card.spent_df,
            binnings=card.binnings,
            penalty="smooth",
            effective_df=card.effective_df,
            anchor_precisions=card.anchor_precisions,
        )
    uncut = {column: binning.reason_if_uncut for column, binning in binnings.items() if not binning.is_cut}
    features = [
        Feature(binning.term, search=binning.search, contradicted_shape=contradicted_shape(binning, spec))
        for binning in binnings.values()
        if binning.is_cut
    ]
    logit = _fit_logit(features, sample, spec, candidates.dropped | uncut, notices)
    if logit.regression.predictor.terms:
        notices.extend(smoothing_notes(spec))
    return replace(logit, binnings=binnings)


def _fit_logit(
    features: list[Feature], sample: SampleSummary, spec: FitPdSpec, dropped: dict[str, str], notices: NoticeLog
) -> _LogitFit:
    """Fit a logit by maximum likelihood, or with Firth's penalty.

    A scorecard gets that penalty unasked where its bins separate the classes. Their weights of evidence were smoothed,
    and no coefficient should undo that.
    """
    design = DesignMatrix.build(sample, features)
    spent_df = {feature.name: feature.search.mean_df if feature.search else len(feature.labels) for feature in features}
    if not spec.uses_firth:
        try:
            regression = regress(MaximumLikelihood(design, Bernoulli()), spec, dropped, is_binary=True)
            if not spec.bin or SEPARATION_REASON not in regression.dropped.values():
                return _LogitFit(regression=regression, spent_df=spent_df)
        except SeparationError:
            if not spec.bin:
                raise
        notices.note(
            "firth_penalty_applied",
            "Some bins, alone or together, hold rows of one class only, so the coefficients have Firth's penalty.",
        )
    firth = FirthLogit(design, strength=sample.typical_weights.default)
    regression = regress(firth, spec, dropped, is_binary=True)
    return _LogitFit(
        regression=regression,
        spent_df=spent_df,
        penalty="firth",
        penalised_log_likelihood=firth.penalised_log_likelihood(regression.fit),
    )


def _result(logit: _LogitFit, sample: SampleSummary, spec: FitPdSpec, notices: NoticeLog) -> FitPdResult:
    """Build the model, and measure it on the development sample."""
    regression = logit.regression
    fit = regression.fit
    design = regression.estimator.design
    model = _pd_model(regression.predictor, sample, spec)
    scores = tally_model(model, sample) if model.has_whole_points else tally_scores(design, fit.columns, fit.estimates)
    ranking = RankSums.of(scores)
    without_features = null_log_likelihood(sample.total_weight, sample.total_outcome)
    likelihood_ratio = 2 * (fit.log_likelihood - without_features)
    mean_pd = None  # In any other logit, the mean PD is the default rate.
    if model.has_whole_points or logit.penalty == "firth":
        mean_pd = float(scores.sums[0] @ expit((scores.low + scores.high) / 2)) / sample.total_weight

    notices.extend(preparation_notes(model.all_terms, sample, design.features))
    notices.extend(regression.warnings)
    notices.extend(_sample_size_warnings(regression, sample))
    notices.extend(_mean_pd_warnings(mean_pd, logit.penalty, sample))
    binnings = logit.binnings
    return FitPdResult(
        model=model,
        method="logit",
        n=sample.rows,
        weight=sample.total_weight if spec.weight else None,
        clusters=fit.clusters,
        **regression_fields(regression),
        defaults=whole(sample.total_outcome),
        penalty=logit.penalty,
        penalised_log_likelihood=logit.penalised_log_likelihood,
        effective_df=logit.effective_df,
        anchor_precisions=logit.anchor_precisions,
        log_likelihood=fit.log_likelihood,
        null_log_likelihood=without_features,
        aic=regression.aic,
        residual_chi_square=_residual_chi_square(regression),
        mean_pd=mean_pd,
        auc=ranking.auc,
        auc_corrected=corrected_auc(ranking.auc, likelihood_ratio, _total_spent_df(logit, spec)),
        ks=ranking.ks,
        information_value={name: binning.information_value for name, binning in binnings.items()} or None,
        raw_information_value={name: binning.raw_information_value for name, binning in binnings.items()} or None,
        shapes={name: binning.shape for name, binning in binnings.items()} or None,
        bins=_bins_with_points(model, binnings) if binnings else None,
        cutoffs=_cutoffs(scores, model),
        notices=tuple(notices),
    )


def _pd_model(predictor: Predictor, sample: SampleSummary, spec: FitPdSpec) -> PdModel:
    """Return the model. It has a scale of points if it has bins, or if the spec sets any part of that scale."""
    scorecard = None
    if spec.bin or spec.model_fields_set.intersection(POINTS_SCALE_KEYS):
        whole_points = spec.whole_points and bool(predictor.terms)
        scorecard = Scorecard.of(**{key: getattr(spec, key) for key in POINTS_SCALE_KEYS}, whole_points=whole_points)
    model = PdModel.of(
        format=FORMAT,
        kind="pd",
        method="logit",
        intercept=predictor.intercept,
        terms=predictor.terms,
        scorecard=scorecard,
    )
    return model.changed(ranges=development_ranges(model.columns, sample))


def _bins_with_points(model: PdModel, binnings: dict[str, FeatureBinning]) -> dict[str, list[ScorecardBin]]:
    """Return the bins of every candidate, with points for those of the features in the model."""
    bins = {name: binning.bins for name, binning in binnings.items()}
    for term in model.predictor.terms:
        if isinstance(term, BandTerm | LevelTerm):
            bins[term.name] = [replace(bin_, points=bin_points(model, term, bin_.woe)) for bin_ in bins[term.name]]
    return bins


def _cutoffs(scores: Tally, model: PdModel) -> list[PdCutoff]:
    """Return the table of cut-offs, each as a PD and, for a scorecard, in points."""
    cutoffs = []
    for row in cutoff_table(scores):
        log_odds = np.array(row.score)
        points = float(points_at(model, log_odds)) if model.scorecard else None
        cutoffs.append(PdCutoff.of(row, float(expit(log_odds)), points))
    return cutoffs


def _total_spent_df(logit: _LogitFit, spec: FitPdSpec) -> float:
    """Return the likelihood ratio that the making of this model would find in pure noise.

    That is its features' degrees of freedom times their design effects, and something for each candidate that they
    were chosen over.
    """
    design_effects = _design_effects(logit.regression)
    spent = sum(_df_in_model(logit, name) * effect for name, effect in design_effects.items())
    spent = max(spent, len(design_effects))
    if design_effects and spec.select != "none":
        level = spec.stay if spec.select == "backward" or spec.penalty == "smooth" else spec.enter
        on_selection = sum(selection_df(logit.spent_df[name], level) for name in logit.regression.passed_over)
        spent += float(np.median(list(design_effects.values()))) * on_selection
    return spent


def _df_in_model(logit: _LogitFit, name: str) -> float:
    """Return the degrees of freedom that one of the model's features costs.

    The noise in a weight of evidence reaches the score times its coefficient. That is −1 for a feature that stands
    alone, and correlated features share it. So a binned feature costs 1 for its coefficient, and only that share of
    what its bins cost (Efron's covariance penalty, 2004). The degrees of freedom of a smooth curve are joint already.
    """
    df = logit.spent_df[name]
    if not logit.binnings or logit.penalty == "smooth":
        return df
    share = min(-logit.regression.coefficients[name].estimate, 1.0)
    return 1 + share * (df - 1)


def _design_effects(regression: Regression) -> dict[str, float]:
    """Return, for each feature in the model, its coefficients' robust variance over the one that the model implies."""
    fit = regression.fit
    names = [term.name for term in regression.predictor.terms]
    if fit.model_covariance is None:
        return dict.fromkeys(names, 1.0)
    feature_columns = regression.estimator.design.columns
    effects = {}
    for name in names:
        places = [fit.columns.index(column) for column in feature_columns[name] if column in fit.columns]
        effects[name] = float(np.mean(fit.covariance[places, places] / fit.model_covariance[places, places]))
    return effects


def _residual_chi_square(regression: Regression) -> float | None:
    """Return SAS's residual chi-square, the score statistic for adding all the other candidates at once."""
    estimator = regression.estimator
    in_model = regression.fit.columns
    others = [column for column in range(len(estimator.design.labels)) if column not in in_model]
    independent = estimator.moments.independent(in_model + others)[len(in_model) :]
    if not independent:
        return None
    [test] = estimator.entry_tests(regression.fit, [independent])
    return test.statistic


def _sample_size_warnings(regression: Regression, sample: SampleSummary) -> list[Notice]:
    """Warn if the smaller class has too few effective rows for the number of terms."""
    defaults = sample.total_outcome / sample.typical_weights.default
    non_defaults = (sample.total_weight - sample.total_outcome) / sample.typical_weights.non_default
    smaller_class = min(defaults, non_defaults)
    terms = len(regression.fit.columns) - 1
    if smaller_class >= MIN_EVENTS_PER_TERM * terms:
        return []
    text = (
        f"Only {counted(smaller_class, 'row')} in the smaller class for {counted(terms, 'term')}; "
        f"{MIN_EVENTS_PER_TERM} a term is the usual least. Use fewer features, or pool more levels with --rare."
    )
    return [warning("few_events_per_term", text)]


def _mean_pd_warnings(mean_pd: float | None, penalty: str | None, sample: SampleSummary) -> list[Notice]:
    """Warn if Firth's penalty, or the rounding of points, has moved the mean PD far from the default rate."""
    default_rate = sample.mean_outcome
    if mean_pd is None or abs(mean_pd / default_rate - 1) <= MATERIAL_BIAS:
        return []
    cause = "Firth's penalty pulls PDs towards a half" if penalty == "firth" else "Points are rounded"
    text = (
        f"{cause}: the mean PD is {mean_pd:.2%}, and the default rate {default_rate:.2%}. "
        "`calibrate --mean-pd` can set it."
    )
    return [warning("mean_pd_biased", text)]

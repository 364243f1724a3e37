"""`fit-lgd`: one method, or the best of all by cross-validation on the LGD scale."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast, get_args

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.fit.features.building import Remarks, regression_features
from baselcli.fit.features.candidates import (
    code_warnings,
    development_ranges,
    find_candidates,
    repeat_warnings,
    resolved_names,
    screen,
)
from baselcli.fit.lgd.methods import LgdMethods
from baselcli.fit.lgd.result import FitLgdResult, Ranked, Stage
from baselcli.fit.lgd.spec import FitLgdSpec, MethodSpec
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.fit.result import preparation_notes, weight_notes
from baselcli.formulas.arrays import Mask
from baselcli.formulas.numerics.hashing import uniform
from baselcli.model import HELD, LgdMethod, Model, Rows, predict
from baselcli.sample import Observations, RealisedLoss, SampleSummary, summarise, unit_doubt, with_provenance
from baselcli.tables import Chunk, Needs, Table, add_up

METHODS: tuple[LgdMethod, ...] = get_args(LgdMethod)
MATERIAL_BIAS = 0.1


class _Errors(NamedTuple):
    """Weighted sums on the LGD scale, and the number of predictions that were held to 0..1."""

    n: float = 0.0
    weight: float = 0.0
    actual: float = 0.0
    actual_squares: float = 0.0
    predicted: float = 0.0
    squared_errors: float = 0.0
    held: int = 0

    @property
    def mse(self) -> float:
        return self.squared_errors / self.weight * self.n / (self.n - 1) if self.n > 1 else np.nan

    @property
    def r2(self) -> float:
        return 1 - self.squared_errors / (self.actual_squares - self.actual**2 / self.weight)


def _error_sums(models: Sequence[Model], observations: Observations, chunk: Chunk) -> list[_Errors]:
    assert isinstance(observations.outcome, RealisedLoss)
    rows = Rows(chunk.filter(observations.usable(chunk)))
    actual, weights, sums = observations.outcome.lgd(rows.chunk), rows.chunk.weights(observations.weight), []
    for model in models:
        predicted = predict(model, rows)
        sums.append(
            _Errors(
                n=len(weights) if observations.is_sampled else float(weights.sum()),
                weight=float(weights.sum()),
                actual=float(weights @ actual),
                actual_squares=float(weights @ actual**2),
                predicted=float(weights @ predicted),
                squared_errors=float(weights @ (actual - predicted) ** 2),
                held=rows.audit.pop((model.output, HELD), 0),
            )
        )
    return sums


def _errors(table: Table, models: Sequence[Model], observations: Observations) -> list[_Errors]:
    needs = sum((model.needs for model in models), observations.needs)
    return table.sum(partial(_error_sums, models, observations), needs, "Predicting")


class Prepared(NamedTuple):
    methods: LgdMethods
    sample: SampleSummary
    notes: list[str]
    warnings: list[str]


def prepare(table: Table, spec: MethodSpec, observations: Observations) -> Prepared:
    candidates = find_candidates(table, spec, observations)
    codes = {column: spec.special_codes(column) for column in candidates.numbers}
    sample = summarise(table, observations, codes, candidates.levels)
    screen(candidates, sample, spec)
    remarks = Remarks(list(sample.notes), code_warnings(candidates, sample, spec))
    design = DesignMatrix.build(sample, regression_features(candidates, sample, spec, remarks))
    is_recovery = isinstance(observations.outcome, RealisedLoss) and observations.outcome.is_recovery
    methods = LgdMethods(design, spec, candidates.dropped, is_recovery)
    return Prepared(methods, sample, remarks.notes, remarks.warnings)


def holdout_ranking(
    splits: Sequence[tuple[Table, Table]], spec: FitLgdSpec, observations: Observations
) -> list[Ranked]:
    """Every method by its MSE on the second table of each pair, after the whole spec is fitted on the first."""
    totals = dict.fromkeys(METHODS, _Errors())
    failures: dict[str, str] = {}
    for development, holdout in splits:
        methods, models = prepare(development, spec, observations).methods, {}
        for method in (method for method in METHODS if method not in failures):
            try:
                models[method] = methods.fit(method).model
            except InputError as error:
                failures[method] = str(error)
        for method, sums in zip(models, _errors(holdout, list(models.values()), observations), strict=True):
            totals[method] = add_up(totals[method], sums)
            if models[method].method != method:
                failures[method] = "no row is without a loss"
    ranked = [
        Ranked(method, sums.mse, sums.predicted / sums.weight)
        for method, sums in totals.items()
        if method not in failures
    ]
    ranked.sort(key=lambda each: round(each.mse or 0, 14))
    return ranked + [Ranked(method, mse=None, mean_predicted=None, reason=why) for method, why in failures.items()]


def _in_fold(needs: Needs, spec: MethodSpec, fold: int, inside: bool, chunk: Chunk) -> Mask:
    return ((uniform(chunk.hashes(needs), spec.seed) * spec.folds).astype(int) == fold) == inside


def folds_of(table: Table, values: Needs, spec: MethodSpec) -> list[tuple[Table, Table]]:
    """Each fold's development rows and holdout. A row's fold follows from its `values`, or from its cluster, so that
    row order and file format do not matter."""
    needs = Needs(text=[spec.cluster]) if spec.cluster else values

    def part(fold: int, *, inside: bool) -> Table:
        return table.where(partial(_in_fold, needs, spec, fold, inside), needs)

    return [(part(fold, inside=False), part(fold, inside=True)) for fold in range(spec.folds)]


def _cross_validate(sample: SampleSummary, spec: FitLgdSpec) -> list[Ranked]:
    folds = folds_of(sample.table, Needs([spec.target, *sample.numbers], list(sample.levels)), spec)
    ranking = holdout_ranking(folds, spec, sample.observations)
    if ranking[0].mse is None:
        raise InputError(f"No method could be fitted. {ranking[0].reason}")
    return ranking


def check_method_options(spec: MethodSpec) -> None:
    if spec.limits and spec.method not in ("tobit", "best"):
        raise InputError("--limits applies to --method tobit.")
    if spec.smearing and spec.method not in ("logit-transform", "beta-transform", "best"):
        raise InputError("--smearing applies to --method logit-transform and beta-transform.")


def _checked(table: Table, spec: FitLgdSpec) -> FitLgdSpec:
    """With names resolved, the unit checked, and the limits as fractions."""
    spec = resolved_names(spec, table)
    check_method_options(spec)
    if doubt := unit_doubt(table, spec.target, spec.unit):
        if spec.unit or spec.method != "tobit" or not spec.limits or spec.limits[1] in (1, 100):
            raise InputError(doubt)
        table.runtime.warn(f"{doubt} It is fitted as it stands, as the limits allow for that.")
    if spec.unit == "percent" and spec.limits and any(1 < abs(limit) < np.inf for limit in spec.limits):
        return spec.model_copy(update={"limits": tuple(limit / 100 for limit in spec.limits)})
    return spec


def _bias_warnings(model: Model, errors: _Errors) -> list[str]:
    """The inverse of a transform's mean is a median, which is far from the mean where LGDs pile up at 0 or 1."""
    actual, predicted = errors.actual / errors.weight, errors.predicted / errors.weight
    is_biased = abs(predicted - actual) > MATERIAL_BIAS * abs(actual)
    if not is_biased or model.method not in ("logit-transform", "beta-transform") or model.smearing:
        return []
    return [
        f"The mean prediction is {predicted:.1%}, and the mean LGD {actual:.1%}: the inverse of a transform is biased. "
        "Pass --smearing, or use --method fractional."
    ]


def estimate_lgd(table: Table, spec: FitLgdSpec) -> FitLgdResult:
    """The fit without its provenance."""
    spec = _checked(table, spec)
    observations = spec.observations(RealisedLoss.of(table, spec.target, spec))
    methods, sample, notes, warnings = prepare(table, spec, observations)
    ranking = _cross_validate(sample, spec) if spec.method == "best" else None
    chosen = ranking[0].method if ranking else spec.method
    fitted = methods.fit(cast(LgdMethod, chosen))
    regression, first = fitted.regression, fitted.no_loss
    [errors] = _errors(sample.table, [fitted.model], observations)
    notes += (
        fitted.notes + weight_notes(sample) + preparation_notes(fitted.model.all_terms, sample, methods.design.features)
    )
    if errors.held:
        notes.append(f"{counted(errors.held, 'prediction')} held to 0..1.")
    return FitLgdResult(
        model=fitted.model.changed(ranges=development_ranges(fitted.model, sample)),
        method=fitted.model.method,
        n=sample.rows,
        weight=errors.weight if spec.weight else None,
        clusters=regression.fit.clusters,
        coefficients=regression.coefficients,
        steps=regression.steps,
        dropped=regression.dropped,
        log_likelihood=regression.fit.log_likelihood,
        **fitted.figures,  # type: ignore[arg-type]
        mean_actual=errors.actual / errors.weight,
        mean_predicted=errors.predicted / errors.weight,
        mse=errors.mse,
        lgd_r2=errors.r2,
        is_robust=observations.needs_sandwich,
        tests=fitted.residuals.tests() if fitted.residuals else None,
        normal_quantiles=fitted.residuals.normal_quantiles() if fitted.residuals else None,
        no_loss=Stage(first.coefficients, first.steps, first.dropped, first.fit.log_likelihood) if first else None,
        ranking=ranking,
        notes=tuple(notes),
        warnings=(*warnings, *regression.warnings, *fitted.warnings, *_bias_warnings(fitted.model, errors)),
    )


def fit_lgd(table: Table, spec: FitLgdSpec) -> FitLgdResult:
    result = estimate_lgd(table, spec)
    result = replace(result, warnings=(*repeat_warnings(table, spec), *result.warnings))
    return replace(result, model=with_provenance(result.model, table, spec, result))

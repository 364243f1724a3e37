"""`fit-lgd`: one method, or the best of all by cross-validation on the LGD scale."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.fit.development import development_ranges, finish_fit, weight_notes
from baselcli.fit.features.column_names import resolve_column_names
from baselcli.fit.lgd.cross_validation import ModelChoice, Split, cross_validation_folds, holdout_errors
from baselcli.fit.lgd.methods import LGD_METHODS, transform_bias_warnings
from baselcli.fit.lgd.problem import FractionProblem, MethodFit
from baselcli.fit.lgd.result import FitLgdResult, NoLossStage, RankedLgd
from baselcli.fit.lgd.spec import FitLgdSpec, check_method_options
from baselcli.fit.result import regression_fields
from baselcli.model import PREDICTION_CAPPED, AuditedRows, LgdMethod, LgdModel
from baselcli.notices import NoticeLog
from baselcli.sample import Observations, RealisedLoss, SampleSummary, unit_problem
from baselcli.tables import Chunk, Needs, Table, Totals, sum_all


class _LgdErrors(NamedTuple):
    """How far a model's LGDs are from the realised ones. It adds up over chunks."""

    sums: Totals
    """The weighted sums `actual`, `actual_squares`, `predicted` and `squared_errors`."""
    observations: float
    """The total weight or, if the weights undo sampling, the number of rows."""
    capped: int
    """The number of predictions that were held between 0 and 1."""

    @property
    def mse(self) -> float:
        n = self.observations
        return self.sums.mean("squared_errors") * n / (n - 1) if n > 1 else np.nan

    @property
    def r2(self) -> float:
        total_squares = self.sums.actual_squares - self.sums.actual**2 / self.sums.n
        return 1 - self.sums.squared_errors / total_squares


def fit_lgd(table: Table, spec: FitLgdSpec) -> FitLgdResult:
    """Fit an LGD model, and record in it how it was made."""
    return finish_fit(estimate_lgd(table, spec), table, spec)


def estimate_lgd(table: Table, spec: FitLgdSpec) -> FitLgdResult:
    """Fit an LGD model without its provenance, which costs a pass over the file."""
    spec = resolve_column_names(spec, table)
    check_method_options(spec)
    _check_unit(table, spec)
    spec = _with_limits_as_fractions(spec)
    observations = spec.observations(RealisedLoss.of(table, spec.target, spec))
    problem = FractionProblem.of(table, spec, observations, spec.target)
    sample = problem.sample

    ranking = _cross_validate(sample, spec) if spec.method == "best" else None
    method = cast(LgdMethod, ranking[0].method if ranking else spec.method)
    fit = LGD_METHODS[method].fit(problem)
    model = _lgd_model(problem, fit)
    [errors] = _lgd_errors(observations, sample.table, [model])
    mean_actual = errors.sums.mean("actual")
    mean_predicted = errors.sums.mean("predicted")

    notices = NoticeLog([*problem.fit_notices(fit), *weight_notes(sample), *problem.preparation_notes(fit)])
    if errors.capped:
        notices.note("prediction_capped", f"{counted(errors.capped, 'prediction')} held to 0..1.")
    notices.extend(transform_bias_warnings(fit, mean_actual, mean_predicted))
    return FitLgdResult(
        model=model.changed(ranges=development_ranges(model.columns, sample)),
        method=fit.method,
        n=sample.rows,
        weight=errors.sums.n if spec.weight else None,
        clusters=fit.regression.fit.clusters,
        **regression_fields(fit.regression),
        **vars(fit.figures),
        mean_actual=mean_actual,
        mean_predicted=mean_predicted,
        mse=errors.mse,
        lgd_r2=errors.r2,
        tests=fit.residuals.tests() if fit.residuals else None,
        no_loss=NoLossStage.of(fit),
        ranking=ranking,
        is_robust=observations.needs_sandwich,
        normal_quantiles=fit.residuals.normal_quantiles() if fit.residuals else None,
        notices=tuple(notices),
    )


def _check_unit(table: Table, spec: FitLgdSpec) -> None:
    """Refuse a target that seems to be in another unit, unless the limits of one method show that it is meant so."""
    problem = unit_problem(table, spec.target, spec.unit)
    if not problem:
        return
    has_unusual_limits = spec.limits is not None and spec.limits[1] not in (1, 100)
    if spec.unit or spec.method == "best" or not has_unusual_limits:
        raise InputError(problem)
    text = f"{problem} It is fitted as it stands, as the limits allow for that."
    table.runtime.notices.warn("target_looks_like_percent", text)


def _with_limits_as_fractions(spec: FitLgdSpec) -> FitLgdSpec:
    """Return the spec with limits such as 0,100 turned into fractions, as the target is when it is in percent."""
    if spec.unit == "percent" and spec.limits and any(1 < abs(limit) < np.inf for limit in spec.limits):
        return spec.model_copy(update={"limits": tuple(limit / 100 for limit in spec.limits)})
    return spec


def _lgd_model(problem: FractionProblem, fit: MethodFit) -> LgdModel:
    predicts = "recovery" if problem.is_recovery and not fit.always_predicts_lgd else "lgd"
    return LgdModel.of(kind="lgd", predicts=predicts, **fit.model_keys())


def _cross_validate(sample: SampleSummary, spec: FitLgdSpec) -> list[RankedLgd]:
    values = Needs([spec.target, *sample.numbers], list(sample.levels))
    ranking = holdout_ranking(cross_validation_folds(sample.table, values, spec), spec, sample.observations)
    if ranking[0].mse is None:
        raise InputError(f"No method could be fitted. {ranking[0].reason}")
    return ranking


def holdout_ranking(splits: Sequence[Split], spec: FitLgdSpec, observations: Observations) -> list[RankedLgd]:
    """Rank the methods by their MSE on the second table of each pair, after the whole spec is fitted on the first.

    The methods that could not be fitted come last.
    """

    def prepare(development: Table) -> Callable[[ModelChoice], LgdModel]:
        return partial(_fit_choice, FractionProblem.of(development, spec, observations, spec.target))

    choices = [ModelChoice(method) for method in LGD_METHODS]
    measure = partial(_lgd_errors, observations)
    errors, failures = holdout_errors(splits, choices, prepare, measure, fallback_reason="no row is without a loss")
    ranking = [RankedLgd(choice.method, total.mse, total.sums.mean("predicted")) for choice, total in errors.items()]
    ranking.sort(key=lambda ranked: round(ranked.mse or 0, 14))
    failed = [RankedLgd(choice.method, None, None, reason) for choice, reason in failures.items()]
    return ranking + failed


def _fit_choice(problem: FractionProblem, choice: ModelChoice) -> LgdModel:
    return _lgd_model(problem, LGD_METHODS[choice.method].fit(problem))


def _lgd_errors(observations: Observations, table: Table, models: list[LgdModel]) -> list[_LgdErrors]:
    """Return the errors of each model on a table, from one pass."""
    needs = sum((model.needs for model in models), observations.needs)
    return table.sum(partial(_chunk_errors, models, observations), needs, "Predicting")


def _chunk_errors(models: Sequence[LgdModel], observations: Observations, chunk: Chunk) -> list[_LgdErrors]:
    assert isinstance(observations.outcome, RealisedLoss)
    chunk = chunk.filter(observations.usable(chunk))
    rows = AuditedRows(chunk)
    actual = observations.outcome.lgd(chunk)
    weights = chunk.weights(observations.weight)
    errors = []
    for model in models:
        predicted = model.predict(rows)
        sums = sum_all(
            len(chunk),
            weights,
            actual=actual,
            actual_squares=actual**2,
            predicted=predicted,
            squared_errors=(actual - predicted) ** 2,
        )
        capped = rows.audit.pop((model.output, PREDICTION_CAPPED), 0)
        errors.append(_LgdErrors(sums, len(chunk) if observations.is_sampled else sums.n, capped))
    return errors

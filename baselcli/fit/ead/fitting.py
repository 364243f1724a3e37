"""`fit-ead`: one factor and method, or the best of all by cross-validation.

The factors are fitted, but every model is judged on amounts: a good fit of the factor can still miss the money.
"""

from collections.abc import Callable
from functools import partial
from typing import cast, get_args

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.fit.development import development_ranges, finish_fit, notices_of_part, weight_notes
from baselcli.fit.ead.amounts import AmountErrors, amount_errors
from baselcli.fit.ead.factors import FactorFit, FactorFitter, FactorSummary
from baselcli.fit.ead.result import FitEadResult, NearLimitFit, RankedEad
from baselcli.fit.ead.spec import FitEadSpec
from baselcli.fit.features.column_names import resolve_column_names
from baselcli.fit.lgd.cross_validation import ModelChoice, cross_validation_folds, holdout_errors
from baselcli.fit.lgd.methods import LGD_METHODS, UNCLIPPED_METHOD
from baselcli.fit.lgd.result import NoLossStage
from baselcli.fit.lgd.spec import check_method_options
from baselcli.fit.result import regression_fields
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, CreditLine, EadFactor, EadModel, LgdMethod
from baselcli.notices import Notice, NoticeLog, note, warning
from baselcli.sample import Observations, RealisedExposure
from baselcli.tables import Chunk, Needs, Table

MATERIAL_BIAS = 0.05
"""The predicted total draws a warning if it differs from the realised total by more than this share."""


def fit_ead(table: Table, spec: FitEadSpec) -> FitEadResult:
    """Fit an EAD model, and record in it how it was made."""
    return finish_fit(estimate_ead(table, spec), table, spec)


def estimate_ead(table: Table, spec: FitEadSpec) -> FitEadResult:
    """Fit an EAD model without its provenance, which costs a pass over the file."""
    spec = resolve_column_names(spec, table)
    line = CreditLine.of(table, spec.drawn, spec.limit)
    check_method_options(spec)
    exposures = spec.observations(RealisedExposure.of(table, spec.target))
    defaults = table.where(exposures.usable, exposures.needs)
    fitter = FactorFitter(defaults, _without_copy_of_drawn(defaults, spec, line), line)
    rows = defaults.count()
    if not rows:
        raise InputError(f"{table.name} has no rows with a realised exposure in {spec.target}. Check --target.")

    if spec.method == "best":
        ranking = _cross_validate(fitter, exposures)
        choice = ModelChoice(cast(LgdMethod, ranking[0].method), cast(EadFactor, ranking[0].factor))
    else:
        ranking = None
        choice = ModelChoice(spec.method, spec.factor)
    return _result(fitter, fitter.fit(choice), exposures, ranking, left_out=table.count() - rows)


def _without_copy_of_drawn(table: Table, spec: FitEadSpec, line: CreditLine) -> FitEadSpec:
    """Return the spec with the column `balance` excluded, if it only repeats the drawn amount and is not named.

    `prep ccf` carries the balance along with the drawn amount that it made of it.
    """
    balance = table.find("balance")
    if spec.features or balance is None or balance in (line.drawn, *spec.force, *spec.log, *spec.log1p, *spec.sign):
        return spec
    if table.kinds([balance])[balance] not in ("integer", "number"):
        return spec
    if table.sum(partial(_count_unlike_drawn, line, balance), line.needs + Needs([balance])):
        return spec
    return spec.model_copy(update={"exclude": (*spec.exclude, balance)})


def _count_unlike_drawn(line: CreditLine, balance: str, chunk: Chunk) -> int:
    return int(np.count_nonzero(np.maximum(chunk.numbers(balance), 0) != line.amounts(AuditedRows(chunk)).drawn))


def _cross_validate(fitter: FactorFitter, exposures: Observations) -> list[RankedEad]:
    """Rank every method, and every factor unless one is given, by its root mean squared error in amounts."""
    spec = fitter.spec
    line = fitter.line

    def prepare(development: Table) -> Callable[[ModelChoice], EadModel]:
        return FactorFitter(development, spec, line).fit_model

    factors = (spec.factor,) if spec.factor else get_args(EadFactor)
    choices = [ModelChoice(method, factor) for factor in factors for method in LGD_METHODS]
    sample = fitter.problem(fitter.limit_factor_outcome).sample
    values = Needs([spec.target, line.drawn, line.limit, *sample.numbers], list(sample.levels))
    folds = cross_validation_folds(fitter.table, values, spec)
    measure = partial(amount_errors, exposures)
    errors, failures = holdout_errors(folds, choices, prepare, measure, fallback_reason="no factor is 0 or less")
    if not errors:
        raise InputError(f"No method could be fitted. {next(iter(failures.values()))}")
    ranking = [RankedEad(str(factor), method, total.rmse, total.bias) for (method, factor), total in errors.items()]
    ranking.sort(key=lambda ranked: float(f"{ranked.rmse:.12g}"))
    failed = [RankedEad(str(factor), method, None, None, reason) for (method, factor), reason in failures.items()]
    return ranking + failed


def _result(
    fitter: FactorFitter, fit: FactorFit, exposures: Observations, ranking: list[RankedEad] | None, left_out: int
) -> FitEadResult:
    """Measure a model on the development sample. `left_out` is the number of rows without an exposure or a weight."""
    spec = fitter.spec
    model = fit.model
    factors = fitter.summary(fit.outcome)
    samples = [fitter.problem(fit.outcome).sample]
    near_limit = None
    if model.near_limit:
        near_factors = fitter.summary(fitter.near_limit_outcome)
        near_limit = NearLimitFit.of(near_factors.rows, near_factors.mean, fitter.near_limit_fit)
        if fitter.near_limit_fit:
            samples.append(fitter.problem(fitter.near_limit_outcome).sample)
    fitted_rows = factors.rows + (near_limit.n if near_limit else 0)
    [errors] = amount_errors(exposures, fitter.table, [model])
    totals = errors.totals

    notices = NoticeLog([*_model_warnings(model, factors, errors), *_regression_notices(fitter, fit)])
    if left_out:
        text = f"Left out {counted(left_out, 'row')} without {spec.target}, or with a weight of 0."
        notices.note("rows_without_outcome", text)
    notices.extend(weight_notes(samples[0]))
    notices.extend(_factor_notes(spec, fit, factors, unfitted=errors.rows - fitted_rows))
    notices.extend(_amount_notes(model, errors))
    ranges = development_ranges(model.columns, *samples)
    return FitEadResult(
        model=model.changed(ranges=ranges, utilisation=_utilisation_column(fitter.table, model)),
        method=model.method,
        n=fitted_rows,
        weight=totals.n if spec.weight else None,
        clusters=fit.main.regression.fit.clusters,
        **regression_fields(fit.main.regression),
        factor=str(model.factor),
        switch_at=model.switch_at,
        **vars(fit.main.figures),
        mean_factor=factors.mean,
        moved=None if fit.main.method == UNCLIPPED_METHOD else factors.outside_limits,
        no_loss=NoLossStage.of(fit.main),
        near_limit=near_limit,
        total_drawn=totals.drawn,
        total_actual=totals.actual,
        total_predicted=totals.predicted,
        total_before_floor=totals.before_floor,
        floored=errors.floored,
        bias=errors.bias,
        mad=totals.mean("absolute_errors"),
        rmse=errors.rmse,
        rmse_before_floor=errors.rmse_before_floor,
        by_utilisation=errors.bands(),
        ranking=ranking,
        is_robust=exposures.needs_sandwich,
        notices=tuple(notices),
    )


def _utilisation_column(table: Table, model: EadModel) -> str | None:
    """Return the feature that is just drawn over limit, if any. The model works it out, so a loan file need not."""
    numbers = dict.fromkeys(model.needs.numbers)
    columns = [column for column in numbers if column and column not in (model.drawn, model.limit)]
    differing_rows = table.sum(partial(_count_unlike_utilisation, model.line, columns), model.needs)
    return next((column for column, rows in zip(columns, differing_rows, strict=True) if not rows), None)


def _count_unlike_utilisation(line: CreditLine, columns: list[str], chunk: Chunk) -> Floats:
    """Return the number of rows in which each column differs from the utilisation."""
    utilisation = line.amounts(AuditedRows(chunk)).utilisation
    is_known = ~np.isnan(utilisation)
    agreements = (np.isclose(chunk.numbers(column), utilisation, rtol=1e-9, atol=1e-11) for column in columns)
    return np.array([np.count_nonzero(is_known & ~agrees) for agrees in agreements])


def _regression_notices(fitter: FactorFitter, fit: FactorFit) -> list[Notice]:
    """Return the notices of the main regression, and then those that the regression near the limit adds."""
    problem = fitter.problem(fit.outcome)
    notices = [*problem.fit_notices(fit.main), *problem.preparation_notes(fit.main)]
    near_fit = fitter.near_limit_fit if fit.model.near_limit else None
    if near_fit is None:
        return notices
    near_problem = fitter.problem(fitter.near_limit_outcome)
    near_notices = [*near_problem.fit_notices(near_fit), *near_problem.preparation_notes(near_fit)]
    if not near_fit.regression.predictor.terms:  # One factor for all the lines near their limit is no fault.
        near_notices = [notice for notice in near_notices if not notice.is_warning]
    return notices + notices_of_part("Near the limit", near_notices, of_main_model=notices)


def _factor_notes(spec: FitEadSpec, fit: FactorFit, factors: FactorSummary, unfitted: int) -> list[Notice]:
    """Note a switch that was not needed, the `unfitted` defaults that have no factor, and censored factors."""
    notes = []
    is_ccf = fit.model.factor == "ccf"
    if is_ccf and spec.factor != "ccf" and spec.method != "best":
        text = f"No default has a utilisation of {spec.switch_at:.0%} or more, so there is no switch."
        notes.append(note("no_defaults_near_limit", text))
    if unfitted:
        lacking = "nothing undrawn" if is_ccf else "a limit of 0"
        text = f"Not fitted: {counted(unfitted, 'default')} with {lacking}, for which the drawn amount stands."
        notes.append(note("defaults_without_factor", text))
    method = fit.main.method
    if factors.outside_limits and "limits" in LGD_METHODS[method].options:
        values = counted(factors.outside_limits, "value")
        text = f"Moved {values} of {fit.outcome.name} in to the {method}'s limits for the fit."
        notes.append(note("target_clipped", text))
    return notes


def _amount_notes(model: EadModel, errors: AmountErrors) -> list[Notice]:
    """Note credit balances, and predictions that were raised to the drawn amount."""
    notes = []
    if errors.in_credit:
        text = f"{model.drawn} is negative in {counted(errors.in_credit, 'row')}, which count as 0 drawn."
        notes.append(note("credit_balances", text))
    if errors.floored:
        text = f"{counted(errors.floored, 'prediction')} raised to the drawn amount."
        notes.append(note("ead_raised_to_drawn", text))
    return notes


def _model_warnings(model: EadModel, factors: FactorSummary, errors: AmountErrors) -> list[Notice]:
    """Warn if a few huge CCFs dominate the fit, or if the predicted total is far from the realised one."""
    warnings = []
    outliers = None if model.factor == "limit" else factors.outliers.warning_text()
    if outliers:
        remedy = "Pass --factor switch, which uses" if model.factor == "ccf" else "A lower --switch-at would use"
        text = f"{outliers} {remedy} the limit factor there; clipping them is no cure."
        warnings.append(warning("ccf_outliers", text))
    bias = errors.bias
    if bias is not None and abs(bias) > MATERIAL_BIAS:
        text = (
            f"The predicted EAD is {abs(bias):.1%} {'above' if bias > 0 else 'below'} the realised "
            "total of the development sample. Move it with `calibrate`, or try another factor or method."
        )
        warnings.append(warning("total_ead_biased", text))
    return warnings

"""`fit-ead`: a conversion factor, a limit factor, or a switch between them, by the estimators of LGD.

The factors are fitted, but every model is judged on amounts: a good fit of the factor can still miss the money.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, NamedTuple, cast, get_args

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.fit.ead.amounts import AmountErrors, amount_errors, errors_by_utilisation
from baselcli.fit.ead.result import FitEadResult, NearLimit, RankedEad
from baselcli.fit.ead.spec import FitEadSpec
from baselcli.fit.features.candidates import development_ranges, repeat_warnings, resolved_names
from baselcli.fit.lgd.fitting import METHODS, Prepared, check_method_options, folds_of, prepare
from baselcli.fit.lgd.methods import LgdFit
from baselcli.fit.lgd.result import Stage
from baselcli.fit.result import preparation_notes, weight_notes
from baselcli.formulas import conversion
from baselcli.formulas.arrays import Floats
from baselcli.model import CreditLine, EadFactor, LgdMethod, Model, Predictor, Rows
from baselcli.sample import Observations, RealisedExposure, RealisedFactor, with_provenance
from baselcli.tables import Chunk, Needs, Table, add_up

LEAST_ROWS_NEAR_LIMIT = 30
"""With fewer, the limit factor there is their mean."""
MATERIAL_BIAS = 0.05


class _Spread(NamedTuple):
    """Of a factor, over the rows that have it."""

    rows: int
    weight: float
    total: float
    outside_bounds: int
    wildness: conversion.Wildness


class _Fitted(NamedTuple):
    model: Model
    main: LgdFit
    outcome: RealisedFactor


@dataclass
class _Fitter:
    """Fits any factor by any method on one table. Each design is built once."""

    table: Table
    spec: FitEadSpec
    line: CreditLine
    _prepared: dict[RealisedFactor, Prepared] = field(default_factory=dict)
    _near_limit: tuple[Predictor, LgdFit | None] | None = None

    def outcome(self, factor: Literal["ccf", "limit"], switch_at: float) -> RealisedFactor:
        return RealisedFactor(self.spec.target, self.line, factor, switch_at)

    @property
    def outcome_near_limit(self) -> RealisedFactor:
        return self.outcome("limit", self.spec.switch_at)

    def prepared(self, outcome: RealisedFactor) -> Prepared:
        if outcome not in self._prepared:
            observations = self.spec.observations(outcome)
            if not self.spread(outcome).rows:
                raise InputError(f"{self.table.name} has no default with {outcome.region}. Choose another --factor.")
            found = prepare(self.table.where(observations.usable, observations.needs), self.spec, observations)
            named = self.spec.model_copy(update={"target": outcome.name})  # For the methods' messages.
            self._prepared[outcome] = found._replace(methods=replace(found.methods, spec=named))
        return self._prepared[outcome]

    def spread(self, outcome: RealisedFactor) -> _Spread:
        observations = self.spec.observations(outcome)
        return self.table.sum(partial(_spread, observations, self.spec.limits or (0, 1)), observations.needs)

    def near_limit(self) -> tuple[Predictor, LgdFit | None]:
        """Always by least squares: these factors lie on both sides of 1, and an exposure is never capped. The
        expected signs are those of the conversion factor, and do not apply."""
        if self._near_limit is None:
            spread = self.spread(self.outcome_near_limit)
            self._near_limit = Predictor(intercept=spread.total / spread.weight, terms=()), None
            if spread.rows >= LEAST_ROWS_NEAR_LIMIT:
                try:
                    methods = self.prepared(self.outcome_near_limit).methods
                    fitted = replace(methods, spec=methods.spec.model_copy(update={"sign": {}})).fit("linear")
                    self._near_limit = fitted.model.predictor, fitted
                except InputError as error:
                    self.table.runtime.note(f"Near the limit, no regression could be fitted. {error}")
        return self._near_limit

    def fit(self, factor: EadFactor, method: LgdMethod) -> _Fitted:
        if factor == "switch" and not self.spread(self.outcome_near_limit).rows:
            factor = "ccf"
        switch_at = {"ccf": 1.0, "limit": 0.0, "switch": self.spec.switch_at}[factor]
        outcome = self.outcome("limit" if factor == "limit" else "ccf", switch_at)
        main = self.prepared(outcome).methods.fit(method)
        switch = {"switch_at": switch_at, "near_limit": self.near_limit()[0]} if factor == "switch" else {}
        model = main.model.changed(kind="ead", factor=factor, drawn=self.line.drawn, limit=self.line.limit, **switch)
        return _Fitted(model, main, outcome)


def _spread(observations: Observations, bounds: tuple[float, ...], chunk: Chunk) -> _Spread:
    chunk = chunk.filter(observations.usable(chunk))
    factors, weights = observations.outcome.values(chunk), chunk.weights(observations.weight)
    return _Spread(
        rows=len(factors),
        weight=float(weights.sum()),
        total=float(weights @ factors),
        outside_bounds=int(np.count_nonzero((factors < bounds[0]) | (factors > bounds[1]))),
        wildness=conversion.Wildness.of(factors, weights),
    )


def _cross_validate(fitter: _Fitter, exposures: Observations) -> list[RankedEad]:
    """Every method, and every factor unless one is given, by its root mean squared error in amounts."""
    spec, line = fitter.spec, fitter.line
    factors: tuple[EadFactor, ...] = (spec.factor,) if spec.factor else get_args(EadFactor)
    totals = {(factor, method): AmountErrors() for factor in factors for method in METHODS}
    failures: dict[tuple[EadFactor, LgdMethod], str] = {}
    sample = fitter.prepared(fitter.outcome("limit", 0.0)).sample
    needs = Needs([spec.target, line.drawn, line.limit, *sample.numbers], list(sample.levels))
    for development, holdout in folds_of(fitter.table, needs, spec):
        on_fold, models = _Fitter(development, spec, line), {}
        for key in (key for key in totals if key not in failures):
            try:
                models[key] = on_fold.fit(*key).model
            except InputError as error:
                failures[key] = str(error)
        for key, errors in zip(models, amount_errors(holdout, list(models.values()), exposures), strict=True):
            totals[key] = add_up(totals[key], errors)
            if models[key].method != key[1]:
                failures[key] = "no factor is 0 or less"
    ranked = [RankedEad(*key, errors.rmse, errors.bias) for key, errors in totals.items() if key not in failures]
    if not ranked:
        raise InputError(f"No method could be fitted. {next(iter(failures.values()))}")
    ranked.sort(key=lambda each: float(f"{each.rmse:.12g}"))
    return ranked + [RankedEad(*key, rmse=None, bias=None, reason=why) for key, why in failures.items()]


def _differs_from_utilisation(line: CreditLine, columns: list[str], chunk: Chunk) -> Floats:
    utilisation = line.amounts(Rows(chunk)).utilisation
    known = ~np.isnan(utilisation)
    return np.array([(~np.isclose(chunk.numbers(c), utilisation, 1e-9, 1e-11))[known].sum() for c in columns])


def _utilisation_column(table: Table, model: Model) -> str | None:
    """The driver that is just drawn over limit. The model works that out itself, so that a loan file need not."""
    columns = list(dict.fromkeys(c for c in model.needs.numbers if c and c not in (model.drawn, model.limit)))
    differing = table.sum(partial(_differs_from_utilisation, model.line, columns), model.needs)
    return next((column for column, rows in zip(columns, differing, strict=True) if not rows), None)


def _differs_from_drawn(line: CreditLine, balance: str, chunk: Chunk) -> int:
    return int(np.count_nonzero(np.maximum(chunk.numbers(balance), 0) != line.amounts(Rows(chunk)).drawn))


def _without_copy_of_drawn(table: Table, spec: FitEadSpec, line: CreditLine) -> FitEadSpec:
    """`prep ccf` carries the balance along with the drawn amount that it made of it. One of them is a candidate."""
    balance = table.find("balance")
    if spec.features or balance is None or balance in (line.drawn, *spec.force, *spec.log, *spec.log1p, *spec.sign):
        return spec
    if table.kinds([balance])[balance] not in ("integer", "number"):
        return spec
    if table.sum(partial(_differs_from_drawn, line, balance), line.needs + Needs([balance])):
        return spec
    return spec.model_copy(update={"exclude": (*spec.exclude, balance)})


def _ranges(model: Model, parts: list[Prepared]) -> dict[str, tuple[float, float]] | None:
    ranges: dict[str, tuple[float, float]] = {}
    for part in parts:
        for column, (low, high) in (development_ranges(model, part.sample) or {}).items():
            lowest, highest = ranges.get(column, (low, high))
            ranges[column] = min(low, lowest), max(high, highest)
    return ranges or None


def _part_remarks(fitted: LgdFit, prepared: Prepared) -> tuple[list[str], list[str]]:
    notes = preparation_notes(fitted.model.all_terms, prepared.sample, prepared.methods.design.features)
    return prepared.notes + fitted.notes + notes, [*prepared.warnings, *fitted.regression.warnings, *fitted.warnings]


def _notes(spec: FitEadSpec, fitted: _Fitted, errors: AmountErrors, fitted_rows: int, moved: int | None) -> list[str]:
    notes = []
    if fitted.model.factor == "ccf" and spec.factor != "ccf" and spec.method != "best":
        notes.append(f"No default has a utilisation of {spec.switch_at:.0%} or more, so there is no switch.")
    if unfitted := errors.rows - fitted_rows:
        lacking = "nothing undrawn" if fitted.model.factor == "ccf" else "a limit of 0"
        notes.append(f"Not fitted: {counted(unfitted, 'default')} with {lacking}, for which the drawn amount stands.")
    if moved and fitted.model.method == "tobit":
        notes.append(f"Moved {counted(moved, 'value')} of {fitted.outcome.name} in to the tobit's limits for the fit.")
    if errors.in_credit:
        notes.append(f"{fitted.model.drawn} is negative in {counted(errors.in_credit, 'row')}, which count as 0 drawn.")
    if errors.floored:
        notes.append(f"{counted(errors.floored, 'prediction')} raised to the drawn amount.")
    return notes


def _warnings(model: Model, spread: _Spread, errors: AmountErrors) -> list[str]:
    warnings = []
    if model.factor != "limit" and (wild := spread.wildness.doubt()):
        remedy = "Pass --factor switch, which uses" if model.factor == "ccf" else "A lower --switch-at would use"
        warnings.append(f"{wild} {remedy} the limit factor there; clipping them is no cure.")
    if errors.bias is not None and abs(errors.bias) > MATERIAL_BIAS:
        warnings.append(
            f"The predicted EAD is {abs(errors.bias):.1%} {'above' if errors.bias > 0 else 'below'} the realised "
            "total of the development sample. Move it with `calibrate`, or try another factor or method."
        )
    return warnings


def estimate_ead(table: Table, spec: FitEadSpec) -> FitEadResult:
    """The fit without its provenance."""
    spec, line = resolved_names(spec, table), CreditLine.of(table, spec.drawn, spec.limit)
    check_method_options(spec)
    exposures = spec.observations(RealisedExposure.of(table, spec.target))
    defaults = table.where(exposures.usable, exposures.needs)
    fitter = _Fitter(defaults, _without_copy_of_drawn(defaults, spec, line), line)
    if not (rows := defaults.count()):
        raise InputError(f"{table.name} has no rows with a realised exposure in {spec.target}. Check --target.")

    ranking = _cross_validate(fitter, exposures) if spec.method == "best" else None
    factor, method = (ranking[0].factor, ranking[0].method) if ranking else (spec.factor or "switch", spec.method)
    fitted = fitter.fit(cast(EadFactor, factor), cast(LgdMethod, method))
    model, main, prepared = fitted.model, fitted.main, fitter.prepared(fitted.outcome)
    notes, warnings = _part_remarks(main, prepared)
    parts, near_limit = [prepared], None
    if model.near_limit:
        near_spread, (_, near_fit) = fitter.spread(fitter.outcome_near_limit), fitter.near_limit()
        near_limit = NearLimit.of(near_spread.rows, near_spread.total / near_spread.weight, near_fit)
        if near_fit:
            parts.append(fitter.prepared(fitter.outcome_near_limit))
            near_notes, near_warnings = _part_remarks(near_fit, parts[-1])
            notes += [f"Near the limit: {note}" for note in near_notes if note not in notes]
            if near_fit.model.terms:  # One factor for all of them is no fault.
                warnings += [f"Near the limit: {warning}" for warning in near_warnings if warning not in warnings]

    bands, errors = errors_by_utilisation(defaults, model, exposures)
    spread, regression, first = fitter.spread(fitted.outcome), main.regression, main.no_loss
    moved = None if model.method == "linear" else spread.outside_bounds
    fitted_rows = spread.rows + (near_limit.n if near_limit else 0)
    if skipped := table.count() - rows:
        notes.append(f"Left out {counted(skipped, 'row')} without {spec.target}, or with a weight of 0.")
    notes += weight_notes(prepared.sample) + _notes(spec, fitted, errors, fitted_rows, moved)
    figures: dict[str, Any] = errors.figures() | main.figures
    return FitEadResult(
        model=model.changed(ranges=_ranges(model, parts), utilisation=_utilisation_column(defaults, model)),
        method=model.method,
        factor=cast(str, model.factor),
        switch_at=model.switch_at,
        n=fitted_rows,
        weight=errors.weight if spec.weight else None,
        clusters=regression.fit.clusters,
        coefficients=regression.coefficients,
        steps=regression.steps,
        dropped=regression.dropped,
        log_likelihood=regression.fit.log_likelihood,
        mean_factor=spread.total / spread.weight,
        moved=moved,
        no_loss=Stage(first.coefficients, first.steps, first.dropped, first.fit.log_likelihood) if first else None,
        near_limit=near_limit,
        **figures,
        by_utilisation=bands,
        ranking=ranking,
        is_robust=exposures.needs_sandwich,
        notes=tuple(notes),
        warnings=(*_warnings(model, spread, errors), *warnings),
    )


def fit_ead(table: Table, spec: FitEadSpec) -> FitEadResult:
    result = estimate_ead(table, spec)
    result = replace(result, warnings=(*repeat_warnings(table, spec), *result.warnings))
    return replace(result, model=with_provenance(result.model, table, spec, result))

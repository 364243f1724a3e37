"""`lifetime fit`: discrete-time hazards of default and of prepayment, which are competing risks.

The hazard of default is fitted on all rows, and that of prepayment on the rows that do not default.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.fit.development import notices_of_part
from baselcli.fit.features.column_names import resolve_column_names
from baselcli.fit.lifetime.age_terms import ExitsByAge, unused_age_settings
from baselcli.fit.lifetime.exit_model import (
    ARREARS_NAME,
    CALENDAR_NAME,
    VINTAGE_NAME,
    FittedExit,
    fit_exit,
    is_named_like,
)
from baselcli.fit.lifetime.result import LifetimeFitResult
from baselcli.fit.lifetime.spec import FitHazardSpec
from baselcli.fit.unused_inputs import warn_of_unused_inputs
from baselcli.formulas.arrays import Floats
from baselcli.model import FORMAT, AuditedRows, HazardModel
from baselcli.notices import Notice, NoticeLog, note, warning
from baselcli.results import whole
from baselcli.sample import (
    MAX_AGE,
    NO_COLUMN,
    ComparedCurve,
    Exit,
    ExitFlag,
    LoanHistories,
    LoanPeriodKeys,
    check_loan_periods,
    read_exits,
    sums_by_age,
    with_provenance,
)
from baselcli.tables import Chunk, Frequency, GroupTotals, Needs, Table, sum_by


def fit_hazards(table: Table, spec: FitHazardSpec) -> LifetimeFitResult:
    """Fit a lifetime model, and record in it how it was made."""
    resolved = _resolve_spec(table, spec)
    result = _estimate_hazards(table, resolved)
    table.runtime.notices.extend(unused_age_settings(resolved))
    of_prepayment = _prepayment_spec(table, resolved).features if result.prepayment else None
    warn_of_unused_inputs(table, resolved, further_features=(resolved.age, *(of_prepayment or ())))
    return replace(result, model=with_provenance(result.model, table, spec, result))


def _estimate_hazards(table: Table, spec: FitHazardSpec) -> LifetimeFitResult:
    needs = Needs([spec.age, spec.event, spec.weight])
    defaults, prepayments = _exits_by_age(table, spec, needs)
    spec = spec.model_copy(update={"frequency": _checked_frequency(table, spec)})
    default = fit_exit(table, spec, ExitFlag.of_default(spec.event), defaults)
    notices = NoticeLog(default.notices)
    prepayment = None
    if prepayments.events.any() and spec.censor_prepayment:
        text = "Without a model of prepayment, a lifetime PD is too high unless `ecl --cpr` gives a rate."
        notices.note("no_prepayment_model", text)
    elif prepayments.events.any():
        prepayment = _fit_prepayment(table, spec, prepayments)
        notices.extend(notices_of_part("Prepayment", prepayment.notices, of_main_model=default.notices))

    model = _hazard_model(table, spec, default, prepayment, defaults.ages)
    notices.extend(_model_notices(model))
    by_age = table.sum(partial(_observed_and_predicted, spec, model), needs + model.needs, "Comparing curves")
    figures = default.figures
    return LifetimeFitResult(
        model=model,
        method=spec.link,
        n=figures.n,
        weight=float(defaults.at_risk.sum()) if spec.weight else None,
        clusters=figures.clusters,
        defaults=figures.events,
        prepaid=whole(prepayments.events.sum()),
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
        curve=ComparedCurve.of(by_age, 0, has_prepayment=prepayment is not None),
        notices=tuple(notices),
    )


def _resolve_spec(table: Table, spec: FitHazardSpec) -> FitHazardSpec:
    """Return the spec with the table's spelling of each column, and with the defaults that depend on other options."""
    changes: dict[str, Any] = {key: table.column(getattr(spec, key), f"--{key}") for key in ("id", "age", "event")}
    changes["target"] = changes["event"]
    changes["features"] = _feature_columns(table, spec.features)
    if not spec.cluster:
        changes["cluster"] = changes["id"]
    elif _means_no_column(table, spec.cluster):
        changes["cluster"] = None
    if spec.select is None:
        changes["select"] = "stepwise" if spec.features is None else "none"
    return resolve_column_names(spec.model_copy(update=changes), table)


def _checked_frequency(table: Table, spec: FitHazardSpec) -> Frequency:
    """Check the loans' rows, and return the length of a period, on which --frequency and the dates must agree."""
    length = check_loan_periods(table, LoanPeriodKeys(spec.id, spec.age, spec.event))
    if length is None or length.frequency == spec.frequency:
        return spec.frequency
    if "frequency" in spec.model_fields_set:
        raise InputError(
            f"{length.describe(table)}, but --frequency is {spec.frequency}. Leave the flag out, or make {spec.age} "
            f"count {spec.frequency}s, with a row for each."
        )
    table.runtime.notices.note("frequency_from_dates", f"{length.describe(table)}.")
    return length.frequency


def _means_no_column(table: Table, name: str) -> bool:
    """Say whether a name is the word `none`, and not a column of that name."""
    return name == NO_COLUMN and not table.find(NO_COLUMN)


def _feature_columns(table: Table, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
    """Return the features that an option lists, which are none at all if it says `none`."""
    if names and len(names) == 1 and _means_no_column(table, names[0]):
        return ()
    return names


def _exits_by_age(table: Table, spec: FitHazardSpec, needs: Needs) -> tuple[ExitsByAge, ExitsByAge]:
    """Count the defaults by age, and the prepayments among the rows that do not default."""
    by_age = table.sum(partial(_count_exits, spec), needs, "Counting")
    has_weight = by_age.sums["n"] > 0
    ages = by_age.groups[has_weight].astype(float)
    at_risk, defaults, prepaid = (by_age.sums[name][has_weight] for name in ("n", "defaults", "prepaid"))
    if not 0 < defaults.sum() < at_risk.sum():
        raise InputError(f"{table.name} has no defaults, or nothing else. A default is 1 in {spec.event}.")
    return ExitsByAge(ages, at_risk, defaults), ExitsByAge(ages, at_risk - defaults, prepaid)


def _count_exits(spec: FitHazardSpec, chunk: Chunk) -> GroupTotals:
    ages = chunk.required(spec.age, 0, MAX_AGE)
    events = read_exits(chunk, spec.event)
    weights = chunk.weights(spec.weight)
    chunk.refuse(ages % 1 != 0, spec.age, "but an age counts whole periods. Check --age.")
    return sum_by(ages.astype(np.intp), weights, defaults=events == Exit.DEFAULT, prepaid=events == Exit.PREPAID)


def _fit_prepayment(table: Table, spec: FitHazardSpec, counts: ExitsByAge) -> FittedExit:
    """Fit the hazard of prepayment. An error in that fit says which model it is about."""
    spec = _prepayment_spec(table, spec)
    try:
        return fit_exit(table, spec, ExitFlag.of_prepayment(spec.event), counts)
    except InputError as error:
        raise InputError(
            f"In the model of prepayment: {error} --prepayment-features gives it other columns, and "
            "--censor-prepayment leaves it out."
        ) from error


def _prepayment_spec(table: Table, spec: FitHazardSpec) -> FitHazardSpec:
    """Return the spec for prepayment. Expected signs and forced features are about default, so they are left out."""
    changes: dict[str, Any] = {"sign": {}, "force": ()}
    names = _feature_columns(table, spec.prepayment_features)
    if names is not None:
        features = tuple(table.column(name, "--prepayment-features") for name in names)
        if spec.age in (spec.features or ()):
            features += (spec.age,)
        squares = tuple(name for name in spec.square if name in (*features, spec.age))
        changes |= {"features": features, "square": squares, "interact": ()}
    return spec.model_copy(update=changes)


def _hazard_model(
    table: Table, spec: FitHazardSpec, default: FittedExit, prepayment: FittedExit | None, ages: Floats
) -> HazardModel:
    """Return the model with its time-varying drivers, their means, and the ranges."""
    keys = {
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
    columns = [column for column in HazardModel.of(**keys).columns if column != spec.age]
    # Where both hazards read a number, its mean and range are those of the sample of default, which has all rows.
    samples = [prepayment.sample, default.sample] if prepayment else [default.sample]
    sample_of_number = {column: sample for sample in samples for column in columns if column in sample.numbers}
    levels = [column for column in columns if column not in sample_of_number]

    histories = LoanHistories.read(table, LoanPeriodKeys(spec.id, spec.age, spec.event), list(sample_of_number), levels)
    means = {column: sample.mean(column) for column, sample in sample_of_number.items()}
    drivers = {column: means.get(column) for column in histories.changing_columns()}
    summaries = {column: sample.numbers[column] for column, sample in sample_of_number.items()}
    ranges = {column: (values.low, values.high) for column, values in summaries.items() if values.low < values.high}
    return HazardModel.of(**keys, drivers=drivers, ranges=ranges or None)


def _model_notices(model: HazardModel) -> list[Notice]:
    """Note the time-varying drivers, and warn of features that cannot serve a forecast."""
    notices = []
    if model.drivers:
        text = f"These change during a loan's life, so `ecl` needs a path for each: {listed(model.drivers)}."
        notices.append(note("time_varying_drivers", text))
    if arrears := [column for column in model.drivers if is_named_like(ARREARS_NAME, column)]:
        text = (
            f"{listed(arrears)} looks like current arrears. They foretell next month's default but have no path, and "
            "held at today's value they put a current loan's lifetime PD near 0. Leave them to the staging."
        )
        notices.append(warning("arrears_as_driver", text))
    columns = [column for column in model.columns if column != model.age]
    vintages = [column for column in columns if is_named_like(VINTAGE_NAME, column)]
    dates = [column for column in columns if is_named_like(CALENDAR_NAME, column)]
    uses_age = any(term.column == model.age for term in model.all_terms)
    if vintages and dates and uses_age:
        text = (
            f"{model.age}, {vintages[0]} and {dates[0]} cannot be told apart, as a date is the vintage plus the age. "
            "Replace the date by economic series."
        )
        notices.append(warning("age_period_cohort_confounded", text))
    return notices


def _observed_and_predicted(spec: FitHazardSpec, model: HazardModel, chunk: Chunk) -> dict[int, Floats]:
    """Sum by age the rows at risk, their defaults and prepayments, and the model's two hazards."""
    chunk = chunk.filter(chunk.weights(spec.weight) > 0)
    rows = AuditedRows(chunk)
    events = read_exits(chunk, spec.event)
    weights = chunk.weights(spec.weight)
    measures = [np.ones(len(chunk)), events == Exit.DEFAULT, events == Exit.PREPAID, *model.hazards(rows)]
    one_segment = np.zeros(len(chunk), np.intp)
    return sums_by_age(rows.numbers(spec.age), one_segment, 1, [weights * measure for measure in measures])

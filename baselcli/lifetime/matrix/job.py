"""`lifetime matrix`: the PD curves of a transition matrix, and beside them the PDs that its history shows."""

from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.survival import conditional_pds, share
from baselcli.formulas.transitions import GeneratorMatrix, Repair, absorbing
from baselcli.lifetime.matrix.estimation import MatrixEstimate, estimate_matrix
from baselcli.lifetime.matrix.grade_history import TransitionCounts
from baselcli.lifetime.matrix.result import GeneratorSummary, LifetimeMatrixResult
from baselcli.lifetime.matrix.spec import MatrixSpec
from baselcli.ratings import UNNAMED_SCENARIO, TransitionMatrix, matrix_curves, read_matrix
from baselcli.specs import unused_option
from baselcli.tables import MONTHS_IN, Sink, Table, to_arrow


def lifetime_matrix(table: Table, spec: MatrixSpec, sink: Sink) -> LifetimeMatrixResult:
    """Estimate or read the matrix, and write the curve of each grade and scenario to the sink."""
    matrix, period_months, counts = _find_matrix(table, spec)
    steps_in_period = _steps_in_period(spec, period_months)
    has_whole_periods = steps_in_period == 1
    if spec.step and has_whole_periods:
        for key in sorted(spec.model_fields_set & {"step", "repair"}):
            table.runtime.notices.add(unused_option(key, f"as the matrix's period is already a {spec.step}"))
    step_months = period_months // steps_in_period if period_months else None

    states = np.flatnonzero(matrix.has_row).tolist()
    grades = [matrix.grades[state] for state in states]
    all_curves = matrix_curves(matrix, spec, spec.horizon, steps_in_period, spec.repair)
    curves = {scenario: cumulative_pds[states] for scenario, cumulative_pds in all_curves.items()}

    # The history can be compared only with curves of whole periods that follow no scenario.
    observed_pds = None
    observed_power = None
    if counts and has_whole_periods and not spec.z:
        observed_pds = np.array([counts.observed_cumulative_pd(state) for state in states])
        observed_power = _observed_power(counts)
    for scenario, cumulative_pds in curves.items():
        sink.write(_output_rows(scenario, grades, cumulative_pds, observed_pds, step_months))

    rated_counts = _without_unrated(counts.next_period) if counts else None
    return LifetimeMatrixResult(
        n=None if rated_counts is None else int(rated_counts.sum()),
        period_months=period_months,
        step_months=None if has_whole_periods else step_months,
        grades=matrix.names,
        matrix=matrix.chances.tolist(),
        counts=None if rated_counts is None else rated_counts.tolist(),
        power=np.linalg.matrix_power(matrix.filled, spec.horizon).tolist() if has_whole_periods else None,
        observed_power=observed_power,
        generator=None if has_whole_periods else _generator_summary(matrix, spec.repair),
        curve_grades=grades,
        curves=curves,
        observed=observed_pds,
    )


def _find_matrix(table: Table, spec: MatrixSpec) -> MatrixEstimate:
    """With --id the table is a history of grades. Without it, the table is a matrix, by default of one year."""
    if spec.id:
        return estimate_matrix(table, spec, spec.id)
    return MatrixEstimate(read_matrix(table, spec), MONTHS_IN[spec.frequency or "year"], counts=None)


def _steps_in_period(spec: MatrixSpec, period_months: int | None) -> int:
    """Return how many steps of --step make up one period of the matrix."""
    if spec.step is None:
        return 1
    if period_months is None:
        raise InputError("--step needs the length of the matrix's period. Pass --frequency.")
    if period_months % MONTHS_IN[spec.step]:
        raise InputError(
            f"--step {spec.step} does not divide the matrix's period of {counted(period_months, 'month')}."
        )
    return period_months // MONTHS_IN[spec.step]


def _without_unrated(counts: Integers) -> Integers:
    """Return the counts between the grades and default. The unrated state is the last but one."""
    return np.delete(np.delete(counts, -2, axis=0), -2, axis=1)


def _observed_power(counts: TransitionCounts) -> list[list[float]] | None:
    """Return the matrix that is observed over the whole horizon, or None if no two rows lie so far apart."""
    pairs = _without_unrated(counts.at_horizon).astype(float)
    if not pairs.any():
        return None
    return share(pairs, pairs.sum(axis=1, keepdims=True)).tolist()


def _generator_summary(matrix: TransitionMatrix, repair: Repair) -> GeneratorSummary:
    generator = GeneratorMatrix.of(absorbing(matrix.filled), repair)
    return GeneratorSummary(
        repair=repair,
        negative_rates=generator.negative_rates,
        error=generator.error,
        rates=generator.rates.tolist(),
        one_period_pd=generator.over(1)[:-1, -1].tolist(),
    )


def _output_rows(
    scenario: str, grades: list[str], cumulative_pds: Floats, observed_pds: Floats | None, step_months: int | None
) -> pa.Table:
    """Return one scenario's curves with a row for each grade and step. The PDs come as (grades, steps)."""
    steps = cumulative_pds.shape[1]
    columns: dict[str, Any] = {"grade": pa.array(np.repeat(grades, steps))}
    if scenario != UNNAMED_SCENARIO:
        columns["scenario"] = pa.array([scenario] * cumulative_pds.size)
    columns |= {
        "period": np.tile(np.arange(1, steps + 1), len(grades)),
        "conditional_pd": conditional_pds(cumulative_pds).ravel(),
        "marginal_pd": np.diff(cumulative_pds, prepend=0).ravel(),
        "cumulative_pd": cumulative_pds.ravel(),
    }
    if observed_pds is not None:
        columns["observed_cumulative_pd"] = observed_pds.ravel()
    if step_months:
        columns["period_months"] = np.full(cumulative_pds.size, step_months)
    return pa.table({name: to_arrow(values) for name, values in columns.items()})

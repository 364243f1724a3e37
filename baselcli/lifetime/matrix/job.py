"""`lifetime matrix`: a transition matrix, estimated or published, and the PD curves that it implies."""

from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
from pydantic import model_validator

from baselcli.errors import InputError, counted, listed
from baselcli.formulas.arrays import Floats
from baselcli.formulas.survival import conditional_of, share
from baselcli.formulas.transitions import Generator, Repair, absorbing, cumulative_pds
from baselcli.lifetime.matrix.grade_history import GradeHistory, Moves, Periods
from baselcli.lifetime.matrix.result import GeneratorSummary, LifetimeMatrixResult
from baselcli.ratings import (
    MOST_GRADES,
    UNNAMED,
    Matrix,
    Scale,
    ScaleSpec,
    ShiftSpec,
    best_first,
    matrix_curves,
    read_matrix,
)
from baselcli.sample import DefaultFlag
from baselcli.specs import Text, Topic, flag_name, option
from baselcli.tables import MONTHS_IN, Frequency, Segments, Sink, Table, to_arrow

HISTORY = Topic("A history of grades")


class MatrixSpec(ShiftSpec, ScaleSpec):
    horizon: int = option(10, "Periods to write; with --step, so many steps.", "N", ge=1, le=1200)
    frequency: Frequency | None = option(
        None, "Length of the matrix's period. Default: as the dates are spaced; for a published matrix, a year."
    )
    step: Frequency | None = option(None, "Write shorter periods, from the matrix's generator.")
    repair: Repair = option("diagonal", "With --step: what makes up for negative rates in the generator.")
    id: Text | None = HISTORY.option(None, "Column of the account. Without it, the table is a published matrix.", "COL")
    period: Text = HISTORY.option("period", "Column of the date, or of the period's number.", "COL")
    grade: Text = HISTORY.option("grade", "Column of the grade.", "COL")
    defaulted: Text | None = HISTORY.option(
        None, "Column that flags a default since the period before, even if it has cured.", "COL"
    )
    keep_cures: bool = HISTORY.option(False, "Follow accounts out of default. The PDs are still of a first default.")

    @model_validator(mode="after")
    def _history_needs_id(self) -> Self:
        if not self.id and (idle := sorted(self.model_fields_set & {"period", "grade", "defaulted", "keep_cures"})):
            raise ValueError(f"{flag_name(idle[0])} is for a history of grades, which needs --id COL")
        return self


class _Estimate(NamedTuple):
    matrix: Matrix
    months: int | None
    moves: Moves | None = None


def lifetime_matrix(table: Table, spec: MatrixSpec, sink: Sink) -> LifetimeMatrixResult:
    if spec.id:
        matrix, months, moves = _estimated(table, spec, spec.id)
    else:
        matrix, months, moves = _Estimate(read_matrix(table, spec), MONTHS_IN[spec.frequency or "year"])
    parts = _parts(spec, months)
    curves = matrix_curves(matrix, spec, spec.horizon, parts, spec.repair)
    kept = np.flatnonzero(matrix.has_row).tolist()
    grades, curves = [matrix.grades[row] for row in kept], {name: each[kept] for name, each in curves.items()}
    history = moves if parts == 1 and not spec.z else None
    observed = np.array([history.observed_cumulative_pd(row) for row in kept]) if history else None
    for name, cumulative in curves.items():
        sink.write(_rows(name, grades, cumulative, observed, months and months // parts))

    rated = [*range(len(matrix.grades)), -1]
    counts = moves.next_period[np.ix_(rated, rated)] if moves else None
    at_horizon = history.at_horizon[np.ix_(rated, rated)].astype(float) if history else np.zeros(0)
    return LifetimeMatrixResult(
        n=None if counts is None else int(counts.sum()),
        period_months=months,
        step_months=months // parts if months and parts > 1 else None,
        grades=matrix.names,
        matrix=matrix.chances.tolist(),
        counts=None if counts is None else counts.tolist(),
        power=np.linalg.matrix_power(matrix.filled, spec.horizon).tolist() if parts == 1 else None,
        observed_power=share(at_horizon, at_horizon.sum(axis=1, keepdims=True)).tolist() if at_horizon.any() else None,
        generator=_generator(matrix, spec.repair) if parts > 1 else None,
        curve_grades=grades,
        curves=curves,
        observed=observed,
    )


def _estimated(table: Table, spec: MatrixSpec, id_column: str) -> _Estimate:
    runtime, labels = table.runtime, Segments.of(table, spec.grade, "--grade", MOST_GRADES)
    periods = Periods.of(table, table.column(spec.period, "--period"))
    months = MONTHS_IN[spec.frequency] if spec.frequency else periods.months
    if periods.months not in (None, months):
        raise InputError(
            f"--frequency {spec.frequency}: the dates of {table.name} are {counted(periods.step, 'month')} apart. "
            "Keep one date a period, with `prep convert --where`."
        )
    flag = DefaultFlag.of(table, spec.defaulted, None, "--defaulted") if spec.defaulted else None
    history = GradeHistory(table.column(id_column, "--id"), periods, labels, flag, spec.keep_cures)
    scale = Scale.of(labels.names, spec, runtime, default_is_flagged=flag is not None)
    if not spec.order:
        order, how = best_first(scale.grades), "names"
        if order is None:
            order, how = _by_pd(history.moves(table, scale, horizon=1), scale), "PDs"
        runtime.note(f"By their {how}, the grades are best first in this order: {listed(order, 30)}. --order sets it.")
        scale = replace(scale, grades=order)
    moves = history.moves(table, scale, spec.horizon)
    if moves.gaps:
        runtime.note(f"Left out {counted(moves.gaps, 'pair')} of an account's rows that are more than a period apart.")
    if moves.cures and not spec.keep_cures:
        runtime.note(f"Kept in default after a cure: {counted(moves.cures, 'account')}. --keep-cures follows them.")
    if not moves.next_period[: len(scale.grades), -1].any():
        runtime.warn("No account moves from a grade into default, so every PD is 0. Check --default-grade.")
    return _Estimate(Matrix.of(moves.next_period.astype(float), scale, spec.unrated, runtime), months, moves)


def _by_pd(moves: Moves, scale: Scale) -> list[str]:
    """Over as many periods as there are states, so that grades which never default at once are told apart."""
    counts = moves.next_period.astype(float)
    pds = cumulative_pds([absorbing(share(counts, counts.sum(axis=1, keepdims=True)))] * len(counts))
    return [scale.grades[row] for row in np.argsort(pds[: len(scale.grades), -1], kind="stable")]


def _parts(spec: MatrixSpec, months: int | None) -> int:
    if spec.step is None:
        return 1
    if months is None:
        raise InputError("--step needs the length of the matrix's period. Pass --frequency.")
    if months % MONTHS_IN[spec.step]:
        raise InputError(f"--step {spec.step} does not divide the matrix's period of {counted(months, 'month')}.")
    return months // MONTHS_IN[spec.step]


def _generator(matrix: Matrix, repair: Repair) -> GeneratorSummary:
    generator = Generator.of(absorbing(matrix.filled), repair)
    return GeneratorSummary(
        repair=repair,
        negative_rates=generator.negative_rates,
        error=generator.error,
        rates=generator.rates.tolist(),
        one_period_pd=generator.over(1)[:-1, -1].tolist(),
    )


def _rows(
    scenario: str, grades: list[str], cumulative: Floats, observed: Floats | None, months: int | None
) -> pa.Table:
    steps = cumulative.shape[1]
    columns: dict[str, Any] = {"grade": pa.array(np.repeat(grades, steps))}
    if scenario != UNNAMED:
        columns["scenario"] = pa.array([scenario] * cumulative.size)
    columns |= {
        "period": np.tile(np.arange(1, steps + 1), len(grades)),
        "conditional_pd": conditional_of(cumulative).ravel(),
        "marginal_pd": np.diff(cumulative, prepend=0).ravel(),
        "cumulative_pd": cumulative.ravel(),
    }
    if observed is not None:
        columns["observed_cumulative_pd"] = observed.ravel()
    if months:
        columns["period_months"] = np.full(cumulative.size, months)
    return pa.table({name: to_arrow(values) for name, values in columns.items()})

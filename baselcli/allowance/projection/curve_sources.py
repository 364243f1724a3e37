"""Reading PD curves from a table (--curves) or from a transition matrix (--matrix), and bringing them to months."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from baselcli.allowance.projection.pd_curves import PdCurves
from baselcli.allowance.spec import EclSpec
from baselcli.book import LGD, Concept, LoanFigure, warn_of_unused_columns
from baselcli.errors import InputError
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.formulas.repayment import MAX_LIFE_MONTHS
from baselcli.formulas.survival import conditional_pds, monthly_hazards
from baselcli.ratings import UNNAMED_SCENARIO, matrix_curves, read_matrix
from baselcli.tables import MISSING_LEVEL, Chunk, Needs, Segments, Table, open_beside

_KINDS_OF_PD = ("conditional_pd", "cumulative_pd", "marginal_pd")
_TIME_UNITS = ("month", "quarter", "year", "period", "age")
"""The names that the columns of the PD and of the time may have. Of several in one table, the first here is used."""
_MONTHS_IN_UNIT = {"month": 1, "quarter": 3, "year": 12, "age": 1}
_MAX_PERIOD_MONTHS = 120
_MAX_CURVES = 20_000
_TAIL_AGES = 12
"""The ages at either end of an observed curve are noisy, so the mean of this many is what extends it."""
_OTHER_COLUMNS = {
    LGD: "The LGD comes from the book, --lgd or a model. For an LGD in each scenario, pass --scenario-lgd.",
    Concept("the exposure at default", ("ead", "exposure")): "The exposure follows from each loan's contract.",
    Concept("a discount factor", ("discount_factor", "discount_rate", "eir")): "Pass the rate with --discount-rate.",
    Concept("the scenarios' probabilities", ("scenario_weight", "weight", "probability")): (
        "Only those of --scenario-weight count. Check that they agree, and leave the column out."
    ),
    Concept("a prepayment rate", ("cpr", "prepayment", "prepayment_rate", "smm")): (
        "Give each period's chance as conditional_prepaid, beside conditional_pd, or pass --cpr."
    ),
}
"""What a table of curves may hold besides its PDs, with the way to give each to `ecl`."""


def curves_of_matrix(book: Table, spec: EclSpec) -> PdCurves:
    """Return the curves that follow from a one-year transition matrix, for each scenario of --z."""
    table = open_beside(book, spec.matrix)
    matrix = read_matrix(table, spec)
    rated = np.flatnonzero(matrix.has_row)
    cumulative_pds = matrix_curves(matrix, spec, MAX_LIFE_MONTHS // 12)
    yearly = conditional_pds(np.stack(list(cumulative_pds.values()))[:, rated])
    grades = Segments(book.column(spec.grade or "grade", "--grade"), [matrix.grades[row] for row in rated])
    default, prepayment = _in_months(yearly, np.zeros_like(yearly), 12)
    return PdCurves(table.name, list(cumulative_pds), grades, default, prepayment)


def curves_of_table(book: Table, spec: EclSpec) -> PdCurves:
    """Return the curves of a table that has a row for each scenario, grade and period."""
    table = open_beside(book, spec.curves)
    columns = _CurveColumns.of(table, spec)
    warn_of_unused_columns(table, _OTHER_COLUMNS)
    default, prepayment = _read_hazards(table, columns)
    grades = _grades_of_book(book, spec, table, columns.grades)
    default, prepayment = _in_months(default, prepayment, _period_months(table, columns))
    return PdCurves(
        table_name=table.name,
        scenarios=columns.scenarios.names if columns.scenarios.column else [UNNAMED_SCENARIO],
        grades=grades,
        default=default,
        prepayment=prepayment,
        age_column=book.column(spec.age or "age", "--age") if columns.is_by_age else None,
    )


def _in_months(default: Floats, prepayment: Floats, months_in_period: int) -> tuple[Floats, Floats]:
    """Turn the chances of each period into those of each of its months."""
    default, prepayment = monthly_hazards(default, prepayment, months_in_period)
    return np.repeat(default, months_in_period, axis=-1), np.repeat(prepayment, months_in_period, axis=-1)


class _CurveRows(NamedTuple):
    """Rows of a table of curves. Scenarios and grades are given by their codes."""

    scenario: Integers
    grade: Integers
    period: Integers
    position: Integers
    pd: Floats
    prepayment: Floats


@dataclass(frozen=True)
class _CurveColumns:
    """What the columns of a table of curves hold, as their names tell."""

    kind_of_pd: str
    time_unit: str
    time: str
    scenarios: Segments
    grades: Segments
    pd: LoanFigure
    prepayment: LoanFigure

    @classmethod
    def of(cls, table: Table, spec: EclSpec) -> Self:
        kind_of_pd = next((kind for kind in _KINDS_OF_PD if table.find(kind)), None)
        time_unit = next((unit for unit in _TIME_UNITS if table.find(unit)), None)
        if table.find("year") and table.find("month"):
            raise InputError(f"{table.name} has both year and month. Keep one, which counts from the reporting date.")
        if kind_of_pd is None:
            raise InputError(
                f"{table.name} must say which PD it holds, by a column's name: conditional_pd (in a period, for a loan "
                "alive at its start), marginal_pd (in a period, seen from today) or cumulative_pd (by its end)."
            )
        if time_unit is None or not table.count():
            raise InputError(f"{table.name} needs rows, and a column year, quarter or month that counts from 1.")
        prepayment_column = None
        if kind_of_pd == "conditional_pd":
            prepayment_column = table.find("conditional_prepaid")
        elif table.find("cumulative_prepaid"):
            raise InputError(f"{table.name} allows for prepayment, so give conditional_pd and conditional_prepaid.")
        grade_column = table.find(spec.grade or "grade") or table.find("grade")
        return cls(
            kind_of_pd=kind_of_pd,
            time_unit=time_unit,
            time=table.column(time_unit),
            scenarios=Segments.of(table, table.find("scenario")),
            grades=Segments.of(table, grade_column, "--grade", _MAX_CURVES),
            pd=LoanFigure.of(table, kind_of_pd, "--curves", high=1, is_rate=True),
            prepayment=LoanFigure.of(table, prepayment_column or 0.0, "--curves", high=1, is_rate=True),
        )

    @property
    def is_by_age(self) -> bool:
        """Whether the periods count from a loan's origination, as those of `lifetime curves` do."""
        return self.time_unit == "age"

    @property
    def needs(self) -> Needs:
        return self.scenarios.needs + self.grades.needs + Needs([self.time, self.pd.column, self.prepayment.column])

    def read(self, chunk: Chunk) -> list[Array]:
        """Return the fields of `_CurveRows`."""
        periods = chunk.required(self.time)
        problem = "but a curve's periods count from 1, for the first after the reporting date."
        chunk.refuse((periods < 1) | (periods > MAX_LIFE_MONTHS) | (periods % 1 != 0), self.time, problem)
        for labels in (self.scenarios, self.grades):
            if labels.column and MISSING_LEVEL in labels.names:
                chunk.required_identifiers(labels.column)  # This refuses the blank.
        return [
            self.scenarios.codes(chunk),
            self.grades.codes(chunk),
            periods.astype(np.intp),
            chunk.positions,
            self.pd.values(chunk),
            self.prepayment.values(chunk),
        ]


def _read_hazards(table: Table, columns: _CurveColumns) -> tuple[Floats, Floats]:
    """Return the conditional chances of default and of prepayment, each as (scenarios, grades, periods)."""
    rows = _CurveRows(*table.gather(columns.read, columns.needs))
    shape = (len(columns.scenarios.names), len(columns.grades.names), rows.period.max() + 1)
    default = np.full(shape, np.nan)
    prepayment = np.full(shape, np.nan)
    tail = _TAIL_AGES if columns.is_by_age else 1
    for curve in _split_curves(rows, len(columns.grades.names)):
        _check_periods(table, columns, curve)
        place = curve.scenario[0], curve.grade[0]
        default[place] = _extended(_conditional_pds(table, columns.kind_of_pd, curve), curve.period, shape[-1], tail)
        prepayment[place] = _extended(curve.prepayment, curve.period, shape[-1], tail)
    if (default + prepayment > 1 + 1e-9).any():
        raise InputError(
            f"{table.name}: conditional_pd and {columns.prepayment.column} add up to more than 1. Fix the curve."
        )
    return default, prepayment


def _split_curves(rows: _CurveRows, grade_count: int) -> list[_CurveRows]:
    """Return the rows of each scenario and grade, in the order of their periods."""
    order = np.lexsort((rows.position, rows.period, rows.grade, rows.scenario))
    curve_of_row = (rows.scenario * grade_count + rows.grade)[order]
    starts = np.flatnonzero(np.diff(curve_of_row)) + 1
    return [_CurveRows._make(values[places] for values in rows) for places in np.split(order, starts)]


def _extended(chances: Floats, periods: Integers, length: int, tail: int) -> Floats:
    """Extend a curve to the periods 1 to `length`, at either end with the mean of the `tail` periods at that end."""
    before = np.full(periods[0] - 1, chances[:tail].mean())
    after = np.full(length - periods[-1], chances[-tail:].mean())
    return np.concatenate([before, chances, after])


def _check_periods(table: Table, columns: _CurveColumns, curve: _CurveRows) -> None:
    """Refuse a curve that repeats or skips a period. Only a curve by age may begin after period 1."""
    period_before = curve.period[0] - 1 if columns.is_by_age else 0
    steps = np.diff(curve.period, prepend=period_before)
    if (steps == 1).all():
        return
    row = int(np.argmax(steps != 1))
    period = curve.period[row]
    if steps[row] == 0:
        problem = f"its curve has {columns.time} {period} twice. Tell the curves apart by columns grade and scenario"
    else:
        problem = f"its curve lacks {columns.time} {period - 1}. Give every period from 1"
    raise InputError(f"{table.locate(curve.position[row])}: {problem}.")


def _conditional_pds(table: Table, kind_of_pd: str, curve: _CurveRows) -> Floats:
    """Return a curve's conditional PDs, whichever kind of PD the table holds."""
    if kind_of_pd == "conditional_pd":
        return curve.pd

    def refuse(is_wrong: Mask, problem: str) -> None:
        if is_wrong.any():
            place = table.locate(curve.position[np.argmax(is_wrong)])
            raise InputError(f"{place}: {problem}. Are these conditional PDs?")

    cumulative = np.cumsum(curve.pd) if kind_of_pd == "marginal_pd" else curve.pd
    refuse(np.diff(cumulative, prepend=0) < -1e-12, "a cumulative PD cannot fall")
    refuse(cumulative > 1 + 1e-9, "marginal PDs cannot add up to more than 1")
    return conditional_pds(cumulative)


def _grades_of_book(book: Table, spec: EclSpec, table: Table, grades: Segments) -> Segments:
    """Return the grades of the curves, with the column of the book that gives each loan's grade."""
    if grades.column:
        return replace(grades, column=book.column(spec.grade or "grade", "--grade"))
    if column := spec.grade or book.find("grade"):
        book.runtime.notices.warn(
            "grades_share_one_curve", f"{table.name} has no column {column}, so all the grades share one curve."
        )
    return grades


def _period_months(table: Table, columns: _CurveColumns) -> int:
    """Return the months in a period. If the time is called just `period`, a column `period_months` must give them."""
    if columns.time_unit in _MONTHS_IN_UNIT:
        return _MONTHS_IN_UNIT[columns.time_unit]
    column = table.find("period_months")
    if not column:
        raise InputError(
            f"{table.name} does not say how long a {columns.time} is. Rename the column to year, quarter or month, "
            "or write the curves with `lifetime matrix --frequency`."
        )
    [lengths] = table.gather(partial(_read_period_months, column), Needs([column]))
    if len(set(lengths)) > 1 or lengths[0] % 1:
        raise InputError(f"{table.name}: {column} must be one whole number for all the curves.")
    return int(lengths[0])


def _read_period_months(column: str, chunk: Chunk) -> list[Array]:
    return [chunk.required(column, 1, _MAX_PERIOD_MONTHS)]

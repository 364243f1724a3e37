"""PD curves from a table or a transition matrix, brought to months."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from baselcli.allowance.scenarios.paths import Economy
from baselcli.allowance.spec import LONGEST_LIFE, EclSpec
from baselcli.book import LoanFigure
from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.formulas.arrays import Array, Floats
from baselcli.formulas.survival import alive_at_start, conditional_of, monthly_hazards
from baselcli.model import Rows
from baselcli.ratings import UNNAMED, matrix_curves, read_matrix
from baselcli.tables import MISSING, Chunk, Needs, Segments, Table, level_key, open_beside

_KINDS_OF_PD = ("conditional_pd", "cumulative_pd", "marginal_pd")
_TIMES = {"month": 1, "quarter": 3, "year": 12, "period": 0, "age": 1}
"""The months in a period of each; `period_months` gives those of the one that does not say."""
_MOST_CURVES = 20_000
_TAIL_AGES = 12
"""An observed curve's last ages are noisy, so their mean is what goes on."""


@dataclass(frozen=True)
class PdCurves:
    """`default` and `prepayment` are monthly hazards, as (scenarios, grades, months); the last month's go on for ever.

    Months count from the reporting date or, with an `age` column, from each loan's origination.
    """

    name: str
    scenarios: list[str]
    grades: Segments
    default: Floats
    prepayment: Floats
    age: str | None = None

    @property
    def needs(self) -> Needs:
        return self.grades.needs + Needs([self.age])

    @property
    def has_prepayment(self) -> bool:
        return bool(self.prepayment.any())

    def without_prepayment(self) -> "PdCurves":
        return replace(self, prepayment=np.zeros_like(self.prepayment))

    def of_scenarios(self, names: Sequence[str]) -> "PdCurves":
        """Curves without a scenario serve in all."""
        keys = [level_key(name) for name in self.scenarios]
        if self.scenarios != [UNNAMED] and (unknown := [name for name in names if level_key(name) not in keys]):
            hint = suggestion(unknown[0], self.scenarios)
            raise InputError(f"--scenario-weight: {self.name} has no scenario {quoted(unknown[0])}. {hint}")
        places = [0 if self.scenarios == [UNNAMED] else keys.index(level_key(name)) for name in names]
        return replace(self, scenarios=list(names), default=self.default[places], prepayment=self.prepayment[places])

    def marginal_pds(self, rows: Rows, economies: Iterator[Economy], months: int) -> Iterator[Floats]:
        """(scenarios, loans) for each month. Loans of one grade and age share a curve, which is worked out once."""
        chunk, last = rows.chunk, self.default.shape[-1] - 1
        grades = self.grades.codes(chunk)
        if self.grades.column:
            problem = f"a grade without a curve in {self.name}, which has {listed(self.grades.names)}."
            chunk.refuse(grades < 0, self.grades.column, problem)
        ages = np.minimum(chunk.required(self.age, low=0), last).astype(np.intp) if self.age else 0
        curves, own = np.unique(grades * (last + 1) + ages, return_inverse=True)
        grade, age = (each[:, None] for each in np.divmod(curves, last + 1))
        ahead = np.minimum(age + np.arange(months), last)
        default = self.default[:, grade, ahead]
        if np.isnan(default).any():
            scenario, curve = np.argwhere(np.isnan(default[:, :, 0]))[0]
            problem = f"a grade without a curve for the scenario {quoted(self.scenarios[scenario])} in {self.name}."
            chunk.refuse(own == curve, str(self.grades.column), problem)
        marginal = default * alive_at_start(default + self.prepayment[:, grade, ahead])
        for month in np.ascontiguousarray(marginal.transpose(2, 0, 1)):
            yield month.take(own, axis=1, mode="clip")


def _in_months(default: Floats, prepayment: Floats, months: int) -> tuple[Floats, Floats]:
    default, prepayment = monthly_hazards(default, prepayment, months)
    return np.repeat(default, months, axis=-1), np.repeat(prepayment, months, axis=-1)


def curves_of_matrix(book: Table, spec: EclSpec) -> PdCurves:
    table = open_beside(book, spec.matrix)
    matrix = read_matrix(table, spec)
    kept, curves = np.flatnonzero(matrix.has_row), matrix_curves(matrix, spec, LONGEST_LIFE // 12)
    yearly = conditional_of(np.stack(list(curves.values()))[:, kept])
    grades = Segments(book.column(spec.grade or "grade", "--grade"), [matrix.grades[row] for row in kept])
    return PdCurves(table.name, list(curves), grades, *_in_months(yearly, np.zeros_like(yearly), 12))


def _cells(labels: Sequence[Segments], time: str, figures: Sequence[LoanFigure], chunk: Chunk) -> list[Array]:
    periods = chunk.required(time)
    problem = "but a curve's periods count from 1, for the first after the reporting date."
    chunk.refuse((periods < 1) | (periods > LONGEST_LIFE) | (periods % 1 != 0), time, problem)
    for each in labels:
        if each.column and MISSING in each.names:
            chunk.required_identifiers(each.column)
    keys = [*(each.codes(chunk) for each in labels), periods.astype(np.intp), chunk.positions]
    return [*keys, *(each.values(chunk) for each in figures)]


def _period_months(table: Table, time: str, unit: str) -> int:
    if unit != "period":
        return _TIMES[unit]
    if not (column := table.find("period_months")):
        raise InputError(
            f"{table.name} does not say how long a {time} is. Rename the column to year, quarter or month, "
            "or give `lifetime matrix` a --frequency."
        )
    [lengths] = table.gather(partial(_lengths, column), Needs([column]))
    if len(set(lengths)) > 1 or lengths[0] % 1:
        raise InputError(f"{table.name}: {column} must be one whole number for all the curves.")
    return int(lengths[0])


def _lengths(column: str, chunk: Chunk) -> list[Array]:
    return [chunk.required(column, 1, 120)]


def curves_of_table(book: Table, spec: EclSpec) -> PdCurves:
    table = open_beside(book, spec.curves)
    kind = next((kind for kind in _KINDS_OF_PD if table.find(kind)), None)
    unit = next((unit for unit in _TIMES if table.find(unit)), None)
    if table.find("year") and table.find("month"):
        raise InputError(f"{table.name} has both year and month. Keep one, which counts from the reporting date.")
    if kind is None:
        raise InputError(
            f"{table.name} must say which PD it holds, by a column's name: conditional_pd (in a period, for a loan "
            "alive at its start), marginal_pd (in a period, seen from today) or cumulative_pd (by its end)."
        )
    if unit is None or not table.count():
        raise InputError(f"{table.name} needs rows, and a column year, quarter or month that counts from 1.")
    time, prepaid = table.column(unit), table.find("conditional_prepaid") if kind == "conditional_pd" else None
    if kind != "conditional_pd" and table.find("cumulative_prepaid"):
        raise InputError(f"{table.name} allows for prepayment, so give conditional_pd and conditional_prepaid.")
    scenarios = Segments.of(table, table.find("scenario"))
    grades = Segments.of(table, table.find(spec.grade or "grade") or table.find("grade"), "--grade", _MOST_CURVES)
    figures = [LoanFigure.of(table, name, "--curves", high=1, is_rate=True) for name in filter(None, (kind, prepaid))]
    needs = scenarios.needs + grades.needs + Needs([time, *(each.column for each in figures)])
    in_scenario, in_grade, periods, positions, *values = table.gather(
        partial(_cells, [scenarios, grades], time, figures), needs
    )

    hazards = np.full((2, len(scenarios.names), len(grades.names), periods.max() + 1), np.nan)
    order = np.lexsort((positions, periods, in_grade, in_scenario))
    keys = (in_scenario * len(grades.names) + in_grade)[order]
    for rows in np.split(order, np.flatnonzero(np.diff(keys)) + 1):
        _check_periods(table, time, periods[rows], positions[rows], may_start_late=unit == "age")
        default = _conditional(table, kind, values[0][rows], positions[rows])
        curve = np.stack([default, values[1][rows] if prepaid else np.zeros(len(rows))])
        first, last = periods[rows[[0, -1]]]
        whole = hazards[:, in_scenario[rows[0]], in_grade[rows[0]]]
        ends = _TAIL_AGES if unit == "age" else 1
        whole[:, : first - 1], whole[:, last:] = (
            part.mean(axis=1)[:, None] for part in (curve[:, :ends], curve[:, -ends:])
        )
        whole[:, first - 1 : last] = curve
    if (hazards.sum(axis=0) > 1 + 1e-9).any():
        raise InputError(f"{table.name}: conditional_pd and {prepaid} add up to more than 1. Fix the curve.")
    if not grades.column and (column := spec.grade or book.find("grade")):
        book.runtime.warn(f"{table.name} has no column {column}, so all the grades share one curve.")
    grades = replace(grades, column=grades.column and book.column(spec.grade or "grade", "--grade"))
    return PdCurves(
        table.name,
        scenarios.names if scenarios.column else [UNNAMED],
        grades,
        *_in_months(hazards[0], hazards[1], _period_months(table, time, unit)),
        age=book.column(spec.age or "age", "--age") if unit == "age" else None,
    )


def _check_periods(table: Table, time: str, periods: Array, positions: Array, may_start_late: bool) -> None:
    steps = np.diff(periods, prepend=periods[0] - 1 if may_start_late else 0)
    if (steps != 1).any():
        at = int(np.argmax(steps != 1))
        problem = (
            f"its curve has {time} {periods[at]} twice. Tell the curves apart by columns grade and scenario"
            if steps[at] == 0
            else f"its curve lacks {time} {periods[at] - 1}. Give every period from 1"
        )
        raise InputError(f"{table.locate(positions[at])}: {problem}.")


def _conditional(table: Table, kind: str, values: Floats, positions: Array) -> Floats:
    if kind == "conditional_pd":
        return values
    cumulative = np.cumsum(values) if kind == "marginal_pd" else values
    for is_wrong, problem in (
        (np.diff(cumulative, prepend=0) < -1e-12, "a cumulative PD cannot fall"),
        (cumulative > 1 + 1e-9, "marginal PDs cannot add up to more than 1"),
    ):
        if is_wrong.any():
            raise InputError(f"{table.locate(positions[np.argmax(is_wrong)])}: {problem}. Are these conditional PDs?")
    return conditional_of(cumulative)

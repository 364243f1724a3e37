"""What `lifetime matrix` found, and how it is shown."""

from dataclasses import dataclass, field

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Fact, Facts, Format, Grid, Result, Series, figure

_MAX_STEPS_SHOWN = 6
_MAX_SHORT_CURVE = 30
_STEPS_OF_SHORT_CURVE = (1, 2, 3, 5, 10, 20)
_STEPS_OF_LONG_CURVE = (1, 12, 24, 60, 120)
_COLOUR_COUNT = 7
_STEP_NAMES = {1: "Month", 3: "Quarter", 12: "Year"}


@dataclass(frozen=True, kw_only=True)
class GeneratorSummary:
    """The generator of a matrix, which is its logarithm, and from which the matrices of shorter steps follow."""

    repair: str = figure("Repair", "text", "What makes up for the negative rates: diagonal or weighted.")
    negative_rates: int = figure(
        "Negative rates set to 0", "count", "The number of negative rates of transition in the logarithm."
    )
    error: float = figure(
        "Sum of the errors in the matrix",
        "number",
        "The sum of the absolute gaps between the matrix and the one that the repaired generator gives.",
    )
    rates: list[list[float]]
    """The repaired generator."""
    one_period_pd: list[float]
    """Each state's PD over one period, by the repaired generator."""


@dataclass(frozen=True, kw_only=True)
class LifetimeMatrixResult(Result):
    """A transition matrix and its PD curves. In each matrix a row is an opening state, and a column a closing one."""

    n: int | None = figure("Moves", "count", "The number of transitions between rated states.", optional=True)
    period_months: int | None = figure("Months in a period", "count", "The length of the matrix's period, if known.")
    step_months: int | None = figure(
        "Months in a step", "count", "The length of a step of the curves, if it is shorter.", optional=True
    )
    grades: list[str]
    """The states of `matrix`: the grades, then NR if withdrawn ratings are absorbing, and then default."""
    matrix: list[list[float]]
    counts: list[list[int]] | None = field(metadata=IF_SET)
    """The transitions that the history has between the grades and default."""
    power: list[list[float]] | None = field(metadata=IF_SET)
    """The matrix over the whole horizon."""
    observed_power: list[list[float]] | None = field(metadata=IF_SET)
    """The matrix that is observed between an account's rows that lie a whole horizon apart."""
    generator: GeneratorSummary | None = field(metadata=IF_SET)
    curve_grades: list[str] = field(metadata=NOT_IN_JSON, repr=False)
    """The grades that have a curve."""
    curves: dict[str, Floats] = field(metadata=NOT_IN_JSON, repr=False)
    """Each scenario's cumulative PDs, as (grades, steps)."""
    observed: Floats | None = field(metadata=NOT_IN_JSON, repr=False)
    """The cumulative PDs that the history shows, in the same shape, with NaN past its end."""

    def describe(self) -> list[Block]:
        blocks: list[Block] = [self._matrix_grid()]
        if self.generator:
            blocks.append(self._generator_facts(self.generator))
        for scenario, cumulative_pds in self.curves.items():
            title = f"Cumulative PD, {scenario}" if scenario else "Cumulative PD"
            blocks += [self._pd_grid(title, cumulative_pds), self._pd_chart(title, cumulative_pds)]
        if self.observed is not None and not np.isnan(self.observed[:, 1:]).all():
            caption = "Powers of a matrix assume no memory and no drift. These shares do not."
            blocks.append(self._pd_grid("Cumulative PD as observed", self.observed, caption))
        return blocks

    @property
    def _step_name(self) -> str:
        return _STEP_NAMES.get(self.step_months or self.period_months or 0, "Period")

    def _matrix_grid(self) -> Grid:
        period = counted(self.period_months, "month") if self.period_months else "one period"
        columns: list[tuple[str, Format]] = [("From", "text"), *((state, "percent") for state in self.grades)]
        rows = [[state, *chances] for state, chances in zip(self.grades, self.matrix, strict=True)]
        return Grid(f"Moves over {period}", columns, rows, f"From {self.n:,} moves." if self.n else "")

    def _generator_facts(self, generator: GeneratorSummary) -> Facts:
        pd_changes = np.abs(np.array(self.matrix)[:-1, -1] - generator.one_period_pd)
        largest_change: Fact = ("Largest change in a PD", float(np.nanmax(pd_changes)), "percent")
        title = f"Generator, with the {generator.repair} repair"
        return Facts.of(title, generator, "negative_rates", "error", largest_change)

    def _pd_grid(self, title: str, cumulative_pds: Floats, caption: str = "") -> Grid:
        steps = _steps_shown(cumulative_pds)
        columns: list[tuple[str, Format]] = [("Grade", "text")]
        columns += [(f"{self._step_name} {step}", "percent") for step in steps]
        rows = [
            [grade, *(float(curve[step - 1]) for step in steps)]
            for grade, curve in zip(self.curve_grades, cumulative_pds, strict=True)
        ]
        return Grid(title, columns, rows, caption)

    def _pd_chart(self, title: str, cumulative_pds: Floats) -> Chart:
        """Draw a line for each grade and, in the same colour, its observed PDs as points."""
        steps = list(range(1, cumulative_pds.shape[1] + 1))
        curves = zip(self.curve_grades, cumulative_pds, strict=True)
        series = [Series(grade, steps, curve.tolist()) for grade, curve in curves]
        if self.observed is not None:
            for place, curve in enumerate(self.observed):
                series.append(Series("", steps, curve.tolist(), "points", colour=place % _COLOUR_COUNT))
            title += ", with the observed as points"
        return Chart(title, self._step_name, "Cumulative PD", series, "count", "percent", from_zero=True)


def _steps_shown(cumulative_pds: Floats) -> list[int]:
    """Return a few round steps for the columns of a table, and the last step at which some grade has a PD."""
    last = int(np.flatnonzero(~np.isnan(cumulative_pds).all(axis=0))[-1]) + 1
    round_steps = _STEPS_OF_SHORT_CURVE if last <= _MAX_SHORT_CURVE else _STEPS_OF_LONG_CURVE
    earlier = [step for step in round_steps if step < last]
    return [*earlier[: _MAX_STEPS_SHOWN - 1], last]

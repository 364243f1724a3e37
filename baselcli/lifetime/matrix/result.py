"""What `lifetime matrix` found, and how it is shown."""

from dataclasses import dataclass, field

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Format, Grid, Result, Series

_MOST_COLUMNS = 6


@dataclass(frozen=True, kw_only=True)
class GeneratorSummary:
    """`error` is the sum of the gaps between the matrix and the repaired generator's, whose PDs are `one_period_pd`."""

    repair: str
    negative_rates: int
    error: float
    rates: list[list[float]]
    one_period_pd: list[float]


@dataclass(frozen=True, kw_only=True)
class LifetimeMatrixResult(Result):
    """`power` is the matrix over the whole horizon; `observed_power` pairs the rows that lie so far apart."""

    n: int | None = field(metadata=IF_SET)
    period_months: int | None
    step_months: int | None = field(metadata=IF_SET)
    grades: list[str]
    matrix: list[list[float]]
    counts: list[list[int]] | None = field(metadata=IF_SET)
    power: list[list[float]] | None = field(metadata=IF_SET)
    observed_power: list[list[float]] | None = field(metadata=IF_SET)
    generator: GeneratorSummary | None = field(metadata=IF_SET)
    curve_grades: list[str] = field(metadata=NOT_IN_JSON, repr=False)
    curves: dict[str, Floats] = field(metadata=NOT_IN_JSON, repr=False)
    observed: Floats | None = field(metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        length = counted(self.period_months, "month") if self.period_months else "one period"
        heads: list[tuple[str, Format]] = [("From", "text"), *((name, "percent") for name in self.grades)]
        rows = [[name, *row] for name, row in zip(self.grades, self.matrix, strict=True)]
        blocks: list[Block] = [Grid(f"Moves over {length}", heads, rows, f"From {self.n:,} moves." if self.n else "")]
        if self.generator:
            moved = np.nanmax(np.abs(np.array(self.matrix)[:-1, -1] - self.generator.one_period_pd))
            facts: list[tuple[str, object, Format]] = [
                ("Negative rates set to 0", self.generator.negative_rates, "count"),
                ("Sum of the errors in the matrix", self.generator.error, "number"),
                ("Largest change in a PD", float(moved), "percent"),
            ]
            blocks.append(Facts(f"Generator, with the {self.generator.repair} repair", facts))
        for name, cumulative in self.curves.items():
            title = f"Cumulative PD, {name}" if name else "Cumulative PD"
            blocks += [self._grid(title, cumulative), self._chart(title, cumulative)]
        if self.observed is not None and not np.isnan(self.observed[:, 1:]).all():
            caption = "Powers of a matrix assume no memory and no drift. These shares do not."
            blocks.append(self._grid("Cumulative PD as observed", self.observed, caption))
        return blocks

    @property
    def _unit(self) -> str:
        return {1: "Month", 3: "Quarter", 12: "Year"}.get(self.step_months or self.period_months or 0, "Period")

    def _grid(self, title: str, cumulative: Floats, caption: str = "") -> Grid:
        last = int(np.flatnonzero(~np.isnan(cumulative).all(axis=0))[-1]) + 1
        usual = [step for step in (1, 2, 3, 5, 10, 20) if step < last] if last <= 30 else [1, 12, 24, 60, 120]
        steps = [*[step for step in usual if step < last][: _MOST_COLUMNS - 1], last]
        heads: list[tuple[str, Format]] = [("Grade", "text"), *((f"{self._unit} {step}", "percent") for step in steps)]
        rows = [
            [grade, *(float(row[s - 1]) for s in steps)]
            for grade, row in zip(self.curve_grades, cumulative, strict=True)
        ]
        return Grid(title, heads, rows, caption)

    def _chart(self, title: str, cumulative: Floats) -> Chart:
        steps = list(range(1, cumulative.shape[1] + 1))
        series = [Series(grade, steps, row.tolist()) for grade, row in zip(self.curve_grades, cumulative, strict=True)]
        if self.observed is not None:
            series += [Series("", steps, row.tolist(), "points", colour=at % 7) for at, row in enumerate(self.observed)]
            title += ", with the observed as points"
        return Chart(title, self._unit, "Cumulative PD", series, "count", "percent", from_zero=True)

"""What `stress loans` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import IF_SET, Block, Chart, Fact, Facts, Format, Grid, Result, Series, figure, shown_as
from baselcli.scenario import ADVERSE, MITIGATED, Shock

_TODAY = "Today"


@dataclass(frozen=True, kw_only=True)
class StressedSegment:
    """The loans of one segment. Along a scenario, losses are summed over the periods, and PD and RWA are averaged."""

    segment: str = figure("Segment", "text", "The segment.")
    n: int = figure("Loans", "count", "The number of loans.")
    ead: float = figure("Exposure", "money", "Today's exposure at default.")
    base_pd: float = figure("Mean PD", "percent", "The mean PD of the performing loans in the baseline.")
    stressed_pd: float = figure("Stressed", "percent", "The mean PD of the performing loans under stress.")
    base_loss: float = figure("Expected loss", "money", "The expected credit loss in the baseline.")
    stressed_loss: float = figure("Stressed", "money", "The expected credit loss under stress.")
    increase: float | None = figure("Increase", "percent", "The relative rise of the expected loss under stress.")
    mitigated_loss: float | None = figure(
        "Mitigated expected loss", "money", "The expected loss under stress with mitigation.", optional=True
    )
    base_credit_loss: float = figure("Credit loss", "money", "The same as base_loss, under an unambiguous name.")
    stressed_credit_loss: float = figure("Stressed", "money", "The same as stressed_loss, under an unambiguous name.")
    mitigated_credit_loss: float | None = figure(
        "Mitigated", "money", "The same as mitigated_loss, under an unambiguous name.", optional=True
    )
    base_rwa: float | None = figure("RWA", "money", "The RWA in the baseline. It needs --asset-class.", optional=True)
    stressed_rwa: float | None = figure("Stressed", "money", "The RWA under stress.", optional=True)
    rwa_increase: float | None = figure(
        "Increase", "percent", "The relative rise of the RWA under stress.", optional=True
    )


@dataclass(frozen=True, kw_only=True)
class StressedPeriod:
    """All loans in one period of one case."""

    case: str = figure("Case", "text", "The case: base, stressed or mitigated.")
    period: str = figure("Period", "text", "The period.")
    exposure: float = figure("Exposure", "money", "The exposure that performs at the start of the period.")
    pd: float = figure("PD", "percent", "The mean PD over the model's own window, weighted by that exposure.")
    defaults: float = figure("Defaults", "money", "The exposure that defaults in the period.")
    lgd: float = figure("LGD", "percent", "The period's loss over the exposure that defaults in it.")
    loss: float = figure("Loss", "money", "The expected loss on the period's defaults.")
    rwa: float | None = figure("RWA", "money", "The loans' RWA at the end of the period.", optional=True)
    capital: float | None = figure("Capital", "money", "The capital at the end of the period.", optional=True)
    capital_ratio: float | None = figure(
        "Ratio", "percent", "That capital over the RWA of the loans and of all other risks.", optional=True
    )


@dataclass(frozen=True, kw_only=True)
class StressedMigration:
    """The grade migration of today's performing exposure under stress."""

    period: str | None = figure("Period", "text", "The period in which the stressed PD is highest.", optional=True)
    grades: list[str]
    exposure: list[list[float]]
    """The exposure that still performs, by today's grade (rows) and its stressed grade (columns)."""
    defaulted: list[float] | None = field(metadata=IF_SET)
    """The exposure that has defaulted by the end of that period, by today's grade. A single shock has none."""
    downgraded: float | None = figure(
        "Exposure downgraded", "percent", "The share of today's performing exposure that performs in a worse grade."
    )


@dataclass(frozen=True)
class StressedCapital:
    """The capital ratio today, and at its lowest in the adverse scenario."""

    opening: float = figure("Capital today", "money", "Today's capital.")
    opening_ratio: float = figure("Capital ratio today", "percent", "Today's capital over today's RWA of all risks.")
    lowest_ratio: float = figure("Lowest capital ratio", "percent", "The lowest capital ratio at the end of a period.")
    lowest_period: str = figure(
        "Period of the lowest ratio", "text", "The period in which the capital ratio is lowest."
    )
    minimum_ratio: float = figure("Minimum ratio", "percent", "The ratio below which capital falls short.")
    shortfall: float = figure(
        "Capital shortfall", "money", "The further capital that would keep the ratio at its minimum throughout."
    )


@dataclass(frozen=True, kw_only=True)
class StressLoansResult(StressedSegment, Result):
    """A loan file under a single shock or along a scenario. The figures of a segment are here those of all loans."""

    shocks: list[Shock]
    segments: list[StressedSegment]
    scenario: str | None = figure("Scenario", "text", "The name of the scenario.", optional=True)
    as_of: str | None = figure(
        "Reporting date", "text", "The date of the loans, after which the scenario begins.", optional=True
    )
    changes: list[str] | None = field(metadata=IF_SET)
    loss_in_default: float | None = figure(
        "Loss on loans already in default",
        "money",
        "The expected loss on loans that are in default today. It is part of a single shock's expected loss, but along "
        "a scenario it is taken as provided for.",
        optional=True,
    )
    opening_rwa: float | None = figure("RWA today", "money", "The loans' RWA before the first period.", optional=True)
    periods: list[StressedPeriod] | None = field(metadata=IF_SET)
    migration: StressedMigration | None = field(metadata=IF_SET)
    capital: StressedCapital | None = field(metadata=IF_SET)

    @property
    @shown_as("Highest RWA under stress", "money")
    def peak_rwa(self) -> float | None:
        """The loans' highest RWA at the end of a period of the adverse scenario."""
        adverse_periods = self._periods_by_case().get(ADVERSE, [])
        return max((period.rwa for period in adverse_periods if period.rwa), default=None)

    def describe(self) -> list[Block]:
        if self.periods is None:
            title = "Shock: " + "; ".join(map(str, self.shocks))
            title += f", on the loans of {self.as_of}" if self.as_of else ""
            return [*self._migration_grids(), self._segment_grid(title), self._segment_chart()]
        blocks: list[Block] = [self._changes_grid(), self._period_grid(ADVERSE), *self._migration_grids()]
        if self.segments:
            blocks.append(self._segment_grid("By segment"))
        return [*blocks, self._summary(), *self._scenario_charts()]

    def sheets(self) -> list[Block]:
        """Return the blocks of a workbook, which has the periods of every case, with the adverse scenario first."""
        cases = sorted(self._periods_by_case(), key=lambda case: case != ADVERSE)
        return [
            self._summary(),
            self._changes_grid(),
            *map(self._period_grid, cases),
            *self._migration_grids(),
            self._segment_grid("By segment"),
        ]

    def _periods_by_case(self) -> dict[str, list[StressedPeriod]]:
        by_case: dict[str, list[StressedPeriod]] = {}
        for period in self.periods or ():
            by_case.setdefault(period.case, []).append(period)
        return by_case

    def _changes_grid(self) -> Grid:
        changes = self.changes or [str(shock) for shock in self.shocks]
        return Grid("Changes", [("Change", "text")], [(text,) for text in changes])

    def _segment_grid(self, title: str) -> Grid:
        columns = ["segment", "n", "base_pd", "stressed_pd", "base_loss", "stressed_loss", "increase"]
        columns += ["base_rwa", "stressed_rwa", "rwa_increase"]
        caption = "Losses are summed over the periods; PD and RWA are their means." if self.periods else ""
        return Grid.of(title, [*self.segments, self], *columns, caption=caption)

    def _period_grid(self, case: str) -> Grid:
        columns = ["period", "pd", "lgd", "loss", "rwa", "capital", "capital_ratio"]
        return Grid.of(f"The {case} case by period", self._periods_by_case()[case], *columns)

    def _migration_grids(self) -> list[Grid]:
        return [_migration_grid(self.migration)] if self.migration else []

    def _summary(self) -> Facts:
        names: list[str | Fact] = ["as_of", "ead", "base_loss", "stressed_loss", "increase", "mitigated_loss"]
        names += ["loss_in_default", "migration.downgraded", "opening_rwa", "peak_rwa"]
        labels = {"base_loss": "Base expected loss", "stressed_loss": "Stressed expected loss"}
        if self.capital:
            names += ["capital.opening_ratio", "capital.lowest_ratio", "capital.shortfall"]
            labels["capital.lowest_ratio"] = f"Lowest capital ratio, in {self.capital.lowest_period}"
            labels["capital.shortfall"] = f"Capital short of {100 * self.capital.minimum_ratio:g}%"
        return Facts.of(self.scenario or "Shock", self, *names, labels=labels)

    def _segment_chart(self) -> Chart:
        segments = self.segments or [self]
        names = [segment.segment for segment in segments]
        bars = [
            Series("Base", names, [segment.base_loss for segment in segments], "bars"),
            Series("Stressed", names, [segment.stressed_loss for segment in segments], "bars"),
        ]
        return Chart("Expected loss by segment", "", "Expected loss", bars, y_format="money")

    def _scenario_charts(self) -> list[Chart]:
        charts = [self._loss_chart()]
        if self.migration:
            charts.append(_grade_chart(self.migration))
        if self.opening_rwa is not None:
            lines = self._lines_from_today("rwa", self.opening_rwa)
            charts.append(Chart("Risk-weighted assets", "", "RWA", lines, y_format="money", from_zero=True))
        if self.capital:
            charts.append(self._capital_chart(self.capital))
        return charts

    def _loss_chart(self) -> Chart:
        bars = []
        for case, periods in self._periods_by_case().items():
            labels = [period.period for period in periods]
            bars.append(Series(case.capitalize(), labels, [period.loss for period in periods], "bars"))
        return Chart(f"{self.scenario}: expected loss", "", "Loss in the period", bars, y_format="money")

    def _capital_chart(self, capital: StressedCapital) -> Chart:
        lines = self._lines_from_today("capital_ratio", capital.opening_ratio)
        labels = lines[0].x
        lines.append(Series("Minimum", labels, [capital.minimum_ratio] * len(labels), "reference"))
        title = f"Capital ratio: lowest {capital.lowest_ratio:.1%}, in {capital.lowest_period}"
        return Chart(title, "", "Capital over RWA", lines, y_format="percent", from_zero=True)

    def _lines_from_today(self, name: str, today: float) -> list[Series]:
        """Return a line for each case, which starts at today's value and goes on with one figure of its periods."""
        lines = []
        for case, periods in self._periods_by_case().items():
            labels = [_TODAY, *(period.period for period in periods)]
            values = [today, *(getattr(period, name) for period in periods)]
            lines.append(Series(case.capitalize(), labels, values, "dashed" if case == MITIGATED else "line"))
        return lines


def _migration_grid(migration: StressedMigration) -> Grid:
    """Show each of today's grades with its exposure, and the share of that in each stressed grade and in default."""
    destinations = migration.grades
    matrix = migration.exposure
    if migration.defaulted is not None:
        destinations = [*destinations, "Default"]
        matrix = [[*row, defaulted] for row, defaulted in zip(matrix, migration.defaulted, strict=True)]
    rows = []
    for grade, amounts in zip(migration.grades, matrix, strict=True):
        total = sum(amounts)
        if total > 0:
            shares = [round(amount / total, 4) for amount in amounts]
            rows.append([grade, total, *(share or "" for share in shares)])
    columns: list[tuple[str, Format]] = [(_TODAY, "text"), ("Exposure", "money")]
    columns += [(destination, "percent") for destination in destinations]
    when = f"in {migration.period}, when the PD is highest" if migration.period else "after the shock"
    return Grid("Grade migration", columns, rows, f"Where each of today's grades stands {when}.")


def _grade_chart(migration: StressedMigration) -> Chart:
    """Draw the performing exposure of each grade, today and in the period of the migration."""
    today = [sum(row) + defaulted for row, defaulted in zip(migration.exposure, migration.defaulted or (), strict=True)]
    stressed = [sum(column) for column in zip(*migration.exposure, strict=True)]
    bars = [
        Series(_TODAY, migration.grades, today, "bars"),
        Series(f"{migration.period}", migration.grades, stressed, "bars"),
    ]
    return Chart("Performing exposure by grade", "Grade", "Exposure", bars, y_format="money")

"""What `stress loans` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import IF_SET, Block, Chart, Facts, Format, Grid, Result, Series, grid_of
from baselcli.scenario import Shock

_TODAY = "Today"


@dataclass(frozen=True, kw_only=True)
class LoanTotals:
    """Losses are expected losses. Along a scenario they are summed over the periods, and PD and RWA are averaged. The
    PD is that of performing loans. RWA needs `--asset-class`."""

    segment: str
    n: int
    ead: float
    base_pd: float
    stressed_pd: float
    base_loss: float
    stressed_loss: float
    increase: float | None
    mitigated_loss: float | None = field(metadata=IF_SET)
    base_rwa: float | None = field(metadata=IF_SET)
    stressed_rwa: float | None = field(metadata=IF_SET)
    rwa_increase: float | None = field(metadata=IF_SET)


@dataclass(frozen=True, kw_only=True)
class LoanPeriod:
    """`exposure` is what performs at the period's start, and weights the `pd`, which is over the model's own window.
    `defaults` is the exposure that defaults in the period. RWA and capital are at its end."""

    case: str
    period: str
    exposure: float
    pd: float
    defaults: float
    lgd: float
    loss: float
    rwa: float | None = field(default=None, metadata=IF_SET)
    capital: float | None = field(default=None, metadata=IF_SET)
    capital_ratio: float | None = field(default=None, metadata=IF_SET)


@dataclass(frozen=True)
class Migration:
    """Today's performing exposure, by today's grade (rows) and its stressed grade (columns), or default."""

    period: str | None = field(metadata=IF_SET)
    grades: list[str]
    exposure: list[list[float]]
    defaulted: list[float] | None = field(metadata=IF_SET)
    downgraded: float | None


@dataclass(frozen=True)
class CapitalSummary:
    """Under stress. `shortfall` is the further capital that would keep the ratio at its minimum throughout."""

    opening: float
    opening_ratio: float
    lowest_ratio: float
    lowest_period: str
    minimum_ratio: float
    shortfall: float


@dataclass(frozen=True, kw_only=True)
class StressLoansResult(LoanTotals, Result):
    """`loss_in_default` is that of loans already in default. It is part of a single shock's expected loss; along a
    scenario it is taken as provided for."""

    shocks: list[Shock]
    segments: list[LoanTotals]
    scenario: str | None = field(metadata=IF_SET)
    changes: list[str] | None = field(metadata=IF_SET)
    loss_in_default: float | None = field(metadata=IF_SET)
    opening_rwa: float | None = field(metadata=IF_SET)
    periods: list[LoanPeriod] | None = field(metadata=IF_SET)
    migration: Migration | None = field(metadata=IF_SET)
    capital: CapitalSummary | None = field(metadata=IF_SET)

    def describe(self) -> list[Block]:
        if self.periods is None:
            title = "Shock: " + "; ".join(map(str, self.shocks))
            return [*self._migration(), self._totals(title), self._segment_chart()]
        return [
            Grid("Changes", [("Change", "text")], [(text,) for text in self.changes or ()]),
            self._period_grid("stressed"),
            *self._migration(),
            self._totals("By segment") if self.segments else Grid("By segment", [], []),
            self._summary(),
            *self._path_charts(),
        ]

    def sheets(self) -> list[Block]:
        """For a workbook, with the periods of every case."""
        others = [self._period_grid(case) for case in self._cases() if case != "stressed"]
        changes = [Grid("Changes", [("Change", "text")], [(text,) for text in self.changes or map(str, self.shocks)])]
        stressed = [self._period_grid("stressed")] if self.periods else []
        return [self._summary(), *changes, *stressed, *others, *self._migration(), self._totals("By segment")]

    def _cases(self) -> dict[str, list[LoanPeriod]]:
        cases: dict[str, list[LoanPeriod]] = {}
        for each in self.periods or ():
            cases.setdefault(each.case, []).append(each)
        return cases

    def _totals(self, title: str) -> Grid:
        columns: dict[str, tuple[str, Format]] = {
            "segment": ("Segment", "text"),
            "n": ("Loans", "count"),
            "base_pd": ("Mean PD", "percent"),
            "stressed_pd": ("Stressed", "percent"),
            "base_loss": ("Expected loss", "money"),
            "stressed_loss": ("Stressed", "money"),
            "increase": ("Increase", "percent"),
            "base_rwa": ("RWA", "money"),
            "stressed_rwa": ("Stressed", "money"),
            "rwa_increase": ("Increase", "percent"),
        }
        caption = "Losses are summed over the periods; PD and RWA are their means." if self.periods else ""
        return grid_of(title, [*self.segments, self], columns, caption)

    def _period_grid(self, case: str) -> Grid:
        columns: dict[str, tuple[str, Format]] = {
            "period": ("Period", "text"),
            "pd": ("PD", "percent"),
            "lgd": ("LGD", "percent"),
            "loss": ("Loss", "money"),
            "rwa": ("RWA", "money"),
            "capital": ("Capital", "money"),
            "capital_ratio": ("Ratio", "percent"),
        }
        return grid_of(f"The {case} case by period", self._cases()[case], columns)

    def _migration(self) -> list[Grid]:
        if (found := self.migration) is None:
            return []
        heads, amounts = found.grades, found.exposure
        if found.defaulted is not None:
            heads = [*heads, "Default"]
            amounts = [[*row, lost] for row, lost in zip(amounts, found.defaulted, strict=True)]
        rows = [
            [grade, sum(row), *(round(each / sum(row), 4) or "" for each in row)]
            for grade, row in zip(found.grades, amounts, strict=True)
            if sum(row) > 0
        ]
        columns: list[tuple[str, Format]] = [("Today", "text"), ("Exposure", "money")]
        columns += [(head, "percent") for head in heads]
        when = f"in {found.period}, when the PD is highest" if found.period else "after the shock"
        return [Grid("Grade migration", columns, rows, f"Where each of today's grades stands {when}.")]

    def _summary(self) -> Facts:
        stressed, capital = self._cases().get("stressed", []), self.capital
        items: list[tuple[str, object, Format]] = [
            ("Exposure", self.ead, "money"),
            ("Base expected loss", self.base_loss, "money"),
            ("Stressed expected loss", self.stressed_loss, "money"),
            ("Increase", self.increase, "percent"),
            ("Mitigated expected loss", self.mitigated_loss, "money"),
            ("Loss on loans already in default", self.loss_in_default, "money"),
            ("Exposure downgraded", self.migration and self.migration.downgraded, "percent"),
            ("RWA today", self.opening_rwa, "money"),
            ("Highest RWA under stress", max((each.rwa for each in stressed if each.rwa), default=None), "money"),
        ]
        if capital:
            items += [
                ("Capital ratio today", capital.opening_ratio, "percent"),
                (f"Lowest capital ratio, in {capital.lowest_period}", capital.lowest_ratio, "percent"),
                (f"Capital short of {100 * capital.minimum_ratio:g}%", capital.shortfall, "money"),
            ]
        return Facts.of_known(self.scenario or "Shock", items)

    def _segment_chart(self) -> Chart:
        drawn = self.segments or [self]
        names = [each.segment for each in drawn]
        bars = [
            Series("Base", names, [each.base_loss for each in drawn], "bars"),
            Series("Stressed", names, [each.stressed_loss for each in drawn], "bars"),
        ]
        return Chart("Expected loss by segment", "", "Expected loss", bars, y_format="money")

    def _lines(self, key: str, today: float) -> list[Series]:
        return [
            Series(
                case.capitalize(),
                [_TODAY, *(each.period for each in periods)],
                [today, *(getattr(each, key) for each in periods)],
                "dashed" if case == "mitigated" else "line",
            )
            for case, periods in self._cases().items()
        ]

    def _path_charts(self) -> list[Chart]:
        bars = [
            Series(case.capitalize(), [each.period for each in periods], [each.loss for each in periods], "bars")
            for case, periods in self._cases().items()
        ]
        charts = [Chart(f"{self.scenario}: expected loss", "", "Loss in the period", bars, y_format="money")]
        if found := self.migration:
            today = [sum(row) + lost for row, lost in zip(found.exposure, found.defaulted or (), strict=True)]
            then = [sum(column) for column in zip(*found.exposure, strict=True)]
            bars = [Series(_TODAY, found.grades, today, "bars"), Series(f"{found.period}", found.grades, then, "bars")]
            charts.append(Chart("Performing exposure by grade", "Grade", "Exposure", bars, y_format="money"))
        if self.opening_rwa is not None:
            lines = self._lines("rwa", self.opening_rwa)
            charts.append(Chart("Risk-weighted assets", "", "RWA", lines, y_format="money", from_zero=True))
        if capital := self.capital:
            lines = self._lines("capital_ratio", capital.opening_ratio)
            lines.append(Series("Minimum", lines[0].x, [capital.minimum_ratio] * len(lines[0].x), "reference"))
            title = f"Capital ratio: lowest {capital.lowest_ratio:.1%}, in {capital.lowest_period}"
            charts.append(Chart(title, "", "Capital over RWA", lines, y_format="percent", from_zero=True))
        return charts

"""What `ecl` found, and how it is shown."""

from dataclasses import dataclass
from typing import Self

from baselcli.results import Block, Chart, Fact, Facts, Grid, Paragraph, Result, Series, figure
from baselcli.tables import Totals

_MAX_BARS = 30
_EXPOSURE_IN_WORDS = {
    "opening": "the month's opening balance",
    "with-interest": "the month's opening balance with its interest",
    "closing": "the month's closing balance",
}
_DISCOUNT_IN_WORDS = {
    "end": "discounted from the end of the month",
    "mid": "discounted from the middle of the month",
    "none": "not discounted",
}


@dataclass(frozen=True, kw_only=True)
class AllowanceTotals:
    """The allowance of a group of loans. Its segment, stage and reason say which loans those are."""

    segment: str | None = figure("Segment", "text", "The level of the --by column.", optional=True)
    stage: int | None = figure("Stage", "count", "The IFRS 9 stage: 1, 2 or 3.", optional=True)
    reason: str | None = figure("Reason", "text", "Why the loans are in their stage.", optional=True)
    n: int = figure("Loans", "count", "The number of loans.")
    balance: float = figure("Balance", "money", "The gross amount owed at the reporting date.")
    ecl_12m: float = figure("12-month ECL", "money", "The expected loss from defaults in the next 12 months.")
    ecl_lifetime: float = figure("Lifetime ECL", "money", "The expected loss from defaults at any time to maturity.")
    allowance: float = figure("Allowance", "money", "The 12-month ECL in stage 1, and the lifetime ECL otherwise.")
    coverage: float | None = figure("Coverage", "percent", "The allowance over the balance.")

    @classmethod
    def of(cls, sums: Totals, segment: str | None = None, stage: int | None = None, reason: str | None = None) -> Self:
        """Build the record from the sums of the balance, the two ECLs and the allowance."""
        return cls(
            segment=segment,
            stage=stage,
            reason=reason,
            n=int(sums.n),
            balance=sums.balance,
            ecl_12m=sums.ecl_12m,
            ecl_lifetime=sums.ecl_lifetime,
            allowance=sums.allowance,
            coverage=sums.allowance / sums.balance if sums.balance else None,
        )


@dataclass(frozen=True)
class ScenarioAllowance:
    """The allowance in one scenario."""

    scenario: str = figure("Scenario", "text", "The name of the scenario.")
    weight: float = figure("Weight", "percent", "The probability of the scenario.")
    allowance: float = figure(
        "Allowance", "money", "The allowance if this scenario were certain, with each loan in the stage that it has."
    )


@dataclass(frozen=True, kw_only=True)
class EclResult(Result):
    """The expected credit loss (ECL) of a book, weighted over the scenarios: in total and by group."""

    standard: str = figure("Standard", "text", "The accounting standard: IFRS 9 or CECL.")
    as_of: str | None = figure(
        "Reporting date", "text", "The date of the loans: that of --as-of, the book's own, or the day before the paths."
    )
    n: int = figure("Loans", "count", "The number of loans.")
    balance: float = figure("Balance", "money", "The gross amount owed at the reporting date.")
    ecl_12m: float = figure("If all had 12-month loss", "money", "The 12-month ECL of all loans, whatever their stage.")
    ecl_lifetime: float = figure(
        "If all had lifetime loss", "money", "The lifetime ECL of all loans, whatever their stage."
    )
    allowance: float = figure("Allowance", "money", "The 12-month ECL in stage 1, and the lifetime ECL otherwise.")
    coverage: float | None = figure("Coverage", "percent", "The allowance over the balance.")
    stages: list[AllowanceTotals]
    reasons: list[AllowanceTotals]
    scenarios: list[ScenarioAllowance]
    segments: list[AllowanceTotals]
    segment_stages: list[AllowanceTotals]
    conventions: dict[str, str]
    """The settings of --exposure, --discount and --rate-basis that were used."""

    def describe(self) -> list[Block]:
        return [self._facts(), *self._grids(), Paragraph(self._conventions_in_words()), *self._charts()]

    def sheets(self) -> list[Block]:
        """Return the sheets of the workbook."""
        method = Facts.of("Method", self, "standard", ("Conventions", self._conventions_in_words(), "text"))
        return [self._facts(), method, *self._grids(), _totals_grid("By segment and stage", self.segment_stages)]

    def _facts(self) -> Facts:
        names = ("n", "balance", "allowance", "coverage", "ecl_12m", "ecl_lifetime")
        date: str | Fact = "as_of" if self.as_of else ("Reporting date", "not given", "text")
        return Facts.of(f"Expected credit loss under {self.standard}", self, date, *names)

    def _grids(self) -> list[Grid]:
        return [
            _totals_grid("By stage", self.stages),
            _totals_grid("By reason", self.reasons),
            Grid.of("By scenario", self.scenarios if len(self.scenarios) > 1 else []),
            _totals_grid("By segment", self.segments),
        ]

    def _conventions_in_words(self) -> str:
        exposure = _EXPOSURE_IN_WORDS[self.conventions["exposure"]]
        discount = _DISCOUNT_IN_WORDS[self.conventions["discount"]]
        return f"A default exposes {exposure}, and its loss is {discount}. Rates are {self.conventions['rate_basis']}."

    def _charts(self) -> list[Chart]:
        charts = [self._stage_chart()]
        if len(self.scenarios) > 1:
            charts.append(self._scenario_chart())
        if self.segments:
            charts.append(self._coverage_chart())
        return charts

    def _stage_chart(self) -> Chart:
        """Draw the allowance by stage or, under CECL, by reason."""
        if self.stages:
            allowances = {f"Stage {totals.stage}": totals.allowance for totals in self.stages}
        else:
            allowances = {str(totals.reason): totals.allowance for totals in self.reasons}
        bars = Series("", list(allowances), list(allowances.values()), "bars")
        return Chart("Allowance", "", "Allowance", [bars], y_format="money")

    def _scenario_chart(self) -> Chart:
        names = [f"{scenario.scenario} ({scenario.weight:.0%})" for scenario in self.scenarios]
        allowances = [scenario.allowance for scenario in self.scenarios]
        bars = Series("", [*names, "weighted"], [*allowances, self.allowance], "bars")
        return Chart("By scenario", "", "Allowance", [bars], y_format="money")

    def _coverage_chart(self) -> Chart:
        """Draw the coverage of the segments with the largest balances, in the order of the table."""
        largest = sorted(self.segments, key=lambda totals: -totals.balance)[:_MAX_BARS]
        shown = [totals for totals in self.segments if totals in largest]
        bars = Series("", [totals.segment for totals in shown], [totals.coverage or 0 for totals in shown], "bars")
        return Chart("Coverage by segment", "", "Allowance over balance", [bars], y_format="percent")


def _totals_grid(title: str, totals: list[AllowanceTotals]) -> Grid:
    return Grid.of(title, totals, "segment", "stage", "reason", "n", "balance", "allowance", "coverage")

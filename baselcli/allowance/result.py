"""What `ecl` found, and how it is shown."""

from dataclasses import dataclass, field
from typing import Any

from baselcli.formulas.arrays import Floats
from baselcli.results import IF_SET, Block, Chart, Facts, Format, Grid, Paragraph, Result, Series, grid_of

_MOST_BARS = 30
_COLUMNS: dict[str, tuple[str, Format]] = {
    "segment": ("Segment", "text"),
    "stage": ("Stage", "count"),
    "reason": ("Reason", "text"),
    "n": ("Loans", "count"),
    "balance": ("Balance", "money"),
    "allowance": ("Allowance", "money"),
    "coverage": ("Coverage", "percent"),
}
_EXPOSURE = {
    "opening": "the month's opening balance",
    "with-interest": "the month's opening balance with its interest",
    "closing": "the month's closing balance",
}
_DISCOUNT = {
    "end": "discounted from the end of the month",
    "mid": "discounted from the middle of the month",
    "none": "not discounted",
}


@dataclass(frozen=True, kw_only=True)
class Totals:
    """`coverage` is the allowance over the balance."""

    segment: str | None = field(default=None, metadata=IF_SET)
    stage: int | None = field(default=None, metadata=IF_SET)
    reason: str | None = field(default=None, metadata=IF_SET)
    n: int
    balance: float
    ecl_12m: float
    ecl_lifetime: float
    allowance: float
    coverage: float | None

    @classmethod
    def of(cls, sums: Floats, **labels: Any) -> "Totals":
        n, balance, ecl_12m, ecl_lifetime, allowance = sums.tolist()
        return cls(
            **labels,
            n=int(n),
            balance=balance,
            ecl_12m=ecl_12m,
            ecl_lifetime=ecl_lifetime,
            allowance=allowance,
            coverage=allowance / balance if balance else None,
        )


@dataclass(frozen=True)
class ScenarioTotal:
    """The allowance if this scenario were certain, with each loan in the stage that it has."""

    scenario: str
    weight: float
    allowance: float


@dataclass(frozen=True, kw_only=True)
class EclResult(Result):
    standard: str
    n: int
    balance: float
    ecl_12m: float
    ecl_lifetime: float
    allowance: float
    coverage: float | None
    stages: list[Totals]
    reasons: list[Totals]
    scenarios: list[ScenarioTotal]
    segments: list[Totals]
    segment_stages: list[Totals]
    conventions: dict[str, str]

    def _facts(self) -> Facts:
        return Facts.of_known(
            f"Expected credit loss under {self.standard}",
            [
                ("Loans", self.n, "count"),
                ("Balance", self.balance, "money"),
                ("Allowance", self.allowance, "money"),
                ("Coverage", self.coverage, "percent"),
                ("If all had 12-month loss", self.ecl_12m, "money"),
                ("If all had lifetime loss", self.ecl_lifetime, "money"),
            ],
        )

    def _grids(self) -> list[Grid]:
        scenarios = grid_of(
            "By scenario",
            self.scenarios if len(self.scenarios) > 1 else [],
            {"scenario": ("Scenario", "text"), "weight": ("Weight", "percent"), "allowance": ("Allowance", "money")},
        )
        return [
            grid_of("By stage", self.stages, _COLUMNS),
            grid_of("By reason", self.reasons, _COLUMNS),
            scenarios,
            grid_of("By segment", self.segments, _COLUMNS),
        ]

    def _method(self) -> str:
        exposure, discount = _EXPOSURE[self.conventions["exposure"]], _DISCOUNT[self.conventions["discount"]]
        return f"A default exposes {exposure}, and its loss is {discount}. Rates are {self.conventions['rate_basis']}."

    def _charts(self) -> list[Chart]:
        parts = [f"Stage {each.stage}" if self.stages else str(each.reason) for each in self.stages or self.reasons]
        bars = Series("", parts, [each.allowance for each in self.stages or self.reasons], "bars")
        charts = [Chart("Allowance", "", "Allowance", [bars], y_format="money")]
        if len(self.scenarios) > 1:
            names = [f"{each.scenario} ({each.weight:.0%})" for each in self.scenarios]
            bars = Series(
                "", [*names, "weighted"], [*(each.allowance for each in self.scenarios), self.allowance], "bars"
            )
            charts.append(Chart("By scenario", "", "Allowance", [bars], y_format="money"))
        if largest := sorted(self.segments, key=lambda each: -each.balance)[:_MOST_BARS]:
            shown = [each for each in self.segments if each in largest]
            bars = Series("", [each.segment for each in shown], [each.coverage or 0 for each in shown], "bars")
            charts.append(Chart("Coverage by segment", "", "Allowance over balance", [bars], y_format="percent"))
        return charts

    def describe(self) -> list[Block]:
        return [self._facts(), *self._grids(), Paragraph(self._method()), *self._charts()]

    def sheets(self) -> list[Block]:
        method = Facts("Method", [("Standard", self.standard, "text"), ("Conventions", self._method(), "text")])
        return [self._facts(), method, *self._grids(), grid_of("By segment and stage", self.segment_stages, _COLUMNS)]

"""What `prep workout` found, and how it is shown."""

from dataclasses import dataclass, field
from typing import Any

from baselcli.prep.workout.curves import ALL_VINTAGES, RecoveryCurve
from baselcli.prep.workout.ledger import Fate, Total
from baselcli.results import IF_SET, Block, Chart, Facts, Format, Grid, Result, Series, grid_of

_FATES = {
    Fate.USED: "used",
    Fate.UNKNOWN_LOAN: "for unknown loans",
    Fate.BEFORE_DEFAULT: "before the default",
    Fate.PAST_CUTOFF: "past the cutoff",
    Fate.AFTER_AS_OF: "after the as-of date",
    Fate.AFTER_CURE: "after the cure",
}
_AGES_SHOWN = (3, 6, 12, 24, 36, 60)
_VINTAGES_IN_COLOUR = 6


@dataclass(frozen=True)
class FlowTotal:
    flows: str
    n: int
    recovery: float
    cost: float


def flow_totals(by_fate: dict[Fate, Total]) -> list[FlowTotal]:
    """Every row of the ledger is in one of them."""
    return [
        FlowTotal(label, by_fate[fate].n, by_fate[fate].recovery, by_fate[fate].cost)
        for fate, label in _FATES.items()
        if fate != Fate.AFTER_CURE or by_fate[fate].n
    ]


@dataclass(frozen=True, kw_only=True)
class WorkoutResult(Result):
    """`mean_lgd` and `weighted_lgd` are over resolved workouts, and `projected_lgd` is the mean over all."""

    n: int
    merged: int
    resolved: int
    open: int
    cured: int
    cured_balance: float
    drawings: float
    without_flows: int
    below_zero: int
    above_one: int
    mean_lgd: float | None
    weighted_lgd: float | None
    projected_lgd: float | None = field(default=None, metadata=IF_SET)
    rate: float | str
    cutoff: int
    as_of: str
    cash_flows: list[FlowTotal]
    recovery_curves: list[RecoveryCurve]

    def describe(self) -> list[Block]:
        columns: dict[str, tuple[str, Format]] = {
            "flows": ("Flows", "text"),
            "n": ("Rows", "count"),
            "recovery": ("Recoveries", "money"),
            "cost": ("Costs", "money"),
        }
        return [grid_of("Cash flows", self.cash_flows, columns), self._curve_grid(), self._summary(), self._chart()]

    def _summary(self) -> Facts:
        return Facts.of_known(
            "Workout LGD",
            [
                ("Discount rate", self.rate, "percent"),
                ("Cutoff in months", self.cutoff, "count"),
                ("As of", self.as_of, "text"),
                ("Defaults", self.n, "count"),
                ("Repeat defaults merged into them", self.merged or None, "count"),
                ("Cured", self.cured or None, "count"),
                ("Balances recovered by cure", self.cured_balance or None, "money"),
                ("Drawings after default", self.drawings or None, "money"),
                ("Still open", self.open, "count"),
                ("Without cash flows (LGD 1)", self.without_flows, "count"),
                ("LGD below 0", self.below_zero, "count"),
                ("LGD above 1", self.above_one, "count"),
                ("Mean LGD, resolved", self.mean_lgd, "percent"),
                ("Exposure-weighted LGD, resolved", self.weighted_lgd, "percent"),
                ("Mean LGD, with open workouts projected", self.projected_lgd, "percent"),
            ],
        )

    def _curve_grid(self) -> Grid:
        oldest = max(0, *(len(curve.recovered) - 1 for curve in self.recovery_curves))
        ages = [*(age for age in _AGES_SHOWN if age < oldest), oldest]
        rows = [
            [curve.vintage, curve.n, *(curve.recovered[age] if age < len(curve.recovered) else None for age in ages)]
            for curve in self.recovery_curves
        ]
        return Grid(
            "Recovered by months in default",
            [("Year", "text"), ("Defaults", "count"), *((str(age), "percent") for age in ages)],
            rows,
            caption="The mean share of the exposure, discounted and net of costs, by year of default.",
        )

    def _chart(self) -> Chart:
        def series(curve: RecoveryCurve, label: str, **look: Any) -> Series:
            return Series(label, range(len(curve.recovered)), curve.recovered, **look)

        *vintages, overall = self.recovery_curves
        earlier = vintages[:-_VINTAGES_IN_COLOUR]
        lines = [series(curve, "earlier" if curve is earlier[0] else "", style="faint") for curve in earlier]
        lines += [series(curve, curve.vintage) for curve in vintages[-_VINTAGES_IN_COLOUR:]]
        lines.append(series(overall, ALL_VINTAGES, style="reference"))
        return Chart(
            "Recovery by year of default",
            "Months in default",
            "Share of the exposure recovered",
            lines,
            y_format="percent",
            from_zero=True,
        )

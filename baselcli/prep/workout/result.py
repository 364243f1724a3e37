"""What `prep workout` found, and how it is shown."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from baselcli.prep.workout.cash_flows import CashFlowStatus
from baselcli.prep.workout.curves import ALL_VINTAGES, RecoveryCurve
from baselcli.results import Block, Chart, Facts, Grid, Result, Series, figure
from baselcli.tables import Totals

_STATUS_LABELS = {
    CashFlowStatus.USED: "used",
    CashFlowStatus.UNKNOWN_LOAN: "for unknown loans",
    CashFlowStatus.BEFORE_DEFAULT: "before the default",
    CashFlowStatus.PAST_CUTOFF: "past the cutoff",
    CashFlowStatus.AFTER_AS_OF: "after the as-of date",
    CashFlowStatus.AFTER_CURE: "after the cure",
}
_AGES_SHOWN = (3, 6, 12, 24, 36, 60)
_MAX_VINTAGES_IN_COLOUR = 6


@dataclass(frozen=True)
class CashFlowTotal:
    """The ledger's rows of one status."""

    flows: str = figure("Flows", "text", "Whether the flows were used, or why they were not.")
    n: int = figure("Rows", "count", "The number of the ledger's rows.")
    recovery: float = figure("Recoveries", "money", "The sum of their recoveries, undiscounted.")
    cost: float = figure("Costs", "money", "The sum of their costs, undiscounted.")


def cash_flow_totals(by_status: Mapping[CashFlowStatus, Totals]) -> list[CashFlowTotal]:
    """Account for every row of the ledger. The line for flows after a cure appears only if there are any."""
    lines = []
    for status, label in _STATUS_LABELS.items():
        totals = by_status[status]
        if totals.n or status != CashFlowStatus.AFTER_CURE:
            lines.append(CashFlowTotal(label, int(totals.n), totals.recovery, totals.cost))
    return lines


@dataclass(frozen=True, kw_only=True)
class WorkoutResult(Result):
    """The realised LGD of a table of defaults, with an account of the cash flows and the recovery curves."""

    n: int = figure("Defaults", "count", "The number of defaults that were written.")
    merged: int = figure(
        "Repeat defaults merged into them", "count", "The number of defaults that became part of an earlier one."
    )
    resolved: int = figure("Resolved", "count", "The number of workouts that have ended or reached the cutoff.")
    open: int = figure("Still open", "count", "The number of workouts that are not resolved at the as-of date.")
    cured: int = figure("Cured", "count", "The number of cures within the cutoff and up to the as-of date.")
    cured_balance: float = figure("Balances recovered by cure", "money", "The sum of the balances at those cures.")
    drawings: float = figure("Drawings after default", "money", "The sum of the drawings that count, undiscounted.")
    without_flows: int = figure(
        "Without cash flows (LGD 1)", "count", "The number of workouts with no cash flow or cure that counts."
    )
    below_zero: int = figure("LGD below 0", "count", "The number of LGDs below 0, before any floor.")
    above_one: int = figure("LGD above 1", "count", "The number of LGDs above 1, before any cap.")
    mean_lgd: float | None = figure("Mean LGD, resolved", "percent", "The mean LGD of the resolved workouts.")
    weighted_lgd: float | None = figure(
        "Exposure-weighted LGD, resolved", "percent", "The total loss over the total exposure of the resolved workouts."
    )
    projected_lgd: float | None = figure(
        "Mean LGD, with open workouts projected",
        "percent",
        "The mean LGD of all workouts, in which the open ones go on to recover as others did from the same age.",
        optional=True,
    )
    rate: float | str = figure("Discount rate", "percent", "The yearly discount rate, or the column that holds it.")
    cutoff: int = figure("Cutoff in months", "count", "The months after the default in which cash flows count.")
    as_of: str = figure("As of", "text", "The date up to which the ledger is taken as complete.")
    cash_flows: list[CashFlowTotal]
    recovery_curves: list[RecoveryCurve]
    """The curve of each year of default, and then that of all years."""

    def describe(self) -> list[Block]:
        return [Grid.of("Cash flows", self.cash_flows), self._curves_grid(), self._summary(), self._curves_chart()]

    def _summary(self) -> Facts:
        shown_unless_zero = [name for name in ("merged", "cured", "cured_balance", "drawings") if getattr(self, name)]
        names = [
            *("rate", "cutoff", "as_of", "n"),
            *shown_unless_zero,
            *("open", "without_flows", "below_zero", "above_one", "mean_lgd", "weighted_lgd", "projected_lgd"),
        ]
        return Facts.of("Workout LGD", self, *names)

    def _curves_grid(self) -> Grid:
        """Show each curve at a few standard ages, and at the oldest age that any curve reaches."""
        oldest_age = max(0, *(len(curve.recovered) - 1 for curve in self.recovery_curves))
        ages = [*(age for age in _AGES_SHOWN if age < oldest_age), oldest_age]
        rows = []
        for curve in self.recovery_curves:
            recovered = [curve.recovered[age] if age < len(curve.recovered) else None for age in ages]
            rows.append([curve.vintage, curve.n, *recovered])
        return Grid(
            "Recovered by months in default",
            [("Year", "text"), ("Defaults", "count"), *((str(age), "percent") for age in ages)],
            rows,
            caption="The mean share of the exposure, discounted and net of costs, by year of default.",
        )

    def _curves_chart(self) -> Chart:
        """Draw the latest vintages in colour, and the earlier ones faintly under one label."""
        *vintages, overall = self.recovery_curves
        earlier = vintages[:-_MAX_VINTAGES_IN_COLOUR]
        lines = [_curve_series(curve, "earlier" if curve is earlier[0] else "", style="faint") for curve in earlier]
        lines += [_curve_series(curve, curve.vintage) for curve in vintages[-_MAX_VINTAGES_IN_COLOUR:]]
        lines.append(_curve_series(overall, ALL_VINTAGES, style="reference"))
        return Chart(
            "Recovery by year of default",
            "Months in default",
            "Share of the exposure recovered",
            lines,
            y_format="percent",
            from_zero=True,
        )


def _curve_series(curve: RecoveryCurve, label: str, **look: Any) -> Series:
    return Series(label, range(len(curve.recovered)), curve.recovered, **look)

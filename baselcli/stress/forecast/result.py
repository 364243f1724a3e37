"""What `stress forecast` finds, and how it is shown."""

from dataclasses import dataclass, field, replace

import pyarrow as pa

from baselcli.model import Basis
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Format, Grid, Result, formatted, grid_of

CASES = ("base", "stressed", "mitigated")
_SECTIONS_SHOWN = 15


def money_name(basis: Basis) -> str:
    return "defaulted balance" if basis == "flow" else "mean balance in default"


@dataclass(frozen=True, kw_only=True)
class Losses:
    """In a section or a period. A `loss` is a defaulted balance, and a `credit_loss` is that times the LGD."""

    name: str
    base_loss: float
    stressed_loss: float
    increase: float | None
    mitigated_loss: float | None = field(default=None, metadata=IF_SET)
    base_credit_loss: float | None = field(default=None, metadata=IF_SET)
    stressed_credit_loss: float | None = field(default=None, metadata=IF_SET)
    mitigated_credit_loss: float | None = field(default=None, metadata=IF_SET)


@dataclass(frozen=True)
class Band:
    """95% limits for the rate model's estimation error: of the defaulted balance, and of each period's rate."""

    low: float
    high: float
    rate_low: list[float]
    rate_high: list[float]


@dataclass(frozen=True)
class WorstStretch:
    """`loss` is what its rates would do to today's book. `severity` is the scenario's mean rate over its own."""

    first_period: str
    last_period: str
    rates: list[float]
    mean_rate: float
    peak_rate: float
    loss: float
    severity: float


@dataclass(frozen=True)
class DriverRange:
    """`stressed` is the scenario's value furthest from today's."""

    driver: str
    today: float
    stressed: float
    history_low: float
    history_high: float


@dataclass(frozen=True, kw_only=True)
class ForecastResult(Result):
    """`drivers` gives each driver's share of the change from base to stressed. Rates are the portfolio's."""

    scenario: str
    shocks: list[str]
    basis: Basis
    base_loss: float
    stressed_loss: float
    increase: float | None
    mitigated_loss: float | None = field(metadata=IF_SET)
    base_credit_loss: float | None = field(metadata=IF_SET)
    stressed_credit_loss: float | None = field(metadata=IF_SET)
    mitigated_credit_loss: float | None = field(metadata=IF_SET)
    peak_period: str
    last_actual_rate: float
    first_forecast_rate: float
    stressed_peak_rate: float
    anchor_shift: float | None = field(metadata=IF_SET)
    bands: dict[str, Band] | None
    worst_history: WorstStretch | None
    driver_ranges: list[DriverRange]
    drivers: dict[str, float]
    periods: list[Losses]
    sections: list[Losses]
    detail: pa.Table = field(metadata=NOT_IN_JSON, repr=False)
    charts: list[Chart] = field(metadata=NOT_IN_JSON, repr=False)

    def describe(self, most_sections: int | None = _SECTIONS_SHOWN) -> list[Block]:
        hardest_hit = sorted(self.sections, key=lambda each: each.base_loss - each.stressed_loss)[:most_sections]
        caption = ""
        if len(hardest_hit) < len(self.sections):
            caption = f"The {len(hardest_hit)} hardest hit of {len(self.sections)}; -o writes all."
        by_period = "Defaulted balance" if self.basis == "flow" else "Balance in default"
        credit: dict[str, tuple[str, Format]] = {f"{case}_credit_loss": (case.capitalize(), "money") for case in CASES}
        return [
            Grid("Changes", [("Change", "text")], [(text,) for text in self.shocks]),
            _money_grid(f"{by_period} by period", "Period", self.periods),
            grid_of(
                "Credit loss by period",
                [] if self.base_credit_loss is None else self.periods,
                {"name": ("Period", "text"), **credit},
            ),
            _money_grid(f"{money_name(self.basis).capitalize()} by section", "Section", hardest_hit, caption),
            self._drivers(),
            self._rates(),
            self._summary(),
            *self.charts,
        ]

    def _drivers(self) -> Grid:
        change = self.stressed_loss - self.base_loss
        columns: list[tuple[str, Format]] = [("Driver", "text")]
        columns += [(name, "number") for name in ("Today", "Stressed", "Past low", "Past high")]
        rows = []
        for each in self.driver_ranges:
            share = self.drivers.get(each.driver)
            adds = None if share is None else share * change
            rows.append((each.driver, each.today, each.stressed, each.history_low, each.history_high, adds, share))
        return Grid("Drivers' shares of the change", [*columns, ("Adds", "money"), ("Share", "percent")], rows)

    def _rates(self) -> Facts:
        items: list[tuple[str, object, Format]] = [
            ("Last actual rate", self.last_actual_rate, "percent"),
            ("First rate of the base case", self.first_forecast_rate, "percent"),
            ("Anchor's shift, on the link's scale", self.anchor_shift, "number"),
            ("Peak rate under stress", self.stressed_peak_rate, "percent"),
        ]
        if worst := self.worst_history:
            items += [
                ("Worst stretch of the history", f"{worst.first_period} to {worst.last_period}", "text"),
                ("  its peak rate", worst.peak_rate, "percent"),
                (f"  its {money_name(self.basis)}, on today's book", worst.loss, "money"),
                ("  the scenario's mean rate over its own", worst.severity, "percent"),
            ]
        return Facts.of_known("Beside the history", items)

    def _summary(self) -> Facts:
        name, change, offset = money_name(self.basis), self.stressed_loss - self.base_loss, None
        if self.mitigated_loss is not None and change:
            offset = (self.stressed_loss - self.mitigated_loss) / change
        bands = {
            case: f"{formatted(each.low, 'money')} to {formatted(each.high, 'money')}"
            for case, each in (self.bands or {}).items()
        }
        return Facts.of_known(
            self.scenario,
            [
                (f"Base {name}", self.base_loss, "money"),
                ("  95% band for estimation error", bands.get("base"), "text"),
                (f"Stressed {name}", self.stressed_loss, "money"),
                ("  95% band for estimation error", bands.get("stressed"), "text"),
                ("Increase", self.increase, "percent"),
                ("Period of the largest increase", self.peak_period, "text"),
                (f"Mitigated {name}", self.mitigated_loss, "money"),
                ("Share of the increase offset", offset, "percent"),
                ("Base credit loss", self.base_credit_loss, "money"),
                ("Stressed credit loss", self.stressed_credit_loss, "money"),
                ("Mitigated credit loss", self.mitigated_credit_loss, "money"),
            ],
        )

    def sheets(self) -> list[Block]:
        """For a workbook: every section, and every section and period."""
        columns = [(name, _format_of(name)) for name in self.detail.column_names]
        detail = Grid("Detail", columns, [list(row.values()) for row in self.detail.to_pylist()])
        blocks = self.describe(most_sections=None)
        return [*(_as_sheet(block) if isinstance(block, Grid) else block for block in blocks), detail]


def _as_sheet(grid: Grid) -> Grid:
    """Other workbooks link to these sheets by name."""
    for ending in ("by period", "by section"):
        if grid.title.endswith(ending) and not grid.title.startswith("Credit loss"):
            return replace(grid, title=f"Default money {ending}")
    return grid


def _money_grid(title: str, head: str, rows: list[Losses], caption: str = "") -> Grid:
    money: dict[str, tuple[str, Format]] = {f"{case}_loss": (case.capitalize(), "money") for case in CASES}
    return grid_of(title, rows, {"name": (head, "text"), **money, "increase": ("Stress adds", "percent")}, caption)


def _format_of(column: str) -> Format:
    if column.endswith(("_rate", "_lgd")):
        return "percent"
    return "money" if column.endswith(("_loss", "_balance")) else "number"

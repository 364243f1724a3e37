"""What `stress forecast` finds, and how it is shown.

In these records a `loss` is a defaulted balance, and a `credit_loss` is that times the LGD.
"""

from dataclasses import dataclass, field, replace

import pyarrow as pa

from baselcli.model import RateBasis
from baselcli.results import (
    NOT_IN_JSON,
    Block,
    Chart,
    Fact,
    Facts,
    Format,
    Grid,
    Result,
    figure,
    figures_of,
    formatted,
    shown_as,
)
from baselcli.scenario import ADVERSE, BASELINE

MAX_SECTIONS_SHOWN = 15
_LOSS_COLUMNS = ("name", "base_loss", "stressed_loss", "mitigated_loss", "increase")
_CREDIT_LOSS_COLUMNS = ("name", "base_credit_loss", "stressed_credit_loss", "mitigated_credit_loss")


def total_amount_name(basis: RateBasis) -> str:
    """Return what a `loss` over the whole horizon is called."""
    return "defaulted balance" if basis == "flow" else "mean balance in default"


@dataclass(frozen=True, kw_only=True)
class ForecastLosses:
    """The losses of one section over the horizon, or of all sections in one period."""

    name: str = figure("Period", "text", "The period, or the section.")
    base_loss: float = figure("Base", "money", "The defaulted balance in the baseline.")
    stressed_loss: float = figure("Stressed", "money", "The defaulted balance in the adverse scenario.")
    increase: float | None = figure("Stress adds", "percent", "The relative rise of the defaulted balance.")
    mitigated_loss: float | None = figure(
        "Mitigated", "money", "The defaulted balance in the adverse scenario with mitigation.", optional=True
    )
    base_credit_loss: float | None = figure("Base", "money", "The credit loss in the baseline.", optional=True)
    stressed_credit_loss: float | None = figure(
        "Stressed", "money", "The credit loss in the adverse scenario.", optional=True
    )
    mitigated_credit_loss: float | None = figure(
        "Mitigated", "money", "The credit loss in the adverse scenario with mitigation.", optional=True
    )

    @property
    def added_by_stress(self) -> float:
        return self.stressed_loss - self.base_loss


@dataclass(frozen=True, kw_only=True)
class ForecastBand:
    """The 95% confidence limits of one case, for the estimation error of the rate model."""

    low: float = figure("Lower limit", "money", "The lower 95% limit of the defaulted balance.")
    high: float = figure("Upper limit", "money", "The upper 95% limit of the defaulted balance.")
    rate_low: list[float]
    """The lower limit of the portfolio's default rate in each period."""
    rate_high: list[float]
    """The upper limit of the portfolio's default rate in each period."""


@dataclass(frozen=True, kw_only=True)
class WorstStretch:
    """The run of past periods, as long as the forecast, in which today's mix of sections had the highest mean rate."""

    first_period: str = figure("First period", "text", "The first period of the worst stretch.")
    last_period: str = figure("Last period", "text", "The last period of the worst stretch.")
    rates: list[float]
    mean_rate: float = figure("Mean rate", "percent", "The mean default rate over the stretch.")
    peak_rate: float = figure("Peak rate", "percent", "The highest default rate in the stretch.")
    loss: float = figure("Defaulted balance", "money", "The defaulted balance that those rates would give today.")
    severity: float = figure("Severity", "percent", "The mean rate of the adverse scenario over that of the stretch.")


@dataclass(frozen=True)
class DriverRange:
    """A driver that the stress moves, beside its history. Each value is a mean over the portfolio."""

    driver: str = figure("Driver", "text", "The macroeconomic driver.")
    today: float = figure("Today", "number", "The driver's value in the last period of the panel.")
    stressed: float = figure("Stressed", "number", "The value in the adverse scenario that is furthest from today's.")
    history_low: float = figure("Past low", "number", "The driver's lowest value in the panel.")
    history_high: float = figure("Past high", "number", "The driver's highest value in the panel.")


@dataclass(frozen=True)
class _DriverRow(DriverRange):
    """A row of the table of drivers."""

    adds: float | None = figure("Adds", "money", "The defaulted balance that the driver adds under stress.")
    share: float | None = figure("Share", "percent", "The driver's share of all that the stress adds.")


@dataclass(frozen=True, kw_only=True)
class ForecastResult(Result):
    """A portfolio's losses in the baseline, in the adverse scenario and with any mitigation."""

    scenario: str = figure("Scenario", "text", "The name of the scenario.")
    as_of: str | None = figure("Reporting date", "text", "The end of the panel, after which the scenario begins.")
    shocks: list[str]
    basis: RateBasis = figure("Basis", "text", "Whether the rate is a flow of new defaults, or the stock in default.")
    base_loss: float = figure("Base defaulted balance", "money", "The defaulted balance in the baseline.")
    stressed_loss: float = figure(
        "Stressed defaulted balance", "money", "The defaulted balance in the adverse scenario."
    )
    increase: float | None = figure("Increase", "percent", "The relative rise of the defaulted balance under stress.")
    mitigated_loss: float | None = figure(
        "Mitigated defaulted balance",
        "money",
        "The defaulted balance in the adverse scenario with mitigation.",
        optional=True,
    )
    base_defaulted_balance: float = figure(
        "Base defaulted balance", "money", "The same as base_loss, under an unambiguous name."
    )
    stressed_defaulted_balance: float = figure(
        "Stressed defaulted balance", "money", "The same as stressed_loss, under an unambiguous name."
    )
    mitigated_defaulted_balance: float | None = figure(
        "Mitigated defaulted balance", "money", "The same as mitigated_loss, under an unambiguous name.", optional=True
    )
    base_credit_loss: float | None = figure(
        "Base credit loss", "money", "The defaulted balance times the LGD, in the baseline.", optional=True
    )
    stressed_credit_loss: float | None = figure(
        "Stressed credit loss", "money", "The defaulted balance times the LGD, in the adverse scenario.", optional=True
    )
    mitigated_credit_loss: float | None = figure(
        "Mitigated credit loss", "money", "The defaulted balance times the LGD, with mitigation.", optional=True
    )
    peak_period: str = figure(
        "Period of the largest increase", "text", "The period in which the stress adds most to the defaulted balance."
    )
    last_actual_rate: float = figure(
        "Last actual rate", "percent", "The portfolio's default rate in the last period of the panel."
    )
    first_forecast_rate: float = figure(
        "First rate of the base case", "percent", "The portfolio's default rate in the first period of the baseline."
    )
    stressed_peak_rate: float = figure(
        "Peak rate under stress", "percent", "The portfolio's highest default rate in the adverse scenario."
    )
    anchor_shift: float | None = figure(
        "Anchor's shift, on the link's scale",
        "number",
        "The shift that makes the rate model meet the last actual rate.",
        optional=True,
    )
    bands: dict[str, ForecastBand] | None
    worst_history: WorstStretch | None
    driver_ranges: list[DriverRange]
    drivers: dict[str, float]
    """Each driver's share of the change in the defaulted balance from the baseline to the adverse scenario."""
    periods: list[ForecastLosses]
    sections: list[ForecastLosses]
    detail: pa.Table = field(metadata=NOT_IN_JSON, repr=False)
    charts: list[Chart] = field(default_factory=list, metadata=NOT_IN_JSON, repr=False)

    @property
    @shown_as("Share of the increase offset", "percent")
    def mitigated_share(self) -> float | None:
        """The share of the rise in the defaulted balance that the mitigation takes back."""
        rise = self.stressed_loss - self.base_loss
        if self.mitigated_loss is None or not rise:
            return None
        return (self.stressed_loss - self.mitigated_loss) / rise

    @property
    def period_amount_name(self) -> str:
        """What the `loss` of one period is called."""
        return "Defaulted balance" if self.basis == "flow" else "Balance in default"

    def describe(self) -> list[Block]:
        return self._blocks(self._period_grid(), self._section_grid(MAX_SECTIONS_SHOWN))

    def sheets(self) -> list[Block]:
        """Return the blocks of a workbook, which has every section, and the detail of every section and period."""
        # Other workbooks link to these two sheets by name, so their titles do not depend on the basis.
        by_period = replace(self._period_grid(), title="Default money by period")
        by_section = replace(self._section_grid(len(self.sections)), title="Default money by section")
        columns = [(name, _format_of(name)) for name in self.detail.column_names]
        detail = Grid("Detail", columns, [list(row.values()) for row in self.detail.to_pylist()])
        return [*self._blocks(by_period, by_section), detail]

    def _blocks(self, by_period: Grid, by_section: Grid) -> list[Block]:
        credit_losses = [] if self.base_credit_loss is None else self.periods
        return [
            Grid("Changes", [("Change", "text")], [(text,) for text in self.shocks]),
            by_period,
            Grid.of("Credit loss by period", credit_losses, *_CREDIT_LOSS_COLUMNS),
            by_section,
            self._driver_grid(),
            self._history_facts(),
            self._summary(),
            *self.charts,
        ]

    def _period_grid(self) -> Grid:
        return Grid.of(f"{self.period_amount_name} by period", self.periods, *_LOSS_COLUMNS)

    def _section_grid(self, max_sections: int) -> Grid:
        """Show the sections to which the stress adds most."""
        hardest_hit = sorted(self.sections, key=lambda section: -section.added_by_stress)[:max_sections]
        caption = ""
        if len(hardest_hit) < len(self.sections):
            caption = f"The {len(hardest_hit)} hardest hit of {len(self.sections)}; -o writes all."
        title = f"{total_amount_name(self.basis).capitalize()} by section"
        return Grid.of(title, hardest_hit, *_LOSS_COLUMNS, labels={"name": "Section"}, caption=caption)

    def _driver_grid(self) -> Grid:
        title = "Drivers' shares of the change"
        if not self.driver_ranges:  # A workbook keeps this sheet and its headings, even if the stress moves nothing.
            return Grid(title, [(column.label, column.form) for column in figures_of(_DriverRow).values()], [])
        rise = self.stressed_loss - self.base_loss
        rows = []
        for driver_range in self.driver_ranges:
            share = self.drivers.get(driver_range.driver)
            rows.append(_DriverRow(**vars(driver_range), adds=None if share is None else share * rise, share=share))
        return Grid.of(title, rows, keep_blank=True)

    def _history_facts(self) -> Facts:
        worst = self.worst_history
        stretch = f"{worst.first_period} to {worst.last_period}" if worst else None
        labels = {
            "worst_history.peak_rate": "  its peak rate",
            "worst_history.loss": f"  its {total_amount_name(self.basis)}, on today's book",
            "worst_history.severity": "  the scenario's mean rate over its own",
        }
        return Facts.of(
            "Beside the history",
            self,
            "last_actual_rate",
            "first_forecast_rate",
            "anchor_shift",
            "stressed_peak_rate",
            ("Worst stretch of the history", stretch, "text"),
            "worst_history.peak_rate",
            "worst_history.loss",
            "worst_history.severity",
            labels=labels,
        )

    def _summary(self) -> Facts:
        name = total_amount_name(self.basis)
        return Facts.of(
            self.scenario,
            self,
            "as_of",
            "base_loss",
            self._band_fact(BASELINE),
            "stressed_loss",
            self._band_fact(ADVERSE),
            "increase",
            "peak_period",
            "mitigated_loss",
            "mitigated_share",
            "base_credit_loss",
            "stressed_credit_loss",
            "mitigated_credit_loss",
            labels={
                "base_loss": f"Base {name}",
                "stressed_loss": f"Stressed {name}",
                "mitigated_loss": f"Mitigated {name}",
            },
        )

    def _band_fact(self, case: str) -> Fact:
        band = self.bands[case] if self.bands else None
        limits = f"{formatted(band.low, 'money')} to {formatted(band.high, 'money')}" if band else None
        return "  95% band for estimation error", limits, "text"


def _format_of(column: str) -> Format:
    """Return the format of a column of the output table."""
    if column.endswith(("_rate", "_lgd")):
        return "percent"
    return "money" if column.endswith(("_loss", "_balance")) else "number"

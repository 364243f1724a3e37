"""What `stress shock` finds, and how it is shown."""

from dataclasses import dataclass

from baselcli.results import Block, Facts, Grid, Result, figure
from baselcli.scenario import Shock


@dataclass(frozen=True)
class ShockedSection:
    """One region or segment, before and after the shock."""

    section: str = figure("Section", "text", "The region or segment.")
    accounts: float = figure("Accounts", "count", "The number of accounts.")
    default_rate: float = figure("Rate", "percent", "The default rate before the shock.", is_fraction=True)
    stressed_rate: float = figure("Stressed", "percent", "The default rate after the shock.")
    average_balance: float = figure("Balance", "money", "The average balance before the shock.")
    stressed_balance: float = figure("Stressed", "money", "The average balance after the shock.")
    base_loss: float = figure("Defaulted", "money", "The defaulted balance before the shock.")
    stressed_loss: float = figure("Stressed", "money", "The defaulted balance after the shock.")
    increase: float = figure("Increase", "percent", "The relative rise of the defaulted balance.")


@dataclass(frozen=True, kw_only=True)
class ShockResult(Result):
    """A portfolio's defaulted balance, which is accounts × average balance × default rate, under a shock."""

    shocks: list[Shock]
    base_loss: float = figure("Base defaulted balance", "money", "The defaulted balance before the shock.")
    stressed_loss: float = figure(
        "Stressed defaulted balance", "money", "The defaulted balance after the shock, by the elasticities."
    )
    increase: float | None = figure("Increase", "percent", "The relative rise of the defaulted balance.")
    base_defaulted_balance: float = figure(
        "Base defaulted balance", "money", "The same as base_loss, under an unambiguous name."
    )
    stressed_defaulted_balance: float = figure(
        "Stressed defaulted balance", "money", "The same as stressed_loss, under an unambiguous name."
    )
    exact_stressed_loss: float | None = figure(
        "Exactly, along the model's curve",
        "money",
        "The defaulted balance after the shock, along the curve of a log, logit or fractional model.",
        optional=True,
    )
    exact_increase: float | None = figure(
        "Exact increase", "percent", "The relative rise of the defaulted balance, along that curve.", optional=True
    )
    sections: list[ShockedSection]

    def describe(self) -> list[Block]:
        names = ["base_loss", "stressed_loss", "increase"]
        if self.exact_stressed_loss is not None:
            names += ["exact_stressed_loss", "exact_increase"]
        title = "Shock: " + "; ".join(map(str, self.shocks))
        summary = Facts.of(title, self, *names, labels={"exact_increase": "  increase"}, keep_blank=True)
        return [Grid.of("By section", self.sections), summary]

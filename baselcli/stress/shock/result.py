"""What `stress shock` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import IF_SET, Block, Facts, Format, Result, grid_of
from baselcli.scenario import Shock


@dataclass(frozen=True)
class ShockedSection:
    section: str
    accounts: float
    default_rate: float
    stressed_rate: float
    average_balance: float
    stressed_balance: float
    base_loss: float
    stressed_loss: float
    increase: float


@dataclass(frozen=True, kw_only=True)
class ShockResult(Result):
    shocks: list[Shock]
    base_loss: float
    stressed_loss: float
    increase: float | None
    exact_stressed_loss: float | None = field(metadata=IF_SET)
    """Along the curve of a log, logit or fractional model, instead of by its elasticity."""
    exact_increase: float | None = field(metadata=IF_SET)
    sections: list[ShockedSection]

    def describe(self) -> list[Block]:
        grid = grid_of(
            "By section",
            self.sections,
            {
                "section": ("Section", "text"),
                "accounts": ("Accounts", "count"),
                "default_rate": ("Rate", "percent"),
                "stressed_rate": ("Stressed", "percent"),
                "average_balance": ("Balance", "money"),
                "stressed_balance": ("Stressed", "money"),
                "base_loss": ("Defaulted", "money"),
                "stressed_loss": ("Stressed", "money"),
                "increase": ("Increase", "percent"),
            },
        )
        totals: list[tuple[str, float | None, Format]] = [
            ("Base defaulted balance", self.base_loss, "money"),
            ("Stressed defaulted balance", self.stressed_loss, "money"),
            ("Increase", self.increase, "percent"),
        ]
        if self.exact_stressed_loss is not None:
            totals += [
                ("Exactly, along the model's curve", self.exact_stressed_loss, "money"),
                ("  increase", self.exact_increase, "percent"),
            ]
        return [grid, Facts("Shock: " + "; ".join(map(str, self.shocks)), totals)]

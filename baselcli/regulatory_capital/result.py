"""What `capital` finds, and how it is shown."""

from dataclasses import dataclass, field
from typing import Any

from baselcli.formulas import irb_parameters
from baselcli.results import IF_SET, Block, Facts, Result, grid_of

FLOORS = {
    "pd_floor": "PD floor",
    "lgd_floor": "LGD floor",
    "ead_floor": "EAD floor",
    "maturity_floor": "Maturity floor",
    "maturity_cap": "Maturity cap",
}


@dataclass(frozen=True)
class Totals:
    segment: str
    n: int
    ead: float
    risk_weight: float | None
    rwa: float
    capital: float
    expected_loss: float

    @classmethod
    def of(cls, segment: str, n: float, ead: float, rwa: float, loss: float) -> "Totals":
        return cls(segment, int(n), ead, rwa / ead if ead else None, rwa, rwa / irb_parameters.RWA_PER_CAPITAL, loss)


@dataclass(frozen=True, kw_only=True)
class CapitalResult(Result):
    regime: str
    scaling: float
    n: int
    ead: float
    risk_weight: float | None
    rwa: float
    capital: float
    expected_loss: float
    floors: dict[str, int]
    classes: list[Totals]
    grades: list[Totals] | None = field(metadata=IF_SET)

    def describe(self) -> list[Block]:
        def totals(head: str, rows: list[Any]) -> Block:
            columns = {"ead": "EAD", "rwa": "RWA", "capital": "Capital", "expected_loss": "Expected loss"}
            return grid_of(
                f"By {head.lower()}",
                rows,
                {
                    "segment": (head, "text"),
                    "n": ("Loans", "count"),
                    "risk_weight": ("Risk weight", "percent"),
                    **{key: (name, "money") for key, name in columns.items()},
                },
            )

        summary = Facts(
            f"IRB capital under {'Basel II' if self.regime == 'basel2' else 'final Basel III'}",
            [
                ("Loans", self.n, "count"),
                ("EAD", self.ead, "money"),
                ("Scaling factor", self.scaling, "number"),
                ("Average risk weight", self.risk_weight, "percent"),
                ("RWA", self.rwa, "money"),
                ("Capital (8% of RWA)", self.capital, "money"),
                ("Expected loss", self.expected_loss, "money"),
                *((f"{FLOORS[key]} binds on", loans, "count") for key, loans in self.floors.items()),
            ],
        )
        return [totals("Class", self.classes), totals("Grade", self.grades or []), summary]

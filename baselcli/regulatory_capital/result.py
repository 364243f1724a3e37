"""What `capital` found, and how it is shown."""

from dataclasses import dataclass, field
from typing import Self

from baselcli.formulas.irb_parameters import RWA_PER_CAPITAL
from baselcli.results import IF_SET, Block, Fact, Facts, Grid, Result, figure
from baselcli.tables import Totals

FLOOR_LABELS = {
    "pd_floor": "PD floor",
    "lgd_floor": "LGD floor",
    "ead_floor": "EAD floor",
    "maturity_floor": "Maturity floor",
    "maturity_cap": "Maturity cap",
}
_REGIME_NAMES = {"basel2": "Basel II", "basel3": "final Basel III"}


@dataclass(frozen=True)
class CapitalTotals:
    """The capital of the loans in one asset class or one grade."""

    segment: str = figure("Segment", "text", "The asset class or the grade.")
    n: int = figure("Loans", "count", "The number of loans.")
    ead: float = figure("EAD", "money", "The total exposure at default, after any EAD floor.")
    risk_weight: float | None = figure("Risk weight", "percent", "The RWA over the EAD.")
    rwa: float = figure("RWA", "money", "The risk-weighted assets: the sum of each loan's risk weight times its EAD.")
    capital: float = figure("Capital", "money", "The minimum capital, which is 8% of the RWA.")
    expected_loss: float = figure("Expected loss", "money", "The sum of PD × LGD × EAD, or ELBE × EAD in default.")

    @classmethod
    def of(cls, segment: str, totals: Totals) -> Self:
        """Build the record from the sums `ead`, `rwa` and `expected_loss`."""
        return cls(
            segment=segment,
            n=int(totals.n),
            ead=totals.ead,
            risk_weight=totals.rwa / totals.ead if totals.ead else None,
            rwa=totals.rwa,
            capital=totals.rwa / RWA_PER_CAPITAL,
            expected_loss=totals.expected_loss,
        )


@dataclass(frozen=True, kw_only=True)
class CapitalResult(Result):
    """The IRB capital of a loan file: in total, by asset class and by grade."""

    regime: str = figure("Regime", "text", "The rules that were applied: basel3 or basel2.")
    scaling: float = figure("Scaling factor", "number", "The factor on the risk weights of performing loans.")
    n: int = figure("Loans", "count", "The number of loans.")
    ead: float = figure("EAD", "money", "The total exposure at default, after any EAD floor.")
    risk_weight: float | None = figure("Average risk weight", "percent", "The RWA over the EAD.")
    rwa: float = figure("RWA", "money", "The risk-weighted assets: the sum of each loan's risk weight times its EAD.")
    capital: float = figure("Capital (8% of RWA)", "money", "The minimum capital, which is 8% of the RWA.")
    expected_loss: float = figure("Expected loss", "money", "The sum of PD × LGD × EAD, or ELBE × EAD in default.")
    floors: dict[str, int]
    """The number of loans on which each floor or cap binds."""
    classes: list[CapitalTotals]
    grades: list[CapitalTotals] | None = field(metadata=IF_SET)

    def describe(self) -> list[Block]:
        floors: list[Fact] = [(f"{FLOOR_LABELS[key]} binds on", loans, "count") for key, loans in self.floors.items()]
        names = ("n", "ead", "scaling", "risk_weight", "rwa", "capital", "expected_loss")
        summary = Facts.of(f"IRB capital under {_REGIME_NAMES[self.regime]}", self, *names, *floors, keep_blank=True)
        return [_totals_grid("Class", self.classes), _totals_grid("Grade", self.grades or []), summary]


def _totals_grid(heading: str, totals: list[CapitalTotals]) -> Grid:
    names = ("segment", "n", "risk_weight", "ead", "rwa", "capital", "expected_loss")
    return Grid.of(f"By {heading.lower()}", totals, *names, labels={"segment": heading})

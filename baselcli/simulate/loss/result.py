"""What `simulate loss` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.formulas.arrays import Array, Floats
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Format, Result, Series, grid_of

_BLUE, _GREEN, _ORANGE, _PINK, _GREY = 5, 2, 1, 4, 6


@dataclass(frozen=True)
class Contribution:
    """`expected_shortfall` is the segment's mean loss in the portfolio's worst scenarios, so these add up."""

    segment: str
    ead: float
    expected_loss: float
    expected_shortfall: float
    share: float | None


@dataclass(frozen=True)
class NameContribution:
    """Like a segment's, for one of the largest borrowers."""

    obligor: str
    facilities: int
    ead: float
    expected_loss: float
    expected_shortfall: float
    share: float | None


@dataclass(frozen=True, kw_only=True)
class SimulateLossResult(Result):
    """`expected_loss` is exact. `var` is a quantile of the loss, with the expected loss still in it."""

    n: int
    ead: float
    scenarios: int
    confidence: float
    rho: float | str
    expected_loss: float
    simulated_mean: float
    simulated_mean_std_error: float
    var: float
    var_std_error: float
    unexpected_loss: float
    expected_shortfall: float
    expected_shortfall_std_error: float
    vasicek_var: float
    segments: list[Contribution] | None = field(metadata=IF_SET)
    obligors: int | None = field(metadata=IF_SET)
    largest: list[NameContribution] | None = field(metadata=IF_SET)
    histogram: tuple[Array, Floats] = field(metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        level = f"{100 * self.confidence:g}%"
        amounts: dict[str, tuple[str, Format]] = {
            "ead": ("EAD", "money"),
            "expected_loss": ("Expected loss", "money"),
            "expected_shortfall": ("Expected shortfall", "money"),
            "share": ("Share", "percent"),
        }
        segments = grid_of("Contributions", self.segments or [], {"segment": ("Segment", "text"), **amounts})
        largest = grid_of(
            "Contributions of the largest borrowers",
            self.largest or [],
            {"obligor": ("Borrower", "text"), "facilities": ("Loans", "count"), **amounts},
        )
        summary = Facts.of_known(
            f"Loss of {self.n:,} loans over {self.scenarios:,} scenarios",
            [
                ("Borrowers", self.obligors, "count"),
                ("Exposure", self.ead, "money"),
                ("Asset correlation", self.rho, "number"),
                ("Expected loss", self.expected_loss, "money"),
                ("Simulated mean", self.simulated_mean, "money"),
                ("  standard error", self.simulated_mean_std_error, "money"),
                (f"VaR at {level}", self.var, "money"),
                ("  standard error", self.var_std_error, "money"),
                ("  less expected loss", self.unexpected_loss, "money"),
                (f"Expected shortfall at {level}", self.expected_shortfall, "money"),
                ("  standard error", self.expected_shortfall_std_error, "money"),
                ("Vasicek VaR (one factor, fixed LGD)", self.vasicek_var, "money"),
            ],
        )
        counts, edges = self.histogram
        marks = {
            "Expected loss": self.expected_loss,
            f"VaR {level}": self.var,
            "Expected shortfall": self.expected_shortfall,
            "Vasicek VaR": self.vasicek_var,
        }
        series = [
            Series(
                "", ((edges[1:] + edges[:-1]) / 2).tolist(), (counts / self.scenarios).tolist(), "bars", colour=_BLUE
            )
        ]
        series += [
            Series(label, [value], style="marker", colour=colour)
            for (label, value), colour in zip(marks.items(), (_GREEN, _ORANGE, _PINK, _GREY), strict=True)
        ]
        return [
            segments,
            largest,
            summary,
            Chart("Loss distribution", "Loss", "Share of scenarios", series, "money", "percent", log_y=True),
        ]

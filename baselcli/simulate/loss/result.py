"""What `simulate loss` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.formulas.arrays import Array, Floats
from baselcli.results import (
    GREEN,
    GREY,
    IF_SET,
    LIGHT_BLUE,
    NOT_IN_JSON,
    PINK,
    VERMILION,
    Block,
    Chart,
    Facts,
    Grid,
    Result,
    Series,
    figure,
)


@dataclass(frozen=True)
class SegmentContribution:
    """A segment's part of the portfolio's expected shortfall. The parts of all segments add up to the whole."""

    segment: str = figure("Segment", "text", "The category of --by.")
    ead: float = figure("EAD", "money", "The segment's total exposure at default.")
    expected_loss: float = figure("Expected loss", "money", "The sum of PD × LGD × EAD over the segment's loans.")
    expected_shortfall: float = figure(
        "Expected shortfall", "money", "The segment's mean loss in the portfolio's worst scenarios."
    )
    share: float | None = figure("Share", "percent", "The segment's share of the portfolio's expected shortfall.")


@dataclass(frozen=True)
class ObligorContribution:
    """The part of the portfolio's expected shortfall that comes from one of the largest borrowers."""

    obligor: str = figure("Borrower", "text", "The borrower's name in the column of --obligor.")
    facilities: int = figure("Loans", "count", "The number of the borrower's facilities.")
    ead: float = figure("EAD", "money", "The borrower's total exposure at default.")
    expected_loss: float = figure("Expected loss", "money", "The sum of PD × LGD × EAD over the borrower's loans.")
    expected_shortfall: float = figure(
        "Expected shortfall", "money", "The borrower's mean loss in the portfolio's worst scenarios."
    )
    share: float | None = figure("Share", "percent", "The borrower's share of the portfolio's expected shortfall.")


@dataclass(frozen=True, kw_only=True)
class SimulateLossResult(Result):
    """A portfolio's one-year loss distribution: its mean, its tail, and who contributes to the tail."""

    n: int = figure("Loans", "count", "The number of loans.")
    ead: float = figure("Exposure", "money", "The total exposure at default.")
    scenarios: int = figure("Scenarios", "count", "The number of simulated years.")
    confidence: float = figure("Confidence", "percent", "The confidence level of the VaR and the expected shortfall.")
    rho: float | str = figure("Asset correlation", "number", "The asset correlation, or the column that holds it.")
    expected_loss: float = figure("Expected loss", "money", "The exact sum of PD × LGD × EAD over the loans.")
    simulated_mean: float = figure("Simulated mean", "money", "The mean loss over the scenarios.")
    simulated_mean_std_error: float = figure(
        "  standard error", "money", "The Monte Carlo standard error of the simulated mean."
    )
    var: float = figure(
        "VaR", "money", "The value at risk: the loss's quantile at the confidence level. It includes the expected loss."
    )
    var_std_error: float = figure("  standard error", "money", "The Monte Carlo standard error of the VaR.")
    unexpected_loss: float = figure("  less expected loss", "money", "The VaR less the expected loss.")
    expected_shortfall: float = figure("Expected shortfall", "money", "The mean loss in the scenarios beyond the VaR.")
    expected_shortfall_std_error: float = figure(
        "  standard error", "money", "The Monte Carlo standard error of the expected shortfall."
    )
    vasicek_var: float = figure(
        "Vasicek VaR (one factor, fixed LGD)",
        "money",
        "The VaR by Vasicek's formula, which assumes one factor, fixed LGDs and no large borrowers.",
    )
    segments: list[SegmentContribution] | None = field(metadata=IF_SET)
    obligors: int | None = figure("Borrowers", "count", "The number of borrowers, with --obligor.", optional=True)
    largest: list[ObligorContribution] | None = field(metadata=IF_SET)
    histogram: tuple[Array, Floats] = field(metadata=NOT_IN_JSON, repr=False)
    """These are the number of scenarios in each bin of the loss, and the edges of the bins."""

    def describe(self) -> list[Block]:
        level = f"{100 * self.confidence:g}%"
        summary = Facts.of(
            f"Loss of {self.n:,} loans over {self.scenarios:,} scenarios",
            self,
            "obligors",
            "ead",
            "rho",
            "expected_loss",
            "simulated_mean",
            "simulated_mean_std_error",
            "var",
            "var_std_error",
            "unexpected_loss",
            "expected_shortfall",
            "expected_shortfall_std_error",
            "vasicek_var",
            labels={"var": f"VaR at {level}", "expected_shortfall": f"Expected shortfall at {level}"},
        )
        return [
            Grid.of("Contributions", self.segments or []),
            Grid.of("Contributions of the largest borrowers", self.largest or []),
            summary,
            self._distribution_chart(level),
        ]

    def _distribution_chart(self, level: str) -> Chart:
        """Return the histogram of the losses, with a marker at each measure of risk."""
        counts, edges = self.histogram
        midpoints = (edges[1:] + edges[:-1]) / 2
        series = [
            Series("", midpoints.tolist(), (counts / self.scenarios).tolist(), "bars", colour=LIGHT_BLUE),
            Series("Expected loss", [self.expected_loss], style="marker", colour=GREEN),
            Series(f"VaR {level}", [self.var], style="marker", colour=VERMILION),
            Series("Expected shortfall", [self.expected_shortfall], style="marker", colour=PINK),
            Series("Vasicek VaR", [self.vasicek_var], style="marker", colour=GREY),
        ]
        return Chart("Loss distribution", "Loss", "Share of scenarios", series, "money", "percent", log_y=True)

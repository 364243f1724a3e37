"""What `validate lifetime` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import BLUE, IF_SET, VERMILION, Block, Chart, Facts, Grid, Series, figure
from baselcli.sample import ComparedCurve
from baselcli.validate.verdicts.result import VerdictResult, verdict_blocks

_MAX_SEGMENT_CHARTS = 9


@dataclass(frozen=True, kw_only=True)
class LifetimeGroup:
    """The observed and the expected defaults in one vintage or segment, one band of ages, or one year."""

    name: str = figure("Group", "text", "The name of the segment, the band of ages or the year.")
    at_risk: float = figure("At risk", "count", "The number of loan-periods at risk.")
    defaults: float = figure("Defaults", "count", "The number of defaults that were observed.")
    expected_defaults: float = figure("Expected", "count", "The sum of the conditional PDs.")
    ratio: float | None = figure("Ratio", "fixed", "The observed defaults over the expected defaults.")
    p_value: float | None = figure(
        "p",
        "p_value",
        "The two-sided p-value of Jeffreys' test, with no adjustment for the number of groups.",
        is_fraction=True,
    )
    observed_cumulative_pd: float | None = figure(
        "Observed", "percent", "A segment's observed cumulative PD, over the ages at which it is seen.", optional=True
    )
    predicted_cumulative_pd: float | None = figure(
        "Predicted", "percent", "A segment's predicted cumulative PD over the same ages.", optional=True
    )
    curve: ComparedCurve | None = field(metadata=IF_SET, repr=False)


@dataclass(frozen=True, kw_only=True)
class ValidateLifetimeResult(VerdictResult):
    """A lifetime model, tested against the defaults and prepayments of a table of loan-periods."""

    n: int = figure("Loan-periods", "count", "The number of rows, each of which is one period of one loan.")
    frequency: str = figure("Period", "text", "The length of the model's period: a month, a quarter or a year.")
    is_development: bool | None = figure(
        "Development sample", "text", "The model was fitted on this table. It is None if the model does not say."
    )
    defaults: float = figure("Defaults", "count", "The number of defaults that were observed.")
    expected_defaults: float = figure("Expected defaults", "count", "The sum of the conditional PDs.")
    ratio: float | None = figure("Observed over expected", "fixed", "The observed defaults over the expected defaults.")
    prepaid: float = figure("Prepaid", "count", "The number of prepayments that were observed.")
    expected_prepaid: float | None = figure(
        "Expected to prepay", "count", "The sum of the prepayment hazards, if the model has them."
    )
    auc: float | None = figure(
        "AUC over one period", "ratio", "The AUC of the conditional PDs over all loan-periods.", is_fraction=True
    )
    curve: ComparedCurve = field(repr=False)
    by: str | None = figure("Segments", "text", "The column that holds the vintage or segment.")
    segments: list[LifetimeGroup]
    ages: list[LifetimeGroup]
    years: list[LifetimeGroup]

    def describe(self) -> list[Block]:
        return [
            self.summary(),
            *self.grids(),
            *verdict_blocks(self.verdict, self.reasons),
            *self.curve_charts(),
            *self.year_charts(),
            *self.segment_charts(),
        ]

    def summary(self) -> Facts:
        return Facts.of(
            "Lifetime model",
            self,
            "n",
            "defaults",
            "expected_defaults",
            "ratio",
            "prepaid",
            "expected_prepaid",
            "auc",
            labels={"n": f"Loan-{self.frequency}s", "auc": f"AUC over one {self.frequency}"},
        )

    def grids(self) -> list[Grid]:
        """Return the tables by segment, by age and by year."""
        caption = "The last two columns are cumulative PDs, over the ages at which each is seen here."
        return [
            Grid.of(f"By {self.by}", self.segments, labels={"name": "Segment"}, caption=caption),
            Grid.of("By age", self.ages, labels={"name": "Age"}),
            Grid.of("By year", self.years, labels={"name": "Year"}),
        ]

    @property
    def _age_label(self) -> str:
        return f"Age in {self.frequency}s"

    def curve_charts(self) -> list[Chart]:
        """Return the cumulative curves of the whole sample, observed and predicted."""
        return self.curve.charts(self._age_label)

    def year_charts(self) -> list[Chart]:
        """Return the chart of the default rate and the conditional PD by year, if there are several years."""
        if len(self.years) < 2:
            return []
        names = [year.name for year in self.years]
        observed = [year.defaults / year.at_risk for year in self.years]
        predicted = [year.expected_defaults / year.at_risk for year in self.years]
        series = [
            Series("Observed", names, observed, colour=BLUE),
            Series("Predicted", names, predicted, "dashed", colour=VERMILION),
        ]
        y_label = f"Conditional PD in a {self.frequency}"
        return [Chart("Default, by year", "", y_label, series, y_format="percent", from_zero=True)]

    def segment_charts(self) -> list[Chart]:
        """Return the curves of the segments that expect the most defaults, in the order of the segments."""
        largest = sorted(self.segments, key=lambda segment: -segment.expected_defaults)[:_MAX_SEGMENT_CHARTS]
        return [
            segment.curve.default_chart(f"{self.by} {segment.name}", self._age_label)
            for segment in self.segments
            if segment.curve and segment in largest
        ]

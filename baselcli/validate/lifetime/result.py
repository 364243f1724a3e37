"""What `validate lifetime` found, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import BLUE, IF_SET, NOT_IN_JSON, VERMILION, Block, Chart, Facts, Grid, Result, Series, grid_of
from baselcli.sample import ComparedCurve
from baselcli.validate.verdicts.findings import Finding, verdict_blocks

_MOST_CHARTS = 9


@dataclass(frozen=True, kw_only=True)
class Group:
    """A vintage, a band of ages or a year. `at_risk` counts its periods at risk, and `ratio` is observed over expected.
    `p_value` is two-sided, and does not allow for the number of groups."""

    name: str
    at_risk: float
    defaults: float
    expected_defaults: float
    ratio: float | None
    p_value: float | None
    observed_cumulative_pd: float | None = field(metadata=IF_SET)
    predicted_cumulative_pd: float | None = field(metadata=IF_SET)
    curve: ComparedCurve | None = field(metadata=IF_SET, repr=False)


@dataclass(frozen=True, kw_only=True)
class ValidateLifetimeResult(Result):
    verdict: str | None
    reasons: list[str]
    findings: list[Finding] = field(metadata=NOT_IN_JSON, repr=False)
    n: int
    frequency: str
    is_development: bool | None
    defaults: float
    expected_defaults: float
    ratio: float | None
    prepaid: float
    expected_prepaid: float | None
    auc: float | None
    curve: ComparedCurve = field(repr=False)
    by: str | None
    segments: list[Group]
    ages: list[Group]
    years: list[Group]

    def summary(self) -> Facts:
        return Facts.of_known(
            "Lifetime model",
            [
                (f"Loan-{self.frequency}s", self.n, "count"),
                ("Defaults", self.defaults, "count"),
                ("Expected defaults", self.expected_defaults, "count"),
                ("Observed over expected", self.ratio, "fixed"),
                ("Prepaid", self.prepaid, "count"),
                ("Expected to prepay", self.expected_prepaid, "count"),
                (f"AUC over one {self.frequency}", self.auc, "ratio"),
            ],
        )

    def grids(self) -> list[Grid]:
        caption = "The last two columns are cumulative PDs, over the ages at which each is seen here."
        return [
            _grid(f"By {self.by}", "Segment", self.segments, caption),
            _grid("By age", "Age", self.ages),
            _grid("By year", "Year", self.years),
        ]

    def curve_charts(self) -> list[Chart]:
        return self.curve.charts(f"Age in {self.frequency}s")

    def year_charts(self) -> list[Chart]:
        if len(self.years) < 2:
            return []
        names = [each.name for each in self.years]
        predicted = [each.expected_defaults / each.at_risk for each in self.years]
        series = [
            Series("Observed", names, [each.defaults / each.at_risk for each in self.years], colour=BLUE),
            Series("Predicted", names, predicted, "dashed", colour=VERMILION),
        ]
        label = f"Conditional PD in a {self.frequency}"
        return [Chart("Default, by year", "", label, series, y_format="percent", from_zero=True)]

    def segment_charts(self) -> list[Chart]:
        """Of the segments that expect the most defaults, in their own order."""
        largest = sorted(self.segments, key=lambda each: -each.expected_defaults)[:_MOST_CHARTS]
        return [
            each.curve.default_chart(f"{self.by} {each.name}", f"Age in {self.frequency}s")
            for each in self.segments
            if each.curve and each in largest
        ]

    def describe(self) -> list[Block]:
        verdict = verdict_blocks(self.verdict, self.reasons)
        return [
            self.summary(),
            *self.grids(),
            *verdict,
            *self.curve_charts(),
            *self.year_charts(),
            *self.segment_charts(),
        ]


def _grid(title: str, head: str, groups: list[Group], caption: str = "") -> Grid:
    return grid_of(
        title,
        groups,
        {
            "name": (head, "text"),
            "at_risk": ("At risk", "count"),
            "defaults": ("Defaults", "count"),
            "expected_defaults": ("Expected", "count"),
            "ratio": ("Ratio", "fixed"),
            "p_value": ("p", "p_value"),
            "observed_cumulative_pd": ("Observed", "percent"),
            "predicted_cumulative_pd": ("Predicted", "percent"),
        },
        caption,
    )

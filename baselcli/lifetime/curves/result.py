"""What `lifetime curves` found, and how it is shown."""

from dataclasses import dataclass, field
from typing import Self

from baselcli.formulas.arrays import Array
from baselcli.results import BLUE, NOT_IN_JSON, Block, Chart, Facts, Format, Grid, Result, Series, figure, whole

CurveColumns = dict[str, Array]
"""The columns that the command writes for one curve, each with an entry for each age."""

_MAX_LINES = 10
_MAX_AGES_SHOWN = 10
_AGE_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 365, 1825, 3650)
"""The round numbers of months or days by which the table of a single curve may advance."""
_COLUMNS_BY_AGE: dict[str, tuple[str, Format]] = {
    "age": ("Age", "count"),
    "at_risk": ("At risk", "count"),
    "cumulative_pd": ("Cumulative PD", "percent"),
    "cumulative_pd_low": ("Low", "percent"),
    "cumulative_pd_high": ("High", "percent"),
    "cumulative_prepaid": ("Prepaid", "percent"),
    "survival": ("Survival", "percent"),
}


@dataclass(frozen=True, kw_only=True)
class ObservedCurve:
    """The curve of one segment. Its shares are of the loans that are alive at the start of its first age."""

    segment: str = figure("Segment", "text", "The level of the --by column.")
    first_age: int = figure("First age", "count", "The first age at which a loan is at risk.")
    last_age: int = figure("Last age", "count", "The last age at which a loan is at risk.")
    most_at_risk: float = figure("Most at risk", "count", "The largest number of loans at risk at one age.")
    defaults: float = figure("Defaults", "count", "The number of defaults.")
    prepaid: float = figure("Prepayments", "count", "The number of prepayments, or 0 if they are censored.")
    cumulative_pd: float = figure("Cumulative PD", "percent", "The share of loans that have defaulted by the last age.")
    cumulative_prepaid: float = figure("Prepaid", "percent", "The share of loans that have prepaid by the last age.")
    by_age: CurveColumns = field(metadata=NOT_IN_JSON, repr=False)

    @classmethod
    def of(cls, segment: str, columns: CurveColumns) -> Self:
        return cls(
            segment=segment,
            first_age=int(columns["age"][0]),
            last_age=int(columns["age"][-1]),
            most_at_risk=whole(columns["at_risk"].max()),
            defaults=whole(columns["defaults"].sum()),
            prepaid=whole(columns["prepaid"].sum()),
            cumulative_pd=float(columns["cumulative_pd"][-1]),
            cumulative_prepaid=float(columns["cumulative_prepaid"][-1]),
            by_age=columns,
        )

    def line(self, column: str) -> Series:
        """Return one column by age, as a line of a chart."""
        return Series(self.segment, self.by_age["age"].tolist(), self.by_age[column].tolist())


@dataclass(frozen=True, kw_only=True)
class LifetimeCurvesResult(Result):
    """The observed curves of default and prepayment by age, one for each segment."""

    method: str = figure("Method", "text", "The estimator: aalen-johansen, or kaplan-meier if prepayment is censored.")
    n: int = figure("Rows", "count", "The number of rows that are at risk at some age.")
    late_entries: int | None = figure(
        "First seen after age 0", "count", "The number of spells that begin after age 0.", optional=True
    )
    defaults: float = figure("Defaults", "count", "The number of defaults.")
    prepaid: float = figure("Prepaid", "count", "The number of prepayments, or 0 if they are censored.")
    confidence: float = figure("Confidence", "percent", "The confidence level of the intervals.")
    curves: list[ObservedCurve]

    def describe(self) -> list[Block]:
        facts = Facts.of(f"{self.method.title()} curves", self, "n", "late_entries", "defaults", "prepaid")
        grid = self._age_grid() if len(self.curves) == 1 else self._segment_grid()
        charts = [self._share_chart("Cumulative PD", "cumulative_pd")]
        if self.prepaid:
            charts.append(self._share_chart("Prepaid", "cumulative_prepaid"))
        charts.append(self._chart("At risk", "Loans", self._lines("at_risk"), "count"))
        return [facts, grid, *charts]

    def _age_grid(self) -> Grid:
        """Show the only curve at round ages, and at its last one."""
        by_age = self.curves[0].by_age
        ages = by_age["age"]
        step = next((step for step in _AGE_STEPS if len(ages) <= _MAX_AGES_SHOWN * step), _AGE_STEPS[-1])
        rows = [
            [by_age[column][place].item() for column in _COLUMNS_BY_AGE]
            for place, age in enumerate(ages)
            if age % step == 0 or age == ages[-1]
        ]
        caption = f"Low and high bound the cumulative PD at {self.confidence:.0%}."
        return Grid("By age", list(_COLUMNS_BY_AGE.values()), rows, caption)

    def _segment_grid(self) -> Grid:
        names = ("segment", "first_age", "last_age", "most_at_risk", "defaults", "cumulative_pd", "cumulative_prepaid")
        caption = "The shares are at each curve's last age, so they cannot be compared across rows."
        return Grid.of("By segment", self.curves, *names, caption=caption)

    def _share_chart(self, title: str, column: str) -> Chart:
        """Draw a cumulative share. A single curve comes with its confidence interval."""
        series = self._line_with_interval(column) if len(self.curves) == 1 else self._lines(column)
        return self._chart(title, "Share of loans", series, "percent")

    def _lines(self, column: str) -> list[Series]:
        return [curve.line(column) for curve in self.curves[-_MAX_LINES:]]

    def _line_with_interval(self, column: str) -> list[Series]:
        by_age = self.curves[0].by_age
        ages = by_age["age"].tolist()
        low = by_age[f"{column}_low"].tolist()
        high = by_age[f"{column}_high"].tolist()
        return [
            Series(f"{self.confidence:.0%} interval", ages, low, "band", high, colour=BLUE),
            Series("Observed", ages, by_age[column].tolist(), colour=BLUE),
        ]

    def _chart(self, title: str, y_label: str, series: list[Series], y_format: Format) -> Chart:
        if len(self.curves) > _MAX_LINES:
            title += f", last {_MAX_LINES} segments"
        return Chart(title, "Age", y_label, series, "count", y_format, from_zero=True)

"""What `lifetime curves` found, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.formulas.arrays import Floats
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Format, Grid, Result, Series, grid_of, whole

MOST_LINES = 10
_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 365, 1825, 3650)
_MOST_MILESTONES = 10


@dataclass(frozen=True, kw_only=True)
class Curve:
    """The shares are those at `last_age`, of the loans alive at the start of `first_age`."""

    segment: str
    first_age: int
    last_age: int
    most_at_risk: float
    defaults: float
    prepaid: float
    cumulative_pd: float
    cumulative_prepaid: float
    by_age: dict[str, Floats] = field(metadata=NOT_IN_JSON, repr=False)

    @classmethod
    def of(cls, segment: str, columns: dict[str, Floats]) -> "Curve":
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


@dataclass(frozen=True, kw_only=True)
class LifetimeCurvesResult(Result):
    method: str
    n: int
    late_entries: int | None = field(metadata=IF_SET)
    defaults: float
    prepaid: float
    confidence: float
    curves: list[Curve]

    def describe(self) -> list[Block]:
        facts = Facts.of_known(
            f"{self.method.title()} curves",
            [
                ("Rows", self.n, "count"),
                ("First seen after age 0", self.late_entries, "count"),
                ("Defaults", self.defaults, "count"),
                ("Prepaid", self.prepaid, "count"),
            ],
        )
        return [facts, self._milestones() if len(self.curves) == 1 else self._by_segment(), *self._charts()]

    def _milestones(self) -> Grid:
        by_age = self.curves[0].by_age
        ages = by_age["age"]
        step = next((step for step in _STEPS if len(ages) <= _MOST_MILESTONES * step), _STEPS[-1])
        keys = ("cumulative_pd", "cumulative_pd_low", "cumulative_pd_high", "cumulative_prepaid", "survival")
        heads = ("Cumulative PD", "Low", "High", "Prepaid", "Survival")
        rows = [
            [int(age), float(by_age["at_risk"][at]), *(float(by_age[key][at]) for key in keys)]
            for at, age in enumerate(ages)
            if age % step == 0 or age == ages[-1]
        ]
        caption = f"Low and high bound the cumulative PD at {self.confidence:.0%}."
        return Grid("By age", [("Age", "count"), ("At risk", "count"), *((h, "percent") for h in heads)], rows, caption)

    def _by_segment(self) -> Grid:
        return grid_of(
            "By segment",
            self.curves,
            {
                "segment": ("Segment", "text"),
                "first_age": ("First age", "count"),
                "last_age": ("Last age", "count"),
                "most_at_risk": ("Most at risk", "count"),
                "defaults": ("Defaults", "count"),
                "cumulative_pd": ("Cumulative PD", "percent"),
                "cumulative_prepaid": ("Prepaid", "percent"),
            },
            "The shares are at each curve's last age, so they cannot be compared across rows.",
        )

    def _charts(self) -> list[Block]:
        curves = self.curves[-MOST_LINES:]
        charts: list[Block] = []
        which = f", last {MOST_LINES} segments" if len(self.curves) > MOST_LINES else ""
        for key, title in (
            ("cumulative_pd", "Cumulative PD"),
            ("cumulative_prepaid", "Prepaid"),
            ("at_risk", "At risk"),
        ):
            series = [Series(each.segment, each.by_age["age"].tolist(), each.by_age[key].tolist()) for each in curves]
            if len(curves) == 1 and key != "at_risk":
                ages, values, low, high = (
                    curves[0].by_age[name].tolist() for name in ("age", key, f"{key}_low", f"{key}_high")
                )
                band = Series(f"{self.confidence:.0%} interval", ages, low, "band", high, colour=0)
                series = [band, Series("Observed", ages, values, colour=0)]
            if key != "cumulative_prepaid" or self.prepaid:
                form: Format = "count" if key == "at_risk" else "percent"
                label = "Loans" if key == "at_risk" else "Share of loans"
                charts.append(Chart(title + which, "Age", label, series, "count", form, from_zero=True))
        return charts

"""What `calibrate` finds, and how it is shown."""

import math
from dataclasses import dataclass, field

from baselcli.model import Model
from baselcli.results import (
    GREY,
    IF_SET,
    LIGHT_BLUE,
    NOT_IN_JSON,
    VERMILION,
    Block,
    Chart,
    Facts,
    Format,
    Grid,
    Result,
    Series,
    grid_of,
)

_MOST_LINES = 8


@dataclass(frozen=True, kw_only=True)
class GradeRow:
    grade: str
    below: float | None
    pd: float
    n: float
    mean_score: float | None = None
    defaults: float | None
    default_rate: float | None
    long_run_rate: float | None = field(default=None, metadata=IF_SET)
    prudent_pd: float | None


@dataclass(frozen=True)
class CohortRate:
    period: str
    n: float
    defaults: float
    default_rate: float


@dataclass(frozen=True, kw_only=True)
class YearRate:
    period: str
    cohorts: int
    n: float
    defaults: float
    default_rate: float
    by_grade: dict[str, float | None] | None = field(default=None, metadata=IF_SET)


@dataclass(frozen=True)
class YearLoss:
    """By year of default. `loss_rate` is the money lost over the exposure."""

    period: str
    n: float
    mean_actual: float
    mean_predicted: float
    loss_rate: float | None
    mean_downturn: float | None = field(default=None, metadata=IF_SET)


@dataclass(frozen=True, kw_only=True)
class Margin:
    """Each a share of the best estimate. A margin that was typed whole has no parts."""

    total: float
    a: float | None = None
    b: float | None = None
    c: float | None = None
    confidence: float | None = None


@dataclass(frozen=True, kw_only=True)
class CalibrationFigures:
    """The means are over the data: of the model as fitted, once moved, with the margin and floor too, and of the PDs
    that the grades carry."""

    n: int
    mean_before: float
    mean_calibrated: float
    mean_final: float | None = field(default=None, metadata=IF_SET)
    mean_grade_pd: float | None = field(default=None, metadata=IF_SET)
    shift: float | None = field(default=None, metadata=IF_SET)
    long_run_pd: float | None = field(default=None, metadata=IF_SET)
    margin: Margin | None = field(default=None, metadata=IF_SET)
    concentration_cv: float | None = field(default=None, metadata=IF_SET)
    grades: list[GradeRow] | None = field(default=None, metadata=IF_SET)
    years: list[YearRate] | None = field(default=None, metadata=IF_SET)
    cohorts: list[CohortRate] | None = field(default=None, metadata=IF_SET)
    scale: float | None = field(default=None, metadata=IF_SET)
    long_run_lgd: float | None = field(default=None, metadata=IF_SET)
    stressed_lgd: float | None = field(default=None, metadata=IF_SET)
    stressed_defaults: float | None = field(default=None, metadata=IF_SET)
    stressed_std_error: float | None = field(default=None, metadata=IF_SET)
    held_lgd: float | None = field(default=None, metadata=IF_SET)
    downturn_scale: float | None = field(default=None, metadata=IF_SET)
    downturn_add_on: float | None = field(default=None, metadata=IF_SET)
    downturn_lgd: float | None = field(default=None, metadata=IF_SET)
    reference_value: float | None = field(default=None, metadata=IF_SET)
    loss_years: list[YearLoss] | None = field(default=None, metadata=IF_SET)

    def grids(self) -> list[Grid]:
        scale: dict[str, tuple[str, Format]] = {
            "grade": ("Grade", "text"),
            "below": ("Below", "percent"),
            "pd": ("PD", "percent"),
            "n": ("Rows", "count"),
            "defaults": ("Defaults", "count"),
            "default_rate": ("Rate", "percent"),
            "long_run_rate": ("Long-run rate", "percent"),
            "prudent_pd": ("Pluto-Tasche PD", "percent"),
        }
        rates: dict[str, tuple[str, Format]] = {
            "period": ("Year", "text"),
            "cohorts": ("Cohorts", "count"),
            "n": ("Rows", "count"),
            "defaults": ("Defaults", "count"),
            "default_rate": ("Rate", "percent"),
        }
        losses: dict[str, tuple[str, Format]] = {
            "period": ("Year", "text"),
            "n": ("Defaults", "count"),
            "mean_actual": ("Realised LGD", "percent"),
            "mean_predicted": ("Predicted", "percent"),
            "mean_downturn": ("Downturn", "percent"),
            "loss_rate": ("Loss / exposure", "percent"),
        }
        by_grade: list[tuple[str, Format]] = [(each.grade, "percent") for each in self.grades or ()]
        graded_years = [(each.period, *each.by_grade.values()) for each in self.years or () if each.by_grade]
        return [
            grid_of(
                "Default rate by year", self.years or [], rates, "A year's rate is the mean of its cohorts' rates."
            ),
            Grid("Default rate by year and grade", [("Year", "text"), *by_grade], graded_years),
            grid_of("LGD by year of default", self.loss_years or [], losses),
            grid_of("Master scale", self.grades or [], scale),
        ]

    def summary(self) -> Facts:
        name, margin = "PD" if self.scale is None else "LGD", self.margin or Margin(total=0)
        at_confidence = f", at {100 * margin.confidence:g}%" if margin.confidence else ""
        return Facts.of_known(
            "Calibration",
            [
                ("Rows", self.n, "count"),
                (f"Mean {name} as fitted", self.mean_before, "percent"),
                ("Long-run default rate", self.long_run_pd, "percent"),
                ("Shift in log-odds", self.shift, "ratio"),
                ("Scale factor", self.scale, "ratio"),
                (f"Mean {name} calibrated", self.mean_calibrated, "percent"),
                ("Margin A: data and method", margin.a, "percent"),
                ("Margin B: changes", margin.b, "percent"),
                (f"Margin C: estimation error{at_confidence}", margin.c, "percent"),
                ("Margin of conservatism", margin.total or None, "percent"),
                ("With margin and floor" if name == "PD" else "With the margin", self.mean_final, "percent"),
                ("Mean PD of the grades", self.mean_grade_pd, "percent"),
                ("Stressed LGD", self.stressed_lgd, "percent"),
                ("Defaults behind it", self.stressed_defaults, "count"),
                ("Its standard error", self.stressed_std_error, "percent"),
                ("Mean LGD at the downturn values", self.held_lgd, "percent"),
                ("Downturn scale factor", self.downturn_scale, "ratio"),
                ("Downturn add-on", self.downturn_add_on, "percent"),
                ("Downturn LGD", self.downturn_lgd, "percent"),
                ("Reference value: the two worst years", self.reference_value, "percent"),
            ],
        )

    def charts(self) -> list[Chart]:
        return [*self._rate_charts(), *self._scale_charts(), *self._loss_charts()]

    def _rate_charts(self) -> list[Chart]:
        if not self.cohorts or self.long_run_pd is None:
            return []
        periods = [each.period for each in self.cohorts]
        series = [
            Series("Default rate", periods, [each.default_rate for each in self.cohorts], "bars", colour=LIGHT_BLUE),
            Series("Long-run rate", periods, [self.long_run_pd] * len(periods), "dashed", colour=VERMILION),
        ]
        charts = [Chart("Default rate by cohort", "", "Default rate", series, y_format="percent")]
        if years := [each for each in self.years or () if each.by_grade]:
            lines, step = [], math.ceil(len(self.grades or ()) / _MOST_LINES) or 1
            for grade in (self.grades or [])[::-step][::-1]:
                rates = {each.period: rate for each in years if (rate := (each.by_grade or {}).get(grade.grade))}
                lines.append(Series(grade.grade, list(rates), list(rates.values())))
            first = Series("", [each.period for each in years], [float("nan")] * len(years), "reference")
            charts.append(
                Chart(
                    "Default rate by year and grade" + (f", for one grade in {step}" if step > 1 else ""),
                    "",
                    "Default rate",
                    [first, *lines],
                    y_format="percent",
                    log_y=True,
                )
            )
        return charts

    def _scale_charts(self) -> list[Chart]:
        if not self.grades:
            return []
        seen = {each.grade: each.default_rate for each in self.grades if each.default_rate is not None}
        series = [
            Series(
                "Grade PD",
                [each.grade for each in self.grades],
                [each.pd for each in self.grades],
                "bars",
                colour=LIGHT_BLUE,
            ),
            Series("Default rate", list(seen), list(seen.values()), "points", colour=GREY),
        ]
        return [Chart("Master scale", "Grade", "PD", series, y_format="percent")]

    def _loss_charts(self) -> list[Chart]:
        if not self.loss_years:
            return []
        years = [each.period for each in self.loss_years]
        series = [
            Series("Realised", years, [each.mean_actual for each in self.loss_years], "bars", colour=LIGHT_BLUE),
            Series("Predicted", years, [each.mean_predicted for each in self.loss_years], "points", colour=GREY),
        ]
        if self.downturn_lgd is not None:
            by_year = [each.mean_downturn or self.downturn_lgd for each in self.loss_years]
            series.append(Series("Downturn LGD", years, by_year, "dashed", colour=VERMILION))
        return [Chart("LGD by year of default", "", "LGD", series, y_format="percent")]


@dataclass(frozen=True, kw_only=True)
class CalibrateResult(CalibrationFigures, Result):
    model: Model = field(metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        return [*self.grids(), self.summary(), *self.charts()]

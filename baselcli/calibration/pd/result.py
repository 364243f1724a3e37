"""The grades and the default rates that the calibration of a PD model finds, as records, tables and charts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from baselcli.results import GREY, IF_SET, LIGHT_BLUE, VERMILION, Chart, Format, Grid, Series, figure

_MAX_CHART_LINES = 8


@dataclass(frozen=True, kw_only=True)
class CalibratedGrade:
    """One grade of the master scale, with what the data says of it."""

    grade: str = figure("Grade", "text", "The grade's name.")
    below: float | None = figure("Below", "percent", "The grade's upper bound on the PD. The worst grade has none.")
    pd: float = figure("PD", "percent", "The PD that the grade carries.")
    n: float = figure("Rows", "count", "The number of rows in the grade.")
    mean_score: float | None = figure(
        "Mean score", "percent", "The mean of the calibrated PDs of the grade's rows.", default=None
    )
    defaults: float | None = figure("Defaults", "count", "The number of defaults in the grade.")
    default_rate: float | None = figure(
        "Rate", "percent", "The share of defaults among the grade's rows that have an outcome.", is_fraction=True
    )
    long_run_rate: float | None = figure(
        "Long-run rate", "percent", "The simple mean of the grade's default rates over the cohorts.", optional=True
    )
    prudent_pd: float | None = figure(
        "Pluto-Tasche PD", "percent", "The highest PD that the defaults of this grade and all worse ones allow."
    )


@dataclass(frozen=True)
class CohortDefaultRate:
    """The default rate of the loans that were observed from one date."""

    period: str = figure("Cohort", "text", "The period in which the cohort starts.")
    n: float = figure("Rows", "count", "The number of rows in the cohort.")
    defaults: float = figure("Defaults", "count", "The number of defaults in the cohort.")
    default_rate: float = figure("Rate", "percent", "The cohort's defaults over its rows.", is_fraction=True)


@dataclass(frozen=True, kw_only=True)
class YearDefaultRate:
    """The default rate of the cohorts that start in one calendar year."""

    period: str = figure("Year", "text", "The calendar year.")
    cohorts: int = figure("Cohorts", "count", "The number of cohorts that start in the year.")
    n: float = figure("Rows", "count", "The number of rows in those cohorts.")
    defaults: float = figure("Defaults", "count", "The number of defaults in those cohorts.")
    default_rate: float = figure("Rate", "percent", "The simple mean of those cohorts' rates.", is_fraction=True)
    by_grade: dict[str, float | None] | None = field(default=None, metadata=IF_SET)
    """The same rate for each grade. It is None for a grade that has no rows in the year."""


def master_scale_grid(grades: Sequence[CalibratedGrade]) -> Grid:
    names = ("grade", "below", "pd", "n", "defaults", "default_rate", "long_run_rate", "prudent_pd")
    return Grid.of("Master scale", grades, *names)


def year_rate_grid(years: Sequence[YearDefaultRate]) -> Grid:
    return Grid.of("Default rate by year", years, caption="A year's rate is the mean of its cohorts' rates.")


def grade_year_grid(years: Sequence[YearDefaultRate], grades: Sequence[CalibratedGrade]) -> Grid:
    """Return the default rates with a row for each year and a column for each grade."""
    columns: list[tuple[str, Format]] = [("Year", "text")]
    columns += [(grade.grade, "percent") for grade in grades]
    rows = [(year.period, *year.by_grade.values()) for year in years if year.by_grade]
    return Grid("Default rate by year and grade", columns, rows)


def cohort_chart(cohorts: Sequence[CohortDefaultRate], long_run_rate: float) -> Chart:
    """Draw each cohort's default rate against the long-run rate."""
    periods = [cohort.period for cohort in cohorts]
    series = [
        Series("Default rate", periods, [cohort.default_rate for cohort in cohorts], "bars", colour=LIGHT_BLUE),
        Series("Long-run rate", periods, [long_run_rate] * len(periods), "dashed", colour=VERMILION),
    ]
    return Chart("Default rate by cohort", "", "Default rate", series, y_format="percent")


def grade_year_chart(years: Sequence[YearDefaultRate], grades: Sequence[CalibratedGrade]) -> Chart:
    """Draw each grade's default rate over the years. Of many grades, only some are drawn, and always the worst."""
    step = math.ceil(len(grades) / _MAX_CHART_LINES) or 1
    # This series draws nothing. It puts all the years on the axis, in their order.
    series = [Series("", [year.period for year in years], [math.nan] * len(years), "reference")]
    for grade in reversed(grades[::-step]):
        rates = _rates_above_zero(years, grade.grade)
        series.append(Series(grade.grade, list(rates), list(rates.values())))
    title = "Default rate by year and grade"
    if step > 1:
        title += f", for one grade in {step}"
    return Chart(title, "", "Default rate", series, y_format="percent", log_y=True)


def _rates_above_zero(years: Sequence[YearDefaultRate], grade: str) -> dict[str, float]:
    """Return a grade's default rate by year, without the years that a logarithmic axis cannot show."""
    rates = {year.period: year.by_grade.get(grade) for year in years if year.by_grade}
    return {period: rate for period, rate in rates.items() if rate}


def master_scale_chart(grades: Sequence[CalibratedGrade]) -> Chart:
    """Draw each grade's PD against its default rate."""
    names = [grade.grade for grade in grades]
    rates = {grade.grade: grade.default_rate for grade in grades if grade.default_rate is not None}
    series = [
        Series("Grade PD", names, [grade.pd for grade in grades], "bars", colour=LIGHT_BLUE),
        Series("Default rate", list(rates), list(rates.values()), "points", colour=GREY),
    ]
    return Chart("Master scale", "Grade", "PD", series, y_format="percent")

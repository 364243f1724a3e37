"""What `calibrate` finds, and how it is shown. An EAD model's result, in `ead/result.py`, adds to this one."""

from dataclasses import dataclass, field

from baselcli.calibration.lgd.result import YearLgd, lgd_year_chart, lgd_year_grid
from baselcli.calibration.margin import MarginOfConservatism
from baselcli.calibration.pd.result import (
    CalibratedGrade,
    CohortDefaultRate,
    YearDefaultRate,
    cohort_chart,
    grade_year_chart,
    grade_year_grid,
    master_scale_chart,
    master_scale_grid,
    year_rate_grid,
)
from baselcli.model import Model
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Grid, Result, figure, figures_of

STRESSED_EVIDENCE = ("stressed_defaults", "stressed_std_error", "stressed_margin.total")
"""The figures that a summary shows after the stressed LGD or CCF."""


@dataclass(frozen=True, kw_only=True)
class CalibrationFigures:
    """The figures of a calibration, which the model file records too. Each mean is over the rows of the data."""

    n: int = figure("Rows", "count", "The number of rows over which the means are taken.")
    mean_before: float = figure("Mean as fitted", "percent", "The mean prediction without any calibration.")
    mean_calibrated: float = figure(
        "Mean calibrated", "percent", "The mean prediction at the long-run level, before the margin."
    )
    mean_final: float | None = figure(
        "With the margin", "percent", "The mean prediction with the margin and, for a PD, the floor.", optional=True
    )
    mean_grade_pd: float | None = figure(
        "Mean PD of the grades", "percent", "The mean of the PDs that the rows' grades carry.", optional=True
    )
    shift: float | None = figure(
        "Shift in log-odds", "ratio", "The amount that is added to every loan's log-odds of default.", optional=True
    )
    long_run_pd: float | None = figure(
        "Long-run default rate", "percent", "The simple mean of the cohorts' default rates.", optional=True
    )
    margin: MarginOfConservatism | None = field(default=None, metadata=IF_SET)
    concentration_cv: float | None = figure(
        "Concentration", "ratio", "The coefficient of variation of the grades' shares of the rows.", optional=True
    )
    grades: list[CalibratedGrade] | None = field(default=None, metadata=IF_SET)
    years: list[YearDefaultRate] | None = field(default=None, metadata=IF_SET)
    cohorts: list[CohortDefaultRate] | None = field(default=None, metadata=IF_SET)
    scale: float | None = figure(
        "Scale factor",
        "ratio",
        "The multiplier of each LGD or drawdown that gives the long-run level with its margin.",
        optional=True,
    )
    long_run_lgd: float | None = figure(
        "Long-run LGD", "percent", "The mean realised LGD, or the one that was typed.", optional=True
    )
    stressed_lgd: float | None = figure(
        "Stressed LGD", "percent", "The mean realised LGD in the downturn, or the one that was typed.", optional=True
    )
    stressed_defaults: float | None = figure(
        "Defaults behind it", "count", "The number of defaults that meet --downturn-when.", optional=True
    )
    stressed_std_error: float | None = figure(
        "Its standard error", "percent", "The standard error of the stressed LGD or CCF.", optional=True
    )
    stressed_margin: MarginOfConservatism | None = field(default=None, metadata=IF_SET)
    """The margin of the stressed LGD or CCF, if its part C comes from its own standard error."""
    held_lgd: float | None = figure(
        "Mean LGD at the downturn values",
        "percent",
        "The calibrated model's mean LGD with its drivers held at --downturn-value, before the margin.",
        optional=True,
    )
    downturn_scale: float | None = figure(
        "Downturn scale factor",
        "ratio",
        "The multiplier that takes the place of `scale` in the downturn estimate.",
        optional=True,
    )
    downturn_add_on: float | None = figure(
        "Downturn add-on", "percent", "The amount that is added to each downturn LGD.", optional=True
    )
    downturn_lgd: float | None = figure(
        "Downturn LGD", "percent", "The mean downturn LGD, before the margin.", optional=True
    )
    downturn_final: float | None = figure(
        "Downturn with the margin",
        "percent",
        "The mean downturn LGD, or the downturn CCF, that `score` applies. It includes the margin.",
        optional=True,
    )
    reference_value: float | None = figure(
        "Reference value: the two worst years",
        "percent",
        "The mean realised LGD of the two years that lost the greatest share of their exposure.",
        optional=True,
    )
    loss_years: list[YearLgd] | None = field(default=None, metadata=IF_SET)

    def grids(self) -> list[Grid]:
        grades = self.grades or []
        years = self.years or []
        return [
            year_rate_grid(years),
            grade_year_grid(years, grades),
            lgd_year_grid(self.loss_years or []),
            master_scale_grid(grades),
        ]

    def summary(self) -> Facts:
        """Return the figures in the order of the steps: the long-run level, the margin, and then the downturn."""
        level = ["n", "mean_before", "long_run_pd", "shift", "scale", "mean_calibrated"]
        final = [*self._margin_names(), "mean_final", "mean_grade_pd"]
        stressed = ["stressed_lgd", *STRESSED_EVIDENCE]
        downturn = [
            "held_lgd",
            "downturn_scale",
            "downturn_add_on",
            "downturn_lgd",
            "downturn_final",
            "reference_value",
        ]
        return Facts.of("Calibration", self, *level, *final, *stressed, *downturn, labels=self._summary_labels())

    def _margin_names(self) -> list[str]:
        """Return the names of the margin's parts and, unless it is 0, of its total."""
        parts = ["margin.a", "margin.b", "margin.c"]
        return [*parts, "margin.total"] if self.margin and self.margin.total else parts

    def _summary_labels(self) -> dict[str, str]:
        """Return the labels that name the kind of model, or the margin's confidence."""
        estimate = "PD" if self.scale is None else "LGD"
        labels = {"mean_before": f"Mean {estimate} as fitted", "mean_calibrated": f"Mean {estimate} calibrated"}
        if self.scale is None:
            labels["mean_final"] = "With margin and floor"
        if self.margin and self.margin.confidence:
            part_c = figures_of(MarginOfConservatism)["c"].label
            labels["margin.c"] = f"{part_c}, at {100 * self.margin.confidence:g}%"
        return labels | self._downturn_labels("LGD")

    def _downturn_labels(self, level_name: str) -> dict[str, str]:
        """Return the labels by which "Downturn LGD" or "Downturn CCF" is always the figure that `score` applies."""
        if self.downturn_final is None:
            return {}
        return {
            "stressed_margin.total": "Its own margin",
            f"downturn_{level_name.lower()}": "Downturn before the margin",
            "downturn_final": f"Downturn {level_name}, with the margin",
        }

    def charts(self) -> list[Chart]:
        charts = []
        if self.cohorts and self.long_run_pd is not None:
            charts.append(cohort_chart(self.cohorts, self.long_run_pd))
            if graded_years := [year for year in self.years or () if year.by_grade]:
                charts.append(grade_year_chart(graded_years, self.grades or []))
        if self.grades:
            charts.append(master_scale_chart(self.grades))
        if self.loss_years:
            charts.append(lgd_year_chart(self.loss_years, self.downturn_lgd))
        return charts


@dataclass(frozen=True, kw_only=True)
class CalibrateResult(CalibrationFigures, Result):
    """The calibrated model, with the figures of its calibration."""

    model: Model = field(metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        return [*self.grids(), self.summary(), *self.charts()]

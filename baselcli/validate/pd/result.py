"""What `validate pd` finds, and how it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from baselcli.model import PdCutoff, cutoff_blocks
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Format, Grid, figure, figures_of
from baselcli.validate.pd.charts import grade_chart, power_and_roc_charts, segment_auc_charts, segment_level_charts
from baselcli.validate.pd.records import GradeTest, PdSegment, PowerCurve, ScoreBucket
from baselcli.validate.pipeline.result import LIGHTS_STAND_ALONE, ValidationResult


@dataclass(frozen=True, kw_only=True)
class ValidatePdResult(ValidationResult):
    """PDs or scores, tested against defaults. Without a PD or a grade's PD, the figures of calibration are None."""

    defaults: float = figure("Defaults", "count", "The number of defaults, or their total weight.")
    default_rate: float = figure("Default rate", "percent", "The defaults over the rows.", is_fraction=True)
    mean_pd: float | None = figure("Mean PD", "percent", "The mean predicted PD.", is_fraction=True)
    mean_grade_pd: float | None = figure(
        "Mean PD of the grades", "percent", "The mean of the PDs that the loans' grades carry.", optional=True
    )
    auc: float | None = figure(
        "AUC",
        "ratio",
        "The area under the ROC curve: the chance that a default is ranked riskier than a non-default.",
        is_fraction=True,
    )
    auc_std_error: float | None = figure(
        "AUC standard error (DeLong)", "ratio", "DeLong's standard error of the AUC, allowing for dependent rows."
    )
    auc_light: str | None = figure("AUC light", "text", "The traffic light of the AUC by its thresholds alone.")
    gini: float | None = figure("Gini", "ratio", "The accuracy ratio, which is twice the AUC less 1.", is_fraction=True)
    ks: float | None = figure(
        "K-S, exact",
        "ks",
        "The Kolmogorov-Smirnov statistic: the widest gap between the cumulative shares of defaults and non-defaults.",
        is_fraction=True,
    )
    ks_at_pd: float | None = figure("K-S reached at", "number", "The PD or score at which that gap is widest.")
    bucket_ks: float | None = figure(
        "K-S, by bucket", "ks", "The widest such gap at the end of a bucket.", is_fraction=True
    )
    top_capture: float | None = figure(
        "Defaults in the top 10%", "percent", "The share of all defaults that is in the riskiest tenth of the rows."
    )
    top_non_defaults: float | None = figure(
        "Non-defaults in the top 10%", "percent", "The share of all non-defaults that is in the riskiest tenth."
    )
    cier: float | None = figure(
        "CIER",
        "ratio",
        "The conditional information entropy ratio: the share of the entropy of default that the buckets remove.",
        is_fraction=True,
    )
    brier: float | None = figure(
        "Brier score", "number", "The mean squared difference between the PD and the default flag.", is_fraction=True
    )
    cutoff: float = figure("Cut-off", "percent", "A PD from this value up counts as a predicted default.")
    type_1_error: float | None = figure(
        "Type I error (false positives)",
        "percent",
        "The share of non-defaults that are predicted to default. Morrison calls this Type I.",
    )
    type_2_error: float | None = figure(
        "Type II error (false negatives)",
        "percent",
        "The share of defaults that are not predicted to default. Morrison calls this Type II.",
    )
    error_rate: float | None = figure("Error rate", "percent", "The share of all rows with an error of either type.")
    concentration_cv: float | None = figure(
        "Concentration (CV)", "ratio", "The ECB's coefficient of variation of the grades' shares of the rows."
    )
    herfindahl: float | None = figure(
        "Herfindahl index of grades", "ratio", "The ECB's Herfindahl index: 0 for equal grades, 1 if one has all rows."
    )
    buckets: list[ScoreBucket]
    """The buckets of the score, riskiest first."""
    grades: list[GradeTest]
    segments: list[PdSegment] | None = field(default=None, metadata=IF_SET)
    periods: list[PdSegment] | None = field(default=None, metadata=IF_SET)
    cutoffs: list[PdCutoff] | None = field(default=None, metadata=IF_SET)
    curve: PowerCurve = field(metadata=NOT_IN_JSON, repr=False)

    @property
    def _score_format(self) -> Format:
        """A PD is shown as a percentage, and any other score as a plain number."""
        return "number" if self.mean_pd is None else "percent"

    @property
    def _grade_heading(self) -> str:
        """Without grades, the buckets stand in for them."""
        return "Bucket" if self.concentration_cv is None else "Grade"

    def summary(self) -> Facts:
        figures = figures_of(type(self))
        errors = ("type_1_error", "type_2_error")
        return Facts.of(
            "PD validation",
            self,
            "n",
            "defaults",
            "design_effect",
            "default_rate",
            "mean_pd",
            "mean_grade_pd",
            "auc",
            "auc_std_error",
            "auc_light",
            "gini",
            "ks",
            "bucket_ks",
            "top_capture",
            "top_non_defaults",
            "brier",
            "cier",
            *errors,
            "herfindahl",
            "shown_verdict",
            labels={name: f"{figures[name].label} at {100 * self.cutoff:g}%" for name in errors},
        )

    def bucket_grid(self) -> Grid:
        grid = Grid.of("Buckets, riskiest first", self.buckets)
        figures = figures_of(ScoreBucket)
        score_labels = (figures["min_pd"].label, figures["max_pd"].label)
        columns = [(label, self._score_format if label in score_labels else form) for label, form in grid.columns]
        return replace(grid, columns=columns)

    def grade_grid(self) -> Grid:
        columns = ["grade", "n", "defaults", "default_rate", "pd"]
        if self.mean_grade_pd is not None and self.mean_pd is not None:
            columns.append("mean_score")
        columns += ["binomial_p", "jeffreys_p", "one_factor_p", "light", "direction"]
        rule = "Amber if Jeffreys rejects that the PD is high enough; red if the one-factor test does too."
        if "multi_year" in self.tests:
            rule = "The p-values take the sample as one year. The light is that of the mean over its years."
        return Grid.of(
            f"Calibration by {self._grade_heading.lower()}",
            self.grades,
            *columns,
            labels={"grade": self._grade_heading},
            caption=f"{rule} {LIGHTS_STAND_ALONE}",
        )

    def ranking_charts(self) -> list[Chart]:
        if self.auc is None:
            return []
        return power_and_roc_charts(self.curve, self.n, self.defaults, auc=self.auc, ks=self.ks or 0)

    def calibration_charts(self) -> list[Chart]:
        return [grade_chart(self._grade_heading, self.grades)] if self.grades else []

    def _opening_blocks(self) -> list[Block]:
        cutoffs = cutoff_blocks("Cut-offs", self.cutoffs or [], self._score_format)
        return [self.bucket_grid(), *cutoffs, self.grade_grid()]

    def _group_grid(self, heading: str, groups: Sequence[Any]) -> Grid:
        return Grid.of(
            f"By {heading.lower()}",
            groups,
            "segment",
            "n",
            "defaults",
            "default_rate",
            "mean_pd",
            "mean_grade_pd",
            "auc",
            "ks",
            "jeffreys_p",
            "shown_verdict",
            "direction",
            labels={"segment": heading},
            caption=LIGHTS_STAND_ALONE,
        )

    def _group_charts(self, title_ending: str, groups: Sequence[Any]) -> list[Chart]:
        return [
            *segment_level_charts(f"Predicted against observed {title_ending}", groups),
            *segment_auc_charts(f"Ranking {title_ending}", groups),
        ]

"""What `validate pd` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.model import PdCutoff, cutoff_blocks
from baselcli.results import (
    BLUE,
    GREY,
    IF_SET,
    LIGHT_BLUE,
    NOT_IN_JSON,
    Block,
    Chart,
    Facts,
    Format,
    Grid,
    Result,
    Series,
    grid_of,
    tests_grid,
)
from baselcli.validate.pd.ranking import PowerCurve, ScoreBucket
from baselcli.validate.pipeline.charts import estimate_charts
from baselcli.validate.verdicts.findings import NOT_ASSESSED, Finding, verdict_blocks

_OWN_LIGHTS = "Each light stands alone; the verdict allows for their number."


@dataclass(frozen=True, kw_only=True)
class GradeTest:
    """`pd` is the one that the grade carries, or else its `mean_score`. `rate_interval` is Jeffreys' at 90%."""

    grade: str
    n: float
    defaults: float
    default_rate: float
    pd: float
    mean_score: float
    binomial_p: float | None
    one_factor_p: float | None
    jeffreys_p: float | None
    light: str | None
    direction: str | None
    rate_interval: tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class PdSegment:
    segment: str
    n: float
    defaults: float
    default_rate: float
    mean_pd: float | None
    mean_grade_pd: float | None = field(metadata=IF_SET)
    auc: float | None
    auc_std_error: float | None
    ks: float | None
    jeffreys_p: float | None
    verdict: str | None
    direction: str | None
    reasons: list[str]
    rate_interval: tuple[float, float] | None

    @property
    def shown_verdict(self) -> str:
        return self.verdict or NOT_ASSESSED


@dataclass(frozen=True, kw_only=True)
class ValidatePdResult(Result):
    """Type I is a false positive and Type II a false negative, as Morrison has them; each is a share of its class."""

    verdict: str | None
    reasons: list[str]
    findings: list[Finding] = field(metadata=NOT_IN_JSON, repr=False)
    direction: str | None
    """Of the PD over the whole sample: too low, prudent, too high, or None where chance explains the gap."""
    n: float
    defaults: float
    default_rate: float
    mean_pd: float | None
    mean_grade_pd: float | None = field(metadata=IF_SET)
    design_effect: float | None = field(metadata=IF_SET)
    auc: float | None
    auc_std_error: float | None
    auc_light: str | None
    gini: float | None
    ks: float | None
    ks_at_pd: float | None
    bucket_ks: float | None
    top_capture: float | None
    top_non_defaults: float | None
    cier: float | None
    brier: float | None
    cutoff: float
    type_1_error: float | None
    type_2_error: float | None
    error_rate: float | None
    concentration_cv: float | None
    herfindahl: float | None
    tests: dict[str, HypothesisTest]
    buckets: list[ScoreBucket]
    grades: list[GradeTest]
    segments: list[PdSegment] | None = field(default=None, metadata=IF_SET)
    periods: list[PdSegment] | None = field(default=None, metadata=IF_SET)
    cutoffs: list[PdCutoff] | None = field(default=None, metadata=IF_SET)
    curve: PowerCurve = field(metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        return [
            self.bucket_grid(),
            *cutoff_blocks("Cut-offs", self.cutoffs or [], "number" if self.mean_pd is None else "percent"),
            self.grade_grid(),
            tests_grid("Tests on the whole sample", list(self.tests.values())),
            self.segment_grid(),
            self.period_grid(),
            self.summary(),
            *verdict_blocks(self.verdict, self.reasons),
            *self.ranking_charts(),
            *self.calibration_charts(),
            *self.segment_charts(),
            *self.period_charts(),
        ]

    @property
    def _group(self) -> str:
        return "Bucket" if self.concentration_cv is None else "Grade"

    def bucket_grid(self) -> Grid:
        score: Format = "number" if self.mean_pd is None else "percent"
        return grid_of(
            "Buckets, riskiest first",
            self.buckets,
            {
                "bucket": ("Bucket", "count"),
                "min_pd": ("Min PD", score),
                "max_pd": ("Max PD", score),
                "defaults": ("Defaults", "count"),
                "non_defaults": ("Non-defaults", "count"),
                "cum_defaults": ("Cum. defaults", "percent"),
                "cum_non_defaults": ("Cum. non-defaults", "percent"),
                "difference": ("Gap", "ks"),
            },
        )

    def grade_grid(self) -> Grid:
        columns: dict[str, tuple[str, Format]] = {
            "grade": (self._group, "text"),
            "n": ("Rows", "count"),
            "defaults": ("Defaults", "count"),
            "default_rate": ("Rate", "percent"),
            "pd": ("PD", "percent"),
            "mean_score": ("Mean score", "percent"),
            "binomial_p": ("Binomial p", "p_value"),
            "jeffreys_p": ("Jeffreys p", "p_value"),
            "one_factor_p": ("One-factor p", "p_value"),
            "light": ("Light", "text"),
            "direction": ("PD is", "text"),
        }
        if self.mean_grade_pd is None:
            del columns["mean_score"]
        rule = "Amber if Jeffreys rejects that the PD is high enough; red if the one-factor test does too."
        return grid_of(f"Calibration by {self._group.lower()}", self.grades, columns, f"{rule} {_OWN_LIGHTS}")

    def segment_grid(self) -> Grid:
        return self._group_grid("Segment", self.segments or [])

    def period_grid(self) -> Grid:
        return self._group_grid("Period", self.periods or [])

    def _group_grid(self, heading: str, groups: list[PdSegment]) -> Grid:
        columns: dict[str, tuple[str, Format]] = {
            "segment": (heading, "text"),
            "n": ("Rows", "count"),
            "defaults": ("Defaults", "count"),
            "default_rate": ("Rate", "percent"),
            "mean_pd": ("Mean PD", "percent"),
            "mean_grade_pd": ("Grades' PD", "percent"),
            "auc": ("AUC", "ratio"),
            "ks": ("K-S", "ks"),
            "jeffreys_p": ("Jeffreys p", "p_value"),
            "shown_verdict": ("Light", "text"),
            "direction": ("PD is", "text"),
        }
        return grid_of(f"By {heading.lower()}", groups, columns, _OWN_LIGHTS)

    def summary(self) -> Facts:
        return Facts.of_known(
            "PD validation",
            [
                ("Rows", self.n, "count"),
                ("Defaults", self.defaults, "count"),
                ("Design effect", self.design_effect, "fixed"),
                ("Default rate", self.default_rate, "percent"),
                ("Mean PD", self.mean_pd, "percent"),
                ("Mean PD of the grades", self.mean_grade_pd, "percent"),
                ("AUC", self.auc, "ratio"),
                ("AUC standard error (DeLong)", self.auc_std_error, "ratio"),
                ("AUC light", self.auc_light, "text"),
                ("Gini", self.gini, "ratio"),
                ("K-S, exact", self.ks, "ks"),
                ("K-S, by bucket", self.bucket_ks, "ks"),
                ("Defaults in the top 10%", self.top_capture, "percent"),
                ("Non-defaults in the top 10%", self.top_non_defaults, "percent"),
                ("Brier score", self.brier, "number"),
                ("CIER", self.cier, "ratio"),
                (f"Type I error (false positives) at {100 * self.cutoff:g}%", self.type_1_error, "percent"),
                (f"Type II error (false negatives) at {100 * self.cutoff:g}%", self.type_2_error, "percent"),
                ("Herfindahl index of grades", self.herfindahl, "ratio"),
                ("Verdict", self.verdict or NOT_ASSESSED, "text"),
            ],
        )

    def ranking_charts(self) -> list[Chart]:
        if self.auc is None:
            return []
        rows, defaults = self.curve
        share, bad = (rows / self.n).tolist(), (defaults / self.defaults).tolist()
        good = ((rows - defaults) / (self.n - self.defaults)).tolist()
        random = Series("Random", [0, 1], [0, 1], "reference")
        power = [
            Series("Perfect model", [0, self.default_rate, 1], [0, 1, 1], "dashed", colour=GREY),
            Series("Defaults", share, bad, colour=BLUE),
            Series("Non-defaults", share, good, colour=LIGHT_BLUE),
            random,
        ]
        title = f"Power curve (CAP): K-S {100 * (self.ks or 0):.1f}, Gini {self.gini:.3f}"
        roc = [Series("Model", good, bad), random]
        return [
            Chart(title, "Accounts, riskiest first", "Share found", power, "percent", "percent"),
            Chart(
                f"ROC curve: AUC {self.auc:.3f}", "Non-defaults flagged", "Defaults flagged", roc, "percent", "percent"
            ),
        ]

    def calibration_charts(self) -> list[Chart]:
        if not self.grades:
            return []
        names, pds = [each.grade for each in self.grades], [each.pd for each in self.grades]
        rates, intervals = [each.default_rate for each in self.grades], [each.rate_interval for each in self.grades]
        return [_rate_chart(f"Calibration by {self._group.lower()}", self._group, names, pds, rates, intervals)]

    def segment_charts(self) -> list[Chart]:
        return _group_charts("by segment", self.segments or [])

    def period_charts(self) -> list[Chart]:
        return _group_charts("over time", self.periods or [])


def _group_charts(how: str, groups: list[PdSegment]) -> list[Chart]:
    charts = []
    if intervals := [each.rate_interval for each in groups if each.rate_interval]:
        names, rates = [each.segment for each in groups], [each.default_rate for each in groups]
        pds = [each.mean_grade_pd or each.mean_pd or 0 for each in groups]
        charts.append(_rate_chart(f"Predicted against observed {how}", "", names, pds, rates, intervals))
    aucs = {each.segment: (each.auc, each.auc_std_error) for each in groups if each.auc and each.auc_std_error}
    return charts + estimate_charts(f"Ranking {how}", "AUC", aucs)


def _rate_chart(
    title: str,
    x_label: str,
    names: list[str],
    pds: list[float],
    rates: list[float],
    intervals: list[tuple[float, float]],
) -> Chart:
    low, high = zip(*intervals, strict=True)
    series = [
        Series("PD", names, pds, "bars", colour=LIGHT_BLUE),
        Series("", names, low, "interval", high, colour=GREY),
        Series("Default rate, with its 90% interval", names, rates, "points", colour=GREY),
    ]
    return Chart(title, x_label, "Default rate", series, y_format="percent")

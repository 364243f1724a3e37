"""What `validate ead` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.results import (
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
from baselcli.validate.pipeline.charts import estimate_charts, with_intervals
from baselcli.validate.verdicts.findings import NOT_ASSESSED, Finding, verdict_blocks


@dataclass(frozen=True, kw_only=True)
class EadGroup:
    """The means are conversion factors in a bucket, and amounts in a band of utilisation, a segment or a period."""

    segment: str
    n: float
    mean_predicted: float
    mean_actual: float
    std_error: float | None
    back_test_p: float | None
    light: str | None
    direction: str | None
    gauc: float | None = field(default=None, metadata=IF_SET)
    gauc_std_error: float | None = field(default=None, metadata=IF_SET)


@dataclass(frozen=True, kw_only=True)
class ValidateEadResult(Result):
    """`bias` is the predicted total over the realised, less 1; `rmse` and `mad` are amounts. The figures from `n_ccf`
    on are of the conversion factors of the rows below a utilisation of `switch_at`."""

    verdict: str | None
    reasons: list[str]
    findings: list[Finding] = field(metadata=NOT_IN_JSON, repr=False)
    direction: str | None
    """Of the EAD over the whole sample: too low, prudent, too high, or None where chance explains the gap."""
    n: float
    design_effect: float | None = field(metadata=IF_SET)
    total_drawn: float
    total_actual: float
    total_predicted: float
    total_downturn: float | None = field(metadata=IF_SET)
    bias: float | None
    rmse: float
    mad: float
    switch_at: float
    n_ccf: float
    mean_actual_ccf: float | None
    mean_predicted_ccf: float | None
    spearman: float | None
    gauc: float | None
    gauc_std_error: float | None
    gauc_by_decile: float | None = field(metadata=IF_SET)
    tests: dict[str, HypothesisTest]
    buckets: list[EadGroup]
    by_utilisation: list[EadGroup]
    segments: list[EadGroup] | None = field(default=None, metadata=IF_SET)
    periods: list[EadGroup] | None = field(default=None, metadata=IF_SET)

    def describe(self) -> list[Block]:
        return [
            self.bucket_grid(),
            self.utilisation_grid(),
            tests_grid("Tests on the whole sample", list(self.tests.values())),
            self.segment_grid(),
            self.period_grid(),
            self.summary(),
            *verdict_blocks(self.verdict, self.reasons),
            *self.calibration_charts(),
            *self.segment_charts(),
            *self.period_charts(),
        ]

    def bucket_grid(self) -> Grid:
        return _group_grid("Conversion factors, lowest prediction first", "Bucket", self.buckets, "percent")

    def utilisation_grid(self) -> Grid:
        return _group_grid("Mean EAD by utilisation", "Utilisation", self.by_utilisation, "money")

    def segment_grid(self) -> Grid:
        return _group_grid("Mean EAD by segment", "Segment", self.segments or [], "money")

    def period_grid(self) -> Grid:
        return _group_grid("Mean EAD by period", "Period", self.periods or [], "money")

    def summary(self) -> Facts:
        return Facts.of_known(
            "EAD validation",
            [
                ("Rows", self.n, "count"),
                ("Design effect", self.design_effect, "fixed"),
                ("Drawn", self.total_drawn, "money"),
                ("Realised EAD", self.total_actual, "money"),
                ("Predicted EAD", self.total_predicted, "money"),
                ("Downturn EAD", self.total_downturn, "money"),
                ("Bias of the total", self.bias, "percent"),
                ("RMSE", self.rmse, "money"),
                ("MAD", self.mad, "money"),
                (f"Rows below a utilisation of {100 * self.switch_at:g}%", self.n_ccf, "count"),
                ("Their mean realised CCF", self.mean_actual_ccf, "percent"),
                ("Their mean predicted CCF", self.mean_predicted_ccf, "percent"),
                ("Rank correlation (Spearman)", self.spearman, "ratio"),
                ("Generalised AUC", self.gauc, "ratio"),
                ("Generalised AUC over deciles", self.gauc_by_decile, "ratio"),
                ("Verdict", self.verdict or NOT_ASSESSED, "text"),
            ],
        )

    def calibration_charts(self) -> list[Chart]:
        return [
            *_group_charts("Realised against predicted CCF", "Bucket of the prediction", self.buckets, "percent"),
            *_group_charts("Realised against predicted EAD", "Utilisation", self.by_utilisation, "money"),
        ]

    def segment_charts(self) -> list[Chart]:
        return _level_and_ranking_charts("by segment", self.segments or [])

    def period_charts(self) -> list[Chart]:
        return _level_and_ranking_charts("over time", self.periods or [])


def _group_grid(title: str, heading: str, groups: list[EadGroup], form: Format) -> Grid:
    columns: dict[str, tuple[str, Format]] = {
        "segment": (heading, "text"),
        "n": ("Rows", "count"),
        "mean_predicted": ("Predicted", form),
        "mean_actual": ("Realised", form),
        "gauc": ("gAUC", "ratio"),
        "back_test_p": ("Back-test p", "p_value"),
        "light": ("Light", "text"),
        "direction": ("Prediction is", "text"),
    }
    return grid_of(title, groups, columns, "Each light stands alone; the verdict allows for their number.")


def _group_charts(title: str, x_label: str, groups: list[EadGroup], form: Format) -> list[Chart]:
    realised = {each.segment: (each.mean_actual, each.std_error or 0) for each in groups}
    series = [
        Series("Predicted", list(realised), [each.mean_predicted for each in groups], "bars", colour=LIGHT_BLUE),
        *with_intervals("Realised, with its 90% interval", realised),
    ]
    y_label = "Mean EAD" if form == "money" else "Conversion factor"
    return [Chart(title, x_label, y_label, series, y_format=form)] if groups else []


def _level_and_ranking_charts(how: str, groups: list[EadGroup]) -> list[Chart]:
    gaucs = {each.segment: (each.gauc, each.gauc_std_error) for each in groups if each.gauc and each.gauc_std_error}
    return [
        *_group_charts(f"Predicted against realised {how}", "", groups, "money"),
        *estimate_charts(f"Ranking {how}", "Generalised AUC", gaucs),
    ]

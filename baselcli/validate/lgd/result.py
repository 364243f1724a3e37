"""What `validate lgd` finds, and how it is shown."""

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
class LgdGroup:
    """A bucket of predictions, lowest first, or a segment."""

    segment: str
    n: float
    mean_predicted: float
    mean_actual: float
    std_error: float | None
    back_test_p: float | None
    light: str | None
    direction: str | None
    mse: float | None = field(default=None, metadata=IF_SET)
    gauc: float | None = field(default=None, metadata=IF_SET)
    gauc_std_error: float | None = field(default=None, metadata=IF_SET)


@dataclass(frozen=True, kw_only=True)
class ValidateLgdResult(Result):
    """All on the scale of fractions. `bias` is predicted less actual; `mape` leaves out the `zero_lgds`."""

    verdict: str | None
    reasons: list[str]
    findings: list[Finding] = field(metadata=NOT_IN_JSON, repr=False)
    direction: str | None
    """Of the LGD over the whole sample: too low, prudent, too high, or None where chance explains the gap."""
    n: float
    design_effect: float | None = field(metadata=IF_SET)
    mean_actual: float
    mean_predicted: float
    mean_downturn: float | None = field(metadata=IF_SET)
    bias: float
    mse: float | None
    rmse: float | None
    mad: float
    mape: float | None
    zero_lgds: float
    spearman: float | None
    gauc: float | None
    gauc_std_error: float | None
    gauc_by_decile: float | None = field(metadata=IF_SET)
    clar: float
    loss_capture: float | None
    weighted: dict[str, float | None] | None = field(metadata=IF_SET)
    tests: dict[str, HypothesisTest]
    buckets: list[LgdGroup]
    segments: list[LgdGroup] | None = field(default=None, metadata=IF_SET)
    periods: list[LgdGroup] | None = field(default=None, metadata=IF_SET)

    def describe(self) -> list[Block]:
        return [
            self.bucket_grid(),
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
        return _group_grid("Predicted against actual, lowest first", "Bucket", self.buckets)

    def segment_grid(self) -> Grid:
        return _group_grid("By segment", "Segment", self.segments or [])

    def period_grid(self) -> Grid:
        return _group_grid("By period", "Period", self.periods or [])

    def summary(self) -> Facts:
        weighted = self.weighted or {}
        return Facts.of_known(
            "LGD validation",
            [
                ("Rows", self.n, "count"),
                ("Design effect", self.design_effect, "fixed"),
                ("Mean actual LGD", self.mean_actual, "percent"),
                ("Mean predicted LGD", self.mean_predicted, "percent"),
                ("Mean downturn LGD", self.mean_downturn, "percent"),
                ("Bias (predicted less actual)", self.bias, "percent"),
                ("MSE, in squared percent", self.mse and 1e4 * self.mse, "fixed"),
                ("RMSE", self.rmse, "percent"),
                ("MAD", self.mad, "percent"),
                ("MAPE", self.mape, "percent"),
                ("Rank correlation (Spearman)", self.spearman, "ratio"),
                ("Generalised AUC", self.gauc, "ratio"),
                ("Generalised AUC over deciles", self.gauc_by_decile, "ratio"),
                ("CLAR", self.clar, "ratio"),
                ("Loss capture ratio", self.loss_capture, "ratio"),
                ("Exposure-weighted bias", weighted.get("bias"), "percent"),
                ("Exposure-weighted RMSE", weighted.get("rmse"), "percent"),
                ("Exposure-weighted MAD", weighted.get("mad"), "percent"),
                ("Exposure-weighted loss capture", weighted.get("loss_capture"), "ratio"),
                ("Verdict", self.verdict or NOT_ASSESSED, "text"),
            ],
        )

    def calibration_charts(self) -> list[Chart]:
        return [_group_chart("Realised against predicted LGD", "Bucket of the prediction", self.buckets)]

    def segment_charts(self) -> list[Chart]:
        return _group_charts("by segment", self.segments or [])

    def period_charts(self) -> list[Chart]:
        return _group_charts("over time", self.periods or [])


def _group_charts(how: str, groups: list[LgdGroup]) -> list[Chart]:
    if not groups:
        return []
    gaucs = {each.segment: (each.gauc, each.gauc_std_error) for each in groups if each.gauc and each.gauc_std_error}
    ranking = estimate_charts(f"Ranking {how}", "Generalised AUC", gaucs)
    return [_group_chart(f"Predicted against realised {how}", "", groups), *ranking]


def _group_grid(title: str, heading: str, groups: list[LgdGroup]) -> Grid:
    columns: dict[str, tuple[str, Format]] = {
        "segment": (heading, "text"),
        "n": ("Rows", "count"),
        "mean_predicted": ("Predicted", "percent"),
        "mean_actual": ("Actual", "percent"),
        "mse": ("MSE", "number"),
        "gauc": ("gAUC", "ratio"),
        "back_test_p": ("Back-test p", "p_value"),
        "light": ("Light", "text"),
        "direction": ("LGD is", "text"),
    }
    return grid_of(title, groups, columns, "Each light stands alone; the verdict allows for their number.")


def _group_chart(title: str, x_label: str, groups: list[LgdGroup]) -> Chart:
    realised = {each.segment: (each.mean_actual, each.std_error or 0) for each in groups}
    series = [
        Series("Predicted", list(realised), [each.mean_predicted for each in groups], "bars", colour=LIGHT_BLUE),
        *with_intervals("Realised, with its 90% interval", realised),
    ]
    return Chart(title, x_label, "LGD", series, y_format="percent")

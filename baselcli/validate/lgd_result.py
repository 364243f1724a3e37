"""What `validate lgd` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import IF_SET, Block, Chart, Facts, Result, Series, grid_of, tests_grid
from baselcli.stats.hypothesis_test import HypothesisTest


@dataclass(frozen=True)
class LgdGroup:
    """A bucket of predictions, lowest first, or a segment."""

    segment: str
    n: float
    mean_predicted: float
    mean_actual: float
    back_test_p: float | None
    light: str | None
    mse: float | None = field(default=None, metadata=IF_SET)
    gauc: float | None = field(default=None, metadata=IF_SET)


@dataclass(frozen=True, kw_only=True)
class ValidateLgdResult(Result):
    """All on the scale of fractions. `bias` is predicted less actual; `mape` leaves out the `zero_lgds`."""

    verdict: str | None
    n: float
    mean_actual: float
    mean_predicted: float
    bias: float
    mse: float | None
    rmse: float | None
    mad: float
    mape: float | None
    zero_lgds: float
    spearman: float | None
    gauc: float | None
    gauc_std_error: float | None
    clar: float
    loss_capture: float | None
    weighted: dict[str, float | None] | None = field(metadata=IF_SET)
    tests: dict[str, HypothesisTest]
    buckets: list[LgdGroup]
    segments: list[LgdGroup] | None = field(default=None, metadata=IF_SET)

    def describe(self) -> list[Block]:
        def groups(title: str, head: str, rows: list[LgdGroup]) -> Block:
            return grid_of(
                title,
                rows,
                {
                    "segment": (head, "text"),
                    "n": ("Rows", "count"),
                    "mean_predicted": ("Predicted", "percent"),
                    "mean_actual": ("Actual", "percent"),
                    "mse": ("MSE", "number"),
                    "gauc": ("gAUC", "ratio"),
                    "back_test_p": ("Back-test p", "p_value"),
                    "light": ("Light", "text"),
                },
            )

        weighted = self.weighted or {}
        summary = Facts.of_known(
            "LGD validation",
            [
                ("Rows", self.n, "count"),
                ("Mean actual LGD", self.mean_actual, "percent"),
                ("Mean predicted LGD", self.mean_predicted, "percent"),
                ("Bias (predicted less actual)", self.bias, "percent"),
                ("MSE, in squared percent", self.mse and 1e4 * self.mse, "fixed"),
                ("RMSE", self.rmse, "percent"),
                ("MAD", self.mad, "percent"),
                ("MAPE", self.mape, "percent"),
                ("Rank correlation (Spearman)", self.spearman, "ratio"),
                ("Generalised AUC", self.gauc, "ratio"),
                ("CLAR", self.clar, "ratio"),
                ("Loss capture ratio", self.loss_capture, "ratio"),
                ("Exposure-weighted bias", weighted.get("bias"), "percent"),
                ("Exposure-weighted RMSE", weighted.get("rmse"), "percent"),
                ("Exposure-weighted MAD", weighted.get("mad"), "percent"),
                ("Exposure-weighted loss capture", weighted.get("loss_capture"), "ratio"),
                ("Verdict", self.verdict, "text"),
            ],
        )
        x, y = [each.mean_predicted for each in self.buckets], [each.mean_actual for each in self.buckets]
        ends = [min(*x, *y), max(*x, *y)]
        series = [Series("Buckets", x, y, "points"), Series("Perfect calibration", ends, ends, "reference")]
        return [
            groups("Predicted against actual, lowest first", "Bucket", self.buckets),
            tests_grid("Tests on the whole sample", list(self.tests.values())),
            groups("By segment", "Segment", self.segments or []),
            summary,
            Chart("Actual against predicted LGD", "Mean predicted", "Mean actual", series, "percent", "percent"),
        ]

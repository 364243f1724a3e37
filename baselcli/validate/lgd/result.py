"""What `validate lgd` finds, and how it is shown. Every LGD is a fraction."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from baselcli.results import IF_SET, Block, Chart, Facts, Grid, figure, shown_as
from baselcli.validate.backtest.result import BackTestGroup, BackTestResult, back_test_charts, back_test_grid


@dataclass(frozen=True, kw_only=True)
class LgdGroup(BackTestGroup):
    """The back-test of the LGDs in one bucket of the prediction, or in one segment or period."""

    AXIS_LABEL = "LGD"
    COLUMNS = (
        "segment",
        "n",
        "mean_predicted",
        "mean_downturn",
        "mean_actual",
        "mse",
        "gauc",
        "back_test_p",
        "light",
        "direction",
    )

    mean_actual: float = figure("Actual", "percent", "The mean realised LGD.")
    direction: str | None = figure(
        "LGD is", "text", "The LGD is too low, prudent or too high. It is None if chance explains the gap."
    )
    mse: float | None = figure("MSE", "number", "The mean squared error in a segment or period.", optional=True)


@dataclass(frozen=True, kw_only=True)
class ValidateLgdResult(BackTestResult):
    """Predicted LGDs, tested against realised LGDs."""

    mean_actual: float = figure("Mean actual LGD", "percent", "The mean realised LGD.")
    mean_predicted: float = figure("Mean predicted LGD", "percent", "The mean predicted LGD.")
    mean_downturn: float | None = figure("Mean downturn LGD", "percent", "The mean downturn LGD.", optional=True)
    bias: float = figure("Bias (predicted less actual)", "percent", "The mean predicted less the mean realised LGD.")
    mse: float | None = figure("MSE", "number", "The sum of squared errors, over the number of rows less 1.")
    rmse: float | None = figure("RMSE", "percent", "The square root of the MSE.")
    mad: float = figure("MAD", "percent", "The mean absolute difference between predicted and realised LGD.")
    mape: float | None = figure(
        "MAPE", "percent", "The mean absolute error as a share of the realised LGD, where that is not 0."
    )
    zero_lgds: float = figure("Realised LGDs of 0", "count", "The number of rows that MAPE leaves out.")
    clar: float = figure("CLAR", "ratio", "The cumulative LGD accuracy ratio over the ECB's twelve segments.")
    loss_capture: float | None = figure(
        "Loss capture ratio", "ratio", "The area of the model's loss capture curve, over that of a perfect ranking."
    )
    weighted: dict[str, float | None] | None = field(metadata=IF_SET)
    """The means, the errors and the loss capture ratio when each loan counts by its exposure."""
    buckets: list[LgdGroup]
    """The buckets of the prediction, lowest first."""
    segments: list[LgdGroup] | None = field(default=None, metadata=IF_SET)
    periods: list[LgdGroup] | None = field(default=None, metadata=IF_SET)

    @property
    @shown_as("MSE, in squared percent", "fixed")
    def mse_in_squared_percent(self) -> float | None:
        """This is the MSE when LGDs are written in percent."""
        return None if self.mse is None else 1e4 * self.mse

    def summary(self) -> Facts:
        weighted = self.weighted or {}
        return Facts.of(
            "LGD validation",
            self,
            "n",
            "design_effect",
            "mean_actual",
            "mean_predicted",
            "mean_downturn",
            "bias",
            "mse_in_squared_percent",
            "rmse",
            "mad",
            "mape",
            "spearman",
            "gauc",
            "gauc_by_decile",
            "clar",
            "loss_capture",
            ("Exposure-weighted bias", weighted.get("bias"), "percent"),
            ("Exposure-weighted RMSE", weighted.get("rmse"), "percent"),
            ("Exposure-weighted MAD", weighted.get("mad"), "percent"),
            ("Exposure-weighted loss capture", weighted.get("loss_capture"), "ratio"),
            "shown_verdict",
        )

    def bucket_grid(self) -> Grid:
        return back_test_grid("Predicted against actual, lowest first", "Bucket", self.buckets)

    def calibration_charts(self) -> list[Chart]:
        return back_test_charts("Realised against predicted LGD", "Bucket of the prediction", self.buckets)

    def _opening_blocks(self) -> list[Block]:
        return [self.bucket_grid()]

    def _group_grid(self, heading: str, groups: Sequence[Any]) -> Grid:
        return back_test_grid(f"By {heading.lower()}", heading, groups)

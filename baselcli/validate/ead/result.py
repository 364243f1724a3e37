"""What `validate ead` finds, and how it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from baselcli.results import IF_SET, Block, Chart, Facts, Grid, figure
from baselcli.validate.backtest.result import BackTestGroup, BackTestResult, back_test_charts, back_test_grid


@dataclass(frozen=True, kw_only=True)
class CcfGroup(BackTestGroup):
    """The back-test of the credit conversion factors (CCFs) in one bucket of the predicted factor."""

    AXIS_LABEL = "Conversion factor"


@dataclass(frozen=True, kw_only=True)
class EadGroup(BackTestGroup):
    """The back-test of the amounts in one band of utilisation, or in one segment or period."""

    AXIS_LABEL = "Mean EAD"

    mean_predicted: float = figure("Predicted", "money", "The mean predicted EAD.")
    mean_downturn: float | None = figure(
        "Downturn", "money", "The mean downturn EAD, where it is tested in a period.", optional=True
    )
    mean_actual: float = figure("Realised", "money", "The mean realised EAD.")


@dataclass(frozen=True, kw_only=True)
class ValidateEadResult(BackTestResult):
    """Predicted exposures at default, tested against realised exposures."""

    total_drawn: float = figure("Drawn", "money", "The total amount that was drawn before default.")
    total_actual: float = figure("Realised EAD", "money", "The total realised exposure at default.")
    total_predicted: float = figure("Predicted EAD", "money", "The total predicted exposure at default.")
    total_downturn: float | None = figure("Downturn EAD", "money", "The total downturn EAD.", optional=True)
    bias: float | None = figure("Bias of the total", "percent", "The predicted total over the realised total, less 1.")
    rmse: float = figure("RMSE", "money", "The root of the mean squared error of the predicted amounts.")
    mad: float = figure("MAD", "money", "The mean absolute difference between predicted and realised amounts.")
    switch_at: float = figure("Switch", "percent", "The utilisation below which conversion factors are tested.")
    n_ccf: float = figure("Rows below the switch", "count", "The number of rows whose conversion factors are tested.")
    mean_actual_ccf: float | None = figure(
        "Their mean realised CCF", "percent", "The mean realised conversion factor of the rows below the switch."
    )
    mean_predicted_ccf: float | None = figure(
        "Their mean predicted CCF", "percent", "The mean predicted conversion factor of the rows below the switch."
    )
    buckets: list[CcfGroup]
    """The buckets of the predicted conversion factor, lowest first."""
    by_utilisation: list[EadGroup]
    segments: list[EadGroup] | None = field(default=None, metadata=IF_SET)
    periods: list[EadGroup] | None = field(default=None, metadata=IF_SET)

    def summary(self) -> Facts:
        return Facts.of(
            "EAD validation",
            self,
            "n",
            "design_effect",
            "total_drawn",
            "total_actual",
            "total_predicted",
            "total_downturn",
            "bias",
            "rmse",
            "mad",
            "n_ccf",
            "mean_actual_ccf",
            "mean_predicted_ccf",
            "spearman",
            "gauc",
            "gauc_by_decile",
            "shown_verdict",
            labels={"n_ccf": f"Rows below a utilisation of {100 * self.switch_at:g}%"},
        )

    def bucket_grid(self) -> Grid:
        return back_test_grid("Conversion factors, lowest prediction first", "Bucket", self.buckets)

    def utilisation_grid(self) -> Grid:
        return back_test_grid("Mean EAD by utilisation", "Utilisation", self.by_utilisation)

    def calibration_charts(self) -> list[Chart]:
        return [
            *back_test_charts("Realised against predicted CCF", "Bucket of the prediction", self.buckets),
            *back_test_charts("Realised against predicted EAD", "Utilisation", self.by_utilisation),
        ]

    def _opening_blocks(self) -> list[Block]:
        return [self.bucket_grid(), self.utilisation_grid()]

    def _group_grid(self, heading: str, groups: Sequence[Any]) -> Grid:
        return back_test_grid(f"Mean EAD by {heading.lower()}", heading, groups)

"""What `fit-ead` returns, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.fit.lgd.methods import LgdFit
from baselcli.fit.lgd.result import Stage
from baselcli.fit.regression.coefficients import Coefficient
from baselcli.fit.regression.selection import Step
from baselcli.fit.result import FitResult, regression_grids
from baselcli.results import GREY, IF_SET, LIGHT_BLUE, NOT_IN_JSON, Block, Chart, Facts, Grid, Series, grid_of


@dataclass(frozen=True)
class RankedEad:
    factor: str
    method: str
    rmse: float | None
    bias: float | None
    reason: str | None = field(default=None, metadata=IF_SET)


def ead_ranking_grid(ranking: list[RankedEad]) -> Grid:
    return grid_of(
        "Models by cross-validated RMSE in amounts",
        ranking,
        {
            "factor": ("Factor", "text"),
            "method": ("Method", "text"),
            "rmse": ("RMSE", "money"),
            "bias": ("Bias of the total", "percent"),
            "reason": ("Not fitted", "text"),
        },
    )


@dataclass(frozen=True)
class NearLimit:
    """The limit factor of a switch. It has no coefficients where it is just the mean."""

    n: int
    mean_factor: float
    coefficients: dict[str, Coefficient]
    steps: list[Step]
    dropped: dict[str, str]

    @classmethod
    def of(cls, n: int, mean_factor: float, fitted: LgdFit | None) -> "NearLimit":
        if fitted is None:
            return cls(n, mean_factor, {}, [], {})
        return cls(n, mean_factor, fitted.regression.coefficients, fitted.regression.steps, fitted.regression.dropped)


@dataclass(frozen=True)
class BandAmounts:
    utilisation: str
    n: float
    total_drawn: float
    total_actual: float
    total_predicted: float
    bias: float | None


@dataclass(frozen=True, kw_only=True)
class FitEadResult(FitResult):
    """`coefficients` down to `moved` are about the conversion factor, or the limit factor where it is the only one.
    The totals and errors are amounts over all defaults; `bias` is the predicted total over the realised, less 1."""

    factor: str
    switch_at: float | None = field(metadata=IF_SET)
    log_likelihood: float
    r2: float | None = field(default=None, metadata=IF_SET)
    adj_r2: float | None = field(default=None, metadata=IF_SET)
    sigma: float | None = field(default=None, metadata=IF_SET)
    sigma_std_error: float | None = field(default=None, metadata=IF_SET)
    precision: float | None = field(default=None, metadata=IF_SET)
    precision_std_error: float | None = field(default=None, metadata=IF_SET)
    mean_factor: float
    moved: int | None = field(metadata=IF_SET)
    no_loss: Stage | None = field(metadata=IF_SET)
    near_limit: NearLimit | None = field(metadata=IF_SET)
    total_drawn: float
    total_actual: float
    total_predicted: float
    total_before_floor: float
    floored: int
    bias: float | None
    mad: float
    rmse: float
    rmse_before_floor: float
    by_utilisation: list[BandAmounts]
    ranking: list[RankedEad] | None = field(metadata=IF_SET)
    is_robust: bool = field(metadata=NOT_IN_JSON)

    def describe(self) -> list[Block]:
        charts = [self.amount_chart(), *self.strength_charts()]
        return [ead_ranking_grid(self.ranking or []), *self.regressions(), self.amount_grid(), self.summary(), *charts]

    @property
    def factor_name(self) -> str:
        return "limit factor" if self.factor == "limit" else "conversion factor"

    def regressions(self) -> list[Block]:
        blocks: list[Block] = []
        if first := self.no_loss:
            stage = f": chance of a {self.factor_name} of 0 or less"
            blocks += regression_grids(first.coefficients, first.steps, first.dropped, False, stage)
        by_least_squares = self.r2 is not None and not self.is_robust
        blocks += regression_grids(
            self.coefficients, self.steps, self.dropped, by_least_squares, f": {self.factor_name}"
        )
        if near := self.near_limit:
            stage = f": limit factor from {self.switch_at:.0%} utilisation"
            blocks += regression_grids(near.coefficients, near.steps, {}, not self.is_robust, stage)
        return blocks

    def amount_grid(self) -> Grid:
        return grid_of(
            "Amounts by utilisation",
            self.by_utilisation,
            {
                "utilisation": ("Utilisation", "text"),
                "n": ("Defaults", "count"),
                "total_drawn": ("Drawn", "money"),
                "total_actual": ("Realised EAD", "money"),
                "total_predicted": ("Predicted EAD", "money"),
                "bias": ("Bias", "percent"),
            },
        )

    def summary(self) -> Facts:
        near = self.near_limit
        return Facts.of_known(
            f"{self.method.capitalize()} model of the {self.factor_name}, on the development sample",
            [
                ("Rows", self.n, "count"),
                ("Clusters", self.clusters, "count"),
                (f"Mean {self.factor_name}", self.mean_factor, "percent"),
                ("R² of the regression", self.r2, "ratio"),
                ("Sigma", self.sigma, "number"),
                ("Precision", self.precision, "number"),
                ("Switch to the limit factor at", self.switch_at, "percent"),
                ("Rows from there", near and near.n, "count"),
                ("Their mean limit factor", near and near.mean_factor, "percent"),
                ("Realised EAD", self.total_actual, "money"),
                ("Predicted EAD", self.total_predicted, "money"),
                ("Bias of the total", self.bias, "percent"),
                ("RMSE", self.rmse, "money"),
                ("MAD", self.mad, "money"),
            ],
        )

    def amount_chart(self) -> Chart:
        bands, names = self.by_utilisation, [each.utilisation for each in self.by_utilisation]
        series = [
            Series("Predicted", names, [each.total_predicted / each.n for each in bands], "bars", colour=LIGHT_BLUE),
            Series("Realised", names, [each.total_actual / each.n for each in bands], "points", colour=GREY),
        ]
        return Chart("Mean EAD by utilisation", "Utilisation", "Mean EAD", series, y_format="money")

"""What `fit-ead` returns, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.fit.lgd.problem import MethodFigures, MethodFit
from baselcli.fit.lgd.result import NoLossStage
from baselcli.fit.regression.coefficients import Coefficient
from baselcli.fit.regression.selection import SelectionStep
from baselcli.fit.result import FitResult, regression_fields, regression_grids
from baselcli.model import EadModel
from baselcli.results import GREY, IF_SET, LIGHT_BLUE, NOT_IN_JSON, Block, Chart, Facts, Grid, Series, figure

_BIAS = "The predicted total EAD over the realised total, less 1."


@dataclass(frozen=True)
class RankedEad:
    """How one factor and method did on the holdouts."""

    factor: str = figure("Factor", "text", "The factor that was tried: ccf, limit or switch.")
    method: str = figure("Method", "text", "The method that was tried.")
    rmse: float | None = figure("RMSE", "money", "The root mean squared error of the predicted EAD on the holdouts.")
    bias: float | None = figure("Bias of the total", "percent", _BIAS)
    reason: str | None = figure("Not fitted", "text", "Why the model could not be fitted.", optional=True)


def ead_ranking_grid(ranking: list[RankedEad]) -> Grid:
    return Grid.of("Models by cross-validated RMSE in amounts", ranking)


@dataclass(frozen=True, kw_only=True)
class NearLimitFit:
    """The limit factor that a switch model uses near the limit. It has no coefficients where it is just the mean."""

    n: int = figure("Rows from there", "count", "The number of defaults with a utilisation at or above the switch.")
    mean_factor: float = figure("Their mean limit factor", "percent", "The mean realised limit factor of those rows.")
    coefficients: dict[str, Coefficient]
    steps: list[SelectionStep]
    dropped: dict[str, str]

    @classmethod
    def of(cls, n: int, mean_factor: float, fit: MethodFit | None) -> "NearLimitFit":
        if fit is None:
            return cls(n=n, mean_factor=mean_factor, coefficients={}, steps=[], dropped={})
        return cls(n=n, mean_factor=mean_factor, **regression_fields(fit.regression))


@dataclass(frozen=True)
class BandAmounts:
    """The total amounts in one band of utilisation."""

    utilisation: str = figure("Utilisation", "text", "The band of the drawn amount over the limit.")
    n: float = figure("Defaults", "count", "The number of defaults in the band, or their total weight.")
    total_drawn: float = figure("Drawn", "money", "The total drawn amount at the reference date.")
    total_actual: float = figure("Realised EAD", "money", "The total realised exposure at default.")
    total_predicted: float = figure("Predicted EAD", "money", "The total predicted exposure at default.")
    bias: float | None = figure("Bias", "percent", _BIAS)


@dataclass(frozen=True, kw_only=True)
class _FactorResult(FitResult):
    """The fields of an EAD fit that come before the method's figures in the JSON."""

    model: EadModel = field(metadata=NOT_IN_JSON, repr=False)
    factor: str = figure("Factor", "text", "What the model predicts: ccf, limit or switch.")
    switch_at: float | None = figure(
        "Switch to the limit factor at",
        "percent",
        "The utilisation from which the limit factor is used.",
        optional=True,
    )


@dataclass(frozen=True, kw_only=True)
class FitEadResult(MethodFigures, _FactorResult):
    """A fitted EAD model, with its figures on the development sample.

    The coefficients and the method's figures are about the main factor: the CCF, or the limit factor where it is the
    only one. The totals and the errors are amounts, over all defaults.
    """

    mean_factor: float = figure("Mean factor", "percent", "The mean realised value of the main factor.")
    moved: int | None = figure(
        "Factors clipped", "count", "The number of realised factors outside the range that is fitted.", optional=True
    )
    no_loss: NoLossStage | None = field(metadata=IF_SET)
    near_limit: NearLimitFit | None = field(metadata=IF_SET)
    total_drawn: float = figure("Drawn", "money", "The total drawn amount at the reference date.")
    total_actual: float = figure("Realised EAD", "money", "The total realised exposure at default.")
    total_predicted: float = figure("Predicted EAD", "money", "The total predicted exposure at default.")
    total_before_floor: float = figure(
        "Predicted EAD before the floor", "money", "The predicted total, with no prediction raised to the drawn amount."
    )
    floored: int = figure("Floored", "count", "The number of predictions that were raised to the drawn amount.")
    bias: float | None = figure("Bias of the total", "percent", _BIAS)
    mad: float = figure("MAD", "money", "The mean absolute error of the predicted EAD.")
    rmse: float = figure("RMSE", "money", "The root mean squared error of the predicted EAD.")
    rmse_before_floor: float = figure(
        "RMSE before the floor", "money", "The RMSE, with no prediction raised to the drawn amount."
    )
    by_utilisation: list[BandAmounts]
    ranking: list[RankedEad] | None = field(metadata=IF_SET)
    """With --method best, all the factors and methods that were tried, the best first."""
    is_robust: bool = field(metadata=NOT_IN_JSON)
    """The standard errors allow for clusters or sampling weights."""

    def describe(self) -> list[Block]:
        return [
            ead_ranking_grid(self.ranking or []),
            *self._regression_grids(),
            Grid.of("Amounts by utilisation", self.by_utilisation),
            self._summary(),
            self._amount_chart(),
            *self.strength_charts(),
        ]

    @property
    def _factor_name(self) -> str:
        return "limit factor" if self.factor == "limit" else "conversion factor"

    def _regression_grids(self) -> list[Block]:
        blocks: list[Block] = []
        if self.no_loss:
            blocks += self.no_loss.grids(f": chance of a {self._factor_name} of 0 or less")
        by_least_squares = self.r2 is not None and not self.is_robust
        stage = f": {self._factor_name}"
        blocks += regression_grids(self.coefficients, self.steps, self.dropped, by_least_squares, stage)
        if near := self.near_limit:
            stage = f": limit factor from {self.switch_at:.0%} utilisation"
            blocks += regression_grids(near.coefficients, near.steps, {}, not self.is_robust, stage)
        return blocks

    def _summary(self) -> Facts:
        title = f"{self.method.capitalize()} model of the {self._factor_name}, on the development sample"
        of_factor = ("n", "clusters", "mean_factor", "r2", "sigma", "precision")
        of_switch = ("switch_at", "near_limit.n", "near_limit.mean_factor")
        of_amounts = ("total_actual", "total_predicted", "bias", "rmse", "mad")
        labels = {"mean_factor": f"Mean {self._factor_name}"}
        return Facts.of(title, self, *of_factor, *of_switch, *of_amounts, labels=labels)

    def _amount_chart(self) -> Chart:
        names = [band.utilisation for band in self.by_utilisation]
        predicted = [band.total_predicted / band.n for band in self.by_utilisation]
        realised = [band.total_actual / band.n for band in self.by_utilisation]
        series = [
            Series("Predicted", names, predicted, "bars", colour=LIGHT_BLUE),
            Series("Realised", names, realised, "points", colour=GREY),
        ]
        return Chart("Mean EAD by utilisation", "Utilisation", "Mean EAD", series, y_format="money")

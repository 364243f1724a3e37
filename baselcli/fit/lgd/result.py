"""What `fit-lgd` returns, and how it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from baselcli.fit.regression.coefficients import Coefficient
from baselcli.fit.regression.selection import Step
from baselcli.fit.result import FitResult, regression_grids
from baselcli.formulas.arrays import Floats
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Series, grid_of, tests_grid


@dataclass(frozen=True)
class Ranked:
    method: str
    mse: float | None
    mean_predicted: float | None
    reason: str | None = field(default=None, metadata=IF_SET)


@dataclass(frozen=True)
class Stage:
    coefficients: dict[str, Coefficient]
    steps: list[Step]
    dropped: dict[str, str]
    log_likelihood: float


@dataclass(frozen=True, kw_only=True)
class FitLgdResult(FitResult):
    """`r2` and `sigma` are on the scale of the regression; the means, `mse` and `lgd_r2` are on the LGD scale."""

    log_likelihood: float
    r2: float | None = field(default=None, metadata=IF_SET)
    adj_r2: float | None = field(default=None, metadata=IF_SET)
    sigma: float | None = field(default=None, metadata=IF_SET)
    sigma_std_error: float | None = field(default=None, metadata=IF_SET)
    precision: float | None = field(default=None, metadata=IF_SET)
    precision_std_error: float | None = field(default=None, metadata=IF_SET)
    mean_actual: float
    mean_predicted: float
    mse: float
    lgd_r2: float
    tests: dict[str, HypothesisTest] | None = field(metadata=IF_SET)
    no_loss: Stage | None = field(metadata=IF_SET)
    ranking: list[Ranked] | None = field(metadata=IF_SET)
    is_robust: bool = field(metadata=NOT_IN_JSON)
    normal_quantiles: tuple[Floats, Floats] | None = field(metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        blocks: list[Block] = [ranking_grid("Methods by cross-validated MSE on the LGD scale", self.ranking or [])]
        if stage := self.no_loss:
            blocks += regression_grids(
                stage.coefficients, stage.steps, stage.dropped, by_least_squares=False, stage=": chance of no loss"
            )
        blocks += regression_grids(
            self.coefficients,
            self.steps,
            self.dropped,
            by_least_squares=self.r2 is not None and not self.is_robust,
            stage=": severity" if stage else "",
        )
        subject = "recovery rate" if self.model.predicts == "recovery" else "LGD"
        summary = Facts.of_known(
            f"{self.method.capitalize()} model of the {subject}, on the development sample",
            [
                ("Rows", self.n, "count"),
                ("Clusters", self.clusters, "count"),
                ("Mean actual LGD", self.mean_actual, "percent"),
                ("Mean predicted LGD", self.mean_predicted, "percent"),
                ("MSE", self.mse, "number"),
                ("R² on the LGD scale", self.lgd_r2, "ratio"),
                ("R² of the regression", self.r2, "ratio"),
                ("Adjusted R²", self.adj_r2, "ratio"),
                ("Sigma", self.sigma, "number"),
                ("Precision", self.precision, "number"),
                ("Log-likelihood", self.log_likelihood, "fixed"),
            ],
        )
        blocks += [tests_grid("Residuals", list((self.tests or {}).values())), summary]
        if self.normal_quantiles:
            normal, found = (each.tolist() for each in self.normal_quantiles)
            series = [Series("Normal", normal, normal, "reference"), Series("Residuals", normal, found, "points")]
            blocks.append(Chart("Q-Q chart of the residuals", "Normal quantile", "Standardised residual", series))
        return blocks + self.strength_charts()


def ranking_grid(title: str, ranking: Sequence[Ranked]) -> Block:
    return grid_of(
        title,
        ranking,
        {
            "method": ("Method", "text"),
            "mse": ("MSE", "number"),
            "mean_predicted": ("Mean predicted", "percent"),
            "reason": ("Not fitted", "text"),
        },
    )

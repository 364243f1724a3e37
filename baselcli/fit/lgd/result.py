"""What `fit-lgd` returns, and how it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from baselcli.fit.lgd.problem import MethodFigures, MethodFit
from baselcli.fit.regression.coefficients import Coefficient
from baselcli.fit.regression.selection import SelectionStep
from baselcli.fit.result import FitResult, regression_fields, regression_grids
from baselcli.formulas.arrays import Floats
from baselcli.model import LgdModel
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Grid, HypothesisTest, Series, figure, tests_grid


@dataclass(frozen=True)
class RankedLgd:
    """How one method did on the holdouts."""

    method: str = figure("Method", "text", "The method that was tried.")
    mse: float | None = figure("MSE", "number", "The mean squared error of the predicted LGD on the holdouts.")
    mean_predicted: float | None = figure("Mean predicted", "percent", "The mean predicted LGD on the holdouts.")
    reason: str | None = figure("Not fitted", "text", "Why the method could not be fitted.", optional=True)


def lgd_ranking_grid(title: str, ranking: Sequence[RankedLgd]) -> Grid:
    return Grid.of(title, ranking)


@dataclass(frozen=True)
class NoLossStage:
    """The logit for the chance of no loss, in a model that has such a stage."""

    coefficients: dict[str, Coefficient]
    steps: list[SelectionStep]
    dropped: dict[str, str]
    log_likelihood: float = figure("Log-likelihood", "fixed", "The log-likelihood of this stage.")

    @classmethod
    def of(cls, fit: MethodFit) -> "NoLossStage | None":
        if fit.no_loss is None:
            return None
        return cls(**regression_fields(fit.no_loss), log_likelihood=fit.no_loss.fit.log_likelihood)

    def grids(self, stage: str) -> list[Block]:
        return regression_grids(self.coefficients, self.steps, self.dropped, by_least_squares=False, stage=stage)


@dataclass(frozen=True, kw_only=True)
class FitLgdResult(MethodFigures, FitResult):
    """A fitted LGD model, with its figures on the development sample. Those declared here are on the LGD scale."""

    model: LgdModel = field(metadata=NOT_IN_JSON, repr=False)
    mean_actual: float = figure("Mean actual LGD", "percent", "The mean realised LGD.")
    mean_predicted: float = figure("Mean predicted LGD", "percent", "The mean predicted LGD.")
    mse: float = figure("MSE", "number", "The sum of the squared errors of the predicted LGD, over n − 1.")
    lgd_r2: float = figure("R² on the LGD scale", "ratio", "The share of the LGD's variance that the model explains.")
    tests: dict[str, HypothesisTest] | None = field(metadata=IF_SET)
    """The tests of the residuals, after least squares."""
    no_loss: NoLossStage | None = field(metadata=IF_SET)
    ranking: list[RankedLgd] | None = field(metadata=IF_SET)
    """With --method best, all the methods, the best first."""
    is_robust: bool = field(metadata=NOT_IN_JSON)
    """The standard errors allow for clusters or sampling weights."""
    normal_quantiles: tuple[Floats, Floats] | None = field(metadata=NOT_IN_JSON, repr=False)
    """The points of the residuals' Q-Q chart."""

    def describe(self) -> list[Block]:
        blocks: list[Block] = [lgd_ranking_grid("Methods by cross-validated MSE on the LGD scale", self.ranking or [])]
        if self.no_loss:
            blocks += self.no_loss.grids(": chance of no loss")
        by_least_squares = self.r2 is not None and not self.is_robust
        stage = ": severity" if self.no_loss else ""
        blocks += regression_grids(self.coefficients, self.steps, self.dropped, by_least_squares, stage)
        blocks.append(tests_grid("Residuals", list((self.tests or {}).values())))
        return [*blocks, self._summary(), *self._qq_charts(), *self.strength_charts()]

    def _summary(self) -> Facts:
        subject = "recovery rate" if self.model.predicts == "recovery" else "LGD"
        title = f"{self.method.capitalize()} model of the {subject}, on the development sample"
        of_lgd = ("n", "clusters", "mean_actual", "mean_predicted", "mse", "lgd_r2")
        of_regression = ("r2", "adj_r2", "sigma", "precision", "log_likelihood")
        return Facts.of(title, self, *of_lgd, *of_regression)

    def _qq_charts(self) -> list[Block]:
        if not self.normal_quantiles:
            return []
        normal, residuals = (quantiles.tolist() for quantiles in self.normal_quantiles)
        series = [Series("Normal", normal, normal, "reference"), Series("Residuals", normal, residuals, "points")]
        return [Chart("Q-Q chart of the residuals", "Normal quantile", "Standardised residual", series)]

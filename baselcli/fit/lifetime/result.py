"""What `lifetime fit` returns, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.fit.regression.coefficients import Coefficient
from baselcli.fit.regression.selection import SelectionStep
from baselcli.fit.result import regression_grids
from baselcli.model import HazardModel
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Fact, Facts, Result, figure
from baselcli.sample import ComparedCurve

_CLUSTERS = "The number of clusters, which are loans unless --cluster names another column."
_NULL_LOG_LIKELIHOOD = "The log-likelihood of an intercept alone."
_AIC = "Twice the number of coefficients, less twice the log-likelihood."
_AUC = "The chance that a period with the exit has a higher hazard than a period without it."
_KS = "The largest gap between the distributions of the hazard in periods with the exit and without it."


@dataclass(frozen=True, kw_only=True)
class ExitFit:
    """The figures of the binary model of one kind of exit. A row is one loan in one period."""

    n: int = figure("Rows", "count", "The number of rows that were fitted.")
    clusters: int | None = figure("Clusters", "count", _CLUSTERS, optional=True)
    events: float = figure("Events", "count", "The number of exits of this kind, or their total weight.")
    coefficients: dict[str, Coefficient]
    steps: list[SelectionStep]
    dropped: dict[str, str]
    log_likelihood: float = figure("Log-likelihood", "fixed", "The log-likelihood of the model of this exit.")
    null_log_likelihood: float = figure("Null log-likelihood", "fixed", _NULL_LOG_LIKELIHOOD)
    aic: float = figure("AIC", "fixed", _AIC)
    auc: float = figure("AUC", "ratio", _AUC, is_fraction=True)
    ks: float = figure("K-S", "ks", _KS, is_fraction=True)


@dataclass(frozen=True, kw_only=True)
class LifetimeFitResult(Result):
    """A fitted lifetime model. The figures are those of the hazard of default, under the names that `fit-pd` uses."""

    model: HazardModel = field(metadata=NOT_IN_JSON, repr=False)
    method: str = figure("Link", "text", "The link from the terms to a period's chance: logit, cloglog or probit.")
    n: int = figure("Rows", "count", "The number of rows that were fitted, each one loan in one period.")
    weight: float | None = figure("Weight", "count", "The total weight of the rows, if they have any.", optional=True)
    clusters: int | None = figure("Clusters", "count", _CLUSTERS, optional=True)
    defaults: float = figure("Defaults", "count", "The number of defaults, or their total weight.")
    prepaid: float = figure("Prepaid", "count", "The number of prepayments, or their total weight.")
    coefficients: dict[str, Coefficient]
    steps: list[SelectionStep]
    dropped: dict[str, str]
    log_likelihood: float = figure("Log-likelihood", "fixed", "The log-likelihood of the model of default.")
    null_log_likelihood: float = figure("Null log-likelihood", "fixed", _NULL_LOG_LIKELIHOOD)
    aic: float = figure("AIC", "fixed", _AIC)
    auc: float = figure("AUC", "ratio", _AUC, is_fraction=True)
    ks: float = figure("K-S", "ks", _KS, is_fraction=True)
    prepayment: ExitFit | None = field(metadata=IF_SET)
    drivers: list[str]
    """The model's time-varying columns, for which a forecast needs a path."""
    curve: ComparedCurve | None = field(default=None, metadata=NOT_IN_JSON, repr=False)
    """The predicted and the observed curves by age."""

    def describe(self) -> list[Block]:
        return [self._summary(), *self._regression_grids(), *self._curve_charts()]

    def _summary(self) -> Facts:
        period = self.model.frequency
        title = f"{self.method.title()} hazard of default in a {period}, on the development sample"
        youngest, oldest = self.model.ages or (0, 0)
        ages: Fact = ("Ages; held beyond these", f"{youngest:g} to {oldest:g}", "text")
        of_sample = ("n", "clusters", "defaults", "prepaid")
        of_fit = ("log_likelihood", "aic", "auc")
        return Facts.of(title, self, *of_sample, ages, *of_fit, labels={"auc": f"AUC over one {period}"})

    def _regression_grids(self) -> list[Block]:
        """Return the tables of both regressions. What both drop for the same reason is shown once."""
        blocks = regression_grids(
            self.coefficients, self.steps, self.dropped, by_least_squares=False, stage=": default"
        )
        if prepayment := self.prepayment:
            dropped = {name: reason for name, reason in prepayment.dropped.items() if self.dropped.get(name) != reason}
            blocks += regression_grids(
                prepayment.coefficients, prepayment.steps, dropped, by_least_squares=False, stage=": prepayment"
            )
        return blocks

    def _curve_charts(self) -> list[Chart]:
        return self.curve.charts(f"Age in {self.model.frequency}s") if self.curve else []

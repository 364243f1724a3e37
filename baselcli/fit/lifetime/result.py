"""What `lifetime fit` returns, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.fit.regression.coefficients import Coefficient
from baselcli.fit.regression.selection import Step
from baselcli.fit.result import regression_grids
from baselcli.model import HazardModel
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Result
from baselcli.sample import ComparedCurve


@dataclass(frozen=True, kw_only=True)
class ExitFit:
    """The binary model of one kind of exit. `auc` and `ks` rank rows, which are single periods."""

    n: int
    clusters: int | None = field(metadata=IF_SET)
    events: float
    coefficients: dict[str, Coefficient]
    steps: list[Step]
    dropped: dict[str, str]
    log_likelihood: float
    null_log_likelihood: float
    aic: float
    auc: float
    ks: float


@dataclass(frozen=True, kw_only=True)
class LifetimeFitResult(Result):
    """The figures are those of the model of default, under the names that `fit-pd` gives them."""

    model: HazardModel = field(metadata=NOT_IN_JSON, repr=False)
    method: str
    n: int
    weight: float | None = field(metadata=IF_SET)
    clusters: int | None = field(metadata=IF_SET)
    defaults: float
    prepaid: float
    coefficients: dict[str, Coefficient]
    steps: list[Step]
    dropped: dict[str, str]
    log_likelihood: float
    null_log_likelihood: float
    aic: float
    auc: float
    ks: float
    prepayment: ExitFit | None = field(metadata=IF_SET)
    drivers: list[str]
    curve: ComparedCurve | None = field(default=None, metadata=NOT_IN_JSON, repr=False)

    def summary(self) -> Facts:
        youngest, oldest = self.model.ages or (0, 0)
        return Facts.of_known(
            f"{self.method.title()} hazard of default in a {self.model.frequency}, on the development sample",
            [
                ("Rows", self.n, "count"),
                ("Clusters", self.clusters, "count"),
                ("Defaults", self.defaults, "count"),
                ("Prepaid", self.prepaid, "count"),
                ("Ages; held beyond these", f"{youngest:g} to {oldest:g}", "text"),
                ("Log-likelihood", self.log_likelihood, "fixed"),
                ("AIC", self.aic, "fixed"),
                (f"AUC over one {self.model.frequency}", self.auc, "ratio"),
            ],
        )

    def regressions(self) -> list[Block]:
        blocks = regression_grids(self.coefficients, self.steps, self.dropped, False, ": default")
        if prepayment := self.prepayment:
            dropped = {name: reason for name, reason in prepayment.dropped.items() if self.dropped.get(name) != reason}
            blocks += regression_grids(prepayment.coefficients, prepayment.steps, dropped, False, ": prepayment")
        return blocks

    def curve_charts(self) -> list[Chart]:
        return self.curve.charts(f"Age in {self.model.frequency}s") if self.curve else []

    def describe(self) -> list[Block]:
        return [self.summary(), *self.regressions(), *self.curve_charts()]

"""What `validate compare` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.results import IF_SET, Block, Chart, Grid, Paragraph, Result, Series, grid_of


@dataclass(frozen=True, kw_only=True)
class Contender:
    """The tests are against the champion; a statistic is positive when the challenger is better."""

    model: str
    auc: float | None = field(default=None, metadata=IF_SET)
    ks: float | None = field(default=None, metadata=IF_SET)
    top_capture: float | None = field(default=None, metadata=IF_SET)
    brier: float | None = field(default=None, metadata=IF_SET)
    mse: float | None = field(default=None, metadata=IF_SET)
    bias: float | None = field(default=None, metadata=IF_SET)
    mean_predicted: float
    mean_actual: float
    calibration: str | None
    direction: str | None
    test: HypothesisTest | None = field(metadata=IF_SET)
    log_loss_test: HypothesisTest | None = field(default=None, metadata=IF_SET)

    @property
    def statistic(self) -> float | None:
        return self.test.statistic if self.test else None

    @property
    def p_value(self) -> float | None:
        return self.test.p_value if self.test else None

    @property
    def log_loss_statistic(self) -> float | None:
        return self.log_loss_test.statistic if self.log_loss_test else None

    @property
    def log_loss_p(self) -> float | None:
        return self.log_loss_test.p_value if self.log_loss_test else None


@dataclass(frozen=True, kw_only=True)
class CompareResult(Result):
    """`winner` is None where the difference is noise, or where power and calibration disagree."""

    n: float
    winner: str | None
    conclusion: str
    models: list[Contender]

    def describe(self) -> list[Block]:
        measure = "MSE" if self.models[0].auc is None else "AUC"
        names, values = [each.model for each in self.models], [each.auc or each.mse or 0 for each in self.models]
        chart = Chart(f"{measure} by model", "", measure, [Series(measure, names, values, "bars")])
        return [self._power_grid(), self._calibration_grid(), Paragraph(self.conclusion), chart]

    def _power_grid(self) -> Grid:
        test = self.models[1].test
        assert test
        caption = f"{test.name} test against the first. Null hypothesis: {test.null}."
        return grid_of(
            f"Champion and challengers on {self.n:,.0f} rows",
            self.models,
            {
                "model": ("Model", "text"),
                "auc": ("AUC", "ratio"),
                "ks": ("K-S", "ks"),
                "top_capture": ("Top 10% capture", "percent"),
                "brier": ("Brier", "number"),
                "mse": ("MSE", "number"),
                "bias": ("Bias", "percent"),
                "statistic": ("Statistic", "fixed"),
                "p_value": ("p", "p_value"),
            },
            f"{caption} Not run: {test.reason}." if test.reason else caption,
        )

    def _calibration_grid(self) -> Grid:
        has_log_loss = self.models[1].log_loss_statistic is not None
        return grid_of(
            "Calibration",
            self.models,
            {
                "model": ("Model", "text"),
                "mean_predicted": ("Predicted", "percent"),
                "mean_actual": ("Observed", "percent"),
                "calibration": ("Light", "text"),
                "direction": ("Level is", "text"),
                "log_loss_statistic": ("Log loss t", "fixed"),
                "log_loss_p": ("p", "p_value"),
            },
            "A positive t means a lower log loss than the first's." if has_log_loss else "",
        )

"""What `validate compare` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import IF_SET, Block, Chart, Grid, HypothesisTest, Paragraph, Result, Series, figure, shown_as


@dataclass(frozen=True, kw_only=True)
class Contender:
    """The champion or one challenger. Only a PD model has an AUC, and only an LGD model has an MSE."""

    model: str = figure("Model", "text", "The model's file, or the column of its predictions.")
    auc: float | None = figure("AUC", "ratio", "The area under the ROC curve.", optional=True, is_fraction=True)
    ks: float | None = figure("K-S", "ks", "The Kolmogorov-Smirnov statistic.", optional=True, is_fraction=True)
    top_capture: float | None = figure(
        "Top 10% capture", "percent", "The share of all defaults that is in the riskiest tenth.", optional=True
    )
    brier: float | None = figure(
        "Brier",
        "number",
        "The mean squared difference between the PD and the default flag.",
        optional=True,
        is_fraction=True,
    )
    mse: float | None = figure("MSE", "number", "The mean squared error of the LGDs.", optional=True)
    bias: float | None = figure("Bias", "percent", "The mean predicted less the mean realised LGD.", optional=True)
    mean_predicted: float = figure("Predicted", "percent", "The mean predicted PD or LGD.")
    mean_actual: float = figure("Observed", "percent", "The default rate, or the mean realised LGD.")
    calibration: str | None = figure("Light", "text", "The traffic light for the level of the predictions.")
    direction: str | None = figure(
        "Level is", "text", "The level is too low, prudent or too high. It is None if chance explains the gap."
    )
    test: HypothesisTest | None = field(metadata=IF_SET)
    """A challenger's test of its AUC or MSE against the champion's."""
    log_loss_test: HypothesisTest | None = field(default=None, metadata=IF_SET)
    """A challenger's test of its log loss against the champion's."""

    @property
    @shown_as("Statistic", "fixed")
    def statistic(self) -> float | None:
        """The statistic of the test of AUC or MSE is positive if the challenger is better."""
        return self.test.statistic if self.test else None

    @property
    @shown_as("p", "p_value")
    def p_value(self) -> float | None:
        """This is the two-sided p-value of the test of AUC or MSE."""
        return self.test.p_value if self.test else None

    @property
    @shown_as("Log loss t", "fixed")
    def log_loss_statistic(self) -> float | None:
        """The statistic of the test of log loss is positive if the challenger is better."""
        return self.log_loss_test.statistic if self.log_loss_test else None

    @property
    @shown_as("p", "p_value")
    def log_loss_p(self) -> float | None:
        """This is the two-sided p-value of the test of log loss."""
        return self.log_loss_test.p_value if self.log_loss_test else None


@dataclass(frozen=True, kw_only=True)
class CompareResult(Result):
    """A champion and its challengers, measured on the same rows."""

    n: float = figure("Rows", "count", "The number of rows for which every model has a prediction.")
    winner: str | None = figure(
        "Winner", "text", "The best model. It is None if the difference is noise, or power and calibration disagree."
    )
    conclusion: str = figure("Conclusion", "text", "The reason for the decision, in words.")
    models: list[Contender]
    """The champion comes first."""

    def describe(self) -> list[Block]:
        return [self._power_grid(), self._calibration_grid(), Paragraph(self.conclusion), self._power_chart()]

    def _power_grid(self) -> Grid:
        test = self.models[1].test
        assert test
        caption = f"{test.name} test against the first. Null hypothesis: {test.null}."
        if test.reason:
            caption += f" Not run: {test.reason}."
        columns = ("model", "auc", "ks", "top_capture", "brier", "mse", "bias", "statistic", "p_value")
        return Grid.of(f"Champion and challengers on {self.n:,.0f} rows", self.models, *columns, caption=caption)

    def _calibration_grid(self) -> Grid:
        has_log_loss = self.models[1].log_loss_statistic is not None
        return Grid.of(
            "Calibration",
            self.models,
            "model",
            "mean_predicted",
            "mean_actual",
            "calibration",
            "direction",
            "log_loss_statistic",
            "log_loss_p",
            caption="A positive t means a lower log loss than the first's." if has_log_loss else "",
        )

    def _power_chart(self) -> Chart:
        measure = "MSE" if self.models[0].auc is None else "AUC"
        names = [contender.model for contender in self.models]
        values = [contender.auc or contender.mse or 0 for contender in self.models]
        return Chart(f"{measure} by model", "", measure, [Series(measure, names, values, "bars")])

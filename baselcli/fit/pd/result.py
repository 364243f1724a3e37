"""What `fit-pd` returns, and how it is shown."""

from dataclasses import dataclass, field, replace

from baselcli.fit.result import FitResult, regression_grids
from baselcli.fit.scorecard.bins import ScorecardBin
from baselcli.model import PdCutoff, PdModel, cutoff_blocks
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Grid, Series, figure, shown_as


def selection_tests(penalty: str | None, *, is_binned: bool) -> str:
    """Return the caption that says which tests chose the features of a PD model."""
    if penalty == "smooth":
        return "Score tests of each feature's whole curve, beside the others."
    stay = "penalised likelihood ratio" if penalty == "firth" else "Wald chi-square"
    search = " df and p allow for the search that made the bins." if is_binned else ""
    return f"Score chi-square to enter, {stay} to stay.{search}"


@dataclass(frozen=True, kw_only=True)
class FitPdResult(FitResult):
    """A fitted PD model or scorecard, with its figures on the development sample. Each dict is by feature."""

    model: PdModel = field(metadata=NOT_IN_JSON, repr=False)
    defaults: float = figure("Defaults", "count", "The number of defaults, or their total weight.")
    penalty: str | None = figure("Penalty", "text", "The penalty on the likelihood: firth or smooth.", optional=True)
    penalised_log_likelihood: float | None = figure(
        "Penalised log-likelihood", "fixed", "The log-likelihood plus Firth's penalty.", optional=True
    )
    effective_df: dict[str, float] | None = field(default=None, metadata=IF_SET)
    """In a smooth scorecard, the effective degrees of freedom of each feature's curve."""
    anchor_precisions: dict[str, float] | None = field(default=None, metadata=IF_SET)
    """In a smooth scorecard, the precision that holds each feature's coefficient near −1."""
    log_likelihood: float = figure("Log-likelihood", "fixed", "The log-likelihood of the model, without any penalty.")
    null_log_likelihood: float = figure("Null log-likelihood", "fixed", "The log-likelihood of an intercept alone.")
    aic: float = figure("AIC", "fixed", "Twice the number of coefficients, less twice the log-likelihood.")
    residual_chi_square: float | None = figure(
        "Residual chi-square", "fixed", "The score statistic for adding all other candidates at once.", optional=True
    )
    mean_pd: float | None = figure(
        "Mean PD",
        "percent",
        "The mean predicted PD, where Firth's penalty or whole points can move it from the default rate.",
        optional=True,
        is_fraction=True,
    )
    auc: float = figure(
        "AUC", "ratio", "The chance that a default has a higher PD than a non-default.", is_fraction=True
    )
    auc_corrected: float = figure(
        "AUC to expect on new rows", "ratio", "The AUC, less what the search for the model would find in noise."
    )
    ks: float = figure(
        "K-S", "ks", "The largest gap between the score distributions of defaults and non-defaults.", is_fraction=True
    )
    information_value: dict[str, float] | None = field(metadata=IF_SET)
    """Each feature's information value, less what the search for its bins would find in noise."""
    raw_information_value: dict[str, float] | None = field(metadata=IF_SET)
    """Each feature's information value, without that correction."""
    shapes: dict[str, str] | None = field(metadata=IF_SET)
    bins: dict[str, list[ScorecardBin]] | None = field(metadata=IF_SET)
    cutoffs: list[PdCutoff]

    @property
    @shown_as("Default rate", "percent")
    def observed_rate(self) -> float:
        """The default rate of the development sample."""
        return self.defaults / (self.weight or self.n)

    def describe(self) -> list[Block]:
        blocks: list[Block] = []
        for name in self.bins or ():
            if name in self.coefficients:
                blocks += self._bin_blocks(name)
        tests = selection_tests(self.penalty, is_binned=bool(self.bins))
        blocks += regression_grids(self.coefficients, self.steps, self.dropped, by_least_squares=False, tests=tests)
        blocks += cutoff_blocks("Cut-offs, on the development sample", self.cutoffs)
        blocks.append(self._summary())
        return blocks if self.bins else blocks + self.strength_charts()

    def _summary(self) -> Facts:
        of_sample = ("n", "clusters", "defaults", "observed_rate", "mean_pd")
        of_fit = ("penalty", "log_likelihood", "aic", "residual_chi_square", "auc", "auc_corrected", "ks")
        return Facts.of("Logit PD model, on the development sample", self, *of_sample, *of_fit)

    def _bin_blocks(self, feature: str) -> list[Block]:
        """Return the table of one feature's bins, and the chart of their default rates."""
        assert self.bins and self.shapes and self.information_value
        bins = self.bins[feature]
        title = f"{feature}: {self.shapes[feature]}, information value {self.information_value[feature]:.3f}"
        caption = "Each WoE is fitted beside the other features." if self.penalty == "smooth" else ""
        columns = ("bin", "n", "defaults", "observed_rate", "woe", "points")
        grid = Grid.of(title, bins, *columns, caption=caption, keep_blank=True)
        if self.model.has_whole_points:
            *other_columns, (points_label, _) = grid.columns
            grid = replace(grid, columns=[*other_columns, (points_label, "count")])
        filled = [bin_ for bin_ in bins if bin_.n]
        rates = [bin_.defaults / bin_.n for bin_ in filled]
        bars = Series("Default rate", [bin_.bin for bin_ in filled], rates, "bars")
        return [grid, Chart(title, "", "Default rate", [bars], y_format="percent")]

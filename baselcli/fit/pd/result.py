"""What `fit-pd` returns, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.fit.result import FitResult, regression_grids
from baselcli.fit.scorecard.binning import ScorecardBin
from baselcli.model import PdCutoff, cutoff_blocks
from baselcli.results import IF_SET, Block, Chart, Facts, Format, Grid, Series


def selection_tests(penalty: str | None, *, is_binned: bool) -> str:
    if penalty == "smooth":
        return "Score tests of each feature's whole curve, beside the others."
    stay = "penalised likelihood ratio" if penalty == "firth" else "Wald chi-square"
    search = " df and p allow for the search that made the bins." if is_binned else ""
    return f"Score chi-square to enter, {stay} to stay.{search}"


@dataclass(frozen=True, kw_only=True)
class FitPdResult(FitResult):
    """`auc_corrected` and `information_value` are net of what the search for the model would find in noise."""

    defaults: float
    penalty: str | None = field(default=None, metadata=IF_SET)
    penalised_log_likelihood: float | None = field(default=None, metadata=IF_SET)
    effective_df: dict[str, float] | None = field(default=None, metadata=IF_SET)
    anchor_precisions: dict[str, float] | None = field(default=None, metadata=IF_SET)
    log_likelihood: float
    null_log_likelihood: float
    aic: float
    residual_chi_square: float | None = field(metadata=IF_SET)
    mean_pd: float | None = field(metadata=IF_SET)
    auc: float
    auc_corrected: float
    ks: float
    information_value: dict[str, float] | None = field(metadata=IF_SET)
    raw_information_value: dict[str, float] | None = field(metadata=IF_SET)
    shapes: dict[str, str] | None = field(metadata=IF_SET)
    bins: dict[str, list[ScorecardBin]] | None = field(metadata=IF_SET)
    cutoffs: list[PdCutoff]

    def describe(self) -> list[Block]:
        summary = Facts.of_known(
            "Logit PD model, on the development sample",
            [
                ("Rows", self.n, "count"),
                ("Clusters", self.clusters, "count"),
                ("Defaults", self.defaults, "count"),
                ("Default rate", self.defaults / (self.weight or self.n), "percent"),
                ("Mean PD", self.mean_pd, "percent"),
                ("Penalty", self.penalty, "text"),
                ("Log-likelihood", self.log_likelihood, "fixed"),
                ("AIC", self.aic, "fixed"),
                ("Residual chi-square", self.residual_chi_square, "fixed"),
                ("AUC", self.auc, "ratio"),
                ("AUC to expect on new rows", self.auc_corrected, "ratio"),
                ("K-S", self.ks, "ks"),
            ],
        )
        regression = regression_grids(
            self.coefficients,
            self.steps,
            self.dropped,
            by_least_squares=False,
            tests=selection_tests(self.penalty, is_binned=bool(self.bins)),
        )
        charts = [] if self.bins else self.strength_charts()
        cutoffs = cutoff_blocks("Cut-offs, on the development sample", self.cutoffs)
        return [*self._bin_blocks(), *regression, *cutoffs, summary, *charts]

    @property
    def _points_format(self) -> Format:
        return "count" if self.model.has_whole_points else "fixed"

    def _bin_blocks(self) -> list[Block]:
        blocks: list[Block] = []
        for name, bins in (self.bins or {}).items():
            if name not in self.coefficients or not self.information_value or not self.shapes:
                continue
            title = f"{name}: {self.shapes[name]}, information value {self.information_value[name]:.3f}"
            rows = [(b.bin, b.n, b.defaults, b.defaults / b.n if b.n else None, b.woe, b.points) for b in bins]
            blocks.append(
                Grid(
                    title,
                    [
                        ("Bin", "text"),
                        ("Rows", "count"),
                        ("Defaults", "count"),
                        ("Rate", "percent"),
                        ("WoE", "ratio"),
                        ("Points", self._points_format),
                    ],
                    rows,
                    "Each WoE is fitted beside the other features." if self.penalty == "smooth" else "",
                )
            )
            filled = [each for each in bins if each.n]
            rates = Series(
                "Default rate", [each.bin for each in filled], [each.defaults / each.n for each in filled], "bars"
            )
            blocks.append(Chart(title, "", "Default rate", [rates], y_format="percent"))
        return blocks

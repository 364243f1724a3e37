"""What `simulate study` returns, and how it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats
from baselcli.results import Block, Chart, Format, Grid, Paragraph, Result, Series, figure, shown_as
from baselcli.simulate.lgd.mixture import BetaMixture
from baselcli.simulate.lgd.paper import QUALITIES

_PAPER_TABLES = {"good": 4, "bad": 5}


@dataclass(frozen=True)
class MeanOverSeeds:
    """A mean over seeds with its 95% confidence interval, which one seed cannot give."""

    mean: float = figure("Mean", "number", "The mean over the simulated data sets.")
    low: float | None = figure("From", "number", "The lower end of the mean's 95% confidence interval.")
    high: float | None = figure("To", "number", "The upper end of the mean's 95% confidence interval.")

    @classmethod
    def of(cls, values: Sequence[float] | Floats) -> "MeanOverSeeds":
        """Return the mean of the values, with Student's t interval."""
        n = len(values)
        mean = float(np.mean(values))
        if n == 1:
            return cls(mean, low=None, high=None)
        margin = float(special.stdtrit(n - 1, 0.975) * np.std(values, ddof=1) / np.sqrt(n))
        return cls(mean, mean - margin, mean + margin)


@dataclass(frozen=True, kw_only=True)
class StudyFit:
    """One method's regression on one kind of data set, summarised over the seeds."""

    quality: str = figure("Data", "text", "How closely the variables follow LGD: good or bad.")
    correlation: int = figure("Type", "count", "The paper's correlation type for the variables B, C and D.")
    method: str = figure("Method", "text", "The transform of the LGD that is regressed on the variables.")
    r2: MeanOverSeeds
    coefficients: dict[str, dict[str, float]]
    """Each term's estimate, standard error, t statistic and p-value are means over the seeds."""
    breusch_pagan_p: float = figure(
        "Breusch-Pagan p", "p_value", "The median p-value of the test that the residuals have one variance."
    )
    kolmogorov_smirnov_p: float = figure(
        "Normality p", "p_value", "The median p-value of the test that the residuals are normal."
    )
    max_vif: float = figure("Largest VIF", "fixed", "The largest variance inflation factor of any term and seed.")

    @property
    @shown_as("R²", "ratio")
    def mean_r2(self) -> float:
        """The mean R² on the transformed scale."""
        return self.r2.mean

    @property
    @shown_as("From", "ratio")
    def r2_low(self) -> float | None:
        """The lower end of the 95% confidence interval of the mean R²."""
        return self.r2.low

    @property
    @shown_as("To", "ratio")
    def r2_high(self) -> float | None:
        """The upper end of the 95% confidence interval of the mean R²."""
        return self.r2.high


@dataclass(frozen=True, kw_only=True)
class HoldoutError:
    """One method's mean squared error (MSE) on the holdout samples of all the data sets of one quality."""

    quality: str = figure("Data", "text", "How closely the variables follow LGD: good or bad.")
    method: str = figure("Method", "text", "The method by which the LGD model is fitted.")
    mse: MeanOverSeeds
    excess: MeanOverSeeds
    """This is the MSE less the best method's on the same data sets, which removes the noise that they share."""
    mean_predicted: float = figure("Mean predicted", "percent", "The mean predicted LGD on the holdout samples.")

    @property
    @shown_as("MSE", "number")
    def mean_mse(self) -> float:
        """The mean MSE on the LGD scale."""
        return self.mse.mean

    @property
    @shown_as("From", "number")
    def mse_low(self) -> float | None:
        """The lower end of the 95% confidence interval of the mean MSE."""
        return self.mse.low

    @property
    @shown_as("To", "number")
    def mse_high(self) -> float | None:
        """The upper end of the 95% confidence interval of the mean MSE."""
        return self.mse.high

    @property
    @shown_as("Above best", "number")
    def mean_excess(self) -> float:
        """The mean MSE less that of the best method."""
        return round(self.excess.mean, 7)

    @property
    @shown_as("±", "number")
    def excess_margin(self) -> float | None:
        """Half the width of the 95% confidence interval of the excess over the best method."""
        if self.excess.high is None:
            return None
        return round(self.excess.high - self.excess.mean, 7)


@dataclass(frozen=True, kw_only=True)
class StudyResult(Result):
    """The regressions of Kimura and Rezende's study, and a comparison of every LGD method on holdout samples."""

    rows: int = figure("Rows", "count", "The number of rows in each data set.")
    seeds: int = figure("Seeds", "count", "The number of times that the study is repeated.")
    mixture: BetaMixture
    fits: list[StudyFit]
    holdout: list[HoldoutError]

    def describe(self) -> list[Block]:
        source = f"Simulated data: {self.rows:,} rows a data set, and means over {self.seeds} seeds with 95% intervals."
        return [
            Paragraph(source),
            *(self._regressions_grid(quality) for quality in QUALITIES),
            self._diagnostics_grid(),
            self._holdout_grid(),
            self._holdout_chart(),
        ]

    def _regressions_grid(self, quality: str) -> Grid:
        """Return the paper's Table 4 or 5, with the logit and the Beta transform side by side."""
        logit_fits = [fit for fit in self.fits if fit.quality == quality and fit.method == "logit-transform"]
        beta_fits = [fit for fit in self.fits if fit.quality == quality and fit.method == "beta-transform"]
        rows: list[tuple[Any, ...]] = []
        for logit, beta in zip(logit_fits, beta_fits, strict=True):
            for term in logit.coefficients:
                label = f"Type {logit.correlation}" if term == "intercept" else ""
                rows.append((label, term, *logit.coefficients[term].values(), *beta.coefficients[term].values()))
            rows.append(("", "R²", logit.r2.mean, "", "", "", beta.r2.mean, "", "", ""))

        headings: list[tuple[str, Format]] = [("", "text"), ("Term", "text")]
        for transform in ("Logit", "Beta"):
            headings += [(transform, "ratio"), ("Std error", "ratio"), ("t", "fixed"), ("p", "p_value")]
        return Grid(f"Table {_PAPER_TABLES[quality]}: the {quality} data", headings, rows)

    def _diagnostics_grid(self) -> Grid:
        return Grid.of(
            "R² and diagnostics",
            self.fits,
            "quality",
            "correlation",
            "method",
            "mean_r2",
            "r2_low",
            "r2_high",
            "breusch_pagan_p",
            "kolmogorov_smirnov_p",
            "max_vif",
            caption="Null hypotheses: the residuals have one variance; they are normal (Kolmogorov-Smirnov).",
            keep_blank=True,
        )

    def _holdout_grid(self) -> Grid:
        return Grid.of(
            "Holdout MSE on the LGD scale",
            self.holdout,
            "quality",
            "method",
            "mean_mse",
            "mse_low",
            "mse_high",
            "mean_excess",
            "excess_margin",
            "mean_predicted",
            caption="The two R² above are on different scales, so only this table can rank the methods. "
            "No simulated LGD is 0, so two-stage is the fractional logit.",
        )

    def _holdout_chart(self) -> Chart:
        bars = []
        for quality in QUALITIES:
            errors = [error for error in self.holdout if error.quality == quality]
            methods = [error.method for error in errors]
            bars.append(Series(quality, methods, [error.mse.mean for error in errors], "bars"))
        return Chart("Holdout MSE on the LGD scale", "", "MSE", bars)

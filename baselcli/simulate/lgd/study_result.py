"""What `simulate study` returns, and how it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from baselcli.results import Block, Chart, Grid, Paragraph, Result, Series
from baselcli.simulate.lgd.mixture import Mixture

QUALITIES = ("good", "bad")


@dataclass(frozen=True)
class Interval:
    """A mean over seeds with its 95% confidence interval, which one seed cannot give."""

    mean: float
    low: float | None
    high: float | None

    @classmethod
    def of(cls, values: Sequence[float]) -> "Interval":
        mean, n = float(np.mean(values)), len(values)
        if n == 1:
            return cls(mean, low=None, high=None)
        reach = float(special.stdtrit(n - 1, 0.975) * np.std(values, ddof=1) / np.sqrt(n))
        return cls(mean, mean - reach, mean + reach)


@dataclass(frozen=True)
class StudyFit:
    """Coefficients are means over the seeds, and the tests' p-values medians."""

    quality: str
    correlation: int
    method: str
    r2: Interval
    coefficients: dict[str, dict[str, float]]
    breusch_pagan_p: float
    kolmogorov_smirnov_p: float
    max_vif: float


@dataclass(frozen=True)
class HoldoutError:
    """`excess` is the MSE less the best method's on the same data sets, which removes the noise that they share."""

    quality: str
    method: str
    mse: Interval
    excess: Interval
    mean_predicted: float


@dataclass(frozen=True, kw_only=True)
class StudyResult(Result):
    rows: int
    seeds: int
    mixture: Mixture
    fits: list[StudyFit]
    holdout: list[HoldoutError]

    def describe(self) -> list[Block]:
        source = f"Simulated data: {self.rows:,} rows a data set, and means over {self.seeds} seeds with 95% intervals."
        return [
            Paragraph(source),
            *self._regressions(),
            self._diagnostics(),
            self._holdout_errors(),
            self._holdout_chart(),
        ]

    def _regressions(self) -> list[Grid]:
        """The paper's Tables 4 and 5."""
        blocks = []
        for number, quality in enumerate(QUALITIES, 4):
            fits, rows = [fit for fit in self.fits if fit.quality == quality], []
            for logit, beta in zip(fits[::2], fits[1::2], strict=True):
                rows += [
                    (
                        f"Type {logit.correlation}" if term == "intercept" else "",
                        term,
                        *logit.coefficients[term].values(),
                        *beta.coefficients[term].values(),
                    )
                    for term in logit.coefficients
                ]
                rows.append(("", "R²", logit.r2.mean, "", "", "", beta.r2.mean, "", "", ""))
            heads: Any = [
                head
                for name in ("Logit", "Beta")
                for head in ((name, "ratio"), ("Std error", "ratio"), ("t", "fixed"), ("p", "p_value"))
            ]
            blocks.append(Grid(f"Table {number}: the {quality} data", [("", "text"), ("Term", "text"), *heads], rows))
        return blocks

    def _diagnostics(self) -> Grid:
        return Grid(
            "R² and diagnostics",
            [
                ("Data", "text"),
                ("Type", "count"),
                ("Method", "text"),
                ("R²", "ratio"),
                ("From", "ratio"),
                ("To", "ratio"),
                ("Breusch-Pagan p", "p_value"),
                ("Normality p", "p_value"),
                ("Largest VIF", "fixed"),
            ],
            [
                (
                    f.quality,
                    f.correlation,
                    f.method,
                    f.r2.mean,
                    f.r2.low,
                    f.r2.high,
                    f.breusch_pagan_p,
                    f.kolmogorov_smirnov_p,
                    f.max_vif,
                )
                for f in self.fits
            ],
            "Null hypotheses: the residuals have one variance; they are normal (Kolmogorov-Smirnov).",
        )

    def _holdout_errors(self) -> Grid:
        return Grid(
            "Holdout MSE on the LGD scale",
            [
                ("Data", "text"),
                ("Method", "text"),
                ("MSE", "number"),
                ("From", "number"),
                ("To", "number"),
                ("Above best", "number"),
                ("±", "number"),
                ("Mean predicted", "percent"),
            ],
            [
                (
                    h.quality,
                    h.method,
                    h.mse.mean,
                    h.mse.low,
                    h.mse.high,
                    round(h.excess.mean, 7),
                    h.excess.high and round(h.excess.high - h.excess.mean, 7),
                    h.mean_predicted,
                )
                for h in self.holdout
            ],
            "The two R² above are on different scales, so only this table can rank the methods. "
            "No simulated LGD is 0, so two-stage is the fractional logit.",
        )

    def _holdout_chart(self) -> Chart:
        bars = [
            Series(
                q,
                [h.method for h in self.holdout if h.quality == q],
                [h.mse.mean for h in self.holdout if h.quality == q],
                "bars",
            )
            for q in QUALITIES
        ]
        return Chart("Holdout MSE on the LGD scale", "", "MSE", bars)

"""What `prep profile` returns, and how it is shown."""

import math
from dataclasses import dataclass, field

import numpy as np

from baselcli.errors import listed
from baselcli.prep.profile.columns import FENCE, ColumnProfile
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Format, Grid, Result, Series, formatted, grid_of

_BARS = "·▁▂▃▄▅▆▇█"


@dataclass(frozen=True)
class Pair:
    first: str
    second: str
    correlation: float


@dataclass(frozen=True, kw_only=True)
class ProfileResult(Result):
    n: int
    columns: dict[str, ColumnProfile]
    duplicates: list[Pair]
    lag_correlations: dict[str, list[float]] | None = field(metadata=IF_SET)
    trend_charts: list[Chart] = field(metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        numbers = {name: each for name, each in self.columns.items() if each.quantiles}
        others = {name: each for name, each in self.columns.items() if name not in numbers}
        overview = grid_of(
            "Columns",
            list(self.columns.values()),
            {
                "type": ("Type", "text"),
                "missing_share": ("Missing", "percent"),
                "distinct": ("Distinct", "count"),
                "correlation": ("Correlation", "ratio"),
                "information_value": ("Information value", "ratio"),
            },
            "Correlation is with the target; for categories it is the correlation ratio."
            if any(each.correlation for each in others.values())
            else "",
            ("Column", list(self.columns)),
        )
        heads: list[tuple[str, Format]] = [
            (head, "number") for head in ("Mean", "Std", "Min", "25%", "Median", "75%", "Max")
        ]
        spread = [
            (
                name,
                c.mean,
                c.std,
                c.min,
                q["p25"],
                q["median"],
                q["p75"],
                c.max,
                c.outliers,
                _sparkline(c.histogram or []),
            )
            for name, c in numbers.items()
            if (q := c.quantiles)
        ]
        caption = (
            f"An outlier is over {FENCE} interquartile ranges beyond a quartile. "
            "Histograms span the 1st to the 99th percentile."
        )
        few = [
            (name, self._frequent(each))
            for name, each in self.columns.items()
            if name in others or 0 < (each.distinct or 0) <= 5
        ]
        by_lag = self.lag_correlations or {}
        lags: list[tuple[str, Format]] = [
            (f"Lag {lag}", "ratio") for lag in range(max(map(len, by_lag.values()), default=0))
        ]
        return [
            Facts("Profile", [("Rows", self.n, "count"), ("Columns", len(self.columns), "count")]),
            overview,
            Grid(
                "Numbers", [("Column", "text"), *heads, ("Outliers", "count"), ("Histogram", "text")], spread, caption
            ),
            Grid("Categories and dates", [("Column", "text"), ("Most frequent", "text")], few),
            grid_of(
                "Features that duplicate each other",
                self.duplicates,
                {"first": ("Feature", "text"), "second": ("With", "text"), "correlation": ("Correlation", "ratio")},
            ),
            Grid(
                "Correlation with the target by lag, within regions or segments",
                [("Column", "text"), *lags],
                [(name, *row) for name, row in by_lag.items()],
            ),
            *(self.trend_charts or filter(None, (_chart(name, each) for name, each in self.columns.items()))),
        ]

    def _frequent(self, column: ColumnProfile) -> str:
        if column.type == "date":
            return f"from {column.min} to {column.max}"
        if column.frequencies is None:
            return "too many categories to count"
        return listed(
            (f"{level[:24]}: {formatted(rows / self.n, 'percent')}" for level, rows in column.frequencies.items()), 5
        )


def _sparkline(counts: list[int]) -> str:
    return "".join(_BARS[math.ceil((len(_BARS) - 1) * count / max(counts))] for count in counts)


def _chart(name: str, column: ColumnProfile) -> Chart | None:
    if column.frequencies and column.type != "date":
        levels = sorted(column.frequencies, key=float) if column.quantiles else list(column.frequencies)[:15]
        return Chart(name, "", "Rows", [Series(name, levels, [column.frequencies[level] for level in levels], "bars")])
    if column.histogram and column.histogram_edges:
        middles = np.convolve(column.histogram_edges, [0.5, 0.5], "valid").tolist()
        return Chart(name, "", "Rows", [Series(name, middles, column.histogram, "bars")])
    return None

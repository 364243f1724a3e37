"""What `prep profile` found, and how it is shown."""

import math
from dataclasses import dataclass, field

import numpy as np

from baselcli.errors import listed
from baselcli.results import (
    IF_SET,
    NOT_IN_JSON,
    Block,
    Chart,
    Facts,
    Format,
    Grid,
    Result,
    Series,
    figure,
    formatted,
    shown_as,
)
from baselcli.tables import ColumnKind

OUTLIER_FENCE = 3
"""Tukey's far-out fence: an outlier lies more than this many interquartile ranges beyond a quartile."""
_SPARKLINE_BARS = "·▁▂▃▄▅▆▇█"
_MAX_LEVELS_LISTED = 5
_MAX_LEVELS_DRAWN = 15
_MAX_LEVEL_LENGTH = 24


@dataclass(frozen=True)
class ColumnProfile:
    """The description of one column. A figure that does not apply to its type is None, and is not in the JSON."""

    type: ColumnKind = figure("Type", "text", "What the column holds, such as numbers, dates or text.")
    missing: int = figure("Missing rows", "count", "The number of rows without a value.")
    missing_share: float = figure("Missing", "percent", "The share of the rows without a value.")
    mean: float | None = figure("Mean", "number", "The mean of the numbers.", optional=True)
    std: float | None = figure("Std", "number", "The sample standard deviation of the numbers.", optional=True)
    min: float | str | None = figure("Min", "number", "The lowest number, or the earliest date.", optional=True)
    max: float | str | None = figure("Max", "number", "The highest number, or the latest date.", optional=True)
    quantiles: dict[str, float] | None = field(default=None, metadata=IF_SET)
    outliers: int | None = figure(
        "Outliers", "count", "The number of values beyond Tukey's far-out fences.", optional=True
    )
    histogram: list[int] | None = field(default=None, metadata=IF_SET)
    histogram_edges: list[float] | None = field(default=None, metadata=IF_SET)
    distinct: int | None = figure(
        "Distinct", "count", "The number of distinct values, unless there are too many to count.", optional=True
    )
    frequencies: dict[str, int] | None = field(default=None, metadata=IF_SET)
    """The number of rows with each value, most frequent first, unless there are too many values to count."""
    likely_codes: list[float] | None = field(default=None, metadata=IF_SET)
    """The numbers, such as 9999, that look like codes for a missing value."""
    correlation: float | None = figure(
        "Correlation", "ratio", "Pearson's r with the target or, for categories, the correlation ratio.", optional=True
    )
    information_value: float | None = figure(
        "Information value",
        "ratio",
        "The information value for the default flag, from a scorecard's bins.",
        optional=True,
    )

    @property
    @shown_as("25%", "number")
    def lower_quartile(self) -> float | None:
        """The 25th percentile of the numbers."""
        return self.quantiles["p25"] if self.quantiles else None

    @property
    @shown_as("Median", "number")
    def median(self) -> float | None:
        """The 50th percentile of the numbers."""
        return self.quantiles["median"] if self.quantiles else None

    @property
    @shown_as("75%", "number")
    def upper_quartile(self) -> float | None:
        """The 75th percentile of the numbers."""
        return self.quantiles["p75"] if self.quantiles else None

    @property
    @shown_as("Histogram", "text")
    def sparkline(self) -> str:
        """The histogram as a line of bars, one character to a bin."""
        counts = self.histogram or []
        tallest_bar = len(_SPARKLINE_BARS) - 1
        return "".join(_SPARKLINE_BARS[math.ceil(tallest_bar * count / max(counts))] for count in counts)


@dataclass(frozen=True)
class CorrelatedPair:
    """Two features that say nearly the same."""

    first: str = figure("Feature", "text", "The feature that comes first in the table.")
    second: str = figure("With", "text", "The other feature.")
    correlation: float = figure(
        "Correlation", "ratio", "Pearson's r for two numbers, or Cramér's V for two categories."
    )


@dataclass(frozen=True, kw_only=True)
class ProfileResult(Result):
    """The description of each column of a table, and of how the columns go together."""

    n: int = figure("Rows", "count", "The number of rows in the table.")
    columns: dict[str, ColumnProfile]
    duplicates: list[CorrelatedPair]
    """The pairs that correlate more than `--max-correlation`, strongest first."""
    lag_correlations: dict[str, list[float]] | None = field(metadata=IF_SET)
    """For a panel, each column's correlation with the target at each lag from 0."""
    trend_charts: list[Chart] = field(metadata=NOT_IN_JSON, repr=False)

    def describe(self) -> list[Block]:
        return [
            Facts.of("Profile", self, "n", ("Columns", len(self.columns), "count")),
            self._overview_grid(),
            self._numbers_grid(),
            self._levels_grid(),
            Grid.of("Features that duplicate each other", self.duplicates),
            self._lags_grid(),
            *(self.trend_charts or self._distribution_charts()),
        ]

    def _overview_grid(self) -> Grid:
        has_correlation_ratio = any(column.correlation for column in self.columns.values() if not column.quantiles)
        caption = "Correlation is with the target; for categories it is the correlation ratio."
        names = ("type", "missing_share", "distinct", "correlation", "information_value")
        return Grid.of(
            "Columns", self.columns, *names, key_label="Column", caption=caption if has_correlation_ratio else ""
        )

    def _numbers_grid(self) -> Grid:
        numbers = {name: column for name, column in self.columns.items() if column.quantiles}
        names = ("mean", "std", "min", "lower_quartile", "median", "upper_quartile", "max", "outliers", "sparkline")
        caption = (
            f"An outlier is over {OUTLIER_FENCE} interquartile ranges beyond a quartile. "
            "Histograms span the 1st to the 99th percentile."
        )
        return Grid.of("Numbers", numbers, *names, key_label="Column", caption=caption, keep_blank=True)

    def _levels_grid(self) -> Grid:
        """List the most frequent values of the categories, and of the numbers that have only a few."""
        rows = [
            (name, self._most_frequent(column))
            for name, column in self.columns.items()
            if not column.quantiles or 0 < (column.distinct or 0) <= _MAX_LEVELS_LISTED
        ]
        return Grid("Categories and dates", [("Column", "text"), ("Most frequent", "text")], rows)

    def _most_frequent(self, column: ColumnProfile) -> str:
        if column.type == "date":
            return f"from {column.min} to {column.max}"
        if column.frequencies is None:
            return "too many categories to count"
        shares = [
            f"{level[:_MAX_LEVEL_LENGTH]}: {formatted(rows / self.n, 'percent')}"
            for level, rows in column.frequencies.items()
        ]
        return listed(shares, _MAX_LEVELS_LISTED)

    def _lags_grid(self) -> Grid:
        by_lag = self.lag_correlations or {}
        lag_count = max(map(len, by_lag.values()), default=0)
        headings: list[tuple[str, Format]] = [(f"Lag {lag}", "ratio") for lag in range(lag_count)]
        return Grid(
            "Correlation with the target by lag, within regions or segments",
            [("Column", "text"), *headings],
            [(name, *correlations) for name, correlations in by_lag.items()],
        )

    def _distribution_charts(self) -> list[Chart]:
        charts = [_distribution_chart(name, column) for name, column in self.columns.items()]
        return [chart for chart in charts if chart]


def _distribution_chart(name: str, column: ColumnProfile) -> Chart | None:
    """Return a bar for each value if the values were counted, or else the histogram if there is one."""
    if column.frequencies and column.type != "date":
        is_numeric = bool(column.quantiles)
        levels = sorted(column.frequencies, key=float) if is_numeric else list(column.frequencies)[:_MAX_LEVELS_DRAWN]
        return Chart(name, "", "Rows", [Series(name, levels, [column.frequencies[level] for level in levels], "bars")])
    if column.histogram and column.histogram_edges:
        bin_middles = np.convolve(column.histogram_edges, [0.5, 0.5], "valid").tolist()
        return Chart(name, "", "Rows", [Series(name, bin_middles, column.histogram, "bars")])
    return None

"""A panel's trends by section, and each column's correlation with the target at each lag."""

import numpy as np

from baselcli.formulas.arrays import Floats, Mask
from baselcli.results import VERMILION, Chart, Series
from baselcli.scenario.panel import Panel, lagged, nan_mean

MAX_NAMED_SECTIONS = 7
MAX_DRAWN_SECTIONS = 60


def within_correlation(x: Floats, y: Floats) -> float:
    """Return the correlation of two grids about each section's own means, as a regression with dummies sees it."""
    has_both = ~np.isnan(x + y)
    x = _less_section_means(x, has_both)
    y = _less_section_means(y, has_both)
    spread = np.sqrt((x * x).sum() * (y * y).sum())
    return float((x * y).sum() / spread) if spread > 1e-24 else np.nan


def _less_section_means(grid: Floats, is_used: Mask) -> Floats:
    """Return each used cell less the mean of its section's used cells, and 0 for any other cell."""
    means = nan_mean(np.where(is_used, grid, np.nan), axis=1)
    return np.where(is_used, grid - means[:, None], 0)


def lag_correlations(panel: Panel, target: str, lags: int) -> dict[str, list[float]]:
    """Return each column's correlation with the target within sections, at the lags from 0 to `lags`."""
    return {
        name: [within_correlation(lagged(grid, lag), panel.columns[target]) for lag in range(lags + 1)]
        for name, grid in panel.columns.items()
    }


def trend_charts(panel: Panel, by_lag: dict[str, list[float]]) -> list[Chart]:
    """Draw each column over time, and then the correlations that `lag_correlations` gave, if there are any."""
    charts = [_trend_chart(panel, name) for name in panel.columns]
    if by_lag:
        lines = [Series(name, [str(lag) for lag in range(len(values))], values) for name, values in by_lag.items()]
        charts.append(Chart("Correlation with the target, within sections", "Lag in periods", "Correlation", lines))
    return charts


def _trend_chart(panel: Panel, column: str) -> Chart:
    """Draw a line for each section. Many sections are drawn faintly and without names, behind their mean."""
    grid = panel.columns[column]
    periods = panel.labels()
    rows = grid[:MAX_DRAWN_SECTIONS].tolist()
    if len(panel.sections) <= MAX_NAMED_SECTIONS:
        lines = [Series(section, periods, row) for section, row in zip(panel.sections, rows, strict=True)]
    else:
        lines = [Series("", periods, row, "faint") for row in rows]
        lines.append(Series("Mean of sections", periods, nan_mean(grid, axis=0).tolist(), colour=VERMILION))
    return Chart(f"{column} by section", "", column, lines)

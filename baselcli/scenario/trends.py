"""A panel's trends by section, and each column's correlation with the target at each lag."""

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.results import Chart, Series
from baselcli.scenario.panel import Panel, known_mean, lagged

_NAMED_SECTIONS = 7
_DRAWN_SECTIONS = 60


def within_correlation(x: Floats, y: Floats) -> float:
    """About each section's own means, as a regression with section dummies sees it."""
    both = ~np.isnan(x + y)
    x, y = (np.where(both, grid - known_mean(np.where(both, grid, np.nan), axis=1)[:, None], 0) for grid in (x, y))
    spread = np.sqrt((x * x).sum() * (y * y).sum())
    return float((x * y).sum() / spread) if spread > 1e-24 else np.nan


def lag_correlations(panel: Panel, target: str, lags: int) -> dict[str, list[float]]:
    return {
        name: [within_correlation(lagged(grid, lag), panel.columns[target]) for lag in range(lags + 1)]
        for name, grid in panel.columns.items()
    }


def trend_charts(panel: Panel, by_lag: dict[str, list[float]]) -> list[Chart]:
    charts, periods, few = [], panel.labels(), len(panel.sections) <= _NAMED_SECTIONS
    for name, grid in panel.columns.items():
        sections = zip(panel.sections[:_DRAWN_SECTIONS], grid.tolist(), strict=False)
        if few:
            series = [Series(section, periods, row) for section, row in sections]
        else:
            series = [Series("", periods, row, "faint") for _, row in sections]
            series.append(Series("Mean of sections", periods, known_mean(grid, axis=0).tolist(), colour=1))
        charts.append(Chart(f"{name} by section", "", name, series))
    if by_lag:
        lines = [Series(name, [str(lag) for lag in range(len(values))], values) for name, values in by_lag.items()]
        charts.append(Chart("Correlation with the target, within sections", "Lag in periods", "Correlation", lines))
    return charts

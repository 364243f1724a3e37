"""Charts of estimates with their 90% intervals. A one-sided test at 5% rejects what lies beyond either end."""

from collections.abc import Mapping

from baselcli.results import GREY, Chart, Series

_NORMAL_QUANTILE_95 = 1.645

Estimates = Mapping[str, tuple[float, float]]
"""An estimate and its standard error, under the name of each group."""


def interval_series(label: str, estimates: Estimates) -> list[Series]:
    """Return the series that draw each estimate as a point on its interval."""
    names = list(estimates)
    values = [value for value, _ in estimates.values()]
    low = [value - _NORMAL_QUANTILE_95 * std_error for value, std_error in estimates.values()]
    high = [value + _NORMAL_QUANTILE_95 * std_error for value, std_error in estimates.values()]
    return [Series("", names, low, "interval", high, colour=GREY), Series(label, names, values, "points", colour=GREY)]


def interval_charts(title: str, measure: str, estimates: Estimates) -> list[Chart]:
    """Return a chart of the estimates, or no chart if there are none."""
    if not estimates:
        return []
    return [Chart(title, "", f"{measure}, with its 90% interval", interval_series("", estimates))]

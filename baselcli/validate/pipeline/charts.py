"""Estimates with their 90% intervals. A one-sided test at 5% rejects what lies beyond either end."""

from collections.abc import Mapping

from baselcli.results import GREY, Chart, Series

_NORMAL_95 = 1.645


def with_intervals(label: str, estimates: Mapping[str, tuple[float, float]]) -> list[Series]:
    """Each estimate comes with its standard error."""
    low, high = ([value + side * _NORMAL_95 * error for value, error in estimates.values()] for side in (-1, 1))
    return [
        Series("", list(estimates), low, "interval", high, colour=GREY),
        Series(label, list(estimates), [value for value, _ in estimates.values()], "points", colour=GREY),
    ]


def estimate_charts(title: str, measure: str, estimates: Mapping[str, tuple[float, float]]) -> list[Chart]:
    return [Chart(title, "", f"{measure}, with its 90% interval", with_intervals("", estimates))] if estimates else []

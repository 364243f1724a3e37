"""The table in which statistical tests are shown."""

from collections.abc import Sequence

from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.results.blocks import Grid, grid_of
from baselcli.results.formatting import Format


def tests_grid(title: str, tests: Sequence[HypothesisTest], caption: str = "") -> Grid:
    columns: dict[str, tuple[str, Format]] = {
        "name": ("Test", "text"),
        "statistic": ("Statistic", "number"),
        "df": ("df", "count"),
        "p_value": ("p", "p_value"),
        "light": ("Light", "text"),
        "null": ("Null hypothesis", "text"),
    }
    reasons = [f"{test.name} was not run: {test.reason}." for test in tests if test.reason]
    return grid_of(title, tests, columns, " ".join([caption, *reasons]).strip())

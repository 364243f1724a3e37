"""The outcome of a statistical test, and the table in which tests are shown."""

from collections.abc import Sequence
from dataclasses import dataclass

from baselcli.results.blocks import Grid
from baselcli.results.figures import figure


@dataclass(frozen=True)
class HypothesisTest:
    """A statistical test, with its null hypothesis and its outcome.

    A test that could not be run has no p-value, and `reason` says why. `light` is its traffic light, where it has one.
    """

    name: str = figure("Test", "text", "The name of the test.")
    null: str = figure("Null hypothesis", "text", "What the test takes to be true until the data speak against it.")
    statistic: float | None = figure("Statistic", "number", "The test statistic.", default=None)
    p_value: float | None = figure(
        "p", "p_value", "The chance of a statistic this extreme if the null is true.", default=None, is_fraction=True
    )
    df: float | None = figure("df", "count", "The degrees of freedom.", default=None)
    reason: str | None = figure("Not run because", "text", "Why the test could not be run.", default=None)
    light: str | None = figure("Light", "text", "The traffic light: green, amber or red.", default=None)


def tests_grid(title: str, tests: Sequence[HypothesisTest], caption: str = "") -> Grid:
    """Return a table with a row for each test. Its caption says why any test was not run."""
    reasons = [f"{test.name} was not run: {test.reason}." for test in tests if test.reason]
    names = ("name", "statistic", "df", "p_value", "light", "null")
    return Grid.of(title, tests, *names, caption=" ".join([caption, *reasons]).strip())

"""Traffic lights. No supervisor fixes their thresholds, so ours are conventions, which `--light` can change."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import field_validator

from baselcli.results import HypothesisTest
from baselcli.specs import Commas, Pairs, Rate, Spec, Topic

TESTS = Topic("Tests and lights")
COLOURS = ("green", "amber", "red")
"""The traffic lights, from best to worst."""

LitFigure = Literal["p", "auc", "gauc", "psi"]
"""The figures that get a traffic light. A high PSI is bad, and so is a low value of the others."""
DEFAULT_THRESHOLDS: dict[LitFigure, tuple[float, ...]] = {
    "p": (0.05, 0.01),
    "auc": (0.7, 0.6),
    "gauc": (0.6, 0.55),
    "psi": (0.1, 0.25),
}


class LightsSpec(Spec):
    """The thresholds of the traffic lights."""

    light: Annotated[dict[LitFigure, Annotated[tuple[Rate, ...], Commas]], Pairs] = TESTS.option(
        {}, "Where amber and red begin. Defaults: p=0.05,0.01 auc=0.7,0.6 gauc=0.6,0.55 psi=0.1,0.25.", "NAME=A,R"
    )

    @field_validator("light")
    @classmethod
    def _amber_before_red(cls, lights: dict[LitFigure, tuple[float, ...]]) -> dict[LitFigure, tuple[float, ...]]:
        for figure, thresholds in lights.items():
            in_order = sorted(thresholds, reverse=figure != "psi")
            if len(thresholds) != 2 or list(thresholds) != in_order:
                example = ",".join(map(str, DEFAULT_THRESHOLDS[figure]))
                raise ValueError(f"give where amber begins and then red, as in {figure}={example}")
        return lights

    def thresholds(self, figure: LitFigure) -> tuple[float, ...]:
        """Return the value of a figure at which amber begins, and the value at which red begins."""
        return self.light.get(figure, DEFAULT_THRESHOLDS[figure])

    def colour(self, figure: LitFigure, value: float | None) -> str | None:
        """Return the traffic light for this value of a figure, or None if there is no value."""
        if value is None:
            return None
        amber, red = self.thresholds(figure)
        if figure == "psi":
            is_red = value > red
            is_amber = value >= amber
        else:
            is_red = value < red
            is_amber = value < amber
        if is_red:
            return "red"
        return "amber" if is_amber else "green"

    def is_significant(self, p_value: float) -> bool:
        """Return whether a p-value is low enough to be amber or red."""
        return self.colour("p", p_value) != "green"

    def with_light(self, test: HypothesisTest, at_most: str = "red") -> HypothesisTest:
        """Return the test with the traffic light of its p-value, which may be no worse than `at_most`."""
        light = self.colour("p", test.p_value)
        if light is not None:
            light = min(light, at_most, key=COLOURS.index)
        return replace(test, light=light)


def worst_light(lights: Iterable[str | None]) -> str | None:
    """Return the worst of these traffic lights, or None if none of them has a colour."""
    return max(filter(None, lights), key=COLOURS.index, default=None)


def red_or_amber(light: str | None) -> str:
    """Return the worst light that a test may show when a more lenient test of the same matter has this light.

    A test that assumes independent loans is too strict in a bad year. It may therefore be red only if the test that
    allows for a bad year is red too.
    """
    return "red" if light == "red" else "amber"

"""Traffic lights. No supervisor fixes their thresholds, so ours are conventions, which `--light` can change."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Literal, NamedTuple

from pydantic import field_validator

from baselcli.results import HypothesisTest, figure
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


@dataclass(frozen=True)
class CappedTest(HypothesisTest):
    """A test whose traffic light is better than its p-value alone would make it."""

    light_reason: str = figure(
        "Why this light", "text", "Why the light is better than the p-value alone would make it.", default=""
    )


class LightCap(NamedTuple):
    """The worst light that a test may show, and a clause that says why."""

    light: str
    reason: str


class LightsSpec(Spec):
    """The thresholds of the traffic lights."""

    light: Annotated[dict[LitFigure, Annotated[tuple[Rate, ...], Commas]], Pairs] = TESTS.option(
        {}, "Where amber and red begin. Defaults: p=0.05,0.01 auc=0.7,0.6 gauc=0.6,0.55 psi=0.1,0.25.", "NAME=A,R"
    )

    @field_validator("light")
    @classmethod
    def _amber_before_red(cls, lights: dict[LitFigure, tuple[float, ...]]) -> dict[LitFigure, tuple[float, ...]]:
        for name, thresholds in lights.items():
            in_order = sorted(thresholds, reverse=name != "psi")
            if len(thresholds) != 2 or list(thresholds) != in_order:
                example = ",".join(map(str, DEFAULT_THRESHOLDS[name]))
                raise ValueError(f"give where amber begins and then red, as in {name}={example}")
        return lights

    def thresholds(self, name: LitFigure) -> tuple[float, ...]:
        """Return the value of a figure at which amber begins, and the value at which red begins."""
        return self.light.get(name, DEFAULT_THRESHOLDS[name])

    def colour(self, name: LitFigure, value: float | None) -> str | None:
        """Return the traffic light for this value of a figure, or None if there is no value."""
        if value is None:
            return None
        amber, red = self.thresholds(name)
        if name == "psi":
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

    def with_light(self, test: HypothesisTest, cap: LightCap | None = None) -> HypothesisTest:
        """Return the test with the traffic light of its p-value, or with that of the `cap` if that is better."""
        light = self.colour("p", test.p_value)
        if light and cap and COLOURS.index(light) > COLOURS.index(cap.light):
            return CappedTest(**vars(replace(test, light=cap.light)), light_reason=cap.reason)
        return replace(test, light=light)


def worst_light(lights: Iterable[str | None]) -> str | None:
    """Return the worst of these traffic lights, or None if none of them has a colour."""
    return max(filter(None, lights), key=COLOURS.index, default=None)


def cap_by_verdict(light: str | None, *, is_long_run: bool = False) -> LightCap | None:
    """Return the cap on the tests that take a sample as one ordinary year, given the light of the level's findings.

    Such a test is too strict in a bad year, so it is red only if a finding is. Over a long run, good and bad years make
    it reject a right model most of the time, so it is then no worse than the findings at all.
    """
    if light == "red":
        return None
    if is_long_run:
        return LightCap(light or "amber", "the verdict allows for good and bad years, and for the number of tests")
    return LightCap("amber", "the verdict allows for a bad year, and for the number of tests")


def capped_lights_text(tests: Iterable[HypothesisTest]) -> str:
    """Explain each light that is better than its p-value. Tests with the same light and reason share a sentence."""
    names: dict[tuple[str | None, str], list[str]] = {}
    for test in tests:
        if isinstance(test, CappedTest):
            names.setdefault((test.light, test.light_reason), []).append(test.name)
    return " ".join(
        f"{'; '.join(alike)}: {light} despite the p-value, because {reason}."
        for (light, reason), alike in names.items()
    )

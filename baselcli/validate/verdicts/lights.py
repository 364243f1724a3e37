"""Traffic lights. No supervisor fixes these thresholds, so they are conventions, and can be set."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import field_validator

from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.specs import Commas, Pairs, Rate, Spec, Topic

TESTS = Topic("Tests and lights")
Figure = Literal["p", "auc", "gauc", "psi"]
THRESHOLDS: dict[Figure, tuple[float, ...]] = {
    "p": (0.05, 0.01),
    "auc": (0.7, 0.6),
    "gauc": (0.6, 0.55),
    "psi": (0.1, 0.25),
}
COLOURS = ("green", "amber", "red")


class LightsSpec(Spec):
    light: Annotated[dict[Figure, Annotated[tuple[Rate, ...], Commas]], Pairs] = TESTS.option(
        {}, "Where amber and red begin. Defaults: p=0.05,0.01 auc=0.7,0.6 gauc=0.6,0.55 psi=0.1,0.25.", "NAME=A,R"
    )

    @field_validator("light")
    @classmethod
    def _amber_before_red(cls, lights: dict[Figure, tuple[float, ...]]) -> dict[Figure, tuple[float, ...]]:
        for figure, limits in lights.items():
            if len(limits) != 2 or list(limits) != sorted(limits, reverse=figure != "psi"):
                raise ValueError(
                    f"give where amber begins and then red, as in {figure}={','.join(map(str, THRESHOLDS[figure]))}"
                )
        return lights

    def thresholds(self, figure: Figure) -> tuple[float, ...]:
        """Where amber begins, and where red does."""
        return self.light.get(figure, THRESHOLDS[figure])

    def colour(self, figure: Figure, value: float | None) -> str | None:
        if value is None:
            return None
        amber, red = self.thresholds(figure)
        is_red, is_amber = (value > red, value >= amber) if figure == "psi" else (value < red, value < amber)
        if is_red:
            return "red"
        return "amber" if is_amber else "green"

    def lit(self, test: HypothesisTest, at_most: str | None = "red") -> HypothesisTest:
        return replace(test, light=mildest(self.colour("p", test.p_value), at_most))


def worst(lights: Iterable[str | None]) -> str | None:
    return max(filter(None, lights), key=COLOURS.index, default=None)


def mildest(light: str | None, at_most: str | None) -> str | None:
    return light and at_most and min(light, at_most, key=COLOURS.index)

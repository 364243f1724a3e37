"""The margin of conservatism: `final = best estimate × (1 + A + B + C)` (EBA/GL/2017/16, paragraphs 42 to 47)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from baselcli.calibration.spec import MarginSpec
from baselcli.notices import Notice, warning
from baselcli.results import figure
from baselcli.specs import flag_name

MAX_USUAL_MARGIN = 1.0
"""A typed margin that reaches this doubles the estimate, and so may be a percentage."""
MAX_USUAL_PD_FLOOR = 0.01
"""The regulatory floors are 0.03% to 0.1%, so a floor above this may be a percentage."""


@dataclass(frozen=True, kw_only=True)
class MarginOfConservatism:
    """The margin and its parts, each a share of the best estimate. A margin that was typed whole has no parts."""

    total: float = figure("Margin of conservatism", "percent", "The whole margin, as a share of the best estimate.")
    a: float | None = figure(
        "Margin A: data and method", "percent", "The part for faults in the data or the method.", default=None
    )
    b: float | None = figure(
        "Margin B: changes", "percent", "The part for changes in lending or the environment.", default=None
    )
    c: float | None = figure(
        "Margin C: estimation error", "percent", "The part for the error of the estimate.", default=None
    )
    confidence: float | None = figure(
        "Confidence", "percent", "The confidence with which part C covers the estimation error.", default=None
    )

    def with_estimation_error(self, c: float) -> Self:
        """Return the margin with the same parts A and B, for an estimate whose part C is another."""
        return replace(self, total=(self.a or 0.0) + (self.b or 0.0) + c, c=c)


def margin_of_conservatism(spec: MarginSpec, estimation_error: Callable[[float], float]) -> MarginOfConservatism | None:
    """Return the margin that the options set, if any. `estimation_error` gives part C for a confidence."""
    if spec.margin is not None:
        return MarginOfConservatism(total=spec.margin)
    if spec.moc_a is None and spec.moc_b is None and spec.moc_confidence is None:
        return None
    a = spec.moc_a or 0.0
    b = spec.moc_b or 0.0
    c = estimation_error(spec.moc_confidence) if spec.moc_confidence else 0.0
    return MarginOfConservatism(total=a + b + c, a=a, b=b, c=c, confidence=spec.moc_confidence)


def unit_warnings(spec: MarginSpec) -> list[Notice]:
    """Warn of a typed margin or PD floor that is so large that it may be meant as a percentage."""
    margins = {"margin": spec.margin, "moc_a": spec.moc_a, "moc_b": spec.moc_b}
    doubtful = {key: value for key, value in margins.items() if value and value >= MAX_USUAL_MARGIN}
    if spec.pd_floor and spec.pd_floor > MAX_USUAL_PD_FLOOR:
        doubtful["pd_floor"] = spec.pd_floor
    if not doubtful:
        return []
    readings = " and ".join(
        f"{flag_name(key)} {value:g} is read as {100 * value:g}%" for key, value in doubtful.items()
    )
    return [warning("margin_may_be_percentage", f"{readings}. To give a percentage, write it with a % sign.")]

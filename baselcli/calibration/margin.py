"""The margin of conservatism: `final = best estimate × (1 + A + B + C)` (EBA/GL/2017/16, paragraphs 42 to 47)."""

from collections.abc import Callable
from dataclasses import dataclass

from baselcli.calibration.spec import MarginSpec
from baselcli.results import figure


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

"""The margin of conservatism: `final = best estimate × (1 + A + B + C)` (EBA/GL/2017/16, paragraphs 42 to 47)."""

from collections.abc import Callable

from baselcli.calibration.result import Margin
from baselcli.calibration.spec import MarginSpec


def margin_of(spec: MarginSpec, estimation_error: Callable[[float], float]) -> Margin | None:
    """None if the flags set none. `estimation_error` gives part C for a confidence."""
    if spec.margin is not None:
        return Margin(total=spec.margin)
    if spec.moc_a is None and spec.moc_b is None and spec.moc_confidence is None:
        return None
    a, b = spec.moc_a or 0.0, spec.moc_b or 0.0
    c = estimation_error(spec.moc_confidence) if spec.moc_confidence else 0.0
    return Margin(total=a + b + c, a=a, b=b, c=c, confidence=spec.moc_confidence)

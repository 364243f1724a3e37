"""How a number is written for a reader."""

import math
from typing import Any, Literal

Format = Literal["text", "count", "number", "fixed", "ratio", "percent", "money", "p_value", "ks"]
"""How a value is shown. `percent` and `ks` take fractions; `number` keeps five significant digits, `fixed` two
decimals and `ratio` four."""
LARGE_AMOUNT, _ROUNDING = 1e6, 1e-14


def whole(count: float) -> float:
    """A sum of weights, as an int if it is one, so that JSON has 324 and not 324.0."""
    return int(count) if count == int(count) else float(count)


def formatted(value: Any, form: Format = "number") -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return "–"
    if form == "text" or math.isinf(value):
        return str(value)
    if form == "count":
        return f"{value:,.0f}" if value == round(value) else f"{value:,.1f}"
    if form == "money":
        return f"{value:,.2f}" if abs(value) < LARGE_AMOUNT else f"{value:,.0f}"
    if form == "percent":
        return f"{value:z.2%}" if not _ROUNDING < abs(value) < 0.001 else f"{100 * value:.2g}%"
    if form in ("fixed", "ratio"):
        return f"{value:z,.2f}" if form == "fixed" else f"{value:z,.4f}"
    if form == "ks":
        return f"{100 * value:.1f}"
    if form == "p_value":
        return f"{value:.4f}" if value >= 0.0001 else "<0.0001"
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:,.5g}"

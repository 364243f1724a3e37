"""How a number is written for a reader."""

import math
from typing import Any, Literal

Format = Literal["text", "count", "number", "fixed", "ratio", "percent", "money", "p_value", "ks"]
"""How a value is shown. `percent` and `ks` take fractions; `number` keeps five significant digits, `fixed` two
decimals and `ratio` four."""
LARGE_AMOUNT = 1e6
"""An amount of money from this size up is shown without cents."""
_ROUNDING = 1e-14


def whole(count: float) -> float:
    """Return a sum of weights as an int if it is a whole number, so that the JSON has 324 and not 324.0."""
    return int(count) if count == int(count) else float(count)


def formatted(value: Any, form: Format = "number") -> str:
    """Return a value as text. A missing value is a dash, and text stays as it is."""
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

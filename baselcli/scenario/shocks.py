"""A shock to a driver: a relative change, an absolute change, or a move to a level."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Floats
from baselcli.notices import Notice, warning
from baselcli.results import figure

_SHOCK = re.compile(
    r"(?P<level>=?)\s*(?P<sign>[-+−]?)\s*(?P<size>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?)\s*(?P<percent>%?)"
)
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Shock:
    """A change to the value of one driver."""

    column: str = figure("Driver", "text", "The driver that is shocked.")
    kind: Literal["relative", "absolute", "level"] = figure(
        "Kind", "text", "Whether the size is a share of the value, an amount to add, or the new value."
    )
    size: float = figure("Size", "number", "The size of the shock. That of a relative shock is a fraction.")

    @classmethod
    def parse(cls, column: str, text: str) -> "Shock":
        """Read a shock: `+25%` is relative, `+2` is absolute, and `9` or `=-1` is a level."""
        match = _SHOCK.fullmatch(text.strip())
        if not match or not math.isfinite(float(match["size"])):
            raise InputError(
                f"The shock {quoted(text)} to {column} cannot be read. "
                "Write +25% (relative), +2 (absolute) or 9 (a level)."
            )
        size = float(match["size"])
        if match["sign"] in ("-", "−"):
            size = -size
        if match["percent"]:
            size *= 0.01
        if match["percent"] and not (match["sign"] or match["level"]):
            raise InputError(
                f"The shock {quoted(text)} to {column} is ambiguous. "
                f"Write +{text.strip()} for a rise, or {size:g} for a level."
            )
        if match["level"] or not match["sign"]:
            return cls(column, "level", size)
        return cls(column, "relative" if match["percent"] else "absolute", size)

    def change(self, current: Floats) -> Floats:
        """Return the amount that the shock adds to each of the current values."""
        if self.kind == "relative":
            return current * self.size
        if self.kind == "level":
            return self.size - current
        return np.full(np.shape(current), self.size)

    def __str__(self) -> str:
        if self.kind == "level":
            return f"{self.column} to a level of {self.size:g}"
        if self.kind == "relative":
            return f"{self.column} {100 * self.size:+g}% (relative)"
        return f"{self.column} {self.size:+g} (absolute)"


def reversed_shock_warnings(shocks: Iterable[str]) -> list[Notice]:
    """Warn of relative shocks that met a negative value. For example, −50% raises a growth rate of −2 to −1."""
    if not (reversed_shocks := sorted(shocks)):
        return []
    text = (
        f"A relative shock moves values below 0 the other way, and some are met by: {listed(reversed_shocks)}. Write "
        "a change such as -2, or a level such as =-3."
    )
    return [warning("relative_shock_to_negative_value", text)]


def relief_warnings(base_loss: float, stressed_loss: float) -> list[Notice]:
    """Warn if the adverse scenario has lower losses than the baseline."""
    if stressed_loss < base_loss - _ROUNDING * abs(base_loss):
        text = "Losses are lower under the stress than in the base case. Check its direction, and the models' signs."
        return [warning("stress_lowers_losses", text)]
    return []

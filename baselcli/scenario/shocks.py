"""A change to a driver: relative, absolute, or to a level."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats

_SHOCK = re.compile(
    r"(?P<level>=?)\s*(?P<sign>[-+−]?)\s*(?P<size>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?)\s*(?P<percent>%?)"
)


@dataclass(frozen=True)
class Shock:
    column: str
    kind: Literal["relative", "absolute", "level"]
    size: float

    @classmethod
    def parse(cls, column: str, text: str) -> "Shock":
        """`+25%` is relative, `+2` absolute, and `9` or `=-1` a level."""
        match = _SHOCK.fullmatch(text.strip())
        if not match or not math.isfinite(size := float(match["size"])):
            raise InputError(
                f"The shock {quoted(text)} to {column} cannot be read. "
                "Write +25% (relative), +2 (absolute) or 9 (a level)."
            )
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


def reversed_warnings(shocks: Iterable[str]) -> list[str]:
    """For relative shocks that met a negative value."""
    return [
        f"The shock {shock} meets values below 0, which it moves the other way. Write it as a change such as -2, "
        "or as a level such as =-3."
        for shock in sorted(shocks)
    ]


def relief_warnings(base_loss: float, stressed_loss: float) -> list[str]:
    if not stressed_loss < base_loss - 1e-9 * abs(base_loss):
        return []
    return ["Losses are lower under the stress than in the base case. Check its direction, and the models' signs."]

"""A change to a driver: relative, absolute, or to a level."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from baselcli.errors import InputError, quoted
from baselcli.stats.arrays import Floats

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
        size *= (-1 if match["sign"] in ("-", "−") else 1) / (100 if match["percent"] else 1)
        if match["percent"] and not (match["sign"] or match["level"]):
            raise InputError(
                f"The shock {quoted(text)} to {column} is ambiguous. "
                f"Write +{text.strip()} for a rise, or {size:g} for a level."
            )
        return cls(
            column,
            "level" if match["level"] or not match["sign"] else "relative" if match["percent"] else "absolute",
            size,
        )

    def change(self, current: Floats) -> Floats:
        return current * self.size if self.kind == "relative" else self.size - current * (self.kind == "level")

    def __str__(self) -> str:
        if self.kind == "level":
            return f"{self.column} to a level of {self.size:g}"
        return (
            f"{self.column} {100 * self.size:+g}% (relative)"
            if self.kind == "relative"
            else f"{self.column} {self.size:+g} (absolute)"
        )

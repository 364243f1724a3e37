"""The factors that tie an exposure at default to the drawn amount and the limit before it (Basel Framework CRE36.95).

Each is NaN where its denominator is not above 0, and none is clipped.
"""

from typing import NamedTuple

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats, Integers

USUAL_SWITCH = 0.95
"""The utilisation from which the conversion factor is taken as unstable. The Framework gives no figure."""
BAND_EDGES = (0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 1.0)
"""Of utilisation. A band holds its lower edge."""
BAND_NAMES = ("0-25%", "25-50%", "50-75%", "75-90%", "90-95%", "95-99%", "99-100%", "100% or more")
_WILD, _WILD_SHARE = 10, 0.5


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    return np.divide(numerator, denominator, out=np.full(len(numerator), np.nan), where=denominator > 0)


def utilisation(drawn: Floats, limit: Floats) -> Floats:
    return _ratio(drawn, limit)


def conversion_factor(ead: Floats, drawn: Floats, limit: Floats) -> Floats:
    """The share of the undrawn amount that was drawn by the time of default."""
    return _ratio(ead - drawn, limit - drawn)


def limit_factor(ead: Floats, limit: Floats) -> Floats:
    return _ratio(ead, limit)


def utilisation_bands(drawn: Floats, limit: Floats) -> Integers:
    """An account whose limit is 0 has nothing undrawn, and so is in the last band."""
    return np.searchsorted(BAND_EDGES, utilisation(drawn, limit), "right")


class Wildness(NamedTuple):
    """How far a few huge conversion factors outweigh the rest. It adds up over chunks."""

    wild_rows: int
    wild_squares: float
    squares: float

    @classmethod
    def of(cls, factors: Floats, weights: Floats) -> "Wildness":
        is_wild, squares = np.abs(factors) > _WILD, weights * factors**2
        return cls(int(is_wild.sum()), float(squares[is_wild].sum()), float(squares.sum()))

    def doubt(self) -> str | None:
        if self.wild_squares <= _WILD_SHARE * self.squares:
            return None
        return (
            f"Conversion factors are unstable where little is undrawn: those beyond ±{_WILD}, in "
            f"{counted(self.wild_rows, 'row')}, hold {self.wild_squares / self.squares:.0%} of their sum of squares."
        )

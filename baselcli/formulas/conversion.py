"""The factors that tie an exposure at default (EAD) to the drawn amount and the limit before it.

The source is the Basel Framework, CRE36.95. A factor is NaN where its denominator is not above 0, and is never clipped.
"""

from typing import NamedTuple

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats, Integers

DEFAULT_SWITCH_POINT = 0.95
"""The utilisation from which the conversion factor is taken as unstable. The Framework gives no figure."""
BAND_EDGES = (0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 1.0)
"""The edges of the bands of utilisation. A band includes its lower edge."""
BAND_NAMES = ("0-25%", "25-50%", "50-75%", "75-90%", "90-95%", "95-99%", "99-100%", "100% or more")
_OUTLIER_SIZE = 10
_MAX_OUTLIER_SHARE = 0.5


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    shape = np.broadcast_shapes(np.shape(numerator), np.shape(denominator))
    ratio = np.divide(numerator, denominator, out=np.full(shape, np.nan), where=np.greater(denominator, 0))
    return ratio if shape else ratio.item()


def utilisation(drawn: Floats, limit: Floats) -> Floats:
    """Return the share of the limit that is drawn."""
    return _ratio(drawn, limit)


def conversion_factor(ead: Floats, drawn: Floats, limit: Floats) -> Floats:
    """Return the credit conversion factor (CCF): the share of the undrawn amount that was drawn by the default.

    >>> conversion_factor(ead=700, drawn=400, limit=1000)
    0.5
    """
    return _ratio(np.subtract(ead, drawn), np.subtract(limit, drawn))


def limit_factor(ead: Floats, limit: Floats) -> Floats:
    """Return the exposure at default as a share of the limit."""
    return _ratio(ead, limit)


def utilisation_bands(drawn: Floats, limit: Floats) -> Integers:
    """Return the position in BAND_NAMES of each account. One with a limit of 0 has nothing undrawn, so it is last."""
    return np.searchsorted(BAND_EDGES, utilisation(drawn, limit), "right")


class CcfOutliers(NamedTuple):
    """The share of a few huge conversion factors in the sum of squares of all of them. It adds up over chunks."""

    outliers: int
    outlier_squares: float
    squares: float

    @classmethod
    def of(cls, factors: Floats, weights: Floats) -> "CcfOutliers":
        is_outlier = np.abs(factors) > _OUTLIER_SIZE
        squares = weights * factors**2
        return cls(int(is_outlier.sum()), float(squares[is_outlier].sum()), float(squares.sum()))

    def warning_text(self) -> str | None:
        """Return a sentence of warning if the outliers outweigh all other rows, and otherwise None."""
        if self.outlier_squares <= _MAX_OUTLIER_SHARE * self.squares:
            return None
        return (
            f"Conversion factors are unstable where little is undrawn: those beyond ±{_OUTLIER_SIZE}, in "
            f"{counted(self.outliers, 'row')}, hold {self.outlier_squares / self.squares:.0%} of their sum of squares."
        )

"""The p-value of a binned feature, adjusted because its bin edges were chosen on the same data.

Bins are cut where the outcome differs most, so the chi-square of their weights of evidence has more than one degree of
freedom. Any contrast of k cells is bounded by a chi-square with k − 1 (Scheffé). A contrast that must rise or fall is
bounded by a mixture of chi-squares, by the number of steps that noise leaves (Barlow, Bartholomew, Bremner and Brunk,
1972).
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.tails import log_chi_square_tail

_PLACES_OF_A_TURN = 3
"""A turn may lie anywhere, which in simulations is worth this many independent tries."""
_MAX_STEPS = 30


def _step_chances(cells: int) -> Floats:
    """Return the chances that the best rising fit to noise has 0, 1, ... steps. Cell i starts one with chance 1/i."""
    chances = np.ones(1)
    for cell in range(2, cells + 1):
        chances = np.convolve(chances, [1 - 1 / cell, 1 / cell])[:_MAX_STEPS]
    return chances


@dataclass(frozen=True)
class BinSearch:
    """How much freedom the search for one feature's bins had.

    It could merge its `cells`, but not its `fixed` bins, such as that of missing values. `shapes` is the number of
    shapes that it tried, or 0 if the cells have no order. With `turns`, a peak or a valley was allowed.
    """

    cells: int
    fixed: int = 0
    shapes: int = 0
    turns: bool = False

    @property
    def max_df(self) -> int:
        return max(1, self.cells + self.fixed - 1)

    @property
    def mean_df(self) -> float:
        """The mean chi-square that this search finds in pure noise."""
        return _mean_df(self) if self.shapes else self.max_df

    def log_p(self, chi_square: float) -> float:
        """Return the logarithm of the adjusted p-value."""
        unordered = log_chi_square_tail(chi_square, self.max_df)
        if not self.shapes:
            return unordered
        if (p := float(_ordered_tail(self, np.array([chi_square]))[0])) > 1e-290:
            return min(unordered, math.log(p))
        df, chances = _mixture(self)
        return min(unordered, float(special.logsumexp([log_chi_square_tail(chi_square, k) for k in df], b=chances)))


@cache
def _mixture(search: BinSearch) -> tuple[Floats, Floats]:
    """Return the mixture's degrees of freedom, and their chances times the number of tries (Bonferroni)."""
    steps = _step_chances(search.cells)
    tries = search.shapes
    if search.turns:
        side = _step_chances(max(1, search.cells // 2))
        steps = np.append(0, np.convolve(side, side))
        tries *= _PLACES_OF_A_TURN
    df = np.arange(len(steps), dtype=float) + search.fixed
    return df[df > 0], tries * steps[df > 0]


def _ordered_tail(search: BinSearch, chi_squares: Floats) -> Floats:
    df, chances = _mixture(search)
    return special.chdtrc(df, np.maximum(chi_squares, 0)[:, None]) @ chances


@cache
def _mean_df(search: BinSearch) -> float:
    """Return the mean of the chi-square, as the integral of its tail probability."""
    points = np.arange(0.05, 80 + 2 * search.fixed, 0.1)
    tails = np.minimum(_ordered_tail(search, points), special.chdtrc(search.max_df, points))
    return max(1.0, float(tails.sum() * 0.1))

"""Rating transition matrices. The rows are the opening grades, best first. Default is the last row and column."""

from collections.abc import Iterable
from itertools import accumulate
from typing import Literal, NamedTuple

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.formulas.survival import share

Repair = Literal["diagonal", "weighted"]
_ROUNDING = 1e-12


def absorbing(matrix: Floats) -> Floats:
    """Return the matrix with no way out of default."""
    return np.vstack([matrix[:-1], np.eye(len(matrix))[-1]])


def cumulative_pds(matrices: Iterable[Floats]) -> Floats:
    """Return each grade's cumulative PD after each period, as (grades, periods), from one matrix for each period.

    The PDs are the default column of the running product of the matrices.
    """
    return np.stack([product[:-1, -1] for product in accumulate(matrices, np.matmul)], axis=1).clip(0, 1)


def point_in_time_matrix(matrix: Floats, z: float, rho: float) -> Floats:
    """Return the point-in-time matrix for a value Z of the common factor (Belkin, Suchower and Forest).

    The probability c of ending in a grade or worse becomes `N((G(c) − sqrt(ρ)·Z) / sqrt(1 − ρ))`, so Z above 0 is a
    good period. The mean over a standard normal Z is the through-the-cycle matrix itself, but the matrix at Z = 0 is
    not.
    """
    from scipy.special import ndtr, ndtri

    or_worse = np.cumsum(matrix[:, ::-1], axis=1)[:, ::-1]
    nothing_better = np.cumsum(matrix, axis=1) - matrix <= 0
    or_worse = np.where(nothing_better, 1, np.minimum(or_worse, 1))  # Rounding must not open an empty cell.
    moved = ndtr((ndtri(or_worse) - np.sqrt(rho) * z) / np.sqrt(1 - rho))
    return -np.diff(moved, axis=1, append=0) + 0.0


class GeneratorMatrix(NamedTuple):
    """The generator Q of a transition matrix P, from which a matrix for any length of time follows.

    `rates` is Q. The logarithm of P may have `negative_rates`, which are set to 0. That leaves the `error`, `Σ|P −
    exp(Q)|`.
    """

    rates: Floats
    negative_rates: int
    error: float

    @classmethod
    def of(cls, matrix: Floats, repair: Repair) -> "GeneratorMatrix":
        """Find the generator as Israel, Rosenthal and Wei do.

        The negative rates are charged to the diagonal, or to the whole row in proportion to the size of its rates.
        """
        from scipy.linalg import expm, logm

        roots = np.linalg.eigvals(matrix)
        if ((np.abs(roots.imag) < 1e-9) & (roots.real < 1e-9)).any():
            raise InputError(
                "The matrix has no real logarithm, so it cannot be split into shorter periods. "
                "Leave out --step, or merge the grades that few accounts stay in."
            )
        logarithm = logm(matrix).real
        is_negative = (logarithm < 0) & ~np.eye(len(matrix), dtype=bool)
        deficit = -(logarithm * is_negative).sum(axis=1, keepdims=True)
        rates = np.where(is_negative, 0, logarithm)
        charged = np.eye(len(matrix)) if repair == "diagonal" else np.abs(rates)
        rates = rates - deficit * share(charged, charged.sum(axis=1, keepdims=True))
        return cls(rates, int((logarithm[is_negative] < -_ROUNDING).sum()), float(np.abs(matrix - expm(rates)).sum()))

    def over(self, periods: float) -> Floats:
        """Return the transition matrix for this many periods, which may be a fraction."""
        from scipy.linalg import expm

        return expm(periods * self.rates)

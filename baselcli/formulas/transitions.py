"""Transition matrices. Rows are the opening grade, best first; default is the last row and column."""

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
    """With no way out of default."""
    return np.vstack([matrix[:-1], np.eye(len(matrix))[-1]])


def cumulative_pds(matrices: Iterable[Floats]) -> Floats:
    """(grades, periods): the default column of the running product of one matrix a period."""
    return np.stack([product[:-1, -1] for product in accumulate(matrices, np.matmul)], axis=1).clip(0, 1)


def shifted(matrix: Floats, z: float, rho: float) -> Floats:
    """Belkin, Suchower and Forest: the chance c of a grade or worse becomes `N((G(c) − sqrt(ρ)·Z) / sqrt(1 − ρ))`.

    Z above 0 is a good period. The mean over a standard normal Z is the matrix itself, but Z = 0 is not.
    """
    from scipy.special import ndtr, ndtri

    or_worse = np.cumsum(matrix[:, ::-1], axis=1)[:, ::-1]
    nothing_better = np.cumsum(matrix, axis=1) - matrix <= 0
    or_worse = np.where(nothing_better, 1, np.minimum(or_worse, 1))  # Rounding must not open an empty cell.
    moved = ndtr((ndtri(or_worse) - np.sqrt(rho) * z) / np.sqrt(1 - rho))
    return -np.diff(moved, axis=1, append=0) + 0.0


class Generator(NamedTuple):
    """`rates` is Q. `error` is `Σ|P − exp(Q)|`, which comes of setting the `negative_rates` of the logarithm to 0."""

    rates: Floats
    negative_rates: int
    error: float

    @classmethod
    def of(cls, matrix: Floats, repair: Repair) -> "Generator":
        """Israel, Rosenthal and Wei: the negative rates are charged to the diagonal, or to the whole row by size."""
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
        from scipy.linalg import expm

        return expm(periods * self.rates)

"""Statistics of a square matrix of moves between grades, best first. Sections are the ECB's validation reporting."""

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats


def bandwidths(moves: Floats) -> tuple[float | None, float | None]:
    """The upper and the lower matrix weighted bandwidth (2.5.5.1)."""
    grades = np.arange(len(moves))
    steps, farthest = grades - grades[:, None], np.maximum(grades, grades[::-1])[:, None]

    def bandwidth(side: Floats) -> float | None:
        scale = (farthest * side).sum()
        return (np.abs(steps) * side).sum() / scale if scale else None

    return bandwidth(np.triu(moves, 1)), bandwidth(np.tril(moves, -1))


def nearer_the_diagonal(moves: Floats) -> Floats:
    """For each cell, its neighbour in the row that is one step nearer the diagonal."""
    rows, columns = np.indices(moves.shape)
    return moves[rows, columns + np.sign(rows - columns)]


def migration_z(moves: Floats, opening: Floats) -> Floats:
    """For each move, a test that it is no more frequent than its neighbour nearer the diagonal (2.5.5.2); p = N(z)."""
    with np.errstate(invalid="ignore", divide="ignore"):
        p = moves / opening[:, None]
        q = nearer_the_diagonal(p)
        z = (q - p) / np.sqrt((p * (1 - p) + q * (1 - q) + 2 * p * q) / opening[:, None])
    return np.where(np.eye(len(moves), dtype=bool) | np.isinf(z), np.nan, z)


def exact_migration_p(moves: Floats) -> Floats:
    """The same test, exact at any size: of the accounts in the two cells, at most half should be in the farther one."""
    nearer = nearer_the_diagonal(moves)
    p = np.where(moves > 0, special.betainc(np.maximum(moves, 1), nearer + 1, 0.5), 1.0)
    return np.where(np.eye(len(moves), dtype=bool) | (moves + nearer == 0), np.nan, p)

"""Statistics of a migration matrix: a square table of moves between grades, with the best grade first.

The section numbers are those of the ECB's instructions for validation reporting.
"""

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Floats


def bandwidths(moves: Floats) -> tuple[float | None, float | None]:
    """Return the upper and the lower matrix weighted bandwidth (2.5.5.1). A side without moves gets None."""
    grades = np.arange(len(moves))
    steps = grades - grades[:, None]
    farthest = np.maximum(grades, grades[::-1])[:, None]

    def bandwidth(side: Floats) -> float | None:
        scale = (farthest * side).sum()
        return (np.abs(steps) * side).sum() / scale if scale else None

    return bandwidth(np.triu(moves, 1)), bandwidth(np.tril(moves, -1))


def nearer_the_diagonal(moves: Floats) -> Floats:
    """Return, for each cell, the value of its neighbour in the row that is one step nearer the diagonal."""
    rows, columns = np.indices(moves.shape)
    return moves[rows, columns + np.sign(rows - columns)]


def migration_z(moves: Floats, opening: Floats) -> Floats:
    """Test that each move is no more frequent than its neighbour nearer the diagonal (2.5.5.2).

    The result has the z statistic of each cell, whose p-value is N(z). `opening` has the accounts in each grade at
    first.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        p = moves / opening[:, None]
        q = nearer_the_diagonal(p)
        z = (q - p) / np.sqrt((p * (1 - p) + q * (1 - q) + 2 * p * q) / opening[:, None])
    return np.where(np.eye(len(moves), dtype=bool) | np.isinf(z), np.nan, z)


def exact_migration_p(moves: Floats) -> Floats:
    """Return the p-values of the same test, in a binomial form that is exact for any number of accounts.

    Of the accounts in the two cells, at most half should be in the one farther from the diagonal.
    """
    nearer = nearer_the_diagonal(moves)
    p = np.where(moves > 0, special.betainc(np.maximum(moves, 1), nearer + 1, 0.5), 1.0)
    return np.where(np.eye(len(moves), dtype=bool) | (moves + nearer == 0), np.nan, p)

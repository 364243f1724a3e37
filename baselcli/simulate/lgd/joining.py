"""Two ways to tie explanatory variables to LGDs: the paper's matching by quantile, and one copula over all."""

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.formulas.estimation.linear_algebra import square_root, unit_diagonal

_CALIBRATION_ROWS = 200_000
_CORRECTIONS = 4
_LEAST_ROWS_TO_CORRECT = 200


def matched_quantiles(matrix: Floats, sizes: Integers, rng: np.random.Generator) -> Integers:
    """For LGDs in rising order, the variable's quantile that each is joined to, without replacement.

    The paper draws one at a time, and again when a quantile is used up. Here a whole run is drawn, kept up to the first
    draw that overdraws a quantile, and the rest drawn again without that quantile, which is the same process.
    """
    left, runs = sizes.copy(), []
    for chances, wanted in zip(matrix, sizes.tolist(), strict=True):
        while wanted:
            odds = chances * (left > 0) if chances @ (left > 0) > 0 else left / left.sum()
            draws = np.searchsorted(np.cumsum(odds)[:-1], rng.random(wanted) * odds.sum(), "right")
            overdrawn = np.flatnonzero(np.bincount(draws, minlength=len(left)) > left)
            runs.append(draws[: min((np.flatnonzero(draws == each)[left[each]] for each in overdrawn), default=wanted)])
            left, wanted = left - np.bincount(runs[-1], minlength=len(left)), wanted - len(runs[-1])
    return np.concatenate(runs)


def match(values: Array, matrix: Floats, rng: np.random.Generator) -> Array:
    """The same values, rearranged to stand beside LGDs in rising order."""
    bounds = np.arange(len(matrix) + 1) * len(values) // len(matrix)
    pool = np.sort(values)
    for quantile in np.split(pool, bounds[1:-1]):
        rng.shuffle(quantile)
    joined = np.empty_like(pool)
    joined[np.argsort(matched_quantiles(matrix, np.diff(bounds), rng).astype(np.uint16), kind="stable")] = pool
    return joined


def ranks(values: Array) -> Floats:
    """From 0; ties share their mean rank."""
    _, cells, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts + 1) / 2)[cells]


def copula_normals(rank_correlations: Floats, rows: int, df: float | None, rng: np.random.Generator) -> Floats:
    """(variables, rows) standard normals under a Gaussian copula or, with `df`, Student's.

    `2·sin(πρ/6)` turns a rank correlation into a Gaussian copula's parameter. A few rounds of correction on the same
    draws then remove what sampling, or the t copula's tails, leave between the requested and the realised.
    """
    draws = rng.standard_normal((len(rank_correlations), rows))
    if df is not None:
        draws /= np.sqrt(rng.chisquare(df, rows) / df)
    parameters = 2 * np.sin(np.pi * rank_correlations / 6)

    def loadings() -> Floats:
        root = square_root(parameters)
        return root / unit_diagonal(root @ root)[1][:, None]

    for _ in range(_CORRECTIONS if rows >= _LEAST_ROWS_TO_CORRECT else 0):
        parameters += rank_correlations - np.corrcoef(
            [ranks(each) for each in loadings() @ draws[:, :_CALIBRATION_ROWS]]
        )
    values = loadings() @ draws
    return values if df is None else -np.sign(values) * special.ndtri(special.stdtr(df, -np.abs(values)))

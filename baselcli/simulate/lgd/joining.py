"""Two ways to tie explanatory variables to LGDs: the paper's matching by quantile, and one copula over all."""

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.formulas.estimation.linear_algebra import square_root, unit_diagonal

_CORRECTION_ROUNDS = 4
_MIN_CORRECTION_ROWS = 200
_MAX_CORRECTION_ROWS = 200_000


def match_to_lgds(values: Array, matrix: Floats, rng: np.random.Generator) -> Array:
    """Return the same values, rearranged to stand beside LGDs in rising order.

    `matrix[i][j]` is the probability that an LGD of quantile i gets a value of quantile j.
    """
    bounds = np.arange(len(matrix) + 1) * len(values) // len(matrix)
    by_quantile = np.sort(values)
    for quantile in np.split(by_quantile, bounds[1:-1]):
        rng.shuffle(quantile)
    quantile_of_row = matched_quantiles(matrix, np.diff(bounds), rng)
    matched = np.empty_like(by_quantile)
    matched[np.argsort(quantile_of_row.astype(np.uint16), kind="stable")] = by_quantile
    return matched


def matched_quantiles(matrix: Floats, sizes: Integers, rng: np.random.Generator) -> Integers:
    """For LGDs in rising order, draw the variable's quantile that each is joined to, without replacement.

    The paper draws one at a time, and again when a quantile is used up. Here a whole run is drawn, kept up to the first
    draw that overdraws a quantile, and the rest drawn again without that quantile, which is the same process.
    """
    values_left = sizes.copy()
    runs = []
    for probabilities, lgds_left in zip(matrix, sizes.tolist(), strict=True):
        while lgds_left:
            run = _draw_run(probabilities, values_left, lgds_left, rng)
            runs.append(run)
            values_left -= np.bincount(run, minlength=len(sizes))
            lgds_left -= len(run)
    return np.concatenate(runs)


def _draw_run(probabilities: Floats, values_left: Integers, count: int, rng: np.random.Generator) -> Integers:
    """Draw up to `count` quantiles, and stop before the first draw of a quantile that has no value left."""
    weights = probabilities * (values_left > 0)
    if not weights.any():
        weights = values_left / values_left.sum()
    draws = np.searchsorted(np.cumsum(weights)[:-1], rng.random(count) * weights.sum(), "right")
    overdrawn = np.flatnonzero(np.bincount(draws, minlength=len(values_left)) > values_left)
    first_overdrafts = [np.flatnonzero(draws == quantile)[values_left[quantile]] for quantile in overdrawn]
    return draws[: min(first_overdrafts, default=count)]


def ranks(values: Array) -> Floats:
    """Return each value's rank, counted from 0. Ties share their mean rank."""
    _, positions, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts + 1) / 2)[positions]


def copula_normals(rank_correlations: Floats, rows: int, df: float | None, rng: np.random.Generator) -> Floats:
    """Draw standard normals of shape (variables, rows) under a Gaussian copula or, with `df`, a t copula.

    `2·sin(πρ/6)` turns a rank correlation into a Gaussian copula's parameter. A few rounds of correction on the same
    draws then remove what sampling, or the t copula's tails, leave between the requested and the realised correlations.
    """
    draws = rng.standard_normal((len(rank_correlations), rows))
    if df is not None:
        draws /= np.sqrt(rng.chisquare(df, rows) / df)

    parameters = 2 * np.sin(np.pi * rank_correlations / 6)
    if rows >= _MIN_CORRECTION_ROWS:
        for _ in range(_CORRECTION_ROUNDS):
            trial = _loadings(parameters) @ draws[:, :_MAX_CORRECTION_ROWS]
            parameters += rank_correlations - np.corrcoef([ranks(variable) for variable in trial])

    values = _loadings(parameters) @ draws
    if df is None:
        return values
    # Each t value becomes the normal of the same quantile. Working in the lower tail keeps the precision.
    return -np.sign(values) * special.ndtri(special.stdtr(df, -np.abs(values)))


def _loadings(parameters: Floats) -> Floats:
    """Return the matrix that turns independent draws into draws with these correlations and unchanged variances."""
    root = square_root(parameters)
    _, scales = unit_diagonal(root @ root)
    return root / scales[:, None]

"""Linear algebra on symmetric matrices whose columns may differ in scale by many orders of magnitude."""

from collections.abc import Sequence

import numpy as np

from baselcli.formulas.arrays import Floats

ALIASED = 1e-11
"""A column is exactly collinear with others if they leave less than this share of its sum of squares."""
_LOCKED_ENTRIES = 500
_MANY_ROWS = 4096


def cross_products(left: Floats, right: Floats) -> Floats:
    """Return `left·right'`, where both have the shape (columns, rows).

    NumPy keeps the interpreter lock for a product with few entries, however many rows go into it, so threads would take
    turns. The rows are therefore cut into panels, whose products together have enough entries.
    """
    panels = _LOCKED_ENTRIES // max(len(left) * len(right), 1) + 1
    rows = left.shape[1]
    if panels == 1 or rows < _MANY_ROWS:
        return left @ right.T
    size, end = rows // panels, rows - rows % panels
    first, second = (matrix[:, :end].reshape(len(matrix), panels, size).swapaxes(0, 1) for matrix in (left, right))
    return (first @ second.swapaxes(1, 2)).sum(axis=0) + left[:, end:] @ right[:, end:].T


def weighted_sums(z: Floats, weights: Floats) -> Floats:
    """Return `Z·weights`, where Z has the shape (columns, rows)."""
    return cross_products(z, weights[None])[:, 0]


def weighted_gram(z: Floats, weights: Floats | None) -> Floats:
    """Return `Z·diag(weights)·Z'`, where Z has the shape (columns, rows) and no weight is negative."""
    scaled = z if weights is None else z * np.sqrt(weights)
    return cross_products(scaled, scaled)


def unit_diagonal(matrix: Floats) -> tuple[Floats, Floats]:
    """Return the matrix scaled to ones on its diagonal, and the scale of each column. A zero on the diagonal stays."""
    scale = np.sqrt(np.maximum(np.diag(matrix), 0))
    scale[scale == 0] = 1
    return matrix / scale / scale[:, None], scale


def inverse(matrix: Floats) -> Floats:
    """Return the inverse of a positive definite matrix. Any other raises LinAlgError."""
    scaled, scale = unit_diagonal(matrix)
    half = np.linalg.inv(np.linalg.cholesky(scaled)) / scale
    return half.T @ half


def quadratic_form(vector: Floats, covariance: Floats) -> float:
    """Return `v' C⁻¹ v`, over the directions in which the covariance C has any variance."""
    if len(vector) == 1:
        return float(vector[0] ** 2 / covariance[0, 0]) if covariance[0, 0] > 0 else 0.0
    scaled, scale = unit_diagonal(covariance)
    return float(vector / scale @ np.linalg.pinv(scaled, 1e-13, hermitian=True) @ (vector / scale))


def independent_columns(gram: Floats, order: Sequence[int], reference: Floats | None = None) -> list[int]:
    """Return those columns of `order` that are not collinear with the ones kept before them.

    Where `gram` is what some regression has left over, `reference` gives each column's original sum of squares.
    """
    floor = ALIASED * (np.diag(gram) if reference is None else reference)
    left = gram[np.ix_(order, order)]
    kept = []
    factor = np.zeros((len(order), len(order)))
    for position, column in enumerate(order):
        rest = left[position, position:] - factor[:position, position] @ factor[:position, position:]
        if rest[0] > floor[column] and rest[0] > 0:
            factor[position, position:] = rest / np.sqrt(rest[0])
            kept.append(column)
    return kept


def nearest_correlation(matrix: Floats) -> Floats:
    """Return the correlation matrix that is nearest in the Frobenius norm, by Higham's alternating projections."""
    result, correction = matrix.copy(), np.zeros_like(matrix)
    for _ in range(1000):
        shifted = result - correction
        values, vectors = np.linalg.eigh(shifted)
        definite = (vectors * np.maximum(values, 0)) @ vectors.T
        correction, result = definite - shifted, definite.copy()
        np.fill_diagonal(result, 1)
        if np.abs(result - definite).max() < 1e-13:
            break
    return (result + result.T) / 2


def square_root(correlation: Floats) -> Floats:
    """Return the symmetric square root, which, unlike Cholesky's, also exists for a singular matrix."""
    values, vectors = np.linalg.eigh(correlation)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def correlation_fault(rows: Sequence[Sequence[float]], order: int) -> str | None:
    """Return a clause that says why these rows are no correlation matrix of that order, or None if they are one."""
    if len(rows) != order or any(len(row) != order for row in rows):
        return f"it must be {order} by {order}"
    matrix = np.array(rows, float).reshape(order, order)
    if not np.allclose(matrix, matrix.T, atol=1e-9):
        return "it is not symmetric"
    if not np.allclose(np.diag(matrix), 1, atol=1e-9) or np.abs(matrix).max(initial=0) > 1 + 1e-9:
        return "it needs ones on its diagonal, and values from -1 to 1"
    smallest = np.linalg.eigvalsh(matrix).min(initial=1)
    return f"it is not positive semi-definite (smallest eigenvalue {smallest:.3g})" if smallest < -1e-9 else None

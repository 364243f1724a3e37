"""Symmetric matrices whose columns may differ in scale by many orders of magnitude."""

from collections.abc import Sequence

import numpy as np

from baselcli.formulas.arrays import Floats

ALIASED = 1e-11
"""A column is exactly collinear with others if they leave less than this share of its sum of squares."""
_LOCKED_ENTRIES = 500
_MANY_ROWS = 4096


def cross_products(left: Floats, right: Floats) -> Floats:
    """`left·right'`, both of shape (columns, rows).

    NumPy keeps the interpreter lock for a product of few entries, however many rows go into it, and threads would
    take turns. So the rows are cut into panels, whose products together have more.
    """
    panels, rows = _LOCKED_ENTRIES // max(len(left) * len(right), 1) + 1, left.shape[1]
    if panels == 1 or rows < _MANY_ROWS:
        return left @ right.T
    size, end = rows // panels, rows - rows % panels
    first, second = (each[:, :end].reshape(len(each), panels, size).swapaxes(0, 1) for each in (left, right))
    return (first @ second.swapaxes(1, 2)).sum(axis=0) + left[:, end:] @ right[:, end:].T


def weighted_sums(z: Floats, weights: Floats) -> Floats:
    """`Z·weights` for Z of shape (columns, rows)."""
    return cross_products(z, weights[None])[:, 0]


def weighted_gram(z: Floats, weights: Floats | None) -> Floats:
    """`Z·diag(weights)·Z'` for Z of shape (columns, rows), with weights of at least 0."""
    scaled = z if weights is None else z * np.sqrt(weights)
    return cross_products(scaled, scaled)


def unit_diagonal(matrix: Floats) -> tuple[Floats, Floats]:
    """The matrix scaled to ones on its diagonal (zeros stay), and the scale of each column."""
    scale = np.sqrt(np.maximum(np.diag(matrix), 0))
    scale[scale == 0] = 1
    return matrix / scale / scale[:, None], scale


def inverse(matrix: Floats) -> Floats:
    """Raises LinAlgError unless the matrix is positive definite."""
    scaled, scale = unit_diagonal(matrix)
    half = np.linalg.inv(np.linalg.cholesky(scaled)) / scale
    return half.T @ half


def quadratic_form(vector: Floats, covariance: Floats) -> float:
    """`v' C⁻¹ v`, over the directions in which C has any variance."""
    if len(vector) == 1:
        return float(vector[0] ** 2 / covariance[0, 0]) if covariance[0, 0] > 0 else 0.0
    scaled, scale = unit_diagonal(covariance)
    return float(vector / scale @ np.linalg.pinv(scaled, 1e-13, hermitian=True) @ (vector / scale))


def independent_columns(gram: Floats, order: Sequence[int], reference: Floats | None = None) -> list[int]:
    """Those of `order` that are not collinear with the ones kept before them.

    Where `gram` is what some regression has left over, `reference` gives each column's original sum of squares.
    """
    floor = ALIASED * (np.diag(gram) if reference is None else reference)
    left, kept = gram[np.ix_(order, order)], []
    factor = np.zeros((len(order), len(order)))
    for position, column in enumerate(order):
        rest = left[position, position:] - factor[:position, position] @ factor[:position, position:]
        if rest[0] > floor[column] and rest[0] > 0:
            factor[position, position:] = rest / np.sqrt(rest[0])
            kept.append(column)
    return kept


def nearest_correlation(matrix: Floats) -> Floats:
    """Higham's alternating projections: the correlation matrix nearest in the Frobenius norm."""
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
    """The symmetric root, which unlike Cholesky's exists for a singular matrix too."""
    values, vectors = np.linalg.eigh(correlation)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def correlation_fault(rows: Sequence[Sequence[float]], order: int) -> str | None:
    """Why this is no correlation matrix of that order, if it is not."""
    if len(rows) != order or any(len(row) != order for row in rows):
        return f"it must be {order} by {order}"
    matrix = np.array(rows, float).reshape(order, order)
    if not np.allclose(matrix, matrix.T, atol=1e-9):
        return "it is not symmetric"
    if not np.allclose(np.diag(matrix), 1, atol=1e-9) or np.abs(matrix).max(initial=0) > 1 + 1e-9:
        return "it needs ones on its diagonal, and values from -1 to 1"
    smallest = np.linalg.eigvalsh(matrix).min(initial=1)
    return f"it is not positive semi-definite (smallest eigenvalue {smallest:.3g})" if smallest < -1e-9 else None

"""How columns go together: Pearson's r for numbers, and the correlation ratio and Cramér's V for categories."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.sample import Outcome
from baselcli.tables import Chunk, Needs, Segments, Table

_MIN_RELATIVE_VARIATION = 1e-12
"""A column counts as constant if its variation is less than this share of its sum of squares."""


def pearson_correlation(n: Floats, total: Floats, squares: Floats, products: Floats) -> Floats:
    """Return the matrix of `r = Sxy / √(Sxx · Syy)`, which is NaN where a column is constant.

    Entry (i, j) of each argument is over the rows in which both columns are known. They are the count, the sum of
    column i, the sum of its squares, and the sum of its products with column j.
    """
    with np.errstate(all="ignore"):
        variation = squares - total**2 / n
        variation[~(variation > _MIN_RELATIVE_VARIATION * squares)] = np.nan
        covariation = products - total * total.T / n
        return np.clip(covariation / np.sqrt(variation * variation.T), -1, 1)


def correlation_ratio(n: Floats, total: Floats, squares: Floats) -> float:
    """Return `√(variation between levels / all variation)`: the correlation of an outcome with its mean by level.

    The arguments have the count, the sum and the sum of squares of the outcome, for each level that has rows.
    """
    from_overall_mean = total.sum() ** 2 / max(n.sum(), 1)
    all_variation = squares.sum() - from_overall_mean
    between_levels = max((total**2 / n).sum() - from_overall_mean, 0)
    return float(np.sqrt(between_levels / all_variation)) if all_variation > 0 else np.nan


def cramers_v(counts: Integers) -> float:
    """Return `V = √(φ² / (k − 1))` for a contingency table, where `φ² = χ² / n` and k is its shorter side."""
    phi_squared = (counts**2.0 / np.outer(counts.sum(axis=1), counts.sum(axis=0))).sum() - 1
    return float(np.sqrt(max(phi_squared, 0) / (min(counts.shape) - 1)))


def correlation_matrix(table: Table, means: Mapping[str, float], outcome: Outcome | None) -> Floats:
    """Return Pearson's r between the columns, each given with its mean. The outcome, if any, is the last row."""
    needs = Needs(list(means)) + (outcome.needs if outcome else Needs())
    n, total, squares, products = table.sum(partial(_pairwise_sums, means, outcome), needs, "Correlating")
    return pearson_correlation(n, total, squares, products)


def _pairwise_sums(means: Mapping[str, float], outcome: Outcome | None, chunk: Chunk) -> Floats:
    """Return the four matrices that `pearson_correlation` takes. The columns are centred, which keeps the precision."""
    columns = [chunk.numbers(column) - mean for column, mean in means.items()]
    if outcome:
        columns.append(outcome.values(chunk))
    x = np.stack(columns)
    is_known = ~np.isnan(x)
    with np.errstate(over="ignore", invalid="ignore"):
        if is_known.all():
            by_column = np.stack([is_known.sum(axis=1), x.sum(axis=1), np.einsum("ij,ij->i", x, x)])
            return np.concatenate([np.repeat(by_column[:, :, None], len(x), 2), [x @ x.T]])
        x = np.where(is_known, x, 0)
        ones = is_known.astype(float)
        return np.stack([ones @ ones.T, x @ ones.T, (x * x) @ ones.T, x @ x.T])


def correlation_ratios(table: Table, columns: Sequence[Segments], outcome: Outcome) -> list[float]:
    """Return the correlation ratio of the outcome with each categorical column. Missing is a level of its own."""
    needs = sum((column.needs for column in columns), outcome.needs)
    ratios = []
    for by_level in table.sum(partial(_outcome_sums_by_level, columns, outcome), needs):
        n, total, squares = by_level[by_level[:, 0] > 0].T
        ratios.append(correlation_ratio(n, total, squares))
    return ratios


def _outcome_sums_by_level(columns: Sequence[Segments], outcome: Outcome, chunk: Chunk) -> list[Floats]:
    chunk = chunk.filter(~np.isnan(outcome.values(chunk)))
    y = outcome.values(chunk)
    return [column.sums(chunk, [np.ones(len(y)), y, y * y]) for column in columns]


def pairwise_cramers_v(table: Table, columns: Sequence[Segments]) -> list[float]:
    """Return Cramér's V for each pair of categorical columns, in the order of `itertools.combinations`."""
    needs = sum((column.needs for column in columns), Needs())
    return [cramers_v(counts) for counts in table.sum(partial(_contingency_tables, columns), needs)]


def _contingency_tables(columns: Sequence[Segments], chunk: Chunk) -> list[Integers]:
    codes_and_sizes = [(column.codes(chunk), len(column.names)) for column in columns]
    return [
        np.bincount(row_codes * width + column_codes, minlength=height * width).reshape(height, width)
        for (row_codes, height), (column_codes, width) in combinations(codes_and_sizes, 2)
    ]

"""How columns go together: Pearson's r for numbers, the correlation ratio and Cramér's V for levels."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.sample import Outcome
from baselcli.tables import Chunk, Needs, Segments, Table


def _pair_sums(centres: Mapping[str, float], outcome: Outcome | None, chunk: Chunk) -> Floats:
    """Over the rows in which both of a pair are known: count, Σx, Σx² and Σxy."""
    x = np.stack(
        [
            *(chunk.numbers(column) - centre for column, centre in centres.items()),
            *([outcome.values(chunk)] if outcome else []),
        ]
    )
    known = ~np.isnan(x)
    with np.errstate(over="ignore", invalid="ignore"):
        if known.all():
            by_column = np.stack([known.sum(axis=1), x.sum(axis=1), np.einsum("ij,ij->i", x, x)])
            return np.concatenate([np.repeat(by_column[:, :, None], len(x), 2), [x @ x.T]])
        x, ones = np.where(known, x, 0), known.astype(float)
        return np.stack([ones @ ones.T, x @ ones.T, (x * x) @ ones.T, x @ x.T])


def correlations(table: Table, centres: Mapping[str, float], outcome: Outcome | None) -> Floats:
    """Between the columns, each given with its mean, and with the outcome as a last row. NaN where undefined."""
    needs = Needs(list(centres)) + (outcome.needs if outcome else Needs())
    n, total, squares, products = table.sum(partial(_pair_sums, centres, outcome), needs, "Correlating")
    with np.errstate(all="ignore"):
        spread = squares - total**2 / n
        spread[~(spread > 1e-12 * squares)] = np.nan
        return np.clip((products - total * total.T / n) / np.sqrt(spread * spread.T), -1, 1)


def _level_sums(columns: Sequence[Segments], outcome: Outcome, chunk: Chunk) -> list[Floats]:
    chunk = chunk.filter(~np.isnan(outcome.values(chunk)))
    y = outcome.values(chunk)
    return [column.sums(chunk, [np.ones(len(y)), y, y * y]) for column in columns]


def correlation_ratios(table: Table, columns: Sequence[Segments], outcome: Outcome) -> list[float]:
    """The correlation of the outcome with its mean by level, missing being a level."""
    ratios = []
    for sums in table.sum(partial(_level_sums, columns, outcome), sum((each.needs for each in columns), outcome.needs)):
        n, total, squares = sums[sums[:, 0] > 0].T
        overall = total.sum() ** 2 / max(n.sum(), 1)
        spread = squares.sum() - overall
        ratios.append(float(np.sqrt(max((total**2 / n).sum() - overall, 0) / spread)) if spread > 0 else np.nan)
    return ratios


def _cross_counts(columns: Sequence[Segments], chunk: Chunk) -> list[Integers]:
    coded = [(each.codes(chunk), len(each.names)) for each in columns]
    return [
        np.bincount(a * width + b, minlength=height * width).reshape(height, width)
        for (a, height), (b, width) in combinations(coded, 2)
    ]


def cramers_v(table: Table, columns: Sequence[Segments]) -> list[float]:
    """For each pair, in the order of `itertools.combinations`."""
    found = []
    for counts in table.sum(partial(_cross_counts, columns), sum((each.needs for each in columns), Needs())):
        phi_squared = (counts**2.0 / np.outer(counts.sum(axis=1), counts.sum(axis=0))).sum() - 1
        found.append(float(np.sqrt(max(phi_squared, 0) / (min(counts.shape) - 1))))
    return found

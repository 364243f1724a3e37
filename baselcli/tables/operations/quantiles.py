"""Exact quantiles of columns of any length, in bounded memory."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import Tally
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.distinct import CountedNumbers
from baselcli.tables.table import Table

Values = Callable[[Chunk], Floats | CountedNumbers]
"""A source of values gives one number for each row of a chunk, or numbers with their counts."""


class _Window(NamedTuple):
    """The values of one source from `low` to `high`."""

    source: int
    low: float = -np.inf
    high: float = np.inf


class _RankSearch(NamedTuple):
    """A search for the value at `rank` in a window, which is one of the two neighbours of a quantile."""

    share_index: int
    side: int
    """This is 0 for the neighbour below the quantile, and 1 for the neighbour above it."""
    window: _Window
    rank: float


def tally_values(values: Floats, weights: Floats | None) -> Tally:
    """Tally the rows, or their weights, by value. What is missing or weighs nothing is left out."""
    if weights is None:
        return Tally.of_counts(values[~np.isnan(values)])
    counted = ~np.isnan(values) & (weights > 0)
    return Tally.of(values[counted], [weights[counted]])


def _tally_windows(
    sources: Sequence[Values], weight: str | None, windows: Sequence[_Window], chunk: Chunk
) -> list[Tally]:
    """Return, for each window, the tally of the chunk's values that lie in it."""
    weights = None if weight is None else chunk.weights(weight)
    columns = {source: sources[source](chunk) for source in {window.source for window in windows}}
    tallies = []
    for source, low, high in windows:
        column = columns[source]
        counted = column if isinstance(column, CountedNumbers) else CountedNumbers(column, weights)
        tallies.append(tally_values(*counted.where((counted.values >= low) & (counted.values <= high))))
    return tallies


def quantiles(
    table: Table, sources: Sequence[Values], needs: Needs, shares: Sequence[float], weight: str | None = None
) -> Floats:
    """Return the quantiles of each source's values, without NaN, as an array of shape (sources, shares).

    They interpolate as numpy.quantile does, with weights as repeated rows. Each pass narrows the window that holds a
    wanted rank, until the window is one value.
    """
    needs += Needs([weight])

    def tally(windows: list[_Window]) -> dict[_Window, Tally]:
        if not windows:
            return {}
        tallies = table.sum(partial(_tally_windows, sources, weight, windows), needs, "Finding quantiles")
        return dict(zip(windows, tallies, strict=True))

    tallies = tally([_Window(source) for source in range(len(sources))])
    fractions = np.zeros((len(sources), len(shares)))
    searches = []
    for window, whole in tallies.items():
        for index, (rank, fraction) in enumerate(_quantile_ranks(whole.sums[0], shares)):
            fractions[window.source, index] = fraction
            searches += [_RankSearch(index, side, window, rank + side) for side in (0, 1)]

    neighbours = np.full((2, len(sources), len(shares)), np.nan)
    while searches:
        narrowed = [_narrow(search, tallies[search.window]) for search in searches]
        searches = []
        for search in narrowed:
            if search.window.low == search.window.high:
                neighbours[search.side, search.window.source, search.share_index] = search.window.low
            else:
                searches.append(search)
        tallies = tally(list(dict.fromkeys(search.window for search in searches)))
    below, above = neighbours
    return below + fractions * (above - below)


def _quantile_ranks(weights: Floats, shares: Sequence[float]) -> list[tuple[float, float]]:
    """Return, for each share, the rank below its quantile and the fraction of the way from there to the next rank.

    Among n rows, the quantile lies at the rank share × (n − 1), counted from 0. Without any rows, there are no ranks.
    """
    total = weights.sum()
    if not total:
        return []
    if total >= 1 and np.all(weights == np.round(weights)):
        return [divmod(share * (total - 1), 1) for share in shares]
    # Weights that are not counts have no neighbouring row to interpolate towards.
    return [(share * total, 0.0) for share in shares]


def _narrow(search: _RankSearch, tally: Tally) -> _RankSearch:
    """Narrow a search to the one cell of its window's tally that holds the wanted rank."""
    weights = tally.sums[0]
    running = np.cumsum(weights)
    cell = min(int(np.searchsorted(running, search.rank, "right")), len(running) - 1)
    window = _Window(search.window.source, float(tally.low[cell]), float(tally.high[cell]))
    weight_below = running[cell] - weights[cell]
    return search._replace(window=window, rank=search.rank - weight_below)


def _counted_values(column: str, chunk: Chunk) -> CountedNumbers:
    return chunk.counted_numbers(column)


def column_quantiles(table: Table, columns: Sequence[str], shares: Sequence[float]) -> Floats:
    """Return the unweighted quantiles of these columns, as an array of shape (columns, shares)."""
    return quantiles(table, [partial(_counted_values, column) for column in columns], Needs(columns), shares)

"""Exact quantiles of columns of any length, in bounded memory."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import Tally
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.distinct import Counted
from baselcli.tables.table import Table

Values = Callable[[Chunk], Floats | Counted]


class _Window(NamedTuple):
    """The values of one source from `low` to `high`."""

    source: int
    low: float = -np.inf
    high: float = np.inf


class _Search(NamedTuple):
    """For the value at `rank` in the window, which is the neighbour below (side 0) or above (1) a quantile."""

    column: int
    side: int
    window: _Window
    rank: float


def tally_values(values: Floats, weights: Floats | None) -> Tally:
    """Rows, or their weights, by value, leaving out what is missing or weighs nothing."""
    if weights is None:
        return Tally.of_counts(values[~np.isnan(values)])
    counted = ~np.isnan(values) & (weights > 0)
    return Tally.of(values[counted], [weights[counted]])


def _tally_windows(
    sources: Sequence[Values], weight: str | None, windows: Sequence[_Window], chunk: Chunk
) -> list[Tally]:
    weights = None if weight is None else chunk.weights(weight)
    columns = {source: sources[source](chunk) for source in {window.source for window in windows}}
    tallies = []
    for source, low, high in windows:
        column = columns[source]
        counted = column if isinstance(column, Counted) else Counted(column, weights)
        tallies.append(tally_values(*counted.where((counted.values >= low) & (counted.values <= high))))
    return tallies


def quantiles(
    table: Table, sources: Sequence[Values], needs: Needs, shares: Sequence[float], weight: str | None = None
) -> Floats:
    """(sources, shares): the quantiles of each source's values, NaN left out.

    They interpolate as numpy.quantile does, with weights as repeated rows. Each pass narrows the window that holds a
    wanted rank, until the window is one value.
    """
    needs += Needs([weight])

    def tallies(windows: list[_Window]) -> dict[_Window, Tally]:
        found = table.sum(partial(_tally_windows, sources, weight, windows), needs, "Finding quantiles")
        return dict(zip(windows, found, strict=True))

    neighbours = np.full((2, len(sources), len(shares)), np.nan)
    fractions = np.zeros((len(sources), len(shares)))
    found = tallies([_Window(source) for source in range(len(sources))]) if sources else {}
    searches = []
    for window, tally in found.items():
        weights = tally.sums[0]
        total = weights.sum()
        for column, share in enumerate(shares if total else ()):
            if total >= 1 and np.all(weights == np.round(weights)):
                rank, fractions[window.source, column] = divmod(share * (total - 1), 1)
            else:
                rank = share * total  # Weights that are not counts have no neighbouring row to interpolate towards.
            searches += [_Search(column, side, window, rank + side) for side in (0, 1)]
    while searches:
        unfinished = []
        for search in searches:
            tally, source = found[search.window], search.window.source
            weights = tally.sums[0]
            running = np.cumsum(weights)
            cell = min(int(np.searchsorted(running, search.rank, "right")), len(running) - 1)
            if tally.low[cell] == tally.high[cell]:
                neighbours[search.side, source, search.column] = tally.low[cell]
            else:
                narrower = _Window(source, float(tally.low[cell]), float(tally.high[cell]))
                unfinished.append(search._replace(window=narrower, rank=search.rank - (running[cell] - weights[cell])))
        searches = unfinished
        found = tallies(list(dict.fromkeys(search.window for search in searches))) if searches else {}
    below, above = neighbours
    return below + fractions * (above - below)


def _counted_values(column: str, chunk: Chunk) -> Counted:
    return chunk.counted_numbers(column)


def column_quantiles(table: Table, columns: Sequence[str], shares: Sequence[float]) -> Floats:
    return quantiles(table, [partial(_counted_values, column) for column in columns], Needs(columns), shares)

"""Bins that maximise information value under a minimum size and a shape, by exact dynamic programming."""

from typing import Literal

import numpy as np

from baselcli.formulas.arrays import Floats, Integers, Mask

Shape = Literal["rising", "falling", "peak", "valley"]
"""How the default rate moves from the first bin to the last."""

_DIRECTIONS: dict[Shape, tuple[int, ...]] = {"rising": (1,), "falling": (-1,), "peak": (1, -1), "valley": (-1, 1)}


def prebin_starts(rows: Floats, count: int) -> Integers:
    """Return the first cell of each of about `count` pre-bins of equal weight. A heavy cell gets one of its own."""
    if len(rows) <= count:
        return np.arange(len(rows))
    # No cell counts for more than one run, so that a mass at zero does not use up the runs of the other values.
    capped = rows
    for _ in range(8):
        capped = np.minimum(rows, capped.sum() / count)
    before = np.cumsum(capped) - capped
    runs = np.floor(before / capped.sum() * count + 1e-9)
    heavy = np.flatnonzero(rows > capped)
    starts = np.unique(np.concatenate([[0], np.flatnonzero(np.diff(runs)) + 1, heavy, heavy + 1]))
    return starts[starts < len(rows)]


def readable_edge(low: float, high: float) -> float:
    """Return a number with few digits in (low, high]. It splits the rows as `high` does, and is easier to read."""
    if low < 0 <= high:
        return 0.0
    if high - low == 1 and high % 1 == 0:
        return high
    rounded = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 17))
    return next((edge for edge in rounded if low < edge <= high), high)


def information_values(good: Floats, bad: Floats, totals: tuple[float, float]) -> Floats:
    """Return each bin's information value, `(g − b)·ln(g/b)`, from its shares g of all non-defaults and b of all
    defaults.
    """
    g, b = good / totals[0], bad / totals[1]
    return (g - b) * np.log(g / b)


def run_sums(values: Floats) -> Floats:
    """Return a matrix whose entry `[i, j]` is the sum of `values[i:j]`, for i < j."""
    running = np.append(0, np.cumsum(values))
    return running - running[:, None]


class BinMerges:
    """The best ways to merge neighbouring cells into bins whose levels follow a shape.

    `gain[i, j]` and `level[i, j]` belong to one bin made of the cells [i, j). A gain of −∞ forbids that bin.
    """

    def __init__(self, gain: Floats, level: Floats, max_bins: int) -> None:
        # Rounding makes equal levels and equal sums compare as equal, whatever order the rows were added in.
        self.gain = np.round(gain, 12)
        self.level = np.round(level, 12)
        self.max_bins = max_bins
        self._tables: dict[tuple[int, ...], Floats] = {}
        self._orders: dict[int, tuple[Integers, Integers]] = {}

    @property
    def allows_a_cut(self) -> bool:
        return bool(np.isfinite(self.gain[0] + self.gain[:, -1]).any())

    def _order(self, direction: int) -> tuple[Integers, Integers]:
        """Return two arrays of flat indices, which let `_best` look up the best bin that another may follow.

        The first has the bins that end at each cell, in order of level. The second says, for each bin, how many of the
        bins that end at its start it may follow.
        """
        if direction not in self._orders:
            level = direction * self.level
            rows = np.arange(len(self.level))[:, None]
            order = np.argsort(level.T, axis=1) * len(level) + rows
            count = np.array([ends.searchsorted(row) for ends, row in zip(level.take(order), level, strict=True)])
            self._orders[direction] = order, count + rows * (len(level) + 1)
        return self._orders[direction]

    def _best(self, directions: tuple[int, ...]) -> Floats:
        """Return the table of the dynamic programme for a shape.

        Its entry `[b, i, j]` is the highest gain from b + 1 bins over the cells [0, j), where the last bin is [i, j)
        and has moved in the last of the directions.
        """
        if directions not in self._tables:
            size = len(self.gain)
            order, count = self._order(directions[-1])
            before_turn = self._best(directions[:-1]) if len(directions) > 1 else None
            best = np.full((self.max_bins, size, size), -np.inf)
            leading = np.full((size, size + 1), -np.inf)
            if before_turn is None:
                best[0, 0] = self.gain[0]
            for bins in range(1, self.max_bins):
                earlier = best[bins - 1] if before_turn is None else np.maximum(best[bins - 1], before_turn[bins - 1])
                np.maximum.accumulate(earlier.take(order), axis=1, out=leading[:, 1:])
                best[bins] = self.gain + leading.take(count)
            self._tables[directions] = best
        return self._tables[directions]

    def starts(self, shape: Shape) -> list[int]:
        """Return the first cell of each bin of the best binning with this shape."""
        directions = _DIRECTIONS[shape]
        end = len(self.gain) - 1
        phases = [self._best(directions[: phase + 1]) for phase in range(len(directions))]
        last = np.array([best[..., end] for best in phases])
        phase, bins, start = map(int, np.unravel_index(np.argmax(last), last.shape))
        starts = [start]
        for bin_before in reversed(range(bins)):
            may_precede = directions[phase] * (self.level[start, end] - self.level[:start, start]) > 0
            options = np.where(may_precede, [best[bin_before, :start, start] for best in phases[: phase + 1]], -np.inf)
            end = start
            phase, start = divmod(int(options.argmax()), end)
            starts.append(start)
        return starts[::-1]


def is_ordinary(good: Floats, bad: Floats, min_rows: float) -> Mask:
    """Say whether each bin is large enough, and has both defaults and non-defaults."""
    return (good > 1e-9) & (bad > 1e-9) & (good + bad >= min_rows * (1 - 1e-12))


def information_merges(
    good: Floats, bad: Floats, totals: tuple[float, float], min_rows: float, max_bins: int, apart: Mask | None = None
) -> BinMerges:
    """Return the merges that maximise information value. A bin must be ordinary, or hold a cell that is set
    `apart`.
    """
    goods, bads = run_sums(good), run_sums(bad)
    allowed = is_ordinary(goods, bads, min_rows)
    if apart is not None:
        allowed |= run_sums(apart.astype(float)) > 0
    goods, bads = np.where(allowed, goods, 1), np.where(allowed, bads, 1)
    values = information_values(np.where(goods > 1e-9, goods, 0.5), np.where(bads > 1e-9, bads, 0.5), totals)
    return BinMerges(np.where(allowed, values, -np.inf), bads / (goods + bads), max_bins)


def optimal_starts(
    good: Floats, bad: Floats, totals: tuple[float, float], shape: Shape, min_rows: float, max_bins: int
) -> list[int]:
    """Return the first pre-bin of each bin. Every bin has `min_rows` rows and both outcomes, if any split allows
    that.
    """
    return information_merges(good, bad, totals, min_rows, max_bins).starts(shape)


def log_likelihoods(good: Floats, bad: Floats) -> Floats:
    """Return the log-likelihood of each bin, when it predicts its own default rate."""
    rows = np.maximum(good + bad, 1e-300)
    return good * np.log(np.maximum(good / rows, 1e-300)) + bad * np.log(np.maximum(bad / rows, 1e-300))


def log_likelihood(good: Floats, bad: Floats) -> float:
    """Return the total log-likelihood of bins that each predict their own default rate."""
    return float(log_likelihoods(good, bad).sum())


def weights_of_evidence(good: Floats, bad: Floats, smoothing: float = 0) -> Floats:
    """Return each bin's weight of evidence (WoE), `ln(share of non-defaults / share of defaults)`. Safer bins are
    positive.

    `smoothing` adds that many defaults to each bin, with non-defaults at the overall odds. A bin with only one outcome
    gets at least half a default's worth, which keeps its weight finite.
    """
    odds = good.sum() / bad.sum()
    added = np.where((good <= 1e-9) | (bad <= 1e-9), max(smoothing, 0.5), smoothing)
    return np.log((good + added * odds) / (bad + added) / odds)

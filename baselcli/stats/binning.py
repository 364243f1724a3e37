"""Bins that maximise information value under a minimum size and a shape, by exact dynamic programming."""

from typing import Literal

import numpy as np

from baselcli.stats.arrays import Floats, Integers

Shape = Literal["rising", "falling", "peak", "valley"]
"""How the default rate moves from the first bin to the last."""

_DIRECTIONS: dict[Shape, tuple[int, ...]] = {"rising": (1,), "falling": (-1,), "peak": (1, -1), "valley": (-1, 1)}


def prebin_starts(rows: Floats, count: int) -> Integers:
    """The first cells of about `count` runs of equal weight. A heavy cell gets a run of its own."""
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
    """A number with few digits in (low, high]: it splits the same rows as `high`, and a person can read it."""
    if low < 0 <= high:
        return 0.0
    if high - low == 1 and high % 1 == 0:
        return high
    rounded = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 17))
    return next((edge for edge in rounded if low < edge <= high), high)


def information_values(good: Floats, bad: Floats, totals: tuple[float, float]) -> Floats:
    """`(g − b)·ln(g/b)` over shares of all non-defaults and all defaults."""
    g, b = good / totals[0], bad / totals[1]
    return (g - b) * np.log(g / b)


def optimal_starts(
    good: Floats, bad: Floats, totals: tuple[float, float], shape: Shape, min_rows: float, max_bins: int
) -> list[int]:
    """The first pre-bin of each bin. Every bin has `min_rows` rows and both classes, unless no split allows that.

    `best[phase, bins, i, j]` is the most information in pre-bins [0, j) whose last bin is [i, j).
    """
    size, directions = len(good), _DIRECTIONS[shape]
    running = np.zeros((2, size + 1))
    np.cumsum([good, bad], axis=1, out=running[:, 1:])
    goods, bads = running[:, None, :] - running[:, :, None]
    allowed = (goods > 1e-9) & (bads > 1e-9) & (goods + bads >= min_rows * (1 - 1e-12))
    goods, bads = np.where(allowed, goods, 1), np.where(allowed, bads, 1)
    # Rounding makes equal rates and equal sums compare as equal, whatever order the rows were added in.
    gain = np.where(allowed, np.round(information_values(goods, bads, totals), 12), -np.inf)
    rate = np.round(bads / (goods + bads), 12)
    best = np.full((len(directions), max_bins, size + 1, size + 1), -np.inf)
    previous = np.zeros(best.shape, np.intp)
    best[0, 0, 0] = gain[0]
    for start in range(1, size if max_bins > 1 else 0):
        step = rate[start, start + 1 :] - rate[:start, start, None]
        for phase, direction in enumerate(directions):
            # A bin continues its phase, or is the first after the turn.
            options = np.where(direction * step > 0, best[: phase + 1, :-1, :start, start, None], -np.inf)
            options = options.transpose(1, 0, 2, 3).reshape(max_bins - 1, -1, size - start)
            previous[phase, 1:, start, start + 1 :] = options.argmax(axis=1)
            best[phase, 1:, start, start + 1 :] = options.max(axis=1) + gain[start, start + 1 :]
    phase, bins, start = map(int, np.unravel_index(np.argmax(best[..., size]), best.shape[:3]))
    starts, end = [start], size
    while bins:
        (phase, start), end, bins = divmod(int(previous[phase, bins, start, end]), start), start, bins - 1
        starts.append(start)
    return starts[::-1]


def log_likelihood(good: Floats, bad: Floats) -> float:
    """Of bins that each predict their own default rate."""
    counts = np.stack([good, bad])
    return float((counts * np.log(np.where(counts > 0, counts, 1) / np.maximum(good + bad, 1e-300))).sum())


def weights_of_evidence(good: Floats, bad: Floats, smoothing: float = 0) -> Floats:
    """`ln(share of non-defaults / share of defaults)`, so that safer bins are positive.

    `smoothing` adds that many defaults to each bin, with non-defaults at the overall odds. A bin that has one class
    gets at least half a default's worth, which keeps its weight finite.
    """
    odds = good.sum() / bad.sum()
    added = np.where((good <= 1e-9) | (bad <= 1e-9), max(smoothing, 0.5), smoothing)
    return np.log((good + added * odds) / (bad + added) / odds)

"""Sums by distinct value, mergeable in any order, and optionally bounded in size.

A bounded tally groups values by the leading bits of their order-preserving integer key, dropping as few bits as it
must. That number is the same however the rows are ordered or partitioned, so unlike a sketch the tally is too.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Array, Floats, Integers, Mask

CELLS = 1 << 14


@dataclass(frozen=True)
class Tally:
    """Cell i holds the values from `low[i]` to `high[i]`, both observed, ascending. `sums` is (measures, cells)."""

    low: Floats
    high: Floats
    sums: Floats
    limit: int | None = CELLS
    shift: int = 0

    @classmethod
    def of(cls, values: Floats, measures: Sequence[Floats], limit: int | None = CELLS) -> "Tally":
        """Sum each measure by value. `values` holds no NaN; `limit=None` keeps every distinct value."""
        order = np.argsort(values)
        ordered = values[order] + 0.0
        return _grouped(ordered, ordered, np.stack([measure[order] for measure in measures]), limit, 0)

    @classmethod
    def of_counts(cls, values: Floats, events: Mask | None = None, limit: int | None = CELLS) -> "Tally":
        """Rows, and events if given, by value. Plain sorts beat `of` severalfold."""
        ordered = np.sort(values) + 0.0
        starts, shift = _cells(ordered, limit, 0)
        ends = np.append(starts[1:], len(ordered))[: len(starts)]
        low, sums = ordered[starts], [ends - starts]
        if events is not None:
            sums.append(np.bincount(np.searchsorted(low, np.sort(values[events]), "right") - 1, minlength=len(low)))
        return cls(low, ordered[ends - 1], np.array(sums, dtype=float), limit, shift)

    def quantiles(self, shares: Floats) -> Floats:
        """For charts and bins: the lowest value of the cell in which each share of the first measure is reached."""
        reached = np.cumsum(self.sums[0])
        return self.low[np.minimum(np.searchsorted(reached, shares * reached[-1]), len(reached) - 1)]

    def __add__(self, other: "Tally") -> "Tally":
        low = np.concatenate([self.low, other.low])
        order = np.argsort(low, kind="stable")
        high, sums = np.concatenate([self.high, other.high]), np.concatenate([self.sums, other.sums], axis=1)
        return _grouped(low[order], high[order], sums.take(order, axis=1), self.limit, max(self.shift, other.shift))


def _grouped(low: Floats, high: Floats, sums: Floats, limit: int | None, shift: int) -> Tally:
    starts, shift = _cells(low, limit, shift)
    if len(starts) < len(low):
        low, high, sums = low[starts], np.maximum.reduceat(high, starts), np.add.reduceat(sums, starts, axis=1)
    return Tally(low, high, sums.astype(float, copy=False), limit, shift)


def _cells(ordered: Floats, limit: int | None, shift: int) -> tuple[Integers, int]:
    """Where each cell starts, and the least shift, not below the one given, that leaves at most `limit` cells."""
    if not len(ordered):
        return np.zeros(0, np.intp), shift
    bits: Array = ordered.view(np.uint64)
    # Neighbours share a cell when they differ only in the dropped bits; the sign bit is never dropped.
    differences = bits[1:] ^ bits[:-1]
    if limit is not None and np.count_nonzero(differences >> np.uint64(shift)) >= limit:
        shift = int(np.partition(differences, -limit)[-limit]).bit_length()
    return np.append(0, np.flatnonzero(differences >> np.uint64(shift)) + 1), shift

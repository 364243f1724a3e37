"""Sums by distinct value, from which ranks and quantiles follow. Tallies of parts of a table merge in any order.

A tally with a limit on its cells groups values by their leading bits, and drops as few bits as it must. That number of
bits is the same however the rows are ordered or partitioned. So, unlike a sketch, the tally is the same too.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Array, Floats, Integers, Mask

CELLS = 1 << 14


@dataclass(frozen=True)
class Tally:
    """Sums over cells of values, in rising order. `sums` has the shape (measures, cells).

    Cell i holds the values from `low[i]` to `high[i]`, both of which occur. `shift` is the number of dropped bits.
    """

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
        """Count the rows by value, and the `events` too if they are given. This is several times faster than `of`."""
        ordered = np.sort(values) + 0.0
        starts, shift = _cells(ordered, limit, 0)
        ends = np.append(starts[1:], len(ordered))[: len(starts)]
        low = ordered[starts]
        sums = [ends - starts]
        if events is not None:
            sums.append(np.bincount(np.searchsorted(low, np.sort(values[events]), "right") - 1, minlength=len(low)))
        return cls(low, ordered[ends - 1], np.array(sums, dtype=float), limit, shift)

    def quantiles(self, shares: Floats) -> Floats:
        """Return rough quantiles, for charts and bins.

        Each is the lowest value of the cell in which that share of the first measure is reached.
        """
        reached = np.cumsum(self.sums[0])
        return self.low[np.minimum(np.searchsorted(reached, shares * reached[-1]), len(reached) - 1)]

    def __add__(self, other: "Tally") -> "Tally":
        low = np.concatenate([self.low, other.low])
        order = np.argsort(low, kind="stable")
        high = np.concatenate([self.high, other.high])
        sums = np.concatenate([self.sums, other.sums], axis=1)
        return _grouped(low[order], high[order], sums.take(order, axis=1), self.limit, max(self.shift, other.shift))


def _grouped(low: Floats, high: Floats, sums: Floats, limit: int | None, shift: int) -> Tally:
    starts, shift = _cells(low, limit, shift)
    if len(starts) < len(low):
        low = low[starts]
        high = np.maximum.reduceat(high, starts)
        sums = np.add.reduceat(sums, starts, axis=1)
    return Tally(low, high, sums.astype(float, copy=False), limit, shift)


def _cells(ordered: Floats, limit: int | None, shift: int) -> tuple[Integers, int]:
    """Return where each cell starts, and the least shift, from the given one up, that leaves at most `limit` cells."""
    if not len(ordered):
        return np.zeros(0, np.intp), shift
    bits: Array = ordered.view(np.uint64)
    # Neighbours share a cell when they differ only in the dropped bits; the sign bit is never dropped.
    differences = bits[1:] ^ bits[:-1]
    if limit is not None and np.count_nonzero(differences >> np.uint64(shift)) >= limit:
        shift = int(np.partition(differences, -limit)[-limit]).bit_length()
    return np.append(0, np.flatnonzero(differences >> np.uint64(shift)) + 1), shift

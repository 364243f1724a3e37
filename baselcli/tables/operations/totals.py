"""Named sums over rows, for all rows together or by group. They add up over the chunks of a table.

def amounts(chunk):
    return sum_by(grades.codes(chunk), ead=chunk.numbers("ead"), loss=chunk.numbers("loss"))

for grade, totals in table.sum(amounts, needs).items():
    print(grade, totals.n, totals.loss / totals.ead)
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Array, Floats, Integers

MAX_DENSE_RANGE = 1 << 16
"""Group numbers that span less than this are counted directly. Wider ones are sorted first."""


@dataclass(frozen=True)
class Totals:
    """The sums over one group of rows, each an attribute. `n` is the number of rows, or their total weight."""

    sums: Mapping[str, float]

    def __getattr__(self, name: str) -> float:
        try:
            return vars(self)["sums"][name]
        except KeyError:
            raise AttributeError(name) from None

    def __add__(self, other: "Totals") -> "Totals":
        return Totals({name: value + other.sums[name] for name, value in self.sums.items()})

    def mean(self, name: str) -> float:
        """Return a sum over `n`, or NaN if there are no rows."""
        return self.sums[name] / self.n if self.n else np.nan


@dataclass(frozen=True)
class GroupTotals:
    """The sums for each group that has rows. A group is known by a whole number, such as a year or a segment's code."""

    groups: Integers
    """These are the groups' numbers, in rising order."""
    sums: Mapping[str, Floats]
    """Each sum has an entry for each of `groups`."""

    def __add__(self, other: "GroupTotals") -> "GroupTotals":
        if np.array_equal(self.groups, other.groups):
            return GroupTotals(self.groups, {name: sums + other.sums[name] for name, sums in self.sums.items()})
        groups = np.union1d(self.groups, other.groups)
        return GroupTotals(groups, {name: self.at(name, groups) + other.at(name, groups) for name in self.sums})

    def __getitem__(self, group: int) -> Totals:
        """Return the totals of one group, which are 0 if it has no rows."""
        return Totals({name: float(self.at(name, np.array([group]))[0]) for name in self.sums})

    def items(self) -> Iterator[tuple[int, Totals]]:
        """Yield each group that has rows, with its totals."""
        for place, group in enumerate(self.groups.tolist()):
            yield group, Totals({name: float(sums[place]) for name, sums in self.sums.items()})

    def at(self, name: str, groups: Integers) -> Floats:
        """Return one sum for each of these groups, with 0 for a group that has no rows."""
        places = np.searchsorted(self.groups, groups)
        has_rows = places < len(self.groups)
        has_rows[has_rows] = self.groups[places[has_rows]] == groups[has_rows]
        sums_of_groups = np.zeros(len(groups))
        sums_of_groups[has_rows] = self.sums[name][places[has_rows]]
        return sums_of_groups

    def column(self, name: str, size: int) -> Floats:
        """Return one sum for each of the groups 0 to `size` − 1."""
        return self.at(name, np.arange(size))

    @property
    def overall(self) -> Totals:
        """The totals of all groups together."""
        return Totals({name: float(sums.sum()) for name, sums in self.sums.items()})


def sum_all(rows: int, weights: Floats | None = None, /, **measures: Array) -> Totals:
    """Sum each measure over so many rows, each row times its weight."""
    if weights is None:
        return Totals({"n": float(rows)} | {name: float(values.sum()) for name, values in measures.items()})
    return Totals({"n": float(weights.sum())} | {name: float(weights @ values) for name, values in measures.items()})


def sum_by(groups: Integers, weights: Floats | None = None, /, **measures: Array) -> GroupTotals:
    """Sum each measure by group, each row times its weight. `groups` has the number of each row's group."""
    lowest, highest = (int(groups.min()), int(groups.max())) if len(groups) else (0, -1)
    if highest - lowest < MAX_DENSE_RANGE:
        numbers = np.arange(lowest, highest + 1)
        places = groups - lowest if lowest else groups
    else:
        numbers, places = np.unique(groups, return_inverse=True)
    rows = np.bincount(places, minlength=len(numbers))
    sums = {"n": rows if weights is None else np.bincount(places, weights, len(numbers))}
    for name, values in measures.items():
        sums[name] = np.bincount(places, values if weights is None else weights * values, len(numbers))
    return GroupTotals(numbers[rows > 0], {name: values[rows > 0].astype(float) for name, values in sums.items()})

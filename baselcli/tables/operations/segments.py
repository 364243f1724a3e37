"""The levels of a column that divides a table: segments, grades, strata, sections."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.labels import level_key, merge_spellings, natural_order
from baselcli.tables.reading import MAX_LEVELS
from baselcli.tables.table import Table, add_up

MISSING = "(missing)"
EVERYTHING = "all"


def _count_labels(column: str, chunk: Chunk) -> dict[str, int]:
    missing, counts = chunk.label_counts(column)
    return add_up({MISSING: missing}, counts) if missing else counts


def _within(limit: int, column: str, first: dict[str, int], second: dict[str, int]) -> dict[str, int]:
    if len(counts := add_up(first, second)) > limit:
        raise InputError(
            f"Column {quoted(column)} has more distinct values than the limit of {limit:,}. Group them first."
        )
    return counts


@dataclass(frozen=True)
class Segments:
    """`names` are in natural order, with missing last. Without a column, all rows are one segment."""

    column: str | None
    names: list[str]

    @classmethod
    def of(cls, table: Table, column: str | None, flag: str = "--by", limit: int = MAX_LEVELS) -> "Segments":
        if column is None:
            return cls(None, [EVERYTHING])
        column = table.column(column, flag)
        merge = partial(_within, limit, column)
        counts = merge({}, table.sum(partial(_count_labels, column), Needs(text=[column]), merge=merge))
        names = merge_spellings(counts).values()
        if len(names) < len(counts):
            table.runtime.note(f"{column}: levels that differ only in case are one level.")
        return cls(column, sorted(names, key=lambda name: (name == MISSING, natural_order(name))))

    @property
    def needs(self) -> Needs:
        return Needs(text=[self.column])

    def codes(self, chunk: Chunk) -> Integers:
        """Each row's place in `names`; -1 for a level that is not among them."""
        if self.column is None:
            return np.zeros(len(chunk), np.intp)
        if found := chunk.distinct(self.column):
            distinct, cells = found
            return distinct.spread(self.codes(cells))
        places, labels = {level_key(name): place for place, name in enumerate(self.names)}, chunk.labels(self.column)
        return labels.lookup((places.get(level_key(value), -1) for value in labels.values), places.get(MISSING, -1))

    def marks(self, chunk: Chunk, by_name: Sequence[bool]) -> Mask:
        """For each row, the item of its level."""
        if self.column and (found := chunk.distinct(self.column)):
            distinct, cells = found
            return distinct.spread(self.marks(cells, by_name))
        return np.array(by_name)[self.codes(chunk)]

    def sums(self, chunk: Chunk, measures: Sequence[Floats]) -> Floats:
        """(segments, measures)."""
        return sums_by(self.codes(chunk), len(self.names), measures)


def sums_by(codes: Integers, size: int, measures: Sequence[Floats]) -> Floats:
    """(size, measures): each measure summed by code."""
    return np.stack([np.bincount(codes, measure, size) for measure in measures], 1).astype(float)

"""The levels of a column that divides a table: segments, grades, strata, sections."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.labels import level_key, merge_spellings, natural_order
from baselcli.tables.execution.passes import add_up
from baselcli.tables.reading import MAX_LEVELS
from baselcli.tables.table import Table

MISSING_LEVEL = "(missing)"
ALL_ROWS_SEGMENT = "all"


def _count_labels(column: str, chunk: Chunk) -> dict[str, int]:
    missing, counts = chunk.label_counts(column)
    return add_up({MISSING_LEVEL: missing}, counts) if missing else counts


def _merge_counts(limit: int, column: str, first: dict[str, int], second: dict[str, int]) -> dict[str, int]:
    """Add up the rows of each label, and refuse more labels than the limit."""
    counts = add_up(first, second)
    if len(counts) > limit:
        raise InputError(
            f"Column {quoted(column)} has more distinct values than the limit of {limit:,}. Group them first."
        )
    return counts


@dataclass(frozen=True)
class Segments:
    """The levels of a column, in natural order with missing last. Without a column, all rows are one segment."""

    column: str | None
    names: list[str]

    @classmethod
    def of(cls, table: Table, column: str | None, flag: str = "--by", limit: int = MAX_LEVELS) -> "Segments":
        """Find the column's levels in one pass. Spellings that differ only in case are one level."""
        if column is None:
            return cls(None, [ALL_ROWS_SEGMENT])
        column = table.column(column, flag)
        merge = partial(_merge_counts, limit, column)
        counts = merge({}, table.sum(partial(_count_labels, column), Needs(text=[column]), merge=merge))
        names = merge_spellings(counts).values()
        if len(names) < len(counts):
            table.runtime.notices.note(
                "levels_differ_in_case", f"{column}: levels that differ only in case are one level."
            )
        return cls(column, sorted(names, key=lambda name: (name == MISSING_LEVEL, natural_order(name))))

    @property
    def needs(self) -> Needs:
        return Needs(text=[self.column])

    def codes(self, chunk: Chunk) -> Integers:
        """Return each row's place in `names`, or -1 for a level that is not among them."""
        if self.column is None:
            return np.zeros(len(chunk), np.intp)
        if encoded := chunk.distinct(self.column):
            distinct, cells = encoded
            return distinct.spread(self.codes(cells))
        places = {level_key(name): place for place, name in enumerate(self.names)}
        labels = chunk.labels(self.column)
        label_places = (places.get(level_key(label), -1) for label in labels.values)
        return labels.lookup(label_places, places.get(MISSING_LEVEL, -1))

    def marks(self, chunk: Chunk, by_name: Sequence[bool]) -> Mask:
        """Mark the rows of the chosen segments. `by_name` says for each of `names` whether it is chosen."""
        if self.column and (encoded := chunk.distinct(self.column)):
            distinct, cells = encoded
            return distinct.spread(self.marks(cells, by_name))
        return np.array(by_name)[self.codes(chunk)]

    def sums(self, chunk: Chunk, measures: Sequence[Floats]) -> Floats:
        """Sum each measure by segment, into an array of shape (segments, measures)."""
        return sums_by_code(self.codes(chunk), len(self.names), measures)


def sums_by_code(codes: Integers, size: int, measures: Sequence[Floats]) -> Floats:
    """Sum each measure by the rows' codes, into an array of shape (size, measures)."""
    return np.stack([np.bincount(codes, measure, size) for measure in measures], 1).astype(float)

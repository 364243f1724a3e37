"""Counting the distinct values of a column, and describing the columns of categories and of dates."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.prep.profile.result import ColumnProfile
from baselcli.tables import MAX_LEVELS, Chunk, ColumnKind, Needs, Table, add_up, level_key, merge_spellings


@dataclass(frozen=True)
class ValueFrequencies:
    """The number of rows with each value, which adds up over chunks until there are more than `limit` values."""

    counts: dict[str, int] | None
    """The counts, or None once there are too many values."""
    limit: int

    def __add__(self, other: "ValueFrequencies") -> "ValueFrequencies":
        if self.counts is None or other.counts is None:
            return ValueFrequencies(None, self.limit)
        counts = add_up(self.counts, other.counts)
        return ValueFrequencies(counts if len(counts) <= self.limit else None, self.limit)

    def most_frequent_first(self) -> dict[str, int] | None:
        """Return the counts in falling order, with the spellings of one level merged."""
        if self.counts is None:
            return None
        names = merge_spellings(self.counts)
        merged = Counter[str]()
        for label, count in self.counts.items():
            merged[names[level_key(label)]] += count
        return dict(sorted(merged.items(), key=lambda level: (-level[1], level[0])))


class _LevelSummary(NamedTuple):
    """What is counted of one column of categories or dates. It adds up over chunks."""

    missing: int
    frequencies: ValueFrequencies
    extreme_dates: set[str]
    """The first and the last date of each chunk."""


def profile_levels(table: Table, kinds: dict[str, ColumnKind], rows: int) -> dict[str, ColumnProfile]:
    """Describe these columns, which do not hold numbers, in one pass. The table has `rows` rows."""
    summaries = table.sum(partial(_summarise_levels, kinds), Needs(text=list(kinds)), "Profiling")
    profiles = {}
    for (column, kind), summary in zip(kinds.items(), summaries, strict=True):
        frequencies = summary.frequencies.most_frequent_first()
        profiles[column] = ColumnProfile(
            type=kind,
            missing=summary.missing,
            missing_share=summary.missing / rows,
            min=min(summary.extreme_dates, default=None),
            max=max(summary.extreme_dates, default=None),
            distinct=None if frequencies is None else len(frequencies),
            frequencies=frequencies,
        )
    return profiles


def _summarise_levels(kinds: dict[str, ColumnKind], chunk: Chunk) -> list[_LevelSummary]:
    summaries = []
    for column, kind in kinds.items():
        extreme_dates = _extreme_dates(chunk, column) if kind == "date" else set()
        missing, frequencies = _count_levels(chunk, column)
        summaries.append(_LevelSummary(missing, frequencies, extreme_dates))
    return summaries


def _extreme_dates(chunk: Chunk, column: str) -> set[str]:
    dates = chunk.dates(column)
    dates = dates[~np.isnat(dates)]
    return {str(dates.min()), str(dates.max())} if len(dates) else set()


def _count_levels(chunk: Chunk, column: str) -> tuple[int, ValueFrequencies]:
    """Return the number of missing cells, and the frequencies of the others."""
    # A look at the first rows spares a column of identifiers a full count.
    if len(chunk.slice(0, 2 * MAX_LEVELS).labels(column).values) > MAX_LEVELS:
        return chunk.identifiers(column).null_count, ValueFrequencies(None, MAX_LEVELS)
    missing, counts = chunk.label_counts(column)
    return missing, ValueFrequencies(counts if len(counts) <= MAX_LEVELS else None, MAX_LEVELS)

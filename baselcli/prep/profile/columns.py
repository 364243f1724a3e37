"""Describing single columns, in a few streaming passes."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Array, Floats
from baselcli.results import IF_SET
from baselcli.tables import MAX_LEVELS, Chunk, Kind, Needs, Table, add_up, column_quantiles, level_key, merge_spellings

QUANTILES = {
    "min": 0,
    "p1": 0.01,
    "p5": 0.05,
    "p25": 0.25,
    "median": 0.5,
    "p75": 0.75,
    "p95": 0.95,
    "p99": 0.99,
    "max": 1,
}
HISTOGRAM_BINS = 12
FENCE = 3
"""Tukey's far-out fence: an outlier lies this many interquartile ranges beyond a quartile. Where the quartiles
are equal, every other value would be one, so no count is given."""
_FEW_VALUES = 20


@dataclass(frozen=True)
class ColumnProfile:
    """`frequencies` are most frequent first; they and `distinct` are absent past the limit on levels."""

    type: Kind
    missing: int
    missing_share: float
    mean: float | None = field(default=None, metadata=IF_SET)
    std: float | None = field(default=None, metadata=IF_SET)
    min: float | str | None = field(default=None, metadata=IF_SET)
    max: float | str | None = field(default=None, metadata=IF_SET)
    quantiles: dict[str, float] | None = field(default=None, metadata=IF_SET)
    outliers: int | None = field(default=None, metadata=IF_SET)
    histogram: list[int] | None = field(default=None, metadata=IF_SET)
    histogram_edges: list[float] | None = field(default=None, metadata=IF_SET)
    distinct: int | None = field(default=None, metadata=IF_SET)
    frequencies: dict[str, int] | None = field(default=None, metadata=IF_SET)
    likely_codes: list[float] | None = field(default=None, metadata=IF_SET)
    correlation: float | None = field(default=None, metadata=IF_SET)
    information_value: float | None = field(default=None, metadata=IF_SET)


@dataclass(frozen=True)
class _Frequencies:
    """`counts` is None once it passes `limit`."""

    counts: dict[str, int] | None
    limit: int

    def __add__(self, other: "_Frequencies") -> "_Frequencies":
        counts = None if self.counts is None or other.counts is None else add_up(self.counts, other.counts)
        return _Frequencies(counts if counts is not None and len(counts) <= self.limit else None, self.limit)

    @property
    def ranked(self) -> dict[str, int] | None:
        if self.counts is None:
            return None
        names, merged = merge_spellings(self.counts), Counter[str]()
        for label, count in self.counts.items():
            merged[names[level_key(label)]] += count
        return dict(sorted(merged.items(), key=lambda item: (-item[1], item[0])))


def _frequencies(chunk: Chunk, column: str, limit: int) -> tuple[int, _Frequencies]:
    """With the number of missing cells."""
    if len(chunk.slice(0, 2 * limit).labels(column).values) > limit:  # Spares a column of identifiers a full count.
        return chunk.identifiers(column).null_count, _Frequencies(None, limit)
    missing, counts = chunk.label_counts(column)
    return missing, _Frequencies(counts if len(counts) <= limit else None, limit)


def _edges(quantiles: Floats) -> Floats:
    """From the 1st to the 99th percentile, so that one outlier does not flatten the picture; the end bins take the
    rest."""
    low, high = quantiles[[1, -2]] if quantiles[1] < quantiles[-2] else quantiles[[0, -1]]
    return np.linspace(low, high if high > low else low + max(1, abs(low)), HISTOGRAM_BINS + 1)


class _NumberSums(NamedTuple):
    """`total` and `squares` are about the median."""

    n: int
    total: float
    squares: float
    outliers: int
    histogram: Array
    frequencies: _Frequencies


def _few_values(x: Floats, counts: Floats) -> _Frequencies:
    if len(np.unique(x[:500])) <= _FEW_VALUES:  # The first rows spare most columns a sort.
        values = np.unique(x)
        if len(values) <= _FEW_VALUES:
            labels = (f"{value + 0.0:.15g}" for value in values)
            rows = np.bincount(np.searchsorted(values, x), counts).astype(int)
            return _Frequencies(dict(zip(labels, rows.tolist(), strict=True)), _FEW_VALUES)
    return _Frequencies(None, _FEW_VALUES)


def _number_sums(columns: Sequence[str], quantiles: Floats, chunk: Chunk) -> list[_NumberSums]:
    found = []
    for column, values in zip(columns, quantiles, strict=True):
        named = dict(zip(QUANTILES, values, strict=True))
        numbers = chunk.counted_numbers(column)
        x, counts = numbers.where(~np.isnan(numbers.values))
        counts = np.ones(len(x)) if counts is None else counts
        reach = FENCE * (named["p75"] - named["p25"])
        bins = np.sum(x >= _edges(values)[1:-1, None], axis=0, dtype=np.int8)
        with np.errstate(over="ignore", invalid="ignore"):
            gaps = x - named["median"]
            sums = _NumberSums(
                n=int(counts.sum()),
                total=float(counts @ gaps),
                squares=float(counts @ gaps**2),
                outliers=int(counts[(x < named["p25"] - reach) | (x > named["p75"] + reach)].sum()),
                histogram=np.bincount(bins, counts, HISTOGRAM_BINS).astype(int),
                frequencies=_few_values(x, counts),
            )
        found.append(sums)
    return found


def _profile_numbers(table: Table, kinds: dict[str, Kind], rows: int) -> dict[str, ColumnProfile]:
    columns = list(kinds)
    quantiles = column_quantiles(table, columns, list(QUANTILES.values()))
    profiles = {}
    found = table.sum(partial(_number_sums, columns, np.nan_to_num(quantiles)), Needs(columns), "Profiling")
    for column, values, sums in zip(columns, quantiles, found, strict=True):
        n, total, squares, outliers, histogram, frequencies = sums
        named, ranked = dict(zip(QUANTILES, values.tolist(), strict=True)), frequencies.ranked
        profiles[column] = (
            ColumnProfile("empty", rows, 1.0)
            if not n
            else ColumnProfile(
                kinds[column],
                rows - n,
                1 - n / rows,
                mean=named["median"] + total / n,
                std=math.sqrt(max(squares - total * total / n, 0) / (n - 1)) if n > 1 else None,
                min=named.pop("min"),
                max=named.pop("max"),
                quantiles=named,
                outliers=outliers if named["p75"] > named["p25"] or not outliers else None,
                histogram=histogram.tolist(),
                histogram_edges=_edges(values).tolist(),
                distinct=len(ranked) if ranked else None,
                frequencies=ranked,
            )
        )
    return profiles


def _other_sums(kinds: dict[str, Kind], chunk: Chunk) -> list[tuple[int, _Frequencies, set[str]]]:
    found = []
    for column, kind in kinds.items():
        dates = chunk.dates(column) if kind == "date" else np.zeros(0, "datetime64[D]")
        dates = dates[~np.isnat(dates)]
        ends = {str(dates.min()), str(dates.max())} if len(dates) else set()
        found.append((*_frequencies(chunk, column, MAX_LEVELS), ends))
    return found


def profile_columns(table: Table, kinds: dict[str, Kind], rows: int) -> dict[str, ColumnProfile]:
    numbers: dict[str, Kind] = {column: kind for column, kind in kinds.items() if kind in ("integer", "number")}
    others = {column: kind for column, kind in kinds.items() if column not in numbers}
    profiles = _profile_numbers(table, numbers, rows) if numbers else {}
    found = table.sum(partial(_other_sums, others), Needs(text=list(others)), "Profiling") if others else []
    for (column, kind), (missing, frequencies, days) in zip(others.items(), found, strict=True):
        ranked = frequencies.ranked
        profiles[column] = ColumnProfile(
            kind,
            missing,
            missing / rows,
            min=min(days, default=None),
            max=max(days, default=None),
            distinct=None if ranked is None else len(ranked),
            frequencies=ranked,
        )
    return {column: profiles[column] for column in kinds}

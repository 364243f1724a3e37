"""Describing the columns of numbers: first their quantiles, and then their moments, outliers and histograms."""

import math
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.prep.profile.levels import ValueFrequencies
from baselcli.prep.profile.result import OUTLIER_FENCE, ColumnProfile
from baselcli.tables import Chunk, ColumnKind, Needs, Table, column_quantiles

_QUANTILE_LEVELS = {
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
_HISTOGRAM_BINS = 12
_MAX_VALUES_COUNTED = 20
"""A column of numbers gets a table of frequencies if it has at most this many distinct values."""
_TRIAL_ROWS = 500

Quantiles = Mapping[str, float]
"""A column's quantiles, under the names of `_QUANTILE_LEVELS`."""


class _NumberMoments(NamedTuple):
    """What is counted and summed of one column of numbers. It adds up over chunks."""

    n: int
    deviations: float
    """The sum of the deviations from the median, which keep more precision than the values would."""
    squared_deviations: float
    outliers: int
    histogram: Integers
    frequencies: ValueFrequencies


def profile_numbers(table: Table, kinds: dict[str, ColumnKind], rows: int) -> dict[str, ColumnProfile]:
    """Describe these columns of numbers. The table has `rows` rows."""
    columns = list(kinds)
    quantile_rows = column_quantiles(table, columns, list(_QUANTILE_LEVELS.values()))
    quantiles = _name_quantiles(columns, quantile_rows)
    # A column without any number has NaN for its quantiles, from which no histogram's edges follow.
    task = partial(_moments_by_column, _name_quantiles(columns, np.nan_to_num(quantile_rows)))
    moments = table.sum(task, Needs(columns), "Profiling")
    return {column: _number_profile(kinds[column], quantiles[column], moments[column], rows) for column in columns}


def _name_quantiles(columns: list[str], quantile_rows: Floats) -> dict[str, Quantiles]:
    return {
        column: dict(zip(_QUANTILE_LEVELS, values, strict=True))
        for column, values in zip(columns, quantile_rows.tolist(), strict=True)
    }


def _number_profile(kind: ColumnKind, quantiles: Quantiles, moments: _NumberMoments, rows: int) -> ColumnProfile:
    n = moments.n
    if not n:
        return ColumnProfile(type="empty", missing=rows, missing_share=1.0)
    variation = max(moments.squared_deviations - moments.deviations * moments.deviations / n, 0)
    # Where the quartiles are equal, every other value would be an outlier, so no count is given.
    can_count_outliers = quantiles["p75"] > quantiles["p25"] or not moments.outliers
    frequencies = moments.frequencies.most_frequent_first()
    return ColumnProfile(
        type=kind,
        missing=rows - n,
        missing_share=1 - n / rows,
        mean=quantiles["median"] + moments.deviations / n,
        std=math.sqrt(variation / (n - 1)) if n > 1 else None,
        min=quantiles["min"],
        max=quantiles["max"],
        quantiles={name: value for name, value in quantiles.items() if name not in ("min", "max")},
        outliers=moments.outliers if can_count_outliers else None,
        histogram=moments.histogram.tolist(),
        histogram_edges=_histogram_edges(quantiles).tolist(),
        distinct=len(frequencies) if frequencies else None,
        frequencies=frequencies,
    )


def _moments_by_column(quantiles: Mapping[str, Quantiles], chunk: Chunk) -> dict[str, _NumberMoments]:
    moments = {}
    for column in quantiles:
        numbers = chunk.counted_numbers(column)
        values, counts = numbers.where(~np.isnan(numbers.values))
        moments[column] = _moments(values, np.ones(len(values)) if counts is None else counts, quantiles[column])
    return moments


def _moments(values: Floats, counts: Floats, quantiles: Quantiles) -> _NumberMoments:
    """Summarise values of which each stands for `counts` rows."""
    bins = np.sum(values >= _histogram_edges(quantiles)[1:-1, None], axis=0, dtype=np.int8)
    fence_distance = OUTLIER_FENCE * (quantiles["p75"] - quantiles["p25"])
    is_outlier = (values < quantiles["p25"] - fence_distance) | (values > quantiles["p75"] + fence_distance)
    with np.errstate(over="ignore", invalid="ignore"):
        deviations = values - quantiles["median"]
        return _NumberMoments(
            n=int(counts.sum()),
            deviations=float(counts @ deviations),
            squared_deviations=float(counts @ deviations**2),
            outliers=int(counts[is_outlier].sum()),
            histogram=np.bincount(bins, counts, _HISTOGRAM_BINS).astype(int),
            frequencies=_frequencies_if_few(values, counts),
        )


def _histogram_edges(quantiles: Quantiles) -> Floats:
    """Return equal bins from the 1st to the 99th percentile, so that one outlier does not flatten the picture.

    The end bins take the values beyond. If those percentiles are equal, the bins span the whole range.
    """
    low, high = quantiles["p1"], quantiles["p99"]
    if not low < high:
        low, high = quantiles["min"], quantiles["max"]
    if not low < high:
        high = low + max(1, abs(low))
    return np.linspace(low, high, _HISTOGRAM_BINS + 1)


def _frequencies_if_few(values: Floats, counts: Floats) -> ValueFrequencies:
    """Count the rows with each value, unless there are too many distinct values."""
    too_many = ValueFrequencies(None, _MAX_VALUES_COUNTED)
    if len(np.unique(values[:_TRIAL_ROWS])) > _MAX_VALUES_COUNTED:  # The first rows spare most columns a sort.
        return too_many
    distinct = np.unique(values)
    if len(distinct) > _MAX_VALUES_COUNTED:
        return too_many
    labels = [f"{value + 0.0:.15g}" for value in distinct]  # Adding 0.0 turns −0 into 0.
    rows = np.bincount(np.searchsorted(distinct, values), counts).astype(int)
    return ValueFrequencies(dict(zip(labels, rows.tolist(), strict=True)), _MAX_VALUES_COUNTED)

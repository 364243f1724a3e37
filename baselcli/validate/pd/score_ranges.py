"""Cutting a sample into ranges of the score, each of which is small enough to sort in memory.

A sample that fits in memory is cut into ranges that fit a core's cache, so that the sorting is both quicker and shared
among the threads. A larger sample is shuffled into a bucket on disk for each range.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.numerics.tally import CELLS, Tally
from baselcli.formulas.ranking import tally_outcomes
from baselcli.sample import ACTUAL, WEIGHT, SampleRows, column_of, optional_column_of
from baselcli.tables import Bucket, Chunk, bucket_count, shuffle

_BYTES_PER_ROW_IN_MEMORY = 100
_BYTES_PER_ROW_IN_A_BUCKET = 200
"""Both sizes include the copies that sorting makes."""
_ROWS_PER_RANGE = 1 << 15
_MAX_RANGES = 1000
"""In memory, a larger sample gets larger ranges, so that there are about this many."""
_SAMPLING_STEP = 256
"""One row in so many is read to choose the edges of the ranges."""
_KEY_BITS = 19


@dataclass(frozen=True)
class RangeInMemory:
    """The rows of one range. Each column comes as a piece from every chunk."""

    scores: list[Floats]
    outcomes: list[Floats]
    weights: list[Floats] | None = None

    def tally(self) -> Tally:
        """Return the rows and defaults at each distinct score, in rising order."""
        weights = None if self.weights is None else np.concatenate(self.weights)
        return tally_outcomes(np.concatenate(self.scores), np.concatenate(self.outcomes), weights, None)


@dataclass(frozen=True)
class RangeInBucket:
    """The rows of one range, already tallied within each chunk."""

    bucket: Bucket

    def tally(self) -> Tally:
        """Return the rows and defaults at each distinct score, in rising order."""
        scores, rows, defaults = (column.to_numpy() for column in self.bucket.read().columns)
        return Tally.of(scores, [rows, defaults], None)


ScoreRange = RangeInMemory | RangeInBucket


class ScoreRanges(NamedTuple):
    """The ranges in rising order of score, with the rows and the defaults in each."""

    ranges: list[ScoreRange]
    rows: Floats
    defaults: Floats


def score_ranges(rows: SampleRows, score: str) -> ScoreRanges:
    """Cut the rows into ranges of the column `score`. Equal scores are always in one range."""
    if rows.table.runtime.holds(_BYTES_PER_ROW_IN_MEMORY * rows.table.estimated_rows):
        return _ranges_in_memory(rows, score)
    return _ranges_in_buckets(rows, score)


def tally_chunk(score: str, limit: int | None, chunk: Chunk) -> Tally:
    """Return a chunk's rows and defaults at each distinct score. Near scores are merged to keep within a `limit`."""
    return tally_outcomes(column_of(chunk, score), column_of(chunk, ACTUAL), optional_column_of(chunk, WEIGHT), limit)


def _ranges_in_buckets(rows: SampleRows, score: str) -> ScoreRanges:
    """Choose the edges from a coarse tally of all scores, and then deal the rows into a bucket for each range."""
    table = rows.table
    coarse = rows.sum(partial(tally_chunk, score, 4 * CELLS), "Ranking")
    count = bucket_count(table.runtime, _BYTES_PER_ROW_IN_A_BUCKET * table.estimated_rows)
    edges = np.setdiff1d(coarse.quantiles(np.arange(1, count) / count), coarse.low[:1])
    first_cells = np.append(0, np.searchsorted(coarse.low, edges))
    range_rows, range_defaults = np.add.reduceat(coarse.sums, first_cells, axis=1)
    buckets = shuffle(table, partial(_route_to_buckets, score, edges), rows.needs, len(edges) + 1, "Ranking")
    return ScoreRanges([RangeInBucket(bucket) for bucket in buckets], range_rows, range_defaults)


def _route_to_buckets(score: str, edges: Floats, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
    # Equal scores are merged first, so that a common score cannot overfill a bucket.
    tally = tally_chunk(score, None, chunk)
    batch = pa.record_batch([tally.low, *tally.sums], ["score", "rows", "defaults"])
    return batch, np.searchsorted(edges, tally.low, "right")


class _SplitChunk(NamedTuple):
    """One chunk, split by range."""

    columns: list[list[Floats]]
    """The scores, the outcomes and any weights, each in a piece for every range."""
    rows: Floats
    defaults: Floats


def _ranges_in_memory(rows: SampleRows, score: str) -> ScoreRanges:
    """Choose the edges from a sample of the scores, and then split every chunk by range."""
    [keys] = rows.table.gather(partial(_sampled_keys, score), rows.needs)
    keys_per_range = max(_ROWS_PER_RANGE // _SAMPLING_STEP, len(keys) // _MAX_RANGES)
    edges = np.setdiff1d(np.sort(keys)[::keys_per_range], keys.min())
    count = len(edges) + 1
    range_of_key = np.repeat(np.arange(count, dtype=np.uint16), np.diff(edges, prepend=0, append=1 << _KEY_BITS))

    chunks = list(rows.table.map(partial(_split_by_range, score, range_of_key, count), rows.needs))
    width = len(chunks[0].columns)
    ranges: list[ScoreRange] = []
    for number in range(count):
        columns = [[chunk.columns[column][number] for chunk in chunks] for column in range(width)]
        ranges.append(RangeInMemory(*columns))
    return ScoreRanges(
        ranges,
        rows=np.sum([chunk.rows for chunk in chunks], axis=0, dtype=float),
        defaults=np.sum([chunk.defaults for chunk in chunks], axis=0, dtype=float),
    )


def _sort_keys(scores: Floats) -> Integers:
    """Return the leading bits of each score, as a whole number below 2^19 that never falls as the score rises."""
    bits = (scores + 0.0).view(np.int64)  # Adding 0 turns −0 into 0.
    # The bits of a negative float rise as it falls, so all but its sign are flipped.
    in_order = bits ^ ((bits >> 63) & np.iinfo(np.int64).max)
    return (in_order >> (64 - _KEY_BITS)) + (1 << (_KEY_BITS - 1))


def _sampled_keys(score: str, chunk: Chunk) -> list[Integers]:
    return [_sort_keys(column_of(chunk, score)[::_SAMPLING_STEP])]


def _split_by_range(score: str, range_of_key: Integers, count: int, chunk: Chunk) -> _SplitChunk:
    scores = column_of(chunk, score)
    outcomes = column_of(chunk, ACTUAL)
    weights = optional_column_of(chunk, WEIGHT)
    range_of_row = range_of_key.take(_sort_keys(scores))
    sizes = np.bincount(range_of_row, minlength=count)

    order = np.argsort(range_of_row, kind="stable")
    ends = np.cumsum(sizes)[:-1]
    columns = [np.split(column.take(order), ends) for column in (scores, outcomes, weights) if column is not None]
    if weights is None:
        defaults = np.bincount(range_of_row[outcomes == 1], minlength=count)
        return _SplitChunk(columns, sizes.astype(float), defaults.astype(float))
    weighted_rows = np.bincount(range_of_row, weights, count)
    weighted_defaults = np.bincount(range_of_row, weights * outcomes, count)
    return _SplitChunk(columns, weighted_rows.astype(float), weighted_defaults.astype(float))

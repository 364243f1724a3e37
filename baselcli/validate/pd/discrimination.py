"""Exact AUC, K-S and cumulative curves for a table of any size.

The scores are cut into ranges, each small enough to sort in memory. Knowing only the totals of the riskier ranges, each
gives its share of every statistic.
"""

from dataclasses import dataclass
from functools import partial, reduce
from operator import add
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.numerics.tally import CELLS, Tally
from baselcli.formulas.ranking import RankSums, tally_outcomes
from baselcli.sample import ACTUAL, WEIGHT, SampleRows, column_of, optional_column_of
from baselcli.tables import Bucket, Chunk, bucket_count, shuffle

_RANGE_ROWS, _SAMPLE_STEP = 1 << 15, 256
_BYTES_IN_MEMORY, _BYTES_IN_A_BUCKET = 100, 200
"""For each row, with the copies that sorting makes."""
_Pieces = list[list[Floats]]
"""The pieces of each column."""


class Cuts(NamedTuple):
    """For each wanted number of rows, riskiest first: the totals up to the end of the tied group that reaches it."""

    rows: Floats
    defaults: Floats
    score_sum: Floats
    score: Floats
    next_score: Floats
    exact_defaults: Floats
    """The defaults in just the wanted rows, crossing a tied group in a straight line."""


@dataclass(frozen=True)
class Discrimination:
    ranks: RankSums | None
    """None if there is only one class."""
    highest: float
    cuts: Cuts


def _columns(score: str, chunk: Chunk) -> list[Floats]:
    weights = optional_column_of(chunk, WEIGHT)
    columns = [column_of(chunk, score), column_of(chunk, ACTUAL)]
    return columns if weights is None else [*columns, weights]


def _tally(columns: list[Floats], limit: int | None) -> Tally:
    return tally_outcomes(columns[0], columns[1], columns[2] if len(columns) > 2 else None, limit)


def _coarse(score: str, chunk: Chunk) -> Tally:
    return _tally(_columns(score, chunk), limit=4 * CELLS)


def _route(score: str, edges: Floats, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
    tally = _tally(
        _columns(score, chunk), limit=None
    )  # Ties are merged first, so a common score cannot overfill a range.
    batch = pa.record_batch([tally.low, *tally.sums], ["score", "rows", "defaults"])
    return batch, np.searchsorted(edges, tally.low, "right")


def _leading_bits(scores: Floats) -> Integers:
    """A number below 2^19 that never falls as the score rises."""
    bits = (scores + 0.0).view(np.int64)
    return ((bits ^ ((bits >> 63) & np.iinfo(np.int64).max)) >> 45) + (1 << 18)


def _sampled(score: str, chunk: Chunk) -> list[Integers]:
    return [_leading_bits(column_of(chunk, score)[::_SAMPLE_STEP])]


def _grouped(score: str, range_of: Integers, count: int, chunk: Chunk) -> tuple[list[list[Floats]], Floats]:
    """The chunk's columns in pieces by range, and each range's rows and defaults."""
    columns = _columns(score, chunk)
    ranges, weights = range_of.take(_leading_bits(columns[0])), columns[2] if len(columns) > 2 else None
    order, sizes = np.argsort(ranges, kind="stable"), np.bincount(ranges, minlength=count)
    if weights is None:
        totals = [sizes, np.bincount(ranges[columns[1] == 1], minlength=count)]
    else:
        totals = [np.bincount(ranges, each, count) for each in (weights, weights * columns[1])]
    return [np.split(column.take(order), np.cumsum(sizes)[:-1]) for column in columns], np.array(totals, float)


def _ranges_in_memory(scored: SampleRows, score: str) -> tuple[list[_Pieces], Floats]:
    """Ranges that fit a core's cache, so that the sorting is both quicker and shared among the threads."""
    [sample] = scored.table.gather(partial(_sampled, score), scored.needs)
    edges = np.setdiff1d(np.sort(sample)[:: max(_RANGE_ROWS // _SAMPLE_STEP, len(sample) // 1000)], sample.min())
    range_of = np.repeat(np.arange(len(edges) + 1, dtype=np.uint16), np.diff(edges, prepend=0, append=1 << 19))
    pieces, totals = zip(
        *scored.table.map(partial(_grouped, score, range_of, len(edges) + 1), scored.needs), strict=True
    )
    ranges = [
        [[chunk[column][at] for chunk in pieces] for column in range(len(pieces[0]))] for at in range(len(edges) + 1)
    ]
    return ranges, np.sum(totals, axis=0)


def _ranges(scored: SampleRows, score: str) -> tuple[list[_Pieces] | list[Bucket], Floats]:
    """In rising order of score, with the rows and defaults of each."""
    table = scored.table
    if table.runtime.holds(_BYTES_IN_MEMORY * table.estimated_rows):
        return _ranges_in_memory(scored, score)
    coarse = table.sum(partial(_coarse, score), scored.needs, "Ranking")
    count = bucket_count(table.runtime, _BYTES_IN_A_BUCKET * table.estimated_rows)
    edges = np.setdiff1d(coarse.quantiles(np.arange(1, count) / count), coarse.low[:1])
    totals = np.add.reduceat(coarse.sums, np.append(0, np.searchsorted(coarse.low, edges)), axis=1)
    return shuffle(table, partial(_route, score, edges), scored.needs, len(edges) + 1, "Ranking"), totals


def _scan(
    totals: Floats, item: tuple[_Pieces | Bucket, Floats, Floats]
) -> tuple[RankSums | None, float, float, Floats]:
    source, (rows_before, defaults_before), wanted = item
    if isinstance(source, Bucket):
        score, *measures = (column.to_numpy() for column in source.read().columns)
        tally = Tally.of(score, measures, None)
    else:
        tally = _tally([np.concatenate(pieces) for pieces in source], limit=None)
    classes = (totals[1], totals[0] - totals[1])
    ranks = (
        RankSums.of(tally, (defaults_before, rows_before - defaults_before), classes)
        if min(classes) > 1e-12 * totals[0]
        else None
    )
    scores, (rows, defaults) = tally.low[::-1], tally.sums[:, ::-1]
    cuts = np.zeros((len(Cuts._fields), 0))
    if len(wanted):
        reached, found = rows_before + np.cumsum(rows), defaults_before + np.cumsum(defaults)
        at = np.minimum(np.searchsorted(reached, wanted - 1e-11 * totals[0]), len(scores) - 1)
        exact = found[at] - (reached[at] - wanted) * defaults[at] / rows[at]
        cuts = np.stack(
            [reached[at], found[at], np.cumsum(rows * scores)[at], scores[at], np.append(scores, np.nan)[at + 1], exact]
        )
    return ranks, float(scores[0]), float(tally.sums[0] @ tally.low), cuts


def discrimination(scored: SampleRows, score: str, wanted: Floats) -> Discrimination:
    """`wanted` holds numbers of rows above 0, in any order."""
    ranges, sizes = _ranges(scored, score)
    after = np.cumsum(sizes[:, ::-1], axis=1)
    homes = np.minimum(np.searchsorted(after[0], wanted - 1e-11 * after[0, -1]), len(ranges) - 1)
    items = [
        (each, after[:, place] - sizes[:, -1 - place], wanted[homes == place])
        for place, each in enumerate(ranges[::-1])
    ]
    ranks, highest, score_sums, found = zip(
        *scored.table.runtime.map(partial(_scan, after[:, -1]), items, "Ranking"), strict=True
    )
    cuts = Cuts(*np.concatenate(found, axis=1)[:, np.argsort(np.argsort(homes, kind="stable"))])
    cuts = cuts._replace(
        score_sum=cuts.score_sum + np.append(0, np.cumsum(score_sums))[homes],
        next_score=np.where(np.isnan(cuts.next_score), np.append(highest, np.nan)[homes + 1], cuts.next_score),
    )
    return Discrimination(None if ranks[0] is None else reduce(add, ranks), highest[0], cuts)

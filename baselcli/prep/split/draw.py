"""The random draw, which gives exact counts in each stratum, whatever the order of the rows or their partitions.

A unit is a row, or a group of rows that must stay together. The units are put in a random order that depends only on
their content and the seed, and are dealt out evenly in that order at the wanted rate (systematic sampling).

This is done within each cell. A unit's cell is twice its stratum, plus 1 if its date puts it in the holdout.
"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, counted, quoted
from baselcli.formulas.arrays import Integers, Mask
from baselcli.formulas.numerics.hashing import uniform
from baselcli.prep.split.out_of_time import OutOfTimeSplit
from baselcli.prep.split.spec import SplitSpec
from baselcli.sample import DefaultFlag
from baselcli.tables import Bucket, Chunk, Needs, RowValues, Segments, Table, hash_text, level_key


@dataclass(frozen=True)
class RandomOrder:
    """Gives each row a random number between 0 and 1. Bucket i gets the i-th slice of that range."""

    strata: Segments
    content: Needs
    """The columns from which a row's random number follows, unless there are groups."""
    group_column: str | None
    out_of_time: OutOfTimeSplit | None
    """The split by date, if the date alone decides the side."""
    seed: int
    bucket_count: int

    def route(self, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
        """Return each row's random number, cell and position, and its bucket."""
        if self.group_column:
            hashes = hash_text(chunk.required_identifiers(self.group_column))
        else:
            hashes = chunk.hashes(self.content)
        draws = uniform(hashes, self.seed)
        cells = 2 * self.strata.codes(chunk)
        if self.out_of_time:
            cells = np.where(self.out_of_time.is_in_holdout_period(chunk), cells + 1, cells)
        batch = pa.record_batch({"draw": draws, "cell": cells, "position": chunk.positions})
        return batch, (draws * self.bucket_count).astype(int)


class _Quotas(NamedTuple):
    """The number of units in each cell: in the whole table, in both samples together, and in the holdout."""

    available: Integers
    sampled: Integers
    tested: Integers


class _Units(NamedTuple):
    """The rows of one bucket in their random order, and the units that they form."""

    positions: Integers
    """The position of each row in the table."""
    unit_of_row: Integers
    cells: Integers
    """The cell of each unit. That of a group is the highest among its rows."""

    @classmethod
    def read(cls, bucket: Bucket, by_group: bool) -> "_Units":
        rows = bucket.read()
        draws = rows["draw"].to_numpy()
        order = np.argsort(draws, kind="stable")
        starts_unit = np.diff(draws[order], prepend=-1) > 0 if by_group else np.ones(len(order), bool)
        return cls(
            positions=rows["position"].to_numpy()[order],
            unit_of_row=np.cumsum(starts_unit) - 1,
            cells=np.maximum.reduceat(rows["cell"].to_numpy()[order], np.flatnonzero(starts_unit)),
        )


def deal_rows(table: Table, buckets: list[Bucket], order: RandomOrder, spec: SplitSpec) -> RowValues:
    """Return two values for each row that is drawn: whether it is in the holdout, and its sampling weight."""
    runtime = table.runtime
    by_group = order.group_column is not None
    cell_count = 2 * len(order.strata.names)
    count_units = partial(_count_units, by_group, cell_count)
    unit_counts, row_counts = zip(*runtime.map(count_units, buckets, "Counting"), strict=True)
    units_by_bucket = np.array(unit_counts).reshape(len(buckets), cell_count)

    available = units_by_bucket.sum(axis=0)
    sampled = _sample_sizes(table, spec, order.strata, available, sum(row_counts))
    if order.out_of_time:
        is_holdout_cell = np.arange(cell_count) % 2 == 1
        tested = np.where(is_holdout_cell, sampled, 0)
    else:
        tested = apportion(sampled, sampled.sum() * spec.test_share)
    if not 0 < tested.sum() < sampled.sum():
        raise empty_sample_error(table, spec, "training" if tested.sum() else "test")

    units_in_earlier_buckets = np.cumsum(units_by_bucket, axis=0) - units_by_bucket
    deal = partial(_deal_bucket, by_group, _Quotas(available, sampled, tested), runtime.scratch)
    return RowValues(list(runtime.map(deal, list(zip(buckets, units_in_earlier_buckets, strict=True)), "Dealing")))


def empty_sample_error(table: Table, spec: SplitSpec, side: str) -> InputError:
    """Return the error for a split that leaves no rows on one side, which is "training" or "test"."""
    if spec.gap:
        cause = f"--test-from {quoted(spec.test_from)} and --gap leave no dates for it"
    elif spec.date:
        cause = f"--test-from {quoted(spec.test_from)} is outside the dates"
    else:
        cause = "there are too few rows"
    return InputError(f"The {side} sample would be empty: {cause} in {table.name}.")


def apportion(counts: Integers, total: float) -> Integers:
    """Return whole numbers in proportion to `counts` that add up to the rounded total, by largest remainders."""
    exact = counts * (round(total) / max(counts.sum(), 1))
    whole = np.floor(exact + 1e-9).astype(np.int64)
    by_largest_remainder = np.argsort(whole - exact, kind="stable")
    whole[by_largest_remainder[: round(total) - whole.sum()]] += 1
    return whole


def systematic_sample(ranks: Integers, wanted: Integers, among: Integers) -> tuple[Mask, Integers]:
    """Take `wanted` of `among` ranks, evenly spaced. Return which are taken, and how many were taken before each."""
    taken_before = ranks * wanted // np.maximum(among, 1)
    is_taken = (ranks + 1) * wanted // np.maximum(among, 1) > taken_before
    return is_taken, taken_before


def _sample_sizes(table: Table, spec: SplitSpec, strata: Segments, units: Integers, rows: int) -> Integers:
    """Return how many of each cell's `units` go into the two samples together. The table has `rows` rows."""
    if spec.sample is None or spec.sample == rows:
        return units
    if spec.sample > rows:
        table.runtime.notices.note(
            "sample_exceeds_rows", f"{table.name} has only {counted(rows, 'row')}, so --sample takes them all."
        )
        return units
    if not (spec.undersample and strata.column):
        return apportion(units, units.sum() * spec.sample / rows)

    event = DefaultFlag.of(table, strata.column, spec.event).event
    is_default_cell = np.repeat([level_key(name) == event for name in strata.names], 2)
    defaults = units * is_default_cell
    if defaults.sum() >= spec.sample:
        raise InputError(
            f"--sample {spec.sample} leaves no room beside the {counted(defaults.sum(), 'default')}. Raise it."
        )
    return defaults + apportion(units - defaults, spec.sample - defaults.sum())


def _count_units(by_group: bool, cell_count: int, bucket: Bucket) -> tuple[Integers, int]:
    """Return the number of a bucket's units in each cell, and its number of rows."""
    units = _Units.read(bucket, by_group)
    return np.bincount(units.cells, minlength=cell_count), len(units.positions)


def _ranks_within_cells(cells: Integers, units_in_earlier_buckets: Integers) -> Integers:
    """Return each unit's place in the random order of its cell, over the whole table."""
    units_by_cell = np.bincount(cells, minlength=len(units_in_earlier_buckets))
    units_in_earlier_cells = np.cumsum(units_by_cell) - units_by_cell
    offsets = np.repeat(units_in_earlier_buckets - units_in_earlier_cells, units_by_cell)
    ranks: Integers = np.empty(len(cells), np.int64)
    ranks[np.argsort(cells, kind="stable")] = np.arange(len(cells)) + offsets
    return ranks


def _deal_bucket(by_group: bool, quotas: _Quotas, folder: Path, work: tuple[Bucket, Integers]) -> str:
    """Draw the sample from one bucket, and the holdout from that sample. Write the side and the weight of its rows."""
    bucket, units_in_earlier_buckets = work
    units = _Units.read(bucket, by_group)
    ranks = _ranks_within_cells(units.cells, units_in_earlier_buckets)
    available, sampled, tested = np.stack(quotas)[:, units.cells]
    is_sampled, ranks_in_sample = systematic_sample(ranks, sampled, available)
    is_test, _ = systematic_sample(ranks_in_sample, tested, sampled)
    weights = available / np.maximum(sampled, 1)

    is_kept_row = is_sampled[units.unit_of_row]
    kept_units = units.unit_of_row[is_kept_row]
    return RowValues.write(folder, units.positions[is_kept_row], [is_test[kept_units], weights[kept_units]])

"""`prep split`: development and holdout samples.

Rows (or groups) are put in a random order that depends only on their content and the seed, and dealt out in that order
at the wanted rate. So counts are exact in each stratum, and neither row order nor partitioning changes the samples.
"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
from pydantic import model_validator

from baselcli.errors import InputError, counted, quoted
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.numerics.hashing import uniform
from baselcli.prep.split.out_of_time import TimeSplit
from baselcli.prep.split_result import SplitResult
from baselcli.sample import DefaultFlag
from baselcli.specs import DEFAULT_SEED, Probability, Seed, Spec, Text, Topic, option
from baselcli.tables import (
    Bucket,
    Carrier,
    Chunk,
    Needs,
    Part,
    PartWriter,
    RowValues,
    Segments,
    Sink,
    Table,
    bucket_count,
    drain,
    hash_text,
    level_key,
    shuffle,
)

OUT_OF_TIME = Topic("Out of time")
_BYTES_PER_ROW = 160


class SplitSpec(Spec):
    test_share: Probability = option(0.3, "Share of rows, or of groups, in the holdout.", "SHARE")
    stratify: Text | None = option(None, "Keep this column's mix the same on both sides.", "COL")
    group: Text | None = option(None, "Keep the rows of one account on one side.", "COL")
    sample: int | None = option(None, "Draw this many rows in all; about this many with --group.", "N", ge=1)
    undersample: bool = option(False, "Fill --sample with every default of --stratify first, and add a weight column.")
    event: Text | None = option(None, "With --undersample: the value for a default. Default: 1, true or yes.", "VALUE")
    date: Text | None = OUT_OF_TIME.option(
        None, "Split by this date column. With --group too, an account's rows serve one side only.", "COL"
    )
    test_from: Text | None = OUT_OF_TIME.option(None, "The holdout's first day, month, quarter or year.", "DATE")
    gap: int = OUT_OF_TIME.option(
        0,
        "Leave out earlier rows whose outcome window of this length reaches into the holdout.",
        "MONTHS",
        ge=0,
        le=1200,
    )
    seed: Seed = option(DEFAULT_SEED, "Seed of the draw.", "N")

    @model_validator(mode="after")
    def _flags_agree(self) -> Self:
        if (self.date is None) != (self.test_from is None):
            raise ValueError("--date and --test-from go together")
        if self.gap and not self.date:
            raise ValueError("--gap needs --date and --test-from")
        if self.date and not self.group and "test_share" in self.stated():
            raise ValueError("Without --group, an out-of-time split goes by date alone, so leave out --test-share")
        if self.undersample and not (self.stratify and self.sample and not self.group):
            raise ValueError("--undersample needs --stratify TARGET and --sample N, and no --group")
        return self


def split(table: Table, spec: SplitSpec, train: Sink, test: Sink) -> SplitResult:
    runtime, strata = table.runtime, Segments.of(table, spec.stratify, "--stratify")
    if spec.undersample and table.find("weight"):
        raise InputError(f'{table.name} already has a column "weight", which --undersample would replace. Rename it.')
    group = table.optional_column(spec.group, "--group")
    by_time = TimeSplit.of(table, spec.date, spec.test_from, spec.gap) if spec.date and spec.test_from else None
    usable = table.where(by_time.is_outside_gap, by_time.needs) if by_time and spec.gap else table
    if by_time:
        by_time.warn_of_overlap(usable)

    content = Needs() if group else _content(table, train)
    count = bucket_count(runtime, _BYTES_PER_ROW * table.estimated_rows)
    draw = _Draw(strata, content, group, None if group else by_time, spec.seed, count)
    needs = content + strata.needs + Needs(text=[group]) + (by_time.needs if by_time else Needs())
    verdicts = _deal(usable, shuffle(usable, draw, needs, count, "Drawing"), draw, spec)

    sinks = [train, test]
    carriers = [Carrier.plan(table, sink, table.columns) for sink in sinks]
    task = partial(_write, verdicts, strata, by_time, carriers, [sink.part_writer for sink in sinks], spec.undersample)
    found = table.consume(task, carriers[0].needs, partial(drain, sinks), "Writing").astype(int)
    if not (train.rows and test.rows):
        raise _empty_side(table, spec, "test" if train.rows else "training")
    by_stratum = {
        name: dict(zip(("read", "train", "test"), row, strict=True))
        for name, row in zip(strata.names, found.tolist(), strict=True)
    }
    rows_read = int(found[:, 0].sum())
    if spec.undersample:
        runtime.note("Fit with --weight weight --sampling-weights to undo the undersampling.")
    if by_time and not spec.sample and (unused := rows_read - train.rows - test.rows):
        runtime.note(
            f"Left out {counted(unused, 'row')}: in the gap, or on the other side of the date from their group."
        )
    return SplitResult(
        rows_read=rows_read, train=train.rows, test=test.rows, strata=by_stratum if strata.column else None
    )


def _content(table: Table, sink: Sink) -> Needs:
    """All of a row, read so that its hash is the same in every format."""
    types = Carrier.plan(table, sink, table.columns, normalise=True).types
    numbers = [name for name, kind in types.items() if pa.types.is_floating(kind) or pa.types.is_integer(kind)]
    return Needs(
        numbers, [name for name, kind in types.items() if name not in numbers and not pa.types.is_nested(kind)]
    )


def _empty_side(table: Table, spec: SplitSpec, side: str) -> InputError:
    cause = "there are too few rows"
    if spec.date:
        cause = f"--test-from {quoted(spec.test_from)} is outside the dates"
        cause = f"--test-from {quoted(spec.test_from)} and --gap leave no dates for it" if spec.gap else cause
    return InputError(f"The {side} sample would be empty: {cause} in {table.name}.")


def _deal(table: Table, buckets: list[Bucket], draw: "_Draw", spec: SplitSpec) -> RowValues:
    """For each row that is drawn: whether it is in the holdout, and its weight."""
    runtime, by_group, cells = table.runtime, draw.group is not None, 2 * len(draw.strata.names)
    tallies = list(runtime.map(partial(_count_units, by_group, cells), buckets, "Counting"))
    counts = np.array([each.units for each in tallies]).reshape(len(buckets), cells)
    available = counts.sum(axis=0)
    sampled = _sample_sizes(table, spec, draw.strata, available, sum(each.rows for each in tallies))
    is_late = np.arange(cells) % 2 == 1
    tested = np.where(is_late, sampled, 0) if draw.by_time else _apportion(sampled, sampled.sum() * spec.test_share)
    if not 0 < tested.sum() < sampled.sum():
        raise _empty_side(table, spec, "training" if tested.sum() else "test")
    assign = partial(_assign, by_group, np.stack([available, sampled, tested]), runtime.scratch)
    earlier = np.cumsum(counts, axis=0) - counts
    return RowValues(list(runtime.map(assign, list(zip(buckets, earlier, strict=True)), "Dealing")))


@dataclass(frozen=True)
class _Draw:
    """A row's cell is twice its stratum, plus 1 if it is in the holdout by its date."""

    strata: Segments
    content: Needs
    group: str | None
    by_time: TimeSplit | None
    seed: int
    buckets: int

    def __call__(self, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
        hashes = hash_text(chunk.required_identifiers(self.group)) if self.group else chunk.hashes(self.content)
        draws, cells = uniform(hashes, self.seed), 2 * self.strata.codes(chunk)
        if self.by_time:
            cells = np.where(self.by_time.is_late(chunk), cells + 1, cells)
        batch = pa.record_batch({"draw": draws, "cell": cells, "position": chunk.positions})
        return batch, (draws * self.buckets).astype(int)


def _units(by_group: bool, bucket: Bucket) -> tuple[Integers, Integers, Integers]:
    """The rows' positions in drawn order, each row's unit, and each unit's cell: for a group, its highest."""
    rows = bucket.read()
    draws, cells, positions = (rows[name].to_numpy() for name in ("draw", "cell", "position"))
    order = np.argsort(draws, kind="stable")
    starts = np.diff(draws[order], prepend=-1) > 0 if by_group else np.ones(len(order), bool)
    return positions[order], np.cumsum(starts) - 1, np.maximum.reduceat(cells[order], np.flatnonzero(starts))


class _Tally(NamedTuple):
    units: Integers
    rows: int


def _count_units(by_group: bool, size: int, bucket: Bucket) -> _Tally:
    positions, _, cells = _units(by_group, bucket)
    return _Tally(np.bincount(cells, minlength=size), len(positions))


def _dealt(ranks: Integers, wanted: Integers, among: Integers) -> tuple[Mask, Integers]:
    """Which ranks are taken when `wanted` of `among` are dealt evenly, and their rank among those taken."""
    before = ranks * wanted // np.maximum(among, 1)
    return (ranks + 1) * wanted // np.maximum(among, 1) > before, before


def _assign(by_group: bool, totals: Integers, folder: Path, item: tuple[Bucket, Integers]) -> str:
    bucket, in_earlier_buckets = item
    positions, units, cells = _units(by_group, bucket)
    order, counts = np.argsort(cells, kind="stable"), np.bincount(cells, minlength=totals.shape[1])
    ranks: Integers = np.empty(len(cells), np.int64)
    ranks[order] = np.arange(len(cells)) + np.repeat(in_earlier_buckets - (np.cumsum(counts) - counts), counts)
    available, sampled, tested = totals[:, cells]
    taken, ranks = _dealt(ranks, sampled, available)
    is_test, kept = _dealt(ranks, tested, sampled)[0], taken[units]
    return RowValues.write(
        folder, positions[kept], [is_test[units][kept], (available / np.maximum(sampled, 1))[units][kept]]
    )


def _apportion(counts: Integers, total: float) -> Integers:
    """By largest remainders."""
    exact = counts * (round(total) / max(counts.sum(), 1))
    whole = np.floor(exact + 1e-9).astype(np.int64)
    whole[np.argsort(whole - exact, kind="stable")[: round(total) - whole.sum()]] += 1
    return whole


def _sample_sizes(table: Table, spec: SplitSpec, strata: Segments, units: Integers, rows: int) -> Integers:
    if spec.sample is None or spec.sample >= rows:
        if spec.sample and spec.sample > rows:
            table.runtime.note(f"{table.name} has only {counted(rows, 'row')}, so --sample takes them all.")
        return units
    if not (spec.undersample and strata.column):
        return _apportion(units, units.sum() * spec.sample / rows)
    event = DefaultFlag.of(table, strata.column, spec.event).event
    defaults = units * np.repeat([level_key(name) == event for name in strata.names], 2)
    if defaults.sum() >= spec.sample:
        raise InputError(
            f"--sample {spec.sample} leaves no room beside the {counted(defaults.sum(), 'default')}. Raise it."
        )
    return defaults + _apportion(units - defaults, spec.sample - defaults.sum())


def _write(
    verdicts: RowValues,
    strata: Segments,
    by_time: TimeSplit | None,
    carriers: list[Carrier],
    writers: list[PartWriter],
    weighted: bool,
    chunk: Chunk,
) -> tuple[list[Part], Floats]:
    _, (is_test, weights) = verdicts.read(chunk, width=2)
    sides = [is_test == 0, is_test == 1]
    if by_time:
        is_late = by_time.is_late(chunk)
        sides = [sides[0] & ~is_late, sides[1] & is_late]
    parts = [
        write(carry(chunk.filter(side), {"weight": weights[side]} if weighted else {}))
        for side, carry, write in zip(sides, carriers, writers, strict=True)
    ]
    return parts, strata.sums(chunk, [np.ones(len(chunk)), *(side.astype(float) for side in sides)])

"""Drawing the development and the holdout sample, and writing both in one pass."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.book import BORROWER_ID, LOAN_ID, warn_of_unused_columns
from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats
from baselcli.history import count_repeats
from baselcli.prep.split.draw import RandomOrder, deal_rows, empty_sample_error
from baselcli.prep.split.out_of_time import OutOfTimeSplit
from baselcli.prep.split.spec import SplitSpec
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Format, Grid, Result, figure, figures_of
from baselcli.specs import unused_option
from baselcli.tables import (
    CarriedColumns,
    Chunk,
    Needs,
    OutputPart,
    PartWriter,
    RowValues,
    Segments,
    Sink,
    Table,
    bucket_count,
    shuffle,
    write_parts,
)

_WORKING_BYTES_PER_ROW = 160
_STRATUM_COUNTS = ("read", "train", "test")


@dataclass(frozen=True, kw_only=True)
class SplitResult(Result):
    """The sizes of the two samples."""

    rows_read: int = figure("Read", "count", "The number of rows in the table.")
    train: int = figure("Train", "count", "The number of rows in the development sample.")
    test: int = figure("Test", "count", "The number of rows in the holdout sample.")
    strata: dict[str, dict[str, int]] | None = field(metadata=IF_SET)
    """The same three counts in each stratum, under `read`, `train` and `test`."""
    frames: tuple[Any, Any] | None = field(default=None, metadata=NOT_IN_JSON, repr=False)
    """In the Python API, the two samples as pandas frames, unless they went to files."""

    def describe(self) -> list[Block]:
        columns: list[tuple[str, Format]] = [("Rows", "text")]
        columns += [(declared.label, declared.form) for declared in figures_of(SplitResult).values()]
        rows = [(name, *counts.values()) for name, counts in (self.strata or {}).items()]
        return [Grid("Split", columns, [*rows, ("all", self.rows_read, self.train, self.test)])]


def split_table(table: Table, spec: SplitSpec, train: Sink, test: Sink) -> SplitResult:
    """Write the development sample to `train` and the holdout to `test`."""
    strata = Segments.of(table, spec.stratify, "--stratify")
    if spec.undersample and table.find("weight"):
        raise InputError(f'{table.name} already has a column "weight", which --undersample would replace. Rename it.')
    group_column = table.optional_column(spec.group, "--group")
    out_of_time = None
    usable = table
    if spec.date and spec.test_from:
        out_of_time = OutOfTimeSplit.of(table, spec.date, spec.test_from, spec.gap)
        if spec.gap:
            usable = table.where(out_of_time.is_outside_gap, out_of_time.needs)
        out_of_time.warn_of_overlap(usable)

    order = RandomOrder(
        strata=strata,
        content=Needs() if group_column else _whole_row(table, train),
        group_column=group_column,
        out_of_time=None if group_column else out_of_time,
        seed=spec.seed,
        bucket_count=bucket_count(table.runtime, _WORKING_BYTES_PER_ROW * table.estimated_rows),
    )
    needs = order.content + strata.needs + Needs(text=[group_column]) + (out_of_time.needs if out_of_time else Needs())
    buckets = shuffle(usable, order.route, needs, order.bucket_count, "Drawing")
    drawn_rows = deal_rows(usable, buckets, order, spec)

    sinks = [train, test]
    carried_columns = [CarriedColumns.plan(table, sink, table.columns) for sink in sinks]
    part_writers = [sink.part_writer for sink in sinks]
    writer = _SampleWriter(drawn_rows, strata, out_of_time, carried_columns, part_writers, spec.undersample)
    counts = table.consume(writer, carried_columns[0].needs, partial(write_parts, sinks), "Writing").astype(int)
    if not (train.rows and test.rows):
        raise empty_sample_error(table, spec, "test" if train.rows else "training")

    by_stratum = {
        name: dict(zip(_STRATUM_COUNTS, stratum_counts, strict=True))
        for name, stratum_counts in zip(strata.names, counts.tolist(), strict=True)
    }
    result = SplitResult(
        rows_read=int(counts[:, 0].sum()),
        train=train.rows,
        test=test.rows,
        strata=by_stratum if strata.column else None,
    )
    _report_on_samples(table, spec, result)
    _warn_of_split_groups(table, spec)
    return result


def _whole_row(table: Table, sink: Sink) -> Needs:
    """Return all columns that hold single values, to be read so that a row's hash is the same in every format."""
    types = CarriedColumns.plan(table, sink, table.columns, normalise=True).types
    numbers = [name for name, kind in types.items() if pa.types.is_floating(kind) or pa.types.is_integer(kind)]
    text = [name for name, kind in types.items() if name not in numbers and not pa.types.is_nested(kind)]
    return Needs(numbers, text)


@dataclass(frozen=True)
class _SampleWriter:
    """The task that writes a chunk's drawn rows. Its two lists have the training side first, and then the test."""

    drawn_rows: RowValues
    strata: Segments
    out_of_time: OutOfTimeSplit | None
    carried_columns: list[CarriedColumns]
    writers: list[PartWriter]
    adds_weights: bool

    def __call__(self, chunk: Chunk) -> tuple[list[OutputPart], Floats]:
        """Return a part for each sample, and the rows of each stratum that were read, and that went to each."""
        _, (side, weights) = self.drawn_rows.read(chunk, width=2)
        is_train = side == 0
        is_test = side == 1
        if self.out_of_time:
            # A group serves one side only, so its rows on the other side of the date are left out.
            is_in_holdout_period = self.out_of_time.is_in_holdout_period(chunk)
            is_train &= ~is_in_holdout_period
            is_test &= is_in_holdout_period

        parts = []
        for in_sample, carry, write in zip((is_train, is_test), self.carried_columns, self.writers, strict=True):
            added = {"weight": weights[in_sample]} if self.adds_weights else {}
            parts.append(write(carry(chunk.filter(in_sample), added)))
        return parts, self.strata.sums(chunk, [np.ones(len(chunk)), is_train.astype(float), is_test.astype(float)])


def _report_on_samples(table: Table, spec: SplitSpec, result: SplitResult) -> None:
    """Say how to undo an undersampling, and account for the rows that a split by date leaves out."""
    notices = table.runtime.notices
    if spec.undersample:
        notices.note("undersampled", "To undo the undersampling, fit with `fit-pd --weight weight --sampling-weights`.")
    if spec.date and not (spec.group or spec.sample) and "seed" in spec.model_fields_set:
        notices.add(unused_option("seed", "as the date alone decides each row's side"))
    unused_rows = result.rows_read - result.train - result.test
    if spec.date and not spec.sample and unused_rows:
        notices.note(
            "rows_in_neither_sample",
            f"Left out {counted(unused_rows, 'row')}: in the gap, or on the other side of the date from their group.",
        )


def _warn_of_split_groups(table: Table, spec: SplitSpec) -> None:
    """Warn if a draw of single rows can put one borrower or loan on both sides. An undersampling takes no groups."""
    if spec.group or spec.date or spec.undersample:
        return
    for concept in (BORROWER_ID, LOAN_ID):
        column = concept.find(table)
        if column and count_repeats(table, column):
            remedy = (
                "Its values repeat, so the holdout is not independent of the development sample. Pass --group {column}."
            )
            others = [name for name in table.columns if name != column]
            warn_of_unused_columns(table, {concept: remedy}, used=others)
            return

"""The filters and derived columns of a conversion: their order, and the task that applies them to a chunk."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import pyarrow as pa

from baselcli.tables import (
    CarriedColumns,
    Chunk,
    Expression,
    Join,
    Needs,
    OutputPart,
    PartWriter,
    Sink,
    SqlColumn,
    Table,
    evaluate_condition,
    evaluate_expression,
    join,
    sql_columns_of,
)


@dataclass(frozen=True)
class ConversionStep:
    """One SQL expression, which derives a column or filters the rows.

    An alias of the expression that is in neither mapping stands for a column that an earlier step derived.
    """

    derived_name: str | None
    """The name of the column that the step derives, or None if the step is a filter."""
    expression: Expression
    table_inputs: Mapping[str, SqlColumn]
    """How to read each alias that stands for a column of the table itself."""
    joined_inputs: Mapping[str, SqlColumn]
    """How to read each alias that stands for a column of the joined table."""


def plan_steps(
    table: Table,
    lookup_table: Table | None,
    joined_columns: Collection[str],
    derived: Mapping[str, Expression],
    filters: Sequence[Expression],
) -> list[ConversionStep]:
    """Return the steps in the order in which they run, each with the way in which it reads its columns."""
    steps = []
    already_derived: set[str] = set()
    for name, expression in _in_running_order(derived, filters):
        joined_inputs = (
            sql_columns_of(lookup_table, expression, set(joined_columns) - already_derived) if lookup_table else {}
        )
        table_inputs = sql_columns_of(table, expression, set(table.columns) - already_derived)
        steps.append(ConversionStep(name, expression, table_inputs, joined_inputs))
        if name is not None:
            already_derived.add(name)
    return steps


def _in_running_order(
    derived: Mapping[str, Expression], filters: Sequence[Expression]
) -> list[tuple[str | None, Expression]]:
    """Return the derived columns in their order, with each filter right after the last of them that it reads.

    A filter runs as early as it can, so that it can guard a derived column, as in ln(x) where x > 0.
    """
    places = {name: place for place, name in enumerate(derived, 1)}
    filters_after: dict[int, list[tuple[str | None, Expression]]] = {place: [] for place in range(len(derived) + 1)}
    for condition in filters:
        last_place_read = max((places.get(column, 0) for column in condition.columns), default=0)
        filters_after[last_place_read].append((None, condition))

    ordered = filters_after[0]
    for name, expression in derived.items():
        ordered += [(name, expression), *filters_after[places[name]]]
    return ordered


def plan_join(
    table: Table,
    lookup_table: Table,
    keys: Sequence[str],
    written_columns: list[str],
    steps: Sequence[ConversionStep],
    sink: Sink,
) -> Join:
    """Join the look-up table's columns that are written, and those that the steps read."""
    carrier = CarriedColumns.plan(lookup_table, sink, written_columns, normalise=True)
    sql_columns = [sql_column for step in steps for sql_column in step.joined_inputs.values()]
    needs = carrier.needs + Needs(text=[sql_column.column for sql_column in sql_columns])
    return join(table, lookup_table, keys, partial(_joined_content, carrier, sql_columns), needs)


def _joined_content(carrier: CarriedColumns, sql_columns: Sequence[SqlColumn], chunk: Chunk) -> pa.RecordBatch:
    """Return a chunk of the look-up table as it is written, with the values of each SQL column under its `repr`."""
    return carrier(chunk, {repr(sql_column): sql_column.read(chunk) for sql_column in sql_columns})


class ConversionCounts(NamedTuple):
    """The numbers of rows that a conversion reports. They add up over chunks."""

    read: int
    unmatched: int
    """The number of rows without a match in the joined table."""
    filter_unknown: int
    """The number of rows that were left out because a filter is neither true nor false for them."""
    missing: dict[str, int]
    """The number of written rows in which each derived column is missing."""


@dataclass(frozen=True)
class ChunkConverter:
    """The task that joins, derives, filters and writes one chunk."""

    lookup: Join | None
    steps: list[ConversionStep]
    output_columns: list[str]
    write: PartWriter

    @property
    def needs(self) -> Needs:
        needs = Needs(text=[sql_column.column for step in self.steps for sql_column in step.table_inputs.values()])
        return needs + self.lookup.needs if self.lookup else needs

    def __call__(self, carrier: CarriedColumns, chunk: Chunk) -> tuple[list[OutputPart], ConversionCounts]:
        rows_read = len(chunk)
        joined, unmatched = self._joined_columns(chunk)
        derived: dict[str, pa.Array] = {}
        filter_unknown = 0
        for step in self.steps:
            inputs = _step_inputs(step, chunk, joined, derived)
            if step.derived_name is not None:
                derived[step.derived_name] = evaluate_expression(step.expression, inputs, len(chunk))
            else:
                is_kept, is_unknown = evaluate_condition(step.expression, inputs, len(chunk))
                filter_unknown += int(is_unknown.sum())
                chunk = chunk.filter(is_kept)
                joined = {name: column.filter(is_kept) for name, column in joined.items()}
                derived = {name: column.filter(is_kept) for name, column in derived.items()}

        added = {name: joined[name] for name in self.output_columns if name in joined} | derived
        part = self.write(carrier(chunk, added).select(self.output_columns))
        missing = {name: column.null_count for name, column in derived.items()}
        return [part], ConversionCounts(rows_read, unmatched, filter_unknown, missing)

    def _joined_columns(self, chunk: Chunk) -> tuple[dict[str, pa.Array], int]:
        """Return the look-up table's columns for these rows, and the number of rows without a match."""
        if not self.lookup:
            return {}, 0
        has_match, content = self.lookup.matches(chunk)
        return dict(zip(content.schema.names, content.columns, strict=True)), int((~has_match).sum())


def _step_inputs(
    step: ConversionStep, chunk: Chunk, joined: Mapping[str, pa.Array], derived: Mapping[str, pa.Array]
) -> dict[str, pa.Array]:
    """Return the values of each alias in the step's expression."""
    references = step.expression.references
    inputs = {
        alias: derived[reference.column] for alias, reference in references.items() if reference.column in derived
    }
    inputs |= {alias: sql_column.read(chunk) for alias, sql_column in step.table_inputs.items()}
    inputs |= {alias: joined[repr(sql_column)] for alias, sql_column in step.joined_inputs.items()}
    return inputs

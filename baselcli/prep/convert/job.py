"""Checking a conversion's options against the columns of its tables, running it, and reporting its counts."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import model_validator

from baselcli.errors import InputError, counted, listed, quoted, suggestion
from baselcli.notices import Notice, note, warning
from baselcli.prep.convert.steps import ChunkConverter, ConversionCounts, plan_join, plan_steps
from baselcli.results import Block, Facts, Result, figure
from baselcli.specs import Names, Pairs, Repeated, Spec, Text, option
from baselcli.tables import (
    Condition,
    Expression,
    RowSelection,
    Sink,
    Table,
    TableInput,
    find_name,
    open_beside,
    select_rows,
    sql_columns_of,
    write_carried,
)


class ConvertSpec(Spec):
    where: Annotated[tuple[Text, ...], Repeated] = option(
        (), "Keep the rows where this SQL condition is true. May repeat, and all apply.", "SQL"
    )
    derive: Annotated[dict[str, Text], Pairs] = option(
        {}, "Add a column; later ones may use it. May repeat.", "NAME=SQL"
    )
    join: TableInput = option(None, "Add this table's columns to the rows whose --on matches.", "TABLE")
    on: Names = option((), "Key columns of the join, in both tables.", "COL")
    keep: Names | None = option(None, "Columns to write, in this order; derived ones are always written.", "A,B")

    @model_validator(mode="after")
    def _check_join_has_keys(self) -> Self:
        if (self.join is None) != (not self.on):
            raise ValueError("--join and --on go together")
        return self


@dataclass(frozen=True, kw_only=True)
class ConvertResult(Result):
    """The numbers of rows that were read and written, and the columns of the output."""

    rows_read: int = figure("Rows read", "count", "The number of rows in the table.")
    n: int = figure("Rows written", "count", "The number of rows in the output.")
    unmatched: int | None = figure(
        "Rows without a match", "count", "The number of rows whose keys are not in the joined table.", optional=True
    )
    columns: list[str]

    def describe(self) -> list[Block]:
        return [Facts.of("Converted", self, "rows_read", "unmatched", "n", ("Columns", len(self.columns), "count"))]


def convert_table(table: Table, spec: ConvertSpec, sink: Sink) -> ConvertResult:
    """Write the table's rows that pass the filters, with the joined and the derived columns."""
    lookup_table = None if spec.join is None else open_beside(table, spec.join)
    joined_columns = _joined_columns(table, lookup_table, spec.on) if lookup_table else []
    derived, all_columns = _derived_columns(table, spec, [*table.columns, *joined_columns])
    filters = [Expression.parse(text, "--where", all_columns) for text in spec.where if text]
    output_columns = _output_columns(spec, all_columns, derived)

    added_columns = {*joined_columns, *derived}
    early_filters = [condition for condition in filters if added_columns.isdisjoint(condition.columns)]
    selection = _select_first_if_stray_text(table, early_filters, derived.values(), output_columns)
    if selection:
        table = selection.table
        filters = [condition for condition in filters if condition not in early_filters]

    steps = plan_steps(table, lookup_table, joined_columns, derived, filters)
    lookup = None
    if lookup_table:
        written_columns = [name for name in joined_columns if name in output_columns]
        lookup = plan_join(table, lookup_table, spec.on, written_columns, steps, sink)
    converter = ChunkConverter(lookup, steps, output_columns, sink.part_writer)
    carried = [name for name in table.columns if name in output_columns]
    counts = write_carried(table, sink, carried, converter, converter.needs, label="Converting", normalise=True)
    if selection:
        counts = counts._replace(read=selection.rows_read, filter_unknown=counts.filter_unknown + selection.unknown)

    return ConvertResult(
        rows_read=counts.read,
        n=sink.rows,
        unmatched=counts.unmatched if lookup_table else None,
        columns=output_columns,
        notices=tuple(_conversion_notices(counts, sink.rows, lookup_table)),
    )


def _joined_columns(table: Table, lookup_table: Table, keys: Sequence[str]) -> list[str]:
    """Return the columns that the join adds. Both tables must have the keys, and may share no other column."""
    for key in keys:
        table.column(key, "--on")
    key_columns = [lookup_table.column(key, "--on") for key in keys]
    joined_columns = [name for name in lookup_table.columns if name not in key_columns]
    if shared := [name for name in joined_columns if table.find(name)]:
        raise InputError(
            f"{table.name} and {lookup_table.name} both have {listed(map(quoted, shared))}. "
            "Add it to --on, or describe one table in a YAML source with `rename` or `keep`."
        )
    return joined_columns


def _derived_columns(table: Table, spec: ConvertSpec, columns: list[str]) -> tuple[dict[str, Expression], list[str]]:
    """Return the expression of each derived column, and all the columns that there are once those are added.

    A derived column replaces one of the same name, or the only one whose name differs from it by case alone.
    """
    derived = {}
    replaced_columns = []
    for name, text in spec.derive.items():
        expression = Expression.parse(text, f"--derive {name}", columns)
        namesakes = [name] if name in columns else [column for column in columns if column.lower() == name.lower()]
        if len(namesakes) == 1:
            [replaced] = namesakes
            replaced_columns.append(replaced)
            derived[replaced] = expression
        else:
            columns = [*columns, name]
            derived[name] = expression
    if replaced_columns:
        noun = "column" if len(replaced_columns) == 1 else "columns"
        table.runtime.notices.note("columns_replaced", f"--derive replaces the {noun} {listed(replaced_columns)}.")
    return derived, columns


def _output_columns(spec: ConvertSpec, all_columns: list[str], derived_columns: Collection[str]) -> list[str]:
    """Return all columns, or those of `--keep` followed by the derived ones."""
    if spec.keep is None:
        return all_columns
    kept = []
    for name in spec.keep:
        column = find_name(name, all_columns)
        if column is None:
            raise InputError(f"--keep: there is no column {quoted(name)}. {suggestion(name, all_columns)}")
        kept.append(column)
    return list(dict.fromkeys([*kept, *derived_columns]))


def _select_first_if_stray_text(
    table: Table, filters: list[Expression], derived: Collection[Expression], output_columns: list[str]
) -> RowSelection | None:
    """Apply the filters in a pass of their own if a column of numbers has stray text, as they may drop those rows."""
    if not filters:
        return None
    used_columns = {*output_columns, *(column for expression in (*filters, *derived) for column in expression.columns)}
    surveys = table.scan_untyped_columns(column for column in table.columns if column in used_columns)
    if not any(survey.has_stray_text for survey in surveys.values()):
        return None
    return select_rows(
        table, [Condition(condition, sql_columns_of(table, condition, set(table.columns))) for condition in filters]
    )


def _conversion_notices(counts: ConversionCounts, rows_written: int, lookup_table: Table | None) -> list[Notice]:
    notices = []
    if missing := [f"{name} is missing in {counted(rows, 'row')}" for name, rows in counts.missing.items() if rows]:
        notices.append(note("derived_values_missing", f"{listed(missing)}."))
    if counts.filter_unknown:
        text = f"Left out {counted(counts.filter_unknown, 'row')} for which --where is unknown, as a value is missing."
        notices.append(note("where_unknown", text))
    if not rows_written:
        notices.append(warning("no_rows_written", "No rows were written."))
    if lookup_table and counts.unmatched:
        text = (
            f"{counted(counts.unmatched, 'row')} unmatched in {lookup_table.name}; the joined columns are blank there."
        )
        notices.append(warning("unmatched_rows", text))
    return notices

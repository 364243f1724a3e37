"""`prep convert`: another format, with a join, derived columns and a filter, in one streaming pass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Self

import pyarrow as pa
from pydantic import model_validator

from baselcli.errors import InputError, counted, listed, quoted, suggestion
from baselcli.prep.convert_result import ConvertResult
from baselcli.specs import Names, Pairs, Repeated, Spec, Text, option
from baselcli.tables import (
    Carrier,
    Chunk,
    Condition,
    Data,
    Expression,
    Join,
    Needs,
    Part,
    PartWriter,
    Selection,
    Sink,
    Table,
    View,
    evaluate,
    find_name,
    join,
    open_beside,
    select,
    truth,
    views_of,
    write_carried,
)


class ConvertSpec(Spec):
    where: Annotated[tuple[Text, ...], Repeated] = option(
        (), "Keep the rows where this SQL condition is true. May repeat, and all apply.", "SQL"
    )
    derive: Annotated[dict[str, Text], Pairs] = option(
        {}, "Add a column; later ones may use it. May repeat.", "NAME=SQL"
    )
    join: Data = option(None, "Add this table's columns to the rows whose --on matches.", "TABLE")
    on: Names = option((), "Key columns of the join, in both tables.", "COL")
    keep: Names | None = option(None, "Columns to write, in this order; derived ones are always written.", "A,B")

    @model_validator(mode="after")
    def _join_has_keys(self) -> Self:
        if (self.join is None) != (not self.on):
            raise ValueError("--join and --on go together")
        return self


def convert(table: Table, spec: ConvertSpec, sink: Sink) -> ConvertResult:
    other = None if spec.join is None else open_beside(table, spec.join)
    joined = _joined_columns(table, other, spec.on) if other else []
    derived, known = _derived_columns(table, spec, [*table.columns, *joined])
    conditions = [Expression.parse(text, "--where", known) for text in spec.where if text]
    columns = known if spec.keep is None else list(dict.fromkeys([*_kept_columns(spec.keep, known), *derived]))

    before_join = [each for each in conditions if not set(each.columns) & {*joined, *derived}]
    selection = _without_strays(table, before_join, [*derived.values()], columns)
    if selection:
        table, conditions = selection.table, [each for each in conditions if each not in before_join]

    steps = _steps(table, other, joined, derived, conditions)
    needs = Needs(text=[view.column for step in steps for view in step.own.values()])
    lookup = None
    if other:
        lookup = _join(table, other, spec.on, [name for name in joined if name in columns], steps, sink)
        needs += lookup.needs
    task = _Conversion(lookup, steps, columns, sink.part_writer)
    carried = [name for name in table.columns if name in columns]
    counts = write_carried(table, sink, carried, task, needs, label="Converting", normalise=True)

    notes = [f"{name} is missing in {counted(rows, 'row')}." for name in derived if (rows := counts[f"missing {name}"])]
    if unknown := counts["unknown"] + (selection.unknown if selection else 0):
        notes.append(f"Left out {counted(unknown, 'row')} for which --where is unknown, as a value is missing.")
    warnings = [] if sink.rows else ["No rows were written."]
    if other and counts["unmatched"]:
        warnings.append(
            f"{counted(counts['unmatched'], 'row')} unmatched in {other.name}; the joined columns are blank there."
        )
    return ConvertResult(
        rows_read=selection.rows_read if selection else counts["read"],
        n=sink.rows,
        unmatched=counts["unmatched"] if other else None,
        columns=columns,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _joined_columns(table: Table, other: Table, on: Sequence[str]) -> list[str]:
    for name in on:
        table.column(name, "--on")
    keys = [other.column(name, "--on") for name in on]
    joined = [name for name in other.columns if name not in keys]
    if shared := [name for name in joined if table.find(name)]:
        raise InputError(
            f"{table.name} and {other.name} both have {listed(map(quoted, shared))}. "
            "Add it to --on, or describe one table in a YAML source with `rename` or `keep`."
        )
    return joined


def _derived_columns(table: Table, spec: ConvertSpec, known: list[str]) -> tuple[dict[str, Expression], list[str]]:
    """Each with its expression; and all the columns that there then are."""
    derived = {}
    for name, text in spec.derive.items():
        expression = Expression.parse(text, f"--derive {name}", known)
        alike = [name] if name in known else [column for column in known if column.lower() == name.lower()]
        if len(alike) == 1:
            [name] = alike
            table.runtime.note(f"--derive replaces the column {name}.")
        else:
            known = [*known, name]
        derived[name] = expression
    return derived, known


def _kept_columns(names: Sequence[str], known: Sequence[str]) -> list[str]:
    kept = []
    for name in names:
        if (found := find_name(name, known)) is None:
            raise InputError(f"--keep: there is no column {quoted(name)}. {suggestion(name, known)}")
        kept.append(found)
    return kept


def _without_strays(
    table: Table, conditions: list[Expression], derived: list[Expression], columns: list[str]
) -> Selection | None:
    """If a column has stray text, the filter gets a pass of its own, as it may drop those rows."""
    used = {*columns, *(column for expression in (*conditions, *derived) for column in expression.columns)}
    surveys = table.written(column for column in table.columns if conditions and column in used)
    if not any(survey.has_strays for survey in surveys.values()):
        return None
    return select(table, [Condition(each, views_of(table, each, set(table.columns))) for each in conditions])


@dataclass(frozen=True)
class _Step:
    """Derives the column `name` or, without one, filters. An alias in neither mapping stands for a derived column."""

    name: str | None
    expression: Expression
    own: Mapping[str, View]
    joined: Mapping[str, View]


def _steps(
    table: Table, other: Table | None, joined: list[str], derived: dict[str, Expression], conditions: list[Expression]
) -> list[_Step]:
    """A filter runs as early as it can, so that it can guard a derived column, as in ln(x) where x > 0."""
    steps: list[_Step] = []
    done: set[str] = set()
    waiting = list(conditions)

    def add(name: str | None, expression: Expression) -> None:
        theirs = views_of(other, expression, set(joined) - done) if other else {}
        steps.append(_Step(name, expression, views_of(table, expression, set(table.columns) - done), theirs))

    def add_ready_filters() -> None:
        for condition in [each for each in waiting if set(each.columns) & set(derived) <= done]:
            waiting.remove(condition)
            add(None, condition)

    add_ready_filters()
    for name, expression in derived.items():
        add(name, expression)
        done.add(name)
        add_ready_filters()
    return steps


def _joined_content(carrier: Carrier, views: Sequence[View], chunk: Chunk) -> pa.RecordBatch:
    return carrier(chunk, {repr(view): view.read(chunk) for view in views})


def _join(table: Table, other: Table, on: Sequence[str], written: list[str], steps: list[_Step], sink: Sink) -> Join:
    carrier = Carrier.plan(other, sink, written, normalise=True)
    views = [view for step in steps for view in step.joined.values()]
    needs = carrier.needs + Needs(text=[view.column for view in views])
    return join(table, other, on, partial(_joined_content, carrier, views), needs)


@dataclass(frozen=True)
class _Conversion:
    lookup: Join | None
    steps: list[_Step]
    columns: list[str]
    write: PartWriter

    def __call__(self, carrier: Carrier, chunk: Chunk) -> tuple[list[Part], dict[str, int]]:
        counts = {"read": len(chunk), "unmatched": 0, "unknown": 0}
        joined: dict[str, pa.Array] = {}
        if self.lookup:
            found, content = self.lookup.matches(chunk)
            joined, counts["unmatched"] = (
                dict(zip(content.schema.names, content.columns, strict=True)),
                int((~found).sum()),
            )
        derived: dict[str, pa.Array] = {}
        for step in self.steps:
            references = step.expression.references
            values = {alias: derived[each.column] for alias, each in references.items() if each.column in derived}
            values |= {alias: view.read(chunk) for alias, view in step.own.items()}
            values |= {alias: joined[repr(view)] for alias, view in step.joined.items()}
            if step.name is not None:
                derived[step.name] = evaluate(step.expression, values, len(chunk))
                continue
            kept, unknown = truth(step.expression, values, len(chunk))
            counts["unknown"] += int(unknown.sum())
            chunk = chunk.filter(kept)
            joined = {name: column.filter(kept) for name, column in joined.items()}
            derived = {name: column.filter(kept) for name, column in derived.items()}
        counts |= {f"missing {name}": column.null_count for name, column in derived.items()}
        added = {name: joined[name] for name in self.columns if name in joined} | derived
        return [self.write(carrier(chunk, added).select(self.columns))], counts

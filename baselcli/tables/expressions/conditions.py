"""A user's SQL, bound to the tables whose columns it uses."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Mask
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.expressions import engine
from baselcli.tables.expressions.sql_columns import View, views_of
from baselcli.tables.expressions.syntax import Expression
from baselcli.tables.table import Table

Values = Mapping[str, pa.Array]
"""For each alias of an expression."""


def evaluate(expression: Expression, values: Values, rows: int) -> pa.Array:
    try:
        return engine.evaluate(expression.sql, values, rows)
    except engine.SqlFailure as failure:
        advice = _kinds_of_columns(expression, values) if isinstance(failure, engine.KindsDiffer) else ""
        raise InputError(f"{expression.label} cannot be computed: {failure}.{advice}") from failure


def _kinds_of_columns(expression: Expression, values: Values) -> str:
    kinds = {each.column: _kind_in_words(values[alias].type) for alias, each in expression.references.items()}
    if not kinds:
        return ""
    said = " " + ", ".join(f"{quoted(column)} holds {kind}" for column, kind in kinds.items()) + "."
    if text := [column for column, kind in kinds.items() if kind == "text"]:
        return f"{said} If it is meant as a number, pass --numeric {text[0]}; if as text, put values in 'quotes'."
    return f"{said} Write a date as '2019-12-31'." if "dates" in kinds.values() else said


def _kind_in_words(kind: pa.DataType) -> str:
    if pa.types.is_temporal(kind):
        return "dates"
    if pa.types.is_boolean(kind):
        return "true or false"
    return "text" if pa.types.is_string(kind) else "numbers"


def truth(expression: Expression, values: Values, rows: int) -> tuple[Mask, Mask]:
    """Where the condition is true, and where it is unknown because of a missing value."""
    try:
        answers = evaluate(expression, values, rows).cast(pa.bool_())
    except pa.ArrowException as error:
        raise InputError(f"{expression.label} must be a condition, such as 'ltv > 0.8'.") from error
    return np.asarray(answers.fill_null(False)), np.asarray(answers.is_null())


@dataclass(frozen=True)
class Condition:
    """An expression over one table."""

    expression: Expression
    views: Mapping[str, View]

    @classmethod
    def on(cls, table: Table, text: str, flag: str) -> "Condition":
        expression = Expression.parse(text, flag, table.columns)
        return cls(expression, views_of(table, expression, set(table.columns)))

    @property
    def needs(self) -> Needs:
        return Needs(text=self.expression.columns)

    def test(self, chunk: Chunk) -> tuple[Mask, Mask]:
        """Where the condition is true, and where it is unknown because of a missing value."""
        return truth(self.expression, {alias: view.read(chunk) for alias, view in self.views.items()}, len(chunk))

"""Evaluating a user's SQL expressions and conditions on the rows of a chunk."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Mask
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.expressions import engine
from baselcli.tables.expressions.sql_columns import SqlColumn, sql_columns_of
from baselcli.tables.expressions.syntax import Expression
from baselcli.tables.table import Table

Values = Mapping[str, pa.Array]
"""These are the cells of the column behind each alias of an expression."""


def evaluate_expression(expression: Expression, values: Values, rows: int) -> pa.Array:
    """Return the expression's value for each row, or explain why it cannot be computed."""
    try:
        return engine.evaluate(expression.sql, values, rows)
    except engine.SqlFailure as failure:
        advice = _kinds_of_columns(expression, values) if isinstance(failure, engine.SqlTypeMismatch) else ""
        raise InputError(f"{expression.label} cannot be computed: {failure}.{advice}") from failure


def _kinds_of_columns(expression: Expression, values: Values) -> str:
    """Return sentences that say what each column holds, and what to do about a mismatch of types."""
    references = expression.references
    kinds = {reference.column: _kind_in_words(values[alias].type) for alias, reference in references.items()}
    if not kinds:
        return ""
    holdings = " " + ", ".join(f"{quoted(column)} holds {kind}" for column, kind in kinds.items()) + "."
    if text := [column for column, kind in kinds.items() if kind == "text"]:
        return f"{holdings} If it is meant as a number, pass --numeric {text[0]}; if as text, put values in 'quotes'."
    return f"{holdings} Write a date as '2019-12-31'." if "dates" in kinds.values() else holdings


def _kind_in_words(kind: pa.DataType) -> str:
    if pa.types.is_temporal(kind):
        return "dates"
    if pa.types.is_boolean(kind):
        return "true or false"
    return "text" if pa.types.is_string(kind) else "numbers"


def evaluate_condition(expression: Expression, values: Values, rows: int) -> tuple[Mask, Mask]:
    """Mark the rows where the condition is true, and those where it is unknown because of a missing value."""
    try:
        answers = evaluate_expression(expression, values, rows).cast(pa.bool_())
    except pa.ArrowException as error:
        raise InputError(f"{expression.label} must be a condition, such as 'ltv > 0.8'.") from error
    return np.asarray(answers.fill_null(False)), np.asarray(answers.is_null())


@dataclass(frozen=True)
class Condition:
    """An SQL condition, with the way to read each of its columns from one table."""

    expression: Expression
    sql_columns: Mapping[str, SqlColumn]

    @classmethod
    def on(cls, table: Table, text: str, flag: str) -> "Condition":
        """Parse the text that was given with `flag` as a condition on this table."""
        expression = Expression.parse(text, flag, table.columns)
        return cls(expression, sql_columns_of(table, expression, set(table.columns)))

    @property
    def needs(self) -> Needs:
        return Needs(text=self.expression.columns)

    def test(self, chunk: Chunk) -> tuple[Mask, Mask]:
        """Mark the rows where the condition is true, and those where it is unknown because of a missing value."""
        values = {alias: sql_column.read(chunk) for alias, sql_column in self.sql_columns.items()}
        return evaluate_condition(self.expression, values, len(chunk))

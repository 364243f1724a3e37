"""A column as SQL sees it: read by the usual rules, in the form that its place in the expression calls for."""

import re
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Mask
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.column_types import ColumnKind, ColumnScan, is_date_text
from baselcli.tables.cells.dates import parse_both_orders, time_of_day
from baselcli.tables.cells.labels import with_nulls
from baselcli.tables.cells.numbers import WrittenNumbers, matches
from baselcli.tables.cells.periods import MONTHS_IN, month_of, period_label
from baselcli.tables.cells.stored_types import wall_clock
from baselcli.tables.expressions.syntax import ColumnReference, Expression
from baselcli.tables.table import Table
from baselcli.tables.writing.carried_columns import to_arrow

Form = ColumnKind | Literal["boolean", "timestamp", "month", "quarter", "period"]
"""A `month` or `quarter` is text such as 2019-12 or 2019Q4; a `period` is whichever of these the cell is."""

_DATE_LITERALS: dict[Form, str] = {
    "month": "[0-9]{4}-[0-9]{2}",
    "quarter": "[0-9]{4}Q[1-4]",
    "date": "[0-9]{4}-[0-9]{2}-[0-9]{2}",
}
_NUMBER = re.compile(r" *[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)? *")
_HAS_PERIOD = re.compile(r"'[0-9]{4}(-[0-9]{2}|Q[1-4])'")
_HAS_DURATION = re.compile(r"(?i)\b(interval|epoch|extract|date_?part)\b")


@dataclass(frozen=True)
class SqlColumn:
    """A column, and the form in which one place in an expression reads it."""

    column: str
    form: Form
    hides_stray_text: bool = False
    """If this is true, text in a column of numbers or dates is missing. Otherwise it is refused."""

    def read(self, chunk: Chunk) -> pa.Array:
        """Return the chunk's cells in this form, with null where they are missing."""
        column = self.column
        if self.hides_stray_text:
            cells = with_nulls(chunk.text(column), self.is_stray_text(chunk))
            chunk = replace(chunk, batch=pa.record_batch({column: cells}))
        match self.form:
            case "empty":
                return pa.nulls(len(chunk))
            case "text":
                return chunk.text(column)
            case "boolean":
                return chunk.text(column).cast(pa.bool_())
            case "number":
                return to_arrow(chunk.numbers(column))
            case "integer":
                return with_nulls(chunk.text(column), np.isnan(chunk.numbers(column))).cast(pa.int64())
            case "date":
                return pa.array(chunk.dates(column))
            case "timestamp":
                return _timestamps(chunk, column)
        return _periods(chunk, column, self.form)

    def is_stray_text(self, chunk: Chunk) -> Mask:
        """Mark the cells that are filled, but are not the numbers or dates that this form needs."""
        text = chunk.text(self.column)
        if self.form in ("integer", "number"):
            written = WrittenNumbers(text)
            is_number = ~np.isnan(written.read(".")) | ~np.isnan(written.read(","))
            return np.asarray(text.is_valid()) & ~is_number
        labels = chunk.labels(self.column)
        date_format = chunk.conventions.reading.date_format
        return labels.lookup((not is_date_text(label, date_format) for label in labels.values), False)


def _timestamps(chunk: Chunk, column: str) -> pa.Array:
    """Return the cells as dates with their time of day, and without a zone."""
    stored = chunk.raw(column)
    if pa.types.is_timestamp(stored.type) and not chunk.conventions.missing_codes(column):
        return wall_clock(stored).cast(pa.timestamp("us"), safe=False)
    labels = chunk.labels(column)
    times = np.array([*map(time_of_day, labels.values), 0], "timedelta64[us]")[labels.codes]
    return pa.array(chunk.dates(column) + times)


def _periods(chunk: Chunk, column: str, form: Form) -> pa.Array:
    """Return the cells as text such as 2019-12 or 2019Q4."""
    codes, dates = chunk.parsed_dates(column)
    labels = []
    for start, grain in dates:
        if form == "month" or form == "quarter":
            grain = form
        labels.append(str(start) if grain == "day" else period_label(month_of(start) // MONTHS_IN[grain], grain))
    return pa.array(labels, pa.string()).take(pa.array(codes, mask=codes < 0))


def _cells_with_times(column: str, chunk: Chunk) -> int:
    """Return at least 1 if any cell has a time other than midnight, and otherwise 0."""
    stored = chunk.raw(column)
    if pa.types.is_timestamp(stored.type):
        clock = wall_clock(stored).drop_null().to_numpy()
        return int(np.count_nonzero(clock != clock.astype("datetime64[D]")))
    text = chunk.text(column).unique()
    return int(any(map(time_of_day, text.filter(matches(text, "[0-9]:[0-9]")).to_pylist())))


def sql_columns_of(table: Table, expression: Expression, columns: set[str]) -> dict[str, SqlColumn]:
    """Decide how to read each alias of the expression that stands for one of these columns of the table.

    An expression that also looks at a column's text, or uses try_cast on it, allows for stray text in it.
    """
    references = {alias: reference for alias, reference in expression.references.items() if reference.column in columns}
    used = [reference.column for reference in references.values()]
    kinds = table.kinds(used)
    scans = table.scan_untyped_columns(used)
    forms = {}
    guarded = set()
    for alias, reference in references.items():
        column = reference.column
        form = _required_form(reference, kinds[column], scans.get(column, ColumnScan()), expression)
        forms[alias] = form or _natural_form(table, column, expression)
        if forms[alias] == "text" or reference.use == "try_cast":
            guarded.add(column)
    hidden = {column for column in guarded if column in scans and scans[column].has_stray_text}
    return {
        alias: SqlColumn(reference.column, forms[alias], reference.column in hidden and forms[alias] != "text")
        for alias, reference in references.items()
    }


def _required_form(
    reference: ColumnReference, kind: ColumnKind, scan: ColumnScan, expression: Expression
) -> Form | None:
    """Return the form that this place in the expression calls for, or None if it calls for none."""
    literals = reference.literals
    if reference.use == "text" or (reference.use == "cast to text" and scan.has_stray_text):
        return "text"
    is_number = kind in ("integer", "number")
    is_digits = is_number or (kind == "text" and scan.numbers.numbers > 0 and scan.numbers.mostly_numbers)
    if reference.use == "cast to date" and is_digits:
        return "date"
    if not literals:
        return None
    for form, pattern in _DATE_LITERALS.items():
        may_take_form = is_digits or (kind == "date" and form != "date")
        if may_take_form and all(re.fullmatch(pattern, literal) for literal in literals):
            return form
    are_numbers = all(map(_NUMBER.fullmatch, literals))
    if is_number and not are_numbers:
        return "text"
    if kind == "date" and not all(any(parse_both_orders(literal)) for literal in literals):
        return "text"
    if scan.is_boolean and not {literal.lower() for literal in literals} <= {"true", "false"}:
        return "text"
    if reference.use == "ordered" and kind == "text" and are_numbers:
        _check_order_of_digits(reference, scan, expression)
    return None


def _check_order_of_digits(reference: ColumnReference, scan: ColumnScan, expression: Expression) -> None:
    """Refuse to order a column of mostly numbers as text, unless its cells and the literals all have one width."""
    evidence = scan.numbers
    widths_differ = any(len(literal) != evidence.common_width for literal in reference.literals)
    if 2 * evidence.numbers > evidence.filled and widths_differ:
        raise InputError(
            f"{expression.label} would compare {quoted(reference.column)} as text, in which '10' comes before '9'. "
            f"Pass --numeric {reference.column}, and --na for any codes that are not numbers; or use try_cast."
        )


def _natural_form(table: Table, column: str, expression: Expression) -> Form:
    """Return the form of a column at a place that calls for no particular one."""
    kind = table.kinds([column])[column]
    if pa.types.is_boolean(table.stored_type(column)):
        return "boolean"
    if any(scan.is_boolean for scan in table.scan_untyped_columns([column]).values()):
        return "boolean"
    return _date_form(table, column, expression) if kind == "date" else kind


def _date_form(table: Table, column: str, expression: Expression) -> Form:
    """Return the form of a column of dates.

    They are timestamps if any has a time of day. Beside text such as '2019-12', months and quarters are text.
    """
    stored = table.stored_type(column)
    if pa.types.is_date(stored):
        return "date"
    if pa.types.is_timestamp(stored) and _HAS_DURATION.search(expression.text):
        return "timestamp"
    if table.sum(partial(_cells_with_times, column), Needs(text=[column]), "Checking dates"):
        return "timestamp"
    if pa.types.is_timestamp(stored) or not _HAS_PERIOD.search(expression.text):
        return "date"
    if any(reference.literals for reference in expression.references.values() if reference.column == column):
        return "date"
    return "period" if table.sum(partial(_periods_among, column), Needs(text=[column])) else "date"


def _periods_among(column: str, chunk: Chunk) -> int:
    """Count the distinct cells that are months, quarters or years, and not days."""
    return sum(parsed.grain != "day" for parsed in chunk.parsed_dates(column)[1])

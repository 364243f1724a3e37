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
from baselcli.tables.cells.column_types import Kind, Survey, fits_format
from baselcli.tables.cells.dates import readings, time_of_day
from baselcli.tables.cells.labels import with_nulls
from baselcli.tables.cells.numbers import WrittenNumbers, matches
from baselcli.tables.cells.periods import MONTHS_IN, month_of, period_label
from baselcli.tables.cells.stored_types import wall_clock
from baselcli.tables.expressions.syntax import Expression, Reference
from baselcli.tables.table import Table
from baselcli.tables.writing.carried_columns import to_arrow

Form = Kind | Literal["boolean", "timestamp", "month", "quarter", "period"]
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
class View:
    column: str
    form: Form
    hides_strays: bool = False
    """Whether text in a column of numbers or dates is missing. Otherwise it is refused."""

    def read(self, chunk: Chunk) -> pa.Array:
        column = self.column
        if self.hides_strays:
            cells = with_nulls(chunk.text(column), self.strays(chunk))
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

    def strays(self, chunk: Chunk) -> Mask:
        text = chunk.text(self.column)
        if self.form in ("integer", "number"):
            written = WrittenNumbers(text)
            is_number = ~np.isnan(written.read(".")) | ~np.isnan(written.read(","))
            return np.asarray(text.is_valid()) & ~is_number
        labels, date_format = chunk.labels(self.column), chunk.conventions.reading.date_format
        return labels.lookup(
            (not (any(readings(each)) or fits_format(each, date_format)) for each in labels.values), False
        )


def _timestamps(chunk: Chunk, column: str) -> pa.Array:
    stored = chunk.raw(column)
    if pa.types.is_timestamp(stored.type) and not chunk.conventions.missing_codes(column):
        return wall_clock(stored).cast(pa.timestamp("us"), safe=False)
    labels = chunk.labels(column)
    times = np.array([*map(time_of_day, labels.values), 0], "timedelta64[us]")[labels.codes]
    return pa.array(chunk.dates(column) + times)


def _periods(chunk: Chunk, column: str, form: Form) -> pa.Array:
    codes, moments = chunk.moments(column)
    labels = []
    for start, grain in moments:
        if form == "month" or form == "quarter":
            grain = form
        labels.append(str(start) if grain == "day" else period_label(month_of(start) // MONTHS_IN[grain], grain))
    return pa.array(labels, pa.string()).take(pa.array(codes, mask=codes < 0))


def _cells_with_times(column: str, chunk: Chunk) -> int:
    """At least 1 if any cell has a time other than midnight."""
    stored = chunk.raw(column)
    if pa.types.is_timestamp(stored.type):
        clock = wall_clock(stored).drop_null().to_numpy()
        return int(np.count_nonzero(clock != clock.astype("datetime64[D]")))
    text = chunk.text(column).unique()
    return int(any(map(time_of_day, text.filter(matches(text, "[0-9]:[0-9]")).to_pylist())))


def views_of(table: Table, expression: Expression, columns: set[str]) -> dict[str, View]:
    """For each alias that stands for one of these columns of the table.

    An expression that also looks at a column's text, or uses try_cast on it, allows for stray text in it.
    """
    references = {alias: each for alias, each in expression.references.items() if each.column in columns}
    used = [each.column for each in references.values()]
    kinds, surveys = table.kinds(used), table.written(used)
    forms = {
        alias: _asked_form(each, kinds[each.column], surveys.get(each.column, Survey()), expression)
        or _own_form(table, each.column, expression)
        for alias, each in references.items()
    }
    guarded = {each.column for alias, each in references.items() if forms[alias] == "text" or each.use == "try_cast"}
    hidden = {column for column in guarded if column in surveys and surveys[column].has_strays}
    return {
        alias: View(each.column, forms[alias], hides_strays=each.column in hidden and forms[alias] != "text")
        for alias, each in references.items()
    }


def _asked_form(reference: Reference, kind: Kind, survey: Survey, expression: Expression) -> Form | None:
    """The form that this place in the expression calls for, if it calls for one."""
    use, literals, found = reference.use, reference.literals, survey.numbers
    if use == "text" or (use == "cast to text" and survey.has_strays):
        return "text"
    is_number = kind in ("integer", "number")
    is_digits = is_number or (kind == "text" and found.numbers > 0 and found.mostly_numbers)
    if use == "cast to date" and is_digits:
        return "date"
    if not literals:
        return None
    for form, pattern in _DATE_LITERALS.items():
        if all(re.fullmatch(pattern, each) for each in literals) and (is_digits or (kind == "date" and form != "date")):
            return form
    are_numbers = all(map(_NUMBER.fullmatch, literals))
    if is_number and not are_numbers:
        return "text"
    if kind == "date" and not all(any(readings(each)) for each in literals):
        return "text"
    if survey.is_boolean and not {each.lower() for each in literals} <= {"true", "false"}:
        return "text"
    orders_digits = use == "ordered" and kind == "text" and are_numbers and 2 * found.numbers > found.filled
    if orders_digits and any(len(each) != found.common_width for each in literals):
        raise InputError(
            f"{expression.label} would compare {quoted(reference.column)} as text, in which '10' comes before '9'. "
            f"Pass --numeric {reference.column}, and --na for any codes that are not numbers; or use try_cast."
        )
    return None


def _own_form(table: Table, column: str, expression: Expression) -> Form:
    """Dates are timestamps if any has a time of day. Beside text such as '2019-12', months and quarters are text."""
    kind, stored = table.kinds([column])[column], table.stored_type(column)
    if pa.types.is_boolean(stored) or any(survey.is_boolean for survey in table.written([column]).values()):
        return "boolean"
    if kind != "date":
        return kind
    if pa.types.is_date(stored):
        return "date"
    if pa.types.is_timestamp(stored) and _HAS_DURATION.search(expression.text):
        return "timestamp"
    if table.sum(partial(_cells_with_times, column), Needs(text=[column]), "Checking dates"):
        return "timestamp"
    is_text = not pa.types.is_timestamp(stored)
    references = [each for each in expression.references.values() if each.column == column]
    if is_text and _HAS_PERIOD.search(expression.text) and not any(each.literals for each in references):
        return "period" if table.sum(partial(_periods_among, column), Needs(text=[column])) else "date"
    return "date"


def _periods_among(column: str, chunk: Chunk) -> int:
    return sum(moment.grain != "day" for moment in chunk.moments(column)[1])

"""A figure of each loan, such as its LGD or its maturity, that is given as a column or as one number for all loans."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.specs import Rate, Text, typed_number
from baselcli.tables import Chunk, Table

ColumnOrNumber = Annotated[Rate | Text, Field(union_mode="left_to_right")]
"""The type of an option that holds a number, such as `0.45` or `45%`, or else the name of a column."""

_LOOKS_LIKE_PERCENTAGE = "which looks like a percentage."
_GIVE_A_FRACTION = "Give a fraction, as in 0.06, or write it as 6%."


@dataclass(frozen=True)
class LoanFigure:
    """Where a figure comes from, and the range from `low` to `high` in which it must lie."""

    column: str | None
    """The column that holds the figure, or None if every loan has `value`."""
    value: float
    low: float
    high: float
    is_rate: bool
    """Whether the error for a figure above `high` says that it looks like a percentage."""
    percentage_remedy: str = _GIVE_A_FRACTION
    """What that error advises for a column."""

    @classmethod
    def of(
        cls, table: Table, given: str | float, flag: str, *, low: float = 0, high: float = np.inf, is_rate: bool = False
    ) -> Self:
        """Take the figure from the column that a string names, or from one number. Errors name the `flag`."""
        if isinstance(given, str):
            return cls(table.column(given, flag), np.nan, low, high, is_rate)
        if is_rate and given > high:
            raise InputError(f"{flag} is {given:g}, {_LOOKS_LIKE_PERCENTAGE} {_GIVE_A_FRACTION}")
        if not low <= given <= high:
            problem = "negative" if (low, high) == (0, np.inf) else f"outside {low:g} to {high:g}"
            advice = " Write 45% as 0.45 or as 45%." if given > high == 1 else ""
            raise InputError(f"{flag} is {given:g}, which is {problem}.{advice}")
        return cls(None, given, low, high, is_rate)

    @classmethod
    def of_text(cls, table: Table, text: str, flag: str, *, high: float = np.inf) -> Self:
        """Take the figure from the column with this name or, if the table has none, read the text as a number."""
        number = typed_number(text)
        if table.find(text) or number is None or not np.isfinite(number):
            return cls.of(table, text, flag, high=high)
        return cls.of(table, number, flag, high=high)

    def values(self, chunk: Chunk, blank: float | None = None) -> Floats:
        """Return the figure of each loan. A blank cell is refused, unless `blank` gives a value for it."""
        if self.column is None:
            return np.full(len(chunk), self.value)
        values = chunk.numbers(self.column)
        if self.is_rate:
            chunk.refuse(values > self.high, self.column, f"{_LOOKS_LIKE_PERCENTAGE} {self.percentage_remedy}")
        if blank is None:
            return chunk.required(self.column, self.low, self.high)
        is_outside = (values < self.low) | (values > self.high)
        if is_outside.any():
            chunk.filter(is_outside).required(self.column, self.low, self.high)  # This raises the error.
        return values if np.isnan(blank) else np.where(np.isnan(values), blank, values)

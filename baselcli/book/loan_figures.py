"""A figure of each loan, which is given as a column or as one value for all."""

from dataclasses import dataclass

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.tables import Chunk, Table

_AS_FRACTION = "which looks like a percentage. Give a fraction, as in 0.06, or write it as 6%."


@dataclass(frozen=True)
class LoanFigure:
    """It lies from `low` to `high`. If it `is_rate`, a higher one is taken for a percentage."""

    column: str | None
    value: float
    low: float
    high: float
    is_rate: bool

    @classmethod
    def of(
        cls, table: Table, given: str | float, flag: str, *, low: float = 0, high: float = np.inf, is_rate: bool = False
    ) -> "LoanFigure":
        if isinstance(given, str):
            return cls(table.column(given, flag), np.nan, low, high, is_rate)
        if not low <= given <= high:
            problem = _AS_FRACTION if is_rate and given > high else f"which is outside {low:g} to {high:g}."
            raise InputError(f"{flag} is {given:g}, {problem}")
        return cls(None, given, low, high, is_rate)

    def values(self, chunk: Chunk, blank: float | None = None) -> Floats:
        """A blank is refused, unless a value is given for it."""
        if self.column is None:
            return np.full(len(chunk), self.value)
        values = chunk.numbers(self.column)
        if self.is_rate:
            chunk.refuse(values > self.high, self.column, _AS_FRACTION)
        if blank is None:
            return chunk.required(self.column, self.low, self.high)
        chunk.filter(~np.isnan(values)).required(self.column, self.low, self.high)
        return np.where(np.isnan(values), blank, values)

"""A figure that is given as a column, or as one number for all loans."""

from dataclasses import dataclass

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats
from baselcli.specs import typed_number
from baselcli.tables import Chunk, Table


@dataclass(frozen=True)
class Input:
    """From 0 to `high`."""

    column: str | None
    number: float
    high: float

    @classmethod
    def of(cls, table: Table, given: str, flag: str, *, high: float = np.inf) -> "Input":
        """A column of that name wins over a number."""
        number = typed_number(given)
        if table.find(given) or number is None or not np.isfinite(number):
            return cls(table.column(given, flag), np.nan, high)
        if not 0 <= number <= high:
            raise InputError(f"{flag} is {quoted(given)}, which is {_out_of_range(high)}. Write 45% as 0.45 or as 45%.")
        return cls(None, number, high)

    def required(self, chunk: Chunk) -> Floats:
        return chunk.required(self.column, low=0, high=self.high) if self.column else np.full(len(chunk), self.number)

    def values(self, chunk: Chunk) -> Floats:
        """NaN where the column is blank."""
        if self.column is None:
            return np.full(len(chunk), self.number)
        values = chunk.numbers(self.column)
        chunk.refuse(
            (values < 0) | (values > self.high), self.column, f"which is {_out_of_range(self.high)}. Fix the cell."
        )
        return values


def _out_of_range(high: float) -> str:
    return "negative" if high == np.inf else f"outside 0 to {high:g}"

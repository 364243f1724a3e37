"""The drawn amount and the limit of a credit line, and which factor gives its exposure at default."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from baselcli.formulas import conversion
from baselcli.formulas.arrays import Floats, Mask
from baselcli.model.audit import AuditedRows
from baselcli.notices import note
from baselcli.specs import Spec, Text, Topic
from baselcli.tables import Needs, Table

LINE = Topic("Credit lines")
IN_CREDIT = note("credit_balances", "in credit, counted as nothing drawn")
EadFactor = Literal["ccf", "limit", "switch"]


class CreditLineSpec(Spec):
    drawn: Text | None = LINE.option(
        None, "Column of the drawn amount. Default: the model's, drawn, or balance.", "COL"
    )
    limit: Text | None = LINE.option(None, "Column of the credit limit. Default: the model's, or limit.", "COL")


class CreditLineAmounts(NamedTuple):
    """The drawn amount and the limit of each credit line. Neither is negative."""

    drawn: Floats
    limit: Floats

    @property
    def undrawn(self) -> Floats:
        return np.maximum(self.limit - self.drawn, 0)

    @property
    def utilisation(self) -> Floats:
        return conversion.utilisation(self.drawn, self.limit)

    def by_ccf(self, switch_at: float) -> Mask:
        """Mark the lines whose EAD comes from a credit conversion factor (CCF)."""
        return self.utilisation < switch_at

    def by_limit_factor(self, switch_at: float) -> Mask:
        """Mark the lines whose EAD comes from a limit factor. A line with a limit of 0 has neither factor."""
        return self.utilisation >= switch_at


def find_drawn(table: Table, name: str) -> str | None:
    """Return the column of the drawn amount. What `prep ccf` calls `drawn` is the `balance` of a loan file."""
    column = table.find(name)
    if column is None and name == "drawn":
        column = table.find("balance")
        if column:
            table.runtime.notices.note("drawn_from_balance", f"The drawn amount is read from {column}.")
    return column


@dataclass(frozen=True)
class CreditLine:
    """The names of the columns of the drawn amount and of the limit."""

    drawn: str
    limit: str

    @classmethod
    def of(cls, table: Table, drawn: str | None, limit: str | None) -> "CreditLine":
        """Find the two columns. Without names, they are those that `prep ccf` writes, or a loan file's `balance`."""
        drawn = drawn or "drawn"
        return cls(
            table.column(find_drawn(table, drawn) or drawn, "--drawn"), table.column(limit or "limit", "--limit")
        )

    @property
    def needs(self) -> Needs:
        return Needs([self.drawn, self.limit])

    def amounts(self, rows: AuditedRows) -> CreditLineAmounts:
        """Read the amounts. The cells must be sound, even where a stress has replaced their values."""
        rows.chunk.required(self.drawn)
        rows.chunk.required(self.limit, low=0)
        drawn = rows.numbers(self.drawn)
        rows.count(self.drawn, IN_CREDIT, drawn < 0)
        return CreditLineAmounts(np.maximum(drawn, 0), np.maximum(rows.numbers(self.limit), 0))

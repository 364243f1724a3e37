"""Columns of a history that bear on default, and that the definition of default passes over.

A column draws a warning only if it would change something. So a flag that agrees with the arrears draws none, and nor
does a column of borrowers who have one account each.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from baselcli.book import BORROWER_ID, DAYS_PAST_DUE, DEFAULT_FLAG, STAGE, Concept, warn_of_unused_columns
from baselcli.errors import counted
from baselcli.formulas.arrays import Mask
from baselcli.history.definition import DefaultDefinition, HistorySpec, is_usual_default_status
from baselcli.history.repeats import count_repeats
from baselcli.tables import Chunk, Table

STATUS = Concept("the account's status", ("status", "loan_status", "account_status"))


def _is_yes(label: str) -> bool:
    return label.lower() in ("1", "1.0", "true", "t", "yes", "y")


def _is_stage_3(label: str) -> bool:
    return label.lower().removeprefix("stage").strip() in ("3", "3.0")


class _Reading(NamedTuple):
    """How a kind of column shows a default, and how the user can make it count."""

    means_default: Callable[[str], bool]
    advice: str


_READINGS = {
    STATUS: _Reading(is_usual_default_status, "pass --status {column}"),
    DEFAULT_FLAG: _Reading(_is_yes, "put it into a condition with --default-when"),
    STAGE: _Reading(_is_stage_3, "put it into a condition with --default-when"),
}
CHECKED_CONCEPTS = (*_READINGS, BORROWER_ID)
"""The concepts whose columns are read for these checks."""


@dataclass(frozen=True)
class UnusedDefaultColumn:
    """A status, a flag or a stage that can show a default, and that the definition does not read."""

    column: str
    concept: Concept

    @classmethod
    def all_in(cls, table: Table, definition: DefaultDefinition) -> tuple["UnusedDefaultColumn", ...]:
        """Return the first such column of each kind. A user's own condition is taken to be the whole definition."""
        if definition.condition:
            return ()
        found = []
        for concept in _READINGS:
            column = concept.find(table)
            is_unused = column not in (definition.dpd_column, definition.statuses.column)
            if column and is_unused and not pa.types.is_nested(table.stored_type(column)):
                found.append(cls(column, concept))
        return tuple(found)

    @property
    def key(self) -> str:
        """The name under which `Accounts.column` has the marks of `shows_default`."""
        return f"default by {self.column}"

    def shows_default(self, chunk: Chunk) -> Mask:
        labels = chunk.labels(self.column)
        return labels.lookup(map(_READINGS[self.concept].means_default, labels.values), False)


def warn_of_unused_history_columns(
    table: Table, spec: HistorySpec, missed_defaults: Mapping[UnusedDefaultColumn, int]
) -> None:
    """`missed_defaults` has the number of performing rows in which each of those columns shows a default."""
    remedies = {
        unused.concept: f"It shows a default in {counted(rows, 'row')} taken as performing. "
        f"To count them, {_READINGS[unused.concept].advice}."
        for unused, rows in missed_defaults.items()
        if rows
    }
    if not spec.dpd and not spec.default_when:
        remedies[DAYS_PAST_DUE] = "So no arrears are a default. Pass --dpd {column}."

    id_column = table.column(spec.id)
    borrower = next((column for column in BORROWER_ID.columns_in(table) if column != id_column), None)
    if borrower and not spec.obligor and count_repeats(table, borrower, table.column(spec.date)):
        remedies[BORROWER_ID] = (
            "Some borrowers have several accounts, and each defaults by itself. Pass --obligor {column} to make them "
            f"default together, or --obligor {id_column} to keep it so."
        )
    warn_of_unused_columns(table, remedies, used=[id_column, table.find(spec.status) if spec.status else None])

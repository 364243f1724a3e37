"""The checks of `simulate loss` on its loan file."""

from functools import partial

from baselcli.book import BORROWER_ID, DEFAULT_FLAG, DRAWN, LIMIT, UNDRAWN, Concept, check_book, warn_of_unused_columns
from baselcli.simulate.loss.portfolio import SimulatedLossColumns
from baselcli.tables import Chunk, Needs, Table

_LABELS_FOR_NO = frozenset({"0", "0.0", "false", "no", "n"})


def check_loans(table: Table, columns: SimulatedLossColumns) -> None:
    """Check the book, and warn of columns that would change the losses but are not used."""
    check_book(table)
    remedies: dict[Concept, str] = {}
    if not columns.obligor:
        remedies[BORROWER_ID] = "Each row defaults alone. Pass --obligor {column}."
    if not columns.default_flag:
        remedies[DEFAULT_FLAG] = (
            "Those loans are simulated as if they performed. Pass --defaulted {column} or, if it is an outcome that "
            "came later, leave it out with `score --keep`."
        )
    if DRAWN.is_name(columns.ead):
        remedies |= dict.fromkeys((LIMIT, UNDRAWN), "Undrawn amounts lose nothing. Give --ead a column that has them.")
    empty_flags = [column for column in DEFAULT_FLAG.columns_in(table) if _flags_no_loan(table, column)]
    warn_of_unused_columns(table, remedies, used=[*columns.needs.numbers, *columns.needs.text, *empty_flags])


def _flags_no_loan(table: Table, column: str) -> bool:
    return not table.sum(partial(_count_flagged, column), Needs(text=[column]), "Checking loans")


def _count_flagged(column: str, chunk: Chunk) -> int:
    _, counts = chunk.label_counts(column)
    return sum(rows for label, rows in counts.items() if label.lower() not in _LABELS_FOR_NO)

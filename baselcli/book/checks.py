"""The checks that every book of loans gets, whichever command reads it: each loan once, and all in one currency."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.book.vocabulary import CURRENCY, LOAN_ID, REPORTING_DATE
from baselcli.errors import InputError, counted, listed, quoted
from baselcli.formulas.arrays import Array, Mask
from baselcli.formulas.numerics.hashing import mix
from baselcli.tables import (
    Chunk,
    KeyedTable,
    Needs,
    RepeatedRow,
    Table,
    first_repeated_row,
    group_by,
    hash_text,
    last_day,
)

_BYTES_PER_HASH = 24
_MAX_CURRENCIES_LISTED = 8


def check_book(table: Table, loan_id: str | None = None) -> None:
    """Warn if a loan has several rows, or if the amounts are in several currencies.

    `loan_id` is the column of the loan, if the user named one. Otherwise the vocabulary finds it, if there is one.
    """
    loan_id = loan_id or LOAN_ID.find(table)
    currency = CURRENCY.find(table)
    if loan_id and not pa.types.is_nested(table.stored_type(loan_id)):
        _check_each_loan_once(table, loan_id)
    if currency:
        check_one_currency(table, currency)


def check_one_currency(table: Table, column: str) -> None:
    """Warn if this column names more than one currency, because a command adds amounts as they stand."""
    currencies = table.sum(partial(_currencies, column), Needs(text=[column]), "Checking loans")
    if len(currencies) > 1:
        table.runtime.notices.warn(
            "several_currencies",
            f"{table.name}: column {quoted(column)} holds {listed(sorted(currencies), _MAX_CURRENCIES_LISTED)}, but "
            "amounts are added as they stand. Convert them to one currency with `prep convert --derive`, and leave "
            "that column out.",
        )


def _currencies(column: str, chunk: Chunk) -> set[str]:
    _, counts = chunk.label_counts(column)
    return set(sorted(label.upper() for label, rows in counts.items() if rows)[: _MAX_CURRENCIES_LISTED * 10])


def reporting_dates(table: Table) -> tuple[str, np.datetime64, np.datetime64] | None:
    """Return the column that holds the book's reporting date, with its first and last date, or None if none does.

    A month, a quarter or a year stands for its last day, as it does in --as-of.
    """
    for column in REPORTING_DATE.columns_in(table):
        try:
            dates = table.sum(partial(_first_and_last_date, column), Needs(text=[column]), "Checking loans")
        except InputError:
            continue  # A column such as `month` may hold something other than dates.
        if dates:
            return column, min(dates), max(dates)
    return None


def _first_and_last_date(column: str, chunk: Chunk) -> set[np.datetime64]:
    codes, dates = chunk.parsed_dates(column)
    days = [last_day(dates[code]) for code in np.unique(codes[codes >= 0])]
    return {min(days), max(days)} if days else set()


class _RepeatedLoans(NamedTuple):
    rows: int
    first_of_each_bucket: set[RepeatedRow]


def _check_each_loan_once(table: Table, column: str) -> None:
    if _are_surely_distinct(table, column):
        return
    with_id = table.where(partial(_has_id, column), Needs(text=[column]))
    loans = group_by(KeyedTable(with_id, column, _read_nothing, Needs()), label="Checking loans")
    repeats = loans.sum(_find_repeats, "Checking loans")
    if repeats.rows:
        first = min(repeats.first_of_each_bucket)
        table.runtime.notices.warn(
            "repeated_loans",
            f"{table.locate(first.position)}: {column} {quoted(first.key)} is also at "
            f"{table.locate(first.first_position)}. Loans repeat in {counted(repeats.rows, 'row')}, and every row is "
            "counted. Keep one row for each loan, of one date.",
        )


def _are_surely_distinct(table: Table, column: str) -> bool:
    """Try the quick way, which sorts a hash of each identifier in memory."""
    if not table.runtime.holds(_BYTES_PER_HASH * table.estimated_rows):
        return False
    [hashes] = table.gather(partial(_hashes, column), Needs(text=[column]), "Checking loans")
    hashes.sort()
    return not (hashes[1:] == hashes[:-1]).any()


def _hashes(column: str, chunk: Chunk) -> list[Array]:
    stored = chunk.raw(column)
    if pa.types.is_integer(stored.type):
        return [mix(stored.drop_null().to_numpy())]
    return [hash_text(chunk.identifiers(column).drop_null())]


def _has_id(column: str, chunk: Chunk) -> Mask:
    return chunk.identifiers(column).is_valid().to_numpy(zero_copy_only=False)


def _read_nothing(chunk: Chunk) -> dict[str, Array]:
    return {}


def _find_repeats(rows: pa.RecordBatch) -> _RepeatedLoans:
    first = first_repeated_row(rows, ["id"])
    return _RepeatedLoans(len(rows) - len(rows["id"].unique()), {first} if first else set())

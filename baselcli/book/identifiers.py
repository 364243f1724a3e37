"""Columns that identify a loan or a borrower, and whether their values repeat."""

import re
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.book.vocabulary import BORROWER_ID, LOAN_ID, Concept
from baselcli.errors import InputError
from baselcli.formulas.arrays import Array
from baselcli.formulas.numerics.hashing import mix
from baselcli.tables import Chunk, Needs, Table, hash_text

_APPLICATION_ID = Concept(
    "the application's identifier",
    tuple(f"application_{ending}" for ending in ("id", "identifier", "no", "nr", "nbr", "num", "number", "key", "ref")),
)
_ACCOUNT_IDS = (LOAN_ID, BORROWER_ID, _APPLICATION_ID)
_BARE_NOUNS = Concept(
    "either an identifier or a type, as `borrower` may hold numbers or the words sme and corporate",
    tuple(name for concept in _ACCOUNT_IDS for name in concept.names if "_" not in name and name != "id"),
)
_ANY_IDENTIFIER = re.compile(r"(?i:(.*[\W_])?(id|uuid|guid)|id[\W_].*|unnamed: 0)|.*[a-z](Id|ID)")
"""These names are those of an identifier of anything, such as `branch_id`."""
_MAX_CATEGORIES = 20
_MIN_ROWS_PER_CATEGORY = 5
_MAX_SAMPLED_ACCOUNTS = 1 << 16
_MIN_SHARE_OF_REPEATS = 0.01


def looks_like_identifier(column: str, table: Table | None = None) -> bool:
    """Say whether a column identifies something, by a name such as `loan_id` or `CustomerNo`.

    A bare noun such as `borrower` is judged by its values, if the `table` is given: fractions, or a few categories, are
    no identifiers. Without the table, only a noun for the loan counts.
    """
    if not _BARE_NOUNS.is_name(column):
        return _names_an_account(column) or bool(_ANY_IDENTIFIER.fullmatch(column))
    if table is None:
        return LOAN_ID.is_name(column)
    if _is_nested(table, column):
        return False
    return not _sample_of(table, column).are_few_categories and not _holds_fractions(table, column)


def repeated_accounts(table: Table) -> str | None:
    """Return the first column that identifies accounts or borrowers, and in which at least 1% of the rows repeat."""
    for column in filter(_names_an_account, table.columns):
        if _is_nested(table, column):
            continue
        if _sample_of(table, column).has_many_repeats and looks_like_identifier(column, table):
            return column
    return None


def _names_an_account(column: str) -> bool:
    return any(concept.is_name(column) for concept in _ACCOUNT_IDS)


def _is_nested(table: Table, column: str) -> bool:
    return bool(pa.types.is_nested(table.stored_type(column)))


def _holds_fractions(table: Table, column: str) -> bool:
    if table.kinds([column])[column] != "number":
        return False
    try:
        return bool(table.sum(partial(_count_fractions, column), Needs([column]), "Checking accounts"))
    except InputError:
        return False  # Some cells are text, or too long for a number.


def _count_fractions(column: str, chunk: Chunk) -> int:
    return int(np.count_nonzero(chunk.numbers(column) % 1 > 0))


class _AccountSample(NamedTuple):
    """The accounts with the lowest hashes, and the number of rows of each. The order of the rows does not affect it."""

    hashes: Array
    row_counts: Array

    @property
    def has_many_repeats(self) -> bool:
        accounts = len(self.hashes)
        rows = self.row_counts.sum()
        return accounts > 1 and rows - accounts >= _MIN_SHARE_OF_REPEATS * rows

    @property
    def are_few_categories(self) -> bool:
        return len(self.hashes) <= min(_MAX_CATEGORIES, self.row_counts.sum() / _MIN_ROWS_PER_CATEGORY)


def _sample_of(table: Table, column: str) -> _AccountSample:
    return table.sum(partial(_sample_accounts, column), Needs(text=[column]), "Checking accounts", _merge_samples)


def _sample_accounts(column: str, chunk: Chunk) -> _AccountSample:
    stored = chunk.raw(column)
    if pa.types.is_integer(stored.type):
        hashes = mix(stored.drop_null().to_numpy())
    else:
        hashes = hash_text(chunk.identifiers(column).drop_null())
    distinct, row_counts = np.unique(hashes, return_counts=True)
    return _AccountSample(distinct[:_MAX_SAMPLED_ACCOUNTS], row_counts[:_MAX_SAMPLED_ACCOUNTS])


def _merge_samples(first: _AccountSample, second: _AccountSample) -> _AccountSample:
    distinct, places = np.unique(np.concatenate([first.hashes, second.hashes]), return_inverse=True)
    row_counts = np.bincount(places, np.concatenate([first.row_counts, second.row_counts]))
    return _AccountSample(distinct[:_MAX_SAMPLED_ACCOUNTS], row_counts[:_MAX_SAMPLED_ACCOUNTS])

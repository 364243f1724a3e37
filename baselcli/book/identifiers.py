"""Columns that identify a loan or a borrower, and whether their values repeat."""

import re
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array
from baselcli.formulas.numerics.hashing import mix
from baselcli.tables import Chunk, Needs, Table, hash_text

_IDENTIFIER = re.compile(
    r"(?i:(.*[\W_])?(id|uuid|guid)|id[\W_].*|(account|acct|loan|contract|customer|client|obligor|facility|application)"
    r"[\W_]?(id|no\.?|nr|nbr|num|number|key|ref)|account|acct|unnamed: 0)|.*[a-z](Id|ID)"
)
_ACCOUNT = r"(account|acct|loan|contract|customer|client|obligor|borrower|facility|application)"
_ACCOUNT_IDENTIFIER = re.compile(
    rf"id|account|acct|id[\W_]?{_ACCOUNT}|{_ACCOUNT}[\W_]?(id|identifier|no\.?|nr|nbr|num|number|key|ref)",
    re.IGNORECASE,
)
_MAX_SAMPLED_ACCOUNTS = 1 << 16
_MIN_SHARE_OF_REPEATS = 0.01


def looks_like_identifier(column: str) -> bool:
    """Say whether a column's name is that of an identifier, such as `loan_id` or `CustomerNo`."""
    return bool(_IDENTIFIER.fullmatch(column))


def repeated_accounts(table: Table) -> str | None:
    """Return the first column that by its name identifies accounts, and in which at least 1% of the rows repeat."""
    for column in table.columns:
        if _ACCOUNT_IDENTIFIER.fullmatch(column) and not pa.types.is_nested(table.stored_type(column)):
            task = partial(_sample_accounts, column)
            sample = table.sum(task, Needs(text=[column]), "Checking accounts", _merge_samples)
            if sample.has_many_repeats:
                return column
    return None


class _AccountSample(NamedTuple):
    """The accounts with the lowest hashes, and the number of rows of each. The order of the rows does not affect it."""

    hashes: Array
    row_counts: Array

    @property
    def has_many_repeats(self) -> bool:
        accounts = len(self.hashes)
        rows = self.row_counts.sum()
        return accounts > 1 and rows - accounts >= _MIN_SHARE_OF_REPEATS * rows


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

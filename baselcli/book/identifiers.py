"""Columns that identify a loan or a borrower, and whether their values repeat."""

import re
from functools import partial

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
_SAMPLED_ACCOUNTS = 1 << 16
_MATERIAL_REPEATS = 0.01


def looks_like_identifier(column: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(column))


def _lowest(hashes: Array, rows: Array) -> tuple[Array, Array]:
    """The lowest distinct hashes, with their rows: a sample of the accounts that does not depend on row order."""
    distinct, positions = np.unique(hashes, return_inverse=True)
    return distinct[:_SAMPLED_ACCOUNTS], np.bincount(positions, rows)[:_SAMPLED_ACCOUNTS]


def _sampled_accounts(column: str, chunk: Chunk) -> tuple[Array, Array]:
    stored = chunk.raw(column)
    if pa.types.is_integer(stored.type):
        hashes = mix(stored.drop_null().to_numpy())
    else:
        hashes = hash_text(chunk.identifiers(column).drop_null())
    distinct, rows = np.unique(hashes, return_counts=True)
    return distinct[:_SAMPLED_ACCOUNTS], rows[:_SAMPLED_ACCOUNTS]


def _merge_samples(first: tuple[Array, Array], second: tuple[Array, Array]) -> tuple[Array, Array]:
    return _lowest(np.concatenate([first[0], second[0]]), np.concatenate([first[1], second[1]]))


def repeated_accounts(table: Table) -> str | None:
    """The first column that by its name identifies accounts, and in which at least 1% of the rows are repeats."""
    for column in table.columns:
        if _ACCOUNT_IDENTIFIER.fullmatch(column) and not pa.types.is_nested(table.stored_type(column)):
            task = partial(_sampled_accounts, column)
            accounts, rows = table.sum(task, Needs(text=[column]), "Checking accounts", _merge_samples)
            if len(accounts) > 1 and rows.sum() - len(accounts) >= _MATERIAL_REPEATS * rows.sum():
                return column
    return None

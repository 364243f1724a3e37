"""Finding out cheaply whether a loan or a borrower has several rows, in a table of any size."""

from functools import partial

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array
from baselcli.formulas.numerics.hashing import mix
from baselcli.tables import Chunk, Needs, Table, hash_text

_MAX_ROWS_COMPARED = 2_000_000


def count_repeats(table: Table, id_column: str, time_column: str | None = None) -> int:
    """Return the number of rows with the identifier, and the time if it is given, of an earlier row.

    A large table is checked on all the rows of a random part of the identifiers, so there the count is a lower bound.
    """
    if pa.types.is_nested(table.stored_type(id_column)):
        return 0
    one_in = 1 + int(table.estimated_rows) // _MAX_ROWS_COMPARED
    task = partial(_sampled_hashes, id_column, time_column, one_in)
    [hashes] = table.gather(task, Needs(text=[id_column, time_column]), "Looking for repeats")
    hashes.sort()
    return int(np.count_nonzero(hashes[1:] == hashes[:-1]))


def _sampled_hashes(id_column: str, time_column: str | None, one_in: int, chunk: Chunk) -> list[Array]:
    hashes = _hashes(id_column, chunk)
    is_compared = (hashes != 0) & (hashes % np.uint64(one_in) == 0)
    hashes = hashes[is_compared]
    if time_column:
        hashes = mix(hashes) ^ _hashes(time_column, chunk)[is_compared]
    return [hashes]


def _hashes(column: str, chunk: Chunk) -> Array:
    """Return a hash of each cell, which is 0 for a blank. Integers and repeated cells are not turned into text."""
    if encoded := chunk.distinct(column):
        distinct, cells = encoded
        return distinct.spread(_hashes(column, cells))
    stored = chunk.raw(column)
    if pa.types.is_integer(stored.type):
        hashes = mix(stored.fill_null(0).to_numpy()) | np.uint64(1 << 63)
        return hashes * stored.is_valid().to_numpy(zero_copy_only=False)
    texts = chunk.identifiers(column)
    return hash_text(texts) * texts.is_valid().to_numpy(zero_copy_only=False)

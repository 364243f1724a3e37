"""Dealing rows into buckets in the spill store, so that each bucket can be handled alone and in memory."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Integers
from baselcli.formulas.numerics.hashing import hash_words, mix
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.distinct import string_bytes
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.execution.spill_store import SpillStore
from baselcli.tables.formats.partition import single_batch
from baselcli.tables.table import Table

MAX_BUCKETS = 4096
_MAX_BUCKET_BYTES = 96 << 20
"""A bucket that takes more working memory than this outgrows the processor's cache, and is slower."""
_MIN_BUCKET_BYTES = 8 << 20
"""A bucket is not split below this size merely to keep workers busy."""
_CODE = "\0code"
Route = Callable[[Chunk], tuple[pa.RecordBatch, Integers]]
"""A route gives the rows to pass on, with the same schema from every chunk, and the bucket of each row."""


@dataclass(frozen=True)
class Bucket:
    """A picklable pointer to the rows that all the chunks of a table sent to one bucket."""

    number: int
    spills: Sequence[str | pa.RecordBatch]
    """For each chunk, this has its rows in the order of their buckets, or the path of the file that has them."""
    spans: Integers
    """This array of shape (spills, 2) says where the bucket starts and ends in each spill, in rows or in bytes."""
    schema: pa.Schema

    @property
    def is_empty(self) -> bool:
        return bool((self.spans[:, 0] == self.spans[:, 1]).all())

    def pieces(self) -> list[pa.RecordBatch]:
        """Return a batch from each chunk that had rows for this bucket."""
        spans = zip(self.spills, self.spans.tolist(), strict=True)
        return [self._piece(spill, start, end) for spill, (start, end) in spans if end > start]

    def _piece(self, spill: str | pa.RecordBatch, start: int, end: int) -> pa.RecordBatch:
        if not isinstance(spill, str):
            return spill.slice(start, end - start)
        with pa.OSFile(spill) as file:
            file.seek(start)
            return pa.ipc.read_record_batch(file.read_buffer(end - start), self.schema)

    def read(self) -> pa.Table:
        """Return the bucket's rows, in the table's order."""
        return pa.Table.from_batches(self.pieces(), self.schema)


class KeyedRows(NamedTuple):
    """Rows to be grouped by key. Row i has the key `keys[codes[i]]`: text or a whole number, and never null."""

    keys: pa.Array
    codes: Integers
    rows: pa.RecordBatch


@dataclass(frozen=True)
class KeyedBucket:
    """All the rows of some keys. A key travels once for each chunk, and not once for each row."""

    keys: Bucket
    rows: Bucket

    def read(self) -> pa.Table:
        """Return the rows in the table's order. Their column `id` is a dictionary of the distinct keys."""
        key_pieces = self.keys.pieces()
        row_pieces = self.rows.pieces()
        encoded = single_batch(pa.Table.from_batches(key_pieces, self.keys.schema))[0].dictionary_encode()
        # The split ends with an empty part, which gives the codes their type even if there are no pieces.
        *key_codes, empty = np.split(encoded.indices.to_numpy(), np.cumsum([len(piece) for piece in key_pieces]))
        row_codes = [codes.take(piece[_CODE].to_numpy()) for codes, piece in zip(key_codes, row_pieces, strict=False)]
        ids = pa.DictionaryArray.from_arrays(np.concatenate([empty, *row_codes]), encoded.dictionary, safe=False)
        return pa.Table.from_batches(row_pieces, self.rows.schema).drop_columns(_CODE).append_column("id", ids)


def bucket_count(runtime: Runtime, working_bytes: float) -> int:
    """Return enough buckets to keep every worker busy, and each task's share of `working_bytes` within its budget."""
    for_memory = working_bytes / min(runtime.task_memory, _MAX_BUCKET_BYTES)
    for_workers = min(runtime.executor.workers, working_bytes / _MIN_BUCKET_BYTES)
    return min(MAX_BUCKETS, math.ceil(max(1, for_memory, for_workers)))


class _Spilled(NamedTuple):
    """One chunk's rows in the order of their buckets, or their file, with the offsets between the buckets."""

    content: str | pa.RecordBatch
    offsets: Integers
    schema: pa.Schema


def _spill_batch(batch: pa.RecordBatch, buckets: Integers, count: int, spill_store: SpillStore) -> _Spilled:
    """Sort rows by bucket, and leave them in memory or in a scratch file."""
    buckets = buckets.astype(np.uint8 if count <= 256 else np.uint16, copy=False)
    order = np.argsort(buckets, kind="stable")
    starts = np.searchsorted(buckets, np.arange(count, dtype=buckets.dtype), sorter=order)
    batch = pc.take(batch, order, boundscheck=False)
    bounds = np.append(starts, len(batch))
    if spill_store.holds(batch):
        return _Spilled(batch, bounds, batch.schema)
    path = spill_store.new_path()
    offsets = [0]
    with open(path, "wb") as file:
        for start, end in pairwise(bounds.tolist()):
            size = file.write(batch[start:end].serialize()) if end > start else 0
            offsets.append(offsets[-1] + size)
    return _Spilled(path, np.array(offsets), batch.schema)


def _buckets(spills: Sequence[_Spilled], count: int) -> list[Bucket]:
    contents = [spill.content for spill in spills]
    bounds = np.stack([spill.offsets for spill in spills])
    return [Bucket(number, contents, bounds[:, number : number + 2], spills[0].schema) for number in range(count)]


def _spill_chunk(route: Route, count: int, spill_store: SpillStore, chunk: Chunk) -> _Spilled:
    return _spill_batch(*route(chunk), count, spill_store)


def shuffle(table: Table, route: Route, needs: Needs, count: int, label: str = "Grouping rows") -> list[Bucket]:
    """Deal the rows into `count` buckets, to be passed to `Runtime.map`. No routed column may be a dictionary."""
    return _buckets(table.map(partial(_spill_chunk, route, count, table.runtime.spill_store), needs, label), count)


def buckets_of(keys: pa.Array, count: int) -> Array:
    """Return the bucket of each key, which is the same in every chunk and table."""
    hashes = mix(keys.to_numpy()) if pa.types.is_integer(keys.type) else hash_words(*string_bytes(keys))
    return (hashes % np.uint64(count)).astype(np.uint16)


def _spill_keyed(
    route: Callable[[Chunk], KeyedRows], count: int, spill_store: SpillStore, chunk: Chunk
) -> tuple[_Spilled, _Spilled]:
    """Spill a chunk's keys and its rows apart. A row notes its key's place among the chunk's keys of that bucket."""
    keys, codes, rows = route(chunk)
    buckets = buckets_of(keys, count)
    order = np.argsort(buckets, kind="stable")
    sizes = np.bincount(buckets, minlength=count)
    place_in_bucket = np.empty(len(keys), np.int32)
    place_in_bucket[order] = np.arange(len(keys)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    rows = rows.append_column(_CODE, pa.array(place_in_bucket.take(codes)))
    return (
        _spill_batch(pa.record_batch({"id": keys}), buckets, count, spill_store),
        _spill_batch(rows, buckets.take(codes), count, spill_store),
    )


def shuffle_by_key(
    table: Table, route: Callable[[Chunk], KeyedRows], needs: Needs, count: int, label: str = "Grouping rows"
) -> list[KeyedBucket]:
    """Deal the rows into buckets by key. This is faster than `shuffle` where a key has many rows in a chunk."""
    spills = table.map(partial(_spill_keyed, route, count, table.runtime.spill_store), needs, label)
    key_spills, row_spills = zip(*spills, strict=True)
    keys = _buckets(key_spills, count)
    rows = _buckets(row_spills, count)
    return [KeyedBucket(*pair) for pair in zip(keys, rows, strict=True)]

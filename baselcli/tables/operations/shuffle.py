"""Regrouping rows into buckets on the shelf, so that each bucket can be handled alone and in memory."""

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
_LARGEST_BUCKET = 96 << 20
"""In working bytes. A larger one outgrows the processor's cache, and is slower."""
_CODE = "\0code"
Route = Callable[[Chunk], tuple[pa.RecordBatch, Integers]]
"""Gives the rows to pass on, with the same schema from every chunk, and the bucket of each."""


@dataclass(frozen=True)
class Bucket:
    number: int
    spills: Sequence[str | pa.RecordBatch]
    """Each chunk's rows in the order of their buckets, or the file that has them."""
    spans: Integers
    """(spills, 2): where this bucket starts and ends in each, in rows or in bytes."""
    schema: pa.Schema

    @property
    def is_empty(self) -> bool:
        return bool((self.spans[:, 0] == self.spans[:, 1]).all())

    def pieces(self) -> list[pa.RecordBatch]:
        """One from each chunk that had rows for this bucket."""
        spans = zip(self.spills, self.spans.tolist(), strict=True)
        return [self._piece(spill, start, end) for spill, (start, end) in spans if end > start]

    def _piece(self, spill: str | pa.RecordBatch, start: int, end: int) -> pa.RecordBatch:
        if not isinstance(spill, str):
            return spill.slice(start, end - start)
        with pa.OSFile(spill) as file:
            file.seek(start)
            return pa.ipc.read_record_batch(file.read_buffer(end - start), self.schema)

    def read(self) -> pa.Table:
        """The bucket's rows, in the table's order."""
        return pa.Table.from_batches(self.pieces(), self.schema)


class Keyed(NamedTuple):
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
        """The rows in the table's order. Their column `id` is a dictionary of the distinct keys."""
        keys, rows = self.keys.pieces(), self.rows.pieces()
        encoded = single_batch(pa.Table.from_batches(keys, self.keys.schema))[0].dictionary_encode()
        numbers = np.split(encoded.indices.to_numpy(), np.cumsum([len(piece) for piece in keys]))
        codes = [each.take(piece[_CODE].to_numpy()) for each, piece in zip(numbers, rows, strict=False)]
        ids = pa.DictionaryArray.from_arrays(np.concatenate([numbers[-1], *codes]), encoded.dictionary, safe=False)
        return pa.Table.from_batches(rows, self.rows.schema).drop_columns(_CODE).append_column("id", ids)


def bucket_count(runtime: Runtime, working_bytes: float) -> int:
    """Enough buckets to keep every worker busy, and each task's share of `working_bytes` within its budget."""
    by_memory = working_bytes / min(runtime.task_memory, _LARGEST_BUCKET)
    return min(MAX_BUCKETS, math.ceil(max(1, by_memory, min(runtime.executor.workers, working_bytes / (8 << 20)))))


class _Spilled(NamedTuple):
    content: str | pa.RecordBatch
    offsets: Integers
    schema: pa.Schema


def _spilled(batch: pa.RecordBatch, buckets: Integers, count: int, shelf: SpillStore) -> _Spilled:
    buckets = buckets.astype(np.uint8 if count <= 256 else np.uint16, copy=False)
    order = np.argsort(buckets, kind="stable")
    starts = np.searchsorted(buckets, np.arange(count, dtype=buckets.dtype), sorter=order)
    batch, bounds = pc.take(batch, order, boundscheck=False), np.append(starts, len(batch))
    if shelf.holds(batch):
        return _Spilled(batch, bounds, batch.schema)
    path, offsets = shelf.new_path(), [0]
    with open(path, "wb") as file:
        for start, end in pairwise(bounds.tolist()):
            offsets.append(offsets[-1] + (file.write(batch[start:end].serialize()) if end > start else 0))
    return _Spilled(path, np.array(offsets), batch.schema)


def _buckets(spills: Sequence[_Spilled], count: int) -> list[Bucket]:
    contents, bounds = [each.content for each in spills], np.stack([each.offsets for each in spills])
    return [Bucket(number, contents, bounds[:, number : number + 2], spills[0].schema) for number in range(count)]


def _spill(route: Route, count: int, shelf: SpillStore, chunk: Chunk) -> _Spilled:
    return _spilled(*route(chunk), count, shelf)


def shuffle(table: Table, route: Route, needs: Needs, count: int, label: str = "Grouping rows") -> list[Bucket]:
    """`count` buckets, to be passed to `Runtime.map`. The routed columns cannot be dictionary arrays."""
    return _buckets(table.map(partial(_spill, route, count, table.runtime.shelf), needs, label), count)


def buckets_of(keys: pa.Array, count: int) -> Array:
    """A key's bucket is the same in every chunk and table."""
    hashes = mix(keys.to_numpy()) if pa.types.is_integer(keys.type) else hash_words(*string_bytes(keys))
    return (hashes % np.uint64(count)).astype(np.uint16)


def _spill_keyed(
    route: Callable[[Chunk], Keyed], count: int, shelf: SpillStore, chunk: Chunk
) -> tuple[_Spilled, _Spilled]:
    keys, codes, rows = route(chunk)
    buckets = buckets_of(keys, count)
    order, sizes = np.argsort(buckets, kind="stable"), np.bincount(buckets, minlength=count)
    place_in_bucket = np.empty(len(keys), np.int32)
    place_in_bucket[order] = np.arange(len(keys)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    rows = rows.append_column(_CODE, pa.array(place_in_bucket.take(codes)))
    return (
        _spilled(pa.record_batch({"id": keys}), buckets, count, shelf),
        _spilled(rows, buckets.take(codes), count, shelf),
    )


def shuffle_by_key(
    table: Table, route: Callable[[Chunk], Keyed], needs: Needs, count: int, label: str = "Grouping rows"
) -> list[KeyedBucket]:
    spills = table.map(partial(_spill_keyed, route, count, table.runtime.shelf), needs, label)
    keys, rows = (_buckets(each, count) for each in zip(*spills, strict=True))
    return [KeyedBucket(*pair) for pair in zip(keys, rows, strict=True)]

"""Regrouping rows into buckets on the shelf, so that each bucket can be handled alone and in memory."""

import math
import mmap
import os
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.formulas.numerics.hashing import hash_words, mix
from baselcli.tables.cells.chunk import POSITION_BITS, Chunk, Needs
from baselcli.tables.cells.distinct import string_bytes
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.execution.shelf import Shelf
from baselcli.tables.formats.partition import single_batch
from baselcli.tables.table import Table

MAX_BUCKETS = 4096
_LARGEST_BUCKET = 96 << 20
"""In working bytes. A larger one outgrows the processor's cache, and is slower."""
_MERGED_BYTES = 8 << 20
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


def _spilled(batch: pa.RecordBatch, buckets: Integers, count: int, shelf: Shelf) -> _Spilled:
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


def _spill(route: Route, count: int, shelf: Shelf, chunk: Chunk) -> _Spilled:
    return _spilled(*route(chunk), count, shelf)


def shuffle(table: Table, route: Route, needs: Needs, count: int, label: str = "Grouping rows") -> list[Bucket]:
    """`count` buckets, to be passed to `Runtime.map`. The routed columns cannot be dictionary arrays."""
    return _buckets(table.map(partial(_spill, route, count, table.runtime.shelf), needs, label), count)


def buckets_of(keys: pa.Array, count: int) -> Array:
    """A key's bucket is the same in every chunk and table."""
    hashes = mix(keys.to_numpy()) if pa.types.is_integer(keys.type) else hash_words(*string_bytes(keys))
    return (hashes % np.uint64(count)).astype(np.uint16)


def _spill_keyed(route: Callable[[Chunk], Keyed], count: int, shelf: Shelf, chunk: Chunk) -> tuple[_Spilled, _Spilled]:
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


def _write_words(folder: Path, columns: Sequence[Array]) -> str:
    """The number of rows, and then each column of 8-byte values, in the order of the first."""
    order, path = np.argsort(columns[0]), str(folder / uuid.uuid4().hex)
    with open(path, "wb") as file:
        file.write(np.array([len(order)], np.int64).data)
        for column in columns:
            file.write(np.ascontiguousarray(column[order]).data)
    return path


def _stored(files: Sequence[str]) -> Iterator[Array]:
    """Each file as (1 + width, rows) words: the positions in order, and then the bits of each value."""
    for path in files:
        with open(path, "rb") as file:
            words = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.int64)
        if rows := words[0]:
            yield words[1:].reshape(-1, rows)


def _merged(files: list[str]) -> list[str]:
    """The parts are copied, as each mapping holds a file open."""
    parts = [each.copy() for each in _stored(files)] if len(files) > 1 else []
    return [_write_words(Path(files[0]).parent, list(np.hstack(parts)))] if parts else files[:1]


class Verdicts:
    """The way back: what each bucket found out about some rows, for a later pass over the table in its own order."""

    def __init__(self, files: Sequence[str]) -> None:
        """Every chunk looks into every file, so small ones are merged."""
        groups: list[list[str]] = []
        room = 0
        for path in files:
            if (size := os.path.getsize(path)) > room:
                groups.append([])
                room = _MERGED_BYTES
            groups[-1].append(path)
            room -= size
        self.files = [path for group in groups for path in _merged(group)]

    @staticmethod
    def write(folder: Path, positions: Integers, values: Sequence[Array]) -> str:
        """One bucket's file. `positions` are those of `Chunk.positions`; each of `values` is as long."""
        return _write_words(folder, [positions.astype(np.int64), *(each.astype(float) for each in values)])

    def _in(self, chunk: Chunk) -> Iterator[tuple[Integers, Floats]]:
        """From each file, some rows of the chunk and their values."""
        if not len(chunk):
            return
        first = chunk.first_position
        last = first + (len(chunk) - 1 if chunk.kept is None else chunk.kept[-1])
        for stored in _stored(self.files):
            start, end = stored[0].searchsorted([first, last + 1])
            rows, values = stored[0, start:end] - first, stored[1:, start:end].view(float)
            if chunk.kept is not None:
                places = chunk.kept.searchsorted(rows)
                is_kept = chunk.kept[places] == rows
                rows, values = places[is_kept], values[:, is_kept]
            yield rows, values

    def has(self, chunk: Chunk) -> Mask:
        found = np.zeros(len(chunk), bool)
        for rows, _ in self._in(chunk):
            found[rows] = True
        return found

    def read(self, chunk: Chunk, width: int) -> tuple[Mask, Floats]:
        """Which rows of the chunk have a verdict, and the (width, rows) values, NaN for the others."""
        found, values = np.zeros(len(chunk), bool), np.full((width, len(chunk)), np.nan)
        for rows, own_values in self._in(chunk):
            found[rows], values[:, rows] = True, own_values
        return found, values

    def rows_of(self, table: Table) -> Table:
        """A view of the rows that have a verdict. Of each partition, nothing after the last of them is read."""
        last_rows: dict[int, int] = {}
        for stored in _stored(self.files):
            positions = stored[0]
            for position in positions[np.diff(positions >> POSITION_BITS, append=-1) != 0].tolist():
                partition, row = divmod(position, 1 << POSITION_BITS)
                last_rows[partition] = max(row, last_rows.get(partition, 0))
        return table.where(self.has, Needs(), last_rows)

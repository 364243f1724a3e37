"""Adding to each row of a table the row of another that has its key, in bounded memory.

A small look-up table is searched from every chunk. With a large one, the keys of both tables are shuffled, each bucket
is matched alone, and the matches wait in scratch files in the order of the first table's rows.

Keys match as text. Where a key column holds dates, a row without a match is tried again by their meaning, so that
`2008 Q1` finds `2008Q1`.
"""

import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Integers, Mask
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.column_types import fits_format
from baselcli.tables.cells.dates import UnknownDayOrder, readings, time_of_day
from baselcli.tables.cells.parsing import moment_of
from baselcli.tables.formats.partition import single_batch
from baselcli.tables.operations.shuffle import Bucket, bucket_count, buckets_of, shuffle
from baselcli.tables.table import Table

Content = Callable[[Chunk], pa.RecordBatch]
NO_MATCH = -1
_KEY, _KEY_BY_MEANING, _POSITION, _BETWEEN_PARTS = "\0key", "\0key by meaning", "\0position", "\x1f"
_SMALL_ROWS = 1 << 16
_WORKING_BYTES_A_KEY, _WORKING_BYTES_A_CELL = 150, 50


@dataclass(frozen=True)
class _Key:
    columns: Sequence[str]
    is_dated: Sequence[bool]

    def read(self, chunk: Chunk) -> dict[str, pa.Array]:
        """Null where any part is missing."""
        parts = [chunk.identifiers(column) for column in self.columns]
        keys = {_KEY: _joined(parts)}
        if any(self.is_dated):
            for place in np.flatnonzero(self.is_dated).tolist():
                parts[place] = _dates_by_meaning(chunk, self.columns[place])
            keys[_KEY_BY_MEANING] = _joined(parts)
        return keys

    def buckets(self, chunk: Chunk, count: int) -> Integers:
        """By the columns without dates, which are spelt alike in both tables."""
        undated = [column for column, is_dated in zip(self.columns, self.is_dated, strict=True) if not is_dated]
        if not undated:
            return np.zeros(len(chunk), np.intp)
        return buckets_of(_joined([chunk.identifiers(column) for column in undated]).fill_null(""), count)


def _joined(parts: Sequence[pa.Array]) -> pa.Array:
    return parts[0] if len(parts) == 1 else pc.binary_join_element_wise(*parts, _BETWEEN_PARTS)


def _dates_by_meaning(chunk: Chunk, column: str) -> pa.Array:
    def spelt(cell: str) -> str:
        with suppress(UnknownDayOrder):
            if moment := moment_of(cell, column, chunk.conventions):
                return f"{moment.grain} {moment.start} {time_of_day(cell)}"
        return cell

    labels = chunk.labels(column)
    return pa.array(map(spelt, labels.values), pa.string()).take(pa.array(labels.codes, mask=labels.codes < 0))


def _columns_without_dates(columns: Sequence[str], chunk: Chunk) -> set[str]:
    """Four digits are more often an account than a year, and a year has one spelling anyway."""

    def is_date(cell: str) -> bool:
        return len(cell) > 4 and (any(readings(cell)) or fits_format(cell, chunk.conventions.reading.date_format))

    def holds_dates(cells: pa.Array) -> bool:
        return all(is_date(cell.as_py()) for cell in cells[:1]) and all(map(is_date, cells.unique().to_pylist()))

    return {column for column in columns if not holds_dates(chunk.identifiers(column).drop_null())}


def _entries(key: _Key, content: Content | None, chunk: Chunk) -> pa.RecordBatch:
    columns = key.read(chunk) | {_POSITION: pa.array(chunk.positions)}
    if content:
        batch = content(chunk)
        columns |= dict(zip(batch.schema.names, batch.columns, strict=True))
    return pa.record_batch(columns)


def _route(key: _Key, content: Content | None, count: int, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
    entries = _entries(key, content, chunk)
    has_key = np.asarray(entries[_KEY].is_valid())
    return entries.filter(has_key), key.buckets(chunk, count)[has_key]


def first_places(keys: pa.Array, among: pa.Array) -> Integers:
    """Where each key first stands in `among`, or NO_MATCH. A null matches nothing."""
    return pc.index_in(keys, among, skip_nulls=True).fill_null(NO_MATCH).to_numpy().astype(np.intp)


def _is_repeated(keys: pa.Array) -> Mask:
    """For each place, and then for NO_MATCH: whether its key comes again further on."""
    first = first_places(keys, keys)
    marks = np.zeros(len(keys) + 1, bool)
    marks[first[(first != np.arange(len(keys))) & (first != NO_MATCH)]] = True
    return marks


class _Doubled(NamedTuple):
    """A row whose key would match twice."""

    position: int
    key: str

    def refuse(self, place: str, other: str) -> NoReturn:
        raise InputError(
            f"{place}: the key {quoted(self.key.replace(_BETWEEN_PARTS, ', '))} is in {other} more than once, "
            "so the join would multiply rows. Remove the duplicates there."
        )


def _match(rows: pa.RecordBatch, entries: pa.RecordBatch) -> tuple[Integers, _Doubled | None]:
    """Each row's place among the entries, and the first row that has two."""
    places = first_places(rows[_KEY], entries[_KEY])
    is_doubled = _is_repeated(entries[_KEY])[places]
    if _KEY_BY_MEANING in rows.schema.names and (unmatched := places == NO_MATCH).any():
        places[unmatched] = first_places(rows[_KEY_BY_MEANING].filter(unmatched), entries[_KEY_BY_MEANING])
        is_doubled[unmatched] = _is_repeated(entries[_KEY_BY_MEANING])[places[unmatched]]
    if not is_doubled.any():
        return places, None
    row = int(np.argmax(is_doubled))
    return places, _Doubled(rows[_POSITION][row].as_py(), rows[_KEY][row].as_py())


def _content_of(entries: pa.RecordBatch) -> pa.RecordBatch:
    return entries.drop_columns([name for name in (_KEY, _KEY_BY_MEANING) if name in entries.schema.names])


def _store(batch: pa.RecordBatch, folder: Path) -> str:
    path = str(folder / uuid.uuid4().hex)
    with open(path, "wb") as file, pa.ipc.new_file(file, batch.schema) as writer:
        writer.write(batch)
    return path


def _mapped(path: str) -> pa.RecordBatch:
    return pa.ipc.open_file(pa.memory_map(path)).get_batch(0)


class Matches(NamedTuple):
    """For each row of a chunk: whether it has a match, and that row's content, which is null where it has none."""

    found: Mask
    content: pa.RecordBatch

    @classmethod
    def of(cls, content: pa.RecordBatch, places: Integers) -> "Matches":
        return cls(places != NO_MATCH, content.take(pa.array(places, mask=places == NO_MATCH)))


@dataclass(frozen=True)
class _SmallJoin:
    key: _Key
    other: str
    entries_file: str

    @property
    def needs(self) -> Needs:
        return Needs(text=self.key.columns)

    def matches(self, chunk: Chunk) -> Matches:
        entries = _mapped(self.entries_file)
        places, doubled = _match(_entries(self.key, None, chunk), entries)
        if doubled:
            doubled.refuse(chunk.locate(int(np.searchsorted(chunk.positions, doubled.position))), self.other)
        return Matches.of(_content_of(entries), places)


@dataclass(frozen=True)
class _LargeJoin:
    files: Sequence[str]
    """Each holds one bucket's matches, by the position of the row that they belong to."""

    @property
    def needs(self) -> Needs:
        return Needs()

    def matches(self, chunk: Chunk) -> Matches:
        positions, pieces = chunk.positions, []
        bounds = [positions[0], positions[-1] + 1] if len(chunk) else [0, 0]
        for path in self.files:
            stored = _mapped(path)
            start, end = np.searchsorted(stored[_POSITION].to_numpy(), bounds)
            pieces.append(stored.take(np.arange(start, end)))  # A copy, so that the file is let go.
        content = single_batch(pa.Table.from_batches(pieces))
        return Matches.of(content, first_places(pa.array(positions), content[_POSITION]))


Join = _SmallJoin | _LargeJoin


def _match_bucket(folder: Path, buckets: tuple[Bucket, Bucket]) -> tuple[str, _Doubled | None]:
    rows, entries = (single_batch(bucket.read()) for bucket in buckets)
    places, doubled = _match(rows, entries)
    found = places != NO_MATCH
    content = _content_of(entries).take(places[found])
    content = content.set_column(content.schema.get_field_index(_POSITION), _POSITION, rows[_POSITION].filter(found))
    return _store(content, folder), doubled


def join(table: Table, other: Table, on: Sequence[str], content: Content, needs: Needs) -> Join:
    """For a later pass over `table`. `content` gives what is wanted of `other`'s rows, and `needs` is what it reads.

    A key of `table` that would match twice is refused.
    """
    runtime = table.runtime
    own_columns, other_columns = ([each.column(name, "--on") for name in on] for each in (table, other))
    undated = other.sum(partial(_columns_without_dates, other_columns), Needs(text=other_columns))
    is_dated = [column not in undated for column in other_columns]
    own_key, other_key = _Key(own_columns, is_dated), _Key(other_columns, is_dated)
    bytes_a_row = _WORKING_BYTES_A_KEY + _WORKING_BYTES_A_CELL * (len(needs.numbers) + len(needs.text))
    needs += Needs(text=other_columns)

    if other.estimated_rows <= _SMALL_ROWS and bytes_a_row * other.estimated_rows <= runtime.task_memory:
        entries = pa.Table.from_batches(other.map(partial(_entries, other_key, content), needs))
        return _SmallJoin(own_key, other.name, _store(single_batch(entries), runtime.scratch))

    count = bucket_count(runtime, bytes_a_row * (table.estimated_rows + other.estimated_rows))
    theirs = shuffle(other, partial(_route, other_key, content, count), needs, count, "Grouping keys")
    ours = shuffle(table, partial(_route, own_key, None, count), Needs(text=own_columns), count, "Grouping keys")
    results = list(
        runtime.map(partial(_match_bucket, runtime.scratch), list(zip(ours, theirs, strict=True)), "Joining")
    )
    if first := min((doubled for _, doubled in results if doubled), default=None):
        first.refuse(table.locate(first.position), other.name)
    return _LargeJoin([file for file, _ in results])

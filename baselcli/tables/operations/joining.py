"""Adding to each row of a table the row of another that has its key, in bounded memory.

A small look-up table is searched from every chunk. With a large one, the keys of both tables are shuffled, each bucket
is matched alone, and the matches wait in scratch files in the order of the first table's rows.

Keys match as text. Where a key column holds dates, a row without a match is tried again by their meaning, so that
`2008 Q1` finds `2008Q1`.
"""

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
from baselcli.tables.cells.column_types import is_date_text
from baselcli.tables.cells.dates import UnknownDayOrder, time_of_day
from baselcli.tables.cells.parsing import parse_cell_date
from baselcli.tables.execution.spill_store import write_scratch_batch
from baselcli.tables.formats.partition import columns_by_name, single_batch
from baselcli.tables.operations.shuffle import Bucket, bucket_count, buckets_of, shuffle
from baselcli.tables.table import Table

Content = Callable[[Chunk], pa.RecordBatch]
"""This gives the columns that are wanted from each row of the look-up table."""
NO_MATCH = -1
# The names of the working columns start with a zero byte, which no column of a file can have.
_KEY = "\0key"
_KEY_BY_MEANING = "\0key by meaning"
_POSITION = "\0position"
_PART_SEPARATOR = "\x1f"
_MAX_SMALL_JOIN_ROWS = 1 << 16
_WORKING_BYTES_PER_KEY = 150
_WORKING_BYTES_PER_CELL = 50


@dataclass(frozen=True)
class _JoinKey:
    """The key columns of one table, and whether each of them holds dates."""

    columns: Sequence[str]
    is_dated: Sequence[bool]

    def read(self, chunk: Chunk) -> dict[str, pa.Array]:
        """Return each row's key as text and, if it has dates, by meaning too. It is null where any part is missing."""
        parts = [chunk.identifiers(column) for column in self.columns]
        keys = {_KEY: _joined(parts)}
        if any(self.is_dated):
            for place in np.flatnonzero(self.is_dated).tolist():
                parts[place] = _dates_by_meaning(chunk, self.columns[place])
            keys[_KEY_BY_MEANING] = _joined(parts)
        return keys

    def buckets(self, chunk: Chunk, count: int) -> Integers:
        """Return each row's bucket. It depends only on the columns without dates, which both tables spell alike."""
        undated = [column for column, is_dated in zip(self.columns, self.is_dated, strict=True) if not is_dated]
        if not undated:
            return np.zeros(len(chunk), np.intp)
        return buckets_of(_joined([chunk.identifiers(column) for column in undated]).fill_null(""), count)


def _joined(parts: Sequence[pa.Array]) -> pa.Array:
    return parts[0] if len(parts) == 1 else pc.binary_join_element_wise(*parts, _PART_SEPARATOR)


def _dates_by_meaning(chunk: Chunk, column: str) -> pa.Array:
    """Return the cells with every date in one standard spelling. Other cells stay as they are."""

    def standard_spelling(cell: str) -> str:
        with suppress(UnknownDayOrder):
            if parsed := parse_cell_date(cell, column, chunk.conventions):
                return f"{parsed.grain} {parsed.start} {time_of_day(cell)}"
        return cell

    labels = chunk.labels(column)
    spellings = pa.array(map(standard_spelling, labels.values), pa.string())
    return spellings.take(pa.array(labels.codes, mask=labels.codes < 0))


def _columns_without_dates(columns: Sequence[str], chunk: Chunk) -> set[str]:
    """Return those columns in which some cell is no date.

    Four digits do not count as one: they are more often an account than a year, and a year has one spelling anyway.
    """

    def is_date(cell: str) -> bool:
        return len(cell) > 4 and is_date_text(cell, chunk.conventions.reading.date_format)

    def holds_dates(cells: pa.Array) -> bool:
        return all(is_date(cell.as_py()) for cell in cells[:1]) and all(map(is_date, cells.unique().to_pylist()))

    return {column for column in columns if not holds_dates(chunk.identifiers(column).drop_null())}


def _entries(key: _JoinKey, content: Content | None, chunk: Chunk) -> pa.RecordBatch:
    """Return each row's key and position and, for the look-up table, its content."""
    columns = key.read(chunk) | {_POSITION: pa.array(chunk.positions)}
    if content:
        columns |= columns_by_name(content(chunk))
    return pa.record_batch(columns)


def _route(key: _JoinKey, content: Content | None, count: int, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
    entries = _entries(key, content, chunk)
    has_key = np.asarray(entries[_KEY].is_valid())
    return entries.filter(has_key), key.buckets(chunk, count)[has_key]


def first_indices(keys: pa.Array, among: pa.Array) -> Integers:
    """Return where each key first stands in `among`, or NO_MATCH. A null matches nothing."""
    return pc.index_in(keys, among, skip_nulls=True).fill_null(NO_MATCH).to_numpy().astype(np.intp)


def _is_repeated(keys: pa.Array) -> Mask:
    """Mark the first place of each key that comes again. One more mark at the end, for NO_MATCH, is False."""
    first = first_indices(keys, keys)
    marks = np.zeros(len(keys) + 1, bool)
    is_repeat = (first != np.arange(len(keys))) & (first != NO_MATCH)
    marks[first[is_repeat]] = True
    return marks


class _DoubleMatch(NamedTuple):
    """A row whose key is in the look-up table more than once."""

    position: int
    key: str

    def refuse(self, place: str, other: str) -> NoReturn:
        raise InputError(
            f"{place}: the key {quoted(self.key.replace(_PART_SEPARATOR, ', '))} is in {other} more than once, "
            "so the join would multiply rows. Remove the duplicates there."
        )


def _match(rows: pa.RecordBatch, entries: pa.RecordBatch) -> tuple[Integers, _DoubleMatch | None]:
    """Return each row's place among the look-up table's entries, and the first row that matches two of them.

    A repeated key that no row asks for does no harm.
    """
    places = first_indices(rows[_KEY], entries[_KEY])
    matches_twice = _is_repeated(entries[_KEY])[places]
    if _KEY_BY_MEANING in rows.schema.names and NO_MATCH in places:
        unmatched = places == NO_MATCH
        places[unmatched] = first_indices(rows[_KEY_BY_MEANING].filter(unmatched), entries[_KEY_BY_MEANING])
        matches_twice[unmatched] = _is_repeated(entries[_KEY_BY_MEANING])[places[unmatched]]
    if not matches_twice.any():
        return places, None
    row = int(np.argmax(matches_twice))
    return places, _DoubleMatch(rows[_POSITION][row].as_py(), rows[_KEY][row].as_py())


def _content_of(entries: pa.RecordBatch) -> pa.RecordBatch:
    return entries.drop_columns([name for name in (_KEY, _KEY_BY_MEANING) if name in entries.schema.names])


def _memory_mapped(path: str) -> pa.RecordBatch:
    return pa.ipc.open_file(pa.memory_map(path)).get_batch(0)


class JoinMatches(NamedTuple):
    """Whether each row of a chunk has a match, and the content of that match, which is null where there is none."""

    found: Mask
    content: pa.RecordBatch

    @classmethod
    def of(cls, content: pa.RecordBatch, places: Integers) -> "JoinMatches":
        return cls(places != NO_MATCH, content.take(pa.array(places, mask=places == NO_MATCH)))


@dataclass(frozen=True)
class _SmallJoin:
    """A join whose look-up table lies whole in one scratch file, which every chunk searches."""

    key: _JoinKey
    other: str
    entries_file: str

    @property
    def needs(self) -> Needs:
        return Needs(text=self.key.columns)

    def matches(self, chunk: Chunk) -> JoinMatches:
        """Look up each row of the chunk, and refuse one that matches twice."""
        entries = _memory_mapped(self.entries_file)
        places, double_match = _match(_entries(self.key, None, chunk), entries)
        if double_match:
            double_match.refuse(chunk.locate(int(np.searchsorted(chunk.positions, double_match.position))), self.other)
        return JoinMatches.of(_content_of(entries), places)


@dataclass(frozen=True)
class _LargeJoin:
    """A join whose matches have all been found beforehand."""

    files: Sequence[str]
    """Each file holds one bucket's matches, in order of the position of the row that they belong to."""

    @property
    def needs(self) -> Needs:
        return Needs()

    def matches(self, chunk: Chunk) -> JoinMatches:
        """Collect the matches of the chunk's rows from the file of every bucket."""
        positions = chunk.positions
        pieces = []
        bounds = [positions[0], positions[-1] + 1] if len(chunk) else [0, 0]
        for path in self.files:
            stored = _memory_mapped(path)
            start, end = np.searchsorted(stored[_POSITION].to_numpy(), bounds)
            pieces.append(stored.take(np.arange(start, end)))  # This copies, so that the file is let go.
        content = single_batch(pa.Table.from_batches(pieces))
        return JoinMatches.of(content, first_indices(pa.array(positions), content[_POSITION]))


Join = _SmallJoin | _LargeJoin


def _match_bucket(folder: Path, buckets: tuple[Bucket, Bucket]) -> tuple[str, _DoubleMatch | None]:
    """Match one bucket of both tables. Return the file of its matches, and its first row that matches twice."""
    rows, entries = (single_batch(bucket.read()) for bucket in buckets)
    places, double_match = _match(rows, entries)
    has_match = places != NO_MATCH
    content = _content_of(entries).take(places[has_match])
    positions = rows[_POSITION].filter(has_match)
    content = content.set_column(content.schema.get_field_index(_POSITION), _POSITION, positions)
    return write_scratch_batch(content, folder), double_match


def join(table: Table, other: Table, on: Sequence[str], content: Content, needs: Needs) -> Join:
    """Prepare a join, whose `matches` a later pass over `table` calls on each chunk.

    `content` gives what is wanted of the rows of `other`, and `needs` is what it reads. A key of `table` that would
    match twice is refused.
    """
    runtime = table.runtime
    columns = [table.column(name, "--on") for name in on]
    other_columns = [other.column(name, "--on") for name in on]
    undated = other.sum(partial(_columns_without_dates, other_columns), Needs(text=other_columns))
    is_dated = [column not in undated for column in other_columns]
    key = _JoinKey(columns, is_dated)
    other_key = _JoinKey(other_columns, is_dated)
    bytes_per_row = _WORKING_BYTES_PER_KEY + _WORKING_BYTES_PER_CELL * (len(needs.numbers) + len(needs.text))
    needs += Needs(text=other_columns)

    if other.estimated_rows <= _MAX_SMALL_JOIN_ROWS and bytes_per_row * other.estimated_rows <= runtime.task_memory:
        entries = pa.Table.from_batches(other.map(partial(_entries, other_key, content), needs))
        return _SmallJoin(key, other.name, write_scratch_batch(single_batch(entries), runtime.scratch))

    count = bucket_count(runtime, bytes_per_row * (table.estimated_rows + other.estimated_rows))
    other_buckets = shuffle(other, partial(_route, other_key, content, count), needs, count, "Grouping keys")
    buckets = shuffle(table, partial(_route, key, None, count), Needs(text=columns), count, "Grouping keys")
    pairs = list(zip(buckets, other_buckets, strict=True))
    outcomes = list(runtime.map(partial(_match_bucket, runtime.scratch), pairs, "Joining"))
    if first := min((double_match for _, double_match in outcomes if double_match), default=None):
        first.refuse(table.locate(first.position), other.name)
    return _LargeJoin([file for file, _ in outcomes])

"""Bringing together all the rows that share a key, such as an account, from one table or from several.

The rows are dealt into buckets by a hash of the key. A bucket fits in memory, and holds every row of its keys.
A task that finds something out about single rows can return it to the table's own order through `RowValues`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Integers
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.execution.passes import add_up
from baselcli.tables.formats.partition import single_batch
from baselcli.tables.operations.shuffle import Bucket, bucket_count, buckets_of, shuffle
from baselcli.tables.table import Table

Outcome = TypeVar("Outcome")
DEFAULT_BYTES_PER_ROW = 200


class Duplicate(NamedTuple):
    """Two rows that should be one: their key, and the file and line of each."""

    key: str
    place: str
    first_place: str


def _one_row_per_account(duplicate: Duplicate) -> str:
    return (
        f"{duplicate.place}: {quoted(duplicate.key)} is a duplicate of {duplicate.first_place}. "
        "Each table must have one row an account."
    )


@dataclass(frozen=True)
class KeyedTable:
    """A table, the column of its key, and the values that `read` takes from each of its rows."""

    table: Table
    key: str
    read: Callable[[Chunk], Mapping[str, Any]]
    needs: Needs
    unique: tuple[str, ...] | None = None
    """No two rows may agree in all these columns, which are `id` or among those read. None lets rows repeat."""
    duplicate_error: Callable[[Duplicate], str] = _one_row_per_account


class RepeatedRow(NamedTuple):
    """A row that repeats an earlier one. Positions are those of `Chunk.positions`, so the least comes first."""

    position: int
    first_position: int
    key: str


@dataclass(frozen=True)
class Groups:
    """The buckets of one or more tables. Bucket i of every table has the same keys."""

    tables: Sequence[KeyedTable]
    buckets: Sequence[tuple[Bucket, ...]]

    def map(self, task: Callable[..., Outcome], label: str = "Matching") -> list[Outcome]:
        """Run `task` on each bucket, and refuse the first duplicate. The task gets a batch from each table.

        A batch has its rows in the table's order, with the key as `id`, the row's `position`, and what was read.
        """
        return list(self._outcomes(task, label))

    def sum(self, task: Callable[..., Outcome], label: str = "Matching") -> Outcome:
        """Add up what `map` would return, without holding it all."""
        return reduce(add_up, self._outcomes(task, label))

    def _outcomes(self, task: Callable[..., Outcome], label: str) -> Iterator[Outcome]:
        """Yield each bucket's outcome. After a duplicate, go on only to find the earliest one, and refuse that."""
        work = partial(_run_unless_repeated, task, [keyed.unique for keyed in self.tables])
        repeats: list[tuple[int, RepeatedRow]] = []
        for outcome, bucket_repeats in self.tables[0].table.runtime.map(work, self.buckets, label):
            repeats += bucket_repeats
            if not repeats:
                yield outcome
        if repeats:
            number, row = min(repeats)
            keyed = self.tables[number]
            places = keyed.table.locate(row.position), keyed.table.locate(row.first_position)
            raise InputError(keyed.duplicate_error(Duplicate(row.key, *places)))


def group_by(
    *tables: KeyedTable, bytes_per_row: float = DEFAULT_BYTES_PER_ROW, label: str = "Grouping by account"
) -> Groups:
    """Deal the tables' rows into buckets. `bytes_per_row` is the memory that the task will need for each row."""
    count = bucket_count(tables[0].table.runtime, bytes_per_row * sum(keyed.table.estimated_rows for keyed in tables))
    by_table = []
    for keyed in tables:
        route = partial(_route, keyed.key, keyed.read, count)
        by_table.append(shuffle(keyed.table, route, keyed.needs + Needs(text=[keyed.key]), count, label))
    return Groups(tables, list(zip(*by_table, strict=True)))


def _route(
    key: str, read: Callable[[Chunk], Mapping[str, Any]], count: int, chunk: Chunk
) -> tuple[pa.RecordBatch, Integers]:
    ids = chunk.required_identifiers(key)
    return pa.record_batch({"id": ids, "position": chunk.positions, **read(chunk)}), buckets_of(ids, count)


def _run_unless_repeated(
    task: Callable[..., Any], unique: Sequence[tuple[str, ...] | None], buckets: Sequence[Bucket]
) -> tuple[Any, list[tuple[int, RepeatedRow]]]:
    """Return the task's outcome, or else the first repeated row of each table that has one, with the table's number."""
    batches = [single_batch(bucket.read()) for bucket in buckets]
    repeats = []
    for number, (rows, columns) in enumerate(zip(batches, unique, strict=True)):
        if columns and (row := first_repeated_row(rows, columns)):
            repeats.append((number, row))
    return None if repeats else task(*batches), repeats


def first_repeated_row(rows: pa.RecordBatch, columns: Sequence[str]) -> RepeatedRow | None:
    """Find the first row that agrees with an earlier one in all these columns. The rows have `id` and `position`."""
    combined = np.zeros(len(rows), np.int64)
    for column in columns:
        encoded = rows[column].dictionary_encode(null_encoding="encode")
        combined = combined * len(encoded.dictionary) + encoded.indices.to_numpy()
    ordered = np.sort(combined)
    if not (ordered[1:] == ordered[:-1]).any():
        return None
    _, first_rows, values = np.unique(combined, return_index=True, return_inverse=True)
    first_of_row = first_rows[values]
    row = int(np.argmax(first_of_row != np.arange(len(rows))))
    positions = rows["position"].to_numpy()
    return RepeatedRow(int(positions[row]), int(positions[first_of_row[row]]), rows["id"][row].as_py())

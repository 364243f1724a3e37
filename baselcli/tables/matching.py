"""Bringing together the rows that several tables have for each account, a bucket of accounts at a time."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Array, Integers
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.execution.shuffle import Bucket, bucket_count, buckets_of, shuffle
from baselcli.tables.formats.partition import single_batch
from baselcli.tables.joining import first_places
from baselcli.tables.table import Table, add_up

_WORKING_BYTES_A_ROW = 200
Total = TypeVar("Total")
Reader = Callable[[Chunk], dict[str, Array]]


class Side(NamedTuple):
    """A table, and what is read from it. An account has one row there, unless `may_repeat`."""

    table: Table
    read: Reader
    needs: Needs
    may_repeat: bool = False


class _Duplicate(NamedTuple):
    side: int
    position: int
    first_position: int
    account: str


def sum_over_accounts(sides: Sequence[Side], account: str, task: Callable[..., Total]) -> Total:
    """`task` gets a batch from each side, with the column `id` and those that were read. Its outcomes are added up."""
    runtime = sides[0].table.runtime
    count = bucket_count(runtime, _WORKING_BYTES_A_ROW * sum(side.table.estimated_rows for side in sides))

    def buckets(side: Side) -> list[Bucket]:
        key = side.table.column(account, "--id")
        route = partial(_route, key, side.read, count)
        return shuffle(side.table, route, side.needs + Needs(text=[key]), count, "Grouping by account")

    matched = partial(_matched, task, [number for number, side in enumerate(sides) if not side.may_repeat])
    outcomes = runtime.map(matched, list(zip(*map(buckets, sides), strict=True)), "Matching")
    total, duplicates = reduce(add_up, outcomes)
    if duplicates:
        found = min(duplicates)
        table = sides[found.side].table
        raise InputError(
            f"{table.locate(found.position)}: {quoted(found.account)} is a duplicate of "
            f"{table.locate(found.first_position)}. Each table must have one row an account."
        )
    return total


def _route(key: str, read: Reader, count: int, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
    ids = chunk.required_identifiers(key)
    return pa.record_batch({"id": ids, "position": chunk.positions, **read(chunk)}), buckets_of(ids, count)


def _matched(
    task: Callable[..., Total], unique: Sequence[int], buckets: Sequence[Bucket]
) -> tuple[Total, set[_Duplicate]]:
    batches = [single_batch(bucket.read()) for bucket in buckets]
    return task(*batches), {found for side in unique for found in _first_duplicate(side, batches[side])}


def _first_duplicate(side: int, rows: pa.RecordBatch) -> list[_Duplicate]:
    first, positions = first_places(rows["id"], rows["id"]), rows["position"].to_numpy()
    repeats = np.flatnonzero(first != np.arange(len(rows)))[:1].tolist()
    return [
        _Duplicate(side, int(positions[row]), int(positions[first[row]]), rows["id"][row].as_py()) for row in repeats
    ]

"""Counting the accounts' moves between grades from one date to another."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array, Integers
from baselcli.sample import DefaultFlag
from baselcli.tables import NO_MATCH, Chunk, KeyedTable, Needs, Segments, Table, first_places, group_by


class Moves(NamedTuple):
    """A row for each label at the start, and a column for each at the end, then for `default` and `left`."""

    counts: Integers
    matched: int
    new: int


def count_moves(
    base: Table, current: Table, account: str, grades: Sequence[Segments], flag: DefaultFlag | None
) -> Moves:
    """`grades` are each table's, with the same names. `flag` is of the base table."""
    sides = [
        KeyedTable(
            base,
            base.column(account, "--id"),
            partial(_read, grades[0], flag),
            grades[0].needs + (flag.needs if flag else Needs()),
            unique=("id",),
        ),
        KeyedTable(
            current, current.column(account, "--id"), partial(_read, grades[1], None), grades[1].needs, unique=("id",)
        ),
    ]
    return group_by(*sides).sum(partial(_moves, len(grades[0].names)))


def _read(labels: Segments, flag: DefaultFlag | None, chunk: Chunk) -> dict[str, Array]:
    defaulted = flag.values(chunk) == 1 if flag else np.zeros(len(chunk), bool)
    return {"label": labels.codes(chunk), "defaulted": defaulted}


def _moves(size: int, before: pa.RecordBatch, after: pa.RecordBatch) -> Moves:
    places, defaulted, left = first_places(before["id"], after["id"]), size, size + 1
    end = np.append(after["label"].to_numpy(), left)[places]
    end = np.where(np.asarray(before["defaulted"]), defaulted, end)
    counts = np.bincount(before["label"].to_numpy() * (size + 2) + end, minlength=size * (size + 2))
    matched = int((places != NO_MATCH).sum())
    return Moves(counts=counts.reshape(size, size + 2), matched=matched, new=len(after) - matched)

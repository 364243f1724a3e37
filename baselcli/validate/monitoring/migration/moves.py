"""Counting the accounts' moves between grades from one date to another."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array, Integers
from baselcli.sample import DefaultFlag
from baselcli.tables import NO_MATCH, Chunk, KeyedTable, Needs, Segments, Table, first_indices, group_by, level_key

_MAX_LABELS = 200


class GradeLabels(NamedTuple):
    """The grade column of each table. Both have the same names: every label that occurs in either table."""

    base: Segments
    current: Segments

    @classmethod
    def of(cls, base: Table, current: Table, column: str) -> "GradeLabels":
        """Collect the labels. If the tables spell one differently, the base table's spelling is kept."""
        in_base = Segments.of(base, column, "--grade", limit=_MAX_LABELS)
        in_current = Segments.of(current, column, "--grade", limit=_MAX_LABELS)
        spellings = {level_key(name): name for name in (*in_current.names, *in_base.names)}
        names = list(spellings.values())
        return cls(replace(in_base, names=names), replace(in_current, names=names))

    @property
    def names(self) -> list[str]:
        return self.base.names


class LabelMoves(NamedTuple):
    """The number of accounts that went from each label to each other."""

    counts: Integers
    """A row for each label at the start. A column for each label at the end, then one for default and one for left."""
    matched: int
    """The number of accounts that are in both tables."""
    new: int
    """The number of accounts that are in the current table only."""


def count_moves(base: Table, current: Table, account: str, labels: GradeLabels, flag: DefaultFlag | None) -> LabelMoves:
    """Match the two tables by account, and count the moves. `flag` marks the base table's accounts that defaulted."""
    keyed_base = _by_account(base, account, labels.base, flag)
    keyed_current = _by_account(current, account, labels.current, None)
    return group_by(keyed_base, keyed_current).sum(partial(_count_in_bucket, len(labels.names)))


def _by_account(table: Table, account: str, labels: Segments, flag: DefaultFlag | None) -> KeyedTable:
    needs = labels.needs + (flag.needs if flag else Needs())
    return KeyedTable(table, table.column(account, "--id"), partial(_read_labels, labels, flag), needs, unique=("id",))


def _read_labels(labels: Segments, flag: DefaultFlag | None, chunk: Chunk) -> dict[str, Array]:
    defaulted = flag.values(chunk) == 1 if flag else np.zeros(len(chunk), bool)
    return {"label": labels.codes(chunk), "defaulted": defaulted}


def _count_in_bucket(label_count: int, base: pa.RecordBatch, current: pa.RecordBatch) -> LabelMoves:
    default_column = label_count
    left_column = label_count + 1
    width = label_count + 2
    matches = first_indices(base["id"], current["id"])
    # An account without a match takes the entry that is appended after the current table's labels.
    end = np.append(current["label"].to_numpy(), left_column)[matches]
    end = np.where(np.asarray(base["defaulted"]), default_column, end)
    counts = np.bincount(base["label"].to_numpy() * width + end, minlength=label_count * width)
    matched = int((matches != NO_MATCH).sum())
    return LabelMoves(counts=counts.reshape(label_count, width), matched=matched, new=len(current) - matched)

"""The way back from buckets to a table: values for some of its rows, to be read in the order of the table.

A file of values is a series of 8-byte words: the number of rows, their positions in rising order, and then each column
of values in that order.
"""

import mmap
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.tables.cells.chunk import POSITION_BITS, Chunk, Needs
from baselcli.tables.execution.spill_store import new_scratch_path
from baselcli.tables.table import Table

_MAX_MERGED_BYTES = 8 << 20


class RowValues:
    """What each bucket found out about some rows, for a later pass over the table in its own order."""

    def __init__(self, files: Sequence[str]) -> None:
        """Take the files that `write` gave. Every chunk looks into every file, so small ones are merged."""
        groups: list[list[str]] = []
        room = 0
        for path in files:
            size = os.path.getsize(path)
            if size > room:
                groups.append([])
                room = _MAX_MERGED_BYTES
            groups[-1].append(path)
            room -= size
        self.files = [_merge_files(group) for group in groups]

    @staticmethod
    def write(folder: Path, positions: Integers, values: Sequence[Array]) -> str:
        """Write one bucket's file, and return its path. Each of `values` has an entry for each `Chunk.positions`."""
        return _write_file(folder, [positions.astype(np.int64), *(column.astype(float) for column in values)])

    def has(self, chunk: Chunk) -> Mask:
        """Mark the rows of the chunk that have values."""
        has_values = np.zeros(len(chunk), bool)
        for rows, _ in self._in_chunk(chunk):
            has_values[rows] = True
        return has_values

    def read(self, chunk: Chunk, width: int) -> tuple[Mask, Floats]:
        """Return which rows of the chunk have values, and an array of shape (width, rows) with NaN for the others."""
        has_values = np.zeros(len(chunk), bool)
        values = np.full((width, len(chunk)), np.nan)
        for rows, row_values in self._in_chunk(chunk):
            has_values[rows] = True
            values[:, rows] = row_values
        return has_values, values

    def rows_of(self, table: Table) -> Table:
        """Return a view of the rows that have values. Of each partition, nothing after the last of them is read."""
        last_rows: dict[int, int] = {}
        for words in _mapped_files(self.files):
            positions = words[0]
            is_last_of_partition = np.diff(positions >> POSITION_BITS, append=-1) != 0
            for position in positions[is_last_of_partition].tolist():
                partition, row = divmod(position, 1 << POSITION_BITS)
                last_rows[partition] = max(row, last_rows.get(partition, 0))
        return table.where(self.has, Needs(), last_rows)

    def _in_chunk(self, chunk: Chunk) -> Iterator[tuple[Integers, Floats]]:
        """Yield, from each file, the rows of the chunk that it has, and their values."""
        if not len(chunk):
            return
        first = chunk.first_position
        last = first + (len(chunk) - 1 if chunk.kept is None else chunk.kept[-1])
        for words in _mapped_files(self.files):
            start, end = words[0].searchsorted([first, last + 1])
            rows = words[0, start:end] - first
            values = words[1:, start:end].view(float)
            if chunk.kept is not None:
                places = chunk.kept.searchsorted(rows)
                is_kept = chunk.kept[places] == rows
                rows = places[is_kept]
                values = values[:, is_kept]
            yield rows, values


def _write_file(folder: Path, columns: Sequence[Array]) -> str:
    """Write columns of 8-byte values, of which the first is the positions."""
    order = np.argsort(columns[0])
    path = new_scratch_path(folder)
    with open(path, "wb") as file:
        file.write(np.array([len(order)], np.int64).data)
        for column in columns:
            file.write(np.ascontiguousarray(column[order]).data)
    return path


def _mapped_files(files: Sequence[str]) -> Iterator[Array]:
    """Yield each file that has rows as an array of shape (1 + width, rows): the positions, and the values' bits."""
    for path in files:
        with open(path, "rb") as file:
            words = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.int64)
        if rows := words[0]:
            yield words[1:].reshape(-1, rows)


def _merge_files(files: list[str]) -> str:
    """Return the path of one file with the rows of all these."""
    if len(files) == 1:
        return files[0]
    parts = [words.copy() for words in _mapped_files(files)]  # They are copied, as each mapping holds a file open.
    if not parts:
        return files[0]
    return _write_file(Path(files[0]).parent, list(np.hstack(parts)))

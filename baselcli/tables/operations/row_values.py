"""The way back from buckets to a table: values for some of its rows, to be read in the order of the table."""

import mmap
import os
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.tables.cells.chunk import POSITION_BITS, Chunk, Needs
from baselcli.tables.table import Table

_MERGED_BYTES = 8 << 20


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


class RowValues:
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

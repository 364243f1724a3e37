"""Where a task leaves rows for a later one: in memory while a share of the budget lasts, and then in scratch files."""

import threading
import uuid
import weakref
from pathlib import Path
from typing import Any

import pyarrow as pa


def new_scratch_path(folder: Path) -> str:
    """Return a path that no other task uses. A repeated task leaves a file that nothing names, so no row is doubled."""
    return str(folder / uuid.uuid4().hex)


def write_scratch_batch(batch: pa.RecordBatch, folder: Path) -> str:
    """Write a batch to a new Arrow file in the folder, and return its path."""
    path = new_scratch_path(folder)
    with open(path, "wb") as file, pa.ipc.new_file(file, batch.schema) as writer:
        writer.write(batch)
    return path


class SpillStore:
    """A budget of `room` bytes for rows in memory, and a folder for the rows that do not fit."""

    def __init__(self, folder: Path, room: int = 0) -> None:
        self.folder = folder
        self._room = room
        self._lock = threading.RLock()

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the store without room, as rows must never travel from another machine with a task's outcome."""
        return SpillStore, (self.folder,)

    def holds(self, rows: pa.RecordBatch | pa.Table | pa.Buffer) -> bool:
        """Say whether these rows may stay in memory. If so, they take up room until they are dropped."""
        size = rows.size if isinstance(rows, pa.Buffer) else rows.get_total_buffer_size()
        with self._lock:
            if size >= self._room:
                return False
            self._room -= size
        weakref.finalize(rows, self._free, size)
        return True

    def _free(self, size: int) -> None:
        with self._lock:
            self._room += size

    def new_path(self) -> str:
        return new_scratch_path(self.folder)

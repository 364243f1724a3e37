"""Where a task leaves rows for a later one: in memory while a share of the budget lasts, and then in scratch files."""

import threading
import uuid
import weakref
from pathlib import Path
from typing import Any

import pyarrow as pa


class SpillStore:
    def __init__(self, folder: Path, room: int = 0) -> None:
        self.folder, self._room = folder, room
        self._lock = threading.RLock()

    def __reduce__(self) -> tuple[Any, ...]:
        """On another machine there is no room, as rows must never travel with a task's result."""
        return SpillStore, (self.folder,)

    def holds(self, rows: pa.RecordBatch | pa.Table | pa.Buffer) -> bool:
        """Whether these may stay in memory. If so, they take up room until they are dropped."""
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
        """A task that is repeated leaves a file that nothing names, so no row is doubled."""
        return str(self.folder / uuid.uuid4().hex)

"""Digests of a table's content, by which a model knows its development sample. Model files store them."""

import hashlib
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from threading import Event

import pyarrow as pa

from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.formats.partition import rows_per_batch, single_batch

_BLOCK_BYTES = 1 << 20
_SLICE_BYTES = 24 << 20
"""A frame's digest depends on where it is cut, so this is the same under every budget and in every release."""


def _combined(digests: Sequence[str]) -> str:
    return hashlib.sha256("".join(digests).encode()).hexdigest()


class FileDigests:
    """The SHA-256 of each of a table's files. They are computed once."""

    def __init__(self, runtime: Runtime, files: Sequence[Path]) -> None:
        self._runtime = runtime
        self._files = files
        self._started: Future[str] | None = None

    def start(self) -> None:
        """Hash a lone file on a further thread while the job runs, if threads are free. It cannot be done in parts."""
        resources = self._runtime.resources
        if len(self._files) == 1 and not (resources.threads or resources.scheduler):
            thread = ThreadPoolExecutor(1)
            has_ended = Event()
            self._runtime.on_exit(thread.shutdown)
            self._runtime.on_exit(has_ended.set)
            self._started = thread.submit(_file_digest, str(self._files[0]), has_ended)

    @cached_property
    def _digests(self) -> list[str]:
        if self._started:
            return [self._started.result()]
        return list(self._runtime.map(_file_digest, [str(file.resolve()) for file in self._files], "Fingerprinting"))

    def with_choices(self, choices: Sequence[str]) -> str:
        """Return one digest of the files and of the choices that pick a table out of them."""
        parts = [*self._digests, *(f"\n{choice}" for choice in choices)]
        return parts[0] if len(parts) == 1 else _combined(parts)


def _file_digest(path: str, abandoned: Event | None = None) -> str:
    """Return a file's SHA-256. If the run sets `abandoned`, this stops early with a digest that nobody reads."""
    digest = hashlib.sha256()
    block = memoryview(bytearray(_BLOCK_BYTES))
    with open(path, "rb") as file:
        while size := file.readinto(block):
            if abandoned and abandoned.is_set():
                break
            digest.update(block[:size])
    return digest.hexdigest()


def frame_digest(runtime: Runtime, frame: pa.Table) -> str:
    """Return a digest of a frame's column names and values."""
    size = rows_per_batch(frame.num_columns, _SLICE_BYTES)
    slices = [frame.slice(start, size) for start in range(0, max(len(frame), 1), size)]
    return _combined(list(runtime.map(_values_digest, slices, "Fingerprinting")))


def _values_digest(rows: pa.Table) -> str:
    digest = hashlib.sha256(repr(tuple(rows.column_names)).encode())
    for column in single_batch(rows).columns:
        is_flat = pa.types.is_floating(column.type) or pa.types.is_integer(column.type)
        digest.update(column.to_numpy(zero_copy_only=False) if is_flat else repr(column.to_pylist()).encode())
    return digest.hexdigest()

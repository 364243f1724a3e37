"""Digests of a table's content, by which a model knows its development sample. Model files store them."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa

from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.formats.partition import rows_per_batch, single_batch

_SLICE_BYTES = 24 << 20
"""A frame's digest depends on where it is cut, so this is the same under every budget and in every release."""


def _combined(digests: Sequence[str]) -> str:
    return hashlib.sha256("".join(digests).encode()).hexdigest()


def of_files(runtime: Runtime, files: Sequence[Path], choices: Sequence[str]) -> str:
    digests = list(runtime.map(_file_digest, [str(file.resolve()) for file in files], "Fingerprinting"))
    digests += [f"\n{choice}" for choice in choices]
    return digests[0] if len(digests) == 1 else _combined(digests)


def _file_digest(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def of_frame(runtime: Runtime, frame: pa.Table) -> str:
    size = rows_per_batch(frame.num_columns, _SLICE_BYTES)
    slices = [frame.slice(start, size) for start in range(0, max(len(frame), 1), size)]
    return _combined(list(runtime.map(_values_digest, slices, "Fingerprinting")))


def _values_digest(rows: pa.Table) -> str:
    digest = hashlib.sha256(repr(tuple(rows.column_names)).encode())
    for column in single_batch(rows).columns:
        is_flat = pa.types.is_floating(column.type) or pa.types.is_integer(column.type)
        digest.update(column.to_numpy(zero_copy_only=False) if is_flat else repr(column.to_pylist()).encode())
    return digest.hexdigest()

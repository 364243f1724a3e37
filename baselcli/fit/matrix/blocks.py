"""Blocks of the design matrix: in memory, on scratch storage, and regrouped so that a cluster's rows are together."""

import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Array, Floats, Integers

_BYTES_PER_WORD = 8
_TRAILING_WORDS = 3
"""In a scattered file, a row's columns are followed by its outcome, its weight and its cluster."""


class MatrixBlock(NamedTuple):
    """Some rows of the design matrix, with their outcomes."""

    z: Floats
    """The matrix, with the shape (columns, rows). `z[0]` holds the ones of the intercept."""
    y: Floats
    """The outcome of each row."""
    weights: Floats | None = None
    """The weight of each row, or None if all are 1."""
    clusters: Array | None = None
    """A hash of each row's cluster, or None without clusters."""

    def rows(self, selection: slice) -> "MatrixBlock":
        """Return a view of some of the rows."""
        weights = None if self.weights is None else self.weights[selection]
        clusters = None if self.clusters is None else self.clusters[selection]
        return MatrixBlock(self.z[:, selection], self.y[selection], weights, clusters)

    def weights_or_ones(self) -> Floats:
        return np.ones(len(self.y)) if self.weights is None else self.weights


@dataclass(frozen=True)
class SpilledBlock:
    """A block that is kept in a scratch file. `fields` names the arrays in the file, in their order."""

    path: str
    fields: tuple[str, ...]

    def load(self) -> MatrixBlock:
        with open(self.path, "rb") as file:
            return MatrixBlock(**{name: np.load(file) for name in self.fields})


def _new_path(folder: Path) -> str:
    return str(folder / uuid.uuid4().hex)


def store_block(block: MatrixBlock, folder: Path | None) -> MatrixBlock | SpilledBlock:
    """Write the block to a file in the folder. Without a folder, the block stays in memory."""
    if folder is None:
        return block
    arrays = {name: array for name, array in block._asdict().items() if array is not None}
    path = _new_path(folder)
    with open(path, "wb") as file:
        for array in arrays.values():
            np.save(file, np.ascontiguousarray(array))
    return SpilledBlock(path, tuple(arrays))


class ScatteredFile(NamedTuple):
    """A file of a block's rows in order of bucket. Bucket i runs from row `bounds[i]` to row `bounds[i + 1]`."""

    path: str
    bounds: Integers


class ClusterBucket(NamedTuple):
    """The places of all the rows of some clusters, which are spread over scattered files."""

    paths: Sequence[str]
    spans: Integers
    """The bucket's first row in each file, and the row after its last. The shape is (files, 2)."""


def scatter_by_cluster(block: MatrixBlock, buckets: int, folder: Path) -> ScatteredFile:
    """Write a block's rows to a file, sorted into so many buckets by the hash of their cluster."""
    assert block.clusters is not None
    bucket_of_row = (block.clusters % np.uint64(buckets)).astype(np.uint16)
    numbers = (block.z, block.y, block.weights_or_ones())
    words = np.vstack([*(array.view(np.uint64) for array in numbers), block.clusters])
    path = _new_path(folder)
    words.T[np.argsort(bucket_of_row, kind="stable")].tofile(path)
    sizes = np.bincount(bucket_of_row, minlength=buckets)
    return ScatteredFile(path, np.append(0, np.cumsum(sizes)))


def _read_batches(bucket: ClusterBucket, words_per_row: int, max_rows: int) -> Iterator[Array]:
    """Yield a bucket's rows in batches of about `max_rows`, each with the shape (rows, words)."""
    pending: list[Array] = []
    rows = 0
    for path, (first, end) in zip(bucket.paths, bucket.spans.tolist(), strict=True):
        if end > first:
            offset = _BYTES_PER_WORD * first * words_per_row
            words = np.fromfile(path, np.uint64, (end - first) * words_per_row, offset=offset)
            pending.append(words.reshape(-1, words_per_row))
            rows += end - first
        if rows >= max_rows:
            yield np.concatenate(pending)
            pending = []
            rows = 0
    if pending:
        yield np.concatenate(pending)


def gather_bucket(
    bucket: ClusterBucket, *, width: int, is_weighted: bool, max_rows: int, folder: Path | None
) -> list[list[MatrixBlock | SpilledBlock]]:
    """Read a bucket back as one piece of the design matrix, with each block in order of cluster.

    A cluster may be larger than memory, so it may span blocks.
    """
    blocks = []
    for batch in _read_batches(bucket, width + _TRAILING_WORDS, max_rows):
        words = np.ascontiguousarray(batch[np.argsort(batch[:, -1], kind="stable")].T)
        y, weights = words[width : width + 2].view(float)
        block = MatrixBlock(words[:width].view(float), y, weights if is_weighted else None, clusters=words[-1])
        blocks.append(store_block(block, folder))
    return [blocks]

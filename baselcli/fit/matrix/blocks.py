"""Blocks of the design matrix: in memory, on scratch storage, and regrouped so that a cluster's rows are together."""

import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Array, Floats, Integers


class MatrixBlock(NamedTuple):
    """`z` is (columns, rows), with the intercept's ones in row 0. `clusters` holds a hash of each row's cluster."""

    z: Floats
    y: Floats
    weights: Floats | None
    clusters: Array | None = None

    def rows(self, cut: slice) -> "MatrixBlock":
        weights = None if self.weights is None else self.weights[cut]
        return MatrixBlock(self.z[:, cut], self.y[cut], weights, None if self.clusters is None else self.clusters[cut])


@dataclass(frozen=True)
class Spilled:
    path: str
    fields: tuple[str, ...]

    def load(self) -> MatrixBlock:
        with open(self.path, "rb") as file:
            return MatrixBlock(**{"weights": None} | {name: np.load(file) for name in self.fields})  # type: ignore[arg-type]


def stored(block: MatrixBlock, folder: Path | None) -> MatrixBlock | Spilled:
    """The block itself or, given a folder, its place on disk."""
    if folder is None:
        return block
    arrays = {name: array for name, array in block._asdict().items() if array is not None}
    with open(path := str(folder / uuid.uuid4().hex), "wb") as file:
        for array in arrays.values():
            np.save(file, np.ascontiguousarray(array))
    return Spilled(path, tuple(arrays))


class Scattered(NamedTuple):
    """A file of a block's rows in order of bucket. Bucket i is from row `bounds[i]` to row `bounds[i + 1]`."""

    path: str
    bounds: Integers


class Bucket(NamedTuple):
    """All the rows of some clusters. `spans` is (files, 2): the first row in each file, and the one after the last."""

    paths: Sequence[str]
    spans: Integers


_TRAILING = 3
"""In a scattered file, a row's columns are followed by its outcome, its weight and its cluster."""


def scatter(block: MatrixBlock, buckets: int, folder: Path) -> Scattered:
    assert block.clusters is not None
    weights = np.ones(len(block.y)) if block.weights is None else block.weights
    numbers = (block.clusters % np.uint64(buckets)).astype(np.uint16)
    words = np.vstack([block.z.view(np.uint64), block.y.view(np.uint64), weights.view(np.uint64), block.clusters])
    words.T[np.argsort(numbers, kind="stable")].tofile(path := str(folder / uuid.uuid4().hex))
    return Scattered(path, np.append(0, np.cumsum(np.bincount(numbers, minlength=buckets))))


def _runs(bucket: Bucket, row_words: int, most_rows: int) -> Iterator[Array]:
    held: list[Array] = []
    rows = 0
    for path, (first, end) in zip(bucket.paths, bucket.spans.tolist(), strict=True):
        if end > first:
            words = np.fromfile(path, np.uint64, (end - first) * row_words, offset=8 * first * row_words)
            held.append(words.reshape(-1, row_words))
            rows += end - first
        if rows >= most_rows:
            yield np.concatenate(held)
            held, rows = [], 0
    if held:
        yield np.concatenate(held)


def gather(
    bucket: Bucket, *, width: int, is_weighted: bool, most_rows: int, folder: Path | None
) -> list[list[MatrixBlock | Spilled]]:
    """A bucket as blocks, each in order of cluster. A cluster may be larger than memory, so it may span blocks."""
    parts = []
    for run in _runs(bucket, width + _TRAILING, most_rows):
        words = np.ascontiguousarray(run[np.argsort(run[:, -1], kind="stable")].T)
        y, weights = words[width : width + 2].view(float)
        parts.append(
            stored(MatrixBlock(words[:width].view(float), y, weights if is_weighted else None, words[-1]), folder)
        )
    return [parts]

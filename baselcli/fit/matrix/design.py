"""The design matrix, in pieces that stay with the workers: in memory if they fit the budget, and otherwise on disk."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import accumulate, chain
from typing import Any, TypeVar

import numpy as np

from baselcli.errors import InputError
from baselcli.fit.features.encoding import Feature
from baselcli.fit.matrix.blocks import (
    ClusterBucket,
    MatrixBlock,
    SpilledBlock,
    gather_bucket,
    scatter_by_cluster,
    store_block,
)
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, term_needs
from baselcli.sample import Observations, SampleSummary
from baselcli.tables import Chunk, Runtime, add_up, bucket_count

Outcome = TypeVar("Outcome")

INTERCEPT = 0
"""The intercept's column in every design matrix."""
MAX_WIDTH = 2_000
CACHE_BYTES = 4 << 20
"""A block of this size stays in the processor's cache through all the steps of an iteration."""
_MAX_STORED_BLOCK_BYTES = 32 << 20
_BYTES_PER_CELL = 8
_ALL_ROWS = 1 << 30
"""A number of rows that no stored block reaches."""
_COPIES_OF_A_BUCKET = 6
_MIN_THINNING_STEP = 20

Response = tuple[Floats, Floats | None]
"""The outcomes and the weights of some rows."""
ResponseTransform = Callable[[Floats, Floats | None], Response]
"""Turns the target and the weights into those that an estimator sees. A weight of 0 leaves a row out."""
Piece = list[list[MatrixBlock | SpilledBlock]]
"""The blocks of one partition of the table or, with clusters, of one bucket of whole clusters."""


@dataclass(frozen=True)
class DesignMatrix:
    """The development sample as numbers: a column for the intercept, and one or more for each feature."""

    runtime: Runtime
    pieces: list[Any]
    features: list[Feature]
    rows: int
    observations: Observations
    transform: ResponseTransform | None = None

    @classmethod
    def build(cls, sample: SampleSummary, features: list[Feature]) -> "DesignMatrix":
        """Encode the features for every row of the sample, in one pass."""
        table = sample.table
        runtime = table.runtime
        observations = sample.observations
        width = _width(features)
        if width > MAX_WIDTH:
            raise InputError(
                f"The features make {width:,} terms, over the limit of {MAX_WIDTH:,}. Name fewer with --features."
            )
        other_columns = 3 if observations.cluster else 2  # These are the outcome, the weight and any cluster.
        total_bytes = _BYTES_PER_CELL * (width + other_columns) * sample.rows
        folder = None if total_bytes <= 0.75 * runtime.total_memory else runtime.scratch
        block_bytes = min(_MAX_STORED_BLOCK_BYTES, runtime.task_memory // 4)
        block_rows = max(64, block_bytes // (_BYTES_PER_CELL * width))
        encode = partial(_encode, features, observations, block_rows)
        needs = observations.needs + observations.cluster_needs + term_needs([feature.term for feature in features])
        if not observations.cluster:
            pieces = table.keep(partial(encode, partial(store_block, folder=folder)), needs, "Encoding")
            return cls(runtime, pieces, features, sample.rows, observations)

        # Clustered standard errors need all the rows of a cluster in one piece.
        count = bucket_count(runtime, _COPIES_OF_A_BUCKET * total_bytes)
        scatter = partial(scatter_by_cluster, buckets=count, folder=runtime.scratch)
        files = list(chain.from_iterable(table.map(partial(encode, scatter), needs, "Encoding")))
        paths = [file.path for file in files]
        bounds = np.stack([file.bounds for file in files])
        buckets = [ClusterBucket(paths, bounds[:, number : number + 2]) for number in range(count)]
        is_weighted = bool(observations.weight)
        gather = partial(gather_bucket, width=width, is_weighted=is_weighted, max_rows=block_rows, folder=folder)
        return cls(runtime, runtime.keep(gather, buckets, "Grouping clusters"), features, sample.rows, observations)

    @property
    def labels(self) -> list[str]:
        """The name of each column."""
        return ["intercept", *(label for feature in self.features for label in feature.labels)]

    @property
    def centres(self) -> Floats:
        """The value that was subtracted from each column."""
        return np.array([0.0, *(feature.centre for feature in self.features for _ in feature.labels)])

    @property
    def columns(self) -> dict[str, list[int]]:
        """The numbers of each feature's columns, by the feature's name."""
        starts = list(accumulate((len(feature.labels) for feature in self.features), initial=1))
        return {feature.name: list(range(starts[i], starts[i + 1])) for i, feature in enumerate(self.features)}

    def with_response(self, transform: ResponseTransform) -> "DesignMatrix":
        """Return a view of the same matrix in which the target and the weights are transformed."""
        return replace(self, transform=transform)

    def thinned(self) -> "DesignMatrix":
        """Return every twentieth row, for a warm start. Fewer are taken if they would fill an eighth of memory."""
        total_bytes = _BYTES_PER_CELL * len(self.labels) * self.rows
        step = max(_MIN_THINNING_STEP, 8 * total_bytes // self.runtime.total_memory)
        pieces = self.runtime.keep(partial(_thin, step), self.pieces, "Sampling")
        return replace(self, pieces=pieces, rows=self.rows // step)

    def sum(
        self, task: Callable[[MatrixBlock], Outcome], width: int = 0, merge: Any = add_up, label: str = "Fitting"
    ) -> Outcome:
        """Run `task` on every block, and merge what it returns.

        If `width` gives the number of columns that the task uses, the blocks are cut to the size of the cache.
        """
        return self.sum_pieces(partial(_run_on_blocks, task, merge), width, merge, label)

    def sum_pieces(
        self,
        task: Callable[[Iterator[MatrixBlock]], Outcome],
        width: int = 0,
        merge: Any = add_up,
        label: str = "Fitting",
    ) -> Outcome:
        """Do as `sum` does, for a task that needs all the blocks of a piece, and so all the rows of a cluster."""
        block_rows = _rows_in_cache(width) if width else _ALL_ROWS
        work = partial(_run_on_piece, task, self.transform, block_rows)
        return reduce(merge, chain.from_iterable(self.runtime.map(work, self.pieces, label)))


def select_columns(z: Floats, columns: Sequence[int]) -> Floats:
    """Return some columns of a block's matrix. Nothing is copied if they are all of its columns, in order."""
    if len(columns) == len(z) and list(columns) == sorted(columns):
        return z
    return z[list(columns)]


def _width(features: Sequence[Feature]) -> int:
    return 1 + sum(len(feature.labels) for feature in features)


def _rows_in_cache(width: int) -> int:
    """Return how many rows of this width fit in the cache, as a multiple of 1,024."""
    multiple = CACHE_BYTES // (1024 * _BYTES_PER_CELL * width)
    return 1024 * min(32, max(1, multiple))


def _encode(
    features: Sequence[Feature],
    observations: Observations,
    block_rows: int,
    store: Callable[[MatrixBlock], Outcome],
    chunk: Chunk,
) -> list[Outcome]:
    """Encode a chunk and store it, a block at a time, as dummies can make a chunk many times wider."""
    starts = range(0, len(chunk), block_rows)
    return [store(_encode_block(features, observations, chunk.slice(start, block_rows))) for start in starts]


def _encode_block(features: Sequence[Feature], observations: Observations, chunk: Chunk) -> MatrixBlock:
    # A length that is no round power of two keeps the columns from competing for the same cache lines.
    z = np.empty((_width(features), len(chunk) | 8))[:, : len(chunk)]
    z[INTERCEPT] = 1
    rows = AuditedRows(chunk)
    first = 1
    with np.errstate(over="ignore", invalid="ignore"):
        for feature in features:
            end = first + len(feature.labels)
            feature.encode(rows, z[first:end])
            first = end
    y, weights = observations.read(chunk)
    return MatrixBlock(z, y, weights, observations.clusters(chunk))


def _blocks(piece: Piece, transform: ResponseTransform | None, block_rows: int) -> Iterator[MatrixBlock]:
    """Yield the rows of a piece in blocks of at most `block_rows`, with the response transformed."""
    for stored in chain.from_iterable(piece):
        whole = stored.load() if isinstance(stored, SpilledBlock) else stored
        for start in range(0, len(whole.y), block_rows):
            block = whole.rows(slice(start, start + block_rows))
            if transform:
                y, weights = transform(block.y, block.weights)
                block = MatrixBlock(block.z, y, weights, block.clusters)
            yield block


def _run_on_blocks(task: Callable[[MatrixBlock], Any], merge: Any, blocks: Iterator[MatrixBlock]) -> Any:
    return reduce(merge, map(task, blocks))


def _run_on_piece(
    task: Callable[[Iterator[MatrixBlock]], Any], transform: ResponseTransform | None, block_rows: int, piece: Piece
) -> list[Any]:
    """Return the task's outcome in a list, which is empty if the piece has no rows."""
    if not any(piece):
        return []
    with np.errstate(over="ignore", invalid="ignore"):  # Callers check that what they get is finite.
        return [task(_blocks(piece, transform, block_rows))]


def _thin(step: int, piece: Piece) -> Piece:
    """Return a copy of one row in every `step`, without clusters."""
    copies: list[MatrixBlock | SpilledBlock] = []
    for block in _blocks(piece, transform=None, block_rows=_ALL_ROWS):
        z, y, weights, _ = block.rows(slice(None, None, step))
        copies.append(MatrixBlock(z.copy(), y.copy(), None if weights is None else weights.copy()))
    return [copies]

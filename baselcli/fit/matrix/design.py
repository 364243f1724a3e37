"""The design matrix, in pieces that stay with the workers: in memory if they fit the budget, and otherwise on disk."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np

from baselcli.errors import InputError
from baselcli.fit.features.encoding import Feature
from baselcli.fit.matrix.blocks import Bucket, MatrixBlock, Spilled, gather, scatter, stored
from baselcli.formulas.arrays import Floats
from baselcli.model import Rows, term_needs
from baselcli.sample import Observations, SampleSummary
from baselcli.tables import Chunk, Runtime, add_up, bucket_count

Outcome = TypeVar("Outcome")
MAX_WIDTH = 2_000
BLOCK_BYTES = 4 << 20
"""A block of this size stays in the cache through all the steps of an iteration."""
_PIECE_BYTES = 32 << 20
_WHOLE_PART = 1 << 30
_COPIES_OF_A_BUCKET = 6


Response = Callable[[Floats, Floats | None], tuple[Floats, Floats | None]]
"""Turns the target and weights into those that an estimator sees. A weight of 0 leaves a row out."""


Piece = list[list[MatrixBlock | Spilled]]
"""The blocks of one partition or, with clusters, of one bucket of whole clusters."""


def _encode(
    features: Sequence[Feature],
    observations: Observations,
    size: int,
    put: Callable[[MatrixBlock], Outcome],
    chunk: Chunk,
) -> list[Outcome]:
    width = 1 + sum(len(feature.labels) for feature in features)
    parts = []
    for start in range(0, len(chunk), size):  # Dummies can make a chunk many times wider than it was.
        rows = Rows(chunk.slice(start, size))
        # An odd row length keeps the rows of a block from competing for the same cache lines.
        z, first = np.empty((width, len(rows.chunk) | 8))[:, : len(rows.chunk)], 1
        z[0] = 1
        with np.errstate(over="ignore", invalid="ignore"):
            for feature in features:
                feature.encode(rows, z[first : (first := first + len(feature.labels))])
        parts.append(put(MatrixBlock(z, *observations.read(rows.chunk), observations.clusters(rows.chunk))))
    return parts


def _blocks(piece: Piece, response: Response | None, size: int) -> Iterator[MatrixBlock]:
    for part in (part for parts in piece for part in parts):
        whole = part.load() if isinstance(part, Spilled) else part
        for start in range(0, len(whole.y), size):
            block = whole.rows(slice(start, start + size))
            yield MatrixBlock(block.z, *response(block.y, block.weights), block.clusters) if response else block


def _merged(task: Callable[[MatrixBlock], Any], merge: Any, blocks: Iterator[MatrixBlock]) -> Any:
    return reduce(merge, map(task, blocks))


def _on_piece(
    task: Callable[[Iterator[MatrixBlock]], Any], response: Response | None, size: int, piece: Piece
) -> list[Any]:
    with np.errstate(over="ignore", invalid="ignore"):  # Callers check that what they get is finite.
        return [task(_blocks(piece, response, size))] if any(piece) else []


def _thin(step: int, piece: Piece) -> Piece:
    thinned = (block.rows(slice(None, None, step)) for block in _blocks(piece, response=None, size=_WHOLE_PART))
    return [
        [MatrixBlock(z.copy(), y.copy(), None if weights is None else weights.copy()) for z, y, weights, _ in thinned]
    ]


@dataclass(frozen=True)
class DesignMatrix:
    runtime: Runtime
    pieces: list[Any]
    features: list[Feature]
    rows: int
    observations: Observations
    response: Response | None = None

    @classmethod
    def build(cls, sample: SampleSummary, features: list[Feature]) -> "DesignMatrix":
        table, observations = sample.table, sample.observations
        runtime, width = table.runtime, 1 + sum(len(feature.labels) for feature in features)
        if width > MAX_WIDTH:
            raise InputError(
                f"The features make {width:,} terms, over the limit of {MAX_WIDTH:,}. Name fewer with --features."
            )
        size = 8 * (width + (3 if observations.cluster else 2)) * sample.rows
        folder = None if size <= 0.75 * runtime.total_memory else runtime.scratch
        block_rows = max(64, min(_PIECE_BYTES, runtime.task_memory // 4) // (8 * width))
        encode = partial(_encode, features, observations, block_rows)
        needs = observations.needs + observations.cluster_needs + term_needs([feature.term for feature in features])
        if not observations.cluster:
            pieces = table.keep(partial(encode, partial(stored, folder=folder)), needs, "Encoding")
            return cls(runtime, pieces, features, sample.rows, observations)

        count = bucket_count(runtime, _COPIES_OF_A_BUCKET * size)
        put = partial(scatter, buckets=count, folder=runtime.scratch)
        files = [file for found in table.map(partial(encode, put), needs, "Encoding") for file in found]
        paths, bounds = [file.path for file in files], np.stack([file.bounds for file in files])
        buckets = [Bucket(paths, bounds[:, number : number + 2]) for number in range(count)]
        read = partial(gather, width=width, is_weighted=bool(observations.weight), most_rows=block_rows, folder=folder)
        return cls(runtime, runtime.keep(read, buckets, "Grouping clusters"), features, sample.rows, observations)

    @property
    def labels(self) -> list[str]:
        return ["intercept", *(label for feature in self.features for label in feature.labels)]

    @property
    def centres(self) -> Floats:
        return np.array([0.0, *(feature.centre for feature in self.features for _ in feature.labels)])

    @property
    def columns(self) -> dict[str, list[int]]:
        """Each feature's columns."""
        ends = list(accumulate((len(feature.labels) for feature in self.features), initial=1))
        return {feature.name: list(range(ends[i], ends[i + 1])) for i, feature in enumerate(self.features)}

    def seen_as(self, response: Response | None) -> "DesignMatrix":
        return replace(self, response=response)

    def thinned(self) -> "DesignMatrix":
        """Every twentieth row or so, held in memory, for a warm start."""
        step = max(20, 8 * 8 * len(self.labels) * self.rows // self.runtime.total_memory)
        return replace(
            self, pieces=self.runtime.keep(partial(_thin, step), self.pieces, "Sampling"), rows=self.rows // step
        )

    def sum(
        self, task: Callable[[MatrixBlock], Outcome], width: int = 0, merge: Any = add_up, label: str = "Fitting"
    ) -> Outcome:
        """`task` over blocks that are cache-sized if it uses `width` columns, or over whole parts without a width."""
        return self.sum_pieces(partial(_merged, task, merge), width, merge, label)

    def sum_pieces(
        self,
        task: Callable[[Iterator[MatrixBlock]], Outcome],
        width: int = 0,
        merge: Any = add_up,
        label: str = "Fitting",
    ) -> Outcome:
        """Like `sum`, for a task that needs all the blocks of a piece, and so all the rows of a cluster."""
        size = 1024 * min(32, max(1, BLOCK_BYTES // (8192 * width))) if width else _WHOLE_PART
        work = partial(_on_piece, task, self.response, size)
        return reduce(merge, (each for found in self.runtime.map(work, self.pieces, label) for each in found))


def select_columns(z: Floats, columns: Sequence[int]) -> Floats:
    """The chosen columns of the design, without a copy if they are all of them."""
    return z if len(columns) == len(z) and list(columns) == sorted(columns) else z[list(columns)]

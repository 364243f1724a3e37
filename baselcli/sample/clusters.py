"""Regrouping a sample's rows so that each cluster lies within one chunk, where its sums can be taken."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.errors import counted
from baselcli.formulas.arrays import Integers
from baselcli.sample.columns import CLUSTER
from baselcli.tables import (
    Bucket,
    Chunk,
    Needs,
    PartitionedSource,
    Reading,
    Table,
    bucket_count,
    shuffle,
    single_batch,
    working_table,
)

MIN_CLUSTERS = 20
"""Fewer clusters than this draw a warning."""
_BYTES_PER_CELL = 40
_LABEL = "Grouping clusters"


def in_whole_clusters(table: Table) -> Table:
    """Return the rows with no cluster split between chunks.

    The column CLUSTER comes in as a hash of the cluster's name. It goes out as a number, from 0 in each chunk.
    """
    needs = Needs(table.columns)
    width = len(table.columns)
    count = bucket_count(table.runtime, _BYTES_PER_CELL * width * table.estimated_rows)
    buckets = shuffle(table, partial(_route_by_cluster, count), needs, count, _LABEL)

    partitions = [_BucketPartition(table.name, bucket) for bucket in buckets]
    source = PartitionedSource(table.name, buckets[0].schema, partitions, table.estimated_rows)
    regrouped = Table(table.name, [source], table.files, Reading(), table.runtime)
    numbered, clusters = working_table(regrouped, _number_clusters, needs, width=width, label=_LABEL)
    if 0 < clusters < MIN_CLUSTERS:
        table.runtime.notices.warn(
            "few_clusters",
            f"There are only {counted(clusters, 'cluster')}, so errors are rough and tests have little power.",
        )
    return numbered


@dataclass(frozen=True)
class _BucketPartition:
    """A part of a table that is always read as a single chunk."""

    name: str
    bucket: Bucket

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        yield single_batch(self.bucket.read())

    def locate(self, row: int) -> str:
        return self.name


def _route_by_cluster(buckets: int, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
    hashes = chunk.raw(CLUSTER).to_numpy()
    return chunk.batch, (hashes % np.uint64(buckets)).astype(np.intp)


def _number_clusters(chunk: Chunk) -> tuple[dict[str, Any], int]:
    """Return the chunk's columns with numbers in place of the hashes, and the number of clusters."""
    hashes, cluster_of_row = np.unique(chunk.raw(CLUSTER).to_numpy(), return_inverse=True)
    columns = {name: chunk.raw(name) for name in chunk.batch.schema.names}
    columns[CLUSTER] = cluster_of_row.astype(float)
    return columns, len(hashes)

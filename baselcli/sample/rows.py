"""A sample's outcomes beside what a job computes from its rows, and the variance of sums over them.

Rows that are sampled, or that belong to one account, hold less information than their number suggests. The design
effect of a sum is its variance over what that would be for independent rows. A test is
then made on the effective numbers: rows and defaults, each divided by the design effect.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from scipy import special

from baselcli.errors import counted
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.model import Audit, Rows, audit_notices
from baselcli.sample.outcomes import DefaultFlag
from baselcli.sample.settings import Sample
from baselcli.tables import (
    Bucket,
    Chunk,
    GroupTotals,
    Needs,
    Reading,
    Source,
    Table,
    Totals,
    bucket_count,
    hash_text,
    shuffle,
    single_batch,
    sum_all,
    sum_by,
    working_table,
)

ACTUAL, WEIGHT, CLUSTER = "actual", "weight", "cluster"
FEW_CLUSTERS = 20
_TAIL = 0.975
"""Few clusters give a noisy variance. The design effect is widened so that a normal test is Student's at this point."""
_BYTES_PER_CELL = 40

Columns = Callable[[Rows], dict[str, Floats]]
"""Gives a job's own columns. A row with NaN in any of them is left out."""
Measure = str | Callable[[Chunk], Array]
"""Something to sum: the name of a column, or a function that gives a value for each row."""
Contributions = Callable[[Chunk], tuple[Integers, Floats]]
"""Gives each row's group, and its term, before weighting, in a sum whose expectation in that group is 0."""


def column_of(chunk: Chunk, name: str) -> Floats:
    """A column of SampleRows, which was checked when it was made."""
    return chunk.raw(name).to_numpy()


def codes_of(chunk: Chunk, name: str) -> Integers:
    return column_of(chunk, name).astype(np.intp)


def optional_column_of(chunk: Chunk, name: str) -> Floats | None:
    return column_of(chunk, name) if name in chunk.batch.schema.names else None


def weights_of(chunk: Chunk) -> Floats:
    return np.ones(len(chunk)) if (weights := optional_column_of(chunk, WEIGHT)) is None else weights


def one_group(chunk: Chunk) -> Integers:
    return np.zeros(len(chunk), np.intp)


class _Squares(NamedTuple):
    """By group: sums of squared contributions."""

    of_repeated_rows: Floats
    of_sampled_rows: Floats
    of_clusters: Floats
    clusters: Floats


@dataclass(frozen=True)
class SampleRows:
    """A narrow table of numbers. With clusters, each chunk holds whole clusters."""

    table: Table
    sample: Sample
    weights_look_sampled: bool = False
    """Defaults weigh 1, and all other rows more."""

    @classmethod
    def of(
        cls, table: Table, sample: Sample, columns: Columns, needs: Needs, *, width: int, keep_unknown: bool = False
    ) -> "SampleRows":
        """Rows without an outcome are left out, and counted, unless `keep_unknown`."""
        width += 1 + int(sample.is_weighted) + int(sample.cluster is not None)
        task = partial(_observe, sample, columns, keep_unknown)
        narrow, seen = working_table(table, task, needs + sample.needs, width=width, label="Predicting")
        _remark(table, sample, seen)
        narrow = _in_whole_clusters(narrow) if sample.cluster else narrow
        return cls(narrow, sample, _looks_undersampled(list(seen.weights_by_class)))

    @property
    def needs(self) -> Needs:
        return Needs(self.table.columns)

    @property
    def is_independent(self) -> bool:
        return not (self.sample.sampling_weights or self.sample.cluster)

    def sum(self, task: Callable[[Chunk], Any], label: str = "") -> Any:
        return self.table.sum(task, self.needs, label)

    def totals(self, **measures: Measure) -> Totals:
        """Return the weighted sum of each measure, and the total weight as `n`."""
        return self.table.sum(partial(_sum_measures, measures), self.needs, "Summing")

    def totals_by(self, group: Measure, /, **measures: Measure) -> GroupTotals:
        """Return the same sums for each group. `group` gives a whole number for each row, such as its year."""
        return self.table.sum(partial(_sum_measures_by, group, measures), self.needs, "Summing")

    def where(self, keep: Callable[[Chunk], Mask]) -> "SampleRows":
        return replace(self, table=self.table.where(keep, self.needs))

    def with_outcomes(self) -> "SampleRows":
        return self.where(_has_outcome)

    def group(self, column: str, code: int) -> "SampleRows":
        return self.where(partial(_is_in, column, code))

    def design_effects(self, contributions: Contributions, groups: int) -> Floats:
        """For each group. Clusters are taken to be independent of each other, and can only raise it."""
        if self.is_independent:
            return np.ones(groups)
        squares: _Squares = self.sum(partial(_square, contributions, groups), "Allowing for dependence")
        variance = squares.of_sampled_rows if self.sample.sampling_weights else squares.of_repeated_rows
        if self.sample.cluster:
            freedom = np.maximum(squares.clusters - 1, 1)
            widening = (freedom + 1) / freedom * (special.stdtrit(freedom, _TAIL) / special.ndtri(_TAIL)) ** 2
            variance = np.maximum(variance, widening * squares.of_clusters)
        independent = squares.of_repeated_rows
        return np.divide(variance, independent, out=np.ones(groups), where=independent > 0)

    def design_effect(self, terms: Callable[[Chunk], Floats]) -> float:
        """Of one sum over all rows."""
        return float(self.design_effects(partial(_in_one_group, terms), groups=1)[0])


def _measured(measure: Measure, chunk: Chunk) -> Array:
    return column_of(chunk, measure) if isinstance(measure, str) else measure(chunk)


def _sum_measures(measures: Mapping[str, Measure], chunk: Chunk) -> Totals:
    values = {name: _measured(measure, chunk) for name, measure in measures.items()}
    return sum_all(len(chunk), optional_column_of(chunk, WEIGHT), **values)


def _sum_measures_by(group: Measure, measures: Mapping[str, Measure], chunk: Chunk) -> GroupTotals:
    values = {name: _measured(measure, chunk) for name, measure in measures.items()}
    return sum_by(_measured(group, chunk).astype(np.intp), optional_column_of(chunk, WEIGHT), **values)


def _has_outcome(chunk: Chunk) -> Mask:
    return ~np.isnan(column_of(chunk, ACTUAL))


def _is_in(column: str, code: int, chunk: Chunk) -> Mask:
    return column_of(chunk, column) == code


def _in_one_group(terms: Callable[[Chunk], Floats], chunk: Chunk) -> tuple[Integers, Floats]:
    return one_group(chunk), terms(chunk)


def _square(contributions: Contributions, groups: int, chunk: Chunk) -> _Squares:
    (codes, terms), weights = contributions(chunk), weights_of(chunk)
    weighted, of_clusters, clusters = weights * terms, np.zeros(groups), np.zeros(groups)
    if CLUSTER in chunk.batch.schema.names:
        cells, cell_of_row = np.unique(codes_of(chunk, CLUSTER) * groups + codes, return_inverse=True)
        totals = np.bincount(cell_of_row, weighted, len(cells))
        of_clusters = np.bincount(cells % groups, totals**2, groups).astype(float)
        clusters = np.bincount(cells % groups, minlength=groups).astype(float)
    by_row = [np.bincount(codes, each, groups).astype(float) for each in (weighted * terms, weighted**2)]
    return _Squares(by_row[0], by_row[1], of_clusters, clusters)


class _Seen(NamedTuple):
    without_outcome: int
    without_prediction: int
    weights_by_class: dict[tuple[float, float], int]
    """Its keys are each outcome with its least and its greatest weight in a chunk."""
    audit: Audit


def _observe(sample: Sample, compute: Columns, keep_unknown: bool, chunk: Chunk) -> tuple[dict[str, Any], _Seen]:
    actual = sample.actual(chunk)
    is_known = keep_unknown | ~np.isnan(actual)
    rows, actual = Rows(chunk.filter(is_known)), actual if is_known.all() else actual[is_known]
    columns = compute(rows)
    is_predicted = kept = ~np.isnan(sum(columns.values(), np.zeros(len(actual))))
    columns[ACTUAL] = actual
    extremes: dict[tuple[float, float], int] = {}
    if sample.is_weighted:
        weights = columns[WEIGHT] = sample.weights(rows.chunk, actual)
        kept = is_predicted & (weights > 0)
        for outcome in (0.0, 1.0) if isinstance(sample.outcome, DefaultFlag) else ():
            if len(own := weights[kept & (actual == outcome)]):
                extremes |= {(outcome, float(own.min())): 1, (outcome, float(own.max())): 1}
    if sample.cluster:
        columns[CLUSTER] = hash_text(rows.chunk.required_identifiers(sample.cluster))
    seen = _Seen(int(np.count_nonzero(~is_known)), int(np.count_nonzero(~is_predicted)), extremes, rows.audit)
    return columns if kept.all() else {name: values[kept] for name, values in columns.items()}, seen


def _remark(table: Table, sample: Sample, seen: _Seen) -> None:
    runtime = table.runtime
    runtime.notices.extend(audit_notices(seen.audit))
    if sample.outcome and seen.without_outcome:
        runtime.note(sample.outcome.skipped_note(seen.without_outcome))
    if seen.without_prediction:
        runtime.warn(f"Left out {counted(seen.without_prediction, 'row')} without a prediction.")
    if not sample.sampling_weights and _looks_undersampled(list(seen.weights_by_class)):
        runtime.warn(
            f"In {sample.weight}, defaults weigh 1 and all other rows more, as after undersampling. If so, pass "
            "--sampling-weights: without it each row counts as many, and the tests are too sure."
        )


def _looks_undersampled(weights_by_class: list[tuple[float, float]]) -> bool:
    of_defaults = [weight for outcome, weight in weights_by_class if outcome == 1]
    of_others = [weight for outcome, weight in weights_by_class if outcome == 0]
    return of_defaults == [1] and bool(of_others) and min(of_others) > 1 and max(of_others) < 1.1 * min(of_others)


@dataclass(frozen=True)
class _ClusterPartition:
    name: str
    bucket: Bucket

    def read(self, numbers: Sequence[str], text: Sequence[str]) -> Iterator[pa.RecordBatch]:
        yield single_batch(self.bucket.read())

    def locate(self, row: int) -> str:
        return self.name


def _by_cluster(buckets: int, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
    return chunk.batch, (chunk.raw(CLUSTER).to_numpy() % np.uint64(buckets)).astype(np.intp)


def _numbered(chunk: Chunk) -> tuple[dict[str, Any], int]:
    clusters, numbers = np.unique(chunk.raw(CLUSTER).to_numpy(), return_inverse=True)
    return {name: chunk.raw(name) for name in chunk.batch.schema.names} | {CLUSTER: numbers.astype(float)}, len(
        clusters
    )


def _in_whole_clusters(table: Table) -> Table:
    """The rows regrouped so that no cluster spans two chunks, with the clusters of each chunk numbered from 0."""
    runtime, needs, width = table.runtime, Needs(table.columns), len(table.columns)
    count = bucket_count(runtime, _BYTES_PER_CELL * width * table.estimated_rows)
    buckets = shuffle(table, partial(_by_cluster, count), needs, count, "Grouping clusters")
    partitions = [_ClusterPartition(table.name, bucket) for bucket in buckets]
    source = Source(table.name, buckets[0].schema, partitions, table.estimated_rows)
    regrouped = Table(table.name, [source], table.files, Reading(), runtime)
    numbered, clusters = working_table(regrouped, _numbered, needs, width=width, label="Grouping clusters")
    if 0 < clusters < FEW_CLUSTERS:
        runtime.warn(f"There are only {counted(clusters, 'cluster')}, so errors are rough and tests have little power.")
    return numbered

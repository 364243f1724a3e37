"""A sample's outcomes beside what a job computes from its rows, such as predictions, and sums over them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.model import Audit, AuditedRows, audit_notices
from baselcli.notices import Notice, warning
from baselcli.sample.clusters import in_whole_clusters
from baselcli.sample.columns import (
    ACTUAL,
    CLUSTER,
    WEIGHT,
    ValuesOfRows,
    codes_of,
    column_of,
    one_group,
    optional_column_of,
    weights_of,
)
from baselcli.sample.design_effect import SquaredContributions, design_effects_from, squared_contributions
from baselcli.sample.outcomes import DefaultFlag
from baselcli.sample.settings import Sample
from baselcli.tables import Chunk, GroupTotals, Needs, Table, Totals, hash_text, sum_all, sum_by, working_table

JobColumns = Callable[[AuditedRows], dict[str, Floats]]
"""A function that computes a job's own columns. A row with NaN in any of them is left out."""
Measure = str | Callable[[Chunk], Array]
"""Something to sum: the name of a column, or a function that gives a value for each row."""
Contributions = Callable[[Chunk], tuple[Integers, Floats]]
"""A function that gives each row's group, and its unweighted term in a sum whose expectation in that group is 0."""

MAX_SPREAD_OF_SAMPLING_WEIGHTS = 1.1
"""After undersampling, all non-defaults have the same weight to within this factor."""


@dataclass(frozen=True)
class SampleRows:
    """A narrow table of numbers: a job's own columns, and each row's outcome, weight and cluster.

    It is computed once and then read in every pass. If the sample has clusters, each chunk holds whole clusters.
    """

    table: Table
    sample: Sample
    weights_look_sampled: bool = False
    """Whether defaults weigh 1 and all other rows more, as they do after undersampling."""

    @classmethod
    def of(
        cls, table: Table, sample: Sample, columns: JobColumns, needs: Needs, *, width: int, keep_unknown: bool = False
    ) -> "SampleRows":
        """Compute the job's `columns`, of which there are `width`, from those of the table that it `needs`.

        Rows without an outcome are counted and left out, unless `keep_unknown`.
        """
        sample_width = 1 + int(sample.is_weighted) + int(sample.cluster is not None)
        task = partial(_narrow_chunk, sample, columns, keep_unknown)
        narrow, counts = working_table(
            table, task, needs + sample.needs, width=width + sample_width, label="Predicting"
        )
        table.runtime.notices.extend(counts.notices(sample))
        if sample.cluster:
            narrow = in_whole_clusters(narrow)
        return cls(narrow, sample, counts.weights_look_sampled)

    @property
    def needs(self) -> Needs:
        return Needs(self.table.columns)

    @property
    def is_independent(self) -> bool:
        """Whether the rows are neither sampled nor clustered, so that every design effect is 1."""
        return not (self.sample.sampling_weights or self.sample.cluster)

    def sum(self, task: Callable[[Chunk], Any], label: str = "") -> Any:
        """Add up what `task` gives for each chunk."""
        return self.table.sum(task, self.needs, label)

    def totals(self, **measures: Measure) -> Totals:
        """Return the weighted sum of each measure, and the total weight as `n`."""
        return self.sum(partial(_sum_measures, measures), "Summing")

    def totals_by(self, group: Measure, /, **measures: Measure) -> GroupTotals:
        """Return the same sums for each group. `group` gives a whole number for each row, such as its year."""
        return self.sum(partial(_sum_measures_by, group, measures), "Summing")

    def where(self, keep: Callable[[Chunk], Mask]) -> "SampleRows":
        """Return the rows that `keep` marks."""
        return replace(self, table=self.table.where(keep, self.needs))

    def with_outcomes(self) -> "SampleRows":
        """Return the rows that have an outcome."""
        return self.where(_has_outcome)

    def group(self, column: str, code: int) -> "SampleRows":
        """Return the rows that have this code in a column."""
        return self.where(partial(_has_code, column, code))

    def design_effects(self, contributions: Contributions, groups: int) -> Floats:
        """Return the design effect of a sum in each group. Clusters are taken to be independent of each other."""
        if self.is_independent:
            return np.ones(groups)
        squares = self.sum(partial(_sum_squares, contributions, groups), "Allowing for dependence")
        sample = self.sample
        return design_effects_from(squares, is_sampled=sample.sampling_weights, is_clustered=bool(sample.cluster))

    def design_effect(self, terms: ValuesOfRows) -> float:
        """Return the design effect of one sum over all rows. Its expectation must be 0."""
        return float(self.design_effects(partial(_in_one_group, terms), groups=1)[0])


# Making the rows


class _RowCounts(NamedTuple):
    """What was found while the rows were made. It adds up over chunks."""

    without_outcome: int
    without_prediction: int
    audit: Audit
    default_weights: dict[float, int]
    """The keys are the least and the greatest weight of the defaults in each chunk."""
    non_default_weights: dict[float, int]
    """The keys are the least and the greatest weight of the non-defaults in each chunk."""

    @property
    def weights_look_sampled(self) -> bool:
        if set(self.default_weights) != {1} or not self.non_default_weights:
            return False
        least = min(self.non_default_weights)
        return least > 1 and max(self.non_default_weights) < MAX_SPREAD_OF_SAMPLING_WEIGHTS * least

    def notices(self, sample: Sample) -> list[Notice]:
        notices = audit_notices(self.audit)
        if sample.outcome and self.without_outcome:
            notices.append(sample.outcome.skipped_note(self.without_outcome))
        if self.without_prediction:
            text = f"Left out {counted(self.without_prediction, 'row')} without a prediction."
            notices.append(warning("rows_without_prediction", text))
        if self.weights_look_sampled and not sample.sampling_weights:
            text = (
                f"In {sample.weight}, defaults weigh 1 and all other rows more, as after undersampling. If so, pass "
                "--sampling-weights: without it each row counts as many, and the tests are too sure."
            )
            notices.append(warning("weights_look_sampled", text))
        return notices


def _narrow_chunk(
    sample: Sample, compute: JobColumns, keep_unknown: bool, chunk: Chunk
) -> tuple[dict[str, Any], _RowCounts]:
    """Return the columns of the rows that count: those with an outcome, a prediction and a weight above 0."""
    actual = sample.actual(chunk)
    has_outcome = keep_unknown | ~np.isnan(actual)
    if not has_outcome.all():
        actual = actual[has_outcome]
    rows = AuditedRows(chunk.filter(has_outcome))

    columns = compute(rows)
    has_prediction = ~np.isnan(sum(columns.values(), np.zeros(len(actual))))
    is_kept = has_prediction
    columns[ACTUAL] = actual
    if sample.is_weighted:
        columns[WEIGHT] = sample.weights(rows.chunk, actual)
        is_kept = has_prediction & (columns[WEIGHT] > 0)
    if sample.cluster:
        columns[CLUSTER] = hash_text(rows.chunk.required_identifiers(sample.cluster))
    if not is_kept.all():
        columns = {name: values[is_kept] for name, values in columns.items()}

    return columns, _RowCounts(
        without_outcome=int(np.count_nonzero(~has_outcome)),
        without_prediction=int(np.count_nonzero(~has_prediction)),
        audit=rows.audit,
        default_weights=_extreme_weights(sample, columns, outcome=1),
        non_default_weights=_extreme_weights(sample, columns, outcome=0),
    )


def _extreme_weights(sample: Sample, columns: Mapping[str, Floats], outcome: int) -> dict[float, int]:
    """Return, as keys, the least and the greatest weight of the rows of a PD sample that have this outcome."""
    if not (sample.is_weighted and isinstance(sample.outcome, DefaultFlag)):
        return {}
    weights = columns[WEIGHT][columns[ACTUAL] == outcome]
    return {float(weights.min()): 1, float(weights.max()): 1} if len(weights) else {}


# Tasks that run on each chunk of the rows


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


def _has_code(column: str, code: int, chunk: Chunk) -> Mask:
    return column_of(chunk, column) == code


def _in_one_group(terms: ValuesOfRows, chunk: Chunk) -> tuple[Integers, Floats]:
    return one_group(chunk), terms(chunk)


def _sum_squares(contributions: Contributions, groups: int, chunk: Chunk) -> SquaredContributions:
    group_of_row, terms = contributions(chunk)
    cluster_of_row = codes_of(chunk, CLUSTER) if CLUSTER in chunk.batch.schema.names else None
    return squared_contributions(terms, weights_of(chunk), group_of_row, groups, cluster_of_row)

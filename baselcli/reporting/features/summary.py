"""Summing the rows, the outcomes and the predictions along each feature, in one pass over a table."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import Tally
from baselcli.model import AuditedRows, LevelTerm
from baselcli.reporting.features.model_view import ModelView
from baselcli.tables import Chunk, Table, sums_by_code

ROWS, ACTUAL, PREDICTED, DENOMINATOR = range(4)
"""The places of the four sums that are kept for each value or bin. The last three are over rows with an outcome."""


class FeatureSummary(NamedTuple):
    """The four sums along one feature. Those of two chunks add up, field by field."""

    by_value: Tally | None
    """The sums at each ordinary value of a numeric feature. A categorical feature has none."""
    total: float
    """The weighted sum of those ordinary values."""
    set_apart: Floats
    """A row of sums for each special code, and a last row for the missing values."""
    by_model_bin: Floats | None
    """A row of sums for each of the model's own bands or levels, if it has any for this feature."""

    @property
    def has_values(self) -> bool:
        """Whether the feature is numeric, and some row has an ordinary value."""
        return bool(self.by_value and len(self.by_value.low))

    @property
    def _weight_of_values(self) -> float:
        return self.by_value.sums[ROWS].sum() if self.by_value else 0

    @property
    def mean(self) -> float:
        """The weighted mean of the ordinary values, or NaN if there are none."""
        return self.total / self._weight_of_values if self._weight_of_values else math.nan

    @property
    def weight(self) -> float:
        """The weight of all rows."""
        if self.by_model_bin is not None:
            return float(self.by_model_bin[:, ROWS].sum())
        return float(self.set_apart[:, ROWS].sum() + self._weight_of_values)

    @property
    def missing_share(self) -> float:
        """The share of the rows that have a missing value or a special code."""
        return float(self.set_apart[:, ROWS].sum() / self.weight)


def summarise_features(view: ModelView, table: Table) -> dict[str, FeatureSummary]:
    """Return the sums along each of the model's features, by its name."""
    summaries = table.sum(partial(_summarise_chunk, view), view.needs + view.sample.needs, "Describing features")
    return dict(zip(view.columns, summaries, strict=True))


def _summarise_chunk(view: ModelView, chunk: Chunk) -> list[FeatureSummary]:
    rows = view.rows(chunk)
    predicted = view.predicted(rows)
    actual, weights = view.observed(rows)
    denominators = np.where(np.isnan(actual + predicted), 0, weights * view.denominators(rows))
    measures = [weights, denominators * np.nan_to_num(actual), denominators * np.nan_to_num(predicted), denominators]
    return [_summarise_feature(view, column, rows, measures) for column in view.columns]


def _summarise_feature(view: ModelView, column: str, rows: AuditedRows, measures: Sequence[Floats]) -> FeatureSummary:
    term = view.binned_term(column)
    by_model_bin = None if term is None else sums_by_code(term.positions(rows), len(term.outcomes), measures)
    if isinstance(term, LevelTerm):
        assert by_model_bin is not None
        missing = by_model_bin[-2:-1]  # The last two bins are those of missing values and of unseen levels.
        return FeatureSummary(None, 0.0, missing, by_model_bin)

    values = rows.numbers(column)
    masks = [*(values == code for code in view.special_codes(column)), np.isnan(values)]
    set_apart = np.array([[measure[mask].sum() for measure in measures] for mask in masks])
    is_set_apart = np.any(masks, axis=0)
    if is_set_apart.any():
        values = values[~is_set_apart]
        measures = [measure[~is_set_apart] for measure in measures]
    return FeatureSummary(Tally.of(values, measures), float(values @ measures[ROWS]), set_apart, by_model_bin)

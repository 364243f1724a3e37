"""Counting a table's rows in the bins of each column, by segment."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.model import Audit, AuditedRows, Model, audit_notices
from baselcli.tables import Chunk, GroupTotals, Needs, Segments, Totals, sum_by
from baselcli.validate.monitoring.stability.bins import CategoryBins, PsiBins, rows_with_prediction
from baselcli.validate.monitoring.stability.columns import ComparedTable


@dataclass(frozen=True)
class BinCounts:
    """The weighted counts of one population: a whole table, or one of its segments."""

    totals: Totals
    """The number of rows is `n`. The other sums are `weight` and `squared_weight`."""
    by_bin: dict[str, Floats]
    """The weight in each bin of each column."""
    log_odds: dict[str, float]
    """The weighted sum of what each column adds to the log-odds of a logit model."""

    def shares(self, column: str) -> Floats:
        """Return the share of the population that is in each bin of a column."""
        return self.by_bin[column] / self.by_bin[column].sum()

    def effective_counts(self, column: str) -> Floats:
        """Return the counts of an unweighted sample that is as precise. It has `(Σ weight)² / Σ weight²` rows."""
        effective_rows = self.totals.weight**2 / self.totals.squared_weight
        return self.by_bin[column] / self.totals.weight * effective_rows

    def mean_log_odds(self, column: str) -> float:
        return self.log_odds[column] / self.totals.weight


class BinCountsBySegment(NamedTuple):
    """The sums of `BinCounts` for every segment. The first axis of each array is the segment."""

    totals: GroupTotals
    by_bin: dict[str, Floats]
    log_odds: dict[str, Floats]

    def overall(self) -> BinCounts:
        return self._of_segments(self.totals.overall, slice(None))

    def segment(self, code: int) -> BinCounts:
        return self._of_segments(self.totals[code], slice(code, code + 1))

    def _of_segments(self, totals: Totals, segments: slice) -> BinCounts:
        by_bin = {column: counts[segments].sum(axis=0) for column, counts in self.by_bin.items()}
        log_odds = {column: float(sums[segments].sum()) for column, sums in self.log_odds.items()}
        return BinCounts(totals, by_bin, log_odds)


def count_bins(compared: ComparedTable, bins: Mapping[str, PsiBins], segments: Segments) -> BinCountsBySegment:
    """Count a table's rows in each bin of each column, in one pass."""
    table = compared.table
    model = compared.model
    prediction = model.output if model else None
    spellings = {name: name if name == prediction else table.column(name, "--features") for name in bins}

    read_by_model = [*model.columns, model.output] if model else []
    numbers = [column for column in spellings.values() if column not in read_by_model]
    categories = [spellings[name] for name, column_bins in bins.items() if isinstance(column_bins, CategoryBins)]
    needs = Needs([*numbers, compared.weight], categories) + segments.needs
    if model:
        needs += model.needs

    task = partial(_count_chunk, model, compared.weight, bins, spellings, segments)
    counts, audit = table.sum(task, needs, "Counting")
    # Missing values and new categories have bins of their own. A wrong unit in both tables would show in no PSI.
    out_of_range = [notice for notice in audit_notices(audit) if notice.code == "outside_development_range"]
    table.runtime.notices.extend(notice.about(table.name) for notice in out_of_range)
    if not counts.totals.overall.weight:
        raise InputError(f"{table.name} has no rows with a weight above 0.")
    return counts


def _count_chunk(
    model: Model | None,
    weight: str | None,
    bins: Mapping[str, PsiBins],
    spellings: Mapping[str, str],
    segments: Segments,
    chunk: Chunk,
) -> tuple[BinCountsBySegment, Audit]:
    rows = rows_with_prediction(model, chunk)
    weights = chunk.weights(weight)
    segment_codes = segments.codes(chunk)
    segment_count = len(segments.names)
    by_bin = {}
    log_odds = {}
    for name, column_bins in bins.items():
        bin_count = len(column_bins.labels)
        cells = segment_codes * bin_count + column_bins.codes(rows, spellings[name])
        counts = np.bincount(cells, weights, segment_count * bin_count)
        by_bin[name] = counts.reshape(segment_count, bin_count).astype(float)
        contributions = _log_odds_from(spellings[name], model, rows)
        if contributions is not None:
            log_odds[name] = np.bincount(segment_codes, weights * contributions, segment_count).astype(float)
    totals = sum_by(segment_codes, weight=weights, squared_weight=weights**2)
    return BinCountsBySegment(totals, by_bin, log_odds), rows.audit


def _log_odds_from(column: str, model: Model | None, rows: AuditedRows) -> Floats | None:
    """Return what a column's terms add to each row's log-odds, or None if no logit model has such terms.

    For the column of the prediction, that is all the terms together.
    """
    if model is None or model.method != "logit":
        return None
    terms = [term for term in model.predictor.terms if column in (term.column, model.output)]
    if not terms:
        return None
    return sum((term.coefficient * term.values(rows) for term in terms), np.zeros(len(rows.chunk)))

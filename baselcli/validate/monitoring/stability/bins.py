"""The bins over which two samples are compared: a scorecard's own, the base's quantiles, or the categories."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from baselcli.errors import listed
from baselcli.formulas.arrays import Floats, Integers
from baselcli.model import AuditedRows, BandTerm, LevelTerm, Model, exact_text
from baselcli.ratings import DEFAULT_WORDS, UNRATED_WORDS, best_first, grade_key, is_agency_scale
from baselcli.results import formatted
from baselcli.tables import MISSING_LEVEL, Chunk, Needs, Segments, Table, level_key, quantiles

_QUARTILES = [0.25, 0.5, 0.75]

ValuesByColumn = Mapping[str, list[float]]
"""Some values of each column, such as its special codes."""


class PsiBins(Protocol):
    """The bins of one column. They are the same for both tables, each of which may spell the column its own way."""

    @property
    def labels(self) -> list[str]: ...

    def codes(self, rows: AuditedRows, column: str) -> Integers:
        """Return the position of each row's bin among the labels."""


@dataclass(frozen=True)
class TermBins:
    """A scorecard's bins. Categories that share a weight of evidence are one bin."""

    term: BandTerm | LevelTerm

    @property
    def _outcomes_by_bin(self) -> list[list[int]]:
        """Return, for each bin, its positions in the term's `outcomes`. Missing and unseen values stay apart."""
        count = len(self.term.outcomes)
        if isinstance(self.term, BandTerm):
            return [[position] for position in range(count)]
        by_value: dict[float, list[int]] = {}
        for position, value in enumerate(self.term.levels.values()):
            by_value.setdefault(value, []).append(position)
        missing_and_unseen = [[position] for position in range(len(self.term.levels), count)]
        return [*by_value.values(), *missing_and_unseen]

    @property
    def labels(self) -> list[str]:
        names = [outcome[0] for outcome in self.term.outcomes]
        return [listed((names[position] for position in positions), limit=3) for positions in self._outcomes_by_bin]

    def codes(self, rows: AuditedRows, column: str) -> Integers:
        bin_of_outcome = np.zeros(len(self.term.outcomes), np.intp)
        for code, positions in enumerate(self._outcomes_by_bin):
            bin_of_outcome[positions] = code
        term = self.term.model_copy(update={"column": column})
        return bin_of_outcome[term.positions(rows)]


@dataclass(frozen=True)
class CategoryBins:
    """A bin for each category that occurs in either table."""

    labels: list[str]

    @classmethod
    def of(cls, tables: Sequence[Table], column: str) -> "CategoryBins":
        """Collect the categories. If the tables spell one differently, the first spelling is its label."""
        spellings: dict[str, str] = {}
        for table in tables:
            for category in Segments.of(table, column, "--features").names:
                spellings.setdefault(level_key(category), category)
        return cls(grades_best_first(list(spellings.values())))

    def codes(self, rows: AuditedRows, column: str) -> Integers:
        return Segments(column, self.labels).codes(rows.chunk)


def grades_best_first(names: list[str]) -> list[str]:
    """Return a rating agency's grades in their order of risk, and any other names as they stand. Exits come last."""
    exits = [
        name for name in names if name == MISSING_LEVEL or grade_key(name) in {"d", *DEFAULT_WORDS, *UNRATED_WORDS}
    ]
    grades = [name for name in names if name not in exits]
    order = best_first(grades) if is_agency_scale(grades) else None
    return names if order is None else order + exits


class _Interval(NamedTuple):
    """A bin of numbers, which is made of one or two cells. Even cells lie between the edges, and odd cells on them."""

    label: str
    cells: list[int]


@dataclass(frozen=True)
class NumberBins:
    """Intervals that are closed on the right, then a bin for each special code, and last a bin for missing values."""

    edges: list[float]
    heavy_edges: list[float]
    """An edge that very many rows have as their value, such as 0, is a bin of its own."""
    special_codes: list[float]

    def _intervals(self) -> list[_Interval]:
        names = [formatted(edge) for edge in self.edges]
        if len(set(names)) < len(names):
            names = [repr(edge) for edge in self.edges]  # Rounding has made two edges look the same.
        intervals = []
        low = "-inf"
        for position, (edge, high) in enumerate(zip(self.edges, names, strict=True)):
            below_edge = 2 * position
            on_edge = below_edge + 1
            if edge in self.heavy_edges:
                intervals += [_Interval(f"({low}, {high})", [below_edge]), _Interval(f"= {high}", [on_edge])]
            else:
                intervals.append(_Interval(f"({low}, {high}]", [below_edge, on_edge]))
            low = high
        return [*intervals, _Interval(f"({low}, inf)", [2 * len(self.edges)])]

    @property
    def labels(self) -> list[str]:
        intervals = [interval.label for interval in self._intervals()]
        return [*intervals, *(f"= {exact_text(code)}" for code in self.special_codes), MISSING_LEVEL]

    def codes(self, rows: AuditedRows, column: str) -> Integers:
        values = rows.numbers(column)
        intervals = self._intervals()
        bin_of_cell = np.array([code for code, interval in enumerate(intervals) for _ in interval.cells])
        cells = np.searchsorted(self.edges, values, "left") + np.searchsorted(self.edges, values, "right")
        codes = bin_of_cell[cells]
        for code, special_code in enumerate(self.special_codes, len(intervals)):
            codes[values == special_code] = code
        missing_code = len(intervals) + len(self.special_codes)
        return np.where(np.isnan(values), missing_code, codes)


def rows_with_prediction(model: Model | None, chunk: Chunk) -> AuditedRows:
    """Return the chunk's rows, in which the model's prediction is a column like the others."""
    rows = AuditedRows(chunk)
    if model:
        rows.replace_numbers(model.output, model.predict(rows))
    return rows


def number_bins(
    base: Table, model: Model | None, special_codes: ValuesByColumn, buckets: int, weight: str | None
) -> dict[str, NumberBins]:
    """Cut each column of `special_codes` at the quantiles of the base table, with those codes left out.

    Heavy values can use up the quantiles. The other values are then cut at their own quartiles too, or a shift among
    them could not be seen.
    """
    numbers = _BaseNumbers(base, model, list(special_codes), weight)
    edges = numbers.quantiles((np.arange(1, buckets) / buckets).tolist(), without=special_codes)
    heavy = numbers.heavy_edges(edges, buckets, without=special_codes)

    crowded = [name for name in edges if heavy[name] and len(edges[name]) - len(heavy[name]) < len(_QUARTILES)]
    special_and_heavy = {name: special_codes[name] + heavy[name] for name in crowded}
    for name, quartiles in numbers.quantiles(_QUARTILES, without=special_and_heavy).items():
        edges[name] = np.union1d(edges[name], quartiles)
    return {name: NumberBins(edges[name].tolist(), heavy[name], special_codes[name]) for name in edges}


@dataclass(frozen=True)
class _BaseNumbers:
    """The columns of numbers of the base table. One of them may be the model's prediction."""

    table: Table
    model: Model | None
    columns: list[str]
    weight: str | None

    @property
    def needs(self) -> Needs:
        if self.model is None:
            return Needs(self.columns)
        return Needs([column for column in self.columns if column != self.model.output]) + self.model.needs

    def quantiles(self, shares: Sequence[float], without: ValuesByColumn) -> dict[str, Floats]:
        """Return the distinct quantiles of each column of `without`, once the values listed there are left out."""
        sources = [partial(_values_without, self.model, column, left_out) for column, left_out in without.items()]
        by_column = quantiles(self.table, sources, self.needs, shares, self.weight)
        return {column: np.unique(cuts[~np.isnan(cuts)]) for column, cuts in zip(without, by_column, strict=True)}

    def heavy_edges(self, edges: Mapping[str, Floats], buckets: int, without: ValuesByColumn) -> dict[str, list[float]]:
        """Return the edges of each column on which at least two rows lie, and at least a bucket's share of all."""
        task = partial(_weigh_edges, self.model, edges, without, self.weight)
        weights: dict[str, _EdgeWeights] = self.table.sum(task, self.needs + Needs([self.weight]), "Counting")
        return {
            column: edges[column][on_edges >= max(2, total / buckets)].tolist()
            for column, (on_edges, total) in weights.items()
        }


class _EdgeWeights(NamedTuple):
    """The weight of the rows whose value is exactly on each edge, and that of all rows with a value."""

    on_edges: Floats
    total: float


def _values_without(model: Model | None, column: str, left_out: Sequence[float], chunk: Chunk) -> Floats:
    """Return a column's values, with NaN in place of those that are left out."""
    is_prediction = model is not None and column == model.output
    values = rows_with_prediction(model if is_prediction else None, chunk).numbers(column)
    return np.where(np.isin(values, left_out), np.nan, values) if left_out else values


def _weigh_edges(
    model: Model | None, edges: Mapping[str, Floats], without: ValuesByColumn, weight: str | None, chunk: Chunk
) -> dict[str, _EdgeWeights]:
    weights = chunk.weights(weight)
    by_column = {}
    for column, column_edges in edges.items():
        values = _values_without(model, column, without[column], chunk)
        on_edges = np.array([weights @ (values == edge) for edge in column_edges])
        by_column[column] = _EdgeWeights(on_edges, float(weights @ ~np.isnan(values)))
    return by_column

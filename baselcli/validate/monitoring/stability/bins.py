"""The bins over which two samples are compared: a scorecard's own, the base's quantiles, or the categories."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Protocol

import numpy as np

from baselcli.errors import listed
from baselcli.formulas.arrays import Floats, Integers
from baselcli.model import BandTerm, LevelTerm, Model, Rows, exact, predict
from baselcli.results import formatted
from baselcli.tables import MISSING, Chunk, Needs, Segments, Table, level_key, quantiles

_QUARTILES = [0.25, 0.5, 0.75]


class Bins(Protocol):
    """The same for both tables, each of which may spell the column in its own way."""

    @property
    def labels(self) -> list[str]: ...

    def codes(self, rows: Rows, column: str) -> Integers: ...


@dataclass(frozen=True)
class TermBins:
    """A scorecard's bins. Categories that share a weight of evidence are one bin."""

    term: BandTerm | LevelTerm

    @property
    def _groups(self) -> list[list[int]]:
        """Places in the term's `outcomes`. Missing and unseen values stay apart."""
        outcomes = self.term.outcomes
        if isinstance(self.term, BandTerm):
            return [[place] for place in range(len(outcomes))]
        by_value: dict[float, list[int]] = {}
        for place, value in enumerate(self.term.levels.values()):
            by_value.setdefault(value, []).append(place)
        return [*by_value.values(), *([place] for place in range(len(self.term.levels), len(outcomes)))]

    @property
    def labels(self) -> list[str]:
        outcomes = self.term.outcomes
        return [listed((outcomes[place][0] for place in group), limit=3) for group in self._groups]

    def codes(self, rows: Rows, column: str) -> Integers:
        bin_of = {place: number for number, group in enumerate(self._groups) for place in group}
        positions = self.term.model_copy(update={"column": column}).positions(rows)
        return np.array([bin_of[place] for place in sorted(bin_of)])[positions]


@dataclass(frozen=True)
class CategoryBins:
    labels: list[str]

    @classmethod
    def of(cls, tables: Sequence[Table], name: str) -> "CategoryBins":
        spellings: dict[str, str] = {}
        for table in tables:
            for category in Segments.of(table, name, "--features").names:
                spellings.setdefault(level_key(category), category)
        return cls(list(spellings.values()))

    def codes(self, rows: Rows, column: str) -> Integers:
        return Segments(column, self.labels).codes(rows.chunk)


@dataclass(frozen=True)
class NumberBins:
    """Closed on the right. A heavy edge, such as 0, is a bin of its own, as are special codes and missing values."""

    edges: list[float]
    heavy: list[float]
    special: list[float]

    def _cells(self) -> list[tuple[str, list[int]]]:
        """Each bin with its cells: even cells lie between the edges, and odd cells on them."""
        names = [formatted(edge) for edge in self.edges]
        names = names if len(set(names)) == len(names) else [repr(edge) for edge in self.edges]
        bins = []
        for place, (low, high) in enumerate(pairwise(["-inf", *names])):
            if self.edges[place] in self.heavy:
                bins += [(f"({low}, {high})", [2 * place]), (f"= {high}", [2 * place + 1])]
            else:
                bins.append((f"({low}, {high}]", [2 * place, 2 * place + 1]))
        return [*bins, (f"({['-inf', *names][-1]}, inf)", [2 * len(names)])]

    @property
    def labels(self) -> list[str]:
        return [*(label for label, _ in self._cells()), *(f"= {exact(code)}" for code in self.special), MISSING]

    def codes(self, rows: Rows, column: str) -> Integers:
        x, bins = rows.numbers(column), self._cells()
        bin_of_cell = np.array([number for number, (_, cells) in enumerate(bins) for _ in cells])
        codes = bin_of_cell[np.searchsorted(self.edges, x) + np.searchsorted(self.edges, x, "right")]
        for number, code in enumerate(self.special, len(bins)):
            codes[x == code] = number
        return np.where(np.isnan(x), len(bins) + len(self.special), codes)


def with_prediction(model: Model | None, chunk: Chunk) -> Rows:
    """Rows in which the model's prediction is a column like the others."""
    rows = Rows(chunk)
    if model:
        rows.replace_numbers(model.output, predict(model, rows))
    return rows


def _values(model: Model | None, column: str, without: Sequence[float], chunk: Chunk) -> Floats:
    values = with_prediction(model if model and column == model.output else None, chunk).numbers(column)
    return np.where(np.isin(values, without), np.nan, values) if without else values


def _heavy_edges(values: Floats, edges: Floats, weights: Floats) -> Floats:
    """The weight on each edge, and last that of all the values."""
    return np.array([*(weights @ (values == edge) for edge in edges), weights @ ~np.isnan(values)])


def _weigh_edges(
    model: Model | None,
    edges: Mapping[str, Floats],
    special: Mapping[str, list[float]],
    weight: str | None,
    chunk: Chunk,
) -> list[Floats]:
    weights = chunk.weights(weight)
    return [_heavy_edges(_values(model, name, special[name], chunk), cuts, weights) for name, cuts in edges.items()]


def number_bins(
    base: Table, model: Model | None, special: Mapping[str, list[float]], buckets: int, weight: str | None
) -> dict[str, NumberBins]:
    """For each column in `special`, at the base's quantiles. Where heavy values use those up, what is left is cut at
    its own quartiles too, or a shift within it could not be seen."""
    needs = Needs([name for name in special if not model or name != model.output]) + (model.needs if model else Needs())

    def cuts(without: Mapping[str, list[float]], shares: Sequence[float]) -> dict[str, Floats]:
        sources = [partial(_values, model, name, codes) for name, codes in without.items()]
        found = quantiles(base, sources, needs, shares, weight)
        return {name: np.unique(row[~np.isnan(row)]) for name, row in zip(without, found, strict=True)}

    edges = cuts(special, (np.arange(1, buckets) / buckets).tolist())
    on_edges = base.sum(partial(_weigh_edges, model, edges, special, weight), needs + Needs([weight]), "Counting")
    heavy = {
        name: edges[name][on[:-1] >= max(2, on[-1] / buckets)].tolist()
        for name, on in zip(edges, on_edges, strict=True)
    }
    crowded = [name for name in edges if heavy[name] and len(edges[name]) - len(heavy[name]) < len(_QUARTILES)]
    for name, more in cuts({name: special[name] + heavy[name] for name in crowded}, _QUARTILES).items():
        edges[name] = np.union1d(edges[name], more)
    return {name: NumberBins(edges[name].tolist(), heavy[name], special[name]) for name in edges}

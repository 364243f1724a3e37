"""The terms of a linear predictor. Fitting, scoring and validating all encode a row through these methods."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal, Protocol, Self

import numpy as np
from pydantic import Discriminator, Field, PrivateAttr, Tag, model_validator

from baselcli.errors import quoted
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.model.audit import AuditedRows
from baselcli.model.ranges import DevelopmentRange
from baselcli.notices import Notice, note, warning
from baselcli.specs import Rate, StoredRecord, Text
from baselcli.tables import Needs, level_key

IMPUTED = note("imputed_values", "with a missing value, filled in as the model says")
UNSEEN = warning("unseen_levels", "with an unseen level, given the model's value for those")
SPECIAL = note("special_codes", "with a special code, treated as the model says")
CLIPPED = note("capped_values", "held to the model's floor or cap")

Rename = Callable[[str], str]
"""A function that gives the new name of each column."""


def exact_text(number: float) -> str:
    """Return the shortest text that reads back as the same number."""
    return repr(float(number)).removesuffix(".0")


def _count_or_refuse(
    rows: AuditedRows, term: "NumericInput | AnyTerm", key: Literal["missing", "unseen"], what: Notice, mask: Mask
) -> bool:
    """Count the marked rows, which get the term's value for `key`, and return whether there are any.

    The rows are refused if the term has no such value.
    """
    if getattr(term, key) is None:
        problem = f"and the model has no `{key}` value for it. Add one to the term in the model file, or fix the cell."
        rows.chunk.refuse(mask, term.column, problem)
    return rows.count(term.column, what, mask)


class _NumberReader(StoredRecord):
    """A part of a model that reads a column as numbers, and checks them against the range of development."""

    column: Text
    _range: DevelopmentRange | None = PrivateAttr(None)
    """The model sets this from its `ranges`. It is no key of the term."""

    def read(self, rows: AuditedRows) -> Floats:
        """Return the column's numbers as they stand, and count those that are far outside the development range."""
        if self._range:
            rows.check_range(self.column, self._range)
        return rows.numbers(self.column)


class NumericInput(_NumberReader):
    """A column of numbers, as a term reads it.

    Missing values and `special` codes are first replaced by `missing`. The number is then held between `floor` and
    `cap`, and last it is transformed.
    """

    transform: Literal["log", "log1p", "square", "is_missing", "is_special"] | None = None
    missing: float | None = None
    special: tuple[float, ...] = ()
    floor: float | None = None
    cap: float | None = None

    @model_validator(mode="after")
    def _check_settings(self) -> Self:
        if self.floor is not None and self.cap is not None and self.floor > self.cap:
            raise ValueError("its floor is above its cap")
        if self.transform == "is_special" and not self.special:
            raise ValueError("`transform: is_special` needs the codes, as in `special: [9999]`")
        return self

    @property
    def label(self) -> str:
        """The column's name with its transform, such as `log(income)`."""
        if self.transform == "is_special":
            return f"{self.column}={','.join(map(exact_text, self.special))}"
        patterns = {None: "{}", "square": "{}^2", "is_missing": "missing({})", "log": "log({})", "log1p": "log1p({})"}
        return patterns[self.transform].format(self.column)

    @property
    def extrapolates(self) -> bool:
        """Whether a value can move the prediction without bound."""
        is_indicator = self.transform in ("is_missing", "is_special")
        return not is_indicator and (self.floor is None or self.cap is None)

    def admits(self, value: float) -> bool:
        """Return whether the transform is defined at this value, once the floor is applied."""
        lower_bound = {"log": 0.0, "log1p": -1.0}.get(self.transform or "", -np.inf)
        return value > lower_bound or (self.floor is not None and self.floor > lower_bound)

    def numbers(self, rows: AuditedRows) -> Floats:
        """Return each row's number, filled in, held between floor and cap, and transformed."""
        x = self.read(rows)
        if self.transform == "is_missing":
            return np.isnan(x).astype(float)
        if self.transform == "is_special":
            return np.isin(x, self.special).astype(float)
        x = self._filled_in(x, rows)
        x = self._within_floor_and_cap(x, rows)
        return self._transformed(x, rows)

    def _filled_in(self, x: Floats, rows: AuditedRows) -> Floats:
        if self.special:
            is_special = np.isin(x, self.special)
            if _count_or_refuse(rows, self, "missing", SPECIAL, is_special):
                x = np.where(is_special, self.missing or 0.0, x)
        is_missing = np.isnan(x)
        if _count_or_refuse(rows, self, "missing", IMPUTED, is_missing):
            x = np.where(is_missing, self.missing or 0.0, x)
        return x

    def _within_floor_and_cap(self, x: Floats, rows: AuditedRows) -> Floats:
        if self.floor is None and self.cap is None:
            return x
        clipped = np.clip(x, self.floor, self.cap)
        rows.count(self.column, CLIPPED, clipped != x)
        return clipped

    def _transformed(self, x: Floats, rows: AuditedRows) -> Floats:
        undefined = f"for which {self.transform} is undefined. Give the column a floor, or fix the cell."
        if self.transform == "log":
            rows.chunk.refuse(x <= 0, self.column, undefined)
            return np.log(x)
        if self.transform == "log1p":
            rows.chunk.refuse(x <= -1, self.column, undefined)
            return np.log1p(x)
        return x * x if self.transform == "square" else x


class NumericTerm(NumericInput):
    """A number with a slope. With `times`, the term is an interaction: the product of two numbers."""

    coefficient: float
    times: NumericInput | None = None

    @property
    def name(self) -> str:
        return f"{self.label}*{self.times.label}" if self.times else self.label

    def values(self, rows: AuditedRows) -> Floats:
        """Return what the coefficient multiplies in each row."""
        values = self.numbers(rows)
        return values * self.times.numbers(rows) if self.times else values


class LevelTerm(StoredRecord):
    """A value for each level of a category: a dummy's coefficient, or a weight of evidence (WOE)."""

    column: Text
    coefficient: float = 1.0
    levels: dict[Text, float] = Field(min_length=1)
    missing: float | None = None
    unseen: float | None = None
    times: NumericInput | None = None

    @model_validator(mode="after")
    def _check_levels_differ(self) -> Self:
        if len(self.keys) < len(self.levels):
            raise ValueError("two of its levels differ only in case or spaces")
        return self

    @cached_property
    def keys(self) -> dict[str, int]:
        """The position of each level, under the spelling by which cells are matched to it."""
        return {level_key(level): position for position, level in enumerate(self.levels)}

    @property
    def name(self) -> str:
        return f"{self.column}*{self.times.label}" if self.times else self.column

    @property
    def outcomes(self) -> list[tuple[str, float | None]]:
        """The label and value of each bin: first the levels, then missing, then unseen."""
        return [*self.levels.items(), ("(missing)", self.missing), ("(unseen)", self.unseen)]

    def positions(self, rows: AuditedRows) -> Integers:
        """Return the position of each row's bin in `outcomes`."""
        missing_bin = len(self.levels)
        unseen_bin = missing_bin + 1
        labels = rows.labels(self.column)
        bin_of_label = (self.keys.get(level_key(label), unseen_bin) for label in labels.values)
        positions = labels.lookup(bin_of_label, missing_bin)
        is_unseen = positions == unseen_bin
        if rows.strict:
            rows.chunk.refuse(is_unseen, self.column, "a level that the model has not seen, which --strict refuses.")
        _count_or_refuse(rows, self, "missing", IMPUTED, positions == missing_bin)
        _count_or_refuse(rows, self, "unseen", UNSEEN, is_unseen)
        return positions

    def values(self, rows: AuditedRows) -> Floats:
        """Return what the coefficient multiplies in each row."""
        values = np.array([value for _, value in self.outcomes], float)[self.positions(rows)]
        return values * self.times.numbers(rows) if self.times else values

    def with_values(self, change: Callable[[float], float]) -> Self:
        """Return the term with `change` applied to the value of each bin."""
        levels = {level: change(value) for level, value in self.levels.items()}
        missing = None if self.missing is None else change(self.missing)
        unseen = None if self.unseen is None else change(self.unseen)
        return self.model_copy(update={"levels": levels, "missing": missing, "unseen": unseen})


class HasUpperEdge(Protocol):
    """A band of a term, or a grade of a master scale."""

    @property
    def below(self) -> float | None: ...


def band_edges(bands: Sequence[HasUpperEdge]) -> list[float]:
    """Return the edges between the bands, and refuse bands that are out of order.

    A band holds the values from the previous edge to just under its own `below`. The last band takes the rest.
    """
    edges = [band.below for band in bands if band.below is not None]
    if not bands or bands[-1].below is not None or len(edges) != len(bands) - 1:
        raise ValueError("every band but the last needs `below`, and the last, which takes the rest, has none")
    if any(low >= high for low, high in pairwise(edges)):
        raise ValueError("`below` must rise from band to band")
    return edges


class Band(StoredRecord):
    below: float | None = None
    value: Rate


class BandTerm(_NumberReader):
    """A value for each band of a number, and for each of its `special` codes."""

    coefficient: float = 1.0
    bands: tuple[Band, ...]
    special: dict[float, float] = Field(default_factory=dict)
    missing: float | None = None

    @model_validator(mode="after")
    def _check_bands_rise(self) -> Self:
        band_edges(self.bands)
        return self

    @property
    def name(self) -> str:
        return self.column

    @property
    def times(self) -> None:
        """Bands take part in no interaction."""
        return None

    @property
    def edges(self) -> list[float]:
        return band_edges(self.bands)

    @property
    def outcomes(self) -> list[tuple[str, float | None]]:
        """The label and value of each bin: first the bands, then the special codes, then missing."""
        bounds = pairwise(["-inf", *map(exact_text, self.edges), "inf"])
        bands = [(f"[{low}, {high})", band.value) for (low, high), band in zip(bounds, self.bands, strict=True)]
        codes = [(f"= {exact_text(code)}", value) for code, value in self.special.items()]
        return [*bands, *codes, ("(missing)", self.missing)]

    def positions(self, rows: AuditedRows) -> Integers:
        """Return the position of each row's bin in `outcomes`."""
        x = self.read(rows)
        missing_bin = len(self.bands) + len(self.special)
        positions: Array = np.zeros(len(x), np.uint8 if missing_bin < 255 else np.intp)
        for edge in self.edges:  # For a few edges, comparing beats a binary search several times over.
            positions += x >= edge
        for position, code in enumerate(self.special, len(self.bands)):
            positions[x == code] = position
        is_missing = np.isnan(x)
        if _count_or_refuse(rows, self, "missing", IMPUTED, is_missing):
            positions[is_missing] = missing_bin
        return positions

    def values(self, rows: AuditedRows) -> Floats:
        """Return what the coefficient multiplies in each row."""
        return np.array([value for _, value in self.outcomes], float).take(self.positions(rows))

    def with_values(self, change: Callable[[float], float]) -> Self:
        """Return the term with `change` applied to the value of each bin."""
        bands = tuple(Band(below=band.below, value=change(band.value)) for band in self.bands)
        special = {code: change(value) for code, value in self.special.items()}
        missing = None if self.missing is None else change(self.missing)
        return self.model_copy(update={"bands": bands, "special": special, "missing": missing})


def _term_type(term: Any) -> str:
    """Tell the type of a term by its keys."""
    keys = term if isinstance(term, dict) else getattr(type(term), "model_fields", ())
    if "levels" in keys:
        return "by level"
    return "by band" if "bands" in keys else "numeric"


AnyTerm = NumericTerm | LevelTerm | BandTerm
BinnedTerm = BandTerm | LevelTerm
Term = Annotated[
    Annotated[NumericTerm, Tag("numeric")]
    | Annotated[LevelTerm, Tag("by level")]
    | Annotated[BandTerm, Tag("by band")],
    Discriminator(_term_type),
]
"""A term as a field of a model file."""


class Predictor(StoredRecord):
    """A linear predictor: `intercept + Σ coefficient × value`."""

    intercept: float
    terms: tuple[Term, ...]

    @property
    def needs(self) -> Needs:
        return term_needs(self.terms)

    def sum(self, rows: AuditedRows) -> Floats:
        """Return the value of the linear predictor in each row. A cell that makes a term overflow is refused."""
        total = np.full(len(rows.chunk), self.intercept)
        with np.errstate(over="ignore", invalid="ignore"):
            for term in self.terms:
                total += term.coefficient * term.values(rows)
            if not np.isfinite(total).all():
                self._refuse_overflow(rows)
        return total

    def _refuse_overflow(self, rows: AuditedRows) -> None:
        for term in self.terms:
            problem = f"which makes the term {quoted(term.name)} overflow. Fix the cell."
            rows.chunk.refuse(~np.isfinite(term.coefficient * term.values(rows)), term.column, problem)

    def renamed(self, rename: Rename) -> "Predictor":
        """Return the same predictor over columns that are spelt another way."""
        return Predictor(intercept=self.intercept, terms=renamed_terms(self.terms, rename))


def renamed_terms(terms: Sequence[AnyTerm], rename: Rename) -> tuple[AnyTerm, ...]:
    """Return the same terms over columns that are spelt another way."""
    renamed = []
    for term in terms:
        changes: dict[str, Any] = {"column": rename(term.column)}
        if term.times:
            changes["times"] = term.times.model_copy(update={"column": rename(term.times.column)})
        renamed.append(term.model_copy(update=changes))
    return tuple(renamed)


def term_inputs(terms: Sequence[AnyTerm]) -> list[AnyTerm | NumericInput]:
    """Return everything that reads a column: each term, and after an interaction its second input."""
    return [reader for term in terms for reader in (term, term.times) if reader]


def ranges_of_terms(terms: Sequence[AnyTerm], ranges: Mapping[str, tuple[float, float]]) -> dict[str, DevelopmentRange]:
    """Return the range of each column, with the special codes and the slopes that these terms give the column."""
    readers = [reader for reader in term_inputs(terms) if not isinstance(reader, LevelTerm)]
    by_column = {}
    for column, (low, high) in ranges.items():
        of_column = [reader for reader in readers if reader.column == column]
        codes = tuple(code for reader in of_column for code in reader.special)
        extrapolates = any(isinstance(reader, NumericInput) and reader.extrapolates for reader in of_column)
        by_column[column] = DevelopmentRange(low, high, codes, extrapolates)
    return by_column


def with_ranges(terms: Sequence[AnyTerm], ranges: Mapping[str, DevelopmentRange]) -> tuple[AnyTerm, ...]:
    """Return copies of the terms that check what they read against these ranges."""
    copies = []
    for term in terms:
        copy = term.model_copy(update={"times": term.times.model_copy()} if term.times else None)
        for reader in term_inputs([copy]):
            if not isinstance(reader, LevelTerm):
                reader._range = ranges.get(reader.column)
        copies.append(copy)
    return tuple(copies)


def term_needs(terms: Sequence[AnyTerm]) -> Needs:
    """Return the columns that the terms read as numbers, and those that they read as text."""
    numbers = [term.column for term in terms if not isinstance(term, LevelTerm)]
    numbers += [term.times.column for term in terms if term.times]
    return Needs(numbers, [term.column for term in terms if isinstance(term, LevelTerm)])

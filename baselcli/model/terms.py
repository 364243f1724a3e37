"""The terms of a linear predictor. Fitting, scoring and validating all encode a row through these methods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal, Protocol, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from baselcli.errors import quoted
from baselcli.formulas.arrays import Array, Floats, Integers, Mask
from baselcli.notices import Notice, note, warning
from baselcli.specs import Rate, Spec, Text
from baselcli.tables import Chunk, Labels, Needs, level_key

Audit = dict[tuple[str, Notice], int]
"""The number of rows, by column and by what was done to them. The notice's text completes "Rows ...".

Audits add up over chunks.
"""

IMPUTED = note("imputed_values", "with a missing value, filled in as the model says")
UNSEEN = warning("unseen_levels", "with an unseen level, given the model's value for those")
SPECIAL = note("special_codes", "with a special code, treated as the model says")
CLIPPED = note("capped_values", "held to the model's floor or cap")
NO_CAPITAL = warning(
    "zero_downturn_lgd", "at exactly 0, on which no capital would be held (see `calibrate --downturn-method add-on`)"
)
_NO_RULE = "and the model has no `{}` value for it. Add one to the term in the model file, or fix the cell."


def audit_notices(audit: Audit) -> list[Notice]:
    """Return one notice for each thing that was done to rows, with the count in each column."""
    counts: dict[Notice, list[str]] = {}
    for (column, what), rows in audit.items():
        counts.setdefault(what, []).append(f"{column} {rows:,}")
    return [replace(what, text=f"Rows {what.text}: {', '.join(columns)}.") for what, columns in counts.items()]


@dataclass
class Rows:
    """A chunk as terms see it: each column is parsed once, and each replacement is counted."""

    chunk: Chunk
    strict: bool = False
    audit: Audit = field(default_factory=dict)
    _numbers: dict[str, Floats] = field(default_factory=dict)
    _labels: dict[str, Labels] = field(default_factory=dict)

    def numbers(self, column: str) -> Floats:
        if column not in self._numbers:
            self._numbers[column] = self.chunk.numbers(column)
        return self._numbers[column]

    def labels(self, column: str) -> Labels:
        if column not in self._labels:
            self._labels[column] = self.chunk.labels(column)
        return self._labels[column]

    def replace_numbers(self, column: str, values: Floats) -> None:
        """Score as if the column held these values."""
        self._numbers[column] = values

    def only(self, kept: Mask) -> "Rows":
        """Some of the rows, with the values that were replaced, and an audit of their own."""
        numbers = {column: values[kept] for column, values in self._numbers.items()}
        return Rows(self.chunk.filter(kept), self.strict, _numbers=numbers)

    def with_numbers(self, column: str, values: Floats) -> "Rows":
        """A view for one model, in which a column holds these values. It shares the audit."""
        return Rows(self.chunk, self.strict, self.audit, self._numbers | {column: values}, self._labels)

    def count(self, column: str, what: Notice, mask: Any, rule: float | None = 0, key: str = "") -> bool:
        """Count the marked rows, or refuse them if the model has no `rule`. Says whether there are any."""
        if not (rows := int(np.count_nonzero(mask))):
            return False
        if rule is None:
            self.chunk.refuse(mask, column, _NO_RULE.format(key))
        self.audit[column, what] = max(rows, self.audit.get((column, what), 0))
        return True


class Factor(Spec):
    """A column of numbers: missing values and `special` codes are replaced, then it is held to floor and cap, then
    transformed."""

    column: Text
    transform: Literal["log", "log1p", "square", "is_missing", "is_special"] | None = None
    missing: float | None = None
    special: tuple[float, ...] = ()
    floor: float | None = None
    cap: float | None = None

    @model_validator(mode="after")
    def _floor_below_cap(self) -> Self:
        if self.floor is not None and self.cap is not None and self.floor > self.cap:
            raise ValueError("its floor is above its cap")
        if self.transform == "is_special" and not self.special:
            raise ValueError("`transform: is_special` needs the codes, as in `special: [9999]`")
        return self

    @property
    def label(self) -> str:
        if self.transform == "is_special":
            return f"{self.column}={','.join(map(exact, self.special))}"
        patterns = {None: "{}", "square": "{}^2", "is_missing": "missing({})", "log": "log({})", "log1p": "log1p({})"}
        return patterns[self.transform].format(self.column)

    def admits(self, value: float) -> bool:
        """Whether the transform is defined there."""
        least = {"log": 0.0, "log1p": -1.0}.get(self.transform or "", -np.inf)
        return value > least or (self.floor is not None and self.floor > least)

    def numbers(self, rows: Rows) -> Floats:
        x = rows.numbers(self.column)
        absent = np.isnan(x)
        if self.transform == "is_missing":
            return absent.astype(float)
        if self.transform == "is_special":
            return np.isin(x, self.special).astype(float)
        if self.special and rows.count(
            self.column, SPECIAL, coded := np.isin(x, self.special), self.missing, "missing"
        ):
            x = np.where(coded, self.missing or 0.0, x)
        if rows.count(self.column, IMPUTED, absent, self.missing, "missing"):
            x = np.where(absent, self.missing or 0.0, x)
        if self.floor is not None or self.cap is not None:
            held = np.clip(x, self.floor, self.cap)
            rows.count(self.column, CLIPPED, held != x)
            x = held
        if self.transform in ("log", "log1p"):
            problem = f"for which {self.transform} is undefined. Give the column a floor, or fix the cell."
            rows.chunk.refuse(x <= (0 if self.transform == "log" else -1), self.column, problem)
            return np.log(x) if self.transform == "log" else np.log1p(x)
        return x * x if self.transform == "square" else x


class NumericTerm(Factor):
    coefficient: float
    times: Factor | None = None

    @property
    def name(self) -> str:
        return self.label + (f"*{self.times.label}" if self.times else "")

    def values(self, rows: Rows) -> Floats:
        return self.numbers(rows) * self.times.numbers(rows) if self.times else self.numbers(rows)


class LevelTerm(Spec):
    """A value for each level: a dummy's coefficient, or a weight of evidence that `coefficient` multiplies."""

    column: Text
    coefficient: float = 1.0
    levels: dict[Text, float] = Field(min_length=1)
    missing: float | None = None
    unseen: float | None = None
    times: Factor | None = None

    @model_validator(mode="after")
    def _levels_differ(self) -> Self:
        if len(self.keys) < len(self.levels):
            raise ValueError("two of its levels differ only in case or spaces")
        return self

    @cached_property
    def keys(self) -> dict[str, int]:
        return {level_key(level): position for position, level in enumerate(self.levels)}

    @property
    def name(self) -> str:
        return self.column + (f"*{self.times.label}" if self.times else "")

    @property
    def outcomes(self) -> list[tuple[str, float | None]]:
        """Each level with its value, then missing, then unseen, in the order of `positions`."""
        return [*self.levels.items(), ("(missing)", self.missing), ("(unseen)", self.unseen)]

    def positions(self, rows: Rows) -> Integers:
        labels, missing, unseen = rows.labels(self.column), len(self.levels), len(self.levels) + 1
        positions = labels.lookup((self.keys.get(level_key(value), unseen) for value in labels.values), missing)
        if rows.strict:
            rows.chunk.refuse(
                positions == unseen, self.column, "a level that the model has not seen, which --strict refuses."
            )
        rows.count(self.column, IMPUTED, positions == missing, self.missing, "missing")
        rows.count(self.column, UNSEEN, positions == unseen, self.unseen, "unseen")
        return positions

    def values(self, rows: Rows) -> Floats:
        values = np.array([value for _, value in self.outcomes], float)[self.positions(rows)]
        return values * self.times.numbers(rows) if self.times else values

    def with_values(self, change: Callable[[float], float]) -> Self:
        others = {key: change(value) for key in ("missing", "unseen") if (value := getattr(self, key)) is not None}
        return self.model_copy(update={"levels": {k: change(value) for k, value in self.levels.items()}, **others})


class Bounded(Protocol):
    @property
    def below(self) -> float | None: ...


def band_edges(bands: Sequence[Bounded]) -> list[float]:
    """A band holds the values below its `below`, and from the one before; the last takes the rest."""
    edges = [band.below for band in bands if band.below is not None]
    if not bands or bands[-1].below is not None or len(edges) != len(bands) - 1:
        raise ValueError("every band but the last needs `below`, and the last, which takes the rest, has none")
    if any(low >= high for low, high in pairwise(edges)):
        raise ValueError("`below` must rise from band to band")
    return edges


class Band(Spec):
    below: float | None = None
    value: Rate


class BandTerm(Spec):
    """A value for each band of a number, and for each of its `special` codes."""

    column: Text
    coefficient: float = 1.0
    bands: tuple[Band, ...]
    special: dict[float, float] = Field(default_factory=dict)
    missing: float | None = None

    @model_validator(mode="after")
    def _bands_rise(self) -> Self:
        band_edges(self.bands)
        return self

    @property
    def name(self) -> str:
        return self.column

    @property
    def times(self) -> None:
        return None

    @property
    def edges(self) -> list[float]:
        return band_edges(self.bands)

    @property
    def outcomes(self) -> list[tuple[str, float | None]]:
        """Each band with its value, then the special codes, then missing, in the order of `positions`."""
        bounds = pairwise(["-inf", *map(exact, self.edges), "inf"])
        bands = [(f"[{low}, {high})", band.value) for (low, high), band in zip(bounds, self.bands, strict=True)]
        return [
            *bands,
            *((f"= {exact(code)}", value) for code, value in self.special.items()),
            ("(missing)", self.missing),
        ]

    def positions(self, rows: Rows) -> Integers:
        x = rows.numbers(self.column)
        positions: Array = np.zeros(len(x), np.uint8 if len(self.bands) + len(self.special) < 255 else np.intp)
        for edge in self.edges:  # For a few edges, comparing beats a binary search several times over.
            positions += x >= edge
        for position, code in enumerate(self.special, len(self.bands)):
            positions[x == code] = position
        if rows.count(self.column, IMPUTED, absent := np.isnan(x), self.missing, "missing"):
            positions[absent] = len(self.bands) + len(self.special)
        return positions

    def values(self, rows: Rows) -> Floats:
        return np.array([value for _, value in self.outcomes], float).take(self.positions(rows))

    def with_values(self, change: Callable[[float], float]) -> Self:
        bands = tuple(Band(below=band.below, value=change(band.value)) for band in self.bands)
        special = {code: change(value) for code, value in self.special.items()}
        missing = None if self.missing is None else change(self.missing)
        return self.model_copy(update={"bands": bands, "special": special, "missing": missing})


def exact(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(number)).removesuffix(".0")


def _term_type(term: Any) -> str:
    keys = term if isinstance(term, dict) else getattr(type(term), "model_fields", ())
    if "levels" in keys:
        return "by level"
    return "by band" if "bands" in keys else "numeric"


AnyTerm = NumericTerm | LevelTerm | BandTerm
Term = Annotated[
    Annotated[NumericTerm, Tag("numeric")]
    | Annotated[LevelTerm, Tag("by level")]
    | Annotated[BandTerm, Tag("by band")],
    Discriminator(_term_type),
]


class Predictor(Spec):
    """`intercept + Σ coefficient × value`."""

    intercept: float
    terms: tuple[Term, ...]

    @property
    def needs(self) -> Needs:
        return term_needs(self.terms)

    def sum(self, rows: Rows) -> Floats:
        total = np.full(len(rows.chunk), self.intercept)
        with np.errstate(over="ignore", invalid="ignore"):
            for term in self.terms:
                total += term.coefficient * term.values(rows)
            if np.isfinite(total).all():
                return total
            for term in self.terms:
                problem = f"which makes the term {quoted(term.name)} overflow. Fix the cell."
                rows.chunk.refuse(~np.isfinite(term.coefficient * term.values(rows)), term.column, problem)
        return total


def renamed_term(term: AnyTerm, rename: Callable[[str], str]) -> AnyTerm:
    times = {"times": term.times.model_copy(update={"column": rename(term.times.column)})} if term.times else {}
    return term.model_copy(update={"column": rename(term.column), **times})


def term_needs(terms: Sequence[AnyTerm]) -> Needs:
    numbers = [term.column for term in terms if not isinstance(term, LevelTerm)]
    numbers += [term.times.column for term in terms if term.times]
    return Needs(numbers, [term.column for term in terms if isinstance(term, LevelTerm)])

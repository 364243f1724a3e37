"""Translating a model's inputs, its terms and their sum.

Where `score` would refuse a row, a harmless value stands in and a condition is noted. The outputs are undefined unless
all those conditions hold, so no language's own treatment of missing values can reach a prediction.
"""

import math
from collections.abc import Callable, Sequence

import pyarrow as pa

from baselcli.exporting.languages.language import Language
from baselcli.model import (
    AnyTerm,
    BandTerm,
    LevelTerm,
    Model,
    NumericInput,
    Predictor,
    missing_codes,
    recorded_section,
)
from baselcli.tables import WrittenNumbers


def missing_numbers(model: Model, column: str) -> list[float]:
    """Return those of a column's missing-value codes that are numbers."""
    codes = missing_codes(model, column)
    if not codes:
        return []
    decimal_mark = recorded_section(model, "reading").get("decimal") or "."
    numbers = WrittenNumbers(pa.array(codes)).read(decimal_mark)
    return [number for number in numbers.tolist() if math.isfinite(number)]


class TermTranslator:
    """Writes the steps that lead from a row's cells to a linear predictor. Its methods return expressions."""

    def __init__(self, model: Model, code: Language) -> None:
        self.model = model
        self.code = code
        self.conditions: list[str] = []
        """The conditions that a row must meet to get a prediction."""
        self.levels: dict[str, str] = {}
        """The expression for each column that is read as a level."""
        self.numbers: dict[str, str] = {}
        """The expression for each column that is read as a number."""
        # All inputs come first, so that SQL reads them in one stage.
        self._read_levels()
        self._read_numbers()

    def _read_levels(self) -> None:
        known_levels: dict[str, list[str]] = {}
        for term in self.model.all_terms:
            if isinstance(term, LevelTerm):
                known_levels.setdefault(term.column, []).extend(term.keys)
        for column, levels in known_levels.items():
            self.levels[column] = self.code.level_input(column, levels)

    def _read_numbers(self) -> None:
        for column in dict.fromkeys(filter(None, self.model.needs.numbers)):
            self.numbers[column], is_readable = self.code.number_input(column)
            if is_readable:
                self.conditions.append(is_readable)
        for column, x in self.numbers.items():  # A code matches as a number too, however it is written.
            codes = missing_numbers(self.model, column)
            self.numbers[column] = self._missing_where_coded(x, codes, f"{column}, missing codes apart")

    def linear_predictor(self, predictor: Predictor) -> str:
        """Return `intercept + Σ coefficient × value`."""
        terms = [(term.name, term.coefficient, self.term(term)) for term in predictor.terms]
        return self.code.weighted_sum(predictor.intercept, terms)

    def term(self, term: AnyTerm) -> str:
        """Return what a term's coefficient multiplies."""
        if isinstance(term, BandTerm):
            return self._by_band(term)
        value = self._by_level(term) if isinstance(term, LevelTerm) else self._numeric_input(term)
        return f"{value} * {self._numeric_input(term.times)}" if term.times else value

    def _by_band(self, term: BandTerm) -> str:
        code = self.code
        x = self.numbers[term.column]
        values = [(code.is_missing(x), self._value_if_missing(x, term.missing))]
        values += [(code.is_equal(x, special), value) for special, value in term.special.items()]
        for edge, band in zip(term.edges, term.bands[:-1], strict=True):
            values.append((f"{x} < {code.number(edge)}", band.value))
        cases = [(condition, code.number(value)) for condition, value in values]
        return code.let(code.number(term.bands[-1].value), cases, f"{term.column}, by band")

    def _by_level(self, term: LevelTerm) -> str:
        level = self.levels[term.column]
        values = dict(zip(term.keys, term.levels.values(), strict=True))
        if_missing = self._value_if_missing(level, term.missing)
        value = self.code.by_level(level, values, if_missing, term.unseen or 0.0, f"{term.column}, by level")
        if term.unseen is None:
            ones = dict.fromkeys(values, 1.0)
            is_known = self.code.by_level(level, ones, missing=1.0, unseen=0.0, label=f"{term.column} is known")
            self.conditions.append(f"{is_known} > 0")
        return value

    def _numeric_input(self, reader: NumericInput) -> str:
        """Return a number that is filled in, held between its floor and cap, and transformed."""
        code = self.code
        x = self.numbers[reader.column]
        if reader.transform == "is_missing":
            return code.indicator([code.is_missing(x)], reader.label)
        if reader.transform == "is_special":
            return code.indicator([code.is_equal(x, special) for special in reader.special], reader.label)
        x = self._missing_where_coded(x, reader.special, f"{reader.column}, special codes apart")
        x = self._filled_in(x, reader.missing, f"{reader.column}, filled in")
        x = code.clip(x, reader.floor, reader.cap, f"{reader.column}, within floor and cap")
        if reader.transform == "log":
            return self._logarithm(x, reader)
        if reader.transform == "log1p":
            return self._logarithm(f"(1 + {x})", reader)
        return f"{x} * {x}" if reader.transform == "square" else x

    def _logarithm(self, x: str, reader: NumericInput) -> str:
        code = self.code
        is_positive = f"{x} > 0"
        self.conditions.append(is_positive)
        positive_x = code.let(code.number(1.0), [(is_positive, x)], f"{reader.column}, if above 0")
        return code.let(code.call("ln", positive_x), label=reader.label)

    def _missing_where_coded(self, x: str, codes: Sequence[float], label: str) -> str:
        if not codes:
            return x
        cases = [(self.code.is_equal(x, number), self.code.missing_number) for number in codes]
        return self.code.let(x, cases, label)

    def _filled_in(self, x: str, value: float | None, label: str) -> str:
        if_missing = self.code.number(self._value_if_missing(x, value))
        return self.code.let(x, [(self.code.is_missing(x), if_missing)], label)

    def _value_if_missing(self, x: str, value: float | None) -> float:
        """Return the model's value for a missing cell. If it has none, 0 stands in and the row gets no prediction."""
        if value is None:
            self.conditions.append(self.code.opposite(self.code.is_missing(x)))
        return value or 0.0

    def required_number(self, column: str) -> str:
        """Return a number without which a row gets no prediction."""
        return self._filled_in(self.numbers[column], None, f"{column}, if given")

    def only_where(self, applies: str, translate: Callable[[], str]) -> str:
        """Return what `translate` gives. The conditions that it notes count only in the rows where `applies` holds."""
        code = self.code
        earlier_conditions = self.conditions
        self.conditions = []
        value = translate()
        new_conditions = list(dict.fromkeys(self.conditions))
        self.conditions = earlier_conditions
        if new_conditions:
            is_usable = code.indicator([code.opposite(applies), code.every(new_conditions)], "Its inputs are usable")
            self.conditions.append(f"{is_usable} > 0")
        return value

    def is_usable(self) -> str | None:
        """Return the condition that a row gets a prediction, or None if every row does."""
        conditions = list(dict.fromkeys(self.conditions))
        if not conditions:
            return None
        is_usable = self.code.indicator([self.code.every(conditions)], "Inputs are usable")
        return f"{is_usable} > 0"

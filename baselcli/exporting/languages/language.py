"""What a target language must be able to express. Expressions and conditions are strings of that language."""

import math
import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cache
from typing import TypeVar
from unicodedata import normalize

from baselcli.errors import InputError, quoted

Item = TypeVar("Item")
Cases = Sequence[tuple[str, str]]
"""Pairs of a condition and the value that applies where it holds."""
MissingWords = Mapping[str, Sequence[str]]
"""The texts that mean a missing value, for each column."""

MAX_NAME_LENGTH = 30
# Parsers limit the depth of an expression, so longer ones are split into several steps.
MAX_NESTED_CALLS = 10
MAX_TERMS_IN_A_SUM = 50


@dataclass(frozen=True)
class CodeStep:
    """An assignment. `name` gets the value of the first case whose condition holds, or else `otherwise`."""

    name: str
    cases: Cases
    otherwise: str
    is_text: bool = False


def in_batches(items: Sequence[Item], size: int) -> list[Sequence[Item]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def level_spellings(level: str) -> list[str]:
    """Return the lower-case texts that match a level.

    A whole number may come with `.0`, and an accent may come as a character apart from its letter.
    """
    if level.removeprefix("-").isdecimal():
        return [level, f"{level}.0"]
    return list(dict.fromkeys([level, normalize("NFD", level)]))


def _with_one_sigma(text: str) -> str:
    """Write every Greek sigma as σ. Programs disagree on whether a capital sigma that ends a word becomes ς or σ."""
    return text.replace("ς", "σ")


@cache
def _capitals_beyond_ascii() -> dict[str, str]:
    """Return the lower case of each capital beyond ASCII. The Kelvin sign is left out: it would touch every k."""
    letters = ((letter, letter.lower()) for letter in map(chr, range(0x80, 0x1F000)))
    return {capital: small for capital, small in letters if small != capital and not small.isascii()}


class Language:
    """A file of code that is being written, step by step.

    A user's column names and levels reach the code only through `number_input`, `level_input` and `text`.
    """

    name = ""
    was_run = True
    """Whether the tests run the exported code in the software that it is meant for."""
    missing_number = ""
    no_text = ""
    step_prefix = "_b"
    equals = "="
    lowers_only_ascii = False
    functions: Mapping[str, str]
    """Templates for exp, ln, round, max, lower and replace, and for normal_cdf and beta_quantile if there are such."""

    def __init__(self, missing_words: MissingWords) -> None:
        self.missing_words = missing_words
        self.steps: list[CodeStep] = []

    # Each language must define these methods.

    def text(self, value: str) -> str:
        """Return a text as a literal."""
        raise NotImplementedError

    def is_missing(self, name: str) -> str:
        raise NotImplementedError

    def number_input(self, column: str) -> tuple[str, str | None]:
        """Read a column as a number, which may be missing.

        Return the number, and the condition that it was readable. That is None if the language itself stops at text.
        """
        raise NotImplementedError

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        """Read a column as a level, which is trimmed and `lowered`, or missing."""
        raise NotImplementedError

    def render(self, outputs: Sequence[CodeStep], is_usable: str | None) -> bytes:
        """Return the whole file. A row gets its outputs only where the condition `is_usable` holds."""
        raise NotImplementedError

    # Steps

    def let(self, otherwise: str, cases: Cases = (), label: str = "", is_text: bool = False) -> str:
        """Add a step, and return its name. Only the letters and digits of `label` go into the name."""
        words = "_".join(re.findall("[a-z0-9]+", label.lower()))
        name = f"{self.step_prefix}{len(self.steps) + 1}_{words}"[:MAX_NAME_LENGTH].rstrip("_")
        self.steps.append(CodeStep(name, cases, otherwise, is_text))
        return name

    def indicator(self, conditions: Sequence[str], label: str) -> str:
        """Add a step that is 1 where any of the conditions holds, and otherwise 0."""
        return self.let(self.number(0.0), [(condition, self.number(1.0)) for condition in conditions], label)

    def clip(self, x: str, low: float | None, high: float | None, label: str) -> str:
        """Hold a number between two limits. A limit that is None or infinite does not apply."""
        cases = [
            (f"{x} {comparison} {self.number(limit)}", self.number(limit))
            for comparison, limit in (("<", low), (">", high))
            if limit is not None and math.isfinite(limit)
        ]
        return self.let(x, cases, label) if cases else x

    def weighted_sum(self, intercept: float, terms: Sequence[tuple[str, float, str]]) -> str:
        """Add up a linear predictor. Each of the `terms` is a label, a coefficient and a value."""
        total = self.number(intercept)
        for batch in in_batches(terms, MAX_TERMS_IN_A_SUM) or [()]:
            products = [f"{self.number(coefficient)} * {value}" for _, coefficient, value in batch]
            total = self.let("\n    + ".join([total, *products]), label="Sum")
        return total

    # Expressions and conditions

    def number(self, value: float) -> str:
        """Return a number as a literal, at full precision."""
        literal = repr(value)
        return f"({literal})" if literal.startswith("-") else literal

    def call(self, function: str, *arguments: str) -> str:
        """Return a call of one of the `functions`, and refuse a model that needs one which the language lacks."""
        if function not in self.functions:
            raise InputError(
                f"{self.name} has no {function.replace('_', ' ')} function, which this model needs. "
                "Export it to python, sas or xlsx, or fit it by another method, such as `fit-lgd --method beta`."
            )
        return self.functions[function].format(*arguments)

    def largest(self, values: Sequence[str]) -> str:
        return self.call("max", ", ".join(values))

    def every(self, conditions: Sequence[str]) -> str:
        """Return the condition that all of these hold."""
        return "(" + "\n        and ".join(f"({condition})" for condition in conditions) + ")"

    def opposite(self, condition: str) -> str:
        return f"not ({condition})"

    def is_equal(self, x: str, number: float) -> str:
        return f"{x} {self.equals} {self.number(number)}"

    def among(self, value: str, texts: Sequence[str]) -> str:
        """Return the condition that a value is one of these texts."""
        return f"{value} in ({self.text_list(texts)})"

    def text_list(self, texts: Sequence[str]) -> str:
        return ", ".join(map(self.text, texts))

    # Levels

    def nonblank_missing_words(self, column: str) -> list[str]:
        return [word for word in self.missing_words[column] if word]

    def by_level(self, level: str, values: Mapping[str, float], missing: float, unseen: float, label: str) -> str:
        """Add a step that looks up the value of a row's level."""
        texts_by_value: dict[float, list[str]] = {}
        for text, value in self.level_table(values, label).items():
            texts_by_value.setdefault(value, []).append(text)
        cases = [(self.is_missing(level), self.number(missing))]
        cases += [(self.among(level, texts), self.number(value)) for value, texts in texts_by_value.items()]
        return self.let(self.number(unseen), cases, label)

    def level_table(self, values: Mapping[str, float], label: str) -> dict[str, float]:
        """Return the value of each text that `level_input` can give for a known level."""
        table: dict[str, float] = {}
        for level, value in values.items():
            for text in self.spellings(level, values.keys()):
                if table.setdefault(text, value) != value:
                    raise InputError(f"{label}: {self.name} cannot tell {quoted(level)} from another level. Rename it.")
        return table

    def spellings(self, level: str, levels: Set[str]) -> list[str]:
        """Return the texts that `level_input` can give for one of a term's levels."""
        return level_spellings(_with_one_sigma(level))

    def lowered(self, text: str, levels: Sequence[str]) -> str:
        """Return a text in lower case, as far as it takes to match these levels.

        The language's own function may lower some letters in another way than `score` does, or not at all. Those
        letters are replaced first.
        """
        for count, (old, new) in enumerate(self._letters_to_replace(levels), 1):
            text = self.call("replace", text, self.text(old), self.text(new))
            if count % MAX_NESTED_CALLS == 0:
                text = self.let(text, is_text=True)
        return self.call("lower", text)

    def _letters_to_replace(self, levels: Sequence[str]) -> list[tuple[str, str]]:
        all_spellings = "".join(spelling for level in levels for spelling in level_spellings(level))
        alphabet = set(_with_one_sigma(all_spellings))
        unreliable = {"İ": "İ".lower(), "Σ": "σ", "ς": "σ"}
        if self.lowers_only_ascii and not all_spellings.isascii():
            unreliable = _capitals_beyond_ascii() | unreliable
        return [(old, new) for old, new in unreliable.items() if alphabet.issuperset(new)]

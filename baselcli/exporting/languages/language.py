"""What a target language must be able to say. Expressions are strings of that language."""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cache
from unicodedata import normalize

from baselcli.errors import InputError, quoted

Cases = Sequence[tuple[str, str]]
MissingWords = Mapping[str, Sequence[str]]
"""For each column, the texts that mean a missing value."""
_MOST_NESTED, _LONGEST_NAME = 10, 30


@dataclass(frozen=True)
class Step:
    """`name` is the value of the first case whose condition holds, or else `otherwise`."""

    name: str
    cases: Cases
    otherwise: str
    is_text: bool = False


def folded(key: str) -> str:
    """Programs disagree on whether a capital sigma that ends a word becomes ς or σ, so both count as σ."""
    return key.replace("ς", "σ")


@cache
def _capitals() -> dict[str, str]:
    """The capitals beyond ASCII, each with its lower case. The Kelvin sign is left out: it would touch every k."""
    letters = ((letter, letter.lower()) for letter in map(chr, range(0x80, 0x1F000)))
    return {capital: small for capital, small in letters if small != capital and not small.isascii()}


def spellings(key: str) -> list[str]:
    """The lower-case texts that match a level: a whole number may come with `.0`, and an accent apart from its
    letter."""
    return [key, f"{key}.0"] if key.removeprefix("-").isdecimal() else list(dict.fromkeys([key, normalize("NFD", key)]))


class Language:
    """A user's column names and levels reach the code only through `number_input`, `level_input` and `text`."""

    name = ""
    undefined = ""
    missing_number = ""
    no_text = ""
    step_prefix = "_b"
    equals = "="
    lowers_only_ascii = False
    functions: Mapping[str, str]
    """Templates for exp, ln, round, max, lower and replace; and for normal_cdf and beta_quantile, if it has them."""

    def __init__(self, missing_words: MissingWords) -> None:
        self.missing_words = missing_words
        self.steps: list[Step] = []

    def let(self, otherwise: str, cases: Cases = (), label: str = "", is_text: bool = False) -> str:
        """Give a value a name. `label` describes it; only its letters and digits go into the name."""
        words = "_".join(re.findall("[a-z0-9]+", label.lower()))
        name = f"{self.step_prefix}{len(self.steps) + 1}_{words}"
        self.steps.append(Step(name[:_LONGEST_NAME].rstrip("_"), cases, otherwise, is_text))
        return self.steps[-1].name

    def number(self, value: float) -> str:
        return f"({value!r})" if repr(value).startswith("-") else repr(value)

    def call(self, function: str, *arguments: str) -> str:
        if function not in self.functions:
            raise InputError(
                f"{self.name} has no {function.replace('_', ' ')} function, which this model needs. "
                "Export it to python, sas or xlsx, or fit it with another --method."
            )
        return self.functions[function].format(*arguments)

    def every(self, conditions: Sequence[str]) -> str:
        return "(" + "\n        and ".join(f"({condition})" for condition in conditions) + ")"

    def opposite(self, condition: str) -> str:
        return f"not ({condition})"

    def weighted_sum(self, intercept: float, terms: Sequence[tuple[str, float, str]]) -> str:
        """`terms` are labels, coefficients and values. Partial sums keep expressions within parsers' depth limits."""
        total = self.number(intercept)
        for start in range(0, max(len(terms), 1), 50):
            total = self.let(
                "\n    + ".join([total, *(f"{self.number(b)} * {x}" for _, b, x in terms[start : start + 50])]),
                label="Sum",
            )
        return total

    def by_level(self, key: str, values: Mapping[str, float], missing: float, unseen: float, label: str) -> str:
        groups: dict[float, list[str]] = {}
        for text, value in self.level_table(values, label).items():
            groups.setdefault(value, []).append(text)
        cases = [(self.among(key, levels), self.number(value)) for value, levels in groups.items()]
        return self.let(self.number(unseen), [(self.is_missing(key), self.number(missing)), *cases], label)

    def level_table(self, values: Mapping[str, float], label: str) -> dict[str, float]:
        """The value of each text that `level_input` can give for a known level."""
        table: dict[str, float] = {}
        for level, value in values.items():
            for text in self.spellings(level, values.keys()):
                if table.setdefault(text, value) != value:
                    raise InputError(f"{label}: {self.name} cannot tell {quoted(level)} from another level. Rename it.")
        return table

    def spellings(self, level: str, levels: Set[str]) -> list[str]:
        return spellings(folded(level))

    def lowered(self, text: str, levels: Sequence[str]) -> str:
        """In lower case and `folded`, as far as it takes to match these levels. Letters that the language's own
        function may lower in another way than `score` does, or not at all, are replaced first."""
        alphabet = {letter for level in levels for spelling in spellings(level) for letter in folded(spelling)}
        doubtful = {"İ": "İ".lower(), "Σ": "σ", "ς": "σ"}
        if self.lowers_only_ascii and not "".join(alphabet).isascii():
            doubtful = _capitals() | doubtful
        needed = [(old, new) for old, new in doubtful.items() if alphabet.issuperset(new)]
        for count, (old, new) in enumerate(needed, 1):
            text = self.call("replace", text, self.text(old), self.text(new))
            if count % _MOST_NESTED == 0:
                text = self.let(text, is_text=True)
        return self.call("lower", text)

    def largest(self, values: Sequence[str]) -> str:
        return self.call("max", ", ".join(values))

    def among(self, key: str, texts: Sequence[str]) -> str:
        return f"{key} in ({', '.join(map(self.text, texts))})"

    def text(self, value: str) -> str:
        raise NotImplementedError

    def is_missing(self, name: str) -> str:
        raise NotImplementedError

    def number_input(self, column: str) -> tuple[str, str | None]:
        """The column as a number or missing; and, unless the language stops at text, a condition that it is
        readable."""
        raise NotImplementedError

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        """The column trimmed and `lowered`, or missing."""
        raise NotImplementedError

    def render(self, outputs: Sequence[Step], valid: str | None) -> bytes:
        """The whole file. Each output is `undefined` unless `valid` holds."""
        raise NotImplementedError

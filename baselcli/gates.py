"""The gates of `--require`: conditions on the figures of a result's JSON, which set the exit status."""

import math
import operator
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from baselcli.errors import InputError, quoted, suggestion
from baselcli.results import Result, all_figures
from baselcli.specs import typed_number

_COMPARISONS = {
    ">=": operator.ge,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
}
_ROW_NAMES = ("grade", "segment", "period", "model", "method", "section", "column")


@dataclass(frozen=True)
class GateOutcome:
    """Whether one gate passed, and the figure that it tested."""

    gate: str
    passed: bool
    value: float | str | None
    """Where `*` names several figures, this is the first that fails, or else the first of all."""


@dataclass(frozen=True)
class Gate:
    """One condition, such as `ks>=0.4`, `psi.LOAN<25%`, `grades.*.jeffreys_p>0.01` or `verdict!=red`.

    A figure that is undefined fails the gate.
    """

    text: str
    path: str
    comparison: str
    bound: float | str

    @classmethod
    def parse(cls, text: str, result_type: type[Result]) -> "Gate":
        """Read a gate for a command with this type of result, whose declared figures give the units."""
        match = re.fullmatch(r"\s*(.*[^\s<>=!])\s*(>=|<=|==|!=|>|<|=)\s*([^\s<>=!]+)\s*", text)
        if not match:
            raise InputError(f"--require {quoted(text)} is not a gate. Write one like 'ks>=0.4', in quotes.")
        path, comparison, word = match.groups()
        bound = typed_number(word)
        if bound is None and comparison in ("==", "=", "!=") and word.isalpha():
            return cls(text, path, comparison, word.lower())
        if bound is None or not math.isfinite(bound):
            raise InputError(f"--require {quoted(text)}: {quoted(word)} is not a number.")
        if abs(bound) > 1 and _is_fraction(path, result_type):
            raise InputError(
                f"--require {quoted(text)}: {path} is a fraction here. Write {bound / 100:g} or {bound:g}%."
            )
        return cls(text, path, comparison, bound)

    def check(self, figures: dict[str, Any]) -> GateOutcome:
        """Test the gate against a result's JSON."""
        values = list(figures_at(figures, self.path, f"--require {quoted(self.text)}"))
        for value in values:
            if isinstance(value, dict | list):
                inside = f"{self.path}.{next(iter(value), '*') if isinstance(value, dict) else '*'}"
                raise InputError(
                    f"--require {quoted(self.text)}: {self.path} holds several figures. Name one, as in {inside}."
                )
            if value is not None and isinstance(value, str | bool) != isinstance(self.bound, str):
                raise InputError(
                    f"--require {quoted(self.text)}: "
                    f"{self.path} is {quoted(value)}, which cannot be compared with {self.bound}."
                )
        failing = [value for value in values if not self._holds(value)]
        return GateOutcome(self.text, bool(values) and not failing, next(iter(failing or values), None))

    def _holds(self, value: Any) -> bool:
        if value is None:
            return False
        return _COMPARISONS[self.comparison](str(value).lower() if isinstance(value, str | bool) else value, self.bound)


def _is_fraction(path: str, result_type: type[Result]) -> bool:
    name = path.rpartition(".")[2].lower()
    return any(figure.is_fraction for key, figure in all_figures(result_type) if key == name)


def figures_at(node: Any, path: str, subject: str) -> Iterator[Any]:
    """Yield the values that a path such as `grades.*.pd` leads to in a result's JSON. `subject` begins any error
    message.
    """
    if not path or node is None:
        yield node
        return
    children = _children(node)
    if path.partition(".")[0] == "*":
        for child in node if isinstance(node, list) else children.values():
            yield from figures_at(child, path[2:], subject)
        return
    # A column's name may hold a dot, so the longest key that fits is taken.
    fitting = [key for key in children if f"{path}.".lower().startswith(f"{key}.".lower())]
    if not fitting:
        hint = suggestion(path.partition(".")[0], children) if children else ""
        raise InputError(f"{subject}: there is no figure {quoted(path)}. {hint}")
    key = max(fitting, key=lambda key: (len(key), path.startswith(key)))
    yield from figures_at(children[key], path[len(key) + 1 :], subject)


def _children(node: Any) -> dict[str, Any]:
    """Return the parts of a node by name. A list's rows go by their name if they have one, or else by number from
    1.
    """
    if not isinstance(node, list):
        return node if isinstance(node, dict) else {}
    name = next((key for key in _ROW_NAMES if node and isinstance(node[0], dict) and key in node[0]), None)
    return {str(row[name] if name else number): row for number, row in enumerate(node, 1)}

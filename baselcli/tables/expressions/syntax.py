"""Checking the syntax tree of an expression over one row, and finding how it uses each column."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.tables.expressions import engine
from baselcli.tables.reading import find_name

Node = dict[str, Any]
Use = Literal["value", "ordered", "text", "cast to text", "cast to date", "try_cast"]

_NOT_ABOUT_ONE_ROW = {"SUBQUERY", "WINDOW", "STAR", "PARAMETER"}
_BARE_DEFAULT = re.compile(r"""(?i)('(?:[^']|'')*'|"(?:[^"]|"")*")|\bdefault\b""")
_TEXT_FUNCTION = re.compile(
    r"!?~~\*?|(not_)?i?like_escape|regexp_\w+|lower|upper|[lr]?trim|[lr]pad|len(gth)?|left|right|substr(ing)?|replace"
    r"|(starts|ends)_with|contains|split_part|(try_)?strptime"
)


class ColumnReference(NamedTuple):
    """A column at one place in an expression. `literals` are the quoted texts that it is compared with there."""

    column: str
    use: Use = "value"
    literals: tuple[str, ...] = ()


@dataclass(frozen=True)
class Expression:
    """A checked SQL expression: the `text` that the user gave with `flag`, and the `sql` that is run."""

    text: str
    flag: str
    sql: str
    """This has an alias for each reference, because SQL cannot tell `LTV` from `ltv`, nor see a column in two ways."""
    references: dict[str, ColumnReference]

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(reference.column for reference in self.references.values()))

    @property
    def label(self) -> str:
        return f"{self.flag} {quoted(self.text)}"

    @classmethod
    def parse(cls, text: str, flag: str, columns: Sequence[str]) -> "Expression":
        """Check an expression over these columns. A bare `default` is taken for a column, and not for the keyword."""
        label = f"{flag} {quoted(text)}"
        tree = _checked_tree(_BARE_DEFAULT.sub(lambda match: match[1] or f'"{match[0]}"', text), label)
        aliases: dict[ColumnReference, str] = {}
        for node, parent in list(_nodes(tree, {})):
            if node["class"] == "COLUMN_REF":
                reference = _reference(_column(node["column_names"][0], columns, label), node, parent)
                node["column_names"][0] = aliases.setdefault(reference, f"column_{len(aliases)}")
        sql = engine.query_of(tree).removeprefix("SELECT ")
        return cls(text, flag, sql, {alias: reference for reference, alias in aliases.items()})


def _checked_tree(text: str, label: str) -> Node:
    """Return the syntax tree, and refuse text that is anything but one expression about one row."""
    try:
        bare = engine.tree_of(f"SELECT {text}")
        wrapped = engine.tree_of(f"SELECT ({text}\n)")
        classes = {node["class"] for node, _ in _nodes(wrapped, {})}
    except RecursionError:
        raise InputError(f"{label} is nested too deeply. Split it, or use IN for a long list.") from None
    if bare["error"]:
        raise InputError(f"{label} is not an SQL expression: {bare['error_message'].splitlines()[0]}.")
    # Text that is one expression both bare and in brackets cannot reach outside them.
    if wrapped["error"] or classes & _NOT_ABOUT_ONE_ROW:
        raise InputError(f"{label} must be one expression over a row's columns: no query, window or file.")
    return wrapped


def _nodes(tree: Any, parent: Node) -> Iterator[tuple[Node, Node]]:
    """Yield each part of an expression, with the part that holds it."""
    if isinstance(tree, dict):
        if "class" in tree:
            yield tree, parent
            parent = tree
        tree = list(tree.values())
    if isinstance(tree, list):
        for child in tree:
            yield from _nodes(child, parent)


def _column(name: str, columns: Sequence[str], label: str) -> str:
    """Return the one column that a name in an expression stands for."""
    if name in columns:
        return name
    alike = [column for column in columns if column.lower() == name.lower()]
    if len(alike) > 1:
        raise InputError(f"{label}: {quoted(name)} could be {listed(map(quoted, alike))}. Write it in that case.")
    column = alike[0] if alike else find_name(name, columns)
    if column is None:
        hint = f"{suggestion(name, columns)} Text goes in 'single quotes'."
        raise InputError(f"{label}: there is no column {quoted(name)}. {hint}")
    return column


def _reference(column: str, node: Node, parent: Node) -> ColumnReference:
    """Work out how a column is used, from the operation that holds it."""
    operands = [operand for operand, holder in _nodes(parent, {}) if holder is parent]
    function = parent.get("function_name", "")
    operation = parent.get("type", "")
    if operation == "OPERATOR_CAST":
        target = parent["type_expr"]["type_name"].upper()
        if target in ("VARCHAR", "TEXT", "STRING"):
            return ColumnReference(column, "cast to text")
        if parent["try_cast"]:
            return ColumnReference(column, "try_cast")
        return ColumnReference(column, "cast to date" if target == "DATE" else "value")
    if _TEXT_FUNCTION.fullmatch(function) and operands[0] is node:
        return ColumnReference(column, "text")
    if operation.startswith("COMPARE_") or function == "nullif":
        constants = [operand["literal"] for operand in operands if operand["class"] == "CONSTANT"]
        literals = tuple(constant["text"] for constant in constants if constant["kind"] == "STRING")
        is_ordered = literals and re.search("THAN|BETWEEN", operation)
        return ColumnReference(column, "ordered" if is_ordered else "value", literals)
    return ColumnReference(column)

"""The steps of a translation as PMML expressions. They are written in Python's syntax, and Python parses them."""

import ast
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from baselcli.exporting.languages.language import CodeStep

MISSING = "None"
_FUNCTIONS: dict[type[ast.AST], str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.And: "and",
    ast.Or: "or",
    ast.Lt: "lessThan",
    ast.Gt: "greaterThan",
    ast.GtE: "greaterOrEqual",
    ast.Eq: "equal",
}


def element(tag: str, *children: Element, **attributes: object) -> Element:
    """Return an XML element. An attribute that is None is left out."""
    parent = Element(tag, {key: str(value) for key, value in attributes.items() if value is not None})
    parent.extend(children)
    return parent


def _parsed(expression: str) -> ast.expr:
    return ast.parse(f"({expression})", mode="eval").body


def names_in(step: CodeStep) -> set[str]:
    """Return the names that a step reads."""
    parts = [step.otherwise, *(part for case in step.cases for part in case)]
    return {node.id for part in parts for node in ast.walk(_parsed(part)) if isinstance(node, ast.Name)}


def _apply(function: str, *arguments: Element) -> Element:
    return element("Apply", *arguments, function=function)


def _constant(value: object) -> Element:
    if isinstance(value, bool):
        data_type, text = "boolean", str(value).lower()
    elif isinstance(value, str):
        data_type, text = "string", value
    else:
        data_type, text = "double", repr(value)
    constant = element("Constant", dataType=data_type)
    constant.text = text
    return constant


class PmmlExpressions:
    """Converts steps, and the nodes of their syntax trees, to PMML elements."""

    def __init__(self, placeholders: Mapping[str, str]) -> None:
        """`placeholders` has the column that each placeholder stands for."""
        self.placeholders = placeholders

    def of_step(self, step: CodeStep) -> Element:
        """Return a step as nested `if`s, built from the innermost.

        PMML has no constant for a missing value. An `if` without a third argument is missing where its condition fails.
        """
        result = None if step.otherwise == MISSING else self.of(_parsed(step.otherwise))
        for text, value in reversed(step.cases):
            condition = self.of(_parsed(text))
            if value != MISSING:
                otherwise = [] if result is None else [result]
                result = _apply("if", condition, self.of(_parsed(value)), *otherwise)
            elif result is not None:
                result = _apply("if", _apply("not", condition), result)
        assert result is not None
        return result

    def of(self, node: ast.expr) -> Element:
        match node:
            case ast.Constant(value):
                return _constant(value)
            case ast.Name(name):
                return element("FieldRef", field=self.placeholders.get(name, name))
            case ast.UnaryOp(ast.USub(), ast.Constant(float(value))):
                return _constant(-value)
            case ast.UnaryOp(ast.USub(), operand):
                return _apply("-", _constant(0.0), self.of(operand))
            case ast.UnaryOp(ast.Not(), operand):
                return _apply("not", self.of(operand))
            case ast.BinOp(ast.BinOp(_, ast.Add(), _), ast.Add(), _):
                return _apply("sum", *map(self.of, _summands(node)))
            case ast.BinOp(left, operator, right):
                return _apply(_FUNCTIONS[type(operator)], self.of(left), self.of(right))
            case ast.BoolOp(operator, values):
                return _apply(_FUNCTIONS[type(operator)], *map(self.of, values))
            case ast.Compare(left, [ast.Eq()], [right]):
                # A comparison with a missing value is missing, and not false.
                equal = _apply("equal", self.of(left), self.of(right))
                return _apply("if", _apply("isMissing", self.of(left)), _constant(False), equal)
            case ast.Compare(left, [operator], [right]):
                return _apply(_FUNCTIONS[type(operator)], self.of(left), self.of(right))
            case ast.Call(ast.Name(function), arguments):
                return _apply(function, *map(self.of, arguments))
        raise NotImplementedError(ast.unparse(node))


def _summands(node: ast.expr) -> list[ast.expr]:
    """Return the operands of a chain of additions, so that they can go into one flat `sum`."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return [*_summands(node.left), node.right]
    return [node]

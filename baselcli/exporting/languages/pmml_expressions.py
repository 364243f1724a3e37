"""The steps of a translation as PMML expressions. They are written in Python's syntax, and Python parses them."""

import ast
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from baselcli.exporting.languages.language import Step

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
    made = Element(tag, {key: str(value) for key, value in attributes.items() if value is not None})
    made.extend(children)
    return made


def parsed(expression: str) -> ast.expr:
    return ast.parse(f"({expression})", mode="eval").body


def names_in(step: Step) -> set[str]:
    parts = [step.otherwise, *(part for case in step.cases for part in case)]
    return {node.id for part in parts for node in ast.walk(parsed(part)) if isinstance(node, ast.Name)}


def _apply(function: str, *arguments: Element) -> Element:
    return element("Apply", *arguments, function=function)


def _constant(value: object) -> Element:
    if isinstance(value, bool):
        kind, text = "boolean", str(value).lower()
    else:
        kind, text = ("string", value) if isinstance(value, str) else ("double", repr(value))
    constant = element("Constant", dataType=kind)
    constant.text = text
    return constant


class Expressions:
    def __init__(self, fields: Mapping[str, str]) -> None:
        """`fields` has the column that each placeholder stands for."""
        self.fields = fields

    def of_step(self, step: Step) -> Element:
        """An `if` without a third argument is missing where its condition fails, which is how a value is left out."""
        result = None if step.otherwise == MISSING else self.of(parsed(step.otherwise))
        for text, value in reversed(step.cases):
            condition = self.of(parsed(text))
            if value != MISSING:
                result = _apply("if", condition, self.of(parsed(value)), *([] if result is None else [result]))
            elif result is not None:
                result = _apply("if", _apply("not", condition), result)
        assert result is not None
        return result

    def of(self, node: ast.expr) -> Element:
        match node:
            case ast.Constant(value):
                return _constant(value)
            case ast.Name(name):
                return element("FieldRef", field=self.fields.get(name, name))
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
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return [*_summands(node.left), node.right]
    return [node]

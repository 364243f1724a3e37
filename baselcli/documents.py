"""YAML in and out, for specs, scenarios and model files.

Documents are built from parser events rather than by a YAML constructor. No tag can run code, sizes are bounded before
anything is expanded, each key's line is known, and a scalar becomes a number only if that loses nothing: `NO`, `01`
and `1.10` stay text, which the schema turns into a number where it wants one.
"""

import codecs
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from baselcli.errors import InputError, quoted, suggestion

MAX_BYTES = 16 << 20
MAX_DEPTH = 32
MAX_NODES = 500_000

Location = tuple[str | int, ...]
Schema = TypeVar("Schema", bound=BaseModel)

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_FLOAT = re.compile(r"-?[0-9]+\.[0-9]+(e[-+][0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False, ".inf": float("inf"), "-.inf": -float("inf")}


@dataclass(frozen=True)
class Document:
    """A YAML mapping, with the line of each key."""

    name: str
    content: dict[str, Any]
    lines: dict[Location, int] = field(default_factory=dict)

    def place(self, location: Location) -> str:
        """Say where a key stands, as in `pd.yaml, line 7: "terms.2.cap"`. It names the deepest part that the file
        has.
        """
        found: Location = ()
        for step in location:
            if (*found, step) in self.lines:
                found = (*found, step)
        if not found:
            return self.name
        return f"{self.name}, line {self.lines[found]}: {quoted('.'.join(map(str, found)))}"

    def parse(self, schema: type[Schema]) -> Schema:
        return validated(schema, self.content, self.place)


def validated(schema: type[Schema], content: Any, place: Callable[[Location], str]) -> Schema:
    """Check `content` against `schema`. `place` says where the user wrote a key: a file's line, or a flag."""
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and the misspelling is the better clue.
        fault = min(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden")
        location = fault["loc"]
        where = place(location)
        if fault["type"] == "extra_forbidden":
            hint = suggestion(str(location[-1]), _known_keys(schema, nested=len(location) > 1))
            raise InputError(f"{where} is not a known key. {hint}") from error
        if fault["type"] == "missing":
            needed = "is required" if where.startswith("--") else f"lacks the key {quoted(location[-1])}"
            needed = "needs a value" if where.endswith(f'{location[-1]}"') else needed
            raise InputError(f"{where} {needed}.") from error
        reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should").rstrip(".")
        value = f" is {quoted(fault['input'])}" if isinstance(fault["input"], str | int | float) else ""
        raise InputError(f"{where}{value}: {reason}." if where else f"{reason}.") from error


def _known_keys(schema: type[BaseModel], nested: bool) -> list[str]:
    def keys(annotation: Any) -> Iterator[str]:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            for name, info in annotation.model_fields.items():
                yield info.alias or name
                yield from keys(info.annotation) if nested else ()
        for argument in getattr(annotation, "__args__", ()):
            yield from keys(argument)

    return list(dict.fromkeys(keys(schema)))


def read_text(path: str | Path, kind: str) -> str:
    """Read a small text file, in any encoding that an editor may have saved it in."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_BYTES >> 20} MB for a {kind} file. Is it the right file?")
    try:
        return _decode(data)
    except UnicodeError as error:
        raise InputError(f"{path} is not a {kind} text file, or is corrupt.") from error


def read_document(path: str | Path) -> Document:
    """Read a YAML file that holds a mapping."""
    text = read_text(path, "YAML")
    builder = _Builder(str(path))
    try:
        content = builder.build(yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{line}: this is not valid YAML ({error.problem}). "
            "Check the indentation (spaces, not tabs) and the quotes, and that the file is not cut short."
        ) from error
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{path} is not a YAML text file, or is corrupt.") from error
    if not isinstance(content, dict):
        raise InputError(f"{path} {'is empty' if content is None else 'does not hold `key: value` lines'}.")
    return Document(str(path), content, builder.lines)


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        if not data.decode(errors="ignore").isascii():
            raise  # Part of it is UTF-8, so it is damaged and not in a code page.
        return data.decode("cp1252")


def _scalar(text: str) -> Any:
    """Return an unquoted value as a number, a boolean or None if that loses nothing, and otherwise as text."""
    if text in _WORDS:
        return _WORDS[text]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text) and ("e" in text or repr(float(text)) == text):
        return float(text)
    return text


def _line(event: Any) -> int:
    return event.start_mark.line + 1


class _Builder:
    """Builds plain data from the YAML parser's events, and records the line of each key."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.lines: dict[Location, int] = {}
        self.anchors: dict[str | None, tuple[Any, int]] = {}
        self.nodes = 0

    def build(self, events: Iterator[Any]) -> Any:
        self.events = events
        documents: list[Any] = []
        for event in events:
            if isinstance(event, yaml.NodeEvent):
                value = self._node(event, ())
                if documents and value is not None:
                    raise self._fault(event, "a second document starts here. Keep one in a file")
                documents.append(value)
        return documents[0] if documents else None

    def _fault(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self.name}, line {_line(event)}: {problem}.")

    def _node(self, event: Any, location: Location) -> Any:
        if len(location) > MAX_DEPTH:
            raise self._fault(event, f"nesting is over the limit of {MAX_DEPTH} levels")
        before = self.nodes
        is_alias = isinstance(event, yaml.AliasEvent)
        if is_alias and event.anchor not in self.anchors:
            raise self._fault(event, f"the alias {quoted(event.anchor)} has no anchor before it")
        value, size = self.anchors[event.anchor] if is_alias else (None, 1)
        self.nodes += size
        if self.nodes > MAX_NODES:
            raise self._fault(event, f"the file is over the limit of {MAX_NODES:,} values, with aliases expanded")
        if is_alias:
            return value
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise self._fault(event, f"the tag {quoted(event.tag)} is not allowed. Write a plain value")
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style or event.tag else _scalar(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(location)
        else:
            value = self._mapping(location)
        self.anchors[event.anchor] = (value, self.nodes - before)
        return value

    def _sequence(self, location: Location) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            self.lines[(*location, len(items))] = _line(event)
            items.append(self._node(event, (*location, len(items))))
        return items

    def _mapping(self, location: Location) -> dict[str, Any]:
        items: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._fault(event, "a key must be plain text")
            key = event.value
            if key in items:
                raise self._fault(event, f"duplicate key {quoted(key)}, first on line {self.lines[(*location, key)]}")
            self.lines[(*location, key)] = _line(event)
            items[key] = self._node(next(self.events), (*location, key))
        return {**items.pop("<<"), **items} if isinstance(items.get("<<"), dict) else items


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        return super().increase_indent(flow, False)

    def represent_mapping(self, tag: str, mapping: Any, flow_style: bool | None = None) -> yaml.MappingNode:
        # Short records read best on one line; long ones diff best with a line a key.
        return super().represent_mapping(tag, mapping, None if len(mapping) <= 4 else False)


def dump_document(content: dict[str, Any]) -> str:
    """Return YAML text with the keys in the order given and with floats at full precision."""
    return yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)

"""The fields of specs as users meet them, and specs made from what users give."""

import types
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from baselcli.documents import Document, Location, validated
from baselcli.errors import InputError, suggestion
from baselcli.specs import Spec, flag_name, keys_of

Specs = dict[type[Spec], Any]


@dataclass(frozen=True)
class Option:
    """One field of a spec, which is at once a flag, a key of a spec file and a Python keyword."""

    key: str
    field: FieldInfo

    @property
    def _declared(self) -> dict[str, Any]:
        """The settings that `specs.option` was given."""
        extra = self.field.json_schema_extra
        return dict(extra) if isinstance(extra, dict) else {}

    @property
    def _plain_type(self) -> Any:
        """The type of the field, without its validators and without `| None`."""
        annotation = self.field.annotation
        while get_origin(annotation) in (Annotated, Union, types.UnionType):
            annotation = get_args(annotation)[0]
        return annotation

    @property
    def has_flag(self) -> bool:
        return self._declared.get("flag", False)

    @property
    def names_table(self) -> bool:
        return self._declared.get("metavar") == "TABLE"

    @property
    def topic(self) -> str:
        return self._declared["topic"]

    @property
    def needs(self) -> list[str]:
        """The settings, such as `bin` or `method=tobit`, of which one must hold for this option to have an effect."""
        return self._declared.get("needs", [])

    @property
    def not_with(self) -> list[str]:
        """The settings under which this option has no effect."""
        return self._declared.get("not_with", [])

    @property
    def is_switch(self) -> bool:
        return self._plain_type is bool

    @property
    def may_repeat(self) -> bool:
        return get_origin(self._plain_type) in (tuple, dict)

    @property
    def choices(self) -> list[str]:
        return [str(choice) for choice in get_args(self._plain_type)] if get_origin(self._plain_type) is Literal else []

    @property
    def metavar(self) -> str:
        return self._declared.get("metavar") or "|".join(self.choices) or "X"

    @property
    def shell_default(self) -> Any:
        """The default on the command line, or `...` if the flag is required there."""
        if self._declared.get("in_shell") is not None:
            return self._declared["in_shell"]
        return ... if self.field.is_required() else self.field.get_default(call_default_factory=True)

    @property
    def help(self) -> str:
        text = self.field.description or ""
        default = self.shell_default
        if default in (..., None, (), {}, 0):
            return text
        shown = ",".join(map(str, default)) if isinstance(default, tuple) else str(default).removesuffix(".0")
        return f"{text} Default: {shown}."


def options_of(schemas: Sequence[type[Spec]]) -> list[Option]:
    return [Option(key, field) for schema in schemas for key, field in keys_of(schema).items()]


def build_specs(
    schemas: Sequence[type[Spec]], given: Mapping[str, Any], document: Document | None, *, in_shell: bool
) -> Specs:
    """Check the options and build each spec. What is `given`, as flags or keywords, wins over the spec file."""
    stored = document.content if document else {}
    options = options_of(schemas)
    values = {**stored, **given}

    def place(location: Location) -> str:
        if document and location and location[0] in stored and location[0] not in given:
            return document.place(location)
        return flag_name(str(location[0])).replace("--output", "--output (-o)") if location else ""

    known = [option.key for option in options]
    for key in values:
        if key not in known:
            raise InputError(f"{place((key,))} is not a known key. {suggestion(key, known)}")
    if in_shell:
        for option in options:
            if values.get(option.key) is None and option.field.default is None:
                if option.shell_default is ...:
                    raise InputError(f"{place((option.key,))} is required.")
                values[option.key] = option.shell_default
    return {
        schema: validated(schema, {key: values[key] for key in keys_of(schema) if key in values}, place)
        for schema in schemas
    }

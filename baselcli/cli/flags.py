"""Flags made from the fields of specs, and specs made from flags and a spec file."""

import types
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import click
from click.core import ParameterSource
from pydantic.fields import FieldInfo

from baselcli.documents import Document, Location, validated
from baselcli.errors import InputError, suggestion
from baselcli.specs import FlagValues, Spec, flag_name, keys_of

_PATH_METAVARS = ("FILE", "MODEL", "OUT", "DIR", "TABLE")


def _core(annotation: Any) -> Any:
    """The type without its validators and without `| None`."""
    while get_origin(annotation) in (Annotated, Union, types.UnionType):
        annotation = get_args(annotation)[0]
    return annotation


def _complete_paths(context: click.Context, parameter: click.Parameter, incomplete: str) -> list[Any]:
    return click.Path().shell_complete(context, parameter, incomplete)


def path_argument(name: str, required: bool = True) -> click.Argument:
    return click.Argument([name], required=required, shell_complete=_complete_paths)


def flags_of(key: str, field: FieldInfo) -> list[click.Option]:
    """Values stay text: the spec checks them, so a flag and a spec file get the same errors."""
    extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    if not extra.get("flag", True):
        return []
    core, names, text = _core(field.annotation), [flag_name(key), key], field.description or ""
    if core is bool:
        undo = flag_name(key.removeprefix("no_") if key.startswith("no_") else f"no_{key}")
        return [
            click.Option(names, is_flag=True, help=text),
            click.Option([undo, f"undo_{key}"], is_flag=True, hidden=True),
        ]
    if field.is_required():
        text += " Required."
    elif field.default not in (None, (), {}, 0):
        shown = ",".join(map(str, field.default)) if isinstance(field.default, tuple) else field.default
        text += f" Default: {shown}."
    choices = [str(choice) for choice in get_args(core)] if get_origin(core) is Literal else []
    metavar = str(extra.get("metavar") or "|".join(choices) or "X")

    def complete(context: click.Context, parameter: click.Parameter, incomplete: str) -> list[Any]:
        if metavar in _PATH_METAVARS:
            return _complete_paths(context, parameter, incomplete)
        return [choice for choice in choices if choice.startswith(incomplete)]

    short = ["-o"] if key == "output" else []
    return [
        click.Option(
            [*short, *names],
            metavar=metavar,
            multiple=get_origin(core) in (tuple, dict),
            help=text,
            shell_complete=complete,
        )
    ]


def typed_values(context: click.Context, keys: Sequence[str]) -> dict[str, Any]:
    """What the user typed, without defaults."""
    values: dict[str, Any] = {}
    for key in keys:
        if context.params.get(f"undo_{key}"):
            values[key] = False
        elif context.get_parameter_source(key) == ParameterSource.COMMANDLINE:
            value = context.params[key]
            values[key] = FlagValues(value) if isinstance(value, tuple) else value
    return values


def build_specs(
    schemas: Sequence[type[Spec]], typed: Mapping[str, Any], document: Document | None
) -> dict[type[Spec], Any]:
    """Flags win over the spec file."""
    stored = document.content if document else {}
    known = [key for schema in schemas for key in keys_of(schema)]
    for key in stored:
        if document and key not in known:
            raise InputError(f"{document.place((key,))} is not a known key. {suggestion(key, known)}")

    def place(location: Location) -> str:
        if document and location and location[0] in stored and location[0] not in typed:
            return document.place(location)
        return flag_name(str(location[0])).replace("--output", "--output (-o)") if location else ""

    values = {**stored, **typed}
    return {
        schema: validated(schema, {k: v for k, v in values.items() if k in keys_of(schema)}, place)
        for schema in schemas
    }

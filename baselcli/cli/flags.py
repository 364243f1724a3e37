"""A command's arguments and options as the signature that Typer reads, and what the user typed as values."""

from collections.abc import Iterator, Mapping, Sequence
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer

from baselcli.cli.help import ARGUMENTS, REQUIRED
from baselcli.errors import InputError, quoted
from baselcli.notices import Notice, warning
from baselcli.running.command import Argument
from baselcli.running.options import Option
from baselcli.specs import FlagValues, flag_name

_NEVER_DROPPED = {"TABLE": "table", "SHEET": "sheet", "SQL": "condition"}


def signature(arguments: Sequence[Argument], options: Sequence[Option]) -> Signature:
    """Return the signature from which Typer makes a command's arguments and flags.

    Values stay text, and none is required here. The specs check them, so that a flag and a spec file get the same
    errors.
    """
    flags = [parameter for option in options if option.has_flag for parameter in _flags(option)]
    return Signature([*map(_argument, arguments), *flags])


def _argument(argument: Argument) -> Parameter:
    declared = typer.Argument(help=argument.help, metavar=argument.name.upper(), rich_help_panel=ARGUMENTS)
    default = None if argument.is_optional else Parameter.empty
    return Parameter(argument.name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[str, declared])


def _flags(option: Option) -> Iterator[Parameter]:
    key = option.key
    names = ["-o", "--output"] if key == "output" else [flag_name(key)]
    panel = REQUIRED if option.shell_default is ... else option.topic
    if option.is_switch:
        yield _parameter(key, bool, typer.Option(*names, help=option.help, rich_help_panel=panel), default=False)
        undo = flag_name(key.removeprefix("no_") if key.startswith("no_") else f"no_{key}")
        yield _parameter(f"undo_{key}", bool, typer.Option(undo, hidden=True), default=False)
    else:
        declared = typer.Option(
            *names,
            help=option.help,
            metavar=option.metavar,
            rich_help_panel=panel,
            autocompletion=(lambda: option.choices) if option.choices else None,
        )
        yield _parameter(key, list[str], declared, default=None)


def _parameter(name: str, kind: Any, declared: Any, default: Any) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, declared])


def typed_values(options: Sequence[Option], parsed: Mapping[str, Any]) -> tuple[dict[str, Any], list[Notice]]:
    """Return what the user typed, without defaults, and a warning for each value that a later one replaced."""
    values: dict[str, Any] = {}
    warnings = []
    for option in options:
        key, typed = option.key, parsed.get(option.key)
        if parsed.get(f"undo_{key}"):
            values[key] = False
        elif not typed:
            continue
        elif option.is_switch:
            values[key] = True
        elif option.may_repeat:
            values[key] = FlagValues(typed)
        else:
            values[key] = typed[-1]
            if len(set(typed)) > 1:
                both = f"{flag_name(key)} is given as {' and as '.join(map(quoted, dict.fromkeys(typed)))}"
                if noun := _NEVER_DROPPED.get(option.metavar):
                    raise InputError(f"{both}, but takes one {noun}. {_way_to_join(noun)}")
                warnings.append(warning("repeated_flag", f"{both}. The last one is used."))
    return values, warnings


def _way_to_join(noun: str) -> str:
    if noun == "table":
        return "To read several files as one table, name their folder or a quoted pattern such as 'flows_*.csv'."
    if noun == "condition":
        return "Join them with AND or OR."
    return "Convert each sheet with `prep convert`, and read the files together."

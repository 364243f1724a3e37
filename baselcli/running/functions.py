"""A command as a Python function, with its options as keywords."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from inspect import Parameter
from typing import Any

from baselcli.documents import Document, read_document
from baselcli.results import Result
from baselcli.running.command import Command
from baselcli.running.options import Option, build_specs, options_of
from baselcli.running.outputs import Display, Gates, SpecFile
from baselcli.specs import Spec
from baselcli.tables import Resources, Runtime

_SHELL_ONLY: list[type[Spec]] = [Gates, Display]
"""Python has the result's figures to test and show. These keys are passed over in a spec file that a script shares."""


def keywords_of(schemas: list[type[Spec]]) -> list[Option]:
    return options_of([schema for schema in schemas if schema not in _SHELL_ONLY])


def as_function(command: Command) -> Callable[..., Result]:
    """Return the command's Python function, with a real signature and a docstring made from its help."""
    schemas = [schema for schema in command.schemas if schema not in _SHELL_ONLY]
    positional = [
        Parameter(
            argument.name, Parameter.POSITIONAL_OR_KEYWORD, default=None if argument.is_optional else Parameter.empty
        )
        for argument in command.arguments
    ]

    def function(*values: Any, spec: Any = None, **keywords: Any) -> Result:
        named = {name: keywords.pop(name) for name in (parameter.name for parameter in positional) if name in keywords}
        arguments = inspect.Signature(positional).bind(*values, **named).arguments
        document = None if spec is None else _without_shell_keys(read_document(spec))
        given = {key: value for key, value in keywords.items() if value is not None or key not in signature.parameters}
        specs = build_specs(schemas, given, document, in_shell=False)
        specs[Gates] = Gates()
        with Runtime(specs[Resources]) as runtime:
            if spec is not None:
                runtime.reads(spec)
            return command.execute(arguments, specs, runtime, keep_rows=True)

    options = keywords_of([*schemas, SpecFile])
    signature = inspect.Signature([*positional, *map(_keyword, options)], return_annotation=command.result_type)
    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__annotations__ = {"return": command.result_type}
    function.__name__ = function.__qualname__ = command.entry.python_name
    function.__module__ = "baselcli.api"
    meanings = [f"{argument.name}: {argument.help}" for argument in command.arguments]
    meanings += [f"{option.key}: {option.field.description}" for option in options]
    function.__doc__ = "\n\n".join([*command.entry.paragraphs, "\n".join(meanings)])
    return function


def _without_shell_keys(document: Document) -> Document:
    shell_keys = {option.key for option in options_of(_SHELL_ONLY)}
    return replace(document, content={key: value for key, value in document.content.items() if key not in shell_keys})


def _keyword(option: Option) -> Parameter:
    field = option.field
    default = Parameter.empty if field.is_required() else field.get_default(call_default_factory=True)
    return Parameter(option.key, Parameter.KEYWORD_ONLY, default=default)

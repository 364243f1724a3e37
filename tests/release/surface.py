"""What scripts can rely on, read from the product as it stands. To record a release:

python -m tests.release.surface > tests/release/COMMIT.yaml
"""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import sys
import tempfile
import typing
from pathlib import Path

import yaml

import baselcli
from baselcli.cli.app import job_command
from baselcli.cli.main import run
from baselcli.results import Result
from baselcli.running.catalogue import ROOT
from baselcli.running.command import Command
from baselcli.running.options import options_of
from baselcli.running.outputs import Display
from baselcli.scenario import Scenario
from baselcli.specs import Spec, keys_of

SCRIPT = Path(__file__).resolve().with_name("script.txt")
RECESSION = """
changes: [{column: unemployment, shock: +35%, ramp: 3}]
mitigation: [{column: fico, shock: +10, start: 2}]
"""


def spec_keys(schema, prefix=""):
    """Each key, those nested in it, and its choices as `key=choice`."""

    def inside(annotation, key):
        if isinstance(annotation, type) and issubclass(annotation, Spec):
            yield from spec_keys(annotation, f"{key}.")
        elif typing.get_origin(annotation) is typing.Literal:
            yield from (f"{key}={choice}" for choice in typing.get_args(annotation))
        else:
            for argument in typing.get_args(annotation):
                yield from inside(argument, key)

    for key, field in keys_of(schema).items():
        yield prefix + key + ("" if field.is_required() else "?")
        yield from inside(field.annotation, prefix + key)


def attributes(kind, prefix=""):
    """The fields and properties of a result, and of the records in it."""
    if dataclasses.is_dataclass(kind):
        hints = typing.get_type_hints(kind)
        for field in dataclasses.fields(kind):
            yield prefix + field.name
            yield from attributes(hints[field.name], f"{prefix}{field.name}.")
        if issubclass(kind, Result):
            yield from (prefix + name for name in ("as_json", "describe", "notes", "warnings") if hasattr(kind, name))
    else:
        for argument in typing.get_args(kind):
            yield from attributes(argument, prefix)


def declared():
    surface = {
        "scenario file": {"keys": list(spec_keys(Scenario))},
        "python": {"names": list(baselcli.__all__), "results": []},
    }
    for each_command in ROOT.commands():
        command = job_command(each_command)
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each.param_type_name == "option"]
        entry = surface[each_command.name] = {
            "arguments": [f"{at}:{each.name}" + ("" if each.required else "?") for at, each in enumerate(arguments, 1)],
            "flags": [flag + ("" if each.is_flag else "=") for each in options for flag in each.opts],
            "keys": [key for schema in (*Command(each_command).schemas, Display) for key in spec_keys(schema)],
            "defaults": [f"{each.key}={each.shell_default!r}" for each in _with_defaults(Command(each_command))],
        }
        if function := getattr(baselcli, each_command.python_name, None):
            parameters = inspect.signature(function).parameters.values()
            positional = [each for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]
            keywords = [each for each in parameters if each.kind is each.KEYWORD_ONLY]
            entry["python"] = [
                *(f"{at}:{each.name}" + _optional(each) for at, each in enumerate(positional, 1)),
                *(each.name + _optional(each) for each in keywords),
            ]
            result_type = typing.get_type_hints(function)["return"]
            entry["result"] = list(attributes(result_type))
            surface["python"]["results"].append(getattr(baselcli, result_type.__name__).__name__)
    return surface


def _with_defaults(command):
    return [each for each in options_of(command.schemas) if each.shell_default not in (..., None, (), {})]


def _optional(parameter):
    return "" if parameter.default is parameter.empty else "?"


def json_keys(value, prefix=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield prefix + key
            yield from json_keys(item, f"{prefix}{key}.")
    elif isinstance(value, list):
        for item in value:
            yield from json_keys(item, prefix)


class Step(typing.NamedTuple):
    """One line of script.txt, with its exit status, its JSON and the CSV files that it wrote."""

    name: str
    status: int
    json: dict
    tables: list[Path]


def _steps():
    Path("recession.yaml").write_text(RECESSION)
    for line in SCRIPT.read_text().splitlines()[1:]:
        name, _, words = line.partition(": ")
        before = set(Path().rglob("*.csv"))
        with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()):
            status = run([*shlex.split(words), "--json"])
        yield Step(name, status, json.loads(printed.getvalue() or "{}"), sorted(set(Path().rglob("*.csv")) - before))


@contextlib.contextmanager
def run_script():
    """Run script.txt in a temporary folder, which is the current one until the block ends."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        yield list(_steps())


def observed(steps):
    surface = {}
    for name, status, content, tables in steps:
        entry = surface[f"step {name}"] = {"status": [status], "json": list(json_keys(content))}
        for table in tables:
            if table.parts[0] != "project":  # The starter project is a template, and not an interface.
                entry[table.as_posix()] = table.read_text().partition("\n")[0].split(",")
    return surface


def surface(steps):
    """Under each command or step, lists of names. `?` marks what may be left out, and `=` a flag with a value."""
    found = declared() | observed(steps)
    return {
        subject: {kind: list(dict.fromkeys(names)) for kind, names in kinds.items() if names}
        for subject, kinds in found.items()
    }


if __name__ == "__main__":
    with run_script() as script_steps:
        record = surface(script_steps)
    yaml.safe_dump(record, sys.stdout, sort_keys=False, default_flow_style=None, width=400)

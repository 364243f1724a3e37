"""Advice names only flags that exist. tests/conftest.py also checks each message that any test draws."""

import ast
import re
from pathlib import Path

import pytest

import baselcli
from baselcli.running.catalogue import ROOT
from tests.messages import foreign_flags

SOURCE = Path(baselcli.__file__).parent
NOT_MESSAGES = ("cli", "commands", "running", "starter", "exporting/languages")


def module_file(module):
    path = SOURCE.parent.joinpath(*module.split("."))
    return path / "__init__.pyi" if path.is_dir() else path.with_suffix(".py")


def imported_files(path):
    """Yield the source files from which a module takes names, looking through the front doors."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("baselcli"):
            file = module_file(node.module)
            door = ast.parse(file.read_bytes()).body if file.suffix == ".pyi" and file.exists() else []
            homes = {name.name: f"{node.module}.{line.module}" for line in door for name in line.names}
            for name in node.names:
                yield module_file(homes.get(name.name, f"{node.module}.{name.name}")) if file.suffix == ".pyi" else file


def commands_by_file():
    imports, commands = {}, {}
    for entry in ROOT.commands():
        waiting = [entry.source]
        while waiting:
            path = waiting.pop()
            if path.suffix == ".py" and entry.name not in commands.setdefault(path, set()):
                commands[path].add(entry.name)
                if path not in imports:
                    imports[path] = set(imported_files(path))
                waiting += imports[path]
    return commands


def texts_in(path):
    """Yield each string of a module but its docstrings, with `{}` for the values of an f-string."""
    tree = ast.parse(path.read_bytes())
    skipped = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            skipped |= set(map(id, node.values))
            text = "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
            yield re.sub(r"--[a-z-]*\{\}", "", text)  # Only a run can tell what such a flag is.
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in skipped:
            yield node.value


def test_each_text_in_the_source_names_only_flags_of_a_command_that_can_print_it():
    faults = []
    for path, commands in commands_by_file().items():
        if not path.relative_to(SOURCE).as_posix().startswith(NOT_MESSAGES):
            for text in texts_in(path):
                if "--" in text and all(foreign_flags(command, text) for command in commands):
                    faults.append(f"{path.relative_to(SOURCE)}: {text}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("message", "foreign"),
    [
        ("Pass --ead COL.", set()),
        ("Fit with --floor.", {"--floor"}),
        ("Fit with `fit-pd --floor`.", set()),
        ("Use `prep convert --floor`.", {"--floor"}),
        ('The cell holds "--floor".', set()),
    ],
)
def test_a_flag_of_another_command_must_stand_with_that_command(message, foreign):
    assert foreign_flags("score", message) == foreign

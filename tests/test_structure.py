"""The rules of docs/architecture.md that import-linter cannot check."""

import ast
import importlib
from pathlib import Path

import pytest

import baselcli

SOURCE = Path(baselcli.__file__).parent
WITH_A_FRONT_DOOR = sorted(path.parent.name for path in SOURCE.glob("*/__init__.pyi"))
MAX_FILES_IN_A_FOLDER = 20


def imported_modules(path):
    return [node.module for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom)]


def test_only_a_package_itself_and_the_commands_import_from_behind_its_front_door():
    found = []
    for path in SOURCE.rglob("*.py"):
        own = path.relative_to(SOURCE).parts[0]
        for module in imported_modules(path):
            top, *parts = module.split(".")
            if (
                top == "baselcli"
                and len(parts) > 1
                and parts[0] in WITH_A_FRONT_DOOR
                and own not in (parts[0], "commands")
            ):
                found.append(f"{path.relative_to(SOURCE)} imports {module}")
    assert found == []


@pytest.mark.parametrize("name", WITH_A_FRONT_DOOR)
def test_every_name_of_a_front_door_loads_and_is_not_that_of_a_module(name):
    package = importlib.import_module(f"baselcli.{name}")
    assert set(package.__all__) & {path.stem for path in (SOURCE / name).iterdir()} == set()
    assert all(getattr(package, each) is not None for each in package.__all__)

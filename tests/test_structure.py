"""The rules of docs/architecture.md that import-linter cannot check."""

import ast
import importlib
import re
from collections import Counter
from pathlib import Path

import pytest

import baselcli
from tests.notices import declared_codes

SOURCE = Path(baselcli.__file__).parent
WITH_A_FRONT_DOOR = sorted(path.parent.name for path in SOURCE.glob("*/__init__.pyi"))
ENTERED_BY_THE_FRONT_DOOR = set(WITH_A_FRONT_DOOR) - {"formulas"}
"""The front door of `formulas` is for users. Our own code also calls the other functions of its modules."""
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
                and parts[0] in ENTERED_BY_THE_FRONT_DOOR
                and own not in (parts[0], "commands")
            ):
                found.append(f"{path.relative_to(SOURCE)} imports {module}")
    assert found == []


@pytest.mark.parametrize("name", WITH_A_FRONT_DOOR)
def test_every_name_of_a_front_door_loads_and_is_not_that_of_a_module(name):
    package = importlib.import_module(f"baselcli.{name}")
    assert set(package.__all__) & {path.stem for path in (SOURCE / name).iterdir()} == set()
    assert all(getattr(package, each) is not None for each in package.__all__)


def test_no_folder_has_more_than_twenty_files_side_by_side():
    files = Counter(path.parent for path in SOURCE.rglob("*.py"))
    assert {folder: count for folder, count in files.items() if count > MAX_FILES_IN_A_FOLDER} == {}


def test_a_public_class_has_a_name_of_its_own():
    names = Counter(
        node.name
        for path in SOURCE.rglob("*.py")
        for node in ast.parse(path.read_bytes()).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_a_notice_code_is_in_snake_case_and_has_one_level():
    codes = declared_codes()
    assert [code for code in codes if not re.fullmatch("[a-z0-9]+(_[a-z0-9]+)*", code)] == []
    assert [code for code, levels in codes.items() if len(levels) > 1] == []

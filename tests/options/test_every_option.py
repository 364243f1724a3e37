"""Every option of every command must change the result, or be named in a notice or an error.

The cases are in the YAML files beside this one:

    files: {recession.yaml: "changes: ..."}     small inputs, written as they stand
    setup: [simulate history ... -o book]       commands that make the other inputs
    cases:
      - command: fit-pd
        bases: [train.csv --target default, train.csv --target default --bin]      the command in each of its modes
        options: [--log ltv, --max-bins 3]                                          each is added to each base
"""

import contextlib
import hashlib
import io
import json
import re
import shlex
import shutil
import zipfile
from pathlib import Path
from typing import NamedTuple

import pytest
import yaml

from baselcli.cli.main import run
from baselcli.running.catalogue import ROOT
from baselcli.running.command import Command
from baselcli.running.options import options_of
from baselcli.specs import flag_name

FOLDER = Path(__file__).parent
SAMPLE_DATA = FOLDER.parents[1] / "sample_data"
TABLES = {path.stem: yaml.safe_load(path.read_text()) for path in sorted(FOLDER.glob("*.yaml"))}
COMMANDS = {entry.name: Command(entry) for entry in ROOT.commands()}
OUTPUTS = Path("out")
"""A case writes its files into this folder."""
READING_OPTIONS = [
    "--delimiter '|'",
    "--encoding utf-16",
    "--no-header",
    "--names a,b",
    "--header-row 3",
    "--na no_such_column=1",
    "--numeric no_such_column",
    "--rename no_such_column=a",
    "--sheet Loans",
]
"""These are tried on the first base of each command that reads tables."""
CELL_CONVENTIONS = {"--decimal", "--date-format", "--latest-year"}
"""These say how to read cells that most tables do not have. Every command reads cells alike, so they have their cases
once, in reading.yaml."""


class Outcome(NamedTuple):
    status: int
    figures: dict
    files: dict
    messages: set


def _digest(path):
    """Hash an output without its record of the options, which would differ whatever an option did."""
    content = path.read_bytes()
    if path.suffix == ".yaml":
        content = repr({key: value for key, value in yaml.safe_load(content).items() if key != "provenance"}).encode()
    elif path.suffix == ".html":
        content = re.sub(rb"<pre>.*?</pre>", b"", content, flags=re.S)
    elif path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            content = b"".join(book.read(name) for name in book.namelist() if name.startswith("xl/"))
    return hashlib.sha256(content).hexdigest()


def _run(line):
    shutil.rmtree(OUTPUTS, ignore_errors=True)
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()) as errors:
        status = run([*shlex.split(line), "--json"])
    figures = json.loads(printed.getvalue() or "{}")
    for key in ("notes", "warnings", "notices", "commands"):
        figures.pop(key, None)
    files = {path: _digest(path) for path in OUTPUTS.rglob("*") if path.is_file()}
    return Outcome(status, figures, files, set(errors.getvalue().splitlines()))


@pytest.fixture(scope="module")
def folder_of(tmp_path_factory):
    folders = {}

    def prepared(name):
        if name not in folders:
            folder = shutil.copytree(SAMPLE_DATA, tmp_path_factory.mktemp(name), dirs_exist_ok=True)
            for file, content in TABLES[name].get("files", {}).items():
                (folder / file).write_text(content)
            with contextlib.chdir(folder):
                for line in TABLES[name].get("setup", []):
                    outcome = _run(line)
                    assert outcome.status == 0, (line, outcome.messages)
            folders[name] = folder
        return folders[name]

    return prepared


def _cases():
    seen = set()
    for name, table in TABLES.items():
        for case in table["cases"]:
            for base in case["bases"]:
                command = case["command"]
                reading = READING_OPTIONS if COMMANDS[command].reads_tables and command not in seen else []
                seen.add(command)
                yield pytest.param(name, f"{command} {base}", case["options"], reading, id=f"{name}: {command} {base}")


def _fault(option, before, after, may_misread):
    """Return what is wrong with the outcome of adding an option, or None."""
    flag = option.split()[0]
    new_messages = after.messages - before.messages
    is_named = any(re.search(rf"{flag}(?![\w-])", message) for message in new_messages)
    if after.status == 1:
        return f"crashes: {new_messages}"
    if after.status == 2:
        return None if is_named or may_misread else f"fails without being named: {new_messages}"
    has_effect = (after.status, after.figures, after.files) != (before.status, before.figures, before.files)
    if has_effect and any(message.startswith(f"warning: {flag} has no effect") for message in new_messages):
        return "is said to have no effect, but has one"
    return None if has_effect or is_named else "is ignored"


@pytest.mark.parametrize(("name", "base", "options", "reading_options"), list(_cases()))
def test_each_option_changes_the_result_or_is_named(folder_of, monkeypatch, name, base, options, reading_options):
    monkeypatch.chdir(folder_of(name))
    before = _run(base)
    assert before.status == 0, before.messages
    assert not [message for message in before.messages if " has no effect " in message]
    faults = []
    for option in (*options, *reading_options):
        if f" {option} " not in f"{base} ":
            fault = _fault(option, before, _run(f"{base} {option}"), may_misread=option in reading_options)
            faults += [f"{option} {fault}"] if fault else []
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_of_a_command_has_a_case(command):
    """A flag that every base needs, such as a required one, is shown to work by the base itself."""
    cases = [case for table in TABLES.values() for case in table["cases"] if case["command"] == command]
    assert cases
    tried = {option.split()[0] for case in cases for option in case["options"]}
    tried |= set.intersection(*(set(base.split()) for case in cases for base in case["bases"]))
    tried |= {"--output"} if "-o" in tried else set()
    if COMMANDS[command].reads_tables:
        tried |= {option.split()[0] for option in READING_OPTIONS} | CELL_CONVENTIONS
    declared = [option for option in options_of(COMMANDS[command].schemas) if option.topic != "Resources"]
    assert [option.key for option in declared if option.has_flag and flag_name(option.key) not in tried] == []

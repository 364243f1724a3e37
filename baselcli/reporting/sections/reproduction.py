"""The commands that make the model and the report again, on the files that they were made from."""

import hashlib
import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from baselcli.model import ModelFile, ModelSource, calibration_records, model_text, source_name
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Facts, Paragraph
from baselcli.specs import flag_name
from baselcli.tables import Reading, Table
from baselcli.version import __version__

_FIT_COMMANDS = {"stress": "stress fit", "lifetime": "lifetime fit"}
_REPEATED = ("na", "challenger")


@dataclass(frozen=True)
class _Step:
    """A fit or a calibration, as the model file records it. The file's name is not recorded, but its fingerprint is."""

    command: str
    options: dict[str, Any]
    sha256: str | None
    data: str | None
    """The file that has that fingerprint, if one was found."""


@dataclass(frozen=True)
class Reproduction:
    commands: list[str]
    blocks: list[Block]


def reproduction(
    source: ModelSource, model: ModelFile, spec: ReportSpec, tables: Sequence[tuple[Table, str]]
) -> Reproduction:
    """`tables` are the report's data and then its development sample, each with its fingerprint."""
    name, table = source_name(source), tables[0][0]
    files = {each.name: sha256 for each, sha256 in tables}
    folders = [path.parent for each, _ in tables for path in each.files[:1]]
    folders += [] if isinstance(source, ModelFile) else [Path(source).parent]
    steps = _steps(model, files, folders)
    files |= {step.data: step.sha256 for step in steps if step.data and step.sha256}
    for each in filter(None, (source, *spec.challenger, spec.previous, spec.notes, spec.recoveries)):
        content = model_text(each).encode() if isinstance(each, ModelFile) else Path(each).read_bytes()
        files.setdefault(source_name(each), hashlib.sha256(content).hexdigest())

    blocks: list[Block] = [Facts("SHA-256 of each file", [(file, sha256, "text") for file, sha256 in files.items()])]
    commands = []
    if lost := [step for step in steps if not step.data]:
        blocks += [Paragraph(_without_data(step)) for step in steps]
        advice = "Name the development sample with --development" if lost[0] is steps[0] else "Put it beside the model"
        blocks.append(Paragraph(f"Not all of that data was found. {advice}, and the commands are given in full."))
    else:
        commands = _model_commands(steps, name)
    named = {
        "development": tables[1][0].name if len(tables) > 1 else None,
        "challenger": [source_name(each) for each in spec.challenger],
        "previous": spec.previous and source_name(spec.previous),
    }
    options = spec.model_dump(mode="json", exclude_defaults=True, exclude=set(named))
    options |= {key: value for key, value in named.items() if value} | table.flags.stated()
    commands.append(command_line(["report", name, table.name], options | {"output": "report.html"}))
    blocks.append(Paragraph(f"Made with baselcli {__version__}. The same files give the same bytes."))
    return Reproduction(commands, blocks)


def _steps(model: ModelFile, files: Mapping[str, str], folders: Sequence[Path]) -> list[_Step]:
    kind = getattr(model, "kind", "")
    records = [(_FIT_COMMANDS.get(kind, f"fit-{kind}"), model.provenance)]
    records += [("calibrate", each) for each in reversed(calibration_records(model))]
    steps = []
    for command, record in records:
        spec, reading, data = (_section(record, key) for key in ("spec", "reading", "data"))
        if spec or command == "calibrate":
            flags = {key: value for key, value in reading.items() if key in Reading.model_fields}
            sha256 = str(data["sha256"]) if "sha256" in data else None
            steps.append(_Step(command, spec | flags, sha256, _file_with(sha256, data.get("bytes"), files, folders)))
    return steps


def _section(record: Mapping[str, Any], key: str) -> dict[str, Any]:
    return record[key] if isinstance(record.get(key), dict) else {}


def _file_with(sha256: str | None, size: Any, files: Mapping[str, str], folders: Sequence[Path]) -> str | None:
    """One of the report's own tables, or else a file beside them. Only one of the recorded size is read."""
    if found := next((name for name, digest in files.items() if digest == sha256), None):
        return found
    for folder in dict.fromkeys(folders) if size else ():
        try:
            for path in sorted(each for each in folder.iterdir() if each.is_file() and each.stat().st_size == size):
                with open(path, "rb") as file:
                    if hashlib.file_digest(file, "sha256").hexdigest() == sha256:
                        return os.fspath(path)
        except OSError:
            continue
    return None


def _without_data(step: _Step) -> str:
    data = step.data or (f"data with the SHA-256 {step.sha256}" if step.sha256 else "data that it does not record")
    flags = shlex.join(_flags(step.options)) or "no flags"
    return f"The model file records `baselcli {step.command}` on {data}, with {flags}."


def _model_commands(steps: Sequence[_Step], name: str) -> list[str]:
    """A model that was typed and then calibrated cannot be made again from its record."""
    if not steps or steps[0].command == "calibrate":
        return []
    outputs = ["fitted.yaml", *(f"calibrated_{number}.yaml" for number in range(1, len(steps)))]
    outputs[-1] = name
    return [
        command_line(
            [*step.command.split(), *outputs[max(at - 1, 0) : at], str(step.data)], step.options | {"output": output}
        )
        for at, (step, output) in enumerate(zip(steps, outputs, strict=True))
    ]


def command_line(words: list[str], options: Mapping[str, Any]) -> str:
    return shlex.join(["baselcli", *words, *_flags(options)])


def _flags(options: Mapping[str, Any]) -> list[str]:
    words = []
    for key, value in options.items():
        if isinstance(value, bool):
            words.append(flag_name(key if value else f"no_{key}"))
            continue
        if isinstance(value, dict):
            values = [f"{name}={_joined(item)}" for name, item in value.items()]
        else:
            values = [str(item) for item in value] if key in _REPEATED else [_joined(value)]
        for each in values:
            words += [f"{flag_name(key)}={each}"] if each.startswith("-") else [flag_name(key), each]
    return words


def _joined(value: Any) -> str:
    if not isinstance(value, list):
        return str(value)
    return ",".join('"' + str(item).replace('"', '""') + '"' if "," in str(item) else str(item) for item in value)

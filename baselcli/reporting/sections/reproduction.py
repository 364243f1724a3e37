"""The last section: the commands that make the model and the report again, on the files that they were made from."""

import hashlib
import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from baselcli.model import ModelFile, ModelSource, calibration_records, model_text, source_name
from baselcli.reporting.samples import ReportSamples
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Block, Facts, Paragraph
from baselcli.specs import flag_name
from baselcli.tables import Reading
from baselcli.version import __version__

_CALIBRATE = "calibrate"
_REPEATED_OPTIONS = ("na", "challenger")
"""These options take one flag for each value. Other lists are joined with commas."""


@dataclass(frozen=True)
class _RecordedStep:
    """A fit or a calibration, as the model file records it. The record has the data's fingerprint, but not its name."""

    command: str
    options: dict[str, Any]
    sha256: str | None
    data_file: str | None
    """The file that has that fingerprint, if one was found."""


@dataclass(frozen=True)
class Reproduction:
    """The command lines, and the blocks that stand before them in the report."""

    commands: list[str]
    blocks: list[Block]


def reproduction(
    source: ModelSource, model: ModelFile, fit_command: str, samples: ReportSamples, spec: ReportSpec
) -> Reproduction:
    """Return the fingerprint of each file, and the commands. Those of the model need all its data to be found."""
    steps = _recorded_steps(model, fit_command, samples.fingerprints, _folders_to_search(source, samples))
    fingerprints = _all_fingerprints(source, samples, steps, spec)
    blocks: list[Block] = [Facts("SHA-256 of each file", [(name, sha, "text") for name, sha in fingerprints.items()])]
    commands = []
    if all(step.data_file for step in steps):
        commands += _model_commands(steps, source_name(source))
    else:
        blocks += _missing_data_paragraphs(steps)
    commands.append(_report_command(source, samples, spec))
    blocks.append(Paragraph(f"Made with baselcli {__version__}. The same files give the same bytes."))
    return Reproduction(commands, blocks)


def _folders_to_search(source: ModelSource, samples: ReportSamples) -> list[Path]:
    """Return the folders of the report's tables and of the model file."""
    tables = filter(None, [samples.data, samples.named_development])
    folders = [table.files[0].parent for table in tables if table.files]
    if not isinstance(source, ModelFile):
        folders.append(Path(source).parent)
    return list(dict.fromkeys(folders))


def _all_fingerprints(
    source: ModelSource, samples: ReportSamples, steps: Sequence[_RecordedStep], spec: ReportSpec
) -> dict[str, str]:
    """Return the SHA-256 of every file behind the report, by its name: first the tables, and then the other inputs."""
    fingerprints = samples.fingerprints | {
        step.data_file: step.sha256 for step in steps if step.data_file and step.sha256
    }
    for document in filter(None, (source, *spec.challenger, spec.previous, spec.notes, spec.recoveries)):
        content = model_text(document).encode() if isinstance(document, ModelFile) else Path(document).read_bytes()
        fingerprints.setdefault(source_name(document), hashlib.sha256(content).hexdigest())
    return fingerprints


def _recorded_steps(
    model: ModelFile, fit_command: str, fingerprints: Mapping[str, str], folders: Sequence[Path]
) -> list[_RecordedStep]:
    """Return the model's fit, if it records one, and then its calibrations from first to last."""
    records = [(fit_command, model.provenance)] if _subrecord(model.provenance, "spec") else []
    records += [(_CALIBRATE, record) for record in reversed(calibration_records(model))]
    steps = []
    for command, record in records:
        reading = {key: value for key, value in _subrecord(record, "reading").items() if key in Reading.model_fields}
        data = _subrecord(record, "data")
        sha256 = str(data["sha256"]) if "sha256" in data else None
        data_file = _find_file(sha256, data.get("bytes"), fingerprints, folders)
        steps.append(_RecordedStep(command, _subrecord(record, "spec") | reading, sha256, data_file))
    return steps


def _subrecord(record: Mapping[str, Any], key: str) -> dict[str, Any]:
    return record[key] if isinstance(record.get(key), dict) else {}


def _find_file(sha256: str | None, size: Any, fingerprints: Mapping[str, str], folders: Sequence[Path]) -> str | None:
    """Return the name of the file with this fingerprint: one of the report's own tables, or else a file beside them."""
    for name, fingerprint in fingerprints.items():
        if fingerprint == sha256:
            return name
    if not size:
        return None
    for folder in folders:
        if path := _find_in_folder(sha256, size, folder):
            return path
    return None


def _find_in_folder(sha256: str | None, size: Any, folder: Path) -> str | None:
    """Look for the fingerprint among a folder's files. Only those of the recorded size are read."""
    try:
        for path in sorted(path for path in folder.iterdir() if path.is_file() and path.stat().st_size == size):
            with open(path, "rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() == sha256:
                    return os.fspath(path)
    except OSError:
        pass  # A folder that cannot be read only means that the file is not found there.
    return None


def _missing_data_paragraphs(steps: Sequence[_RecordedStep]) -> list[Block]:
    """Say in words what each step was, and what the reader can do to get the commands."""
    advice = "Put it beside the model" if steps[0].data_file else "Name the development sample with --development"
    texts = [_step_in_words(step) for step in steps]
    texts.append(f"Not all of that data was found. {advice}, and the commands are given in full.")
    return [Paragraph(text) for text in texts]


def _step_in_words(step: _RecordedStep) -> str:
    unnamed_data = f"data with the SHA-256 {step.sha256}" if step.sha256 else "data that it does not record"
    flags = shlex.join(_flags(step.options)) or "no flags"
    return f"The model file records `baselcli {step.command}` on {step.data_file or unnamed_data}, with {flags}."


def _model_commands(steps: Sequence[_RecordedStep], model_name: str) -> list[str]:
    """Return a command for each step, which reads the model that the step before it wrote.

    A model that was typed by hand and then calibrated cannot be made again from its record, so it gets none.
    """
    if not steps or steps[0].command == _CALIBRATE:
        return []
    outputs = ["fitted.yaml", *(f"calibrated_{number}.yaml" for number in range(1, len(steps)))]
    outputs[-1] = model_name
    commands = []
    input_models: list[str] = []
    for step, output in zip(steps, outputs, strict=True):
        words = [*step.command.split(), *input_models, str(step.data_file)]
        commands.append(_command_line(words, step.options | {"output": output}))
        input_models = [output]
    return commands


def _report_command(source: ModelSource, samples: ReportSamples, spec: ReportSpec) -> str:
    """Return the command of this report. A table or a model that came from Python is given by its name."""
    named_inputs = {
        "development": samples.named_development.name if samples.named_development else None,
        "challenger": [source_name(challenger) for challenger in spec.challenger],
        "previous": source_name(spec.previous) if spec.previous else None,
    }
    options = spec.stated_settings()
    options |= {key: value for key, value in named_inputs.items() if value}
    options |= samples.data.flags.stated()
    options["output"] = "report.html"
    return _command_line(["report", source_name(source), samples.data.name], options)


def _command_line(words: list[str], options: Mapping[str, Any]) -> str:
    return shlex.join(["baselcli", *words, *_flags(options)])


def _flags(options: Mapping[str, Any]) -> list[str]:
    """Return the words of a command line that set these options."""
    words = []
    for key, value in options.items():
        if isinstance(value, bool):
            words.append(flag_name(key if value else f"no_{key}"))
            continue
        for text in _flag_values(key, value):
            # A value that starts with a minus would be taken for a flag, unless it is joined to its own.
            words += [f"{flag_name(key)}={text}"] if text.startswith("-") else [flag_name(key), text]
    return words


def _flag_values(key: str, value: Any) -> list[str]:
    """Return an option's value as text, with one entry for each time that its flag is written."""
    if isinstance(value, dict):
        return [f"{name}={_with_commas(item)}" for name, item in value.items()]
    if key in _REPEATED_OPTIONS:
        return [str(item) for item in value]
    return [_with_commas(value)]


def _with_commas(value: Any) -> str:
    if not isinstance(value, list):
        return str(value)
    return ",".join(_quoted_if_it_has_a_comma(str(item)) for item in value)


def _quoted_if_it_has_a_comma(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if "," in text else text

"""Running a command from the shell: reading its flags, printing its result, and setting the exit status."""

import json
import sys
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

from baselcli.cli.flags import signature, typed_values
from baselcli.documents import read_document
from baselcli.errors import InputError
from baselcli.gates import Gate, GateOutcome
from baselcli.notices import note
from baselcli.present import terminal
from baselcli.present.progress import ProgressBar
from baselcli.results import Grid, Result, plain
from baselcli.running.command import Command
from baselcli.running.options import Option, build_specs, options_of
from baselcli.running.outputs import Display, Gates, ModelOutput, SpecFile
from baselcli.tables import STANDARD_STREAM, Resources, Runtime, defer_pandas, is_standard_output

GATE_FAILED = 3


def shell_options(command: Command) -> list[Option]:
    return options_of([*command.schemas, SpecFile, Display])


def as_callback(command: Command) -> Callable[..., int]:
    """Return the function that Typer calls for a command."""

    def callback(**parsed: Any) -> int:
        return _run(command, parsed)

    callback.__signature__ = signature(command.arguments, shell_options(command))  # type: ignore[attr-defined]
    callback.__annotations__ = {}
    return callback


def _run(command: Command, parsed: Mapping[str, Any]) -> int:
    typed, warnings = typed_values(shell_options(command), parsed)
    spec_file = typed.pop("spec", None)
    document = read_document(spec_file) if spec_file else None
    specs = build_specs([*command.schemas, Display], typed, document, in_shell=True)
    display: Display = specs[Display]
    gates = [Gate.parse(text, command.result_type) for text in specs.get(Gates, Gates()).require]
    outputs = [getattr(spec, key, None) for spec in specs.values() for key in ("output", "train", "test")]
    takes_stdout = any(map(is_standard_output, outputs))
    if takes_stdout and display.json_:
        raise InputError("--json and the command's product would both go to standard output. Add -o FILE.")
    arguments = {argument.name: parsed[argument.name] for argument in command.arguments}
    if list(arguments.values()).count(STANDARD_STREAM) > 1:
        raise InputError("Only one table can come from standard input.")

    defer_pandas()
    bar = ProgressBar()
    progress = bar if sys.stderr.isatty() and not display.quiet else None
    checks = None
    try:
        with Runtime(specs[Resources], progress) as runtime, closing(bar):
            if spec_file:
                runtime.reads(spec_file)
            runtime.notices.extend(warnings)
            result = command.execute(arguments, specs, runtime, keep_rows=False)
            checks = [gate.check(result.as_json()) for gate in gates]
    except BrokenPipeError:
        if checks is None:
            raise
        # The reader of the table has had enough, as with `| head`. The warnings and the gates still count.
        terminal.silence_stdout()
        display = Display(quiet=True)
    if ModelOutput in specs and not specs[ModelOutput].output:
        unsaved = note("model_not_saved", "The model was not saved. Add -o MODEL.yaml to keep it.")
        result = replace(result, notices=(*result.notices, unsaved))
    _print(result, checks, display, takes_stdout)
    return 0 if all(check.passed for check in checks) else GATE_FAILED


def _print(result: Result, checks: list[GateOutcome], display: Display, takes_stdout: bool) -> None:
    try:
        if display.json_:
            content = result.as_json() | ({"gates": plain(checks)} if checks else {})
            print(json.dumps(content, indent=2, allow_nan=False), flush=True)
        elif not display.quiet:
            rows = [(check.gate, check.value, "passed" if check.passed else "failed") for check in checks]
            gates = Grid("Gates", [("Gate", "text"), ("Value", "number"), ("Outcome", "text")], rows)
            terminal.show([*result.describe(), gates], sys.stderr if takes_stdout else sys.stdout)
    except BrokenPipeError:
        terminal.silence_stdout()  # `| head` must not hide a warning or a failed gate.
    except OSError as error:
        terminal.silence_stdout()
        raise InputError(f"Cannot print the result: {error.strerror}. Any output files were written.") from error
    for notice in sorted(result.notices, key=lambda notice: notice.is_warning):
        if notice.is_warning or not display.quiet:
            terminal.print_message(notice.level, notice.text, sys.stderr)
    for check in (check for check in checks if not check.passed):
        value = "undefined" if check.value is None else check.value
        terminal.print_message("failed", f"--require {check.gate}: the figure is {value}.", sys.stderr)

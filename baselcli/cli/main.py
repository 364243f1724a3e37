"""The entry point: signals, and errors as one line with an exit status."""

import errno
import gc
import os
import signal
import sys
from types import FrameType
from typing import NoReturn

import typer

from baselcli.cli import completion
from baselcli.cli.app import app
from baselcli.cli.start_up import tune_process
from baselcli.errors import InputError
from baselcli.present.terminal import print_message, silence_stdout

SIGNALLED = 128
"""A run that a signal stopped exits with this plus the signal's number."""


class Stopped(BaseException):
    """A signal, raised as an exception so that temporary files are cleared on the way out. `args[0]` is its number."""


def _stop(number: int, frame: FrameType | None) -> NoReturn:
    signal.signal(number, signal.SIG_DFL)  # A second one ends the process at once.
    raise Stopped(number)


def _explained(error: BaseException) -> tuple[int, str]:
    """Return the exit status and the one-line message for an error."""
    if isinstance(error.__cause__ or error.__context__, Stopped):  # DuckDB wraps what interrupts it.
        error = error.__cause__ or error.__context__ or error
    if isinstance(error, Stopped):
        return SIGNALLED + error.args[0], "Interrupted."
    if isinstance(error, InputError):
        return 2, str(error)
    if isinstance(error, typer.TyperException):
        context = getattr(error, "ctx", None)
        message = " ".join(error.format_message().split())
        return 2, message + (f" See `{context.command_path} --help`." if context else "")
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            2,
            f"Cannot write: {os.strerror(error.errno)}. No output was changed. Free some space, or pass --scratch DIR.",
        )
    if isinstance(error, OSError) and error.errno:
        return 2, f"{error.filename or 'A file operation failed'}: {os.strerror(error.errno)}."
    if isinstance(error, MemoryError) or "can't start new thread" in str(error):
        return 2, "Out of memory. Pass a smaller --memory, so that data goes to disk, or fewer --threads."
    return 1, f"{type(error).__name__}: {error}. This is a bug in baselcli; run again with --debug for the traceback."


def run(arguments: list[str]) -> int:
    """Run a command line, and return its exit status."""
    try:
        root = typer.main.get_command(app)
        with root.make_context("baselcli", list(arguments)) as context:
            return root.invoke(context) or 0
    except typer.Exit as done:
        return done.exit_code
    except BrokenPipeError:
        silence_stdout()
        return 0
    except (Exception, Stopped) as error:
        if "--debug" in arguments:
            import traceback

            traceback.print_exception(error)
        status, message = _explained(error)
        print_message("error", message, sys.stderr)
        return status


def _prepare_streams() -> None:
    """A closed stream discards what it is sent. Its descriptor is taken, or the next file opened would get it."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
            if name != "stdin":
                setattr(sys, name, open(descriptor, "w", closefd=False))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]


def _catch_signals() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name) and (name != "SIGHUP" or signal.getsignal(signal.SIGHUP) != signal.SIG_IGN):
            signal.signal(getattr(signal, name), _stop)


def main() -> NoReturn:
    _prepare_streams()
    if os.environ.get(completion.VARIABLE):
        completion.answer_shell(typer.main.get_command(app))
        sys.exit(0)
    _catch_signals()
    tune_process()
    status = run(sys.argv[1:])
    if status > SIGNALLED and os.name == "posix":
        signal.raise_signal(status - SIGNALLED)  # A shell leaves its loop only if the command died of the signal.
    if not status:
        gc.freeze()  # Or the exit would sweep every module first.
    sys.exit(status)

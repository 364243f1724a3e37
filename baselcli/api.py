"""The commands as Python functions, each made on first use. `api.pyi` shows them to editors and type checkers.

Tables are paths or pandas frames, models are paths or loaded models, and keywords are the flags' names with
underscores. A job that makes a table returns it as `result.frame`, or writes it to `output`.
"""

from baselcli.errors import InputError
from baselcli.model import load_model, save_model
from baselcli.running.catalogue import ROOT
from baselcli.running.command import Command
from baselcli.running.functions import as_function

_COMMANDS = {entry.python_name: entry for entry in ROOT.commands()}

__all__ = ["InputError", "load_model", "save_model"]
__all__ += _COMMANDS


def __getattr__(name: str) -> object:
    """Return a command's function, or the type of its result."""
    if name in _COMMANDS:
        return globals().setdefault(name, as_function(Command(_COMMANDS[name])))
    if name.endswith("Result"):
        for entry in _COMMANDS.values():
            if (result_type := Command(entry).result_type).__name__ == name:
                return result_type
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

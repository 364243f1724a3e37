"""Tuning the process for a command. A Python caller's process is left as it is."""

import gc
import importlib
import os
import sys
from types import ModuleType
from typing import Any


def tune_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Runtime would hold BLAS to one thread anyway, more slowly.
    gc.set_threshold(200_000)  # Imports make many objects and no garbage.
    _tune_memory()
    # Pydantic would search every installed package for plug-ins, and Arrow would compose the docstrings of its 300
    # functions. A command uses neither, and together they are a tenth of a short one's time.
    _stand_in("pydantic.plugin._loader", get_plugins=tuple)
    _stand_in("pyarrow.vendored.docscrape", NumpyDocString=lambda docstring: {"Parameters": []})


def _stand_in(name: str, **answers: Any) -> None:
    """A module that has only `answers`. Asked for anything else, as by a later version, it loads the real one."""

    def from_real_module(attribute: str) -> Any:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        if sys.modules.get(name) is module:
            del sys.modules[name]
        return getattr(importlib.import_module(name), attribute)

    module = ModuleType(name)
    vars(module).update(answers, __getattr__=from_real_module)
    sys.modules.setdefault(name, module)


def _tune_memory() -> None:
    """glibc hands large blocks back at once, and the next partition faults them in again. Keeping a few megabytes for
    reuse saves NumPy that. Arrow has an allocator of its own."""
    import ctypes

    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "gnu_get_libc_version"):
        trim_threshold, mmap_threshold = -1, -3
        libc.mallopt(mmap_threshold, 8 << 20)
        libc.mallopt(trim_threshold, 48 << 20)

"""Tuning the process for a command. A Python caller's process is left as it is."""

import gc
import os
import sys


def tune_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Runtime would hold BLAS to one thread anyway, more slowly.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # Or it would search every installed package for them.
    gc.set_threshold(200_000)  # Imports make many objects and no garbage.
    _tune_memory()


def _tune_memory() -> None:
    """Let the C library keep a few megabytes for reuse.

    glibc hands large blocks back to the system at once, and NumPy then pays to fault them in again for the next
    partition. Arrow has an allocator of its own.
    """
    import ctypes

    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "gnu_get_libc_version"):
        trim_threshold, mmap_threshold = -1, -3  # The numbers of these settings in malloc.h.
        libc.mallopt(mmap_threshold, 8 << 20)
        libc.mallopt(trim_threshold, 48 << 20)

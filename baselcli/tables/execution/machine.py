"""The cores and the memory that this process may use."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

_ASSUMED_MEMORY = 8 << 30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def memory() -> int:
    """Return the machine's memory in bytes, or its container's limit if that is less."""
    sizes = [_physical_memory() or _ASSUMED_MEMORY]
    for limit in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            sizes.append(int(Path(limit).read_bytes()))
    return min(sizes)


def _physical_memory() -> int | None:
    """Return the installed memory in bytes, from the first source that this system has."""
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if sys.platform.startswith("win") and (size := _windows_memory()):
        return size
    with suppress(OSError):
        if total := re.search(rb"MemTotal: *([0-9]+) kB", Path("/proc/meminfo").read_bytes()):
            return int(total[1]) << 10
    return None


def _windows_memory() -> int | None:
    import ctypes

    class MemoryStatus(ctypes.Structure):
        """This is the MEMORYSTATUSEX structure of the Windows API."""

        _fields_ = (
            ("length", ctypes.c_uint32),
            ("load", ctypes.c_uint32),
            ("total_physical", ctypes.c_uint64),
            ("other_sizes", ctypes.c_uint64 * 6),
        )

    status = MemoryStatus(length=ctypes.sizeof(MemoryStatus))
    libraries = getattr(ctypes, "windll", None)
    if libraries and libraries.kernel32.GlobalMemoryStatusEx(ctypes.byref(status)):
        return status.total_physical
    return None

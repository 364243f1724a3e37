"""Outputs that appear whole, and together, or not at all."""

import io
import os
import re
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, cast

from baselcli.errors import InputError

STANDARD_STREAM = "-"
_STANDARD_OUTPUT = (STANDARD_STREAM, "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")
_DESCRIPTOR = re.compile(r"/dev/stderr|/(dev|proc/self)/fd/[0-9]+")
_ANYONE_WRITES = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_ACCESS_LIST = "system.posix_acl_access"
_SYNC_BYTES = 16 << 20


def is_standard_output(path: object) -> bool:
    return str(path) in _STANDARD_OUTPUT


def _is_stream(path: str) -> bool:
    is_device = os.path.exists(path) and not os.path.isfile(path)
    return is_standard_output(path) or bool(_DESCRIPTOR.fullmatch(path)) or is_device


class StagedStream:
    """An output to standard output, a pipe or a device.

    It is staged too, because the next command of a pipeline must never take half a table for a whole one.
    """

    def __init__(self, name: str, folder: Path | None) -> None:
        self.name = name
        self.file = cast(BinaryIO, tempfile.TemporaryFile(dir=folder))  # noqa: SIM115

    def seal(self) -> None:
        self.file.flush()

    def commit(self) -> None:
        self.file.seek(0)
        if is_standard_output(self.name):
            shutil.copyfileobj(self.file, sys.stdout.buffer, 1 << 20)
            sys.stdout.buffer.flush()
        else:
            with open(self.name, "ab") as device:
                shutil.copyfileobj(self.file, device, 1 << 20)

    def discard(self) -> None:
        with suppress(OSError):  # The buffer of a discarded file need not fit on the disk.
            self.file.close()


class _SyncedFile(io.BufferedRandom):
    """A file that goes to the disk while it is being written, so that `sync` has little to wait for."""

    def __init__(self, file: int | Path, mode: str) -> None:
        self._background = ThreadPoolExecutor(1)
        self._syncing: Future[None] | None = None
        self._unsynced = 0
        super().__init__(io.FileIO(file, mode))

    def write(self, data: Any) -> int:
        size = super().write(data)
        self._unsynced += size
        if self._unsynced >= _SYNC_BYTES and (self._syncing is None or self._syncing.done()):
            self._wait()
            self._syncing = self._background.submit(os.fsync, self.fileno())
            self._unsynced = 0
        return size

    def _wait(self) -> None:
        """Wait for the last sync. The system reports a failed write only once, so no outcome may be passed over."""
        if self._syncing:
            self._syncing.result()

    def sync(self) -> None:
        self.flush()
        self._wait()
        os.fsync(self.fileno())

    def close(self) -> None:
        self._background.shutdown()
        super().close()


class StagedFile:
    """An output whose bytes go to `file`, and reach `name` on `commit`.

    On Linux the file has no name until then, so not even SIGKILL leaves anything behind.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self._target = Path(os.path.realpath(name))
        if self._target.exists() and not (os.access(name, os.W_OK) and self._target.stat().st_mode & _ANYONE_WRITES):
            raise InputError(f"{name} is write-protected. Make it writable or remove it, or name another file.")
        self._new = self._target.with_name(f".baselcli-{secrets.token_hex(6)}.tmp")
        self._old = self._new.with_suffix(".old")
        self._is_named = False
        self.file = self._open_beside()

    def _open_beside(self) -> _SyncedFile:
        """Open a new file in the target's folder, without a name where the system allows that."""
        self._target.parent.mkdir(parents=True, exist_ok=True)
        if sys.platform == "linux" and hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
            with suppress(OSError):  # Network file systems have no anonymous files.
                return _SyncedFile(os.open(self._target.parent, os.O_TMPFILE | os.O_RDWR, 0o666), "w+")
        self._is_named = True
        return _SyncedFile(self._new, "x+")

    def seal(self) -> None:
        """Do all that can fail for want of space."""
        self.file.sync()
        if not self._is_named:
            # Only with a directory descriptor does os.link follow the /proc link to the open file.
            descriptors = os.open("/proc/self/fd", os.O_RDONLY)
            try:
                os.link(str(self.file.fileno()), self._new, src_dir_fd=descriptors)
            finally:
                os.close(descriptors)
        self.file.close()
        if self._target.exists():
            _copy_permissions(self._target, self._new)

    def keep_old(self) -> None:
        """Keep the file that is to be replaced, for `roll_back`. Without hard links, it is moved aside."""
        if self._target.exists():
            try:
                os.link(self._target, self._old)
            except OSError:
                os.replace(self._target, self._old)

    def commit(self) -> None:
        os.replace(self._new, self._target)

    def roll_back(self) -> None:
        """Undo `keep_old` and `commit`, however far they got."""
        is_committed = not self._new.exists()
        if not self._old.exists():
            if is_committed:
                self._target.unlink()
        elif is_committed or not self._target.exists():
            os.replace(self._old, self._target)
        else:
            self.forget_old()

    def forget_old(self) -> None:
        with suppress(OSError):
            self._old.unlink()

    def discard(self) -> None:
        """Remove what is left; harmless after `commit`. Windows cannot delete a file that is still open."""
        with suppress(OSError):  # The buffer of a discarded file need not fit on the disk.
            self.file.close()
        with suppress(OSError):
            self._new.unlink()


Staged = StagedFile | StagedStream


def _copy_permissions(old: Path, new: Path) -> None:
    """Copy a file's mode and, as far as this user may set them, its group, owner and access list."""
    status = old.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)
    new.chmod(stat.S_IMODE(status.st_mode))
    if hasattr(os, "getxattr"):
        with suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))


def stage(name: str, scratch: Callable[[], Path | None]) -> Staged:
    """Open an output that appears only on commit. `scratch` gives the folder in which a stream waits."""
    if name != STANDARD_STREAM and os.path.isdir(name):
        raise InputError(f"{name} is a folder. Name a file to write.")
    if is_standard_output(name) and sys.__stdout__ is None:
        raise InputError("Standard output is closed, so the result would be lost. Add -o FILE.")
    try:
        return StagedStream(name, scratch()) if _is_stream(name) else StagedFile(name)
    except OSError as error:
        raise InputError(f"Cannot write {name}: {error.strerror}.") from error


def commit_together(outputs: Sequence[Staged]) -> None:
    """Put all outputs in place. If one fails, the others are taken back. Streams go last, as they cannot be."""
    for output in outputs:
        output.seal()
    files = [output for output in outputs if isinstance(output, StagedFile)]
    streams = [output for output in outputs if isinstance(output, StagedStream)]
    begun: list[StagedFile] = []
    try:
        for output in files + streams:
            if isinstance(output, StagedFile) and len(outputs) > 1:
                output.keep_old()
                begun.append(output)
            output.commit()
    except BrokenPipeError:
        raise  # The reader has had enough, as with `| head`. The files stand.
    except OSError as error:
        name = "standard output" if is_standard_output(output.name) else output.name
        advice = " Is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(f"Cannot write {name}: {error.strerror}.{advice} {_take_back(begun)}") from error
    except BaseException:
        _take_back(begun)
        raise
    finally:
        for file in begun:
            file.forget_old()


def _take_back(files: list[StagedFile]) -> str:
    """Roll back the files and empty the list. Return a sentence on what the outputs hold afterwards."""
    stuck = []
    while files:
        file = files.pop()
        try:
            file.roll_back()
        except OSError:
            stuck.append(file.name)
    if stuck:
        return f"{' and '.join(stuck)} could not be put back; the old content is beside it, as .baselcli-*.old."
    return "No output was changed."

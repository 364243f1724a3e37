"""The files that a path, a folder or a pattern stands for. None is passed over, or read twice, in silence."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path

from baselcli.errors import InputError, counted, listed
from baselcli.notices import NoticeLog
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.inputs.file_names import (
    choose_tables,
    is_bookkeeping,
    is_hidden,
    likely_copies,
    note_skipped,
    path_columns,
)

_WILDCARD = re.compile(r"[*?]|\[.+\]")


@dataclass(frozen=True)
class InputFile:
    """One file of a table."""

    path: Path
    name: str
    """Messages call the file by this name, which stays when `path` is a scratch copy."""
    constants: Mapping[str, str | None] = field(default_factory=dict)
    """The file's folders give these columns, as in `region=North/`."""
    member: str | None = None
    """If the file is a zip, this may name the file to read in it, or a pattern of files."""


def find_files(location: str, runtime: Runtime, base: Path = Path()) -> list[InputFile]:
    """Return the files that a path, folder or pattern stands for. It is relative to `base`, which has no wildcards."""
    path = base / location
    name = location if base == Path() else str(path)
    if not location or "\0" in location:
        raise InputError("A table's path is empty, or is not text.")
    if os.path.isdir(path):
        return _FileSearch(name, runtime.notices).in_folder(path)
    if os.path.exists(path):
        return [InputFile(path, name)]
    for archive in path.parents:
        if archive.suffix.lower() == ".zip" and os.path.isfile(archive):
            return [InputFile(archive, str(archive), member=path.relative_to(archive).as_posix())]
    if not _WILDCARD.search(location):
        try:
            path.stat()
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(f"Cannot read {name}: no such file.") from None
        except OSError as error:
            raise InputError(f"Cannot read {name}: {error.strerror}.") from error
    return _FileSearch(name, runtime.notices).by_pattern(base, Path(location).parts)


class _FileSearch:
    """One search of a folder or a pattern. It remembers the hidden files that it meets, to note them at the end."""

    def __init__(self, name: str, notices: NoticeLog) -> None:
        self._name = name
        self._notices = notices
        self._hidden: list[Path] = []

    def in_folder(self, top: Path) -> list[InputFile]:
        """Return the tables in a folder and in all the folders below it."""
        if _lake_format(top) == "Delta":
            return self._in_delta_table(top)
        files = [path for folder in self._folders(top) for path in _entries(folder) if not path.is_dir()]
        _refuse_lake_tables([top, *(path.parent for path in files)])
        self._hidden += [path for path in files if is_hidden(path.name)]
        visible = [path.relative_to(top) for path in files if not is_hidden(path.name)]
        tables = [top / path for path in choose_tables(visible, f"The folder {self._name}", self._notices)]
        return [InputFile(path, str(path), path_columns(path.relative_to(top))) for path in self._finish(tables)]

    def _in_delta_table(self, folder: Path) -> list[InputFile]:
        from baselcli.tables.formats.delta import live_files

        version, files = live_files(folder)
        self._notices.note(
            "delta_table_version",
            f"{self._name} is a Delta table: read the {counted(len(files), 'file')} of version {version}.",
        )
        return [InputFile(path, str(path), constants) for path, constants in files.items()]

    def by_pattern(self, base: Path, parts: Sequence[str]) -> list[InputFile]:
        """Return the files that match a pattern's parts or, if only folders match, the tables in those."""
        matches = set(self._matches(base, parts))
        if not matches:
            raise InputError(f"Cannot read {self._name}: no such file.")
        files = [path for path in matches if not path.is_dir()]
        folders = sorted(filter(Path.is_dir, matches))
        if not files:
            return self._in_folders(folders)
        _refuse_lake_tables([path.parent for path in files])
        if folders and "**" not in parts:
            self._notices.warn(
                "folders_not_read",
                f"{self._name}: did not read the folders {listed(folders)}. A pattern with **/ would.",
            )
        return [
            InputFile(path, str(path), path_columns(path.relative_to(base) if path.is_relative_to(base) else path))
            for path in self._finish(files)
        ]

    def _in_folders(self, folders: Sequence[Path]) -> list[InputFile]:
        constants = {}
        for folder in folders:
            for file in _FileSearch(str(folder), self._notices).in_folder(folder):
                constants[file.path] = {**path_columns(file.path), **file.constants}
        return [InputFile(path, str(path), constants[path]) for path in self._finish(list(constants))]

    def _folders(self, top: Path, ancestors: frozenset[str] = frozenset()) -> Iterator[Path]:
        """Yield `top` and every visible folder below it, through links too, but not round in a circle."""
        real_path = os.path.realpath(top)
        if real_path in ancestors:
            return
        yield top
        for folder in filter(Path.is_dir, _entries(top)):
            if is_hidden(folder.name):
                self._hidden.append(folder)
            else:
                yield from self._folders(folder, ancestors | {real_path})

    def _matches(self, folder: Path, parts: Sequence[str]) -> Iterator[Path]:
        """Yield the paths that match a pattern. Unlike `glob`, this does not hide a folder that it cannot read."""
        first, *rest = parts
        if first == "**":
            paths = list(self._folders(folder))
            rest = rest or ["*"]
        else:
            paths = self._matches_in(folder, first)
        for path in paths:
            if not rest:
                yield path
            elif path.is_dir():
                yield from self._matches(path, rest)

    def _matches_in(self, folder: Path, part: str) -> list[Path]:
        """Return the entries of one folder that match one part of a pattern.

        Hidden folders, and files that start with a dot, match only if the part starts with the same character.
        """
        if os.path.lexists(folder / part):
            return [folder / part]
        if not _WILDCARD.search(part):
            return []
        paths = []
        for path in _entries(folder):
            if not fnmatch(path.name, part):
                continue
            is_skipped = is_hidden(path.name) and (path.is_dir() or path.name.startswith("."))
            if is_skipped and path.name[0] != part[0]:
                self._hidden.append(path)
            else:
                paths.append(path)
        return paths

    def _finish(self, paths: Sequence[Path]) -> list[Path]:
        """Return the files in order and each only once, with notices of links, hidden files and likely copies."""
        by_identity: dict[object, Path] = {}
        sizes = {}
        for path in sorted(paths):
            try:
                status = path.stat()
            except OSError as error:
                raise InputError(f"Cannot read {path}: {error.strerror}.") from error
            first = by_identity.setdefault((status.st_dev, status.st_ino or os.path.realpath(path)), path)
            if first == path:
                sizes[path] = status.st_size
            else:
                self._notices.note(
                    "linked_file_read_once", f"{path} is a link to the same file as {first}, which is read once."
                )
        note_skipped(sorted(set(self._hidden)), self._name, self._notices)
        if pair := next(likely_copies(sizes), None):
            self._notices.warn(
                "files_look_like_copies", f"{pair[0]} and {pair[1]} look like copies, and both are read. Is that meant?"
            )
        return list(sizes)


def _entries(folder: Path) -> list[Path]:
    try:
        with os.scandir(folder) as entries:
            return sorted(folder / entry.name for entry in entries if not is_bookkeeping(entry.name))
    except OSError as error:
        raise InputError(f"Cannot read the folder {folder}: {error.strerror}. Rows could be missing.") from error


def _lake_format(folder: Path) -> str | None:
    """Return Delta, Hudi or Iceberg if the folder holds a table in that data lake format."""
    if os.path.isdir(folder / "_delta_log"):
        return "Delta"
    if os.path.isdir(folder / ".hoodie"):
        return "Hudi"
    metadata = folder / "metadata"
    return "Iceberg" if os.path.isdir(metadata) and any(metadata.glob("*.metadata.json*")) else None


def _refuse_lake_tables(folders: Iterable[Path]) -> None:
    """Refuse folders that lie in a data lake table, because it also holds the files of its earlier versions."""
    enclosing = {path for folder in set(folders) for path in (folder.absolute(), *folder.absolute().parents)}
    for folder in sorted(enclosing):
        if lake_format := _lake_format(folder):
            remedy = "Name that folder itself" if lake_format == "Delta" else "Export it to plain Parquet"
            raise InputError(
                f"{folder} holds a table in the {lake_format} format, whose files include old rows. {remedy}."
            )

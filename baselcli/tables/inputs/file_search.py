"""The files that a path, a folder or a pattern stands for. None is passed over, or read twice, in silence."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path, PurePath, PurePosixPath
from urllib.parse import unquote

from baselcli.errors import InputError, counted, listed
from baselcli.tables.execution.runtime import Runtime

_TABLE_ENDING = r"(?i)\.(csv|[tp]sv|txt|data?|parquet|pq|gz|bz2|xz|xls[xmb]?|ods|sas7bdat|xpt|dta)"
_DOCUMENT_ENDING = r"(?i)\.(md|pdf|docx?|html|ya?ml|log|png|jpg|svg|sql|sas|py|r|sh|md5|sha256)"
_ENGINE_OUTPUT = r"[0-9]{6}_[0-9]+(_copy_[0-9]+)?|part-[0-9a-z_-]+|[0-9]{8}_[0-9]{6}_[0-9]{5}_[0-9a-z_-]+"
"""Hive, Hadoop and Trino give their files no ending."""
_BOOKKEEPING = (
    r"_SUCCESS|_(common_)?metadata|_(committed|started)_.*|.*\.crc|"
    r"\.DS_Store|\._.*|__MACOSX|Thumbs\.db|desktop\.ini|~\$.*|\.git.*|\.baselcli-.*"
)
_WILDCARD = re.compile(r"[*?]|\[.+\]")


@dataclass(frozen=True)
class Found:
    path: Path
    name: str
    """As messages call it."""
    constants: Mapping[str, str | None] = field(default_factory=dict)
    """Columns that its folders give, as in `region=North/`."""
    member: str | None = None
    """In a zip: the file, or a pattern of files."""


def find_files(given: str, runtime: Runtime, base: Path = Path()) -> list[Found]:
    """`given` is relative to `base`, in whose name nothing is a wildcard."""
    path = base / given
    name = given if base == Path() else str(path)
    if not given or "\0" in given:
        raise InputError("A table's path is empty, or is not text.")
    if os.path.isdir(path):
        return _Search(name, runtime).folder(path)
    if os.path.exists(path):
        return [Found(path, name)]
    for archive in path.parents:
        if archive.suffix.lower() == ".zip" and os.path.isfile(archive):
            return [Found(archive, str(archive), member=path.relative_to(archive).as_posix())]
    if not _WILDCARD.search(given):
        try:
            path.stat()
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(f"Cannot read {name}: no such file.") from None
        except OSError as error:
            raise InputError(f"Cannot read {name}: {error.strerror}.") from error
    return _Search(name, runtime).pattern(base, Path(given).parts)


def path_columns(path: PurePath) -> dict[str, str | None]:
    pairs = (unquote(part).split("=", 1) for part in path.parent.parts if "=" in part)
    return {key: None if value == "__HIVE_DEFAULT_PARTITION__" else value for key, value in pairs}


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "_")) and "=" not in name


def _is_bookkeeping(name: str) -> bool:
    return re.fullmatch(_BOOKKEEPING, name) is not None


def _tables_among(paths: Sequence[PurePath], where: str, runtime: Runtime) -> list[PurePath]:
    """By their names. A zip beside other tables is more likely their copy than more rows."""
    tables = [
        path for path in paths if re.fullmatch(_TABLE_ENDING, path.suffix) or re.fullmatch(_ENGINE_OUTPUT, path.name)
    ] or [path for path in paths if path.suffix.lower() == ".zip"]
    others = sorted(set(paths) - set(tables))
    if documents := [path for path in others if re.fullmatch(_DOCUMENT_ENDING, path.suffix)]:
        runtime.note(f"{where}: passed over {listed(documents)}.")
    if unknown := [path for path in others if path not in documents]:
        message = f"{listed(unknown)}: the name does not show a table. To read every file, give a pattern ending in *."
        if not tables:
            raise InputError(f"{where} holds only {message}")
        runtime.warn(f"{where}: did not read {message}")
    if not tables:
        raise InputError(f"{where} holds no CSV, Parquet, Excel, SAS or Stata files.")
    return tables


def chosen_members(members: Iterable[str], pattern: str | None, where: str, runtime: Runtime) -> list[str]:
    """A zip is read as a folder is; but if it holds one file, that is the table, whatever its name."""
    visible = sorted(each for each in members if not any(map(_is_bookkeeping, each.split("/"))))
    if pattern is not None:
        inside = [each for each in visible if fnmatch(each, pattern) or each.startswith(f"{pattern}/")]
        if chosen := [pattern] if pattern in visible else inside:
            return chosen
        raise InputError(f"{where} has no file {pattern}. It holds: {listed(visible)}.")
    if len(visible) == 1:
        return visible
    paths = {PurePosixPath(each): each for each in visible}
    if any(
        part in ("_delta_log", ".hoodie") or part.endswith(".metadata.json") for path in paths for part in path.parts
    ):
        raise InputError(f"{where} holds a Delta, Iceberg or Hudi table. Unpack it first.")
    if hidden := [path for path in paths if any(map(_is_hidden, path.parts))]:
        runtime.note(f"{where}: passed over {listed(hidden)}.")
    return [paths[PurePosixPath(path)] for path in _tables_among(sorted(set(paths) - set(hidden)), where, runtime)]


def _lake_format(folder: Path) -> str | None:
    if os.path.isdir(folder / "_delta_log"):
        return "Delta"
    if os.path.isdir(folder / ".hoodie"):
        return "Hudi"
    metadata = folder / "metadata"
    return "Iceberg" if os.path.isdir(metadata) and any(metadata.glob("*.metadata.json*")) else None


class _Search:
    def __init__(self, name: str, runtime: Runtime) -> None:
        self.name, self.runtime = name, runtime
        self.hidden: list[Path] = []

    def folder(self, top: Path) -> list[Found]:
        if _lake_format(top) == "Delta":
            from baselcli.tables.formats.delta import live_files

            version, files = live_files(top)
            self.runtime.note(
                f"{self.name} is a Delta table: read the {counted(len(files), 'file')} of version {version}."
            )
            return [Found(path, str(path), constants) for path, constants in files.items()]
        inside = [path for folder in self._folders(top) for path in self._entries(folder) if not path.is_dir()]
        self._refuse_lakes([top, *(path.parent for path in inside)])
        self.hidden += [path for path in inside if _is_hidden(path.name)]
        visible = [path.relative_to(top) for path in inside if not _is_hidden(path.name)]
        tables = [top / path for path in _tables_among(visible, f"The folder {self.name}", self.runtime)]
        return [Found(path, str(path), path_columns(path.relative_to(top))) for path in self._each_once(tables)]

    def pattern(self, base: Path, parts: Sequence[str]) -> list[Found]:
        matches = set(self._matches(base, parts))
        files, folders = [path for path in matches if not path.is_dir()], sorted(filter(Path.is_dir, matches))
        if not matches:
            raise InputError(f"Cannot read {self.name}: no such file.")
        if not files:
            inside = [each for folder in folders for each in _Search(str(folder), self.runtime).folder(folder)]
            constants = {each.path: {**path_columns(each.path), **each.constants} for each in inside}
            return [Found(path, str(path), constants[path]) for path in self._each_once(list(constants))]
        self._refuse_lakes([path.parent for path in files])
        if folders and "**" not in parts:
            self.runtime.warn(f"{self.name}: did not read the folders {listed(folders)}. A pattern with **/ would.")
        return [
            Found(path, str(path), path_columns(path.relative_to(base) if path.is_relative_to(base) else path))
            for path in self._each_once(files)
        ]

    def _entries(self, folder: Path) -> list[Path]:
        try:
            with os.scandir(folder) as entries:
                return sorted(folder / entry.name for entry in entries if not _is_bookkeeping(entry.name))
        except OSError as error:
            raise InputError(f"Cannot read the folder {folder}: {error.strerror}. Rows could be missing.") from error

    def _folders(self, top: Path, above: frozenset[str] = frozenset()) -> Iterator[Path]:
        """`top` and all below it, through links too, but not round in a circle."""
        if (real := os.path.realpath(top)) not in above:
            yield top
            for folder in filter(Path.is_dir, self._entries(top)):
                if _is_hidden(folder.name):
                    self.hidden.append(folder)
                else:
                    yield from self._folders(folder, above | {real})

    def _matches(self, folder: Path, parts: Sequence[str]) -> Iterator[Path]:
        """Unlike `glob`, this does not hide a folder that it cannot read."""
        first, *rest = parts
        if first == "**":
            found, rest = list(self._folders(folder)), rest or ["*"]
        elif os.path.lexists(folder / first) or not _WILDCARD.search(first):
            found = [folder / first] if os.path.lexists(folder / first) else []
        else:
            found = [path for path in self._entries(folder) if fnmatch(path.name, first)]
            hidden = [
                p for p in found if p.name[0] != first[0] and _is_hidden(p.name) and (p.is_dir() or p.name[0] == ".")
            ]
            found, self.hidden = [path for path in found if path not in hidden], self.hidden + hidden
        for path in found:
            if not rest:
                yield path
            elif path.is_dir():
                yield from self._matches(path, rest)

    def _refuse_lakes(self, folders: Iterable[Path]) -> None:
        """The folder of such a table also holds the files of its earlier versions."""
        around = {each for folder in set(folders) for each in (folder.absolute(), *folder.absolute().parents)}
        for folder in sorted(around):
            if kind := _lake_format(folder):
                remedy = "Name that folder itself" if kind == "Delta" else "Export it to plain Parquet"
                raise InputError(
                    f"{folder} holds a table in the {kind} format, whose files include old rows. {remedy}."
                )

    def _each_once(self, paths: Sequence[Path]) -> list[Path]:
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
                self.runtime.note(f"{path} is a link to the same file as {first}, which is read once.")
        if self.hidden:
            self.runtime.note(f"{self.name}: passed over {listed(sorted(set(self.hidden)))}.")
        if twins := next(_likely_copies(sizes), None):
            self.runtime.warn(f"{twins[0]} and {twins[1]} look like copies, and both are read. Is that meant?")
        return list(sizes)


def _likely_copies(sizes: Mapping[Path, int]) -> Iterator[tuple[Path, Path]]:
    """One name in two formats; or, in one folder, the same bytes at both ends of two files of one size."""
    by_stem: dict[Path, Path] = {}
    by_size: dict[tuple[Path, int], list[Path]] = {}
    for path, size in sizes.items():
        stem = path
        while re.fullmatch(_TABLE_ENDING, stem.suffix):
            stem = stem.with_suffix("")
        if (first := by_stem.setdefault(stem, path)) != path:
            yield first, path
        if not re.match(_ENGINE_OUTPUT, path.name):  # Their empty parts are all alike.
            by_size.setdefault((path.parent, size), []).append(path)
    for alike in (paths for paths in by_size.values() if len(paths) > 1):
        by_ends: dict[int, Path] = {}
        for path in filter(Path.is_file, alike):
            with open(path, "rb") as file:
                start = file.read(1 << 16)
                file.seek(max(0, sizes[path] - (1 << 16)))
                first = by_ends.setdefault(hash(start + file.read()), path)
            if first != path and start.count(b"\n") != 1:
                yield first, path

"""`prep files`: the files behind a table, for a Makefile's prerequisites."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from baselcli.results import Block, Result
from baselcli.specs import Spec, option
from baselcli.tables import STANDARD_STREAM, Runtime, YamlSource, find_files, is_yaml_source

_PATTERN_OR_ZIP_MEMBER = re.compile(r"(?i)[*?\[]|\.zip[/\\]")
_SPECIAL_IN_MAKE = re.compile(r"([ :#;])")


class FilesSpec(Spec):
    make: bool = option(
        False, "Write names as Make needs them. Add folders, and files that are still to be made, to the list."
    )


@dataclass(frozen=True, kw_only=True)
class FilesResult(Result):
    """The names of the files, starting with the YAML source if there is one."""

    files: list[str]

    def describe(self) -> list[Block]:
        """Show nothing, because the list itself is the command's output."""
        return []


def files_behind(table: Path, spec: FilesSpec, runtime: Runtime) -> FilesResult:
    """List the files behind a YAML source, a folder or a pattern.

    No data is read, so this is quick enough for Make to call on every run.
    """
    files: list[Path] = []
    locations = [str(table)]
    base_folder = Path()
    if is_yaml_source(table):
        description = YamlSource.load(str(table))
        files.append(table)
        locations = description.paths
        base_folder = description.folder
    for location in locations:
        if location != STANDARD_STREAM:
            files += _files_at(location, base_folder, spec, runtime)
    for file in files:
        runtime.reads(file)
    return FilesResult(files=list(dict.fromkeys(map(_shortest_name, files))))


def listing(result: FilesResult, spec: FilesSpec) -> bytes:
    """Return the names one to a line, escaped for Make if the spec asks for that."""
    names = [_SPECIAL_IN_MAKE.sub(r"\\\1", name) for name in result.files] if spec.make else result.files
    return b"".join(os.fsencode(name) + b"\n" for name in names)


def _files_at(location: str, base_folder: Path, spec: FilesSpec, runtime: Runtime) -> list[Path]:
    """Return the files of one path, folder or pattern. Make also gets its folders, or a file still to be made."""
    path = base_folder / location
    is_to_be_made = not path.exists() and not _PATTERN_OR_ZIP_MEMBER.search(location)
    if spec.make and is_to_be_made:
        return [path]
    files = [file.path for file in find_files(location, runtime, base_folder)]
    if spec.make and path.is_dir():  # A folder's time changes when a file is taken out of it.
        files += sorted({path, *(file.parent for file in files)})
    return files


def _shortest_name(path: Path) -> str:
    """Return `specs/../out/a.csv` as `out/a.csv`, the name by which Make knows it, unless a link makes them differ."""
    short = Path(os.path.normpath(path))
    return (short if os.path.realpath(short) == os.path.realpath(path) else path).as_posix()

"""`prep files`: the files behind a table, for a Makefile's prerequisites."""

import os
import re
from pathlib import Path

from baselcli.prep.files_result import FilesResult
from baselcli.specs import Spec, option
from baselcli.tables import STANDARD_STREAM, Description, Runtime, find_files, is_source


class FilesSpec(Spec):
    make: bool = option(
        False, "Write names as Make needs them. Add folders, and files that are still to be made, to the list."
    )


def files_behind(table: Path, spec: FilesSpec, runtime: Runtime) -> FilesResult:
    """No data is read, so this is quick enough for Make to call on every run."""
    names: list[Path] = []
    paths, base = [str(table)], Path()
    if is_source(table):
        described = Description.load(str(table))
        names, paths, base = [table], described.paths, described.folder
    for given in (given for given in paths if given != STANDARD_STREAM):
        path = base / given
        is_to_be_made = not path.exists() and not re.search(r"(?i)[*?\[]|\.zip[/\\]", given)
        if spec.make and is_to_be_made:
            names.append(path)
            continue
        found = [file.path for file in find_files(given, runtime, base)]
        if spec.make and path.is_dir():  # A folder's time changes when a file is taken out of it.
            found += sorted({path, *(file.parent for file in found)})
        names += found
    for name in names:
        runtime.reads(name)
    return FilesResult(files=list(dict.fromkeys(map(_shortest, names))))


def _shortest(path: Path) -> str:
    """`specs/../out/a.csv` as `out/a.csv`, the name by which Make knows it, unless a link makes them differ."""
    short = Path(os.path.normpath(path))
    return (short if os.path.realpath(short) == os.path.realpath(path) else path).as_posix()


def listing(result: FilesResult, spec: FilesSpec) -> bytes:
    names = (re.sub(r"([ :#;])", r"\\\1", name) if spec.make else name for name in result.files)
    return b"".join(os.fsencode(name) + b"\n" for name in names)

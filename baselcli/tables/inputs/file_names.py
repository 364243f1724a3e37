"""What the names of files say: which are tables, which are hidden, and which look like copies of each other."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fnmatch import fnmatch
from pathlib import Path, PurePath, PurePosixPath
from urllib.parse import unquote

from baselcli.errors import InputError, listed
from baselcli.notices import NoticeLog

_TABLE_ENDING = r"(?i)\.(csv|[tp]sv|txt|data?|parquet|pq|gz|bz2|xz|xls[xmb]?|ods|sas7bdat|xpt|dta)"
_DOCUMENT_ENDING = r"(?i)\.(md|pdf|docx?|html|ya?ml|log|png|jpg|svg|sql|sas|py|r|sh|md5|sha256)"
_ENGINE_OUTPUT = r"[0-9]{6}_[0-9]+(_copy_[0-9]+)?|part-[0-9a-z_-]+|[0-9]{8}_[0-9]{6}_[0-9]{5}_[0-9a-z_-]+"
"""Hive, Hadoop and Trino give their files no ending."""
_BOOKKEEPING = (
    r"_SUCCESS|_(common_)?metadata|_(committed|started)_.*|.*\.crc|"
    r"\.DS_Store|\._.*|__MACOSX|Thumbs\.db|desktop\.ini|~\$.*|\.git.*|\.baselcli-.*"
)
_COMPARED_BYTES = 1 << 16


def path_columns(path: PurePath) -> dict[str, str | None]:
    """Return the columns that a file's folders give in Hive's style, as in `region=North/`."""
    pairs = (unquote(part).split("=", 1) for part in path.parent.parts if "=" in part)
    return {key: None if value == "__HIVE_DEFAULT_PARTITION__" else value for key, value in pairs}


def is_hidden(name: str) -> bool:
    return name.startswith((".", "_")) and "=" not in name


def is_bookkeeping(name: str) -> bool:
    """Say whether a system or a database engine made this file for itself, so that skipping it needs no note."""
    return re.fullmatch(_BOOKKEEPING, name) is not None


def _is_table(path: PurePath) -> bool:
    return bool(re.fullmatch(_TABLE_ENDING, path.suffix) or re.fullmatch(_ENGINE_OUTPUT, path.name))


def note_skipped(paths: Sequence[PurePath], where: str, notices: NoticeLog) -> None:
    """Note the hidden files or documents that were not read, if there are any."""
    if paths:
        notices.note("files_skipped", f"{where}: passed over {listed(paths)}.")


def choose_tables(paths: Sequence[PurePath], where: str, notices: NoticeLog) -> list[PurePath]:
    """Return the files whose names show a table, and account for the others.

    A zip counts only if there is no other table, because beside tables it is more likely their copy than more rows.
    """
    tables = [path for path in paths if _is_table(path)]
    if not tables:
        tables = [path for path in paths if path.suffix.lower() == ".zip"]
    others = sorted(set(paths) - set(tables))
    documents = [path for path in others if re.fullmatch(_DOCUMENT_ENDING, path.suffix)]
    note_skipped(documents, where, notices)
    if unknown := [path for path in others if path not in documents]:
        message = f"{listed(unknown)}: the name does not show a table. To read every file, give a pattern ending in *."
        if not tables:
            raise InputError(f"{where} holds only {message}")
        notices.warn("unknown_files_not_read", f"{where}: did not read {message}")
    if not tables:
        raise InputError(f"{where} holds no CSV, Parquet, Excel, SAS or Stata files.")
    return tables


def choose_zip_members(members: Iterable[str], pattern: str | None, where: str, notices: NoticeLog) -> list[str]:
    """Return the members of a zip to read.

    Without a pattern, a zip is read as a folder is. But if it holds one file, that is the table, whatever its name.
    """
    visible = sorted(member for member in members if not any(map(is_bookkeeping, member.split("/"))))
    if pattern is not None:
        return _matching_members(visible, pattern, where)
    if len(visible) == 1:
        return visible
    members_by_path = {PurePosixPath(member): member for member in visible}
    parts = (part for path in members_by_path for part in path.parts)
    if any(part in ("_delta_log", ".hoodie") or part.endswith(".metadata.json") for part in parts):
        raise InputError(f"{where} holds a Delta, Iceberg or Hudi table. Unpack it first.")
    hidden = [path for path in members_by_path if any(map(is_hidden, path.parts))]
    note_skipped(hidden, where, notices)
    tables = choose_tables(sorted(set(members_by_path) - set(hidden)), where, notices)
    return [members_by_path[PurePosixPath(path)] for path in tables]


def _matching_members(members: list[str], pattern: str, where: str) -> list[str]:
    """Return the member of this very name, or else those that match it as a pattern or lie in it as a folder."""
    if pattern in members:
        return [pattern]
    matching = [member for member in members if fnmatch(member, pattern) or member.startswith(f"{pattern}/")]
    if not matching:
        raise InputError(f"{where} has no file {pattern}. It holds: {listed(members)}.")
    return matching


def likely_copies(sizes: Mapping[Path, int]) -> Iterator[tuple[Path, Path]]:
    """Yield pairs of files that seem to hold the same rows. `sizes` has each file's size in bytes.

    They have one name in two formats; or they lie in one folder, and have one size and the same bytes at both ends.
    """
    by_stem: dict[Path, Path] = {}
    by_size: dict[tuple[Path, int], list[Path]] = {}
    for path, size in sizes.items():
        stem = path
        while re.fullmatch(_TABLE_ENDING, stem.suffix):
            stem = stem.with_suffix("")
        first = by_stem.setdefault(stem, path)
        if first != path:
            yield first, path
        if not re.match(_ENGINE_OUTPUT, path.name):  # An engine's empty parts are all alike.
            by_size.setdefault((path.parent, size), []).append(path)
    for (_, size), paths in by_size.items():
        if len(paths) > 1:
            yield from _with_equal_ends(paths, size)


def _with_equal_ends(paths: Sequence[Path], size: int) -> Iterator[tuple[Path, Path]]:
    """Yield pairs among files of one size that start and end alike, unless they hold nothing but a header."""
    by_ends: dict[int, Path] = {}
    for path in filter(Path.is_file, paths):
        with open(path, "rb") as file:
            start = file.read(_COMPARED_BYTES)
            file.seek(max(0, size - _COMPARED_BYTES))
            first = by_ends.setdefault(hash(start + file.read()), path)
        if first != path and start.count(b"\n") != 1:
            yield first, path

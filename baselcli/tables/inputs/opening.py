"""From a path, folder, pattern, YAML source, `-` or frame to a Table."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.formats.frames import frame_to_arrow
from baselcli.tables.formats.partition import Source, check_names, memory_source
from baselcli.tables.inputs.file_opener import Opener
from baselcli.tables.inputs.file_search import Found, find_files
from baselcli.tables.inputs.named_columns import by_new_names, check_named_columns, renamed
from baselcli.tables.reading import Reading, is_source
from baselcli.tables.table import Table
from baselcli.tables.writing.staging import STANDARD_STREAM

Data = Any
"""A path, folder, pattern or YAML source; `-` for standard input; a pandas frame; an Arrow table; or a Table."""


def open_table(data: Data, runtime: Runtime, reading: Reading | None = None, name: str = "the frame") -> Table:
    """`reading` is the command's flags. `name` is what errors call a frame."""
    if isinstance(data, Table):
        return data
    flags = reading or Reading()
    if is_source(data):
        table = _open_source(os.fspath(data), runtime, flags)
    elif isinstance(data, str | os.PathLike):
        given = os.fspath(data)
        table = _open_files([given], Path(), "standard input" if given == STANDARD_STREAM else given, runtime, flags)
    else:
        source = memory_source(_as_arrow(data), name, Opener(runtime, flags).batch_bytes)
        table = _table_of(name, [source], [], runtime, flags)
    table.flags = flags
    runtime.tables.append(table)
    return table


def open_beside(table: Table, data: Data) -> Table:
    """A second table of the same command. It gets the command's flags, and nothing from the first one's source."""
    return open_table(data, table.runtime, table.flags)


def _as_arrow(data: Any) -> pa.Table:
    if isinstance(data, pa.Table):
        return data
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        return frame_to_arrow(data)
    if hasattr(data, "__arrow_c_stream__"):
        return pa.table(data)
    raise InputError(f"Cannot read a {type(data).__name__} as a table. Pass a path or a pandas frame.")


def _open_files(paths: Sequence[str], base: Path, name: str, runtime: Runtime, reading: Reading) -> Table:
    opener = Opener(runtime, reading)
    found = [file for given in paths for file in _readable_files(given, base, opener)]
    if len(paths) > 1 and len({(os.path.realpath(file.path), file.member) for file in found}) < len(found):
        raise InputError(f"{name}: `path` leads to one file twice, so its rows would count twice.")
    return _table_of(name, [source for file in found for source in opener.open(file)], found, runtime, reading)


def _readable_files(given: str, base: Path, opener: Opener) -> list[Found]:
    if given == STANDARD_STREAM:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input. Name a file instead of `-`.")
        return [Found(opener.spool(sys.stdin.buffer), "standard input")]
    files = []
    for file in find_files(given, opener.runtime, base):
        if file.path.exists() and not file.path.is_file():
            with open(file.path, "rb") as pipe:
                file = replace(file, path=opener.spool(pipe))
        opener.runtime.reads(file.path)
        files.append(file)
    return files


def _table_of(name: str, sources: list[Source], found: Sequence[Found], runtime: Runtime, reading: Reading) -> Table:
    for source in sources:
        _check_columns(source, sources[0])
        for note in source.notes:
            runtime.note(note)
        for suspicion in source.suspicions:
            runtime.suspect(suspicion)
    in_file = sources[0].schema.names
    stored_names = renamed(in_file, reading, name)
    if list(stored_names) != in_file:
        from baselcli.tables.formats.subset import with_columns

        sources, reading = [with_columns(each, stored_names) for each in sources], by_new_names(reading, stored_names)
    table = Table(name, sources, [file.path for file in found], reading, runtime)
    table.known_names = (*table.columns, *in_file)
    table.chosen_by = tuple(file.member for file in found if file.member)
    return table


def _check_columns(source: Source, first: Source) -> None:
    check_names(source.schema.names, source.name)
    if differing := sorted(set(source.schema.names) ^ set(first.schema.names)):
        raise InputError(
            f"The columns of {source.name} and {first.name} disagree: only one has {listed(map(quoted, differing))}. "
            f"Files that are read together need the same columns. To read one of them, name it: {source.name}."
        )


def _open_source(path: str, runtime: Runtime, flags: Reading) -> Table:
    """In order: the files are read, columns are renamed, `where` chooses rows, and `keep` chooses columns."""
    from baselcli.tables.formats.subset import with_columns
    from baselcli.tables.inputs.yaml_source import Description

    described = Description.load(path)
    runtime.reads(path)
    own, reading = described.own, described.with_flags(flags, layout_too=not runtime.has_plain_tables)
    if not runtime.has_plain_tables:
        for key in (key for key in flags.stated() if key not in ("na", "numeric", "rename")):
            if getattr(reading, key) != getattr(flags, key):
                runtime.warn(f"{path} says itself how it is read, so --{key.replace('_', '-')} does not apply to it.")
    try:
        table = _open_files(described.paths, described.folder, path, runtime, reading)
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(path) else f"{path}: {error}") from error
    check_named_columns(own, [table], path)
    table.chosen_by += (*own.where, *filter(None, [own.sheet]))
    if own.where:
        table = _rows_where(table, own.where)
    if own.keep:
        kept = {column: column for column in (table.column(name, "`keep`") for name in own.keep)}
        table = table.with_sources([with_columns(source, kept) for source in table.sources])
    return table


def _rows_where(table: Table, conditions: Sequence[str]) -> Table:
    from baselcli.tables.expressions.conditions import Condition
    from baselcli.tables.expressions.selection import select

    chosen = select(table, [Condition.on(table, text, f"{table.name}: `where`") for text in conditions])
    unknown = f" In {chosen.unknown:,} of the others it is unknown, as a value is missing." if chosen.unknown else ""
    table.runtime.note(
        f"{table.name}: `where` keeps {chosen.table.estimated_rows:,} of {counted(chosen.rows_read, 'row')}.{unknown}"
    )
    return chosen.table

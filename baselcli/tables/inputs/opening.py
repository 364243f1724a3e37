"""Opening a path, folder, pattern, YAML source, `-` or frame as a Table."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.notices import Notice, warning
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.formats.frames import frame_to_arrow
from baselcli.tables.formats.partition import PartitionedSource, check_names, memory_source
from baselcli.tables.inputs.file_opener import FileOpener
from baselcli.tables.inputs.file_search import InputFile, find_files
from baselcli.tables.inputs.named_columns import check_named_columns, rename_columns, with_new_names
from baselcli.tables.reading import Reading, is_yaml_source
from baselcli.tables.table import Table
from baselcli.tables.writing.staging import STANDARD_STREAM

TableInput = Any
"""A table is given as a path, folder, pattern or YAML source; `-`; a pandas frame; an Arrow table; or a Table."""


def open_table(data: TableInput, runtime: Runtime, reading: Reading | None = None, name: str = "the frame") -> Table:
    """Open a table for this run. `reading` is the command's flags, and `name` is what errors call a frame."""
    if isinstance(data, Table):
        return data
    flags = reading or Reading()
    if is_yaml_source(data):
        table = _open_yaml_source(os.fspath(data), runtime, flags)
    elif isinstance(data, str | os.PathLike):
        path = os.fspath(data)
        table = _open_files([path], Path(), "standard input" if path == STANDARD_STREAM else path, runtime, flags)
    else:
        source = memory_source(_as_arrow(data), name, FileOpener(runtime, flags).batch_bytes)
        table = _table_of(name, [source], [], runtime, flags)
    table.flags = flags
    runtime.tables.append(table)
    return table


def open_beside(table: Table, data: TableInput) -> Table:
    """Open a second table of the same command. It gets the command's flags, and nothing from the first's source."""
    return open_table(data, table.runtime, table.flags)


def _as_arrow(data: Any) -> pa.Table:
    """Convert a pandas frame, or any frame with Arrow's stream interface, to an Arrow table."""
    if isinstance(data, pa.Table):
        return data
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        return frame_to_arrow(data)
    if hasattr(data, "__arrow_c_stream__"):
        return pa.table(data)
    raise InputError(f"Cannot read a {type(data).__name__} as a table. Pass a path or a pandas frame.")


def _open_files(paths: Sequence[str], base: Path, name: str, runtime: Runtime, reading: Reading) -> Table:
    """Open all the files that the paths stand for as one table. The paths are relative to `base`."""
    opener = FileOpener(runtime, reading)
    files = [file for path in paths for file in _readable_files(path, base, opener)]
    if len(paths) > 1 and len({(os.path.realpath(file.path), file.member) for file in files}) < len(files):
        raise InputError(f"{name}: `path` leads to one file twice, so its rows would count twice.")
    sources = [source for file in files for source in opener.open(file)]
    return _table_of(name, sources, files, runtime, reading)


def _readable_files(path: str, base: Path, opener: FileOpener) -> list[InputFile]:
    """Return the files that a path stands for. Standard input and pipes are first copied to scratch files."""
    if path == STANDARD_STREAM:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input. Name a file instead of `-`.")
        return [InputFile(opener.spool(sys.stdin.buffer), "standard input")]
    files = []
    for file in find_files(path, opener.runtime, base):
        if file.path.exists() and not file.path.is_file():
            with open(file.path, "rb") as pipe:
                file = replace(file, path=opener.spool(pipe))
        opener.runtime.reads(file.path)
        files.append(file)
    return files


def _table_of(
    name: str, sources: list[PartitionedSource], files: Sequence[InputFile], runtime: Runtime, reading: Reading
) -> Table:
    """Check that the sources fit together, log their notices, and apply --rename."""
    for source in sources:
        _check_columns(source, sources[0])
        runtime.notices.extend(source.notices)
        for suspicion in source.suspicions:
            runtime.suspect(suspicion)
    names_in_file = sources[0].schema.names
    stored_names = rename_columns(names_in_file, reading, name)
    if list(stored_names) != names_in_file:
        from baselcli.tables.formats.subset import with_columns

        sources = [with_columns(source, stored_names) for source in sources]
        reading = with_new_names(reading, stored_names)
    table = Table(name, sources, [file.path for file in files], reading, runtime)
    table.known_names = (*table.columns, *names_in_file)
    table.chosen_by = tuple(file.member for file in files if file.member)
    return table


def _check_columns(source: PartitionedSource, first: PartitionedSource) -> None:
    """Refuse a source whose column names repeat, or differ from those of the first source."""
    check_names(source.schema.names, source.name)
    if differing := sorted(set(source.schema.names) ^ set(first.schema.names)):
        raise InputError(
            f"The columns of {source.name} and {first.name} disagree: only one has {listed(map(quoted, differing))}. "
            f"Files that are read together need the same columns. To read one of them, name it: {source.name}."
        )


def _open_yaml_source(path: str, runtime: Runtime, flags: Reading) -> Table:
    """Read the source's files, rename columns, choose rows by `where`, and choose columns by `keep`, in that order."""
    from baselcli.tables.formats.subset import with_columns
    from baselcli.tables.inputs.yaml_source import YamlSource

    yaml_source = YamlSource.load(path)
    runtime.reads(path)
    reading = yaml_source.with_flags(flags, layout_too=not runtime.has_plain_tables)
    if not runtime.has_plain_tables:
        runtime.notices.extend(_overridden_flags(path, flags, reading))
    try:
        table = _open_files(yaml_source.paths, yaml_source.folder, path, runtime, reading)
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(path) else f"{path}: {error}") from error
    stated = yaml_source.reading
    check_named_columns(stated, [table], path)
    table.chosen_by += stated.where
    if stated.sheet:
        table.chosen_by += (stated.sheet,)
    if stated.where:
        table = _rows_where(table, stated.where)
    if stated.keep:
        kept = [table.column(name, "`keep`") for name in stated.keep]
        stored_names = {column: column for column in kept}
        table = table.with_sources([with_columns(source, stored_names) for source in table.sources])
    return table


def _overridden_flags(path: str, flags: Reading, reading: Reading) -> list[Notice]:
    """Warn of each flag that has no effect, because the source says otherwise."""
    notices = []
    for key in flags.stated():
        if key not in ("na", "numeric", "rename") and getattr(reading, key) != getattr(flags, key):
            text = f"{path} says itself how it is read, so --{key.replace('_', '-')} does not apply to it."
            notices.append(replace(warning("flag_overridden_by_source", text), option=key))
    return notices


def _rows_where(table: Table, conditions: Sequence[str]) -> Table:
    """Return the table of the rows that meet a source's conditions, and note how many they are."""
    from baselcli.tables.expressions.conditions import Condition
    from baselcli.tables.expressions.selection import select_rows

    selection = select_rows(table, [Condition.on(table, text, f"{table.name}: `where`") for text in conditions])
    text = f"{table.name}: `where` keeps {selection.table.estimated_rows:,} of {counted(selection.rows_read, 'row')}."
    if selection.unknown:
        text += f" In {selection.unknown:,} of the others it is unknown, as a value is missing."
    table.runtime.notices.note("source_filters_rows", text)
    return selection.table

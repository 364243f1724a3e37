"""The reading flags that name columns: --rename, --numeric and --na COL=VALUE. None is passed over in silence."""

from collections.abc import Sequence
from functools import partial
from typing import TypeVar

import pyarrow.compute as pc

from baselcli.errors import InputError, quoted, suggestion
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.stored_types import is_string_type
from baselcli.tables.reading import Reading, find_name, name_key
from baselcli.tables.table import Table

AnyReading = TypeVar("AnyReading", bound=Reading)


def renamed(columns: Sequence[str], reading: Reading, table: str) -> dict[str, str]:
    """Each column under its new name, with its name in the file."""
    new_names = {find_name(old, columns): new for old, new in reading.rename.items()}
    stored_names: dict[str, str] = {}
    for column in columns:
        name = new_names.get(column, column)
        if stored_names.setdefault(name, column) != column:
            raise InputError(f"{table} would have two columns {quoted(name)} after renaming. Rename the other too.")
    return stored_names


def by_new_names(reading: AnyReading, stored_names: dict[str, str]) -> AnyReading:
    """--na and --numeric may use a column's old name. A model records them, and knows only the new one."""
    new_names = {stored: name for name, stored in stored_names.items()}

    def new(name: str) -> str:
        old = find_name(name, list(new_names))
        return name if old is None or find_name(name, list(stored_names)) else new_names[old]

    by_column = {code: f"{new(name)}={value}" for code, (name, value) in reading.codes_by_column().items()}
    na = tuple(by_column.get(code.strip(), code) for code in reading.na)
    return reading.model_copy(update={"na": na, "numeric": tuple(map(new, reading.numeric))})


def check_named_columns(reading: Reading, tables: Sequence[Table], source: str | None = None) -> None:
    """Each column that the flags, or a `source`'s keys, name must be in one of the tables."""
    known = [name for table in tables for name in table.known_names]
    keys = [name_key(name) for name in known]

    def place(key: str) -> str:
        return f"{source}: `{key}`" if source else f"--{key}"

    for key, names in (("rename", reading.rename), ("numeric", reading.numeric)):
        for name in (name for name in names if name_key(name) not in keys):
            raise InputError(f"{place(key)}: there is no column {quoted(name)}. {suggestion(name, known)}")
    for key in ("names", "header_row"):
        if getattr(reading, key) and not any(table.is_text for table in tables):
            raise InputError(
                f"{place(key).replace('--header_', '--header-')} is for text files and workbooks. Use `rename`."
            )
    for code, (name, _) in reading.codes_by_column().items():
        if name_key(name) not in keys and not any(_has_cell(table, code) for table in tables):
            tables[0].runtime.suspect(
                f"{place('na')} {quoted(code)} does nothing: there is no column {quoted(name)}, and no such cell. "
                f"{suggestion(name, known)}"
            )


def _has_cell(table: Table, text: str) -> bool:
    columns = [column for column in table.columns if is_string_type(table.stored_type(column))]
    return table.sum(partial(_cells_equal_to, text, columns), Needs(text=columns), "Checking --na") > 0


def _cells_equal_to(text: str, columns: Sequence[str], chunk: Chunk) -> int:
    cells = (pc.utf8_trim_whitespace(chunk.raw(column).cast("string")) for column in columns)
    return sum(pc.equal(each, text).true_count for each in cells)

"""The reading flags that name columns: --rename, --numeric and --na COL=VALUE. None is passed over in silence."""

from collections.abc import Sequence
from functools import partial
from typing import TypeVar

import pyarrow.compute as pc

from baselcli.errors import InputError, quoted, suggestion
from baselcli.notices import warning
from baselcli.specs import unused_option
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.stored_types import is_string_type
from baselcli.tables.reading import Reading, find_name, name_key
from baselcli.tables.table import Table

AnyReading = TypeVar("AnyReading", bound=Reading)


def rename_columns(columns: Sequence[str], reading: Reading, table: str) -> dict[str, str]:
    """Apply --rename, and return a map from each column's new name to its name in the file."""
    new_names = {find_name(old, columns): new for old, new in reading.rename.items()}
    stored_names: dict[str, str] = {}
    for column in columns:
        name = new_names.get(column, column)
        if stored_names.setdefault(name, column) != column:
            raise InputError(f"{table} would have two columns {quoted(name)} after renaming. Rename the other too.")
    return stored_names


def with_new_names(reading: AnyReading, stored_names: dict[str, str]) -> AnyReading:
    """Return the flags with any old column name in --na and --numeric replaced by the new one.

    A model records these flags, and knows only the new names.
    """
    new_names = {stored: name for name, stored in stored_names.items()}

    def new_name(name: str) -> str:
        old_name = find_name(name, list(new_names))
        if old_name is None or find_name(name, list(stored_names)):
            return name
        return new_names[old_name]

    new_codes = {code: f"{new_name(name)}={value}" for code, (name, value) in reading.codes_by_column().items()}
    na = tuple(new_codes.get(code.strip(), code) for code in reading.na)
    return reading.model_copy(update={"na": na, "numeric": tuple(map(new_name, reading.numeric))})


def check_named_columns(reading: Reading, tables: Sequence[Table], source: str | None = None) -> None:
    """Check that each column which the flags name is in one of the tables.

    If the flags are the keys of a YAML source, `source` is its path.
    """
    columns = [name for table in tables for name in table.known_names]
    column_keys = [name_key(name) for name in columns]

    def label(key: str) -> str:
        return f"{source}: `{key}`" if source else f"--{key.replace('_', '-')}"

    for key, names in (("rename", reading.rename), ("numeric", reading.numeric)):
        for name in names:
            if name_key(name) not in column_keys:
                raise InputError(f"{label(key)}: there is no column {quoted(name)}. {suggestion(name, columns)}")
    for key in ("names", "header_row"):
        if getattr(reading, key) and not any(table.is_text for table in tables):
            raise InputError(f"{label(key)} is for text files and workbooks. Use `rename`.")
    if reading.decimal and not source and not any(map(_has_text, tables)):
        tables[0].runtime.notices.add(unused_option("decimal", "on tables that hold no text"))
    for code, (name, _) in reading.codes_by_column().items():
        if name_key(name) not in column_keys and not any(_has_cell(table, code) for table in tables):
            text = (
                f"{label('na')} {quoted(code)} does nothing: there is no column {quoted(name)}, and no such cell. "
                f"{suggestion(name, columns)}"
            )
            tables[0].runtime.suspect(warning("unused_missing_code", text))


def _has_text(table: Table) -> bool:
    return table.is_text or any(is_string_type(table.stored_type(column)) for column in table.columns)


def _has_cell(table: Table, text: str) -> bool:
    """Say whether any cell of the table's text columns is this text."""
    columns = [column for column in table.columns if is_string_type(table.stored_type(column))]
    return table.sum(partial(_cells_equal_to, text, columns), Needs(text=columns), "Checking --na") > 0


def _cells_equal_to(text: str, columns: Sequence[str], chunk: Chunk) -> int:
    trimmed_columns = (pc.utf8_trim_whitespace(chunk.raw(column).cast("string")) for column in columns)
    return sum(pc.equal(cells, text).true_count for cells in trimmed_columns)

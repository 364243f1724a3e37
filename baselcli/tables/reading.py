"""The reading flags, and the limits on what is read."""

import codecs
import os
from collections.abc import Sequence
from typing import Annotated, Literal, Self
from unicodedata import normalize

from pydantic import field_validator, model_validator

from baselcli.specs import CommaPairs, Names, NamesInPlace, Repeated, Spec, Text, Topic

MAX_COLUMNS = 10_000
MAX_LINE_BYTES = 4 << 20
MAX_LEVELS = 1_000
MAX_HEADER_ROW = 10_000

MISSING_WORDS = ("", "NA", "N/A", "n/a", "NULL", "null", "Null", "#N/A", "#N/D", "NaN", "nan", "<NA>", "\\N", ".", "-")
"""These texts always mean a missing value."""
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
READING = Topic("Reading tables")


class Reading(Spec):
    """The flags that say how a table is read. Whatever they leave open is detected."""

    delimiter: str | None = READING.option(
        None, "Field separator: a character, tab or space. Default: detected.", "CHAR"
    )
    decimal: Literal[".", ","] | None = READING.option(None, "Decimal mark. Default: detected for each column.")
    encoding: str | None = READING.option(
        None, "Text encoding. Default: UTF-8, UTF-16 or Windows-1252, detected.", "NAME"
    )
    date_format: str | None = READING.option(
        None, "Date pattern such as %d/%m/%Y or %m%Y; dmy or mdy; or excel or sas for day counts.", "FORMAT"
    )
    latest_year: int | None = READING.option(
        None, "The latest year that two digits can mean. Default: 2068.", "YEAR", ge=1900, le=2299
    )
    no_header: bool = READING.option(False, "The first line is data; columns become column1, column2, ...")
    names: Annotated[tuple[Text, ...], NamesInPlace] = READING.option(
        (), "Name the first columns of a file without a header. An empty place keeps its number.", "A,B"
    )
    header_row: int | None = READING.option(
        None, "Line that holds the column names. Default: detected.", "N", ge=1, le=MAX_HEADER_ROW
    )
    rename: Annotated[dict[str, Text], CommaPairs] = READING.option({}, "Give columns other names.", "OLD=NEW")
    numeric: Names = READING.option((), "Columns that are numbers, though they look like codes such as 006.", "A,B")
    na: Annotated[tuple[Text, ...], Repeated] = READING.option(
        (), "Also read this value as missing, in one column or in all. May repeat.", "[COL=]VALUE"
    )
    sheet: str | None = READING.option(None, "Sheet of a workbook, by name or number.", "SHEET")

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, value: str) -> str:
        value = _DELIMITER_NAMES.get(value.lower(), value)
        if len(value) != 1 or not value.isascii() or value in '"\r\n\0':
            raise ValueError("give one character, or tab or space")
        return value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str) -> str:
        try:
            "".encode(value)
            return codecs.lookup(value).name
        except (LookupError, ValueError):
            raise ValueError("no such encoding; try utf-8, utf-16 or cp1252") from None

    @field_validator("rename")
    @classmethod
    def _new_names(cls, value: dict[str, str]) -> dict[str, str]:
        if not all(name.strip() for name in value.values()):
            raise ValueError("give each column a new name, as in OLD=NEW")
        return {old: new.strip() for old, new in value.items()}

    @model_validator(mode="after")
    def _header_or_none(self) -> Self:
        if self.no_header and self.header_row:
            raise ValueError("--no-header and --header-row contradict each other")
        return self

    @property
    def is_headerless(self) -> bool:
        """Whether the first line is data. With --header-row, --names replace the names of that line."""
        return self.no_header or (bool(self.names) and not self.header_row)

    def codes_by_column(self) -> dict[str, tuple[str, str]]:
        """Return each `--na` of the form COL=VALUE with its two parts. In `<=0`, what stands before `=` is no name."""
        pairs = {}
        for code in self.na:
            name, _, value = code.partition("=")
            if value and any(map(str.isalnum, name)):
                pairs[code.strip()] = (name, value.strip())
        return pairs

    def column_missing_codes(self, column: str) -> tuple[str, ...]:
        """Return the values that `--na COL=VALUE` makes missing in this column."""
        return tuple(value for name, value in self.codes_by_column().values() if name_key(name) == name_key(column))

    def missing_codes(self, column: str) -> tuple[str, ...]:
        """Return all that `--na` makes missing in this column: each plain VALUE, and the column's own COL=VALUE."""
        by_column = self.codes_by_column()
        return (
            *(code.strip() for code in self.na if code.strip() not in by_column),
            *self.column_missing_codes(column),
        )

    def is_numeric(self, column: str) -> bool:
        """Say whether --numeric names this column."""
        return any(name_key(name) == name_key(column) for name in self.numeric)


def name_key(name: str) -> list[str]:
    """Return the key by which column names match apart from case, spaces and underscores."""
    return normalize("NFC", name).lower().replace("_", " ").split()


def find_name(name: str, columns: Sequence[str]) -> str | None:
    """Return the column with this name, or the only one that has it apart from case, spaces and underscores."""
    if name in columns:
        return name
    alike = [column for column in columns if name_key(column) == name_key(name)]
    return alike[0] if len(alike) == 1 else None


def is_yaml_source(data: object) -> bool:
    """Say whether a table is given by a YAML file that describes it."""
    return isinstance(data, str | os.PathLike) and os.fspath(data).lower().endswith((".yaml", ".yml"))

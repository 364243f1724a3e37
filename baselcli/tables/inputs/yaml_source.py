"""A source: a small YAML file that stands for a table, and says where it is and how to read it."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from baselcli.documents import Document, read_document
from baselcli.errors import InputError, quoted
from baselcli.specs import Names, Repeated, Text
from baselcli.tables.reading import Reading, is_source

_LAYOUT = ("delimiter", "encoding", "sheet", "no_header", "names", "header_row")
_HEADER = ("no_header", "names", "header_row")


class SourceReading(Reading):
    """All that a source says but its path, so this is what a model records of it."""

    where: Annotated[tuple[Text, ...], Repeated] = ()
    keep: Names = ()


class _SourceFile(SourceReading):
    path: Annotated[tuple[Text, ...], Repeated, Field(min_length=1)]


@dataclass(frozen=True)
class Description:
    document: Document
    paths: list[str]
    folder: Path
    """The paths are relative to this."""
    own: SourceReading

    @classmethod
    def load(cls, path: str) -> "Description":
        document = read_document(path)
        content = dict(document.content)
        if "path" not in content:
            what = "a model file" if "format" in content else "a YAML file without `path`"
            raise InputError(f"{path} is {what}, but a table is needed here: a data file, or a source that names one.")
        if isinstance(content.get("na"), dict):
            content["na"] = _codes_by_column(content["na"])
        parsed = Document(document.name, content, document.lines).parse(_SourceFile)
        if inner := next(filter(is_source, parsed.path), None):
            raise InputError(f"{document.place(('path',))} is {quoted(inner)}, another source. Name the data itself.")
        own = SourceReading.model_construct(**{key: getattr(parsed, key) for key in parsed.model_fields_set - {"path"}})
        return cls(document, [os.path.expanduser(each) for each in parsed.path], Path(path).parent, own)

    def with_flags(self, flags: Reading, *, layout_too: bool) -> SourceReading:
        """The command's flags fill in what the source leaves open, and add to its lists. Those about a file's layout
        are left out where the command has a plain file that they could be meant for."""
        given = {key: getattr(flags, key) for key in flags.stated() if key in Reading.model_fields}
        own = self.own
        left_out = set(own.model_fields_set) | set(() if layout_too else _LAYOUT)
        if own.model_fields_set & set(_HEADER):
            left_out |= set(_HEADER)
        added = {"na": own.na + flags.na, "numeric": own.numeric + flags.numeric, "rename": flags.rename | own.rename}
        return own.model_copy(update={key: value for key, value in given.items() if key not in left_out} | added)


def _codes_by_column(codes: dict[str, Any]) -> list[str]:
    """`na: {fico: 9999, dti: [998, 999]}` as COL=VALUE."""
    listed = {column: values if isinstance(values, list) else [values] for column, values in codes.items()}
    return [f"{column}={value}" for column, values in listed.items() for value in values]

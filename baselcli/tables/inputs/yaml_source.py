"""A YAML source: a small file that stands for a table, and says where it is and how to read it."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from baselcli.documents import Document, read_document
from baselcli.errors import InputError, quoted
from baselcli.specs import Names, Repeated, Text
from baselcli.tables.reading import Reading, is_yaml_source

_LAYOUT_KEYS = ("delimiter", "encoding", "sheet", "no_header", "names", "header_row")
_HEADER_KEYS = ("no_header", "names", "header_row")


class SourceReading(Reading):
    """All that a source says but its path, so this is what a model records of it."""

    where: Annotated[tuple[Text, ...], Repeated] = ()
    keep: Names = ()


class _SourceFile(SourceReading):
    """All the keys of a YAML source."""

    path: Annotated[tuple[Text, ...], Repeated, Field(min_length=1)]


@dataclass(frozen=True)
class YamlSource:
    """The paths that a YAML source names, and what it says about reading them."""

    document: Document
    paths: list[str]
    folder: Path
    """The paths are relative to this folder."""
    reading: SourceReading

    @classmethod
    def load(cls, path: str) -> "YamlSource":
        """Read and check a source file. It may not name another source."""
        document = read_document(path)
        content = dict(document.content)
        if "path" not in content:
            what = "a model file" if "format" in content else "a YAML file without `path`"
            raise InputError(f"{path} is {what}, but a table is needed here: a data file, or a source that names one.")
        if isinstance(content.get("na"), dict):
            content["na"] = _codes_as_flags(content["na"])
        parsed = Document(document.name, content, document.lines).parse(_SourceFile)
        if inner := next(filter(is_yaml_source, parsed.path), None):
            raise InputError(f"{document.place(('path',))} is {quoted(inner)}, another source. Name the data itself.")
        stated = {key: getattr(parsed, key) for key in parsed.model_fields_set - {"path"}}
        paths = [os.path.expanduser(data_path) for data_path in parsed.path]
        return cls(document, paths, Path(path).parent, SourceReading.model_construct(**stated))

    def with_flags(self, flags: Reading, *, layout_too: bool) -> SourceReading:
        """Return the source's reading, with the command's flags filling what it leaves open and adding to its lists.

        Flags about a file's layout count only with `layout_too`. Leave that off if the command also has a plain file,
        for which they could be meant.
        """
        reading = self.reading
        ignored = set(reading.model_fields_set)
        if not layout_too:
            ignored.update(_LAYOUT_KEYS)
        if reading.model_fields_set & set(_HEADER_KEYS):
            ignored.update(_HEADER_KEYS)
        keys = [key for key in flags.stated() if key in Reading.model_fields and key not in ignored]
        lists = {
            "na": reading.na + flags.na,
            "numeric": reading.numeric + flags.numeric,
            "rename": flags.rename | reading.rename,
        }
        return reading.model_copy(update={key: getattr(flags, key) for key in keys} | lists)


def _codes_as_flags(codes: dict[str, Any]) -> list[str]:
    """Turn `na: {fico: 9999, dti: [998, 999]}` into a list of COL=VALUE."""
    lists = {column: values if isinstance(values, list) else [values] for column, values in codes.items()}
    return [f"{column}={value}" for column, values in lists.items() for value in values]

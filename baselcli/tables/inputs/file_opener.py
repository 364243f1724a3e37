"""Opening a file in whichever format it has. Each format's libraries load only when such a file is met."""

import shutil
import uuid
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from baselcli.errors import InputError
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.formats.csv.source import TextFile
from baselcli.tables.formats.partition import Source
from baselcli.tables.formats.signatures import format_of
from baselcli.tables.inputs.file_search import Found, chosen_members, path_columns
from baselcli.tables.reading import Reading

BATCH_BYTES = 24 << 20
_PACKED = ("gzip", "bzip2", "xz", "zip")


class Opener:
    def __init__(self, runtime: Runtime, reading: Reading) -> None:
        self.runtime, self.reading = runtime, reading
        self.batch_bytes = max(1 << 14, min(BATCH_BYTES, runtime.task_memory // 8))

    def _scratch_file(self) -> Path:
        return self.runtime.scratch / uuid.uuid4().hex

    def spool(self, stream: BinaryIO) -> Path:
        """A pipe can be read only once."""
        with open(copy := self._scratch_file(), "wb") as target:
            shutil.copyfileobj(stream, target, 1 << 20)
        return copy

    def open(self, file: Found, may_unpack: bool = True) -> list[Source]:
        """One source, or for a zip perhaps several."""
        kind = format_of(file.path, file.name)
        if kind not in _PACKED:
            return [self._source(file, kind)]
        from baselcli.tables.formats import compressed

        members = compressed.archive_members(file.path, file.name) if kind == "zip" else []
        if members is None:
            return [self._source(file, "workbook")]
        if not may_unpack:
            raise InputError(f"{file.name} is compressed twice. Unpack it once.")
        if kind != "zip":
            inside = [replace(file, path=compressed.decompress(file.path, file.name, kind, self._scratch_file()))]
        else:
            inside = [
                Found(
                    compressed.unzip(file.path, file.name, member, self._scratch_file()),
                    f"{file.name}/{member}",
                    {**file.constants, **path_columns(PurePosixPath(member))},
                )
                for member in chosen_members(members, file.member, file.name, self.runtime)
            ]
        return [source for each in inside for source in self.open(each, may_unpack=False)]

    def _source(self, file: Found, kind: str) -> Source:
        if kind == "text":
            return self._text(file, self.reading, "line")
        if kind == "parquet":
            return self._parquet(file)
        copy = replace(file, path=self._scratch_file())
        if kind == "workbook":
            from baselcli.tables.formats.workbooks import workbook_to_csv

            workbook_to_csv(file.path, file.name, self.reading.sheet, copy.path)
            return self._text(copy, self.reading.model_copy(update={"delimiter": ",", "encoding": "utf-8"}), "row")
        if kind == "stata":
            from baselcli.tables.formats.stata import stata_to_parquet

            notes = stata_to_parquet(file.path, file.name, copy.path)
            return replace(self._parquet(copy), notes=notes)
        from baselcli.tables.formats.sas import sas_to_parquet

        sas_to_parquet(file.path, file.name, kind, self.reading.encoding, copy.path)
        return self._parquet(copy)

    def _text(self, file: Found, reading: Reading, unit: str) -> Source:
        return TextFile(
            file.path, file.name, reading, file.constants, self.batch_bytes, self._scratch_file, unit
        ).open()

    def _parquet(self, file: Found) -> Source:
        from baselcli.tables.formats.parquet import parquet_source

        resources = self.runtime.resources
        # Arrow's own threads would go past --threads, and each would keep a heap of its own beyond --memory.
        cores = 1 if resources.threads or resources.memory or resources.scheduler else self.runtime.threads
        return parquet_source(file.path, file.name, file.constants, self.batch_bytes, cores)

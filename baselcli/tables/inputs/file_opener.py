"""Opening a file in whichever format it has. Each format's libraries load only when such a file is met."""

import shutil
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from baselcli.errors import InputError
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.execution.spill_store import new_scratch_path
from baselcli.tables.formats.csv.source import TextFile
from baselcli.tables.formats.partition import PartitionedSource
from baselcli.tables.formats.signatures import format_of
from baselcli.tables.inputs.file_names import choose_zip_members, path_columns
from baselcli.tables.inputs.file_search import InputFile
from baselcli.tables.reading import Reading

_MIN_BATCH_BYTES = 1 << 14
_MAX_BATCH_BYTES = 24 << 20
_COMPRESSED_FORMATS = ("gzip", "bzip2", "xz", "zip")


class FileOpener:
    """Opens files as sources. Only text and Parquet are read in place; other formats are copied to one of those."""

    def __init__(self, runtime: Runtime, reading: Reading) -> None:
        self.runtime = runtime
        self.reading = reading
        self.batch_bytes = max(_MIN_BATCH_BYTES, min(_MAX_BATCH_BYTES, runtime.task_memory // 8))

    def _scratch_file(self) -> Path:
        return Path(new_scratch_path(self.runtime.scratch))

    def spool(self, stream: BinaryIO) -> Path:
        """Copy a stream to a scratch file, because a pipe can be read only once."""
        copy = self._scratch_file()
        with open(copy, "wb") as target:
            shutil.copyfileobj(stream, target, 1 << 20)
        return copy

    def open(self, file: InputFile, may_unpack: bool = True) -> list[PartitionedSource]:
        """Return the file as one source or, for a zip, as a source for each table in it."""
        file_format = format_of(file.path, file.name)
        if file_format not in _COMPRESSED_FORMATS:
            return [self._open_uncompressed(file, file_format)]
        from baselcli.tables.formats import compressed

        members = compressed.archive_members(file.path, file.name) if file_format == "zip" else []
        if members is None:
            return [self._open_uncompressed(file, "workbook")]
        if not may_unpack:
            raise InputError(f"{file.name} is compressed twice. Unpack it once.")
        unpacked = []
        if file_format == "zip":
            for member in choose_zip_members(members, file.member, file.name, self.runtime.notices):
                copy = compressed.unzip(file.path, file.name, member, self._scratch_file())
                constants = {**file.constants, **path_columns(PurePosixPath(member))}
                unpacked.append(InputFile(copy, f"{file.name}/{member}", constants))
        else:
            copy = compressed.decompress(file.path, file.name, file_format, self._scratch_file())
            unpacked.append(replace(file, path=copy))
        return [source for inner in unpacked for source in self.open(inner, may_unpack=False)]

    def _open_uncompressed(self, file: InputFile, file_format: str) -> PartitionedSource:
        """Open text or Parquet in place, a workbook by way of CSV, and SAS or Stata by way of Parquet."""
        if file_format == "text":
            return self._open_text(file, self.reading, "line")
        if file_format == "parquet":
            return self._open_parquet(file)
        copy = replace(file, path=self._scratch_file())
        if file_format == "workbook":
            from baselcli.tables.formats.workbooks import workbook_to_csv

            workbook_to_csv(file.path, file.name, self.reading.sheet, copy.path)
            return self._open_text(copy, self.reading.model_copy(update={"delimiter": ",", "encoding": "utf-8"}), "row")
        if file_format == "stata":
            from baselcli.tables.formats.stata import stata_to_parquet

            notices = stata_to_parquet(file.path, file.name, copy.path)
            return replace(self._open_parquet(copy), notices=notices)
        from baselcli.tables.formats.sas import sas_to_parquet

        sas_to_parquet(file.path, file.name, file_format, self.reading.encoding, copy.path)
        return self._open_parquet(copy)

    def _open_text(self, file: InputFile, reading: Reading, unit: str) -> PartitionedSource:
        text_file = TextFile(file.path, file.name, reading, file.constants, self.batch_bytes, self._scratch_file, unit)
        return text_file.open()

    def _open_parquet(self, file: InputFile) -> PartitionedSource:
        from baselcli.tables.formats.parquet import parquet_source

        resources = self.runtime.resources
        # Arrow's own threads would go past --threads, and each would keep a heap of its own beyond --memory.
        cores = 1 if resources.threads or resources.memory or resources.scheduler else self.runtime.threads
        return parquet_source(file.path, file.name, file.constants, self.batch_bytes, cores)

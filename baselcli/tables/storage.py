"""Where a table's rows are stored, and in which types."""

import shutil
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import pyarrow as pa

from baselcli.tables.execution.passes import NumberedPartition
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.formats.csv.column_cache import CachedPartition, write_column_cache
from baselcli.tables.formats.partition import PartitionedSource

_MAX_CACHED_BYTES_PER_CELL = 32


class TableStorage:
    """The sources of a table and their partitions. A table shares one storage with all its filtered views."""

    def __init__(self, sources: Sequence[PartitionedSource], runtime: Runtime) -> None:
        self.runtime = runtime
        self.estimated_rows = sum(source.rows for source in sources)
        marks = {source.decimal_mark for source in sources}
        self.decimal_mark = marks.pop() if len(marks) == 1 else None
        """This is the decimal mark that all the files suggest, or None if they do not agree on one."""
        self._cached_columns: set[str] = set()
        self._set_sources(sources)

    def _set_sources(self, sources: Sequence[PartitionedSource]) -> None:
        self.sources = list(sources)
        partitions = (partition for source in sources for partition in source.partitions)
        self.partitions: list[NumberedPartition] = list(enumerate(partitions))

    def stored_type(self, column: str) -> pa.DataType:
        """Return the Arrow type that can hold this column of every source."""
        types = self.source_types(column)
        if pa.uint64() in types and any(map(pa.types.is_signed_integer, types)):
            return pa.decimal128(20)  # No integer type holds both.
        value_types = [stored.value_type if pa.types.is_dictionary(stored) else stored for stored in types]
        schemas = [pa.schema([(column, value_type)]) for value_type in value_types]
        try:
            return pa.unify_schemas(schemas, promote_options="permissive").field(0).type
        except pa.ArrowException:
            return pa.string()

    def source_types(self, column: str) -> list[pa.DataType]:
        """Return the distinct types in which the sources store this column."""
        return list(dict.fromkeys(source.schema.field(column).type for source in self.sources))

    def cache_columns(self, columns: Iterable[str]) -> None:
        """Parse these columns of text files into scratch files, if the disk has room, and read them from there."""
        uncached = [column for column in dict.fromkeys(columns) if column not in self._cached_columns]
        if not uncached or not all(source.is_text for source in self.sources):
            return
        scratch = self.runtime.scratch
        if _MAX_CACHED_BYTES_PER_CELL * len(uncached) * self.estimated_rows > shutil.disk_usage(scratch).free:
            return
        partitions = [partition for _, partition in self.partitions]
        paths = list(self.runtime.map(partial(write_column_cache, uncached, scratch), partitions, "Reading"))
        remaining_paths = iter(paths)
        sources = []
        for source in self.sources:
            cached = [CachedPartition(partition, next(remaining_paths), uncached) for partition in source.partitions]
            sources.append(replace(source, partitions=cached))
        self._set_sources(sources)
        self._cached_columns.update(uncached)

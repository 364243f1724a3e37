"""A table is a list of partitions, and a statistic is a sum over them."""

import copy
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Array
from baselcli.tables.cells.chunk import POSITION_BITS, Chunk, Needs
from baselcli.tables.cells.column_types import ColumnKind, ColumnScan
from baselcli.tables.cells.conventions import ColumnWarning, Conventions, NeedsColumnScan
from baselcli.tables.cells.events import MAX_STATUSES, find_event, flag_event
from baselcli.tables.column_scanner import ColumnScanner
from baselcli.tables.execution.passes import NumberedPartition, PartitionPass, RowFilter, add_up
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.formats.partition import PartitionedSource
from baselcli.tables.inputs.fingerprint import FileDigests, frame_digest
from baselcli.tables.reading import Reading, find_name
from baselcli.tables.storage import TableStorage

Outcome = TypeVar("Outcome")
Total = TypeVar("Total")


class Table:
    """Rows that need not fit in memory. A job reads them by running a task on each chunk, with `sum` or `map`.

    A task takes a Chunk, which may have no rows. It must pickle and be safe to repeat: see Executor.

    A pass first reads numbers and dates as programs write them. If a cell is written another way, the whole column is
    scanned and the pass starts again, so clean files pay nothing and no convention is guessed from the first rows.
    """

    def __init__(
        self, name: str, sources: Sequence[PartitionedSource], files: Sequence[Path], reading: Reading, runtime: Runtime
    ) -> None:
        self.name = name
        self.files = files
        self.reading = reading
        self.runtime = runtime
        self.file_digests = FileDigests(runtime, files)
        self._set_storage(TableStorage(sources, runtime))
        self._scanner = ColumnScanner(self._storage, reading)
        self._filters: tuple[RowFilter, ...] = ()
        self._filter_needs = Needs()
        self.flags = reading
        """These are the command's reading flags alone. `reading` also has what the table's YAML source says."""
        self.known_names = self.columns
        """These names include those of columns that were renamed or left out."""
        self.chosen_by: tuple[str, ...] = ()
        """These choices pick the table out of its files: a source's conditions and sheet, or a file in a zip."""

    def _set_storage(self, storage: TableStorage) -> None:
        self._storage = storage
        self._last_rows: Mapping[int, int] | None = None
        self.columns: tuple[str, ...] = tuple(storage.sources[0].schema.names)
        self.estimated_rows = storage.estimated_rows
        self.is_text = any(source.is_text for source in storage.sources)

    @property
    def sources(self) -> list[PartitionedSource]:
        return self._storage.sources

    # Columns by name

    def find(self, name: str) -> str | None:
        """Return the column with this name, or the only one that has it apart from case, spaces and underscores."""
        return find_name(name, self.columns)

    def column(self, name: str, flag: str = "") -> str:
        """Return the column that `find` gives, or raise an error that names the `flag` which asked for it."""
        column = self.find(name)
        if column is None:
            source = f" ({flag})" if flag else ""
            raise InputError(f"{self.name} has no column {quoted(name)}{source}. {self.hint_for(name)}")
        return column

    def optional_column(self, name: str | None, flag: str = "") -> str | None:
        return None if name is None else self.column(name, flag)

    def hint_for(self, name: str) -> str:
        """Return advice on what to do about a column that the table lacks."""
        if find_name(name, self.known_names):
            return "It was renamed, or its source's `keep` leaves it out."
        if self.reading.is_headerless and any(re.fullmatch("column[0-9]+", column) for column in self.columns):
            return f"{suggestion(name, self.columns)} Name the columns with --names A,B or --rename OLD=NEW."
        return f"{suggestion(name, self.columns)} --rename OLD=NEW gives a column another name."

    # Passes over the rows

    def sum(
        self,
        task: Callable[[Chunk], Outcome],
        needs: Needs,
        label: str = "",
        merge: Callable[[Outcome, Outcome], Outcome] = add_up,
    ) -> Outcome:
        """Run the task on each chunk, and merge the outcomes in row order without holding them all."""

        def total(work: PartitionPass[Outcome]) -> Outcome:
            by_partition = self.runtime.map(work, self._partitions_in_view(), label or "Reading")
            return reduce(merge, (outcome for [outcome] in by_partition))

        return self._run(task, needs, merge, total)

    def map(self, task: Callable[[Chunk], Outcome], needs: Needs, label: str = "") -> list[Outcome]:
        """Return the task's outcome for each chunk, in row order. There is always at least one."""
        return self.consume(task, needs, list, label)

    def consume(
        self, task: Callable[[Chunk], Outcome], needs: Needs, use: Callable[[Iterator[Outcome]], Total], label: str = ""
    ) -> Total:
        """Hand the outcomes, in row order and as they come, to `use`, which is called again if the pass restarts."""

        def stream(work: PartitionPass[Outcome]) -> Total:
            by_partition = self.runtime.map(work, self._partitions_in_view(), label or "Reading")
            return use(outcome for outcomes in by_partition for outcome in outcomes)

        return self._run(task, needs, None, stream)

    def keep(self, task: Callable[[Chunk], Any], needs: Needs, label: str = "") -> list[Any]:
        """Leave each partition's list of outcomes with the workers, and return handles to pass to `Runtime.map`."""

        def handles(work: PartitionPass[Any]) -> list[Any]:
            return self.runtime.keep(work, self._partitions_in_view(), label or "Reading")

        return self._run(task, needs, None, handles)

    def gather(self, task: Callable[[Chunk], Sequence[Array]], needs: Needs, label: str = "") -> list[Array]:
        """Return the task's arrays as whole columns in memory, for jobs that need all rows at once."""
        return [np.concatenate(parts) for parts in zip(*self.map(task, needs, label), strict=True)]

    def count(self) -> int:
        """Return the exact number of rows. A text file or a view must be read for this."""
        return self.sum(len, Needs()) if self.is_text or self._filters else self.estimated_rows

    def _run(
        self, task: Callable[[Chunk], Any], needs: Needs, merge: Any, use: Callable[[PartitionPass[Any]], Total]
    ) -> Total:
        """Run a pass, and start it again whenever a task stops for a column's scan or warning."""
        needs += self._filter_needs
        number_columns = _distinct_columns(needs.numbers)
        while True:
            conventions = self.conventions
            unparsed = [column for column in number_columns if conventions.must_read_as_text(column)]
            text = _distinct_columns((*needs.text, *unparsed))
            numbers = [column for column in number_columns if column not in text]
            try:
                return use(PartitionPass(task, numbers, text, conventions, self._filters, merge, self._last_rows))
            except NeedsColumnScan as request:
                self.scan_columns([request.column, *self._scanner.untyped(number_columns)])
            except ColumnWarning as request:
                self._scanner.mark_as_warned(request.column)
                self.runtime.notices.add(request.notice.about(self.name))

    def _partitions_in_view(self) -> list[NumberedPartition]:
        partitions = self._storage.partitions
        if self._last_rows is None:
            return partitions
        return [partitions[number] for number in sorted(self._last_rows)] or partitions[:1]

    def locate(self, position: int) -> str:
        """Return the file and line of the row that has this one of `Chunk.positions`."""
        number, row = divmod(int(position), 1 << POSITION_BITS)
        _, partition = self._storage.partitions[number]
        return partition.locate(row)

    # Other tables over the same files

    def where(self, keep: RowFilter, needs: Needs, last_rows: Mapping[int, int] | None = None) -> "Table":
        """Return a view of the rows that `keep` marks. Errors still name the original lines.

        `last_rows` may give each partition that has such rows, with the last of them. The rest is then not read.
        """
        view = copy.copy(self)
        view._filters = (*self._filters, keep)
        view._filter_needs = self._filter_needs + needs
        if last_rows is not None:
            view._last_rows = last_rows
        return view

    def with_sources(self, sources: Sequence[PartitionedSource]) -> "Table":
        """Return the table cut down to these parts of its sources. Each column's kind is decided afresh."""
        table = copy.copy(self)
        table._set_storage(TableStorage(sources, self.runtime))
        table._scanner = self._scanner.for_storage(table._storage)
        return table

    def assuming(self, scans: Mapping[str, ColumnScan]) -> "Table":
        """Return a copy that takes these guesses for scans of whole columns."""
        table = copy.copy(self)
        table._scanner = self._scanner.assuming(scans)
        return table

    # How the columns are stored and written

    @property
    def conventions(self) -> Conventions:
        """The rules by which cells are read, given the scans so far."""
        return self._scanner.conventions

    def stored_type(self, column: str) -> pa.DataType:
        """Return the Arrow type that can hold this column of every source."""
        return self._storage.stored_type(column)

    def kinds(self, columns: Iterable[str]) -> dict[str, ColumnKind]:
        """Return each column's kind. Numbers with a few typos are numbers, so that reading them names the first."""
        return self._scanner.kinds(columns)

    def scan_columns(self, columns: Iterable[str]) -> dict[str, ColumnScan]:
        """Return what all the cells of these columns look like, whatever filter this view has."""
        return self._scanner.scan(columns)

    def scan_untyped_columns(self, columns: Iterable[str]) -> dict[str, ColumnScan]:
        """Return the scans of those columns whose stored type does not settle their kind."""
        return self._scanner.scan(self._scanner.untyped(columns))

    def guess_scans(self, columns: Iterable[str]) -> dict[str, ColumnScan]:
        """Guess the missing scans from the two ends of the table. A view gets none, as it could not check them."""
        return {} if self._filters else self._scanner.guess(columns)

    def cache_columns(self, columns: Iterable[str | None]) -> None:
        """Parse these columns of a text file once, if the disk has room, so that later passes need not."""
        self._storage.cache_columns(_distinct_columns(columns))

    def read_as_missing(self, column: str, codes: Iterable[str]) -> list[str]:
        """Read the column as if `--na COL=VALUE` had been given for each code. Return the codes that are new."""
        return self._scanner.add_missing_codes(column, codes)

    def event(self, column: str, event: str | None) -> str:
        """Decide which labels of a target mean default, and return them as a key for `Chunk.events`."""
        key, notices = find_event(self._first_labels(column), event, f"{self.name}: column {quoted(column)}")
        self.runtime.notices.extend(notices)
        return key

    def flag_event(self, column: str) -> str:
        """Decide which label of a column of flags means yes, and return it as a key for `Chunk.events`."""
        return flag_event(self._first_labels(column), f"{self.name}: column {quoted(column)}")

    def _first_labels(self, column: str) -> set[str]:
        return self.sum(partial(_first_labels, column), Needs(text=[column]), merge=_merge_first_labels)

    def fingerprint(self) -> str:
        """Return the SHA-256 of the file, of several files' digests in order, or of a frame's names and values.

        For a YAML source it is that of the data. Where only a part of the files is read, the digest covers the choice
        too, so that a holdout is not taken for the development sample beside it.
        """
        if self.files:
            return self.file_digests.with_choices(self.chosen_by)
        batches = (batch for _, partition in self._storage.partitions for batch in partition.read((), self.columns))
        return frame_digest(self.runtime, pa.Table.from_batches(batches))


def _distinct_columns(columns: Iterable[str | None]) -> list[str]:
    return [column for column in dict.fromkeys(columns) if column is not None]


def _first_labels(column: str, chunk: Chunk) -> set[str]:
    """Return at most one label more than a target may have, which is enough to tell that it has too many."""
    return set(sorted(chunk.labels(column).values)[: MAX_STATUSES + 1])


def _merge_first_labels(first: set[str], second: set[str]) -> set[str]:
    return set(sorted(first | second)[: MAX_STATUSES + 1])

"""A table is a list of partitions, and a statistic is a sum over them."""

import copy
import re
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Array, Mask
from baselcli.tables.cells.chunk import POSITION_BITS, Chunk, Needs
from baselcli.tables.cells.column_types import Kind, Survey, stored_kind, survey_chunk
from baselcli.tables.cells.conventions import Conventions, Doubt, NeedsSurvey
from baselcli.tables.cells.events import MAX_STATUSES, find_event
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.formats.csv.column_cache import Stashed, write_stash
from baselcli.tables.formats.partition import Partition, Source
from baselcli.tables.inputs.fingerprint import FileDigests, frame_digest
from baselcli.tables.reading import Reading, find_name

Outcome = TypeVar("Outcome")
Total = TypeVar("Total")
_MOST_STASHED_BYTES_A_CELL = 32
_FEWEST_PARTITIONS_TO_GUESS = 6


def add_up(first: Any, second: Any) -> Any:
    """`first + second`, entry by entry through tuples, lists and dicts. A dict's missing key counts as nothing."""
    if isinstance(first, dict):
        return first | {key: add_up(first[key], value) if key in first else value for key, value in second.items()}
    if isinstance(first, tuple | list):
        items = [add_up(a, b) for a, b in zip(first, second, strict=True)]
        return type(first)(*items) if hasattr(first, "_fields") else type(first)(items)
    if isinstance(first, set):
        return first | second
    return None if first is None else first + second


@dataclass(frozen=True)
class _Pass(Generic[Outcome]):
    """What a worker does with one partition."""

    task: Callable[[Chunk], Outcome]
    numbers: list[str]
    text: list[str]
    conventions: Conventions
    filters: tuple[Callable[[Chunk], Mask], ...]
    merge: Callable[[Outcome, Outcome], Outcome] | None
    last_rows: Mapping[int, int] | None = None

    def _outcomes(self, number: int, partition: Partition) -> Iterator[Outcome]:
        first_row = 0
        for batch in partition.read(self.numbers, self.text):
            chunk = Chunk(batch, self.conventions, partition, (number, first_row))
            first_row += len(batch)
            for keep in self.filters:
                chunk = chunk.filter(keep(chunk))
            yield self.task(chunk)
            if self.last_rows is not None and first_row > self.last_rows.get(number, -1):
                return

    def __call__(self, item: tuple[int, Partition]) -> list[Outcome]:
        outcomes = self._outcomes(*item)
        return [reduce(self.merge, outcomes)] if self.merge else list(outcomes)


class Table:
    """Tasks take a Chunk, which may have no rows. They must pickle and be safe to repeat: see Executor.

    A pass first reads numbers and dates as programs write them. If a cell is written another way, the whole column is
    surveyed and the pass starts again, so clean files pay nothing and no convention is guessed from the first rows.
    """

    def __init__(
        self, name: str, sources: Sequence[Source], files: Sequence[Path], reading: Reading, runtime: Runtime
    ) -> None:
        self.name, self.files, self.reading, self.runtime = name, files, reading, runtime
        self.file_digests = FileDigests(runtime, files)
        self._added_codes: dict[str, tuple[str, ...]] = {}
        self._doubted: set[str] = set()
        self._filters: tuple[Callable[[Chunk], Mask], ...] = ()
        self._filter_needs = Needs()
        self._hold(sources)
        self.flags = reading
        """The command's reading flags. `reading` also has what the table's YAML source says."""
        self.known_names = self.columns
        """With those of columns that were renamed or left out."""
        self.chosen_by: tuple[str, ...] = ()
        """What picks this table out of its files: a source's conditions and sheet, or a file in a zip."""

    def _hold(self, sources: Sequence[Source]) -> None:
        self.sources = list(sources)
        self.columns: tuple[str, ...] = tuple(sources[0].schema.names)
        self.estimated_rows = sum(source.rows for source in sources)
        self.is_text = any(source.is_text for source in sources)
        marks = {source.decimal_mark for source in sources}
        self._file_mark = marks.pop() if len(marks) == 1 else None
        self._partitions = list(enumerate(partition for source in sources for partition in source.partitions))
        self._last_rows: Mapping[int, int] | None = None
        self._surveys: dict[str, Survey] = {}
        self._stashed: set[str] = set()

    def find(self, name: str) -> str | None:
        """The column with this name, or the only one that has it apart from case, spaces and underscores."""
        return find_name(name, self.columns)

    def column(self, name: str, flag: str = "") -> str:
        """Like `find`, but an error if there is none. `flag` is the one that names this column."""
        if (found := self.find(name)) is None:
            source = f" ({flag})" if flag else ""
            raise InputError(f"{self.name} has no column {quoted(name)}{source}. {self.hint_for(name)}")
        return found

    def hint_for(self, name: str) -> str:
        """What to do about a column that the table lacks."""
        if find_name(name, self.known_names):
            return "It was renamed, or its source's `keep` leaves it out."
        if self.reading.is_headerless and any(re.fullmatch("column[0-9]+", column) for column in self.columns):
            return f"{suggestion(name, self.columns)} Name the columns with --names A,B or --rename OLD=NEW."
        return f"{suggestion(name, self.columns)} --rename OLD=NEW gives a column another name."

    def optional_column(self, name: str | None, flag: str = "") -> str | None:
        return None if name is None else self.column(name, flag)

    def read_as_missing(self, column: str, codes: Iterable[str]) -> list[str]:
        """From now on, as if `--na COL=VALUE` had been given. Returns the codes that are new."""
        new = [code for code in codes if code not in self.conventions.missing_codes(column)]
        if new:
            self._added_codes[column] = (*self._added_codes.get(column, ()), *new)
            self._surveys.pop(column, None)
        return new

    def where(self, keep: Callable[[Chunk], Mask], needs: Needs, last_rows: Mapping[int, int] | None = None) -> "Table":
        """A view of the rows that `keep` marks. Errors still name the original lines.

        `last_rows` may give each partition that has such rows, with the last of them. The rest is then not read.
        """
        view = copy.copy(self)
        view._filters, view._filter_needs = (*self._filters, keep), self._filter_needs + needs
        if last_rows is not None:
            view._last_rows = last_rows
        return view

    def _partitions_in_view(self) -> list[tuple[int, Partition]]:
        if self._last_rows is None:
            return self._partitions
        return [self._partitions[number] for number in sorted(self._last_rows)] or self._partitions[:1]

    def stash(self, columns: Iterable[str | None]) -> None:
        """Parse these columns of a text file now, so that the passes to come need not, if the disk has room."""
        new = [column for column in dict.fromkeys(columns) if column is not None and column not in self._stashed]
        if not new or not all(source.is_text for source in self.sources):
            return
        scratch = self.runtime.scratch
        if _MOST_STASHED_BYTES_A_CELL * len(new) * self.estimated_rows > shutil.disk_usage(scratch).free:
            return
        partitions = [partition for _, partition in self._partitions]
        paths = iter(list(self.runtime.map(partial(write_stash, new, scratch), partitions, "Reading")))
        # In place, as the views of a table share these.
        self.sources[:] = [
            replace(source, partitions=[Stashed(each, next(paths), new) for each in source.partitions])
            for source in self.sources
        ]
        self._partitions[:] = enumerate(each for source in self.sources for each in source.partitions)
        self._stashed.update(new)

    def with_sources(self, sources: Sequence[Source]) -> "Table":
        """The table cut down to these parts of its sources. What kind a column is, is decided afresh."""
        table = copy.copy(self)
        table._hold(sources)
        return table

    @property
    def conventions(self) -> Conventions:
        unsurveyed = Conventions(
            self.reading, self._file_mark, added_codes=dict(self._added_codes), doubted=frozenset(self._doubted)
        )
        marks = {column: survey.mark(unsurveyed) for column, survey in self._surveys.items()}
        return replace(unsurveyed, marks=marks, day_orders={c: survey.day_order for c, survey in self._surveys.items()})

    def _run(self, task: Callable[[Chunk], Any], needs: Needs, merge: Any, use: Callable[[_Pass[Any]], Total]) -> Total:
        needs += self._filter_needs
        asked = [column for column in dict.fromkeys(needs.numbers) if column is not None]
        while True:
            conventions = self.conventions
            # With --na, a cell must be seen as text before it is parsed.
            unparsed = [
                column for column in asked if conventions.missing_codes(column) or not conventions.may_be_plain(column)
            ]
            text = [column for column in dict.fromkeys((*needs.text, *unparsed)) if column is not None]
            numbers = [column for column in asked if column not in text]
            try:
                return use(_Pass(task, numbers, text, conventions, self._filters, merge, self._last_rows))
            except NeedsSurvey as need:
                self.survey([need.args[0], *(column for column in asked if self._stored_kind(column) is None)])
            except Doubt as doubt:
                column, warning = doubt.args
                self._doubted.add(column)
                self.runtime.warn(f"{self.name}: {warning}")

    def consume(
        self, task: Callable[[Chunk], Outcome], needs: Needs, use: Callable[[Iterator[Outcome]], Total], label: str = ""
    ) -> Total:
        """Hand the outcomes, in row order and as they come, to `use`, which is called again if the pass restarts."""

        def stream(work: _Pass[Outcome]) -> Total:
            by_partition = self.runtime.map(work, self._partitions_in_view(), label or "Reading")
            return use(each for outcomes in by_partition for each in outcomes)

        return self._run(task, needs, None, stream)

    def map(self, task: Callable[[Chunk], Outcome], needs: Needs, label: str = "") -> list[Outcome]:
        """One outcome a chunk, in row order. There is always at least one."""
        return self.consume(task, needs, list, label)

    def sum(
        self,
        task: Callable[[Chunk], Outcome],
        needs: Needs,
        label: str = "",
        merge: Callable[[Outcome, Outcome], Outcome] = add_up,
    ) -> Outcome:
        """The outcomes merged in row order, without holding them all."""

        def total(work: _Pass[Outcome]) -> Outcome:
            by_partition = self.runtime.map(work, self._partitions_in_view(), label or "Reading")
            return reduce(merge, (each for [each] in by_partition))

        return self._run(task, needs, merge, total)

    def keep(self, task: Callable[[Chunk], Any], needs: Needs, label: str = "") -> list[Any]:
        """For `Runtime.map`: a handle to each partition's list of outcomes, which stays with the workers."""

        def handles(work: _Pass[Any]) -> list[Any]:
            return self.runtime.keep(work, self._partitions_in_view(), label or "Reading")

        return self._run(task, needs, None, handles)

    def gather(self, task: Callable[[Chunk], Sequence[Array]], needs: Needs, label: str = "") -> list[Array]:
        """Whole columns in memory, for jobs that need all rows at once."""
        return [np.concatenate(parts) for parts in zip(*self.map(task, needs, label), strict=True)]

    def locate(self, position: int) -> str:
        """The file and line of one of `Chunk.positions`."""
        number, row = divmod(int(position), 1 << POSITION_BITS)
        return self._partitions[number][1].locate(row)

    def count(self) -> int:
        return self.sum(len, Needs()) if self.is_text or self._filters else self.estimated_rows

    def stored_type(self, column: str) -> pa.DataType:
        """The type that holds the column of every source."""
        kinds = dict.fromkeys(source.schema.field(column).type for source in self.sources)
        plain = [pa.schema([(column, kind.value_type if pa.types.is_dictionary(kind) else kind)]) for kind in kinds]
        if pa.uint64() in kinds and any(map(pa.types.is_signed_integer, kinds)):
            return pa.decimal128(20)  # No integer type holds both.
        try:
            return pa.unify_schemas(plain, promote_options="permissive").field(0).type
        except pa.ArrowException:
            return pa.string()

    def _stored_kind(self, column: str) -> Kind | None:
        kinds = {source.schema.field(column).type for source in self.sources}
        kind = stored_kind(kinds.pop() if len(kinds) == 1 else self.stored_type(column))
        return None if kind == "text" and self.reading.is_numeric(column) else kind

    def survey(self, columns: Iterable[str]) -> dict[str, Survey]:
        """What all the cells of these columns look like, whatever filter this view has. Each is surveyed once."""
        columns = list(dict.fromkeys(columns))
        if new := [column for column in columns if column not in self._surveys]:
            self.stash(new)
            self._surveys.update(self._surveyed(new, self._partitions))
        return {column: self._surveys[column] for column in columns}

    def _surveyed(self, columns: list[str], partitions: Sequence[tuple[int, Partition]]) -> dict[str, Survey]:
        work = _Pass(partial(survey_chunk, columns), [], columns, self.conventions, (), add_up)
        found = reduce(add_up, (each for [each] in self.runtime.map(work, partitions, "Checking columns")))
        return dict(zip(columns, found, strict=True))

    def survey_ends(self, columns: Iterable[str]) -> dict[str, Survey]:
        """The first and last partitions of those columns that are yet to be surveyed: a guess at the whole.

        Nothing for a short table, where it would save no time, nor for a view, whose passes cannot check it.
        """
        new = [column for column in columns if column not in self._surveys]
        if not new or self._filters or len(self._partitions) < _FEWEST_PARTITIONS_TO_GUESS:
            return {}
        try:
            return self._surveyed(new, [self._partitions[0], self._partitions[-1]])
        except InputError:
            return {}  # A pass over the whole will name the first bad row, and not one near the end.

    def assuming(self, surveys: Mapping[str, Survey]) -> "Table":
        """A copy that takes these for surveys of whole columns."""
        table = copy.copy(self)
        table._surveys = {**self._surveys, **surveys}
        return table

    def written(self, columns: Iterable[str]) -> dict[str, Survey]:
        """The surveys of those columns whose stored type does not settle their kind."""
        return self.survey(column for column in columns if self._stored_kind(column) is None)

    def kinds(self, columns: Iterable[str]) -> dict[str, Kind]:
        """A column of numbers with a few typos is a number, so that reading it names the first typo."""
        stored = {column: self._stored_kind(column) for column in columns}
        surveys = self.survey(column for column, kind in stored.items() if kind is None)
        return {column: kind or surveys[column].kind for column, kind in stored.items()}

    def event(self, column: str, event: str | None) -> str:
        """Which labels of a target mean default, as a key for `Chunk.events` and `events.is_event`."""
        labels = self.sum(
            partial(_few_labels, column),
            Needs(text=[column]),
            merge=lambda a, b: set(sorted(a | b)[: MAX_STATUSES + 1]),
        )
        found = find_event(labels, event, f"{self.name}: column {quoted(column)}")
        if found.note:
            self.runtime.note(found.note)
        if found.warning:
            self.runtime.warn(found.warning)
        return found.key

    def fingerprint(self) -> str:
        """SHA-256 of the file; for several, of their digests in order; for a frame, of its names and values.

        For a YAML source it is that of the data. Where only a part of the files is read, the digest covers the choice
        too, so that a holdout is not taken for the development sample beside it.
        """
        if self.files:
            return self.file_digests.with_choices(self.chosen_by)
        batches = (batch for _, partition in self._partitions for batch in partition.read((), self.columns))
        return frame_digest(self.runtime, pa.Table.from_batches(batches))


def _few_labels(column: str, chunk: Chunk) -> set[str]:
    return set(sorted(chunk.labels(column).values)[: MAX_STATUSES + 1])

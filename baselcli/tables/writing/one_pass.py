"""Writing a text file's columns with their types, while reading it only once.

A column's type rests on all of its cells, but must be known before the first is written. So it is guessed from the two
ends of the file, and every cell is scanned as it goes by. If the whole says anything else than the guess, what was
written is thrown away, and the file is scanned first and written after. The output is the same either way.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import pyarrow as pa

from baselcli.errors import InputError
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.column_types import ColumnScan, scan_chunk
from baselcli.tables.cells.conventions import Conventions
from baselcli.tables.cells.distinct import compacted
from baselcli.tables.execution.passes import add_up
from baselcli.tables.formats.partition import columns_by_name
from baselcli.tables.table import Table
from baselcli.tables.writing.carried_columns import CarriedColumns, columns_to_scan, parsed_type, wants_types
from baselcli.tables.writing.sink import OutputPart, Sink, Summary, write_parts

Written = tuple[Sequence[OutputPart], Summary]
Scans = dict[str, ColumnScan]


class _WrongGuess(Exception):
    """The two ends of the file do not speak for all of it."""


def write_carried(
    table: Table,
    sink: Sink,
    columns: Sequence[str],
    task: Callable[[CarriedColumns, Chunk], Written[Summary]],
    needs: Needs,
    *,
    label: str,
    normalise: bool = False,
) -> Summary:
    """Write the table through `task`, which gets the plan of `columns` and a chunk. Return the sum of its summaries."""
    if guess := table.guess_scans(columns_to_scan(table, sink, columns, normalise)):
        guessed_table = table.assuming(guess)
        carried = CarriedColumns.plan(guessed_table, sink, columns, normalise)
        checker = _GuessChecker(guess, table.conventions, wants_types(sink, normalise))
        work = partial(_scan_and_run, list(guess), carried, task)
        with suppress(_WrongGuess):
            return guessed_table.consume(work, needs + carried.needs, partial(checker.write, sink), label)
    carried = CarriedColumns.plan(table, sink, columns, normalise)
    return table.consume(partial(task, carried), needs + carried.needs, partial(write_parts, [sink]), label)


def _scan_and_run(
    columns: list[str], carried: CarriedColumns, task: Callable[[CarriedColumns, Chunk], Written[Summary]], chunk: Chunk
) -> tuple[Scans, Written[Summary]]:
    """Scan the guessed columns of a chunk, and run the task on it. Both share the dictionaries of repeated cells."""
    compact = {name: compacted(chunk.batch[name]) for name in columns}
    scans = scan_chunk(columns, replace(chunk, batch=pa.record_batch(compact)))
    cells = columns_by_name(chunk.batch) | {name: compact[name] for name in columns if name in carried.parsed}
    try:
        written = task(carried, replace(chunk, batch=pa.record_batch(cells)))
    except (InputError, pa.ArrowInvalid) as error:
        raise _WrongGuess from error  # If the guess is not the cause, the error comes again without it.
    return dict(zip(columns, scans, strict=True)), written


@dataclass(frozen=True)
class _GuessChecker:
    """Compares a guess with the scans of the chunks as they are written."""

    guess: Scans
    conventions: Conventions
    is_typed_output: bool

    def write(self, sink: Sink, outcomes: Iterator[tuple[Scans, Written[Summary]]]) -> Summary:
        """Write the outcomes, and raise _WrongGuess as soon as their scans contradict the guess."""
        return write_parts([sink], self._checked(outcomes))

    def _checked(self, outcomes: Iterator[tuple[Scans, Written[Summary]]]) -> Iterator[Written[Summary]]:
        guessed = self._decisions(self.guess)
        seen: Scans = {}
        for scans, written in outcomes:
            seen = add_up(seen, scans)
            if self._decisions(add_up(seen, self.guess)) != guessed:
                raise _WrongGuess
            yield written
        if self._decisions(seen) != guessed:
            raise _WrongGuess

    def _decisions(self, scans: Scans) -> list[tuple[object, ...]]:
        """Return all that reading and writing take from each scan: the mark, the order of dates, and the type."""
        decisions: list[tuple[object, ...]] = []
        for scan in scans.values():
            mark = scan.mark(self.conventions)
            decisions.append((mark, scan.day_order, parsed_type(scan, mark, self.is_typed_output)))
        return decisions

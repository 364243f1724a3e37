"""Writing a text file's columns with their types, while reading it only once.

A column's type rests on all of its cells, but must be known before the first is written. So it is guessed from the two
ends of the file, and every cell is surveyed as it goes by. If the whole says anything else than the guess, what was
written is thrown away, and the file is surveyed first and written after. The output is the same either way.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import pyarrow as pa

from baselcli.errors import InputError
from baselcli.tables.cells.chunk import Chunk, Needs
from baselcli.tables.cells.column_types import Survey, survey_chunk
from baselcli.tables.cells.conventions import Conventions
from baselcli.tables.cells.distinct import compacted
from baselcli.tables.table import Table, add_up
from baselcli.tables.writing.carried_columns import Carrier, parsed_type, surveyed_columns, wants_types
from baselcli.tables.writing.sink import Part, Sink, Summary, drain

Written = tuple[Sequence[Part], Summary]
Surveys = dict[str, Survey]


class _WrongGuess(Exception):
    pass


def write_carried(
    table: Table,
    sink: Sink,
    columns: Sequence[str],
    task: Callable[[Carrier, Chunk], Written[Summary]],
    needs: Needs,
    *,
    label: str,
    normalise: bool = False,
) -> Summary:
    """Stream the table through `task`, which is handed the carrier of `columns`; return the summed summaries."""
    if sample := table.survey_ends(surveyed_columns(table, sink, columns, normalise)):
        guessed = table.assuming(sample)
        carrier = Carrier.plan(guessed, sink, columns, normalise)
        check = _Check(sample, table.conventions, wants_types(sink, normalise))
        work = partial(_surveying, list(sample), carrier, task)
        with suppress(_WrongGuess):
            return guessed.consume(work, needs + carrier.needs, partial(_drain_checked, sink, check), label)
    carrier = Carrier.plan(table, sink, columns, normalise)
    return table.consume(partial(task, carrier), needs + carrier.needs, partial(drain, [sink]), label)


def _surveying(
    columns: list[str], carrier: Carrier, task: Callable[[Carrier, Chunk], Written[Summary]], chunk: Chunk
) -> tuple[Surveys, Written[Summary]]:
    compact = {name: compacted(chunk.batch[name]) for name in columns}
    surveys = survey_chunk(columns, replace(chunk, batch=pa.record_batch(compact)))
    stored = dict(zip(chunk.batch.schema.names, chunk.batch.columns, strict=True))
    cells = stored | {name: compact[name] for name in columns if name in carrier.parsed}
    try:
        return dict(zip(columns, surveys, strict=True)), task(carrier, replace(chunk, batch=pa.record_batch(cells)))
    except (InputError, pa.ArrowInvalid) as error:
        raise _WrongGuess from error  # If the guess is not the cause, the error comes again without it.


@dataclass(frozen=True)
class _Check:
    sample: Surveys
    conventions: Conventions
    has_types: bool

    def _decisions(self, surveys: Mapping[str, Survey]) -> list[tuple[object, ...]]:
        """All that reading and writing take from each survey."""
        marked = ((survey, survey.mark(self.conventions)) for survey in surveys.values())
        return [(mark, survey.day_order, parsed_type(survey, mark, self.has_types)) for survey, mark in marked]

    def __call__(self, outcomes: Iterator[tuple[Surveys, Written[Summary]]]) -> Iterator[Written[Summary]]:
        guess = self._decisions(self.sample)
        seen: Surveys = {}
        for surveys, written in outcomes:
            seen = add_up(seen, surveys)
            if self._decisions(add_up(seen, self.sample)) != guess:
                raise _WrongGuess
            yield written
        if self._decisions(seen) != guess:
            raise _WrongGuess


def _drain_checked(sink: Sink, check: _Check, outcomes: Iterator[tuple[Surveys, Written[Summary]]]) -> Summary:
    return drain([sink], check(outcomes))

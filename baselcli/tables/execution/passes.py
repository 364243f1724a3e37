"""One pass over a table: what a worker does with each partition, and how the outcomes are added up."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, Generic, TypeVar

from baselcli.formulas.arrays import Mask
from baselcli.tables.cells.chunk import Chunk
from baselcli.tables.cells.conventions import Conventions
from baselcli.tables.formats.partition import Partition

Outcome = TypeVar("Outcome")
RowFilter = Callable[[Chunk], Mask]
NumberedPartition = tuple[int, Partition]
"""A partition comes with its number in the table, on which the positions of its rows depend."""


def add_up(first: Any, second: Any) -> Any:
    """Return `first + second`, entry by entry through tuples, lists and dicts.

    A key that only one dict has keeps its value. Sets are united, and None stays None.
    """
    if isinstance(first, dict):
        return first | {key: add_up(first[key], value) if key in first else value for key, value in second.items()}
    if isinstance(first, tuple | list):
        items = [add_up(left, right) for left, right in zip(first, second, strict=True)]
        is_named_tuple = hasattr(first, "_fields")
        return type(first)(*items) if is_named_tuple else type(first)(items)
    if isinstance(first, set):
        return first | second
    return None if first is None else first + second


@dataclass(frozen=True)
class PartitionPass(Generic[Outcome]):
    """The work on one partition: read its chunks, filter their rows, and run the task on each chunk."""

    task: Callable[[Chunk], Outcome]
    numbers: list[str]
    """The reader may parse these columns as numbers."""
    text: list[str]
    """These columns are read as they are stored."""
    conventions: Conventions
    filters: tuple[RowFilter, ...] = ()
    merge: Callable[[Outcome, Outcome], Outcome] | None = None
    """With a merge, a partition gives one outcome. Without one, it gives an outcome for each chunk."""
    last_rows: Mapping[int, int] | None = None
    """If this is given, a partition is read only as far as the row that stands here under its number."""

    def __call__(self, item: NumberedPartition) -> list[Outcome]:
        outcomes = self._outcomes(*item)
        return [reduce(self.merge, outcomes)] if self.merge else list(outcomes)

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

"""Scanning whole columns of a table, to learn their kinds, decimal marks and order of day and month."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce

from baselcli.errors import InputError
from baselcli.tables.cells.column_types import ColumnKind, ColumnScan, scan_chunk, stored_kind
from baselcli.tables.cells.conventions import Conventions
from baselcli.tables.execution.passes import NumberedPartition, PartitionPass, add_up
from baselcli.tables.reading import Reading
from baselcli.tables.storage import TableStorage

_MIN_PARTITIONS_TO_GUESS = 6


class ColumnScanner:
    """What is known of how a table's columns are written. Each column is scanned once, and only when it must be.

    A scan covers all the rows of the storage, so a table shares its scanner with its filtered views.
    """

    def __init__(self, storage: TableStorage, reading: Reading) -> None:
        self._storage = storage
        self._reading = reading
        self._scans: dict[str, ColumnScan] = {}
        self._added_codes: dict[str, tuple[str, ...]] = {}
        self._warned_columns: set[str] = set()

    def for_storage(self, storage: TableStorage) -> "ColumnScanner":
        """Return a scanner of other rows. It shares the added missing-value codes and the warnings, but no scan."""
        scanner = copy.copy(self)
        scanner._storage = storage
        scanner._scans = {}
        return scanner

    def assuming(self, scans: Mapping[str, ColumnScan]) -> "ColumnScanner":
        """Return a copy that takes these guesses for scans of whole columns."""
        scanner = copy.copy(self)
        scanner._scans = {**self._scans, **scans}
        return scanner

    @property
    def conventions(self) -> Conventions:
        """The rules by which cells are read, given the scans so far."""
        unscanned = Conventions(
            self._reading,
            self._storage.decimal_mark,
            added_codes=dict(self._added_codes),
            warned_columns=frozenset(self._warned_columns),
        )
        return replace(
            unscanned,
            marks={column: scan.mark(unscanned) for column, scan in self._scans.items()},
            day_orders={column: scan.day_order for column, scan in self._scans.items()},
        )

    def add_missing_codes(self, column: str, codes: Iterable[str]) -> list[str]:
        """Read these codes as missing in this column, and return those that were not so read before."""
        new_codes = [code for code in codes if code not in self.conventions.missing_codes(column)]
        if new_codes:
            self._added_codes[column] = (*self._added_codes.get(column, ()), *new_codes)
            self._scans.pop(column, None)
        return new_codes

    def mark_as_warned(self, column: str) -> None:
        """Record that the user has had this column's warning, so that no task stops for it again."""
        self._warned_columns.add(column)

    def scan(self, columns: Iterable[str]) -> dict[str, ColumnScan]:
        """Return what all the cells of each of these columns look like."""
        columns = list(dict.fromkeys(columns))
        if unscanned := self._unscanned(columns):
            self._storage.cache_columns(unscanned)
            self._scans.update(self._scan_partitions(unscanned, self._storage.partitions))
        return {column: self._scans[column] for column in columns}

    def guess(self, columns: Iterable[str]) -> dict[str, ColumnScan]:
        """Scan only the first and last partitions of those columns that have no scan yet.

        The result is empty for a short table, where a guess would save no time.
        """
        unscanned = self._unscanned(columns)
        partitions = self._storage.partitions
        if not unscanned or len(partitions) < _MIN_PARTITIONS_TO_GUESS:
            return {}
        try:
            return self._scan_partitions(unscanned, [partitions[0], partitions[-1]])
        except InputError:
            return {}  # A pass over the whole table will name the first bad row, and not one near the end.

    def untyped(self, columns: Iterable[str]) -> list[str]:
        """Return those columns whose stored type does not settle their kind."""
        return [column for column in columns if self._stored_kind(column) is None]

    def kinds(self, columns: Iterable[str]) -> dict[str, ColumnKind]:
        """Return each column's kind, from its stored type if that settles it, and otherwise from a scan."""
        stored_kinds = {column: self._stored_kind(column) for column in columns}
        scans = self.scan(column for column, kind in stored_kinds.items() if kind is None)
        return {column: kind or scans[column].kind for column, kind in stored_kinds.items()}

    def _stored_kind(self, column: str) -> ColumnKind | None:
        types = self._storage.source_types(column)
        kind = stored_kind(types[0] if len(types) == 1 else self._storage.stored_type(column))
        if kind == "text" and self._reading.is_numeric(column):
            return None
        return kind

    def _unscanned(self, columns: Iterable[str]) -> list[str]:
        return [column for column in columns if column not in self._scans]

    def _scan_partitions(self, columns: list[str], partitions: Sequence[NumberedPartition]) -> dict[str, ColumnScan]:
        work = PartitionPass(partial(scan_chunk, columns), [], columns, self.conventions, merge=add_up)
        by_partition = self._storage.runtime.map(work, partitions, "Checking columns")
        scans = reduce(add_up, (outcome for [outcome] in by_partition))
        return dict(zip(columns, scans, strict=True))

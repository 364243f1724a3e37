"""Reading what is needed of each row of a history, and sending it to the bucket of its account or its obligor."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array, Integers
from baselcli.formulas.numerics.hashing import mix
from baselcli.history.definition import DefaultDefinition, DefaultSignal
from baselcli.history.unused_columns import UnusedDefaultColumn
from baselcli.tables import Chunk, KeyedRows, Needs, RowValues, hash_text


@dataclass(frozen=True)
class SnapshotRouter:
    """Turns a chunk of the history into the narrow rows that `Accounts` reads."""

    id_column: str
    date_column: str
    definition: DefaultDefinition
    has_integer_ids: bool
    bucket_count: int
    further_columns: Mapping[str, str]
    """The table's name for each further column of numbers or dates, under the name by which the job asks for it."""
    further_dates: Collection[str] = ()
    """The job's names for those further columns that hold dates."""
    obligor_signals: RowValues | None = None
    """The signal of each row whose obligor is in default. If it is given, a row's own arrears are no cause."""
    unused_columns: tuple[UnusedDefaultColumn, ...] = ()
    """The columns that are read only to see whether they show defaults which the definition misses."""

    @property
    def needs(self) -> Needs:
        numbers = [column for name, column in self.further_columns.items() if name not in self.further_dates]
        dates = [column for name, column in self.further_columns.items() if name in self.further_dates]
        unused = [unused.column for unused in self.unused_columns]
        return self.definition.needs + Needs(numbers, [self.id_column, self.date_column, *dates, *unused])

    def by_account(self, chunk: Chunk) -> KeyedRows:
        """Return the chunk's rows with their accounts as keys."""
        if self.has_integer_ids and not chunk.raw(self.id_column).null_count:
            ids = chunk.raw(self.id_column).cast(pa.int64())
            return KeyedRows(ids, np.arange(len(chunk)), pa.record_batch(self._columns(chunk)))
        return KeyedRows(*chunk.required_keys(self.id_column), pa.record_batch(self._columns(chunk)))

    def by_obligor(self, obligor_column: str, chunk: Chunk) -> tuple[pa.RecordBatch, Integers]:
        """Return the chunk's rows and their obligors' buckets. An account has another `id` under each obligor."""
        obligors = hash_text(chunk.required_identifiers(obligor_column))
        accounts = hash_text(chunk.required_identifiers(self.id_column))
        columns = {"id": mix(obligors) ^ accounts, "obligor": obligors, **self._columns(chunk)}
        return pa.record_batch(columns), obligors % np.uint64(self.bucket_count)

    def _columns(self, chunk: Chunk) -> dict[str, Array]:
        signals, days_past_due = self.definition.read(chunk)
        if self.obligor_signals:
            signals[signals == DefaultSignal.LATE] = DefaultSignal.CLEAR
            obligor_in_default, (obligor_signals,) = self.obligor_signals.read(chunk, 1)
            signals[obligor_in_default] = obligor_signals[obligor_in_default]
        return {
            "day": chunk.required_days(self.date_column),
            "signal": signals,
            "arrears": days_past_due.astype(np.float32),
            "position": chunk.positions,
            **{name: self._further_column(chunk, name) for name in self.further_columns},
            **{unused.key: unused.shows_default(chunk) for unused in self.unused_columns},
        }

    def _further_column(self, chunk: Chunk, name: str) -> Array:
        """Return a column of numbers as it is, and a column of dates as months since 1970. A blank is NaN."""
        column = self.further_columns[name]
        if name not in self.further_dates:
            return chunk.numbers(column)
        months = chunk.dates(column).astype("datetime64[M]")
        return np.where(np.isnat(months), np.nan, months.view(np.int64))

"""What shows only when a loan's rows are read together: which columns change over its life, and rows that cannot be.

On a large table this looks at every row of a sample of the loans, as such faults come from how the rows were made.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from baselcli.errors import InputError
from baselcli.fit.lifetime.spec import FitHazardSpec
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.formulas.numerics.hashing import mix
from baselcli.sample import Exit, read_exits
from baselcli.tables import Chunk, Needs, Table, hash_text

_SAMPLE_ROWS = 400_000
_MIN_CHANGING_SHARE = 0.05
"""A column changes over time if it does so for more than this share of the loans. Corrections stay below it."""


@dataclass(frozen=True)
class LoanHistories:
    """The rows of some loans, sorted by loan and then by age."""

    loans: Array
    """A hash of each row's loan."""
    ages: Floats
    events: Array
    positions: Array
    """Each row's place in the table."""
    columns: dict[str, Floats]
    """The values of the model's columns. A category is given as a hash."""

    @classmethod
    def read(cls, table: Table, spec: FitHazardSpec, numbers: Sequence[str], levels: Sequence[str]) -> "LoanHistories":
        """Read all the rows of a sample of the loans, with these numeric and categorical columns."""
        step = max(1, table.estimated_rows // _SAMPLE_ROWS)
        needs = Needs([spec.age, spec.event, *numbers], [spec.id, *levels])
        arrays = table.gather(partial(_read_sampled_loans, spec, step, numbers, levels), needs, "Checking loans")
        unsorted_loans, unsorted_ages, *_ = arrays
        order = np.lexsort((unsorted_ages, unsorted_loans))
        loans, ages, events, positions, *columns = (array[order] for array in arrays)
        return cls(loans, ages, events, positions, dict(zip([*numbers, *levels], columns, strict=True)))

    @cached_property
    def _continues(self) -> Mask:
        """Whether each row but the last is followed by a row of the same loan."""
        return self.loans[1:] == self.loans[:-1]

    def check(self, table: Table, spec: FitHazardSpec) -> None:
        """Refuse a repeated period, and a row that directly follows its loan's ending. Warn if no loan has two rows."""
        age_steps = np.diff(self.ages)
        if places := self._first_pair(table, age_steps == 0):
            earlier, later = places
            raise InputError(
                f"{later} has the same {spec.id} and {spec.age} as {earlier}. Keep one row a loan and period. "
                "`prep lifetime` builds such rows."
            )
        if places := self._first_pair(table, (age_steps == 1) & (self.events[:-1] != Exit.OPEN)):
            earlier, later = places
            raise InputError(
                f"{later} goes on from the loan's ending at {earlier}. No row may follow one. "
                "`prep lifetime` builds such rows."
            )
        if len(self.loans) > 1 and not self._continues.any():
            table.runtime.notices.warn(
                "one_row_per_loan",
                f"No {spec.id} has more than one row, but each row is taken as one period at risk. If these are "
                "spells, build loan-month rows with `prep lifetime`.",
            )

    def _first_pair(self, table: Table, is_marked: Mask) -> tuple[str, str] | None:
        """Return the file and line of the table's first marked row that its loan continues, and of the loan's next."""
        rows = np.flatnonzero(self._continues & is_marked)
        if not len(rows):
            return None
        row = rows[np.argmin(self.positions[rows])]
        return table.locate(self.positions[row]), table.locate(self.positions[row + 1])

    def changing_columns(self) -> list[str]:
        """Return the time-varying columns, which change during the life of many loans."""
        min_loans = _MIN_CHANGING_SHARE * self._count_loans(self._continues)
        return [
            name
            for name, values in self.columns.items()
            if self._count_loans(self._continues & (np.abs(np.diff(values)) > 0)) > min_loans
        ]

    def _count_loans(self, is_marked: Mask) -> int:
        """Return the number of loans that have a marked pair of neighbouring rows."""
        return len(np.unique(self.loans[1:][is_marked]))


def _read_sampled_loans(
    spec: FitHazardSpec, step: int, numbers: Sequence[str], levels: Sequence[str], chunk: Chunk
) -> list[Array]:
    """Return the arrays of `LoanHistories`, in its order, for one loan in every `step`."""
    loans = hash_text(chunk.required_identifiers(spec.id))
    is_sampled = mix(loans) % np.uint64(step) == 0
    chunk = chunk.filter(is_sampled)
    keys = [loans[is_sampled], chunk.numbers(spec.age), read_exits(chunk, spec.event), chunk.positions]
    return [*keys, *map(chunk.numbers, numbers), *(_hashed_levels(chunk, column) for column in levels)]


def _hashed_levels(chunk: Chunk, column: str) -> Floats:
    labels = chunk.identifiers(column)
    return np.where(np.asarray(labels.is_null()), np.nan, hash_text(labels.fill_null("")))

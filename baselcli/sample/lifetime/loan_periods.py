"""What shows only when a loan's rows are read together: the length of a period, and rows that cannot be.

On a large table this looks at every row of a sample of the loans, as such faults come from how the rows were made.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.formulas.numerics.hashing import mix
from baselcli.sample.lifetime.exits import Exit, read_exits
from baselcli.tables import (
    MONTHS_IN,
    Chunk,
    Frequency,
    Needs,
    ParsedDate,
    Table,
    frequency_of,
    hash_text,
    months_of,
    name_key,
)

_SAMPLE_ROWS = 400_000
_MIN_CHANGING_SHARE = 0.05
"""A column changes over time if it does so for more than this share of the loans. Corrections stay below it."""
_MIN_REGULAR_SHARE = 0.9
"""Dates give the length of a period if they move in step with the age in this share of the pairs of rows."""
_DATE_WORDS = {"period", "date", "dt", "month", "quarter", "qtr", "year", "yyyymm", "time", "snapshot", "asof", "of"}
_FREQUENCIES: dict[float, Frequency] = {1: "month", 3: "quarter", 12: "year"}


@dataclass(frozen=True)
class LoanPeriodKeys:
    """The columns that say which loan and period a row is about, and how that period ended."""

    id: str
    age: str
    event: str


@dataclass(frozen=True)
class PeriodLength:
    """The length of a row's period, and the column of dates that shows it."""

    frequency: Frequency
    column: str

    def describe(self, table: Table) -> str:
        return f"By column {quoted(self.column)}, a period of {table.name} is a {self.frequency}"


def check_loan_periods(table: Table, keys: LoanPeriodKeys, date: str | None = None) -> PeriodLength | None:
    """Refuse rows that cannot be, and return the length of a period if the table's dates show it.

    `date` is the column of dates, if the user named one. Other such columns are found by their names.
    """
    named_like_dates = [column for column in table.columns if _DATE_WORDS.intersection(name_key(column))]
    candidates = dict.fromkeys(filter(None, (date, *named_like_dates)))
    dates = [column for column in candidates if column not in (keys.id, keys.age, keys.event)]
    histories = LoanHistories.read(table, keys, dates=dates)
    histories.check(table, keys)
    return histories.period_length(table) if histories.has_pairs else spacing_of_periods(table)


def spacing_of_periods(table: Table) -> PeriodLength | None:
    """Return the spacing of the dates in the column `period`, for a table in which no loan can be followed."""
    column = table.find("period")
    if not column:
        return None
    try:
        dates = list(table.sum(partial(_distinct_dates, column), Needs(text=[column]), "Reading periods"))
    except InputError:
        return None  # The periods are only numbered.
    shows_spacing = len(dates) > 1 or any(MONTHS_IN[date.grain] > 1 for date in dates)
    return PeriodLength(frequency_of(dates), column) if shows_spacing else None


def _distinct_dates(column: str, chunk: Chunk) -> set[ParsedDate]:
    return set(chunk.parsed_dates(column)[1])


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
    """The values of further columns. A category is given as a hash, and a date as the number of its month."""

    @classmethod
    def read(
        cls,
        table: Table,
        keys: LoanPeriodKeys,
        numbers: Sequence[str] = (),
        levels: Sequence[str] = (),
        dates: Sequence[str] = (),
    ) -> "LoanHistories":
        """Read all the rows of a sample of the loans, with these further columns."""
        step = max(1, table.estimated_rows // _SAMPLE_ROWS)
        needs = Needs([keys.age, keys.event, *numbers], [keys.id, *levels, *dates])
        task = partial(_read_sampled_loans, keys, step, numbers, levels, dates)
        arrays = table.gather(task, needs, "Checking loans")
        unsorted_loans, unsorted_ages, *_ = arrays
        order = np.lexsort((unsorted_ages, unsorted_loans))
        loans, ages, events, positions, *columns = (array[order] for array in arrays)
        return cls(loans, ages, events, positions, dict(zip([*numbers, *levels, *dates], columns, strict=True)))

    @cached_property
    def _continues(self) -> Mask:
        """Whether each row but the last is followed by a row of the same loan."""
        return self.loans[1:] == self.loans[:-1]

    @property
    def has_pairs(self) -> bool:
        """Whether any loan has more than one row."""
        return bool(self._continues.any())

    def check(self, table: Table, keys: LoanPeriodKeys) -> None:
        """Refuse a repeated period, and a row that directly follows its loan's ending.

        Warn if the rows seem to be longer than one period each.
        """
        age_steps = np.diff(self.ages)
        if places := self._first_pair(table, age_steps == 0):
            earlier, later = places
            raise InputError(
                f"{later} has the same {keys.id} and {keys.age} as {earlier}. Keep one row a loan and period. "
                "`prep lifetime` builds such rows."
            )
        if places := self._first_pair(table, (age_steps == 1) & (self.events[:-1] != Exit.OPEN)):
            earlier, later = places
            raise InputError(
                f"{later} goes on from the loan's ending at {earlier}. No row may follow one. "
                "`prep lifetime` builds such rows."
            )
        if len(self.loans) > 1 and not self.has_pairs:
            table.runtime.notices.warn(
                "one_row_per_loan",
                f"No {keys.id} has more than one row, but each row is taken as one period at risk. If these are "
                "spells, build loan-month rows with `prep lifetime`.",
            )
        usual_step = _usual_value(age_steps[self._continues])
        if usual_step and usual_step > 1:
            table.runtime.notices.warn(
                "ages_skip_periods",
                f"{keys.age} rises by {usual_step:g} from one row of a loan to the next, but each row is taken as one "
                f"period at risk. If a row covers all {usual_step:g}, the PD is about {usual_step:g} times too high. "
                "Count the age in rows, with `prep convert --derive`.",
            )

    def _first_pair(self, table: Table, is_marked: Mask) -> tuple[str, str] | None:
        """Return the file and line of the table's first marked row that its loan continues, and of the loan's next."""
        rows = np.flatnonzero(self._continues & is_marked)
        if not len(rows):
            return None
        row = rows[np.argmin(self.positions[rows])]
        return table.locate(self.positions[row]), table.locate(self.positions[row + 1])

    def period_length(self, table: Table) -> PeriodLength | None:
        """Return the time that passes as the age rises by 1, by the first column of dates that keeps step with it.

        Dates are compared within each loan, because the years of different loans may start in different months.
        """
        age_steps = np.diff(self.ages)[self._continues]
        for column, months in self.columns.items():
            length = _usual_value(np.diff(months)[self._continues] / age_steps)
            if length in _FREQUENCIES:
                return PeriodLength(_FREQUENCIES[length], column)
            if length and length > 1:
                raise InputError(
                    f"By column {quoted(column)}, a period of {table.name} is {counted(length, 'month')}, but that of "
                    "a lifetime model is a month, a quarter or a year. Build such rows with `prep lifetime`."
                )
        return None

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


def _usual_value(values: Floats) -> float | None:
    """Return the value that nearly all of these have, leaving aside the missing ones, or None if there is none."""
    values = values[~np.isnan(values)]
    if not len(values):
        return None
    median = float(np.median(values))
    return median if np.mean(values == median) >= _MIN_REGULAR_SHARE else None


def _read_sampled_loans(
    keys: LoanPeriodKeys, step: int, numbers: Sequence[str], levels: Sequence[str], dates: Sequence[str], chunk: Chunk
) -> list[Array]:
    """Return the arrays of `LoanHistories`, in its order, for one loan in every `step`."""
    identifiers = chunk.identifiers(keys.id)
    loans = hash_text(identifiers.fill_null(""))
    is_sampled = (mix(loans) % np.uint64(step) == 0) & np.asarray(identifiers.is_valid())
    chunk = chunk.filter(is_sampled)
    return [
        loans[is_sampled],
        chunk.numbers(keys.age),
        read_exits(chunk, keys.event),
        chunk.positions,
        *map(chunk.numbers, numbers),
        *(_hashed_levels(chunk, column) for column in levels),
        *(_months(chunk, column) for column in dates),
    ]


def _hashed_levels(chunk: Chunk, column: str) -> Floats:
    labels = chunk.identifiers(column)
    return np.where(np.asarray(labels.is_null()), np.nan, hash_text(labels.fill_null("")))


def _months(chunk: Chunk, column: str) -> Floats:
    """Return the number of each row's month. It is NaN where a date is missing, or if the column holds no dates."""
    months = np.full(len(chunk), np.nan)
    try:
        dates = chunk.dates(column)
    except InputError:
        return months
    is_dated = ~np.isnat(dates)
    months[is_dated] = months_of(dates[is_dated])
    return months

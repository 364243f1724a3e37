"""The reporting date of a book of loans, after which a scenario's paths begin."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from baselcli.book import reporting_dates
from baselcli.errors import quoted
from baselcli.tables import (
    MONTHS_IN,
    Frequency,
    Table,
    first_days,
    last_day,
    month_of,
    parse_date_option,
)


@dataclass(frozen=True)
class ReportingDate:
    """The day on which the loans stand as the book has them."""

    day: np.datetime64

    @classmethod
    def of_option(cls, as_of: str) -> Self:
        return cls(last_day(parse_date_option(as_of, "--as-of")))

    @classmethod
    def before(cls, period: int, frequency: Frequency) -> Self:
        """Return the last day before a period."""
        return cls(first_days(np.array([period * MONTHS_IN[frequency]]))[0] - 1)

    @property
    def month(self) -> int:
        return month_of(self.day.astype(object))

    def next_period(self, frequency: Frequency) -> int:
        """Return the first whole period after this date."""
        return self.month // MONTHS_IN[frequency] + 1

    def months_to_next_period(self, frequency: Frequency) -> int:
        """Return the number of whole months between this date and the start of `next_period`."""
        return self.next_period(frequency) * MONTHS_IN[frequency] - self.month - 1

    def __str__(self) -> str:
        return str(self.day)


@dataclass(frozen=True)
class BookDates:
    """The first and the last date in the column of a book that is named as its reporting date."""

    column: str
    first: ReportingDate
    last: ReportingDate

    @classmethod
    def of(cls, book: Table) -> Self | None:
        """Return the dates, or None if the book has no such column. A period, such as 2024Q4, is its last day."""
        found = reporting_dates(book)
        if found is None:
            return None
        column, first, last = found
        return cls(column, ReportingDate(first), ReportingDate(last))

    @property
    def only(self) -> ReportingDate | None:
        """The book's one reporting date, or None if its dates lie in several months."""
        return self.last if self.first.month == self.last.month else None

    def __str__(self) -> str:
        dates = self.only or f"dates from {self.first} to {self.last}"
        return f"column {quoted(self.column)} has {dates}"

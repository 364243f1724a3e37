"""The rules by which a table's cells are read, and the exceptions with which a task asks for its pass to restart."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from baselcli.notices import Notice
from baselcli.tables.reading import MISSING_WORDS, Reading

# A scan gives one of these in place of a decimal mark. AMBIGUOUS may also stand for the order of day and month.
AMBIGUOUS = "ambiguous"
MIXED_PERCENT = "mixed percent"
TRUE_OR_FALSE = "true or false"


class NeedsColumnScan(Exception):
    """A column is not written as programs write it, so all of it must be scanned before any of it is read."""

    def __init__(self, column: str) -> None:
        super().__init__(column)
        self.column = column


class ColumnWarning(Exception):
    """A column deserves a warning. A worker cannot reach the log, so the table logs it and starts the pass again."""

    def __init__(self, column: str, notice: Notice) -> None:
        super().__init__(column, notice)
        self.column = column
        self.notice = notice


@dataclass(frozen=True)
class Conventions:
    """The reading flags, together with what scans of whole columns have found. Every chunk carries these."""

    reading: Reading
    file_decimal_mark: str | None
    """The file as a whole suggests this mark, for a column whose own cells do not tell."""
    marks: Mapping[str, str] = field(default_factory=dict)
    """Each scanned column has a decimal mark, or else AMBIGUOUS, MIXED_PERCENT or TRUE_OR_FALSE."""
    day_orders: Mapping[str, str] = field(default_factory=dict)
    """Each scanned column has the order `dmy` or `mdy`, or else AMBIGUOUS."""
    added_codes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """A job has added these missing-value codes to those of --na."""
    warned_columns: frozenset[str] = frozenset()
    """These columns have had their ColumnWarning."""

    def missing_codes(self, column: str) -> tuple[str, ...]:
        """Return the values that the user or a job has declared to be missing in this column."""
        return self.reading.missing_codes(column) + self.added_codes.get(column, ())

    def missing_words(self, column: str) -> tuple[str, ...]:
        """Return every text that is missing in this column.

        A cell may itself hold `=`, so each COL=VALUE counts as a whole value too.
        """
        return MISSING_WORDS + self.missing_codes(column) + tuple(self.reading.codes_by_column())

    def may_be_plain(self, column: str) -> bool:
        """Say whether the column may hold numbers as programs write them, with a point as the decimal mark."""
        return self.marks.get(column, self.reading.decimal or self.file_decimal_mark) == "."

    def must_read_as_text(self, column: str) -> bool:
        """Say whether a file's reader must leave these numbers unparsed. With --na, a cell is first seen as text."""
        return bool(self.missing_codes(column)) or not self.may_be_plain(column)

    def date_format(self, column: str) -> str | None:
        """Return --date-format or, without it, the order of day and month that the column's scan found."""
        return self.reading.date_format or self.day_orders.get(column)

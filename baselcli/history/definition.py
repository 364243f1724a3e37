"""What counts as a default: the options that define it, and what one row says by itself."""

import re
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, Self

import numpy as np
import pyarrow.compute as pc
from pydantic import model_validator

from baselcli.book import arrears_in_days, limit_in_days
from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.specs import Names, Share, Spec, Text, Topic, option
from baselcli.tables import (
    MISSING_LEVEL,
    MISSING_WORDS,
    Chunk,
    Condition,
    Needs,
    Segments,
    Table,
    WrittenNumbers,
    level_key,
    to_labels,
)

DEFINITION_OF_DEFAULT = Topic("Definition of default")
_DEFAULT_STATUS = re.compile(
    r"(in)?(foreclos(ure|ed)|bankrupt(cy)?|charged?off|chgoff|writ(e|ten)off|repo|repossess(ion|ed)|restructur(e|ed|ing)|default(ed)?)"
)


class HistorySpec(Spec):
    id: Text = option(..., "Column of the account.", "COL")
    date: Text = option(..., "Column of the snapshot's date or month.", "COL")
    balance: Text = option("balance", "Column of the outstanding balance, where one is needed.", "COL")
    allow_gaps: bool = option(False, "Accept months that are missing, for some accounts or for all.")
    dpd: Text | None = DEFINITION_OF_DEFAULT.option(
        None, "Column of arrears: days past due, or months with --dpd-unit.", "COL"
    )
    dpd_unit: Literal["days", "months"] | None = DEFINITION_OF_DEFAULT.option(
        None, "What --dpd counts. A month is 30 days. Default: days."
    )
    dpd_limit: float = DEFINITION_OF_DEFAULT.option(
        90,
        "Days past due from which an account is in default. With --dpd-unit months, a number below 30 is months.",
        "DAYS",
        gt=0,
    )
    status: Text | None = DEFINITION_OF_DEFAULT.option(
        None, "Column in which foreclosure, bankruptcy, charge-off, repossession or restructuring is a default.", "COL"
    )
    default_status: Names = DEFINITION_OF_DEFAULT.option(
        (), "Your own codes for default: values of --status, or text such as RA in --dpd.", "A,B"
    )
    default_when: Text | None = DEFINITION_OF_DEFAULT.option(
        None, "An SQL condition that defines default instead.", "SQL"
    )
    default_on_exit: float | None = DEFINITION_OF_DEFAULT.option(
        None, "An account that leaves the file this many days past due, or more, defaults as it leaves.", "DAYS", gt=0
    )
    probation: int = DEFINITION_OF_DEFAULT.option(
        0, "Months for which an account stays in default after the cause has ended.", "MONTHS", ge=0, le=1200
    )
    obligor: Text | None = DEFINITION_OF_DEFAULT.option(
        None, "Column of the borrower, whose accounts all default together.", "COL"
    )
    past_due: Text | None = DEFINITION_OF_DEFAULT.option(
        None, "Column of the amount in arrears, which then counts only while above both thresholds.", "COL"
    )
    min_past_due: float = DEFINITION_OF_DEFAULT.option(100, "The threshold as an amount.", "X", ge=0)
    min_past_due_share: Share = DEFINITION_OF_DEFAULT.option(0.01, "The threshold as a share of the balance.", "X")

    @model_validator(mode="after")
    def _check_definition(self) -> Self:
        if not (self.dpd or self.status or self.default_when):
            raise ValueError("Define default with --dpd COL (and --status COL), or with --default-when SQL")
        if self.default_when and self.status:
            raise ValueError("--default-when replaces --status; put the statuses into the condition")
        if self.default_when and self.past_due:
            raise ValueError("--default-when replaces --past-due; put the thresholds into the condition")
        if not self.status and self.default_status != self.arrears_codes:
            raise ValueError("--default-status needs --status COL, unless it names text in --dpd")
        if not self.dpd and (self.dpd_unit or self.default_on_exit or self.past_due):
            raise ValueError("--dpd-unit, --default-on-exit and --past-due need --dpd COL")
        if not self.past_due and self.model_fields_set & {"min_past_due", "min_past_due_share"}:
            raise ValueError("--min-past-due and --min-past-due-share need --past-due COL, the amount in arrears")
        return self

    @property
    def arrears_codes(self) -> tuple[str, ...]:
        """The codes for default that may stand in the column of arrears. A number there is always arrears."""
        if not self.dpd or self.default_when:
            return ()
        return tuple(code for code in self.default_status if not re.fullmatch(r"[-+]?[0-9.]+", code))

    @property
    def dpd_limit_in_days(self) -> float:
        return limit_in_days(self.dpd_limit, self.dpd_unit)

    @property
    def exit_limit_in_days(self) -> float | None:
        return limit_in_days(self.default_on_exit, self.dpd_unit) if self.default_on_exit else None


class DefaultSignal(IntEnum):
    """What one row says about default."""

    CLEAR = 0
    """The row gives no cause of default."""
    BLANK = 1
    """A value is missing, which is taken as not in default."""
    UNKNOWN = 2
    """The arrears are a code that `--na` names, so the account stays as it was."""
    LATE = 3
    """The arrears have reached the limit."""
    EVENT = 4
    """A status, a code or the SQL condition says that the account is in default."""
    PROBATION = 5
    """The account's obligor is on probation."""


@dataclass(frozen=True)
class DefaultDefinition:
    """The definition of default, tied to the columns of one table."""

    spec: HistorySpec
    dpd_column: str | None
    unknown_codes: tuple[str, ...]
    """The codes in the column of arrears that `--na` declares to be unknown."""
    statuses: Segments
    is_default_status: list[bool]
    """For each of the statuses' names, whether it means default."""
    condition: Condition | None

    @classmethod
    def of(cls, table: Table, spec: HistorySpec) -> "DefaultDefinition":
        """Find the columns that define default, and tell the user which statuses are taken as default."""
        dpd_column = table.optional_column(spec.dpd, "--dpd")
        unknown_codes: tuple[str, ...] = ()
        if dpd_column:
            unknown_codes = table.conventions.missing_codes(dpd_column)
            # The codes for default are not numbers. `read` finds them in the cells as they are stored.
            spellings = [spelling for code in spec.arrears_codes for spelling in (code, code.upper(), code.lower())]
            table.read_as_missing(dpd_column, spellings)

        statuses = Segments.of(table, spec.status, "--status")
        is_default_status = [_means_default(status, spec) for status in statuses.names]
        if statuses.column and (statuses.column != dpd_column or not spec.arrears_codes):
            _report_statuses(table, dict(zip(statuses.names, is_default_status, strict=True)))

        condition = Condition.on(table, spec.default_when, "--default-when") if spec.default_when else None
        return cls(spec, dpd_column, unknown_codes, statuses, is_default_status, condition)

    @property
    def has_own_status(self) -> bool:
        """Whether one of the statuses is among the user's own codes for default."""
        own_codes = set(map(level_key, self.spec.default_status))
        return bool(self.statuses.column) and not own_codes.isdisjoint(map(level_key, self.statuses.names))

    @property
    def needs(self) -> Needs:
        condition_needs = self.condition.needs if self.condition else Needs()
        return Needs([self.dpd_column]) + self.statuses.needs + condition_needs

    def read(self, chunk: Chunk) -> tuple[Array, Floats]:
        """Return each row's `DefaultSignal` and days past due.

        The days are NaN where they are unknown, and equal to the limit where the arrears are a code for default.
        """
        days_past_due = self._days_past_due(chunk)
        signals = np.full(len(chunk), DefaultSignal.CLEAR, np.int8)
        if self.condition:
            holds, is_blank = self.condition.test(chunk)
            signals[is_blank] = DefaultSignal.BLANK
            signals[holds] = DefaultSignal.EVENT
            return signals, days_past_due

        limit = self.spec.dpd_limit_in_days
        signals[days_past_due >= limit] = DefaultSignal.LATE
        is_missing = np.isnan(days_past_due)
        if is_missing.any():
            signals[is_missing] = DefaultSignal.BLANK
            signals[self._holds_code(chunk, is_missing, self.unknown_codes)] = DefaultSignal.UNKNOWN
            is_coded_default = self._holds_code(chunk, is_missing, self.spec.arrears_codes)
            signals[is_coded_default] = DefaultSignal.EVENT
            days_past_due = np.where(is_coded_default, limit, days_past_due)
        if self.statuses.column:
            signals[self.statuses.marks(chunk, self.is_default_status)] = DefaultSignal.EVENT
        return signals, days_past_due

    def _days_past_due(self, chunk: Chunk) -> Floats:
        """Return the arrears in days, which are 0 throughout if there is no column of arrears."""
        if not self.dpd_column:
            return np.zeros(len(chunk))
        try:
            arrears = chunk.numbers(self.dpd_column)
        except InputError as error:
            if not _has_text_among_numbers(chunk, self.dpd_column):
                raise
            raise InputError(f"{error} If it is a code for default, name it with --default-status instead.") from error
        return arrears_in_days(arrears, self.spec.dpd_unit)

    def _holds_code(self, chunk: Chunk, is_missing: Mask, codes: tuple[str, ...]) -> Mask:
        """Mark the rows, among those without a number of arrears, whose cell is one of these codes."""
        holds_code = np.zeros(len(chunk), bool)
        if self.dpd_column and codes:
            cells = to_labels(chunk.raw(self.dpd_column).filter(is_missing), MISSING_WORDS)
            code_keys = set(map(level_key, codes))
            holds_code[is_missing] = cells.lookup((level_key(value) in code_keys for value in cells.values), False)
        return holds_code


def _has_text_among_numbers(chunk: Chunk, column: str) -> bool:
    """Return whether a cell could be a code, such as RA: it is no number under either decimal mark, nor an infinity."""
    cells = chunk.text(column).drop_null()
    cells = cells.filter(pc.invert(pc.match_substring_regex(cells, "(?i)^[-+]?inf")))
    numbers = WrittenNumbers(cells)
    return bool((np.isnan(numbers.read(".")) & np.isnan(numbers.read(","))).any())


def _means_default(status: str, spec: HistorySpec) -> bool:
    """Return whether a status is one of the user's codes for default, or a usual word for one."""
    return level_key(status) in map(level_key, spec.default_status) or is_usual_default_status(status)


def is_usual_default_status(status: str) -> bool:
    """Return whether a status is a usual word for a default, such as Charged-Off."""
    letters_and_digits = re.sub(r"[\W_]", "", status.lower())
    return bool(_DEFAULT_STATUS.fullmatch(letters_and_digits))


def _report_statuses(table: Table, is_default: dict[str, bool]) -> None:
    """Say which statuses are taken as default. It is a warning if none is."""
    defaults = [status for status in is_default if is_default[status]]
    others = [status for status in is_default if not is_default[status] and status != MISSING_LEVEL]
    text = (
        f"Statuses taken as default: {listed(defaults) or 'none'}. "
        f"Not as default: {listed(others, limit=30) or 'none'}. Add with --default-status."
    )
    if defaults:
        table.runtime.notices.note("default_statuses", text)
    else:
        table.runtime.notices.warn("no_default_status", text)

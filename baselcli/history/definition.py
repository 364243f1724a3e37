"""What counts as a default: the options, and what one row says by itself."""

import re
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from baselcli.book import DAYS_IN_MONTH
from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.specs import Names, Share, Spec, Text, Topic, option
from baselcli.tables import MISSING, MISSING_WORDS, Chunk, Condition, Needs, Segments, Table, level_key, to_labels

DEFAULT = Topic("Definition of default")
_DEFAULT_STATUS = re.compile(
    r"(in)?(foreclos(ure|ed)|bankrupt(cy)?|charged?off|chgoff|writ(e|ten)off|repo|repossess(ion|ed)|restructur(e|ed|ing)|default(ed)?)"
)


class HistorySpec(Spec):
    id: Text = option(..., "Column of the account.", "COL")
    date: Text = option(..., "Column of the snapshot's date or month.", "COL")
    balance: Text = option("balance", "Column of the outstanding balance, where one is needed.", "COL")
    allow_gaps: bool = option(False, "Accept months that are missing, for some accounts or for all.")
    dpd: Text | None = DEFAULT.option(None, "Column of arrears: days past due, or months with --dpd-unit.", "COL")
    dpd_unit: Literal["days", "months"] | None = DEFAULT.option(
        None, "What --dpd counts. A month is 30 days. Default: days."
    )
    dpd_limit: float = DEFAULT.option(
        90,
        "Days past due from which an account is in default. With --dpd-unit months, a number below 30 is months.",
        "DAYS",
        gt=0,
    )
    status: Text | None = DEFAULT.option(
        None, "Column in which foreclosure, bankruptcy, charge-off, repossession or restructuring is a default.", "COL"
    )
    default_status: Names = DEFAULT.option(
        (), "Your own codes for default: values of --status, or text such as RA in --dpd.", "A,B"
    )
    default_when: Text | None = DEFAULT.option(None, "An SQL condition that defines default instead.", "SQL")
    default_on_exit: float | None = DEFAULT.option(
        None, "An account that leaves the file this many days past due, or more, defaults as it leaves.", "DAYS", gt=0
    )
    probation: int = DEFAULT.option(
        0, "Months for which an account stays in default after the cause has ended.", "MONTHS", ge=0, le=1200
    )
    obligor: Text | None = DEFAULT.option(None, "Column of the borrower, whose accounts all default together.", "COL")
    past_due: Text | None = DEFAULT.option(
        None, "Column of the amount in arrears, which then counts only while above both thresholds.", "COL"
    )
    min_past_due: float = DEFAULT.option(100, "The threshold as an amount.", "X", ge=0)
    min_past_due_share: Share = DEFAULT.option(0.01, "The threshold as a share of the balance.", "X")

    @model_validator(mode="after")
    def _one_definition(self) -> Self:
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
            raise ValueError("A threshold needs --past-due COL, the amount in arrears")
        return self

    @property
    def arrears_codes(self) -> tuple[str, ...]:
        """The codes for default that may stand in the column of arrears. A number there is always arrears."""
        if not self.dpd or self.default_when:
            return ()
        return tuple(code for code in self.default_status if not re.fullmatch(r"[-+]?[0-9.]+", code))

    def in_days(self, limit: float) -> float:
        """Nobody sets a limit of 30 months, nor one of under 30 days on arrears that are counted in months."""
        return limit * DAYS_IN_MONTH if self.dpd_unit == "months" and limit < DAYS_IN_MONTH else limit


class Signal(IntEnum):
    """What a row says about default."""

    CLEAR = 0
    BLANK = 1
    """A value is missing, which is taken as not in default."""
    UNKNOWN = 2
    """The arrears are a code that `--na` names, so the account stays as it was."""
    LATE = 3
    """The arrears have reached the limit."""
    EVENT = 4
    """A status, a code or the condition says default."""
    PROBATION = 5
    """The obligor is on probation."""


@dataclass(frozen=True)
class DefaultDefinition:
    spec: HistorySpec
    dpd: str | None
    unknown_codes: tuple[str, ...]
    statuses: Segments
    is_default_status: list[bool]
    condition: Condition | None

    @classmethod
    def of(cls, table: Table, spec: HistorySpec) -> "DefaultDefinition":
        dpd = table.optional_column(spec.dpd, "--dpd")
        unknown_codes = table.conventions.missing_codes(dpd) if dpd else ()
        if dpd:
            spellings = [form for code in spec.arrears_codes for form in (code, code.upper(), code.lower())]
            table.read_as_missing(dpd, spellings)  # They are not numbers; `read` finds them in the cells as stored.
        statuses = Segments.of(table, spec.status, "--status")
        marks = [_means_default(name, spec) for name in statuses.names]
        if statuses.column and (statuses.column != dpd or not spec.arrears_codes):
            _report_statuses(table, dict(zip(statuses.names, marks, strict=True)))
        condition = Condition.on(table, spec.default_when, "--default-when") if spec.default_when else None
        return cls(spec, dpd, unknown_codes, statuses, marks, condition)

    @property
    def needs(self) -> Needs:
        return Needs([self.dpd]) + self.statuses.needs + (self.condition.needs if self.condition else Needs())

    def read(self, chunk: Chunk) -> tuple[Array, Floats]:
        """Each row's `Signal`, and its days past due: NaN where unknown, and the limit at a code for default."""
        days, limit = self._days_past_due(chunk), self.spec.in_days(self.spec.dpd_limit)
        signals = np.full(len(chunk), Signal.CLEAR, np.int8)
        if self.condition:
            holds, is_blank = self.condition.test(chunk)
            signals[is_blank] = Signal.BLANK
            signals[holds] = Signal.EVENT
            return signals, days
        signals[days >= limit] = Signal.LATE
        if (is_missing := np.isnan(days)).any():
            signals[is_missing] = Signal.BLANK
            signals[self._holds_code(chunk, is_missing, self.unknown_codes)] = Signal.UNKNOWN
            is_coded_default = self._holds_code(chunk, is_missing, self.spec.arrears_codes)
            signals[is_coded_default] = Signal.EVENT
            days = np.where(is_coded_default, limit, days)
        if self.statuses.column:
            signals[self.statuses.marks(chunk, self.is_default_status)] = Signal.EVENT
        return signals, days

    def _days_past_due(self, chunk: Chunk) -> Floats:
        if not self.dpd:
            return np.zeros(len(chunk))
        try:
            arrears = chunk.numbers(self.dpd)
        except InputError as error:
            if "not a number" not in str(error):
                raise
            raise InputError(f"{error} If it is a code for default, name it with --default-status instead.") from error
        return arrears * DAYS_IN_MONTH if self.spec.dpd_unit == "months" else arrears

    def _holds_code(self, chunk: Chunk, is_missing: Mask, codes: tuple[str, ...]) -> Mask:
        found = np.zeros(len(chunk), bool)
        if self.dpd and codes:
            cells, keys = to_labels(chunk.raw(self.dpd).filter(is_missing), MISSING_WORDS), set(map(level_key, codes))
            found[is_missing] = cells.lookup((level_key(value) in keys for value in cells.values), False)
        return found


def _means_default(status: str, spec: HistorySpec) -> bool:
    if level_key(status) in map(level_key, spec.default_status):
        return True
    return bool(_DEFAULT_STATUS.fullmatch(re.sub(r"[\W_]", "", status.lower())))


def _report_statuses(table: Table, is_default: dict[str, bool]) -> None:
    defaults = [name for name in is_default if is_default[name]]
    others = [name for name in is_default if not is_default[name] and name != MISSING]
    remark = table.runtime.note if defaults else table.runtime.warn
    remark(
        f"Statuses taken as default: {listed(defaults) or 'none'}. "
        f"Not as default: {listed(others, limit=30) or 'none'}. Add with --default-status."
    )

"""What a model predicts, as a table holds it: a default flag, or a realised LGD or EAD.

Each type of outcome has `values`, which gives NaN for a row without an outcome, and `skipped_note`, which tells the
user that such rows were left out.
"""

import re
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.formulas import conversion
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, CreditLine, hundred_percent
from baselcli.notices import Notice, note
from baselcli.sample.options import LossSpec
from baselcli.tables import Chunk, Needs, Table


def _rows_without_outcome(rows: int, column: str, other_cause: str = "") -> Notice:
    return note("rows_without_outcome", f"Left out {counted(rows, 'row')} in which {column} is missing{other_cause}.")


@dataclass(frozen=True)
class DefaultFlag:
    """A column with two values, of which `event` means a default."""

    column: str
    event: str

    @classmethod
    def of(cls, table: Table, target: str, event: str | None, flag: str = "--target") -> "DefaultFlag":
        """Find the column and its event in the table. `flag` is the option that names it.

        Only a target may hold other values than those of a flag, because only a target has --event to explain them.
        """
        column = table.column(target, flag)
        if flag != "--target" and event is None:
            return cls(column, table.flag_event(column))
        return cls(column, table.event(column, event))

    @property
    def needs(self) -> Needs:
        return Needs(text=[self.column])

    def values(self, chunk: Chunk) -> Floats:
        """Return 1 for each default, and 0 for each non-default."""
        return chunk.events(self.column, self.event)

    def skipped_note(self, rows: int) -> Notice:
        return _rows_without_outcome(rows, self.column)


def names_a_recovery(column: str) -> bool:
    """Return whether a column's name says that it holds a recovery rate, and not an LGD."""
    return bool(re.search(r"(?i)recov|recup|^rr$", column)) and "lgd" not in column.lower()


@dataclass(frozen=True)
class RealisedLoss:
    """A column of realised LGDs or recovery rates."""

    column: str
    whole: float
    """The number that stands for 100% in the column."""
    is_recovery: bool
    resolved: DefaultFlag | None
    """The column that marks finished workouts. A workout that is still open has no outcome, unless it is projected."""
    projection: str | None = None
    """The column of the projected LGD, which open workouts then have as their outcome."""

    @classmethod
    def of(cls, table: Table, target: str, spec: LossSpec) -> "RealisedLoss":
        column = table.column(target, "--target")
        is_recovery = spec.predicts == "recovery"
        if spec.predicts is None and names_a_recovery(column):
            is_recovery = True
            table.runtime.notices.note(
                "target_taken_as_recovery",
                f"{column} is taken as a recovery rate, by its name. If it is an LGD, pass --predicts lgd.",
            )
        resolved = _resolved_flag(table, spec)
        projection = _projection_column(table, resolved) if spec.projected else None
        return cls(column, hundred_percent(spec.unit), is_recovery, resolved, projection)

    @property
    def needs(self) -> Needs:
        of_resolved = self.resolved.needs if self.resolved else Needs()
        return Needs([self.column, self.projection]) + of_resolved

    def values(self, chunk: Chunk) -> Floats:
        """Return the column as fractions. A recovery rate stays a recovery rate."""
        values = chunk.numbers(self.column) / self.whole
        if self.resolved is None:
            return values
        projected_lgd = chunk.numbers(self.projection) if self.projection else np.nan
        if_open = 1 - projected_lgd if self.is_recovery else projected_lgd
        return np.where(self.resolved.values(chunk) == 1, values, if_open)

    def lgd(self, chunk: Chunk) -> Floats:
        values = self.values(chunk)
        return 1 - values if self.is_recovery else values

    def skipped_note(self, rows: int) -> Notice:
        still_open = ""
        if self.resolved and not self.projection:
            still_open = " or whose workout is still open (--projected or --include-open keeps those)"
        return _rows_without_outcome(rows, self.column, still_open)


def _resolved_flag(table: Table, spec: LossSpec) -> DefaultFlag | None:
    """Return the column that marks finished workouts, or None if every workout counts as it stands."""
    if spec.include_open:
        return None
    column = spec.resolved or table.find("resolved")
    return DefaultFlag.of(table, column, None, "--resolved") if column else None


def _projection_column(table: Table, resolved: DefaultFlag | None) -> str:
    column = table.column("projected_lgd", "--projected")
    if resolved is None:
        raise InputError(f"--projected needs to know which workouts of {table.name} are open: --resolved COL.")
    table.runtime.notices.note(
        "open_workouts_at_projection", f"Workouts that are still open count at their {column}, which is an estimate."
    )
    return column


@dataclass(frozen=True)
class RealisedExposure:
    """A column of the amount owed at default. A credit balance counts as no exposure."""

    column: str

    @staticmethod
    def of(table: Table, target: str) -> "RealisedExposure":
        column = table.column(target, "--target")
        if column in (table.find("ccf"), table.find("limit_factor")):
            raise InputError(
                f"--target is the amount at default, such as ead, and not {column}; factors follow from it."
            )
        in_credit = table.sum(partial(_count_negative, column), Needs([column]))
        if in_credit:
            table.runtime.notices.note(
                "negative_ead", f"{column} is negative in {counted(in_credit, 'row')}, which count as an exposure of 0."
            )
        return RealisedExposure(column)

    @property
    def needs(self) -> Needs:
        return Needs([self.column])

    def values(self, chunk: Chunk) -> Floats:
        return np.maximum(chunk.numbers(self.column), 0)

    def skipped_note(self, rows: int) -> Notice:
        return _rows_without_outcome(rows, self.column)


def _count_negative(column: str, chunk: Chunk) -> int:
    return int(np.count_nonzero(chunk.numbers(column) < 0))


@dataclass(frozen=True)
class RealisedFactor(RealisedExposure):
    """The realised credit conversion factor (CCF) or limit factor, worked out from the amount owed at default.

    Only lines below a utilisation of `switch_at` have a CCF, and only the others have a limit factor.
    """

    line: CreditLine
    factor: Literal["ccf", "limit"]
    switch_at: float

    @property
    def name(self) -> str:
        return "ccf" if self.factor == "ccf" else "limit_factor"

    @property
    def region(self) -> str:
        """The lines that have this factor, in words for a message."""
        if self.factor == "ccf":
            return f"a utilisation below {100 * self.switch_at:g}%"
        return f"a utilisation of {100 * self.switch_at:g}% or more" if self.switch_at else "a limit above 0"

    @property
    def needs(self) -> Needs:
        return Needs([self.column]) + self.line.needs

    def values(self, chunk: Chunk) -> Floats:
        ead = super().values(chunk)
        amounts = self.line.amounts(AuditedRows(chunk))
        if self.factor == "ccf":
            ccf = conversion.conversion_factor(ead, amounts.drawn, amounts.limit)
            return np.where(amounts.by_ccf(self.switch_at), ccf, np.nan)
        limit_factor = conversion.limit_factor(ead, amounts.limit)
        return np.where(amounts.by_limit_factor(self.switch_at), limit_factor, np.nan)


Outcome = DefaultFlag | RealisedLoss | RealisedExposure


def outcome_of(table: Table, target: str, kind: str | None, event: str | None, spec: LossSpec | None = None) -> Outcome:
    """Return the target as the outcome of a kind of model.

    Without a `kind`, it is a default flag if it can be read as one. Any other column of numbers is then an LGD.
    """
    column = table.column(target, "--target")
    if kind == "ead":
        return RealisedExposure.of(table, column)
    if kind != "lgd":
        try:
            return DefaultFlag.of(table, column, event)
        except InputError:
            if kind or event or table.kinds([column])[column] not in ("integer", "number"):
                raise
    return RealisedLoss.of(table, column, spec or LossSpec.of(predicts="lgd", include_open=True))

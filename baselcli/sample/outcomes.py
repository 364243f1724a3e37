"""What a model predicts, as a table holds it: a default flag, or a realised LGD or EAD. NaN marks no outcome."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from baselcli.errors import InputError, counted, quoted
from baselcli.formulas import conversion
from baselcli.formulas.arrays import Floats
from baselcli.model import CreditLine, Rows
from baselcli.notices import Notice, note
from baselcli.specs import Spec, Text, Topic
from baselcli.tables import Chunk, Needs, Table

LOSS = Topic("An LGD target")


@dataclass(frozen=True)
class DefaultFlag:
    column: str
    event: str

    @classmethod
    def of(cls, table: Table, target: str, event: str | None, flag: str = "--target") -> "DefaultFlag":
        column = table.column(target, flag)
        return cls(column, table.event(column, event))

    @property
    def needs(self) -> Needs:
        return Needs(text=[self.column])

    def values(self, chunk: Chunk) -> Floats:
        return chunk.events(self.column, self.event)

    def skipped_note(self, rows: int) -> Notice:
        return note("rows_without_outcome", f"Left out {counted(rows, 'row')} in which {self.column} is missing.")


class LossSpec(Spec):
    predicts: Literal["lgd", "recovery"] | None = LOSS.option(
        None, "What an LGD target holds. Default: lgd, unless its name says recovery."
    )
    unit: Literal["fraction", "percent"] | None = LOSS.option(
        None, "An LGD target's unit. Default: fraction, if it looks like one."
    )
    resolved: Text | None = LOSS.option(
        None, "Column that marks finished workouts. Default: resolved, if there is one.", "COL"
    )
    include_open: bool = LOSS.option(False, "Keep workouts that are still open, with the loss so far.")
    projected: bool = LOSS.option(
        False, "Keep workouts that are still open, with their projected_lgd from `prep workout --project-open`."
    )

    @model_validator(mode="after")
    def _one_rule_for_open_workouts(self) -> Self:
        if self.include_open and self.projected:
            raise ValueError("Give --include-open or --projected, not both")
        return self


def names_a_recovery(column: str) -> bool:
    return bool(re.search(r"(?i)recov|recup|^rr$", column)) and "lgd" not in column.lower()


@dataclass(frozen=True)
class RealisedLoss:
    """An LGD or a recovery rate, read as a fraction. With `resolved`, workouts that are still open have no outcome,
    or the LGD in the column `projection`."""

    column: str
    whole: float
    is_recovery: bool
    resolved: DefaultFlag | None
    projection: str | None = None

    @classmethod
    def of(cls, table: Table, target: str, spec: LossSpec) -> "RealisedLoss":
        column = table.column(target, "--target")
        is_recovery = spec.predicts == "recovery" or (spec.predicts is None and names_a_recovery(column))
        if is_recovery and spec.predicts is None:
            table.runtime.note(
                f"{column} is taken as a recovery rate, by its name. If it is an LGD, pass --predicts lgd."
            )
        marker = None if spec.include_open else spec.resolved or table.find("resolved")
        finished = DefaultFlag.of(table, marker, None, "--resolved") if marker else None
        projection = table.column("projected_lgd", "--projected") if spec.projected else None
        if projection:
            if finished is None:
                raise InputError(f"--projected needs to know which workouts of {table.name} are open: --resolved COL.")
            table.runtime.note(f"Workouts that are still open count at their {projection}, which is an estimate.")
        return cls(column, 100.0 if spec.unit == "percent" else 1.0, is_recovery, finished, projection)

    @property
    def needs(self) -> Needs:
        return Needs([self.column, self.projection]) + (self.resolved.needs if self.resolved else Needs())

    def values(self, chunk: Chunk) -> Floats:
        values = chunk.numbers(self.column) / self.whole
        if self.resolved is None:
            return values
        if_open = chunk.numbers(self.projection) if self.projection else np.nan
        return np.where(self.resolved.values(chunk) == 1, values, 1 - if_open if self.is_recovery else if_open)

    def lgd(self, chunk: Chunk) -> Floats:
        return 1 - self.values(chunk) if self.is_recovery else self.values(chunk)

    def skipped_note(self, rows: int) -> Notice:
        still_open = ""
        if self.resolved and not self.projection:
            still_open = " or whose workout is still open (--projected or --include-open keeps those)"
        return note(
            "rows_without_outcome", f"Left out {counted(rows, 'row')} in which {self.column} is missing{still_open}."
        )


def _negative_rows(column: str, chunk: Chunk) -> int:
    return int(np.count_nonzero(chunk.numbers(column) < 0))


@dataclass(frozen=True)
class RealisedExposure:
    """The amount owed at default. A credit balance is no exposure."""

    column: str

    @staticmethod
    def of(table: Table, target: str) -> "RealisedExposure":
        column = table.column(target, "--target")
        if column in (table.find("ccf"), table.find("limit_factor")):
            raise InputError(
                f"--target is the amount at default, such as ead, and not {column}; factors follow from it."
            )
        if in_credit := table.sum(partial(_negative_rows, column), Needs([column])):
            table.runtime.note(f"{column} is negative in {counted(in_credit, 'row')}, which count as an exposure of 0.")
        return RealisedExposure(column)

    @property
    def needs(self) -> Needs:
        return Needs([self.column])

    def values(self, chunk: Chunk) -> Floats:
        return np.maximum(chunk.numbers(self.column), 0)

    def skipped_note(self, rows: int) -> Notice:
        return note("rows_without_outcome", f"Left out {counted(rows, 'row')} in which {self.column} is missing.")


@dataclass(frozen=True)
class RealisedFactor(RealisedExposure):
    """The conversion factor of the rows below a utilisation of `switch_at`, or the limit factor of the others."""

    line: CreditLine
    factor: Literal["ccf", "limit"]
    switch_at: float

    @property
    def name(self) -> str:
        return "ccf" if self.factor == "ccf" else "limit_factor"

    @property
    def region(self) -> str:
        if self.factor == "ccf":
            return f"a utilisation below {100 * self.switch_at:g}%"
        return f"a utilisation of {100 * self.switch_at:g}% or more" if self.switch_at else "a limit above 0"

    @property
    def needs(self) -> Needs:
        return Needs([self.column]) + self.line.needs

    def values(self, chunk: Chunk) -> Floats:
        ead, amounts = super().values(chunk), self.line.amounts(Rows(chunk))
        if self.factor == "ccf":
            return np.where(amounts.by_ccf(self.switch_at), conversion.conversion_factor(ead, *amounts), np.nan)
        return np.where(amounts.by_limit_factor(self.switch_at), conversion.limit_factor(ead, amounts.limit), np.nan)


Outcome = DefaultFlag | RealisedLoss | RealisedExposure


def outcome_of(table: Table, target: str, kind: str | None, event: str | None, spec: LossSpec | None = None) -> Outcome:
    """Without a `kind`, a target of numbers that is no default flag is an LGD."""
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


class _Sizes(NamedTuple):
    nonzero: int
    above_one: int
    above_two: int


def _sizes(column: str, chunk: Chunk) -> _Sizes:
    sizes = np.abs(chunk.numbers(column))
    return _Sizes(*(int((sizes > limit).sum()) for limit in (0, 1, 2)))


def unit_doubt(table: Table, column: str, unit: str | None) -> str | None:
    """Why the column seems not to be in the unit given, or in fractions if none is. A few LGDs above 2 are credible."""
    if unit == "fraction":
        return None
    sizes = table.sum(partial(_sizes, column), Needs([column]))
    where = f"{table.name}: column {quoted(column)}"
    if unit is None and sizes.above_two > sizes.nonzero / 4:
        return (
            f"{where} looks like percentages: {counted(sizes.above_two, 'value')} above 2. "
            "Pass --unit percent, or --unit fraction if they are not."
        )
    if unit == "percent" and sizes.nonzero and not sizes.above_one:
        return (
            f"{where} has no value above 1, so it is in fractions already (45% reads as 0.45). "
            "Leave out --unit percent."
        )
    return None


def check_unit(table: Table, column: str, unit: str | None) -> None:
    if doubt := unit_doubt(table, column, unit):
        raise InputError(doubt)

"""Counting the loans that enter and leave observation at each age. A spell is the ages over which a loan is seen."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats
from baselcli.lifetime.curves.spec import CurvesSpec
from baselcli.sample import Exit, read_exits
from baselcli.tables import Chunk, Needs, Segments, Table

MAX_AGE = 40_000
"""This is over a century, even if ages are counted in days."""
_MAX_CELLS = 20_000_000
"""The limit on segments times ages."""


class RiskSetCounts(NamedTuple):
    """What is counted of the spells. `merge` adds up the counts of two chunks."""

    by_age: Floats
    """An array of (segments, ages, 4): the weight that enters after an age, and that leaves, defaults and prepays."""
    rows: int
    """The number of rows that are at risk at some age."""
    rows_never_at_risk: int
    defaults_never_at_risk: int
    """The number of those rows that end in a default."""
    exits_at_age_0: int
    """The number of defaults and prepayments at age 0, which count in the first period."""
    late_entries: int
    """The number of loans that are first seen after age 0, which is called left truncation."""
    rows_with_fractional_ages: int

    def merge(self, other: "RiskSetCounts") -> "RiskSetCounts":
        """Add up two counts, whose arrays may end at different ages."""
        shorter, longer = sorted((self.by_age, other.by_age), key=lambda by_age: by_age.shape[1])
        by_age = longer.copy()
        by_age[:, : shorter.shape[1]] += shorter
        return RiskSetCounts(
            by_age=by_age,
            rows=self.rows + other.rows,
            rows_never_at_risk=self.rows_never_at_risk + other.rows_never_at_risk,
            defaults_never_at_risk=self.defaults_never_at_risk + other.defaults_never_at_risk,
            exits_at_age_0=self.exits_at_age_0 + other.exits_at_age_0,
            late_entries=self.late_entries + other.late_entries,
            rows_with_fractional_ages=self.rows_with_fractional_ages + other.rows_with_fractional_ages,
        )


@dataclass(frozen=True, kw_only=True)
class SpellColumns:
    """The columns of a table that has a row for each spell, or for each loan and period."""

    is_by_period: bool
    """Whether each row is one period of a loan, which ends at the age in `exit`."""
    entry: str | None
    exit: str
    event: str
    weight: str | None
    segments: Segments
    from_age: int

    @classmethod
    def of(cls, table: Table, spec: CurvesSpec) -> Self:
        is_by_period = _is_by_period(table, spec)
        if is_by_period:
            entry = None
            exit_column = _find_age(table, spec)
        else:
            exit_column = table.column(spec.exit or "exit", "--exit")
            entry = _find_entry(table, spec)
        return cls(
            is_by_period=is_by_period,
            entry=entry,
            exit=exit_column,
            event=table.column(spec.event, "--event"),
            weight=table.optional_column(spec.weight, "--weight"),
            segments=Segments.of(table, spec.by),
            from_age=spec.from_age,
        )

    def count(self, table: Table) -> RiskSetCounts:
        needs = self.segments.needs + Needs([self.entry, self.exit, self.event, self.weight])
        return table.sum(self._count_chunk, needs, "Counting", RiskSetCounts.merge)

    def _count_chunk(self, chunk: Chunk) -> RiskSetCounts:
        """Count the spells of a chunk. A loan is at risk in each whole period that it touches, after --from-age."""
        exits = chunk.required(self.exit, 0, MAX_AGE)
        entries = self._entries(chunk, exits)
        events = read_exits(chunk, self.event)
        weights = chunk.weights(self.weight)
        # A loan that ends in the period in which it was made has been at risk, though for less than a whole period.
        ends_at_age_0 = (exits == 0) & (entries <= 0) & (events != Exit.OPEN)
        exits = np.where(ends_at_age_0, 1, exits)
        first_ages = np.floor(entries).clip(self.from_age).astype(np.intp)
        last_ages = np.ceil(exits).astype(np.intp)
        is_seen = exits > entries
        is_at_risk = is_seen & (last_ages > first_ages)
        defaults_never_at_risk = int((~is_seen & (events == Exit.DEFAULT)).sum())

        age_count = int(last_ages.max(initial=0)) + 1
        segment_count = len(self.segments.names)
        if age_count * segment_count > _MAX_CELLS:
            raise InputError(
                f"{counted(segment_count, 'curve')} of {age_count:,} ages are too many. Group them, or count months."
            )
        segment_starts = self.segments.codes(chunk)[is_at_risk] * age_count
        entry_cells = segment_starts + first_ages[is_at_risk]
        exit_cells = segment_starts + last_ages[is_at_risk]
        events = events[is_at_risk]
        weights = weights[is_at_risk]
        cell_count = segment_count * age_count
        sums = [
            np.bincount(entry_cells, weights, cell_count),
            np.bincount(exit_cells, weights, cell_count),
            np.bincount(exit_cells, weights * (events == Exit.DEFAULT), cell_count),
            np.bincount(exit_cells, weights * (events == Exit.PREPAID), cell_count),
        ]
        return RiskSetCounts(
            by_age=np.stack(sums, axis=1).reshape(segment_count, age_count, len(sums)).astype(float),
            rows=len(weights),
            rows_never_at_risk=int((~is_seen | (exits == 0)).sum()),
            defaults_never_at_risk=defaults_never_at_risk,
            exits_at_age_0=int((ends_at_age_0 & is_at_risk).sum()),
            late_entries=int((entries[is_at_risk] > 0).sum()),
            rows_with_fractional_ages=int(((exits % 1 > 0) | (entries % 1 > 0)).sum()),
        )

    def _entries(self, chunk: Chunk, exits: Floats) -> Floats:
        """Return the age at which each row's loan is first seen."""
        if self.entry:
            return chunk.required(self.entry, 0, MAX_AGE)
        return exits - 1 if self.is_by_period else np.zeros(len(chunk))


def _is_by_period(table: Table, spec: CurvesSpec) -> bool:
    """Say whether the rows are periods and not spells, by the options or else by the names of the columns."""
    names_spells = spec.entry or spec.exit
    if spec.age and names_spells:
        raise InputError("Give --entry and --exit for spells, or --age for a row a loan and period; not both.")
    if spec.age or names_spells:
        return bool(spec.age)
    return bool(table.find("age")) and not table.find("exit")


def _find_age(table: Table, spec: CurvesSpec) -> str:
    column = table.column(spec.age or "age", "--age")
    if not spec.age:
        table.runtime.notices.note(
            "rows_taken_as_periods",
            f"{table.name} has no column exit, so each row is taken as one period, ending at {column}.",
        )
    return column


def _find_entry(table: Table, spec: CurvesSpec) -> str | None:
    column = table.optional_column(spec.entry, "--entry") or table.find("entry")
    if not column:
        table.runtime.notices.note(
            "entry_age_assumed", f"{table.name} has no column entry, so every loan is taken as seen from age 0."
        )
    return column

"""Scenario files in YAML: changes to the macroeconomic drivers, and when and where they apply."""

import os
from collections.abc import Sequence
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field

from baselcli.documents import read_document
from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Floats
from baselcli.scenario.shocks import Shock
from baselcli.specs import Names, Spec, Text
from baselcli.tables import ALL_ROWS_SEGMENT, MONTHS_IN, Frequency, Runtime, level_key, month_of, parse_date_option

MAX_HORIZON = 600


class DriverChange(Spec):
    """A shock to one driver, with its timing and the sections that it hits.

    `start` is a period, or a count in which 1 is the first forecast period. From then on, the shock builds up over
    `ramp` periods. It ends `duration` periods after the start, and fades over `recovery` periods.
    """

    column: Text
    shock: Text
    start: Text = "1"
    ramp: int = Field(1, ge=0)
    duration: int | None = Field(None, ge=1)
    recovery: int = Field(0, ge=0)
    sections: Names = ()

    @property
    def is_dated(self) -> bool:
        """Whether `start` is a period of the calendar, and not a count."""
        return not (self.start.isdecimal() and len(self.start) < len("2024"))

    def shares(self, sections: Sequence[str], periods: range, frequency: Frequency) -> Floats:
        """Return the share of the shock that applies, as sections by periods."""
        keys = [level_key(name) for name in sections]
        if unknown := [name for name in self.sections if level_key(name) not in keys]:
            has_sections = list(sections) != [ALL_ROWS_SEGMENT]
            remedy = suggestion(unknown[0], sections) if has_sections else "Name the column of sections with --section."
            raise InputError(f"--scenario names the section {quoted(unknown[0])}, which is not forecast. {remedy}")
        hit_keys = set(map(level_key, self.sections)) if self.sections else set(keys)
        is_hit = [key in hit_keys for key in keys]
        return np.outer(is_hit, self._shares_by_period(periods, frequency))

    def _shares_by_period(self, periods: range, frequency: Frequency) -> Floats:
        age = np.arange(len(periods)) - self._first_step(periods, frequency) + 1
        duration = self.duration or len(periods)
        built_up = np.clip(np.minimum(age, duration) / max(self.ramp, 1), 0, 1)
        not_yet_faded = np.clip(1 - (age - duration) / (self.recovery + 1), 0, 1)
        return built_up * not_yet_faded

    def _first_step(self, periods: range, frequency: Frequency) -> int:
        """Return the place of `start` among the periods, counted from 0."""
        if self.is_dated:
            month = month_of(parse_date_option(self.start, "start").start)
            step = month // MONTHS_IN[frequency] - periods.start
        else:
            step = int(self.start) - 1
        if not 0 <= step < len(periods):
            raise InputError(
                f"The change to {self.column} starts at {self.start}, outside the {len(periods)} forecast periods."
            )
        return step

    def __str__(self) -> str:
        shock = Shock.parse(self.column, self.shock)
        return f"{shock} in {', '.join(self.sections)}" if self.sections else str(shock)


class Scenario(Spec):
    """The content of a scenario file.

    `base` says whether a driver holds its value in the baseline, or follows the trend of its last `trend_periods`.
    The `changes` turn the baseline into the adverse scenario, and the `mitigation` goes on top of that.
    """

    name: Text = "Stress scenario"
    horizon: int | None = Field(None, ge=1, le=MAX_HORIZON)
    base: dict[Text, Literal["hold", "trend"]] = Field(default_factory=dict)
    trend_periods: int = Field(8, ge=2)
    changes: tuple[DriverChange, ...] = ()
    mitigation: tuple[DriverChange, ...] = ()

    @property
    def is_dated(self) -> bool:
        return any(change.is_dated for change in (*self.changes, *self.mitigation))

    def descriptions(self) -> list[str]:
        """Return each change and each mitigation in words."""
        return [*map(str, self.changes), *(f"mitigation: {change}" for change in self.mitigation)]

    def with_changes(self, changes: Sequence[DriverChange]) -> Self:
        """Return the scenario with further changes after its own."""
        return self.model_copy(update={"changes": (*self.changes, *changes)})


def open_scenario(source: Any, runtime: Runtime) -> Scenario:
    """Return the scenario of a YAML file or of a mapping with the same keys. None gives one without changes."""
    if isinstance(source, Scenario):
        return source
    if not isinstance(source, str | os.PathLike):
        return Scenario.of(**(source or {}))
    path = os.fspath(source)
    if path.lower().endswith((".csv", ".parquet", ".xlsx")):
        raise InputError(f"--scenario takes YAML. Pass a table of paths such as {source} with --paths.")
    runtime.reads(path)
    return read_document(path).parse(Scenario)


def driver_named(name: str, drivers: Sequence[str], source: str = "The scenario") -> str:
    """Return the driver of this name, in upper or lower case. `source` says where the name comes from, for an error."""
    for driver in drivers:
        if driver.lower() == name.lower():
            return driver
    raise InputError(f"{source} names {quoted(name)}, which is not a driver of the models. {suggestion(name, drivers)}")

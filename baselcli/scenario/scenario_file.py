"""Scenario files in YAML: changes to the drivers, and when and where they apply."""

import os
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from pydantic import Field

from baselcli.documents import read_document
from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Floats
from baselcli.scenario.shocks import Shock
from baselcli.specs import Names, Spec, Text
from baselcli.tables import MONTHS_IN, Frequency, Runtime, date_option, level_key, month_of

MAX_HORIZON = 600


class Change(Spec):
    """From `start` (1 is the first forecast period; or a period), the shock builds up over `ramp` periods.
    `duration` periods after the start it ends, fading over `recovery` periods."""

    column: Text
    shock: Text
    start: Text = "1"
    ramp: int = Field(1, ge=0)
    duration: int | None = Field(None, ge=1)
    recovery: int = Field(0, ge=0)
    sections: Names = ()

    def strength(self, periods: range, frequency: Frequency) -> Floats:
        """The share of the shock that applies in each period."""
        if self.start.isdecimal() and len(self.start) < len("2024"):
            first = int(self.start) - 1
        else:
            first = month_of(date_option(self.start, "start").start) // MONTHS_IN[frequency] - periods.start
        if not 0 <= first < len(periods):
            raise InputError(
                f"The change to {self.column} starts at {self.start}, outside the {len(periods)} forecast periods."
            )
        age = np.arange(len(periods)) - first + 1
        last = self.duration or len(periods)
        built_up = np.clip(np.minimum(age, last) / max(self.ramp, 1), 0, 1)
        not_yet_faded = np.clip(1 - (age - last) / (self.recovery + 1), 0, 1)
        return built_up * not_yet_faded

    def reach(self, sections: Sequence[str], periods: range, frequency: Frequency) -> Floats:
        """The share of the shock that applies in each section and period."""
        keys, wanted = [level_key(name) for name in sections], set(map(level_key, self.sections))
        if unknown := [name for name in self.sections if level_key(name) not in keys]:
            raise InputError(
                f"The scenario names the section {quoted(unknown[0])}, which is not forecast. "
                f"{suggestion(unknown[0], sections)}"
            )
        return np.outer([not wanted or key in wanted for key in keys], self.strength(periods, frequency))

    def __str__(self) -> str:
        shock = Shock.parse(self.column, self.shock)
        return f"{shock} in {', '.join(self.sections)}" if self.sections else str(shock)


class Scenario(Spec):
    name: Text = "Stress scenario"
    horizon: int | None = Field(None, ge=1, le=MAX_HORIZON)
    base: dict[Text, Literal["hold", "trend"]] = Field(default_factory=dict)
    trend_periods: int = Field(8, ge=2)
    changes: tuple[Change, ...] = ()
    mitigation: tuple[Change, ...] = ()

    def in_words(self) -> list[str]:
        return [*map(str, self.changes), *(f"mitigation: {change}" for change in self.mitigation)]


def open_scenario(source: Any, runtime: Runtime) -> Scenario:
    if isinstance(source, Scenario):
        return source
    if not isinstance(source, str | os.PathLike):
        return Scenario.of(**(source or {}))
    if os.fspath(source).lower().endswith((".csv", ".parquet", ".xlsx")):
        raise InputError(f"--scenario takes YAML. Pass a table of paths such as {source} with --paths.")
    runtime.reads(os.fspath(source))
    return read_document(os.fspath(source)).parse(Scenario)


def driver_named(name: str, drivers: Sequence[str], source: str = "The scenario") -> str:
    if (found := next((driver for driver in drivers if driver.lower() == name.lower()), None)) is None:
        raise InputError(
            f"{source} names {quoted(name)}, which is not a driver of the models. {suggestion(name, drivers)}"
        )
    return found


def trend_slopes(history: Floats, periods: int) -> Floats:
    """The least-squares slope of each row's last periods."""
    recent = history[:, -periods:]
    time = np.where(np.isnan(recent), np.nan, np.arange(recent.shape[1]))
    time -= np.nanmean(time, axis=1, keepdims=True)
    return np.nansum(time * recent, axis=1) / np.maximum(np.nansum(time * time, axis=1), 1e-300)

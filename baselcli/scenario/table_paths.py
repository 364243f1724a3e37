"""What a variable of a scenario table says of its driver, in each section and period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers
from baselcli.scenario.scenario_table import Variable
from baselcli.scenario.series import aligned
from baselcli.scenario.workbooks import VALUE
from baselcli.tables import MONTHS_IN, Frequency, period_label

ReadAs = Literal["level", "shift", "index", "inverse-index", "change", "growth", "annual-growth"]


@dataclass(frozen=True)
class GivenPath:
    """`values` are sections by periods: the driver itself, or what is added to or multiplies today's value."""

    acts_as: Literal["level", "addend", "factor"]
    values: Floats

    def from_today(self, today: Floats, sections: Integers, steps: slice) -> Floats:
        values = self.values[:, steps][sections]
        if self.acts_as == "level":
            return values
        return today + values if self.acts_as == "addend" else today * values


@dataclass(frozen=True)
class PathGrid:
    """The sections and periods that a table's variables are brought to."""

    sections: Sequence[str]
    periods: range
    frequency: Frequency
    interpolate: bool

    def path(self, driver: str, variable: Variable, how: ReadAs | None) -> GivenPath:
        if how is None and variable.is_national and len(self.sections) > 1:
            variable.table.runtime.note(
                f"The one path of {driver} puts every section at the same level. To move each from its own, pass "
                f"--read-as {driver}=shift."
            )
        if how is None or how == "level":
            return GivenPath("level", self._values(driver, variable))
        if how in ("change", "growth", "annual-growth"):
            return self._accumulated(driver, variable, how)
        values, today = self._values(driver, variable), self._today(driver, variable, how)
        if how == "shift":
            return GivenPath("addend", values - today)
        if (values <= 0).any() or (today <= 0).any():
            raise InputError(f"{variable.table.name}: the path of {driver} is not above 0, so it is no index.")
        return GivenPath("factor", values / today if how == "index" else today / values)

    def _aligned(self, variable: Variable, periods: range) -> Floats:
        table, series, is_national = variable.table, variable.series, variable.is_national
        return aligned(table, series, is_national, self.sections, periods, self.frequency, self.interpolate)[VALUE]

    def _values(self, driver: str, variable: Variable) -> Floats:
        values = self._aligned(variable, self.periods)
        if np.isnan(values).any():
            section, step = np.argwhere(np.isnan(values))[0]
            where = "" if variable.is_national else f" for {self.sections[section]}"
            remedy = "Fill it in, or shorten --horizon." if step else "The paths must begin when the forecast does."
            period = period_label(self.periods[step], self.frequency)
            raise InputError(f"{variable.table.name} has no {driver}{where} in {period}. {remedy}")
        return values

    def _today(self, driver: str, variable: Variable, how: ReadAs) -> Floats:
        last = self.periods.start - 1
        today = replace(self, interpolate=False)._aligned(variable, range(last, last + 1))
        if np.isnan(today).any():
            raise InputError(
                f"--read-as {driver}={how} measures the path from {period_label(last, self.frequency)}, which "
                f"{variable.table.name} lacks. Add that row, or read the historical file with it, as in 'fed/*.csv'."
            )
        return today

    def _accumulated(self, driver: str, variable: Variable, how: ReadAs) -> GivenPath:
        """A change or growth is spread evenly over its own period, and added up from today."""
        series = variable.series
        if series.frame.index.has_duplicates:
            raise InputError(f"--read-as {driver}={how} needs at most one value a month. Give the levels instead.")
        share = MONTHS_IN[self.frequency] / MONTHS_IN["year" if how == "annual-growth" else series.frequency]
        if how != "change":
            if (series.frame[VALUE] <= -100).any():
                raise InputError(f"{variable.table.name}: {driver} falls by 100% or more, which is no growth rate.")
            variable = replace(variable, series=replace(series, frame=np.log1p(series.frame / 100)))
        totals = np.cumsum(share * replace(self, interpolate=False)._values(driver, variable), axis=1)
        return GivenPath("addend", totals) if how == "change" else GivenPath("factor", np.exp(totals))

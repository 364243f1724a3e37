"""From a variable of a scenario table to the path of its driver, in each section and period.

A table may give the driver's level. It may also give a path that moves each section or loan from its own value today:

    shift           today + (path − path today)
    index           today × path / path today
    inverse-index   today × path today / path
    change          today + the sum of the changes so far
    growth          today × the product of (1 + growth / 100) so far; `annual-growth` is at a yearly rate
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats, Integers
from baselcli.scenario.alignment import PeriodGrid
from baselcli.scenario.scenario_table import ScenarioVariable
from baselcli.scenario.workbooks import VALUE
from baselcli.tables import MONTHS_IN, period_label

ReadAs = Literal["level", "shift", "index", "inverse-index", "change", "growth", "annual-growth"]
ACCUMULATED = ("change", "growth", "annual-growth")
"""The kinds of path whose figures are added up or compounded from today."""


@dataclass(frozen=True)
class TablePath:
    """A table's path for one driver: its level, an amount to add to today's value, or a factor on that value."""

    acts_as: Literal["level", "addend", "factor"]
    values: Floats
    """The path, as sections by periods."""
    levels: Floats | None = None
    """The table's own figures for those periods, if they are in the unit of the driver."""

    def from_today(self, today: Floats, sections: Integers, steps: slice) -> Floats:
        """Return the driver's level as rows by periods, from each row's value today and the number of its section."""
        values = self.values[:, steps][sections]
        if self.acts_as == "level":
            return values
        return today + values if self.acts_as == "addend" else today * values


def table_path(driver: str, variable: ScenarioVariable, read_as: ReadAs | None, grid: PeriodGrid) -> TablePath:
    """Return a driver's path over the sections and periods of `grid`. Without `read_as`, the variable is its level."""
    if read_as is None or read_as == "level":
        levels = _future_values(driver, variable, grid)
        return TablePath("level", levels, levels)
    if read_as in ACCUMULATED:
        return _accumulated_path(driver, variable, read_as, grid)

    values = _future_values(driver, variable, grid)
    today = _values_today(driver, variable, read_as, grid)
    if read_as == "shift":
        return TablePath("addend", values - today, values)
    if (values <= 0).any() or (today <= 0).any():
        raise InputError(f"{variable.table.name}: the path of {driver} is not above 0, so it is no index.")
    return TablePath("factor", values / today if read_as == "index" else today / values)


def _future_values(driver: str, variable: ScenarioVariable, grid: PeriodGrid) -> Floats:
    """Return the variable as sections by periods, and refuse a gap."""
    values = grid.align(variable.series, variable.table)[VALUE]
    if np.isnan(values).any():
        section, step = np.argwhere(np.isnan(values))[0]
        where = "" if variable.series.is_national else f" for {grid.sections[section]}"
        remedy = f"Fill it in, or end the scenario before it with --horizon {step}." if step else grid.remedy_at_start
        period = period_label(grid.periods[step], grid.frequency)
        raise InputError(f"{variable.table.name} has no {driver}{where} in {period}. {remedy}")
    return values


def _values_today(driver: str, variable: ScenarioVariable, read_as: ReadAs, grid: PeriodGrid) -> Floats:
    """Return each section's value in the period before the first of `grid`, as a column."""
    period = grid.periods.start - 1
    today_grid = replace(grid, periods=range(period, period + 1), interpolate=False)
    today = today_grid.align(variable.series, variable.table)[VALUE]
    if np.isnan(today).any():
        raise InputError(
            f"--read-as {driver}={read_as} measures the path from {period_label(period, grid.frequency)}, which "
            f"{variable.table.name} lacks. Add that row, or read the historical file with it, as in 'fed/*.csv'."
        )
    return today


def _accumulated_path(driver: str, variable: ScenarioVariable, read_as: ReadAs, grid: PeriodGrid) -> TablePath:
    """Spread each change or growth rate evenly over its own period, and accumulate them from today."""
    series = variable.series
    if series.has_several_values_a_month:
        raise InputError(f"--read-as {driver}={read_as} needs at most one value a month. Give the levels instead.")
    quoted_per = "year" if read_as == "annual-growth" else series.frequency
    share_per_period = MONTHS_IN[grid.frequency] / MONTHS_IN[quoted_per]
    grid = replace(grid, interpolate=False)
    if read_as == "change":
        changes = share_per_period * _future_values(driver, variable, grid)
        return TablePath("addend", np.cumsum(changes, axis=1))

    if (series.frame[VALUE] <= -100).any():
        raise InputError(f"{variable.table.name}: {driver} falls by 100% or more, which is no growth rate.")
    log_series = replace(series, frame=np.log1p(series.frame / 100))
    log_growth = share_per_period * _future_values(driver, replace(variable, series=log_series), grid)
    return TablePath("factor", np.exp(np.cumsum(log_growth, axis=1)))

"""The path of each macroeconomic driver through the periods of a scenario.

A scenario has up to three cases, and each builds on the one before it: the baseline, the adverse scenario, and the
adverse scenario with mitigation. Their names below are those that results and output columns use.
"""

from dataclasses import dataclass

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.scenario.shocks import Shock
from baselcli.scenario.table_paths import TablePath

BASELINE = "base"
ADVERSE = "stressed"
MITIGATED = "mitigated"


@dataclass(frozen=True)
class TimedShock:
    """A shock, with where and when it applies."""

    shock: Shock
    shares: Floats
    """The share of the shock that applies, as sections by periods."""


@dataclass(frozen=True)
class DriverPaths:
    """What a scenario does to each driver. `by_case` applies that to today's values of sections or of loans."""

    name: str
    descriptions: list[str]
    """Each change and mitigation of the scenario file, in words."""
    period_labels: list[str]
    as_of: str | None
    """The reporting date, as in 2024-12-31. It is None if neither the user, the book nor a table gives a date."""
    months_before_paths: int
    """The whole months between the reporting date and the start of the first period."""
    misfits: frozenset[str]
    """The drivers that were warned of, because their path or shock does not suit the range of the models."""
    trends: dict[str, int]
    """The drivers that follow their trend in the baseline, each with the number of past periods that set it."""
    table_paths: dict[str, dict[str, TablePath]]
    """The paths that come from tables, by case and driver."""
    shocks: dict[str, list[TimedShock]]
    """The shocks that each case adds to the case before it."""

    @property
    def cases(self) -> list[str]:
        return list(self.shocks)

    @property
    def moving_drivers(self) -> list[str]:
        """The drivers that do not simply hold today's value."""
        in_tables = [driver for paths in self.table_paths.values() for driver in paths]
        shocked = [timed.shock.column for shocks in self.shocks.values() for timed in shocks]
        return list(dict.fromkeys([*self.trends, *in_tables, *shocked]))

    @property
    def differs_by_section(self) -> bool:
        """Whether some path or shock is not the same in all sections."""
        grids = [path.values for paths in self.table_paths.values() for path in paths.values()]
        grids += [timed.shares for shocks in self.shocks.values() for timed in shocks]
        return any((grid != grid[0]).any() for grid in grids)

    def table_levels(self, driver: str) -> Floats | None:
        """Return the levels that a table gives a driver in the adverse scenario, as sections by periods.

        The result is None if no table has the driver, or if its path only moves today's value.
        """
        for case in (ADVERSE, BASELINE):
            if path := self.table_paths.get(case, {}).get(driver):
                return path.values if path.acts_as == "level" else None
        return None

    def by_case(
        self,
        driver: str,
        history: Floats,
        sections: Integers,
        steps: slice = slice(None),
        reversed_shocks: set[str] | None = None,
    ) -> dict[str, Floats]:
        """Return a driver's path in each case, as rows by periods. `steps` chooses some of the periods.

        A row is a section or a loan. Each row of `history` ends with today's value, and `sections` has the number of
        each row's section. A relative shock that meets a negative value is added to `reversed_shocks`.
        """
        today = history[:, -1:]
        periods_ahead = np.arange(1, len(self.period_labels) + 1)[steps]
        slopes = trend_slopes(history, self.trends[driver])[:, None] if driver in self.trends else 0.0
        path = today + slopes * periods_ahead
        paths = {}
        for case, shocks in self.shocks.items():
            if table_path := self.table_paths.get(case, {}).get(driver):
                path = table_path.from_today(today, sections, steps)
            for timed in shocks:
                shock = timed.shock
                if shock.column != driver:
                    continue
                shares = timed.shares[:, steps][sections]
                if reversed_shocks is not None and shock.kind == "relative" and (path[shares > 0] < 0).any():
                    reversed_shocks.add(str(shock))
                path = path + shares * shock.change(path)
            paths[case] = path
        return paths


def trend_slopes(history: Floats, periods: int) -> Floats:
    """Return the least-squares slope of each row over its last periods: `Σ (t − mean t) × y / Σ (t − mean t)²`."""
    recent = history[:, -periods:]
    time = np.where(np.isnan(recent), np.nan, np.arange(recent.shape[1]))
    time -= np.nanmean(time, axis=1, keepdims=True)
    return np.nansum(time * recent, axis=1) / np.maximum(np.nansum(time * time, axis=1), 1e-300)

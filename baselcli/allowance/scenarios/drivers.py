"""Each driver's value in each month to come: along its scenario's path, and then in a straight line to the long run."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.model import AuditedRows
from baselcli.scenario import ADVERSE, DriverPaths
from baselcli.tables import Needs, Segments

Economy = list[AuditedRows]
"""The loans in one month, with their drivers as each scenario has them."""
LongRunValues = dict[str, float | str]
"""The long-run value of each driver: a number, `today` for each loan's own value, or `last` for the path's end."""


class _PathPosition(NamedTuple):
    """Where a month lies on a scenario's path."""

    period: int
    """The period of the path, counted from 0. Past the end of the path it is the last one."""
    reverted_share: float
    """The share of the way from the end of the path to the long run that has been gone."""


@dataclass(frozen=True, kw_only=True)
class DriverForecast:
    """What the scenarios do to the models' drivers."""

    scenario_count: int
    as_of: str | None
    """The reporting date, if it is known."""
    paths: list[DriverPaths]
    """The paths of each scenario. The list is empty if no paths were given."""
    long_run: LongRunValues
    """The long-run value of every driver that moves."""
    in_book: frozenset[str]
    """The moving drivers that have a column in the book."""
    special_codes: dict[str, list[float]]
    """The values of each driver, such as 9999, that are codes. They are no quantities that a scenario could move."""
    sections: Segments
    months_in_period: int
    reversion_months: int

    @property
    def needs(self) -> Needs:
        return self.sections.needs + Needs(sorted(self.in_book))

    @property
    def months_on_paths(self) -> float:
        """The months from the reporting date to the end of the shortest scenario. Without paths, none ever ends."""
        ends = [
            paths.months_before_paths + len(paths.period_labels) * self.months_in_period
            for paths in self.paths
            if paths.moving_drivers
        ]
        return min(ends, default=np.inf)

    @property
    def misfits(self) -> set[str]:
        """The drivers whose path was already warned of, because it does not suit the range of the models."""
        return {driver for paths in self.paths for driver in paths.misfits}

    def economies(self, rows: AuditedRows) -> Iterator[Economy]:
        """Yield the economy of month 1, 2 and so on. While no driver moves, the very same list comes again."""
        sections = self.sections.codes(rows.chunk)
        economy = [rows] * self.scenario_count
        previous_positions: list[_PathPosition] = []
        for month in count():
            positions = [self._position(paths, month) for paths in self.paths]
            if positions != previous_positions:
                economy = [
                    self._with_drivers(rows, sections, paths, position)
                    for paths, position in zip(self.paths, positions, strict=True)
                ]
                previous_positions = positions
            yield economy

    def _position(self, paths: DriverPaths, month: int) -> _PathPosition:
        """Return where a month lies on the paths. Month 0 is the first after the reporting date.

        The paths begin with the first whole period, and any months before it take that period's values.
        """
        periods = len(paths.period_labels)
        month_of_path = max(month - paths.months_before_paths, 0)
        months_past_end = month_of_path + 1 - periods * self.months_in_period
        return _PathPosition(
            period=min(month_of_path // self.months_in_period, periods - 1),
            reverted_share=float(np.clip(months_past_end / max(self.reversion_months, 1), 0, 1)),
        )

    def _with_drivers(
        self, rows: AuditedRows, sections: Integers, paths: DriverPaths, position: _PathPosition
    ) -> AuditedRows:
        """Return the loans with every moving driver at its value in one scenario and month."""
        moved = rows
        for driver in self.long_run:
            today = rows.numbers(driver) if driver in self.in_book else np.full(len(sections), np.nan)
            one_period = slice(position.period, position.period + 1)
            on_path = paths.by_case(driver, today[:, None], sections, one_period)[ADVERSE][:, 0]
            values = self._reverted(driver, on_path, today, position.reverted_share)
            if codes := self.special_codes[driver]:
                values = np.where(np.isin(today, codes), today, values)
            moved = moved.with_numbers(driver, values)
        return moved

    def _reverted(self, driver: str, on_path: Floats, today: Floats, share: float) -> Floats:
        """Return a driver's values after this share of the way from its path to its long-run value."""
        long_run = self.long_run[driver]
        if not share or long_run == "last":
            return on_path
        target = today if isinstance(long_run, str) else long_run
        return on_path + share * (target - on_path)

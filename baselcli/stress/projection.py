"""Running a stress model over grids of sections by periods: its fitted values, and its forecasts."""

import copy
from collections.abc import Mapping, Sequence

import numpy as np

from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Floats
from baselcli.model import StressDriver, StressModel
from baselcli.scenario import lagged
from baselcli.stress.links import from_link, long_run_multiplier, to_link
from baselcli.tables import level_key


class StressProjection:
    """A stress model, with its constant and its slopes for each of some sections.

    The methods take `grids`: the model's target and the columns of its drivers, each as those sections by periods.
    """

    def __init__(self, model: StressModel, sections: Sequence[str]) -> None:
        names = model_sections(model, sections)
        self.model = model
        self.constants = model.intercept + np.array([model.sections[name] for name in names])
        self.slopes = [np.array([driver.slope(name) for name in names]) for driver in model.drivers]

    def fitted_link(self, grids: Mapping[str, Floats]) -> Floats:
        """Return the predictions one period ahead, from the actual lags, on the link's scale."""
        linked = self._with_target_on_link_scale(grids)
        total = self.constants[:, None] + np.zeros(grids[self.model.target].shape)
        for driver, slopes in zip(self.model.drivers, self.slopes, strict=True):
            total += slopes[:, None] * driver_values(driver, linked[driver.column])
        return total

    def fitted(self, grids: Mapping[str, Floats]) -> Floats:
        """Return the predictions one period ahead, from the actual lags, in the unit of the target."""
        return from_link(self.fitted_link(grids), self.model.link, self.model.whole)

    def forecast(self, grids: Mapping[str, Floats], start: int, shift: Floats | float = 0.0) -> Floats:
        """Forecast the target from the period `start` on. Each forecast serves as a lag of those that follow.

        `shift` is added afterwards, on the link's scale, so it does not feed into the lags.
        """
        linked = self._with_target_on_link_scale(grids)
        target = linked[self.model.target]
        target[:, start:] = self.constants[:, None]
        own_lags = []
        for driver, slopes in zip(self.model.drivers, self.slopes, strict=True):
            if driver.column == self.model.target:
                own_lags.append((driver.lag, slopes))
            else:
                target[:, start:] += slopes[:, None] * driver_values(driver, linked[driver.column])[:, start:]
        for period in range(start, target.shape[1]):
            for lag, slopes in own_lags:
                target[:, period] += slopes * target[:, period - lag] if period >= lag else np.nan
        return from_link(target[:, start:] + shift, self.model.link, self.model.whole)

    def perturbed(self, errors: Floats, centres: Sequence[float]) -> "StressProjection":
        """Return a copy whose fit at the drivers' `centres` is higher by `errors[0]`, and its slopes by the rest."""
        level_error, slope_errors = errors[0], errors[1:]
        other = copy.copy(self)
        other.constants = self.constants + level_error - slope_errors @ centres
        other.slopes = [slopes + error for slopes, error in zip(self.slopes, slope_errors, strict=True)]
        return other

    def _with_target_on_link_scale(self, grids: Mapping[str, Floats]) -> dict[str, Floats]:
        """Return the grids with a new one for the target, which the caller may write to."""
        model = self.model
        target = to_link(grids[model.target], model.link, model.whole, model.zero_rate)
        return {**grids, model.target: target.copy()}


def driver_values(driver: StressDriver, grid: Floats) -> Floats:
    """Apply a driver's change or growth rate, and then its lag, to the grid of its column. Growth is a fraction."""
    if driver.transform == "change":
        grid = grid - lagged(grid, driver.span)
    elif driver.transform == "growth":
        if (grid <= 0).any():
            raise InputError(
                f"{driver.column} falls to {np.nanmin(grid):g}, but a growth rate needs values above 0. "
                f"Check the series, or use {driver.column}_change."
            )
        grid = grid / lagged(grid, driver.span) - 1
    return lagged(grid, driver.lag)


def own_lags_of(model: StressModel) -> list[StressDriver]:
    """Return the drivers that are lags of the model's own target."""
    return [driver for driver in model.drivers if driver.column == model.target]


def macro_drivers_of(model: StressModel) -> list[StressDriver]:
    """Return the macroeconomic drivers: all but the lags of the model's own target."""
    return [driver for driver in model.drivers if driver.column != model.target]


def long_run_factor(model: StressModel, section: str | None = None) -> float:
    """Return the long-run multiplier of a model, or of one of its sections. It is NaN if the target never settles."""
    slopes = [driver.slope(section) if section else driver.coefficient for driver in own_lags_of(model)]
    return long_run_multiplier(np.array(slopes))


def model_sections(model: StressModel, sections: Sequence[str]) -> list[str]:
    """Return the model's own spelling of each section. A model of one national series serves every section."""
    if model.section is None:
        return [next(iter(model.sections))] * len(sections)
    spellings = {level_key(name): name for name in model.sections}
    if unknown := [name for name in sections if level_key(name) not in spellings]:
        raise InputError(
            f"The model of {model.target} has no section {listed(map(quoted, unknown), 5)}. Fit it on a panel that has."
        )
    return [spellings[level_key(name)] for name in sections]

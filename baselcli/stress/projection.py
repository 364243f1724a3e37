"""Running a stress model forward over grids of sections by periods."""

import copy
from collections.abc import Mapping, Sequence

import numpy as np

from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.links import expit, logit
from baselcli.model import Driver, Link, StressModel
from baselcli.scenario import lagged
from baselcli.tables import level_key

_LARGEST_EXPONENT = 700


def to_link(values: Floats, link: Link, whole: float, zero_rate: float | None) -> Floats:
    """A rate of 0 is taken as `zero_rate`, and under the logit a rate of 1 as that much less."""
    if link == "identity":
        return values
    least = zero_rate or np.finfo(float).tiny
    values = np.where(values <= 0, least, values)
    return np.log(values) if link == "log" else logit(np.where(values >= whole, whole - least, values) / whole)


def from_link(values: Floats, link: Link, whole: float) -> Floats:
    if link == "identity":
        return values
    if link == "log":
        return np.exp(np.minimum(values, _LARGEST_EXPONENT))
    return whole * expit(values)


def driver_values(driver: Driver, grid: Floats) -> Floats:
    """From the grid of the driver's column. Growth is a fraction."""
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


def elasticity(model: StressModel, driver: Driver, slope: float) -> float:
    """At the means of the estimation rows. Under the identity link it is the paper's `coefficient × mean(x) /
    mean(y)`."""
    if driver.column == model.target and model.link != "identity":
        return slope  # Both sides are on the link's scale.
    if model.link == "identity":
        return slope * driver.mean / model.target_mean if model.target_mean else np.nan
    if model.link == "log":
        return slope * driver.mean
    return slope * driver.mean * (1 - model.target_mean / model.whole)


def long_run_factor(model: StressModel, section: str | None = None) -> float:
    """`1 / (1 − Σ own-lag coefficients)`; NaN if the target would never settle."""
    own = sum(
        driver.slope(section) if section else driver.coefficient
        for driver in model.drivers
        if driver.column == model.target
    )
    return 1 / (1 - own) if own < 1 else np.nan


def model_sections(model: StressModel, sections: Sequence[str]) -> list[str]:
    """The model's own spelling of each section."""
    if model.section is None:
        return [next(iter(model.sections))] * len(sections)
    known = {level_key(name): name for name in model.sections}
    if unknown := [name for name in sections if level_key(name) not in known]:
        raise InputError(
            f"The model of {model.target} has no section {listed(map(quoted, unknown), 5)}. Fit it on a panel that has."
        )
    return [known[level_key(name)] for name in sections]


class Projection:
    def __init__(self, model: StressModel, sections: Sequence[str]) -> None:
        names = model_sections(model, sections)
        self.model = model
        self.constants = model.intercept + np.array([model.sections[name] for name in names])
        self.slopes = [np.array([driver.slope(name) for name in names]) for driver in model.drivers]

    def _linked(self, grids: Mapping[str, Floats]) -> dict[str, Floats]:
        model = self.model
        return {**grids, model.target: to_link(grids[model.target], model.link, model.whole, model.zero_rate).copy()}

    def moved(self, errors: Floats, centres: Sequence[float]) -> "Projection":
        """As if the fit at the drivers' `centres` were higher by `errors[0]`, and the slopes by the rest."""
        other = copy.copy(self)
        other.constants = self.constants + errors[0] - errors[1:] @ centres
        other.slopes = [slopes + error for slopes, error in zip(self.slopes, errors[1:], strict=True)]
        return other

    def fitted_link(self, grids: Mapping[str, Floats]) -> Floats:
        """One period ahead, from the actual lags, on the link's scale."""
        linked, total = self._linked(grids), self.constants[:, None] + np.zeros(grids[self.model.target].shape)
        for driver, slopes in zip(self.model.drivers, self.slopes, strict=True):
            total += slopes[:, None] * driver_values(driver, linked[driver.column])
        return total

    def fitted(self, grids: Mapping[str, Floats]) -> Floats:
        return from_link(self.fitted_link(grids), self.model.link, self.model.whole)

    def forecast(self, grids: Mapping[str, Floats], start: int, shift: Floats | float = 0.0) -> Floats:
        """The target from period `start` on. Each forecast becomes a lag of the next. `shift` is then added on the
        link's scale."""
        linked = self._linked(grids)
        target, own_lags = linked[self.model.target], []
        target[:, start:] = self.constants[:, None]
        for driver, slopes in zip(self.model.drivers, self.slopes, strict=True):
            if driver.column == self.model.target:
                own_lags.append((driver.lag, slopes))
            else:
                target[:, start:] += slopes[:, None] * driver_values(driver, linked[driver.column])[:, start:]
        for period in range(start, target.shape[1]):
            for lag, slopes in own_lags:
                target[:, period] += slopes * target[:, period - lag] if period >= lag else np.nan
        return from_link(target[:, start:] + shift, self.model.link, self.model.whole)

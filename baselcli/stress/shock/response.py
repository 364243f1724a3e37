"""How far a default rate or a balance moves under lasting shocks to its drivers.

By an elasticity, the relative change of the target is `elasticity × relative change of the driver`, and the changes
of several shocks add up. That is the tangent of a model's curve. Along the curve itself, the target becomes
`g⁻¹(g(today) + Σ slope × change of the driver)`, where `g` is the model's link.
"""

from dataclasses import dataclass

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats
from baselcli.model import StressDriver, StressModel
from baselcli.scenario import Shock
from baselcli.stress.links import elasticity, from_link, to_link
from baselcli.stress.projection import long_run_factor, macro_drivers_of, model_sections

_ZERO_RATE = 1e-12


@dataclass(frozen=True)
class ShockResponse:
    """Shocks to the sections of one portfolio. Each array has an entry for each section."""

    shocks: list[Shock]
    portfolio_name: str
    sections: list[str]
    current_values: dict[Shock, Floats]
    """Today's values of each shock's driver, where the portfolio has them."""
    long_run: bool

    def factor(self, model: StressModel | None, typed_elasticity: float | None) -> Floats:
        """Return 1 plus the target's relative change, by a model or a typed elasticity. With neither, it is 1."""
        factor = np.ones(len(self.sections))
        for shock in self.shocks:
            if model:
                factor += self._modelled_change(model, shock)
            elif typed_elasticity is not None:
                factor += self._typed_change(typed_elasticity, shock)
        return factor

    def along_curve(self, model: StressModel, today: Floats, whole: float) -> Floats:
        """Move today's values along the curve of a model's link. `whole` is 100% in their unit, and 0 stays 0."""
        sections = model_sections(model, self.sections)
        link_change = np.zeros(len(sections))
        for shock in self.shocks:
            for driver in _shocked_drivers(model, shock):
                start = self.current_values.get(shock, np.full(len(sections), driver.mean))
                link_change += shock.change(start) * _slopes(driver, sections)
        link_change = self._in_long_run(link_change, model, sections)
        moved = from_link(to_link(today, model.link, whole, _ZERO_RATE) + link_change, model.link, whole)
        return np.where(today > 0, moved, 0)

    def reversed_shocks(self, models: list[StressModel]) -> list[str]:
        """Return the relative shocks that meet a negative value, either today's or a model's mean."""
        reversed_shocks = []
        for shock in self.shocks:
            means = [driver.mean for model in models for driver in _shocked_drivers(model, shock)]
            values = [*means, *self.current_values.get(shock, ())]
            if shock.kind == "relative" and any(value < 0 for value in values):
                reversed_shocks.append(str(shock))
        return reversed_shocks

    def _modelled_change(self, model: StressModel, shock: Shock) -> Floats:
        """Return the target's relative change. A relative shock is of the driver's mean, as the elasticity is."""
        sections = model_sections(model, self.sections)
        change = np.zeros(len(sections))
        for driver in _shocked_drivers(model, shock):
            means = np.full(len(sections), driver.mean)
            start = means if shock.kind == "relative" else self.current_values.get(shock, means)
            # An elasticity is proportional to the driver's mean, so that at a mean of 1 is the effect of one unit.
            per_unit = elasticity(_slopes(driver, sections), 1.0, model.target_mean, model.link, model.whole)
            change += shock.change(start) * per_unit
        change = self._in_long_run(change, model, sections)
        if np.isnan(change).any():
            raise InputError(f"The model of {model.target} has no such elasticity: its mean is 0, or it never settles.")
        return change

    def _typed_change(self, typed_elasticity: float, shock: Shock) -> Floats | float:
        """Return the target's relative change. A shock that is not relative needs the driver's values today."""
        if shock.kind == "relative":
            return typed_elasticity * shock.size
        current = self.current_values.get(shock)
        if current is None or not current.all():
            raise InputError(
                f"An elasticity needs a relative change. Write the shock as +25%, or give {self.portfolio_name} a "
                f"column {quoted(shock.column)} with the current values, none 0."
            )
        return typed_elasticity * shock.change(current) / current

    def _in_long_run(self, change: Floats, model: StressModel, sections: list[str]) -> Floats:
        """Apply each section's long-run multiplier to a change, if the long run is asked for."""
        if not self.long_run or not change.any():
            return change
        return change * np.array([long_run_factor(model, section) for section in sections])


def _shocked_drivers(model: StressModel, shock: Shock) -> list[StressDriver]:
    """Return the model's drivers that a shock moves. The shock lasts, so every lag of its series moves."""
    return [driver for driver in macro_drivers_of(model) if driver.series.lower() == shock.column.lower()]


def _slopes(driver: StressDriver, sections: list[str]) -> Floats:
    return np.array([driver.slope(section) for section in sections])

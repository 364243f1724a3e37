"""Checking a scenario against the values on which the models were fitted.

A stress should leave the range of the past, so these checks look only for what suggests a slip: another unit, such as
an unemployment rate of 0.088 where the model knows 8.8, or another variable.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from baselcli.errors import listed
from baselcli.formulas.arrays import Floats
from baselcli.model import HazardModel, Model, StressModel
from baselcli.notices import Notice, warning
from baselcli.scenario.shocks import Shock

MAX_SIZE_RATIO = 30
"""Values that are this many times larger or smaller than those of a model's sample are in another unit."""
MAX_SIZE_RATIO_AROUND_ZERO = 50
"""Small values are less strange in a range that holds 0, such as that of a growth rate."""
MAX_STRAY_RATIO = 6
"""No scenario takes a driver to more than this many times the largest value that it has had."""


class FittedRange(NamedTuple):
    """The lowest and the highest value of a driver in the models' samples."""

    low: float
    high: float
    is_only_mean: bool = False
    """Whether the model records only the driver's mean, which is then both ends. It shows no more than the unit."""

    def excludes(self, values: Floats) -> bool:
        """Return whether every one of the values is outside the range."""
        return not self.is_only_mean and bool(((values < self.low) | (values > self.high)).all())

    def differs_in_unit(self, values: Floats) -> bool:
        """Return whether the values, taken together, are of another order of magnitude."""
        largest = max(abs(self.low), abs(self.high))
        if not (largest and values.any()):
            return False
        sizes = np.abs(values) / largest
        if self.low < 0 < self.high and not self.excludes(values):
            return bool(sizes.max() < 1 / MAX_SIZE_RATIO_AROUND_ZERO or sizes.mean() >= MAX_SIZE_RATIO)
        is_too_small = sizes.mean() <= 1 / MAX_SIZE_RATIO and (self.is_only_mean or self.excludes(values))
        return bool(is_too_small or sizes.mean() >= MAX_SIZE_RATIO)

    def has_stray_value(self, values: Floats) -> bool:
        """Return whether some value is of another order of magnitude, as after a slip in one cell."""
        if self.is_only_mean:
            return False
        largest = max(abs(self.low), abs(self.high))
        is_too_large = np.abs(values) > MAX_STRAY_RATIO * largest
        is_too_small = (values > 0) & (values < self.low / MAX_SIZE_RATIO)
        return bool((is_too_large | is_too_small).any())

    def __str__(self) -> str:
        return f"a mean of {self.low:.4g}" if self.is_only_mean else f"{self.low:.4g} to {self.high:.4g}"


def fitted_ranges(models: Iterable[Model | HazardModel | StressModel]) -> dict[str, FittedRange]:
    """Return the range of each column that the models record. Where several do, it is the span of them all."""
    ranges: dict[str, FittedRange] = {}
    means: dict[str, FittedRange] = {}
    for model in models:
        for column, (low, high) in _recorded_ranges(model):
            known = ranges.get(column, FittedRange(low, high))
            ranges[column] = FittedRange(min(low, known.low), max(high, known.high))
        if isinstance(model, HazardModel):
            means |= {name: FittedRange(mean, mean, True) for name, mean in model.drivers.items() if mean is not None}
    return means | ranges


def _recorded_ranges(model: Model | HazardModel | StressModel) -> Iterable[tuple[str, tuple[float, float]]]:
    if isinstance(model, StressModel):
        return [(driver.column, (driver.low, driver.high)) for driver in model.drivers if not driver.transform]
    return (model.ranges or {}).items()


def path_misfit(driver: str, levels: Floats, fitted: FittedRange, is_shift: bool) -> str | None:
    """Describe a table's path that does not suit the range. Of a path that only shifts a driver, the unit must."""
    is_outside = not is_shift and (fitted.excludes(levels) or fitted.has_stray_value(levels))
    if not (is_outside or fitted.differs_in_unit(levels)):
        return None
    return (
        f"The path of {driver} runs from {levels.min():.4g} to {levels.max():.4g}, but the model was fitted on "
        f"{fitted}."
    )


def shock_misfits(shocks: Iterable[Shock], ranges: Mapping[str, FittedRange]) -> dict[str, str]:
    """Describe, by driver, the shocks whose size seems to be in another unit than their driver."""
    return {
        shock.column: f"The shock is {shock}, but the model was fitted on {ranges[shock.column]}."
        for shock in shocks
        if shock.column in ranges and _is_in_other_unit(shock, ranges[shock.column])
    }


def _is_in_other_unit(shock: Shock, fitted: FittedRange) -> bool:
    size = np.array([shock.size])
    if shock.kind == "absolute":
        # A small change is never strange, so only the upper limit matters.
        return fitted.has_stray_value(np.abs(size) + max(fitted.low, 0))
    if shock.kind == "level":
        return fitted.has_stray_value(size) or (fitted.differs_in_unit(size) and not fitted.low <= 0 <= fitted.high)
    return False


def misfit_warnings(misfits: Mapping[str, str]) -> list[Notice]:
    """Return the one warning for the paths and shocks that `path_misfit` and `shock_misfits` describe."""
    if not misfits:
        return []
    advice = "Check that one is not a percentage and the other a fraction. The effect is an extrapolation."
    return [warning("path_outside_fitted_range", " ".join([*misfits.values(), advice]))]


def sign_change_warnings(shocks: Iterable[Shock], ranges: Mapping[str, FittedRange]) -> list[Notice]:
    """Warn of relative shocks of below −100%, unless the driver is known to take both signs."""
    signed = {driver for driver, fitted in ranges.items() if fitted.low < 0 < fitted.high}
    impossible = [
        shock for shock in shocks if shock.kind == "relative" and shock.size < -1 and shock.column not in signed
    ]
    if not impossible:
        return []
    text = (
        f"A fall of more than 100% takes a positive value below 0: {listed(map(str, impossible))}. Write -50% to "
        "halve a value, or -2 to take 2 from it."
    )
    return [warning("shock_changes_sign", text)]

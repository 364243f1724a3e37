"""From a panel and its drivers to a stress model."""

from dataclasses import dataclass, replace

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.formulas.arrays import Floats, Mask
from baselcli.formulas.estimation.pooled import PooledFit, PooledRows, fractional_fit
from baselcli.model import FORMAT, Driver, StressModel
from baselcli.scenario import Panel
from baselcli.stress.fit.spec import Slope, StressFitSpec
from baselcli.stress.projection import driver_values, from_link, to_link

_NO_SAY = 1e-9


@dataclass(frozen=True)
class Estimate:
    """`slopes` are those that were not collinear. `used` marks the panel's cells that are the `rows`, whose `y` is on
    the link's scale, or under the fractional link is the target itself."""

    model: StressModel
    slopes: list[Slope]
    rows: PooledRows
    fit: PooledFit
    used: Mask

    @property
    def predictions(self) -> Floats:
        return from_link(self.fit.fitted, self.model.link, self.model.whole)

    @property
    def residuals(self) -> Floats:
        return self.rows.y - self.predictions if self.model.link == "fractional" else self.fit.residuals

    @property
    def periods(self) -> int:
        return int(self.used.any(axis=0).sum())

    def as_grid(self, values: Floats) -> Floats:
        grid = np.full(self.used.shape, np.nan)
        grid[self.used] = values
        return grid


def zero_rate_of(target: Floats, spec: StressFitSpec, has_own_lag: bool, notes: list[str]) -> float | None:
    """What stands in for a rate of 0 on the scale of a link that has no value there."""
    if spec.link == "identity":
        return None
    highest = np.inf if spec.link == "log" else spec.whole
    if (target < 0).any() or not (target > 0).any() or (target > highest).any():
        needed = f"rates from 0 to {spec.whole:g}; for percentages, pass --unit percent"
        raise InputError(
            f"{quoted(spec.target)} runs from {np.nanmin(target):g} to {np.nanmax(target):g}, but the {spec.link} "
            f"link needs {'values above 0' if spec.link == 'log' else needed}."
        )
    zero_rate = spec.zero_rate or float(target[target > 0].min()) / 2
    at_edge = int(((target == 0) | (target == highest)).sum())
    if at_edge and (spec.link != "fractional" or has_own_lag):
        use = "where they serve as a lag" if spec.link == "fractional" else f"for the {spec.link} link"
        notes.append(
            f"Moved {counted(at_edge, 'rate')} of zero (or 100%) inward by {zero_rate:.4g} {use}. "
            "Set that with --zero-rate."
        )
    return zero_rate


def estimate(panel: Panel, spec: StressFitSpec, slopes: list[Slope], zero_rate: float | None, periods: int) -> Estimate:
    """On the first `periods` periods."""
    target = panel.columns[spec.target]
    linked = panel.columns | {spec.target: to_link(target, spec.link, spec.whole, zero_rate)}
    drivers = {slope.driver.name: slope.driver for slope in slopes}
    grids = {name: driver_values(driver, linked[driver.column]) for name, driver in drivers.items()}
    weights = panel.columns[spec.weight] if spec.weight else np.ones(target.shape)
    used = ~np.isnan(sum(grids.values(), target)) & (weights > 0) & (np.arange(panel.length) < periods)
    (section_of_row, period_of_row), present = np.nonzero(used), np.flatnonzero(used.any(axis=1))
    if used.sum() <= len(present) + 1:
        raise InputError(
            f"Only {counted(used.sum(), 'row')} have the target and every driver with its lag: too few to fit."
        )
    rows = PooledRows(
        x=np.column_stack([grids[slope.driver.name][used] * slope.members[section_of_row] for slope in slopes]),
        y=(target if spec.link == "fractional" else linked[spec.target])[used],
        weights=weights[used] / weights[used].mean(),
        sections=np.searchsorted(present, section_of_row),
        periods=period_of_row - period_of_row.min(),
    )
    kept = rows.independent_drivers()
    slopes, rows = [slopes[column] for column in kept], replace(rows, x=rows.x[:, kept])
    if used.sum() <= len(present) + len(slopes) or np.ptp(rows.within(rows.y)) <= 1e-13 * np.abs(rows.y).max():
        raise InputError(
            f"{quoted(spec.target)} has too few rows, or no variation within sections, to fit these drivers."
        )
    if spec.link == "fractional" and zero_rate:
        fit = fractional_fit(_off_the_edges(replace(rows, y=rows.y / spec.whole), zero_rate / spec.whole))
    else:
        fit = PooledFit(rows)

    intercept, coefficients, dummies = np.split(fit.estimates, [1, 1 + len(slopes)])
    by_driver: dict[str, list[tuple[Slope, float]]] = {}
    for slope, coefficient in zip(slopes, coefficients, strict=True):
        by_driver.setdefault(slope.driver.name, []).append((slope, coefficient))
    model = StressModel.of(
        format=FORMAT,
        kind="stress",
        **spec.model_dump(include={"link", "unit", "basis", "target", "section", "period"}),
        frequency=panel.frequency,
        target_mean=rows.mean(target[used]),
        zero_rate=zero_rate,
        intercept=intercept.item(),
        drivers=[_fitted_driver(drivers[name], own, panel, rows, used) for name, own in by_driver.items()],
        sections={panel.sections[section]: dummy for section, dummy in zip(present, [0.0, *dummies], strict=True)},
    )
    return Estimate(model, slopes, rows, fit, used)


def _off_the_edges(rows: PooledRows, zero_rate: float) -> PooledRows:
    """A section that never had a default has no finite intercept, and says nothing about the slopes. It is given the
    mean of one period at `zero_rate`, and no say in them. Likewise a section that is always at 100%."""
    means, inward = rows.section_means(rows.y)[rows.sections], zero_rate / np.bincount(rows.sections)[rows.sections]
    at_edge = (means <= 0) | (means >= 1)
    return replace(
        rows,
        y=np.where(at_edge, np.clip(rows.y, inward, 1 - inward), rows.y),
        weights=np.where(at_edge, _NO_SAY * rows.weights, rows.weights),
    )


def _fitted_driver(
    driver: Driver, own: list[tuple[Slope, float]], panel: Panel, rows: PooledRows, used: Mask
) -> Driver:
    """A driver with a slope for each group has their mean over the rows as its coefficient."""
    values = driver_values(driver, panel.columns[driver.column])[used]
    first_slope, coefficient = own[0]
    slopes = None
    if first_slope.label != driver.name:
        by_section = np.sum([each * slope.members for slope, each in own], axis=0)
        coefficient = rows.mean(by_section[np.nonzero(used)[0]])
        slopes = {panel.sections[section]: by_section[section] for section in np.flatnonzero(used.any(axis=1))}
    fitted = {"coefficient": coefficient, "slopes": slopes}
    seen = {"mean": rows.mean(values), "low": values.min(), "high": values.max()}
    return Driver.of(**driver.model_dump() | fitted | seen)

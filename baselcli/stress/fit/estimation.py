"""Estimating a stress model from a panel: by weighted least squares on the link's scale, or as a fractional logit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.formulas.arrays import Floats, Mask
from baselcli.formulas.estimation.pooled import PooledFit, PooledRows, fractional_fit
from baselcli.model import FORMAT, StressDriver, StressModel
from baselcli.notices import Notice, note
from baselcli.scenario import Panel
from baselcli.stress.fit.drivers import SlopeColumn
from baselcli.stress.fit.spec import StressFitSpec
from baselcli.stress.links import from_link, to_link
from baselcli.stress.projection import driver_values

_NEGLIGIBLE_WEIGHT = 1e-9
_ROUNDING = 1e-13


@dataclass(frozen=True)
class PanelRegression:
    """A fitted stress model, with the data that it was fitted on."""

    model: StressModel
    columns: list[SlopeColumn]
    """The columns of the regression, without those that were collinear."""
    rows: PooledRows
    """The rows of the regression. Their `y` is on the link's scale, but under the fractional link it is the target."""
    fit: PooledFit
    is_used: Mask
    """Whether each cell of the panel is one of the rows."""

    @property
    def predictions(self) -> Floats:
        """Each row's fitted value, in the unit of the target."""
        return from_link(self.fit.fitted, self.model.link, self.model.whole)

    @property
    def residuals(self) -> Floats:
        """Each row's residual, on the scale of `rows.y`."""
        return self.rows.y - self.predictions if self.model.link == "fractional" else self.fit.residuals

    @property
    def row_count(self) -> int:
        return int(self.is_used.sum())

    @property
    def period_count(self) -> int:
        return int(self.is_used.any(axis=0).sum())

    @cached_property
    def mean_squared_residual(self) -> float:
        return self.rows.mean(self.residuals**2)

    @property
    def r2(self) -> float:
        """The share of the variance of `y` that the drivers and the section dummies explain."""
        deviations = self.rows.y - self.rows.mean(self.rows.y)
        return 1 - self.mean_squared_residual / self.rows.mean(deviations**2)

    @property
    def adjusted_r2(self) -> float:
        return 1 - (1 - self.r2) * (self.row_count - 1) / self.fit.residual_df

    @property
    def within_r2(self) -> float:
        """The share of the variance of `y` about its sections' means that the drivers explain."""
        return 1 - self.mean_squared_residual / self.rows.mean(self.rows.within(self.rows.y) ** 2)

    @property
    def sigma(self) -> float:
        """The standard error of the regression."""
        return float(np.sqrt(self.row_count * self.mean_squared_residual / self.fit.residual_df))

    def as_grid(self, values: Floats) -> Floats:
        """Lay out a value for each row as the panel's sections by periods, with NaN in the other cells."""
        grid = np.full(self.is_used.shape, np.nan)
        grid[self.is_used] = values
        return grid


def choose_zero_rate(target: Floats, spec: StressFitSpec) -> float | None:
    """Return what stands in for a rate of 0, where the link has no value. Refuse a target that the link cannot take."""
    if spec.link == "identity":
        return None
    if (target < 0).any() or not (target > 0).any() or (target > _upper_edge(spec)).any():
        needed = f"rates from 0 to {spec.whole:g}; for percentages, pass --unit percent"
        if spec.link == "log":
            needed = "values above 0"
        raise InputError(
            f"{quoted(spec.target)} runs from {np.nanmin(target):g} to {np.nanmax(target):g}, but the {spec.link} "
            f"link needs {needed}."
        )
    return spec.zero_rate or float(target[target > 0].min()) / 2


def zero_rate_notes(target: Floats, spec: StressFitSpec, zero_rate: float | None, has_own_lag: bool) -> list[Notice]:
    """Say how many rates were replaced by `zero_rate`. The fractional link replaces only those that serve as a lag."""
    at_edge = int(((target == 0) | (target == _upper_edge(spec))).sum())
    if zero_rate is None or not at_edge or (spec.link == "fractional" and not has_own_lag):
        return []
    use = "where they serve as a lag" if spec.link == "fractional" else f"for the {spec.link} link"
    text = (
        f"Moved {counted(at_edge, 'rate')} of zero (or 100%) inward by {zero_rate:.4g} {use}. "
        "Set that with --zero-rate."
    )
    return [note("zero_rates_replaced", text)]


def _upper_edge(spec: StressFitSpec) -> float:
    return np.inf if spec.link == "log" else spec.whole


def estimate(
    panel: Panel, spec: StressFitSpec, columns: list[SlopeColumn], zero_rate: float | None, period_count: int
) -> PanelRegression:
    """Fit the regression on the panel's first `period_count` periods. Collinear columns are dropped."""
    rows, is_used = _regression_rows(panel, spec, columns, zero_rate, period_count)
    independent = rows.independent_drivers()
    columns = [columns[place] for place in independent]
    rows = replace(rows, x=rows.x[:, independent])

    parameter_count = is_used.any(axis=1).sum() + len(columns)
    if is_used.sum() <= parameter_count or np.ptp(rows.within(rows.y)) <= _ROUNDING * np.abs(rows.y).max():
        raise InputError(
            f"{quoted(spec.target)} has too few rows, or no variation within sections, to fit these drivers."
        )
    if spec.link == "fractional" and zero_rate:
        fractions = replace(rows, y=rows.y / spec.whole)
        fit = fractional_fit(_without_sections_at_an_edge(fractions, zero_rate / spec.whole))
    else:
        fit = PooledFit(rows)

    intercept, slopes, dummies = np.split(fit.estimates, [1, 1 + len(columns)])
    used_sections = [panel.sections[section] for section in np.flatnonzero(is_used.any(axis=1))]
    model = StressModel.of(
        format=FORMAT,
        kind="stress",
        **spec.model_dump(include={"link", "unit", "basis", "target", "section", "period"}),
        frequency=panel.frequency,
        target_mean=rows.mean(panel.columns[spec.target][is_used]),
        zero_rate=zero_rate,
        intercept=intercept.item(),
        drivers=_fitted_drivers(columns, slopes, panel, rows, is_used),
        sections=dict(zip(used_sections, [0.0, *dummies], strict=True)),
    )
    return PanelRegression(model, columns, rows, fit, is_used)


def _regression_rows(
    panel: Panel, spec: StressFitSpec, columns: list[SlopeColumn], zero_rate: float | None, period_count: int
) -> tuple[PooledRows, Mask]:
    """Return a row for each cell that has the target, every driver and a weight, and the mask of those cells."""
    target = panel.columns[spec.target]
    linked = panel.columns | {spec.target: to_link(target, spec.link, spec.whole, zero_rate)}
    drivers = {column.driver.name: column.driver for column in columns}
    grids = {name: driver_values(driver, linked[driver.column]) for name, driver in drivers.items()}
    weights = panel.columns[spec.weight] if spec.weight else np.ones(target.shape)

    is_complete = ~np.isnan(sum(grids.values(), target))
    is_used = is_complete & (weights > 0) & (np.arange(panel.length) < period_count)
    used_sections = np.flatnonzero(is_used.any(axis=1))
    if is_used.sum() <= len(used_sections) + 1:
        raise InputError(
            f"Only {counted(is_used.sum(), 'row')} have the target and every driver with its lag: too few to fit."
        )

    section_of_row, period_of_row = np.nonzero(is_used)
    x = [grids[column.driver.name][is_used] * column.in_section[section_of_row] for column in columns]
    y = target if spec.link == "fractional" else linked[spec.target]
    rows = PooledRows(
        x=np.column_stack(x),
        y=y[is_used],
        weights=weights[is_used] / weights[is_used].mean(),
        sections=np.searchsorted(used_sections, section_of_row),
        periods=period_of_row - period_of_row.min(),
    )
    return rows, is_used


def _without_sections_at_an_edge(rows: PooledRows, zero_rate: float) -> PooledRows:
    """Take away the weight of each section whose rate is always 0, or always 100%.

    Such a section has no finite intercept, and says nothing about the slopes. It is given the mean that it would have
    with one period at `zero_rate` from the edge.
    """
    section_means = rows.section_means(rows.y)[rows.sections]
    is_at_edge = (section_means <= 0) | (section_means >= 1)
    margin = zero_rate / np.bincount(rows.sections)[rows.sections]
    return replace(
        rows,
        y=np.where(is_at_edge, np.clip(rows.y, margin, 1 - margin), rows.y),
        weights=np.where(is_at_edge, _NEGLIGIBLE_WEIGHT * rows.weights, rows.weights),
    )


def _fitted_drivers(
    columns: list[SlopeColumn], slopes: Floats, panel: Panel, rows: PooledRows, is_used: Mask
) -> list[StressDriver]:
    """Return each driver with its coefficient, and with its mean and range over the rows."""
    by_driver: dict[str, list[tuple[SlopeColumn, float]]] = {}
    for column, slope in zip(columns, slopes, strict=True):
        by_driver.setdefault(column.driver.name, []).append((column, slope))
    return [_fitted_driver(estimates, panel, rows, is_used) for estimates in by_driver.values()]


def _fitted_driver(
    estimates: list[tuple[SlopeColumn, float]], panel: Panel, rows: PooledRows, is_used: Mask
) -> StressDriver:
    """Return one driver from the slopes of its columns. If it has several, its coefficient is their mean over rows."""
    first_column, coefficient = estimates[0]
    driver = first_column.driver
    section_slopes = None
    if first_column.is_for_a_group:
        by_section = np.sum([slope * column.in_section for column, slope in estimates], axis=0)
        section_of_row, _ = np.nonzero(is_used)
        coefficient = rows.mean(by_section[section_of_row])
        section_slopes = {panel.sections[section]: by_section[section] for section in np.unique(section_of_row)}
    values = driver_values(driver, panel.columns[driver.column])[is_used]
    fitted = {
        "coefficient": coefficient,
        "slopes": section_slopes,
        "mean": rows.mean(values),
        "low": values.min(),
        "high": values.max(),
    }
    return StressDriver.of(**driver.model_dump() | fitted)

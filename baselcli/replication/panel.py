"""The estimation rows of a stress model, with their lags and changes worked out by pandas."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from baselcli.errors import InputError
from baselcli.formulas.arrays import Array, Floats
from baselcli.model import StressDriver, StressModel, inherit_missing_codes, recorded_section
from baselcli.tables import MONTHS_IN, Chunk, Needs, Segments, Table, months_of

_DRIVER_NAME = re.compile(
    r"(?P<column>.+?)(?:_(?P<transform>change|growth)(?P<span>[0-9]*))?(?:_lag(?P<lag>[0-9]+))?(?:\*.*)?"
)


@dataclass(frozen=True)
class EstimationPanel:
    """The rows on which a stress model was estimated. Each field has the index (section, period)."""

    target: pd.Series
    linked_target: pd.Series
    """The target on the scale of the model's link."""
    drivers: pd.DataFrame
    """The value of each driver as the regression has it. A lag of the target is on the scale of the link."""
    unlinked_drivers: pd.DataFrame
    """The same drivers, but with a lag of the target in the target's own unit."""
    weights: pd.Series
    """The weights, scaled to a mean of 1."""
    slope_groups: pd.Series
    """The label of the group of sections whose slopes each row has."""

    @classmethod
    def of(cls, model: StressModel, table: Table) -> "EstimationPanel":
        """Read the rows that have the target, every driver, and a weight above 0."""
        options = recorded_section(model, "spec")
        weight = str(options["weight"]) if "weight" in options else None
        drivers = [*_dropped_drivers(model, table), *model.drivers]
        columns = [model.target, *(driver.column for driver in drivers)]
        if weight:
            columns.append(weight)
        panel, slope_groups = _read(model, table, list(dict.fromkeys(columns)), options.get("segment") or model.section)

        linked = panel.assign(**{model.target: _on_link_scale(model, panel[model.target].to_numpy())})
        driver_values = _driver_values(drivers, linked)
        weights = panel[weight] if weight else pd.Series(1.0, panel.index)
        is_used = driver_values.notna().all(axis=1) & panel[model.target].notna() & (weights > 0)
        return cls(
            target=panel[model.target][is_used],
            linked_target=linked[model.target][is_used],
            drivers=driver_values[is_used],
            unlinked_drivers=_driver_values(drivers, panel)[is_used],
            weights=weights[is_used] / weights[is_used].mean(),
            slope_groups=slope_groups[is_used],
        )

    @property
    def sections(self) -> pd.Index:
        return self.target.index.get_level_values("section")

    @property
    def periods(self) -> pd.Index:
        return self.target.index.get_level_values("period")

    def mean(self, values: Floats | pd.Series) -> float:
        return float(np.average(values, weights=self.weights))


def _dropped_drivers(model: StressModel, table: Table) -> list[StressDriver]:
    """Return the drivers that the fit dropped as collinear. A row that lacked one was still left out of the fit."""
    drivers = []
    for name in recorded_section(model, "result", "dropped"):
        parts = _DRIVER_NAME.fullmatch(name)
        if parts and table.find(parts["column"]):
            shape = {"transform": parts["transform"], "span": int(parts["span"] or 1), "lag": int(parts["lag"] or 0)}
            drivers.append(StressDriver.of(column=parts["column"], **shape, coefficient=0, mean=0, low=0, high=0))
    return drivers


def _read(model: StressModel, table: Table, names: list[str], group: str | None) -> tuple[pd.DataFrame, pd.Series]:
    """Return the named columns, and the label of each row's slope group, by section and calendar period."""
    period = table.column(model.period)
    columns = [table.column(name) for name in names]
    no_limit = table.count() + 1
    sections = Segments.of(table, model.section, "the model's", no_limit)
    groups = Segments.of(table, group, "the model's", no_limit)
    for column in columns:
        inherit_missing_codes(model, table, column)

    task = partial(_read_chunk, sections, groups, period, columns)
    needs = sections.needs + groups.needs + Needs(columns, [period])
    section_codes, group_codes, months, *values = table.gather(task, needs)
    section_names = np.array(sections.names, object)[section_codes]
    periods = months // MONTHS_IN[model.frequency]
    index = pd.MultiIndex.from_arrays([section_names, periods], names=["section", "period"])
    if index.has_duplicates:
        raise InputError(
            f"{table.name} has two rows for one section and {model.frequency}. Give the development panel."
        )
    group_labels = np.array([f"{groups.column}={name}" for name in groups.names], object)[group_codes]
    return pd.DataFrame(dict(zip(names, values, strict=True)), index), pd.Series(group_labels, index)


def _read_chunk(sections: Segments, groups: Segments, period: str, columns: Sequence[str], chunk: Chunk) -> list[Array]:
    months = months_of(chunk.required_dates(period))
    return [sections.codes(chunk), groups.codes(chunk), months, *map(chunk.numbers, columns)]


def _on_link_scale(model: StressModel, rates: Floats) -> Floats:
    """Apply the model's link. A rate of 0 or 100% is first moved inward by the model's `zero_rate`."""
    if model.link == "identity":
        return rates
    zero_rate = model.zero_rate or np.nan
    rates = np.where(rates <= 0, zero_rate, rates)
    if model.link == "log":
        return np.log(rates)
    rates = np.where(rates >= model.whole, model.whole - zero_rate, rates)
    return special.logit(rates / model.whole)


def _driver_values(drivers: Sequence[StressDriver], panel: pd.DataFrame) -> pd.DataFrame:
    """Return a column for each driver. It is NaN where an earlier period that the driver needs is missing."""
    values = {}
    for driver in drivers:
        latest = _lagged(panel[driver.column], driver.lag)
        if driver.transform == "change":
            values[driver.name] = latest - _lagged(panel[driver.column], driver.reach)
        elif driver.transform == "growth":
            values[driver.name] = latest / _lagged(panel[driver.column], driver.reach) - 1
        else:
            values[driver.name] = latest
    return pd.DataFrame(values, panel.index)


def _lagged(series: pd.Series, periods: int) -> pd.Series:
    """Return the value that each row's section had so many calendar periods earlier."""
    sections = series.index.get_level_values("section")
    earlier = series.index.get_level_values("period") - periods
    return series.reindex(pd.MultiIndex.from_arrays([sections, earlier])).set_axis(series.index)

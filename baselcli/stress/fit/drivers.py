"""From the names in `--features` and `--vary` to the drivers of a regression, and to its columns."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Integers, Mask
from baselcli.model import StressDriver
from baselcli.scenario import MAX_SECTIONS
from baselcli.stress.fit.spec import StressFitSpec
from baselcli.tables import Chunk, Segments, Table

_LAGGED = re.compile(r"(?i)(?P<series>.+)_lag(?P<lag>[0-9]{1,4})")
_TRANSFORMED = re.compile(r"(?i)(?P<column>.+)_(?P<transform>change|growth)(?P<span>[1-9][0-9]{0,3})?")


@dataclass(frozen=True)
class SlopeColumn:
    """A column of the regression: a driver within the sections that share a slope, and 0 in the others."""

    driver: StressDriver
    label: str
    in_section: Mask
    """Whether each section of the panel has this slope."""

    @property
    def is_for_a_group(self) -> bool:
        """Whether the driver has a slope for each group of sections, instead of one for all."""
        return self.label != self.driver.name


def read_drivers(table: Table, spec: StressFitSpec) -> list[StressDriver]:
    """Return the drivers that `--features` names, each once and not yet fitted."""
    drivers = {}
    for name in spec.features:
        driver = _parse_driver(table, name)
        if driver.column == spec.target and (driver.transform or not driver.lag):
            raise InputError(
                f"{quoted(name)} is the target, or made from it. To use its past, write {spec.target}_lag1."
            )
        drivers[driver.name] = driver
    return list(drivers.values())


def expected_signs(table: Table, spec: StressFitSpec, drivers: list[StressDriver]) -> dict[str, str]:
    """Return the sign that `--sign` expects of each driver that it covers. The most specific name decides."""
    stated = {_parse_driver(table, name).name: sign for name, sign in spec.sign.items()}
    signs: dict[str, str] = {}
    for driver in drivers:
        if names := [name for name in _names_of(driver) if name in stated]:
            signs[driver.name] = stated[names[0]]
    return signs


def slope_columns(
    table: Table, spec: StressFitSpec, drivers: list[StressDriver], section_count: int
) -> list[SlopeColumn]:
    """Return a column for each driver, or one for each group of sections if `--vary` names the driver."""
    varying = [_parse_driver(table, name).name for name in spec.vary]
    _check_options(table, spec, drivers, varying)
    if not varying:
        return [_common_slope(driver, section_count) for driver in drivers]
    groups, group_of_section = _groups_of_sections(table, spec)
    columns = []
    for driver in drivers:
        if set(_names_of(driver)) & set(varying):
            for code, group in enumerate(groups.names):
                columns.append(SlopeColumn(driver, f"{driver.name}*{groups.column}={group}", group_of_section == code))
        else:
            columns.append(_common_slope(driver, section_count))
    return columns


def _common_slope(driver: StressDriver, section_count: int) -> SlopeColumn:
    return SlopeColumn(driver, driver.name, np.ones(section_count, bool))


def _names_of(driver: StressDriver) -> tuple[str, str, str]:
    """Return the names by which an option may refer to a driver, such as hpi_growth4_lag1, hpi_growth4 and hpi."""
    return driver.name, driver.series, driver.column


def _parse_driver(table: Table, name: str) -> StressDriver:
    """Read a name such as `hpi_growth4_lag1`: a column, then maybe a change or growth rate, and then maybe a lag."""
    series_name = name
    lag = 0
    match = _LAGGED.fullmatch(name)
    if match and (table.find(match["series"]) or not table.find(name)):
        series_name = match["series"]
        lag = int(match["lag"])
    return StressDriver(**_parse_series(table, series_name), lag=lag, coefficient=0, mean=0, low=0, high=0)


def _parse_series(table: Table, name: str) -> dict[str, Any]:
    """Return a driver's fields for the column of this name or, failing that, for the change or growth of one."""
    match = _TRANSFORMED.fullmatch(name)
    if not table.find(name) and match and table.find(match["column"]):
        return {
            "column": table.column(match["column"]),
            "transform": match["transform"].lower(),
            "span": int(match["span"] or 1),
        }
    return {"column": table.column(name, "--features")}


def _check_options(table: Table, spec: StressFitSpec, drivers: list[StressDriver], varying: list[str]) -> None:
    feature_names = {name for driver in drivers for name in _names_of(driver)}
    signed = [_parse_driver(table, name).name for name in spec.sign]
    for name in (*varying, *signed):
        if name not in feature_names:
            raise InputError(f"{quoted(name)} of --vary or --sign is not among the --features.")
    if varying and not spec.section:
        raise InputError("--vary needs --section: one series has one slope.")
    if spec.segment and not varying:
        raise InputError("--segment needs --vary.")


def _groups_of_sections(table: Table, spec: StressFitSpec) -> tuple[Segments, Integers]:
    """Return the groups whose slopes may differ, and the number of each section's group."""
    sections = Segments.of(table, spec.section, "--segment", MAX_SECTIONS)
    groups = Segments.of(table, spec.segment or spec.section, "--segment", MAX_SECTIONS)
    pairs = sorted(table.sum(partial(_section_group_pairs, sections, groups), sections.needs + groups.needs))
    if len(pairs) > len(sections.names):
        raise InputError(f"--segment {spec.segment} changes within a section. Each section must lie in one segment.")
    return groups, np.array([group for _, group in pairs])


def _section_group_pairs(sections: Segments, groups: Segments, chunk: Chunk) -> set[tuple[int, int]]:
    return set(zip(sections.codes(chunk).tolist(), groups.codes(chunk).tolist(), strict=True))

"""What a pooled regression is asked to fit: its options, drivers and slopes."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Self

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.fit import Signs
from baselcli.formulas.arrays import Array, Mask
from baselcli.model import Basis, Driver, Link
from baselcli.scenario import MAX_SECTIONS
from baselcli.specs import Names, Rate, Spec, Text, Topic, option
from baselcli.stress.rate_checks import basis_of
from baselcli.tables import Chunk, Frequency, Segments, Table

TARGET = Topic("The target")
CHECKS = Topic("Checks")
_TRANSFORMED = re.compile(r"(?i)(?P<column>.+)_(?P<transform>change|growth)(?P<span>[1-9][0-9]{0,3})?")


class StressFitSpec(Spec):
    section: Text | None = option(None, "Column of the region or segment. Default: the table is one series.", "COL")
    period: Text = option(..., "Column of the period.", "COL")
    target: Text = option(..., "Column to explain: a default rate, an average balance or an LGD.", "COL")
    features: Names = option(
        ...,
        "Drivers. X_lag2 is X two periods earlier, and the target's own lag is allowed. X_change4 and X_growth4 are "
        "X's change and growth over four periods, and may take a lag too.",
        "A,B_lag1",
        min_length=1,
    )
    link: Link = TARGET.option(
        "identity", "The paper's is identity. For a rate, fractional stays in range, keeps the mean and takes zeros."
    )
    weight: Text | None = TARGET.option(None, "Column of each row's exposure, such as accounts.", "COL")
    unit: Literal["fraction", "percent"] = TARGET.option("fraction", "The unit of a rate target.")
    basis: Basis | None = TARGET.option(
        None, "Whether a rate counts new defaults or all that are in default. Default: the panel's, or flow."
    )
    zero_rate: Rate | None = TARGET.option(
        None, "Stands in for 0 under log and logit. Default: half the least value above 0.", "X", gt=0
    )
    sign: Signs = CHECKS.option({}, "Expected sign of a driver. May repeat.", "COL=+")
    vary: Names = option((), "Drivers whose slope differs by --section, or by --segment.", "A,B")
    segment: Text | None = option(None, "Column that groups the regions for --vary.", "COL")
    back_test: int = CHECKS.option(0, "Also refit without the last N periods, and forecast them.", "N", ge=0)
    error_lags: int | None = CHECKS.option(
        None, "Lags of the Driscoll-Kraay errors. Default: 3 for 28 to 99 periods, by Newey and West's rule.", "N", ge=0
    )
    frequency: Frequency | None = option(None, "Length of a period. Default: from the periods.")

    @property
    def whole(self) -> float:
        """100% in the target's unit."""
        return 100.0 if self.unit == "percent" else 1.0

    def settled(self, table: Table) -> Self:
        """With its columns spelt as the table spells them, and the table's basis unless one is given."""
        keys = ("section", "period", "target", "weight")
        columns = {key: table.optional_column(getattr(self, key), f"--{key}") for key in keys}
        return self.model_copy(update=columns | {"basis": self.basis or basis_of(table) or "flow"})


@dataclass(frozen=True)
class Slope:
    """A column of the regression: a driver, within the sections of one group or of all."""

    driver: Driver
    label: str
    members: Mask


def _series(table: Table, name: str) -> dict[str, Any] | None:
    """A column of that name or, failing that, the change or growth of one."""
    if column := table.find(name):
        return {"column": column}
    match = _TRANSFORMED.fullmatch(name)
    if match and (column := table.find(match["column"])):
        return {"column": column, "transform": match["transform"].lower(), "span": int(match["span"] or 1)}
    return None


def named_driver(table: Table, name: str, target: str) -> Driver:
    match = re.fullmatch(r"(?i)(.+)_lag([0-9]{1,4})", name)
    unlagged, lag = name, 0
    if match and (table.find(match[1]) or not table.find(name)):
        unlagged, lag = match[1], int(match[2])
    series = _series(table, unlagged) or {"column": table.column(unlagged, "--features")}
    driver = Driver(**series, lag=lag, coefficient=0, mean=0, low=0, high=0)
    if driver.column == target and (driver.transform or not lag):
        raise InputError(f"{quoted(name)} is the target, or made from it. To use its past, write {target}_lag1.")
    return driver


def _pairs(sections: Segments, groups: Segments, chunk: Chunk) -> set[tuple[int, int]]:
    return set(zip(sections.codes(chunk).tolist(), groups.codes(chunk).tolist(), strict=True))


def _groups(table: Table, spec: StressFitSpec) -> tuple[Segments, Array]:
    """The groups of `--vary`, and each section's."""
    sections, groups = (
        Segments.of(table, column, "--segment", MAX_SECTIONS) for column in (spec.section, spec.segment or spec.section)
    )
    pairs = sorted(table.sum(partial(_pairs, sections, groups), sections.needs + groups.needs))
    if len(pairs) > len(sections.names):
        raise InputError(f"--segment {spec.segment} changes within a section. Each section must lie in one segment.")
    return groups, np.array([group for _, group in pairs])


def slopes_of(table: Table, spec: StressFitSpec, drivers: list[Driver], sections: int) -> list[Slope]:
    varied = [named_driver(table, name, "").name for name in spec.vary]
    known = [key for driver in drivers for key in (driver.name, driver.series, driver.column)]
    for name in (*varied, *(named_driver(table, name, "").name for name in spec.sign)):
        if name not in known:
            raise InputError(f"{quoted(name)} of --vary or --sign is not among the --features.")
    if varied and not spec.section:
        raise InputError("--vary needs --section: one series has one slope.")
    if spec.segment and not varied:
        raise InputError("--segment needs --vary.")
    groups, group_of = _groups(table, spec) if varied else (Segments(None, []), np.zeros(sections))
    slopes = []
    for driver in drivers:
        if {driver.name, driver.series, driver.column} & set(varied):
            slopes += [
                Slope(driver, f"{driver.name}*{groups.column}={name}", group_of == code)
                for code, name in enumerate(groups.names)
            ]
        else:
            slopes.append(Slope(driver, driver.name, np.ones(sections, bool)))
    return slopes

"""From scenario files to each driver's path by period. No model is needed: only the drivers' names and, when the paths
are asked for, today's values of each section or loan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.formulas.arrays import Floats, Integers
from baselcli.scenario.scenario_file import MAX_HORIZON, Change, Scenario, driver_named, open_scenario, trend_slopes
from baselcli.scenario.scenario_table import Layout, ScenarioTable, Variable
from baselcli.scenario.shocks import Shock
from baselcli.scenario.table_paths import GivenPath, PathGrid, ReadAs
from baselcli.specs import CommaPairs, Pairs, Spec, Text, Topic
from baselcli.tables import MONTHS_IN, Data, Frequency, Table, period_label

SCENARIO = Topic("Scenario")
USUAL_HORIZON = 8
LONGEST_UNDATED_MONTHS = 72


class PathSpec(Spec):
    scenario: Any = SCENARIO.option(None, "Scenario file, in YAML.", "FILE")
    paths: Data = SCENARIO.option(
        None, "A supervisor's or provider's stressed paths; the scenario's changes go on top.", "TABLE"
    )
    base_paths: Data = SCENARIO.option(None, "The base case's paths. Default: each driver holds or trends.", "TABLE")
    scenario_name: Text | None = SCENARIO.option(None, "Which scenario or sheet of --paths is the stress.", "NAME")
    base_name: Text | None = SCENARIO.option(
        None, "Which scenario or sheet of --base-paths, or else of --paths, is the base case.", "NAME"
    )
    variable: Annotated[dict[str, Text], Pairs] = SCENARIO.option(
        {}, "A driver's name in those tables. May repeat.", "DRIVER=NAME"
    )
    read_as: Annotated[dict[str, ReadAs], CommaPairs] = SCENARIO.option(
        {},
        "What a path says of its driver: its level (the default); a shift, index or inverse-index that moves today's "
        "value; or its change, growth or annual-growth, the last two in percent. May repeat.",
        "DRIVER=HOW",
    )
    country: Text | None = SCENARIO.option(None, "Use only the rows of those tables that have this label.", "NAME")
    interpolate: bool = SCENARIO.option(False, "Join yearly levels by straight lines, instead of holding each.")
    horizon: int | None = SCENARIO.option(
        None,
        f"Periods to forecast. Default: the scenario's, the paths', or {USUAL_HORIZON}.",
        "N",
        ge=1,
        le=MAX_HORIZON,
    )

    @property
    def has_scenario(self) -> bool:
        return self.scenario is not None or self.paths is not None


@dataclass(frozen=True)
class _Move:
    shock: Shock
    reach: Floats


@dataclass(frozen=True)
class DriverPaths:
    """`given` and `moves` are by case: base, stressed and, if there is a mitigation, mitigated. Each case builds on the
    one before it."""

    name: str
    in_words: list[str]
    labels: list[str]
    trends: dict[str, int]
    given: dict[str, dict[str, GivenPath]]
    moves: dict[str, list[_Move]]

    @property
    def cases(self) -> list[str]:
        return list(self.moves)

    @property
    def moved(self) -> list[str]:
        """The drivers that do not simply hold their value."""
        shocked = (move.shock.column for moves in self.moves.values() for move in moves)
        return list(dict.fromkeys([*self.trends, *(name for each in self.given.values() for name in each), *shocked]))

    def of(
        self, driver: str, history: Floats, sections: Integers, reversed_shocks: set[str], steps: slice = slice(None)
    ) -> dict[str, Floats]:
        """The driver by case, as rows by periods. Each row of `history` ends with today's value, and lies in one of the
        `sections`. A relative shock that meets a negative value is added to `reversed_shocks`."""
        today, ahead = history[:, -1:], np.arange(1, len(self.labels) + 1)[steps]
        slopes = trend_slopes(history, self.trends[driver])[:, None] if driver in self.trends else 0.0
        path, paths = today + slopes * ahead, {}
        for case, moves in self.moves.items():
            if given := self.given.get(case, {}).get(driver):
                path = given.from_today(today, sections, steps)
            for move in (move for move in moves if move.shock.column == driver):
                reach = move.reach[:, steps][sections]
                if move.shock.kind == "relative" and (path[reach > 0] < 0).any():
                    reversed_shocks.add(str(move.shock))
                path = path + reach * move.shock.change(path)
            paths[case] = path
        return paths


def read_paths(
    beside: Table,
    spec: PathSpec,
    drivers: Sequence[str],
    layout: Layout,
    frequency: Frequency,
    start: int | None,
    more_changes: Sequence[Change] = (),
) -> DriverPaths:
    """`start` is the first period to come. Without it, that is the first of the scenario's table; and without such a
    table, periods are numbered from 1."""
    scenario = open_scenario(spec.scenario, beside.runtime)
    scenario = scenario.model_copy(update={"changes": (*scenario.changes, *more_changes)})
    read_as = {driver_named(name, drivers, "--read-as"): how for name, how in spec.read_as.items()}
    variables = _variables(beside, spec, drivers, layout)
    found = [variable for each in variables.values() for variable in each.values()]
    periods = _periods(spec, scenario, found, frequency, start)
    is_dated = start is not None or bool(found)

    def moves(changes: Sequence[Change]) -> list[_Move]:
        return [
            _Move(
                Shock.parse(driver_named(change.column, drivers), change.shock),
                change.reach(layout.sections, periods, frequency),
            )
            for change in changes
        ]

    by_case = {"base": [], "stressed": moves(scenario.changes)}
    if scenario.mitigation:
        by_case["mitigated"] = moves(scenario.mitigation)
    stated = next((each.scenario for each in variables.get("stressed", {}).values() if each.scenario), None)
    grid = PathGrid(layout.sections, periods, frequency, spec.interpolate)
    return DriverPaths(
        name=stated if stated and "name" not in scenario.model_fields_set else scenario.name,
        in_words=scenario.in_words(),
        labels=[period_label(period, frequency) if is_dated else str(period + 1) for period in periods],
        trends={
            driver_named(name, drivers): scenario.trend_periods
            for name, rule in scenario.base.items()
            if rule == "trend"
        },
        given={
            case: {driver: grid.path(driver, each, read_as.get(driver)) for driver, each in by_driver.items()}
            for case, by_driver in variables.items()
        },
        moves=by_case,
    )


def _variables(beside: Table, spec: PathSpec, drivers: Sequence[str], layout: Layout) -> dict[str, dict[str, Variable]]:
    """By case and driver, those that the tables have."""
    mapped = {driver_named(name, drivers, "--variable"): label for name, label in spec.variable.items()}
    stressed, base = (
        None if source is None else ScenarioTable(beside, source, layout, spec.country)
        for source in (spec.paths, spec.base_paths)
    )
    if spec.base_name is not None:
        base = base or stressed
    idle = spec.scenario_name if stressed is None else None
    if idle or (not (stressed or base) and (mapped or spec.read_as or spec.base_name or spec.country)):
        raise InputError("--scenario-name, --base-name, --variable, --read-as and --country need a table: --paths.")
    variables = {}
    for case, table, name, flag in (
        ("base", base, spec.base_name, "--base-name"),
        ("stressed", stressed, spec.scenario_name, "--scenario-name"),
    ):
        if table is None:
            continue
        found = {}
        for driver in drivers:
            label = mapped.get(driver, driver)
            if variable := table.variable(label, name, flag, is_only_driver=len(drivers) == 1 and not mapped):
                found[driver] = variable
            elif driver in mapped:
                raise InputError(f"--variable: {table.name} has no {quoted(label)}. {suggestion(label, table.names())}")
        if not found:
            raise InputError(
                f"{table.name} has none of the drivers: {listed(drivers)}. Say what it calls them, as in "
                f"--variable '{drivers[0]}=NAME'. It has: {listed(table.names())}."
            )
        variables[case] = found
    if last := stressed or base:
        given = variables.get("stressed") or variables["base"]
        if others := [driver for driver in drivers if driver not in given]:
            rest = "follows the base case" if stressed else "holds or trends"
            beside.runtime.note(f"{last.name} has no path for {listed(others)}; each {rest}.")
    if stressed and base and (held := [name for name in variables["stressed"] if name not in variables["base"]]):
        beside.runtime.note(f"{base.name} has no base path for {listed(held)}, which holds or trends.")
    return variables


def _periods(
    spec: PathSpec, scenario: Scenario, found: list[Variable], frequency: Frequency, start: int | None
) -> range:
    length = MONTHS_IN[frequency]
    if start is None and found:
        first = max(each.months.start for each in found)
        if min(each.months.stop for each in found) - first > LONGEST_UNDATED_MONTHS:
            raise InputError(
                f"{found[0].table.name} begins in {period_label(first)}, so it may hold history too. "
                "Give the date of the loans with --as-of."
            )
        start = first // length
    start = start or 0
    ends = []
    for each in found:
        own_length = MONTHS_IN[each.series.frequency]
        ends.append((each.months[-1] // own_length + 1) * own_length // length)
    to_the_end = min(max(1, min(ends, default=start + USUAL_HORIZON) - start), MAX_HORIZON)
    return range(start, start + (spec.horizon or scenario.horizon or to_the_end))

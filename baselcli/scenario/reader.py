"""Reading a scenario: from its file and its tables to the path of each macroeconomic driver.

No model is needed. The reader needs only the drivers' names, and the paths need only today's values.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.scenario.alignment import PeriodGrid
from baselcli.scenario.driver_paths import ADVERSE, BASELINE, MITIGATED, DriverPaths, TimedShock
from baselcli.scenario.scenario_file import MAX_HORIZON, DriverChange, Scenario, driver_named
from baselcli.scenario.scenario_table import ScenarioTable, ScenarioVariable, SectionLayout
from baselcli.scenario.shocks import Shock
from baselcli.scenario.table_paths import ReadAs, table_path
from baselcli.tables import MONTHS_IN, Frequency, Table, TableInput, period_label

DEFAULT_HORIZON = 8
MAX_UNDATED_MONTHS = 72
"""A longer table may begin with history, so it cannot say when the scenario starts."""

Variables = dict[str, ScenarioVariable]
"""The variables of one case, by the name of their driver."""


@dataclass(frozen=True, kw_only=True)
class PathTables:
    """A supervisor's or a provider's tables of paths, and how to read them. Messages name a field as its flag."""

    paths: TableInput = None
    """The table of the adverse scenario, or of several scenarios."""
    base_paths: TableInput = None
    """The table of the baseline. A driver that has no path in `paths` follows this one."""
    base_name: str | None = None
    """The scenario or sheet that is the baseline: in `base_paths`, or else in `paths`."""
    variable: Mapping[str, str] = field(default_factory=dict)
    """The name that the tables give a driver, where it is not the driver's own."""
    read_as: Mapping[str, ReadAs] = field(default_factory=dict)
    """What a driver's path holds, where it is not the driver's level."""
    country: str | None = None
    """If this is set, only the rows with this label are read."""
    interpolate: bool = False
    """Whether values of longer periods are joined by straight lines, instead of being held."""


@dataclass(frozen=True)
class ScenarioReader:
    """Reads scenarios for the sections of one portfolio. The tables are opened once, however many are read.

    For example, with `today` as each loan's unemployment rate and `regions` as the number of each loan's region:

        tables = PathTables(paths="fed.csv", variable={"jobless": "Unemployment rate"})
        reader = ScenarioReader(loans, tables, sections=["north", "south"], frequency="quarter")
        scenario = open_scenario("changes.yaml", loans.runtime)  # Or Scenario(), for no changes.
        paths = reader.read(scenario, ["jobless", "prices"], scenario_name="severely adverse")
        jobless = paths.by_case("jobless", today[:, None], regions)[ADVERSE]  # Loans by periods.
    """

    beside: Table
    """The command's main table. The others are read with its settings, and notices go to its runtime."""
    tables: PathTables
    sections: Sequence[str]
    frequency: Frequency
    first_period: int | None = None
    """The first period to come. Without it, the tables say; and without tables, periods are labelled from 1."""
    horizon: int | None = None
    """The number of periods. Without it, that is the scenario file's, the tables', or DEFAULT_HORIZON."""
    section_column: str | None = None
    """The likely name of the tables' column of sections."""
    period_column: str | None = None
    """The likely name of the tables' column of periods."""

    def has_variable(self, name: str) -> bool:
        """Return whether one of the tables has a variable of this name."""
        tables = (self._adverse_table, self._baseline_table)
        return any(table.has(name) for table in tables if table)

    def read(self, scenario: Scenario, drivers: Sequence[str], scenario_name: str | None = None) -> DriverPaths:
        """Return the drivers' paths: those of the tables, with the changes of `scenario` on top.

        `scenario_name` chooses the adverse scenario among those of `PathTables.paths`.
        """
        read_as = {driver_named(name, drivers, "--read-as"): how for name, how in self.tables.read_as.items()}
        variables_by_case = self._variables_by_case(drivers, scenario_name)
        all_variables = [variable for variables in variables_by_case.values() for variable in variables.values()]
        periods = self._periods(scenario, all_variables)

        shocks = {BASELINE: [], ADVERSE: self._timed_shocks(scenario.changes, drivers, periods)}
        if scenario.mitigation:
            shocks[MITIGATED] = self._timed_shocks(scenario.mitigation, drivers, periods)
        trending = [driver_named(name, drivers) for name, rule in scenario.base.items() if rule == "trend"]

        grid = PeriodGrid(self.sections, periods, self.frequency, self.tables.interpolate)
        table_paths = {}
        for case, variables in variables_by_case.items():
            table_paths[case] = {
                driver: table_path(driver, variable, read_as.get(driver), grid)
                for driver, variable in variables.items()
            }
        is_dated = self.first_period is not None or bool(all_variables)
        return DriverPaths(
            name=_scenario_title(scenario, variables_by_case.get(ADVERSE, {})),
            descriptions=scenario.descriptions(),
            period_labels=[period_label(period, self.frequency) if is_dated else str(period + 1) for period in periods],
            trends=dict.fromkeys(trending, scenario.trend_periods),
            table_paths=table_paths,
            shocks=shocks,
        )

    @cached_property
    def _adverse_table(self) -> ScenarioTable | None:
        return self._open(self.tables.paths)

    @cached_property
    def _baseline_table(self) -> ScenarioTable | None:
        if self.tables.base_paths is None and self.tables.base_name is not None:
            return self._adverse_table
        return self._open(self.tables.base_paths)

    def _open(self, source: TableInput) -> ScenarioTable | None:
        if source is None:
            return None
        layout = SectionLayout(self.sections, self.section_column, self.period_column)
        return ScenarioTable(self.beside, source, layout, self.tables.country)

    def _variables_by_case(self, drivers: Sequence[str], scenario_name: str | None) -> dict[str, Variables]:
        """Return the variables of each case that has a table."""
        labels = {driver_named(name, drivers, "--variable"): label for name, label in self.tables.variable.items()}
        self._refuse_options_without_a_table(scenario_name)
        by_case = {}
        if self._baseline_table:
            by_case[BASELINE] = _variables(self._baseline_table, drivers, labels, self.tables.base_name, "--base-name")
        if self._adverse_table:
            by_case[ADVERSE] = _variables(self._adverse_table, drivers, labels, scenario_name, "--scenario-name")
        self._note_drivers_without_a_path(drivers, by_case)
        return by_case

    def _refuse_options_without_a_table(self, scenario_name: str | None) -> None:
        if self._adverse_table:
            return
        options = self.tables
        needs_some_table = any((options.variable, options.read_as, options.base_name, options.country))
        has_baseline_table = self._baseline_table is not None
        if scenario_name or (needs_some_table and not has_baseline_table):
            raise InputError("--scenario-name, --base-name, --variable, --read-as and --country need a table: --paths.")

    def _note_drivers_without_a_path(self, drivers: Sequence[str], by_case: Mapping[str, Variables]) -> None:
        notices = self.beside.runtime.notices
        adverse, baseline = self._adverse_table, self._baseline_table
        if table := adverse or baseline:
            variables = by_case[ADVERSE if adverse else BASELINE]
            if lacking := [driver for driver in drivers if driver not in variables]:
                instead = "follows the base case" if adverse else "holds or trends"
                notices.note("driver_without_path", f"{table.name} has no path for {listed(lacking)}; each {instead}.")
        if adverse and baseline:
            adverse_only = [driver for driver in by_case[ADVERSE] if driver not in by_case[BASELINE]]
            if adverse_only:
                notices.note(
                    "driver_without_baseline_path",
                    f"{baseline.name} has no base path for {listed(adverse_only)}, which holds or trends.",
                )

    def _periods(self, scenario: Scenario, variables: Sequence[ScenarioVariable]) -> range:
        """Return the periods to forecast. Unless a horizon is given, they end where the shortest variable does."""
        months_in_period = MONTHS_IN[self.frequency]
        start = self.first_period
        if start is None:
            start = _first_common_month(variables) // months_in_period if variables else 0
        ends = [variable.end_month // months_in_period for variable in variables]
        periods_covered = min(ends, default=start + DEFAULT_HORIZON) - start
        default_horizon = min(max(1, periods_covered), MAX_HORIZON)
        return range(start, start + (self.horizon or scenario.horizon or default_horizon))

    def _timed_shocks(
        self, changes: Sequence[DriverChange], drivers: Sequence[str], periods: range
    ) -> list[TimedShock]:
        shocks = []
        for change in changes:
            shock = Shock.parse(driver_named(change.column, drivers), change.shock)
            shocks.append(TimedShock(shock, change.shares(self.sections, periods, self.frequency)))
        return shocks


def _variables(
    table: ScenarioTable, drivers: Sequence[str], labels: Mapping[str, str], scenario_name: str | None, flag: str
) -> Variables:
    """Return one scenario's variable for each driver that the table has. `labels` has the table's own names."""
    is_only_driver = len(drivers) == 1 and not labels
    variables = {}
    for driver in drivers:
        label = labels.get(driver, driver)
        if variable := table.variable(label, scenario_name, flag, is_only_driver):
            variables[driver] = variable
        elif driver in labels:
            raise InputError(f"--variable: {table.name} has no {quoted(label)}. {suggestion(label, table.names())}")
    if not variables:
        raise InputError(
            f"{table.name} has none of the drivers: {listed(drivers)}. Say what it calls them, as in "
            f"--variable '{drivers[0]}=NAME'. It has: {listed(table.names())}."
        )
    return variables


def _first_common_month(variables: Sequence[ScenarioVariable]) -> int:
    """Return the first month that all variables have, as the start of a scenario that has no other date."""
    first = max(variable.months.start for variable in variables)
    stop = min(variable.months.stop for variable in variables)
    if stop - first > MAX_UNDATED_MONTHS:
        raise InputError(
            f"{variables[0].table.name} begins in {period_label(first)}, so it may hold history too. "
            "Give the date of the loans with --as-of."
        )
    return first


def _scenario_title(scenario: Scenario, adverse_variables: Variables) -> str:
    """Return the name in the scenario file, or else the name that the table gives the scenario."""
    if "name" in scenario.model_fields_set:
        return scenario.name
    return next((variable.scenario for variable in adverse_variables.values() if variable.scenario), scenario.name)

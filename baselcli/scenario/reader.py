"""Reading a scenario: from its file and its tables to the path of each macroeconomic driver.

The reader needs only the drivers' names, and the paths need only today's values. The reader also guards every command
that uses it: it settles the reporting date, refuses blank cells, and checks the paths against the models' ranges.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.scenario.alignment import PeriodGrid
from baselcli.scenario.driver_paths import ADVERSE, BASELINE, MITIGATED, DriverPaths, TimedShock
from baselcli.scenario.ranges import FittedRange, misfit_warnings, path_misfit, shock_misfits, sign_change_warnings
from baselcli.scenario.reporting_date import BookDates, ReportingDate
from baselcli.scenario.scenario_file import MAX_HORIZON, DriverChange, Scenario, driver_named
from baselcli.scenario.scenario_table import ScenarioTable, ScenarioVariable, SectionLayout
from baselcli.scenario.shocks import Shock
from baselcli.scenario.table_paths import ACCUMULATED, ReadAs, TablePath, table_path
from baselcli.specs import unused_option
from baselcli.tables import MONTHS_IN, Frequency, Table, TableInput, period_label

DEFAULT_HORIZON = 8
MAX_UNDATED_MONTHS = 72
"""A longer table may begin with history, so it cannot say when the scenario starts."""

Variables = dict[str, ScenarioVariable]
"""The variables of one case, by the name of their driver."""


class _Span(NamedTuple):
    """The months that one variable of a table covers."""

    table_name: str
    months: range
    """The months from the date of the first row to the end of the last row's period."""
    first_period_start: int
    """The first month of the first row's period."""

    def overlaps(self, start: int, stop: int) -> bool:
        return self.first_period_start < stop and start < self.months.stop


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
    scenario_flag: str = "--scenario-weight"
    """The command's flag that names scenarios of `paths`. Messages advise it."""
    base_flag: str | None = None
    """The command's flag that names the baseline, if it has one."""


@dataclass(frozen=True)
class ScenarioReader:
    """Reads scenarios for the sections of one portfolio. The tables are opened once, however many are read.

    For example, with `today` as each loan's unemployment rate and `regions` as the number of each loan's region:

        tables = PathTables(paths="fed.csv", variable={"jobless": "Unemployment rate"})
        reader = ScenarioReader(
            loans, tables, ["north", "south"], "quarter", as_of=spec.as_of, ranges=fitted_ranges(models)
        )
        scenario = open_scenario("changes.yaml", loans.runtime)  # Or Scenario(), for no changes.
        paths = reader.read(scenario, ["jobless", "prices"], scenario_name="severely adverse")
        jobless = paths.by_case("jobless", today[:, None], regions)[ADVERSE]  # Loans by periods.

    A command that reads a book of loans leaves out `first_period`. It shows `paths.as_of` in its result, and finds the
    months between that date and the first period in `paths.months_before_paths`.
    """

    beside: Table
    """The command's main table. The others are read with its settings, and notices go to its runtime."""
    tables: PathTables
    sections: Sequence[str]
    frequency: Frequency
    first_period: int | None = None
    """The first period to come, which a panel knows. Without it, `beside` is a book of loans: see `as_of`."""
    horizon: int | None = None
    """The number of periods. Without it, that is the scenario file's, the tables', or DEFAULT_HORIZON."""
    section_column: str | None = None
    """The likely name of the tables' column of sections."""
    period_column: str | None = None
    """The likely name of the tables' column of periods."""
    as_of: str | None = None
    """The text of --as-of. Without it, the paths begin after the book's own date or, with a warning, at their start."""
    ranges: Mapping[str, FittedRange] = field(default_factory=dict)
    """The models' `fitted_ranges`. A path or a shock far outside them draws the warning path_outside_fitted_range."""
    refuses_other_unit: bool = False
    """Whether a path of levels that is wholly outside its range, and in another unit, is an error instead."""

    def has_variable(self, name: str) -> bool:
        """Return whether one of the tables has a variable of this name."""
        tables = (self._adverse_table, self._baseline_table)
        return any(table.has(name) for table in tables if table)

    def scenario_names(self, drivers: Sequence[str]) -> list[str]:
        """Return the names of the scenarios in `PathTables.paths` that have a path for one of the drivers."""
        table = self._adverse_table
        if table is None:
            return []
        labels = self._labels(drivers)
        is_only_driver = len(drivers) == 1 and not labels
        names = [
            name for driver in drivers for name in table.scenario_names(labels.get(driver, driver), is_only_driver)
        ]
        return list(dict.fromkeys(names))

    def read(self, scenario: Scenario, drivers: Sequence[str], scenario_name: str | None = None) -> DriverPaths:
        """Return the drivers' paths: those of the tables, with the changes of `scenario` on top.

        `scenario_name` chooses the adverse scenario among those of `PathTables.paths`.
        """
        read_as = {driver_named(name, drivers, "--read-as"): how for name, how in self.tables.read_as.items()}
        variables_by_case = self._variables_by_case(drivers, scenario_name)
        spans = [
            _months_to_read(variable, read_as.get(driver))
            for variables in variables_by_case.values()
            for driver, variable in variables.items()
        ]
        date = self._reporting_date(scenario, spans)
        is_dated = bool(spans) or scenario.is_dated or self._stated_date is not None
        periods = self._periods(scenario, date.next_period(self.frequency) if date and is_dated else 0, spans)

        shocks = {BASELINE: [], ADVERSE: self._timed_shocks(scenario.changes, drivers, periods)}
        if scenario.mitigation:
            shocks[MITIGATED] = self._timed_shocks(scenario.mitigation, drivers, periods)
        trending = [driver_named(name, drivers) for name, rule in scenario.base.items() if rule == "trend"]

        grid = PeriodGrid(self.sections, periods, self.frequency, self.tables.interpolate)
        if self.first_period is None:
            grid = replace(grid, remedy_at_start="Fill it in, or give the date just before the paths with --as-of.")
        table_paths = {}
        for case, variables in variables_by_case.items():
            table_paths[case] = {
                driver: table_path(driver, variable, read_as.get(driver), grid)
                for driver, variable in variables.items()
            }
        all_shocks = [timed.shock for timed_shocks in shocks.values() for timed in timed_shocks]
        self.beside.runtime.notices.extend(sign_change_warnings(all_shocks, self.ranges))
        self._check_table_options(variables_by_case, read_as)
        return DriverPaths(
            name=_scenario_title(scenario, variables_by_case.get(ADVERSE, {})),
            descriptions=scenario.descriptions(),
            period_labels=[period_label(period, self.frequency) if is_dated else str(period + 1) for period in periods],
            as_of=str(date) if date else None,
            months_before_paths=date.months_to_next_period(self.frequency) if date and is_dated else 0,
            misfits=self._check_ranges(table_paths, all_shocks),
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

    def _labels(self, drivers: Sequence[str]) -> dict[str, str]:
        """Return the name that the tables give each driver of --variable."""
        return {driver_named(name, drivers, "--variable"): label for name, label in self.tables.variable.items()}

    def _variables_by_case(self, drivers: Sequence[str], scenario_name: str | None) -> dict[str, Variables]:
        """Return the variables of each case that has a table."""
        tables = self.tables
        labels = self._labels(drivers)
        self._refuse_options_without_a_table(scenario_name)
        by_case = {}
        if self._baseline_table:
            by_case[BASELINE] = _variables(self._baseline_table, drivers, labels, tables.base_name, tables.base_flag)
        if self._adverse_table:
            by_case[ADVERSE] = _variables(self._adverse_table, drivers, labels, scenario_name, tables.scenario_flag)
        self._note_drivers_without_a_path(drivers, by_case)
        return by_case

    def _refuse_options_without_a_table(self, scenario_name: str | None) -> None:
        if self._adverse_table:
            return
        tables = self.tables
        options: dict[str | None, object] = {tables.scenario_flag: scenario_name}
        if self._baseline_table is None:
            options[tables.base_flag] = tables.base_name
            options |= {"--variable": tables.variable, "--read-as": tables.read_as, "--country": tables.country}
        if flag := next((flag for flag, value in options.items() if value), None):
            raise InputError(f"{flag} needs a table: --paths.")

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

    @cached_property
    def _stated_date(self) -> ReportingDate | None:
        if self.first_period is not None:
            return ReportingDate.before(self.first_period, self.frequency)
        return ReportingDate.of_option(self.as_of) if self.as_of else None

    @cached_property
    def _book_dates(self) -> BookDates | None:
        return BookDates.of(self.beside) if self.first_period is None else None

    def _reporting_date(self, scenario: Scenario, spans: Sequence[_Span]) -> ReportingDate | None:
        """Return the date that was stated, or else the book's own if the tables go on from it, or else the tables'."""
        book = self.beside
        book_date = self._book_dates.only if self._book_dates else None
        if stated := self._stated_date:
            if book_date and book_date.month != stated.month:
                text = f"--as-of is {stated}, but in {book.name} {self._book_dates}. The paths begin after --as-of."
                book.runtime.notices.warn("as_of_differs_from_book", text)
            return stated
        if not spans:
            if scenario.is_dated and not book_date:
                raise InputError("A change of the scenario starts at a date. Give the date of the loans with --as-of.")
            return book_date

        months_in_period = MONTHS_IN[self.frequency]
        if book_date:
            first_month = book_date.next_period(self.frequency) * months_in_period
            if all(span.overlaps(first_month, first_month + months_in_period) for span in spans):
                text = f"The paths begin after the reporting date in {book.name}, where {self._book_dates}."
                book.runtime.notices.note("reporting_date_from_book", text)
                return book_date
        assumed = ReportingDate.before(_first_common_month(spans) // months_in_period, self.frequency)
        found = (
            f"In {book.name} {self._book_dates}, but the" if self._book_dates else f"{book.name} has no date, so the"
        )
        book.runtime.notices.warn(
            "reporting_date_assumed",
            f"{found} reporting date is taken to be {assumed}, just before the paths begin. State it with --as-of.",
        )
        return assumed

    def _periods(self, scenario: Scenario, start: int, spans: Sequence[_Span]) -> range:
        """Return the periods to forecast. Unless a horizon is given, they end where the shortest variable does."""
        if horizon := self.horizon or scenario.horizon:
            return range(start, start + horizon)
        ends = [span.months.stop // MONTHS_IN[self.frequency] for span in spans]
        end = min(ends, default=start + DEFAULT_HORIZON)
        if end > start and end < max(ends, default=end):
            self.beside.runtime.notices.warn(
                "paths_end_at_different_dates",
                f"The scenario ends with its shortest path, in {period_label(end - 1, self.frequency)}, though "
                f"another runs to {period_label(max(ends) - 1, self.frequency)}. Extend it, or confirm this with "
                f"--horizon {end - start}.",
            )
        return range(start, start + min(max(1, end - start), MAX_HORIZON))

    def _check_table_options(self, variables_by_case: Mapping[str, Variables], read_as: Mapping[str, ReadAs]) -> None:
        """Warn of --read-as and --interpolate where they find no path to apply to, and note paths that may need one."""
        notices = self.beside.runtime.notices
        variables = [
            (driver, variable) for by_driver in variables_by_case.values() for driver, variable in by_driver.items()
        ]
        with_path = {driver for driver, _ in variables}
        if lacking := [driver for driver in read_as if driver not in with_path]:
            text = f"--read-as names {listed(lacking)}, for which the tables have no path. Name it with --variable."
            notices.warn("read_as_without_path", text)
        has_longer_periods = any(
            MONTHS_IN[variable.series.frequency] > MONTHS_IN[self.frequency] and read_as.get(driver) not in ACCUMULATED
            for driver, variable in variables
        )
        if self.tables.interpolate and not has_longer_periods:
            notices.add(
                unused_option("interpolate", f"as no path has levels for periods longer than a {self.frequency}")
            )
        national = [driver for driver, variable in variables if variable.series.is_national and driver not in read_as]
        if national and len(self.sections) > 1:
            notices.note(
                "national_path_for_all_sections",
                f"One path puts every section at the same level of {listed(dict.fromkeys(national))}. To move each "
                f"from its own, pass --read-as {national[0]}=shift.",
            )

    def _check_ranges(self, table_paths: Mapping[str, Mapping[str, TablePath]], shocks: list[Shock]) -> frozenset[str]:
        """Warn once of the paths and shocks that do not suit the models' ranges, and return their drivers."""
        misfits = shock_misfits(shocks, self.ranges)
        for paths in table_paths.values():
            for driver, path in paths.items():
                fitted = self.ranges.get(driver)
                if fitted is None or path.levels is None:
                    continue
                is_level = path.acts_as == "level"
                if text := path_misfit(driver, path.levels, fitted, is_shift=not is_level):
                    is_in_other_unit = fitted.excludes(path.levels) and fitted.differs_in_unit(path.levels)
                    if self.refuses_other_unit and is_level and is_in_other_unit:
                        raise InputError(f"{text} One seems to be a percentage and the other a fraction. Use one unit.")
                    misfits[driver] = text
        self.beside.runtime.notices.extend(misfit_warnings(misfits))
        return frozenset(misfits)

    def _timed_shocks(
        self, changes: Sequence[DriverChange], drivers: Sequence[str], periods: range
    ) -> list[TimedShock]:
        shocks = []
        for change in changes:
            shock = Shock.parse(driver_named(change.column, drivers), change.shock)
            shocks.append(TimedShock(shock, change.shares(self.sections, periods, self.frequency)))
        return shocks


def _variables(
    table: ScenarioTable, drivers: Sequence[str], labels: Mapping[str, str], scenario_name: str | None, flag: str | None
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


def _months_to_read(variable: ScenarioVariable, read_as: ReadAs | None) -> _Span:
    """Return the months for which a variable must have values. A change or growth is rightly blank in its first row."""
    months_in_period = MONTHS_IN[variable.series.frequency]
    first = variable.months.start
    if read_as in ACCUMULATED and variable.first_value_month - first <= months_in_period:
        first = variable.first_value_month
    # A row of a longer period may carry any date in it, such as its last day.
    return _Span(variable.table.name, range(first, variable.end_month), first // months_in_period * months_in_period)


def _first_common_month(spans: Sequence[_Span]) -> int:
    """Return the first month that all variables have, as the start of a scenario that has no other date."""
    first = max(span.months.start for span in spans)
    stop = min(span.months.stop for span in spans)
    if stop - first > MAX_UNDATED_MONTHS:
        raise InputError(
            f"{spans[0].table_name} begins in {period_label(first)}, so it may hold history too. "
            "Give the date of the loans with --as-of."
        )
    return first


def _scenario_title(scenario: Scenario, adverse_variables: Variables) -> str:
    """Return the name in the scenario file, or else the name that the table gives the scenario."""
    if "name" in scenario.model_fields_set:
        return scenario.name
    return next((variable.scenario for variable in adverse_variables.values() if variable.scenario), scenario.name)

"""Reading each scenario's paths for the drivers of the models, and checking that they suit the models and the book."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from baselcli.allowance.projection.models import EclModels
from baselcli.allowance.scenarios.drivers import DriverForecast, LongRunValues
from baselcli.allowance.scenarios.weights import check_all_paths_are_weighted
from baselcli.allowance.spec import DriverSpec, EclSpec
from baselcli.errors import InputError, counted, listed, quoted
from baselcli.formulas.arrays import Floats
from baselcli.model import HazardModel, LgdModel
from baselcli.scenario import (
    ADVERSE,
    BASELINE,
    MAX_SECTIONS,
    BookDates,
    DriverPaths,
    PathTables,
    ReportingDate,
    Scenario,
    ScenarioReader,
    driver_named,
    fitted_ranges,
    open_scenario,
)
from baselcli.specs import flag_name, unused_option
from baselcli.tables import MONTHS_IN, Frequency, Segments, Table, level_key, name_key


class _ModelDrivers(NamedTuple):
    """The columns of the lifetime model and the LGD model that a scenario can move."""

    models: list[HazardModel | LgdModel]
    time_varying: Mapping[str, float | None]
    """The columns that change over time in the lifetime model, each with its mean. They need a path, or --hold."""
    numeric: list[str]
    """All the numeric columns of the models, but for the age. Any of them may have a path."""

    @classmethod
    def of(cls, ecl_models: EclModels) -> "_ModelDrivers":
        hazards = ecl_models.hazards
        lgd_model = ecl_models.lgd.model if ecl_models.lgd else None
        models = [model for model in (hazards, lgd_model) if model]
        age_column = hazards.age if hazards else None
        numeric = [column for model in models for column in model.needs.numbers if column and column != age_column]
        return cls(models, hazards.drivers if hazards else {}, numeric)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.time_varying, *self.numeric]))

    def special_codes(self, driver: str) -> list[float]:
        terms = [term for model in self.models for term in model.all_terms if term.column == driver]
        return [code for term in terms for code in getattr(term, "special", ())]


def read_drivers(book: Table, spec: EclSpec, names: Sequence[str], models: EclModels) -> DriverForecast:
    """Return what the scenarios with these names do to the drivers of the models."""
    drivers = _ModelDrivers.of(models)
    options_given = sorted(spec.model_fields_set & DriverSpec.model_fields.keys())
    if options_given and not drivers.names:
        raise InputError(f"{flag_name(options_given[0])} moves the drivers of a model, but no --model has any.")
    held = {driver_named(name, drivers.names, "--hold") for name in spec.hold}
    required = [driver for driver in drivers.time_varying if driver not in held]
    files = {level_key(name): source for name, source in spec.scenario.items()}
    scenarios = {name: open_scenario(files.get(level_key(name)), book.runtime) for name in names}
    sections = Segments.of(book, spec.section, "--section", MAX_SECTIONS)
    frequency: Frequency = spec.frequency or ("quarter" if spec.scenario else "month")

    paths_by_name = {}
    if spec.scenario or spec.paths is not None or spec.base_paths is not None:
        reader = _scenario_reader(book, spec, sections, frequency, drivers)
        paths_by_name = _read_paths(reader, spec, scenarios, drivers.numeric, required)
    elif needing_paths := [option for option in options_given if option != "hold"]:
        raise InputError(f"{flag_name(needing_paths[0])} needs paths: --paths, --base-paths or --scenario.")
    for name, scenario in scenarios.items():
        _check_scenario(name, scenario, paths_by_name.get(name), required)
    if mitigated := [name for name, scenario in scenarios.items() if scenario.mitigation]:
        book.runtime.notices.note(
            "mitigation_left_out", f"The allowance leaves out the mitigation in {listed(mitigated)}."
        )

    paths = list(paths_by_name.values())
    long_run = _long_run_values(spec, paths, drivers.time_varying)
    _check_todays_values(book, drivers.names, paths, long_run)
    _check_held_drivers(book, held, drivers, paths)
    _check_table_options(book, spec, scenarios.values(), paths)
    _check_rest_of_period(book, paths, frequency)
    return DriverForecast(
        scenario_count=len(names),
        as_of=paths[0].as_of if paths else _reporting_date(book, spec.as_of),
        paths=paths,
        long_run=long_run,
        in_book=frozenset(driver for driver in long_run if driver in book.columns),
        special_codes={driver: drivers.special_codes(driver) for driver in long_run},
        sections=sections,
        months_in_period=MONTHS_IN[frequency],
        reversion_months=spec.reversion,
    )


def _reporting_date(book: Table, as_of: str | None) -> str | None:
    """Return the date of --as-of, or else the book's own, for a run without paths. No figure then depends on it."""
    book_dates = BookDates.of(book)
    book_date = book_dates.only if book_dates else None
    if not as_of:
        return str(book_date) if book_date else None
    stated = ReportingDate.of_option(as_of)
    if book_date and book_date.month != stated.month:
        text = f"--as-of is {stated}, but in {book.name} {book_dates}. Check that this is the right book."
        book.runtime.notices.warn("as_of_differs_from_book", text)
    return str(stated)


def _scenario_reader(
    book: Table, spec: EclSpec, sections: Segments, frequency: Frequency, drivers: _ModelDrivers
) -> ScenarioReader:
    tables = PathTables(
        paths=spec.paths,
        base_paths=spec.base_paths,
        variable=spec.variable,
        read_as=spec.read_as,
        country=spec.country,
        interpolate=spec.interpolate,
    )
    return ScenarioReader(
        book,
        tables,
        sections=sections.names,
        section_column=sections.column,
        frequency=frequency,
        horizon=spec.horizon,
        as_of=spec.as_of,
        ranges=fitted_ranges(drivers.models),
        refuses_other_unit=True,
    )


def _read_paths(
    reader: ScenarioReader, spec: EclSpec, scenarios: Mapping[str, Scenario], columns: list[str], required: list[str]
) -> dict[str, DriverPaths]:
    """Read each scenario's paths, without its mitigation.

    The drivers are the `required` columns and those that a table, a file or a flag mentions. If there are none, all
    the `columns` are offered, so that an error can list them.
    """
    mentioned = [*spec.variable, *spec.read_as]
    for scenario in scenarios.values():
        mentioned += [*scenario.base, *(change.column for change in scenario.changes)]
    mentioned_keys = [name_key(name) for name in mentioned]
    drivers = [
        column
        for column in dict.fromkeys(columns)
        if column in required or name_key(column) in mentioned_keys or reader.has_variable(column)
    ]
    table_has_scenarios = spec.paths is not None and bool(spec.scenario_weight)
    if table_has_scenarios:
        check_all_paths_are_weighted(reader.scenario_names(drivers or columns), list(scenarios))
    paths = {}
    for name, scenario in scenarios.items():
        unmitigated = scenario.model_copy(update={"mitigation": ()})
        paths[name] = reader.read(unmitigated, drivers or columns, name if table_has_scenarios else None)
    return paths


def _check_scenario(name: str, scenario: Scenario, paths: DriverPaths | None, required: list[str]) -> None:
    """Refuse a scenario that follows a trend, or that says nothing of a `required` driver."""
    if paths and paths.trends:
        raise InputError("A loan file has no history to take a trend from. Give the base case with --base-paths.")
    moving = paths.moving_drivers if paths else []
    covered = {driver.lower() for driver in (*moving, *scenario.base)}
    if lacking := [driver for driver in required if driver.lower() not in covered]:
        raise InputError(
            f"The scenario {quoted(name)} has no path for {listed(lacking)}, which the lifetime model needs. Give it "
            f"with --paths or --scenario {name}=FILE, or keep today's value with --hold {','.join(lacking)}."
        )


def _check_held_drivers(book: Table, held: set[str], drivers: _ModelDrivers, paths: list[DriverPaths]) -> None:
    """Warn of --hold if no scenario needs it. A column that does not change over a loan's life is held anyway."""
    moved_in_all = set.intersection(*(set(scenario.moving_drivers) for scenario in paths)) if paths else set()
    if held and not held & (drivers.time_varying.keys() - moved_in_all):
        reason = "as each of those drivers has a path in every scenario, or does not change over a loan's life"
        book.runtime.notices.add(unused_option("hold", reason))


def _check_table_options(book: Table, spec: EclSpec, scenarios: Iterable[Scenario], paths: list[DriverPaths]) -> None:
    """Warn of options that need a table of paths and have none, and of base paths that no scenario follows."""
    notices = book.runtime.notices
    if spec.paths is None and spec.base_paths is None:
        if spec.interpolate:
            notices.add(unused_option("interpolate", "without --paths or --base-paths"))
        if spec.section and not any(change.sections for scenario in scenarios for change in scenario.changes):
            notices.add(unused_option("section", "as no change of a scenario names its `sections`"))
    if spec.base_paths is not None and not any(map(_follows_a_base_path, paths)):
        notices.add(unused_option("base_paths", "as every scenario has its own path in --paths for each driver"))


def _follows_a_base_path(paths: DriverPaths) -> bool:
    return bool(paths.table_paths.get(BASELINE, {}).keys() - paths.table_paths.get(ADVERSE, {}).keys())


def _check_rest_of_period(book: Table, paths: list[DriverPaths], frequency: Frequency) -> None:
    """Warn if a table's values take effect before their date, because the reporting date is inside a period."""
    early = [scenario for scenario in paths if scenario.months_before_paths and any(scenario.table_paths.values())]
    if early:
        book.runtime.notices.warn(
            "paths_begin_early",
            f"The reporting date is {counted(early[0].months_before_paths, 'month')} before the end of its "
            f"{frequency}, and that time takes the paths' values of {early[0].period_labels[0]}. For each month to "
            "take its own, pass --frequency month, and count --horizon and a scenario file's periods in months.",
        )


def _table_levels(paths: list[DriverPaths], driver: str) -> list[Floats]:
    """Return a driver's levels in each scenario whose table gives them, and which so needs no value from the book."""
    by_scenario = [scenario_paths.table_levels(driver) for scenario_paths in paths]
    return [levels for levels in by_scenario if levels is not None]


def _long_run_values(spec: EclSpec, paths: list[DriverPaths], means: Mapping[str, float | None]) -> LongRunValues:
    """Return the value to which each moving driver reverts: that of --long-run, or else its mean or today's value.

    A driver whose level a table gives is macroeconomic, and has a long-run mean. One that is moved from each loan's own
    value may be a property of the loan, such as its LTV, and the mean of all loans would not suit it.
    """
    moving = list(dict.fromkeys(driver for scenario_paths in paths for driver in scenario_paths.moving_drivers))
    stated = {driver_named(name, moving, "--long-run"): value for name, value in spec.long_run.items()}
    long_run: LongRunValues = {}
    for driver in moving:
        mean = means.get(driver)
        is_macroeconomic = mean is not None and bool(_table_levels(paths, driver))
        value = stated.get(driver, "mean" if is_macroeconomic else "today")
        if value != "mean":
            long_run[driver] = value
        elif mean is not None:
            long_run[driver] = mean
        else:
            raise InputError(f"--long-run: no model records the mean of {driver}. Give the number.")
    return long_run


def _check_todays_values(book: Table, drivers: list[str], paths: list[DriverPaths], long_run: LongRunValues) -> None:
    """Refuse a driver that the book lacks, unless no scenario and no long-run value depends on its value of today."""
    for driver in drivers:
        reverts_to_today = long_run.get(driver, "today") == "today"
        moves_from_today = len(_table_levels(paths, driver)) < len(paths)
        if driver not in book.columns and (reverts_to_today or moves_from_today):
            raise InputError(
                f"{book.name} has no column {quoted(driver)}, so there is no value of today to hold or to move. "
                "Add it, or give its levels in every scenario and a --long-run value."
            )

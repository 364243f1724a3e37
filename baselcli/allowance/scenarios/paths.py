"""Reading each scenario's paths for the drivers of the models, and checking that they suit the models and the book."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from baselcli.allowance.projection.models import EclModels
from baselcli.allowance.scenarios.drivers import DriverForecast, LongRunValues
from baselcli.allowance.spec import DriverSpec, EclSpec
from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Floats
from baselcli.model import HazardModel, LgdModel
from baselcli.scenario import (
    MAX_SECTIONS,
    DriverPaths,
    PathTables,
    Scenario,
    ScenarioReader,
    driver_named,
    open_scenario,
)
from baselcli.specs import flag_name
from baselcli.tables import (
    MONTHS_IN,
    Frequency,
    Segments,
    Table,
    last_day,
    level_key,
    month_of,
    name_key,
    parse_date_option,
)

_MAX_SIZE_RATIO = 30
"""A path that is this many times larger or smaller than the values of the model's sample is in another unit."""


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
        models = [model for model in (hazards, ecl_models.lgd) if model]
        age_column = hazards.age if hazards else None
        numeric = [column for model in models for column in model.needs.numbers if column and column != age_column]
        return cls(models, hazards.drivers if hazards else {}, numeric)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.time_varying, *self.numeric]))

    def special_codes(self, driver: str) -> list[float]:
        terms = [term for model in self.models for term in model.all_terms if term.column == driver]
        return [code for term in terms for code in getattr(term, "special", ())]


class _Calendar(NamedTuple):
    """How the periods of the scenarios lie after the reporting date."""

    frequency: Frequency
    first_period: int | None
    """The first whole period after the reporting date, or None without --as-of."""
    months_before_paths: int

    @classmethod
    def of(cls, spec: EclSpec) -> "_Calendar":
        default_frequency: Frequency = "quarter" if spec.scenario else "month"
        frequency = spec.frequency or default_frequency
        if not spec.as_of:
            return cls(frequency, None, 0)
        reporting_month = month_of(last_day(parse_date_option(spec.as_of, "--as-of")).astype(object))
        first_period = reporting_month // MONTHS_IN[frequency] + 1
        return cls(frequency, first_period, first_period * MONTHS_IN[frequency] - reporting_month - 1)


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
    calendar = _Calendar.of(spec)

    paths_by_name = {}
    if spec.scenario or spec.paths is not None or spec.base_paths is not None:
        reader = _scenario_reader(book, spec, sections, calendar)
        paths_by_name = _read_paths(reader, spec, scenarios, drivers.numeric, required)
    elif needing_paths := [option for option in options_given if option not in ("hold", "as_of")]:
        raise InputError(f"{flag_name(needing_paths[0])} needs paths: --paths, --base-paths or --scenario.")
    for name, scenario in scenarios.items():
        _check_scenario(book, name, scenario, paths_by_name.get(name), required)

    paths = list(paths_by_name.values())
    long_run = _long_run_values(spec, paths, drivers.time_varying)
    _check_todays_values(book, drivers.names, paths, long_run)
    for model in drivers.models:
        _check_ranges(book, paths, model.ranges or {})
    _note_long_run(book, long_run, spec.reversion)
    return DriverForecast(
        scenario_count=len(names),
        paths=paths,
        long_run=long_run,
        in_book=frozenset(driver for driver in long_run if driver in book.columns),
        special_codes={driver: drivers.special_codes(driver) for driver in long_run},
        sections=sections,
        months_in_period=MONTHS_IN[calendar.frequency],
        months_before_paths=calendar.months_before_paths,
        reversion_months=spec.reversion,
    )


def _scenario_reader(book: Table, spec: EclSpec, sections: Segments, calendar: _Calendar) -> ScenarioReader:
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
        frequency=calendar.frequency,
        first_period=calendar.first_period,
        horizon=spec.horizon,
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
    paths = {}
    for name, scenario in scenarios.items():
        unmitigated = scenario.model_copy(update={"mitigation": ()})
        paths[name] = reader.read(unmitigated, drivers or columns, name if table_has_scenarios else None)
    return paths


def _check_scenario(book: Table, name: str, scenario: Scenario, paths: DriverPaths | None, required: list[str]) -> None:
    """Refuse a scenario that follows a trend, or that says nothing of a `required` driver."""
    if paths and paths.trends:
        raise InputError("A loan file has no history to take a trend from. Give the base case with --base-paths.")
    if scenario.mitigation:
        book.runtime.notices.note(
            "mitigation_left_out", f"The mitigation in the scenario {name} is left out of the allowance."
        )
    moving = paths.moving_drivers if paths else []
    covered = {driver.lower() for driver in (*moving, *scenario.base)}
    if lacking := [driver for driver in required if driver.lower() not in covered]:
        raise InputError(
            f"The scenario {quoted(name)} has no path for {listed(lacking)}, which the lifetime model needs. Give it "
            f"with --paths or --scenario {name}=FILE, or keep today's value with --hold {','.join(lacking)}."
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


def _note_long_run(book: Table, long_run: LongRunValues, reversion_months: int) -> None:
    if not long_run:
        return
    targets = [
        f"{driver} {value}" if isinstance(value, str) else f"{driver} {value:.5g}" for driver, value in long_run.items()
    ]
    book.runtime.notices.note(
        "drivers_revert_to_long_run",
        f"In the {reversion_months} months after a scenario ends, drivers go to: {listed(targets)}. See --long-run.",
    )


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


def _check_ranges(book: Table, paths: list[DriverPaths], ranges: Mapping[str, tuple[float, float]]) -> None:
    """Warn of a path that lies wholly outside the range of a model's sample. Refuse it if it is in another unit."""
    for driver, (low, high) in ranges.items():
        for levels in _table_levels(paths, driver):
            if not ((levels < low) | (levels > high)).all():
                continue
            text = (
                f"The path of {driver} runs from {levels.min():.4g} to {levels.max():.4g}, but the model was "
                f"fitted on {low:.4g} to {high:.4g}."
            )
            size_ratio = np.abs(levels).mean() / max(abs(low), abs(high))
            if levels.any() and not 1 / _MAX_SIZE_RATIO < size_ratio < _MAX_SIZE_RATIO:
                raise InputError(f"{text} One seems to be a percentage and the other a fraction. Use one unit.")
            book.runtime.notices.warn("path_outside_fitted_range", f"{text} Its effect there is an extrapolation.")

"""The scenarios' weights, and each driver's value in each month: along its path, and then back to the long run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from baselcli.allowance.spec import DriverSpec, EclSpec
from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Floats, Integers
from baselcli.model import HazardModel, Model, Rows
from baselcli.ratings import UNNAMED
from baselcli.scenario import (
    MAX_SECTIONS,
    DriverPaths,
    Layout,
    PathSpec,
    Scenario,
    ScenarioTable,
    driver_named,
    open_scenario,
    read_paths,
)
from baselcli.specs import flag_name
from baselcli.tables import (
    MONTHS_IN,
    Frequency,
    Needs,
    Segments,
    Table,
    date_option,
    last_day,
    level_key,
    month_of,
    name_key,
)

ONLY_SCENARIO = "base"
_ROUNDING = 1e-6
_CASE = "stressed"
Economy = list[Rows]
"""The loans in one month, as each scenario has them. While nothing moves, the same list comes again."""


def scenario_weights(spec: EclSpec, in_curves: Sequence[str]) -> dict[str, float]:
    """Every scenario that is given needs a weight, unless it is the only one."""
    named = {level_key(name): name for name in (*spec.scenario, *in_curves) if name != UNNAMED}
    if not spec.scenario_weight and len(named) < 2:
        return {next(iter(named.values()), ONLY_SCENARIO): 1.0}
    keys = set(map(level_key, spec.scenario_weight))
    if len(keys) < len(spec.scenario_weight):
        raise InputError("--scenario-weight names a scenario twice.")
    if unweighted := [name for key, name in named.items() if key not in keys]:
        raise InputError(
            f"The scenario {quoted(unweighted[0])} has no weight. Give each of {listed(named.values())} its "
            f"probability, as in --scenario-weight {unweighted[0]}=0.5; 0 leaves one out of the allowance."
        )
    if abs((total := sum(spec.scenario_weight.values())) - 1) > _ROUNDING:
        raise InputError(f"The weights of the scenarios sum to {total:.7g}, not 1. Change --scenario-weight.")
    return dict(spec.scenario_weight)


@dataclass(frozen=True)
class Drivers:
    """`paths` has an entry for each scenario, or none at all. The first month to come is `lead` months before their
    first period begins. `long_run` has each driver that moves."""

    scenarios: int
    paths: list[DriverPaths] = field(default_factory=list)
    long_run: dict[str, float | str] = field(default_factory=dict)
    in_book: frozenset[str] = frozenset()
    codes: dict[str, list[float]] = field(default_factory=dict)
    sections: Segments = field(default_factory=lambda: Segments(None, []))
    months_in_period: int = 1
    lead: int = 0
    reversion: int = 0

    @property
    def needs(self) -> Needs:
        return self.sections.needs + Needs(sorted(self.in_book))

    def _moment(self, paths: DriverPaths, month: int) -> tuple[int, float]:
        """The period of a month, counted from 0, and the share of the way to the long run that has been gone."""
        last, month = len(paths.labels) - 1, max(month - self.lead, 0)
        past_the_end = month + 1 - (last + 1) * self.months_in_period
        return min(month // self.months_in_period, last), float(np.clip(past_the_end / max(self.reversion, 1), 0, 1))

    def _moved(self, rows: Rows, sections: Integers, paths: DriverPaths, period: int, reverted: float) -> Rows:
        moved = rows
        for driver, long_run in self.long_run.items():
            today = rows.numbers(driver) if driver in self.in_book else np.full(len(sections), np.nan)
            values = paths.of(driver, today[:, None], sections, set(), slice(period, period + 1))[_CASE][:, 0]
            if reverted and long_run != "last":
                values = values + reverted * ((today if isinstance(long_run, str) else long_run) - values)
            if self.codes[driver]:  # A code such as 9999 is no quantity that a scenario could move.
                values = np.where(np.isin(today, self.codes[driver]), today, values)
            moved = moved.with_numbers(driver, values)
        return moved

    def economies(self, rows: Rows) -> Iterator[Economy]:
        """For month 1, 2 and so on."""
        economy, sections = [rows] * self.scenarios, self.sections.codes(rows.chunk)
        before: list[tuple[int, float]] = []
        for month in count():
            if (moments := [self._moment(paths, month) for paths in self.paths]) != before:
                economy = [self._moved(rows, sections, each, *at) for each, at in zip(self.paths, moments, strict=True)]
                before = moments
            yield economy


def read_drivers(
    book: Table, spec: EclSpec, names: Sequence[str], hazards: HazardModel | None, lgd: Model | None
) -> Drivers:
    """The columns that change in a lifetime model need a path in every scenario. Any other number of that model, or of
    the LGD model, may have one."""
    models = [model for model in (hazards, lgd) if model]
    numbers = [name for model in models for name in model.needs.numbers if name and name != (hazards and hazards.age)]
    changing = hazards.drivers if hazards else {}
    known = list(dict.fromkeys([*changing, *numbers]))
    if not known and (idle := sorted(spec.model_fields_set & DriverSpec.model_fields.keys())):
        raise InputError(f"{flag_name(idle[0])} moves the drivers of a model, but no --model has any.")
    held = {driver_named(name, known, "--hold") for name in spec.hold}
    files = {level_key(name): source for name, source in spec.scenario.items()}
    sources = [files.get(level_key(name)) for name in names]
    scenarios = [open_scenario(source, book.runtime) for source in sources]
    sections = Segments.of(book, spec.section, "--section", MAX_SECTIONS)
    frequency: Frequency = spec.frequency or ("quarter" if spec.scenario else "month")
    length, start, lead = MONTHS_IN[frequency], None, 0
    if spec.as_of:
        month = month_of(last_day(date_option(spec.as_of, "--as-of")).astype(object))
        start = month // length + 1
        lead = start * length - month - 1

    layout, paths = Layout(sections.names, sections.column), []
    if spec.scenario or spec.paths is not None or spec.base_paths is not None:
        wanted = _mentioned(book, spec, layout, scenarios, numbers) | set(changing) - held
        movable = [name for name in dict.fromkeys(numbers) if name in wanted] or numbers
        shared = {key: getattr(spec, key) for key in PathSpec.model_fields if hasattr(spec, key) and key != "scenario"}
        for name, source, scenario in zip(names, sources, scenarios, strict=True):
            unmitigated = source and scenario.model_copy(update={"mitigation": ()})
            chosen = name if spec.paths is not None and spec.scenario_weight else None
            options = PathSpec.of(**shared, scenario=unmitigated, scenario_name=chosen)
            paths.append(read_paths(book, options, movable, layout, frequency, start))
    elif idle := sorted(spec.model_fields_set & DriverSpec.model_fields.keys() - {"hold", "as_of"}):
        raise InputError(f"{flag_name(idle[0])} needs paths: --paths, --base-paths or --scenario.")

    for place, (name, scenario) in enumerate(zip(names, scenarios, strict=True)):
        _check_paths(book, name, scenario, paths[place] if paths else None, [d for d in changing if d not in held])
    moving = list(dict.fromkeys(driver for each in paths for driver in each.moved))
    long_run = _long_run(spec, moving, paths, changing)
    _check_today(book, known, paths, long_run)
    for model in models:
        _check_units(book, paths, model.ranges or {})
    if long_run:
        ends = listed(
            f"{name} {value if isinstance(value, str) else f'{value:.5g}'}" for name, value in long_run.items()
        )
        book.runtime.note(
            f"In the {spec.reversion} months after a scenario ends, drivers go to: {ends}. See --long-run."
        )
    terms = [term for model in models for term in model.all_terms]
    return Drivers(
        scenarios=len(names),
        paths=paths,
        long_run=long_run,
        in_book=frozenset(driver for driver in moving if driver in book.columns),
        codes={d: [code for t in terms if t.column == d for code in getattr(t, "special", ())] for d in moving},
        sections=sections,
        months_in_period=length,
        lead=lead,
        reversion=spec.reversion,
    )


def _mentioned(book: Table, spec: EclSpec, layout: Layout, scenarios: list[Scenario], numbers: list[str]) -> set[str]:
    """The models' numbers of which a file or a flag says something."""
    names = [*spec.variable, *spec.read_as]
    for scenario in scenarios:
        names += [*scenario.base, *(change.column for change in scenario.changes)]
    tables = [
        ScenarioTable(book, each, layout, spec.country) for each in (spec.paths, spec.base_paths) if each is not None
    ]
    keys = [name_key(name) for name in names]
    return {name for name in numbers if name_key(name) in keys or any(table.has(name) for table in tables)}


def _check_paths(book: Table, name: str, scenario: Scenario, paths: DriverPaths | None, required: list[str]) -> None:
    if paths and paths.trends:
        raise InputError("A loan file has no history to take a trend from. Give the base case with --base-paths.")
    if scenario.mitigation:
        book.runtime.note(f"The mitigation in the scenario {name} is left out of the allowance.")
    covered = {each.lower() for each in (*(paths.moved if paths else ()), *scenario.base)}
    if lacking := [driver for driver in required if driver.lower() not in covered]:
        raise InputError(
            f"The scenario {quoted(name)} has no path for {listed(lacking)}, which the lifetime model needs. Give it "
            f"with --paths or --scenario {name}=FILE, or keep today's value with --hold {','.join(lacking)}."
        )


def _levels(paths: DriverPaths, driver: str) -> Floats | None:
    """The scenario's path, if it gives the driver itself and so needs no value from the book."""
    given = next((case[driver] for case in reversed(paths.given.values()) if driver in case), None)
    return given.values if given and given.acts_as == "level" else None


def _long_run(
    spec: EclSpec, moving: list[str], paths: list[DriverPaths], means: Mapping[str, float | None]
) -> dict[str, float | str]:
    """A driver whose level a table gives is economic, and has a long-run mean. One that is moved from each loan's own
    value may be the loan's, such as its LTV, and the book's mean would not suit it."""
    stated = {driver_named(name, moving, "--long-run"): value for name, value in spec.long_run.items()}
    found: dict[str, float | str] = {}
    for driver in moving:
        mean = means.get(driver)
        is_economic = mean is not None and any(_levels(each, driver) is not None for each in paths)
        value = stated.get(driver, "mean" if is_economic else "today")
        if value == "mean" and mean is None:
            raise InputError(f"--long-run: no model records the mean of {driver}. Give the number.")
        found[driver] = mean if value == "mean" and mean is not None else value
    return found


def _check_today(book: Table, drivers: list[str], paths: list[DriverPaths], long_run: dict[str, float | str]) -> None:
    for driver in (driver for driver in drivers if driver not in book.columns):
        if long_run.get(driver, "today") == "today" or any(_levels(each, driver) is None for each in paths):
            raise InputError(
                f"{book.name} has no column {quoted(driver)}, so there is no value of today to hold or to move. "
                "Add it, or give its levels in every scenario and a --long-run value."
            )


def _check_units(book: Table, paths: list[DriverPaths], ranges: Mapping[str, tuple[float, float]]) -> None:
    for driver, (low, high) in ranges.items():
        for values in (values for each in paths if (values := _levels(each, driver)) is not None):
            if ((values < low) | (values > high)).all():
                text = (
                    f"The path of {driver} runs from {values.min():.4g} to {values.max():.4g}, but the model was "
                    f"fitted on {low:.4g} to {high:.4g}."
                )
                size = np.abs(values).mean() / max(abs(low), abs(high))
                if not 1 / 30 < size < 30 and values.any():
                    raise InputError(f"{text} One seems to be a percentage and the other a fraction. Use one unit.")
                book.runtime.warn(f"{text} Its effect there is an extrapolation.")

"""Other names for `PathTables` and `ScenarioReader`."""  # RENAMED: the whole module.

from collections.abc import Sequence
from typing import Any

from pydantic import Field

from baselcli.scenario.driver_paths import DriverPaths
from baselcli.scenario.reader import PathTables, ScenarioReader
from baselcli.scenario.scenario_file import open_scenario
from baselcli.scenario.scenario_table import SectionLayout
from baselcli.scenario.table_paths import ReadAs
from baselcli.specs import Spec
from baselcli.tables import Frequency, Table, TableInput

Layout = SectionLayout  # RENAMED


class PathSpec(Spec):  # RENAMED: use PathTables.
    scenario: Any = None
    paths: TableInput = None
    base_paths: TableInput = None
    scenario_name: str | None = None
    base_name: str | None = None
    variable: dict[str, str] = Field(default_factory=dict)
    read_as: dict[str, ReadAs] = Field(default_factory=dict)
    country: str | None = None
    interpolate: bool = False
    horizon: int | None = None


def read_paths(  # RENAMED: use ScenarioReader.read.
    beside: Table, spec: PathSpec, drivers: Sequence[str], layout: Layout, frequency: Frequency, start: int | None
) -> DriverPaths:
    reader = ScenarioReader(
        beside,
        PathTables(**{name: getattr(spec, name) for name in PathTables.__dataclass_fields__}),
        sections=layout.sections,
        section_column=layout.section_column,
        period_column=layout.period_column,
        frequency=frequency,
        first_period=start,
        horizon=spec.horizon,
    )
    return reader.read(open_scenario(spec.scenario, beside.runtime), drivers, spec.scenario_name)

"""The options that give a stress command its scenario."""

from typing import Annotated, Any

from baselcli.scenario import DEFAULT_HORIZON, MAX_HORIZON, PathTables, ReadAs
from baselcli.specs import CommaPairs, Pairs, Spec, Text, Topic
from baselcli.tables import TableInput

SCENARIO = Topic("Scenario")


class ScenarioSpec(Spec):
    """A scenario file, tables of paths, or both."""

    scenario: Any = SCENARIO.option(None, "Scenario file, in YAML.", "FILE")
    paths: TableInput = SCENARIO.option(
        None, "A supervisor's or provider's stressed paths; the scenario's changes go on top.", "TABLE"
    )
    base_paths: TableInput = SCENARIO.option(
        None, "The base case's paths. Default: each driver holds or trends.", "TABLE"
    )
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
        f"Periods to forecast. Default: the scenario's, the paths', or {DEFAULT_HORIZON}.",
        "N",
        ge=1,
        le=MAX_HORIZON,
    )

    @property
    def has_scenario(self) -> bool:
        return self.scenario is not None or self.paths is not None

    @property
    def path_tables(self) -> PathTables:
        return PathTables(
            paths=self.paths,
            base_paths=self.base_paths,
            base_name=self.base_name,
            variable=self.variable,
            read_as=self.read_as,
            country=self.country,
            interpolate=self.interpolate,
            scenario_flag="--scenario-name",
            base_flag="--base-name",
        )

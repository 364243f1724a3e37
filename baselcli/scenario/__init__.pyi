from .driver_paths import DriverPaths as DriverPaths, PathSpec as PathSpec, read_paths as read_paths
from .panel import MAX_SECTIONS as MAX_SECTIONS, Panel as Panel, known_mean as known_mean, lagged as lagged
from .scenario_file import (
    MAX_HORIZON as MAX_HORIZON,
    Change as Change,
    Scenario as Scenario,
    driver_named as driver_named,
    open_scenario as open_scenario,
)
from .scenario_table import Layout as Layout, ScenarioTable as ScenarioTable
from .series import JOINS as JOINS, SeriesSpec as SeriesSpec
from .shocks import Shock as Shock, relief_warnings as relief_warnings, reversed_warnings as reversed_warnings
from .table_paths import ReadAs as ReadAs
from .trends import lag_correlations as lag_correlations, trend_charts as trend_charts

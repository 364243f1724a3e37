from .driver_paths import ADVERSE as ADVERSE, BASELINE as BASELINE, MITIGATED as MITIGATED, DriverPaths as DriverPaths
from .panel import MAX_SECTIONS as MAX_SECTIONS, Panel as Panel, lagged as lagged, nan_mean as nan_mean
from .ranges import (
    FittedRange as FittedRange,
    fitted_ranges as fitted_ranges,
    misfit_warnings as misfit_warnings,
    shock_misfits as shock_misfits,
    sign_change_warnings as sign_change_warnings,
)
from .reader import DEFAULT_HORIZON as DEFAULT_HORIZON, PathTables as PathTables, ScenarioReader as ScenarioReader
from .reporting_date import BookDates as BookDates, ReportingDate as ReportingDate
from .scenario_file import (
    MAX_HORIZON as MAX_HORIZON,
    DriverChange as DriverChange,
    Scenario as Scenario,
    driver_named as driver_named,
    open_scenario as open_scenario,
)
from .series import JOINS as JOINS, SeriesSpec as SeriesSpec
from .shocks import (
    Shock as Shock,
    relief_warnings as relief_warnings,
    reversed_shock_warnings as reversed_shock_warnings,
)
from .table_paths import ReadAs as ReadAs
from .trends import lag_correlations as lag_correlations, trend_charts as trend_charts

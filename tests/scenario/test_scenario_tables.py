"""Scenario files in supervisors' layouts, with figures of our own, and series of any frequency."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli import InputError
from baselcli.scenario import PathTables, Scenario, ScenarioReader
from baselcli.stress.scenario_spec import ScenarioSpec
from baselcli.tables import Runtime, open_table

FIRST_QUARTER_OF_2025 = 4 * (2025 - 1970)
TODAY = {"jobless": [4.0, 6.0], "prices": [100.0, 200.0]}
FED = """Scenario Name,Date,Real GDP growth,Unemployment rate,"House Price Index (Level)"
Actual,2024 Q4,2.0,5.0,300
Supervisory Baseline,2025 Q1,2.0,5.0,303
Supervisory Baseline,2025 Q2,2.0,5.1,306
Supervisory Severely Adverse,2025 Q1,-8.0,7.0,270
Supervisory Severely Adverse,2025 Q2,-4.0,9.0,240
"""
NAMES = {"jobless": "Unemployment rate", "prices": "House Price Index (Level)"}


def paths(source, case="stressed", start=FIRST_QUARTER_OF_2025, **options):
    """Each driver's path in two regions, with no model."""
    with Runtime() as runtime:
        beside = open_table(pd.DataFrame({"a": [1]}), runtime)
        spec = ScenarioSpec.of(paths=source, **options)
        reader = ScenarioReader(beside, spec.path_tables, ["north", "south"], "quarter", start, spec.horizon)
        driver_paths = reader.read(Scenario(), list(TODAY), spec.scenario_name)
    return {name: driver_paths.by_case(name, np.c_[today], np.arange(2))[case] for name, today in TODAY.items()}


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes, without periods"])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_the_federal_reserves_layout(write):
    file, options = write("fed.csv", FED), {"variable": NAMES, "scenario_name": "severely adverse"}
    assert paths(file, **options)["jobless"].tolist() == [[7, 9], [7, 9]]
    options |= {"read_as": "jobless=shift,prices=index", "base_name": "baseline"}
    for start in (FIRST_QUARTER_OF_2025, None):
        found = paths(file, start=start, **options)
        assert found["jobless"].tolist() == [[6, 8], [8, 10]]
        assert found["prices"].tolist() == [[90, 80], [180, 160]]
    assert paths(file, "base", **options)["prices"][0] == approx([101, 102])
    assert paths(file, **options | {"read_as": "prices=inverse-index"})["prices"][0, 1] == approx(125)


def test_its_files_are_read_together(write, tmp_path):
    head, actual, *rest = FED.splitlines(keepends=True)
    write("fed/historic.csv", head + actual)
    write("fed/adverse.csv", head + "".join(rest[2:]))
    options = {"variable": NAMES, "read_as": "prices=index"}
    assert paths(str(tmp_path / "fed/*.csv"), **options)["prices"][0] == approx([90, 80])
    with pytest.raises(InputError, match=r"from 2024Q4.*historical file"):
        paths(tmp_path / "fed/adverse.csv", **options)


@pytest.mark.parametrize(
    ("how", "expected"),
    [("annual-growth", 100 * np.cumprod([0.92**0.25, 0.96**0.25])), ("growth", [92, 88.32]), ("change", [92, 88])],
)
def test_a_path_of_growth_or_change_adds_up_from_today(write, how, expected):
    options = {"variable": "prices=Real GDP growth", "read_as": {"prices": how}, "scenario_name": "adverse"}
    assert paths(write("fed.csv", FED), **options)["prices"][0] == approx(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variable": NAMES}, "several scenarios. Give --scenario-name one of: .*Baseline"),
        ({"variable": NAMES, "scenario_name": "supervisory"}, "several scenarios"),
        ({"variable": NAMES, "scenario_name": "mild"}, 'no scenario "mild"'),
        ({"scenario_name": "adverse"}, "none of the drivers.*--variable"),
        ({"variable": "jobless=Unemployment"}, 'Did you mean "Unemployment rate"'),
        ({"variable": "jobles=Unemployment rate"}, "not a driver"),
        ({"variable": NAMES, "scenario_name": "adverse", "horizon": 3}, "no jobless in 2025Q3"),
        ({"variable": NAMES, "scenario_name": "adverse", "country": "DE"}, "--country"),
    ],
)
def test_what_cannot_be_found_is_named(write, options, message):
    with pytest.raises(InputError, match=message):
        paths(write("fed.csv", FED), **options)


def test_the_bank_of_englands_layout(tmp_path):
    def sheet(first, second):
        return [
            ["Macroeconomic variables"],
            [],
            [None, "UK unemployment rate", "UK residential property price index"],
            ["Historical data"],
            ["Q4 2024", 5, 100],
            ["Projections"],
            ["Q1 2025", first, 90],
            ["Q2 2025", second, 80],
            ["Source: our own figures."],
        ]

    file = workbook(tmp_path / "boe.xlsx", {"Variables (Base)": sheet(5, 5.25), "Variables (Stress)": sheet(6, 8.5)})
    options = {"variable": "jobless=UK unemployment rate", "read_as": "jobless=shift"}
    assert paths(file, scenario_name="stress", **options)["jobless"][0] == approx([5, 7.5])
    assert paths(file, "base", scenario_name="stress", base_name="base", **options)["jobless"][0] == approx([4, 4.25])
    with pytest.raises(InputError, match="several scenarios"):
        paths(file, **options)


@pytest.mark.parametrize(
    "rows",
    [
        [["prices", "quarter"], [2000, "2025Q1"], [1950, "2025Q2"]],
        [["quarter", "prices", "equities"], ["2025Q1", 2000, 2050], ["2025Q2", 1950, 1990]],
    ],
)
def test_a_figure_that_looks_like_a_year_is_not_the_period(tmp_path, rows):
    assert paths(workbook(tmp_path / "paths.xlsx", {"Paths": rows}))["prices"][0].tolist() == [2000, 1950]


def test_the_ebas_layout(tmp_path):
    def sheet(what, figures):
        return [
            ["A table by country"],
            [None, None, f"Historical {what}", f"Baseline {what}", None, f"Adverse {what}", None],
            [None, None, 2024, 2025, 2026, 2025, 2026],
            ["Belgium", "BE", 1, 1, 1, 1, 1],
            ["Germany", "DE", *figures],
        ]

    sheets = {"Unemployment": sheet("rate", [3, 3, 3, 5, 8]), "RRE prices": sheet("growth", [1, 2, 2, -10, -20])}
    options = {"variable": {"jobless": "Unemployment", "prices": "RRE prices"}, "scenario_name": "adverse"}
    found = paths(
        workbook(tmp_path / "eba.xlsx", sheets), country="DE", read_as="jobless=shift,prices=growth", **options
    )
    assert found["jobless"][0].tolist() == [6] * 4 + [9] * 4
    assert found["prices"][0, [1, 3, 7]] == approx([100 * 0.9**0.5, 90, 72])
    with pytest.raises(InputError, match="duplicate"):
        paths(tmp_path / "eba.xlsx", **options)


def test_variables_and_regions_may_be_rows():
    wide = pd.DataFrame(
        [(case, region, name, at, at + 1) for at, (case, region, name) in enumerate(np.ndindex(2, 2, 2))],
        columns=["scenario", "area", "variable", "2025Q1", "2025Q2"],
    )
    wide = wide.assign(
        scenario=np.take(["base", "bad"], wide.scenario),
        area=np.take(["south", "north"], wide.area),
        variable=np.take(["jobless", "prices"], wide.variable),
    )
    for table in (wide, wide.melt(["scenario", "area", "variable"], var_name="date")):
        assert paths(table, scenario_name="bad")["prices"].tolist() == [[7, 8], [5, 6]]


def test_yearly_paths_are_held_or_interpolated():
    yearly = pd.DataFrame({"year": [2025, 2026], "jobless": [4, 8]})
    assert paths(yearly)["jobless"][0].tolist() == [4] * 4 + [8] * 4
    assert paths(yearly, interpolate=True)["jobless"][0] == approx([4, 4, 4.5, 5.5, 6.5, 7.5, 8, 8])


@pytest.mark.parametrize("frequency", ["D", "B", "W-THU"])
def test_daily_and_weekly_series_are_averaged_over_each_period(frequency):
    days = pd.date_range("2025-01-01", "2025-06-30", freq=frequency)
    series = pd.DataFrame({"date": days, "jobless": np.random.default_rng(0).uniform(3, 9, len(days))})
    expected = series.groupby(days.quarter).jobless.mean().tolist()
    assert paths(series)["jobless"][0] == approx(expected)
    months = pd.period_range("2024-12", "2025-06", freq="M").astype(str)
    history = pd.DataFrame({"account": 1, "month": months, "dpd": 0, "balance": 1, "region": "north"})
    panel = baselcli.prep_panel(history, id="account", date="month", dpd="dpd", section="region", series=series)
    assert panel.frame.jobless.tolist() == approx(expected)
    with pytest.raises(InputError, match="duplicate row for 2025-01-0"):
        paths(pd.concat([series, series[:1]]))


def test_a_table_that_may_hold_history_needs_a_start():
    with pytest.raises(InputError, match="--as-of"):
        paths(pd.DataFrame({"year": range(2010, 2028), "jobless": 5}), start=None)


def test_one_reader_gives_several_scenarios_and_says_what_its_tables_hold(write):
    tables = PathTables(paths=write("fed.csv", FED), variable=NAMES, read_as={"prices": "index"})
    with Runtime() as runtime:
        reader = ScenarioReader(open_table(pd.DataFrame({"a": [1]}), runtime), tables, ["north"], "quarter")
        assert reader.has_variable("Real GDP growth")
        assert not reader.has_variable("Inflation")
        baseline, adverse = (reader.read(Scenario(), list(TODAY), name) for name in ("baseline", "adverse"))
    assert baseline.table_levels("jobless").tolist() == [[5, 5.1]]
    assert adverse.table_levels("jobless").tolist() == [[7, 9]]
    assert adverse.table_levels("prices") is None

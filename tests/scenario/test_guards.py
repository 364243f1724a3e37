"""What every command gets by reading a scenario: a reporting date, no blank cells, and paths in the models' unit."""

from types import SimpleNamespace

import pandas as pd
import pytest

from baselcli import InputError
from baselcli.scenario import FittedRange, PathTables, Scenario, ScenarioReader
from baselcli.tables import Runtime, open_table
from tests.notices import codes, text_of, warning_codes

UNEMPLOYMENT = {"u": FittedRange(4, 10)}
THREE_YEARS = "year,u / 2024,5 / 2025,8 / 2026,9"


@pytest.fixture
def read(write):
    """Return a function that reads a table of paths for a book of two loans, with the notices that this draws."""

    def read_paths(table=None, dates=None, changes=(), drivers=("u",), name=None, tables=None, **settings):
        book = pd.DataFrame({"id": [1, 2]} | ({"month": dates} if dates else {}))
        source = write("paths.csv", table.replace(" / ", "\n") + "\n") if table else None
        with Runtime() as runtime:
            settings = {"frequency": "year"} | settings
            path_tables = PathTables(paths=source, **tables or {})
            reader = ScenarioReader(open_table(book, runtime), path_tables, ["all"], **settings)
            paths = reader.read(Scenario.of(changes=changes), drivers, name)
            return SimpleNamespace(**vars(paths), notices=list(runtime.notices), levels=paths.table_levels("u"))

    return read_paths


@pytest.mark.parametrize("date", ["2024-12", "2024-12-31", "2024Q4", "2024"])
def test_the_paths_begin_after_the_books_own_date(read, date):
    found = read(THREE_YEARS, date, frequency="month")
    assert (found.as_of, found.period_labels[0], found.levels[0, 0]) == ("2024-12-31", "2025-01", 8)
    assert not warning_codes(found)


def test_a_date_within_a_period_leaves_months_before_the_paths(read):
    found = read(THREE_YEARS, "2024-10", frequency="quarter")
    assert (found.months_before_paths, found.period_labels[0]) == (2, "2025Q1")


@pytest.mark.parametrize("dates", [None, "2022-12", "2026-12", ["2024-11", "2024-12"]])
def test_without_a_date_that_the_paths_go_on_from_their_start_is_assumed(read, dates):
    found = read(THREE_YEARS, dates)
    assert found.as_of == "2023-12-31"
    assert warning_codes(found) == ["reporting_date_assumed"]


@pytest.mark.parametrize(("as_of", "warnings"), [("2024-12-15", []), ("2023-12-31", ["as_of_differs_from_book"])])
def test_a_stated_date_wins_and_is_compared_with_the_books(read, as_of, warnings):
    found = read(THREE_YEARS, "2024-12", as_of=as_of)
    assert (found.as_of, warning_codes(found)) == (as_of, warnings)


def test_a_scenario_without_dates_keeps_its_numbered_periods(read):
    found = read(dates="2024-12", changes=[{"column": "u", "shock": "+1"}], horizon=2)
    assert (found.as_of, found.period_labels, codes(found)) == ("2024-12-31", ["1", "2"], [])


def test_a_dated_change_needs_a_date_of_the_book(read):
    changes = [{"column": "u", "shock": "+1", "start": "2026"}]
    assert read(dates="2024-12", changes=changes, horizon=2).shocks["stressed"][0].shares.tolist() == [[0, 1]]
    with pytest.raises(InputError, match="--as-of"):
        read(changes=changes)


@pytest.mark.parametrize(
    ("table", "period"),
    [
        ("year,u / 2024, / 2025,8 / 2026,9", "2024"),
        ("year,u / 2024,5 / 2025, / 2026,9", "2025"),
        ("year,u / 2024,5 / 2025,8 / 2026,", "2026"),
        ("variable,2024,2025,2026 / u,5,8,", "2026"),
        ("variable,2024,2025,2026 / u,,8,9", "2024"),
    ],
)
def test_a_blank_is_refused_in_any_row(read, table, period):
    with pytest.raises(InputError, match=f"no u in {period}"):
        read(table)


@pytest.mark.parametrize(
    ("table", "settings"),
    [
        ("year,u / 2024, / 2025,8 / 2026,9", {"as_of": "2024"}),
        ("year,u / 2025,8 / 2026,9 / 2027,", {"horizon": 2}),
        ("year,u,gdp / 2025,8, / 2026,9,", {}),
        ("year,u_actual,u / 2024,5, / 2025,,8 / 2026,,9", {}),
        ("scenario,variable,2024,2025,2026 / actual,u,5,, / adverse,u,,8,9", {}),
        ("scenario,year,u / actual,2023, / actual,2024,5 / adverse,2025,8 / adverse,2026,9", {}),
    ],
)
def test_a_blank_outside_the_scenario_is_no_fault(read, table, settings):
    assert read(table, **settings).levels.tolist() == [[8, 9]]


def test_a_growth_rate_may_be_blank_in_its_first_row(read):
    found = read("year,u / 2024, / 2025,8 / 2026,9", tables={"read_as": {"u": "growth"}})
    assert found.period_labels == ["2025", "2026"]


@pytest.mark.parametrize(("horizon", "warnings"), [(None, ["paths_end_at_different_dates"]), (1, [])])
def test_a_scenario_that_one_short_variable_ends_is_warned_of(read, horizon, warnings):
    table = "variable,year,value / u,2025,8 / u,2026,9 / gdp,2025,1"
    found = read(table, "2024", drivers=["u", "gdp"], horizon=horizon)
    assert (found.period_labels, warning_codes(found)) == (["2025"], warnings)


@pytest.mark.parametrize(
    ("fitted", "first", "second", "is_warned"),
    [
        (FittedRange(4, 10), 0.05, 0.088, True),
        (FittedRange(0.04, 0.1), 5, 8.8, True),
        (FittedRange(4, 10), 5, 0.088, True),
        (FittedRange(4, 10), 5, 88, True),
        (FittedRange(4, 10), 10.1, 12, True),
        (FittedRange(4, 10), 10, 25, False),
        (FittedRange(-8, 6), -0.04, 0.02, True),
        (FittedRange(-8, 6), -0.2, 0.1, False),
        (FittedRange(5, 5, is_only_mean=True), 0.05, 0.088, True),
        (FittedRange(5, 5, is_only_mean=True), 8, 25, False),
    ],
)
def test_a_path_far_from_the_fitted_range_is_warned_of(read, fitted, first, second, is_warned):
    found = read(f"year,u / 2025,{first} / 2026,{second}", "2024", ranges={"u": fitted})
    assert ("path_outside_fitted_range" in warning_codes(found)) == is_warned


@pytest.mark.parametrize(("levels", "is_warned"), [((0.05, 0.088), True), ((11, 14), False)])
def test_a_shift_need_only_be_in_the_models_unit(read, levels, is_warned):
    table = "year,u / 2024,{} / 2025,{}".format(*levels)
    found = read(table, "2024", ranges=UNEMPLOYMENT, tables={"read_as": {"u": "shift"}})
    assert ("path_outside_fitted_range" in warning_codes(found)) == is_warned


@pytest.mark.parametrize(("shock", "is_warned"), [("0.088", True), ("12", False), ("+200", True), ("+5", False)])
def test_a_shock_in_another_unit_is_warned_of(read, shock, is_warned):
    found = read(changes=[{"column": "u", "shock": shock}], ranges=UNEMPLOYMENT)
    assert ("path_outside_fitted_range" in warning_codes(found)) == is_warned


def test_a_command_may_refuse_a_path_in_another_unit(read):
    with pytest.raises(InputError, match="Use one unit"):
        read("year,u / 2025,0.088", ranges=UNEMPLOYMENT, refuses_other_unit=True)


@pytest.mark.parametrize(
    ("shock", "fitted", "warnings"),
    [("-101%", (4, 10), ["shock_changes_sign"]), ("-100%", (4, 10), []), ("-200%", (-8, 6), [])],
)
def test_a_fall_of_over_100_percent_suits_only_a_driver_of_both_signs(read, shock, fitted, warnings):
    found = read(changes=[{"column": "u", "shock": shock}], ranges={"u": FittedRange(*fitted)})
    assert warning_codes(found) == warnings


def test_several_paths_out_of_range_are_one_warning(read):
    ranges = UNEMPLOYMENT | {"ltv": FittedRange(0.4, 1)}
    found = read("year,u,ltv / 2025,0.088,80", "2024", drivers=["u", "ltv"], ranges=ranges)
    assert warning_codes(found) == ["path_outside_fitted_range"]
    assert "ltv" in text_of(found, "path_outside_fitted_range")


@pytest.mark.parametrize("tables", [{}, {"scenario_flag": "--scenario-name"}])
def test_the_advice_on_several_scenarios_names_the_commands_own_flag(read, tables):
    with pytest.raises(InputError, match=f"Give {tables.get('scenario_flag', '--scenario-weight')} one of"):
        read("scenario,year,u / up,2025,4 / down,2025,8", tables=tables)


def test_the_scenarios_of_a_table_are_listed_without_its_history(write):
    tables = PathTables(paths=write("p.csv", "scenario,year,u\nactual,2024,5\ndown,2025,8\nup,2025,4\n"))
    with Runtime() as runtime:
        reader = ScenarioReader(open_table(pd.DataFrame({"a": [1]}), runtime), tables, ["all"], "year")
        assert reader.scenario_names(["u"]) == ["down", "up"]

"""The scenarios of `ecl`: their weights, dates, guards and direction, on a model whose hazard is known."""

import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

import baselcli
from tests.allowance.books import curve, loans
from tests.notices import codes, text_of, warning_codes

MODEL = (
    "format: 1\nkind: lifetime\nmethod: logit\nage: age\ndrivers: {u: 5}\nintercept: -7\n"
    "terms: [{column: u, coefficient: 0.3}]\nranges: {u: [3, 10]}\nages: [1, 60]\n"
)
PATHS = pd.DataFrame({"year": [2024, 2025, 2026], "u": [5.0, 8, 8]})
THREE = pd.DataFrame({"scenario": ["base", "severe down", "up"], "year": 2025, "u": [5.0, 8, 4]})


@pytest.fixture
def ecl(write):
    model = write("hazard.yaml", MODEL)

    def run(columns=None, **options):
        book = loans(**{"age": 10, "u": 5.0, "months": 12, "month": "2024-12", "pd_ratio": 1} | (columns or {}))
        return baselcli.ecl(book.dropna(axis="columns"), model=model, **options)

    return run


def loss_in_a_year(u):
    return 1000 * (1 - (1 - expit(-7 + 0.3 * u)) ** 12)


def shock(size):
    return {"changes": [{"column": "u", "shock": size}]}


@pytest.mark.parametrize("date", ["2024-12", "2024-12-31", "2024Q4"])
def test_the_paths_begin_after_the_books_own_date(ecl, date):
    result = ecl({"month": date}, paths=PATHS)
    assert (result.allowance, result.as_of) == (approx(loss_in_a_year(8)), "2024-12-31")
    assert warning_codes(result) == []


def test_a_book_without_a_date_is_taken_to_be_just_before_the_paths(ecl):
    result = ecl({"month": None}, paths=PATHS)
    assert (result.allowance, result.as_of) == (approx(loss_in_a_year(5)), "2023-12-31")
    assert warning_codes(result) == ["reporting_date_assumed"]


def test_a_stated_date_wins_over_the_books_with_a_warning(ecl):
    result = ecl(paths=PATHS, as_of="2023")
    assert (result.allowance, warning_codes(result)) == (approx(loss_in_a_year(5)), ["as_of_differs_from_book"])


def test_the_reporting_date_is_printed_and_in_the_json(cli, write):
    write("curves.csv", curve(0.1))
    write("dated.csv", loans(month="2024-12"))
    write("undated.csv", loans())
    assert cli("ecl dated.csv --curves curves.csv -o out.csv --json").json["as_of"] == "2024-12-31"
    assert cli("ecl undated.csv --curves curves.csv -o out.csv --json").json["as_of"] is None
    assert "2024-12-31" in cli("ecl dated.csv --curves curves.csv -o out.csv").out


@pytest.mark.parametrize("values", [[None, 8, 8], [8, None, 8], [8, 8, None]])
@pytest.mark.parametrize("option", ["paths", "base_paths"])
def test_a_blank_in_a_path_is_refused(ecl, option, values):
    with pytest.raises(baselcli.InputError, match="has no u"):
        ecl({"month": None}, **{option: PATHS.assign(u=values)})


def test_a_path_outside_the_models_range_is_warned_of_once(ecl):
    assert warning_codes(ecl(paths=PATHS.assign(u=25))) == ["path_outside_fitted_range"]


def test_a_loan_outside_the_models_range_is_warned_of(ecl):
    assert warning_codes(ecl({"u": 25}, hold="u")) == ["outside_development_range"]


def test_a_fall_of_more_than_everything_is_warned_of(ecl):
    assert "shock_changes_sign" in warning_codes(ecl(scenario={"up": shock("-200%")}))


@pytest.mark.parametrize("weights", ["base=0.5,down=0.5", "base=0.5,severe down=0.5", "base=1"])
def test_every_scenario_of_the_paths_needs_a_weight(ecl, weights):
    with pytest.raises(baselcli.InputError, match="has no weight"):
        ecl(paths=THREE, scenario_weight=weights)


def test_a_weight_of_0_leaves_a_scenario_out(ecl):
    result = ecl(paths=THREE, scenario_weight="base=0.5,down=0.5,up=0")
    assert result.allowance == approx((loss_in_a_year(5) + loss_in_a_year(8)) / 2)
    assert warning_codes(result) == []


def test_history_beside_the_scenarios_needs_no_weight(ecl):
    history = pd.DataFrame({"scenario": ["Actual"], "year": 2024, "u": 5.0})
    assert ecl(paths=pd.concat([history, THREE[:1]]), scenario_weight="base=1").allowance == approx(loss_in_a_year(5))


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"paths": THREE}, "--scenario-weight"),
        ({"paths": THREE, "scenario_weight": "base=0.5,down=0.3,upp=0.2"}, 'no scenario "upp"'),
        ({"paths": PATHS, "scenario_weight": "base=1"}, "--scenario-weight"),
        ({"base_paths": THREE}, "Keep in it only one"),
    ],
)
def test_advice_on_choosing_scenarios_can_be_followed(ecl, options, advice):
    with pytest.raises(baselcli.InputError, match=advice):
        ecl(**options)


@pytest.mark.parametrize(
    ("base", "name", "size", "is_warned"),
    [
        ("base", "recession", "-1", True),
        ("base", "recession", "+1", False),
        ("today", "s1", "-1", True),
        ("base", "upside", "-1", False),
        ("base", "upside", "+1", True),
    ],
)
def test_a_scenario_that_moves_the_loss_against_its_name_is_warned_of(ecl, base, name, size, is_warned):
    result = ecl(scenario={name: shock(size)}, scenario_weight={base: 0.5, name: 0.5}, hold="u")
    assert warning_codes(result) == ["stress_lowers_losses"] * is_warned


def test_curves_and_a_matrix_are_checked_for_their_direction_too():
    weights = {"scenario_weight": "good=0.5,bad=0.5"}
    curves = pd.concat([curve(0.06).assign(scenario="good"), curve(0.02).assign(scenario="bad")])
    assert warning_codes(baselcli.ecl(loans(), curves=curves, **weights)) == ["stress_lowers_losses"]
    matrix = pd.DataFrame({"from": ["a"], "a": [92], "Default": [8]})
    shifted = baselcli.ecl(loans(), matrix=matrix, z=["good=-1", "bad=1"], rho=0.1, **weights)
    assert warning_codes(shifted) == ["stress_lowers_losses"]


def test_only_loans_that_pass_the_oldest_fitted_age_are_counted(ecl):
    assert codes(ecl({"age": 48}, hold="u")) == []
    assert "concerns 2 loans" in text_of(
        ecl({"age": [48, 49, 70, 70], "dpd": [0, 0, 0, 90]}, hold="u"), "ages_beyond_model"
    )


def test_only_loans_that_outlive_a_scenario_are_told_of_the_long_run(ecl):
    scenario = {"scenario": {"down": shock("+1")}, "horizon": 4}
    assert codes(ecl(**scenario)) == []
    assert "of 1 loan." in text_of(ecl({"months": [12, 13]}, **scenario), "drivers_revert_to_long_run")


@pytest.mark.parametrize("options", [{"reversion": 6}, {"long_run": "u=7"}, {"hold": "u"}, {"section": "grade"}])
def test_a_scenario_option_that_meets_nothing_is_named(ecl, options):
    assert warning_codes(ecl(scenario={"down": shock("+1")}, **options)) == ["unused_option"]

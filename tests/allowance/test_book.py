"""What `ecl` says of a book: columns that it passes over, repeated loans, LGDs, the date, and options in vain."""

import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli import formulas
from tests.allowance.books import curve, loans
from tests.notices import codes, text_of, warning_codes


def ecl(book, **options):
    return baselcli.ecl(book, **{"curves": curve(0.1)} | options)


@pytest.mark.parametrize(
    ("column", "remedy"),
    [
        ("Stage", {"stage": "Stage"}),
        ("ifrs9_stage", {"watch_when": "ifrs9_stage = 2"}),
        ("default", {"defaulted": "default"}),
        ("In Default", {"defaulted": "In Default"}),
        ("limit", {"undrawn": "free", "ccf": 1}),
        ("ccf", {"undrawn": "free"}),
        ("undrawn_amount", {"undrawn": "undrawn_amount", "ccf": 1}),
        ("EIR", {"discount_rate": "EIR", "rate_unit": "percent"}),
        ("origination_pd", {"origination_pd": "origination_pd"}),
        ("forborne", {"watch_when": "forborne = 1"}),
        ("initial_ecl", {"initial_ecl": "initial_ecl"}),
    ],
)
def test_a_column_that_would_change_the_allowance_is_warned_of_until_it_is_used(column, remedy):
    book = loans(free=5, **{column: [1, 1] if column == "Stage" else [1, 0]})
    assert f'"{column}"' in text_of(ecl(book), "unused_column")
    assert warning_codes(ecl(book, **remedy)) == []


def test_a_balloon_is_warned_of():
    assert '"balloon"' in text_of(ecl(loans(balloon=500)), "unused_column")


def test_a_stage_that_only_segments_the_result_is_warned_of():
    assert warning_codes(ecl(loans(Stage=[1, 2]), by="Stage")) == ["unused_column"]


@pytest.mark.parametrize(("option", "column"), [("months", "remaining_term"), ("dpd", "days_past_due")])
def test_one_value_for_all_is_warned_of_if_the_book_has_each_loans(option, column):
    assert warning_codes(ecl(loans(), **{option: 12})) == []
    assert column in text_of(ecl(loans().rename(columns={option: column}), **{option: 12}), "unused_column")


def test_cecl_has_no_use_for_a_stage_or_an_effective_rate():
    assert warning_codes(ecl(loans(Stage=1, eir=0.1), cecl=True)) == []


@pytest.mark.parametrize("column", ["lgd", "EAD", "weight", "cpr"])
def test_a_figure_beside_the_curves_is_warned_of(column):
    assert f'"{column}"' in text_of(ecl(loans(), curves=curve(0.1).assign(**{column: 0.5})), "unused_column")


@pytest.mark.parametrize(
    ("columns", "options", "expected"),
    [
        ({"id": ["a", "a"]}, {}, ["repeated_loans"]),
        ({"id": ["a", "b"]}, {}, []),
        ({"id": ["a", "b"], "deal": [7, 7]}, {"id": "deal"}, ["repeated_loans"]),
        ({"currency": ["EUR", "USD"]}, {"cecl": True}, ["several_currencies"]),
        ({"currency": ["EUR", "EUR"]}, {}, []),
    ],
)
def test_repeated_loans_and_mixed_currencies_are_warned_of(columns, options, expected):
    assert warning_codes(ecl(loans(**columns), **options)) == expected


def test_the_schedule_finds_the_loans_by_any_usual_name(tmp_path):
    ecl(loans(loan_id="x", months=1), schedule=tmp_path / "s.csv")
    assert pd.read_csv(tmp_path / "s.csv").loan_id.tolist() == ["x"]


def test_an_lgd_above_1_is_used_and_counted():
    result = ecl(loans(lgd=[1.08, 1.08, 1, 2], dpd=[0, 90, 0, 0]))
    assert result.frame.allowance.tolist() == approx([108, 1080, 100, 200])
    assert "lgd 3." in text_of(result, "lgds_above_one")


def test_the_formula_takes_an_lgd_above_1_but_no_percentage():
    assert formulas.expected_credit_loss(0.1, 1.08, 1000) == approx(108)
    with pytest.raises(baselcli.InputError, match="lgd"):
        formulas.expected_credit_loss(0.1, 2.01, 1000)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"lgd": "predicted_lgd"}, ["regulatory_estimate_in_loss"]),
        ({"lgd": "downturn_lgd"}, ["downturn_lgd_in_allowance"]),
        ({"lgd": "best_estimate_lgd"}, []),
        ({"scenario_lgd": "down=downturn_lgd"}, []),
        ({"scenario_lgd": "down=predicted_lgd"}, ["regulatory_estimate_in_loss"]),
        ({"lgd": "downturn_lgd", "scenario_lgd": "down=0.9"}, ["downturn_lgd_in_allowance"]),
    ],
)
def test_an_lgd_that_is_meant_for_capital_is_warned_of(options, expected):
    book = loans(lgd=0.3, best_estimate_lgd=0.3, predicted_lgd=0.36, downturn_lgd=0.5)
    weights = {"scenario_weight": "base=0.5,down=0.5"} if "scenario_lgd" in options else {}
    assert warning_codes(ecl(book, **options, **weights)) == expected


def test_a_predicted_lgd_without_a_margin_is_a_best_estimate():
    assert warning_codes(ecl(loans(predicted_lgd=0.3), lgd="predicted_lgd")) == []


@pytest.mark.parametrize(
    ("columns", "options", "as_of", "warnings"),
    [
        ({}, {}, None, []),
        ({}, {"as_of": "2024Q4"}, "2024-12-31", []),
        ({"reporting_date": "2024-12"}, {}, "2024-12-31", []),
        ({"reporting_date": "2024-12"}, {"as_of": "2024-11"}, "2024-11-30", ["as_of_differs_from_book"]),
    ],
)
def test_curves_have_a_reporting_date_too(columns, options, as_of, warnings):
    result = ecl(loans(**columns), **options)
    assert (result.as_of, warning_codes(result)) == (as_of, warnings)


def test_the_loans_whose_rise_in_pd_was_not_tested_are_counted():
    assert "for 2 loans" in text_of(ecl(loans(dpd=[0, 0, 45])), "sicr_not_tested")
    assert codes(ecl(loans(dpd=[45, 90]))) == []


def test_cecl_speaks_of_undrawn_amounts_only_if_one_is_drawn():
    assert "of 1 loan " in text_of(ecl(loans(undrawn=[0, 5], ccf=1), cecl=True), "undrawn_amounts_carry_loss")
    assert codes(ecl(loans(repayment="revolving"), cecl=True)) == []


@pytest.mark.parametrize(
    "options",
    [
        {"dpd": 0, "default_days": 60},
        {"rate": 0.05, "rate_unit": "percent"},
        {"lgd": 0.5, "scenario_lgd": "base=0.4"},
        {"cecl": True, "cancellable": "true"},
        {"low_risk": 0.01},
    ],
)
def test_an_option_that_meets_nothing_is_named(options):
    assert warning_codes(ecl(loans(), **options)) == ["unused_option"]

"""Inputs that would give a wrong stress without a word: units, dates, repeated loans and unused columns."""

import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

import baselcli
from baselcli import InputError
from tests.notices import warning_codes

BOOK = pd.DataFrame({"id": ["a", "b"], "ltv": [0.8, 0.65], "u": 5.0, "balance": 1000})
PD_MODEL = """format: 1
kind: pd
method: logit
intercept: -6.5
terms: [{column: ltv, coefficient: 2.4}, {column: u, coefficient: 0.3}]
ranges: {ltv: [0.4, 1.0], u: [4, 10]}
"""
LGD_MODEL = "format: 1\nkind: lgd\nmethod: rules\ncolumn: ltv\nbands: [{below: 1, value: 0.5}, {value: 0.5}]\n"


@pytest.fixture
def stress(write):
    models = [write("pd.yaml", PD_MODEL), write("lgd.yaml", LGD_MODEL)]

    def stress_loans(book=BOOK, paths=None, **options):
        if paths:
            options |= {"paths": write("paths.csv", paths), "frequency": "year"}
        return baselcli.stress_loans(book, model=models, ead="balance", **options or {"shock": "u=+2"})

    return stress_loans


def test_a_clean_book_draws_no_notice(stress):
    assert not stress(BOOK.assign(currency="EUR", month="2024-12")).notices


def test_loans_in_another_unit_are_warned_of_and_are_not_in_default(stress):
    result = stress(BOOK.assign(ltv=[80, 65]), scenario={"horizon": 4}, asset_class="residential_mortgage")
    assert sorted(warning_codes(result)) == ["outside_development_range", "pd_rounds_to_one"]
    assert (result.loss_in_default, result.stressed_loss) == (None, approx(1000))


@pytest.mark.parametrize("level", [0.088, 880])
def test_a_path_in_another_unit_draws_one_warning_of_its_range(stress, level):
    found = warning_codes(stress(paths=f"year,u\n2025,{level}\n", as_of="2024"))
    assert found.count("path_outside_fitted_range") == 1
    assert "outside_development_range" not in found


def test_the_paths_begin_after_the_books_date(stress):
    result = stress(BOOK.assign(month="2024-12"), paths="year,u\n2024,5\n2025,8\n")
    assert result.as_of == "2024-12-31"
    assert result.stressed_loss == approx(500 * expit(-6.5 + 2.4 * BOOK.ltv + 0.3 * 8).sum())


@pytest.mark.parametrize("shock", ["balance=-200%", "balance=-1001", "balance==-1"])
def test_an_exposure_cannot_fall_below_0(stress, shock):
    with pytest.raises(InputError, match="cannot be below 0"):
        stress(shock=shock)


def test_an_exposure_can_fall_to_0(stress):
    assert stress(shock="balance=-100%").stressed_loss == 0


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"id": "a"}, "repeated_loans"),
        ({"currency": ["EUR", "USD"]}, "several_currencies"),
        ({"defaulted": [0, 1]}, "unused_column"),
        ({"Default Flag": [0, 1]}, "unused_column"),
        ({"credit_limit": 5000}, "unused_column"),
    ],
)
@pytest.mark.parametrize("irb", [{}, {"asset_class": "qrre"}])
def test_the_book_is_checked(stress, columns, code, irb):
    assert warning_codes(stress(BOOK.assign(**columns), shock="u=+2", **irb)) == [code]


def test_the_column_that_the_pd_model_predicts_is_no_flag_of_today(loans):
    book = loans.rename(columns={"bad": "default"})
    models = [
        baselcli.fit_pd(book, target="default", features="ltv"),
        baselcli.fit_lgd(book, target="lgd", features="ltv"),
    ]
    assert not warning_codes(baselcli.stress_loans(book, model=[fit.model for fit in models], shock="ltv=+5%"))


def fitted(panel, features):
    options = {"section": "state", "period": "quarter", "target": "rate", "link": "logit"}
    return baselcli.stress_fit(panel, features=features, **options).model


@pytest.mark.parametrize("features", ["jobless", "jobless_change"])
def test_a_forecast_warns_of_a_path_in_another_unit(panel, write, features):
    paths = write("paths.csv", "quarter,jobless\n2016Q1,0.088\n")
    result = baselcli.stress_forecast(panel, rate_model=fitted(panel, features), paths=paths)
    assert warning_codes(result).count("path_outside_fitted_range") == 1


def test_a_reverse_stress_test_refuses_a_blank_last_row(panel, write):
    paths = write("paths.csv", "quarter,jobless\n2016Q1,8\n2016Q2,\n")
    with pytest.raises(InputError, match="no jobless in 2016Q2"):
        baselcli.stress_reverse(panel, rate_model=fitted(panel, "jobless"), paths=paths, increase=0.1)


def test_a_forecast_gives_its_date_and_checks_its_currency(panel):
    mixed = panel.assign(currency=panel.coast.map({True: "EUR", False: "USD"}))
    result = baselcli.stress_forecast(mixed, rate_model=fitted(panel, "jobless"), scenario={"horizon": 1})
    assert result.as_of == "2015-12-31"
    assert "several_currencies" in warning_codes(result)


@pytest.mark.parametrize(
    ("shock", "code"), [("jobless=0.088", "path_outside_fitted_range"), ("jobless=-200%", "shock_changes_sign")]
)
def test_a_shock_by_section_is_checked_as_a_scenario_is(panel, shock, code):
    today = panel[panel.quarter == "2015Q4"].rename(columns={"rate": "default_rate"})
    assert code in warning_codes(baselcli.stress_shock(today, rate_model=fitted(panel, "jobless"), shock=shock))

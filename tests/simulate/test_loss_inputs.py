"""Which columns `simulate loss` reads, and what it says of those that it does not."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli import InputError
from tests.notices import codes, warning_codes

BOOK = pd.DataFrame({"id": ["a", "b"], "predicted_pd": 0.13, "predicted_lgd": 0.52, "ead": 1000})
WITH_BEST = BOOK.assign(best_estimate_pd=0.1, best_estimate_lgd=0.4, best_estimate_ead=500, predicted_ead=650)


def simulate(book, **options):
    return baselcli.simulate_loss(book, scenarios=2000, confidence=0.9, **options)


def test_a_clean_book_draws_no_notice():
    assert not simulate(BOOK).notices


def test_best_estimates_are_used_where_no_column_is_named():
    result = simulate(WITH_BEST)
    assert result.expected_loss == approx(2 * 0.1 * 0.4 * 500)
    assert codes(result) == ["best_estimates_used"]


def test_a_named_column_wins_and_its_margin_is_warned_of():
    result = simulate(WITH_BEST, pd="predicted_pd", ead="ead")
    assert result.expected_loss == approx(2 * 0.13 * 0.4 * 1000)
    assert warning_codes(result) == ["regulatory_estimate_in_loss"]


def test_a_downturn_lgd_is_warned_of():
    assert warning_codes(simulate(BOOK.assign(downturn_lgd=0.6), lgd="downturn_lgd")) == ["regulatory_estimate_in_loss"]


def test_a_modelled_exposure_serves_where_there_is_no_other():
    assert simulate(BOOK.rename(columns={"ead": "predicted_ead"})).ead == 2000


def test_a_margin_from_calibrate_does_not_reach_the_loss(loans):
    fit = baselcli.fit_pd(loans, target="bad", features="ltv").model
    book = loans.assign(predicted_lgd=0.5)
    losses = [
        simulate(baselcli.score(book, model=baselcli.calibrate(fit, loans, **margin).model).frame[:100]).expected_loss
        for margin in ({"mean_pd": 0.1}, {"mean_pd": 0.1, "margin": 0.3})
    ]
    assert losses[1] == approx(losses[0])


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"id": "a"}, "repeated_loans"),
        ({"ccy": ["EUR", "USD"]}, "several_currencies"),
        ({"defaulted": [0, 1]}, "unused_column"),
        ({"Customer ID": [7, 7]}, "unused_column"),
        ({"predicted_ead": 2000}, "unused_column"),
    ],
)
def test_the_book_is_checked(columns, code):
    assert warning_codes(simulate(BOOK.assign(**columns))) == [code]


@pytest.mark.parametrize("flag", [0, False, "N"])
def test_a_flag_that_marks_no_loan_draws_no_warning(flag):
    assert not simulate(BOOK.assign(defaulted=flag)).notices


def test_a_loan_in_default_is_a_certain_loss():
    result = simulate(BOOK.assign(defaulted=[0, 1], predicted_pd=[0, np.nan]), defaulted="defaulted")
    assert (result.expected_loss, result.var, result.unexpected_loss) == approx((520, 520, 0))
    assert not warning_codes(result)


@pytest.mark.parametrize("mode", ["fixed", "beta", "frye-jacobs"])
def test_an_lgd_above_1_goes_through(mode):
    result = simulate(BOOK[:1].assign(predicted_pd=0.5, predicted_lgd=1.08), lgd_mode=mode)
    assert (result.expected_loss, result.var) == approx((540, 1080))


def test_an_lgd_in_percent_is_refused():
    with pytest.raises(InputError, match="predicted_lgd"):
        simulate(BOOK.assign(predicted_lgd=45))

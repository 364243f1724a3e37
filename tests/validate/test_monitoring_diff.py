"""`validate diff` takes losses from best estimates, and checks the book that it adds up."""

import pandas as pd
import pytest
from pytest import approx

import baselcli
from tests.notices import codes, text_of, warning_codes

PD = "{format: 1, kind: pd, method: logit, intercept: 0, terms: [{column: x, coefficient: 0}], ranges: {x: [0, 1]}"
LGD = "{format: 1, kind: lgd, method: linear, intercept: 0.4, terms: []"


@pytest.fixture
def models(write):
    """The PD is 50% and the LGD 40%, before any margin."""
    texts = {
        "pd": PD,
        "pd_with_margin": PD + ", calibration: {margin: 0.2}",
        "lgd": LGD,
        "downturn_lgd": LGD + ", calibration: {downturn_scale: 1.5}",
    }
    return {name: write(f"{name}.yaml", text + "}") for name, text in texts.items()}


def book(**columns):
    return pd.DataFrame({"id": [1, 2], "x": 0.5, "ead": [100, 300]} | columns)


def test_a_new_margin_moves_the_regulatory_expected_loss_and_not_the_best_estimate(models):
    impact = baselcli.validate_diff(models["pd"], models["pd_with_margin"], book(), model=models["lgd"]).impact
    assert (impact.expected_loss_old, impact.expected_loss_new) == approx((80, 80))
    assert (impact.regulatory_expected_loss_new, impact.regulatory_expected_loss_change) == approx((96, 0.2))
    assert (impact.mean_new, impact.mean_regulatory_new) == approx((0.6, 0.6))


def test_the_margin_of_the_other_model_is_left_out_too(models):
    lgds = models["lgd"], models["downturn_lgd"]
    impact = baselcli.validate_diff(*lgds, book(), model=models["pd_with_margin"]).impact
    assert impact.expected_loss_new == approx(400 * 0.5 * 0.4)
    assert impact.regulatory_expected_loss_new == approx(400 * 0.6 * 0.6)


def test_the_columns_of_score_give_both_estimates(models):
    scored = book(predicted_pd=0.03, best_estimate_pd=0.02, grade_pd=0.04)
    impact = baselcli.validate_diff(models["lgd"], models["lgd"], scored).impact
    assert (impact.expected_loss_old, impact.regulatory_expected_loss_old) == approx((3.2, 6.4))


def test_models_without_a_margin_have_one_expected_loss(models):
    result = baselcli.validate_diff(models["pd"], models["pd"], book(), model=models["lgd"])
    assert result.impact.regulatory_expected_loss_old is None
    assert not result.notices


def test_an_lgd_above_one_is_taken_and_one_in_percent_is_refused(models):
    pds = models["pd"], models["pd"]
    assert baselcli.validate_diff(*pds, book(predicted_lgd=1.08)).impact.expected_loss_old == approx(216)
    with pytest.raises(baselcli.InputError, match="predicted_lgd"):
        baselcli.validate_diff(*pds, book(predicted_lgd=45))


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"id": 1}, "repeated_loans"),
        ({"currency": ["EUR", "USD"]}, "several_currencies"),
        ({"x": 80}, "outside_development_range"),
    ],
)
def test_the_book_is_checked(models, columns, code):
    result = baselcli.validate_diff(models["pd"], models["pd_with_margin"], book(**columns), model=models["lgd"])
    assert warning_codes(result) == [code]


def test_a_sample_may_repeat_its_loans_if_no_loss_is_added_up(models):
    assert "repeated_loans" not in codes(baselcli.validate_diff(models["pd"], models["pd"], book(id=1)))


def test_an_exposure_without_an_lgd_is_named(models):
    result = baselcli.validate_diff(models["pd"], models["pd"], book(), ead="ead")
    assert text_of(result, "unused_option") == "--ead has no effect until you also give the LGD model with --model."

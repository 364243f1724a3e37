"""A fit gives few notices: one of each kind, about the features of its final model."""

import numpy as np
import pandas as pd
import pytest

import baselcli
from tests.notices import codes, text_of, warning_codes

FITS = {
    "logit": lambda frame, **options: baselcli.fit_pd(frame, target="bad", **options),
    "scorecard": lambda frame, **options: baselcli.fit_pd(frame, target="bad", bin=True, **options),
    "lgd": lambda frame, **options: baselcli.fit_lgd(frame, target="lgd", **options),
    "lifetime": lambda frame, **options: baselcli.lifetime_fit(
        frame.assign(age=1), id="loan_id", age="age", event="bad", select="stepwise", **options
    ),
}


@pytest.fixture
def untidy(loans):
    """Add noise that would draw notices: rare levels, two spellings, a code, an area number, and a copy of ltv."""
    rng = np.random.default_rng(2)
    branch = rng.choice(["north", "North", "south", "isle"], len(loans), p=[0.3, 0.2, 0.498, 0.002])
    return loans.assign(
        branch=branch,
        office=branch[::-1],
        tenure=np.where(np.arange(len(loans)) < 30, 9999, rng.integers(0, 40, len(loans))),
        zipcode=rng.integers(10000, 10040, len(loans)),
        echo=loans.ltv + rng.normal(0, 0.12, len(loans)),
    )


@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
def test_no_notice_names_a_feature_outside_the_model(untidy, fit):
    noise = ["branch", "tenure", "zipcode", "echo"]
    result = fit(untidy, features=["ltv", *noise], enter=0.001)
    assert set(result.dropped) == set(noise)
    assert [notice.text for notice in result.notices if any(name in notice.text for name in noise)] == []


@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
def test_notices_of_one_kind_are_one_notice(untidy, fit):
    result = fit(untidy, features="ltv", force="branch,office")
    [text] = text_of(result, "levels_differ_in_case").splitlines()
    assert "branch" in text and "office" in text


@pytest.mark.parametrize("binned", [False, True])
@pytest.mark.parametrize(
    ("name", "target"), [("hmeq", "BAD"), ("german", "bad"), ("taiwan", "default_payment_next_month")]
)
def test_public_data_draws_a_few_notices(reference, name, target, binned):
    result = baselcli.fit_pd(pd.read_csv(reference(f"data/{name}.csv")), target=target, bin=binned)
    assert len(set(codes(result))) == len(result.notices) <= 4


@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
def test_a_setting_for_a_column_that_is_no_candidate_is_named(loans, fit):
    assert text_of(fit(loans, features="ltv", special="income=-1"), "unused_option").startswith("--special ")
    assert "unused_option" not in codes(fit(loans, features="ltv,income", special="income=-1"))


@pytest.mark.parametrize(("column", "is_unused"), [("ltv", True), ("job", True), ("income", False)])
def test_an_indicator_of_nothing_is_named(loans, column, is_unused):
    result = baselcli.fit_pd(loans, target="bad", features="ltv,job,income", missing_indicator=column)
    assert ("unused_option" in warning_codes(result)) == is_unused


@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
def test_a_column_of_weights_is_used_or_named(loans, fit):
    weighted = loans.assign(Weight=2)
    assert "--weight Weight" in text_of(fit(weighted, features="ltv"), "unused_column")
    assert "unused_column" not in codes(fit(weighted, features="ltv", weight="Weight"))

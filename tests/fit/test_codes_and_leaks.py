import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.special import expit

import baselcli
from tests.notices import codes, text_of, warning_codes


@pytest.fixture
def book():
    """Simulated loans in which 20 of 5,000 scores are the code 9999."""
    rng = np.random.default_rng(3)
    fico = rng.normal(720, 50, 5000).round()
    frame = pd.DataFrame({"fico": fico, "bad": rng.random(5000) < expit(-2 - (fico - 720) / 50)})
    frame["lgd"] = np.clip(0.4 - (fico - 720) / 400 + rng.normal(0, 0.2, 5000), 0, 1)
    frame.loc[:19, "fico"] = 9999
    return frame


def test_a_code_is_named_by_the_profile_and_by_every_fit(book):
    profile = baselcli.prep_profile(book)
    assert profile.columns["fico"].likely_codes == [9999]
    fits = [baselcli.fit_pd(book, target="bad", bin=binned) for binned in (False, True)]
    for result in (profile, *fits, baselcli.fit_lgd(book, target="lgd", features="fico")):
        assert "--special fico=9999" in text_of(result, "missing_value_code")
        assert "20 rows" in text_of(result, "missing_value_code")


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([*range(121), -1, -1], [-1]),
        ([*range(40), -7, -8, -9], [-9, -8, -7]),
        ([0.1, 0.5, 0.9, -1], [-1]),
        ([*range(18, 80), 99, 99], [99]),
        ([*range(18, 80), 99], None),
        ([*range(18, 90), 99, 99], None),
        ([*range(300, 851), 9999, -999], [-999, 9999]),
        (range(100), None),
        (range(-3, 4), None),
        (range(-9, 60), None),
        ([-1, 0, 1], None),
        ([500, 9999, 25000], None),
    ],
)
def test_only_a_value_that_stands_apart_is_a_likely_code(values, codes):
    assert baselcli.prep_profile(pd.DataFrame({"x": list(values)})).columns["x"].likely_codes == codes


@pytest.mark.parametrize("impute", ["mean", "median"])
def test_a_special_code_has_its_own_feature_and_leaves_the_slope_alone(book, impute):
    result = baselcli.fit_pd(book, target="bad", special="fico=9999", select="none", impute=impute)
    coded = book.fico == 9999
    x = sm.add_constant(np.column_stack([book.fico.mask(coded, book.fico[~coded].agg(impute)), coded]))
    expected = sm.Logit(book.bad, x).fit(disp=0)
    assert list(result.coefficients) == ["intercept", "fico", "fico=9999"] and not result.warnings
    assert [coefficient.estimate for coefficient in result.coefficients.values()] == approx(expected.params.tolist())
    scored = baselcli.score(book, model=result.model)
    assert scored.frame.predicted_pd.to_numpy() == approx(expected.predict()) and not scored.warnings


@pytest.mark.parametrize("method", ["linear", "tobit", "two-stage"])
def test_special_codes_work_in_lgd_fits(book, method):
    result = baselcli.fit_lgd(book, target="lgd", features="fico", special="fico=9999", method=method)
    assert result.coefficients["fico"].statistic < -20


def test_a_code_without_a_default_counts_as_missing(book):
    book.loc[:19, "bad"] = False
    result = baselcli.fit_pd(book, target="bad", special="fico=9999", select="none")
    assert list(result.coefficients) == ["intercept", "fico"]
    assert "one outcome" in text_of(result, "special_code_without_feature")


@pytest.mark.parametrize("binned", [False, True])
def test_score_counts_values_far_outside_the_development_range(book, binned):
    model = baselcli.fit_pd(book, target="bad", special="fico=9999", bin=binned).model
    low, high = model.ranges["fico"]
    assert (low, high) == (book.fico[20:].min(), book.fico[20:].max())
    edges = [2 * high - low, 2 * high - low + 1, 2 * low - high, 2 * low - high - 1]
    scored = baselcli.score(pd.DataFrame({"FICO": [99999, 9999, None, *edges]}), model=model)
    assert {"column": "FICO", "rows": 3, "what": "far outside the development range"} in scored.replaced
    assert text_of(scored, "outside_development_range").startswith("FICO ")
    one_in_many = baselcli.score(pd.DataFrame({"fico": [99999] + [700] * 200}), model=model)
    assert bool(one_in_many.warnings) != binned
    assert ("far_outside_range" if binned else "outside_development_range") in codes(one_in_many)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_skewed_amount_that_leaks_draws_the_warning(sign):
    rng = np.random.default_rng(0)
    bad = rng.random(5000) < 0.3
    amounts = sign * rng.lognormal(9, 1.6, (2, 5000))
    leak = np.where(bad | (rng.random(5000) < 0.005), amounts[0], 0)
    frame = pd.DataFrame({"bad": bad, "written_off": leak, "balance": amounts[1]})
    [warning] = text_of(baselcli.fit_pd(frame, target="bad"), "possible_leakage").splitlines()
    assert warning.startswith("written_off alone has an AUC of 0.99")


def test_area_codes_draw_a_hint_and_amounts_and_years_do_not(loans):
    rng = np.random.default_rng(0)
    loans["area"] = rng.choice(rng.integers(10000, 99999, 40), len(loans))
    loans["amount"], loans["built"] = 1000 * rng.integers(10, 50, len(loans)), rng.integers(1950, 2020, len(loans))
    for result in (baselcli.fit_pd(loans, target="bad", select="none"), baselcli.prep_profile(loans)):
        assert warning_codes(result) == ["numbers_look_categorical"]
        assert "--categorical area" in text_of(result, "numbers_look_categorical")
    assert not baselcli.fit_pd(loans, target="bad", categorical="area").warnings


def test_a_biased_transform_points_to_smearing():
    x, z = np.random.default_rng(0).normal(size=(2, 5000))
    frame = pd.DataFrame({"x": x, "lgd": np.clip(0.1 + 0.25 * x + 0.45 * z, 0, 1)})
    assert "--smearing" in text_of(
        baselcli.fit_lgd(frame, target="lgd", method="logit-transform"), "retransformation_bias"
    )
    assert not baselcli.fit_lgd(frame, target="lgd", method="logit-transform", smearing=True).warnings


def test_no_column_that_is_added_from_the_outcome_is_a_candidate_unless_named(loans):
    names = ["cure_balance", "exit_date", "projected_lgd", "cure_date", "cured", "default_id", "true_lgd", "True PD"]
    frame = loans[["bad", "lgd", "ltv"]].assign(**dict.fromkeys(names, loans.noise))
    for result in (baselcli.fit_pd(frame, target="bad", bin=True), baselcli.fit_lgd(frame, target="lgd")):
        assert all("an outcome" in result.dropped[name] for name in names)
    assert "cured" in baselcli.fit_lgd(frame, target="lgd", features="cured", select="none").coefficients


def test_other_commands_know_the_special_codes_of_a_model_without_bins(book):
    options = {"special": "fico=9999", "features": "fico", "select": "none"}
    model = baselcli.fit_pd(book, target="bad", floor="fico=600", **options).model
    later = book.assign(fico=book.fico.mask(book.index < 520, 9999))
    assert baselcli.validate_stability(book, later, model=model).psi["fico"] > 0.33

    other = baselcli.fit_pd(book, target="bad", floor="fico=600", **options | {"special": "fico=9999,9998"}).model
    [change] = baselcli.validate_diff(model, other).changes
    assert change.what == "terms.fico.special"

    models = [model, baselcli.fit_lgd(book, target="lgd", **options).model]
    coded = baselcli.stress_loans(book[:20].assign(ead=1), model=models, shock="fico=-10%")
    assert coded.stressed_loss == approx(coded.base_loss)
    floored = baselcli.stress_loans(book.assign(ead=1), model=models, shock="fico=-50%")
    assert floored.stressed_loss > floored.base_loss
    assert "fico" in text_of(floored, "many_loans_past_last_bin")

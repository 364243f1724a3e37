import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli.model import Model
from tests.notices import codes, text_of, warning_codes

# LGD = 0.02 × unemployment + 0.5 × ltv − 0.3, held to 0..1.
TERMS = [{"column": "unemployment", "coefficient": 0.02}, {"column": "ltv", "coefficient": 0.5}]
MODEL = Model.of(format=1, kind="lgd", method="linear", intercept=-0.3, terms=TERMS)


def true_lgd(unemployment, ltv):
    return np.clip(0.02 * unemployment + 0.5 * ltv - 0.3, 0, 1)


@pytest.fixture
def defaults():
    """The same loans default in a good year, a recession and a usual year."""
    years = pd.DataFrame({"default_date": ["2018-06", "2019-06", "2020-06"], "unemployment": [4, 10, 6]})
    frame = years.merge(pd.DataFrame({"ltv": np.linspace(0.1, 1.2, 40)}), how="cross")
    return frame.assign(lgd=true_lgd(frame.unemployment, frame.ltv), ead=100)


def calibrated(defaults, **options):
    result = baselcli.calibrate(MODEL, defaults, target="lgd", **options)
    return result, baselcli.score(defaults, model=result.model)


def test_a_multiplier_swings_with_the_cycle_and_its_zeros_are_warned_of(defaults):
    result, scored = calibrated(defaults, downturn_when="unemployment > 8")
    by_year = scored.frame.groupby("default_date").downturn_lgd.mean()
    assert [year.mean_downturn for year in result.loss_years] == approx(by_year.tolist())
    assert np.ptp(by_year) > 0.1
    zeros = int((defaults.lgd == 0).sum())
    assert f"exactly 0 for {zeros / 120:.2%}" in text_of(result, "zero_downturn_lgd")
    assert f"downturn_lgd {zeros}." in text_of(scored, "zero_downturn_lgd")


def test_an_add_on_lifts_every_loan_alike(defaults):
    result, scored = calibrated(defaults, stressed_lgd=0.4, downturn_method="add-on", margin=0.1)
    add_on = 1.1 * (0.4 - defaults.lgd.mean())
    assert (scored.frame.downturn_lgd - scored.frame.predicted_lgd).to_numpy() == approx(add_on)
    assert (result.downturn_add_on, result.downturn_scale) == approx((add_on, 1.1))
    assert warning_codes(result) == ["short_long_run_history"]
    assert scored.warnings == ()


def test_an_add_on_reaches_its_mean_though_some_loans_are_held_to_one(defaults):
    downturn = calibrated(defaults, stressed_lgd=0.9, downturn_method="add-on")[1].frame.downturn_lgd
    assert (downturn.mean(), downturn.max()) == approx((0.9, 1))


@pytest.mark.parametrize("method", ["scale", "add-on"])
def test_a_held_driver_gives_every_year_the_recessions_lgd(defaults, method):
    options = {"downturn_value": "Unemployment=10", "downturn_method": method}
    result, scored = calibrated(defaults, downturn_when="unemployment > 8", **options)
    assert scored.frame.downturn_lgd.to_numpy() == approx(true_lgd(10, defaults.ltv))
    assert scored.frame.predicted_lgd.to_numpy() == approx(defaults.lgd)
    assert result.held_lgd == approx(result.stressed_lgd) == result.downturn_lgd
    harsher = calibrated(defaults, stressed_lgd=0.5, **options)[0]
    assert [year.mean_downturn for year in harsher.loss_years] == approx([0.5] * 3)


def test_what_the_model_says_of_the_downturn_is_not_lowered(defaults):
    alone = calibrated(defaults, downturn_value="unemployment=10")[0]
    milder = calibrated(defaults, downturn_value="unemployment=10", stressed_lgd=alone.held_lgd - 0.01)[0]
    assert milder.model.calibration == alone.model.calibration
    assert "downturn_value_exceeds_stressed_lgd" in codes(milder)
    assert milder.downturn_lgd == approx(true_lgd(10, defaults.ltv).mean())


def test_a_held_driver_holds_in_validation_change_control_and_stress(defaults, write):
    result, _ = calibrated(defaults, stressed_lgd=0.5, downturn_method="add-on", downturn_value="unemployment=10")
    baselcli.save_model(result.model, path := write("lgd.yaml", ""))
    calm = defaults[defaults.unemployment == 4].rename(columns=str.upper)
    assert baselcli.validate_lgd(calm, model=path).mean_downturn == approx(0.5)
    change = baselcli.validate_diff(MODEL, path, calm)
    assert (change.impact.mean_downturn_old, change.impact.mean_downturn_new) == (None, approx(0.5))
    assert "calibration.downturn_values.unemployment" in [item.what for item in change.changes]
    worse = baselcli.score(calm.assign(UNEMPLOYMENT=40), model=path)
    assert worse.frame.downturn_lgd.mean() == approx(0.5)
    assert "downturn_lgd_below_today" in codes(worse)

    flat_pd = Model.of(format=1, kind="pd", method="logit", intercept=-4, terms=[])
    options = {"ead": "ead", "shock": "unemployment=+5", "asset_class": "other_retail"}
    stressed = baselcli.stress_loans(calm, model=[flat_pd, path], **options)
    assert stressed.stressed_rwa == approx(stressed.base_rwa)
    assert stressed.stressed_loss > 1.3 * stressed.base_loss


def test_doubtful_downturn_values_are_refused_or_warned_of(defaults):
    assert "downturn_value_lowers_lgd" in warning_codes(calibrated(defaults, downturn_value="unemployment=10%")[0])
    ranged = MODEL.changed(ranges={"unemployment": (4, 10)})
    beyond = baselcli.calibrate(ranged, defaults, target="lgd", downturn_value="unemployment=11")
    assert "downturn_value_outside_range" in warning_codes(beyond)
    logged = MODEL.changed(terms=[{"column": "ltv", "transform": "log", "coefficient": 0.1}], intercept=0.5)
    for model, options, message in [
        (MODEL, {"downturn_value": "unemploymnt=9"}, 'Did you mean "unemployment"'),
        (MODEL, {"downturn_method": "add-on"}, "needs a mean to reach"),
        (logged, {"downturn_value": "ltv=0"}, "logarithm"),
    ]:
        with pytest.raises(baselcli.InputError, match=message):
            baselcli.calibrate(model, defaults, target="lgd", **options)
    with pytest.raises(baselcli.InputError, match="needs `downturn_scale`"):
        MODEL.changed(calibration={"downturn_add_on": 0.1})

"""The panel regression's errors, links and drivers."""

import os

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from pytest import approx
from scipy.special import expit
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import adfuller

import baselcli
from baselcli import InputError
from baselcli.formulas.estimation.persistence import critical_t
from tests.notices import text_of, warning_codes


def grid(sections, periods):
    quarters = pd.period_range("2005Q1", periods=periods, freq="Q").astype(str)
    frame = pd.MultiIndex.from_product([range(sections), quarters], names=["state", "quarter"]).to_frame(index=False)
    return frame.assign(state="s" + frame.state.astype(str), step=np.tile(range(periods), sections))


def wander(rng, rho, periods):
    series = rng.normal(size=periods)
    for at in range(1, periods):
        series[at] = rho * series[at - 1] + np.sqrt(1 - rho**2) * series[at]
    return series


def shared_shock(rng, frame, rho=0.0, effect=0.0):
    periods = frame.step.max() + 1
    x, shock = wander(rng, rho, periods)[frame.step], wander(rng, rho, periods)[frame.step]
    return frame.assign(x=x, rate=0.02 + 0.002 * (effect * x + shock + rng.normal(size=len(frame))))


def thin(rng, sections=20, periods=40, loans=150):
    frame = grid(sections, periods)
    x = 6 + 1.5 * wander(rng, 0.8, periods)[frame.step] + rng.normal(0, 1, len(frame))
    level = rng.normal(-6.9, 0.2, sections).repeat(periods)
    rate = rng.binomial(loans, expit(level + 0.3 * x)) / loans
    return frame.assign(x=x, level=level, rate=rate, accounts=loans, average_balance=1)


def fit(frame, **options):
    keys = {"section": "state", "period": "quarter", "target": "rate", "features": "x"}
    return baselcli.stress_fit(frame, **keys | options)


def findings(model, frame):
    return baselcli.report(model, frame, output=os.devnull)


@pytest.mark.filterwarnings("ignore:cov_type not fully supported")
@pytest.mark.parametrize("link", ["identity", "fractional"])
def test_weighted_fits_and_their_errors_equal_those_with_every_dummy(link):
    rng = np.random.default_rng(0)
    frame = thin(rng, sections=6, periods=30).sample(frac=0.9, random_state=0)
    frame = frame.assign(z=rng.normal(size=len(frame)), w=rng.uniform(50, 500, len(frame)))
    found = fit(frame, features="x,z", link=link, weight="w").coefficients
    if link == "identity":
        model, options = smf.wls("rate ~ x + z + state", frame, weights=frame.w), {}
    else:
        model = smf.glm("rate ~ x + z + state", frame, family=sm.families.Binomial(), var_weights=frame.w)
        options = {"tol": 1e-13}
    plain = model.fit(**options)
    scale = 1 if link == "identity" else np.sqrt(plain.pearson_chi2 / plain.df_resid)
    shared = {"time": frame.step.to_numpy(), "maxlags": 3, "use_correction": "cluster"}
    shared = model.fit(cov_type="hac-groupsum", cov_kwds=shared, **options)
    clustered = model.fit(cov_type="cluster", cov_kwds={"groups": frame.state.factorize()[0]}, **options)
    for ours, theirs in {"intercept": "Intercept", "x": "x", "z": "z", "state=s4": "state[T.s4]"}.items():
        term = found[ours]
        assert (term.estimate, term.std_error, term.cluster_std_error, term.driscoll_kraay_std_error) == approx(
            (plain.params[theirs], scale * plain.bse[theirs], clustered.bse[theirs], shared.bse[theirs]), rel=1e-6
        )


def test_a_national_driver_of_noise_is_seldom_significant():
    rng, frame = np.random.default_rng(0), grid(20, 40)
    runs = [fit(shared_shock(rng, frame)) for _ in range(150)]
    terms = [run.coefficients["x"] for run in runs]
    assert np.mean([min(abs(term.statistic), abs(term.cluster_statistic)) > 2 for term in terms]) > 0.5
    assert np.mean([term.mark is None for term in terms]) <= 0.12
    assert np.mean([bool(run.warnings) for run in runs]) <= 0.02
    assert np.mean([fit(shared_shock(rng, frame, effect=0.8)).coefficients["x"].mark is None for _ in range(20)]) >= 0.9


def test_persistent_noise_is_seldom_significant_and_is_warned_of():
    rng, frame = np.random.default_rng(0), grid(20, 40)
    runs = [fit(shared_shock(rng, frame, rho=0.8)) for _ in range(80)]
    assert np.mean([abs(run.coefficients["x"].driscoll_kraay_statistic) > 2 for run in runs]) > 0.2
    assert np.mean([run.coefficients["x"].mark is None for run in runs]) <= 0.12
    warned = [run for run in runs if "persistent_drivers" in warning_codes(run)]
    assert len(warned) >= 0.8 * len(runs)
    assert all("rate_lag1" in text_of(run, "persistent_drivers") for run in warned)


def test_noise_is_seldom_significant_on_the_state_panel(reference):
    rng, data = np.random.default_rng(0), pd.read_csv(reference("data/state_panel.csv"))
    noisy = (data.assign(x=rng.normal(size=42)[data.quarter.factorize()[0]]) for _ in range(25))
    marks = [fit(frame, target="dq90", features="dq90_lag1,unemp,x").coefficients["x"].mark for frame in noisy]
    assert marks.count(None) <= 3


def test_the_critical_value_nears_the_normal_one_in_a_long_series_without_memory():
    assert critical_t(400, 0, 0, 0) == approx(1.96, abs=0.08)
    assert critical_t(400, 3, 0, 0) < critical_t(40, 3, 0, 0) < critical_t(40, 3, 0.8, 0.8)


@pytest.mark.filterwarnings("ignore:adfuller")
def test_the_tests_are_those_of_the_mean_series():
    frame = shared_shock(np.random.default_rng(1), grid(5, 60), rho=0.7)
    tests = fit(frame).tests
    residuals = smf.ols("rate ~ x + state", frame).fit().resid.groupby(frame.step).mean()
    assert tests["unit_root_x"].p_value == approx(adfuller(frame.x[:60], maxlag=3)[1])
    assert tests["ljung_box"].p_value == approx(acorr_ljungbox(residuals, lags=[3]).lb_pvalue.item())
    assert "12 periods" in fit(frame[frame.step < 11]).tests["ljung_box"].reason


def test_a_perfect_fit_draws_no_warning():
    frame = thin(np.random.default_rng(0), sections=8)
    found = fit(frame.assign(x=frame.step, rate=0.001 * frame.step))
    assert (found.warnings, found.coefficients["x"].mark, found.tests["ljung_box"].p_value) == ((), None, None)


def test_too_few_periods_give_no_shared_error_and_no_green():
    frame = shared_shock(np.random.default_rng(0), grid(20, 6), effect=30)
    assert fit(frame).coefficients["x"].critical_t > 3
    short = fit(frame[frame.step < 5])
    assert short.coefficients["x"].driscoll_kraay_std_error is None
    assert "too_few_periods_for_driscoll_kraay" in warning_codes(short)
    assert findings(short.model, frame).verdict is None


def test_on_thin_sections_the_fractional_link_finds_the_stressed_loss_and_the_logit_is_warned_of():
    scenario, ratios = {"horizon": 4, "changes": [{"column": "x", "shock": "9"}]}, []
    for seed in range(8):
        frame = thin(np.random.default_rng(seed))
        truth = 4 * 150 * expit(frame.level.unique() + 0.3 * 9).sum()
        found = fit(frame, link="fractional", weight="accounts")
        ratios.append(baselcli.stress_forecast(frame, rate_model=found.model, scenario=scenario).stressed_loss / truth)
        assert found.mean_ratio == approx(1)
        assert not found.warnings
    assert 0.4 < (frame.rate == 0).mean() < 0.7
    assert np.mean(ratios) == approx(1, abs=0.04)
    assert np.median(np.abs(np.array(ratios) - 1)) < 0.1
    for link in ("log", "logit"):
        found = fit(frame, link=link, zero_rate=0.0005)
        forecast = baselcli.stress_forecast(frame, rate_model=found.model, scenario=scenario)
        for result in (found, forecast):
            assert "link_misses_mean" in warning_codes(result)
            assert "--link fractional" in text_of(result, "link_misses_mean")


def test_a_section_without_a_default_leaves_the_slopes_alone():
    frame = thin(np.random.default_rng(0), sections=6)
    frame.loc[frame.state == "s0", "rate"] = 0
    found, without = fit(frame, link="fractional"), fit(frame[frame.state != "s0"], link="fractional")
    assert found.coefficients["x"].estimate == approx(without.coefficients["x"].estimate)
    assert "sections_without_defaults" in warning_codes(found)
    assert "s0" in text_of(found, "sections_without_defaults")


def test_a_driver_that_parts_the_zeros_from_the_rest_is_refused():
    frame = thin(np.random.default_rng(0), sections=3)
    with pytest.raises(InputError, match="does not settle"):
        fit(frame.assign(flag=1.0 * (frame.rate == 0)), features="x,flag", link="fractional")


def test_changes_and_growth_rates_are_fitted_and_forecast_from_the_series():
    rng, frame = np.random.default_rng(0), grid(3, 30)
    frame = frame.assign(prices=rng.uniform(90, 110, 90), x=rng.normal(size=90), rate=rng.uniform(0.01, 0.02, 90))
    by_state = frame.groupby("state")
    frame["growth"] = by_state.prices.pct_change(4).groupby(frame.state).shift(1)
    expected = smf.ols("rate ~ growth + change + state", frame.assign(change=by_state.x.diff())).fit().params
    found = fit(frame, features="prices_growth4_lag1,x_change")
    slopes = [found.coefficients[name].estimate for name in ("prices_growth4_lag1", "x_change")]
    assert slopes == approx([expected.growth, expected.change])
    scenario = {"horizon": 3, "changes": [{"column": "x", "shock": "+2"}, {"column": "prices", "shock": "-10%"}]}
    rows = baselcli.stress_forecast(frame, rate_model=found.model, scenario=scenario).frame
    falls = -0.1 * frame.prices[29] / frame.prices[26:28].to_numpy()
    assert (rows.stressed_rate - rows.base_rate)[:3].tolist() == approx([2 * expected.change, *expected.growth * falls])
    assert fit(frame.assign(x_change=frame.prices), features="x_change").model.drivers[0].transform is None
    with pytest.raises(InputError, match="above 0"):
        fit(frame, features="x_growth")


def test_one_national_series_needs_no_section(cli, write):
    frame = shared_shock(np.random.default_rng(0), grid(1, 50), effect=1).drop(columns="state")
    data = write("series.csv", frame)
    found = cli("stress fit --period quarter --target rate --features x -o rate.yaml --json", data).json
    expected = smf.ols("rate ~ x", frame).fit(cov_type="HAC", cov_kwds={"maxlags": 3, "use_correction": True})
    assert found["coefficients"]["x"]["driscoll_kraay_std_error"] == approx(expected.bse.x)
    book = write("book.csv", "accounts,average_balance,default_rate\n10,100,0.02\n")
    scenario = write("s.yaml", "horizon: 2\nchanges: [{column: x, shock: +1}]\n")
    forecast = cli("stress forecast --rate-model rate.yaml --json --portfolio", book, "--scenario", scenario, data).json
    assert forecast["stressed_loss"] - forecast["base_loss"] == approx(2000 * expected.params.x)
    assert cli("stress shock --rate-model rate.yaml --shock x=+1 --json", book).json["increase"] > 0
    cli("report rate.yaml -o report.html", data)


def test_the_verdict_rests_on_the_shared_error_and_says_why():
    rng, frame = np.random.default_rng(3), grid(20, 40)
    real = shared_shock(rng, frame, effect=1)
    term = fit(real).coefficients["x"]
    noise = real.assign(rate=real.rate - (term.estimate - 1.5 * term.driscoll_kraay_std_error) * real.x)
    green = findings(fit(real).model, real)
    assert green.verdict == "green"
    assert "Driscoll-Kraay" in green.reasons[0]
    amber = findings(fit(noise).model, noise)
    assert abs(fit(noise).coefficients["x"].statistic) > 2
    assert amber.verdict == "amber"
    assert "Driscoll-Kraay |t|" in amber.reasons[0]
    assert findings(fit(real, sign="x=-").model, real).reasons == ["x has the wrong sign."]


def test_a_model_of_the_first_release_is_never_green():
    frame = shared_shock(np.random.default_rng(0), grid(20, 40), effect=1)
    model = fit(frame).model
    for term in model.provenance["result"]["coefficients"].values():
        for key in ("driscoll_kraay_std_error", "driscoll_kraay_statistic", "critical_t"):
            term.pop(key, None)
    found = findings(model, frame)
    assert found.verdict is None
    assert "not assessed" in found.reasons[0]


@pytest.mark.parametrize("lags", [0, 1, 7])
def test_error_lags_set_the_lags_of_the_driscoll_kraay_standard_error(lags):
    frame = shared_shock(np.random.default_rng(0), grid(5, 30), rho=0.6, effect=1)
    result = fit(frame, error_lags=lags)
    settings = {"time": frame.step.to_numpy(), "maxlags": lags, "use_correction": "cluster"}
    expected = smf.ols("rate ~ x + state", frame).fit(cov_type="hac-groupsum", cov_kwds=settings)
    assert result.error_lags == lags
    assert result.coefficients["x"].driscoll_kraay_std_error == approx(expected.bse.x)


def test_error_lags_must_be_fewer_than_the_periods():
    with pytest.raises(InputError, match="fewer than the 30 periods"):
        fit(shared_shock(np.random.default_rng(0), grid(5, 30)), error_lags=30)

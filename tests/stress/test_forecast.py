"""A forecast's start, bands, warnings and losses."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy import stats
from scipy.special import expit, logit

import baselcli
from baselcli import InputError
from tests.notices import codes, warning_codes

RECESSION = {"horizon": 6, "changes": [{"column": "jobless", "shock": "+10%"}]}


def model(panel, **options):
    keys = {"section": "state", "period": "quarter", "target": "rate", "features": "jobless,fico", "link": "fractional"}
    return baselcli.stress_fit(panel, **keys | options).model


def forecast(panel, **options):
    return baselcli.stress_forecast(panel, **{"rate_model": model(panel), "scenario": RECESSION} | options)


def test_a_sound_forecast_draws_no_warning(panel):
    assert forecast(panel, scenario={"changes": [{"column": "jobless", "shock": "8"}]}).warnings == ()


def test_a_portfolios_balances_count_under_a_balance_model(panel):
    balance, today = model(panel, target="average_balance", link="identity"), panel[panel.quarter == "2015Q4"]
    losses = [
        forecast(panel, balance_model=balance, portfolio=book).stressed_loss
        for book in (None, today, today.assign(average_balance=3 * today.average_balance))
    ]
    assert losses == approx([losses[0], losses[0], 3 * losses[0]])


def test_a_stock_is_reported_as_a_level_whatever_the_horizon(panel):
    flow, marked = forecast(panel), panel.assign(basis="stock")
    for stock in (
        forecast(panel, basis="stock"),
        forecast(panel, rate_model=model(panel, basis="stock")),
        forecast(marked, rate_model=model(panel), horizon=12),
    ):
        assert (stock.basis, stock.stressed_loss) == ("stock", approx(flow.stressed_loss / 6))
        assert sum(section.stressed_loss for section in stock.sections) == approx(stock.stressed_loss)
    assert model(marked).basis == "stock"


def test_a_jump_from_the_last_actual_is_warned_of_and_an_anchor_removes_it(panel):
    panel.loc[panel.quarter >= "2015Q3", "rate"] *= 3
    found, anchored = forecast(panel), forecast(panel, anchor=True)
    assert "forecast_jumps_from_last_rate" in warning_codes(found)
    assert found.stressed_peak_rate < 0.6 * found.last_actual_rate
    assert "forecast_jumps_from_last_rate" not in codes(anchored)
    assert anchored.first_forecast_rate == approx(found.last_actual_rate)
    assert anchored.stressed_peak_rate > found.last_actual_rate
    faded = forecast(panel, anchor=True, anchor_fade=4).frame
    shifts = logit(faded.base_rate) - logit(found.frame.base_rate)
    assert shifts[:6].tolist() == approx(anchored.anchor_shift * np.array([1, 0.75, 0.5, 0.25, 0, 0]), abs=1e-12)
    panel.loc[panel.quarter == "2015Q4", "rate"] = 0
    with pytest.raises(InputError, match="--anchor-periods"):
        forecast(panel, anchor=True)
    assert forecast(panel, anchor=True, anchor_periods=2).first_forecast_rate > 0


def test_the_bands_cover_the_true_loss_about_as_often_as_they_say():
    rng, covered, widths, errors = np.random.default_rng(0), [], [], []
    quarters = pd.period_range("2005Q1", periods=40, freq="Q").astype(str)
    frame = pd.MultiIndex.from_product([list("abcde"), quarters], names=["state", "quarter"]).to_frame(index=False)
    for _ in range(60):
        jobless, shock = np.tile(rng.normal(6, 1.5, 40), 5), np.tile(rng.uniform(0.6, 1.4, 40), 5)
        rate = rng.binomial(2000, expit(-6 + 0.25 * jobless) * shock) / 2000
        panel = frame.assign(jobless=jobless, rate=rate, accounts=1, average_balance=1)
        scenario = {"horizon": 2, "changes": [{"column": "jobless", "shock": "10"}]}
        found = baselcli.stress_forecast(panel, rate_model=model(panel, features="jobless"), scenario=scenario)
        band, truth = found.bands["stressed"], 10 * expit(-3.5)
        covered.append(band.low < truth < band.high)
        widths.append(np.log(band.high / band.low))
        errors.append(np.log(found.stressed_loss / truth))
    assert np.mean(covered) >= 0.87
    assert np.mean(widths) < 1.4 * 2 * 1.96 * np.std(errors)


def test_a_typed_model_has_no_bands(panel):
    found = forecast(panel, rate_model=model(panel).model_copy(update={"provenance": {}}))
    assert found.bands is None
    assert "no_confidence_bands" in codes(found)


def test_the_scenario_is_shown_beside_the_worst_stretch_of_the_history(panel):
    panel.loc[panel.quarter.between("2012Q1", "2013Q2"), "rate"] *= 3
    found, weights = forecast(panel), 1000 * panel.average_balance[23::24].to_numpy()
    worst = found.worst_history
    assert (worst.first_period, worst.last_period) == ("2012Q1", "2013Q2")
    assert worst.loss == approx(weights @ panel.rate.to_numpy().reshape(4, 24)[:, 8:14].sum(axis=1))
    assert worst.severity == approx(found.stressed_loss / worst.loss)


def test_the_chart_shows_the_driver_that_adds_most(panel):
    changes = [{"column": "fico", "shock": "-0.01"}, {"column": "jobless", "shock": "+3"}]
    assert forecast(panel, scenario={"changes": changes}, lgd=0.4).charts[-1].y_label == "jobless"


def test_a_relative_shock_to_a_negative_value_and_any_relief_are_warned_of(panel):
    panel["growth"] = 4 - panel.jobless
    panel.loc[panel.quarter == "2015Q4", "growth"] = -1.7
    options = {"rate_model": model(panel, features="growth")}
    scenario = {"changes": [{"column": "growth", "shock": "-50%"}]}
    for found in (
        baselcli.stress_forecast(panel, **options, scenario=scenario),
        baselcli.stress_reverse(panel, **options, scenario=scenario, increase=0.5),
        baselcli.stress_shock(panel[23::24], **options, default_rate="rate", shock="growth=-50%"),
    ):
        assert "relative_shock_to_negative_value" in warning_codes(found)
        assert "stress_lowers_losses" in warning_codes(found)
    sound = baselcli.stress_forecast(panel, **options, scenario={"changes": [{"column": "growth", "shock": "-2"}]})
    assert "relative_shock_to_negative_value" not in codes(sound)
    assert "stress_lowers_losses" not in codes(sound)


@pytest.mark.parametrize(("yearly", "is_warned"), [(1.52, True), (0.31, True), (0.29, False)])
def test_a_rate_that_looks_like_percent_is_warned_of_unless_its_unit_is_given(panel, yearly, is_warned):
    panel["rate"] = yearly / 4 * (0.5 + 0.5 * panel.rate / panel.rate.mean())
    keys = {"section": "state", "period": "quarter", "target": "rate", "features": "jobless"}
    assert ("rate_looks_like_percent" in warning_codes(baselcli.stress_fit(panel, **keys))) == is_warned
    assert ("rate_looks_like_percent" in warning_codes(forecast(panel))) == is_warned
    assert "rate_looks_like_percent" not in codes(forecast(panel, unit="fraction"))
    assert "rate_looks_like_percent" not in codes(forecast(panel, rate_model=model(panel, unit="percent")))


@pytest.mark.parametrize("link", ["log", "logit", "fractional"])
def test_a_shocks_exact_figure_is_the_forecasts(panel, link):
    rate_model = model(panel, link=link)
    found = forecast(panel, rate_model=rate_model, scenario={"changes": [{"column": "jobless", "shock": "+5"}]})
    today = panel[23::24].assign(default_rate=found.frame.base_rate[::8].to_numpy())
    shocked = baselcli.stress_shock(today, rate_model=rate_model, shock="jobless=+5")
    assert shocked.exact_increase == approx(found.increase)
    assert shocked.increase < 0.7 * found.increase


def test_a_relative_shock_needs_no_current_values(panel):
    today = panel[23::24].assign(default_rate=0.01, jobless=[5, None, 5, 5])
    found = baselcli.stress_shock(today, rate_model=model(panel), shock="jobless=+20%")
    assert found.exact_increase > found.increase > 0


def test_an_lgd_is_a_number_or_follows_the_default_rate(cli, panel, write):
    model(panel, output="rate.yaml")
    files = write("s.yaml", "changes: [{column: jobless, shock: +2}]\n"), write("p.csv", panel)
    found = cli("stress forecast --rate-model rate.yaml --lgd 45% --json --scenario", *files).json
    assert (found["base_credit_loss"], found["stressed_credit_loss"]) == approx(
        (0.45 * found["base_loss"], 0.45 * found["stressed_loss"])
    )
    assert "0.45" in cli("stress forecast --rate-model rate.yaml --lgd 45 --scenario", *files, status=2).err
    rows = forecast(panel, lgd=0.4, lgd_mode="frye-jacobs", rho=0.1).frame
    long_run, rate = 1 - (1 - panel.rate[:24].mean()) ** 4, 1 - (1 - rows.stressed_rate[0]) ** 4
    risk = (stats.norm.ppf(long_run) - stats.norm.ppf(0.4 * long_run)) / np.sqrt(0.9)
    assert rows.stressed_lgd[0] == approx(stats.norm.cdf(stats.norm.ppf(rate) - risk) / rate)
    assert (rows.stressed_lgd > rows.base_lgd).all()


def test_an_lgd_model_follows_drivers_of_its_own(panel, loans):
    panel["ltv"] = np.random.default_rng(0).uniform(0.5, 0.9, 96)
    panel["lgd"] = 0.1 + 0.5 * panel.ltv + 0.001 * np.sin(np.arange(96))
    scenario, shocked = {"horizon": 1, "changes": [{"column": "ltv", "shock": "+0.2"}]}, panel.ltv[23::24] + 0.2
    of_loans = baselcli.fit_lgd(loans, target="lgd", features="ltv").model
    found = forecast(panel, lgd=of_loans, scenario=scenario)
    expected = baselcli.score(shocked.to_frame(), model=of_loans).frame.predicted_lgd
    assert found.frame.stressed_lgd.tolist() == approx(expected.tolist())
    reverse = baselcli.stress_reverse(
        panel, rate_model=model(panel), lgd=of_loans, scenario=scenario, loss=found.stressed_credit_loss, max_multiple=2
    )
    assert reverse.multiple == approx(1)
    of_panel = model(panel, target="lgd", features="ltv", link="identity")
    rows = forecast(panel, lgd=of_panel, scenario=scenario).frame
    assert rows.stressed_lgd.tolist() == approx((0.1 + 0.5 * shocked).tolist(), abs=0.002)
    with pytest.raises(InputError, match=r"job.*stress loans"):
        forecast(panel, lgd=baselcli.fit_lgd(loans, target="lgd", features="ltv,job").model)


def test_the_baseline_follows_base_paths_and_the_changes_go_on_top(panel):
    baseline = pd.DataFrame({"quarter": ["2016Q1", "2016Q2"], "jobless": [5.0, 7.0]})
    scenario = {"changes": [{"column": "jobless", "shock": "+1"}]}
    rate_model = model(panel, features="jobless", link="identity")
    rows = forecast(panel, rate_model=rate_model, base_paths=baseline, scenario=scenario).frame
    regression = smf.ols("rate ~ jobless + state", panel).fit()
    ahead = pd.DataFrame({"state": list("aabbccdd"), "jobless": [5.0, 7.0] * 4})
    assert rows.base_rate.tolist() == approx(regression.predict(ahead).tolist())
    assert rows.stressed_rate.tolist() == approx(regression.predict(ahead.assign(jobless=ahead.jobless + 1)).tolist())


def test_the_chart_of_one_section_shows_its_own_rates_without_bands(panel):
    chart = forecast(panel, rate_model=model(panel, link="identity"), chart_section="C").charts[0]
    lines = {series.label: series.y for series in chart.series if series.label}
    history = panel[panel.state == "c"]
    regression, today = smf.ols("rate ~ jobless + fico + state", panel).fit(), history[-1:]
    base_rate = regression.predict(today).item()
    stressed_rate = regression.predict(today.assign(jobless=1.1 * today.jobless)).item()
    assert list(lines) == ["History", "Base", "Stressed"]
    assert lines["History"] == approx(history.rate.tolist())
    assert lines["Base"] == approx([today.rate.item(), *[base_rate] * 6])
    assert lines["Stressed"] == approx([today.rate.item(), *[stressed_rate] * 6])


def test_the_chart_of_an_unknown_section_is_refused(panel):
    with pytest.raises(InputError, match='--chart-section: there is no section "z"'):
        forecast(panel, chart_section="z")

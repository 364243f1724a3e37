"""Losses come from best estimates, and RWA from regulatory ones. Each expected figure is worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

import baselcli
from tests.notices import codes, warning_codes

LOAN = pd.DataFrame({"ltv": [0.8], "ead": 1000})
YEAR = {"scenario": {"horizon": 1}, "frequency": "year"}
MORTGAGE = {"asset_class": "residential_mortgage"}
RULE = "format: 1\nkind: {}\nmethod: rules\ncolumn: {}\nbands: [{{below: {}, value: {}}}, {{value: {}}}]\n"
MARGIN = "calibration: {scale: 1.3, best_estimate_scale: 1}\n"


@pytest.fixture
def models(write):
    """Return a PD of 2% and an LGD of 20% that rise to 10% and 40% at an LTV of 1, each with a margin of 30%."""
    pd_model = RULE.format("pd", "ltv", 1, 0.02, 0.1) + "calibration: {margin: 0.3}\n"
    return [write("pd.yaml", pd_model), write("lgd.yaml", RULE.format("lgd", "ltv", 1, 0.2, 0.4) + MARGIN)]


def mortgage_rwa(default_probability, lgd, ead=1000):
    stressed = norm.cdf((norm.ppf(default_probability) + np.sqrt(0.15) * norm.ppf(0.999)) / np.sqrt(0.85))
    return 12.5 * ead * lgd * (stressed - default_probability)


@pytest.mark.parametrize("irb", [{}, MORTGAGE])
def test_losses_have_no_margin(models, irb):
    result = baselcli.stress_loans(LOAN, model=models, shock="ltv=+0.3", **irb)
    assert (result.base_loss, result.stressed_loss) == approx((1000 * 0.02 * 0.2, 1000 * 0.1 * 0.4))
    assert codes(result).count("margin_removed") == 1


def test_rwa_keeps_the_margin(models):
    result = baselcli.stress_loans(LOAN, model=models, shock="ltv=+0.3", **MORTGAGE)
    assert (result.base_rwa, result.stressed_rwa) == approx((mortgage_rwa(0.026, 0.26), mortgage_rwa(0.13, 0.52)))


def test_capital_bears_the_best_loss_and_a_new_default_holds_rwa_for_the_margin(models):
    result = baselcli.stress_loans(LOAN, model=models, shock="ltv=+0.3", capital=200, margin=0.01, **YEAR, **MORTGAGE)
    rwa = 0.9 * mortgage_rwa(0.13, 0.52) + 0.1 * 12.5 * (0.52 - 0.4) * 1000
    assert result.capital.lowest_ratio == approx((200 + 10 - 40) / rwa)


def test_a_new_default_holds_no_rwa_under_the_foundation_approach(models):
    rules = {"asset_class": "corporate", "foundation": True}
    result = baselcli.stress_loans(LOAN, model=models, shock="ltv=+0.3", capital=200, margin=0.01, **YEAR, **rules)
    rwa = 0.9 * 1000 * baselcli.formulas.risk_weight(0.13, 0.52, foundation=True)
    assert result.capital.lowest_ratio == approx((200 + 10 - 40) / rwa)


def test_a_pd_floor_is_no_loss(models, write):
    floored = write("floored.yaml", RULE.format("pd", "ltv", 1, 0.02, 0.1) + "calibration: {floor: 0.05}\n")
    assert baselcli.stress_loans(LOAN, model=[floored, models[1]], shock="ltv=+0.3").base_loss == approx(4)


def test_the_margin_of_an_ead_model_is_in_the_rwa_alone(models, write):
    ead = "format: 1\nkind: ead\nmethod: linear\nfactor: ccf\ndrawn: drawn\nlimit: limit\nintercept: 0.5\nterms: []\n"
    line = pd.DataFrame({"ltv": [0.8], "drawn": 200, "limit": 1200})
    result = baselcli.stress_loans(line, model=[*models, write("ead.yaml", ead + MARGIN)], shock="ltv=+0.1", **MORTGAGE)
    assert (result.ead, result.base_loss) == approx((700, 700 * 0.02 * 0.2))
    assert result.base_rwa == approx(mortgage_rwa(0.026, 0.26, ead=850))


def test_an_lgd_above_1_goes_through(models, write):
    costly = write("costly.yaml", RULE.format("lgd", "ltv", 1, 0.9, 0.9) + "calibration: {scale: 1.2, cap: 1.5}\n")
    book = pd.concat([LOAN.assign(bad=0, elbe=np.nan), LOAN.assign(bad=1, elbe=1.05)])
    options = {"shock": "ltv=+0.3", "defaulted": "bad", "elbe": "elbe"}
    result = baselcli.stress_loans(book, model=[models[0], costly], **options, **MORTGAGE)
    assert result.stressed_loss == approx(1000 * 0.1 * 1.08 + 1050)


def test_the_loss_of_loans_also_has_the_name_credit_loss(models):
    result = baselcli.stress_loans(LOAN, model=models, shock="ltv=+0.3")
    assert (result.stressed_credit_loss, result.frame.stressed_credit_loss[0]) == approx((40, 40))


@pytest.fixture
def forecast_options(panel):
    fit = baselcli.stress_fit(panel, section="state", period="quarter", target="rate", features="jobless", link="logit")
    return {"rate_model": fit.model, "scenario": {"horizon": 2, "changes": [{"column": "jobless", "shock": "8"}]}}


def test_a_forecasts_lgd_has_no_margin(panel, forecast_options, write):
    lgd = write("lgd.yaml", RULE.format("lgd", "jobless", 100, 0.2, 0.4) + MARGIN)
    forecast = baselcli.stress_forecast(panel, lgd=lgd, **forecast_options)
    reverse = baselcli.stress_reverse(panel, lgd=lgd, increase=0.1, **forecast_options)
    assert (forecast.stressed_credit_loss, reverse.stressed_loss) == approx([0.2 * forecast.stressed_loss] * 2)
    assert "margin_removed" in codes(forecast)


@pytest.mark.parametrize("mode", ["fixed", "frye-jacobs"])
def test_a_forecast_takes_an_lgd_above_1(panel, forecast_options, mode):
    forecast = baselcli.stress_forecast(panel, lgd=1.08, lgd_mode=mode, **forecast_options)
    assert forecast.stressed_credit_loss == approx(1.08 * forecast.stressed_loss)


def test_the_loss_of_a_forecast_also_has_the_name_defaulted_balance(panel, forecast_options):
    forecast = baselcli.stress_forecast(panel, lgd=0.5, **forecast_options)
    rows = forecast.frame
    defaulted = (rows.stressed_rate * rows.stressed_balance * rows.accounts).sum()
    assert (forecast.stressed_defaulted_balance, rows.stressed_defaulted_balance.sum()) == approx([defaulted] * 2)


def test_the_loss_of_a_shock_also_has_the_name_defaulted_balance():
    portfolio = pd.DataFrame({"accounts": [10], "average_balance": 100, "default_rate": 0.1})
    result = baselcli.stress_shock(portfolio, shock="u=+50%", rate_elasticity=1)
    assert (result.stressed_defaulted_balance, result.frame.stressed_defaulted_balance[0]) == approx((150, 150))


def test_a_panel_in_another_unit_than_the_lgd_model_is_warned_of(panel, forecast_options, write):
    lgd = write("lgd.yaml", RULE.format("lgd", "ltv", 1, 0.2, 0.4) + "ranges: {ltv: [0.4, 1.2]}\n")
    for ltv, is_warned in ((80, True), (0.8, False)):
        forecast = baselcli.stress_forecast(panel.assign(ltv=ltv), lgd=lgd, **forecast_options)
        assert ("outside_development_range" in warning_codes(forecast)) == is_warned

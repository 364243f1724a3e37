import numpy as np
import openpyxl
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy.special import logit

import baselcli
from baselcli import InputError
from tests.notices import codes, warning_codes

KEYS = {"section": "state", "period": "quarter"}
RECESSION = {"horizon": 6, "changes": [{"column": "jobless", "shock": "+35%"}]}


def fit(panel, **options):
    return baselcli.stress_fit(panel, **KEYS | {"target": "rate", "features": "jobless,fico"} | options)


def test_morrisons_figure_2(cli, reference):
    arguments = (
        "stress shock --shock unemployment=+25% --rate-elasticity 0.42 --balance-elasticity 0.22",
        reference("examples/msa_portfolio.csv"),
    )
    found = cli(*arguments, "--json").json
    assert (found["base_loss"], found["stressed_loss"], 100 * found["increase"]) == approx(
        (11_045.00, 12_875.98, 16.58), abs=0.005
    )
    assert all(text in cli(*arguments).out for text in ("11,045.00", "12,875.98", "16.58%", "relative"))


@pytest.mark.parametrize(
    ("key", "features"), [("lag_y", "dq90_lag1,unemp,hpi_yoy"), ("lag_x", "unemp_lag1,hpi_yoy_lag1")]
)
def test_the_state_panel_agrees_with_r_in_any_row_order(cli, reference, write, key, features):
    data, expected = reference("data/state_panel.csv"), reference("expected/panel_states.json")[key]
    command = "stress fit --section state --period quarter --target dq90 --json --features"
    found = cli(command, features, data).json
    terms = {
        "(Intercept)" if term == "intercept" else term.replace("=", ""): coefficient
        for term, coefficient in found["coefficients"].items()
    }
    for ours, theirs in {
        "estimate": "coef",
        "std_error": "se",
        "cluster_std_error": "se_cluster_cr1",
        "elasticity": "elasticity_at_means",
    }.items():
        assert {term: terms[term][ours] for term in expected[theirs]} == approx(expected[theirs], rel=1e-8, abs=0)
    assert (found["n"], found["r2"], found["adj_r2"], found["sigma"]) == approx(
        [expected[name] for name in ("n", "r2", "adj_r2", "sigma")], rel=1e-8
    )
    assert (
        cli(command, features, write("shuffled.csv", pd.read_csv(data, dtype=str).sample(frac=1, random_state=0))).json
        == found
    )


def test_a_forecast_of_the_state_panel_agrees_with_a_period_by_period_one(reference):
    data = pd.read_csv(reference("data/state_panel.csv"))
    result = baselcli.stress_fit(data, **KEYS, target="dq90", features="dq90_lag1,unemp_lag2,hpi_yoy", unit="percent")
    scenario = {"changes": [{"column": "unemp", "shock": "+35%", "start": "2018Q4", "ramp": 2, "duration": 4}]}
    portfolio = pd.DataFrame({"state": data.state.unique(), "accounts": 1000, "average_balance": 200})
    found = baselcli.stress_forecast(data, rate_model=result.model, scenario=scenario, portfolio=portfolio)
    b, expected = {term: coefficient.estimate for term, coefficient in result.coefficients.items()}, []
    for state, rows in data.groupby("state"):
        rate, jobless = rows.dq90.iloc[-1], rows.unemp.tolist()
        for share in (0, 0.5, 1, 1, 1, 0, 0, 0):
            jobless.append(rows.unemp.iloc[-1] * (1 + 0.35 * share))
            rate = (
                b["intercept"]
                + b.get(f"state={state}", 0)
                + b["dq90_lag1"] * rate
                + b["unemp_lag2"] * jobless[-3]
                + b["hpi_yoy"] * rows.hpi_yoy.iloc[-1]
            )
            expected.append(rate / 100)
    assert found.frame.stressed_rate.to_numpy() == approx(expected, rel=1e-10)
    assert found.stressed_loss == approx(200_000 * sum(expected))
    with pytest.raises(InputError, match="--unit percent"):
        baselcli.stress_forecast(data, rate_model=result.model, scenario=scenario, unit="fraction")


def test_a_lag_is_by_calendar_and_never_crosses_a_gap_or_a_section(panel):
    panel["lag"] = panel.groupby("state").jobless.shift(2).mask(panel.index == 12)
    gapped = panel.drop(10)
    found, rows = fit(gapped, features="jobless_lag2", link="logit"), gapped.dropna()
    expected = smf.ols("y ~ lag + state", rows.assign(y=logit(rows.rate))).fit(
        cov_type="cluster", cov_kwds={"groups": rows.state.factorize()[0]}
    )
    assert found.n == 96 - 8 - 2
    for ours, theirs in (("jobless_lag2", "lag"), ("state=c", "state[T.c]"), ("intercept", "Intercept")):
        assert (found.coefficients[ours].estimate, found.coefficients[ours].cluster_std_error) == approx(
            (expected.params[theirs], expected.bse[theirs])
        )


@pytest.mark.parametrize(
    ("segment", "label", "theirs"),
    [(None, "jobless*state=b", "jobless:state[b]"), ("coast", "jobless*coast=true", "jobless:coast[True]")],
)
def test_a_slope_may_differ_by_section_or_segment(panel, segment, label, theirs):
    found, expected = (
        fit(panel, vary="jobless", segment=segment),
        smf.ols(f"rate ~ jobless:{segment or 'state'} + fico + state", panel).fit(),
    )
    assert (found.coefficients[label].estimate, found.coefficients[label].std_error) == approx(
        (expected.params[theirs], expected.bse[theirs])
    )
    assert found.model.drivers[0].slope("b") == found.coefficients[label].estimate


def test_marks_long_run_elasticities_and_the_back_test(panel):
    found = fit(panel.assign(size=panel.state.map(ord) * 0.1), features="jobless,fico,rate_lag1,size", sign="fico=+")
    terms = found.coefficients
    assert (terms["fico"].mark, terms["rate_lag1"].mark, list(found.dropped)) == ("wrong sign", "weak", ["size"])
    assert terms["jobless"].long_run_elasticity == approx(
        terms["jobless"].elasticity / (1 - terms["rate_lag1"].estimate)
    )
    late = panel.quarter >= "2015Q1"
    errors = smf.ols("rate ~ jobless + fico + state", panel[~late]).fit().predict(panel[late]) - panel.rate[late]
    assert fit(panel, back_test=4).back_test.rmse == approx(np.sqrt((errors**2).mean()))


def test_zero_rates_follow_a_stated_rule(panel):
    panel.loc[3, "rate"] = 0
    found = fit(panel, link="log")
    assert found.model.zero_rate == panel.rate[panel.rate > 0].min() / 2
    assert "zero_rates_replaced" in codes(found)


@pytest.mark.parametrize(
    ("cell", "message"), [("2010Q2", "duplicate row"), ("2010Q5", "not a date"), ("2010-01", "mixes")]
)
def test_duplicate_and_unreadable_periods_are_refused(panel, cell, message):
    panel.loc[0, "quarter"] = cell
    with pytest.raises(InputError, match=message):
        fit(panel)


def test_a_shock_through_models_is_relative_absolute_or_a_level(panel):
    result, portfolio = (
        fit(panel),
        pd.DataFrame({"section": ["a"], "accounts": 10, "default_rate": 0.01, "average_balance": 100, "jobless": 5}),
    )
    slope = result.coefficients["jobless"].estimate / panel.rate.mean()
    for shock, change in (("+25%", 0.25 * panel.jobless.mean()), ("+2", 2), ("8", 3)):
        assert baselcli.stress_shock(portfolio, rate_model=result.model, shock=f"jobless={shock}").increase == approx(
            slope * change
        )
    assert baselcli.stress_shock(portfolio, rate_elasticity=0.5, shock="jobless=+2").increase == approx(0.2)
    with pytest.raises(InputError, match="not a driver"):
        baselcli.stress_shock(portfolio, rate_model=result.model, shock="jobles=+2")


def test_trends_sections_mitigation_and_shares(panel):
    rate, balance = fit(panel).model, fit(panel, target="average_balance", features="jobless").model
    changes = [
        {"column": "jobless", "shock": "+1", "sections": ["a"]},
        {"column": "fico", "shock": "-10", "duration": 1, "recovery": 1},
    ]
    scenario = {
        "horizon": 3,
        "base": {"jobless": "trend"},
        "changes": changes,
        "mitigation": [{"column": "fico", "shock": "+5", "start": 3}],
    }
    found = baselcli.stress_forecast(panel, rate_model=rate, scenario=scenario)
    rows, (by_jobless, by_fico) = found.frame, (driver.coefficient for driver in rate.drivers)
    assert (rows.stressed_rate - rows.base_rate).to_numpy() == approx(
        by_jobless * (rows.section == "a").to_numpy() + by_fico * np.tile([-10, -5, 0], 4)
    )
    assert (rows.mitigated_rate - rows.stressed_rate).to_numpy() == approx(by_fico * np.tile([0, 0, 5], 4))
    assert rows.base_rate[1] - rows.base_rate[0] == approx(
        by_jobless * np.polyfit(range(8), panel.jobless[16:24], 1)[0]
    )
    assert found.drivers["jobless"] * (found.stressed_loss - found.base_loss) == approx(
        3 * by_jobless * 1000 * panel.average_balance[23]
    )
    both = baselcli.stress_forecast(panel, rate_model=rate, balance_model=balance, scenario=scenario)
    assert sum(both.drivers.values()) == approx(1)
    assert (both.frame.stressed_balance - both.frame.base_balance)[0] == approx(balance.drivers[0].coefficient)


def test_a_providers_paths_and_the_warnings(panel):
    paths = pd.DataFrame({"quarter": ["2016Q1", "2016Q2"], "jobless": [8, -40]})
    found = baselcli.stress_forecast(panel, rate_model=fit(panel).model, paths=paths)
    levels = {
        "horizon": 2,
        "changes": [{"column": "jobless", "shock": "8"}, {"column": "jobless", "shock": "=-40", "start": 2}],
    }
    assert found.stressed_loss == approx(
        baselcli.stress_forecast(panel, rate_model=fit(panel).model, scenario=levels).stressed_loss
    )
    assert warning_codes(found)[:2] == ["path_outside_fitted_range", "forecast_rate_out_of_range"]


def test_the_workbook_holds_the_forecast(cli, panel, write):
    fit(panel, output="rate.yaml")
    scenario = write("s.yaml", "name: =1+1\nchanges: [{column: jobless, shock: +35%}]\n")
    found = cli(
        "stress forecast --rate-model rate.yaml --workbook f.xlsx --json --scenario", scenario, write("p.csv", panel)
    ).json
    assert pd.read_excel("f.xlsx", "Detail", engine="openpyxl").stressed_loss.sum() == approx(found["stressed_loss"])
    assert all(cell.data_type != "f" for sheet in openpyxl.load_workbook("f.xlsx") for row in sheet for cell in row)


def test_reverse_finds_the_multiple_or_says_that_none_will_do(panel):
    options = {"rate_model": fit(panel, link="logit").model, "scenario": RECESSION}
    doubled = baselcli.stress_forecast(
        panel, **options | {"scenario": {"horizon": 6, "changes": [{"column": "jobless", "shock": "+70%"}]}}
    )
    assert baselcli.stress_reverse(panel, **options, loss=doubled.stressed_loss).multiple == approx(2)
    beyond = baselcli.stress_reverse(panel, **options, loss=1e12)
    assert beyond.multiple is None
    assert "No multiple" in beyond.conclusion


def test_stressed_loans_are_the_shocked_file_scored_again(loans):
    models = [baselcli.fit_pd(loans, target="bad").model, baselcli.fit_lgd(loans, target="lgd", features="ltv").model]
    found = baselcli.stress_loans(
        loans, model=models, shock="ltv=+20%,income=-5000,ead=+10%", by="job", asset_class="other_retail"
    )
    shocked = baselcli.score(
        loans.assign(ltv=1.2 * loans.ltv, income=loans.income - 5000, ead=1.1 * loans.ead), model=models
    )
    assert (found.base_loss, found.stressed_loss) == approx(
        (baselcli.score(loans, model=models).expected_loss, shocked.expected_loss)
    )
    assert found.stressed_rwa == approx(baselcli.capital(shocked.frame, asset_class="other_retail").rwa)
    assert sum(segment.stressed_loss for segment in found.segments) == approx(found.stressed_loss)

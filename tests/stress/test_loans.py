"""Loans through a shock or a scenario."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

import baselcli
from baselcli import InputError
from tests.notices import warning_codes

IRB = {"asset_class": "other_retail"}
PATH = pd.DataFrame({"date": ["2025 Q1", "2025 Q2", "2025 Q3"], "ltv": [0.8, 1.1, 0.9]})
ONE_LOAN = pd.DataFrame({"ltv": [0.8], "job": "clerk", "ead": 1000})


@pytest.fixture
def models(loans):
    pd_model = baselcli.calibrate(baselcli.fit_pd(loans, target="bad", features="ltv,income").model, loans, grades=4)
    return [pd_model.model, baselcli.fit_lgd(loans, target="lgd", features="ltv").model]


def test_a_path_is_the_file_scored_again_in_each_period(loans, models):
    options = {"capital": 2e7, "income": 4e6, "income_fall": 0.5, "other_rwa": 1e7, "minimum_ratio": 0.1}
    found = baselcli.stress_loans(loans, model=models, paths=PATH, by="job", **IRB, **options)
    surviving, capital, ratios, needed, lost = np.ones(len(loans)), 2e7, [], [], 0
    stressed = [period for period in found.periods if period.case == "stressed"]
    for ltv, period in zip(PATH.ltv, stressed, strict=True):
        scored = baselcli.score(loans.assign(ltv=ltv), model=models).frame
        defaults = surviving * (1 - (1 - scored.predicted_pd) ** 0.25)
        surviving, losses = surviving - defaults, defaults * scored.predicted_lgd * loans.ead
        rwa = surviving @ baselcli.capital(scored, pd="grade_pd", **IRB).frame.rwa
        capital, lost = capital + 5e5 - losses.sum(), lost + losses
        ratios.append(capital / (rwa + 1e7))
        needed.append(0.1 * (rwa + 1e7) - capital)
        assert (period.loss, period.rwa, period.capital_ratio) == approx((losses.sum(), rwa, ratios[-1]))
        if ltv == 1.1:
            today = baselcli.score(loans, model=models).frame.grade
            moved = pd.crosstab(today, scored.grade, surviving * loans.ead, aggfunc="sum").fillna(0)
            expected = moved.reindex(columns=found.migration.grades, fill_value=0).to_numpy()
    assert found.migration.period == "2025Q2"
    assert np.array(found.migration.exposure) == approx(expected)
    assert np.sum(found.migration.exposure) + sum(found.migration.defaulted) == approx(loans.ead.sum())
    assert (found.capital.lowest_ratio, found.capital.shortfall) == approx((min(ratios), max(needed)))
    assert found.frame.stressed_loss.tolist() == approx(lost.tolist())
    assert found.stressed_loss == approx(sum(segment.stressed_loss for segment in found.segments))


def test_a_year_without_change_loses_the_expected_loss_and_no_loan_defaults_twice(loans, models):
    scored = baselcli.score(loans, model=models)
    for frequency, horizon in (("month", 12), ("quarter", 4), ("year", 1)):
        found = baselcli.stress_loans(loans, model=models, scenario={"horizon": horizon}, frequency=frequency)
        assert found.stressed_loss == approx(scored.expected_loss)
    for_ever = baselcli.stress_loans(loans[:50], model=models, scenario={"horizon": 600}, frequency="year")
    assert for_ever.base_loss == approx(scored.frame.predicted_lgd[:50] @ loans.ead[:50], rel=1e-3)


def test_changes_apply_by_region_and_date_in_any_partitions(loans, models, write):
    scenario = {
        "horizon": 3,
        "changes": [{"column": "ltv", "shock": "+30%", "sections": ["clerk"], "start": "2025Q2"}],
        "mitigation": [{"column": "income", "shock": "+10%"}],
    }
    options = {"model": models, "scenario": scenario, "section": "job", "as_of": "2024-12-31", "by": "job"}
    options |= {"capital_ratio": 0.12, "margin": 0.02, **IRB}
    found = baselcli.stress_loans(loans, **options)
    assert [segment.increase > 0 for segment in found.segments] == [True, False, False, False]
    assert found.periods[0].loss == found.periods[3].loss
    assert found.mitigated_loss < found.stressed_loss
    first = found.periods[0]
    assert first.capital == approx(0.12 * found.opening_rwa + 0.005 * loans.ead.sum() - first.loss)
    parts = baselcli.stress_loans(write("loans.csv", loans[::-1]), memory="64KB", **options)
    assert (parts.capital.lowest_ratio, parts.migration.downgraded) == approx(
        (found.capital.lowest_ratio, found.migration.downgraded)
    )


@pytest.mark.parametrize("irb", [{}, IRB])
def test_a_loan_in_default_loses_its_best_estimate(loans, models, irb):
    loan = loans[:1].assign(ead=1000, bad=1, elbe=0.35)
    options = {"model": models, "defaulted": "bad", "elbe": "elbe", **irb}
    found = baselcli.stress_loans(loan, shock="ltv=+20%", **options)
    assert (found.base_loss, found.stressed_loss, found.frame.stressed_pd[0]) == approx((350, 350, 1))
    along = baselcli.stress_loans(loan, paths=PATH, **options)
    assert (along.stressed_loss, along.loss_in_default) == approx((0, 350))


def test_a_pd_of_1_is_a_default_too(loans, models, write):
    rules = write("rules.yaml", "format: 1\nkind: pd\nmethod: rules\ncolumn: bad\nlevels: {0: 0.02, 1: 1}\n")
    loan = loans[:1].assign(ead=1000, bad=1, elbe=0.35)
    assert baselcli.stress_loans(loan, model=[rules, models[1]], elbe="elbe", shock="ltv=+1").base_loss == approx(350)


def test_a_shock_past_a_scorecards_last_bin_is_warned_of(loans, models):
    card = baselcli.fit_pd(loans, target="bad", features="ltv", bin=True).model
    edge = card.terms[0].edges[-1]

    def is_warned(model, level):
        found = baselcli.stress_loans(loans, model=[model, models[1]], shock=f"ltv={level}")
        return "many_loans_past_last_bin" in warning_codes(found)

    assert is_warned(card, 2.5)
    assert is_warned(card, edge)
    assert not is_warned(card, edge - 0.001)
    assert not is_warned(models[0], 2.5)


def test_a_shock_that_lowers_losses_is_warned_of(loans, models):
    assert "stress_lowers_losses" in warning_codes(baselcli.stress_loans(loans, model=models, shock="ltv=-10%"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give the stress"),
        ({"shock": "ltv=+1", "capital": 5, **IRB}, "--capital needs a path"),
        ({"paths": PATH, "capital": 5}, "--asset-class"),
        ({"paths": PATH, "income": 5, **IRB}, "today's capital"),
        ({"paths": PATH, "as_of": "2023-12"}, "no ltv in 2024Q1"),
        ({"scenario": {"base": {"ltv": "trend"}}}, "no history"),
    ],
)
def test_options_that_would_do_nothing_are_refused(loans, models, options, message):
    with pytest.raises(InputError, match=message):
        baselcli.stress_loans(loans, model=models, **options)


def test_the_workbook_and_the_charts(cli, write, loans, models):
    for name, model in zip(("pd.yaml", "lgd.yaml"), models, strict=True):
        baselcli.save_model(model, name)
    command = "stress loans --model pd.yaml --model lgd.yaml --workbook w.xlsx --json"
    book, path = write("loans.csv", loans), write("path.csv", PATH)
    found = cli(f"{command} --asset-class qrre --capital-ratio 13% --chart c.svg --paths", path, book).json
    sheet = pd.read_excel("w.xlsx", "The stressed case by period", engine="openpyxl")
    assert sheet.Ratio.min() == approx(found["capital"]["lowest_ratio"])
    assert "Capital ratio: lowest" in (book.parent / "c.svg").read_text()
    found = cli(f"{command} --shock ltv=+20%", book).json
    assert pd.read_excel("w.xlsx", "By segment", engine="openpyxl")["Expected loss"][0] == approx(found["base_loss"])


@pytest.fixture
def rule_models(write):
    """Return a PD that is 2% below an LTV of 1 and 10% from there on, and an LGD of 10%."""
    pd_rules = "format: 1\nkind: pd\nmethod: rules\ncolumn: ltv\nbands: [{below: 1, value: 0.02}, {value: 0.1}]\n"
    lgd_rules = "format: 1\nkind: lgd\nmethod: rules\ncolumn: job\nlevels: {clerk: 0.1}\n"
    return [write("pd.yaml", pd_rules), write("lgd.yaml", lgd_rules)]


def corporate_rwa(default_probability, lgd):
    """Return the RWA of ONE_LOAN by the corporate IRB formula, at a maturity of 2.5 years."""
    weight = (1 - np.exp(-50 * default_probability)) / (1 - np.exp(-50))
    correlation = 0.12 * weight + 0.24 * (1 - weight)
    threshold = norm.ppf(default_probability) + np.sqrt(correlation) * norm.ppf(0.999)
    unexpected_loss = lgd * (norm.cdf(threshold / np.sqrt(1 - correlation)) - default_probability)
    maturity_slope = (0.11852 - 0.05478 * np.log(default_probability)) ** 2
    return 12.5 * 1000 * unexpected_loss / (1 - 1.5 * maturity_slope)


def test_the_baseline_follows_base_paths(rule_models):
    baseline = pd.DataFrame({"year": [2025, 2026], "ltv": [0.9, 1.2]})
    options = {"paths": baseline.assign(ltv=1.5), "base_paths": baseline, "frequency": "year"}
    result = baselcli.stress_loans(ONE_LOAN, model=rule_models, **options)
    assert result.base_loss == approx(100 * (0.02 + 0.98 * 0.1))
    assert result.stressed_loss == approx(100 * (0.1 + 0.9 * 0.1))


@pytest.mark.parametrize(("pd_window", "windows_in_a_year"), [(3, 4), (12, 1), (24, 0.5)])
def test_the_pd_is_spread_over_its_window(rule_models, pd_window, windows_in_a_year):
    result = baselcli.stress_loans(ONE_LOAN, model=rule_models, scenario={"horizon": 4}, pd_window=pd_window)
    assert result.base_loss == approx(100 * (1 - 0.98**windows_in_a_year))


@pytest.mark.parametrize(("foundation", "lgd"), [(False, 0.25), (True, 0.1)])
def test_a_foundation_lgd_is_not_floored(rule_models, foundation, lgd):
    options = {"shock": "ltv=+0.5", "asset_class": "corporate", "foundation": foundation}
    result = baselcli.stress_loans(ONE_LOAN, model=rule_models, **options)
    assert (result.base_rwa, result.stressed_rwa) == approx((corporate_rwa(0.02, lgd), corporate_rwa(0.1, lgd)))


def test_scaling_multiplies_the_rwa_and_not_the_loss(rule_models):
    result = baselcli.stress_loans(ONE_LOAN, model=rule_models, shock="ltv=+0.5", asset_class="corporate", scaling=1.2)
    assert result.base_rwa == approx(1.2 * corporate_rwa(0.02, 0.25))
    assert result.stressed_rwa == approx(1.2 * corporate_rwa(0.1, 0.25))
    assert result.stressed_loss == approx(10)

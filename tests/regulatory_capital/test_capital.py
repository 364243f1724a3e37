import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from tests.notices import text_of, warning_codes


def weigh(asset_class="corporate", options=None, **columns):
    """One loan's row. Each extra column is passed as the flag of its name."""
    loan = pd.DataFrame([{"predicted_pd": 0.01, "predicted_lgd": 0.45, "ead": 100} | columns])
    flags = {name: name for name in columns if not name.startswith("predicted")}
    return baselcli.capital(loan, asset_class=asset_class, **flags, **options or {}).frame.iloc[0]


def test_the_152_illustrative_weights_of_basel_ii(cli, reference):
    cli(
        "capital --pd pd --lgd lgd --ead lgd --asset-class asset_class --maturity maturity --turnover turnover "
        "--no-floors -o w.csv",
        reference("expected/irb_illustrative.csv"),
    )
    found = pd.read_csv("w.csv")
    assert len(found) == 152
    assert (100 * found.risk_weight - found.risk_weight_pct).abs().max() < 0.01


@pytest.mark.parametrize(
    ("columns", "weight"),
    [
        ({"maturity": 1}, 73.2784),
        ({"maturity": 0.2}, 73.2784),
        ({"maturity": 30}, 124.0475),
        ({"financial": "yes"}, 117.9494),
        ({"financial": 1, "turnover": 5}, 117.9494),
    ],
)
def test_maturity_and_the_financial_multiplier(columns, weight):
    assert 100 * weigh(**columns).risk_weight == approx(weight, abs=1e-4)


def test_basel_ii_scales_and_has_no_multiplier():
    row = weigh(financial=1, options={"regime": "basel2"})
    assert (row.risk_weight, row.rwa, row.capital) == approx(1.06 * weigh().risk_weight * np.array([1, 100, 8]))


@pytest.mark.parametrize(
    ("asset_class", "regime", "columns", "pd_floor", "lgd_floor"),
    [
        ("corporate", "basel3", {}, 0.0005, 0.25),
        ("corporate", "basel3", {"collateral": "real estate", "secured_share": 0.4}, 0.0005, 0.19),
        ("corporate", "basel2", {}, 0.0003, 0.01),
        ("sovereign", "basel3", {}, 0.0001, 0.01),
        ("residential_mortgage", "basel3", {}, 0.0005, 0.05),
        ("residential_mortgage", "basel2", {}, 0.0003, 0.1),
        ("qrre", "basel3", {}, 0.001, 0.5),
        ("qrre", "basel3", {"transactor": True}, 0.0005, 0.5),
        ("other_retail", "basel3", {}, 0.0005, 0.3),
    ],
)
def test_floors_feed_both_the_weight_and_the_expected_loss(asset_class, regime, columns, pd_floor, lgd_floor):
    row = weigh(asset_class, {"regime": regime}, predicted_pd=0.0001, predicted_lgd=0.01, **columns)
    at_floors = weigh(
        asset_class, {"regime": regime, "no_floors": True}, predicted_pd=pd_floor, predicted_lgd=lgd_floor
    )
    assert (row.risk_weight, row.expected_loss) == approx((at_floors.risk_weight, 100 * pd_floor * lgd_floor))


def test_a_defaulted_loan_holds_capital_for_loss_beyond_its_best_estimate():
    row = weigh(predicted_pd=1, elbe=0.35, options={"regime": "basel2"})
    assert (row.risk_weight, row.expected_loss) == approx((1.25, 35))
    assert weigh(defaulted="true").risk_weight == 0


def test_tiny_sovereign_pds_pass_the_pole_of_the_maturity_adjustment_smoothly():
    loans = pd.DataFrame({"predicted_pd": [0, 1e-7, 2.92e-6, 2.94e-6, 1e-5, 1e-4], "predicted_lgd": 0.45, "ead": 1})
    result = baselcli.capital(loans, asset_class="sovereign")
    assert result.frame.risk_weight[0] == 0
    assert result.frame.risk_weight.is_monotonic_increasing
    assert warning_codes(result) == ["pd_too_low_for_maturity_adjustment"]


def test_totals_and_counts_of_binding_floors(cli, write):
    write(
        "f.csv",
        "predicted_pd,predicted_lgd,ead,class,grade\n0.0001,0.45,10,Corporate,A\n0.02,0.1,20,qrre,B\n0.02,0.6,30,qrre,B\n",
    )
    found = cli("capital f.csv --asset-class class -o out.csv --json").json
    assert (found["floors"]["pd_floor"], found["floors"]["lgd_floor"]) == (1, 1)
    assert [grade["ead"] for grade in found["grades"]] == [10, 50]
    assert found["rwa"] == approx(sum(totals["rwa"] for totals in found["classes"]))
    assert found["rwa"] == approx(pd.read_csv("out.csv").rwa.sum())


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2,0.4,1,bank", "outside 0 to 1"),
        ("0.1,0.4,-1,bank", "negative"),
        ("0.1,,1,bank", "is blank"),
        ("0.1,0.4,1,retail", "not an asset class"),
    ],
)
def test_bad_loans_are_refused_with_their_line(cli, write, row, message):
    error = cli(
        "capital --asset-class class", write("f.csv", f"predicted_pd,predicted_lgd,ead,class\n{row}\n"), status=2
    ).err
    assert "line 2" in error
    assert message in error


def corporate(**columns):
    return pd.DataFrame({"predicted_pd": [0.01] * 3, "predicted_lgd": 0.45, "ead": 100.0} | columns)


@pytest.mark.parametrize(
    ("column", "values", "flag"),
    [("defaulted", [0, 0, 1], "--defaulted"), ("elbe", [0.3] * 3, "--elbe"), ("grade_pd", [0.02] * 3, "--pd")],
)
def test_a_column_that_would_matter_is_not_ignored_in_silence(column, values, flag):
    result = baselcli.capital(corporate(**{column: values}), asset_class="corporate")
    code = "regulatory_estimate_not_used" if flag == "--pd" else "unused_column"
    assert warning_codes(result) == [code]
    assert f"{flag} {column}" in text_of(result, code)


@pytest.mark.parametrize(
    ("key", "doubtful", "credible", "unit"),
    [("maturity", [12, 18, 24], [1, 7, 12], "months"), ("turnover", [8000] * 3, [8, 900, 8000], "thousands")],
)
def test_a_likely_wrong_unit_is_named(key, doubtful, credible, unit):
    code = {"maturity": "maturity_not_in_years", "turnover": "turnover_not_in_millions"}[key]
    assert unit in text_of(baselcli.capital(corporate(x=doubtful), asset_class="corporate", **{key: "x"}), code)
    assert warning_codes(baselcli.capital(corporate(x=credible), asset_class="corporate", **{key: "x"})) == []


def test_a_number_can_stand_for_a_column():
    by_column = baselcli.capital(corporate(m=4), asset_class="corporate", maturity="m")
    by_number = baselcli.capital(corporate()[["ead"]], asset_class="corporate", pd="1%", lgd=0.45, maturity=4)
    assert by_number.rwa == by_column.rwa
    with pytest.raises(baselcli.InputError, match="--lgd is 45"):
        baselcli.capital(corporate(), asset_class="corporate", lgd=45)


def test_only_a_loan_in_default_needs_no_pd():
    loans = corporate(predicted_pd=[0.01, 0.01, None], d=[0, 0, 1], e=0.35)
    assert baselcli.capital(loans, asset_class="corporate", defaulted="d", elbe="e").frame.rwa[2] == approx(125)
    with pytest.raises(baselcli.InputError, match="row 3"):
        baselcli.capital(loans.assign(d=[1, 0, 0]), asset_class="corporate", defaulted="d")


def corporate_risk_weight(pd_, lgd):
    """CRE31.5 at a maturity of 2.5 years, with the standard library alone."""
    normal = NormalDist()
    share = (1 - math.exp(-50 * pd_)) / (1 - math.exp(-50))
    correlation = 0.12 * share + 0.24 * (1 - share)
    threshold = normal.inv_cdf(pd_) + math.sqrt(correlation) * normal.inv_cdf(0.999)
    stressed_pd = normal.cdf(threshold / math.sqrt(1 - correlation))
    return 12.5 * lgd * (stressed_pd - pd_) / (1 - 1.5 * (0.11852 - 0.05478 * math.log(pd_)) ** 2)


@pytest.mark.parametrize(
    ("foundation", "lgd", "lgd_used"),
    [(False, 0.24, 0.25), (True, 0.24, 0.24), (False, 0.26, 0.26), (True, 0.26, 0.26)],
)
def test_the_foundation_approach_lifts_the_corporate_lgd_floor(foundation, lgd, lgd_used):
    row = weigh(predicted_lgd=lgd, options={"foundation": foundation})
    assert row.risk_weight == approx(corporate_risk_weight(0.01, lgd_used))
    assert row.expected_loss == approx(100 * 0.01 * lgd_used)


def test_the_foundation_approach_keeps_the_pd_floor_and_the_retail_lgd_floor():
    options = {"foundation": True}
    assert weigh(predicted_pd=0.0001, options=options).risk_weight == approx(corporate_risk_weight(0.0005, 0.45))
    assert weigh("other_retail", options, predicted_lgd=0.1).expected_loss == approx(100 * 0.01 * 0.3)


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({}, 1),
        ({"scaling": 1.2}, 1.2),
        ({"scaling": 0.01}, 0.01),
        ({"regime": "basel2"}, 1.06),
        ({"regime": "basel2", "scaling": 1}, 1),
    ],
)
def test_scaling_replaces_the_factor_of_the_regime_on_performing_loans_only(options, factor):
    loans = corporate(predicted_pd=[0.01, 0.02, 1], best_estimate=0.35)
    result = baselcli.capital(loans, asset_class="corporate", elbe="best_estimate", **options)
    performing = [factor * corporate_risk_weight(pd_, 0.45) for pd_ in (0.01, 0.02)]
    assert result.scaling == factor
    assert result.frame.risk_weight.tolist() == approx([*performing, 12.5 * (0.45 - 0.35)])
    assert result.frame.expected_loss.tolist() == approx([0.45, 0.9, 35])


def test_a_scaling_of_zero_is_refused():
    with pytest.raises(baselcli.InputError, match="--scaling"):
        baselcli.capital(corporate(), asset_class="corporate", scaling=0)

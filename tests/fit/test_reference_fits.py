"""Against R, SAS and the papers."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli

HMEQ = "LOAN,MORTDUE,VALUE,YOJ,DEROG,DELINQ,CLAGE,NINQ,CLNO,DEBTINC"
GERMAN = "duration,amount,installment_rate,residence,age,n_credits,n_dependents"
TAIWAN = "default_payment_next_month"


def in_r_names(coefficients, key):
    return {
        "(Intercept)" if term == "intercept" else term.replace("=", ""): coefficient[key]
        for term, coefficient in coefficients.items()
    }


def assert_coefficients(found, estimates, errors, rel):
    assert in_r_names(found, "estimate") == approx(estimates, rel=rel, abs=0)
    assert in_r_names(found, "std_error") == approx({term: errors[term] for term in estimates}, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("data", "expected", "target", "flags"),
    [
        ("hmeq", "hmeq_numeric", "BAD", ["--features", HMEQ]),
        ("hmeq", "hmeq_dummies", "BAD", []),
        ("german", "german", "bad", ["--features", GERMAN]),
        ("taiwan", "taiwan", TAIWAN, []),
    ],
)
def test_logit_and_its_ranking_agree_with_r(cli, reference, data, expected, target, flags):
    data, expected = reference(f"data/{data}.csv"), reference(f"expected/{expected}.json")
    fit = cli("fit-pd --select none --json -o m.yaml --target", target, data, *flags).json
    assert_coefficients(fit["coefficients"], expected["coef"], expected["se"], 1e-6)
    assert (fit["n"], fit["log_likelihood"], fit["auc"]) == approx(
        (expected["n"], expected["loglik"], expected["auc"]), rel=1e-9
    )
    found = cli("validate pd --model m.yaml --json --target", target, data).json
    figures = (found["auc"], found["ks"], found["auc_std_error"] ** 2)
    assert figures == approx((expected["auc"], expected["ks"], expected["auc_var_delong"]), rel=1e-6)


@pytest.mark.parametrize(("data", "target", "flags"), [("hmeq", "BAD", ["--features", HMEQ]), ("taiwan", TAIWAN, [])])
def test_stepwise_takes_the_same_path_as_r(cli, reference, data, target, flags):
    expected = reference(f"expected/{data}_stepwise.json")
    fit = cli("fit-pd --json --target", target, reference(f"data/{data}.csv"), *flags).json
    assert [(step["action"], step["feature"]) for step in fit["steps"]] == [
        (step["action"], step["variable"]) for step in expected["steps"]
    ]
    statistics = [step.get("score_chisq", step.get("wald_chisq")) for step in expected["steps"]]
    assert [step["statistic"] for step in fit["steps"]] == approx(statistics, rel=1e-6)
    assert_coefficients(fit["coefficients"], expected["final"]["coef"], expected["final"]["se"], 1e-6)


def test_every_figure_of_the_sas_listing_is_reproduced(reference):
    data, listing = (
        reference("data/sas_remission_variant.csv"),
        pd.read_csv(reference("expected/sas_remission_variant_expected.csv")),
    )
    path = baselcli.fit_pd(data, target="remiss", enter=0.3, stay=0.35).steps
    assert [(step.action, step.feature) for step in path] == [("enter", "li"), ("enter", "cell")]
    frame = pd.read_csv(data)
    for row in listing.itertuples():
        inside = [step.feature for step in path[: row.step]]
        options = {"target": "remiss", "force": inside, "select": "forward"}
        fit = baselcli.fit_pd(frame, **options, enter=0)
        if row.statistic == "score_chisq":
            found = baselcli.fit_pd(frame, **options, features=[*inside, row.effect], enter=1).steps[0].statistic
        elif row.statistic in ("minus2logl", "residual_chisq"):
            found = -2 * fit.log_likelihood if row.statistic == "minus2logl" else fit.residual_chi_square
        else:
            term = fit.coefficients[row.effect.lower()]
            found = term.statistic**2 if row.statistic == "wald_chisq" else getattr(term, row.statistic)
        assert found == approx(row.sas_printed, abs=5e-4 if row.statistic == "minus2logl" else 1e-4), row


def test_german_data_without_a_header_gives_the_same_model(cli, reference):
    named = cli("fit-pd --target bad --json", reference("data/german.csv")).json
    bare = cli("fit-pd --no-header --target column21 --event 2 --json", reference("data/german.data")).json
    assert [coefficient["estimate"] for coefficient in bare["coefficients"].values()] == approx(
        [coefficient["estimate"] for coefficient in named["coefficients"].values()]
    )


def predictions(data):
    return baselcli.score(data, model="m.yaml").frame.predicted_lgd.to_numpy()


@pytest.mark.parametrize(
    ("method", "key", "errors", "fitted"),
    [
        ("linear", "ols", "se", "fitted_first5"),
        ("tobit", "tobit", "se", "expected_first5"),
        ("logit-transform", "logit_ols", "se", "backtransformed_first5"),
        ("beta-transform", "beta_transform_ols", "se", "backtransformed_first5"),
        ("fractional", "fractional_logit", "se_hc0", "fitted_first5"),
        ("beta", "beta_regression", "se_expected", "fitted_first5"),
    ],
)
def test_the_six_classic_lgd_methods_agree_with_r(cli, reference, method, key, errors, fitted):
    data, expected = reference("data/sba_lgd.csv"), reference("expected/lgd_sba.json")[key]
    fit = cli(
        "fit-lgd --target lgd --features Term,Portion,New,Recession --select none --json -o m.yaml --method",
        method,
        data,
    ).json
    assert_coefficients(fit["coefficients"], expected["coef"], expected[errors], 1e-5)
    names = {
        "r2": "r2",
        "adj_r2": "adj_r2",
        "sigma": "sigma",
        "phi": "precision",
        "loglik": "log_likelihood",
        "quasi_loglik": "log_likelihood",
    }
    assert {name: fit[ours] for name, ours in names.items() if name in expected} == approx(
        {name: expected[name] for name in names if name in expected}, rel=1e-5
    )
    assert predictions(data)[:5] == approx(expected[fitted], rel=1e-5)


@pytest.mark.parametrize(("key", "limits"), [("left0", "0,inf"), ("left0_right4", "0,4")])
def test_the_textbook_tobit(cli, reference, key, limits):
    data, expected = reference("data/affairs.csv"), reference("expected/affairs_tobit.json")[key]
    fit = cli(
        "fit-lgd --target affairs --features age,yearsmarried,religiousness,occupation,rating --select none "
        "--method tobit --json -o m.yaml --limits",
        limits,
        data,
    ).json
    assert_coefficients(fit["coefficients"], expected["coef"], expected["se"], 1e-5)
    assert (fit["sigma"], fit["log_likelihood"], fit["sigma_std_error"] / fit["sigma"]) == approx(
        (expected["sigma"], expected["loglik"], expected["se_log_sigma"]), rel=1e-5
    )
    assert predictions(data)[np.array(expected["spread_rows_1based"]) - 1] == approx(
        expected["expected_spread"], rel=1e-5
    )


def test_the_textbook_beta_regression(cli, reference):
    data, expected = reference("data/gasoline_yield.csv"), reference("expected/gasoline_beta.json")["beta_regression"]
    fit = cli(
        "fit-lgd --target yield --features batch,temp --categorical batch --reference batch=10 --select none "
        "--method beta --json -o m.yaml",
        data,
    ).json
    assert_coefficients(fit["coefficients"], expected["coef"], expected["se_expected"], 1e-5)
    assert fit["precision"] == approx(expected["phi"], rel=1e-5)
    assert predictions(data)[:5] == approx(expected["fitted_first5"], rel=1e-5)


@pytest.mark.parametrize(
    ("data", "target", "optbinning"), [("hmeq", "BAD", 0.9095), ("german", "bad", 0.7889), ("taiwan", TAIWAN, 0.7680)]
)
def test_scorecards_rank_a_holdout_as_well_as_optbinning(reference, data, target, optbinning):
    frame = pd.read_csv(reference(f"data/{data}.csv"))
    folds, aucs = np.arange(len(frame)) % 3, []
    for fold in range(3):
        model = baselcli.fit_pd(frame[folds != fold], target=target, bin=True, select="none").model
        aucs.append(baselcli.validate_pd(frame[folds == fold], target=target, model=model).auc)
    assert np.mean(aucs) >= optbinning - 0.003

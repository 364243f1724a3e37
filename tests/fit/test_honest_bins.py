"""Bins that keep the signal and refuse the noise."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit
from sklearn.isotonic import isotonic_regression
from sklearn.metrics import roc_auc_score

import baselcli
from baselcli.formulas.estimation.bin_search import BinSearch
from tests.fit.test_clusters import monthly_cohorts
from tests.notices import codes, text_of, warning_codes


def random_categories(rng, levels, rows):
    return pd.Categorical.from_codes(rng.integers(0, levels, rows), [f"c{level}" for level in range(levels)])


def predicted(result, frame):
    return baselcli.score(frame, model=result.model).frame.predicted_pd.to_numpy()


def noisy_book(rng, rows):
    frame = pd.DataFrame(rng.normal(size=(rows, 11)), columns=["x", *(f"noise{number}" for number in range(10))])
    frame["bad"] = rng.random(rows) < expit(-3.9 + frame.x)
    return frame.assign(code50=random_categories(rng, 50, rows), code150=random_categories(rng, 150, rows))


@pytest.mark.parametrize("cells", [2, 6, 50])
def test_the_charge_for_a_monotone_search_is_what_isotonic_regression_finds_in_noise(cells):
    noise = np.random.default_rng(0).normal(size=(1000, cells))
    found = np.array([max(np.var(isotonic_regression(side * row)) * cells for side in (1, -1)) for row in noise])
    search = BinSearch(cells, shapes=2)
    assert np.mean([search.log_p(statistic) < np.log(0.05) for statistic in found]) == approx(0.05, abs=0.02)
    assert search.mean_df == approx(found.mean(), rel=0.12)


@pytest.mark.parametrize(("penalty", "fits"), [(None, 4), ("smooth", 2)])
def test_noise_of_each_kind_enters_rarely_and_a_weak_true_feature_enters(penalty, fits):
    """A short form of benchmarks/selection.py. A normal feature with a slope of b has an information value of b²."""
    rng, rows, entered = np.random.default_rng(0), 20_000, []
    for _ in range(fits):
        frame = pd.DataFrame({"signal": rng.normal(size=rows)})
        frame["bad"] = rng.random(rows) < expit(-2.97 + 0.05**0.5 * frame.signal)
        for copy in range(2):
            frame[f"number_{copy}"] = rng.normal(size=rows)
            frame = frame.assign(
                **{f"code{levels}_{copy}": random_categories(rng, levels, rows) for levels in (5, 20, 150)}
            )
        chosen = baselcli.fit_pd(frame, target="bad", bin=True, penalty=penalty).coefficients
        assert "signal" in chosen
        entered += [name in chosen for name in frame.columns.drop(["signal", "bad"])]
    assert np.mean(entered) <= 0.15


def test_no_figure_flatters_noise():
    rng = np.random.default_rng(0)
    frame, holdout = noisy_book(rng, 20_000), noisy_book(rng, 60_000)
    noise = frame.columns.drop(["x", "bad"])
    chosen = baselcli.fit_pd(frame, target="bad", bin=True)
    assert len(chosen.model.terms) <= 2 and roc_auc_score(holdout.bad, predicted(chosen, holdout)) > 0.73

    forced = baselcli.fit_pd(frame, target="bad", bin=True, select="none")
    found = roc_auc_score(holdout.bad, predicted(forced, holdout))
    assert forced.auc > found + 0.08 and forced.auc_corrected == approx(found, abs=0.025)
    assert forced.model.provenance["result"]["auc_corrected"] == forced.auc_corrected
    assert forced.coefficients["code150"].statistic < -8
    assert min(forced.coefficients[name].p_value for name in noise) > 0.005

    profile = baselcli.prep_profile(frame, target="bad").columns
    assert forced.raw_information_value["code150"] > 0.2
    for values in (forced.information_value, {name: column.information_value for name, column in profile.items()}):
        assert max(values[name] for name in noise) < 0.02 and values["x"] == approx(1, abs=0.15)


def test_binned_noise_that_is_fixed_by_account_stays_out_with_a_cluster():
    rng, entered = np.random.default_rng(2), []
    for penalty in (None, None, "smooth"):
        frame = monthly_cohorts(rng, accounts=2000, months=24)
        for copy in range(6):
            frame[f"number{copy}"] = rng.normal(size=2000)[frame.account]
            frame[f"code{copy}"] = random_categories(rng, 20, 2000)[frame.account]
        result = baselcli.fit_pd(frame, target="bad", bin=True, cluster="account", penalty=penalty)
        assert "x" in result.coefficients
        entered.append(len(result.model.terms) - 1)
    assert sum(entered) <= 4


@pytest.fixture
def flagged():
    """A flag on 0.4% of the rows, which default at about 49%."""
    rng = np.random.default_rng(0)
    x, flag = rng.normal(size=50_000), np.arange(50_000) < 200
    return pd.DataFrame(
        {"x": x, "flag": np.where(flag, "Y", "N"), "bad": rng.random(50_000) < expit(-4 + x + 4 * flag)}
    )


FITS = [{}, {"bin": True}, {"bin": True, "penalty": "smooth"}]


@pytest.mark.parametrize("options", FITS, ids=str)
def test_a_rare_strong_flag_keeps_its_own_weight(flagged, options):
    result = baselcli.fit_pd(flagged, target="bad", **options)
    assert predicted(result, flagged[:200]).mean() == approx(flagged.bad[:200].mean(), abs=0.03)
    assert not result.warnings
    assert ("small_bins_kept_apart" if options.get("bin") else "rare_levels_kept_apart") in codes(result)


@pytest.mark.parametrize("options", FITS[1:], ids=str)
@pytest.mark.parametrize("others", ["few values", "continuous"])
def test_the_worst_arrears_keep_their_own_bin(flagged, others, options):
    rng = np.random.default_rng(1)
    usual = (
        rng.choice([0, 5], len(flagged), p=[0.95, 0.05]) if others == "few values" else rng.uniform(0, 30, len(flagged))
    )
    frame = flagged.assign(dpd=np.where(flagged.flag == "Y", 60, usual)).drop(columns="flag")
    result = baselcli.fit_pd(frame, target="bad", **options)
    assert result.bins["dpd"][-2].n == 200
    assert predicted(result, frame[:200]).mean() == approx(frame.bad[:200].mean(), abs=0.03)


def test_a_rare_category_keeps_its_own_lgd(loans):
    loans.loc[:11, ["job", "lgd"]] = "fraud", 0.98
    assert baselcli.fit_lgd(loans, target="lgd").coefficients["job=fraud"].estimate > 0.4


@pytest.mark.parametrize("options", FITS[1:], ids=str)
def test_a_flag_whose_rows_all_default_is_kept_and_called_a_leak(loans, options):
    loans["flag"] = np.arange(len(loans)) < 90
    loans.loc[:89, "bad"] = 1
    result = baselcli.fit_pd(loans, target="bad", features="ltv,flag", **options)
    assert result.information_value["flag"] > 0.3 and 0.9 < predicted(result, loans[:90]).mean() < 1
    assert "flag true, 90 rows" in text_of(result, "possible_leakage")


def test_a_rare_category_that_always_defaults_is_not_pooled_in_silence(loans):
    loans.loc[:11, ["job", "bad"]] = "fraud", 1
    warning = text_of(baselcli.fit_pd(loans, target="bad"), "rare_level_with_one_outcome")
    assert '"fraud"' in warning
    assert "firth" in warning
    assert baselcli.fit_pd(loans, target="bad", penalty="firth").coefficients["job=fraud"].estimate > 3


@pytest.mark.parametrize("binned", [False, True])
def test_each_reason_for_dropping_is_true(loans, binned):
    few = np.arange(len(loans)) < 10
    frame = loans[["bad", "ltv"]].assign(same="a", rare=np.where(few, "a", "b"), tiny=few.astype(int))
    dropped = baselcli.fit_pd(frame, target="bad", bin=binned, sign="ltv=-").dropped
    assert dropped["same"] == "constant"
    if binned:
        assert "under 2% of the rows" in dropped["rare"] and "under 2% of the rows" in dropped["tiny"]
    else:
        assert "rarer than --rare" in dropped["rare"]
    steps = pd.DataFrame({"x": [0, 0, 1, 1], "bad": [0, 1, 0, 1], "w": [90, 10, 70, 30]})
    assert "falling" in baselcli.fit_pd(steps, target="bad", weight="w", bin=True, sign="x=-").dropped["x"]


def test_a_column_that_the_spec_makes_constant_is_not_called_constant(loans):
    some = loans.ltv > 1.1
    frame = loans[["bad", "ltv"]].assign(gaps=np.where(some, np.nan, 1), coded=np.where(some, 99, 1))
    dropped = baselcli.fit_pd(frame, target="bad", cap="ltv=0", special="coded=99").dropped
    assert "--cap" in dropped["ltv"] and "--missing-indicator gaps" in dropped["gaps"] and "codes" in dropped["coded"]
    assert "gaps" in baselcli.fit_pd(frame[["bad", "gaps"]], target="bad", impute_value="gaps=0").coefficients


def test_a_sparse_feature_with_information_draws_a_warning_that_says_how_to_keep_it(loans):
    frame = loans[["bad", "job", "ltv", "noise"]].copy()
    frame.loc[:1199, ["ltv", "noise"]] = np.nan
    result = baselcli.fit_pd(frame, target="bad", bin=True)
    assert warning_codes(result) == ["informative_sparse_feature"]
    assert "ltv, with" in text_of(result, "informative_sparse_feature")
    assert "--max-missing 1" in text_of(result, "informative_sparse_feature")
    assert "ltv" in baselcli.fit_pd(frame, target="bad", bin=True, max_missing=1).coefficients


def test_bins_that_together_isolate_one_row_are_fitted():
    groups = [("no", 0, 500, 80), ("yes", 0, 1, 0), ("yes", 30, 200, 16)]
    rows = [(plan, calls, row < bad) for plan, calls, count, bad in groups for row in range(count)]
    frame = pd.DataFrame(rows, columns=["plan", "calls", "bad"])
    result = baselcli.fit_pd(frame, target="bad", bin=True, select="none")
    assert predicted(result, frame)[[0, -1]] == approx([80.5 / 501, 16.5 / 201])
    assert result.penalty == "firth"
    assert "firth_penalty_applied" in codes(result)


def correlated_ratios(rng, rows):
    """Return 64 skewed ratios that share four factors, of which three drive the defaults."""
    loadings = np.random.default_rng(1).normal(size=(4, 64))
    factors = rng.normal(size=(rows, 4))
    ratios = np.sinh((factors @ loadings + 0.5 * rng.normal(size=(rows, 64))) / 2)
    bad = rng.random(rows) < expit(-4.8 + 1.3 * factors[:, :3].sum(axis=1))
    return pd.DataFrame(ratios).add_prefix("ratio").assign(bad=bad)


@pytest.mark.parametrize("options", [{"bin": True, "select": "none"}, {"bin": True}, {"select": "none"}])
def test_the_auc_to_expect_holds_on_new_rows_when_features_are_correlated(options):
    rng = np.random.default_rng(0)
    frame, holdout = correlated_ratios(rng, 4000), correlated_ratios(rng, 20_000)
    result = baselcli.fit_pd(frame, target="bad", **options)
    assert result.auc_corrected == approx(roc_auc_score(holdout.bad, predicted(result, holdout)), abs=0.03)


def test_the_decline_test_notices_a_fall_in_a_card_of_correlated_features():
    rng = np.random.default_rng(0)
    model = baselcli.fit_pd(correlated_ratios(rng, 4000), target="bad", bin=True, select="none").model
    later = correlated_ratios(rng, 8000)
    later.loc[:1999, "bad"] = rng.permutation(later.bad[:2000])
    assert baselcli.validate_pd(later, model=model).tests["auc_decline"].p_value < 0.01

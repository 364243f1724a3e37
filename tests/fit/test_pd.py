import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.special import expit
from statsmodels.stats.outliers_influence import variance_inflation_factor

import baselcli
from baselcli import InputError
from tests.notices import text_of, warning_codes


def fit(frame, **options):
    return baselcli.fit_pd(frame, **{"target": "bad", "select": "none"} | options)


def figures(result, key="estimate"):
    return [getattr(coefficient, key) for coefficient in result.coefficients.values()]


def test_terms_for_non_linearity_agree_with_statsmodels_and_score_alike(loans):
    options = {"log": "income", "square": "ltv", "cap": "ltv=1.1", "floor": "ltv=0.3", "interact": "ltv*noise,job*ltv"}
    result = fit(loans, features="ltv,income", impute="median", missing_indicator="all", **options)
    ltv, job = loans.ltv.clip(0.3, 1.1), loans.job.fillna("Missing")
    columns = [ltv, np.log(loans.income.fillna(loans.income.median())), ltv**2, loans.income.isna(), ltv * loans.noise]
    x = sm.add_constant(
        np.column_stack([*columns, *((job == level) * ltv for level in ("manager", "trader", "Missing"))]).astype(float)
    )
    expected = sm.Logit(loans.bad, x).fit(disp=0, tol=1e-12)
    assert list(result.coefficients)[1:7] == [
        "ltv",
        "log(income)",
        "ltv^2",
        "missing(income)",
        "ltv*noise",
        "job=manager*ltv",
    ]
    assert figures(result) == approx(expected.params.tolist(), rel=1e-7)
    assert figures(result, "p_value") == approx(expected.pvalues.tolist(), rel=1e-5, abs=0)
    assert figures(result, "vif")[1:] == approx([variance_inflation_factor(x, j) for j in range(1, x.shape[1])])
    assert baselcli.score(loans, model=result.model).frame.predicted_pd.to_numpy() == approx(
        expected.predict(), rel=1e-7
    )


@pytest.mark.parametrize("options", [{"select": "stepwise", "impute": "median"}, {"bin": True}])
def test_integer_weights_equal_repeated_rows(loans, options):
    loans["w"] = np.random.default_rng(1).integers(0, 4, len(loans))
    weighted, repeated = (
        fit(loans, weight="w", **options),
        fit(loans.loc[loans.index.repeat(loans.w)].drop(columns="w"), **options),
    )
    assert list(weighted.coefficients) == list(repeated.coefficients)
    assert figures(weighted) + figures(weighted, "std_error") == approx(
        figures(repeated) + figures(repeated, "std_error"), rel=1e-7
    )
    assert weighted.auc == approx(repeated.auc)


def test_sampling_weights_give_sandwich_errors(loans):
    loans["w"] = np.where(loans.bad == 1, 1, 7.5)
    result, x = fit(loans, features="ltv", weight="w", sampling_weights=True), sm.add_constant(loans.ltv.to_numpy())
    p, w = expit(x @ figures(result)), loans.w.to_numpy()
    bread, scores = np.linalg.inv(x.T * (w * p * (1 - p)) @ x), x * (w * (loans.bad.to_numpy() - p))[:, None]
    assert figures(result, "std_error") == approx(np.sqrt(np.diag(bread @ scores.T @ scores @ bread)))


@pytest.mark.parametrize("options", [{"select": "stepwise", "impute": "median"}, {"bin": True, "select": "backward"}])
def test_row_order_memory_and_threads_change_nothing(loans, write, options):
    plain = fit(loans, **options)
    other = fit(write("shuffled.csv", loans.sample(frac=1, random_state=0)), memory="64KB", threads=3, **options)
    assert list(other.coefficients) == list(plain.coefficients)
    assert figures(other) == approx(figures(plain), rel=1e-9)


def test_a_warm_start_from_a_sample_reaches_the_same_optimum():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(250_000, 3)) * [1, 1e6, 1e-4] + [0, 5e6, 0]
    y = rng.random(len(x)) < expit(x @ [0.5, 2e-7, 3e3] - 4)
    result = fit(pd.DataFrame(x, columns=list("abc")).assign(bad=y))
    expected = sm.Logit(y, sm.add_constant(x)).fit(disp=0, tol=1e-12)
    assert figures(result) + figures(result, "std_error") == approx([*expected.params, *expected.bse], rel=1e-7, abs=0)


def test_the_same_data_gives_the_same_bytes(cli, loans, write):
    first, second = (cli("fit-pd --target bad --bin -o -", write(name, loans)).out for name in ("a.csv", "b.csv"))
    assert first == second and "sha256" in first


def test_a_categorical_feature_enters_whole_and_noise_stays_out(loans):
    for select in ("stepwise", "forward", "backward"):
        result = fit(loans, select=select)
        assert set(result.coefficients) == {"intercept", "ltv", "income", "job=manager", "job=trader", "job=Missing"}
    assert [step.df for step in fit(loans, select="forward").steps if step.feature == "job"] == [3]
    assert "noise" in fit(loans, select="stepwise", force="noise").coefficients


def test_selection_ranks_p_values_that_underflow():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"weaker": rng.normal(size=60_000), "stronger": rng.normal(size=60_000)})
    frame["bad"] = rng.random(len(frame)) < expit(frame.weaker + 1.2 * frame.stronger)
    first = fit(frame, select="stepwise").steps[0]
    assert (first.feature, first.p_value) == ("stronger", 0)


def test_each_dropped_feature_has_its_reason(loans):
    n = len(loans)
    loans = loans.assign(
        sparse=loans.noise.where(np.arange(n) % 2 == 0),
        same=1.1,
        twice=2 * loans.ltv + 1,
        row=np.arange(n),
        opened="2020-01-31",
        month=201901 + np.arange(n) % 12,
        default_date=loans.bad,
        remark=[f"text {i}" for i in range(n)],
    )
    dropped = fit(loans).dropped
    reasons = {
        "sparse": "50.0% missing",
        "same": "constant",
        "twice": "collinear with ltv",
        "row": "identifier",
        "loan_id": "identifier",
    }
    reasons |= {
        "opened": "date",
        "month": "date",
        "default_date": "after a default",
        "lgd": "after a default",
        "remark": "levels",
    }
    assert dropped.keys() == reasons.keys()
    assert all(words in dropped[name] for name, words in reasons.items())
    assert "sparse" in fit(loans, max_missing=0.6).coefficients
    with pytest.raises(InputError, match="default_date"):
        fit(loans, features="ltv,default_date")


def test_correlated_features_draw_a_warning_and_go_only_on_request(loans):
    loans["near"] = loans.ltv + 0.1 * loans.noise
    kept = fit(loans, features="near,ltv")
    assert "near" in kept.coefficients
    assert warning_codes(kept)[0] == "correlated_features"
    assert "correlates" in fit(loans, features="near,ltv", drop_correlated=True).dropped["near"]


def test_a_wrong_sign_is_reported_removed_or_fatal(loans):
    options = {"features": "ltv,income", "sign": "ltv=+,income=+"}
    assert fit(loans, **options).coefficients["income"].sign == "wrong sign"
    assert list(fit(loans, **options, wrong_sign="remove").coefficients) == ["intercept", "ltv"]
    with pytest.raises(InputError, match="Wrong sign: income"):
        fit(loans, **options, wrong_sign="fail")


def test_rare_levels_are_pooled_and_unseen_ones_join_them(loans):
    loans.loc[:29, "job"] = ["a", "b", "c"] * 10
    result = fit(loans, features="job")
    term = result.model.terms[0]
    assert term.levels["a"] == term.levels["c"] == term.unseen == result.coefficients["job=(rare)"].estimate
    assert term.levels["clerk"] == 0


SEPARATORS = {
    "complete": lambda f: f.bad + 0.1 * f.ltv,
    "quasi": lambda f: f.bad * (f.noise > 1),
    "level": lambda f: np.where((f.bad == 1) & (f.noise > 0.5), "x", "y"),
    "reference level": lambda f: np.where((f.bad == 0) & (f.noise > -0.5), "x", np.where(f.ltv > 0.7, "y", "z")),
}


@pytest.mark.parametrize("kind", SEPARATORS)
def test_separation_is_named_and_selection_passes_it_over(loans, kind):
    loans["leak"] = SEPARATORS[kind](loans)
    for options in ({}, {"select": "stepwise", "force": "leak"}):
        with pytest.raises(InputError, match=r"Separation: .*leak"):
            fit(loans, features="ltv,leak", **options)
    for select in ("stepwise", "backward"):
        result = fit(loans, features="ltv,leak", select=select)
        assert list(result.coefficients) == ["intercept", "ltv"]
        assert text_of(result, "separation").startswith("leak ")


def test_separation_by_a_combination_names_both(loans):
    loans["bad"] = (loans.ltv + 0.3 * loans.noise > 0.9).astype(int)
    with pytest.raises(InputError, match="Separation: ltv with noise"):
        fit(loans, features="ltv,noise,ead")


@pytest.mark.parametrize("extreme", [1e3, 1e6, 1e8])
def test_one_extreme_row_is_not_separation(loans, extreme):
    row = loans.index[loans.bad == 1][0]
    without = fit(loans.drop(row), features="ltv")
    loans.loc[row, "ltv"] = extreme
    assert figures(fit(loans, features="ltv")) == approx(figures(without), rel=1e-4)


def test_a_near_copy_of_the_outcome_draws_a_leakage_warning(loans):
    loans["copy"] = loans.bad + 0.3 * loans.noise
    assert text_of(fit(loans, features="copy,ltv"), "possible_leakage").startswith("copy alone")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"bad": 0}, {}, "one class"),
        ({"bad": lambda f: f.index % 3}, {}, "two values"),
        ({"bad": lambda f: f.bad + 1}, {}, "--event"),
        ({"w": -1}, {"weight": "w"}, "negative"),
        ({"ltv": np.inf}, {}, "infinite"),
        ({"ltv": lambda f: f.ltv * 1e200}, {}, "too large"),
        ({}, {"log": "noise"}, "log is undefined"),
        ({}, {"features": "lvt"}, 'Did you mean "ltv"'),
        ({}, {"edges": "ltv=1"}, "needs --bin"),
    ],
)
def test_bad_input_is_refused_with_its_cause(loans, change, options, message):
    with pytest.raises(InputError, match=message):
        fit(loans.assign(**change), **options)


@pytest.mark.parametrize(
    ("no", "yes", "event"),
    [("false", "TRUE", None), ("No", "yes", None), (0.0, 1.0, None), ("good", "bad", "Bad"), (1, 2, "2")],
)
def test_targets_may_be_any_two_labels(loans, no, yes, event):
    relabelled = loans.assign(bad=np.where(loans.bad == 1, yes, no))
    assert figures(fit(relabelled, event=event)) == approx(figures(fit(loans)))

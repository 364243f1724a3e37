import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.special import expit

import baselcli
from baselcli import InputError
from baselcli.fit import LGD_METHODS
from tests.notices import text_of, warning_codes


def errors(result):
    return [coefficient.std_error for coefficient in result.coefficients.values()]


def monthly_cohorts(rng, accounts=3000, months=48):
    """A row for each account and month before its default, with the default within the next 12 months as outcome."""
    x = rng.normal(size=accounts)
    default_month = rng.geometric(expit(-5.5 + 0.8 * x))
    account, month = np.nonzero(np.arange(months) < default_month[:, None])
    return pd.DataFrame({"account": account, "x": x[account], "bad": default_month[account] <= month + 12})


@pytest.mark.parametrize("case", ["unweighted", "sampling_weights"])
def test_errors_agree_with_rs_sandwich(reference, case):
    expected = reference("expected/clustered.json")[case]
    features = list(expected["coefficients"])[1:]
    frame = pd.read_csv(reference("data/hmeq.csv")).dropna(subset=features)
    frame["group"], options = frame.CLAGE // 10, {"target": "BAD", "features": features, "select": "none"}
    if case == "sampling_weights":
        frame = frame[(frame.BAD == 1) | (frame.index % 4 == 0)].assign(w=lambda f: 4 - 3 * f.BAD)
        options |= {"weight": "w", "sampling_weights": True}
        assert errors(baselcli.fit_pd(frame, **options)) == approx(list(expected["hc0"].values()), rel=1e-6)
    result = baselcli.fit_pd(frame, cluster="group", **options)
    assert errors(result) == approx(list(expected["cluster_hc0_adjusted"].values()), rel=1e-6)
    assert result.clusters == expected["clusters"]


def test_least_squares_agrees_with_statsmodels(loans):
    loans["group"], loans["w"] = np.arange(len(loans)) % 70, 0.5 + loans.ltv
    options = {"target": "lgd", "features": "ltv,noise", "select": "none", "weight": "w", "sampling_weights": True}
    peer = sm.WLS(loans.lgd, sm.add_constant(loans[["ltv", "noise"]]), weights=loans.w)
    assert errors(baselcli.fit_lgd(loans, **options)) == approx(peer.fit(cov_type="HC0").bse.tolist())
    clustered = peer.fit(cov_type="cluster", cov_kwds={"groups": loans.group, "use_correction": False})
    assert errors(baselcli.fit_lgd(loans, cluster="group", **options)) == approx(clustered.bse * np.sqrt(70 / 69))


@pytest.mark.parametrize("method", LGD_METHODS)
def test_copies_of_a_row_and_the_scale_of_sampling_weights_add_no_evidence(loans, method):
    loans = loans.head(600).assign(w=lambda f: 1 + f.ltv)
    options = {"target": "lgd", "features": "ltv,job,noise", "method": method, "weight": "w", "sampling_weights": True}
    once = baselcli.fit_lgd(loans, cluster="loan_id", **options)
    thrice = baselcli.fit_lgd(pd.concat([loans] * 3).assign(w=lambda f: f.w / 5000), cluster="loan_id", **options)
    close = 1e-2 if method == "beta-transform" else 1e-6  # Its shape comes from a variance over n − 1.
    assert errors(thrice) == approx(errors(once), rel=close)
    assert [step.statistic for step in thrice.steps] == approx([step.statistic for step in once.steps], rel=close)
    assert once.steps and once.clusters == thrice.clusters


@pytest.mark.parametrize("groups", [3, 1000])
def test_clusters_are_whole_whatever_the_memory_and_the_row_order(loans, write, groups):
    loans["group"] = [f"g{number % groups}" for number in range(len(loans))]
    options = {"target": "bad", "features": "ltv,job", "cluster": "group", "select": "none"}
    plain = baselcli.fit_pd(loans, **options)
    other = baselcli.fit_pd(write("a.csv", loans.sample(frac=1, random_state=0)), memory="64KB", threads=2, **options)
    assert errors(other) == approx(errors(plain), rel=1e-8) and other.clusters == groups
    assert ("few_clusters" in warning_codes(plain)) == (groups == 3)
    if groups == 3:
        assert "only 3 clusters" in text_of(plain, "few_clusters")


def test_noise_that_is_fixed_by_account_enters_one_time_in_twenty():
    rng, entered = np.random.default_rng(1), {None: [], "account": []}
    for run in range(6):
        frame = monthly_cohorts(rng)
        noise = pd.DataFrame(rng.normal(size=(3000, 25))[frame.account]).add_prefix("noise")
        for cluster in entered if run == 0 else ["account"]:
            result = baselcli.fit_pd(frame.join(noise), target="bad", cluster=cluster, force="x")
            entered[cluster] += [name in result.coefficients for name in noise]
    assert np.mean(entered[None]) > 0.3 and 0.01 < np.mean(entered["account"]) < 0.1


def test_folds_keep_a_cluster_together():
    """Each account's LGD can be learnt by heart from its own other rows, but not from other accounts."""
    rng = np.random.default_rng(0)
    account = np.repeat(np.arange(60), 10)
    lgd = rng.uniform(0.1, 0.9, 60)[account] + rng.normal(0, 0.01, 600)
    frame = pd.DataFrame({"account": account, "street": [f"s{a}" for a in account], "lgd": lgd})
    options = {"target": "lgd", "features": "street", "select": "none", "method": "best", "folds": 2}
    assert baselcli.fit_lgd(frame, **options).ranking[0].mse < 0.005
    assert baselcli.fit_lgd(frame, cluster="account", **options).ranking[0].mse > 0.03


@pytest.mark.parametrize(("fit", "target"), [(baselcli.fit_pd, "bad"), (baselcli.fit_lgd, "lgd")])
def test_repeated_accounts_draw_a_warning_until_they_are_clustered(loans, fit, target):
    def warned(frame, **options):
        result = fit(frame, target=target, features="ltv", **options)
        is_warned = "repeated_accounts" in warning_codes(result)
        if is_warned:
            assert "--cluster loan_id" in text_of(result, "repeated_accounts")
        return is_warned

    assert not warned(loans.assign(branch_id=np.arange(len(loans)) % 9))
    assert not warned(pd.concat([loans, loans.head(25)])) and warned(pd.concat([loans, loans.head(35)]))
    assert warned(loans.assign(loan_id=np.arange(len(loans)) // 2))
    assert not warned(pd.concat([loans, loans]), cluster="loan_id")


def test_the_cluster_and_what_reveals_the_outcome_are_no_candidates(loans):
    later = ["exit_date", "projected_lgd", "cure_date", "cured", "default_id", "true_pd"]
    frame = loans.assign(household=np.arange(len(loans)) % 500, **dict.fromkeys(later, loans.bad + loans.noise))
    dropped = baselcli.fit_pd(frame, target="bad", cluster="household").dropped
    assert dropped["household"] == "the cluster" and all("after a default" in dropped[name] for name in later)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"cluster": "job"}, "every row needs one"), ({"cluster": "one"}, "one cluster"), ({"cluster": "bad"}, "target")],
)
def test_a_bad_cluster_is_refused(loans, options, message):
    with pytest.raises(InputError, match=message):
        baselcli.fit_pd(loans.assign(one=1), target="bad", **options)

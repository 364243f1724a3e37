"""Options of the fits, each against an independent calculation."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import special, stats
from statsmodels.othermod.betareg import BetaModel

import baselcli


def estimates(result):
    return [coefficient.estimate for coefficient in result.coefficients.values()]


def test_log1p_fits_and_scores_the_logarithm_of_one_more_than_the_value(loans):
    loans["arrears"] = np.maximum(10 * (loans.ltv - 0.6) + loans.noise, 0).round()
    result = baselcli.fit_pd(loans, target="bad", features="arrears", log1p="arrears", select="none")
    expected = sm.Logit(loans.bad, sm.add_constant(np.log(1 + loans.arrears))).fit(disp=0, tol=1e-12)
    assert list(result.coefficients) == ["intercept", "log1p(arrears)"]
    assert estimates(result) == approx(expected.params.tolist())
    assert baselcli.score(loans, model=result.model).frame.predicted_pd.to_numpy() == approx(expected.predict())


@pytest.mark.parametrize("binned", [False, True])
@pytest.mark.parametrize(
    "scale",
    [{"base_score": 200}, {"base_odds": 9}, {"pdo": 55}, {"base_score": 660, "base_odds": 72, "pdo": 40}],
    ids=str,
)
def test_points_follow_the_base_score_the_base_odds_and_the_points_to_double_the_odds(loans, scale, binned):
    options = {"target": "bad", "features": "ltv,job", "bin": binned}
    model = baselcli.fit_pd(loans, **options, **scale).model
    scored = baselcli.score(loans, model=model, points=True).frame
    pd = baselcli.score(loans, model=baselcli.fit_pd(loans, **options).model).frame.predicted_pd.to_numpy()
    doublings = np.log2((1 - pd) / pd / scale.get("base_odds", 50))
    assert scored.predicted_pd.to_numpy() == approx(pd)
    assert scored.points.to_numpy() == approx(scale.get("base_score", 600) + scale.get("pdo", 20) * doublings)


def logit_transform(lgd, x):
    return sm.OLS(special.logit(lgd), x).fit().params


def beta_transform(lgd, x):
    precision = lgd.mean() * (1 - lgd.mean()) / lgd.var(ddof=1) - 1
    distribution = stats.beta(lgd.mean() * precision, (1 - lgd.mean()) * precision)
    return sm.OLS(stats.norm.ppf(distribution.cdf(lgd)), x).fit().params


def beta_regression(lgd, x):
    return BetaModel(lgd, x).fit(method="newton", disp=0).params[:-1]


@pytest.mark.parametrize(
    ("method", "reference_fit"),
    [("logit-transform", logit_transform), ("beta-transform", beta_transform), ("beta", beta_regression)],
)
def test_epsilon_moves_0_and_1_inward_before_the_fit(loans, method, reference_fit):
    result = baselcli.fit_lgd(loans, target="lgd", features="ltv", method=method, epsilon=0.03)
    expected = reference_fit(loans.lgd.clip(0.03, 0.97).to_numpy(), sm.add_constant(loans.ltv.to_numpy()))
    assert estimates(result) == approx(expected.tolist(), rel=1e-5)

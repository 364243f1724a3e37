from typing import get_args

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import special, stats
from statsmodels.stats.diagnostic import het_breuschpagan

import baselcli
from baselcli import InputError
from baselcli.fit import LGD_METHODS
from baselcli.formulas.estimation.likelihoods import Bernoulli, BetaMean, CensoredNormal, trigamma
from baselcli.model import LgdMethod
from tests.notices import warning_codes


def fit(frame, **options):
    return baselcli.fit_lgd(frame, **{"target": "lgd", "features": "ltv,noise", "select": "none"} | options)


def predicted(frame, result):
    return baselcli.score(frame, model=result.model).frame.predicted_lgd.to_numpy()


def design(frame):
    return sm.add_constant(frame[["ltv", "noise"]].to_numpy())


@pytest.mark.parametrize(("family", "extra"), [(Bernoulli(), 0), (CensoredNormal((0.2, 0.8)), 1.7), (BetaMean(), 1.1)])
def test_analytic_derivatives_agree_with_numerical_ones(family, extra):
    eta, y, h = np.linspace(-6, 6, 40), np.tile([0.1, 0.3, 0.6, 0.9], 10), 1e-6
    at = family.derivatives(eta, y, extra)
    by_eta = (np.array(family.derivatives(eta + h, y, extra)[:2]) - family.derivatives(eta - h, y, extra)[:2]) / (2 * h)
    assert at.slope == approx(by_eta[0], abs=1e-6)
    if family.has_extra:
        assert at.extra_slope == approx(
            (family.derivatives(eta, y, extra + h)[0] - family.derivatives(eta, y, extra - h)[0]) / (2 * h), abs=1e-6
        )
    if not isinstance(family, BetaMean):  # Its curvature is the expected one.
        assert at.curvature == approx(-by_eta[1], abs=1e-6)


def test_every_method_that_a_model_file_takes_can_be_fitted():
    assert tuple(LGD_METHODS) == get_args(LgdMethod)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"limits": "0,2"}, "--limits applies to --method tobit."),
        ({"smearing": True}, "--smearing applies to --method logit-transform and beta-transform."),
    ],
)
def test_an_option_of_another_method_is_refused(loans, option, message):
    with pytest.raises(InputError, match=message):
        fit(loans, method="beta", **option)


def test_trigamma_agrees_with_scipy():
    x = np.logspace(-6, 6, 50)
    assert trigamma(x) == approx(special.polygamma(1, x), rel=1e-12)


def test_diagnostics_and_partial_f_tests_agree_with_statsmodels(loans):
    result, expected = fit(loans), sm.OLS(loans.lgd, design(loans)).fit()
    assert result.tests["breusch_pagan"].statistic == approx(het_breuschpagan(expected.resid, design(loans))[0])
    assert result.tests["jarque_bera"].statistic == approx(stats.jarque_bera(expected.resid).statistic)
    assert result.tests["kolmogorov_smirnov"].statistic == approx(
        stats.kstest(expected.resid / expected.resid.std(ddof=0), "norm").statistic
    )
    assert result.log_likelihood == approx(expected.llf)
    last = fit(loans, select="forward", enter=1).steps[-1]
    assert (last.statistic, last.p_value) == approx((expected.tvalues.iloc[2] ** 2, expected.pvalues.iloc[2]))


@pytest.mark.parametrize("method", LGD_METHODS)
def test_a_recovery_rate_in_percent_gives_the_same_lgds(loans, method):
    loans["recovery"] = 100 * (1 - loans.lgd)
    assert predicted(loans, fit(loans, method=method, target="recovery", unit="percent")) == approx(
        predicted(loans, fit(loans, method=method)), abs=1e-7
    )


@pytest.mark.parametrize("method", LGD_METHODS)
def test_weights_equal_repeated_rows_with_selection_and_on_disk(loans, method):
    loans["w"] = 1 + loans.index % 3
    options = {"method": method, "select": "stepwise", "features": "ltv,noise,job"}
    weighted, repeated = (
        fit(loans, weight="w", memory="128KB", **options),
        fit(loans.loc[loans.index.repeat(loans.w)], **options),
    )
    assert [step.statistic for step in weighted.steps] == approx([step.statistic for step in repeated.steps], rel=1e-6)
    assert [coefficient.std_error for coefficient in weighted.coefficients.values()] == approx(
        [coefficient.std_error for coefficient in repeated.coefficients.values()], rel=1e-6
    )
    assert weighted.mse == approx(repeated.mse)


def test_two_stage_is_the_chance_of_a_loss_times_its_severity(loans):
    lost = loans.lgd > 0
    chance = sm.Logit(lost, design(loans)).fit(disp=0).predict()
    severity = sm.GLM(loans.lgd[lost], design(loans[lost]), family=sm.families.Binomial()).fit().predict(design(loans))
    assert predicted(loans, fit(loans, method="two-stage")) == approx(chance * severity, rel=1e-6)


def test_smearing_is_duans_average_over_the_residuals(loans):
    loans["lgd"] = special.expit(3 * loans.ltv - 4 + 1.5 * np.random.default_rng(0).normal(size=len(loans)))
    ols = sm.OLS(special.logit(loans.lgd.to_numpy()), design(loans)).fit()
    plain, smeared = (fit(loans, method="logit-transform", smearing=flag) for flag in (False, True))
    assert predicted(loans, smeared)[:50] == approx(
        special.expit(ols.fittedvalues[:50, None] + ols.resid).mean(axis=1), abs=2e-4
    )
    assert abs(smeared.mean_predicted - smeared.mean_actual) < 0.005 < plain.mean_actual - plain.mean_predicted


def test_best_keeps_the_lowest_cross_validated_mse_in_any_row_order(loans):
    result = fit(loans, method="best")
    errors = [ranked.mse for ranked in result.ranking]
    assert {ranked.method for ranked in result.ranking} == set(LGD_METHODS)
    assert errors == sorted(errors) and result.model.method == result.ranking[0].method
    assert result.mse < errors[0] < 1.02 * result.mse
    assert [ranked.mse for ranked in fit(loans[::-1], method="best").ranking] == approx(errors)


def test_percentages_without_a_unit_are_refused(loans):
    with pytest.raises(InputError, match="--unit percent"):
        fit(loans.assign(lgd=100 * loans.lgd))
    with pytest.raises(InputError, match="fractions already"):
        fit(loans, unit="percent")


def test_a_tobit_warns_when_values_pile_up_just_inside_a_limit(loans):
    clipped = fit(loans.assign(lgd=loans.lgd.clip(1e-5, 1 - 1e-5)), method="tobit")
    assert warning_codes(clipped).count("values_just_inside_tobit_limit") == 2
    assert not fit(loans, method="tobit").warnings


def test_open_workouts_are_left_out_unless_asked_for(loans):
    loans["resolved"] = (loans.index < 2000).astype(int)
    assert (fit(loans).n, fit(loans, include_open=True).n) == (2000, 3000)


def test_linear_predictions_are_held_to_the_unit_interval_and_counted(loans):
    result = baselcli.score(loans.head(2).assign(ltv=[-9, 9]), model=fit(loans).model)
    assert result.frame.predicted_lgd.tolist() == [0, 1] and result.replaced[0]["rows"] == 2

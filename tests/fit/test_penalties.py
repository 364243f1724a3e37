from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import optimize, stats
from scipy.special import expit, logit
from sklearn.metrics import roc_auc_score

import baselcli
from baselcli import InputError
from baselcli.formulas.estimation.tails import log_quadratic_form_tail
from tests.notices import text_of, warning_codes


def figures(result, key="estimate"):
    return [getattr(coefficient, key) for coefficient in result.coefficients.values()]


def smooth(frame, **options):
    return baselcli.fit_pd(frame, **{"target": "bad", "bin": True, "penalty": "smooth"} | options)


def predicted(result, frame):
    return baselcli.score(frame, model=result.model).frame.predicted_pd.to_numpy()


@pytest.mark.parametrize("case", ["endometrial", "complete", "empty_cell"])
def test_firth_agrees_with_rs_brglm2(reference, case):
    expected = reference("expected/firth.json")[case]
    if case == "endometrial":
        frame = pd.read_csv(reference("data/endometrial.csv"))[["NV", "PI", "EH", "HG"]].rename(columns={"HG": "y"})
    else:
        frame = pd.DataFrame(
            expected["data"] if case == "complete" else {"x": [0] * 20 + [1] * 5, "y": [1] * 3 + [0] * 22}
        )
    result = baselcli.fit_pd(frame, target="y", penalty="firth", select="none")
    assert figures(result) == approx(list(expected["coefficients"].values()), rel=1e-7)
    assert figures(result, "std_error") == approx(list(expected["std_errors"].values()), rel=1e-7)
    assert result.log_likelihood == approx(expected["log_likelihood"])
    assert result.penalised_log_likelihood == approx(expected["penalised_log_likelihood"])
    assert result.mean_pd == approx(expected["mean_prediction"])
    assert ("mean_pd_biased" in warning_codes(result)) == (case == "empty_cell")
    if case == "empty_cell":
        assert "Firth" in text_of(result, "mean_pd_biased")


def test_firth_selects_by_the_penalised_likelihood_ratio():
    x, y = np.arange(12.0), np.arange(12) >= 6
    z = sm.add_constant(x)

    def loss(b):
        p = expit(z @ b)
        return -np.log(np.where(y, p, 1 - p)).sum() - np.linalg.slogdet(z.T * (p * (1 - p)) @ z)[1] / 2

    restricted = optimize.minimize_scalar(lambda a: loss([a, 0])).fun
    ratio = 2 * (restricted - optimize.minimize(loss, [0, 0], method="Nelder-Mead", tol=1e-10).fun)
    slope = baselcli.fit_pd(pd.DataFrame({"x": x, "y": y}), target="y", penalty="firth").coefficients["x"]
    assert slope.statistic < 1.96 and slope.p_value == approx(stats.chi2.sf(ratio, 1), rel=1e-5)


@pytest.mark.parametrize("options", [{"penalty": "firth"}, {"penalty": "smooth", "bin": True}], ids=str)
def test_weights_row_order_and_memory_change_nothing(loans, write, options):
    options = {"target": "bad", "features": "ltv,income,job,noise", **options}
    loans["w"] = np.random.default_rng(1).integers(0, 3, len(loans))
    repeated = write("a.csv", loans.loc[loans.index.repeat(loans.w)].sample(frac=1, random_state=0))
    expected = predicted(baselcli.fit_pd(repeated, memory="256KB", threads=2, **options), loans)
    assert predicted(baselcli.fit_pd(loans, weight="w", **options), loans) == approx(expected, rel=1e-6)
    scaled = [loans.assign(w=(1 + loans.ltv) * scale) for scale in (1, 100)]
    small, large = (baselcli.fit_pd(sample, weight="w", sampling_weights=True, **options) for sample in scaled)
    assert predicted(small, loans) == approx(predicted(large, loans), rel=1e-6)


def curved_book(rng, rows):
    common = rng.normal(size=rows)
    frame = pd.DataFrame({name: 0.6 * common + 0.8 * rng.normal(size=rows) for name in ("a", "b", "valley", "echo")})
    level = rng.integers(0, 25, rows)
    frame["code"], frame["noise"] = [f"c{code}" for code in level], rng.normal(size=rows)
    risk = 0.7 * frame.a - 0.9 * np.maximum(frame.b, 0) + 0.4 * frame.valley**2 + 0.5 * np.sin(level)
    return frame.assign(bad=rng.random(rows) < expit(risk - 2.5))


def test_a_smooth_card_is_small_and_finds_the_shapes():
    frame = curved_book(np.random.default_rng(0), 5000)
    result = smooth(frame)
    assert list(result.coefficients)[1:] == ["a", "b", "valley", "code"] and "adds nothing" in result.dropped["echo"]
    assert [result.shapes[name] for name in ("a", "b", "valley")] == ["rising", "falling", "valley"]
    for name in list(result.coefficients)[1:]:
        assert len([bin_ for bin_ in result.bins[name] if bin_.n]) <= 8
    assert predicted(result, frame).mean() == approx(frame.bad.mean())


def test_on_new_rows_a_smooth_card_is_calibrated_and_ranks_better_than_plain_bins():
    """In one sample the calibration slope has an error of 0.07 and the AUC one of 0.013, so four are averaged."""
    rng = np.random.default_rng(0)
    holdout, found = curved_book(rng, 20_000), []
    for _ in range(4):
        frame = curved_book(rng, 5000)
        result, plain = smooth(frame), baselcli.fit_pd(frame, target="bad", bin=True)
        p = predicted(result, holdout)
        slope = sm.Logit(holdout.bad, sm.add_constant(logit(p))).fit(disp=0).params.iloc[1]
        aucs = [roc_auc_score(holdout.bad, pds) for pds in (p, predicted(plain, holdout))]
        found.append([slope, result.auc_corrected, *aucs])
    slope, promised, auc, plain_auc = np.mean(found, axis=0)
    assert slope == approx(1, abs=0.1) and promised == approx(auc, abs=0.02) and auc > plain_auc + 0.003


def test_a_smooth_card_respects_what_the_user_sets():
    frame = curved_book(np.random.default_rng(1), 4000)
    frame.loc[:199, "a"] = -999
    options = {"special": "a=-999", "edges": "b=-1,0,1", "shape": "valley=rising", "force": "noise", "max_bins": 4}
    result = smooth(frame, min_bin_share=0.1, **options)
    terms = {term.name: term for term in result.model.terms}
    assert terms["b"].edges == [-1, 0, 1] and list(terms["a"].special) == [-999] and "noise" in terms
    assert all(low.points > high.points for low, high in pairwise(result.bins["valley"][:-1]))
    assert len(terms["a"].bands) == 4 and min(bin_.n for bin_ in result.bins["a"][:4]) >= 400
    assert "shape" in smooth(frame[200:], features="a,b", sign="a=-").dropped["a"]


@pytest.mark.parametrize("select", ["none", "stepwise"])
def test_a_twin_does_not_take_half_the_signal_with_it(loans, select):
    alone = smooth(loans, features="ltv", select=select)
    twins = smooth(loans.assign(twin=2 * loans.ltv), features="ltv,twin", select=select)
    assert len(twins.model.terms) == 1 and predicted(twins, loans.assign(twin=2 * loans.ltv)) == approx(
        predicted(alone, loans), rel=0.1
    )


def test_a_curve_that_its_sign_flattens_is_no_evidence():
    frame = curved_book(np.random.default_rng(1), 4000)
    frame.loc[:199, "a"] = -999
    options = {"features": "a,b", "special": "a=-999", "sign": "a=-"}
    assert "as bins of its shape" in smooth(frame, **options).dropped["a"]
    assert smooth(frame, select="none", **options).coefficients["a"].p_value > 0.05


def test_a_smooth_card_shows_each_features_own_information_value(loans):
    result = smooth(loans)
    good, bad = np.array([(bin_.n - bin_.defaults, bin_.defaults) for bin_ in result.bins["ltv"] if bin_.n]).T
    good, bad = good / good.sum(), bad / bad.sum()
    assert result.raw_information_value["ltv"] == approx((good - bad) @ np.log(good / bad), rel=0.1)


def test_a_smooth_card_picked_from_noise_promises_nothing():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(0, 5, (2000, 80))).add_prefix("x").assign(bad=rng.random(2000) < 0.2)
    result = smooth(frame)
    assert 0 < len(result.model.terms) <= 8 and result.auc > 0.55 and result.auc_corrected < 0.52


def test_a_smooth_card_of_noise_alone_is_empty(loans):
    assert not smooth(loans, features="noise").model.terms
    assert not smooth(loans.assign(same=1), features="same").model.terms


def test_the_tail_of_a_quadratic_form_matches_simulation():
    shares = np.array([0.9, 0.5, 0.2, 0.1, 0.05])
    draws = np.random.default_rng(0).chisquare(1, (100_000, 5)) @ shares
    for level in (0.2, 0.05, 0.01):
        assert np.exp(log_quadratic_form_tail(np.quantile(draws, 1 - level), np.diag(shares))) == approx(level, rel=0.1)


@pytest.mark.parametrize("options", [{"penalty": "smooth"}, {"whole_points": True}])
def test_what_is_for_bins_needs_them(loans, options):
    with pytest.raises(InputError, match="needs --bin"):
        baselcli.fit_pd(loans, target="bad", **options)

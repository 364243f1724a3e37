from itertools import combinations, pairwise

import numpy as np
import pytest
from pytest import approx

import baselcli
from baselcli import fit
from baselcli.formulas.estimation.binning import information_values, optimal_starts
from baselcli.sample import DefaultFlag
from baselcli.tables import Runtime, open_table
from tests.notices import text_of


def has_shape(rates, shape):
    steps = np.sign(np.diff(rates)) * (-1 if shape in ("falling", "valley") else 1)
    return (steps > 0).all() if shape in ("rising", "falling") else steps.all() and (np.diff(steps) <= 0).all()


@pytest.mark.parametrize("shape", ["rising", "falling", "peak", "valley"])
@pytest.mark.parametrize("seed", range(6))
def test_the_bins_are_the_best_of_all_that_meet_the_constraints(shape, seed):
    rng = np.random.default_rng(seed)
    good, bad = rng.integers(1, 60, 9).astype(float), rng.integers(0, 20, 9).astype(float)
    totals = good.sum(), bad.sum()

    def value(starts):
        g, b = np.add.reduceat(good, starts), np.add.reduceat(bad, starts)
        feasible = b.all() and (g + b >= 40).all() and has_shape(b / (g + b), shape)
        return information_values(g, b, totals).sum() if feasible else -1

    best = max(value([0, *cuts]) for count in range(4) for cuts in combinations(range(1, 9), count))
    found = optimal_starts(good, bad, totals, shape, 40, 4)
    assert len(found) <= 4 and value(found) == approx(best)


def test_what_is_printed_is_what_is_applied(loans):
    loans.loc[:99, "ltv"] = -999
    result = baselcli.fit_pd(
        loans,
        target="bad",
        features="ltv,income,job",
        bin=True,
        select="none",
        special="ltv=-999",
        edges="income=40000,90000",
        smoothing=0,
    )
    income = result.bins["income"]
    assert [bin_.bin for bin_ in income] == ["[-inf, 40000)", "[40000, 90000)", "[90000, inf)", "(missing)"]
    absent = loans.income.isna()
    assert income[-1].woe == approx(np.log(absent[loans.bad == 0].mean() / absent[loans.bad == 1].mean()))
    assert (result.bins["ltv"][-2].bin, result.bins["ltv"][-2].n) == ("= -999", 100)

    rows = loans.head(3).assign(ltv=-999, income=[40000, 39999.99, None], job="pilot")
    scored = baselcli.score(rows, model=result.model, points=True).frame
    shared = result.bins["ltv"][-2].points + result.bins["job"][-1].points
    assert scored.points.tolist() == approx([shared + income[at].points for at in (1, 0, 3)])
    assert scored.points.to_numpy() == approx(600 + 20 * np.log2((1 - scored.predicted_pd) / scored.predicted_pd / 50))


def test_shapes_follow_the_data_the_sign_or_the_flag(loans):
    loans["bad"] = np.random.default_rng(0).random(len(loans)) < 0.1 + 2 * (loans.ltv - 0.6) ** 2

    def binned(**options):
        return baselcli.fit_pd(loans, target="bad", features="ltv", bin=True, **options)

    assert binned().shapes["ltv"] == "valley"
    for options in ({"sign": "ltv=+"}, {"shape": "all=rising"}):
        bins = binned(**options, min_bin_share=0.1).bins["ltv"][:-1]
        assert (
            all(a.defaults / a.n < b.defaults / b.n for a, b in pairwise(bins)) and min(bin_.n for bin_ in bins) >= 300
        )


def test_a_bin_with_one_class_is_smoothed_and_said_to_be(loans):
    loans.loc[loans.income.isna(), "bad"] = 0
    result = baselcli.fit_pd(loans, target="bad", features="income", bin=True)
    assert 0 < result.bins["income"][-1].woe < 10
    assert "(missing)" in text_of(result, "bin_with_one_class")


def test_a_rare_strong_feature_is_not_lost_in_silence(loans):
    loans["dpd"] = 0
    loans.loc[[*loans.index[loans.bad == 1][:45], *loans.index[loans.bad == 0][:3]], "dpd"] = 30
    shares = np.array([np.mean(loans.dpd[loans.bad == flag] == 30) for flag in (0, 1)])
    expected = sum((good - bad) * np.log(good / bad) for good, bad in (shares, 1 - shares))
    assert baselcli.prep_profile(loans, target="bad").columns["dpd"].information_value == approx(expected)

    def binned(**options):
        return baselcli.fit_pd(loans, target="bad", features="ltv,dpd", bin=True, **options)

    assert "dpd" in binned().coefficients and not binned().warnings
    strict = binned(min_bin_share=0.02)
    assert "under 2% of the rows" in strict.dropped["dpd"]
    assert "dpd would have" in text_of(strict, "min_bin_share_loses_information")


def test_reasons_are_the_features_that_cost_most_points(loans):
    result = baselcli.fit_pd(loans, target="bad", features="ltv,income,job", bin=True)
    rows = loans.head(2).assign(ltv=[1.2, 0.2], income=1e6, job="trader")
    scored = baselcli.score(rows, model=result.model, reasons=4).frame
    assert scored.reason_1.tolist() == ["ltv", "job"] and scored.reason_2[0] == "job" and scored.reason_4.isna().all()


def test_information_values_are_those_of_an_unsmoothed_scorecard(loans):
    expected = baselcli.fit_pd(loans, target="bad", features="ltv,job", bin=True, smoothing=0).information_value
    with Runtime() as runtime:
        table = open_table(loans, runtime)
        assert fit.information_values(table, DefaultFlag.of(table, "bad", None), ["ltv"], ["job"]) == approx(expected)

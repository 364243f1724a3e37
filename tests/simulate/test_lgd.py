from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import baselcli
from baselcli import InputError
from baselcli.simulate.lgd.joining import match_to_lgds, matched_quantiles
from baselcli.simulate.lgd.mixture import BetaMixture
from baselcli.simulate.lgd.paper import TABLE_2_MIXTURE, paper_variables
from tests.notices import codes, text_of, warning_codes

MIXTURE = astuple(TABLE_2_MIXTURE)
# Kimura and Rezende's Table 3 (AB, AC, AD, BC, BD, CD) for types 1 to 4, and the logit R² of Tables 4 and 5.
TABLE_3 = {
    "good": [
        [-702, -562, -680, 570, 673, 604],
        [-693, -566, -685, 583, 683, 618],
        [-718, -559, -701, 584, 709, 618],
        [-709, -568, -697, 568, 695, 620],
    ],
    "bad": [
        [-318, -261, -308, 331, 404, 348],
        [-353, -274, -346, 335, 421, 335],
        [-335, -261, -320, 331, 409, 331],
        [-332, -247, -317, 331, 400, 343],
    ],
}
LOGIT_R2 = {"good": [0.597, 0.599, 0.582, 0.594], "bad": [0.439, 0.402, 0.462, 0.431]}


@pytest.mark.parametrize("quality", TABLE_3)
def test_the_papers_tables_over_eight_seeds(quality):
    frames = [
        baselcli.simulate_lgd(quality=quality, correlation=1 + seed % 4, mixture=MIXTURE, seed=seed).frame
        for seed in range(8)
    ]
    found = np.mean([frame[list("ABCD")].corr().to_numpy()[np.triu_indices(4, 1)] for frame in frames], axis=0)
    assert np.abs(found - np.array(TABLE_3[quality]) / 1000).max() < 0.04
    logit, beta = (
        np.mean([baselcli.fit_lgd(f, target="lgd", method=m, select="none").r2 for f in frames])
        for m in ("logit-transform", "beta-transform")
    )
    assert logit == approx(np.mean(LOGIT_R2[quality]), abs=0.04) and logit > beta


def test_the_marginals_are_the_papers():
    result = baselcli.simulate_lgd(rows=100_000, mixture=MIXTURE)
    for name, law in {"A": stats.beta(5, 5), "B": stats.norm(0.05, 0.2), "D": stats.beta(2, 10)}.items():
        assert stats.kstest(result.frame[name], law.cdf).pvalue > 0.001
    assert (
        result.statistics["C"]["mean"],
        result.statistics["lgd"]["mean"],
        result.statistics["lgd"]["std"],
    ) == approx((0.3, 0.128, 0.134), abs=0.004)
    assert result.statistics["lgd"]["kurtosis"] == approx(stats.kurtosis(result.frame.lgd))


@pytest.mark.parametrize("rows", [1, 3, 7, 1003])
def test_matching_keeps_every_value(rows):
    rng = np.random.default_rng(rows)
    values = rng.normal(size=rows)
    for matrix in (np.array(paper_variables("good")[1].matrix), np.eye(3)[::-1]):
        assert np.array_equal(np.sort(match_to_lgds(values, matrix, rng)), np.sort(values))
    assert len(baselcli.simulate_lgd(rows=rows).frame) == rows


def test_matching_in_runs_is_the_papers_draw_by_draw_process():
    rng, matrix = np.random.default_rng(0), np.array(paper_variables("bad")[0].matrix)

    def one_at_a_time():
        left, draws = [2] * 5, []
        while len(draws) < 10:
            if left[draw := np.searchsorted(np.cumsum(matrix[len(draws) // 2]), rng.random())]:
                left[draw] -= 1
                draws.append(draw)
        return draws

    plain, fast = (
        np.eye(5)[[draw() for _ in range(3000)]].mean(axis=0)
        for draw in (one_at_a_time, lambda: matched_quantiles(matrix, np.full(5, 2), rng))
    )
    assert np.abs(plain - fast).max() < 0.045


@pytest.mark.parametrize("join", ["gaussian", "t"])
@pytest.mark.parametrize("correlation", [1, 2, 3, 4])
def test_a_joint_copula_keeps_the_requested_rank_correlations(join, correlation):
    result, names = baselcli.simulate_lgd(copula=join, correlation=correlation), ["A", "B", "D", "lgd"]
    requested = [[result.requested[a][b] for b in names] for a in names]
    assert np.abs(result.frame[names].corr("spearman").to_numpy() - requested).max() < 0.02
    assert warning_codes(result) == (["correlation_matrix_repaired"] if correlation == 4 else [])


def test_the_t_copula_has_heavier_joint_tails():
    def joint_tail(join):
        frame = baselcli.simulate_lgd(rows=50_000, copula=join).frame.rank(pct=True)
        return ((frame.A > 0.99) & (frame.lgd > 0.99)).sum()

    assert joint_tail("t") > 1.5 * joint_tail("gaussian")


def variable(**changes):
    return {"name": "x", "distribution": "gamma", "parameters": [2, 3], "matrix": [[0.9, 0.1], [0.1, 0.9]]} | changes


def test_ones_own_variables_and_matrix_order():
    frame = baselcli.simulate_lgd(variables=[variable()]).frame
    assert frame.x.mean() == approx(6, abs=0.15) and (
        (frame.x > frame.x.median()) == (frame.lgd > frame.lgd.median())
    ).mean() == approx(0.9, abs=0.015)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": [variable(matrix=[[0.9, 0.1], [0.2, 0.8]])]}, "column 1 sums to 1.1"),
        ({"variables": [variable(matrix=[[1, 0]])]}, "not square"),
        (
            {
                "variables": [variable(name=name) for name in "xyz"],
                "correlations": [[1, -0.75, -0.25], [-0.75, 1, -0.75], [-0.25, -0.75, 1]],
            },
            "eigenvalue -0.193",
        ),
        ({"mixture": "0.5,0.1,0.5,0.8,0.003"}, "variance"),
    ],
)
def test_an_invalid_spec_is_refused_with_the_reason(options, message):
    with pytest.raises(InputError, match=message):
        baselcli.simulate_lgd(**options)


def test_drawn_mixtures_stay_in_the_papers_ranges():
    drawn = np.array([astuple(BetaMixture.drawn(np.random.default_rng(seed))) for seed in range(200)])
    assert (drawn.min(axis=0) >= [0.5, 0.059, 0.003, 0.7, 0.003]).all() and (
        drawn.max(axis=0) <= [1, 0.3, 0.05, 0.941, 0.05]
    ).all()


def test_em_recovers_a_mixture_and_copes_with_piles_at_the_bounds(loans):
    truth = (0.7, 0.15, 0.01, 0.8, 0.015)
    assert astuple(baselcli.simulate_lgd(baselcli.simulate_lgd(mixture=truth).frame).mixture) == approx(truth, rel=0.08)
    assert baselcli.simulate_lgd(loans).frame.lgd.mean() == approx(loans.lgd.mean(), abs=0.05)


def test_a_fit_accounts_for_missing_lgds_and_those_at_the_bounds():
    data = baselcli.simulate_lgd(rows=300, mixture=(0.7, 0.15, 0.01, 0.8, 0.015)).frame
    data.loc[:2, "lgd"] = [0, 1, np.nan]
    result = baselcli.simulate_lgd(data, rows=10)
    assert "rows_without_outcome" in codes(result)
    assert "2 LGDs" in text_of(result, "boundary_lgds_moved")


def test_the_study_covers_eight_data_sets_and_every_method(cli):
    found = cli("simulate study --seeds 2 --rows 3000 --json").json
    assert (len(found["fits"]), len(found["holdout"])) == (16, 14)
    assert all(
        fit["r2"]["low"] < fit["r2"]["mean"]
        and fit["coefficients"]["A"]["estimate"] > 0 > fit["coefficients"]["B"]["estimate"]
        for fit in found["fits"]
    )
    assert "Table 5" in cli("simulate study --seeds 1 --rows 300").out

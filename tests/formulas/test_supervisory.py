"""Published anchors, and brute-force versions."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, special, stats

from baselcli.formulas import lgd_tests, migration_tests, one_factor, pd_tests
from baselcli.formulas.estimation.linear_algebra import nearest_correlation
from baselcli.formulas.estimation.tails import log_chi_square_tail, log_f_tail


def test_jeffreys_and_binomial():
    assert (
        pd_tests.jeffreys_test(1000, 15, 0.01).p_value
        == approx(stats.beta.cdf(0.01, 15.5, 985.5))
        == approx(0.063228, abs=5e-7)
    )
    assert pd_tests.binomial_test(1000, 15, 0.01).p_value == approx(stats.binomtest(15, 1000, 0.01, "greater").pvalue)


def test_the_critical_values_of_working_paper_14(reference):
    for case in pd.read_csv(reference("expected/wp14_binomial.csv")).itertuples():
        misprinted = (case.pd, case.n, case.rho) == (0.005, 1000, 0)
        k = 12 if misprinted else case.published_exact_k
        assert (
            one_factor.default_tail_probability(k, case.n, case.pd, case.rho)
            <= 1 - case.confidence
            < one_factor.default_tail_probability(k - 1, case.n, case.pd, case.rho)
        )
        assert (
            int(case.n * one_factor.default_rate_quantile(case.pd, case.rho, case.confidence) + 1e-9) + 1
            == case.published_approx_k
        )


@pytest.mark.parametrize(
    ("defaults", "n", "rho"), [(3, 50, 0.2), (30_000, 1_000_000, 0.12), (1, 10, 0.9), (140, 10_000, 0.001)]
)
def test_the_one_factor_tail_agrees_with_a_fine_integral(defaults, n, rho):
    y = np.linspace(-9, 9, 100_001)
    tail = stats.binom.sf(defaults - 1, n, special.ndtr((special.ndtri(0.01) - np.sqrt(rho) * y) / np.sqrt(1 - rho)))
    assert one_factor.default_tail_probability(defaults, n, 0.01, rho) == approx(
        integrate.trapezoid(tail * stats.norm.pdf(y), y), rel=1e-7
    )


def test_pluto_and_tasches_tables(reference):
    cases = pd.read_csv(reference("expected/pluto_tasche.csv"))
    for (_, rho, confidence), rows in cases.groupby([cases.index // 18, "rho", "confidence"]):
        found = 100 * np.array(
            one_factor.most_prudent_pds(rows.obligors.to_numpy(), rows.defaults.to_numpy(), confidence, rho)
        )
        misprinted = (rows.published_pd_pct == 0.65) & (rows.grade == "A") & (confidence == 0.75)
        assert found == approx(rows.published_pd_pct.mask(misprinted, 0.6378).to_numpy(), abs=0.01)


def test_vasicek_and_frye_jacobs():
    assert one_factor.default_rate_quantile(0.01, 0.12, 0.999) == approx(0.090326, abs=5e-7)
    found = one_factor.frye_jacobs_lgd(
        np.array([0.05, 0.1, 0.15]), np.array([0.08, 0.09, 0.1]), np.array([0.4, 0.45, 0.5]), 0.2
    )
    assert found == approx([0.3197, 0.4151, 0.4971], abs=5e-5)  # MathWorks' published values


def test_generalised_auc():
    counts = np.array([[20, 5, 1, 0], [6, 14, 7, 2], [1, 4, 10, 12]], float)
    assert lgd_tests.generalised_auc(counts)[:2] == approx((0.847923, 0.030224), abs=5e-7)
    assert lgd_tests.generalised_auc(counts)[0] == approx((stats.somersd(counts.astype(int)).statistic + 1) / 2)


def test_clar_is_one_when_perfect_and_a_half_for_a_reversed_pair():
    assert (lgd_tests.clar(np.diag([3.0, 1, 2])), lgd_tests.clar(np.array([[0.0, 1], [1, 0]]))) == approx((1, 0.5))


def test_the_concentration_test_has_little_power():
    assert max(pd_tests.concentration_test(10, 0.6, cv).statistic for cv in np.linspace(0.01, 3, 3000)) == approx(
        1.094, abs=1e-3
    )
    cv, index = pd_tests.concentration(np.array([10.0, 30, 60]))
    assert (cv, index) == approx((stats.variation([10, 30, 60]), 1 + np.log((cv**2 + 1) / 3) / np.log(3)))


def test_migration_statistics_follow_the_ecbs_formulas():
    moves = np.random.default_rng(0).integers(1, 50, (4, 4)).astype(float)
    opening, cells = moves.sum(axis=1) + 7, list(product(range(4), repeat=2))
    for found, side in zip(migration_tests.bandwidths(moves), (np.less, np.greater), strict=True):
        assert found == approx(
            sum(abs(i - j) * moves[i, j] for i, j in cells if side(i, j))
            / sum(max(i, 3 - i) * moves[i, j] for i, j in cells if side(i, j))
        )
    for i, j in ((i, j) for i, j in cells if i != j):
        p, q = moves[i, [j, j + 1 if j < i else j - 1]] / opening[i]
        assert migration_tests.migration_z(moves, opening)[i, j] == approx(
            (q - p) / np.sqrt((p * (1 - p) + q * (1 - q) + 2 * p * q) / opening[i])
        )


def test_log_tails_carry_on_where_p_values_underflow():
    assert log_chi_square_tail(3000, 1) == approx(np.log(2) + special.log_ndtr(-np.sqrt(3000)), abs=1e-5)
    assert log_chi_square_tail(3000, 2) == approx(-1500)
    assert log_f_tail(3000, 2, 9000) == approx(-4500 * np.log1p(2 * 3000 / 9000), abs=1e-5)


def test_highams_example_of_the_nearest_correlation_matrix():
    assert nearest_correlation(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))[0] == approx(
        [1, 0.7607, 0.1573], abs=1e-4
    )


def test_the_one_factor_tail_of_a_mixed_pool_agrees_with_simulation():
    rng, pds, counts = np.random.default_rng(0), np.array([0.001, 0.01, 0.2]), np.array([6000, 3000, 1000])
    conditional = stats.norm.cdf((stats.norm.ppf(pds) - 0.1**0.5 * rng.normal(size=(200_000, 1))) / 0.9**0.5)
    defaults = rng.binomial(counts, conditional).sum(axis=1)
    assert one_factor.mixed_pool_tail_probability(600, 10_000, pds, counts / 10_000, 0.1) == approx(
        (defaults >= 600).mean(), rel=0.06
    )

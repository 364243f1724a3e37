"""Options that change one figure or one decision, each against a calculation by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

import baselcli
from tests.ead.conftest import defaults
from tests.validate.books import workouts
from tests.validate.findings import lights_of


@pytest.fixture
def graded():
    """Two grades whose scores match their default rates, while the PDs that they carry are a tenth as high."""
    return pd.DataFrame(
        {
            "grade": ["A"] * 1500 + ["B"] * 500,
            "predicted_pd": [0.02] * 1500 + [0.2] * 500,
            "capital_pd": [0.002] * 1500 + [0.02] * 500,
            "bad": [1] * 30 + [0] * 1470 + [1] * 100 + [0] * 400,
        }
    )


def test_grade_pd_names_the_pd_that_each_grade_is_tested_against(graded):
    result = baselcli.validate_pd(graded, target="bad", grade_pd="capital_pd")
    expected = [stats.beta.cdf(0.002, 30.5, 1470.5), stats.beta.cdf(0.02, 100.5, 400.5)]
    assert [grade.pd for grade in result.grades] == [0.002, 0.02]
    assert [grade.mean_score for grade in result.grades] == approx([0.02, 0.2])
    assert [grade.jeffreys_p for grade in result.grades] == approx(expected, rel=1e-6, abs=0)
    assert result.mean_grade_pd == approx(0.0065)


def test_grade_pds_that_are_too_low_turn_the_verdict_red(graded):
    assert baselcli.validate_pd(graded, target="bad", grade="grade").verdict == "green"
    assert baselcli.validate_pd(graded, target="bad", grade="grade", grade_pd="capital_pd").verdict == "red"


@pytest.mark.parametrize(("initial_cv", "light"), [(0.1, "amber"), (0.9, "green")])
def test_initial_cv_is_what_the_concentration_is_tested_against(initial_cv, light):
    sizes = np.array([100, 100, 200, 400, 1200])
    frame = pd.DataFrame({"grade": np.repeat(np.arange(5), sizes), "predicted_pd": 0.05})
    frame["bad"] = frame.index % 20 == 0
    cv = sizes.std() / sizes.mean()
    z = np.sqrt(4) * (cv - initial_cv) / np.sqrt(cv**2 * (0.5 + cv**2))
    result = baselcli.validate_pd(frame, target="bad", grade="grade", initial_cv=initial_cv, light="p=0.1,0.01")
    assert result.concentration_cv == approx(cv)
    assert result.tests["concentration"].p_value == approx(stats.norm.sf(z))
    assert result.tests["concentration"].light == light


def year_spread_at_which_red_ends(gaps, p_value):
    """Solve `mean / sqrt(standard error² + spread²) = t` for the spread, where `t` has this upper tail."""
    return np.sqrt((gaps.mean() / stats.t.isf(p_value, len(gaps) - 1)) ** 2 - stats.sem(gaps) ** 2)


@pytest.mark.parametrize(("multiple", "light"), [(0.99, "red"), (1.01, "amber")])
def test_the_year_effect_of_an_lgd_is_in_points_of_lgd(multiple, light):
    frame = workouts(0, shift=0.08).drop(columns="ead")
    spread = year_spread_at_which_red_ends(frame.lgd - frame.predicted_lgd, 0.01)
    result = baselcli.validate_lgd(frame, target="lgd", year_effect=multiple * spread)
    assert lights_of(result, "overall_level") == [light]


@pytest.mark.parametrize(("multiple", "light"), [(0.99, "red"), (1.01, "amber")])
def test_the_year_effect_of_an_ead_is_a_share_of_the_predicted_amount(multiple, light):
    lines = defaults(1, shift=0.2)
    spread = year_spread_at_which_red_ends(lines.ead - lines.true_ead, 0.01 / 3)  # Three tests share the level.
    year_effect = multiple * spread / lines.true_ead.mean()
    result = baselcli.validate_ead(lines, score="true_ead", switch_at=0.95, year_effect=year_effect)
    assert lights_of(result, "overall_level") == [light]


@pytest.mark.parametrize(("multiple", "light"), [(0.99, "red"), (1.01, "amber")])
def test_the_year_effect_of_a_conversion_factor_is_scaled_by_the_ead_over_the_undrawn_amount(multiple, light):
    lines = defaults(1, shift=0.2).query("utilisation < 0.95")
    undrawn = lines.limit - lines.drawn
    spread = year_spread_at_which_red_ends((lines.ead - lines.true_ead) / undrawn, 0.01 / 2)
    year_effect = multiple * spread * undrawn.sum() / lines.true_ead.sum()
    result = baselcli.validate_ead(lines, score="true_ead", switch_at=0.95, year_effect=year_effect)
    assert lights_of(result, "ccf_level") == [light]


@pytest.mark.parametrize("challengers", [["better"], ["better", "same"]])
def test_alpha_is_the_level_that_the_challengers_share(challengers):
    frame = workouts(0, n=300).rename(columns={"predicted_lgd": "better"})
    frame["champion"] = frame["same"] = frame.better + 0.05 * np.random.default_rng(0).normal(size=len(frame))
    test = stats.ttest_rel((frame.lgd - frame.champion) ** 2, (frame.lgd - frame.better) ** 2)
    assert test.statistic > 0

    def winner(alpha):
        return baselcli.validate_compare(frame, target="lgd", score=["champion", *challengers], alpha=alpha).winner

    assert winner(1.01 * len(challengers) * test.pvalue) == "better"
    assert winner(0.99 * len(challengers) * test.pvalue) is None


@pytest.mark.parametrize("empty_share", [0.01, 0.00001])
def test_empty_share_stands_in_for_a_bin_without_rows(empty_share):
    base = pd.DataFrame({"job": ["clerk"] * 60 + ["nurse"] * 40})
    current = pd.DataFrame({"job": ["clerk"] * 70 + ["pilot"] * 30})
    before, after = [0.6, 0.4, empty_share], [0.7, empty_share, 0.3]
    expected = special.rel_entr(before, after).sum() + special.rel_entr(after, before).sum()
    assert baselcli.validate_stability(base, current, empty_share=empty_share).psi["job"] == approx(expected)


def test_unrated_grade_is_an_exit_and_no_grade():
    base = pd.DataFrame({"id": range(6), "grade": ["1", "1", "1", "2", "2", "9"]})
    current = pd.DataFrame({"id": range(6), "grade": ["1", "9", "9", "1", "9", "2"]})
    result = baselcli.validate_migration(base, current, id="id", unrated_grade="9")
    assert result.grades == ["1", "2"]
    assert result.counts == [[1, 0, 0, 2, 0], [1, 0, 0, 1, 0]]
    assert baselcli.validate_migration(base, current, id="id").grades == ["1", "2", "9"]

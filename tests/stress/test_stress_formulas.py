"""The formulas of the stress tests, on plain numbers."""

import numpy as np
import pytest
from pytest import approx

from baselcli.stress.forecast.attribution import shapley_value
from baselcli.stress.links import elasticity, from_link, long_run_multiplier, to_link
from baselcli.stress.loans.capital import capital_path, capital_shortfall, stressed_income


@pytest.mark.parametrize("link", ["identity", "log", "logit", "fractional"])
def test_an_elasticity_is_the_relative_slope_of_the_links_curve(link):
    slope, driver, rate, step = 0.3, 6.0, 4.0, 1e-7
    moved = from_link(to_link(np.array([rate]), link, 100, None) + slope * driver * step, link, 100)
    assert elasticity(slope, driver, rate, link, 100) == approx((moved[0] / rate - 1) / step, rel=1e-5)


def test_the_long_run_multiplier_needs_a_target_that_settles():
    assert long_run_multiplier(np.array([0.5, 0.25])) == 4
    assert np.isnan(long_run_multiplier(np.array([0.5, 0.5])))


def test_a_fall_in_income_makes_a_negative_income_worse():
    assert stressed_income(np.array([10.0, -10.0]), 0.5).tolist() == [5, -15]


def test_the_shortfall_is_that_of_the_worst_period():
    capital = capital_path(100, income=np.array([5.0, 5, 5]), losses=np.array([30.0, 40, 0]))
    assert capital.tolist() == [75, 40, 45]
    assert capital_shortfall(capital, np.array([1000.0, 1000, 1200]), 0.05) == approx(15)
    assert capital_shortfall(capital, np.full(3, 100.0), 0.05) == 0


def test_two_drivers_share_their_interaction_equally():
    def loss(stressed):
        return 2 * ("a" in stressed) + 3 * ("b" in stressed) + 10 * ({"a", "b"} <= stressed)

    assert [shapley_value(driver, ["a", "b", "c"], loss) for driver in "abc"] == approx([7, 8, 0])

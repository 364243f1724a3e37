import numpy as np
import pytest
from pytest import approx

from baselcli.prep.workout.formulas import (
    MonthlyRecovery,
    discount_factor,
    future_recovery_rate,
    present_values,
    realised_lgd,
)


def test_flows_are_discounted_by_the_year_and_summed_by_workout():
    factors = discount_factor(np.array([0.1, 0.1, 0.25]), np.array([365.0, 730.0, 365.0]))
    values = present_values(np.array([110.0, 121.0, 50.0]), factors, np.array([0, 0, 2]), workout_count=3)
    assert values == approx([200, 0, 40])


def test_the_realised_lgd_is_the_loss_over_the_exposure_and_is_not_bounded():
    assert realised_lgd(np.full(3, 100.0), np.array([60.0, 120.0, -10.0])) == approx([0.4, -0.2, 1.1])


def test_drawings_in_the_exposure_divide_the_same_loss_by_more():
    assert realised_lgd(np.array([100.0]), np.array([60.0]), added_exposure=np.array([25.0])) == approx([40 / 125])


@pytest.mark.parametrize(
    ("age", "share_of_month_left", "expected"),
    [(0, 1, 0.2 + 0.5 * 0.4), (1, 1, 0.4), (1, 0.25, 0.1), (2, 1, 0)],
)
def test_an_open_workout_recovers_what_others_did_from_its_age(age, share_of_month_left, expected):
    months = [MonthlyRecovery(net_recovery=0.2, still_owed=0.5, days=0), MonthlyRecovery(0.44, 0, days=365)]
    assert future_recovery_rate(months, np.array([age]), np.array([0.1]), share_of_month_left) == approx([expected])

import doctest

import pytest

from baselcli import InputError
from baselcli.formulas import staging
from baselcli.formulas.staging import has_sicr, ifrs9_stage


def test_the_examples_in_the_docstrings_are_true():
    assert doctest.testmod(staging).failed == 0


def test_single_values_give_python_values():
    assert type(ifrs9_stage(45)) is int
    assert has_sicr(0.01, 0.01) is False


def test_a_pd_that_has_exactly_reached_the_limit_is_no_sicr():
    assert has_sicr([0.1 + 0.2, 0.3001], 0.15).tolist() == [False, True]
    assert has_sicr([0.3, 0.3001], 0.1, ratio_limit=3).tolist() == [False, True]


def test_a_missing_origination_pd_is_no_sicr():
    assert has_sicr(0.5, None) is False


def test_the_backstops_may_be_moved():
    assert ifrs9_stage([10, 11, 179, 180], backstop_days=10, default_days=180).tolist() == [1, 2, 2, 3]


@pytest.mark.parametrize(
    ("days", "triggers", "expected"),
    [
        (None, {"defaulted": True, "poci": True}, (3, "defaulted")),
        (90, {"poci": True}, (3, "default_days")),
        (31, {"poci": 1}, (2, "poci")),
        (31, {"sicr": True, "low_risk": True}, (2, "backstop")),
        (0, {"sicr": True, "watchlist": True}, (2, "sicr")),
        (0, {"sicr": True, "low_risk": True, "watchlist": True}, (2, "watchlist")),
        (0, {"simplified": True}, (2, "simplified")),
        (0, {"sicr": True, "low_risk": True}, (1, "low_risk")),
        (30, {"low_risk": True, "defaulted": None}, (1, "no_sicr")),
    ],
)
def test_the_gravest_reason_sets_the_stage(days, triggers, expected):
    assert ifrs9_stage(days, **triggers, with_reason=True) == expected


def test_one_value_serves_all_loans():
    stages, reasons = ifrs9_stage(0, sicr=[0, 1], with_reason=True)
    assert (stages.tolist(), reasons.tolist()) == ([1, 2], ["no_sicr", "sicr"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: has_sicr(5, 0.02), "pd holds 5"),
        (lambda: has_sicr(0.05, 2), "origination_pd holds 2"),
        (lambda: has_sicr(0.05, 0.02, ratio_limit=0.5), "ratio_limit holds 0.5"),
        (lambda: ifrs9_stage([0, None]), "days_past_due is missing"),
        (lambda: ifrs9_stage(0, sicr=2.5), "sicr must be True or False"),
    ],
)
def test_impossible_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()

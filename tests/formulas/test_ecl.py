import doctest

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli.formulas import ecl
from baselcli.formulas.ecl import discount_factors, expected_credit_loss, marginal_pds
from baselcli.formulas.repayment import scheduled_balances


def test_the_examples_in_the_docstrings_are_true():
    assert doctest.testmod(ecl).failed == 0


def test_marginal_pds_count_survival_once():
    assert marginal_pds([0.05] * 10).sum() == approx(1 - 0.95**10)
    assert marginal_pds(0.05) == 0.05


def test_a_loan_that_has_prepaid_cannot_default():
    assert marginal_pds([0.1, 0.2, 0.1], 0.3).tolist() == approx([0.1, 0.6 * 0.2, 0.6 * 0.5 * 0.1])


def test_discount_factors_are_powers_of_the_monthly_rate():
    months = np.arange(1, 25)
    assert discount_factors([0.06, 0.12], 24) == approx(np.array([1.005**-months, 1.01**-months]))
    assert discount_factors(0.12, 24, timing="mid") == approx(1.01 ** -(months - 0.5))
    assert discount_factors(0.12, 24, rate_basis="effective") == approx(1.12 ** -(months / 12))
    assert discount_factors(0.12, 2, timing="none").tolist() == [1, 1]


def test_illustrative_example_9_of_ifrs_9():
    assert expected_credit_loss([[0.005], [0.003]], 0.75, [[200_000], [300_000]]).tolist() == approx([750, 675])


@pytest.mark.parametrize("horizon", [None, 1, 12, 99])
def test_the_loss_is_the_sum_of_products_up_to_the_horizon(horizon):
    rng = np.random.default_rng(0)
    pds, lgd, ead, discount = rng.random((3, 5, 30)) / 30, rng.random((5, 30)), rng.random((5, 1)), rng.random(30)
    untouched = pds.copy()
    expected = (pds * lgd * ead * discount)[..., :horizon].sum(axis=-1)
    assert expected_credit_loss(pds, lgd, ead, discount, horizon=horizon) == approx(expected)
    assert (pds == untouched).all()


def test_the_functions_give_the_losses_of_the_command():
    book = pd.DataFrame(
        {"balance": [1e4, 5e3, 2e3], "rate": [0.06, 0.1, 0], "months": [24, 7, 40], "lgd": [0.4, 0.5, 0.6], "dpd": 0}
    ).assign(repayment=["annuity", "linear", "bullet"])
    by_command = baselcli.ecl(book, curves=pd.DataFrame({"month": [1], "conditional_pd": 0.002})).frame
    ead = scheduled_balances(book.balance, book.rate, book.months, book.repayment)
    terms = marginal_pds([0.002] * 40), book[["lgd"]], ead, discount_factors(book.rate, 40)
    assert expected_credit_loss(*terms).tolist() == approx(by_command.ecl_lifetime.tolist())
    assert expected_credit_loss(*terms, horizon=12).tolist() == approx(by_command.ecl_12m.tolist())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: marginal_pds([0.1, 5]), "conditional_pd holds 5"),
        (lambda: marginal_pds([0.6], 0.6), "add up to more than 1"),
        (lambda: discount_factors(6, 12), "eir holds 6"),
        (lambda: discount_factors(0.06, 12, timing="start"), 'timing cannot be "start"'),
        (lambda: expected_credit_loss(0.1, 45, 100), "lgd holds 45"),
        (lambda: expected_credit_loss(0.1, 0.4, -100), "ead holds -100"),
        (lambda: expected_credit_loss([0.6, 0.6], 0.4, 100), "use marginal_pds"),
        (lambda: expected_credit_loss([0.1, 0.1], 0.4, [3, 2, 1]), "must agree"),
        (lambda: expected_credit_loss(0.1, 0.4, 100, horizon=0), "horizon is 0"),
    ],
)
def test_impossible_input_is_refused(call, message):
    with pytest.raises(baselcli.InputError, match=message):
        call()

import doctest

import pytest
from pytest import approx

from baselcli import InputError
from baselcli.formulas import repayment
from baselcli.formulas.repayment import monthly_prepayment_rate, monthly_rate, scheduled_balances


def test_the_examples_in_the_docstrings_are_true():
    assert doctest.testmod(repayment).failed == 0


@pytest.mark.parametrize("kind", ["annuity", "linear", "bullet", "revolving"])
@pytest.mark.parametrize("rate", [0, 1e-12, -0.005, 0.07])
@pytest.mark.parametrize("months", [1, 7, 360])
def test_balances_equal_a_ledger_kept_month_by_month(kind, rate, months):
    monthly = rate / 12
    annuity = 1000 / sum((1 + monthly) ** -month for month in range(1, months + 1))
    opening = [1000.0]
    for _ in range(months - 1):
        principal = {"annuity": annuity - monthly * opening[-1], "linear": 1000 / months}.get(kind, 0)
        opening.append(opening[-1] - principal)
    expected = {
        "opening": opening,
        "with-interest": [balance * (1 + monthly) for balance in opening],
        "closing": [*opening[1:], 0],
    }
    for exposure, balances in expected.items():
        assert scheduled_balances(1000, rate, months, kind, exposure=exposure).tolist() == approx(balances, abs=1e-6)


def test_monthly_rates_compound_to_the_yearly_ones():
    assert (1 + monthly_rate(0.1, "effective")) ** 12 == approx(1.1)
    assert (1 - monthly_prepayment_rate(0.2)) ** 12 == approx(0.8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"balance": -1}, "balance holds -1"),
        ({"rate": 6}, "rate holds 6"),
        ({"months": 0}, "months must be a number above 0"),
        ({"months": None}, "months must be a number above 0"),
        ({"repayment": "balloon"}, 'repayment cannot be "balloon"'),
        ({"exposure": "average"}, 'exposure cannot be "average"'),
    ],
)
def test_impossible_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        scheduled_balances(**{"balance": 1000, "rate": 0.05, "months": 12} | arguments)

import doctest
import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli.formulas import irb


def test_the_examples_in_the_docstrings_are_true():
    assert doctest.testmod(irb).failed == 0


def test_the_illustrative_risk_weights_of_basel_ii(reference):
    table = pd.read_csv(reference("expected/irb_illustrative.csv"))
    weights = irb.risk_weight(
        table.pd, table.lgd, table.asset_class, table.maturity, turnover=table.turnover, floors=False
    )
    assert (100 * weights).tolist() == approx(table.risk_weight_pct.tolist(), abs=0.01)


@pytest.mark.parametrize("maturity", [None, 1, 4])
def test_the_capital_requirement_is_the_formula_of_the_text(maturity):
    normal = NormalDist()
    stressed_pd = normal.cdf((normal.inv_cdf(0.02) + math.sqrt(0.2) * normal.inv_cdf(0.999)) / math.sqrt(0.8))
    b = (0.11852 - 0.05478 * math.log(0.02)) ** 2
    adjustment = 1 if maturity is None else (1 + (maturity - 2.5) * b) / (1 - 1.5 * b)
    assert irb.capital_requirement(0.02, 0.4, 0.2, maturity) == approx(0.4 * (stressed_pd - 0.02) * adjustment)


def test_the_correlation_runs_between_the_two_values_of_its_class():
    classes = ["corporate", "Residential mortgage", "qrre", "other_retail"]
    assert irb.asset_correlation(0, classes).tolist() == approx([0.24, 0.15, 0.04, 0.16])
    assert irb.asset_correlation(1, classes).tolist() == approx([0.12, 0.15, 0.04, 0.03])


def test_turnover_lowers_the_correlation_of_corporates_only():
    assert irb.asset_correlation(0, turnover=[1, 5, 27.5, 50, None]).tolist() == approx([0.2, 0.2, 0.22, 0.24, 0.24])
    assert irb.asset_correlation(0, "bank", turnover=5) == 0.24


@pytest.mark.parametrize(
    "function", [irb.asset_correlation, irb.maturity_adjustment, lambda pd_: irb.risk_weight(pd_, 0.45)]
)
def test_a_number_gives_a_float_and_a_list_gives_an_array(function):
    assert type(function(0.01)) is float
    assert function([0.01, 0.02]).tolist() == [function(0.01), function(0.02)]


def test_a_missing_pd_gives_a_missing_risk_weight():
    assert np.isnan(irb.risk_weight([0.01, None], 0.45)).tolist() == [False, True]


@pytest.mark.parametrize("regime", ["basel2", "basel3"])
@pytest.mark.parametrize("foundation", [False, True])
def test_the_function_gives_the_risk_weights_of_the_command(regime, foundation):
    rng, size = np.random.default_rng(0), 500
    loans = pd.DataFrame(
        {
            "pd": rng.choice([0, 1e-4, 7e-4, 0.02, 0.4, 1], size),
            "lgd": rng.random(size) ** 2,
            "asset_class": rng.choice(irb.ASSET_CLASS_NAMES, size),
            "maturity": rng.choice([np.nan, 0.5, 3, 8], size),
            "turnover": rng.choice([np.nan, 2, 20, 80], size),
            "financial": rng.integers(0, 2, size),
            "transactor": rng.integers(0, 2, size),
            "collateral": rng.choice([*irb.COLLATERAL_NAMES, None], size),
            "secured_share": rng.random(size),
            "elbe": rng.choice([np.nan, 0.1], size),
        }
    )
    rules = {"regime": regime, "foundation": foundation}
    by_command = baselcli.capital(loans.assign(ead=1), **{name: name for name in loans}, **rules).frame
    assert irb.risk_weight(**loans, **rules).tolist() == approx(by_command.risk_weight.tolist(), rel=1e-12)


def test_the_ead_floor_depends_on_the_class_and_the_regime():
    assert irb.ead_floor(600, 400, ["corporate", "qrre", "sovereign"]).tolist() == approx([680, 620, 600])
    assert irb.ead_floor(600, 400, standardised_ccf=1) == 800
    assert irb.ead_floor(600, 400, regime="basel2") == 600


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pd": 5}, "pd holds 5, which is outside 0 to 1"),
        ({"pd": [0.1, -0.1]}, "pd holds -0.1"),
        ({"pd": "high"}, "pd must be a number"),
        ({"lgd": 45}, "lgd holds 45"),
        ({"asset_class": "corprate"}, 'Did you mean "corporate"'),
        ({"asset_class": 9}, "asset_class must be one of"),
        ({"regime": "basel4"}, 'regime cannot be "basel4"'),
        ({"maturity": -1}, "maturity holds -1"),
        ({"collateral": "gold"}, 'collateral cannot be "gold"'),
        ({"financial": "no"}, "financial must be True or False"),
        ({"scaling": 0}, "must be above 0"),
    ],
)
def test_impossible_input_is_refused(arguments, message):
    with pytest.raises(baselcli.InputError, match=message):
        irb.risk_weight(**{"pd": 0.01, "lgd": 0.45} | arguments)

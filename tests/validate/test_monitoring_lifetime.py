"""`validate lifetime` over several years, and on rows that its model cannot be tested on."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, ndtr, ndtri

import baselcli
from tests.notices import warning_codes

MODEL = "{format: 1, kind: lifetime, method: logit, age: age, frequency: year, intercept: -4, terms: []}"


@pytest.fixture
def model(write):
    return write("m.yaml", MODEL)


def loan_years(seed, years=10, factor=1.0, rho=0.05):
    """Each year has 5,000 loans of its own, whose long-run PD is `factor` times the model's."""
    rng, year = np.random.default_rng(seed), np.repeat(np.arange(years), 5000)
    pds = ndtr((ndtri(factor * expit(-4)) + np.sqrt(rho) * rng.normal(size=years)) / np.sqrt(1 - rho))
    periods = np.array([f"{2010 + number}-12" for number in range(years)])[year]
    return pd.DataFrame({"age": 1, "period": periods, "event": (rng.random(len(year)) < pds[year]).astype(int)})


def verdicts(model, **book):
    return [baselcli.validate_lifetime(loan_years(seed, **book), model=model).verdict for seed in range(20)]


def test_a_right_model_is_mostly_green_over_ten_years_of_correlated_defaults(model):
    assert verdicts(model).count("green") >= 16


def test_half_the_true_pd_is_mostly_red_over_ten_years(model):
    assert verdicts(model, factor=2).count("red") >= 17


def test_half_the_true_pd_is_amber_in_one_year(model):
    assert baselcli.validate_lifetime(loan_years(0, years=1, factor=2, rho=0), model=model).verdict == "amber"


def test_a_pd_that_is_too_low_in_every_year_is_one_sentence(model):
    assert len(baselcli.validate_lifetime(loan_years(0, factor=2, rho=0), model=model).reasons) == 1


def test_a_value_in_another_unit_draws_the_range_warning(write):
    terms = "[{column: ltv, coefficient: 0.01}], ranges: {ltv: [0.4, 1]}"
    model = write("ltv.yaml", MODEL.replace("[]", terms))
    result = baselcli.validate_lifetime(loan_years(0, years=2).assign(ltv=80), model=model)
    assert "outside_development_range" in warning_codes(result)

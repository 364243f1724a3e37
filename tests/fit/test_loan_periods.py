"""The length of a period, and the checks that every reader of loan-period rows gets."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

import baselcli
from tests.notices import codes, warning_codes

FIT = {"id": "loan", "age": "age", "features": "none", "age_form": "none"}
READERS = ["validate lifetime rows.csv --model m.yaml", "report m.yaml rows.csv -o r.html"]


def rows_dated(period_of):
    """Return 100 loans of 4 periods, of which 20 default in the last. The hazard is 20 in 400."""
    loan, age = np.repeat(np.arange(100), 4), np.tile([1, 2, 3, 4], 100)
    rows = pd.DataFrame({"loan": loan, "age": age, "event": ((age == 4) & (loan < 20)).astype(int)})
    return rows.assign(period=list(map(period_of, loan, age)))


def month_label(months):
    return f"{2020 + months // 12}-{months % 12 + 1:02}"


QUARTERS = rows_dated(lambda loan, age: f"2020Q{age}")
MONTHS = rows_dated(lambda loan, age: month_label(age))


@pytest.mark.parametrize(
    ("period_of", "frequency"),
    [
        (lambda loan, age: f"2020Q{age}", "quarter"),
        (lambda loan, age: f"2020-{3 * age:02}-30", "quarter"),
        (lambda loan, age: 202000 + 3 * age, "quarter"),
        (lambda loan, age: 2019 + age, "year"),
        (lambda loan, age: month_label(loan % 12 + 12 * age), "year"),
        (lambda loan, age: month_label(age), "month"),
        (lambda loan, age: f"2020Q{1 + age // 3}", "month"),
        (lambda loan, age: 30 + age, "month"),
    ],
)
def test_the_dates_of_each_loan_give_the_length_of_a_period(period_of, frequency):
    result = baselcli.lifetime_fit(rows_dated(period_of), **FIT)
    assert (result.model.frequency, expit(result.model.intercept)) == (frequency, approx(0.05))
    assert ("frequency_from_dates" in codes(result)) == (frequency != "month")


def test_a_quarterly_hazard_gives_a_years_pd_in_four_steps():
    model = baselcli.lifetime_fit(QUARTERS, **FIT).model
    book = pd.DataFrame({"age": [0], "balance": 1000, "rate": 0, "months": 12, "repayment": "bullet", "lgd": 1})
    assert baselcli.ecl(book.assign(dpd=0), model=model).allowance == approx(1000 * (1 - 0.95**4))


def test_a_stated_frequency_must_agree_with_the_dates():
    assert baselcli.lifetime_fit(QUARTERS, **FIT, frequency="quarter").model.frequency == "quarter"
    with pytest.raises(baselcli.InputError, match="is a quarter, but --frequency is month"):
        baselcli.lifetime_fit(QUARTERS, **FIT, frequency="month")


def test_half_years_are_refused():
    with pytest.raises(baselcli.InputError, match="is 6 months"):
        baselcli.lifetime_fit(rows_dated(lambda loan, age: month_label(6 * age)), **FIT)


def test_quarterly_rows_with_ages_in_months_draw_a_warning():
    assert "ages_skip_periods" in warning_codes(baselcli.lifetime_fit(QUARTERS.assign(age=3 * QUARTERS.age), **FIT))


@pytest.mark.parametrize("command", [*READERS, "validate replicate m.yaml rows.csv"])
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (QUARTERS, "is a quarter, but the model gives the hazard of a month"),
        (QUARTERS.drop(columns="loan"), "is a quarter, but the model gives the hazard of a month"),
        (pd.concat([MONTHS, MONTHS[:1]]), "same loan and age"),
    ],
    ids=["quarters", "quarters without loans", "repeated row"],
)
def test_every_reader_refuses_other_periods_and_repeated_rows(cli, write, command, rows, message):
    cli("lifetime fit --id loan --age age --features none --age-form none -o m.yaml", write("months.csv", MONTHS))
    write("rows.csv", rows)
    assert message in cli(command, status=2).err

"""Numbers that only count or date the loans never become drivers."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import baselcli
from tests.notices import text_of, warning_codes

ROWS = 1500
DAYS = pd.date_range("1993-01-01", periods=ROWS // 5, freq="11D").repeat(5)


@pytest.fixture
def book():
    """Later loans default more, so anything that rises with the vintage would be selected."""
    rng = np.random.default_rng(0)
    risk = np.linspace(-1, 1, ROWS)
    lgd = expit(risk + rng.normal(size=ROWS))
    return pd.DataFrame({"x": rng.normal(size=ROWS), "bad": rng.random(ROWS) < expit(risk - 1), "loss": lgd})


def dropped(book, **options):
    return baselcli.fit_pd(book.drop(columns="loss"), target="bad", **options).dropped


@pytest.mark.parametrize("name", ["obligor", "Borrower", "customer", "CIF", "borrower_no", "Counterparty Ref"])
def test_a_borrowers_number_is_no_driver(book, name):
    assert dropped(book.assign(**{name: 37 * np.arange(ROWS)}))[name].startswith("an identifier")


def test_a_borrowers_number_is_no_driver_of_lgd(book):
    result = baselcli.fit_lgd(book.assign(obligor=37 * np.arange(ROWS)), target="loss", exclude="bad")
    assert result.dropped["obligor"].startswith("an identifier")


@pytest.mark.parametrize(("distinct", "is_identifier"), [(3, False), (20, False), (21, True)])
@pytest.mark.parametrize("prefix", ["", "type"])
def test_a_few_categories_are_no_identifier(book, write, distinct, is_identifier, prefix):
    borrower = [f"{prefix}{row * distinct // ROWS}" for row in range(ROWS)]
    result = baselcli.fit_pd(write("book.csv", book.assign(borrower=borrower)), target="bad", exclude="loss")
    assert ("borrower" in result.dropped) == is_identifier
    assert ("repeated_accounts" in warning_codes(result)) == is_identifier


def test_fractions_are_no_identifier(book):
    assert "customer" not in dropped(book.assign(customer=np.linspace(0, 9, ROWS)))


def test_a_borrower_with_several_rows_is_offered_as_the_cluster(book):
    result = baselcli.fit_pd(book.assign(cif=np.arange(ROWS) // 2), target="bad", features="x")
    assert "--cluster cif" in text_of(result, "repeated_accounts")


@pytest.mark.parametrize("layout", ["%y%m%d", "%d%m%y", "%m%d%y", "%d%m%Y"])
@pytest.mark.parametrize("is_stated", [False, True])
@pytest.mark.parametrize("stored_as", [int, str])
def test_a_date_in_digits_is_no_driver(book, write, layout, is_stated, stored_as):
    data = write("book.csv", book.assign(opened=DAYS.strftime(layout).astype(stored_as)))
    options = {"date_format": layout} if is_stated else {}
    assert baselcli.fit_pd(data, target="bad", exclude="loss", **options).dropped["opened"] == "a date"


def test_a_date_in_digits_is_no_driver_of_lgd(book):
    book["opened"] = DAYS.strftime("%y%m%d").astype(int)
    assert baselcli.fit_lgd(book, target="loss", exclude="bad").dropped["opened"] == "a date"


def test_a_short_layout_counts_only_if_it_is_stated(book):
    book["opened"] = DAYS.strftime("%y%m").astype(int)
    assert dropped(book).get("opened") != "a date"
    assert dropped(book, date_format="%y%m")["opened"] == "a date"


def test_a_count_of_days_is_a_date_only_if_its_name_says_so(book):
    days = 34_000 + np.arange(ROWS) // 2
    found = dropped(book.assign(open_date=days, income=days), date_format="excel")
    assert (found["open_date"], found.get("income")) == ("a date", None)


@pytest.mark.parametrize(("distinct", "is_date"), [(5, False), (6, True)])
def test_a_few_numbers_may_read_as_dates_by_chance(book, distinct, is_date):
    assert ("code" in dropped(book.assign(code=930701 + np.arange(ROWS) * distinct // ROWS))) == is_date


def test_amounts_of_six_digits_are_no_dates(book):
    assert "amount" not in dropped(book.assign(amount=100_101 + 500 * np.arange(ROWS)), date_format="%y%m%d")

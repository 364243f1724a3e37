import numpy as np
import pytest

from baselcli.book import ArrearsCounts, arrears_in_days, arrears_warnings, limit_in_days
from baselcli.tables import add_up


def counts_of(written, unit=None, ignored=None):
    return ArrearsCounts.of(arrears_in_days(np.array(written, float), unit), unit, ignored)


def codes_of(written, unit=None, **options):
    return [notice.code for notice in arrears_warnings(counts_of(written, unit), "dpd", unit, **options)]


@pytest.mark.parametrize(
    ("limit", "unit", "days"),
    [(3, "months", 90), (29, "months", 870), (30, "months", 30), (90, "months", 90), (3, "days", 3), (3, None, 3)],
)
def test_a_limit_below_30_is_in_the_unit_of_the_column(limit, unit, days):
    assert limit_in_days(limit, unit) == days


@pytest.mark.parametrize("written", [[0, 2, 4], [0, 1], [3, 29], [1, 2, 95]])
def test_days_that_look_like_months_draw_a_warning(written):
    assert codes_of(written) == ["arrears_look_like_months"]


@pytest.mark.parametrize("written", [[0, 0], [4, 29], [3, 30], [0, 2, 15, 45], [0, np.nan, 95]])
def test_plausible_days_draw_no_warning(written):
    assert codes_of(written) == []


def test_a_stated_unit_of_days_is_believed():
    assert codes_of([0, 2, 4], "days") == []


def test_small_arrears_look_like_months_in_a_history_that_never_reaches_its_limit():
    assert codes_of([0, 2, 15, 45], unreached_limit=90) == ["arrears_look_like_months"]


@pytest.mark.parametrize("written", [[0, 30], [0, 5, 15, 45], [2, 45, 120]])
def test_months_that_look_like_days_draw_a_warning(written):
    assert codes_of(written, "months") == ["arrears_look_like_days"]


@pytest.mark.parametrize("written", [[0, 29], [3, 30], [1, 1, 2, 6, 48], [-2, -1, 0, 2]])
def test_plausible_months_draw_no_warning(written):
    assert codes_of(written, "months") == []


@pytest.mark.parametrize(
    ("written", "unit"), [([0, -45, -120], None), ([0, -1], "months"), ([-32, 45], "days"), ([-3, 1], "months")]
)
def test_negative_arrears_draw_a_warning(written, unit):
    assert codes_of(written, unit) == ["negative_arrears"]


def test_a_countdown_to_the_next_payment_draws_no_warning():
    assert codes_of([-31, -5, 45]) == []


def test_loans_in_default_for_another_cause_say_nothing_about_the_unit():
    assert counts_of([1, 48, 60], "months", np.array([False, True, True])) == counts_of([1], "months")


def test_counts_add_up_over_chunks():
    assert add_up(counts_of([0, 2, -40]), counts_of([45, 10, -1])) == counts_of([0, 2, -40, 45, 10, -1])

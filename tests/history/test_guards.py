"""Each guard on a history, in every command that reads one."""

from functools import partial

import pandas as pd
import pytest

import baselcli
from baselcli.history import repeats
from tests.notices import codes, text_of, warning_codes
from tests.prep.histories import HISTORY, tape

COMMANDS = {
    "cohort": partial(baselcli.prep_cohort, as_of="2018-01", window=3),
    "defaults": partial(baselcli.prep_defaults, horizon=1),
    "ccf": partial(baselcli.prep_ccf, horizon=1),
    "panel": partial(baselcli.prep_panel, frequency="month"),
    "lifetime": baselcli.prep_lifetime,
    "book": partial(baselcli.prep_lifetime, book="2018-04"),
}
ARREARS = {"bad": "0 30 60 90", "good": "0 0 0 0"}


def history(arrears=ARREARS, **columns):
    frame = tape(arrears, **columns)
    return frame.assign(limit=2000, age=pd.to_datetime(frame.month).dt.month)


@pytest.fixture(params=COMMANDS)
def run(request):
    return lambda frame, **options: COMMANDS[request.param](frame, **(HISTORY | options))


def test_a_clean_history_draws_no_warning(run):
    agreeing = {
        "obligor": {"bad": "x", "good": "y"},
        "status": {"bad": "ok ok ok default", "good": "ok"},
        "in_default": {"bad": "0 0 0 1", "good": "0"},
        "stage": {"bad": "1 2 2 3", "good": "1"},
        "currency": {"bad": "EUR", "good": "EUR"},
    }
    assert warning_codes(run(history(**agreeing), allow_gaps=True)) == []


@pytest.mark.parametrize(
    ("arrears", "code"), [("0 1 2 4", "arrears_look_like_months"), ("0 -45 -90 -120", "negative_arrears")]
)
def test_arrears_in_another_unit_or_sign_draw_a_warning(run, arrears, code):
    assert code in warning_codes(run(history(ARREARS | {"bad": arrears})))


@pytest.mark.parametrize(
    ("column", "cells"), [("Loan Status", "ok ok Charged-Off Charged-Off"), ("npl", "N N Y Y"), ("stage", "1 1 3 3")]
)
def test_a_column_that_shows_more_defaults_draws_a_warning(run, column, cells):
    result = run(history(**{column: {"good": cells}}))
    assert warning_codes(result) == ["unused_column"]
    assert "2 rows" in text_of(result, "unused_column")


def test_a_flag_that_is_set_during_probation_agrees_with_the_definition():
    frame = history({"a": "0 90 0 0"}, defaulted={"a": "0 1 1 0"})
    assert "unused_column" not in codes(baselcli.prep_defaults(frame, **HISTORY, probation=1))


def test_arrears_beside_a_status_are_not_passed_over_in_silence(run):
    frame = history(status={"bad": "ok ok ok default", "good": "ok"})
    assert "--dpd dpd" in text_of(run(frame, dpd=None, status="status"), "unused_column")


def test_a_borrower_with_several_accounts_draws_a_warning(run):
    assert "--obligor cif" in text_of(run(history(cif={"bad": "x", "good": "x"})), "unused_column")


@pytest.mark.parametrize("obligor", ["cif", "account"])
def test_naming_the_level_of_default_ends_that_warning(obligor):
    frame = history(cif={"bad": "x", "good": "x"})
    assert warning_codes(baselcli.prep_defaults(frame, **HISTORY, obligor=obligor)) == []


@pytest.mark.parametrize("command", ["defaults", "ccf", "panel"])
def test_balances_in_several_currencies_draw_a_warning(command):
    frame = history(ccy={"bad": "EUR", "good": "JPY"})
    assert warning_codes(COMMANDS[command](frame, **HISTORY)) == ["several_currencies"]


def test_a_panel_by_currency_adds_no_two_currencies():
    frame = history(ccy={"bad": "EUR", "good": "JPY"})
    assert warning_codes(COMMANDS["panel"](frame, **HISTORY, section="ccy")) == []


def test_a_code_for_default_that_no_row_holds_is_named(run):
    frame = history(status={"bad": "ok ok ok CO", "good": "ok"})
    assert "C0" in text_of(run(frame, status="status", default_status="C0"), "unused_option")


def test_a_drawn_amount_beside_the_balance_is_not_passed_over_in_silence():
    assert warning_codes(COMMANDS["ccf"](history().assign(drawn_amount=5), **HISTORY)) == ["unused_column"]


@pytest.mark.parametrize(("options", "expected"), [({}, ["unused_column"]), ({"group": "customer_id"}, [])])
def test_a_split_warns_of_borrowers_on_both_sides(options, expected):
    frame = pd.DataFrame({"loan_id": range(20), "customer_id": [*range(10)] * 2})
    assert warning_codes(baselcli.prep_split(frame, **options)) == expected


def test_a_split_of_distinct_loans_draws_no_warning():
    assert warning_codes(baselcli.prep_split(pd.DataFrame({"loan_id": range(20), "customer_id": range(20)}))) == []


def test_repeats_are_found_in_a_part_of_a_large_table(monkeypatch):
    monkeypatch.setattr(repeats, "_MAX_ROWS_COMPARED", 100)
    assert warning_codes(baselcli.prep_split(pd.DataFrame({"loan_id": [*range(500)] * 2}))) == ["unused_column"]

import pandas as pd
import pytest

import baselcli
from tests.notices import text_of, warning_codes
from tests.prep.histories import HISTORY, SERIES_KEYS, random_history, series_with_misleading_columns, tape


def rows_of(history, **options):
    return baselcli.prep_lifetime(history, **HISTORY, allow_gaps=True, **options)


def by_account(frame, column):
    return frame.groupby("account")[column].apply(list).to_dict()


def test_a_row_is_the_month_after_a_performing_snapshot():
    history = tape(
        {"open": "0 0 0 0 0", "bad": "0 60 90 0 90", "paid": "_ 0 0", "sold": "0 30", "old": "90 0 0 0 0"},
        age={"open": "0 1 2 3 4", "bad": "10 11 12 13 14", "paid": "_ 0 1", "sold": "5 6", "old": "1 2 3 4 5"},
    )
    result = rows_of(history)
    assert by_account(result.frame, "event") == {"open": [0, 0, 0, 0], "bad": [0, 1], "paid": [0, 2], "sold": [0]}
    assert by_account(result.frame, "age") == {"open": [1, 2, 3, 4], "bad": [11, 12], "paid": [1, 2], "sold": [6]}
    bad = result.frame[result.frame.account == "bad"]
    assert (bad.dpd.astype(int).tolist(), bad.period.tolist()) == ([0, 60], ["2018-02", "2018-03"])
    assert (set(bad.vintage), result.late_entries, result.never_at_risk, result.later_defaults) == ({2017}, 2, 1, 1)
    again = rows_of(history, repeat_defaults=True, probation=0, spells=True).frame
    assert again[again.account == "bad"][["entry", "exit", "event"]].values.tolist() == [[10, 12, 1], [13, 14, 1]]


@pytest.mark.parametrize("seed", range(3))
def test_rows_and_spells_equal_a_walk_through_each_account(seed):
    history, expected = random_history(seed), {}
    for account, rows in history.sort_values("m").groupby("account"):
        first, last = rows.iloc[0], rows.iloc[-1]
        if rows.bad.any():
            end, event = rows.m[rows.bad].min(), 1
        else:
            end, event = (last.m + 1, 2) if last.m < 29 and last.dpd < 30 else (last.m, 0)
        if end > first.m:
            expected[account] = [first.m + 7, end + 7, event]
    options = {"status": "status", "memory": "64KB"}
    history = history.assign(age=history.m + 7)
    spells = rows_of(history, spells=True, **options).frame.set_index("account")
    assert {account: row.tolist() for account, row in spells[["entry", "exit", "event"]].iterrows()} == expected
    months = rows_of(history, **options).frame.sort_values("age")
    assert by_account(months, "age") == {key: list(range(a + 1, b + 1)) for key, (a, b, _) in expected.items()}
    assert by_account(months, "event") == {key: [0] * (b - a - 1) + [e] for key, (a, b, e) in expected.items()}


def test_maturity_is_no_prepayment_and_a_zero_balance_can_be_one():
    history = tape(
        {"due": "0 0", "early": "0 0", "zero": "0 0 0 0"},
        left={"due": "2 1", "early": "3 2", "zero": "9"},
        balance={"zero": "5 5 0 0"},
    )
    result = rows_of(history, months_left="left", zero_is_repaid=True)
    assert by_account(result.frame, "event") == {"due": [0, 0], "early": [0, 2], "zero": [0, 2]}
    assert result.matured == 1
    assert "at_risk_without_balance" in warning_codes(rows_of(history))


def test_age_comes_from_a_date_and_a_borrowers_age_is_refused():
    history = tape({"a": "0 0 0"}, since={"a": "2016-11-15"}, age={"a": "45"})
    with pytest.raises(baselcli.InputError, match="does not rise by 1 a month"):
        rows_of(history)
    assert rows_of(history, opened="since", rename="age=years").frame.age.tolist() == [15, 16]
    assert "age_from_first_row" in warning_codes(rows_of(history.drop(columns="age")))
    with pytest.raises(baselcli.InputError, match="after the first row"):
        rows_of(tape({"a": "0 0"}, since={"a": "2018-02-01"}), opened="since")


def test_series_are_those_of_the_month_at_risk():
    history = tape({"a": "0 _ 0", "b": "0 0 0"}, zone={"a": "north", "b": "south"})
    months = ["2018-01", "2018-02", "2018-03"]
    series = pd.DataFrame({"zone": ["north"] * 3 + ["south"] * 3, "month": months * 2, "jobless": range(6)})
    frame = rows_of(history, series=[series], section="zone").frame
    assert by_account(frame, "jobless") == {"a": [1, 2], "b": [4, 5]}


def test_the_book_of_a_month_follows_the_definition_of_default():
    history = tape(
        {"cured": "90 0 0", "unknown": "0 60 XX", "gone": "0 0"},
        age={"cured": "3 4 5"} | {"unknown": "0 1 2", "gone": "0 1"},
    )
    frame = rows_of(history, book="2018-03", probation=3, na="dpd=XX").frame
    assert frame[["account", "age", "dpd", "defaulted"]].values.tolist() == [["cured", 5, 0, 1], ["unknown", 2, 60, 0]]


@pytest.mark.parametrize(("options", "section", "period"), SERIES_KEYS)
def test_series_are_joined_on_the_columns_that_the_options_name(options, section, period):
    history = tape({"a": "0 0 0 0", "b": "0 0 0 0"}, zone={"a": "north", "b": "south"})
    series = series_with_misleading_columns()
    expected = {(row[section], f"{row[period]:%Y-%m}"): row["jobless"] for row in series.to_dict("records")}
    rows = rows_of(history, series=[series], section="zone", **options).frame
    assert len(rows) == 6
    assert rows.jobless.tolist() == [expected[key] for key in zip(rows.zone, rows.period, strict=True)]


def life(history, **options):
    """Run on a history whose loans are all a month old in January."""
    aged = history.assign(age=pd.to_datetime(history.month).dt.month)
    return rows_of(aged, default_when="dpd >= 90", **options)


@pytest.mark.parametrize("column", ["months_left", "Remaining Term", "maturity_date"])
def test_a_column_of_maturities_is_not_passed_over_in_silence(column):
    result = life(tape({"due": "0 0", "stays": "0 0 0"}, **{column: {"due": "2 1", "stays": "9 8 7"}}))
    assert warning_codes(result) == ["unused_column"]
    assert f'"{column}"' in text_of(result, "unused_column")


@pytest.mark.parametrize("options", [{"months_left": "months_left"}, {"book": "2018-02"}])
def test_maturities_that_are_used_or_not_needed_draw_no_warning(options):
    history = tape({"due": "0 0", "stays": "0 0 0"}, months_left={"due": "2 1", "stays": "9 8 7"})
    assert warning_codes(life(history, **options)) == []


@pytest.mark.parametrize(("left", "exit_age", "event"), [(0, 5, 0), (1, 5, 0), (2, 6, 0), (3, 7, 0), (4, 5, 2)])
def test_a_loan_that_is_due_by_the_next_quarterly_snapshot_has_matured(left, exit_age, event):
    history = tape({"a": "0 _ _ 0", "b": "0 _ _ 0 _ _ 0"}, left={"a": f"{left + 3} _ _ {left}", "b": "99"})
    result = life(history, months_left="left", spells=True)
    assert result.frame[result.frame.account == "a"][["exit", "event"]].values.tolist() == [[exit_age, event]]
    assert (result.matured, result.prepaid) == ((0, 1) if event else (1, 0))


@pytest.mark.parametrize(("left", "matured"), [("3 2 NA", 1), ("4 3 NA", 0)])
def test_blank_months_left_count_down_from_the_last_known(left, matured):
    history = tape({"a": "0 0 0", "b": "0 0 0 0"}, left={"a": left, "b": "99"})
    assert life(history, months_left="left").matured == matured


SKIPPING = tape(
    {"skips": "0 _ 0", "long": "0 _ _ 0", "gone": "0", "new": "_ _ 0", "stays": "0 0 0 0"},
    balance={"skips": "700 _ 600", "long": "50"},
)


def test_loans_that_skip_the_month_of_the_book_are_warned_of_with_their_balance():
    assert "2 loans, with a last balance of 750.00" in text_of(life(SKIPPING, book="2018-02"), "loans_skip_book_month")


@pytest.mark.parametrize("month", ["2018-01", "2018-04"])
def test_a_hole_in_another_month_leaves_the_book_whole(month):
    assert warning_codes(life(SKIPPING, book=month)) == []


def test_a_cohort_counts_the_accounts_that_skip_its_month():
    result = baselcli.prep_cohort(SKIPPING, **HISTORY, as_of="2018-02", window=1)
    assert "2 accounts" in text_of(result, "accounts_skip_as_of_month")


def test_the_book_of_a_month_that_is_cut_short_is_warned_of():
    history = tape({str(number): "0 0 0" if number < 5 else "0 0" for number in range(30)})
    assert "history_cut_short" in warning_codes(baselcli.prep_lifetime(history, **HISTORY, book="2018-03"))


def test_a_book_does_not_lose_its_arrears_in_silence():
    history = tape({"a": "0 60"})
    result = baselcli.prep_lifetime(history, id="account", date="month", default_when="dpd >= 90", book="2018-02")
    assert "--dpd dpd" in text_of(result, "unused_column")

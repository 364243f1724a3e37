"""`prep cohort`, and through it the definition of default."""

import pandas as pd
import pytest

import baselcli
from baselcli import InputError
from tests.notices import text_of, warning_codes
from tests.prep.histories import HISTORY, month_end, random_history, tape


@pytest.mark.parametrize("seed", range(8))
def test_a_cohort_agrees_with_a_row_by_row_version(write, seed):
    history, window, probation, expected = random_history(seed), 1 + seed, seed % 3, []
    for row in history.itertuples():
        own = history[history.account == row.account].set_index("m").sort_index()
        if row.m in range(6, 30 - window, 5) and not own.bad.loc[row.m - probation : row.m].any():
            later, past = own.loc[row.m + 1 : row.m + window].query("bad"), own.dpd.loc[row.m - 3 : row.m]
            expected.append(
                [
                    row.account,
                    row.m,
                    (past >= 30).sum(),
                    (past >= 60).sum(),
                    past.max(),
                    min(len(later), 1),
                    next(iter(later.month), None),
                ]
            )
    source = write("h.csv" if seed % 2 else "h.parquet", history)
    result = baselcli.prep_cohort(
        source,
        **HISTORY,
        status="status",
        as_of="2018-07",
        every=5,
        window=window,
        probation=probation,
        lookback=4,
        memory="64KB",
    )
    assert (
        result.frame[["account", "m", "times_30", "times_60", "worst_dpd", "default", "default_date"]]
        .to_numpy()
        .tolist()
        == expected
    )
    assert all(
        counts.accounts_read - counts.not_on_book - counts.in_default - counts.on_probation == counts.kept
        for counts in result.waterfall
    )


def test_nothing_after_the_as_of_month_reaches_a_feature():
    history = random_history(0)
    altered = history.assign(
        dpd=history.dpd.where(history.m <= 11, 60), balance=history.balance.where(history.m <= 11, 0)
    )
    before, after = (
        baselcli.prep_cohort(rows, **HISTORY, as_of="2018-12", lookback=6).frame for rows in (history, altered)
    )
    pd.testing.assert_frame_equal(before.loc[:, :"worst_dpd"], after.loc[:, :"worst_dpd"])
    assert before.default.any()
    assert not after.default.any()


def test_any_sql_condition_can_define_default():
    history = random_history(1).assign(account=lambda frame: frame.account.astype(int))
    by_sql = baselcli.prep_cohort(
        history, id="account", date="month", default_when="dpd >= 90 OR status <> 'current'", as_of="2018-12"
    )
    assert by_sql.frame.equals(baselcli.prep_cohort(history, **HISTORY, status="status", as_of="2018-12").frame)


@pytest.mark.parametrize(
    ("change", "as_of", "message"),
    [
        (lambda f: f, "2019-07", "does not cover"),
        (lambda f: f, "2017-12", "no rows for"),
        (lambda f: f[f.m != 14], "2018-12", "no rows for 2019-03"),
        (
            lambda f: pd.concat([f, f[f.m == 3].head(1).assign(month=pd.Timestamp("2018-04-02").date())]),
            "2018-12",
            "duplicate row for account .* in 2018-04",
        ),
    ],
)
def test_a_history_that_cannot_give_the_cohort_is_refused(change, as_of, message):
    with pytest.raises(InputError, match=message):
        baselcli.prep_cohort(change(random_history(2)), **HISTORY, as_of=as_of)


def cohort(history, as_of="2018-01", window=4, **options):
    return baselcli.prep_cohort(history, **HISTORY, as_of=as_of, window=window, **options)


def flags(result):
    return dict(zip(result.frame.account, result.frame.default, strict=True))


@pytest.mark.parametrize("limit", [{}, {"dpd_limit": 3}, {"dpd_limit": 90}])
def test_arrears_in_months(limit):
    result = cohort(tape({"a": "0 1 2 0 1 2 3 4"}), "2018-04", lookback=4, dpd_unit="months", **limit)
    found = result.frame[["default", "times_30", "times_60", "worst_dpd", "default_date"]].to_numpy().tolist()
    assert found == [[1, 2, 1, 60, month_end(6)]]
    assert not result.warnings


@pytest.mark.parametrize(
    ("arrears", "options", "expected"),
    [
        ("0 1 2 3 4", {}, ["arrears_look_like_months"]),
        ("0 1 2 3 4", {"dpd_limit": 3}, ["arrears_look_like_months"]),
        ("0 1 2 3 95", {}, ["arrears_look_like_months"]),
        ("1 4 5 40 RA", {"default_status": "RA"}, ["arrears_look_like_months"]),
        ("0 30 60 0 0", {}, ["dpd_limit_never_reached"]),
        ("0 30 60 90 0", {"dpd_unit": "months"}, ["arrears_look_like_days"]),
        ("0 1 2 3 95", {"dpd_unit": "days"}, []),
        ("0 5 35 65 95", {}, []),
    ],
)
def test_arrears_that_seem_to_be_in_another_unit_draw_a_warning(arrears, options, expected):
    assert warning_codes(cohort(tape({"a": arrears}), **options)) == expected


def test_the_warning_about_months_names_the_limit_that_was_never_reached():
    result = cohort(tape({"a": "0 1 2 3 4"}))
    assert "never reaches the limit of 90 days. If it counts months" in text_of(result, "arrears_look_like_months")


@pytest.mark.parametrize(("cell", "may_be_code"), [("RA", True), ("inf", False)])
def test_only_text_among_the_arrears_is_offered_as_a_code_for_default(write, cell, may_be_code):
    with pytest.raises(InputError, match=f'holds "{cell}"') as refusal:
        cohort(write("h.csv", tape({"a": f"0 30 {cell} 0 0"})))
    assert ("--default-status" in str(refusal.value)) == may_be_code


@pytest.mark.parametrize("name", ["h.csv", "h.parquet"])
def test_codes_among_the_arrears_are_declared_unknown_or_default(write, name):
    months = {"a": "00 00 XX 01 00 00", "b": "00 00 01 RA RA RA", "c": "03 XX 00 00 00 00", "d": "00 00 02 02 10 11"}
    source, options = write(name, tape(months)), {"as_of": "2018-02", "dpd_unit": "months", "na": "dpd=XX"}
    result = cohort(source, **options, default_status="RA")
    assert flags(result) == {"a": 0, "b": 1, "d": 1}
    assert (result.waterfall[0].in_default, result.waterfall[0].with_holes) == (1, 1)
    assert flags(cohort(source, **options, default_status="ra", status="dpd")) == flags(result)
    with pytest.raises(InputError, match=r'"RA".*--na.*--default-status'):
        cohort(source, **options)


def test_a_blank_is_not_in_default_and_is_warned_of():
    result = cohort(tape({"a": "90 NA 0 0 0 0"}), "2018-02")
    assert flags(result) == {"a": 0}
    assert "unknown in 1 row" in text_of(result, "default_status_unknown")


def test_leavers_and_holes_are_counted_apart():
    history = tape(
        {
            "stays": "0 0 0 0 0 0 0 0 0",
            "defaults": "0 30 60 90",
            "repays": "0 0 0",
            "sold": "0 0 30 60",
            "long hole": "0 _ _ _ _ _ _ 0 0",
            "short hole": "0 0 _ _ 0 0 0 0 0",
            "late, then a hole": "0 30 60 _ 0 0 0 0 0",
            "hole over the end": "0 0 0 0 0 0 0 _ 0",
            "leaves at the end": "0 0 0 0 0 0 0 0",
        }
    )
    result = cohort(history, window=7)
    [counts] = result.waterfall
    assert (counts.closed, counts.left_in_arrears, counts.with_holes, counts.with_long_holes) == (2, 1, 4, 2)
    exits = result.frame.set_index("account").exit_date.dropna().to_dict()
    assert exits == {"repays": month_end(2), "sold": month_end(3)}
    assert result.defaults == 1
    assert warning_codes(result) == ["many_exits_in_arrears", "many_long_holes"]
    for days, sold in [(60, 1), (61, 0)]:
        declared = cohort(history, window=7, default_on_exit=days, allow_gaps=True)
        assert flags(declared)["sold"] == sold
        assert not declared.warnings


def test_a_hole_over_the_windows_end_that_ends_in_default_is_a_long_one():
    result = cohort(tape({"a": "0 _ _ _ _ 150", "b": "0 0 0 0 0 0"}))
    assert (result.defaults, result.waterfall[0].with_long_holes) == (0, 1)


def test_arrears_in_the_last_month_of_the_file_are_no_exit():
    assert flags(cohort(tape({"a": "0 0 0 30 60"}), default_on_exit=60)) == {"a": 0}


@pytest.mark.parametrize(("ending", "is_warned"), [(99, True), (21, True), (19, False)])
def test_a_file_that_is_cut_short_is_warned_of(ending, is_warned):
    history = tape({str(n): "0 0 0" if n < ending else "0 30 60 90 120" for n in range(100)})
    result = cohort(history)
    assert ("history_cut_short" in warning_codes(result)) == is_warned
    if is_warned:
        assert "2018-04" in text_of(result, "history_cut_short")


@pytest.mark.parametrize("options", [{"lookback": 3}, {"probation": 2}, {"as_of": "2018-01", "window": 1}])
def test_a_whole_month_that_is_missing_is_refused(options):
    history, options = tape({"a": "0 _ 0 0 0 0 0 90"}), {"as_of": "2018-04"} | options
    with pytest.raises(InputError, match="no rows for 2018-02"):
        cohort(history, **options)
    assert cohort(history, **options, allow_gaps=True).n == 1
    assert cohort(history, "2018-04", lookback=2, probation=1).n == 1


def test_an_obligors_accounts_default_together():
    history = tape(
        {
            "a1": "0 0 30 60 90 120",
            "a2": "0 0 0 0 0 0",
            "b1": "90 _ _ 180 210 240",  # The hole does not cure the obligor.
            "b2": "0 0 0 0 0 0",
            "c1": "90",
            "c2": "_ 0 0 0 0 0",  # It opens on probation.
            "moves": "0 0 0 0 0 0",
            "d1": "0 0 0 0 0 0",
        },
        who={"a1": "A", "a2": "A", "b1": "B", "b2": "B", "c1": "C", "c2": "C", "moves": "D D D A A A", "d1": "D"},
    )
    result = cohort(history, "2018-02", obligor="who", probation=1, memory="64KB")
    assert flags(result) == {"a1": 1, "a2": 1, "moves": 1, "d1": 0}
    [counts] = result.waterfall
    assert (counts.in_default, counts.on_probation, counts.obligors, result.obligor_default_rate) == (1, 1, 2, 0.5)


@pytest.mark.parametrize("seed", range(2))
def test_obligors_agree_with_spreading_the_default_by_hand(seed):
    history = random_history(seed).sort_values("m").assign(who=lambda f: f.account.astype(int) // 3)
    history = history[history.groupby("account").m.diff().fillna(1).groupby(history.account).cummax() == 1]
    history["spread"] = history.groupby(["who", "m"]).bad.transform("max")
    options = {"id": "account", "date": "month", "as_of": "2018-02", "every": 2, "window": 3, "memory": "64KB"}
    ours = baselcli.prep_cohort(history, **options, dpd="dpd", status="status", obligor="who")
    assert ours.frame.equals(baselcli.prep_cohort(history, **options, default_when="spread").frame)


def test_arrears_count_only_while_they_are_material():
    amounts = {
        "on the amount": "100",
        "above the amount": "101",
        "on the share": "500",
        "above the share": "501",
        "for two months": "0 50 50 200 200",
        "for three months": "0 50 200 200 200",
        "blank": "NA",
    }
    balances = dict.fromkeys(["on the share", "above the share"], "50000")
    history = tape(dict.fromkeys(amounts, "0 30 60 90 120"), due=amounts, balance=balances)
    result = cohort(history, past_due="due")
    defaulted = {account for account, flag in flags(result).items() if flag}
    assert defaulted == {"above the amount", "above the share", "for three months", "blank"}
    assert cohort(history, past_due="due", min_past_due=500, min_past_due_share=0).defaults == 2


def test_materiality_is_the_obligors():
    late = "0 30 60 90 120"
    history = tape(
        {"a1": late, "a2": late, "b1": late, "b2": "0 0 0 0 0"},
        due={"a1": "60", "a2": "60", "b1": "200", "b2": "0"},
        who={"a1": "A", "a2": "A", "b1": "B", "b2": "B"},
        balance={"b2": "90000"},
    )
    assert flags(cohort(history, past_due="due")) == {"a1": 0, "a2": 0, "b1": 1, "b2": 0}
    assert flags(cohort(history, past_due="due", obligor="who")) == {"a1": 1, "a2": 1, "b1": 0, "b2": 0}


@pytest.mark.parametrize(
    ("options", "message"),
    [({"min_past_due": 5}, "need --past-due"), ({"default_status": "7"}, "needs --status")],
)
def test_an_option_that_would_do_nothing_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        cohort(tape({"a": "0 0 0 0 0"}), **options)

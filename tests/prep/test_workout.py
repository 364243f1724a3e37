import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli import InputError
from tests.notices import codes, text_of, warning_codes


@pytest.mark.parametrize("seed", range(5))
def test_a_workout_agrees_with_a_row_by_row_version(write, seed):
    rng, cutoff, as_of = np.random.default_rng(seed), 6 + seed, pd.Timestamp("2020-06-30")
    starts = pd.to_datetime("2019-01-31") + pd.to_timedelta(rng.choice([0, 28, 59, 212, 400], 30), "D")
    defaults = pd.DataFrame(
        {"id": range(30), "default_date": starts, "ead": rng.uniform(50, 99, 30), "r": rng.uniform(0, 0.2, 30)}
    )
    ends = starts + pd.DateOffset(months=cutoff)
    loans, day = rng.integers(2, 32, 200), pd.Timedelta(days=1)
    dates = [
        rng.choice([starts[i % 30] - day, starts[i % 30], starts[i % 30] + 99 * day, ends[i % 30], ends[i % 30] + day])
        for i in loans
    ]
    flows = pd.DataFrame(
        {"id": loans, "date": dates, "recovery": rng.uniform(0, 40, 200), "cost": rng.uniform(0, 25, 200)}
    )
    lgd, used = np.ones(30), 0
    for flow in flows.itertuples():
        if flow.id < 30 and starts[flow.id] <= flow.date <= min(ends[flow.id], as_of):
            lgd[flow.id] -= (
                (flow.recovery - flow.cost)
                / (1 + defaults.r[flow.id]) ** ((flow.date - starts[flow.id]).days / 365)
                / defaults.ead[flow.id]
            )
            used += 1
    options = {"cashflows": write("flows.csv", flows), "id": "id", "rate": "r", "cutoff": cutoff, "as_of": "2020-06"}
    result = baselcli.prep_workout(defaults, **options)
    assert result.frame.lgd.to_numpy() == approx(lgd)
    assert result.frame.resolved.tolist() == (ends <= as_of).tolist()
    assert (result.cash_flows[0].n, result.cash_flows[1].recovery, result.above_one) == approx(
        (used, flows.recovery[flows.id >= 30].sum(), (lgd > 1).sum())
    )
    assert sum(total.n for total in result.cash_flows) == 200
    assert baselcli.prep_workout(defaults, **options, clip=True).frame.lgd.to_numpy() == approx(lgd.clip(0, 1))


@pytest.fixture
def workout(write):
    def run(defaults, flows, **options):
        files = [
            write(name, text.replace(" / ", "\n") + "\n") for name, text in [("d.csv", defaults), ("f.csv", flows)]
        ]
        return baselcli.prep_workout(files[0], cashflows=files[1], id="id", **options)

    return run


ONE = "id,default_date,ead / 1,2021-01-01,1000"
FLOWS = "id,date,recovery,cost"


@pytest.mark.parametrize(("in_ead", "lgd"), [(False, 0.494030), (True, 0.450665)])
def test_drawings_after_default(workout, in_ead, lgd):
    """At 8%: 100 drawn after half a year, 300 less 20 after one and 400 after two. Half a year is no whole day."""
    flows = f"{FLOWS},lent / 1,2021-07-02,,,50 / 1,2021-07-03,,,50 / 1,2022-01-01,300,20, / 1,2023-01-01,400,,"
    result = workout(ONE, flows, rate=0.08, drawing="lent", drawings_in_ead=in_ead)
    assert result.mean_lgd == approx(lgd, abs=1e-6)
    assert result.drawings == 100


@pytest.mark.parametrize(
    ("flows", "options", "lgd"),
    [
        ("", {"rate": 0.08}, 0.074074),
        (" / 1,2021-06-01,300,20", {}, 0.02),
        (" / 1,2022-01-01,1000,0", {}, 0),  # A cure that is booked as cash counts once.
        (" / 1,2022-01-02,300,20", {}, 0),
        (" / 1,2021-06-01,300,0", {"cure_balance": "owed"}, 0.1),
    ],
)
def test_the_balance_at_a_cure_is_recovered(workout, flows, options, lgd):
    defaults = "id,default_date,ead,back,owed / 1,2021-01-01,1000,2022-01-01,600"
    assert workout(defaults, FLOWS + flows, cured="back", **options).mean_lgd == approx(lgd, abs=1e-6)


def test_a_cure_that_is_both_cash_and_a_balance_is_warned_of(workout):
    defaults = "id,default_date,ead,cure_date,cure_balance / 1,2021-01-01,1000,2021-04-01,990"
    flows = f"{FLOWS} / 1,2021-04-01,1000,0"
    assert warning_codes(workout(defaults, flows)) == ["cure_recovered_twice"]
    once = workout(defaults, flows, cured="cure_date")
    assert once.mean_lgd == 0
    assert not once.warnings


def test_a_cure_after_the_as_of_date_has_not_happened(workout):
    result = workout("id,default_date,ead,back / 1,2021-01-01,9,2022-01-01", FLOWS, cured="back", as_of="2021-12-31")
    assert (result.open, result.cured, result.frame.lgd[0]) == (1, 0, 1)


def test_a_column_of_cures_is_not_passed_over_in_silence(workout):
    result = workout("id,default_date,ead,cure_date / 1,2021-01-01,9,2022-01-01", FLOWS)
    assert "unused_column" in warning_codes(result)


@pytest.mark.parametrize(
    ("default", "flow", "lgd"),
    [
        ("2020-03-31", "2020-03", 0.1),
        ("2020-03-31", "2020-02", 1),
        ("2020-03-31", "2020-03-30", 1),
        ("2020-03-31", "2020Q1", 0.1),
        ("2020-03-15", "2021-03", 1 - 0.9 / 1.1),
        ("2020-03", "2021-03-31", 1 - 0.9 / 1.1),
        ("2020-03", "2021-04-01", 1),
    ],
)
def test_dates_compare_at_their_precision(workout, default, flow, lgd):
    result = workout(f"id,default_date,ead / 1,{default},1000", f"{FLOWS} / 1,{flow},900,0", rate=0.1, cutoff=12)
    assert result.frame.lgd[0] == approx(lgd)
    assert bool(result.warnings) == (lgd == 1)


@pytest.mark.parametrize(("date", "cutoff"), [("2023-07-01", 30), ("2023-07-02", 31)])
def test_the_warning_names_the_cutoff_that_counts_every_flow(workout, date, cutoff):
    flows = f"{FLOWS} / 1,2021-02-01,1,0 / 1,{date},500,0"
    assert f"--cutoff {cutoff} " in text_of(workout(ONE, flows), "cash_flows_past_cutoff")
    assert workout(ONE, flows, cutoff=cutoff).frame.lgd[0] == approx(0.499)


def test_several_columns_of_recoveries_and_costs(workout):
    flows = 'id,date,a,b,c,d,"net, paid" / 1,2021-02-01,100,200,,10,5 / 1,2021-03-01,,300,30,,5'
    assert workout(ONE, flows, recovery="a,b", cost=["c", "d"]).frame.lgd[0] == approx(0.44)
    assert workout(ONE, flows, recovery="net, paid", cost="d").frame.lgd[0] == 1
    with pytest.raises(InputError, match="named twice"):
        workout(ONE, flows, recovery="a,b", cost="b")


def test_flows_go_to_their_own_default(workout):
    defaults = "id,default_date,ead / 1,2021-01-01,500 / 1,2020-01-01,1000"
    result = workout(defaults, f"{FLOWS} / 1,2020-12-31,900,0 / 1,2021-01-01,100,0")
    assert result.frame.lgd.tolist() == approx([0.8, 0.1])
    assert "line 3" in text_of(result, "repeat_default_without_cure")


@pytest.mark.parametrize(("again", "lgds"), [("2021-03-29", [0.5]), ("2021-03-30", [0, 0.5])])
def test_a_default_soon_after_a_cure_is_the_same_default(workout, again, lgds):
    defaults = f"id,default_date,ead,back / 1,2020-01-31,1000,2020-06-30 / 1,{again},800,"
    flows = f"{FLOWS} / 1,2020-09-01,100,0 / 1,2021-12-01,400,0"
    result = workout(defaults, flows, cured="back", merge_within=9)
    assert result.frame.lgd.tolist() == approx(lgds)
    assert result.merged == result.frame.last_default_date.count() == 2 - len(lgds)


def test_the_floor_leaves_losses_above_the_exposure(workout):
    flows = f"{FLOWS} / 1,2021-02-01,1200,0 / 2,2021-02-01,0,100"
    assert workout(ONE + " / 2,2021-01-01,1000", flows, floor_at_zero=True).frame.lgd.tolist() == [0, 1.1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,2019-01-31,5, / 1,2019-01-31,5,", r"line 3.*duplicate.*line 2"),
        ("1,2019-01,5, / 1,2019-01-31,5,", r"line 3.*duplicate.*line 2"),
        ("1,2019-01-31,5,2019-01-30", r"line 2.*before the default"),
        ("1,2019-01-31,5,2019-09-30 / 1,2019-06-30,5,", r"line 3.*before the cure.*line 2"),
    ],
)
def test_dates_out_of_order_are_refused(workout, rows, message):
    with pytest.raises(InputError, match=message):
        workout(f"id,default_date,ead,back / {rows}", FLOWS, cured="back")


def test_doubtful_rows_are_named(workout):
    defaults = "id,default_date,ead,shut / 1,2021-01-01,1000,2020-01-01"
    flows = f"{FLOWS} / 1,2021-02-01,5,0 / 2,2021-02-01,5,0 / 1,2020-02-01,500,0"
    result = workout(defaults, flows, closed="shut")
    lines = {
        "closed_before_default": "d.csv, line 2",
        "cash_flows_for_unknown_loans": "f.csv, line 3",
        "large_cash_flows_before_default": "f.csv, line 4",
    }
    assert warning_codes(result) == list(lines)
    for code, line in lines.items():
        assert line in text_of(result, code)


def test_a_flow_without_a_loan_is_left_out_and_not_refused(workout):
    result = workout(ONE, f"{FLOWS} / 1,2021-02-01,400,0 / ,2021-02-01,5,0")
    assert result.frame.lgd[0] == approx(0.6)
    assert "f.csv, line 3" in text_of(result, "cash_flows_for_unknown_loans")


@pytest.fixture(scope="module")
def slow_book():
    """Five years of defaults: 40% recover all at day 90, and the rest half at day 1,000. So the LGD is 30%."""
    rng, size, today = np.random.default_rng(0), 20_000, pd.Timestamp("2023-12-31")
    start, is_quick = today - pd.to_timedelta(rng.integers(0, 1826, size), "D"), np.arange(size) % 5 < 2
    end = start + pd.to_timedelta(np.where(is_quick, 90, 1000), "D")
    defaults = pd.DataFrame({"id": range(size), "default_date": start, "ead": 100, "closed": end.where(end <= today)})
    flows = pd.DataFrame({"id": range(size), "date": end, "recovery": np.where(is_quick, 100, 50), "cost": 0})
    return defaults, flows[end <= today], is_quick


@pytest.mark.parametrize(
    ("options", "lgd", "causes"),
    [
        ({}, 0.6, ["cash_flows_past_cutoff"]),
        ({"closed": "closed"}, 0.48, ["cash_flows_past_cutoff", "resolution_bias"]),
        ({"closed": "closed", "cutoff": 36}, 0.21, ["resolution_bias"]),
        ({"cutoff": 36}, 0.3, []),
    ],
)
def test_a_biased_mean_draws_a_warning_that_names_its_cause(slow_book, options, lgd, causes):
    result = baselcli.prep_workout(slow_book[0], cashflows=slow_book[1], id="id", **options)
    assert result.mean_lgd == approx(lgd, abs=0.01)
    assert warning_codes(result) == causes


@pytest.mark.parametrize("options", [{"closed": "closed"}, {}, {"rate": 0.1}, {"as_of": "2023-12-10"}])
def test_open_workouts_are_projected_to_the_true_lgd(slow_book, options):
    defaults, flows, is_quick = slow_book
    result = baselcli.prep_workout(defaults, cashflows=flows, id="id", cutoff=36, project_open=True, **options)
    rows, growth = result.frame, 1 + options.get("rate", 0)
    truth = np.where(is_quick, 1 - growth ** (-90 / 365), 1 - 0.5 * growth ** (-1000 / 365))
    assert result.projected_lgd == approx(truth.mean(), abs=0.002)
    assert not result.warnings
    assert (rows.projected_lgd == rows.lgd)[rows.resolved == 1].all()
    waiting = rows.default_date.between("2022-01-01", "2023-06-30")
    assert rows.projected_lgd[waiting].to_numpy() == approx(truth[waiting], abs=0.01)
    assert result.recovery_curves[-1].recovered[-1] == approx(1 - truth.mean(), abs=0.005)


def test_a_projection_beyond_all_experience_is_warned_of(slow_book):
    defaults, flows, _ = slow_book
    young = defaults[defaults.default_date >= "2022-01-01"]
    result = baselcli.prep_workout(
        young, cashflows=flows[flows.id.isin(young.id)], id="id", cutoff=36, project_open=True
    )
    assert "more than 23 months" in text_of(result, "projection_cut_short")


def test_the_curves_by_vintage_end_where_their_data_do(slow_book, tmp_path):
    result = baselcli.prep_workout(slow_book[0], cashflows=slow_book[1], id="id", cutoff=36, chart=tmp_path / "c.svg")
    curves = {curve.vintage: curve.recovered for curve in result.recovery_curves}
    assert [curves["2019"][age] for age in (1, 12, 36)] == approx([0, 0.4, 0.7], abs=0.02)
    assert len(curves["2023"]) in (6, 7)
    assert "2022" in (tmp_path / "c.svg").read_text()


@pytest.mark.parametrize("typos", [["2032-05-01"], ["2025-05-01"], ["2032-05-01", "2203-01-01"]])
def test_a_stray_date_does_not_move_the_as_of_date(slow_book, typos):
    defaults, flows = slow_book[0], slow_book[1].copy()
    flows.loc[flows.index[: len(typos)], "date"] = pd.to_datetime(typos)
    result = baselcli.prep_workout(defaults, cashflows=flows, id="id", cutoff=36)
    assert result.as_of == "2023-12-31"
    assert result.mean_lgd == approx(0.3, abs=0.005)
    assert typos[-1] in text_of(result, "stray_dates")


@pytest.mark.parametrize(("last", "as_of"), [("2024-06-01", "2024-06-01"), ("2032-06-01", "2021-06-01")])
def test_in_a_small_ledger_only_a_very_late_date_is_stray(workout, last, as_of):
    assert workout(ONE, f"{FLOWS} / 1,2021-06-01,500,0 / 1,{last},1,0").as_of == as_of


@pytest.mark.parametrize("column", ["drawing", "Further Advance"])
def test_a_column_of_drawings_is_not_passed_over_in_silence(workout, column):
    flows = f"{FLOWS},{column} / 1,2021-02-01,500,0,100"
    assert f'"{column}"' in text_of(workout(ONE, flows), "unused_column")
    named = workout(ONE, flows, drawing=column)
    assert (named.frame.lgd[0], warning_codes(named)) == (approx(0.6), [])


@pytest.mark.parametrize(("column", "cell", "key"), [("eir", "0.1", "rate"), ("closed_date", "2021-03-01", "closed")])
def test_a_rate_or_a_closing_date_is_not_passed_over_in_silence(workout, column, cell, key):
    tables = f"id,default_date,ead,{column} / 1,2021-01-01,1000,{cell}", f"{FLOWS} / 1,2021-02-01,500,0"
    assert warning_codes(workout(*tables)) == ["unused_column"]
    assert warning_codes(workout(*tables, **{key: column})) == []


def test_a_ledger_without_costs_can_say_so(workout):
    assert warning_codes(workout(ONE, "id,date,recovery / 1,2021-02-01,500", cost="")) == []


@pytest.mark.parametrize(("second", "expected"), [("USD", ["several_currencies"]), ("eur", [])])
def test_a_ledger_in_several_currencies_is_warned_of(workout, second, expected):
    flows = f"{FLOWS},currency / 1,2021-02-01,100,0,EUR / 1,2021-03-01,100,0,{second}"
    assert warning_codes(workout(ONE, flows)) == expected


def test_a_ledger_that_was_loaded_twice_is_warned_of(workout):
    result = workout(ONE, FLOWS + " / 1,2021-02-01,100,5 / 1,2021-03-01,200,0" * 2)
    assert warning_codes(result) == ["large_repeated_cash_flows"]
    assert "2 cash flows" in text_of(result, "large_repeated_cash_flows")
    assert "recoveries of 300.00" in text_of(result, "large_repeated_cash_flows")


@pytest.mark.parametrize(("cost", "code"), [(10, "repeated_cash_flows"), (11, "large_repeated_cash_flows")])
def test_a_repeated_flow_is_a_warning_if_it_moves_an_lgd_by_over_a_point(workout, cost, code):
    assert code in codes(workout(ONE, FLOWS + f" / 1,2021-02-01,0,{cost}" * 2))


@pytest.mark.parametrize(
    "second", ["2,2021-02-01,100,0,a", "1,2021-02-02,100,0,a", "1,2021-02-01,0,100,a", "1,2021-02-01,100,0,b"]
)
def test_a_flow_of_another_loan_date_amount_or_transaction_is_no_repeat(workout, second):
    flows = f"{FLOWS},transaction_id / 1,2021-02-01,100,0,a / {second}"
    assert warning_codes(workout(f"{ONE} / 2,2021-01-01,1000", flows)) == []

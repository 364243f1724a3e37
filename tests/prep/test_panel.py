import pandas as pd
import pytest
from pytest import approx

import baselcli
from tests.notices import text_of, warning_codes
from tests.prep.histories import HISTORY, SERIES_KEYS, month_end, random_history, series_with_misleading_columns, tape


def test_a_panel_agrees_with_pandas(write):
    history = random_history(3, accounts=200).sort_values(["account", "m"])
    economy = pd.DataFrame(
        [(f"R{zone}", month_end(m), zone + m) for zone in range(2) for m in range(30)],
        columns=["region", "date", "jobless"],
    )
    wide = write(
        "w.csv",
        "name,"
        + ",".join(str(pd.Period("2018Q1") + q) for q in range(10))
        + "\nUS,"
        + ",".join(map(str, range(10)))
        + "\n",
    )
    lookup = pd.DataFrame({"zone": ["s0", "s1"], "region": ["R0", "R1"]})
    options = {
        "section": "region",
        "join": lookup,
        "on": "zone",
        "mean": "dpd",
        "share": "late=dpd > 0",
        "series": [economy, f"prime={wide}"],
    }
    result = baselcli.prep_panel(
        history.sample(frac=1, random_state=0), **HISTORY, status="status", **options, memory="64KB"
    )

    history["new"] = history.bad & ~history.groupby("account").bad.shift(fill_value=True)
    at_risk = (
        history[(history.new | ~history.bad) & (history.m >= 3)]
        .merge(lookup)
        .assign(lost=lambda f: f.new * f.balance, late=lambda f: f.dpd > 0)
    )
    groups, panel = at_risk.groupby(["region", at_risk.m // 3]), result.frame
    assert (panel.default_rate * panel.average_balance * panel.accounts).to_numpy() == approx(
        groups.lost.sum().to_numpy()
    )
    assert panel.default_rate_by_count.to_numpy() == approx(3 * groups.new.mean().to_numpy())
    assert panel[["dpd", "late"]].to_numpy() == approx(groups[["dpd", "late"]].mean().to_numpy())
    assert panel[["period", "jobless", "prime"]].iloc[[0, -1]].to_numpy().tolist() == [
        ["2018Q2", 4, 1],
        ["2020Q2", 29, 9],
    ]
    assert warning_codes(result)[0] == "rows_without_section"


def test_the_cfpb_series_joins_as_published(reference):
    wide = reference("data/cfpb_state_90plus_wide.csv")
    history = pd.DataFrame(
        {
            "account": 1,
            "month": pd.period_range("2007-12", "2008-06", freq="M").astype(str),
            "dpd": 0,
            "balance": 1,
            "state": "Alabama",
        }
    )
    panel = baselcli.prep_panel(history, **HISTORY, section="state", series=f"dq90={wide}").frame
    assert panel.dq90.tolist() == approx([1.4, (1.3 + 1.4 + 1.4) / 3])


def panel(history, **options):
    return baselcli.prep_panel(history, **HISTORY, frequency="month", **options)


def test_a_charge_off_loses_the_balance_before_it(write):
    source = write("h.csv", "id,month,status,balance\n1,2020-02,current,1000\n1,2020-03,charge-off,0\n")
    result = baselcli.prep_panel(source, id="id", date="month", status="status", frequency="month")
    assert result.default_money == 1000
    assert not result.warnings
    assert result.frame.to_dict("records") == [
        {"period": "2020-03", "accounts": 1, "average_balance": 1000, "default_rate": 1, "default_rate_by_count": 1}
    ]


@pytest.mark.parametrize(
    ("arrears", "options", "money", "repeats", "is_warned"),
    [
        ("60 90 60 90 60 90", {}, 3000, 2, True),
        ("60 90 60 90 60 90", {"probation": 0}, 3000, 2, False),
        ("60 90 60 90 60 90", {"probation": 3}, 1000, 0, False),
        ("60 90 0 30 60 90", {"probation": 3}, 1000, 0, False),
        ("60 90 0 30 60 90", {"probation": 2}, 2000, 1, False),
        ("60 90 XX 150 180 210", {"na": "dpd=XX", "allow_gaps": True}, 1000, 0, False),
    ],
)
def test_a_relapse_on_probation_is_no_new_default(arrears, options, money, repeats, is_warned):
    result = panel(tape({"a": arrears}), **options)
    assert (result.default_money, result.repeat_defaults) == (money, repeats)
    assert warning_codes(result) == (["repeat_defaults_soon_after_cure"] if is_warned else [])


def test_a_blank_balance_takes_the_nearest_earlier_one_or_else_the_first():
    balances = {"a": "NA NA 900 NA NA", "never": "NA"}
    result = panel(tape({"a": "0 0 30 60 90", "never": "0 0"}, balance=balances))
    assert result.frame.average_balance.tolist() == [900] * 4
    assert result.default_money == 900
    assert result.blank_balances == 6
    assert "blank in 4 rows" in text_of(result, "blank_balances_filled")
    assert warning_codes(result) == ["accounts_without_balance"]
    assert "Left out 2 rows" in text_of(result, "accounts_without_balance")


def test_a_stock_holds_accounts_on_probation():
    result = panel(tape({"a": "0 90 0 0", "b": "0 0 0 0"}), basis="stock", probation=1)
    assert result.frame.default_rate.tolist() == [0, 0.5, 0.5, 0]


def test_without_a_section_the_book_is_one_series():
    national = pd.DataFrame({"month": [month_end(m) for m in range(4)], "prime": [1, 2, 3, 4]})
    result = panel(tape({"a": "0 30 60 90", "b": "0 0 0 0"}), series=national)
    assert result.frame.columns[0] == "period"
    assert result.frame.prime.tolist() == [2, 3, 4]
    assert result.frame.default_rate.tolist() == [0, 0, 0.5]


def test_leavers_in_arrears_and_long_holes_are_warned_of():
    history = tape({"a": "0 0 0 30 60 90", "sold": "0 30 60", "hole": "0 _ _ _ 0 0"})
    result = panel(history)
    assert (result.left_in_arrears, result.with_long_holes) == (1, 1)
    assert warning_codes(result) == ["many_exits_in_arrears", "many_long_holes"]
    declared = panel(history, default_on_exit=60, allow_gaps=True)
    assert declared.default_money == 2000
    assert not declared.warnings


@pytest.mark.parametrize(("options", "section", "period"), SERIES_KEYS)
def test_series_are_joined_on_the_columns_that_the_options_name(options, section, period):
    history = tape({"a": "0 0 0 0", "b": "0 0 0 0"}, zone={"a": "north", "b": "south"})
    series = series_with_misleading_columns()
    expected = {(row[section], f"{row[period]:%Y-%m}"): row["jobless"] for row in series.to_dict("records")}
    rows = panel(history, series=[series], section="zone", **options).frame
    assert len(rows) == 6
    assert rows.jobless.tolist() == [expected[key] for key in zip(rows.zone, rows.period, strict=True)]

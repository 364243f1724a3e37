"""`prep cohort`, `prep workout` and `prep panel`, against plain row-by-row versions."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli import InputError

HISTORY = {"id": "account", "date": "month", "dpd": "dpd"}
DEFAULT_STATUSES = ["Charged-Off", "FORECLOSURE", "bankruptcy", "Repossessed", "restructured"]


def month_end(number):
    return (pd.Period("2018-01") + number).end_time.date()


def random_history(seed, accounts=60, months=30):
    rng, rows = np.random.default_rng(seed), []
    for account in range(accounts):
        first, last = (0, months) if account < 5 else sorted(rng.integers(0, months + 1, 2))
        for month in (month for month in range(first, last) if account < 5 or rng.random() > 0.05):
            status = rng.choice(DEFAULT_STATUSES) if rng.random() < 0.02 else "current"
            dpd = rng.choice([0, 30, 60, 89, 90], p=[0.7, 0.12, 0.08, 0.06, 0.04])
            rows.append((f"{account:03}", month, month_end(month), dpd, status, rng.uniform(1, 9), f"s{account % 3}"))
    frame = pd.DataFrame(rows, columns=["account", "m", "month", "dpd", "status", "balance", "zone"]).sample(
        frac=1, random_state=seed
    )
    return frame.assign(bad=(frame.dpd >= 90) | (frame.status != "current"))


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
        each.accounts_read - each.not_on_book - each.in_default - each.on_probation == each.kept
        for each in result.waterfall
    )


def test_nothing_after_the_as_of_month_reaches_a_feature():
    history = random_history(0)
    altered = history.assign(
        dpd=history.dpd.where(history.m <= 11, 60), balance=history.balance.where(history.m <= 11, 0)
    )
    before, after = (
        baselcli.prep_cohort(each, **HISTORY, as_of="2018-12", lookback=6).frame for each in (history, altered)
    )
    pd.testing.assert_frame_equal(before.iloc[:, :-2], after.iloc[:, :-2])
    assert before.default.any() and not after.default.any()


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
    assert result.frame.lgd.to_numpy() == approx(lgd) and result.frame.resolved.tolist() == (ends <= as_of).tolist()
    assert (result.cash_flows[0].n, result.cash_flows[1].recovery, result.above_one) == approx(
        (used, flows.recovery[flows.id >= 30].sum(), (lgd > 1).sum())
    )
    assert sum(each.n for each in result.cash_flows) == 200
    assert baselcli.prep_workout(defaults, **options, clip=True).frame.lgd.to_numpy() == approx(lgd.clip(0, 1))


def test_a_loan_that_defaults_twice_needs_two_identifiers(write):
    defaults = write("d.csv", "id,default_date,ead\n1,2019-01-31,5\n1,2020-01-31,5\n")
    with pytest.raises(InputError, match=r"line 3.*duplicate"):
        baselcli.prep_workout(defaults, cashflows=write("f.csv", "id,date,recovery,cost\n"), id="id")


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
    assert "without a section" in result.warnings[0]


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

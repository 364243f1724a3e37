"""`prep profile`, `prep split` and `prep convert`."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats.contingency import association

import baselcli
from baselcli import InputError


@pytest.mark.parametrize("memory", ["64KB", "1GB"])
def test_a_profile_agrees_with_pandas(loans, write, memory):
    loans = loans.assign(twin=2 * loans.income + 1e4 * loans.noise, role=loans.job.where(loans.index % 20 > 0, "clerk"))
    result = baselcli.prep_profile(write("f.csv", loans), target="bad", memory=memory)
    income, found = loans.income, result.columns["income"]
    assert (found.missing, found.mean, found.std, found.max, found.quantiles["p95"], found.correlation) == approx(
        (income.isna().sum(), income.mean(), income.std(), income.max(), income.quantile(0.95), income.corr(loans.bad))
    )
    low, high = income.quantile([0.25, 0.75])
    assert (found.outliers, sum(found.histogram)) == ((income > high + 3 * (high - low)).sum(), income.count())
    assert baselcli.prep_profile(loans.assign(late=1 * (loans.index % 10 == 0))).columns["late"].outliers is None
    jobs = loans.job.fillna("?")
    assert result.columns["job"].frequencies == loans.job.value_counts().to_dict()
    assert result.columns["job"].correlation == approx(loans.bad.corr(loans.bad.groupby(jobs).transform("mean")))
    assert {(pair.first, pair.second): pair.correlation for pair in result.duplicates} == approx(
        {
            ("income", "twin"): income.corr(loans.twin),
            ("job", "role"): association(pd.crosstab(jobs, loans.role.fillna("?"))),
        }
    )
    assert result.columns["ltv"].information_value > 10 * result.columns["noise"].information_value


def test_a_panels_profile_finds_the_lag(cli, write, tmp_path):
    x = np.random.default_rng(0).normal(size=(3, 42))
    rows = [(name, 1980 + t, x[s, t + 2], x[s, t] + s) for s, name in enumerate("abc") for t in range(40)]
    write("p.csv", pd.DataFrame(rows, columns=["s", "year", "x", "y"]))
    found = cli("prep profile p.csv --target y --section s --period year --json --chart t.svg").json[
        "lag_correlations"
    ]["x"]
    assert found[2] == approx(1) and abs(found[0]) < 0.3 and "x by section" in (tmp_path / "t.svg").read_text()


def ids(frames):
    return [sorted(frame.loan_id) for frame in frames]


def test_a_split_is_exact_seeded_and_blind_to_row_order_and_format(loans, write):
    train, test = frames = baselcli.prep_split(loans, stratify="bad").frames
    assert len(test) == 900 and abs(test.bad.sum() - 0.3 * loans.bad.sum()) < 1
    assert sorted([*train.loan_id, *test.loan_id]) == loans.loan_id.tolist()
    assert ids(baselcli.prep_split(write("f.csv", loans[::-1]), stratify="bad", memory="64KB").frames) == ids(frames)
    assert (
        200 < len(set(baselcli.prep_split(loans, stratify="bad", seed=2).frames[1].loan_id) & set(test.loan_id)) < 340
    )


def test_identical_rows_are_shared_between_the_sides():
    assert baselcli.prep_split(pd.DataFrame({"x": [0] * 600 + [1] * 400})).frames[1].x.value_counts().to_dict() == {
        0: 180,
        1: 120,
    }


def test_no_account_is_on_both_sides(loans):
    train, test = baselcli.prep_split(
        loans.assign(account=loans.index % 500), group="account", stratify="bad", memory="64KB"
    ).frames
    assert not set(train.account) & set(test.account) and test.account.nunique() == 150


def test_an_out_of_time_split(loans):
    loans["day"] = pd.date_range("2015-01-01", periods=len(loans))
    train, test = baselcli.prep_split(loans, date="day", test_from="2020Q2").frames
    assert (str(train.day.max().date()), str(test.day.min().date())) == ("2020-03-31", "2020-04-01")
    with pytest.raises(InputError, match="empty"):
        baselcli.prep_split(loans, date="day", test_from="2040")


def test_undersampling_keeps_every_default_and_weights_the_rest(loans):
    assert sum(map(len, baselcli.prep_split(loans, sample=1001, stratify="job").frames)) == 1001
    sample = pd.concat(baselcli.prep_split(loans, sample=1200, stratify="bad", undersample=True).frames)
    assert (len(sample), sample.bad.sum(), sample.weight.sum()) == approx((1200, loans.bad.sum(), len(loans)))


def test_convert_joins_derives_and_filters(write):
    left, right = (
        write("l.csv", "zip,x\n01001,4\n01002,0\n9,1\n,1\n"),
        write("r.parquet", pd.DataFrame({"zip": ["01001", "01002", "1"], "k": [2, 3, 4]})),
    )
    result = baselcli.prep_convert(
        left, join=right, on="zip", where="x > 0", derive=["y=ln(x) * k", "z=y + 1"], keep="zip,k"
    )
    assert list(result.frame) == ["zip", "k", "y", "z"] and result.frame.iloc[0].tolist() == [
        "01001",
        2,
        approx(np.log(16)),
        approx(1 + np.log(16)),
    ]
    assert (result.n, result.unmatched) == (3, 2) and "2 rows unmatched" in result.warnings[0]


def test_a_join_that_multiplies_rows_is_refused(write):
    with pytest.raises(InputError, match=r"line 3.*multiply"):
        baselcli.prep_convert(write("l.csv", "id,x\n2,1\n1,1\n"), join=write("r.csv", "id,y\n1,5\n1.0,6\n"), on="id")


@pytest.mark.parametrize(
    "sql",
    [
        "(SELECT count(*) FROM read_csv('{other}'))",
        "x IN (FROM '{other}')",
        "1) FROM t; COPY t TO '{new}'; SELECT (1",
        "x FROM '{other}'",
        "sum(x)",
        "sum(x) OVER ()",
        "unnest([1, 2])",
        "y",
        "x +",
    ],
)
def test_sql_is_one_expression_over_a_row(write, tmp_path, sql):
    path, sql = write("f.csv", "id,x\n1,1\n"), sql.format(other=write("other.csv", "x\n1\n"), new=tmp_path / "new.csv")
    for options in ({"where": sql}, {"derive": {"z": sql}}):
        with pytest.raises(InputError, match=r"--where|--derive"):
            baselcli.prep_convert(path, **options)
    assert not (tmp_path / "new.csv").exists()


@pytest.mark.parametrize(
    ("where", "rows"), [("month >= '2019-12'", 2), ("month < '2019-12-01'", 1), ("default = 1 AND 'default' <> ''", 1)]
)
def test_sql_takes_periods_and_the_default_column_as_people_write_them(write, where, rows):
    assert (
        baselcli.prep_convert(write("f.csv", "month,default\nNov-2019,0\nDec-2019,1\nJan-2020,0\n"), where=where).n
        == rows
    )


def test_zip_codes_are_levels_but_one_padded_number_is_a_number(write):
    path = write("f.csv", "zip,term\n02134,06\n" + "".join(f"{10000 + row},{row}\n" for row in range(20)))
    assert {name: each.type for name, each in baselcli.prep_profile(path).columns.items()} == {
        "zip": "text",
        "term": "integer",
    }
    assert baselcli.prep_convert(path).frame.iloc[0].tolist() == ["02134", "06"]


def test_a_division_by_zero_is_missing_and_counted(write):
    result = baselcli.prep_convert(write("f.csv", ",x\n0,0\n1,4\n"), derive="y=1/x")
    assert result.frame.y.fillna(-1).tolist() == [-1, 0.25] and result.notes == ("y is missing in 1 row.",)

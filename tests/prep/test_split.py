import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli import InputError
from tests.notices import codes, text_of, warning_codes


def ids(frames):
    return [sorted(frame.loan_id) for frame in frames]


def test_a_split_is_exact_seeded_and_blind_to_row_order_and_format(loans, write):
    train, test = frames = baselcli.prep_split(loans, stratify="bad").frames
    assert len(test) == 900
    assert abs(test.bad.sum() - 0.3 * loans.bad.sum()) < 1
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
    assert not set(train.account) & set(test.account)
    assert test.account.nunique() == 150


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


@pytest.fixture
def quarterly_cohorts():
    """Accounts that default within 12 months of a cohort are flagged in it."""
    months = pd.period_range("2018-03", "2021-12", freq="M")[::3]
    ends = pd.Period("2018-04", "M") + pd.Series(np.random.default_rng(0).integers(0, 200, 400))
    rows = [(account, month, end) for account, end in ends.items() for month in months if month < end]
    return pd.DataFrame(
        [(account, str(month), str(end) if end <= month + 12 else None) for account, month, end in rows],
        columns=["account", "month", "default_date"],
    )


def test_an_out_of_time_split_warns_of_shared_defaults_and_a_gap_removes_them(quarterly_cohorts):
    def shared(**options):
        result = baselcli.prep_split(quarterly_cohorts, date="month", test_from="2020-01", **options)
        train, test = (set(sample.dropna().account) for sample in result.frames)
        return len(train & test), result

    count, result = shared()
    assert count > 10
    assert warning_codes(result) == ["outcomes_overlap_holdout"]
    assert "--gap 12" in text_of(result, "outcomes_overlap_holdout")

    count, result = shared(gap=12)
    assert (count, result.frames[0].month.max()) == (0, "2019-03")
    assert not result.warnings

    count, result = shared(gap=9)
    assert count > 0
    assert warning_codes(result) == ["outcomes_overlap_holdout"]


def test_a_split_by_date_and_group_shares_neither(quarterly_cohorts):
    result = baselcli.prep_split(quarterly_cohorts, date="month", test_from="2020-01", group="account", gap=12)
    train, test = result.frames
    assert not set(train.account) & set(test.account)
    assert train.month.max() < "2020" < test.month.min()
    assert test.account.nunique() == pytest.approx(0.3 * 400, rel=0.2)
    assert codes(result) == ["rows_in_neither_sample"]


@pytest.mark.parametrize("share", [0.1, 0.25, 0.8])
def test_the_holdout_has_the_test_share_of_the_rows_in_every_stratum(share):
    sizes = {"a": 600, "b": 300, "c": 100}
    rows = pd.DataFrame({"id": range(1000), "grade": np.repeat(list(sizes), list(sizes.values()))})
    train, test = baselcli.prep_split(rows, stratify="grade", test_share=share, memory="64KB").frames
    assert test.grade.value_counts().to_dict() == {grade: round(share * size) for grade, size in sizes.items()}
    assert sorted([*train.id, *test.id]) == list(range(1000))


def test_with_groups_the_test_share_counts_groups_and_not_rows():
    accounts = np.repeat(np.arange(50), 1 + np.arange(50) ** 2 // 50)
    train, test = baselcli.prep_split(pd.DataFrame({"account": accounts}), group="account", test_share=0.2).frames
    assert (train.account.nunique(), test.account.nunique()) == (40, 10)


def test_a_test_share_is_refused_where_the_date_alone_decides(quarterly_cohorts):
    with pytest.raises(InputError, match="leave out --test-share"):
        baselcli.prep_split(quarterly_cohorts, date="month", test_from="2020-01", test_share=0.2)

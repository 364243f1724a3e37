"""The stages of `ecl`: the book's own, the unit of arrears, loans near maturity, and loans in default."""

import pytest
from pytest import approx

import baselcli
from tests.allowance.books import curve, loans
from tests.notices import codes, text_of, warning_codes

RISING = curve(0.02, 0.03, 0.04)
EAD_MODEL = "format: 1\nkind: ead\nmethod: linear\nfactor: ccf\ndrawn: drawn\nlimit: limit\nintercept: 0.4\nterms: []\n"


def ecl(book, **options):
    return baselcli.ecl(book, **{"curves": RISING} | options)


@pytest.mark.parametrize("stages", [[1, 2, 3], [1.0, 2.0, 3.0], ["Stage 1", "S2", "stage_3"]])
def test_the_books_own_stages_set_the_horizon(stages):
    result = ecl(loans(Stage=stages, months=36, lgd=0.5), stage="Stage")
    assert result.frame.allowance.tolist() == approx([10, 500 * (1 - 0.98 * 0.97 * 0.96), 500])
    assert result.frame.stage_reason[1:].tolist() == ["stage 2 in the book", "stage 3 in the book"]
    assert codes(result) == []


def test_a_book_with_stages_needs_no_arrears():
    assert ecl(loans(own=[1, 2, 3]).drop(columns="dpd"), stage="own").frame.stage.tolist() == [1, 2, 3]


def test_a_loan_in_stage_3_needs_no_grade_and_no_arrears():
    assert ecl(loans(own=[1, 3], dpd=[0, None], grade=["a", None]), stage="own").frame.allowance[1] == 1000


def test_a_rule_that_gives_a_worse_stage_than_the_book_wins_with_a_warning():
    book = loans(own=[1, 1, 2, 2, 1, 3], dpd=[30, 31, 89, 90, 0, 0], defaulted=[0, 0, 0, 0, 1, 0])
    result = ecl(book, stage="own")
    assert result.frame.stage.tolist() == [1, 2, 2, 3, 3, 3]
    assert "for 3 loans, with a balance of 3,000.00" in text_of(result, "stage_differs_from_book")


def test_a_rebutted_backstop_leaves_the_books_stage():
    result = ecl(loans(own=1, dpd=45), stage="own", backstop_days=60)
    assert (result.frame.stage[0], warning_codes(result)) == (1, [])


def test_low_risk_does_not_undo_the_books_stage():
    assert ecl(loans(own=[1, 2], pd_ratio=3), stage="own", low_risk=0.5).frame.stage.tolist() == [1, 2]


def test_a_blank_stage_is_left_to_the_rules_with_a_warning():
    result = ecl(loans(own=[None, None, 2], dpd=[0, 45, 0]), stage="own")
    assert result.frame.stage.tolist() == [1, 2, 2]
    assert warning_codes(result) == ["blank_staging_trigger"]


@pytest.mark.parametrize(("stage", "message"), [(0, "1, 2, 3"), (4, "1, 2, 3"), (1.5, "1, 2, 3"), ("POCI", "initial")])
def test_what_is_no_stage_is_refused(stage, message):
    with pytest.raises(baselcli.InputError, match=message):
        ecl(loans(own=stage), stage="own")


def test_a_poci_stage_carries_the_change_in_its_loss():
    book = loans(own=["POCI", "1"], first=[15, None], months=12)
    result = ecl(book, stage="own", initial_ecl="first")
    assert (result.frame.allowance.tolist(), warning_codes(result)) == (approx([5, 20]), [])


def test_a_watch_condition_that_meets_a_blank_is_warned_of():
    assert warning_codes(ecl(loans(x=[1, None]), watch_when="x = 1")) == ["blank_staging_trigger"]


@pytest.mark.parametrize("standard", [{}, {"cecl": True}])
@pytest.mark.parametrize(
    ("dpd", "options", "expected"),
    [
        ([0, 2, 4], {}, ["arrears_look_like_months"]),
        ([0, 2, 4], {"dpd_unit": "days"}, []),
        ([0, -45, -120], {}, ["negative_arrears"]),
        ([0, 45, 120], {"dpd_unit": "months"}, ["arrears_look_like_days"]),
        ([0, 45, 120], {}, []),
    ],
)
def test_arrears_in_another_unit_or_sign_are_warned_of(dpd, options, expected, standard):
    assert warning_codes(ecl(loans(dpd=dpd), **options, **standard)) == expected


@pytest.mark.parametrize(
    "limits", [{"default_days": 4, "backstop_days": 2}, {"default_days": 120, "backstop_days": 60}]
)
def test_a_small_limit_on_arrears_in_months_is_in_months(limits):
    result = ecl(loans(dpd=[1, 2, 3, 4]), dpd_unit="months", **limits)
    assert result.frame.stage.tolist() == [1, 1, 2, 3]
    assert result.frame.stage_reason[3] == "120 days or more past due"


@pytest.mark.parametrize(("backstop", "expected"), [(3, []), (15, ["backstop_after_default"])])
def test_a_backstop_beyond_the_default_is_warned_of(backstop, expected):
    assert warning_codes(ecl(loans(dpd=[0, 1]), dpd_unit="months", backstop_days=backstop)) == expected


@pytest.mark.parametrize("months", [1, 3, 11, 12, 13])
@pytest.mark.parametrize(("limit", "stage"), [(0.01, 2), (0.1, 2), (0.1001, 1)])
def test_low_risk_is_judged_on_a_yearly_pd_however_short_the_loan(months, limit, stage):
    assert ecl(loans(months=months, pd_ratio=3), curves=curve(0.1), low_risk=limit).frame.stage[0] == stage


@pytest.mark.parametrize("months", [1, 3, 11, 12, 13])
def test_a_12_month_origination_pd_is_compared_with_a_yearly_pd(months):
    found = ecl(loans(months=months, first=[0.04, 0.0499, 0.05]), curves=curve(0.1), origination_pd_12m="first").frame
    assert found.stage.tolist() == [2, 2, 1]
    assert found.cumulative_pd_12m[0] == approx(1 - 0.9 ** (min(months, 12) / 12))


def test_the_least_increase_is_measured_on_a_yearly_pd_too():
    book, options = loans(months=3, first=0.04), {"curves": curve(0.1), "origination_pd_12m": "first"}
    assert [ecl(book, **options, min_increase=step).frame.stage[0] for step in (0.059, 0.061)] == [2, 1]


@pytest.mark.parametrize("default", [{"dpd": 90}, {"defaulted": [1, 0]}])
def test_a_line_in_default_is_exposed_to_its_expected_drawing(default):
    result = ecl(loans(balance=100, undrawn=900, ccf=1, lgd=0.5, **default))
    assert result.frame.allowance[0] == 500
    assert "drawing_in_default" in codes(result)


def test_a_line_in_default_without_a_ccf_is_warned_of_and_not_refused():
    result = ecl(loans(dpd=90, undrawn=[900, 900, None, -5], ccf=[None, 0.5, None, 1], repayment=None))
    assert result.frame.allowance.tolist() == [1000, 1450, 1000, 1000]
    assert "undrawn 1." in text_of(result, "no_ccf_in_default")


def test_a_cancellable_line_in_default_draws_nothing_under_cecl():
    book = loans(dpd=90, undrawn=900, ccf=[None, 1, 1], at_will=[True, True, False])
    result = ecl(book, cecl=True, cancellable="at_will")
    assert (result.frame.allowance.tolist(), warning_codes(result)) == ([1000, 1000, 1900], [])


def test_an_ead_model_gives_the_drawing_of_a_line_in_default(write):
    book = loans(dpd=90, limit=[2000, 2000, None], repayment=["revolving", "bullet", "revolving"])
    result = ecl(book, model=write("ead.yaml", EAD_MODEL))
    assert result.frame.allowance.tolist() == approx([1400, 1000, 1000])
    assert warning_codes(result) == ["no_ccf_in_default"]

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import baselcli
from tests.allowance.books import curve, loans
from tests.notices import codes, text_of, warning_codes


@pytest.fixture(scope="module")
def fixture(reference):
    content = reference("expected/lifetime/ecl_book.json")
    rows = [
        (grade, scenario, year, pd_)
        for grade, by_scenario in content["pd_by_year"].items()
        for scenario, pds in by_scenario.items()
        for year, pd_ in enumerate(pds, 1)
    ]
    curves = pd.DataFrame(rows, columns=["grade", "scenario", "year", "conditional_pd"])

    book = pd.DataFrame(content["book"]).eval("as_nominal = 12 * ((1 + rate) ** (1 / 12) - 1)")

    def run(**options):
        return baselcli.ecl(book, curves=curves, scenario_weight=content["weights"], **options)

    return content, run


def test_the_reference_book(fixture):
    content, run = fixture
    result = run()
    for name, expected in content["loans"].items():
        found = result.frame[f"cumulative_{name}" if name.startswith("pd_") else name].tolist()
        assert found == (expected if name == "id" else approx(expected, rel=1e-9)), name
    assert result.allowance == approx(content["total_allowance"], rel=1e-9)
    assert warning_codes(result) == []
    cecl = run(cecl=True)
    assert cecl.frame.allowance.tolist() == approx(content["lifetime_undiscounted"], rel=1e-9)
    assert cecl.frame.stage.isna().all()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ead_with_month_interest", {"exposure": "with-interest"}),
        ("ead_closing_balance", {"exposure": "closing"}),
        ("mid_month_discount", {"discount": "mid"}),
        ("rate_taken_as_annual_effective", {"discount_rate": "as_nominal"}),  # It keeps the schedule at rate / 12.
        ("undiscounted", {"discount": "none"}),
    ],
)
def test_the_reference_book_under_other_conventions(fixture, name, options):
    content, run = fixture
    assert run(**options).frame.allowance.tolist() == approx(
        content["allowance_under_other_conventions"][name], rel=1e-9
    )


def test_an_effective_rate_sets_both_the_schedule_and_the_discount(fixture):
    _, run = fixture
    assert run(rate_basis="effective").allowance == approx(run(rate="as_nominal").allowance, rel=1e-12)


def test_the_illustrative_examples_of_ifrs_9():
    def allowances(book, pds, **options):
        curves = pd.DataFrame({"grade": book.grade, "year": 1, "conditional_pd": pds})
        return baselcli.ecl(book, curves=curves, **options).frame.allowance.tolist()

    assert allowances(loans(balance=1e6, lgd=0.25), 0.005) == approx([1250])  # Example 8
    assert allowances(loans(grade=["x", "y"], balance=[2e5, 3e5], lgd=0.75), [0.005, 0.003]) == approx([750, 675])  # 9
    cards = loans(grade=["x", "y"], balance=[2e4, 4e4], undrawn=[1e4, 3e4], ccf=[1 / 2, 1 / 6], repayment="revolving")
    assert allowances(cards, 1.0) == approx([25_000, 45_000])  # The exposures of Example 10
    receivables = loans(grade=list("vwxyz"), balance=[15e6, 7.5e6, 4e6, 2.5e6, 1e6], months=12)
    assert sum(allowances(receivables, [0.003, 0.016, 0.036, 0.066, 0.106], simplified=True)) == approx(580_000)  # 12
    curves = pd.DataFrame({"scenario": list("abc"), "year": 1, "conditional_pd": [0.03, 0.07, 0.17]})
    weighted = baselcli.ecl(loans().drop(columns="grade"), curves=curves, scenario_weight="a=0.2,b=0.5,c=0.3")
    assert (weighted.allowance, weighted.scenarios[1].allowance) == approx((92, 70))  # Transition Resource Group


def test_lifetime_loss_is_the_balance_less_the_value_of_expected_receipts(monkeypatch):
    monkeypatch.setattr("baselcli.allowance.projection.losses.LOANS_IN_BLOCK", 16)
    rng, size, yearly = np.random.default_rng(3), 60, [0.02, 0.2, 0.05]
    book = loans(
        balance=rng.uniform(1e3, 1e6, size),
        rate=rng.choice([0, 1e-12, -0.005, 0.04, 0.3], size),
        months=rng.choice([1, 7, 12, 13, 100, 360], size),
        repayment=rng.choice(["annuity", "Linear", "bullet"], size),
        lgd=rng.random(size),
        cpr=rng.choice([0, 0.1, 1], size),
    )
    expected = []
    for loan in book.itertuples():
        i, n, owed, alive, value = loan.rate / 12, loan.months, loan.balance, 1.0, 0.0
        annuity = loan.balance / sum((1 + i) ** -t for t in range(1, n + 1))
        for t in range(1, n + 1):
            h, q = (1 - (1 - chance) ** (1 / 12) for chance in (yearly[min((t - 1) // 12, 2)], loan.cpr))
            due = owed * (1 + i)
            usual = {"annuity": annuity, "Linear": loan.balance / n + owed * i, "bullet": owed * i}[loan.repayment]
            payment = due if t == n else usual
            value += alive * (h * (1 - loan.lgd) * due + (1 - h) * (q * due + (1 - q) * payment)) / (1 + i) ** t
            owed, alive = due - payment, alive * (1 - h) * (1 - q)
        expected.append(loan.balance - value)
    found = baselcli.ecl(book, curves=curve(*yearly), exposure="with-interest").frame
    assert found.ecl_lifetime.tolist() == approx(expected, rel=1e-8)


def test_each_kind_of_pd_gives_one_loss_and_survival_counts_once():
    cumulative = 1 - 0.95 ** np.arange(1, 11)
    for curves in (
        curve(0.05),
        curve(*cumulative, kind="cumulative_pd"),
        curve(*np.diff(cumulative, prepend=0), kind="marginal_pd"),
        curve(1 - 0.95**0.25, unit="quarter"),
        curve(1 - 0.95 ** (1 / 12), unit="month"),
    ):
        found = baselcli.ecl(loans(), curves=curves).frame
        assert (found.ecl_12m[0], found.ecl_lifetime[0]) == approx((50, 1000 * (1 - 0.95**10)))


def test_a_matrix_gives_the_loss_of_its_curves():
    matrix = pd.DataFrame({"from": ["A", "B"], "A": [90, 10], "B": [9, 80], "Default": [1, 10]})
    book, shift = loans(grade=["A", "B"], months=60), {"z": ["good=1", "bad=-2,-1"], "rho": 0.1}
    options = {"scenario_weight": "good=0.5,bad=0.5", "cecl": True}
    curves = baselcli.lifetime_matrix(matrix, **shift).frame
    direct = baselcli.ecl(book, matrix=matrix, **shift, **options).frame
    assert direct.allowance.tolist() == approx(baselcli.ecl(book, curves=curves, **options).frame.allowance.tolist())
    assert direct.allowance_bad.tolist() == approx((1000 * curves.query("period == 5").cumulative_pd[2:]).tolist())


def test_observed_curves_apply_from_each_loans_age_with_their_own_prepayment():
    rng = np.random.default_rng(0)
    spells = pd.DataFrame({"entry": 0, "exit": rng.integers(1, 41, 500), "event": rng.integers(0, 3, 500)})
    curves = baselcli.lifetime_curves(spells).frame
    result = baselcli.ecl(loans(age=[0, 10], months=20, cpr=0.5).drop(columns="grade"), curves=curves)
    f, s = curves.set_index("age").cumulative_pd, curves.set_index("age").survival
    assert result.frame.cumulative_pd_lifetime.tolist() == approx([f[20], (f[30] - f[10]) / s[10]])
    assert "cpr_not_used" in codes(result)


def test_each_trigger_on_both_sides_of_its_limit():
    book = loans(
        dpd=[30, 31, 89, 90, 0, 0, 0, None],
        pd_ratio=[1, 1, 1, 1, 2, 2.01, 1, None],
        forborne=[0, 0, 0, 0, 0, 0, 1, 0],
        defaulted=[0, 0, 0, 0, 0, 0, 0, 1],
        grade=[*"aaaxaaa", None],
    )
    result = baselcli.ecl(book, curves=curve(0.01), watch_when="forborne = 1")
    assert result.frame.stage.tolist() == [1, 2, 2, 3, 1, 2, 2, 3]
    assert warning_codes(result) == []
    assert result.frame.stage_reason[[1, 3, 5, 6]].tolist() == [
        "over 30 days past due",
        "90 days or more past due",
        "PD over 2 times the first",
        "watched",
    ]
    exempt = baselcli.ecl(book, curves=curve(0.01), low_risk=0.011).frame
    assert (exempt.stage[1], exempt.stage[5], exempt.stage_reason[5]) == (2, 1, "low risk")
    in_months = loans(dpd=[0, 1, 2, 3])
    assert baselcli.ecl(in_months, curves=curve(0.01), dpd_unit="months").frame.stage.tolist() == [1, 1, 2, 3]
    assert warning_codes(baselcli.ecl(in_months, curves=curve(0.01))) == ["arrears_look_like_months"]


def test_a_rise_is_measured_over_the_life_left_on_the_weighted_pd():
    curves = pd.concat([curve(0.02).assign(scenario="up"), curve(0.06).assign(scenario="down")])
    book = loans(first=[0.02, 0.0199, 0.0199, None], months=[12, 12, 6, 12])
    options = {"curves": curves, "scenario_weight": "up=0.5,down=0.5", "origination_pd": "first"}
    result = baselcli.ecl(book, **options)
    assert result.frame.stage.tolist() == [1, 2, 1, 1]
    assert "first 1" in text_of(result, "blank_staging_trigger")
    assert baselcli.ecl(book, **options, min_increase=0.03).frame.stage.tolist() == [1] * 4


def test_a_loan_past_maturity_one_impaired_from_the_start_and_a_cancellable_line():
    overdue = baselcli.ecl(loans(months=[0, -3], repayment="annuity"), curves=curve(0.1))
    assert overdue.frame.allowance.tolist() == approx([100, 100])
    assert warning_codes(overdue) == ["past_maturity"]
    bought = baselcli.ecl(loans(months=24, first=[250, None]), curves=curve(0.1), initial_ecl="first")
    assert bought.frame.allowance.tolist() == approx([190 - 250, 100])
    lines = loans(months=12, undrawn=1000, ccf=0.5, at_will=[True, False], repayment="revolving")
    assert baselcli.ecl(lines, curves=curve(0.1), cecl=True, cancellable="at_will").frame.allowance.tolist() == approx(
        [100, 150]
    )


def test_values_for_all_loans_and_an_lgd_for_each_scenario():
    options = {"rate": "6%", "months": 36, "repayment": "annuity", "dpd": 0, "curves": curve(0.1)}
    book = pd.DataFrame({"balance": [1000], "grade": "a", "stressed": 0.6})
    found = baselcli.ecl(book, **options, lgd=0.2, scenario_weight="a=0.75,b=0.25", scenario_lgd="b=stressed")
    by_columns = loans(rate=6, months=36, repayment="annuity", lgd=0.3)
    assert found.allowance == approx(baselcli.ecl(by_columns, curves=curve(0.1), rate_unit="percent").allowance)


TWO = pd.concat([curve(0.02).assign(scenario="up"), curve(0.06).assign(scenario="down")])
BOTH = {"curves": TWO, "scenario_weight": "up=0.5,down=0.5"}


@pytest.mark.parametrize(
    ("book", "options", "message"),
    [
        (loans(), BOTH | {"scenario_weight": "up=0.5,down=0.4"}, "sum to 0.9, not 1"),
        (loans(), {"curves": TWO}, "has no weight"),
        (loans(), BOTH | {"scenario_weight": "up=0.5,down=0.4,dawn=0.1"}, 'no scenario "dawn"'),
        (loans(grade=["a", "b"]), {}, 'holds "b", a grade without a curve'),
        (loans(grade="b"), BOTH | {"curves": pd.concat([TWO, TWO[:1].assign(grade="b")])}, 'for the scenario "down"'),
        (loans(rate=6), {}, '"rate" holds "6", which looks like a percentage'),
        (loans(rate=6), {}, "Pass --rate-unit percent"),
        (loans(eir=6), {"discount_rate": "eir"}, "Pass --rate-unit percent"),
        (loans(rate=6), {"rate_unit": "fraction"}, "Pass --rate-unit percent"),
        (loans(lgd=2.01), {}, "looks like a percentage"),
        (loans(lgd=45), {}, "looks like a percentage"),
        (loans(cpr=8), {}, "looks like a percentage"),
        (loans(), {"rate": 6}, "--rate is 6, which looks like a percentage"),
        (loans(), {"curves": curve(2.5)}, "looks like a percentage"),
        (loans(), {"curves": curve(0.1, kind="pd")}, "must say which PD"),
        (loans(), {"curves": curve(0.1, 0.05, kind="cumulative_pd")}, "cannot fall"),
        (loans(), {"curves": curve(0.1, 0.1, 0.1).drop(index=1)}, "lacks year 2"),
        (loans(), {"curves": pd.concat([curve(0.1)] * 2)}, "year 1 twice"),
        (loans(), {"curves": curve(0.1).assign(year=2025)}, "count from 1"),
        (loans(), {"curves": curve(0.1, unit="period")}, "how long a period is"),
        (loans(), {"curves": None}, "Give the PDs"),
        (loans(repayment="balloon"), {}, "annuity, linear, bullet or revolving"),
        (loans(undrawn=5), {}, "Pass --ccf"),
        (loans(balance=-5), {}, "in credit"),
        (loans(dpd=[0, None]), {}, "a number is needed"),
        (loans(), {"cecl": True, "low_risk": 0.01}, "no effect with --cecl"),
        (loans(), {"hold": "ltv"}, "no --model has any"),
        (loans()[:0], {}, "no rows"),
    ],
)
def test_bad_input_names_its_cause(book, options, message):
    with pytest.raises(baselcli.InputError, match=message):
        baselcli.ecl(book, **{"curves": curve(0.1)} | options)


def test_summaries_the_schedule_and_the_workbook_add_up(cli, write):
    book = loans(id=list("pqrs"), dpd=[0, 45, 120, 0], months=[30, 14, 5, 3], rate=0.1, repayment="annuity", cpr=0.1)
    write("book.csv", book.assign(region=["n", "=s", "n", "=s"]))
    write("curves.csv", TWO)
    result = cli(
        "ecl book.csv --curves curves.csv --scenario-weight up=0.6 --scenario-weight down=0.4 --by region -o out.csv "
        "--schedule months.csv --workbook ecl.xlsx --json"
    ).json
    found, months = pd.read_csv("out.csv").set_index("id"), pd.read_csv("months.csv")
    for key in ("stages", "reasons", "segments", "segment_stages"):
        assert sum(row["allowance"] for row in result[key]) == approx(found.allowance.sum())
    by_loan = (months.expected_loss * months.scenario.map({"up": 0.6, "down": 0.4})).groupby(months.id).sum()
    assert by_loan.to_dict() == approx(found.ecl_lifetime.drop("r").to_dict())
    assert len(months) == 2 * 47
    cell = openpyxl.load_workbook("ecl.xlsx")["By segment"]["A2"]
    assert (cell.value, cell.data_type) == ("=s", "s")


@pytest.mark.parametrize("life", [1, 5, 30])
def test_a_loan_past_maturity_is_a_bullet_of_overdue_months(life):
    book = loans(months=[-2, 0, 1, 2], repayment="linear")
    result = baselcli.ecl(book, curves=curve(0.01, unit="month"), overdue_months=life)
    as_bullet = 1000 * (1 - 0.99**life)
    assert result.frame.ecl_lifetime.tolist() == approx([as_bullet, as_bullet, 10, 10 + 0.99 * 0.01 * 500])


@pytest.mark.parametrize("limit", [60, 180])
def test_stage_3_begins_at_default_days(limit):
    book = loans(dpd=[limit - 1, limit], months=24, lgd=0.4)
    found = baselcli.ecl(book, curves=curve(0.1), default_days=limit).frame
    assert found.stage.tolist() == [2, 3]
    assert found.allowance.tolist() == approx([400 * (1 - 0.9**2), 400])
    assert found.stage_reason[1] == f"{limit} days or more past due"


@pytest.mark.parametrize("limit", [0, 15, 60])
def test_stage_2_begins_after_backstop_days(limit):
    found = baselcli.ecl(loans(dpd=[limit, limit + 1], months=24), curves=curve(0.1), backstop_days=limit).frame
    assert found.stage.tolist() == [1, 2]
    assert found.allowance.tolist() == approx([100, 190])
    assert found.stage_reason[1] == f"over {limit} days past due"


def test_an_origination_pd_of_12_months_is_compared_with_the_12_month_pd():
    book = loans(first=[0.05, 0.0499], months=24)
    found = baselcli.ecl(book, curves=curve(0.1), origination_pd_12m="first").frame
    assert found.stage.tolist() == [1, 2]
    assert found.allowance.tolist() == approx([100, 190])
    assert baselcli.ecl(book, curves=curve(0.1), origination_pd="first").frame.stage.tolist() == [2, 2]


@pytest.mark.parametrize("limit", [1.5, 3])
@pytest.mark.parametrize("option", ["pd_ratio", "origination_pd", "origination_pd_12m"])
def test_stage_2_begins_above_the_ratio_limit(option, limit):
    ratios = np.array([limit, limit + 0.001])
    column = {"pd_ratio": ratios, "origination_pd": 0.19 / ratios, "origination_pd_12m": 0.1 / ratios}[option]
    found = baselcli.ecl(loans(x=column, months=24), curves=curve(0.1), ratio_limit=limit, **{option: "x"}).frame
    assert found.stage.tolist() == [1, 2]
    assert found.allowance.tolist() == approx([100, 190])


def test_an_unrated_grade_of_a_matrix_is_spread_over_its_row():
    matrix = pd.DataFrame({"from": ["a"], "a": [72], "Gone": [20], "Default": [8]})
    book = loans(months=24)
    spread = baselcli.ecl(book, matrix=matrix, unrated_grade="gone")
    assert (spread.ecl_12m, spread.ecl_lifetime) == approx((100, 190))
    as_a_grade = baselcli.ecl(book, matrix=matrix)
    assert (as_a_grade.ecl_12m, as_a_grade.ecl_lifetime) == approx((80, 80 + 920 * 0.08))

"""Each guard of an input, against each command that takes that kind of input."""

import numpy as np
import pandas as pd
import pytest

from tests.notices import warning_codes

PD = (
    "{format: 1, kind: pd, method: logit, intercept: -5, "
    "terms: [{column: ltv, coefficient: 2.4}], ranges: {ltv: [0.4, 1.0]}}"
)
LGD = (
    "{format: 1, kind: lgd, method: linear, intercept: 0.1, "
    "terms: [{column: ltv, coefficient: 0.3}], ranges: {ltv: [0.4, 1.0]}}"
)
HAZARD = (
    "{format: 1, kind: lifetime, method: logit, age: age, drivers: {u: 5}, intercept: -7, "
    "terms: [{column: u, coefficient: 0.3}], ranges: {u: [4, 9]}}"
)
PD_OF_U = (
    "{format: 1, kind: pd, method: logit, intercept: -5, terms: [{column: u, coefficient: 0.2}], ranges: {u: [4, 9]}}"
)
CONTRACT = "--rate 5% --months 24 --repayment bullet"

ECL = f"ecl book.csv --curves curves.csv {CONTRACT} -o out.csv"
CAPITAL = "capital book.csv --asset-class corporate -o out.csv"
STRESS = "stress loans book.csv --model pd.yaml --model lgd.yaml --ead balance --shock ltv=+10%"
LOSS = "simulate loss book.csv --scenarios 2000 --confidence 0.9"
ADD_UP_A_BOOK = [ECL, CAPITAL, STRESS, LOSS]
PREDICT = [
    "score book.csv --model pd.yaml -o out.csv",
    STRESS,
    f"ecl book.csv --curves curves.csv --model lgd.yaml {CONTRACT} -o out.csv",
    "validate pd book.csv --model pd.yaml --target bad",
    "validate lgd book.csv --model lgd.yaml --target lgd",
    "validate compare book.csv --model pd.yaml --score predicted_pd --target bad",
    "validate diff pd.yaml pd.yaml book.csv",
    "calibrate lgd.yaml book.csv --target lgd -o out.yaml",
    "report pd.yaml book.csv --target bad -o out.html",
]
HISTORY = "history.csv --id id --date month --dpd dpd -o out.csv"
READ_ARREARS = [
    ECL,
    f"prep cohort {HISTORY} --as-of 2020-01 --window 3",
    f"prep defaults {HISTORY}",
    f"prep lifetime {HISTORY}",
    f"prep panel {HISTORY}",
    f"prep ccf {HISTORY} --horizon 2",
]
FOLLOW_PATHS = [
    f"ecl book.csv --model hazard.yaml --paths paths.csv {CONTRACT} --frequency year -o out.csv",
    "stress loans book.csv --model pd_of_u.yaml --model lgd.yaml --ead balance --paths paths.csv --frequency year",
]


def name(line):
    return " ".join(line.partition(".")[0].split()[:-1])


@pytest.fixture
def inputs(write):
    """Write clean inputs for every command, but for the columns of the book and the path that a test gives."""

    def of(path=(5, 8, 8), **columns):
        rng = np.random.default_rng(0)
        book = pd.DataFrame({"id": range(300), "ltv": rng.uniform(0.4, 1, 300), "lgd": rng.random(300)})
        book = book.assign(grade="A", balance=100, ead=100, age=10, u=5, bad=(book.id % 9 == 0).astype(int))
        book = book.assign(predicted_pd=book.ltv / 20, predicted_lgd=0.4, dpd=np.resize([0, 0, 0, 45, 120], 300))
        book = book.assign(**columns)
        write("book.csv", book)
        months = [book.assign(month=f"2020-0{month}", dpd=book.dpd * (month > 2), limit=200) for month in range(1, 7)]
        write("history.csv", pd.concat(months).drop(columns=["age", "ead"]))
        write("curves.csv", "grade,year,conditional_pd\nA,1,0.02\nA,2,0.02\n")
        write("paths.csv", pd.DataFrame({"year": [2024, 2025, 2026], "u": path}))
        for file, text in {"pd": PD, "lgd": LGD, "hazard": HAZARD, "pd_of_u": PD_OF_U}.items():
            write(f"{file}.yaml", text)

    return of


@pytest.fixture
def is_warned(cli):
    return lambda line, code: code in warning_codes(cli(f"{line} --json"))


@pytest.mark.parametrize("line", ADD_UP_A_BOOK, ids=name)
@pytest.mark.parametrize(("last_id", "expected"), [(299, False), (7, True)])
def test_a_loan_that_is_there_twice(inputs, is_warned, line, last_id, expected):
    inputs(id=[*range(299), last_id])
    assert is_warned(line, "repeated_loans") == expected


@pytest.mark.parametrize("line", ADD_UP_A_BOOK, ids=name)
@pytest.mark.parametrize(("last", "expected"), [("EUR", False), ("USD", True)])
def test_amounts_in_several_currencies(inputs, is_warned, line, last, expected):
    inputs(Currency=["EUR"] * 299 + [last])
    assert is_warned(line, "several_currencies") == expected


@pytest.mark.parametrize("line", ADD_UP_A_BOOK, ids=name)
def test_a_default_flag_that_is_passed_over(inputs, cli, line):
    inputs(**{"Default Flag": [0] * 299 + [1]})
    notices = cli(f"{line} --json").json["notices"]
    assert sum(notice["code"] == "unused_column" and "Default Flag" in notice["text"] for notice in notices) == 1


@pytest.mark.parametrize("line", ADD_UP_A_BOOK, ids=name)
def test_a_default_flag_in_another_coding_gets_advice_that_can_be_followed(inputs, cli, line):
    inputs(state=[1] * 299 + [2])
    assert "Recode it with `prep convert --derive`" in cli(f"{line} --defaulted state", status=2).err


@pytest.mark.parametrize("line", PREDICT, ids=name)
@pytest.mark.parametrize(("unit", "expected"), [(1, False), (100, True)])
def test_a_feature_in_another_unit_than_the_model_knows(inputs, is_warned, line, unit, expected):
    inputs(ltv=lambda book: book.ltv * np.where(book.id < 30, unit, 1))
    assert is_warned(line, "outside_development_range") == expected


@pytest.mark.parametrize("line", READ_ARREARS, ids=name)
@pytest.mark.parametrize(("arrears", "expected"), [([0, 15, 45, 120], False), ([0, 1, 2, 4], True)])
def test_arrears_in_months_that_are_read_as_days(inputs, is_warned, line, arrears, expected):
    inputs(dpd=np.resize(arrears, 300))
    assert is_warned(line, "arrears_look_like_months") == expected


@pytest.mark.parametrize("line", FOLLOW_PATHS, ids=name)
@pytest.mark.parametrize(
    ("path", "expected"),
    [((5, 8, 8), set()), ((5, 25, 25), {"outside_development_range"}), ((25, 25, 25), {"path_outside_fitted_range"})],
)
def test_a_path_outside_the_range_that_the_model_knows_is_warned_of_once(inputs, cli, line, path, expected):
    inputs(path=path)
    warned = set(warning_codes(cli(f"{line} --as-of 2023-12 --json")))
    assert warned & {"outside_development_range", "path_outside_fitted_range"} == expected


def test_a_path_in_another_unit_is_refused_for_an_allowance_and_warned_of_in_a_stress(inputs, cli, is_warned):
    inputs(path=(0.05, 0.08, 0.08))
    allowance, stress = (f"{line} --as-of 2023-12" for line in FOLLOW_PATHS)
    assert "Use one unit" in cli(allowance, status=2).err
    assert is_warned(stress, "path_outside_fitted_range")


@pytest.mark.parametrize("line", FOLLOW_PATHS, ids=name)
@pytest.mark.parametrize("path", [(None, 8, 8), (5, None, 8), (5, 8, None)])
def test_a_blank_in_a_path_is_refused(inputs, cli, line, path):
    inputs(path=path)
    assert "paths.csv" in cli(f"{line} --json", status=2).err


@pytest.mark.parametrize("line", FOLLOW_PATHS, ids=name)
def test_paths_start_from_the_date_of_the_book(inputs, cli, line):
    inputs(month="2024-12")
    by_the_book, by_the_flag = (cli(f"{line} --json {flag}").json for flag in ("", "--as-of 2024-12"))
    for result in (by_the_book, by_the_flag):
        for key in ("notes", "warnings", "notices"):
            del result[key]
    assert by_the_book == by_the_flag

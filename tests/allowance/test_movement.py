import json
from dataclasses import astuple

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import baselcli
from tests.notices import codes, text_of, warning_codes

COLUMNS = ["id", "stage", "allowance", "balance"]
OPENING = pd.DataFrame(
    [
        ("stays", 1, 1, 100),
        ("slips", 1, 2, 200),
        ("cures", 2, 30, 300),
        ("repays", 1, 4, 400),
        ("goes", 3, 250, 500),
        ("crashes", 2, 60, 600),
        ("shrinks", 3, 350, 700),
    ],
    columns=COLUMNS,
)
CLOSING = pd.DataFrame(
    [("new", 1, 8, 800), ("shrinks", 3, 300, 600), ("cures", 1, 3, 290), ("slips", 2, 20, 200), ("stays", 1, 1.5, 90)],
    columns=COLUMNS,
)
WRITE_OFFS = pd.DataFrame({"id": ["goes", "crashes", "shrinks", "goes"], "written_off": [200, 400, 100, 70]})


def by_line(result, measure="allowance"):
    return result.frame[result.frame.measure == measure].set_index("line").drop(columns="measure")


def test_a_movement_worked_by_hand():
    result = baselcli.lifetime_movement(OPENING, CLOSING, write_offs=WRITE_OFFS)
    assert by_line(result).T.to_dict("list") == {
        "opening": [7, 90, 600, 697],
        "transfers": [28, -28, 0, 0],
        "new": [8, 0, 0, 8],
        "repaid": [-4, 0, 0, -4],
        "remeasured": [0.5 - 27, 18 + 340, 20 + 50, 401.5],
        "written_off": [0, -400, -370, -770],
        "closing": [12.5, 20, 300, 332.5],
    }
    assert (result.opening, result.charge, result.written_off, result.closing) == (697, 405.5, 770, 332.5)
    assert by_line(result, "loans").total.tolist() == [7, 0, 1, -1, -2, 5]
    assert [astuple(transfer) for transfer in result.transfers] == [(1, 2, 1, 2, 200), (2, 1, 1, 30, 300)]
    assert warning_codes(result) == []


def test_the_reference_movement(reference):
    expected = reference("expected/lifetime/ecl_book.json")["movement"]
    loans = pd.DataFrame(expected["loans"])
    opening, closing = (
        loans.assign(stage=loans[f"{date}_stage"], allowance=loans[f"{date}_allowance"])
        for date in ("opening", "closing")
    )
    result = baselcli.lifetime_movement(opening, closing)
    assert by_line(result).drop(columns="total").T.to_dict("list") == expected["table"]
    assert result.charge == expected["charge_to_profit"]
    assert warning_codes(result) == []


def test_it_adds_up_in_many_buckets(tmp_path):
    rng, paths = np.random.default_rng(1), []
    for name, ids in (("opening", np.arange(60_000)), ("closing", rng.permutation(np.arange(10_000, 75_000)))):
        stages, balances = rng.integers(1, 4, len(ids)), rng.lognormal(9, 1, len(ids))
        book = pd.DataFrame({"account": ids, "stage": stages, "allowance": balances * stages / 9, "balance": balances})
        book["written_off"] = np.where(rng.random(len(ids)) < 0.01, 50.0, np.nan)
        book.to_csv(path := tmp_path / f"{name}.csv", index=False)
        paths.append(path)
    result = baselcli.lifetime_movement(*paths, threads=2)
    for measure in ("allowance", "balance", "loans"):
        lines = by_line(result, measure)
        closing = book.assign(loans=1).groupby("stage")[measure].sum().tolist()
        assert lines.iloc[:-1].sum().tolist() == approx(lines.loc["closing"].tolist(), rel=1e-13)
        assert lines.loc["closing"].tolist() == approx([*closing, sum(closing)], rel=1e-13)
        assert abs(lines.loc["transfers"].sum()) < 1e-6
    assert result.written_off == book.written_off.sum()


def test_cecl_has_one_column_and_a_mixture_is_refused():
    opening, closing = OPENING.assign(stage=None), CLOSING.assign(stage=None)
    lines = by_line(baselcli.lifetime_movement(opening, closing, write_offs=WRITE_OFFS))
    expected = {"opening": 697, "new": 8, "repaid": -4, "remeasured": 401.5, "written_off": -770, "closing": 332.5}
    assert lines.to_dict() == {"total": expected}
    with pytest.raises(baselcli.InputError, match="5 rows of the two tables lack one"):
        baselcli.lifetime_movement(OPENING, closing)


def test_a_first_period_has_only_new_loans():
    result = baselcli.lifetime_movement(OPENING[:0], CLOSING)
    assert (result.opening, result.charge) == (0, 332.5)
    assert warning_codes(result) == []


@pytest.mark.parametrize(
    ("closing", "write_offs", "code", "count"),
    [
        (CLOSING, None, "stage_3_exits_without_write_offs", "1 loan"),
        (CLOSING.assign(id=range(5)), WRITE_OFFS, "no_loans_matched", "No loan"),
        (CLOSING, WRITE_OFFS.replace("crashes", "other"), "write_offs_of_unknown_loans", "1 loan"),
    ],
)
def test_doubtful_input_draws_a_warning(closing, write_offs, code, count):
    result = baselcli.lifetime_movement(OPENING, closing, write_offs=write_offs)
    assert warning_codes(result) == [code]
    assert count in text_of(result, code)


@pytest.mark.parametrize(
    ("closing", "message"),
    [
        (CLOSING.replace("new", "stays"), '"stays" is a duplicate'),
        (CLOSING.assign(stage=4), "a stage is 1, 2 or 3"),
        (CLOSING.assign(allowance=np.nan), "is blank"),
        (CLOSING.assign(written_off=-5), "a write-off is a positive amount"),
    ],
)
def test_bad_input_is_refused(closing, message):
    with pytest.raises(baselcli.InputError, match=message):
        baselcli.lifetime_movement(OPENING, closing)


def test_the_command_states_its_order_and_writes_a_workbook(cli, tmp_path):
    OPENING.to_csv(tmp_path / "a.csv", index=False)
    CLOSING.assign(written_off=0).to_csv(tmp_path / "b.csv", index=False)
    books = ("lifetime", "movement", tmp_path / "a.csv", tmp_path / "b.csv", "-o", tmp_path / "movement.csv")
    done = cli(*books, "--workbook", tmp_path / "movement.xlsx", "--chart", tmp_path / "movement.png")
    assert "A loan first moves to its closing stage" in done.out
    assert "Gross balance" in openpyxl.load_workbook(tmp_path / "movement.xlsx").sheetnames
    assert json.loads(cli(*books, "--json").out)["closing"] == 332.5


def movement(opening=OPENING, closing=CLOSING, write_offs=WRITE_OFFS):
    return baselcli.lifetime_movement(opening, closing, write_offs=write_offs)


def test_a_closing_book_with_only_a_header_is_warned_of(write):
    assert "7 loans" in text_of(movement(closing=write("b.csv", ",".join(COLUMNS) + "\n")), "closing_book_empty")


@pytest.mark.parametrize("column", ["month", "Reporting Date"])
def test_swapped_books_are_refused(column):
    with pytest.raises(baselcli.InputError, match="Give the earlier book first"):
        movement(OPENING.assign(**{column: "2024-12"}), CLOSING.assign(**{column: "2024-11"}))


@pytest.mark.parametrize(
    ("closing_months", "expected"),
    [
        ("2025-01", []),
        ("2024-12", ["closing_book_not_later"]),
        (["2024-10"] + ["2024-11"] * 4, ["closing_book_not_later"]),
    ],
)
def test_the_closing_book_should_be_the_later_one(closing_months, expected):
    assert warning_codes(movement(OPENING.assign(month="2024-12"), CLOSING.assign(month=closing_months))) == expected


@pytest.mark.parametrize(("amount", "expected"), [(750, []), (751, ["large_write_offs_above_balance"])])
def test_a_write_off_well_above_the_opening_balance_is_warned_of(amount, expected):
    assert warning_codes(movement(write_offs=WRITE_OFFS.replace(400, amount))) == expected


def test_write_offs_that_are_listed_twice_exceed_the_balances():
    result = movement(write_offs=pd.concat([WRITE_OFFS, WRITE_OFFS]))
    assert "1 loan, by 200.00" in text_of(result, "large_write_offs_above_balance")


def test_a_small_excess_among_large_write_offs_is_a_note():
    opening = pd.DataFrame([("big", 3, 900, 1000), ("small", 3, 1, 1), ("stays", 1, 1, 9)], columns=COLUMNS)
    result = movement(opening, opening[2:], pd.DataFrame({"id": ["big", "small"], "written_off": [1000, 5]}))
    assert codes(result) == ["write_offs_above_balance"]


def test_a_stage_3_loan_that_is_gone_and_not_among_the_write_offs_is_warned_of():
    result = movement(write_offs=WRITE_OFFS[WRITE_OFFS.id != "goes"])
    assert "allowance of 250.00" in text_of(result, "stage_3_exits_without_write_offs")


def test_a_write_off_of_0_says_that_a_stage_3_loan_was_repaid():
    result = movement(write_offs=pd.DataFrame({"id": ["goes"], "written_off": [0]}))
    assert (by_line(result).stage_3["repaid"], warning_codes(result)) == (-250, [])


@pytest.mark.parametrize(
    ("closing", "expected"),
    [("EUR", []), ("USD", ["currencies_differ"]), (["EUR"] * 4 + ["USD"], ["several_currencies"])],
)
def test_both_books_should_be_in_one_currency(closing, expected):
    assert warning_codes(movement(OPENING.assign(currency="EUR"), CLOSING.assign(currency=closing))) == expected


def test_a_column_of_charge_offs_is_not_passed_over_in_silence():
    assert warning_codes(movement(OPENING, OPENING.assign(charge_off=5), None)) == ["unused_column"]

import json
from dataclasses import astuple

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import baselcli
from tests.notices import text_of, warning_codes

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

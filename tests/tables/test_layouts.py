"""Headers, foot lines and subtotals as publishers lay them out."""

import numpy as np
import pandas as pd
import pytest

import baselcli
from baselcli import InputError
from tests.notices import text_of, warning_codes

TWO_HEADERS = ",X1,X2,Y\nID,LIMIT,AGE,default\n1,200,24,1\n2,300,30,0\n"
LOANS = "id,amount,rate\n1,100,5\n2,200,6\n"


@pytest.fixture
def read(write):
    return lambda text, **options: baselcli.prep_convert(write("f.csv", text), **options)


def test_a_second_header_row_is_pointed_out_and_can_be_chosen(read, cli):
    result = read(TWO_HEADERS)
    assert warning_codes(result) == ["row_looks_like_header"]
    assert "--header-row 2" in text_of(result, "row_looks_like_header")
    assert "--header-row 2" in cli("fit-pd f.csv --target default", status=2).err
    chosen = read(TWO_HEADERS, header_row=2)
    assert chosen.frame.to_dict("list") == {"ID": [1, 2], "LIMIT": [200, 300], "AGE": [24, 30], "default": [1, 0]}
    assert not chosen.warnings
    assert "skipped 1 line above" in text_of(chosen, "title_skipped")


def test_a_first_row_of_missing_values_is_no_header(read):
    assert not read("id,x,y\na,NA,?\nb,1,2\nc,3,4\n", na="?").warnings


def test_header_row_counts_lines_and_errors_keep_their_numbers(read):
    text = 'A 12" title\n\n10,20\n1,2\n3\n4,5\n'
    with pytest.raises(InputError, match="line 5: the row has 1 field"):
        read(text, header_row=3)
    for row in (2, 7):
        with pytest.raises(InputError, match=f"nothing in line {row}"):
            read(text, header_row=row)


def test_names_are_given_to_the_first_columns(read):
    text = "|7|082009|||||\n|8|092009|a|b|c|d|\n|9|102009|a|b|c|d|\n"
    result = read(text, names=",loan,month")
    assert result.n == 3
    assert result.columns[:4] == ["column1", "loan", "month", "column4"]
    assert read(LOANS, names="loan,sum", header_row=1).columns == ["loan", "sum", "rate"]
    assert "--header-row 1" in text_of(read(LOANS, names="loan,sum"), "row_looks_like_header")
    with pytest.raises(InputError, match="has 3 columns, but --names gives 4"):
        read(LOANS, names="a,b,c,d")
    with pytest.raises(InputError, match="--names"):
        read("1,2.5,x\n3,4.5,y\n")


@pytest.mark.parametrize("options", [{"no_header": True}, {"names": "id"}])
def test_without_a_header_a_column_may_be_empty_for_a_long_while(read, options):
    assert read("1|2||\n" * 300 + "1|2||late\n", **options).frame.column4.iloc[-1] == "late"


@pytest.mark.parametrize(
    "foot",
    [
        "\nTotal funded: 300\nTotal unfunded: 0\n",
        ",,\nTotal funded: 300,,\nTotal unfunded: 0,,\n",
        "Total funded:,300,\nTotal amount in policy code 2: 0\n",
        "\nFigures are provisional\nPrepared by the risk office\n",
    ],
)
def test_several_foot_lines_are_skipped_and_noted(read, foot):
    result = read(LOANS + foot)
    assert result.frame.amount.tolist() == [100, 200]
    assert len(result.notes) == 2
    assert not result.warnings


@pytest.mark.parametrize(
    "pattern",
    ["Subtotal,,{},", ",{region} Total,{},5.5", "Total {region},,{},", "all,TOTAL,{},5", "Total for {region}: {}"],
)
@pytest.mark.parametrize("size", [1, 2, 400])
def test_subtotals_are_skipped_and_noted(read, pattern, size):
    if size == 1 and "TOTAL" in pattern:
        size = 3  # A full row that equals the one above it may well be a loan.
    amounts = np.random.default_rng(0).integers(100, 900, (3, size))
    lines = ["id,region,amount,rate"]
    for region, group in zip(("North", "East", "West"), amounts, strict=True):
        lines += [f"L{len(lines) + row},{region},{amount},5" for row, amount in enumerate(group)]
        lines.append(pattern.format(group.sum(), region=region))
    result = read("\n".join([*lines, f"Grand total,,{amounts.sum()},\n"]), memory="64KB")
    assert result.frame.amount.tolist() == amounts.ravel().tolist()
    assert f"line {size + 2}: skipped" in text_of(result, "subtotals_skipped")
    assert not result.warnings


def test_nested_subtotals_with_decimal_commas_leave_the_line_numbers_true(read):
    text = "city;id;sum\nA;1;1,5\nA;2;2,5\nA total;;4\nB;3;1.000,5\nB total;;1.000,5\nNorth total;;1.004,5\nC;4;7\n"
    assert read(text).frame["sum"].tolist() == [1.5, 2.5, 1000.5, 7]
    with pytest.raises(InputError, match="line 9"):
        read(text + "C;5;x\n", derive="y=2*sum")


def test_total_as_an_ordinary_value_is_kept(read):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"id": range(1, 301), "loss": rng.choice(["Partial", "Total"], 300), "bad": 1})
    frame.loc[:2, "loss"] = ["Partial", "Partial", "Total"]  # 1 + 2 = 3
    result = read(frame.to_csv(index=False))
    assert result.n == 300
    assert not result.notes
    assert not result.warnings
    assert read("name,x,y\na,10,5\nTotal Energies,90,\nb,2,6\n").n == 3


def test_a_total_that_does_not_add_up_is_kept_with_a_warning(read):
    result = read("id,job,amount\na,x,100\nb,x,200\nTotal,,999\nc,x,5\n")
    assert result.n == 4
    assert "line 4 looks like a subtotal" in text_of(result, "row_looks_like_subtotal")

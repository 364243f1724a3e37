import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli import InputError
from tests.notices import codes, text_of


def test_convert_joins_derives_and_filters(write):
    left, right = (
        write("l.csv", "zip,x\n01001,4\n01002,0\n9,1\n,1\n"),
        write("r.parquet", pd.DataFrame({"zip": ["01001", "01002", "1"], "k": [2, 3, 4]})),
    )
    result = baselcli.prep_convert(
        left, join=right, on="zip", where="x > 0", derive=["y=ln(x) * k", "z=y + 1"], keep="zip,k"
    )
    assert list(result.frame) == ["zip", "k", "y", "z"]
    assert result.frame.iloc[0].tolist() == [
        "01001",
        2,
        approx(np.log(16)),
        approx(1 + np.log(16)),
    ]
    assert (result.n, result.unmatched) == (3, 2)
    assert "2 rows unmatched" in text_of(result, "unmatched_rows")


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
    assert {name: column.type for name, column in baselcli.prep_profile(path).columns.items()} == {
        "zip": "text",
        "term": "integer",
    }
    assert baselcli.prep_convert(path).frame.iloc[0].tolist() == ["02134", "06"]


def test_a_division_by_zero_is_missing_and_counted(write):
    result = baselcli.prep_convert(write("f.csv", ",x\n0,0\n1,4\n"), derive="y=1/x")
    assert result.frame.y.fillna(-1).tolist() == [-1, 0.25]
    assert codes(result) == ["derived_values_missing"]
    assert text_of(result, "derived_values_missing") == "y is missing in 1 row."

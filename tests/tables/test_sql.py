"""SQL sees what the file holds, and its errors are in our words."""

import os
import subprocess
import sys
from datetime import UTC, date, datetime

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import baselcli
from baselcli import InputError
from tests.notices import text_of, warning_codes

STRAY = "id,amount\n1,100\n2,200\nLoans outside the credit policy,\n3,300\n4,400\n"
ARREARS = "id,late\n" + "".join(f"a{row},{late}\n" for row, late in enumerate([0, 1, 2, 3, 10, 0, 0, 0, "XX", "RA"]))


@pytest.fixture
def convert(write):
    return lambda text, **options: baselcli.prep_convert(write("f.csv", text), **options)


def test_where_may_repeat_and_both_apply(cli, write):
    write("f.csv", "id,x\na,0\nb,1\nc,2\nd,3\n")
    assert cli("prep convert f.csv --where x>0 --where y<1 --derive y=ln(x) --keep id --quiet").out.split()[1:] == [
        "b,0",
        "c,0.6931471805599453",
    ]


def test_columns_that_differ_only_in_case_are_two_columns(convert):
    text = "LTV,ltv\n1,10\n"
    assert convert(text, derive=["z=LTV+ltv", "ltv=2*ltv"]).frame.to_numpy().tolist() == [[1, 20, 11]]
    with pytest.raises(InputError, match='could be "LTV", "ltv"'):
        convert(text, where="Ltv > 0")


@pytest.mark.parametrize(
    "cells", [["2019-12-31 09:30:00", "2019-12-31T15:00:00-05:00"], ["31/12/2019 9:30 AM", "31/12/2019 3:00 PM"]]
)
def test_a_time_of_day_is_kept(convert, cells):
    text = "id,t\n" + "".join(f"a,{cell}\n" for cell in cells)
    assert convert(text, where="t > '2019-12-31 12:00'", derive="h=hour(t)").frame.h.tolist() == [15]


def test_dates_at_midnight_are_dates_however_they_are_stored(convert):
    stored = pa.table({"a": [datetime(2019, 1, 1)], "b": [datetime(2019, 1, 31)]})
    assert baselcli.prep_convert(stored, derive="days=b-a").frame.days.tolist() == [30]
    assert convert("a,b\n2019-01-01 00:00:00,2019-01-31\n", derive="days=b-a").frame.days.tolist() == [30]
    assert baselcli.prep_convert(stored, where="b - a > INTERVAL 29 DAY").n == 1


def test_zoned_timestamps_do_not_depend_on_the_machines_zone(tmp_path):
    instants = [datetime(2020, 1, 1, hour, tzinfo=UTC) for hour in (2, 6)]
    table = pa.table({"id": ["a", "b"], "t": pa.array(instants, pa.timestamp("us", "America/New_York"))})
    pq.write_table(table, tmp_path / "f.parquet")
    command = "prep convert f.parquet --where t<'2020-01-01' --derive hour=hour(t) --keep id"
    done = subprocess.run(
        [sys.executable, "-m", "baselcli", *command.split()],
        cwd=tmp_path,
        env=os.environ | {"TZ": "Asia/Tokyo"},
        capture_output=True,
        text=True,
    )
    assert done.stdout == "id,hour\na,21\n"


def test_unsigned_numbers_past_the_signed_range_are_identifiers(write):
    ids = [2**64 - 1, 2**64 - 2, 2**63]
    for data in (pa.table({"id": pa.array(ids, pa.uint64())}), write("f.csv", "id\n" + "\n".join(map(str, ids)))):
        assert baselcli.prep_convert(data, where=f"id = {ids[1]}").frame.id.astype(str).tolist() == [str(ids[1])]


@pytest.mark.parametrize(
    ("where", "is_warned"),
    [
        ("id > 0", True),
        ("id IS NOT NULL", True),
        ("amount IS NOT NULL", False),
        ("try_cast(id AS INT) IS NOT NULL", False),
        ("id NOT LIKE 'Loans%' AND id > 0", False),
        ("id <> 'Loans outside the credit policy'", False),
    ],
)
def test_a_filter_can_drop_a_row_of_stray_text(convert, where, is_warned):
    result = convert(STRAY, where=where, derive="twice=2*id")
    assert result.frame.to_numpy().tolist() == [[n, 100 * n, 2 * n] for n in (1, 2, 3, 4)]
    assert result.rows_read == 5
    assert warning_codes(result) == (["stray_text_rows_left_out"] if is_warned else [])
    if is_warned:
        assert "line 4" in text_of(result, "stray_text_rows_left_out")


@pytest.mark.parametrize("options", [{"derive": "y=2*id"}, {"where": "coalesce(id, 0) < 9"}])
def test_stray_text_that_stays_is_refused_with_its_line(convert, options):
    with pytest.raises(InputError, match=r"line 4.*not a number"):
        convert(STRAY, **options)


def test_codes_among_numbers_can_be_named_beside_them(convert):
    flags = convert(ARREARS, derive="bad=late = 'RA' OR late >= 3").frame.bad.tolist()
    assert flags == [False, False, False, True, True, False, False, False, None, True]


def test_padded_numbers_need_numeric_and_the_error_says_so(convert):
    text = "id,term\na,000\nb,6\nc,12\nd,25\n"
    for where in ("term > 6", "term + 1 > 7", "term > '6'"):
        with pytest.raises(InputError, match="--numeric term") as refusal:
            convert(text, where=where)
        assert "Error" not in str(refusal.value)
        assert "VARCHAR" not in str(refusal.value)
        assert convert(text, where=where, numeric="term").n == 2
    assert convert("id,zip\na,02134\nb,10001\n", where="zip < '10000'").n == 1


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("nothing(x)", 'no function "nothing"'),
        ("job = 3", '"clerk" is not a number'),
        ("d > 3", "Write a date as"),
        ("d > '31/12/2019'", "not a date in the form"),
        ("sum(x) > 1", "about one row"),
        ("abs(x * 9223372036854775807) > 9", "computed: overflow"),
    ],
)
def test_a_failure_is_explained(convert, where, message):
    with pytest.raises(InputError, match=message):
        convert("x,job,d\n2,clerk,2019-12-31\n", where=where)


@pytest.mark.parametrize(
    "cells",
    [["112019", "122019", "012020"], ["201911", "201912", "202001"], ["2019-11-30", "2019-12-31", "2020-01-31"]],
)
def test_any_spelling_of_a_month_compares_with_months_and_quarters(convert, cells):
    text = "id,m\n" + "".join(f"a,{cell}\n" for cell in cells)
    assert [convert(text, where=where).n for where in ("m <= '2019-12'", "m = '2020Q1'", "m >= '2019-12-01'")] == [
        2,
        1,
        2,
    ]


def test_day_counts_become_dates(convert):
    assert convert("id,d\na,15074\n", derive="d=d::DATE", date_format="sas").frame.d.tolist() == [date(2001, 4, 9)]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (["2008 Q1", "2008 Q2", "2008 Q3"], ["2008Q2", "2008Q1"]),
        (["Jan-2008", "Feb-2008", "unknown"], ["200802", "200801"]),
        (["13/01/2008", "01/02/2008", "02/01/2008"], [date(2008, 2, 1), date(2008, 1, 13)]),
        (["01/02/2008", "02/01/2008", "03/01/2008"], ["02/01/2008", "01/02/2008"]),
    ],
)
def test_periods_and_dates_join_however_they_are_spelt(convert, ours, theirs):
    other = pd.DataFrame({"region": "N", "when": theirs, "rate": [2, 1]})
    result = convert("region,when\n" + "".join(f"N,{cell}\n" for cell in ours), join=other, on="region,when")
    assert result.frame.rate.fillna(0).tolist() == [1, 2, 0]
    assert result.unmatched == 1


def test_identifiers_that_resemble_periods_stay_apart(convert):
    other = pd.DataFrame({"id": ["2008-01", "2008-77"], "y": [1, 2]})
    assert convert("id,x\n2008-1,1\n", join=other, on="id").unmatched == 1

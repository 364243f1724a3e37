"""Cells as banks and publishers write them: day counts, padded numbers, statuses, and Parquet's many types."""

import pickle
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import baselcli
from baselcli import InputError
from baselcli.notices import warning
from baselcli.tables.cells.chunk import Needs
from baselcli.tables.cells.conventions import ColumnWarning
from baselcli.tables.cells.stored_types import as_floats
from baselcli.tables.execution.runtime import Runtime
from baselcli.tables.inputs.opening import open_table
from baselcli.tables.operations.segments import Segments
from baselcli.tables.reading import Reading
from tests.notices import codes, text_of


@pytest.fixture
def dates(write):
    def read(cells, **options):
        data = cells if isinstance(cells, pa.Table) else write("f.csv", "id|d\n" + "".join(f"a|{c}\n" for c in cells))
        with Runtime() as runtime:
            table = open_table(data, runtime, Reading.of(**options))
            [days] = table.gather(lambda chunk: [chunk.dates("d")], Needs(text=["d"]))
        return [str(day) for day in days], [notice for notice in runtime.notices if notice.is_warning]

    return read


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["15074", "-1", "15074.0"], {"date_format": "sas"}, ["2001-04-09", "1959-12-31", "2001-04-09"]),
        (["43830", "2019-12-30"], {"date_format": "excel"}, ["2019-12-31", "2019-12-30"]),
        (["82009", "112009", "12009"], {"date_format": "%m%Y"}, ["2009-08-01", "2009-11-01", "2009-01-01"]),
        (["082009", "122019", "201912"], {}, ["2009-08-01", "2019-12-01", "2019-12-01"]),
        (["18-May-66", "18-May-30"], {"latest_year": 2030}, ["1966-05-18", "2030-05-18"]),
        (["18.05.31"], {"latest_year": 2030, "date_format": "%d.%m.%y"}, ["1931-05-18"]),
        (["18-May-66"], {"latest_year": 2068}, ["2066-05-18"]),
        (["18-May-2066", "18-May-30"], {}, ["2066-05-18", "2030-05-18"]),
    ],
)
def test_day_counts_packed_months_and_centuries(dates, cells, options, expected):
    assert dates(cells, **options) == (expected, [])


@pytest.mark.parametrize(
    ("cells", "advice"),
    [
        (["15074"], "sas to read it as 2001-04-09"),
        (["43830"], "excel to read it as 2019-12-31"),
        (["82009", "102009"], "%m%Y to read it as 2009-08-01"),
    ],
)
def test_the_advice_on_a_date_fits_it(dates, cells, advice):
    with pytest.raises(InputError) as refusal:
        dates(cells)
    assert str(refusal.value).endswith(f"or pass --date-format {advice}.")


def test_a_two_digit_year_decades_ahead_is_warned_of(dates):
    days, [notice] = dates(["18-May-99", "18-May-68"])
    assert days == ["1999-05-18", "2068-05-18"]
    assert notice.code == "two_digit_year_in_future"
    assert "18-May-68" in notice.text
    assert "--latest-year" in notice.text


def test_int96_holds_the_end_of_time(tmp_path):
    table = pa.table({"d": [datetime(9999, 12, 31), datetime(2019, 1, 2)]})
    pq.write_table(table, tmp_path / "f.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    assert baselcli.prep_profile(tmp_path / "f.parquet").columns["d"].max == "9999-12-31"


def test_a_missing_value_code_applies_to_stored_dates(dates):
    table = pa.table({"d": [date(9999, 12, 31), date(2019, 1, 2)]})
    assert dates(table, na="d=9999-12-31")[0] == ["NaT", "2019-01-02"]


def test_a_32_bit_float_is_the_number_that_it_prints_as():
    rng = np.random.default_rng(0)
    any_bits = rng.integers(0, 2**31 - 2**23, 20_000).astype(np.uint32).view(np.float32)
    usual = np.concatenate([rng.normal(size=20_000), rng.lognormal(10, 3, 20_000).round(2), 2.0 ** np.arange(-60, 60)])
    singles = np.concatenate([any_bits, usual.astype(np.float32), np.float32([0, 0.7, np.nan, np.inf, 1e6, 1e-12])])
    np.testing.assert_array_equal(as_floats(pa.array(singles)), singles.astype(str).astype(float))


def test_a_32_bit_float_on_a_bands_edge_falls_where_its_digits_do(write):
    bands = "bands: [{below: 0.7, value: 0.01}, {value: 0.05}]"
    model = write("m.yaml", f"format: 1\nkind: pd\nmethod: rules\ncolumn: ltv\n{bands}\n")
    table = pa.table({"ltv": pa.array([0.7, 0.6999], pa.float32())})
    assert baselcli.score(table, model=model).frame.predicted_pd.tolist() == [0.05, 0.01]


def test_wide_decimals_are_identifiers_levels_and_targets_as_in_csv(write, loans):
    def wide(values):
        return pa.array([Decimal(str(value)) for value in values], pa.decimal128(38, 10))

    frame = loans.assign(id=loans.index + 10**17, term=np.resize([0, 1.5, 30], len(loans)))[["id", "term", "bad"]]
    stored, text = pa.table({name: wide(frame[name]) for name in frame}), write("f.csv", frame)
    options = {"target": "bad", "features": "term", "categorical": "term", "select": "none"}
    assert baselcli.fit_pd(stored, **options).model.terms == baselcli.fit_pd(text, **options).model.terms
    other = write("g.csv", frame.rename(columns={"bad": "again"})[["id", "again"]])
    assert baselcli.prep_convert(stored, join=other, on="id").unmatched == 0


def test_padded_numbers_are_codes_until_declared(cli, write):
    path = write("f.csv", "id,term\na,000\nb,6\nc,12\nd,25\n")
    assert baselcli.prep_profile(path).columns["term"].type == "text"
    assert baselcli.prep_profile(path, numeric="TERM").columns["term"].mean == 10.75
    assert cli("prep convert f.csv --numeric term").out == "id,term\na,0\nb,6\nc,12\nd,25\n"
    stored = pa.table({"term": pa.array(["000", "06"]).dictionary_encode()})
    assert baselcli.prep_convert(stored, numeric="term").frame.term.tolist() == [0, 6]
    with pytest.raises(InputError, match=r"line 2.*not a number"):
        baselcli.prep_convert(path, numeric="id")


@pytest.mark.parametrize("name", ["f.csv", "f.parquet"])
def test_a_columns_own_missing_code_is_written_as_a_blank(cli, write, loans, name):
    write(name, loans[:2].assign(fico=[9999, 700], job=["XX", "clerk"], n=9999)[["fico", "job", "n"]])
    assert cli(f"prep convert {name} --na fico=9999 --na job=XX").out == "fico,job,n\n,,9999\n700,clerk,9999\n"


@pytest.fixture
def statuses(loans):
    kinds = np.resize([0, 1], len(loans))
    words = np.array([["Fully Paid", "Current"], ["Charged Off", "Default"]])
    return loans.assign(status=words[loans.bad, kinds])


def test_several_statuses_can_be_a_default(statuses):
    plain = baselcli.fit_pd(statuses, target="bad", features="ltv")
    fit = baselcli.fit_pd(statuses, target="status", event="charged off, Default", features="ltv")
    assert fit.model.terms == plain.model.terms
    assert not fit.warnings
    assert 'non-defaults: "Current", "Fully Paid"' in text_of(fit, "non_default_statuses")
    checked = baselcli.validate_pd(statuses, target="status", event="Charged Off,Default", model=fit.model)
    assert checked.defaults == statuses.bad.sum()


def test_a_misspelt_status_is_not_passed_over(statuses):
    def fit(event):
        return baselcli.fit_pd(statuses, target="status", event=event, features="ltv")

    assert 'never holds "Defalt"' in text_of(fit("Charged Off,Defalt"), "absent_event_status")
    assert fit("Default,").defaults == (statuses.status == "Default").sum()
    for event, message in (("Bad,Worse", "and never"), ("Default", "--event 'A,B'")):
        with pytest.raises(InputError, match=message):
            fit(event)


@pytest.mark.parametrize(("rest", "event"), [("Late, 90 days", "Late, 90 days"), ("Lost", '"Late, 90 days",Lost')])
def test_a_status_may_hold_a_comma(statuses, rest, event):
    names = {"Charged Off": "Late, 90 days", "Default": rest, "Fully Paid": "Current"}
    fit = baselcli.fit_pd(statuses.replace(names), target="status", event=event, features="ltv")
    assert fit.defaults == statuses.bad.sum()


def test_a_warning_about_a_column_keeps_its_code_on_the_way_from_a_worker():
    notice = warning("two_digit_year_in_future", "column d holds 18-May-68")
    received = pickle.loads(pickle.dumps(ColumnWarning("d", notice)))
    assert (received.column, received.notice) == ("d", notice)


def test_segments_that_differ_only_in_case_are_one_with_a_note():
    with Runtime() as runtime:
        table = open_table(pa.table({"region": ["North", "NORTH", "North", "East"]}), runtime)
        assert Segments.of(table, "region").names == ["East", "North"]
    assert codes(runtime) == ["levels_differ_in_case"]

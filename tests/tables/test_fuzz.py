"""Any file, source or condition gives a result or a clear error. `make fuzz` runs these, and the parsers', longer."""

import csv
import io
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

import baselcli
from baselcli import InputError
from baselcli.documents import read_document
from baselcli.tables.cells.dates import UnknownDayOrder, format_advice, parse_date, time_of_day
from baselcli.tables.cells.periods import frequency_of

with_files = settings(
    max_examples=settings().max_examples // 3,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)

CELLS = ["", " ", "id", "x", "1", "0", "007", "300", "1,5", "1.234", "5%", "(3)", "1e999", "9" * 20, "NA", "true", "é"]
CELLS += ["Total", "Subtotal", "A total", "Total funded: 3", "Source: us", "2019-12-31", "01/02/66", "2008 Q1", "(EUR)"]
CELLS += ['"', '"a\nb"', '12" pipe', "\r", "\t", "sep=;", "\x1a", "\ufeff"]
OPTIONS = [{}, {}, {"no_header": True}, {"names": "a,,b"}, {"header_row": 2}, {"names": "x", "header_row": 1}]
OPTIONS += [{"delimiter": "space"}, {"decimal": ","}, {"numeric": "x"}, {"na": "x=1"}, {"where": "x > 0"}]


def clear(job):
    try:
        return job()
    except InputError as error:
        assert len(str(error)) > 15
        assert "Binder Error" not in str(error)


@st.composite
def text_files(draw):
    width, delimiter = draw(st.integers(1, 4)), draw(st.sampled_from(",;|\t "))
    cells = st.sampled_from(CELLS)
    rows = draw(st.lists(st.lists(cells, min_size=width, max_size=width) | st.lists(cells, max_size=5), max_size=8))
    header = draw(st.sampled_from([[], [["x", "id", "a", "b"][:width]]]))
    text = draw(st.sampled_from(["\n", "\r\n", "\r"])).join(delimiter.join(row) for row in header + rows)
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16", "cp1252"])), "replace")


@with_files
@given(text_files() | st.binary(max_size=40), st.sampled_from(OPTIONS))
def test_any_layout(write, content, options):
    result = clear(lambda: baselcli.prep_convert(write("f.csv", content), **options))
    assert result is None or result.n == len(result.frame) <= len(content)


@with_files
@given(
    st.lists(st.lists(st.text('ab ,;|"\n1', min_size=1, max_size=4), min_size=2, max_size=2), min_size=1, max_size=6),
    st.sampled_from(",;|\t"),
)
def test_whatever_the_csv_module_writes_comes_back(write, rows, delimiter):
    rows = [[f"r{number}", f"<{first}>", f"<{second}>"] for number, (first, second) in enumerate(rows)]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows([["id", "a", "b"], *rows])
    result = baselcli.prep_convert(write("f.csv", text.getvalue()), delimiter=delimiter)
    assert result.frame.to_numpy().tolist() == rows


KEYS = ["path", "names", "rename", "where", "keep", "na", "numeric", "header_row", "no_header", "sheet", "encoding"]
KEYS += ["delimiter", "date_format", "latest_year", "decimal", "other"]
VALUES = ["f.csv", "'*.csv'", ".", "''", "", "[]", "{}", "[[x]]", "[x, ~]", "{x: y}", "{x: [1]}", "{x: }", "x", "x,y"]
VALUES += [
    "x=z",
    "1",
    "-1",
    "2",
    "true",
    "x > 1",
    '"\\0"',
    "'%'",
    "'['",
    "s.yaml",
    "f.csv/x",
    "a.zip/b",
    "utf-16",
    "idna",
]


@with_files
@given(st.dictionaries(st.sampled_from(KEYS), st.sampled_from(VALUES), max_size=3))
def test_any_source(write, settings):
    write("f.csv", "x,y\n1,a\n2,b\n")
    source = write("s.yaml", "".join(f"{key}: {value}\n" for key, value in ({"path": "f.csv"} | settings).items()))
    result = clear(lambda: baselcli.prep_convert(source))
    assert result is None or result.n <= 3


@with_files
@given(st.text("ab1 :-[]{},&*!<>|'\"#?\n\t", max_size=20) | st.binary(max_size=12))
def test_any_yaml(write, content):
    document = clear(lambda: read_document(write("s.yaml", content)))
    assert document is None or isinstance(document.content, dict)


ATOMS = ["n", "t", "d", "m", "s", "b", "e", "3", "'3'", "'a'", "'2019-12'", "'2019Q4'", "'2019-12-31'", "NULL", "[1]"]
FORMS = [
    "{} + {}",
    "{} = {}",
    "{} >= {}",
    "{} AND {}",
    "{} LIKE {}",
    "coalesce({}, {})",
    "{} IN ({}, 1)",
    "nullif({}, {})",
]
FORMS += [
    "{}::DATE",
    "{}::VARCHAR",
    "try_cast({} AS INT)",
    "ln({})",
    "year({})",
    "{} IS NULL",
    "{}.a",
    "{}::TIMESTAMPTZ",
]
EXPRESSIONS = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: st.builds(lambda form, a, b: f"({form.format(a, b)})", st.sampled_from(FORMS), inner, inner),
    max_leaves=4,
)


@with_files
@given(EXPRESSIONS | st.text(max_size=8), st.sampled_from(["where", "derive"]))
def test_any_sql(write, tmp_path, text, flag):
    rows = ["1,a,2019-12-31 10:00,122019,1,true,", "2,b,2019-01-01,012020,2,false,", "3,c,,022020,XX,,"]
    data = write("f.csv", "n,t,d,m,s,b,e\n" + "\n".join(rows))
    options = {"where": text} if flag == "where" else {"derive": {"z": text}}
    result = clear(lambda: baselcli.prep_convert(data, output=tmp_path / "out.csv", **options))
    assert result is None or result.n <= 3


@pytest.mark.parametrize("date_format", [None, "sas", "excel", "dmy", "%m%Y", "%d%b%y", "%"])
@given(
    text=st.text("0123456789-/.: eQTMayn", max_size=14)
    | st.from_regex(r"[0-9]{4}-[0-9]{2} [0-9]{2}:[0-9]{2}", fullmatch=True)
)
def test_any_period_in_any_format(date_format, text):
    assert format_advice(text, [text]).startswith("--date-format")
    assert time_of_day(text).days < 5
    with suppress(UnknownDayOrder):
        if moment := parse_date(text, date_format):
            assert frequency_of([moment]) == ("month" if moment.grain == "day" else moment.grain)

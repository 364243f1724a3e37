"""Each parser gives a value or a clear error, whatever it is fed."""

import math
import re
from contextlib import suppress
from datetime import date

import pyarrow as pa
import pytest
from hypothesis import given, strategies as st

import baselcli
from baselcli import InputError
from baselcli.gates import Gate
from baselcli.scenario import Shock
from baselcli.tables.cells.dates import parse_both_orders, parse_date, parse_date_option
from baselcli.tables.cells.labels import identifiers
from baselcli.tables.cells.numbers import NumberEvidence, WrittenNumbers
from baselcli.tables.formats.csv.subtotals import mentions_total
from baselcli.tables.reading import MISSING_WORDS


def junk(alphabet):
    return st.text(max_size=12) | st.text(alphabet, max_size=12)


@given(st.lists(junk("0123456789.,-+()%$eE R"), min_size=1, max_size=5))
def test_any_cell_is_a_number_or_not_one(cells):
    text = pa.array(cells)
    evidence = NumberEvidence.of(text)
    assert evidence.numbers <= evidence.filled == len(cells)
    for cell, value in zip(cells, WrittenNumbers(text).read("."), strict=True):
        with suppress(ValueError):
            assert math.isnan(value) or value == float(cell)


@given(
    st.integers(-(10**12), 10**12),
    st.sampled_from(["{}", "${}", "R$ {}", "{} €"]),
    st.sampled_from(".,"),
    st.booleans(),
)
def test_a_formatted_amount_reads_back_exactly(cents, pattern, mark, brackets):
    text = pattern.format(f"{abs(cents) / 100:,.2f}")
    text = text if cents >= 0 else f"({text})" if brackets else f"-{text}"
    text = text if mark == "." else text.translate(str.maketrans(".,", ",."))
    assert NumberEvidence.of(pa.array([text])).decimal_mark(None) == mark
    assert WrittenNumbers(pa.array([text])).read(mark)[0] == cents / 100


@pytest.mark.parametrize(
    ("text", "start", "grain"),
    [
        ("2019-12-31T23:59:00Z", "2019-12-31", "day"),
        ("31DEC2019", "2019-12-31", "day"),
        ("31DEC2019:00:00:00", "2019-12-31", "day"),
        ("Dec 31, 2019", "2019-12-31", "day"),
        ("20191231", "2019-12-31", "day"),
        ("Dec-2011", "2011-12-01", "month"),
        ("201912", "2019-12-01", "month"),
        ("2001Q2", "2001-04-01", "quarter"),
        ("2001T1", "2001-01-01", "quarter"),
        ("2001", "2001-01-01", "year"),
    ],
)
def test_dates_and_periods(text, start, grain):
    assert parse_date(text) == (date.fromisoformat(start), grain)


@given(
    st.dates(date(1900, 1, 1), date(2100, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%Y", "%d%b%Y", "%d %B %Y"]),
)
def test_a_formatted_date_reads_back(day, pattern):
    assert parse_both_orders(day.strftime(pattern))[pattern.startswith("%m")].start == day


@given(junk("0123456789-/. QTdec"))
def test_any_text_is_a_date_or_a_clear_error(text):
    try:
        assert parse_date_option(text, "--as-of").start.year >= 1800
    except InputError as error:
        assert "--as-of" in str(error)


@pytest.mark.parametrize(
    ("text", "kind", "size"),
    [
        ("+25%", "relative", 0.25),
        ("-2", "absolute", -2),
        ("9", "level", 9),
        ("=-1", "level", -1),
        ("=8%", "level", 0.08),
    ],
)
def test_shocks(text, kind, size):
    assert Shock.parse("x", text) == Shock("x", kind, size)


@given(junk("0123456789.+-=%e "))
def test_any_text_is_a_shock_or_a_clear_error(text):
    try:
        assert math.isfinite(Shock.parse("x", text).size)
    except InputError as error:
        assert "shock" in str(error)


FIGURES = {
    "ks": 0.45,
    "auc": None,
    "verdict": "amber",
    "psi": {"a.b": 0.3, "c": 0.1},
    "grades": [{"grade": "A", "p": 0.5}, {"grade": "B", "p": 0.001}],
}


@pytest.mark.parametrize(
    ("text", "passed"),
    [
        ("ks>=0.4", True),
        ("KS > 50%", False),
        ("auc>=0", False),
        ("verdict!=red", True),
        ("psi.a.b<0.25", False),
        ("psi.*<0.5", True),
        ("grades.A.p>0.01", True),
        ("grades.*.p>0.01", False),
    ],
)
def test_gates(text, passed):
    assert Gate.parse(text, baselcli.ValidatePdResult).check(FIGURES).passed == passed


@pytest.mark.parametrize("text", ["ks>=40", "ks", "kz>0.1", "psi<1", "verdict>1", "ks>nan"])
def test_a_mistaken_gate_is_an_error_and_not_a_pass(text):
    with pytest.raises(InputError):
        Gate.parse(text, baselcli.ValidatePdResult).check(FIGURES)


@given(st.sampled_from(["", "ks", "psi.", "grades.*"]), junk("ks.*<>=!0123%e "))
def test_any_text_is_a_gate_or_a_clear_error(start, text):
    try:
        assert Gate.parse(start + text, baselcli.ValidatePdResult).check(FIGURES).passed in (True, False)
    except InputError as error:
        assert "--require" in str(error)


@given(st.lists(st.none() | st.text("07.NAx é\t\u00a0", max_size=7) | st.text("07.", min_size=6), max_size=4))
def test_identifiers_are_the_same_by_the_quick_way_as_one_by_one(cells):
    stripped = [None if cell is None or cell.strip() in MISSING_WORDS else cell.strip() for cell in cells]
    expected = [cell and re.sub(r"^([0-9]+)\.0$", r"\1", cell) for cell in stripped]
    assert identifiers(pa.array(["padding", *cells])[1:], MISSING_WORDS).to_pylist() == expected


@given(st.text("toTOalAL,", max_size=9), st.sampled_from(["", "Total", "OTAL"]), st.text("toal\n", max_size=2))
def test_the_word_total_is_found_at_any_place(before, word, after):
    line = before + word + after
    assert mentions_total(line.encode()) == ("otal" in line.lower())


PLAIN_PARTS = (["", "-", "+"], ["0", "1", "07", "123", "1" * 19], ["", ".", ".5", ".234"], ["", "", "e5"])


@given(st.lists(st.tuples(*map(st.sampled_from, PLAIN_PARTS)).map("".join), min_size=1))
def test_plain_numbers_are_counted_by_their_bytes_as_by_patterns(cells):
    found = NumberEvidence.of(pa.array(cells))
    assert found.point_only + found.ambiguous_point == sum("." in cell for cell in cells)
    assert found.not_integers == sum(not re.fullmatch("-?[0-9]+", cell) for cell in cells)
    assert found.codes == sum(bool(re.fullmatch("0[0-9]+|[0-9]{19,}", cell)) for cell in cells)

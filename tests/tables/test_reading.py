"""Files as people save them read as the clean one does, or are refused with the cause."""

import gzip
import io
from datetime import date
from decimal import Decimal

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import baselcli
from baselcli import InputError
from tests.notices import codes, text_of

CLEAN = "id,city,amount,rate\n007,São Paulo,1200.5,0.135\n008,Lyon,,0.02\n009,Köln,-30.25,0.5\n010,Lyon,7,0.25\n"
ROWS = [line.split(",") for line in CLEAN.splitlines()]


def read(path, **options):
    return baselcli.prep_convert(path, **options).frame


def column(write, cells, delimiter="|", **options):
    """The cells as numbers, in a file cut into many partitions if it is long."""
    path = write("f.csv", f"row{delimiter}x\n" + "".join(f"{row}{delimiter}{cell}\n" for row, cell in enumerate(cells)))
    model = write(
        "m.yaml", "format: 1\nkind: pd\nmethod: logit\nintercept: 0\nterms: [{column: x, coefficient: 0, missing: 0}]\n"
    )
    baselcli.score(path, model=model, memory="64KB", **options)
    return [None if pd.isna(value) else value for value in read(path, memory="64KB", **options).x]


FORMS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": "".join("  ".join(f'"{cell}"' if " " in cell else cell or "NA" for cell in row) + "\n" for row in ROWS),
    "declared": "sep=;\n" + CLEAN.replace(",", ";"),
    "gzip": gzip.compress(CLEAN.encode()),
    "title": "Loan report, December 2019\n\n" + CLEAN,
    "padded title": "Loan report,,,\nAs of,2019-12-31,,\n,,,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n008", "\n\n,,,\n  \n008") + "\n,,,\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": CLEAN.replace("\n", ",\n").replace("rate,", "rate"),
    "totals": CLEAN + "Total,,1177.25,0.905\n",
    "unlabelled totals": CLEAN + ",,1177.25,\n",
    "units": CLEAN.replace("rate\n", "rate\n,-,(EUR),%\n"),
    "footnote": CLEAN + "\nExported on 31 December\n",
    "spaced header": CLEAN.replace("id,city", " id , city "),
    "quoted": "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in ROWS),
    "quoted and padded": "".join(", ".join(f'"{cell}"' for cell in row) + "\n" for row in ROWS),
    "repeated header": CLEAN.replace("009", "id,city,amount,rate\n009"),
    "no last line end": CLEAN.rstrip(),
    "decorated": CLEAN.replace("1200.5", '"$1,200.50"')
    .replace("-30.25", "(30.25)")
    .replace("0.135", "13.5%")
    .replace(",,", ",#N/A,"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_as_the_clean_file(write, form):
    clean = read(write("clean.csv", CLEAN))
    assert clean.id.tolist() == ["007", "008", "009", "010"]
    assert clean.amount[0] == 1200.5
    pd.testing.assert_frame_equal(read(write("other.csv", FORMS[form])), clean)


def test_what_is_skipped_is_reported(write):
    result = baselcli.prep_convert(write("f.csv", "My title\n" + FORMS["totals"]))
    assert codes(result)[:2] == ["title_skipped", "totals_line_skipped"]
    assert "My title" in text_of(result, "title_skipped")
    assert "line 7: skipped a totals line" in text_of(result, "totals_line_skipped")


def test_a_last_loan_that_only_resembles_a_total_is_kept(write):
    assert len(read(write("f.csv", "name,x,y\na,1,5\nb,2,6\nc,4,6\nTotal Energies,9,\n"))) == 4


def test_a_workbook_with_a_title_and_totals(write, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Loans"],
        [],
        ["id", "opened", "amount"],
        ["007", date(2019, 1, 2), 1.234],
        ["008", date(2019, 2, 3), 5],
        ["Total", None, 6.234],
    ):
        book.active.append(row)
    book.create_sheet("notes").append(["x"])
    book.save(tmp_path / "f.xlsx")
    assert read(tmp_path / "f.xlsx", sheet="1").to_numpy().tolist() == [
        ["007", "2019-01-02", 1.234],
        ["008", "2019-02-03", 5],
    ]
    with pytest.raises(InputError, match="--sheet"):
        read(tmp_path / "f.xlsx")


def test_a_partitioned_parquet_folder_with_decimals_dictionaries_and_booleans(tmp_path):
    columns = {
        "zone": ["01", "02"],
        "x": [Decimal("0.10"), Decimal("2.30")],
        "job": pa.array(["a", "b"]).dictionary_encode(),
        "bad": [True, False],
    }
    pq.write_to_dataset(pa.table(columns), tmp_path / "loans", ["zone"])
    (tmp_path / "loans" / "_SUCCESS").touch()
    frame = read(tmp_path / "loans", derive="y=x*2", where="bad OR job = 'b'")
    assert frame[["zone", "job", "y"]].to_numpy().tolist() == [["01", "a", 0.2], ["02", "b", 4.6]]


def test_the_papers_panel_reads_alike_from_us_and_brazilian_spreadsheets(reference):
    us, br = (read(reference(f"examples/msa_panel_{country}.csv")).iloc[:, 2:] for country in ("us", "br"))
    pd.testing.assert_frame_equal(us, br.set_axis(us.columns, axis=1), check_exact=True)
    assert us.iloc[0, [0, 6]].tolist() == [0.0012, 56405.54]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["13.5%", "1e-3", "-", "."], [0.135, 0.001, None, None]),
        (["$56,405.54", "(1,200)", "-$3", "NULL"], [56405.54, -1200, -3, None]),
        (["R$ 56.405,54", "1.200", "5,5-"], [56405.54, 1200, -5.5]),
        (["1 234,5", "12 000 €", "−2"], [1234.5, 12000, -2]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1.234", "2.500"], [1.234, 2.5]),
        (["1.234"] * 9000 + ["1.234,5"], [1234] * 9000 + [1234.5]),
    ],
)
def test_a_columns_convention_comes_from_all_of_it(write, cells, values):
    assert column(write, cells) == values


@pytest.mark.parametrize(
    ("cells", "delimiter", "message"),
    [
        (["1,234", "950"], "|", "line 2.*ambiguous.*--decimal"),
        (["1.234", "950"], ";", "ambiguous"),
        (["1.5", "2.5", "3,5"], "|", "line 4.*decimal mark"),
        (["5%", "6%", "7"], "|", "line 4.*% sign"),
        (["1", "inf"], "|", "infinite"),
        (["1", "1e999"], "|", "infinite"),
    ],
)
def test_a_doubtful_number_is_refused(write, cells, delimiter, message):
    with pytest.raises(InputError, match=message):
        column(write, cells, delimiter)


def test_the_decimal_flag_settles_an_ambiguous_column(write):
    assert (column(write, ["1,234"], decimal="."), column(write, ["1,234"], decimal=",")) == ([1234], [1.234])


def test_thousands_do_not_become_decimals_on_the_way_through(cli, pd_model, write):
    out = cli("score", write("f.csv", "VAR2;VAR3;VAR4;ead\n1,5;2;3;1.200\n"), "--decimal", ",", "--model", pd_model).out
    assert out.splitlines()[1].startswith("1.5,2,3,1200,")


def test_one_typo_does_not_make_a_number_categorical(loans, write):
    loans = loans.astype({"ltv": object})
    loans.loc[2990, "ltv"] = "0.8O"
    with pytest.raises(InputError, match='line 2992: column "ltv"'):
        baselcli.fit_pd(write("f.csv", loans), target="bad")


def test_levels_that_differ_in_case_or_spaces_are_one(loans):
    messy = loans.assign(job=loans.job.where(loans.index % 5 > 0, " " + loans.job.str.upper())).rename(
        columns=str.upper
    )
    result = baselcli.fit_pd(messy, target="bad", features="job")
    assert result.model.terms[0].levels == pytest.approx(
        baselcli.fit_pd(loans, target="bad", features="job").model.terms[0].levels
    )
    assert "levels_differ_in_case" in codes(result)


def test_accents_match_however_they_are_coded_and_names_whatever_their_spacing(write):
    model = write("m.yaml", "format: '1'\nkind: pd\nmethod: rules\ncolumn: home_town\nlevels: {Köln: 0.1}\nend: TRUE\n")
    assert baselcli.score(write("f.csv", "id,Home Town\n1,Ko\u0308ln\n"), model=model).mean_pd == 0.1


def days(write, cells, **options):
    path = write("f.csv", "row|d\n" + "".join(f"{row}|{cell}\n" for row, cell in enumerate(cells)))
    return baselcli.prep_profile(path, memory="64KB", **options)


def test_the_order_of_day_and_month_comes_from_all_of_the_column(write):
    assert days(write, ["01/02/2019"] * 5000 + ["13/02/2019"]).columns["d"].min == "2019-02-01"
    assert days(write, ["01/02/2019", "02/13/2019"]).columns["d"].min == "2019-01-02"
    assert "--date-format" in text_of(days(write, ["01/02/2019", "01/03/2019"]), "unreadable_column")
    assert days(write, ["01/02/2019"], date_format="%d/%m/%Y").columns["d"].min == "2019-02-01"


@pytest.mark.parametrize("stray", ["", '12" pipe'])
def test_partitions_never_cut_a_quoted_cell(write, stray):
    cells = [f'line\n"{row}",\n{row},x' * (row % 4) or "plain" for row in range(3000)]
    text = pd.DataFrame({"row": range(3000), "text": cells}).to_csv(index=False).replace("plain", stray or "plain")
    assert read(write("f.csv", text), memory="64KB").text.tolist() == [
        stray or cell if cell == "plain" else cell for cell in cells
    ]


def parquet_bytes():
    pq.write_table(pa.table({"x": range(1000)}), buffer := io.BytesIO())
    return buffer.getvalue()


FAULTS = {
    "empty": ("", "is empty"),
    "truncated": (CLEAN[:-12], "line 5.*truncated"),
    "open quote": (CLEAN + '011,"Ly', "line 6.*never closed"),
    "ragged": (CLEAN.replace("Köln", "Köln,DE"), "line 4: the row has 5 fields"),
    "duplicate header": (CLEAN.replace("rate", "city"), "duplicate column"),
    "no header": ("1,2.5,x\n3,4.5,y\n", "--no-header"),
    "zero bytes": (CLEAN + "\0" * 50, "line 6.*corrupt"),
    "broken utf-8": (CLEAN.encode() + b"011,\xff,1,1\n", "line 6.*--encoding"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-12], "truncated"),
    "cut parquet": (parquet_bytes()[:-20], "truncated"),
    "not a workbook": (b"PK\x03\x04" + b"x" * 50, "workbook"),
    "cut sas": (b"\0" * 12 + b"\xc2\xea\x81\x60" + b"\0" * 50, "SAS"),
    "long line": ("a,b\n1,2\n" * 2 + "x" * (5 << 20) + ",1\n", "over the limit"),
    "many columns": (",".join(f"c{n}" for n in range(10_001)) + "\n", "over the limit"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_file_is_refused_with_its_cause(write, fault):
    content, message = FAULTS[fault]
    with pytest.raises(InputError, match=message):
        read(write("f.csv", content))


def test_files_read_together_need_the_same_columns_in_any_order(write, tmp_path):
    write("parts/a.csv", "x,y\n1,2\n")
    write("parts/b.csv", "y,x\n4,3\n")
    assert read(f"{tmp_path}/parts/*.csv").to_numpy().tolist() == [[1, 2], [3, 4]]
    write("parts/c.csv", "x,z\n5,6\n")
    with pytest.raises(InputError, match="disagree"):
        read(tmp_path / "parts")


def test_text_stays_text_in_workbooks_and_in_excel_safe_csv(cli, write):
    cells = ["=1+1", "{=A1}", "@x", "-cmd", "<r>x</r>"]
    write("f.csv", pd.DataFrame({"=head": cells, "n": -1.5}))
    cli("prep convert f.csv -o f.xlsx")
    stored = list(openpyxl.load_workbook("f.xlsx").active["A"])
    assert [cell.value for cell in stored] == ["=head", *cells]
    assert {cell.data_type for cell in stored} == {"s"}
    assert cli("prep convert f.csv --excel-safe").out.splitlines()[:5] == [
        "\ufeff'=head,n",
        "'=1+1,-1.5",
        "{=A1},-1.5",
        "'@x,-1.5",
        "'-cmd,-1.5",
    ]


@pytest.mark.parametrize(("code", "missing"), [("9999", [1, 1]), ("FICO=9999", [1, 0]), ("amount=1", [0, 1])])
def test_a_missing_value_code_applies_to_its_column_or_to_all(write, code, missing):
    found = baselcli.prep_profile(write("f.csv", "fico,amount\n9999,1\n700,9999\n650,5\n"), na=code)
    assert [column.missing for column in found.columns.values()] == missing

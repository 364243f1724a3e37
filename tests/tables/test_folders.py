"""Folders, archives and other programs' formats: nothing is passed over, or read twice, in silence."""

import errno
import gzip
import io
import json
import os
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import baselcli
from baselcli import InputError
from baselcli.tables.formats import compressed
from tests.notices import codes, text_of, warning_codes


def part(*ids):
    return "id,ead\n" + "".join(f"{loan},{100 * loan}\n" for loan in ids)


def frame(*ids):
    return pd.read_csv(io.StringIO(part(*ids)))


def read(path, **options):
    result = baselcli.prep_convert(path, **options)
    return result.frame.id.tolist(), codes(result)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_zip_of_one_file_is_that_table(write):
    write("f.zip", zipped({"export/loans": part(1, 2), "__MACOSX/._loans": "x"}))
    assert read("f.zip") == ([1, 2], [])


def test_a_zip_of_several_is_a_folder_whose_files_can_be_named(write):
    write("f.zip", zipped({"a1.csv": part(1), "a2.csv": part(2), "guide.pdf": "%PDF-"}))
    assert read("f.zip") == ([1, 2], ["files_skipped"])
    assert "guide.pdf" in text_of(baselcli.prep_convert("f.zip"), "files_skipped")
    write("g.zip", zipped({"a1.csv": part(1), "a2.csv": part(2), "other.csv": "x,y\n1,2\n"}))
    assert read("g.zip/a*.csv")[0] == [1, 2]
    assert read("g.zip/a2.csv")[0] == [2]
    for path, message in (("g.zip", "name it: g.zip/other.csv"), ("g.zip/b.csv", "It holds: a1.csv")):
        with pytest.raises(InputError, match=message):
            read(path)


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda data: zipped({"a.csv": data}), lambda data: zipped({"content.xml": data})]
)
def test_a_file_that_expands_enormously_is_refused(write, monkeypatch, pack):
    write("f.bin", pack(("id,ead\n" + "1,1\n" * 500_000).encode()))
    monkeypatch.setattr(compressed, "UNCHECKED_BYTES", 1 << 20)
    with pytest.raises(InputError, match="200 times its size"):
        read("f.bin")


def test_the_limit_on_expansion_needs_both_the_size_and_the_factor():
    compressed.check_expansion("f", 1, 256 << 20)
    compressed.check_expansion("f", 2 << 20, 400 << 20)
    with pytest.raises(InputError):
        compressed.check_expansion("f", 2 << 20, (400 << 20) + 1)


def test_a_stray_cell_in_a_sheets_far_corner_is_refused_but_a_format_there_is_not():
    book = openpyxl.Workbook()
    book.active.append(["id", "ead"])
    book.active.append([1, 100])
    book.active["XFD20000"].number_format = "0.00"
    book.save("f.xlsx")
    assert read("f.xlsx")[0] == [1]
    book.active["XFD20000"] = 1
    book.save("f.xlsx")
    with pytest.raises(InputError, match="limit of 100,000,000 cells"):
        read("f.xlsx")


def test_a_sheets_name_may_end_in_a_space():
    with pd.ExcelWriter("f.xlsx") as book:
        frame(1).to_excel(book, sheet_name="Notes", index=False)
        frame(2).to_excel(book, sheet_name="Data ", index=False)
    assert read("f.xlsx", sheet="Data")[0] == read("f.xlsx", sheet="Data ")[0] == [2]


@pytest.mark.parametrize("version", [114, 118])
def test_stata_data_sets(write, monkeypatch, version):
    monkeypatch.setattr("baselcli.tables.formats.stata._CHUNK_ROWS", 2)
    stored = pd.DataFrame({"id": ["007", "008", "Köln"], "ltv": [0.7, None, 1], "n": pd.array([1, 2, None], "Int8")})
    stored = stored.astype({"ltv": "float32"}).assign(opened=pd.to_datetime("2019-12-31"))
    stored.to_stata(
        "f.dta", write_index=False, version=version, convert_dates={"opened": "td"}, value_labels={"n": {1: "one"}}
    )
    result = baselcli.prep_convert("f.dta", derive=["y=ltv*1", "day=opened::VARCHAR"], keep="id,n")
    assert result.frame.fillna(-1).to_numpy().tolist() == [
        ["007", 1, 0.7, "2019-12-31"],
        ["008", 2, -1, "2019-12-31"],
        ["Köln", -1, 1, "2019-12-31"],
    ]
    assert "stata_value_labels" in codes(result)
    whole = Path("f.dta").read_bytes()
    for size in range(20, whole.index(b"008"), 97):
        with pytest.raises(InputError, match="truncated"):
            read(write("cut.dta", whole[:size]))


@pytest.mark.parametrize(
    ("start", "name"),
    [(b"$FL2@(#) IBM SPSS", "an SPSS file"), (b"ARROW1\0\0", "a Feather file"), (b"7z\xbc\xaf", "7-Zip")],
)
def test_a_format_that_is_not_read_is_named(write, start, name):
    with pytest.raises(InputError, match=name):
        read(write("f.dat", start + b"\0" * 99))


def test_a_folder_is_read_through_links_and_whatever_its_tables_are_called(write):
    write("book/a.csv", part(1))
    write("elsewhere/b.csv", part(2))
    os.symlink("../elsewhere", "book/b")
    os.symlink("../book", "elsewhere/circle")
    os.symlink("a.csv", "book/latest.csv")
    frame(3).to_parquet("book/c.parquet")
    os.rename("book/c.parquet", "book/000000_0")
    frame(4).to_excel("book/d.xlsx", index=False)
    os.rename("book/d.xlsx", "book/d.xlsm")
    cells = "".join(
        "<table:table-row>"
        + "".join(f'<table:table-cell office:value-type="string"><text:p>{c}</text:p></table:table-cell>' for c in row)
        + "</table:table-row>"
        for row in (["id", "ead"], [5, 500])
    )
    sheet = f'<office:document-content><table:table table:name="a">{cells}</table:table></office:document-content>'
    parts = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<a/>"}
    write("book/e.ods", zipped(parts | {"content.xml": sheet}))
    write("book/_SUCCESS", "")
    assert read("book") == ([3, 1, 2, 4, 5], ["linked_file_read_once"])
    link_note = text_of(baselcli.prep_convert("book"), "linked_file_read_once")
    assert "book/latest.csv is a link to the same file as book/a.csv" in link_note


def test_what_a_folder_holds_besides_is_named(write):
    for name in ("a.csv", "README.md", "b.bak", "_old.csv", "backup.zip"):
        write(f"book/{name}", part(1))
    result = baselcli.prep_convert("book")
    assert result.frame.id.tolist() == [1]
    assert "README.md" in text_of(result, "files_skipped")
    assert "_old.csv" in text_of(result, "files_skipped")
    assert warning_codes(result) == ["unknown_files_not_read"]
    assert "b.bak, backup.zip" in text_of(result, "unknown_files_not_read")


@pytest.mark.parametrize(("name", "content"), [("a (1).csv", part(1, 2)), ("a.parquet", frame(1, 2))])
def test_a_copy_beside_its_original_is_warned_of(write, name, content):
    write("book/a.csv", part(1, 2))
    write("book/b.csv", part(3, 4))
    assert not baselcli.prep_convert("book").warnings
    write(f"book/{name}", content)
    assert "files_look_like_copies" in warning_codes(baselcli.prep_convert("book"))


@pytest.mark.parametrize("given", ["book", "book/**/*.csv", "book/*/*.csv"])
def test_an_unreadable_folder_or_a_broken_link_is_an_error(write, monkeypatch, given):
    write("book/a/a.csv", part(1))
    write("book/locked/b.csv", part(2))
    scan = os.scandir

    def guarded(path="."):
        if str(path).endswith("locked"):
            raise PermissionError(errno.EACCES, "Permission denied")
        return scan(path)

    with monkeypatch.context() as patch, pytest.raises(InputError, match="locked: Permission denied"):
        patch.setattr(os, "scandir", guarded)
        read(given)
    os.symlink("gone.csv", "book/a/c.csv")
    with pytest.raises(InputError, match=r"Cannot read book/a/c\.csv"):
        read(given)


def test_a_pattern_does_not_descend_into_work_in_progress_unless_told(write):
    write("book/year=1/a.csv", part(1))
    write("book/_temporary/0/year=1/a.csv", part(2))
    for pattern in ("book/**/*.csv", "book/**", "book/**/**/a.csv", "book/*"):
        result = baselcli.prep_convert(pattern)
        assert result.frame.id.tolist() == [1]
        assert "_temporary" in text_of(result, "files_skipped")
        assert not result.warnings
    assert read("book/_temporary/**/*.csv")[0] == [2]


@pytest.fixture
def delta(write):
    """Written once, overwritten, and added to."""

    def commit(version, *actions):
        write(f"lake/_delta_log/{version:020}.json", "".join(json.dumps(action) + "\n" for action in actions))

    def add(name, *ids):
        write(f"lake/{name}.parquet", frame(*ids))
        return {"add": {"path": f"{name}.parquet".replace(" ", "%20"), "partitionValues": {"region": name[-1]}}}

    commit(0, {"protocol": {"minReaderVersion": 1}}, add("old a", 1, 2))
    commit(1, add("new b", 1, 2), {"remove": {"path": "old%20a.parquet"}})
    commit(2, add("c", 3))
    return commit


def test_a_delta_table_is_read_by_its_log(delta):
    assert baselcli.prep_convert("lake").frame.to_numpy().tolist() == [[3, 300, "c"], [1, 100, "b"], [2, 200, "b"]]
    os.remove(f"lake/_delta_log/{0:020}.json")
    with pytest.raises(InputError, match=r"Delta.*commits are missing"):
        read("lake")
    kind = pa.struct({"path": pa.string(), "partitionValues": pa.map_(pa.string(), pa.string())})
    added = pa.array([{"path": "new%20b.parquet", "partitionValues": [("region", "b")]}, None], kind)
    pq.write_table(pa.table({"add": added}), f"lake/_delta_log/{1:020}.checkpoint.parquet")
    assert read("lake") == ([3, 1, 2], ["delta_table_version"])
    assert "the 2 files of version 2" in text_of(baselcli.prep_convert("lake"), "delta_table_version")


@pytest.mark.parametrize(
    "action",
    [
        {"add": {"path": "c.parquet", "deletionVector": {"cardinality": 1}}},
        {"metaData": {"configuration": {"delta.columnMapping.mode": "name"}}},
        {"protocol": {"readerFeatures": ["v2Checkpoint"]}},
        {"add": 3},
    ],
)
def test_a_delta_table_that_needs_more_than_its_files_is_refused(delta, action):
    delta(3, action)
    with pytest.raises(InputError, match="is a Delta table that cannot be read"):
        read("lake")


@pytest.mark.parametrize(
    ("marker", "given", "name"),
    [
        ("_delta_log/0.json", "lake/**/*.parquet", "Delta"),
        ("_delta_log/0.json", ".", "Delta"),
        ("metadata/v1.metadata.json", "lake", "Iceberg"),
        ("metadata/v1.metadata.json", "lake/data", "Iceberg"),
        (".hoodie/hoodie.properties", "lake", "Hudi"),
    ],
)
def test_the_files_of_a_versioned_table_are_not_read_as_a_folder(write, marker, given, name):
    write(f"lake/{marker}", "{}")
    write("lake/data/a.parquet", frame(1))
    with pytest.raises(InputError, match=name):
        read(given)

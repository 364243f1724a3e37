"""A YAML source stands for a table wherever one is expected."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import baselcli
from baselcli import InputError
from tests.notices import text_of


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(data, **options):
    return baselcli.prep_convert(data, **options).frame.fillna(-1).to_dict("list")


def test_two_headerless_files_are_joined_each_with_its_own_settings(write):
    write("data/a.txt", "7|006|x\n8|012|y\n")
    write("data/b.txt", "9999;7\n0,5;8\n")
    write("specs/a.yaml", "path: ../data/a.txt\nnames: [id, term]\nnumeric: term\nkeep: term,id\n")
    write(
        "specs/b.yml",
        "path: ../data/b.txt\nno_header: true\nrename: {column1: ltv, column2: id}\nna: {column1: 9999}\n",
    )
    assert rows("specs/a.yaml", join="specs/b.yml", on="id") == {"term": [6, 12], "id": [7, 8], "ltv": [-1, 0.5]}


def test_a_headerless_file_goes_with_one_that_has_a_header(write):
    write("a.txt", "7|1\n8|2\n")
    write("b.csv", "id,y\n7,3\n8,4\n")
    write("a.yaml", "path: a.txt\nnames: id,x\n")
    write("b.yaml", "path: b.csv\n")
    both = {"id": [7, 8], "x": [1, 2], "y": [3, 4]}
    assert rows("a.yaml", join="b.csv", on="id") == both
    assert rows("a.txt", names="id,x", delimiter="|", join="b.yaml", on="id") == both
    assert rows("b.yaml", names="id,x", delimiter="|", join="a.txt", on="id") == both


def test_two_sheets_of_one_workbook(write):
    with pd.ExcelWriter("f.xlsx") as book:
        pd.DataFrame({"id": [7], "x": [1]}).to_excel(book, sheet_name="loans", index=False)
        pd.DataFrame({"id": [7], "y": [2]}).to_excel(book, sheet_name="more", index=False)
    write("more.yaml", "path: f.xlsx\nsheet: more\n")
    write("open.yaml", "path: f.xlsx\n")
    assert rows("f.xlsx", sheet="loans", join="more.yaml", on="id") == {"id": [7], "x": [1], "y": [2]}
    assert rows("open.yaml", sheet="more") == {"id": [7], "y": [2]}
    assert "--sheet does not apply" in text_of(
        baselcli.prep_convert("more.yaml", sheet="loans"), "flag_overridden_by_source"
    )


@pytest.mark.parametrize("name", ["all.csv", "all.parquet"])
def test_a_fit_through_a_source_is_the_fit_on_its_rows(write, loans, name):
    write(name, loans.fillna({"income": 9999}).rename(columns={"income": "INC", "bad": "y"}))
    source = f"path: {name}\nrename: {{INC: income, y: bad}}\nna: INC=9999\nkeep: [bad, ltv, income]\n"
    write("train.yaml", source + "where: [ead > 30000, noise < 1]\n")
    plain = baselcli.fit_pd(loans.query("ead > 30000 and noise < 1")[["bad", "ltv", "income"]], target="bad")
    fit = baselcli.fit_pd("train.yaml", target="bad", memory="256KB")
    assert fit.n == plain.n
    assert f"`where` keeps {plain.n:,} of 3,000 rows" in text_of(fit, "source_filters_rows")
    assert {key: coefficient.estimate for key, coefficient in fit.coefficients.items()} == pytest.approx(
        {key: coefficient.estimate for key, coefficient in plain.coefficients.items()}
    )
    assert fit.model.provenance["reading"] == {
        "rename": {"INC": "income", "y": "bad"},
        "na": ["income=9999"],
        "where": ["ead > 30000", "noise < 1"],
        "keep": ["bad", "ltv", "income"],
    }
    coded, blank = (pd.DataFrame({"ltv": [1], "income": [value]}) for value in (9999, float("nan")))
    assert baselcli.score(coded, model=fit.model).mean_pd == baselcli.score(blank, model=fit.model).mean_pd


def test_a_fingerprint_is_the_datas_and_tells_one_choice_of_rows_from_another(write, loans):
    data = write("all.csv", loans)

    def fingerprint(text):
        fit = baselcli.fit_pd(write("s.yaml", f"path: all.csv\n{text}\n"), target="bad", features="ltv")
        return fit.model.provenance["data"]["sha256"]

    assert fingerprint("# A comment.\nkeep: bad,ltv") == hashlib.sha256(data.read_bytes()).hexdigest()
    assert len({fingerprint(""), fingerprint("where: noise > 0"), fingerprint("where: noise <= 0")}) == 3


def test_errors_name_the_line_of_the_data_and_dropped_rows_have_no_say(write):
    write("f.csv", "kind,x\n" + "note,see above\n" * 9000 + "loan,1\nloan,2\nloan,3\nloan,4\nloan,5O\n")
    write("s.yaml", "path: f.csv\nwhere: kind = 'loan'\n")
    with pytest.raises(InputError, match=r'f\.csv, line 9006: column "x" holds "5O"'):
        rows("s.yaml", derive="y=2*x", memory="64KB")
    assert rows("s.yaml", na="5O", memory="64KB")["x"] == [1, 2, 3, 4, -1]


def test_a_source_may_list_files_and_lie_in_a_folder_with_brackets(write):
    write("[2019]/a1.csv", "x,y\n1,2\n")
    write("[2019]/b.csv", "y,x\n4,3\n")
    assert rows(write("[2019]/s.yaml", "path: ['a*.csv', b.csv]\nrename: x=z\n")) == {"z": [1, 3], "y": [2, 4]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("path: f.csv\nwere: x > 1\n", 'line 2: "were" is not a known key. Did you mean "where"'),
        ("path: f.csv\nrename: {z: a}\n", '`rename`: there is no column "z"'),
        ("path: f.csv\nrename: {x: y}\n", 'two columns "y"'),
        ("path: f.csv\nnumeric: z\n", '`numeric`: there is no column "z"'),
        ("path: f.csv\nkeep: z\n", 'no column "z" (`keep`)'),
        ("path: f.csv\nwhere: z > 1\n", 's.yaml: `where` "z > 1": there is no column'),
        ("path: [f.csv, '*.csv']\n", "one file twice"),
        ("path: gone.csv\n", "s.yaml: Cannot read gone.csv"),
        ("path: s.yaml\n", "another source"),
        ("format: 1\nkind: pd\n", "is a model file"),
    ],
)
def test_a_faulty_source_is_refused_with_its_cause(cli, write, text, message):
    write("f.csv", "x,y\n1,2\n")
    assert message in cli("prep convert", write("s.yaml", text).name, status=2).err


def test_a_source_and_its_data_are_never_overwritten(cli, write):
    write("f.csv", "x,y\n1,2\n")
    write("s.yaml", "path: f.csv\n")
    for command in ("prep convert s.yaml -o f.csv", "fit-pd s.yaml --target y -o s.yaml"):
        assert "never overwritten" in cli(command, status=2).err


def test_a_flag_may_name_a_column_of_any_input_but_not_of_none(write):
    data, other = write("a.csv", "id,x\n7,9\n"), write("b.csv", "key,y\n7,9\n")
    joined = baselcli.prep_convert(data, join=other, on="id", rename="key=id", na="y=9")
    assert joined.frame.isna().to_numpy().tolist() == [[False, False, True]]
    assert not joined.warnings
    for options in ({}, {"join": other, "on": "id", "rename": "key=id"}):
        assert 'no column "z"' in text_of(baselcli.prep_convert(data, na="z=9", **options), "unused_missing_code")
        with pytest.raises(InputError, match='--numeric: there is no column "z"'):
            baselcli.prep_convert(data, numeric="z", **options)
    with pytest.raises(InputError, match="--names is for text files"):
        rows(pd.DataFrame({"x": [1]}), names="y")


@pytest.mark.parametrize("cell", ["code=7", "<=0", "=NA()", "x=none"])
def test_a_missing_value_may_itself_hold_an_equals_sign(write, cell):
    result = baselcli.prep_profile(write("f.csv", f"id,x\na,1\nb,{cell}\nc,3\n"), na=cell)
    assert (result.columns["x"].missing, result.columns["x"].mean, result.warnings) == (1, 2, ())


def test_make_runs_again_when_the_data_behind_a_source_changes(write):
    old = [write(f"my data/{name}.csv", f"x,y\n1,{ord(name)}\n") for name in "ab"]
    old += [write("specs/s.yaml", "path: ../my data\n"), Path("my data")]
    rule = f"out: $(shell {sys.executable} -m baselcli prep files --make specs/s.yaml)\n\ttouch $@\n"
    write("Makefile", rule)
    assert baselcli.prep_files("specs/s.yaml").files == ["specs/s.yaml", "my data/a.csv", "my data/b.csv"]
    for path in old:
        os.utime(path, (1000, 1000))
    os.utime(write("out", ""), (2000, 2000))
    assert subprocess.run(["make", "--question"]).returncode == 0
    write("my data/b.csv", "x,y\n1,3\n")
    assert subprocess.run(["make", "--question"]).returncode == 1
    later = write("specs/later.yaml", "path: ../out/cohort.csv\n").relative_to(Path.cwd())
    assert baselcli.prep_files(later, make=True).files == ["specs/later.yaml", "out/cohort.csv"]


def test_the_recipe_takes_the_agencies_files_to_a_cohort():
    page = (Path(__file__).parents[2] / "docs/recipes.md").read_text(encoding="utf-8")
    script = page.partition("## Mortgage agencies")[2].partition("```sh\n")[2].partition("```")[0]
    subprocess.run(
        ["bash", "-eo", "pipefail", "-c", script.replace("baselcli ", f"{sys.executable} -m baselcli ")], check=True
    )
    cohort = pd.read_csv("agency_cohort.csv").fillna({"fico": -1})
    assert cohort[["fico", "insurance", "default"]].to_dict("list") == {
        "fico": [751, -1, 640, 702],
        "insurance": [0, 25, 12, 0],
        "default": [0, 1, 1, 0],
    }


@pytest.mark.parametrize("budget", [{}, {"memory": "8MB"}])
def test_a_frame_has_the_fingerprint_that_format_1_stored_under_any_budget(budget):
    rows = np.arange(150_000)
    frame = pd.DataFrame({"x": rows % 97 / 8, "job": np.array(["a", "b", None])[rows % 3], "bad": (rows % 11 == 0) * 1})
    model = baselcli.fit_pd(frame, target="bad", features="x", select="none", **budget).model
    assert model.provenance["data"]["sha256"].startswith("ecc6dede80f5c992")


@pytest.mark.parametrize("threads", [None, 1])
def test_a_file_is_hashed_whole_beside_the_fit_or_after_it(write, loans, threads):
    data = write("all.csv", loans.assign(remark="x" * 400))
    fit = baselcli.fit_pd(data, target="bad", features="ltv", threads=threads)
    assert fit.model.provenance["data"]["sha256"] == hashlib.sha256(data.read_bytes()).hexdigest()

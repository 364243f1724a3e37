"""Exports are run, not read."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from xml.etree import ElementTree

import duckdb
import openpyxl
import pandas as pd
import pytest
import sqlglot
from sqlglot import exp

import baselcli
from baselcli.model import Model


def test_duckdb(case):
    if sql := case.sql("duckdb"):
        with duckdb.connect() as database:
            database.register("the loans", case.rows)
            case.check(database.sql(sql).df())


def test_sqlite(case):
    if sql := case.sql("sqlite"):
        with closing(sqlite3.connect(":memory:")) as database:
            case.rows.to_sql("the loans", database)
            case.check(pd.read_sql(sql, database))


@pytest.mark.parametrize("case", ["logit", "whole points", "tobit", "alphabets", "ead-switch"], indirect=True)
@pytest.mark.parametrize("dialect", ["sqlserver", "oracle", "snowflake", "bigquery"])
def test_a_dialect_parses_and_scores_alike_once_sqlglot_has_made_it_duckdbs(case, dialect):
    """This checks the syntax as sqlglot knows it, the quoting and the arithmetic, but not the database itself."""
    case = case.with_plainer_names() if dialect in ("oracle", "bigquery") else case
    if sql := case.sql(dialect):
        [query] = sqlglot.parse(sql, {"sqlserver": "tsql"}.get(dialect, dialect))
        with duckdb.connect() as database:
            database.register("the loans", case.rows)
            database.sql("CREATE VIEW dual AS SELECT 1; CREATE MACRO unistr(code) AS chr(160)")
            translated = query.transform(in_duckdbs_words).sql("duckdb", unsupported_level=sqlglot.ErrorLevel.IGNORE)
            found = database.sql(translated.replace("INNER JOIN LATERAL", "CROSS JOIN LATERAL")).df()
        assert len(found.columns) == len(case.rows.columns) + len(case.expected.columns)
        case.check(found)


def in_duckdbs_words(node):
    """What sqlglot leaves as it is: DuckDB compares bytes already, and its FLOAT is single precision."""
    if isinstance(node, exp.Collate):
        return node.this
    if isinstance(node, exp.DataType) and node.is_type("float"):
        return exp.DataType.build("double")
    if isinstance(node, exp.Add) and node.find(exp.Chr, exp.Anonymous) and node.find_ancestor(exp.Trim):
        return exp.Literal.string(" \t\n\r\xa0")
    return node


@pytest.mark.parametrize("case", ["rules"], indirect=True)
def test_a_name_that_a_database_cannot_have_is_refused(case):
    for dialect in ("oracle", "bigquery"):
        with pytest.raises(baselcli.InputError, match="cannot be a name"):
            case.export(to="sql", dialect=dialect)


@pytest.fixture
def graded(write):
    """Its input is called grade, as one of its outputs is."""
    return write(
        "m.yaml",
        "format: 1\nkind: pd\nmethod: rules\ncolumn: grade\nlevels: {Sé: 0.25, x: 0.01}\nunseen: 0.02\n"
        "master_scale: [{grade: good, below: 0.1, pd: 0.01}, {grade: poor, pd: 0.3}]\n",
    )


@pytest.mark.parametrize(("dialect", "connect"), [("duckdb", duckdb.connect), ("sqlite", sqlite3.connect)])
def test_new_scores_take_the_names_of_old_ones(graded, dialect, connect):
    with closing(connect(":memory:")) as database:
        database.execute("CREATE TABLE loans AS SELECT 7 AS id, 'Sé' AS grade, 0.99 AS Predicted_PD")
        database.execute("CREATE TABLE s AS " + baselcli.export(graded, to="sql", dialect=dialect).content.decode())
        assert database.execute("SELECT id, grade, predicted_pd FROM s").fetchall() == [(7, "poor", 0.25)]


def test_keep_leaves_old_scores_behind_in_any_dialect(graded):
    for dialect, known_as in (("postgres", "postgres"), ("snowflake", "snowflake"), ("sqlserver", "tsql")):
        sql = baselcli.export(graded, to="sql", dialect=dialect, keep="id").content.decode()
        names = [name.lower() for name in sqlglot.parse_one(sql, known_as).named_selects]
        assert names == ["id", "predicted_pd", "grade", "grade_pd"]
    with pytest.raises(baselcli.InputError, match="adds itself"):
        baselcli.export(graded, to="sql", keep="id,Grade")


def test_the_python_filter_reads_and_writes_utf_8_under_any_code_page(graded, tmp_path):
    baselcli.export(graded, to="python", output=tmp_path / "m.py")

    def filtered(encoding):
        command, text = [sys.executable, "-S", tmp_path / "m.py"], "grade,name\r\nSé,Zoë\r\n".encode(encoding)
        return subprocess.run(command, input=text, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})

    for encoding in ("utf-8", "utf-8-sig"):
        assert filtered(encoding).stdout.decode() == "grade,name,predicted_pd,grade_pd\npoor,Zoë,0.25,0.3\n"
    refused = filtered("cp1252")
    assert refused.returncode
    assert not refused.stdout
    assert b"utf-8" in refused.stderr


def test_sas_fixes_lengths_before_it_reads_and_requires_each_input(graded):
    lines = [line.strip() for line in baselcli.export(graded, to="sas").content.decode().splitlines()]
    assert lines.index("length grade $ 200;") < lines.index("set loans;")
    assert "if 0 then set loans(keep=grade);" in lines
    assert "dkricond=error" in lines[0]


def test_python(case):
    module = {"__name__": "model"}
    exec(case.export(to="python"), module)
    case.check([module["score"](row) for row in case.records])


def test_the_test_rows_expect_what_the_sql_gives(case, tmp_path):
    proof = case.of_its_test_rows(tmp_path)
    if sql := proof.sql("duckdb"):
        with duckdb.connect() as connection:
            connection.register("the loans", proof.rows)
            proof.check(connection.sql(sql).df())


def test_an_export_of_a_logit_never_rounds_a_pd_up_to_1():
    model = Model.of(format=1, kind="pd", method="logit", intercept=0, terms=[{"column": "x", "coefficient": 1}])
    module = {"__name__": "model"}
    exec(baselcli.export(model, to="python").content, module)
    assert 1 - 1e-12 < module["predict"]({"x": 190}) < 1


def test_pmml_declares_each_input_and_result(case):
    """`make test-engines` runs it."""
    if pmml := case.pmml():
        document = ElementTree.fromstring(pmml)
        inputs, results = (
            {node.get("name") for node in document.iterfind(f".//{{*}}{tag}")} for tag in ("DataField", "OutputField")
        )
        assert set(case.model.columns) <= inputs
        assert set(case.expected) <= results


def test_pmml_keeps_markup_in_a_level_as_text():
    levels = ["< 30", "r&d", "a]]><b/>&amp;"]
    model = Model.of(format=1, kind="pd", method="rules", column="x", levels=dict.fromkeys(levels, 0.1))
    pmml = baselcli.export(model, to="pmml").content
    assert set(levels) <= {node.text for node in ElementTree.fromstring(pmml).iterfind(".//{*}Constant")}
    assert b"<![CDATA[< 30]]>" in pmml


def test_the_python_module_scores_csv_without_any_package(pd_model, tmp_path):
    baselcli.export(pd_model, to="python", output=tmp_path / "m.py")
    done = subprocess.run(
        [sys.executable, "-S", "-I", tmp_path / "m.py"],
        input="VAR2,VAR3,VAR4\n,42,3\n",
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.splitlines()[1].startswith(",42,3,0.236273447")


def test_a_row_that_score_refuses_gets_no_prediction(write):
    model = write(
        "m.yaml",
        "format: 1\nkind: lgd\nmethod: linear\nintercept: 0.5\nterms: [{column: x, transform: log, coefficient: 1}]\n",
    )
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript("CREATE TABLE loans (x TEXT); INSERT INTO loans VALUES ('1'), (''), ('0'), ('2x');")
        database.execute("INSERT INTO loans VALUES ('1e999')")
        sql = baselcli.export(model, to="sql", dialect="sqlite", keep="x").content.decode()
        assert [row[1] for row in database.execute(sql)] == [0.5, None, None, None, None]


def test_the_calculator_keeps_names_and_levels_out_of_its_formulas(case, tmp_path):
    case.export(to="xlsx", output=tmp_path / "m.xlsx")
    formulas = [
        cell.value
        for sheet in openpyxl.load_workbook(tmp_path / "m.xlsx")
        for row in sheet
        for cell in row
        if cell.data_type == "f"
    ]
    assert formulas
    assert not any(text in formula for formula in formulas for text in ("DROP", "Brien", "${y}"))


def test_sas_quotes_odd_names_and_refuses_impossible_ones(write):
    text = 'format: 1\nkind: pd\nmethod: rules\ncolumn: "a\'b; %run"\nlevels: {"x\'&y;": 0.1}\n'
    code = baselcli.export(write("m.yaml", text), to="sas", table="lib.loans").content.decode()
    assert "cats('a''b; %run'n)" in code
    assert "in ('x''&y;')" in code
    assert "set lib.loans;" in code
    assert code.endswith("run;\n")
    with pytest.raises(baselcli.InputError, match="SAS name"):
        baselcli.export(write("m.yaml", text.replace("%run", "n" * 40)), to="sas")


def test_an_ead_model_needs_a_driver_only_on_its_side_of_the_switch(write):
    model = write(
        "m.yaml",
        "format: 1\nkind: ead\nmethod: linear\nfactor: switch\ndrawn: drawn\nlimit: limit\nswitch_at: 0.9\n"
        "intercept: 0\nterms: [{column: x, coefficient: 1}]\nnear_limit: {intercept: 1.5, terms: []}\n",
    )
    sql = baselcli.export(model, to="sql", drawn="owed").content.decode()
    rows = "(50, 100, 0.5), (50, 100, NULL), (90, 100, NULL), (NULL, 100, 1), (5, -1, 1)"
    with duckdb.connect() as database:
        database.sql(f"""CREATE TABLE loans AS FROM (VALUES {rows}) AS t(owed, "limit", x)""")
        assert [row[-1] for row in database.sql(sql).fetchall()] == [75, None, 150, None, None]

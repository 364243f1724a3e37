"""`export`: choose the language, and translate."""

from typing import Literal

from baselcli.errors import InputError
from baselcli.exporting.languages.excel import Excel
from baselcli.exporting.languages.language import Language, MissingWords, spellings
from baselcli.exporting.languages.pmml import Pmml, PmmlTranslation
from baselcli.exporting.languages.python import Python
from baselcli.exporting.languages.sas import Sas
from baselcli.exporting.languages.sql import Sql
from baselcli.exporting.languages.sql_dialects import DIALECTS, DialectName
from baselcli.exporting.proof_rows import proof_rows, usual_values
from baselcli.exporting.result import ExportResult
from baselcli.exporting.translation import Translation
from baselcli.model import Model, ModelSource, check_card_options, missing_codes, open_model
from baselcli.specs import Names, Spec, Text, option
from baselcli.tables import MISSING_WORDS, Runtime, Sink


class ExportSpec(Spec):
    to: Literal["sql", "sas", "python", "xlsx", "pmml"] = option(
        ..., "What to write: sql, sas, python, xlsx or pmml.", "TO"
    )
    dialect: DialectName = option(
        "duckdb", "SQL dialect: duckdb, sqlite, postgres, spark, sqlserver, oracle, snowflake or bigquery.", "D"
    )
    table: Text = option("loans", "The table or data set to score; schema.table is allowed.", "NAME")
    keep: Names | None = option(None, "For SQL: the table's columns to carry into the result. Default: all.", "A,B")
    points: bool = option(False, "Add scorecard points.")
    reasons: int = option(0, "Add each account's N main adverse reasons (binned models).", "N", ge=0, le=100)
    test_rows: Text | None = option(
        None, "Also write rows that try every edge, level and missing value, with the scores to expect.", "OUT"
    )
    drawn: Text | None = option(None, "For an EAD model: the table's column of the drawn amount, if it differs.", "COL")
    limit: Text | None = option(None, "And that of the credit limit.", "COL")


def _language(model: Model, spec: ExportSpec, words: MissingWords) -> Language:
    if spec.to == "xlsx":
        return Excel(words, f"{model.kind.upper()} calculator ({model.method})", usual_values(model))
    if spec.to == "sql":
        return Sql(words, spec.dialect, spec.table, spec.keep)
    if spec.to == "sas":
        return Sas(words, spec.table)
    if spec.to == "pmml":
        return Pmml(words, f"{model.kind.upper()} ({model.method})")
    return Python(words)


def export(source: ModelSource, runtime: Runtime, spec: ExportSpec) -> ExportResult:
    model = open_model(source, runtime, Model)
    if spec.drawn or spec.limit:
        if model.kind != "ead":
            raise InputError("--drawn and --limit need an EAD model.")
        named = {model.drawn: spec.drawn, model.limit: spec.limit}
        model = model.renamed(lambda column: named.get(column) or column)
    check_card_options(model, spec.points, spec.reasons)
    for key in ("dialect", "keep"):
        if key in spec.stated() and spec.to != "sql":
            raise InputError(f"--{key} applies to --to sql.")
    words = {
        column: [*MISSING_WORDS, *(text for code in missing_codes(model, column) for text in spellings(code))]
        for column in model.columns
    }
    code = _language(model, spec, words)
    notes = []
    if spec.to == "sas" or (spec.to == "sql" and not DIALECTS[spec.dialect].was_run):
        engine = code.name.removesuffix(" SQL")
        notes.append(f"This code has not been run in {engine}. Prove it there with --test-rows.")
    target = f"{spec.dialect} SQL" if spec.to == "sql" else code.name
    content = (PmmlTranslation if spec.to == "pmml" else Translation)(model, code).render(spec.points, spec.reasons)
    written = None
    if spec.test_rows is not None:
        sink = Sink(runtime, spec.test_rows)
        sink.write(proof_rows(model, spec.points, spec.reasons))
        sink.close()
        written = sink.rows
    return ExportResult(content=content, to=target, reads=model.columns, test_rows=written, notes=tuple(notes))

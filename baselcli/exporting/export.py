"""`export`: choose the language, and translate the model into it."""

from typing import Literal

from baselcli.errors import InputError
from baselcli.exporting.languages.excel import Excel
from baselcli.exporting.languages.language import Language, MissingWords, level_spellings
from baselcli.exporting.languages.pmml import Pmml
from baselcli.exporting.languages.python import Python
from baselcli.exporting.languages.sas import Sas
from baselcli.exporting.languages.sql import Sql
from baselcli.exporting.languages.sql_dialects import DialectName
from baselcli.exporting.proof_rows import proof_rows, typical_values
from baselcli.exporting.result import ExportResult
from baselcli.exporting.translation.outputs import translate
from baselcli.exporting.translation.pmml_scorecard import PmmlScorecardTranslator
from baselcli.exporting.translation.terms import TermTranslator
from baselcli.model import (
    EadModel,
    Model,
    ModelSource,
    check_scorecard_options,
    has_reason_codes,
    missing_codes,
    open_model,
)
from baselcli.notices import Notice, note
from baselcli.specs import Names, Spec, Text, option
from baselcli.tables import MISSING_WORDS, Runtime, Sink


class ExportSpec(Spec):
    to: Literal["sql", "sas", "python", "xlsx", "pmml"] = option(
        ..., "What to write: sql, sas, python, xlsx or pmml.", "TO"
    )
    dialect: DialectName = option(
        "duckdb", "SQL dialect: duckdb, sqlite, postgres, spark, sqlserver, oracle, snowflake or bigquery.", "D"
    )
    table: Text = option(
        "loans", "The table or data set to score; schema.table is allowed.", "NAME", needs="to=sql to=sas"
    )
    keep: Names | None = option(None, "For SQL: the table's columns to carry into the result. Default: all.", "A,B")
    points: bool = option(False, "Add scorecard points.")
    reasons: int = option(0, "Add each account's N main adverse reasons (binned models).", "N", ge=0, le=100)
    test_rows: Text | None = option(
        None, "Also write rows that try every edge, level and missing value, with the scores to expect.", "OUT"
    )
    drawn: Text | None = option(None, "For an EAD model: the table's column of the drawn amount, if it differs.", "COL")
    limit: Text | None = option(None, "For an EAD model: the table's column of the limit, if it differs.", "COL")


def export(source: ModelSource, runtime: Runtime, spec: ExportSpec) -> ExportResult:
    """Translate a PD, LGD or EAD model into code, and write its test rows if they are asked for."""
    model = _with_names_of_credit_line(open_model(source, runtime, Model), spec)
    check_scorecard_options(model, spec.points, spec.reasons)
    for key in ("dialect", "keep"):
        if key in spec.stated() and spec.to != "sql":
            raise InputError(f"--{key} applies to --to sql.")
    code = _language(model, spec)
    content = translate(_term_translator(model, code), spec.points, spec.reasons)
    return ExportResult(
        content=content,
        to=f"{spec.dialect} SQL" if spec.to == "sql" else code.name,
        reads=model.columns,
        test_rows=_write_test_rows(model, spec, runtime),
        notices=tuple(_untested_notes(code, has_test_rows=spec.test_rows is not None)),
    )


def _with_names_of_credit_line(model: Model, spec: ExportSpec) -> Model:
    """Return the model with the names that --drawn and --limit give to its columns."""
    if not (spec.drawn or spec.limit):
        return model
    if not isinstance(model, EadModel):
        raise InputError("--drawn and --limit need an EAD model.")
    new_names = {model.drawn: spec.drawn, model.limit: spec.limit}
    return model.renamed(lambda column: new_names.get(column) or column)


def _missing_words(model: Model) -> MissingWords:
    """Return the words that always mean a missing value, and for each column the codes that did so in the fit."""
    words = {}
    for column in model.columns:
        codes = [spelling for code in missing_codes(model, column) for spelling in level_spellings(code)]
        words[column] = [*MISSING_WORDS, *codes]
    return words


def _language(model: Model, spec: ExportSpec) -> Language:
    words = _missing_words(model)
    if spec.to == "xlsx":
        return Excel(words, f"{model.kind.upper()} calculator ({model.method})", typical_values(model))
    if spec.to == "sql":
        return Sql(words, spec.dialect, spec.table, spec.keep)
    if spec.to == "sas":
        return Sas(words, spec.table)
    if spec.to == "pmml":
        return Pmml(words, f"{model.kind.upper()} ({model.method})")
    return Python(words)


def _term_translator(model: Model, code: Language) -> TermTranslator:
    if isinstance(code, Pmml) and model.method == "logit" and has_reason_codes(model):
        return PmmlScorecardTranslator(model, code)
    return TermTranslator(model, code)


def _write_test_rows(model: Model, spec: ExportSpec, runtime: Runtime) -> int | None:
    """Write the test rows and return their number, or return None if none are asked for."""
    if spec.test_rows is None:
        return None
    sink = Sink(runtime, spec.test_rows)
    sink.write(proof_rows(model, spec.points, spec.reasons))
    sink.close()
    return sink.rows


def _untested_notes(code: Language, *, has_test_rows: bool) -> list[Notice]:
    if code.was_run:
        return []
    software = code.name.removesuffix(" SQL")
    proof = "the test rows" if has_test_rows else "--test-rows"
    return [note("export_not_run", f"This code has not been run in {software}. Prove it there with {proof}.")]

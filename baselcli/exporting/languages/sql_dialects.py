"""How the SQL of one database differs from another's."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

DialectName = Literal["duckdb", "sqlite", "postgres", "spark", "sqlserver", "oracle", "snowflake", "bigquery"]


def _doubled(quote: str, text: str) -> str:
    """Quote a text, and double each quote within it."""
    return quote + text.replace(quote, 2 * quote) + quote


def _standard_text(text: str) -> str:
    return _doubled("'", text)


def _standard_name(name: str) -> str | None:
    return _doubled('"', name)


def _escaped(quote: str, special: str, text: str) -> str:
    """Quote a text, and write each backslash, quote, control character and `special` character as its code."""
    pattern = f"[\\\\\\x00-\\x1f{quote}{special}]"
    return quote + re.sub(pattern, lambda match: f"\\u{ord(match[0]):04x}", text) + quote


def _backslashed(quote: str, text: str) -> str:
    """Quote a text, and escape its quotes, backslashes and line ends with a backslash."""
    escapes = {"\\": "\\\\", quote: "\\" + quote, "\n": "\\n", "\r": "\\r"}
    return quote + text.translate(str.maketrans(escapes)) + quote


def _postgres_text(text: str) -> str:
    """Quote a text. One with a backslash becomes an E string, which means the same under every server setting."""
    return "E" + _standard_text(text.replace("\\", "\\\\")) if "\\" in text else _standard_text(text)


def _spark_name(name: str) -> str | None:
    """Quote a name, unless it has `${`. Spark substitutes that before it parses, even inside quotes."""
    return None if "${" in name else _doubled("`", name)


def _upper_if_plain(name: str) -> str:
    """Return a name as a database stores it if it was written without quotes."""
    return name.upper() if re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name) else name


def _oracle_name(name: str) -> str | None:
    return None if '"' in name or len(name.encode()) > 128 else f'"{_upper_if_plain(name)}"'


def _oracle_text(text: str) -> str:
    """Quote a text, with each ampersand as its code. SQL*Plus would ask for a value at each of them."""
    return _standard_text(text).replace("&", "' || CHR(38) || '")


@dataclass(frozen=True, kw_only=True)
class SqlDialect:
    """The SQL of one database. The fields that hold braces are templates, which are filled with SQL."""

    title: str
    was_run: bool = True
    """Whether the tests run it in the database itself."""
    text: Callable[[str], str] = _standard_text
    """The function that quotes a text."""
    name: Callable[[str], str | None] = _standard_name
    """The function that quotes a name. It gives None for a name that the database cannot have."""
    number: str = "{}"
    trimmed: str
    """The expression for a column as text, without outer spaces, tabs, line ends and no-break spaces."""
    as_number: str
    """The expression for `column` as a double, which is NULL where the condition `absent` holds."""
    readable: str | None = None
    """The condition that the `value` was read, for a database in which text does not stop the query."""
    typed: str = "{}"
    """The expression that keeps a step's value a double."""
    functions: Mapping[str, str] = field(default_factory=dict)
    lowers_only_ascii: bool = False
    has_booleans: bool = True
    more_missing_words: tuple[str, ...] = ()
    step_prefix: str = "_b"
    table: str = "{} AS t"
    join: str | None = None
    """The clause that adds a `stage` of steps to each row, under an `alias`."""
    without: str | None = None
    """The keyword that drops the steps from `t.*`, for a database that has no such join."""


def _spaces(character: str = "CHR", join: str = " || ") -> str:
    """Return the expression for a text of all the characters that are trimmed from a cell."""
    return join.join(["' '", *(f"{character}({code})" for code in (9, 10, 13, 160))])


_LATERAL = ",\n  LATERAL (SELECT\n    {stage}) AS {alias}"
_ORACLE_SPACES = _spaces().replace("CHR(160)", "TO_CHAR(UNISTR('\\00A0'))")
_WAS_READ = "{value} IS NOT NULL OR {absent}"

DIALECTS: dict[DialectName, SqlDialect] = {
    "duckdb": SqlDialect(
        title="DuckDB",
        trimmed=f"TRIM(CAST({{}} AS VARCHAR), {_spaces()})",
        as_number="CASE WHEN {absent} THEN NULL ELSE CAST({column} AS DOUBLE) END",
        join=_LATERAL,
    ),
    "sqlite": SqlDialect(
        title="SQLite",
        trimmed=f"TRIM(CAST({{}} AS TEXT), {_spaces('CHAR')})",
        as_number="CASE WHEN {absent} THEN NULL ELSE CAST({column} AS REAL) END",
        readable="{value} IS NULL OR CAST({column} AS REAL) = {column}",
        functions={"max": "MAX({})"},
        lowers_only_ascii=True,
        has_booleans=False,
    ),
    "postgres": SqlDialect(
        title="PostgreSQL",
        text=_postgres_text,
        trimmed=f"BTRIM(CAST({{}} AS TEXT), {_spaces()})",
        as_number="CASE WHEN {absent} THEN NULL ELSE CAST({column} AS DOUBLE PRECISION) END",
        typed="CAST({} AS DOUBLE PRECISION)",
        functions={"lower": 'LOWER({} COLLATE "C")'},  # Under a Turkish collation, I would become ı.
        lowers_only_ascii=True,
        join=_LATERAL.replace("{stage}", "{stage} OFFSET 0"),  # This keeps each stage from being pasted into the next.
    ),
    "spark": SqlDialect(
        title="Spark",
        text=lambda text: _escaped("'", "$", text),
        name=_spark_name,
        trimmed=f"BTRIM(CAST({{}} AS STRING), {_spaces('CHAR')})",
        as_number="CASE WHEN {absent} THEN NULL ELSE TRY_CAST({column} AS DOUBLE) END",
        readable=_WAS_READ,
        join=_LATERAL,
    ),
    "sqlserver": SqlDialect(
        title="SQL Server",
        was_run=False,
        text=lambda text: "N" + _standard_text(text),
        name=lambda name: "[" + name.replace("]", "]]") + "]" if len(name) <= 128 else None,
        # The usual collations ignore case, so that a level "na" would be taken for the missing value "NA".
        trimmed=f"TRIM({_spaces('NCHAR', ' + ')} FROM CAST({{}} AS NVARCHAR(4000)) COLLATE Latin1_General_100_BIN2)",
        as_number="CASE WHEN {absent} THEN NULL ELSE TRY_CAST({column} AS FLOAT) END",
        readable=_WAS_READ,
        functions={"ln": "LOG({})", "round": "ROUND({}, 0)", "max": "(SELECT MAX(v) FROM (VALUES {}) AS m(v))"},
        has_booleans=False,
        join="\n  CROSS APPLY (SELECT TOP 1\n    {stage}) AS {alias}",
    ),
    "oracle": SqlDialect(
        title="Oracle",
        was_run=False,
        text=_oracle_text,
        name=_oracle_name,
        trimmed=f"LTRIM(RTRIM(TO_CHAR({{}}), {_ORACLE_SPACES}), {_ORACLE_SPACES})",
        as_number="CAST(CASE WHEN {absent} THEN NULL ELSE {column} END AS BINARY_DOUBLE)",
        typed="CAST({} AS BINARY_DOUBLE)",
        has_booleans=False,
        more_missing_words=("Nan",),
        step_prefix="step",  # A name must begin with a letter.
        table="{} t",
        join="\n  CROSS APPLY (SELECT /*+ NO_MERGE */\n    {stage} FROM DUAL) {alias}",
    ),
    "snowflake": SqlDialect(
        title="Snowflake",
        was_run=False,
        text=lambda text: _backslashed("'", text),
        name=lambda name: _standard_name(_upper_if_plain(name)),
        number="{}::DOUBLE",  # A literal is otherwise a decimal of at most 37 places.
        trimmed=f"TRIM(CAST({{}} AS VARCHAR), {_spaces()})",
        as_number="CAST(CASE WHEN {absent} THEN NULL ELSE {column} END AS DOUBLE)",
        without="EXCLUDE",
    ),
    "bigquery": SqlDialect(
        title="BigQuery",
        was_run=False,
        text=lambda text: _backslashed("'", text),
        name=lambda name: None if re.search(r'[!"$()*,./;?@\[\\\]^`{}~\n\r]', name) else f"`{name}`",
        trimmed=f"TRIM(CAST({{}} AS STRING), {_spaces()})",
        as_number="CASE WHEN {absent} THEN NULL ELSE SAFE_CAST({column} AS FLOAT64) END",
        readable=_WAS_READ,
        without="EXCEPT",
    ),
}

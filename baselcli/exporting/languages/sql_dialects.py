"""How the SQL of one database differs from another's."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

DialectName = Literal["duckdb", "sqlite", "postgres", "spark", "sqlserver", "oracle", "snowflake", "bigquery"]


def _doubled(quote: str, text: str) -> str:
    return quote + text.replace(quote, 2 * quote) + quote


def _standard_text(text: str) -> str:
    return _doubled("'", text)


def _standard_name(name: str) -> str | None:
    return _doubled('"', name)


def _escaped(quote: str, special: str, text: str) -> str:
    """With each backslash, quote, control character and `special` character as its code."""
    pattern = f"[\\\\\\x00-\\x1f{quote}{special}]"
    return quote + re.sub(pattern, lambda match: f"\\u{ord(match[0]):04x}", text) + quote


def _backslashed(quote: str, text: str) -> str:
    escapes = {"\\": "\\\\", quote: "\\" + quote, "\n": "\\n", "\r": "\\r"}
    return quote + text.translate(str.maketrans(escapes)) + quote


def _postgres_text(text: str) -> str:
    """An E string means the same under every server setting."""
    return "E" + _standard_text(text.replace("\\", "\\\\")) if "\\" in text else _standard_text(text)


def _spark_name(name: str) -> str | None:
    """Spark substitutes ${...} before it parses, even inside quotes."""
    return None if "${" in name else _doubled("`", name)


def _upper_if_plain(name: str) -> str:
    """As a database stores a name that was written without quotes."""
    return name.upper() if re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name) else name


def _oracle_name(name: str) -> str | None:
    return None if '"' in name or len(name.encode()) > 128 else f'"{_upper_if_plain(name)}"'


def _oracle_text(text: str) -> str:
    """SQL*Plus would ask for a value at each ampersand."""
    return _standard_text(text).replace("&", "' || CHR(38) || '")


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """The templates are filled with SQL. `name` gives None for a name that the database cannot have."""

    title: str
    was_run: bool = True
    """Whether the tests run it in the database itself."""
    text: Callable[[str], str] = _standard_text
    name: Callable[[str], str | None] = _standard_name
    number: str = "{}"
    trimmed: str
    """A column as text, without outer spaces, tabs, line ends and no-break spaces."""
    as_number: str
    """`column` as a double, and NULL where `absent`."""
    readable: str | None = None
    """Where text does not stop the query: a condition that the `value` was read."""
    typed: str = "{}"
    """Keeps a step's value a double."""
    functions: Mapping[str, str] = field(default_factory=dict)
    lowers_only_ascii: bool = False
    has_booleans: bool = True
    more_missing_words: tuple[str, ...] = ()
    step_prefix: str = "_b"
    table: str = "{} AS t"
    join: str | None = None
    """Adds a `stage` of steps to each row, under an `alias`."""
    without: str | None = None
    """Where there is no such join, each stage selects from the last, and this drops the steps at the end."""


def _spaces(character: str = "CHR", join: str = " || ") -> str:
    return join.join(["' '", *(f"{character}({code})" for code in (9, 10, 13, 160))])


_LATERAL = ",\n  LATERAL (SELECT\n    {stage}) AS {alias}"
_ORACLE_SPACES = _spaces().replace("CHR(160)", "TO_CHAR(UNISTR('\\00A0'))")
_WAS_READ = "{value} IS NOT NULL OR {absent}"

DIALECTS: dict[DialectName, Dialect] = {
    "duckdb": Dialect(
        title="DuckDB",
        trimmed=f"TRIM(CAST({{}} AS VARCHAR), {_spaces()})",
        as_number="CASE WHEN {absent} THEN NULL ELSE CAST({column} AS DOUBLE) END",
        join=_LATERAL,
    ),
    "sqlite": Dialect(
        title="SQLite",
        trimmed=f"TRIM(CAST({{}} AS TEXT), {_spaces('CHAR')})",
        as_number="CASE WHEN {absent} THEN NULL ELSE CAST({column} AS REAL) END",
        readable="{value} IS NULL OR CAST({column} AS REAL) = {column}",
        functions={"max": "MAX({})"},
        lowers_only_ascii=True,
        has_booleans=False,
    ),
    "postgres": Dialect(
        title="PostgreSQL",
        text=_postgres_text,
        trimmed=f"BTRIM(CAST({{}} AS TEXT), {_spaces()})",
        as_number="CASE WHEN {absent} THEN NULL ELSE CAST({column} AS DOUBLE PRECISION) END",
        typed="CAST({} AS DOUBLE PRECISION)",
        functions={"lower": 'LOWER({} COLLATE "C")'},  # Under a Turkish collation, I would become ı.
        lowers_only_ascii=True,
        join=_LATERAL.replace("{stage}", "{stage} OFFSET 0"),  # This keeps each stage from being pasted into the next.
    ),
    "spark": Dialect(
        title="Spark",
        text=lambda text: _escaped("'", "$", text),
        name=_spark_name,
        trimmed=f"BTRIM(CAST({{}} AS STRING), {_spaces('CHAR')})",
        as_number="CASE WHEN {absent} THEN NULL ELSE TRY_CAST({column} AS DOUBLE) END",
        readable=_WAS_READ,
        join=_LATERAL,
    ),
    "sqlserver": Dialect(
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
    "oracle": Dialect(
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
    "snowflake": Dialect(
        title="Snowflake",
        was_run=False,
        text=lambda text: _backslashed("'", text),
        name=lambda name: _standard_name(_upper_if_plain(name)),
        number="{}::DOUBLE",  # A literal is otherwise a decimal of at most 37 places.
        trimmed=f"TRIM(CAST({{}} AS VARCHAR), {_spaces()})",
        as_number="CAST(CASE WHEN {absent} THEN NULL ELSE {column} END AS DOUBLE)",
        without="EXCLUDE",
    ),
    "bigquery": Dialect(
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

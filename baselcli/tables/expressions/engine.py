"""DuckDB, set up so that it can reach no file, with its errors put into plain words."""

import json
import re
import threading
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from baselcli.errors import quoted

_SETTINGS: dict[str, Any] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "ieee_floating_point_ops": False,  # A division by zero is a missing value, not an infinity.
    "error_on_division_by_zero": False,
    "threads": 1,
}
_local = threading.local()


class SqlFailure(Exception):
    """An expression cannot be computed. The message is a clause that says why."""


class SqlTypeMismatch(SqlFailure):
    """Text is used as a number, a number as a date, or the like."""


def _connection() -> Any:
    """Return this thread's connection, which is opened on first use."""
    if not hasattr(_local, "connection"):
        import duckdb

        connection = duckdb.connect(config=_SETTINGS)
        connection.execute("SET TimeZone = 'UTC'; SET lock_configuration = true").fetchall()
        _local.connection = connection
    return _local.connection


def _call(function: str, argument: str) -> str:
    [(answer,)] = _connection().execute(f"SELECT {function}(?::VARCHAR)", [argument]).fetchall()
    return answer


def tree_of(query: str) -> dict[str, Any]:
    """Return DuckDB's syntax tree of a query, without running it."""
    return json.loads(_call("json_serialize_sql", query))


def query_of(tree: dict[str, Any]) -> str:
    """Return the SQL text of a syntax tree."""
    return _call("json_deserialize_sql", json.dumps(tree))


def evaluate(sql: str, columns: Mapping[str, pa.Array], rows: int) -> pa.Array:
    """Return an expression's value for each of so many rows. Decimals come as floats."""
    import duckdb

    connection = _connection()
    connection.register("row", pa.table(dict(columns) or {"_": pa.nulls(rows)}))
    try:
        # A WHERE clause admits no aggregate and no UNNEST, which would see one partition only.
        connection.sql(f'SELECT 1 FROM "row" WHERE ({sql}) IS NULL')
        values = pa.table(connection.sql(f'SELECT ({sql}) AS value FROM "row"')).column(0).combine_chunks()
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        raise _explained(str(error).splitlines()[0]) from error
    finally:
        connection.unregister("row")
    return values.cast(pa.string()).cast(pa.float64()) if pa.types.is_decimal(values.type) else values


def _explained(message: str) -> Exception:
    """Return the exception that says in plain words what DuckDB's message means."""
    if "Out of Memory" in message:
        return MemoryError(message)
    if match := re.search(r"Function with name (\S+) does not exist", message):
        return SqlFailure(f"there is no function {quoted(match[1])}")
    if "WHERE clause" in message or "UNNEST" in message:
        return SqlFailure("it must be about one row, and cannot sum or spread rows")
    if match := re.search(r"""Could not convert string ['"](.*)['"] to (BOOL)?""", message):
        return SqlTypeMismatch(f"{quoted(match[1])} is not {'true or false' if match[2] else 'a number'}")
    if match := re.search(r'(?:date|timestamp) field (?:format|value out of range): "([^"]*)"', message):
        return SqlFailure(f"{quoted(match[1])} is not a date in the form '2019-12-31'")
    if match := re.search(r"No function matches .* types '(.*?)\(", message):
        return SqlTypeMismatch(f"{quoted(match[1])} cannot be applied to these values")
    if re.search("Cannot (compare|mix|deduce)|Unimplemented type for cast|Could not choose", message):
        return SqlTypeMismatch("it mixes values of different kinds")
    reason = re.sub(r"^([A-Za-z ]+ Error: )+", "", message).rstrip(".!")
    return SqlFailure(reason[:1].lower() + reason[1:])

"""Arrow batches as CSV bytes, with quotes only where they are needed."""

from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from baselcli.errors import InputError, quoted
from baselcli.tables.cells.distinct import joined_bytes, repeats
from baselcli.tables.cells.labels import as_text
from baselcli.tables.cells.stored_types import is_number_type

_FORMULA = r"^\s*[=+\-@]|^[\t\r]"
_SIGNED_NUMBER = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"
_UNQUOTED = arrow_csv.WriteOptions(include_header=False, batch_size=4096, quoting_style="none")


def _cells(name: str, column: pa.Array, excel_safe: bool) -> pa.Array:
    """Return a column as text. With `excel_safe`, an apostrophe goes before text that Excel would run as a formula."""
    if pa.types.is_float64(column.type) and repeats(column.view(pa.int64())):
        # Finding a float's digits is slow, and a scorecard gives few PDs, so each distinct float is written once.
        encoded = column.view(pa.int64()).dictionary_encode()
        return as_text(encoded.dictionary.view(pa.float64())).take(encoded.indices)
    try:
        text = as_text(column)
    except pa.ArrowException as error:
        raise InputError(
            f"Column {quoted(name)} ({column.type}) has no form in CSV. Write Parquet, or leave it out."
        ) from error
    if excel_safe and not is_number_type(column.type):
        risky = pc.and_not(pc.match_substring_regex(text, _FORMULA), pc.match_substring_regex(text, _SIGNED_NUMBER))
        text = pc.if_else(risky, pc.binary_join_element_wise("'", text, ""), text)
    return text


def _quoted_where_needed(text: pa.Array) -> pa.Array:
    content = joined_bytes(text).tobytes()
    if not any(special in content for special in (b",", b'"', b"\n", b"\r")):
        return text
    wrapped = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(text, '[,"\r\n]'), wrapped, text)


def csv_rows(batch: pa.RecordBatch, excel_safe: bool) -> memoryview:
    """Return the lines of a batch, without a header."""
    if not batch.num_rows:
        return memoryview(b"")
    cells = [_cells(name, column, excel_safe) for name, column in zip(batch.schema.names, batch.columns, strict=True)]
    if len(cells) > 1:
        # Arrow's writer is twice as fast, but quotes all text or none. Here it refuses a cell that needs quotes.
        with suppress(pa.ArrowInvalid):
            rows = pa.BufferOutputStream()
            arrow_csv.write_csv(pa.record_batch(cells, batch.schema.names), rows, _UNQUOTED)
            return memoryview(rows.getvalue())
    cells = [_quoted_where_needed(text) for text in cells]
    if len(cells) == 1:
        cells[0] = cells[0].fill_null('""')  # A blank line would be no row at all to most readers.
    cells[-1] = pc.binary_join_element_wise(cells[-1], "\n", "", null_handling="replace")
    lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
    return joined_bytes(lines).data


def csv_header(names: list[str], excel_safe: bool) -> bytes:
    """Return the header line. With `excel_safe`, a byte-order mark tells Excel that the file is UTF-8."""
    header = csv_rows(pa.record_batch([pa.array([name]) for name in names], names), excel_safe)
    return (b"\xef\xbb\xbf" if excel_safe else b"") + bytes(header)

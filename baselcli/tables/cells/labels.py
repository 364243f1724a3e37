"""When two cells are the same level or the same identifier. One rule holds for CSV and Parquet alike."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Integers, Mask
from baselcli.formulas.numerics.hashing import hash_bytes
from baselcli.tables.cells.distinct import string_bytes
from baselcli.tables.cells.stored_types import decimal_text, timestamp_text

_WHOLE_FLOAT = r"^(-?[0-9]+)\.0$"


class Labels(NamedTuple):
    """Row i holds `values[codes[i]]`, or is missing where its code is -1. The values are distinct, and all occur."""

    codes: Integers
    values: list[str]

    def lookup(self, by_value: Iterable[object], missing: object) -> Array:
        """Return an item for each row, given one for each of `values` and one for a missing label."""
        return np.array([*by_value, missing]).take(self.codes)


def level_key(label: str) -> str:
    """Return the key by which levels match: whatever their case, outer spaces and way of coding accents.

    The level `1.0` matches `1`, but `01` does not.
    """
    return re.sub(_WHOLE_FLOAT, r"\1", normalize("NFC", label.strip())).lower()


def merge_spellings(counts: Mapping[str, float]) -> dict[str, str]:
    """Return each level's key with its most frequent spelling. `counts` has the rows of each spelling."""
    spellings: dict[str, str] = {}
    for label in sorted(counts, key=lambda label: (-counts[label], label)):
        spellings.setdefault(level_key(label), label)
    return spellings


def natural_order(label: str) -> list[tuple[int, float, str]]:
    """Return a sort key under which `G2` comes before `G10`, and -1 before 0.5."""
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", label):
        return [(0, float(label), label)]
    return [
        (0, float(part), "") if part.isdecimal() else (1, 0, part)
        for part in re.findall(r"[0-9]+|[^0-9]+", label.lower())
    ]


def as_text(column: pa.Array) -> pa.Array:
    """Return any column as the text that a CSV file would hold."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_decimal(column.type):  # Arrow writes a zero of ten decimals as 0E-10.
        return pc.replace_substring_regex(column.cast(pa.string()), r"^0E[-+][0-9]+$", "0")
    if pa.types.is_floating(column.type):
        return _float_text(column)
    return column.cast(pa.string())


def _float_text(column: pa.Array) -> pa.Array:
    """Return floats as text, with null for NaN."""
    values = column.to_numpy(zero_copy_only=False)
    is_missing = np.isnan(values)
    if np.count_nonzero(is_missing) > column.null_count:
        column = pa.array(values, mask=is_missing)
    # Arrow writes a float from 1e10 up with an exponent, which would disguise an account number.
    is_large_integer = (np.abs(values) >= 1e10) & (np.abs(values) <= 2.0**53) & (values == np.floor(values))
    if not is_large_integer.any():
        return column.cast(pa.string())
    digits = pa.array(np.where(is_large_integer, values, 0).astype(np.int64)).cast(pa.string())
    return pc.if_else(pa.array(is_large_integer), digits, column.cast(pa.string()))


def with_nulls(column: pa.Array, is_missing: Mask | pa.Array) -> pa.Array:
    """Return the column with null in the marked rows.

    It passes a whole array of nulls: given a single None, Arrow 20 garbles text that is a slice of a longer column.
    """
    return pc.if_else(is_missing, pa.nulls(len(column), column.type), column)


def trimmed(column: pa.Array, missing_words: Collection[str]) -> pa.Array:
    """Return a column as text without outer spaces, with null where it is missing."""
    if pa.types.is_decimal(column.type):
        text = decimal_text(column)
    elif pa.types.is_timestamp(column.type):
        text = timestamp_text(column)
    else:
        text = as_text(column)
        data, offsets = string_bytes(text)
        is_printed_ascii = len(data) and data.view(np.int8).min() > ord(" ")
        if not is_printed_ascii:
            text = pc.utf8_trim_whitespace(text)
        elif np.diff(offsets).min() > max(map(len, missing_words), default=0):
            return text  # No cell has a space, and every cell is longer than any word for a missing value.
    missing = pc.is_in(text, pa.array(missing_words, pa.string()))
    return with_nulls(text, missing) if missing.true_count else text


def identifiers(column: pa.Array, missing_words: Collection[str]) -> pa.Array:
    """Return trimmed text in which `7.0` is `7`. Case and leading zeros count."""
    text = trimmed(column, missing_words)
    has_whole_floats = (string_bytes(text)[0] == ord(".")).any() and pc.ends_with(text, ".0").true_count
    return pc.replace_substring_regex(text, _WHOLE_FLOAT, r"\1") if has_whole_floats else text


def to_labels(column: pa.Array, missing_words: Collection[str]) -> Labels:
    """Encode a column by its distinct cells, each of which is cleaned as an identifier is."""
    if pa.types.is_signed_integer(column.type) and len(column) and not column.null_count:
        flags = column.to_numpy()
        if (flags.min(), flags.max()) == (0, 1) and not {"0", "1"} & set(missing_words):
            return Labels(flags, ["0", "1"])  # A 0/1 target is its own codes.
    # Only the distinct cells are cleaned; cleaning may merge some, so they are encoded a second time.
    cells = column.dictionary_decode() if pa.types.is_dictionary(column.type) else column
    raw = cells.dictionary_encode("encode")
    clean = identifiers(raw.dictionary, missing_words).dictionary_encode()
    codes = clean.indices.fill_null(-1).to_numpy()[raw.indices.to_numpy()]
    return Labels(codes, clean.dictionary.to_pylist())


def hash_text(text: pa.Array) -> Array:
    """Return a stable uint64 for each cell of a string array. A null hashes as the empty string."""
    encoded = text.fill_null("").dictionary_encode()
    text = encoded.dictionary.cast(pa.large_string())
    _, offsets, data = text.buffers()
    bounds = np.frombuffer(offsets, np.int64)[text.offset : text.offset + len(text) + 1]
    return hash_bytes(np.frombuffer(data or b"", np.uint8), bounds)[encoded.indices.to_numpy()]
